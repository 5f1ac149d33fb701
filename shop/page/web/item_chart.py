"""One item's last weeks and its next: sales and forecast above, stock and orders below."""

import numpy as np
from matplotlib.dates import MO, DateFormatter, WeekdayLocator
from matplotlib.figure import Figure

from ....data.calendar import date_of
from ....files.reports.charts.canvas import BLUE, DARK_GREY, GREEN, LIGHT_GREY, ORANGE, has_labels
from ...books.books import Books
from ..work.outcomes import ItemToday

_DAYS_AHEAD = 21


def item_chart(item: ItemToday, books: Books, morning: int) -> Figure:
    """Draw an item as it stood on a morning, with what came and what is on order."""
    facts = item.facts
    figure = Figure(figsize=(9.5, 4.4))
    figure.subplots_adjust(left=0.07, right=0.99, top=0.92, bottom=0.07, hspace=0.3)
    sales, stock = figure.subplots(2, sharex=True)
    today = np.datetime64(date_of(morning))

    def past(values: list) -> np.ndarray:
        return today + np.arange(-len(values), 0)

    def ahead(values: list) -> np.ndarray:
        return today + np.arange(len(values))

    sales.vlines(past(item.sold), 0, np.array(item.sold, dtype=float), color=LIGHT_GREY, linewidth=5, label="Sold")
    if facts:
        forecast = facts.sales[:_DAYS_AHEAD]
        expected = facts.stock_by_day(item.quantity, _DAYS_AHEAD)
        sales.plot(ahead(forecast), forecast, color=BLUE, marker=".", label="Forecast")
        stock.plot(ahead(expected), expected, color=BLUE, linestyle="--", label="Stock, with no later order")
    if item.stock:
        stock.plot(past(item.stock), item.stock, color=DARK_GREY, marker=".", label="Stock")
    ledger = books.ledgers([item.key]).get(item.key)
    came = [pair for pair in enumerate(ledger.column("came").tolist(), ledger.first) if pair[1]] if ledger else []
    coming = [(each.due_on, each.units) for each in books.coming.get(item.key, [])]
    proposed = [(facts.delivery, item.quantity)] if facts and item.quantity else []
    for pairs, marker, colour, label in (
        (came, "^", GREEN, "Came"),
        (coming, "s", GREEN, "On order"),
        (proposed, "D", ORANGE, "Proposed"),
    ):
        shown = [(today + (day - morning), units) for day, units in pairs if day >= morning - len(item.sold)]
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
