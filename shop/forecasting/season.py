"""The season: how sales went on from this day's level in earlier years.

The whole shop's course, and each item's own beside it, count as far as they have proved true since.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .factors import TINY

YEAR = 364
"""Days, so that weekdays meet."""
_MOST_YEARS = 3
_HALF_WIDTH = 6
_WINDOW = _HALF_WIDTH + 1.0 - np.abs(np.arange(-_HALF_WIDTH, _HALF_WIDTH + 1))
_SETTLED_DAYS = 21
"""An item's level is compared with only once it has so many days behind it."""
_MOST_CHANGE = np.log(4)
_FIRST_TRUST = np.array([0.7, 0.25])
_FIRST_EVIDENCE = np.array([0.1, 0.3])
"""For the shop's course and an item's own: the share that is believed at first, and what that belief weighs."""


class Course(NamedTuple):
    """The logarithms of the changes to some coming days: the `shop`'s [day], and each item's `own` beside it."""

    shop: Array
    own: Array


class Season:
    """Keeps each past day's level, and the sales around it without their factors. Days count from the first record."""

    def __init__(self, day_count: int, item_count: int, category: Array) -> None:
        shape = (day_count if day_count > YEAR - _SETTLED_DAYS else 0, item_count)
        self._category = category
        self._levels = np.full(shape, np.nan, dtype=np.float32)
        self._smooth = np.full(shape, np.nan, dtype=np.float32)
        self._products = np.zeros(2)
        self._squares = np.zeros(2)

    def note(self, day: int, level: Array, days_seen: Array, sold: Array, factors: Array) -> None:
        """Note the level after a day. `sold` and `factors` [day, item] are those of all days, and 0 where unknown."""
        if not len(self._levels):
            return
        self._levels[day] = np.where(days_seen >= _SETTLED_DAYS, level, np.nan)
        if day >= 2 * _HALF_WIDTH:
            around = slice(day - 2 * _HALF_WIDTH, day + 1)
            weight = _WINDOW @ factors[around]
            smooth = _WINDOW @ sold[around] / (weight + TINY)
            self._smooth[day - _HALF_WIDTH] = np.where(weight > _WINDOW.sum() / 3, smooth, np.nan)

    def course(self, today: int, ahead: Array, dispersion: Array) -> Course:
        """Return the changes from the level on the eve of `today` to some days `ahead`, over the earlier years."""
        item_count = self._levels.shape[1]
        shop = np.zeros(len(ahead))
        own = np.zeros((len(ahead), item_count))
        years = np.zeros(len(ahead))
        for back in range(YEAR, min(today, _MOST_YEARS * YEAR + 1), YEAR):
            level = self._levels[today - 1 - back]
            then = np.minimum(today + ahead - back, today - 1)
            smooth = self._smooth[then]
            is_known = (smooth >= 0) & (level > 0) & (then < today - _HALF_WIDTH)[:, None]
            level = np.where(is_known, level, 0.0)
            smooth = np.where(is_known, smooth, 0.0)

            noise = dispersion / 3 + 0.3  # so much more on both sides keeps chance from making a season
            weight = 1 / np.sqrt(level.max(axis=0) + noise) / np.sqrt(dispersion)
            pooled_noise = np.sqrt((is_known * (weight * noise) ** 2).sum(axis=1)) * 3 + TINY
            shop_change = ((smooth @ weight) + pooled_noise) / ((level @ weight) + pooled_noise)
            level = level * shop_change[:, None]
            own += np.log((smooth + noise) / (level + noise))
            if self._category.any():
                own += self._of_categories(smooth * weight, level * weight, pooled_noise)
            shop += np.log(shop_change)
            years += is_known.any(axis=1)
        years = np.maximum(years, 1)
        return Course(shop / years, np.clip(own / years[:, None], -1, 1))

    def _of_categories(self, smooth: Array, level: Array, noise: Array) -> Array:
        """Return each item's category's change beside the shop's [day, item]."""
        sums = [
            np.array([np.bincount(self._category, day) for day in each]) + noise[:, None] for each in (smooth, level)
        ]
        return np.log(sums[0] / sums[1])[:, self._category]

    def factors(self, course: Course) -> Array:
        """Return the factors [day, item] of a course, as far as it is believed."""
        trust = np.clip((self._products + _FIRST_TRUST * _FIRST_EVIDENCE) / (self._squares + _FIRST_EVIDENCE), 0, 1)
        return np.exp(np.clip(trust[0] * course.shop[:, None] + trust[1] * course.own, -_MOST_CHANGE, _MOST_CHANGE))

    def judge(self, course: Course, expected: Array, sold: Array, dispersion: Array) -> None:
        """Compare a week's course with what came. `expected` and `sold` [item] are without the season."""
        weight = 1 / np.sqrt((expected + 1) * dispersion) * (expected > 0)
        if not course.shop.any() or not (weight @ sold > 0):
            return
        shop_change = (weight @ sold) / (weight @ expected)
        shop_course = course.shop.mean()
        own_course = course.own.mean(axis=0)
        own_change = np.log((sold + dispersion) / (expected * shop_change + dispersion))
        share = expected / (expected + 10 * dispersion) / np.sqrt(len(sold))
        self._products += [shop_course * np.log(shop_change), share @ (own_course * own_change)]
        self._squares += [shop_course**2, share @ own_course**2]
