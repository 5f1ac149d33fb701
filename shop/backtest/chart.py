"""The chart of a replay: a wide panel for each item's days."""

import functools

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...files.reports.charts.canvas import BLUE, GREEN, LIGHT_GREY, ORANGE, RED, SHORT_NAME, draw_zero_line, wide_panels
from ...files.reports.text import shortened

_ITEM_HEIGHT = 2.4  # inches


def replay_chart(days: pd.DataFrame) -> Figure:
    """Draw the first items of a replay's table of days, one under the other."""
    drawings = (functools.partial(_draw_item, days=own) for _, own in days.groupby("item", sort=False))
    return wide_panels(drawings, _ITEM_HEIGHT, if_none="No item could be replayed.")


def _draw_item(axes: Axes, days: pd.DataFrame) -> None:
    """Draw the stock under the plan and under the textbook's rule. The plan's shortage and waste hang below 0."""
    plan = days[days["rule"] == "plan"]
    textbook = days[days["rule"] == "safety_stock"]
    day_count = min(len(plan), len(textbook))
    plan = plan[:day_count]
    textbook = textbook[:day_count]
    dates = pd.to_datetime(plan["date"]).to_numpy()

    axes.plot(dates, textbook["stock"], color=LIGHT_GREY, linewidth=0.6, label="Stock, textbook")
    axes.plot(dates, plan["stock"], color=BLUE, linewidth=1, label="Stock, plan")
    deliveries = plan["received"].where(plan["received"] > 0)
    axes.plot(dates, deliveries, ".", color=GREEN, markersize=3, label="Delivery")

    short = (plan["lost"] + plan["backorders"]).to_numpy()
    spoiled = plan["spoiled"].to_numpy()
    axes.fill_between(dates, 0, 0 - short, step="mid", color=RED, linewidth=0, label="Short")
    axes.fill_between(dates, -short, -short - spoiled, step="mid", color=ORANGE, linewidth=0, label="Waste")

    draw_zero_line(axes)
    name = str(plan["item"].iloc[0])
    axes.set(ylabel="Units", title=shortened(name, SHORT_NAME))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=5)
