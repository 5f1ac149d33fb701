"""The one forecast of a shop, as of any morning."""

import copy
import functools
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK, weekday_of
from ...data.catalogue import Catalogue
from ...data.sales import Sales
from .errors import Errors, Spread
from .factors import LEAST_PATTERN_DAYS, TINY
from .records import Records
from .shifts import Shift, shifts_of
from .special_days import Happenings
from .tracker import Parts, Tracker
from .trees import DAYS_AHEAD, Fits, Trees

FURTHEST_DAYS = 735
"""No forecast reaches further from its morning."""
_RATE_DAYS = 28
"""A plan is made for the mean of so many days ahead."""


@dataclass(frozen=True)
class Days:
    """The forecast of some days: its `parts`, the trees' `correction` [day, item], and the `sales` that they make."""

    parts: Parts
    correction: Array
    sales: Array


class Morning:
    """All items' forecasts as of the morning `today`. It holds only until its `Forecaster` is asked for another."""

    def __init__(self, today: int, tracker: Tracker, trees: Trees, errors: Errors) -> None:
        self.today = today
        self.tracker = tracker
        self.errors = errors
        self._trees = trees
        self._days: Days | None = None

    def days(self, day_count: int = DAYS_AHEAD) -> Days:
        """Forecast at least so many days from today."""
        if self._days is None or len(self._days.sales) < min(day_count, FURTHEST_DAYS):
            day_count = max(day_count, DAYS_AHEAD) if self._days is None else 2 * day_count
            self._days = self._forecast(min(day_count, FURTHEST_DAYS))
        return self._days

    def _forecast(self, day_count: int) -> Days:
        tracker = self.tracker
        parts = tracker.forecast(self.today, day_count)
        parts = replace(parts, level=np.minimum(parts.level, self._highest_levels))
        if self.errors.plain_is_better:
            means = tracker.records.weekday_means(tracker.today)
            level = means.mean(axis=0)
            weekday = (means / np.maximum(level, TINY))[weekday_of(self.today + np.arange(day_count))]
            neutral = np.ones(weekday.shape)
            is_young = tracker.days_seen < LEAST_PATTERN_DAYS  # its first guess still counts, and it has no pattern
            level = np.where(is_young, parts.level, np.minimum(level, self._highest_levels))
            weekday = np.where(is_young, parts.weekday, weekday)
            parts = replace(parts, level=level, weekday=weekday, month_day=neutral, season=neutral)
            return Days(parts, neutral, parts.sales)
        correction = self._trees.corrections(parts, self.today)
        return Days(parts, correction, parts.sales * correction)

    @functools.cached_property
    def usual(self) -> Array:
        """The sales [weekday, item] of a usual week among the next ones, in which the shop is open."""
        days = self.days()
        parts = days.parts
        pattern = np.roll(parts.weekday[:DAYS_A_WEEK], weekday_of(self.today), axis=0)
        open_weight = (parts.weekday * (parts.event > 0))[:_RATE_DAYS].sum(axis=0)
        rate = np.where(
            open_weight > 0, days.sales[:_RATE_DAYS].sum(axis=0) / np.maximum(open_weight, TINY), parts.level
        )
        return np.round(rate, 9) * pattern

    @functools.cached_property
    def spread(self) -> Spread:
        return self.errors.spread(self.usual)

    @functools.cached_property
    def shifts(self) -> dict[int, Shift]:
        return shifts_of(self.tracker)

    @functools.cached_property
    def _highest_levels(self) -> Array:
        """What each level is at most. The tracker takes days without a sale for an empty shelf, and may miss a fall."""
        highest = np.full(self.tracker.records.item_count, np.inf)
        highest[list(self.shifts)] = [shift.highest for shift in self.shifts.values()]
        return highest

    @functools.cached_property
    def level_at_last_sale(self) -> Array:
        return np.minimum(self.tracker.level.rate_at_last_sale, self._highest_levels)

    @functools.cached_property
    def _is_whole(self) -> Array:
        """Mark the items that are sold in whole units."""
        records = self.tracker.records
        end = self.tracker.today - records.start
        recent = np.nan_to_num(records.units[max(end - 91, 0) : end])
        return (recent % 1 == 0).all(axis=0) & (records.period_days == 1)

    def sales_of(self, column: int, with_weeks: bool = True) -> Sales:
        """Return an item's sales to plan for: the rate of the weeks ahead, and if asked past weeks to draw from."""
        usual = self.usual[:, column]
        mean = float(usual.mean())
        sd = float(self.spread.sd[column])
        weekdays = tuple(np.round(usual / mean, 12).tolist()) if mean else (1.0,) * DAYS_A_WEEK
        if not with_weeks:
            return Sales(mean, sd, weekdays, from_records=True)
        weeks = self.spread.weeks[:, :, column]
        weeks = weeks[~np.isnan(weeks[:, 0])].astype(float)
        is_whole = bool(self._is_whole[column]) and sd > 1e-6
        return Sales(mean, sd, weekdays, weeks if len(weeks) else None, is_whole, from_records=True)


class Forecaster:
    """Forecasts the items that have records. It goes through them once, if the mornings are asked for in order."""

    def __init__(self, items: Catalogue) -> None:
        self.records = Records.of(items)
        self._country = items.country
        self._happenings = Happenings(items, self.records)
        self._morning: Morning | None = None
        self._fits: Fits = {}
        self._start_over()

    def on(self, today: int) -> Morning:
        """Return the forecasts of a morning, from the days before it alone."""
        if self._morning is None or self._morning.today != today:
            known_until = self.records.known_until(today)
            if known_until < self._tracker.today:
                self._start_over()
            self._tracker.advance_to(known_until, self._trees.take_sample)
            self._morning = Morning(max(today, known_until), self._tracker, self._trees, Errors(self._tracker))
        return self._morning

    @property
    def reached(self) -> int:
        """The day after the last that it has gone through."""
        return self._tracker.today

    def again(self) -> "Forecaster":
        """Return another of the same records, for earlier mornings than this one has reached."""
        other = copy.copy(self)
        other._morning = None
        other._start_over()
        return other

    def _start_over(self) -> None:
        self._tracker = Tracker(self.records, self._country, self._happenings)
        self._trees = Trees(self._tracker, self._fits)
