"""Go through a shop's records day by day, and keep all that a forecast is made of. It never looks ahead.

sales = level × weekday × day of the month × season × holiday × events
"""

import collections
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK, date_of, weekday_of
from ...data.events import Kind
from .dispersion import Dispersion
from .factors import LEAST_PATTERN_DAYS, TINY, MonthDays, Named, Weekdays
from .level import Level
from .records import Records
from .season import Course, Season
from .special_days import Happening, Happenings, NearHoliday, near_holidays

_PEAK_KEPT = 0.992
_LARGE_SPREADS = 4
_FREAK_SPREADS = 8
"""A day counts up to the first of these standard deviations above its forecast, and beyond the second not at all."""
_LIKE_A_PEAK = 1.5
"""But it counts in full up to so many times a recent peak: large orders that come again are demand."""
_FIRST_DAYS = 7
_SPECIAL_DAY_WEIGHT = 0.4
_DAYS_TO_KNOW_AN_EVENT = 10
WEEKS_JUDGED = 4
"""Each Monday's forecast is kept for so many weeks ahead."""
_MONDAYS_KEPT = 56


@dataclass(frozen=True)
class Parts:
    """A forecast as its `level` [item] and its factors [day, item]."""

    level: Array
    weekday: Array
    month_day: Array
    season: Array
    holiday: Array
    event: Array

    @property
    def factors(self) -> Array:
        return self.weekday * self.month_day * self.season * self.holiday * self.event

    @property
    def sales(self) -> Array:
        return self.level * self.factors


class _WeekAhead(NamedTuple):
    """What was thought of a coming week on a Monday."""

    rivals: Array
    level: Array
    course: Course


