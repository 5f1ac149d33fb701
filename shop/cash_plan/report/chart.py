"""The balance of the weeks ahead, against the credit line."""

import math

import pandas as pd
from matplotlib.dates import MO, AutoDateLocator, DateFormatter, WeekdayLocator
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from ....files.reports.charts.canvas import BLUE, PANEL_HEIGHT, PANEL_WIDTH, RED, draw_zero_line

_MOST_WEEKLY_TICKS = 14


def balance_chart(days: pd.DataFrame, credit_line: float) -> Figure:
    figure = Figure(figsize=(1.7 * PANEL_WIDTH, PANEL_HEIGHT), layout="constrained")
    axes = figure.add_subplot()
    dates = pd.to_datetime(days["date"])
    draw_zero_line(axes)
    axes.step(dates, days["balance"], where="mid", color=BLUE, linewidth=1.8, label="Balance")
    if (days["low"] < days["high"]).any():
        axes.fill_between(
            dates, days["low"], days["high"], step="mid", color=BLUE, alpha=0.16, linewidth=0, label="80% range"
        )
    spread = days["high"].max() - days["low"].min()
    if math.isfinite(credit_line) and -credit_line > days["low"].min() - 5 * spread:
        axes.axhline(-credit_line, color=RED, linestyle="--", linewidth=1.3, label=f"Credit line, {credit_line:,.0f}")
    lowest = days["balance"].idxmin()
    label = f"Lowest, {days['balance'][lowest]:z,.0f} on {dates[lowest].day} {dates[lowest]:%b}"
    axes.plot(dates[lowest], days["balance"][lowest], "o", color=BLUE, markerfacecolor="white", label=label)

    locator = WeekdayLocator(MO) if len(days) <= 7 * _MOST_WEEKLY_TICKS else AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=DateFormatter("%d %b"))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:z,.0f}"))
    axes.margins(x=0.01)
    axes.grid(color="#e3e8ed", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    return figure
