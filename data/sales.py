"""An item's sales: those that were recorded, and those to expect. Days are the ordinals of dates."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array, group_starts

_BUSY = 10
"""A weekday on which the shop usually sells this much does not go without a sale by chance."""
_WIDEST_TABLE = 20_000


def weekday_of(day: Any) -> Any:
    return (day - 1) % 7


@dataclass(frozen=True)
class History:
    """The `units` of each day from an item's `first` sale to the records' end; NaN where the shop was shut for once."""

    first: int
    units: Array

    @property
    def end(self) -> int:
        """The day after the last."""
        return self.first + len(self.units)

    def before(self, day: int | None) -> "History":
        return self if day is None else History(self.first, self.units[: max(day - self.first, 0)])


def _shut(totals: Array) -> Array:
    """Days without any sale, on a weekday that was busy in the weeks before. No later day has a say."""
    shut = np.zeros(len(totals), dtype=bool)
    for day in np.flatnonzero(totals == 0).tolist():
        earlier = totals[day % 7 : day : 7][~shut[day % 7 : day : 7]][-8:]
        # A weekday that stays without sales for four weeks is closed for good, unless the whole shop was.
        for_good = shut[max(day - 21, 0) : day : 7].sum() == 3 and totals[day - 6 : day].any() and day >= 21
        shut[day] = len(earlier) > 0 and earlier[-1] > 0 and np.median(earlier) >= _BUSY and not for_good
    return shut


def _netted(units: Array) -> Array:
    """Returns beyond a day's sales are set against the following days."""
    return np.diff(np.maximum.accumulate(np.maximum(np.cumsum(units), 0)), prepend=0) if (units < 0).any() else units


def histories(count: int, owner: Array, day: Array, units: Array) -> Array:
    """For each of `count` items its `History`, or None. Lines with the `owner` -1 only show that the shop was open."""
    start, span = int(day.min()), int(np.ptp(day)) + 1
    shut, found = _shut(np.bincount(day - start, np.abs(units), span)), np.full(count, None)
    order = np.lexsort((units, owner))  # so that the sums do not depend on the order of the lines
    for lines in np.split(order, group_starts(owner[order] + 1)[1:]):
        if owner[lines[0]] >= 0:
            daily = np.bincount(day[lines] - start, units[lines], span)
            first = int(np.argmax(daily > 0))
            found[owner[lines[0]]] = History(start + first, np.where(shut[first:], np.nan, _netted(daily[first:])))
    return found


@dataclass(frozen=True)
class Sales:
    """A day's demand has this `mean` and `sd`; `weekdays` are the factors on the mean, from Monday.

    Where there are `weeks`, whole ones are drawn from those, and rounded to units if the records are `whole`.
    """

    mean: float
    sd: float
    weekdays: tuple[float, ...] = (1.0,) * 7
    weeks: Array | None = None
    whole: bool = False

    @property
    def patterned(self) -> bool:
        return len(set(self.weekdays)) > 1

    @property
    def daily(self) -> Array:
        return self.mean * np.array(self.weekdays)

    def scaled(self, factor: float) -> "Sales":
        weeks = None if self.weeks is None else self.weeks * factor
        return replace(self, mean=self.mean * factor, sd=self.sd * factor, weeks=weeks)

    def draw(self, rng: np.random.Generator, weeks: int) -> Array:
        """The demand of each day of some weeks, from a Monday."""
        if self.weeks is not None:
            order = rng.permuted(np.tile(np.arange(len(self.weeks)), (-(-weeks // len(self.weeks)), 1)), axis=1)
            days = self.weeks[order.ravel()[:weeks]].ravel()
            return np.floor(days + rng.random(len(days))) if self.whole else days
        if not self.patterned:
            return _days(rng, self.mean, self.sd**2, 7 * weeks)
        return np.column_stack(
            [_days(rng, self.mean * each, self.sd**2 * each, weeks) for each in self.weekdays]
        ).ravel()


def _days(rng: np.random.Generator, mean: float, variance: float, count: int) -> Array:
    """Negative binomial if the variance exceeds the mean, Poisson from 95 % of it, and else gamma.

    The draws are stratified, so that their mean is the true one and only their order is chance.
    """
    if variance <= 1e-18 * mean**2 or not mean:
        return np.full(count, mean)
    if variance < 0.95 * mean:
        days = rng.gamma(mean**2 / variance, variance / mean, count)
        return days * (mean / (days.mean() or mean))
    spread = max(variance / mean, 1 + 1e-9)
    size, top = mean / (spread - 1), mean + 12 * math.sqrt(variance) + 20 * spread
    if top > _WIDEST_TABLE:
        days = rng.poisson(rng.gamma(size, spread - 1, count)).astype(float)
        return np.round(days * (mean / (days.mean() or mean)))
    units = np.arange(1, int(top))
    logs = np.append(0, np.cumsum(np.log((units - 1 + size) / units * (1 - 1 / spread))))
    shares = np.cumsum(np.exp(logs - logs.max()))
    days = np.repeat(
        np.arange(len(shares), dtype=float), np.diff(np.round(count * shares / shares[-1]), prepend=0).astype(int)
    )
    return rng.permutation(days)
