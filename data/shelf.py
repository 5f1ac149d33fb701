"""A shelf of batches: how they are sold, how they age, and when they expire. Start at `run_day`.

What expires first is sold first (FEFO), but the share `freshest_first` of the customers take what expires last (LEFO).
A batch is on sale from its arrival until its last day. Each evening it loses the share that `loss_at` has for its age,
and on its last evening all that is left.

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
    """What becomes of a stock over some days."""

    unmet: float  # the sales that it cannot serve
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


def _lesser(one: Units, other: Units) -> Units:
    """Return the lesser of two numbers, or of each pair in arrays."""
    return (one > other) * other + (one <= other) * one


def take_freshest(
    day: int,
    wanted: Units,
    amounts: MutableSequence[Units],
    arrivals: Sequence[int],
    last_days: Sequence[int],
    lasting_until: int,
) -> Units:
    """Sell from the last batch backwards, of those that have arrived and last until a day. Return what is lacking."""
    for batch in range(len(amounts) - 1, -1, -1):
        if arrivals[batch] <= day and last_days[batch] >= lasting_until:
            taken = _lesser(amounts[batch], wanted)
            wanted = wanted - taken
            amounts[batch] = amounts[batch] - taken
    return wanted


def run_day(
    day: int,
    demand: Units,
    amounts: MutableSequence[Units],
    arrivals: Sequence[int],
    last_days: Sequence[int],
    loss_at: Losses,
    freshest_first: float,
) -> tuple[Units, Units, Units]:
    """Sell from the batches that have arrived, in their order, and age them. Their `amounts` are changed.

    Return the fields of a `Day`. A `demand` below 0 is a return, which goes to the first batch.
    """
    if freshest_first:
        picked = freshest_first * demand * (demand > 0)
        demand = demand - picked + take_freshest(day, picked, amounts, arrivals, last_days, day)
    left = 0.0
    spoiled = 0.0
    for batch in range(len(amounts)):
        if arrivals[batch] <= day <= last_days[batch]:
            amount = amounts[batch]
            taken = _lesser(amount, demand)
            demand = demand - taken
            amount = amount - taken
            spoiling = amount * spoiling_share(day, arrivals[batch], last_days[batch], loss_at)
            amounts[batch] = amount - spoiling
            left += amount
            spoiled += spoiling
    return demand, left, spoiled


DAY_FUNCTIONS = (run_day, take_freshest, spoiling_share, _lesser)
"""All that Numba must be given to compile `run_day`."""


class Shelf:
    """An item's `lots`, in stock or still to come, in the order in which they are sold."""

    def __init__(self, lots: Iterable[Lot] = (), loss_at: Losses = (), freshest_first: float = 0.0) -> None:
        self.lots = sorted(lots, key=lambda lot: (lot.last_day, lot.arrival))
        self.loss_at = loss_at
        self.freshest_first = freshest_first

    @property
    def units(self) -> Units:
        return sum(lot.units for lot in self.lots)

    def receive(self, *lots: Lot) -> None:
        self.lots = Shelf([*self.lots, *lots]).lots

    def run_day(self, day: int, demand: Units) -> Day:
        """Sell and age the lots, and drop those that are gone."""
        amounts, arrivals, last_days = self.columns(0)
        result = Day(*run_day(day, demand, amounts, arrivals, last_days, self.loss_at, self.freshest_first))
        kept = [(lot, units) for lot, units in zip(self.lots, amounts, strict=True) if _holds_any(units)]
        self.lots = [Lot(lot.last_day, lot.arrival, units, lot.guessed) for lot, units in kept if lot.last_day > day]
        return result

    def forward(self, today: int, sales: Sequence[float]) -> Forward:
        """Say what becomes of the lots under the `sales` from today on, and leave them as they are."""
        columns = self.columns(today)
        unmet = spoiled = left = last_night = 0.0
        runs_out = NEVER
        for day, units in enumerate(sales):
            spoiled += last_night
            if runs_out != NEVER and not any(columns[0]):
                return Forward(unmet + sum(sales[day:]), 0.0, spoiled, runs_out)
            lacking, left, last_night = run_day(day, units, *columns, self.loss_at, self.freshest_first)
            unmet += lacking
            if runs_out == NEVER and lacking > min(_NOTICEABLE * units, 0.5):
                runs_out = day
        return Forward(unmet, left, spoiled, runs_out)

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

    def columns(self, today: int) -> tuple[list[Units], list[int], list[int]]:
        """Return the amounts, the arrivals and the last days, which count from a day."""
        lots = self.lots
        return (
            [lot.units for lot in lots],
            [lot.arrival - today for lot in lots],
            [lot.last_day - today for lot in lots],
        )


def _holds_any(units: Units) -> bool:
    return bool(units.any() if hasattr(units, "any") else units)
