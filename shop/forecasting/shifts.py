"""Sudden jumps and falls: the day from which an item's latest sales are unlike those before."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .factors import TINY
from .tracker import Tracker

_OLDEST_DAYS = 42
_DAYS_BEFORE = 56
_FEWEST_DAYS_BEFORE = 14
"""A shift is at most so old, and is set against so many days before it, of which so many must have records."""
_LEAST_RATIO = 1.5
_LEAST_DEVIANCE = 12.0
"""It is at least of this size, and about 3.5 standard deviations beyond chance."""


class Shift(NamedTuple):
    """The sales of a usual day `before` the last `days`, and `since`."""

    days: int
    before: float
    since: float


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

    likeliest = evidence.argmax(axis=0).tolist()
    return {
        column: Shift(age + 1, float(before[age, column]), float(since[age, column]))
        for column, age in enumerate(likeliest)
        if evidence[age, column]
    }
