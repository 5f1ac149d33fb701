"""A shelf of batches: how they are sold, how they age, and when they expire. Start at `run_day`.

What expires first is sold first (FEFO). A batch is on sale from its arrival until its last day. Each evening it loses
the share that `loss_at` has for its age, and on its last evening all that is left.

The functions take lists of plain numbers, so that Numba can compile them into the simulation. Two other forms exist,
and tests tie each to this one: the queue of `runners/stochastic/kernel.py`, which is faster over many years, and the
coefficients of `formulations/dated/ageing.py`.
"""

from collections.abc import Iterable, MutableSequence, Sequence
from typing import Any, NamedTuple

FOREVER = 1 << 40
"""The shelf life, in days, of an item that has none."""
NEVER = -1
"""In place of the day on which stock runs out, if it lasts."""
_NOTICEABLE = 0.25
"""Stock has run out on a day on which it lacks this share of the sales, or half a unit."""

Units = Any
"""A number of units; or an array of them, for many runs at once."""
Losses = Any
"""The share of a batch that decays over each day of its age, as a list or an array; empty without decay."""


class Lot(NamedTuple):
    """A batch that is on sale from its `arrival` until its `last_day`. That is `guessed` if no date was given."""

    last_day: int
    arrival: int
    units: Units
    guessed: bool = False

    @classmethod
    def fresh(cls, arrival: int, life: int, units: Units, guessed: bool = False) -> "Lot":
        """Return a batch that has its whole shelf life before it."""
        return cls(last_day_of(arrival, life), arrival, units, guessed)

    def counted_from(self, today: int) -> "Lot":
        return Lot(self.last_day - today, self.arrival - today, self.units, self.guessed)


class Day(NamedTuple):
    """The demand that is `unmet`, the stock that is `left` after the sales, and what has `spoiled` of that by night."""

    unmet: Units
    left: Units
    spoiled: Units


class Forward(NamedTuple):
    """What becomes of a stock until the end of the days that an order covers."""

    unmet_before: float  # the sales that it cannot serve before those days
    unmet: float  # and during them
    left: float  # after the sales of the last
    spoiled: float  # before the last evening
    runs_out: int  # the first day on which it falls noticeably short, or `NEVER`


def last_day_of(arrival: Any, life: int) -> Any:
    """Return the last day on sale of what arrives fresh on a day, or on each of an array of days. That day counts."""
    return arrival + life - 1


def spoiling_share(day: int, arrival: int, last_day: int, loss_at: Losses) -> float:
    """Return the share of a batch that is lost on the evening of a day. Beyond `loss_at`, its last share goes on."""
    if day >= last_day:
        return 1.0
    return loss_at[min(day - arrival, len(loss_at) - 1)] if len(loss_at) else 0.0


def run_day(
    day: int,
    demand: Units,
    amounts: MutableSequence[Units],
    arrivals: Sequence[int],
    last_days: Sequence[int],
    loss_at: Losses,
) -> tuple[Units, Units, Units]:
    """Sell from the batches that have arrived, in their order, and age them. Their `amounts` are changed.

    Return the fields of a `Day`. A `demand` below 0 is a return, which goes to the first batch.
    """
    left = 0.0
    spoiled = 0.0
    for batch in range(len(amounts)):
        if arrivals[batch] <= day <= last_days[batch]:
            amount = amounts[batch]
            taken = (amount > demand) * demand + (amount <= demand) * amount  # the lesser, of numbers or of arrays
            demand = demand - taken
            amount = amount - taken
            spoiling = amount * spoiling_share(day, arrivals[batch], last_days[batch], loss_at)
            amounts[batch] = amount - spoiling
            left += amount
            spoiled += spoiling
    return demand, left, spoiled


def run_forward(
    sales: Sequence[float],
    first_covered: int,
    amounts: MutableSequence[float],
    arrivals: Sequence[int],
    last_days: Sequence[int],
    loss_at: Losses,
) -> Forward:
    """Run each day that has `sales`. Days count from today, and an order would cover those from `first_covered` on."""
    unmet_before = 0.0
    unmet = 0.0
    spoiled = 0.0
    runs_out = NEVER
    left = 0.0
    last_night = 0.0
    for day in range(len(sales)):
        spoiled += last_night
        lacking, left, last_night = run_day(day, sales[day], amounts, arrivals, last_days, loss_at)
        if day < first_covered:
            unmet_before += lacking
        else:
            unmet += lacking
        if runs_out == NEVER and lacking > min(_NOTICEABLE * sales[day], 0.5):
            runs_out = day
    return Forward(unmet_before, unmet, left, spoiled, runs_out)


def missing_units(forward: Forward, safety: float, made_up: float) -> float:
    """Return what an order must bring, so that the covered days are served and the `safety` is left; or the surplus.

    The share `made_up` of what is unmet before them is ordered too.
    """
    left = forward.left
    if forward.unmet > 0:
        left = min(left, max(safety, 0.0))  # what comes after a gap cannot fill it
    return made_up * forward.unmet_before + forward.unmet + safety - left


class Shelf:
    """An item's `lots`, in stock or still to come, in the order in which they are sold."""

    def __init__(self, lots: Iterable[Lot] = (), loss_at: Losses = ()) -> None:
        self.lots = sorted(lots, key=lambda lot: (lot.last_day, lot.arrival))
        self.loss_at = loss_at

    @property
    def units(self) -> Units:
        return sum(lot.units for lot in self.lots)

    def receive(self, *lots: Lot) -> None:
        self.lots = Shelf([*self.lots, *lots]).lots

    def run_day(self, day: int, demand: Units) -> Day:
        """Sell and age the lots, and drop those that are gone."""
        amounts, arrivals, last_days = self._columns(0)
        result = Day(*run_day(day, demand, amounts, arrivals, last_days, self.loss_at))
        kept = [(lot, units) for lot, units in zip(self.lots, amounts, strict=True) if _holds_any(units)]
        self.lots = [Lot(lot.last_day, lot.arrival, units, lot.guessed) for lot, units in kept if lot.last_day > day]
        return result

    def forward(self, today: int, sales: Sequence[float], first_covered: int) -> Forward:
        """Say what becomes of the lots under the `sales` from today on, and leave them as they are."""
        return run_forward(sales, first_covered - today, *self._columns(today), self.loss_at)

    def take(self, units: float) -> float:
        """Take units from the first lots, as a sale would but with no day passing. Return how many were not there."""
        remaining = []
        for lot in self.lots:
            taken = min(units, lot.units)
            units -= taken
            if taken < lot.units:
                remaining.append(lot._replace(units=lot.units - taken) if taken else lot)
        self.lots = remaining
        return units

    def _columns(self, today: int) -> tuple[list[Units], list[int], list[int]]:
        lots = self.lots
        return (
            [lot.units for lot in lots],
            [lot.arrival - today for lot in lots],
            [lot.last_day - today for lot in lots],
        )


def _holds_any(units: Units) -> bool:
    return bool(units.any() if hasattr(units, "any") else units)
