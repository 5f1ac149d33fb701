"""The forecast, as people read it."""

import functools
from typing import TYPE_CHECKING

import pandas as pd

from ....data.text.figures import about
from ....data.text.messages import count
from ....files.reports.problems import problem_lines
from ....files.reports.result import Result
from ....files.reports.views import Block, Field, view, words
from ...labels import long_date, with_labels
from .tables import FORECAST, Forecast

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIELDS = [
    words("label", "Item"),
    words("location", "Store"),
    Field("next_week", "Next week", about),
    Field("week_range", "80% range"),
    Field("next_month", "Next 4 weeks", about),
    Field("error", "Past error", "{:.0%}".format),
    Field("bias", "Bias", "{:+z.0%}".format),
    Field("plain_error", "Plain error", "{:.0%}".format),
    Field("plain_bias", "Plain bias", "{:+z.0%}".format),
]
_MOST_CHARTS_ON_A_PAGE = 200


def forecast_result(forecast: Forecast) -> Result:
    """Return what `termlot forecast` gives."""
    has_forecast = forecast.items["status"] == FORECAST
    rows = forecast.items.index[has_forecast].tolist()
    return Result(
        title=f"Forecast from {long_date(forecast.date)}",
        tables={"days": forecast.days, "items": forecast.items},
        complete=has_forecast.all(),
        screen=lambda: _screen(forecast.items),
        summary=lambda: _summary(forecast.items),
        json={"date": forecast.date, "days": forecast.days, "items": forecast.items, "warnings": forecast.warnings},
        chart=lambda: _chart(forecast, rows),
        page_charts=lambda: [functools.partial(_chart, forecast, [row]) for row in rows[:_MOST_CHARTS_ON_A_PAGE]],
    )


def _screen(table: pd.DataFrame) -> list[Block]:
    shown = with_labels(table[table["status"] == FORECAST])
    ranges = [
        f"{about(low)} to {about(high)}"
        for low, high in zip(shown["next_week_low"], shown["next_week_high"], strict=True)
    ]
    return [view(shown.assign(week_range=ranges), _FIELDS), *_summary(table)]


def _summary(table: pd.DataFrame) -> list[str]:
    """Say how far off past forecasts were, beside the plain one."""
    lines = problem_lines(table[table["status"] != FORECAST])
    checked = table[table["error"].notna()]
    if not len(checked):
        return [*lines, "There are too few records to check past forecasts."]
    weeks = count(int(checked["weeks_checked"].max()), "week")
    ours, plain = checked["error"].median(), checked["plain_error"].median()
    return [
        *lines,
        f"Over the last {weeks}, the median item's forecast of a week was {ours:.0%} off. The plain forecast, the "
        f"weekday means of eight weeks, was {plain:.0%} off.",
    ]


def _chart(forecast: Forecast, rows: list[int]) -> "Figure":
    from .chart import forecast_chart

    return forecast_chart(forecast, rows)
