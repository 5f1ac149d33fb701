"""The chart of a forecast: a wide panel for each item, with its records, its forecast, the range and the events."""

import functools

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ....data.calendar import date_of
from ....data.catalogue import Catalogue
from ....data.events import Kind, holiday_on
from ....files.reports.charts.canvas import BLUE, DARK_GREY, LIGHT_GREY, ORANGE, PLUM, SHORT_NAME, wide_panels
from ....files.reports.text import shortened
from .tables import Forecast

_ITEM_HEIGHT = 2.6  # inches
_LEAST_PAST_DAYS = 112
_YEAR = 364


def forecast_chart(forecast: Forecast, rows: list[int]) -> Figure:
    """Draw the first of some rows of the items, one under the other."""
    drawings = (functools.partial(_draw_item, forecast=forecast, row=row) for row in rows)
    return wide_panels(drawings, _ITEM_HEIGHT, if_none="No item has a forecast.")


def _as_dates(days: np.ndarray) -> np.ndarray:
    return np.array([date_of(int(day)) for day in days], dtype="datetime64[D]")


def _draw_item(axes: Axes, forecast: Forecast, row: int) -> None:
    items = forecast._catalogue
    days = forecast.days[forecast.days["item"] == items.names[row]]
    if "location" in days:
        days = days[days["location"] == items.location_of(row)]
    days = days.drop_duplicates("date")
    today = forecast.date.toordinal()
    first = today - max(_LEAST_PAST_DAYS, 2 * len(days))
    end = today + len(days)

    history = items.history_of(row)
    if history:
        known = history.before(today)
        recorded = np.arange(known.first, known.end)
        for shift, colour, label in ((_YEAR, LIGHT_GREY, "A year earlier"), (0, DARK_GREY, "Sold")):
            shown = (recorded + shift >= (today if shift else first)) & (recorded + shift < end)
            if shown.any():
                axes.plot(
                    _as_dates(recorded[shown] + shift), known.units[shown], color=colour, linewidth=0.8, label=label
                )
    dates = pd.to_datetime(days["date"]).to_numpy()
    axes.fill_between(dates, days["low"], days["high"], color=BLUE, alpha=0.18, linewidth=0, label="80% range")
    axes.plot(dates, days["forecast"], color=BLUE, linewidth=1.3, label="Forecast")
    _draw_events(axes, items, row, first, end)

    locator = AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator, show_offset=False))
    axes.set_ylim(bottom=0)
    name = items.cell("description", row) or items.names[row]
    axes.set(ylabel="Units a day", title=shortened(str(name), SHORT_NAME))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=7)


def _draw_events(axes: Axes, items: Catalogue, row: int, first: int, end: int) -> None:
    """Shade the item's events, of which the first few names go into the legend, and mark the holidays."""
    labelled: set[str] = set()
    for event in items.events_of(row):
        if event.last < first or event.first >= end or event.kind is Kind.NO_DELIVERIES:
            continue
        span = _as_dates(np.array([max(event.first, first), min(event.last + 1, end)])) - np.timedelta64(12, "h")
        label = shortened(event.name, 14) if event.name not in labelled and len(labelled) < 2 else None
        colour = ORANGE if event.kind is Kind.SALES_CHANGE else LIGHT_GREY
        axes.axvspan(span[0], span[1], color=colour, alpha=0.2, linewidth=0, label=label)
        labelled.add(event.name)
    holidays = np.array([day for day in range(first, end) if holiday_on(items.country, day)])
    if len(holidays):
        axes.plot(_as_dates(holidays), 0 * holidays, "^", color=PLUM, markersize=5, clip_on=False, label="Holiday")
