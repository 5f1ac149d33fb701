"""Factors on the level of sales, each learnt as what was sold over what was expected without it.

An item's own ratio counts as far as it is more than chance. For the rest, it takes its category's, and that the shop's.
Arrays are [item] or [key, item].
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array

TINY = 1e-9
_CHANCE_MARGIN = 1.5
"""Factors differ only as far as their variance exceeds so many times what chance gives."""
_UNSEEN_NOISE = 100
_SHARED_NOISE = 0.1
"""The standard deviation of what moves all items on one day, such as the weather."""
_WEEKS_KEPT = 0.96
LEAST_PATTERN_DAYS = 24
_NO_CHANCE = 8
"""A weekday without a sale, on which so many units were expected, is one on which the item does not sell."""
_LEAST_MONTH_DAYS = 90


def _towards(prior: Array | float, ratio: Array, noise: Array, variance: Array | float) -> Array:
    """Return the ratio, drawn towards a prior about which true factors have some `variance`."""
    return prior + variance / (variance + noise + TINY) * (ratio - prior)


def _beyond_chance(differences: Array, noise: Array) -> Array:
    """Estimate the variance of some factors [key, ...] from their estimates."""
    is_seen = noise < _UNSEEN_NOISE
    excess = np.where(is_seen, differences**2 - _CHANCE_MARGIN * noise, 0.0)
    return np.maximum(excess.sum(axis=0) / np.maximum(is_seen.sum(axis=0), 1), 0)


def pooled(
    sold: Array, expected: Array, days: Array, dispersion: Array, category: Array, variances: tuple[float, float] | None
) -> Array:
    """Return each item's factors [key, item], from its sums over `days` [key] and its variance over its mean.

    `variances` are those of the shop's factors about 1 and of an item's about those; None estimates them from the keys.
    """
    shop_expected = (expected / dispersion).sum(axis=1) + TINY
    shop_ratio = ((sold / dispersion).sum(axis=1) + TINY) / shop_expected
    shop_noise = np.minimum(1 / shop_expected + _SHARED_NOISE**2 / (days + TINY) * (len(dispersion) > 1), 1 / TINY)
    shop_variance = variances[0] if variances else _beyond_chance(shop_ratio - 1, shop_noise)
    prior = np.broadcast_to(_towards(1.0, shop_ratio, shop_noise, shop_variance)[:, None], sold.shape)
    if len(dispersion) == 1:
        return prior.copy()

    if category.any():
        group_sold, group_expected = (
            np.array([np.bincount(category, weights) for weights in sums / dispersion])[:, category] + TINY
            for sums in (sold, expected)
        )
        prior = _drawn(prior, group_sold / group_expected, 1 / group_expected, variances)
    return _drawn(prior, (sold + TINY) / (expected + TINY), dispersion / (expected + TINY), variances)


def _drawn(prior: Array, ratio: Array, noise: Array, variances: tuple[float, float] | None) -> Array:
    noise = np.minimum(noise * np.maximum(prior, 0.2), 1 / TINY)
    variance = variances[1] * np.maximum(prior, 0.5) ** 2 if variances else _beyond_chance(ratio - prior, noise)
    return _towards(prior, ratio, noise, variance)


class Weekdays:
    """The `factors` [weekday, item] of the weekdays. Each week is compared with its own mean, and old weeks fade."""

    def __init__(self, item_count: int, category: Array) -> None:
        self._category = category
        self._sold = np.zeros((7, item_count))
        self._expected = np.zeros((7, item_count))
        self._squares = np.zeros((7, item_count))
        self._days = np.zeros((7, item_count))
        self._days_seen = np.zeros(item_count)
        self.factors = np.ones((7, item_count))

    def learn(self, sold: Array, others: Array) -> None:
        """Add a week's sales [weekday, item], with the other factors on them, which are 0 on days that do not count."""
        week_level = sold.sum(axis=0) / np.maximum((others * self.factors).sum(axis=0), TINY)
        counts = (others > 0) & (week_level > 0) & ((others > 0).sum(axis=0) > 3)
        expected = np.where(counts, week_level * others, 0.0)
        sold = np.where(counts, sold, 0.0)
        self._sold = _WEEKS_KEPT * self._sold + sold
        self._expected = _WEEKS_KEPT * self._expected + expected
        self._squares = _WEEKS_KEPT * self._squares + sold**2 / (expected + TINY)
        self._days = _WEEKS_KEPT * self._days + counts
        self._days_seen += (others > 0).sum(axis=0)
        if self._days_seen.max() < LEAST_PATTERN_DAYS:
            return

        # Pearson's statistic about the item's own ratios, with one week's worth of Poisson's for a start.
        residual = (self._squares - self._sold**2 / (self._expected + TINY)).sum(axis=0)
        dispersion = np.maximum((residual + 1) / (6 / 7 * np.maximum(self._days.sum(axis=0) - 7, 0) + 1), 0.01)
        is_old = self._days_seen >= LEAST_PATTERN_DAYS  # a new item's first weeks may have had an empty shelf
        sold, expected = is_old * self._sold, is_old * self._expected
        factors = pooled(sold, expected, self._days.max(axis=1), dispersion, self._category, None)
        never_sells = (self._sold == 0) & (self._expected > _NO_CHANCE * np.maximum(dispersion, 1)) & (self._days > 2.5)
        factors = np.where(never_sells, 0.0, np.maximum(factors, 0.02))
        self.factors = factors / np.maximum(factors.mean(axis=0), TINY)


