"""What the buyer finds on the shelves: counts, and what is thrown away."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from starlette.responses import Response

from ....data.calendar import DAYS_A_WEEK
from ....data.text.cells import folded
from ....data.text.messages import count, first_few
from ...books import facts
from ...books.doubts import Doubt, doubts_of
from ...books.ledger import Ledger
from .forms import FormError, token
from .pages import Paged, Visit, changing, go, showing
from .words import units_words

Batches = list[tuple[float, int | None]]

_COUNTED_FIRST = 5
_ROWS_ON_A_PAGE = 100
_MOST_LEDGERS = 300
_PLACES = ("", "-2", "-3")
"""What ends the names of an item's fields, for each of its expiry dates."""
_UNLIKELY_TIMES = 10
_UNLIKELY_UNITS = 1_000_000
_FEW_UNITS = 20
_WHEN = {
    "": "Before sales, with what is ticked off",
    "before": "Before the day's delivery and sales",
    "after": "After the delivery, before sales",
    "closing": "After the day's sales",
}


class Shelved(NamedTuple):
    """An item's row on either screen. Its fields' names end with its `mark`."""

    key: str
    mark: str
    category: str
    ledger: Ledger | None
    counted: int | None
    expires: bool


def _shelved(visit: Visit, keys: Sequence[str]) -> list[Shelved]:
    books = visit.books
    ledgers, counts = books.ledgers(keys), books.last_counts(keys)
    return [
        Shelved(
            key=key,
            mark=token(key),
            category=books.items.rows[key].get("category", ""),
            ledger=ledgers.get(key),
            counted=counts[key].day if key in counts else None,
            expires="shelf_life_days" in books.items.rows[key],
        )
        for key in keys
    ]


def _by_shelf(visit: Visit, but_for: Collection[str], size: int) -> Paged[str]:
    """Return a page of the items by their categories and names, as they are likely to stand in the shop."""
    items = visit.books.items
    keys = [key for key in items.keys if key not in but_for]
    keys.sort(key=lambda key: (folded(items.rows[key].get("category")), folded(items.label(key))))
    return visit.paged(keys, items.search_words, size)


def _typed_elsewhere(visit: Visit, form: str, shown: Collection[str]) -> dict[str, str]:
    """Return the fields that a refused form had for items that are not `shown`, as on another page, with their keys."""
    if visit.form.text("form") != form:
        return {}
    others = {token(key): key for key in visit.books.items.keys if key not in shown}
    return {name: others[mark] for name, mark in _marks_typed(visit).items() if mark in others}


def _marks_typed(visit: Visit) -> dict[str, str]:
    return {name: name.split("-")[1] for name, text in visit.form.typed.items() if "-" in name and text.strip()}


def _names(visit: Visit, keys: Collection[str]) -> str:
    return first_few([visit.books.items.label(key) for key in keys], write=str)


def _subject(visit: Visit, keys: Collection[str]) -> str:
    return _names(visit, keys) if len(keys) == 1 else count(len(keys), "item")


def _past_day(visit: Visit) -> int:
    day = visit.form.day("day") or visit.today
    if day > visit.today:
        visit.form.faults["day"] = "That day is still to come."
    return day


def _ask_if_counted_since(visit: Visit, keys: Collection[str], day: int) -> None:
    if later := [key for key, last in visit.books.last_counts(keys).items() if last.day > day]:
        visit.form.ask(f"You have counted {_names(visit, sorted(later))} since that day, so today's stock stays.")


# Counts


def _why(doubt: Doubt) -> str:
    if doubt.beyond_stock:
        return f"{units_words(doubt.beyond_stock)} more were sold than the books had"
    if doubt.expired:
        return f"{units_words(doubt.expired)} have expired by the books"
    return f"{units_words(doubt.sold)} sold since then" if doubt.sold else ""


def show_count(visit: Visit) -> Response:
    books = visit.books
    first = {} if visit.asked("q") else {each.key: _why(each) for each in doubts_of(books)[:_COUNTED_FIRST]}
    paged = _by_shelf(visit, first, _ROWS_ON_A_PAGE)
    return visit.render(
        "count.html",
        first=_shelved(visit, list(first)) if paged.number == 1 else [],
        why=first,
        paged=paged,
        others=_shelved(visit, paged.rows),
        elsewhere=_typed_elsewhere(visit, "counts", [*(first if paged.number == 1 else ()), *paged.rows]),
        places=_PLACES,
        when=_WHEN,
        due=[account for account in books.open_orders if account.due_on <= visit.today],
        since=len(books.all_facts),
    )


def _typed_batches(visit: Visit, fields: Sequence[tuple[str, str]], day: int) -> Batches:
    """Read some pairs of fields, for units and their expiry date."""
    form = visit.form
    batches = []
    for units, expires in fields:
        if form.text(units) or form.text(expires):
            expires_on = form.day(expires)
            if expires_on is not None and expires_on < day:
                form.faults[expires] = "They have expired. Count only what can be sold."
            batches.append((form.number(units, least=0), expires_on))
    return batches


