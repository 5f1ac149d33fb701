"""The track record: a replay on the shop's own past, and what has happened since it began here."""

import collections
from typing import NamedTuple

from starlette.responses import Response

from ...books.store import results
from ..work.outcomes import ItemToday, Report
from ..work.scheduler import REPLAY
from .pages import Visit, changing, found, go, showing


class Totals(NamedTuple):
    item: ItemToday
    proposed: float
    ordered: float
    received: float


def show(visit: Visit) -> Response:
    db = visit.db
    proposed = dict(map(tuple, db.execute("SELECT item, total(quantity) FROM proposals GROUP BY item")))
    books = visit.books
    ordered, received = collections.defaultdict[str, float](float), collections.defaultdict[str, float](float)
    for account in books.orders.values():
        for place, line in account.lines.items():
            ordered[line.item] += line.quantity * (line.paying is not None)
            received[line.item] += account.received[place]
    items = visit.morning.content.items if visit.morning else {}
    rows = [Totals(item, proposed.get(key, 0), ordered[key], received[key]) for key, item in items.items()]
    replay = results.get(db, "replay", Report)
    by_item = replay.content.tables["By item"] if replay else None
    replayed = visit.paged(by_item.rows if by_item else [], lambda cells: cells[0], 24, "replayed")
    return visit.render(
        "record.html",
        began=db.execute("SELECT min(day) FROM imports WHERE state = 'used'").fetchone()[0],
        rows=visit.paged(rows, lambda row: row.item.label, 25),
        replay=replay,
        by_item=by_item and by_item.view(replayed.rows),
        replayed=replayed,
    )


def replay(visit: Visit) -> Response:
    found(visit.morning)
    visit.shop.scheduler.ask(REPLAY)
    return go("/record")


ROUTES = [showing("/record", show), changing("/record", replay, show)]
