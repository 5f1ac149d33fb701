"""The takings of the items that are no longer ordered. They go on until the stock is sold, and no plan changes them."""

import math

import numpy as np

from ...arrays import Array
from ...data.assortment import articles_of
from ...data.purchasing.offer import Offer
from ...data.shelf import Lot, Shelf
from ...data.stock import Stock
from ...runners.stochastic.item import DayItem
from ..forecasting.outlook import outlook_of
from ..ordering.order import Today


def takings_of_stopped_items(today: Today, day_count: int) -> tuple[Array, Array]:
    """Return what comes in on each day at the expected sales, and the tax in it."""
    takings, tax = np.zeros((2, day_count))
    for row in _stopped_rows(today):
        cells = today.items.complete(np.array([row])).row(0)
        outlook = outlook_of(today.items, row, today.day)
        credit_days = math.ceil(cells.customer_credit_days - 1e-9)
        item = DayItem(cells, Offer.of(cells), outlook.usual, cells.price, credit_days, fill_target=0, lot=0, point=0)
        shelf = _shelf_of(today.stocks[row], item, today.day)
        for day, demand in enumerate(outlook.daily(today.day + max(day_count - credit_days, 0))):
            sold = demand - shelf.run_day(today.day + day, demand).unmet
            takings[day + credit_days] += item.price * sold
            tax[day + credit_days] += item.price * sold * cells.tax_rate
    return takings + tax, tax


def _stopped_rows(today: Today) -> list[int]:
    """Return a row for each article that has a price and some stock, and is bought from none of its suppliers."""
    items = today.items
    stopped = today.shop.plans.discontinued.keys() | today.shop.calendar.stopped_rows(today.day)
    has_price = items.number("price") > 0

    def has_something_to_sell(row: int) -> bool:
        stock = today.stocks[row]
        return bool(
            has_price[row] and row not in items.faults and not stock.fault and stock.on_hand + stock.on_order > 0
        )

    articles = [rows for rows in articles_of(items) if all(row in stopped for row in rows)]
    return [row for rows in articles for row in [*filter(has_something_to_sell, rows)][:1]]


def _shelf_of(stock: Stock, item: DayItem, today: int) -> Shelf:
    """Put the stock and the open orders on a shelf. What has no date counts as fresh."""
    life = item.rules.life
    shelf = item.shelf()
    for units, last_day in stock.batches:
        if units > 0 and (last_day or today) >= today:
            shelf.receive(Lot(last_day, today, units) if last_day else Lot.fresh(today, life, units))
    shelf.take(stock.reserved - sum(min(batch.units, 0) for batch in stock.batches))
    for order in stock.open_orders:
        if not order.is_given_up(today):
            lot = Lot.fresh(max(order.due_on or today + item.lead, today), life, item.rules.supply_rate * order.units)
            shelf.receive(lot._replace(last_day=order.expires_on or lot.last_day))
    return shelf