def _save_count(visit: Visit, fields: dict[str, list[tuple[str, str]]]) -> None:
    """Keep what is typed in some items' fields. A count after a day's sales is one of the next morning."""
    form = visit.form
    typed_day, when = _past_day(visit), form.choice("when", _WHEN)
    day = typed_day + (when == "closing")
    batches = {key: own for key, pairs in fields.items() if (own := _typed_batches(visit, pairs, day))}
    if not batches:
        form.faults[""] = "Enter at least one count; 0 for an empty shelf."
    _ask_if_unlikely(visit, batches)
    _ask_if_counted_since(visit, batches, day)
    awaited = [key for key in batches if any(each.due_on <= day for each in visit.books.coming.get(key, []))]
    if awaited and when == "after":
        form.ask(f"The delivery of {_names(visit, awaited)} is not ticked off. Do that next, or it counts twice.")
    form.check()
    counted = facts.Count(batches, "after" if when == "after" else "before" if when else "", day=day)
    words = f"Counted {_subject(visit, batches)}" + f" on {visit.day_words(typed_day)}" * (typed_day != visit.today)
    visit.record(words + ", after the day's sales" * (when == "closing"), counted)


def _ask_if_unlikely(visit: Visit, batches: dict[str, Batches]) -> None:
    books = visit.books
    ledgers = books.ledgers(list(batches))
    for key, own in batches.items():
        units = sum(units for units, _ in own)
        a_week = books.sales.of(key, books.sales.end - DAYS_A_WEEK, books.sales.end).sum()
        stock = ledgers[key].stock if key in ledgers else 0.0
        usual = max(stock + sum(each.units for each in books.coming.get(key, [])), a_week)
        if units > (_UNLIKELY_TIMES * max(usual, _FEW_UNITS) if usual else _UNLIKELY_UNITS):
            label = books.items.label(key)
            visit.form.ask(f"{label}: you counted {units_words(units)}, where the books have {units_words(stock)}.")


def count_one(visit: Visit, key: str) -> None:
    """Keep the count of an item's own screen."""
    last = visit.books.last_counts([key]).get(key)
    visit.form.check_unchanged(last and last.id)
    visit.form.text("units", is_needed=True)
    _save_count(visit, {key: [("units", "expires_on")]})


def count_many(visit: Visit) -> Response:
    form, books = visit.form, visit.books
    filled = set(_marks_typed(visit).values())
    marks = {key: mark for key in books.items.keys if (mark := token(key)) in filled}
    since = int(form.text("since")[:18]) if form.text("since").isdecimal() else len(books.all_facts)
    if meanwhile := [key for key, last in books.last_counts(marks).items() if last.id > since]:
        form.ask(f"{_names(visit, sorted(meanwhile))} was counted after you opened this. Your figure replaces that.")
    _save_count(
        visit, {key: [(f"count-{mark}{end}", f"expires-{mark}{end}") for end in _PLACES] for key, mark in marks.items()}
    )
    return go(visit.here(), done="saved")


# Waste


def _expired(visit: Visit) -> list[Shelved]:
    """Return the items with units that have expired by the books. In a large shop, the last morning knows which."""
    keys = visit.books.items.keys
    if len(keys) > _MOST_LEDGERS and visit.morning:
        known = visit.morning.content.items
        keys = [key for key in keys if key in known and known[key].expired]
    return [row for row in _shelved(visit, keys) if row.ledger and round(row.ledger.expired, 2)]


def _sales_missing(visit: Visit) -> str:
    """Warn if some of what has expired by the books may have been sold."""
    sales = visit.books.sales
    if not sales.first or (sales.end >= visit.today and visit.today - 1 not in sales.partial_days):
        return ""
    return "Your latest sales are not in yet, so some of these may have been sold. Drop them under Today first."


def show_waste(visit: Visit) -> Response:
    expired = _expired(visit)
    paged = _by_shelf(visit, {row.key for row in expired}, 50)
    return visit.render(
        "waste.html",
        expired=expired,
        doubt=_sales_missing(visit),
        paged=paged,
        others=_shelved(visit, paged.rows),
        elsewhere=_typed_elsewhere(visit, "waste", paged.rows),
    )


def change_waste(visit: Visit) -> Response:
    """Confirm or correct what has expired, or enter other waste."""
    form, books = visit.form, visit.books
    settles = form.text("form") == "expired"
    day = visit.today if settles else _past_day(visit)
    fields = {key: field for key in books.items.keys if form.text(field := f"waste-{token(key)}")}
    units = {key: form.number(field, least=0) for key, field in fields.items()}
    units = {key: each for key, each in units.items() if each or settles}
    if not units:
        form.faults[""] = "Enter what you threw away of at least one item."
    for row in _shelved(visit, list(units)):
        stock, expired = (row.ledger.stock, row.ledger.expired) if row.ledger else (0.0, 0.0)
        if settles and form.typed.get(f"expired-{row.mark}") != f"{round(expired, 2):.10g}":
            raise FormError({"": "What has expired has changed since you opened this. Look at it again."}, 409)
        if settles and units[row.key] == round(expired, 2):
            units[row.key] = expired
        if units[row.key] > stock + expired + 1e-6 and day == visit.today:
            had = f"have {units_words(stock + expired)}" if row.ledger else "have no stock of it"
            form.ask(f"{books.items.label(row.key)}: {units_words(units[row.key])} thrown away, where the books {had}.")
    if settles and (doubt := _sales_missing(visit)):
        form.ask(f"{doubt} Confirm only what you have really thrown away.")
    _ask_if_counted_since(visit, units, day)
    form.check()
    words = "Confirmed what expired of" if settles else "Threw away some of"
    on_day = f" on {visit.day_words(day)}" * (day != visit.today)
    visit.record(f"{words} {_subject(visit, units)}{on_day}", facts.Waste(units, settles, day=day))
    return go("/waste", done="saved")


ROUTES = [
    showing("/count", show_count),
    changing("/count", count_many, show_count),
    showing("/waste", show_waste),
    changing("/waste", change_waste, show_waste),
]
