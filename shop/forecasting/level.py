"""The level of each item's sales: exponential means of several speeds, mixed as their own past errors suggest."""

import numpy as np

from ...arrays import Array
from .factors import TINY

_HALF_LIVES = np.array([2.5, 8, 25, 90, 365])
_KEPT = (0.5 ** (1 / _HALF_LIVES))[:, None]
_MOST_STRETCH = 3
"""Below one sale a day, chance outweighs change, and the half-lives grow with the root of the days between sales."""
_MIXES = np.array(
    [
        [0.55, 0.2, 0.25, 0.0, 0.0],
        [0.3, 0.2, 0.3, 0.2, 0.0],
        [0.1, 0.2, 0.35, 0.35, 0.0],
        [0.0, 0.05, 0.3, 0.4, 0.25],
        [0.0, 0.0, 0.05, 0.3, 0.65],
    ]
)
"""The rivals, from the quickest to the calmest: each is a weighted mean of the exponential means."""
_FIRST_ODDS = np.log([0.03, 0.1, 0.27, 0.4, 0.2])[:, None]
_ERRORS_KEPT = 0.98
_SHOP_WEEKS = 100
"""The shop's record of the rivals counts as at most so many weeks of an item's own."""
_FIRST_GUESS_DAYS = 7

# Page's CUSUM, in standard deviations: a day counts up to the first, less the second, and the third is a change.
_MOST_SURPRISE = 3.0
_USUAL_SURPRISE = 1.0
_CHANGE = 5.5

_UNLIKELY = 12.0
_FEWEST_EMPTY_DAYS = 3
"""A run of so many days without a sale is taken for an empty shelf, if its probability is below exp(−that)."""


