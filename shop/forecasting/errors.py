"""What a tracker's past forecasts show of its errors: how sales spread about a forecast, and within which range."""

import functools
import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK
from .factors import TINY
from .tracker import WEEKS_JUDGED, Tracker

POWER = 0.75
"""Errors grow with the forecast to this power: faster than chance alone, since the level itself may be off."""
RANGE = (0.1, 0.9)
_MOST_WEEKS = 52
_LEAST_WEEKS = 10
"""With fewer past weeks than this, days are drawn independently."""
_LEAST_ERRORS = 40
"""With fewer past errors than this in the whole shop, a range is the normal one."""
_SHOP_SCALE_WEEKS = 4
_ITEMS_ALIKE = 40
_ALIKE_WEEKS = 15
_SLOW = 3.0
"""Below this many units a day, a past week is scaled as a whole, which keeps its days without sales."""


class PastWeeks(NamedTuple):
    """What was `expected` and what was `sold` [week, weekday, item]; both NaN on days that do not count."""

    expected: Array
    sold: Array


class Spread(NamedTuple):
    """Each item's standard deviation of a day, and its `weeks` [week, weekday, item] as they might come now, or NaN."""

    sd: Array
    weeks: Array


class Errors:
    """The errors of a tracker as it stands."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._past: dict[int, PastWeeks] = {}

    def past_weeks(self, weeks_ahead: int) -> PastWeeks:
        """Return the last year's weeks, each with the forecast of so many weeks before its Monday."""
        if weeks_ahead not in self._past:
            tracker = self._tracker
            shift = DAYS_A_WEEK * weeks_ahead
            mondays = [day for day in tracker.mondays if day + shift + DAYS_A_WEEK <= tracker.today][-_MOST_WEEKS:]
            shape = (len(mondays), DAYS_A_WEEK, tracker.records.item_count)
            expected = np.array([tracker.mondays[day][shift : shift + DAYS_A_WEEK] for day in mondays]).reshape(shape)
            places = np.array(mondays, dtype=int)[:, None] + shift - tracker.records.start + np.arange(DAYS_A_WEEK)
            sold = tracker.sold[places]
            counts = ((tracker.factors[places] > 0) | (sold > 0)) & ~np.isnan(expected)
            self._past[weeks_ahead] = PastWeeks(np.where(counts, expected, np.nan), np.where(counts, sold, np.nan))
        return self._past[weeks_ahead]

    def spread(self, usual: Array) -> Spread:
        """Return the spread about some `usual` sales [weekday, item]. A long lead time meets older forecasts."""
        tracker = self._tracker
        weeks_ahead = np.minimum((tracker.records.leads + 3) // DAYS_A_WEEK, WEEKS_JUDGED - 1).astype(int)
        weeks = np.full((len(self.past_weeks(0).sold), *usual.shape), np.nan, dtype=np.float32)
        for ahead in np.unique(weeks_ahead).tolist():
            own = weeks_ahead == ahead
            expected, sold = (each[:, :, own] for each in self.past_weeks(ahead))
            if tracker.records.period_days == DAYS_A_WEEK:
                weeks[:, :, own] = _from_pooled_errors(PastWeeks(expected, sold), usual[:, own], len(weeks))
            else:
                weeks[: len(sold), :, own] = _as_now(PastWeeks(expected, sold), usual[:, own])

        week_counts = (~np.isnan(weeks[:, 0])).sum(axis=0)
        from_weeks = np.sqrt(np.nansum((weeks - usual) ** 2, axis=(0, 1)) / np.maximum(DAYS_A_WEEK * week_counts, 1))
        has_weeks = week_counts >= _LEAST_WEEKS
        weeks[:, :, ~has_weeks] = np.nan
        # The level is itself an estimate, from these few days.
        dispersion = tracker.dispersion * (1 + DAYS_A_WEEK / np.maximum(tracker.days_seen, DAYS_A_WEEK))
        period_days = tracker.records.period_days
        if period_days > 1:  # whose days are alike: the spread is that of independent ones
            from_weeks = np.maximum(np.sqrt(period_days) * from_weeks, np.sqrt(usual.mean(axis=0)))
            dispersion = np.maximum(period_days * dispersion, 1)
        if period_days > DAYS_A_WEEK:
            weeks[:] = np.nan
        return Spread(np.where(has_weeks, from_weeks, np.sqrt(dispersion * usual.mean(axis=0))), weeks)

    @functools.cached_property
    def plain_is_better(self) -> bool:
        """Say whether the eight-week weekday means did better on the shop's last half year."""
        tracker = self._tracker
        expected, sold = (each[-_MOST_WEEKS // 2 :] for each in self.past_weeks(0))
        mondays = [day for day in tracker.mondays if day + DAYS_A_WEEK <= tracker.today][-len(sold) :]
        if (~np.isnan(sold)).any(axis=(1, 2)).sum() < _LEAST_WEEKS:
            return False
        plain = np.array([tracker.plain_means[day] for day in mondays])
        scale = (expected + plain) / 2 + 1
        return bool(np.nansum((plain - sold) ** 2 / scale) < np.nansum((expected - sold) ** 2 / scale))

    def range_of(self, forecast: Array, weeks_ahead: int, day_count: int, sd: Array) -> tuple[Array, Array]:
        """Return the 80 % range about a `forecast` [..., item] of the sum of one day, a week or four.

        It is that of the whole shop's past errors, each measured against its item's usual error.
        """
        last_week_judged = WEEKS_JUDGED - math.ceil(day_count / DAYS_A_WEEK)
        expected, sold = self._past_sums(min(weeks_ahead, last_week_judged), day_count)
        errors = _relative(sold, expected)
        counts = (~np.isnan(errors)).sum(axis=0)
        if counts.sum() < _LEAST_ERRORS * max(day_count // DAYS_A_WEEK, 1):
            margin = NormalDist().inv_cdf(RANGE[1]) * sd * np.sqrt(day_count * (1 + day_count / 56))
            return np.maximum(forecast - margin, 0), np.where(forecast > 0, forecast + margin, 0)
        usual = _usual_size(errors, _SHOP_SCALE_WEEKS)
        low, high = np.nanquantile(errors / usual, RANGE)
        further = np.sqrt(1 + max(weeks_ahead - last_week_judged, 0) / WEEKS_JUDGED)
        scale = usual * (forecast + 1) ** POWER * further * (forecast > 0)
        return np.maximum(forecast + min(low, 0) * scale, 0), forecast + max(high, 0) * scale

    def _past_sums(self, weeks_ahead: int, day_count: int) -> PastWeeks:
        """Return the expected and the sold [case, item] over past spans of one day, a week or four."""
        if day_count == 1:
            expected, sold = self.past_weeks(weeks_ahead)
            return PastWeeks(*(each.reshape(-1, each.shape[-1]) for each in (expected, sold)))
        tracker = self._tracker
        shift = DAYS_A_WEEK * weeks_ahead
        mondays = [day for day in tracker.mondays if day + shift + day_count <= tracker.today][-_MOST_WEEKS:]
        sums = np.full((2, len(mondays), tracker.records.item_count), np.nan)
        for case, day in enumerate(mondays):
            first = day + shift - tracker.records.start
            sold = tracker.records.units[first : first + day_count]
            expected = np.where(np.isnan(sold), 0, tracker.mondays[day][shift : shift + day_count]).sum(axis=0)
            is_known = 2 * np.isnan(sold).sum(axis=0) < day_count
            sums[:, case] = np.where(is_known, [expected, np.nansum(sold, axis=0)], np.nan)
        return PastWeeks(*sums)


def _relative(sold: Array, expected: Array) -> Array:
    return (sold - expected) / (expected + 1) ** POWER


def _usual_size(errors: Array, others_weight: float) -> Array:
    """Return each item's mean size of some errors [case, item]. That of all counts as so many cases of its own."""
    counts = (~np.isnan(errors)).sum(axis=0)
    sizes = np.nansum(np.abs(errors), axis=0)
    return (sizes + others_weight * sizes.sum() / max(counts.sum(), 1)) / (counts + others_weight) + TINY


def _from_pooled_errors(past: PastWeeks, usual: Array, week_count: int) -> Array:
    """Return weeks as they might come now, from weekly records. A year of them says little of how errors are shaped.

    So the shape is that of the items that sell about as much, and only the size is an item's own.
    """
    errors = _relative(past.sold.sum(axis=1), past.expected.sum(axis=1))
    a_week = usual.sum(axis=0)
    weeks = np.full((week_count, len(a_week)), np.nan)
    known = np.flatnonzero((~np.isnan(errors)).sum(axis=0) >= _LEAST_WEEKS)
    by_sales = known[np.argsort(a_week[known], kind="stable")]
    for alike in np.array_split(by_sales, max(len(known) // _ITEMS_ALIKE, 1)) if len(known) else ():
        size = _usual_size(errors[:, alike], _ALIKE_WEEKS)
        shape = np.nanquantile(errors[:, alike] / size, (np.arange(week_count) + 0.5) / week_count)
        spread = (shape - shape.mean())[:, None] * size * (a_week[alike] + 1) ** POWER
        weeks[:, alike] = np.maximum(a_week[alike] + spread, 0)
    shares = weeks / np.maximum(weeks.sum(axis=0) / max(week_count, 1), TINY)
    return shares[:, None, :] * usual


def _as_now(past: PastWeeks, usual: Array) -> Array:
    """Return past weeks as they might come now, each with its own error. Those that say too little are NaN."""
    is_known = ~np.isnan(past.sold)
    counts = (is_known.sum(axis=1) > 3) & (np.nansum(past.expected, axis=1) > 0)
    level = usual.mean(axis=0)
    then = np.nansum(past.expected, axis=1, keepdims=True) / np.maximum(
        (is_known * usual).sum(axis=1, keepdims=True), TINY
    )
    damping = (0.5 + 0.05 * level) / np.maximum(level, TINY)
    ratio = np.clip((1 + damping) / (then + damping), 0.2, 5)
    doubt = np.sqrt(1 + 3 / np.maximum(counts.sum(axis=0), 1))  # a few weeks, centred on their mean, spread too little
    growth = np.clip((usual + 1) / (past.expected + 1), 0.2, 5) ** POWER
    by_errors = usual + doubt * growth * (past.sold - past.expected)
    weeks = np.where(level < _SLOW, past.sold * ratio, np.maximum(by_errors, 0))
    weeks = np.where(counts[:, None], np.where(is_known, weeks, usual) * (usual > 0), np.nan)

    # Their mean must be the forecast's: for each weekday where all have sales, and else over the week.
    means = np.nansum(weeks, axis=0) / np.maximum(counts.sum(axis=0), 1)
    by_weekday = ((means > 0) | (usual == 0)).all(axis=0) & (level >= _SLOW)
    scaled = weeks * np.where(by_weekday, usual / np.maximum(means, TINY), level / np.maximum(means.mean(axis=0), TINY))
    return np.where(means.any(axis=0), scaled, np.nan)