class Tracker:
    """Knows the days before `today`. The arrays [day, item] count from the records' start, and are 0 where unknown.

    `sold` are the sales without freaks, and `factors` those that held on each day, but for the season. `mondays` has
    the forecast [day, item] of each recent Monday, and `plain_means` its weekday means. `empty_runs` has the last run
    of each item that seemed an empty shelf.
    """

    def __init__(self, records: Records, country: str | None, happenings: Happenings) -> None:
        count = records.item_count
        self.records = records
        self.country = country
        self.happenings = happenings
        self.today = records.start
        self.level = Level(count)
        self.weekdays = Weekdays(count, records.category)
        self.month_days = MonthDays(count, records.category)
        self.holiday_kinds = Named(count, records.category, variances=(0.1, 0.1), span=(0.1, 5))
        self.holidays = Named(count, records.category, variances=(0.08, 0.04), span=(0, 6))
        self.events = Named(count, records.category, variances=(1.0, 0.04), span=(0, 50))
        self.season = Season(len(records.units), count, records.category)

        self.sold = np.zeros(records.units.shape, dtype=np.float32)
        self.factors = np.zeros(records.units.shape, dtype=np.float32)
        self.days_seen = np.zeros(count, dtype=int)
        self.mondays: dict[int, Array] = {}
        self.plain_means: dict[int, Array] = {}
        self.empty_runs: dict[int, range] = {}
        self._dispersion = Dispersion(count)
        self._peak = np.zeros(count)
        # Rivals and seasons are judged by the week that the shop's orders are usually for.
        lead_weeks = min(int(np.median(records.leads)) // DAYS_A_WEEK, WEEKS_JUDGED - 1)
        self._weeks_ahead: collections.deque[_WeekAhead] = collections.deque(maxlen=lead_weeks + 1)
        self._judged_days = DAYS_A_WEEK * lead_weeks + np.arange(DAYS_A_WEEK)
        self._others = np.zeros((DAYS_A_WEEK, count))  # this week's factors, but for the weekdays'

    @property
    def dispersion(self) -> Array:
        """Each item's variance of a day over its mean."""
        return self._dispersion.at(self.level.value)

    def advance_to(self, day: int, each_morning: Callable[[], None]) -> None:
        while self.today < day:
            self._add_day()
            self.today += 1
            if weekday_of(self.today) == 0:
                self._start_week()
            each_morning()

    def forecast(self, first: int, day_count: int) -> Parts:
        """Forecast some days from `first` on, which is today or later."""
        days = np.arange(first, first + day_count)
        special = [self._special_factors(day) for day in days.tolist()]
        return Parts(
            level=self.level.value,
            weekday=self.weekdays.factors[weekday_of(days)],
            month_day=self.month_days.factors[[date_of(day).day - 1 for day in days.tolist()]],
            season=self.season.factors(self._course(days - self.today)),
            holiday=np.array([holiday for holiday, _ in special]),
            event=np.array([event for _, event in special]),
        )

    def _course(self, ahead: Array) -> Course:
        return self.season.course(self.today - self.records.start, ahead, self.dispersion)

    def _special_factors(self, day: int) -> tuple[Array, Array]:
        """Return a day's factors for a holiday and for its events."""
        event = np.ones(self.records.item_count)
        holiday = event.copy()
        for near, is_leading in self.leading_holidays(day).items():
            holiday = np.where(is_leading, self._holiday_factors(near), holiday)
        for happening in self.happenings.on(day):
            event[happening.columns] *= self._effect(happening)
        return holiday, event

    def leading_holidays(self, day: int) -> dict[NearHoliday, Array]:
        """Mark for each of a day's holidays the items that follow it: those whose sales no other moves further."""
        nears = near_holidays(self.country, day)
        sizes = [np.abs(np.log(self._holiday_factors(near) + TINY)) for near in nears]
        return {near: size >= np.max(sizes, axis=0) for near, size in zip(nears, sizes, strict=True)}

    def _holiday_factors(self, near: NearHoliday) -> Array:
        return self.holiday_kinds.factors(near.kind) * self.holidays.factors(near[:2])

    def _effect(self, happening: Happening) -> Array | float:
        event = happening.event
        if event.kind is Kind.SHOP_CLOSED:
            return 0.0
        return self.events.factors(event.name)[happening.columns] if event.change is None else 1 + event.change

    # One day

    def _add_day(self) -> None:
        today = self.today
        place = today - self.records.start
        units = self.records.units[place].astype(float)
        is_known = ~np.isnan(units)
        sold = np.where(is_known, units, 0.0)
        self._welcome(is_known & (self.days_seen == 0))

        holiday, event = self._special_factors(today)
        day_of_month = date_of(today).day
        month_day = self.month_days.factors[day_of_month - 1]
        weekday = self.weekdays.factors[weekday_of(today)]
        factor = weekday * month_day * holiday * event
        expected = self.level.value * factor
        dispersion = self.dispersion
        is_own_day = not self.records.is_in_period(today)
        weight = is_known * self._learn_special(sold, is_known, self.level.value * weekday * month_day, holiday, event)
        is_usual = weight >= 1

        if is_own_day:
            sold, is_freak = self._tamed(sold, expected, dispersion, is_usual)
            weight = weight * ~is_freak
            is_known &= ~is_freak
            is_usual &= ~is_freak
        is_settled = is_usual & (self.days_seen >= 2) & ~self.level.seems_empty
        base = self.level.value * month_day * holiday * event
        self._dispersion.add(weekday_of(today), is_settled * sold, is_settled * base, weekday)
        if is_own_day:
            calm_level = self.level.rivals[-2]
            self.month_days.note(day_of_month, is_settled * sold, is_settled * calm_level * weekday)
            self._others[weekday_of(today)] = is_usual * month_day

        self.level.add(sold, factor, weight, dispersion, is_own_day)
        self._note_empty_runs(self.level.seems_empty & is_known)
        self.sold[place] = is_known * sold
        self.factors[place] = is_known * factor
        self.days_seen += is_known
        self._take_back_returns()
        self.season.note(place, self.level.value, self.days_seen, self.sold, self.factors)

    def _welcome(self, is_new: Array) -> None:
        """Start the items that sell for the first time from the table's demand, or from the item that they are like."""
        if not is_new.any():
            return
        like = self.records.like
        of_like = np.where((like >= 0) & (self.days_seen[like] > 0), self.level.value[like], np.nan)
        guess = np.where(self.records.first_guess > 0, self.records.first_guess, of_like)
        which = is_new & (guess > 0)
        self.level.start_from(which, guess[which])

    def _learn_special(self, sold: Array, is_known: Array, usual: Array, holiday: Array, event: Array) -> Array:
        """Learn a holiday's and the events' factors from a day. Return how far it may count for the level."""
        weight = np.ones(len(sold))
        counts = is_known & (self.days_seen >= _FIRST_DAYS) & ~self.level.seems_empty
        dispersion = self.dispersion
        leading = self.leading_holidays(self.today)
        for near, is_leading in leading.items():
            was_shut = near.offset == 0 and not is_known.any() and not self.records.is_in_period(self.today)
            told = is_leading & ((self.days_seen >= _FIRST_DAYS) if was_shut else counts)
            expected = told * usual * np.where(event > 0, event, 1.0)
            self.holiday_kinds.learn(near.kind, told * sold, expected, dispersion)
            self.holidays.learn(near[:2], told * sold, expected * self.holiday_kinds.factors(near.kind), dispersion)
        if leading:
            weight *= _SPECIAL_DAY_WEIGHT if all(near.offset for near in leading) else _SPECIAL_DAY_WEIGHT / 4
        for happening in self.happenings.on(self.today):
            name = happening.event.name
            is_learnt = happening.event.change is None and happening.event.kind is Kind.SALES_CHANGE
            is_well_known = not is_learnt or self.events.days_seen(name) >= _DAYS_TO_KNOW_AN_EVENT
            weight[happening.columns] *= _SPECIAL_DAY_WEIGHT * is_well_known
            if is_learnt:
                told = counts & np.isin(np.arange(len(sold)), happening.columns)
                without_it = usual * holiday * event / np.maximum(self.events.factors(name), TINY)
                self.events.learn(name, told * sold, told * without_it, dispersion)
        return np.where(self.days_seen < _FIRST_DAYS, np.maximum(weight, TINY), weight)

    def _tamed(self, sold: Array, expected: Array, dispersion: Array, is_usual: Array) -> tuple[Array, Array]:
        """Return the sales with large days cut down, and where a day is a freak."""
        spread = np.sqrt(dispersion * expected + 1)
        like_a_peak = _LIKE_A_PEAK * self._peak
        is_judged = is_usual & (self.days_seen >= _FIRST_DAYS) & ~self.level.seems_empty
        is_freak = is_judged & (sold > np.maximum(expected + _FREAK_SPREADS * spread, 2 * like_a_peak))
        most = np.maximum(expected + _LARGE_SPREADS * spread, like_a_peak)
        self._peak = np.maximum(_PEAK_KEPT * self._peak, is_usual * sold)
        return np.where(is_judged, np.minimum(sold, most), sold), is_freak

    def _note_empty_runs(self, seems_empty: Array) -> None:
        for column in np.flatnonzero(seems_empty).tolist():
            self.empty_runs[column] = range(self.today + 1 - int(self.level.empty_days[column]), self.today + 1)

    def _take_back_returns(self) -> None:
        """Take what came back today off the sales that it undoes, as far as those counted."""
        for sold_on, column, units in self.records.returns.get(self.today, ()):
            place = sold_on - self.records.start
            counted = float(self.sold[place, column])
            taken = max(counted - max(float(self.records.units[place, column]) - units, 0.0), 0.0)
            self.sold[place, column] -= min(taken, counted)
            self.level.take_back(column, min(taken, counted), self.today - sold_on)
            self._peak[column] = min(self._peak[column], self.sold[max(place - 90, 0) :, column].max())

    # One week

    def _start_week(self) -> None:
        """Learn from the week that has ended, and note what is expected of the next ones."""
        end = self.today - self.records.start
        week = slice(max(end - DAYS_A_WEEK, 0), end)
        sold = np.zeros_like(self._others)
        sold[DAYS_A_WEEK - len(self.sold[week]) :] = self.sold[week]
        self.weekdays.learn(sold * (self._others > 0), self._others)
        self._others[:] = 0
        self._dispersion.judge_again(self.weekdays.factors, self.days_seen)
        self.month_days.learn(self.dispersion)

        if len(self._weeks_ahead) == self._weeks_ahead.maxlen:
            before = self._weeks_ahead[0]
            factors = self.factors[week]
            total = sold.sum(axis=0)
            counts = (before.level > 0) & ((factors > 0).sum(axis=0) > 3) & (self.days_seen >= 3 * DAYS_A_WEEK)
            with_season = (factors * self.season.factors(before.course)).sum(axis=0)
            self.level.judge_rivals(before.rivals * with_season, total, counts)
            self.season.judge(before.course, counts * before.level * factors.sum(axis=0), total, self.dispersion)
        self._weeks_ahead.append(_WeekAhead(self.level.rivals, self.level.value, self._course(self._judged_days)))

        forecast = self.forecast(self.today, WEEKS_JUDGED * DAYS_A_WEEK).sales
        self.mondays[self.today] = np.where(self.days_seen >= LEAST_PATTERN_DAYS, forecast, np.nan).astype(np.float32)
        self.plain_means[self.today] = self.records.weekday_means(self.today)
        for kept in (self.mondays, self.plain_means):
            kept.pop(self.today - _MONDAYS_KEPT * DAYS_A_WEEK, None)