class MonthDays:
    """The `factors` [day of the month, item], such as those of pay days. Each day counts with its neighbours."""

    def __init__(self, item_count: int, category: Array) -> None:
        self._category = category
        self._sold = np.zeros((31, item_count))
        self._expected = np.zeros((31, item_count))
        self._days = np.zeros(31)
        self.factors = np.ones((31, item_count))

    def note(self, day_of_month: int, sold: Array, expected: Array) -> None:
        self._sold[day_of_month - 1] += sold
        self._expected[day_of_month - 1] += expected
        self._days[day_of_month - 1] += 1

    def learn(self, dispersion: Array) -> None:
        if self._days.sum() < _LEAST_MONTH_DAYS:
            return
        expected = self._expected * (self._sold.sum(axis=0) + TINY) / (self._expected.sum(axis=0) + TINY)
        sums = [
            each + np.roll(each, 1, axis=0) + np.roll(each, -1, axis=0) for each in (self._sold, expected, self._days)
        ]
        # Errors on neighbouring days go together, so they tell less than independent ones would.
        factors = pooled(sums[0], sums[1], sums[2] / 2, 2 * dispersion, self._category, None)
        self.factors = np.maximum(factors, 0.2)


@dataclass
class _Sums:
    sold: Array
    expected: Array
    factors: Array
    days: float = 0.0


class Named:
    """The factors of days that have a name. True ones have `variances`, as in `pooled`, and all lie in a `span`."""

    def __init__(
        self, item_count: int, category: Array, variances: tuple[float, float], span: tuple[float, float]
    ) -> None:
        self._span = span
        self._ones = np.ones(item_count)
        self._category = category
        self._variances = variances
        self._sums: dict[Hashable, _Sums] = {}

    def days_seen(self, name: Hashable) -> float:
        return self._sums[name].days if name in self._sums else 0.0

    def factors(self, name: Hashable) -> Array:
        return self._sums[name].factors if name in self._sums else self._ones

    def learn(self, name: Hashable, sold: Array, expected: Array, dispersion: Array) -> None:
        """Add one day. Both arrays are 0 for the items of which it says nothing."""
        if not expected.any():
            return
        sums = self._sums.setdefault(name, _Sums(0 * self._ones, 0 * self._ones, self._ones))
        sums.sold += sold
        sums.expected += expected
        sums.days += 1
        factors = pooled(
            sums.sold[None], sums.expected[None], np.array([sums.days]), dispersion, self._category, self._variances
        )
        sums.factors = np.clip(factors[0], *self._span)
