"""One item's last weeks and its next: sales and forecast above, stock and orders below."""

from typing import NamedTuple

import numpy as np
from matplotlib.dates import MO, DateFormatter, WeekdayLocator
from matplotlib.figure import Figure

from ....data.calendar import date_of
from ....files.reports.charts.canvas import BLUE, DARK_GREY, GREEN, LIGHT_GREY, ORANGE, has_labels


class ItemDays(NamedTuple):
    """What was `sold` and in `stock` until yesterday, the same from `today` on, and pairs of a day and its units."""

    today: int
    sold: list[float | None]
    forecast: list[float]
    stock: list[float]
    expected_stock: list[float]
    came: list[tuple[int, float]]
    coming: list[tuple[int, float]]
    proposed: list[tuple[int, float]]


def item_chart(days: ItemDays) -> Figure:
    figure = Figure(figsize=(9.5, 4.4))
    figure.subplots_adjust(left=0.07, right=0.99, top=0.92, bottom=0.07, hspace=0.3)
    sales, stock = figure.subplots(2, sharex=True)
    today = np.datetime64(date_of(days.today))

    def past(values: list) -> np.ndarray:
        return today + np.arange(-len(values), 0)

    def ahead(values: list) -> np.ndarray:
        return today + np.arange(len(values))

    sales.vlines(past(days.sold), 0, np.array(days.sold, dtype=float), color=LIGHT_GREY, linewidth=5, label="Sold")
    if days.forecast:
        sales.plot(ahead(days.forecast), days.forecast, color=BLUE, marker=".", label="Forecast")
        stock.plot(
            ahead(days.expected_stock),
            days.expected_stock,
            color=BLUE,
            linestyle="--",
            label="Stock, with no later order",
        )
    if days.stock:
        stock.plot(past(days.stock), days.stock, color=DARK_GREY, marker=".", label="Stock")
    for pairs, marker, colour, label in (
        (days.came, "^", GREEN, "Came"),
        (days.coming, "s", GREEN, "On order"),
        (days.proposed, "D", ORANGE, "Proposed"),
    ):
        shown = [(today + (day - days.today), units) for day, units in pairs if day >= days.today - len(days.sold)]
        if shown:
            stock.plot(*zip(*shown, strict=True), marker, color=colour, label=label)
    for axes, name in ((sales, "Units a day"), (stock, "Units")):
        axes.axvline(today - np.timedelta64(12, "h"), color=DARK_GREY, linewidth=0.6)
        axes.set_ylim(bottom=0)
        axes.set_ylabel(name)
        if has_labels(axes):
            axes.legend(loc="lower left", bbox_to_anchor=(0, 0.97), ncols=5)
    stock.xaxis.set(major_locator=WeekdayLocator(MO), major_formatter=DateFormatter("%d %b"))
    return figure
