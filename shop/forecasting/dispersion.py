"""How widely a day's sales spread about their forecast."""

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK
from .factors import TINY

_KEPT = 0.985
_LEAST = 0.05
_YOUNG_DAYS = 63


class Dispersion:
    """Each item's variance of a day over its mean. It starts as Poisson's, and old days fade.

    Its sums are kept by weekday, so that past days can be judged again by a pattern that was learnt after them.
    """

    def __init__(self, item_count: int) -> None:
        self._sold_squared, self._products, self._base_squared = np.zeros((3, DAYS_A_WEEK, item_count))
        self._squared_errors = np.zeros(item_count)
        self._means = np.zeros(item_count)

    def at(self, level: Array) -> Array:
        start = 2 * level + TINY
        return np.maximum((self._squared_errors + start) / (self._means + start), _LEAST)

    def add(self, weekday: int, sold: Array, base: Array, weekday_factor: Array) -> None:
        """Add a day. `base` is its forecast without the weekday's factor; it and `sold` are 0 if it does not count."""
        expected = base * weekday_factor
        self._squared_errors = _KEPT * self._squared_errors + (sold - expected) ** 2
        self._means = _KEPT * self._means + (expected + sold) / 2
        for sums, term in ((self._sold_squared, sold**2), (self._products, sold * base), (self._base_squared, base**2)):
            sums *= _KEPT
            sums[weekday] += term

    def judge_again(self, pattern: Array, days_seen: Array) -> None:
        """Take young items' errors about a `pattern` [weekday, item], allowing for its fit to the same days.

        A later change of the pattern is a real one, and says nothing about the days before it.
        """
        squares = self._sold_squared - 2 * pattern * self._products + pattern**2 * self._base_squared
        fitted = (DAYS_A_WEEK - 1) * (np.ptp(pattern, axis=0) > 0)
        again = squares.sum(axis=0) * (1 + fitted / np.maximum(days_seen - fitted, 2 * DAYS_A_WEEK))
        self._squared_errors = np.where(days_seen <= _YOUNG_DAYS, again, self._squared_errors)