class Level:
    """Each item's level, as of the last day that was added.

    `empty_days` counts its latest run without a sale, before which the level was the `rate_at_last_sale`.
    """

    def __init__(self, item_count: int) -> None:
        shape = (len(_HALF_LIVES), item_count)
        self._sold = np.zeros(shape)
        self._days = np.zeros(shape)  # each counts with its factors
        self._errors = np.zeros((len(_MIXES), item_count))
        self._weeks = np.zeros(item_count)
        self._weights = np.zeros(shape)
        self._weigh()
        self.value = np.zeros(item_count)

        # For a rise and for a fall: the CUSUM, and the sums since it left 0.
        self._surprise = np.zeros((2, item_count))
        self._sold_since = np.zeros((2, item_count))
        self._days_since = np.zeros((2, item_count))

        self._at_last_sale = (self._sold.copy(), self._days.copy())
        self.rate_at_last_sale = np.zeros(item_count)
        self._unlikeliness = np.zeros(item_count)
        self.empty_days = np.zeros(item_count, dtype=int)

    @property
    def rivals(self) -> Array:
        """The level under each of the mixes [mix, item]."""
        return _MIXES @ (self._sold / (self._days + TINY))

    @property
    def seems_empty(self) -> Array:
        """Mark the items whose latest run without a sale is too long for their rate."""
        return (self._unlikeliness > _UNLIKELY) & (self.empty_days >= _FEWEST_EMPTY_DAYS)

    def start_from(self, which: Array, guess: Array) -> None:
        """Let some new items start from a guess, which counts as a week of sales."""
        self._sold[:, which] = _FIRST_GUESS_DAYS * guess
        self._days[:, which] = _FIRST_GUESS_DAYS
        self.value = np.where(which, self._sold[0] / _FIRST_GUESS_DAYS, self.value)

    def add(self, sold: Array, factor: Array, weight: Array, dispersion: Array, is_own_day: bool) -> None:
        """Add a day's sales. `weight` is 0 where it says nothing. A day not its `own` is a share of a period."""
        counts = (weight > 0) & (factor > 0)
        sells = counts & (sold > 0)
        if is_own_day:
            self._forget_empty_run(sells)
        calm_level = self._sold[-1] / (self._days[-1] + TINY)
        pace = np.clip(np.sqrt(calm_level), 1 / _MOST_STRETCH, 1)
        kept = _KEPT ** (counts * pace)
        self._sold = kept * self._sold + counts * weight * sold
        self._days = kept * self._days + counts * weight * factor
        if is_own_day:
            self._follow_change(sold, factor, counts & (weight >= 1), dispersion)
        self.value = (self._weights * self._sold / (self._days + TINY)).sum(axis=0)
        if is_own_day:
            self._watch_empty_run(sells, counts & ~sells, factor, dispersion)

    def take_back(self, column: int, units: float, age: int) -> None:
        """Undo a sale of so many days ago."""
        self._sold[:, column] = np.maximum(self._sold[:, column] - units * _KEPT[:, 0] ** age, 0)
        self.value = (self._weights * self._sold / (self._days + TINY)).sum(axis=0)

    def judge_rivals(self, expected: Array, sold: Array, counts: Array) -> None:
        """Add a week for which the rivals `expected` [mix, item] some sales, where it `counts`."""
        scale = (expected.mean(axis=0) + sold + 1) ** 1.5
        self._errors = _ERRORS_KEPT * self._errors + counts * (expected - sold) ** 2 / scale
        self._weeks = _ERRORS_KEPT * self._weeks + counts
        self._weigh()

    def _weigh(self) -> None:
        """Weigh the rivals by their likelihood, tempered since their errors are far from normal."""
        relative = np.log((self._errors + TINY) / (self._errors.mean(axis=0) + TINY))
        others_weeks = self._weeks.sum() - self._weeks
        shop = (relative * self._weeks).sum(axis=1, keepdims=True) / (self._weeks.sum() + TINY)
        odds = _FIRST_ODDS - 0.35 * (self._weeks * relative + np.minimum(others_weeks, _SHOP_WEEKS) * shop)
        chances = np.exp(odds - odds.max(axis=0))
        self._weights = _MIXES.T @ (chances / chances.sum(axis=0))

    def _follow_change(self, sold: Array, factor: Array, counts: Array, dispersion: Array) -> None:
        """Start afresh where sales have lain far on one side of the level for days."""
        expected = self.value * factor
        surprise = np.clip((sold - expected) / np.sqrt(dispersion * expected + 0.5), -_MOST_SURPRISE, _MOST_SURPRISE)
        steps = np.where(counts, np.array([surprise, -surprise]) - _USUAL_SURPRISE, 0.0)
        self._surprise = np.maximum(self._surprise + steps, 0)
        goes_on = self._surprise > 0
        self._sold_since = goes_on * (self._sold_since + counts * sold)
        self._days_since = goes_on * (self._days_since + counts * factor)
        for side in np.flatnonzero((self._surprise > _CHANGE).any(axis=1)).tolist():
            changed = self._surprise[side] > _CHANGE
            old_level = self._sold[:, changed] / (self._days[:, changed] + TINY)
            self._sold[:, changed] = self._sold_since[side, changed] + 0.5 * old_level
            self._days[:, changed] = self._days_since[side, changed] + 0.5
            self._surprise[:, changed] = 0

    def _forget_empty_run(self, sells: Array) -> None:
        """Go back to the level of the last sale, where an item sells again after its shelf seemed empty."""
        is_back = sells & self.seems_empty
        if is_back.any():
            sold, days = self._at_last_sale
            self._sold[:, is_back] = 0.5 * sold[:, is_back]
            self._days[:, is_back] = 0.5 * days[:, is_back]
            self.value = np.where(is_back, self.rate_at_last_sale, self.value)
            self._surprise[:, is_back] = 0

    def _watch_empty_run(self, sells: Array, is_empty: Array, factor: Array, dispersion: Array) -> None:
        """Sum up −log P(no sale) under a negative binomial, since the last sale."""
        spread = np.maximum(dispersion, 1.001)
        step = self.rate_at_last_sale * factor * np.log(spread) / (spread - 1)
        self._unlikeliness = np.where(sells, 0.0, self._unlikeliness + is_empty * step)
        self.empty_days = np.where(sells, 0, self.empty_days + is_empty)
        self.rate_at_last_sale = np.where(sells, self.value, self.rate_at_last_sale)
        np.copyto(self._at_last_sale[0], self._sold, where=sells)
        np.copyto(self._at_last_sale[1], self._days, where=sells)
