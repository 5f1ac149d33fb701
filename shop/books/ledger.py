"""An item's stock: its last count, plus deliveries, less sales and what expired.

A count is of the morning, before the day's sales. What expires first is sold first.
"""

import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ...data.stock import Batch


class Movement(NamedTuple):
    """Units that were counted, or else delivered, at some `step` of a `day`."""

    day: int
    step: int
    is_count: bool
    units: float
    expires_on: int | None


@dataclass(order=True)
class _Lot:
    last_day: float
    units: float = field(compare=False)
    found_on: int | None = field(default=None, compare=False)
    """The day of the count that found it, if its age is only guessed."""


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
    lots: list[_Lot] = []
    by_day = {day: list(own) for day, own in itertools.groupby(movements, lambda each: each.day)}
    for day, sold in enumerate([*sales, 0.0], movements[0].day):
        for _, together in itertools.groupby(by_day.get(day, ()), lambda each: each.step):
            lots = _after(lots, list(together), life)
        if day < today:
            _sell(lots, sold)
            ledger.sold += sold
            ledger.expired += sum(lot.units for lot in lots if lot.last_day <= day and lot.units > 0)
            lots = [lot for lot in lots if lot.last_day > day and lot.units > 0]
            ledger.evenings.append(sum(lot.units for lot in lots))
    for lot in lots:
        is_dated = math.isfinite(lot.last_day) and lot.found_on != today
        ledger.batches.append(Batch(round(lot.units, 9), int(lot.last_day) if is_dated else None))
    ledger.batches = ledger.batches or [Batch(0.0)]
    return ledger


def _after(lots: list[_Lot], movements: list[Movement], life: int | None) -> list[_Lot]:
    day = movements[0].day
    fresh = day + life - 1 if life else math.inf
    dated = [_Lot(each.expires_on, each.units) for each in movements if each.expires_on is not None]
    undated = sum(each.units for each in movements if each.expires_on is None)
    if not movements[0].is_count:
        return sorted([*lots, *dated, *[_Lot(fresh, undated)] * bool(undated)])

    # A count without a date keeps the ages that are known, from the youngest on. The rest came by yesterday.
    kept = []
    for lot in reversed(lots):
        units = min(lot.units, undated)
        if units > 0:
            kept.append(_Lot(lot.last_day, units, lot.found_on))
            undated -= units
    return sorted([*dated, *kept, *[_Lot(max(fresh - 1, day), undated, found_on=day)] * bool(undated)])


def _sell(lots: list[_Lot], units: float) -> None:
    """Take units from the first lots. A return goes to the first too."""
    for lot in lots:
        taken = min(units, max(lot.units, 0))
        lot.units -= taken
        units -= taken
