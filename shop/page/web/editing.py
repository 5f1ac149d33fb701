"""The values of the shop's own items: a new item, other values for one, and for many at once."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from starlette.responses import Response

from ....data.calendar import DAYS_A_WEEK, DAYS_A_YEAR
from ....data.columns import COLUMNS, DELIVERY, RATES
from ....data.text.cells import folded, is_empty
from ....data.text.messages import count, first_few, quoted
from ...books import facts
from ...books.cells import as_kept
from ...books.facts import Values
from ...books.items import SUPPLIER_COLUMNS, OwnItems, as_number, differences, item_key, item_of, name_and_location
from ...books.store import journal
from ..estimates import ESTIMATES, SHARED_ESTIMATES
from ..work.proposals import plan_anew
from .forms import Form
from .pages import Visit, changing, go, showing
from .words import ITEM_FIELDS, SELDOM_FIELDS, changes_words, column_words, units_words

NEW_SUPPLIER = {
    name: (ESTIMATES | SHARED_ESTIMATES)[name] for name in ("lead_time_days", "delivery_cost", "delivery_handling_cost")
}
"""What a supplier is taken to have until the buyer says otherwise."""
OFFER_FIELDS = ("supplier", "supplier_item", "unit_cost", "price_breaks", "pack_size", "min_order")
"""Where an item has several suppliers, each has its own of these. All other cells hold for all its rows."""
_FOR_MANY = ("supplier", "category", "unit_cost", "price", "pack_size", "min_order", "shelf_life_days")
_NEEDED = ("description", "item", "unit_cost")
_PLAIN_TEXT = ("description", "item", "supplier", "supplier_item", "category")
_WITH_UNIT = re.compile(r"\S+ (?!working days)\D+")
_RISE = re.compile(r"[-+].*%")
_UNLIKELY_FACTOR = 5
_UNLIKELY = {"shelf_life_days": 3650, "pack_size": 10_000, "min_order": 100_000}


def shown_cell(name: str, cells: Mapping[str, str]) -> str:
    """Return a cell as its field has it: without a currency or a percent sign, and the demand as that of a week."""
    text = cells.get(name, "")
    if name == "demand" and as_number(text):
        return f"{as_number(text) * DAYS_A_WEEK / DAYS_A_YEAR:.6g}"
    if name == "description":
        return text or cells.get("item", "")
    return text.partition(" ")[0].removesuffix("%") if COLUMNS[name].kind in ("money", "share", "rate") else text


def typed_cell(form: Form, name: str, before: Mapping[str, str]) -> str:
    """Return a field as the books keep it. An amount stays in the currency that it had `before`."""
    text = form.text(name)
    if name in _PLAIN_TEXT:
        if text and is_empty(text):
            form.faults[name] = f"{quoted(text)} stands for an empty cell in a table. Choose another word."
        return text
    if name == "demand":
        weekly = form.number(name, least=0) if text else 0.0
        return f"{weekly * DAYS_A_YEAR / DAYS_A_WEEK:.14g}" if weekly > 0 else ""
    text = form.cell(name)
    if not text or name in form.faults:
        return ""
    text = as_kept(name, text)
    if COLUMNS[name].kind == "number" and _WITH_UNIT.fullmatch(text):
        form.faults[name] = "Give it as a number of units."
    return _in_currency(text, before.get(name, "")) if COLUMNS[name].kind == "money" else text


def _in_currency(amount: str, like: str) -> str:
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


def _typed_cells(visit: Visit, names: Iterable[str], before: Values) -> Values:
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
    return cells


def _check_code(visit: Visit, field: str, code: str, location: str, own: str | None = None) -> None:
    items = visit.books.items
    if (other := items.key_of(code, location)) not in (None, own):
        visit.form.faults[field] = f"{items.label(other or '')} has the code {quoted(code)}, or once had it."


def _new_supplier(visit: Visit, supplier: str | None) -> dict[str, Values]:
    """Return the cells of a supplier if it is new. Ask if it may be another's misspelling."""
    items = visit.books.items
    if not supplier or supplier in items.suppliers:
        return {}
    names = {folded(name): name for name in offered(items)["supplier"]}
    for near in difflib.get_close_matches(folded(supplier), names, n=1):
        visit.form.ask(f"{supplier} is a new supplier, beside {names[near]}.")
    return {supplier: {"name": supplier} | NEW_SUPPLIER}


def _shares_deliveries(items: OwnItems, supplier: str) -> bool:
    return bool(supplier and items.suppliers.get(supplier, NEW_SUPPLIER).keys() & set(DELIVERY))


