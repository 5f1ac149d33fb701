"""The list of items, and one item: its chart, its reasons, its stock, and the forms for it."""

import functools
import threading
from typing import NamedTuple

from starlette.responses import Response

from ....data.calendar import DAYS_A_WEEK, monday_of
from ....data.columns import CURRENT_RULE
from ....data.parsing.flags import still_bought, yes_or_no
from ...books.facts import Values
from ...books.items import OwnItems, as_number, item_of, name_and_location
from ...books.lessons import open_lessons
from ..work.outcomes import ItemToday
from . import editing
from .counting import count_one
from .deals import change_deals, deals_shown
from .events import change_events, events_shown
from .forms import token
from .pages import Visit, changing, document, found, go, showing
from .words import ITEM_FIELDS, SELDOM_FIELDS, TARGET_FIELDS, in_buyers_words

_ONE_CHART_AT_A_TIME = threading.Lock()
_WEEKS_OF_STOCK = 5
_UNLIKELY_TARGET = 50


class Listed(NamedTuple):
    """An item as the books have it now, and as the last `morning` had it, if that knew it."""

    key: str
    supplier: str
    stock: float | None
    on_order: float
    is_stopped: bool
    morning: ItemToday | None


def _in_the_morning(visit: Visit, key: str) -> ItemToday | None:
    return visit.morning.content.items.get(key) if visit.morning else None


def _listed(visit: Visit, keys: list[str]) -> list[Listed]:
    books = visit.books
    ledgers = books.ledgers(keys)
    listed = []
    for key in keys:
        morning = _in_the_morning(visit, key)
        supplier = books.items.in_force(key).get("supplier", "")
        listed.append(
            Listed(
                key=key,
                supplier=morning.supplier if morning and len(books.items.offers(key)) > 1 else supplier,
                stock=ledgers[key].stock if key in ledgers else None,
                on_order=sum(each.units for each in books.coming.get(key, [])),
                is_stopped=_is_stopped(books.items.rows[key]),
                morning=morning,
            )
        )
    return listed


def show_list(visit: Visit) -> Response:
    items = visit.books.items
    keys = items.keys
    if visit.asked("only") == "unplanned":
        keys = [key for key in keys if (item := _in_the_morning(visit, key)) and not item.is_planned]
    paged = visit.paged(keys, items.search_words)
    return visit.render(
        "items.html",
        paged=paged,
        rows=_listed(visit, list(paged.rows)),
        stored=visit.morning,
        events=events_shown(visit),
        in_buyers_words=in_buyers_words,
    )


def change_shop_events(visit: Visit) -> Response:
    change_events(visit)
    return go("/items", done="saved")


def _key(visit: Visit) -> str:
    key = visit.asked("key")
    return found(key if key in visit.books.items.keys else None)


def _is_stopped(cells: Values) -> bool:
    words = [cells.get(name) for name in ("active", "status")]
    return bool(yes_or_no(cells.get("discontinued"))) or any(word and still_bought(word) is False for word in words)


def _details(visit: Visit, key: str) -> dict[str, tuple[str, Values]]:
    """Return by its form's name each row of an item, with the values of its fields."""
    items = visit.books.items
    sales_tell = visit.books.sales.tells_of(key)
    fields = [name for name in ITEM_FIELDS | SELDOM_FIELDS if name != "demand" or not sales_tell]
    if len(items.offers(key)) == 1:
        fields.remove("preferred")
    further = {
        f"offer {token(row)}": (row, editing.shown_cells(items, row, editing.OFFER_FIELDS))
        for row in items.offers(key)[1:]
    }
    return {"details": (key, editing.shown_cells(items, key, fields))} | further


def _targets(visit: Visit, key: str) -> Values:
    items = visit.books.items
    return editing.shown_cells(items, key, TARGET_FIELDS) | {"stopped": "on" * _is_stopped(items.rows[key])}


