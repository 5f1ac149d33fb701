"""The track record: what has happened since the first order, in money and in units; and a replay on the shop's past."""

import collections
from typing import NamedTuple

from starlette.responses import Response

from ....files.reports.views import View
from ...books import facts
from ...books.earnings import days_on_record
from ...books.store import results
from ...books.store.results import Stored
from ..work.outcomes import Report
from ..work.reports import BY_ITEM, label_with_code
from ..work.scheduler import REPLAY, Job
from ..work.worker import Call
from .pages import Paged, Visit, changing, found, go, showing

_RECORD = Job("Working out the track record", Call("track_record.make_record"))
_ROWS_ON_A_PAGE = 24


class Units(NamedTuple):
    key: str
    proposed: float
    ordered: float
    came: float
    sold: float
    thrown: float


class Study(NamedTuple):
    """A `stored` report: the `tables` that sum it up, and one `page` of its table `by_item`."""

    stored: Stored[Report]
    tables: dict[str, View]
    by_item: View | None
    page: Paged[list[str]]


def _study(visit: Visit, name: str) -> Study | None:
    stored = results.get(visit.db, name, Report)
    if stored is None:
        return None
    tables = dict(stored.content.tables)
    by_item = tables.pop(BY_ITEM, None)
    page = visit.paged(by_item.rows if by_item else [], lambda cells: cells[0], _ROWS_ON_A_PAGE, name)
    sums = {heading: table.view() for heading, table in tables.items()}
    return Study(stored, sums, by_item.view(page.rows) if by_item and page.rows else None, page)


def _units(visit: Visit, keys: list[str], began: int) -> list[Units]:
    books = visit.books
    query = f"SELECT item, total(quantity) FROM proposals WHERE item IN ({', '.join('?' * len(keys))}) GROUP BY item"
    proposed = dict(map(tuple, visit.db.execute(query, keys)))
    ordered, wanted = collections.defaultdict[str, float](float), set(keys)
    for line in [line for account in books.orders.values() for line in account.lines.values() if line.item in wanted]:
        ordered[line.item] += line.quantity if line.paying else 0.0
    ledgers = books.ledgers(keys)
    came = {key: ledger.total("came") for key, ledger in ledgers.items()}
    thrown = {key: ledger.total("thrown", began) for key, ledger in ledgers.items()}
    sold = {key: float(books.sales.of(key, began, visit.today).sum()) for key in keys}
    return [
        Units(key, proposed.get(key, 0), ordered[key], came.get(key, 0), sold[key], thrown.get(key, 0)) for key in keys
    ]


def _renew_record(visit: Visit) -> None:
    """Have the money worked out when it is looked at. One that failed or was stopped waits for "Try again"."""
    scheduler = visit.shop.scheduler
    is_in_hand = any(lane.job == _RECORD or _RECORD.words in lane.failures for lane in scheduler.lanes)
    if not is_in_hand and not results.is_current(visit.db, results.stamp_of(visit.db, "record"), visit.today):
        scheduler.ask(_RECORD)
        scheduler.wake()


def show(visit: Visit) -> Response:
    books = visit.books
    has_record = visit.morning is not None and bool(days_on_record(books))
    if has_record:
        _renew_record(visit)
    began = min((fact.day for fact in books.of_kind(facts.Cells)), default=visit.today)
    keys = visit.paged(books.items.keys, lambda key: label_with_code(books.items, key), _ROWS_ON_A_PAGE)
    return visit.render(
        "record.html",
        has_record=has_record,
        record=_study(visit, "record") if has_record else None,
        replayed=_study(visit, "replay"),
        began=began,
        keys=keys,
        units=_units(visit, list(keys.rows), began),
    )


def replay(visit: Visit) -> Response:
    found(visit.morning)
    visit.shop.scheduler.ask(REPLAY)
    return go("/record")


ROUTES = [showing("/record", show), changing("/record", replay, show)]
