"""Sudden jumps and falls: the day from which an item's latest sales are unlike those before."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.sales import rate_while_selling
from .factors import TINY
from .tracker import Tracker

_OLDEST_DAYS = 42
_DAYS_BEFORE = 56
_FEWEST_DAYS_BEFORE = 14
"""A shift is at most so old, and is set against so many days before it, of which so many must have records."""
_LEAST_RATIO = 1.5
_LEAST_DEVIANCE = 12.0
"""It is at least of this size, and about 3.5 standard deviations beyond chance."""
_ROOM_ABOVE = 1.5
_DOUBT_AFTER_ONE_DAY = 0.2
"""After a fall, the level is at most so many times what its days with a sale show. At first the old one has a share."""
_LATE_DAYS = 14
_BEST_DAYS = 4
_FEWEST_SELLING_DAYS = 3


class Shift(NamedTuple):
    """The sales of a usual day `before` the last `days`, and `since`. The level is at most the `highest`."""

    days: int
    before: float
    since: float
    highest: float = math.inf


def shifts_of(tracker: Tracker) -> dict[int, Shift]:
    """Return the likeliest recent change point of each item that has one, by its column."""
    end = tracker.today - tracker.records.start
    recent = slice(max(end - _OLDEST_DAYS - _DAYS_BEFORE, 0), end)
    sold, factors = (each[recent][::-1].astype(float) for each in (tracker.sold, tracker.factors))
    if len(sold) <= _FEWEST_DAYS_BEFORE:
        return {}
    ages = np.arange(min(_OLDEST_DAYS, len(sold)))

    def sums(terms: Array) -> tuple[Array, Array]:
        """Sum some terms [day, item] since each possible change, and before it."""
        running = np.cumsum(terms, axis=0)
        return running[ages], running[np.minimum(ages + _DAYS_BEFORE, len(sold) - 1)] - running[ages]

    sold_since, sold_before = sums(sold)
    days_since, days_before = sums(factors)
    since = sold_since / (days_since + TINY)
    before = sold_before / (days_before + TINY)

    # The spread is that of the days before, since the change itself widens the tracker's.
    _, sold_squared = sums(sold**2)
    _, products = sums(sold * factors)
    _, factors_squared = sums(factors**2)
    squares = sold_squared - 2 * before * products + before**2 * factors_squared
    dispersion = np.maximum(tracker.records.period_days * squares / (sold_before + TINY), 1)
    pooled = (sold_since + sold_before) / (days_since + days_before + TINY) + TINY
    fit_since = sold_since * np.log(since / pooled + TINY)
    fit_before = sold_before * np.log(before / pooled + TINY)
    deviance = 2 * (fit_since + fit_before)
    is_large = np.maximum(since, before) > _LEAST_RATIO * np.minimum(since, before)
    counts = is_large & (days_before >= _FEWEST_DAYS_BEFORE) & (days_since > 0)
    is_beyond_chance = deviance > _LEAST_DEVIANCE * dispersion
    evidence = np.where(counts & is_beyond_chance, deviance, 0.0)

    shifts = {}
    for column, age in enumerate(evidence.argmax(axis=0).tolist()):
        if evidence[age, column]:
            shift = Shift(age + 1, float(before[age, column]), float(since[age, column]))
            shifts[column] = _with_highest(shift, sold[: age + 1, column], factors[: age + 1, column])
    return shifts


def _with_highest(shift: Shift, sold: Array, factors: Array) -> Shift:
    """Bound the level after a fall by its days with a sale, the latest first. On its first day it may have sold out."""
    selling_days = int((sold[:-1] > 0).sum())
    if shift.since > shift.before or not selling_days:
        return shift
    shown = max(shift.since, _level_while_selling(sold[:-1], factors[:-1]))
    doubt = _DOUBT_AFTER_ONE_DAY**selling_days
    return shift._replace(highest=_ROOM_ABOVE * ((1 - doubt) * shown + doubt * shift.before))


def best_of_late(tracker: Tracker, column: int, shift: Shift | None) -> float:
    """Return the highest level that an item's records suggest, or 0 if it has not sold for two weeks.

    That is of its best days in a row within those, or of the days with a sale in four weeks or since a `shift`.
    """
    end = tracker.today - tracker.records.start
    recent = slice(max(end - 2 * _LATE_DAYS, 0), end)
    sold, factors = (each[recent, column].astype(float) for each in (tracker.sold, tracker.factors))
    if not sold[-_LATE_DAYS:].any():
        return 0.0
    in_a_row = np.ones(min(_BEST_DAYS, len(sold)))
    best_sold, best_factors = (np.convolve(each[-_LATE_DAYS:], in_a_row, "valid") for each in (sold, factors))
    best = (best_sold / np.maximum(best_factors, len(in_a_row) / 2)).max()
    since = slice(-shift.days if shift else 0, None)
    is_shown = (sold[since] > 0).sum() >= _FEWEST_SELLING_DAYS
    return float(max(best, is_shown * _ROOM_ABOVE * _level_while_selling(sold[since], factors[since])))


def _level_while_selling(sold: Array, factors: Array) -> float:
    """Return the level that the days with a sale show, which no empty shelf explains."""
    sells = sold > 0
    return rate_while_selling(sold) / float(factors[sells].mean() + TINY) if sells.any() else 0.0
