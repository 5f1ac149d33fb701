"""The values of the shop's own items: as their fields show them, and how a change is read, questioned and saved."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ....data.calendar import DAYS_A_WEEK, DAYS_A_YEAR
from ....data.columns import COLUMNS, DELIVERY
from ....data.parsing.flags import yes_or_no
from ....data.text.cells import folded
from ....data.text.messages import first_few, quoted
from ...books import facts
from ...books.cells import as_kept
from ...books.facts import Values
from ...books.items import SUPPLIER_COLUMNS, OwnItems, as_figure, as_number, differences, item_of, name_and_location
from ...books.lessons import LEAST_SUPPLY_RATE
from ...books.store import journal
from ..estimates import ESTIMATES, SHARED_ESTIMATES
from .forms import Form
from .pages import Visit
from .words import FLAGS, changes_words, column_words, units_words

NEW_SUPPLIER = {
    name: (ESTIMATES | SHARED_ESTIMATES)[name] for name in ("lead_time_days", "delivery_cost", "delivery_handling_cost")
}
"""What a supplier is taken to have until the buyer says otherwise."""
_BY_AGREEMENT = ("trade_discount", "rebate")
OFFER_FIELDS = (
    *("supplier", "supplier_item", "unit_cost", "price_breaks", "pack_size", "min_order"),
    *(*_BY_AGREEMENT, "cost_includes_tax", "preferred", "supply_rate", "lead_time_sd_days"),
)
"""Where an item has several suppliers, each has its own of these. All other cells hold for all its rows."""
NEEDED = ("description", "item", "unit_cost")
_PLAIN_TEXT = ("description", "item", "supplier", "supplier_item", "category")
_WITH_UNIT = re.compile(r"\S+ (?!working days)\D+")
_UNLIKELY_FACTOR = 5
_UNLIKELY = {"shelf_life_days": 3650, "pack_size": 10_000, "min_order": 100_000}


def shown_cell(name: str, cells: Mapping[str, str]) -> str:
    """Return a cell as its field has it: without a currency or a percent sign, and the demand as that of a week."""
    text = cells.get(name, "")
    if name == "demand" and as_number(text):
        return f"{as_number(text) * DAYS_A_WEEK / DAYS_A_YEAR:.6g}"
    if name in FLAGS and text:
        return "yes" if yes_or_no(text) else "no"
    if name == "description":
        return text or cells.get("item", "")
    return text.partition(" ")[0].removesuffix("%") if COLUMNS[name].kind in ("money", "share", "rate") else text


def typed_cell(form: Form, name: str, before: Mapping[str, str]) -> str:
    """Return a field as the books keep it. An amount stays in the currency that it had `before`."""
    text = form.text(name)
    if name in _PLAIN_TEXT:
        return text
    if name in FLAGS:
        return form.choice(name, ["yes", "no"]) if text else ""
    if name == "demand":
        weekly = form.number(name, least=0) if text else 0.0
        return f"{weekly * DAYS_A_YEAR / DAYS_A_WEEK:.14g}" if weekly > 0 else ""
    text = form.cell(name)
    if not text or name in form.faults:
        return ""
    text = as_kept(name, text)
    if COLUMNS[name].kind == "number" and _WITH_UNIT.fullmatch(text):
        form.faults[name] = "Give it as a number of units."
    return in_currency(text, before.get(name, "")) if COLUMNS[name].kind == "money" else text


def in_currency(amount: str, like: str) -> str:
    return amount if " " in amount else f"{amount} {like.partition(' ')[2]}".strip()


def from_words(visit: Visit, day: int) -> str:
    return f", from {visit.day_words(day)}" * (day != visit.today)


class ToCome(NamedTuple):
    """A change that holds from a later `day`, with the `action` that can be undone."""

    day: int
    words: str
    action: journal.Action


def changes_to_come(visit: Visit, rows: Sequence[str] = (), supplier: str = "") -> list[ToCome]:
    items = visit.books.items
    return [
        ToCome(fact.day, changes_words(cells, items), journal.actions(visit.db, "id = ?", fact.action)[0])
        for fact in items.to_come
        for cells in filter(None, [*map(fact.items.get, rows), fact.suppliers.get(supplier)])
    ]


def ask_if_overtaken(visit: Visit, change: facts.Cells) -> None:
    """Ask if a change is dated before another one of the same cell, which would end it."""
    for later in visit.books.of_kind(facts.Cells):
        if later.day > change.day:
            pairs = [(change.items, later.items), (change.suppliers, later.suppliers)]
            names = {name for own, other in pairs for row in own for name in own[row].keys() & other.get(row, {})}
            for name in sorted(names):
                visit.form.ask(
                    f"“{column_words(name)}” has another value from {visit.day_words(later.day)}, which stays. "
                    "What you typed holds only until then."
                )


def offered(items: OwnItems) -> dict[str, list[str]]:
    """Return what the fields offer, beside what may be typed."""
    return {"supplier": sorted(map(items.supplier_name, items.suppliers), key=folded), "category": items.categories}


def typed_cells(visit: Visit, names: Iterable[str], before: Values) -> Values:
    """Read some fields. A supplier is given by its name in the books, and a category as it is spelled already."""
    form, items = visit.form, visit.books.items
    cells = {name: typed_cell(form, name, before) for name in names}
    if cells.get("supplier"):
        cells["supplier"] = items.supplier_named(cells["supplier"])
    if cells.get("category"):
        spellings = {folded(each): each for each in items.categories if each != before.get("category")}
        cells["category"] = spellings.get(folded(cells["category"]), cells["category"])
    for name, most in _UNLIKELY.items():
        if as_number(cells.get(name, "")) > most:
            form.ask(f"{column_words(name)}: {units_words(as_number(cells[name]))} is very much.")
    if (rate := as_figure(cells.get("supply_rate", ""))) and rate < LEAST_SUPPLY_RATE:
        form.ask(f"If only {cells['supply_rate']} of an order comes, about {1 / rate:,.0f} times the need is ordered.")
    return cells


def check_code(visit: Visit, field: str, code: str, location: str, own: str | None = None) -> None:
    items = visit.books.items
    if (other := items.key_of(code, location)) not in (None, own):
        visit.form.faults[field] = f"{items.label(other or '')} has the code {quoted(code)}, or once had it."


def new_supplier(visit: Visit, supplier: str | None) -> dict[str, Values]:
    """Return the cells of a supplier if it is new. Ask if it may be another's misspelling."""
    items = visit.books.items
    if not supplier or supplier in items.suppliers:
        return {}
    names = {folded(name): name for name in offered(items)["supplier"]}
    for near in difflib.get_close_matches(folded(supplier), names, n=1):
        visit.form.ask(f"{supplier} is a new supplier, beside {names[near]}.")
    return {supplier: {"name": supplier} | NEW_SUPPLIER}


