"""The sales that a morning expects of one item, day by day."""

import itertools
import math
from dataclasses import replace

import numpy as np

from ...data.calendar import DAYS_A_WEEK, DAYS_A_YEAR, weekday_of
from ...data.catalogue import Catalogue
from ...data.events import Event, Kind
from ...data.sales import History, Sales
from ...data.text.figures import amount, percent
from .forecaster import Morning
from .sales import with_own_rate
from .shifts import Shift, best_of_late

_NOTABLE = 1.15
"""A factor is given as a reason if it is beyond this, or its inverse."""
_NEXT_TO_NOTHING = 0.1


class Outlook:
    """An item's expected sales from `today` on. `usual` are those of an ordinary week among the next ones.

    They come from the user's `own` forecast on the days that it has, else from the `morning`'s for the item's `column`,
    and else from the usual ones and the stated `events`. All are multiplied by a `factor`.
    """

    def __init__(
        self,
        today: int,
        usual: Sales,
        events: tuple[Event, ...],
        factor: float,
        own: History | None = None,
        morning: Morning | None = None,
        column: int = 0,
    ) -> None:
        self.today = today
        self.usual = usual if factor == 1 else usual.scaled(factor)
        self.own = own
        self._events = sorted(event for event in events if event.last >= today)
        self._factor = factor
        self._level: float | None = None  # where it is not the morning's own
        self._morning = morning
        self._column = column
        self._daily: list[float] = []
        self._sums = [0.0]

    def daily(self, end: int) -> list[float]:
        """Return the sales of each day from today until the eve of `end`."""
        self._reach(end)
        return self._daily[: end - self.today]

    def total(self, start: int, end: int) -> float:
        """Return the sales from the day `start` until the eve of `end`."""
        self._reach(end)
        return self._sums[end - self.today] - self._sums[start - self.today]

    def spread(self, start: int, end: int) -> float:
        """Return the standard deviation of that total."""
        usual_days = self.total(start, end) / self.usual.mean
        return self.usual.sd * math.sqrt(max(usual_days, 0.0))

    @property
    def shift(self) -> Shift | None:
        """The sudden jump or fall that the records end with, if the forecast rests on them."""
        morning = self._learnt_from
        shift = morning.shifts.get(self._column) if morning else None
        return shift and Shift(shift.days, self._factor * shift.before, self._factor * shift.since)

    @property
    def is_by_period(self) -> bool:
        """Whether it rests on records by the week or the month."""
        return self._morning is not None and self._morning.tracker.records.period_days > 1

    @property
    def days_unsold(self) -> int:
        """The days of records since the last sale."""
        morning = self._learnt_from
        return int(morning.tracker.level.empty_days[self._column]) if morning else 0

    @property
    def has_stopped(self) -> bool:
        """Whether those days are too many to be chance."""
        morning = self._learnt_from
        return morning is not None and bool(morning.tracker.level.seems_empty[self._column])

    def as_at_last_sale(self) -> "Outlook | None":
        """Return the outlook for a shelf that has been empty since, unless that changes little."""
        morning = self._learnt_from
        if morning is None:
            return None
        raised = self._at_level(morning, morning.level_at_last_sale[self._column])
        return raised if raised.usual.mean >= _NOTABLE * self.usual.mean else None

    def at_its_best(self) -> "Outlook | None":
        """Return the outlook at the best sales of the last two weeks, unless it is higher; None without any."""
        morning = self._learnt_from
        best = morning and best_of_late(morning.tracker, self._column, morning.shifts.get(self._column))
        if not (morning and best):
            return None
        raised = self._at_level(morning, best)
        return raised if raised.usual.mean > self.usual.mean else self

    def _at_level(self, morning: Morning, other_level: float) -> "Outlook":
        level = self._level or morning.days().parts.level[self._column]
        times = float(other_level / level) if level else 1.0
        raised = Outlook(self.today, self.usual, tuple(self._events), times * self._factor, None, morning, self._column)
        raised.usual = replace(self.usual, mean=times * self.usual.mean, sd=math.sqrt(times) * self.usual.sd)
        raised._level = times * level
        return raised

    @property
    def _learnt_from(self) -> Morning | None:
        return None if self.own and self.own.end > self.today else self._morning

    def causes(self, end: int) -> list[str]:
        """Say what raises or lowers the sales until the eve of a day."""
        if self.own and self.own.first < end and self.own.end > self.today:
            return ["by your own forecast"]
        causes = []
        for event in self._events:
            if event.first < end and event.kind is Kind.SHOP_CLOSED:
                causes.append("the shop is shut on some of these days")
            elif event.first < end and event.change:
                direction = "more" if event.change > 0 else "less"
                causes.append(f"{event.name} sells {percent(abs(event.change))} {direction}")
        if self._morning:
            causes += self._learnt_causes(self._morning, end)
        return list(dict.fromkeys(causes))

    def _learnt_causes(self, morning: Morning, end: int) -> list[str]:
        """Name the events, the holiday and the season that the records show to matter."""
        tracker = morning.tracker
        column = self._column
        causes = []
        for event in self._events:
            if event.first < end and event.kind is Kind.SALES_CHANGE and event.change is None:
                factor = tracker.events.factors(event.name)[column]
                if _is_notable(factor):
                    causes.append(f"{event.name} sells {_times(factor)} times the usual")
        parts = morning.days().parts
        day_count = end - self.today
        if tracker.country and day_count > 0:
            holidays = parts.holiday[:day_count, column]
            for day in sorted({int(np.argmax(holidays)), int(np.argmin(holidays))}):
                leading = tracker.leading_holidays(self.today + day)
                near = next((near for near, is_leading in leading.items() if is_leading[column]), None)
                if near and holidays[day] < _NEXT_TO_NOTHING:
                    causes.append(f"{near.words} sells next to nothing")
                elif near and _is_notable(holidays[day]):
                    causes.append(f"{near.words} sells {_times(holidays[day])} times a usual one")
        season = parts.season[: max(day_count, 1), column].mean()
        if _is_notable(season):
            causes.append(f"the season brings {_times(season)} times the sales of late")
        return causes

    def _reach(self, end: int) -> None:
        """Work out the days until the eve of `end`, and some more."""
        day_count = end - self.today
        if day_count <= len(self._daily):
            return
        daily = []
        if self._morning:
            daily = (self._factor * self._morning.days(day_count).sales[:, self._column]).tolist()
        if len(daily) < day_count:
            daily += self._from_usual(self.today + len(daily), end + 2 * DAYS_A_WEEK)
        if self.own:
            first = max(self.own.first, self.today)
            given = self.own.units[first - self.own.first : self.today + len(daily) - self.own.first]
            if first < self.today + len(daily):
                daily[first - self.today : first - self.today + len(given)] = (self._factor * given).tolist()
        self._daily = daily
        self._sums = [0.0, *itertools.accumulate(daily)]

    def _from_usual(self, first: int, end: int) -> list[float]:
        usual = self.usual
        daily = [usual.mean * usual.weekdays[weekday_of(day)] for day in range(first, end)]
        for event in self._events:
            factor = 0.0 if event.kind is Kind.SHOP_CLOSED else 1 + (event.change or 0.0)
            days = event.days_from(first)
            daily[days] = [sales * factor for sales in daily[days]]
        return daily


def _is_notable(factor: float) -> bool:
    return not 1 / _NOTABLE < factor < _NOTABLE


def _times(factor: float) -> str:
    return amount(round(float(factor), 1))


def outlook_of(items: Catalogue, row: int, today: int, factor: float = 1.0) -> Outlook:
    """Forecast one item from its records before today, or else from its cells. All is multiplied by a `factor`."""
    events = items.events_of(row)
    own = items.own_forecasts.get(row)
    if not items.history_of(row):
        spread = items.values["demand_sd"][row] if "demand_sd" in items.values else math.nan
        usual = Sales(float(items.values["demand"][row]) / DAYS_A_YEAR, 0.0 if math.isnan(spread) else float(spread))
        return Outlook(today, usual, events, factor, own)
    morning = items.forecaster.on(today)
    column = morning.tracker.records.column_of[row]
    usual = morning.sales_of(column, with_weeks=False)
    if own:
        usual = with_own_rate(usual, own, today)
    return Outlook(today, usual, events, factor, own, morning, column)
