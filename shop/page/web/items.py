"""The list of items, and one item: its chart, its reasons, a count, an event, another target."""

import functools
import threading

from starlette.responses import Response

from ...books import facts
from ...books.cells import as_kept
from ...books.items import differences
from ..work.outcomes import ItemToday
from .events import change_events, events_for
from .pages import Visit, changing, document, found, go, showing
from .words import ITEM_FIELDS

_ONE_CHART_AT_A_TIME = threading.Lock()


def show_list(visit: Visit) -> Response:
    items = list(visit.morning.content.items.values()) if visit.morning else []
    if visit.asked("only") == "unplanned":
        items = [item for item in items if not item.is_planned]
    rows = visit.paged(items, lambda item: f"{item.label} {item.supplier}")
    return visit.render("items.html", rows=rows, stored=visit.morning, events=events_for(visit))


def change_shop_events(visit: Visit) -> Response:
    change_events(visit)
    return go("/items", done="saved")


def _item(visit: Visit) -> ItemToday:
    return found(found(visit.morning).content.items.get(visit.asked("key")))


def show(visit: Visit) -> Response:
    item = _item(visit)
    return visit.render(
        "item.html",
        item=item,
        stored=visit.morning,
        remarks=[each for each in found(visit.morning).content.attention if each.key == item.key],
        last_count=visit.books.last_counts([item.key]).get(item.key),
        coming=visit.books.coming.get(item.key, []),
        events=events_for(visit, item=item.key),
        changes=visit.books.items.rows[item.key],
        fields=ITEM_FIELDS,
    )


def change(visit: Visit) -> Response:
    key = _item(visit).key
    form = visit.form
    label, cells = visit.books.items.label(key), visit.books.items.rows[key]
    if form.text("form") == "count":
        last = visit.books.last_counts([key]).get(key)
        form.check_unchanged(last and last.id)
        units, expires_on = form.number("units", least=0), form.day("expires_on")
        form.check()
        visit.record(f"Counted {label}", facts.Count({key: [(units, expires_on)]}, day=visit.today))
    elif form.text("form") == "target":
        form.check_unchanged(cells)
        values = {name: form.cell(name) for name in ITEM_FIELDS} | {"active": "no" if form.text("stopped") else ""}
        form.check()
        changed = differences(cells, {name: as_kept(name, text) for name, text in values.items()})
        visit.record(f"Changed {label}", facts.Cells({key: changed}, day=visit.today))
    else:
        change_events(visit, item=key)
    return go("/item", key=key, done="saved")


def chart(visit: Visit) -> Response:
    from ....files.reports.charts.canvas import render
    from .item_chart import item_chart

    item = _item(visit)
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