def shares_deliveries(items: OwnItems, supplier: str) -> bool:
    return bool(supplier and items.suppliers.get(supplier, NEW_SUPPLIER).keys() & set(DELIVERY))


def as_suppliers_others(items: OwnItems, supplier: str) -> Values:
    """Return the days, terms and discounts of a supplier's other items, where the supplier has none for all."""
    rows = items.rows_from(supplier) if supplier else []
    shared = items.suppliers.get(supplier, {})
    return {name: "" if name in shared else items.usual(name, rows) for name in (*SUPPLIER_COLUMNS, *_BY_AGREEMENT)}


def ask_about_prices(visit: Visit, rows: Mapping[str, Values], label: Callable[[str], str]) -> None:
    """Ask about the costs and prices that some changed rows would have."""
    items = visit.books.items
    at_a_loss, far_off = [], []
    for row, changed in rows.items():
        before = items.rows.get(row, {})
        cost, price = (as_number((before | changed).get(name, "")) for name in ("unit_cost", "price"))
        amounts = changed.keys() & {"unit_cost", "price"}
        if amounts and (not cost or 0 < price <= cost):
            at_a_loss.append(
                f"{label(row)} costs {visit.money(cost)}" + f" and sells for {visit.money(price)}" * (price > 0)
            )
        for name in sorted(amounts):
            old, new = as_number(before.get(name, "")), as_number(changed[name])
            if old and new and max(old, new) >= _UNLIKELY_FACTOR * min(old, new):
                far_off.append(f"{label(row)} goes from {visit.money(old)} to {visit.money(new)}")
        breaks = (before | changed).get("price_breaks", "")
        if (
            changed.keys() & {"unit_cost", "price_breaks"}
            and as_number(breaks.partition(";")[0].partition(":")[2]) > cost
        ):
            field = "price_breaks" if "price_breaks" in changed else "unit_cost"
            visit.form.faults[field] = (
                f"{label(row)} has lower prices for more ({breaks}), which must be below its cost."
            )
    for statements in filter(None, [at_a_loss, far_off]):
        visit.form.ask(f"{first_few(statements, write=str)}.")


