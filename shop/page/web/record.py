"""The track record: a replay on the shop's own past, and what has happened since it began here."""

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
    sums = db.execute("SELECT item, total(quantity * (paying IS NOT NULL)), total(received) FROM lines GROUP BY item")
    ordered = {item: both for item, *both in sums}
    items = visit.morning.content.items if visit.morning else {}
    rows = [Totals(item, proposed.get(key, 0), *ordered.get(key, (0, 0))) for key, item in items.items()]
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
