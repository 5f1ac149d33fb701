"""Which items to count first: those whose stock by the books may be wrong by the most money."""

import math
from typing import NamedTuple

from .books import Books
from .facts import Count
from .items import as_number
from .ledger import Ledger

_MOST_JUDGED = 100
"""The ledgers of a large shop take too long for a screen, so only those of the items that have taken most are run."""
_SHARE_OF_SALES = 0.02
_SHARE_OF_STOCK_A_DAY = 0.001
"""What is taken to go astray: of the units that pass the till, and of those on the shelf. They only rank items."""


class Doubt(NamedTuple):
    """Why an item's stock is in doubt, and by how much `money`. All is since the day on which it was last `counted`."""

    key: str
    money: float
    counted: int | None
    sold: float = 0.0
    expired: float = 0.0
    beyond_stock: float = 0.0


def doubts_of(books: Books) -> list[Doubt]:
    """Return the items that are worth a count, the most urgent first. Those that were never counted lead."""
    items, today = books.items, books.today
    counts = books.last_counts(items.keys)
    counted = {key: count.day for key, count in counts.items()}
    worth = {key: as_number(cells.get("price") or cells.get("unit_cost", "")) for key, cells in items.rows.items()}
    takings = {
        key: worth[key] * float(books.sales.of(key, counted.get(key, books.sales.first or today), today).sum())
        for key in items.keys
        if counted.get(key, 0) < today
    }
    by_takings = sorted(takings, key=lambda key: -takings[key])
    never = [Doubt(key, math.inf, None) for key in by_takings if key not in counted]
    ledgers = books.ledgers([key for key in by_takings if key in counted][:_MOST_JUDGED])
    judged = [_doubt(key, ledger, counts[key], worth[key]) for key, ledger in ledgers.items()]
    return never + sorted((each for each in judged if each.money), key=lambda each: -each.money)


def _doubt(key: str, ledger: Ledger, count: Count, worth: float) -> Doubt:
    counted = count.day
    sold = ledger.total("sold", counted)
    at_most = sum(units for units, _ in count.batches[key]) + ledger.column("came", counted)[0]
    on_that_day = max(float(ledger.column("sold", counted)[0] - at_most), 0.0)  # its difference has the count's too
    beyond_stock = on_that_day + max(ledger.total("difference", counted + 1), 0.0)
    astray = _SHARE_OF_SALES * abs(sold) + _SHARE_OF_STOCK_A_DAY * abs(ledger.total("closing", counted))
    return Doubt(key, worth * (astray + ledger.expired + beyond_stock), counted, sold, ledger.expired, beyond_stock)
