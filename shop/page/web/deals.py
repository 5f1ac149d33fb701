"""The form for a deal or a rise, which an item's screen and a supplier's share."""

from typing import NamedTuple

from ....data.calendar import LAST_DAY
from ....data.text.messages import first_few
from ....errors import InputError
from ....files.tables.prices import read_free_units
from ...books import facts
from ...books.items import as_number, item_of
from ...books.prices import clashes, dated, price_words
from .pages import Paged, Visit

_KINDS = {
    "off": "So many % off",
    "rise": "A rise of so many %",
    "cost": "Another price for one unit",
    "free": "Free units, such as 10+1",
}
_UNLIKELY_PERCENT = 50
_UNLIKELY_FACTOR = 3


class DealsShown(NamedTuple):
    """A page of what holds today or later, each with its words; the `kinds` that can be added, and from `whom`."""

    paged: Paged[tuple[facts.Price, str]]
    kinds: dict[str, str]
    whom: dict[str, str]


def _suppliers_of(visit: Visit, item: str) -> dict[str, str]:
    items = visit.books.items
    own = [items.rows[row].get("supplier", "") for row in items.offers(item)] if item else []
    return {supplier: items.supplier_name(supplier) or "No supplier" for supplier in own}


def _deals_for(visit: Visit, item: str, supplier: str) -> list[facts.Price]:
    """Return those that count for an item, or for any of a supplier's, by their first days."""
    items, to_come = visit.books.items, visit.books.prices.to_come()
    rows = items.offers(item) if item else items.rows_from(supplier)
    return sorted({fact.id: fact for row in rows for fact in to_come.get(row, ())}.values(), key=lambda fact: fact.day)


def _kinds_for(item: str) -> dict[str, str]:
    return {kind: words for kind, words in _KINDS.items() if item or kind != "cost"}


def _words(visit: Visit, fact: facts.Price) -> str:
    return price_words(fact, visit.books.items, visit.day_words)


def deals_shown(visit: Visit, item: str = "", supplier: str = "") -> DealsShown:
    deals = [(each, _words(visit, each)) for each in _deals_for(visit, item, supplier)]
    return DealsShown(visit.paged(deals, None, 30, "deals"), _kinds_for(item), _suppliers_of(visit, item))


def change_deals(visit: Visit, item: str = "", supplier: str = "") -> None:
    """Add what is typed, or remove the one whose button was pressed."""
    form = visit.form
    if form.text("remove"):
        for fact in _deals_for(visit, item, supplier):
            if str(fact.id) == form.text("remove"):
                visit.record(f"Removed “{_words(visit, fact)}”", facts.Ended(fact.id, day=visit.today))
        return
    if item:
        whom = _suppliers_of(visit, item)
        supplier = form.choice("whom", whom) if len(whom) > 1 else next(iter(whom))
    fact = _typed(visit, item, supplier)
    if not form.faults:
        _check_against_the_books(visit, fact)
    form.check()
    visit.record(f"Entered “{_words(visit, fact)}”", fact)


def _typed(visit: Visit, item: str, supplier: str) -> facts.Price:
    form = visit.form
    kind = form.choice("kind", _kinds_for(item))
    fact = facts.Price(supplier, item, form.day("last") or LAST_DAY, day=form.day("first") or visit.today)
    fact.min_order = form.number("least", least=0) if form.text("least") else 0.0
    if fact.last_day < visit.today:
        form.faults["last"] = "That day is past, so it would change no order."
    elif fact.last_day < fact.day:
        form.faults["last"] = "It lies before the first day."
    text = form.text("figure", is_needed=True)
    if text and kind == "cost":
        fact.unit_cost = form.number("figure", least=0.0001)
    elif text and kind == "free":
        try:
            fact.free = str(read_free_units(text))
        except InputError:
            form.faults["figure"] = "Give the units that you pay and those that come free, such as 10+1."
    elif text:
        fact.change = _typed_change(visit, is_rise=kind == "rise")
    return fact


def _typed_change(visit: Visit, is_rise: bool) -> float:
    form = visit.form
    percent = form.percent("figure")
    if percent is None:
        return 0.0
    percent = percent if is_rise else abs(percent)
    if not 0 < percent < (1000 if is_rise else 100):
        form.faults["figure"] = f"It must be above 0 % and below {'1,000' if is_rise else 100} %."
    elif percent >= _UNLIKELY_PERCENT:
        form.ask(f"{percent:g} % is very much.")
    elif percent < 1 and "%" not in form.text("figure"):
        form.ask(f"{percent:g} % is very little. For {100 * percent:g} %, type just that.")
    return (percent if is_rise else -percent) / 100


def _check_against_the_books(visit: Visit, fact: facts.Price) -> None:
    form, items, prices = visit.form, visit.books.items, visit.books.prices
    rows = prices.rows_of(fact)
    if not rows:
        form.faults[""] = "This supplier has no items yet, so it would change nothing."
    others = {other.id: other for row in rows for other in clashes(fact, dated(fact), prices.held.get(row, ()))}
    if others:
        listed = first_few([_words(visit, other) for other in others.values()], write="“{}”".format)
        remedy = "Choose other days, or remove that first."
        if fact.last_day == LAST_DAY:
            remedy = "Give this one a last day. Or remove that, and change what you pay by as much."
        form.faults["first"] = f"{listed} holds for some of the same orders. {remedy}"
    for row in rows if fact.unit_cost else ():
        usual, new = as_number(items.rows[row].get("unit_cost", "")), fact.unit_cost or 0.0
        if usual and max(usual, new) >= _UNLIKELY_FACTOR * min(usual, new):
            form.ask(f"One unit of {items.label(item_of(row))} goes from {visit.money(usual)} to {visit.money(new)}.")
