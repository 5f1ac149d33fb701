"""The balance of the weeks ahead, against the credit line."""

import math

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from ....data.calendar import DAYS_A_YEAR
from ....files.reports.charts.canvas import BLUE, PANEL_HEIGHT, PANEL_WIDTH, RED, draw_zero_line
from ...money import in_currency, whole

_WIDE = (1.7 * PANEL_WIDTH, PANEL_HEIGHT)  # inches
_NARROW = (3.7, 3.4)
_INCHES_FOR_A_DATE = 0.65


def balance_chart(days: pd.DataFrame, credit_line: float, currency: str | None, is_narrow: bool = False) -> Figure:
    """Draw the balance. A chart that `is_narrow` fits a phone without shrinking its labels."""
    figure = Figure(figsize=_NARROW if is_narrow else _WIDE, layout="constrained")
    axes = figure.add_subplot()
    dates = pd.to_datetime(days["date"])
    draw_zero_line(axes)
    axes.step(dates, days["balance"], where="mid", color=BLUE, linewidth=1.8, label=in_currency("Balance", currency))
    if (days["low"] < days["high"]).any():
        axes.fill_between(
            dates, days["low"], days["high"], step="mid", color=BLUE, alpha=0.16, linewidth=0, label="In 4 cases of 5"
        )
    spread = days["high"].max() - days["low"].min()
    if math.isfinite(credit_line) and -credit_line > days["low"].min() - 5 * spread:
        axes.axhline(-credit_line, color=RED, linestyle="--", linewidth=1.3, label=f"Credit line, {credit_line:,.0f}")
    lowest = days["balance"].idxmin()
    label = f"Lowest, {whole(days['balance'][lowest]):,} on {dates[lowest].day} {dates[lowest]:%b}"
    axes.plot(dates[lowest], days["balance"][lowest], "o", color=BLUE, markerfacecolor="white", label=label)

    mondays = dates[dates.dt.day_of_week == 0]
    room = int(figure.get_figwidth() / _INCHES_FOR_A_DATE) - 1
    ticks = mondays[:: math.ceil(len(mondays) / room)]
    has_years = len(days) > DAYS_A_YEAR
    axes.set_xticks(ticks, [f"{tick.day} {tick:%b}" + f"\n{tick.year}" * has_years for tick in ticks])
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:z,.0f}"))
    axes.margins(x=0.01)
    axes.grid(color="#e3e8ed", linewidth=0.6)
    axes.set_axisbelow(True)
    figure.legend(loc="outside upper center", ncols=2 if is_narrow else 4, columnspacing=1, handlelength=1.5)
    return figure