def _moved(visit: Visit, rows: dict[str, Values], supplier: str) -> dict[str, Values]:
    """Return the changes of some rows that go to another supplier, without what held only for the old one."""
    form, items = visit.form, visit.books.items
    anew = as_suppliers_others(items, supplier)
    moved = {}
    for row, cells in rows.items():
        before = items.rows[row]
        if "supplier" not in cells:
            moved[row] = cells
            continue
        if any(items.rows[other].get("supplier") == supplier for other in items.offers(item_of(row))):
            form.faults["supplier"] = f"{items.label(item_of(row))} has an offer from that supplier already."
        dropped = differences(before, {"supplier_item": "", "price_breaks": ""})
        record = differences(before, {"supply_rate": "", "lead_time_sd_days": ""})
        if record.keys() - cells.keys():
            form.ask("How short or late the old supplier's deliveries come no longer counts.")
        if dropped.keys() - cells.keys():
            form.ask("The old supplier's codes and lower prices for more are dropped.")
        if any(before.get(name, anew[name]) != anew[name] for name in _BY_AGREEMENT if name not in cells):
            form.ask("The old supplier's trade discount and rebate no longer count.")
        needs_cost = "order_cost" not in before and not shares_deliveries(items, supplier)
        moved[row] = (
            differences(before, anew)
            | dropped
            | record
            | ({"order_cost": ESTIMATES["order_cost"]} if needs_cost else {})
            | cells
        )
    return moved


def save_changes(visit: Visit, rows: dict[str, Values], words: str) -> None:
    """Keep those of some rows' cells that change anything, from the day that is typed or else from today."""
    form, items = visit.form, visit.books.items
    day = form.day("from") or visit.today
    rows = {row: changed for row, cells in rows.items() if (changed := differences(items.rows[row], cells))}
    if not rows and not form.faults:
        form.faults[""] = "That is so already, so there is nothing to save."
    supplier = next((cells["supplier"] for cells in rows.values() if "supplier" in cells), None)
    if supplier is not None:
        rows = _moved(visit, rows, supplier)
    change = facts.Cells(rows, new_supplier(visit, supplier), day=day)
    ask_about_prices(visit, rows, lambda row: items.label(item_of(row)))
    ask_if_overtaken(visit, change)
    form.check()
    visit.record(words + from_words(visit, day), change)


def change_item(visit: Visit, row: str, fields: Iterable[str]) -> None:
    """Save those of some fields of an item's row that the buyer has changed."""
    form, items = visit.form, visit.books.items
    key, before = item_of(row), items.rows[row]
    edited = form.edited(shown_cells(items, row, fields))
    cells = typed_cells(visit, edited, before)
    for name in cells.keys() & {*NEEDED, "order_cost", "holding_rate"}:
        form.text(name, is_needed=True)
    if cells.get("item"):
        check_code(visit, "item", cells["item"], name_and_location(key)[1], own=key)
        cells.setdefault("description", shown_cell("description", before))
    shared = {name: text for name, text in cells.items() if name not in (*OFFER_FIELDS, "item")}
    save_changes(visit, dict.fromkeys(items.offers(key), shared) | {row: cells}, f"Changed {items.label(key)}")


def shown_cells(items: OwnItems, row: str, fields: Iterable[str]) -> Values:
    cells = items.in_force(row)
    return {name: shown_cell(name, cells) for name in fields}