def show(visit: Visit) -> Response:
    books, key = visit.books, _key(visit)
    ledger = books.ledgers([key]).get(key)
    mondays = [monday_of(visit.today) - DAYS_A_WEEK * weeks for weeks in reversed(range(_WEEKS_OF_STOCK))]
    part, recipes = name_and_location(key)[0], books.recipes.present
    return visit.render(
        "item.html",
        made=part if part in recipes else None,
        used_in=[(dish, recipe) for dish, recipe in recipes.items() if part in recipe.parts],
        listed=_listed(visit, [key])[0],
        stored=visit.morning,
        remarks=[each for each in visit.morning.content.attention if each.key == key] if visit.morning else [],
        in_buyers_words=in_buyers_words,
        ledger=ledger,
        periods=ledger.periods(mondays) if ledger else [],
        last_count=books.last_counts([key]).get(key),
        coming=books.coming.get(key, []),
        lessons=[each for each in open_lessons(visit.db, books) if key in map(item_of, each.change.items)],
        details=_details(visit, key),
        to_come=editing.changes_to_come(visit, rows=books.items.offers(key)),
        deals=deals_shown(visit, item=key),
        events=events_shown(visit, item=key),
        targets=_targets(visit, key),
        fields=ITEM_FIELDS,
        seldom=SELDOM_FIELDS,
        target_fields=TARGET_FIELDS,
        offered=editing.offered(books.items),
    )


def change(visit: Visit) -> Response:
    key = _key(visit)
    part = visit.form.text("form")
    details = _details(visit, key)
    if part == "count":
        count_one(visit, key)
    elif part == "target":
        _change_target(visit, key)
    elif part in ("deal", "deals"):
        change_deals(visit, item=key)
    elif part in details:
        editing.change_item(visit, *details[part])
    else:
        change_events(visit, item=key)
    return go("/item", key=key, done="saved")


def _change_target(visit: Visit, key: str) -> None:
    form, items = visit.form, visit.books.items
    form.typed.setdefault("stopped", "")
    edited = form.edited(_targets(visit, key))
    cells = {name: editing.typed_cell(form, name, {}) for name in edited if name != "stopped"}
    if 1 <= (target := as_number(editing.shown_cell("min_fill_rate", cells))) < _UNLIKELY_TARGET:
        form.ask(f"With a target of {target:g} %, most customers may find none.")
    if cells.get("current_pay_day") and not _has_old_rule(items, key, cells):
        form.faults["current_pay_day"] = (
            "It is only for comparing your old rule. Enter a usual order or a par level too."
        )
    words = "Changed the target of"
    if "stopped" in edited:
        cells |= {"active": "no"} if form.text("stopped") else dict.fromkeys(["active", "status", "discontinued"], "")
        words = "Stopped ordering" if form.text("stopped") else "Went back to ordering"
    editing.save_changes(visit, dict.fromkeys(items.offers(key), cells), f"{words} {items.label(key)}")


def _has_old_rule(items: OwnItems, key: str, changed: Values) -> bool:
    """Say whether an item would tell how it used to be ordered, or another one of its supplier does."""
    supplier = items.rows[key].get("supplier")
    others = [items.rows[row] for row in items.rows_from(supplier) if row != key] if supplier else []
    return any(cells.get(name) for cells in [items.rows[key] | changed, *others] for name in CURRENT_RULE)


def chart(visit: Visit) -> Response:
    from ....files.reports.charts.canvas import render
    from .item_chart import item_chart

    item = found(_in_the_morning(visit, visit.asked("key")))
    draw = functools.partial(item_chart, item, visit.books, found(visit.morning).stamp.day)
    with _ONE_CHART_AT_A_TIME:
        return document(render(draw, "svg"), "image/svg+xml")


ROUTES = [
    showing("/items", show_list),
    changing("/items", change_shop_events, show_list),
    showing("/item", show),
    changing("/item", change, show),
    showing("/item/chart.svg", chart),
]
