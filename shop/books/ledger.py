"""An item's stock: its last count, plus deliveries, less sales and what expired.

A count is of the morning, before the day's sales.
"""

import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

from ...data.shelf import FOREVER, Lot, Shelf, last_day_of
from ...data.stock import Batch


class Movement(NamedTuple):
    """Units that were counted, or else delivered, at some `step` of a `day`."""

    day: int
    step: int
    is_count: bool
    units: float
    expires_on: int | None


@dataclass
class Ledger:
    """This morning's `batches`; the stock on each evening so far; and what was `sold` and `expired`."""

    batches: list[Batch] = field(default_factory=list)
    evenings: list[float] = field(default_factory=list)
    sold: float = 0.0
    expired: float = 0.0


def ledger_of(movements: list[Movement], sales: list[float], life: int | None, today: int) -> Ledger:
    """Run the days from the first of some sorted movements on. `sales` are of those days, until yesterday."""
    ledger = Ledger()
    shelf = Shelf()
    by_day = {day: list(own) for day, own in itertools.groupby(movements, lambda each: each.day)}
    for day, sold in enumerate([*sales, 0.0], movements[0].day):
        for _, together in itertools.groupby(by_day.get(day, ()), lambda each: each.step):
            shelf = _after(shelf, list(together), life or FOREVER, today)
        if day < today:
            ledger.expired += sum(lot.units for lot in shelf.lots if lot.last_day < day and lot.units > 0)
            shelf.lots = [lot for lot in shelf.lots if lot.units >= 0]  # a count below 0 holds for its morning only
            ledger.expired += shelf.run_day(day, sold).spoiled
            ledger.sold += sold
            ledger.evenings.append(shelf.units)
    for lot in shelf.lots:
        is_dated = lot.last_day < FOREVER and not lot.guessed
        ledger.batches.append(Batch(round(lot.units, 9), lot.last_day if is_dated else None))
    ledger.batches = ledger.batches or [Batch(0.0)]
    return ledger


def _after(shelf: Shelf, movements: list[Movement], life: int, today: int) -> Shelf:
    """Return the shelf after one delivery or one count."""
    day = movements[0].day
    dated = [Lot(each.expires_on, day, each.units) for each in movements if each.expires_on is not None]
    undated = sum(each.units for each in movements if each.expires_on is None)
    if not movements[0].is_count:
        return Shelf([*shelf.lots, *dated, *[Lot.fresh(day, life, undated)] * bool(undated)])

    # A count without a date keeps the ages that are known, from the youngest on. The rest came by yesterday.
    known = Shelf(lot for lot in shelf.lots if lot.units > 0)
    unknown = undated - min(known.units, max(undated, 0))
    known.take(max(known.units - undated, 0))
    found = Lot(max(last_day_of(day - 1, life), day), day, unknown, guessed=day == today)
    return Shelf([*dated, *known.lots, *[found] * bool(unknown)])