def _as_suppliers_others(items: OwnItems, supplier: str) -> Values:
    """Return the days and terms of a supplier's other items, where the supplier has none for all."""
    rows = items.rows_from(supplier) if supplier else []
    shared = items.suppliers.get(supplier, {})
    return {name: "" if name in shared else items.usual(name, rows) for name in SUPPLIER_COLUMNS}


def _ask_about_prices(visit: Visit, rows: Mapping[str, Values], label: Callable[[str], str]) -> None:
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
    anew = _as_suppliers_others(items, supplier)
    moved = {}
    for row, cells in rows.items():
        before = items.rows[row]
        if "supplier" not in cells:
            moved[row] = cells
            continue
        if any(items.rows[other].get("supplier") == supplier for other in items.offers(item_of(row))):
            form.faults["supplier"] = f"{items.label(item_of(row))} has an offer from that supplier already."
        dropped = differences(before, {"supplier_item": "", "price_breaks": ""})
        if dropped.keys() - cells.keys():
            form.ask("The old supplier's codes and lower prices for more are dropped.")
        needs_cost = "order_cost" not in before and not _shares_deliveries(items, supplier)
        moved[row] = (
            differences(before, anew)
            | dropped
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
    change = facts.Cells(rows, _new_supplier(visit, supplier), day=day)
    _ask_about_prices(visit, rows, lambda row: items.label(item_of(row)))
    ask_if_overtaken(visit, change)
    form.check()
    visit.record(words + from_words(visit, day), change)


def change_item(visit: Visit, row: str, fields: Iterable[str]) -> None:
    """Save those of some fields of an item's row that the buyer has changed."""
    form, items = visit.form, visit.books.items
    key, before = item_of(row), items.rows[row]
    edited = form.edited(shown_cells(items, row, fields))
    cells = _typed_cells(visit, edited, before)
    for name in cells.keys() & {*_NEEDED, "order_cost", "holding_rate"}:
        form.text(name, is_needed=True)
    if cells.get("item"):
        _check_code(visit, "item", cells["item"], name_and_location(key)[1], own=key)
        cells.setdefault("description", shown_cell("description", before))
    shared = {name: text for name, text in cells.items() if name not in (*OFFER_FIELDS, "item")}
    save_changes(visit, dict.fromkeys(items.offers(key), shared) | {row: cells}, f"Changed {items.label(key)}")


def shown_cells(items: OwnItems, row: str, fields: Iterable[str]) -> Values:
    cells = items.in_force(row)
    return {name: shown_cell(name, cells) for name in fields}


def _usual_costs(items: OwnItems) -> Values:
    """Return the costs that no buyer knows by heart: as the other items have them, or else as estimates."""
    return {name: items.usual(name, items.rows) or ESTIMATES[name] for name in ("holding_rate", "cost_of_money")}


def show_new(visit: Visit) -> Response:
    items = visit.books.items
    costs = _usual_costs(items)
    values = {name: shown_cell(name, costs) for name in costs}
    values |= {name: visit.asked(name) for name in ("supplier", "category")}
    return visit.render(
        "new-item.html",
        values=values,
        fields=ITEM_FIELDS,
        seldom=SELDOM_FIELDS,
        offered=offered(items),
        stores={store: store for store in items.stores},
    )


def add(visit: Visit) -> Response:
    form, books = visit.form, visit.books
    items = books.items
    currency = {"unit_cost": items.usual("unit_cost", items.rows)} if books.currency else {}
    cells = {name: text for name, text in _typed_cells(visit, ITEM_FIELDS | SELDOM_FIELDS, currency).items() if text}
    name = form.text("description", is_needed=True)
    form.text("unit_cost", is_needed=True)
    code, supplier = cells.setdefault("item", name), cells.get("supplier", "")
    location = form.choice("location", items.stores) if items.has_stores else ""
    key = item_key(code, location)
    _check_code(visit, "item" if form.text("item") else "description", code, location)
    units = form.number("units", least=0) if form.text("units") else None
    suppliers = _new_supplier(visit, supplier)
    _ask_about_prices(visit, {key: cells}, lambda _: name)
    if "demand" not in cells and folded(key) not in map(folded, books.sales.place_of):
        form.ask(f"No sales of {name} are known, and you have not said how many sell a week. So none is proposed yet.")
    form.check()

    cells = _taken_over(items, supplier) | cells | ({"location": location} if location else {})
    words = f"Added {name}" + f", and its supplier {supplier}" * bool(suppliers)
    row = facts.Cells({key: cells}, suppliers, day=visit.today)
    counted = [facts.Count({key: [(units, None)]}, day=visit.today)] if units is not None else []
    action = visit.record(words, row, *counted)
    if supplier and not any(order.supplier == supplier for order in books.of_kind(facts.Order)):
        plan_anew(visit.db, visit.today, action, supplier)  # its days were chosen for fewer items, and bind nobody
    if form.text("do") == "another":
        return go("/items/new", supplier=items.supplier_name(supplier), category=cells.get("category"), done="saved")
    return go("/item", key=key, done="saved")


def _taken_over(items: OwnItems, supplier: str) -> Values:
    """Return the cells that a new item needs for a plan, as far as its form may leave them out."""
    others = items.rows_from(supplier)
    cells = _usual_costs(items) | {name: items.usual(name, others) for name in RATES}
    estimate = (SHARED_ESTIMATES if _shares_deliveries(items, supplier) else ESTIMATES)["order_cost"]
    cells["order_cost"] = items.usual("order_cost", others) or estimate
    if not supplier:
        cells["lead_time_days"] = items.usual("lead_time_days", others) or NEW_SUPPLIER["lead_time_days"]
    else:
        cells |= _as_suppliers_others(items, supplier)
    return {name: text for name, text in cells.items() if text}


def show_many(visit: Visit) -> Response:
    items = visit.books.items
    hints = dict.fromkeys(["unit_cost", "price"], "An amount, or a change such as +5%")
    return visit.render(
        "many-items.html",
        fields={name: (ITEM_FIELDS[name][0], hints.get(name, "")) for name in _FOR_MANY},
        offered=offered(items),
        categories={"": "Any"} | {name: name for name in items.categories},
        suppliers={"": "Any"} | {own: items.supplier_name(own) for own in items.suppliers},
    )


def change_many(visit: Visit) -> Response:
    """Give the same values to the items of a category, of a supplier, or of both. Amounts may rise by a percentage."""
    form, items = visit.form, visit.books.items
    category = form.choice("of-category", ["", *items.categories])
    supplier = form.choice("of-supplier", ["", *items.suppliers])
    rows = [
        row
        for row, cells in items.rows.items()
        if category in ("", cells.get("category")) and supplier in ("", cells.get("supplier"))
    ]
    typed = [name for name in _FOR_MANY if form.text(name)]
    rises = {name: form.percent(name) or 0.0 for name in typed if _is_rise(form, name)}
    emptied = {name: "" for name in typed if folded(form.text(name)) == "none" and name not in _NEEDED}
    cells = _typed_cells(visit, [name for name in typed if name not in rises | emptied], {}) | emptied
    form.faults |= {name: "It must be above -100 %." for name, percent in rises.items() if percent <= -100}
    if not rows or not typed:
        form.faults[""] = "Fill in what is to change." if rows else "No item has both that category and that supplier."
    form.check()

    changes: dict[str, Values] = {}
    shared = {name: text for name, text in cells.items() if name not in OFFER_FIELDS}
    for row in rows:
        changes |= {other: shared for other in items.offers(item_of(row)) if other not in changes}
        changes[row] = _for_row(items.rows[row], cells, rises)
    keys = list(dict.fromkeys(item_of(row) for row in rows if differences(items.rows[row], changes[row])))
    what = changes_words(cells | {name: f"{percent:+g} %" for name, percent in rises.items()}, items)
    form.ask(f"This changes {count(len(keys), 'item')}: {first_few(list(map(items.label, keys)), write=str)}. {what}.")
    save_changes(visit, changes, f"Changed {count(len(keys), 'item')} ({what})")
    return go("/items", done="saved")


def _is_rise(form: Form, name: str) -> bool:
    return COLUMNS[name].kind == "money" and bool(_RISE.fullmatch(form.text(name)))


def _for_row(before: Values, cells: Values, rises: Mapping[str, float]) -> Values:
    """Return one row's part of a change for many. A selling price is rounded to the cent, and a cost to a hundredth."""
    risen = {
        name: f"{round(as_number(before[name]) * (1 + percent / 100), 2 if name == 'price' else 4):.14g}"
        for name, percent in rises.items()
        if as_number(before.get(name, ""))
    }
    return {
        name: _in_currency(text, before.get(name, "")) if text and COLUMNS[name].kind == "money" else text
        for name, text in (cells | risen).items()
    }


ROUTES = [
    showing("/items/new", show_new),
    changing("/items/new", add, show_new),
    showing("/items/change", show_many),
    changing("/items/change", change_many, show_many),
]
