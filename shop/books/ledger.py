"""An item's stock from day to day: opening + came − sold − thrown away ± differences = closing.

On each day the deliveries come first, then the counts and the waste as they were entered, and then the sales. What
expires by the books counts as thrown away on that evening, until the buyer says otherwise. The stock does not go below
0: what is sold beyond it is a difference, as is what a count finds more or less.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, MutableSequence, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...data.shelf import DAY_FUNCTIONS, FOREVER, run_day
from ...data.stock import Batch
from ...solver.loading import machine_code

CAME, COUNTED, COUNTED_BATCH, THROWN, SETTLED = range(5)
"""The kinds of movement. `SETTLED` is waste of which the buyer says that no more had expired."""
COLUMNS = ("came", "sold", "thrown", "difference", "closing")
_CAME, _SOLD, _THROWN, _DIFFERENCE, _CLOSING = range(5)
_TINY = 1e-9
_DECIMALS_SHOWN = 2

Movement = tuple[int, int, float, int]
"""Its day, its kind, its units, and their last day. Units that are found have that too."""


class Period(NamedTuple):
    """The stock from the morning of the `first` day to the evening of the `last`. Its rounded terms add up."""

    first: int
    last: int
    opening: float
    came: float
    sold: float
    thrown: float
    difference: float
    closing: float


class Ledger(NamedTuple):
    """An item's `days` [day, column] from the `first` until today, whose sales are not in yet; and today's `batches`.

    The units in `expired` have been thrown away by the books, and the buyer has not confirmed that.
    """

    first: int
    days: Array
    batches: list[Batch]
    expired: float

    @property
    def stock(self) -> float:
        return float(self.days[-1, _CLOSING])

    def column(self, name: str, since: int = 0) -> Array:
        return self.days[max(since - self.first, 0) :, COLUMNS.index(name)]

    def total(self, name: str, since: int = 0) -> float:
        return round(float(self.column(name, since).sum()), 6)

    def periods(self, starts: Iterable[int]) -> list[Period]:
        """Return the periods that begin on some rising days, the latest first. That one ends today."""
        places = list(dict.fromkeys(max(day - self.first, 0) for day in starts))
        periods = []
        for start, end in itertools.pairwise([*places, len(self.days)]):
            opening = round(float(self.days[start - 1, _CLOSING]), _DECIMALS_SHOWN) if start else 0.0
            closing = round(float(self.days[end - 1, _CLOSING]), _DECIMALS_SHOWN)
            came, sold, thrown = self.days[start:end, :_DIFFERENCE].sum(axis=0).round(_DECIMALS_SHOWN).tolist()
            difference = round(closing - (opening + came - sold - thrown), _DECIMALS_SHOWN)
            days = (self.first + start, self.first + end - 1)
            periods.append(Period(*days, opening, came, sold, thrown, difference, closing))
        return periods[::-1]


def ledger_of(
    movements: Sequence[Movement],
    sales: Array,
    today: int,
    compiled: bool = False,
    freshest_first: Iterable[tuple[int, float]] = (),
) -> Ledger:
    """Run the days from the first of some sorted movements on. `sales` are of those days, until yesterday.

    `freshest_first` has the rising days from which another share of the customers took the youngest units.
    """
    days = np.zeros((len(sales) + 1, len(COLUMNS)))
    picking = np.zeros(len(days))
    for since, share in freshest_first:
        picking[max(since - movements[0][0], 0) :] = share
    if compiled:
        table = np.array(movements, dtype=float)
        amounts, last_days, expired = _compiled()(table, np.append(sales, 0), picking, days)
    else:
        amounts, last_days, expired = _run(movements, [*sales.tolist(), 0.0], picking.tolist(), days)
    batches = [
        Batch(round(units, 9), last_day if last_day < FOREVER else None)
        for units, last_day in zip(amounts, last_days, strict=True)
        if abs(units) > _TINY
    ]
    return Ledger(today - len(sales), days.round(9), batches or [Batch(0.0)], round(expired, 6))


@functools.cache
def _compiled() -> Callable[..., Any]:
    return machine_code(_run, _put, _take, _move, *DAY_FUNCTIONS)


def _run(movements: Any, sales: Any, picking: Any, days: Array) -> tuple[list[float], list[int], float]:
    """Fill in the `days`. Return the last batches, by their last days, and what has expired unconfirmed."""
    amounts = [0.0]  # Numba needs an entry to know the lists' types
    last_days = [0]
    arrivals = [0]
    no_decay = amounts[:0]
    expired = 0.0
    done = 0
    for place in range(len(sales)):
        day = int(movements[0][0]) + place
        while done < len(movements) and movements[done][0] == day:
            _, kind, units, last_day = movements[done]
            expired = _move(int(kind), units, int(last_day), expired, amounts, last_days, days[place])
            done += 1
        if place < len(sales) - 1:
            while len(arrivals) < len(amounts):
                arrivals.append(0)
            for batch in range(len(amounts)):
                if amounts[batch] < 0 or (amounts[batch] and last_days[batch] < day):  # as a count may have it
                    days[place, _DIFFERENCE if amounts[batch] < 0 else _THROWN] += abs(amounts[batch])
                    amounts[batch] = 0.0
            sold = sales[place]
            lacking, _, spoiled = run_day(day, sold, amounts, arrivals, last_days, no_decay, picking[place])
            if lacking < 0:  # a refund, with no batch to go back to
                _put(-lacking, FOREVER, amounts, last_days)
            days[place, _SOLD] = sold
            days[place, _THROWN] += spoiled
            days[place, _DIFFERENCE] += max(lacking, 0.0)
            expired += spoiled
            while len(amounts) and amounts[0] <= _TINY:
                amounts.pop(0)
                last_days.pop(0)
        days[place, _CLOSING] = sum(amounts)
    return amounts, last_days, expired


def _move(
    kind: int, units: float, last_day: int, expired: float, amounts: list[float], last_days: list[int], row: Array
) -> float:
    """Put one movement on the shelf and into its day's `row`. Return what has then expired unconfirmed."""
    if kind in (CAME, COUNTED_BATCH):
        row[_CAME if kind == CAME else _DIFFERENCE] += units
        _put(units, last_day, amounts, last_days)
        return expired
    if kind == COUNTED:  # it keeps the ages that are known, from the youngest on
        more = units - sum(amounts)
        row[_DIFFERENCE] += more
        found = more if more > 0 else -_take(-more, amounts)
        _put(found, last_day, amounts, last_days)
        return 0.0
    beyond = units - expired
    if beyond >= 0:
        row[_THROWN] += beyond
        row[_DIFFERENCE] += _take(beyond, amounts)
    elif kind == SETTLED:
        row[_THROWN] += beyond
        _put(-beyond, last_day, amounts, last_days)
    return -beyond if beyond < 0 and kind == THROWN else 0.0


def _put(units: float, last_day: int, amounts: list[float], last_days: list[int]) -> None:
    place = len(last_days)
    while place and last_days[place - 1] > last_day:
        place -= 1
    if place and last_days[place - 1] == last_day:
        amounts[place - 1] += units
    elif units:
        amounts.insert(place, units)
        last_days.insert(place, last_day)


def _take(units: float, amounts: MutableSequence[float]) -> float:
    """Take units from the oldest batches, and return how many were not there."""
    for batch in range(len(amounts)):
        taken = min(units, amounts[batch])
        amounts[batch] -= taken
        units -= taken
    return units
