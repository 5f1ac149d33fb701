"""The sales that a morning expects of an item, day by day."""

import itertools
import math

from ..data.calendar import DAYS_A_YEAR, weekday_of
from ..data.catalogue import Catalogue
from ..data.events import Event, Kind
from ..data.figures import percent
from ..data.sales import Sales
from .sales import forecast_of


class Outlook:
    """An item's expected sales from `today` on. `usual` are those of a day without events."""

    def __init__(self, today: int, usual: Sales, events: tuple[Event, ...]) -> None:
        self.today = today
        self.usual = usual
        self._events = [event for event in events if event.last >= today]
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

    def causes(self, end: int) -> list[str]:
        """Say what raises or lowers the sales until the eve of a day."""
        causes = []
        for event in self._events:
            if event.first < end and event.kind is Kind.SHOP_CLOSED:
                causes.append("the shop is shut on some of these days")
            elif event.first < end and event.change:
                causes.append(
                    f"{event.name} sells {percent(abs(event.change))} {'more' if event.change > 0 else 'less'}"
                )
        return list(dict.fromkeys(causes))

    def _reach(self, end: int) -> None:
        """Work out the days until the eve of `end`, and some more."""
        if end - self.today <= len(self._daily):
            return
        usual = self.usual
        daily = [usual.mean * usual.weekdays[weekday_of(day)] for day in range(self.today, end + 14)]
        for event in self._events:
            factor = 0.0 if event.kind is Kind.SHOP_CLOSED else 1 + (event.change or 0.0)
            days = event.days_from(self.today)
            daily[days] = [sales * factor for sales in daily[days]]
        self._daily = daily
        self._sums = [0.0, *itertools.accumulate(daily)]


def outlook_of(items: Catalogue, row: int, today: int, factor: float) -> Outlook:
    """Forecast one item from its records before today, or else from its cells. All is multiplied by a `factor`."""
    if items.history_of(row):
        usual = forecast_of(items, row, today)
    else:
        spread = items.values["demand_sd"][row] if "demand_sd" in items.values else math.nan
        usual = Sales(float(items.values["demand"][row]) / DAYS_A_YEAR, 0.0 if math.isnan(spread) else float(spread))
    return Outlook(today, usual if factor == 1 else usual.scaled(factor), items.events_of(row))
