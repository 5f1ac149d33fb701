"""What each item has earned and cost since the first order was sent. Start at `days_on_record`."""

import collections
import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR
from ...data.purchasing.terms import Terms
from . import facts
from .books import Books
from .orders import OrderAccount

_TINY = 1e-6


def days_on_record(books: Books) -> range:
    """Return the days from the first order that was sent until the last whole day of sales; a year at most."""
    end = min(books.sales.end, books.today)
    first = min((order.day for order in books.of_kind(facts.Order) if not order.is_from_file), default=end)
    return range(max(first, end - int(DAYS_A_YEAR)), end)


class ItemDays(NamedTuple):
    """An item on each of some `days`: units `sold`, `thrown` away and `missing` at counts, and its closing `stock`.

    Without a price, its `margins` are 0. It `is_sold_out` where sales, and not the date, emptied the shelf.
    """

    days: range
    sold: Array
    thrown: Array
    missing: Array
    stock: Array
    is_sold_out: Array
    costs: Array
    margins: Array

    def since(self, day: int) -> "ItemDays":
        skipped = day - self.days.start
        return ItemDays(self.days[skipped:], *(np.asarray(column[skipped:]) for column in self[1:]))


def first_counts(books: Books) -> dict[str, int]:
    """Return the day from which each item's stock is known."""
    counts = sorted(books.of_kind(facts.Count), key=lambda count: -count.day)
    return {key: count.day for count in counts for key in count.batches}


def item_days(books: Books, key: str, days: range, counted_on: int | None) -> ItemDays:
    """The sales are those of the records, whether or not the stock is known."""
    ledger = books.all_ledgers.get(key)

    def column(name: str) -> Array:
        if ledger is None:
            return np.zeros(len(days))
        return np.pad(ledger.column(name, days.start), (max(ledger.first - days.start, 0), 0))[: len(days)]

    thrown, stock, difference = column("thrown"), column("closing"), column("difference")
    day_numbers = np.array(days)
    is_known = day_numbers >= (counted_on or days.stop)
    # What is sold beyond the books' stock is a difference. It shows that the shelf was not empty.
    is_sold_out = is_known & (stock < _TINY) & (thrown < _TINY) & ((difference < _TINY) | (day_numbers == counted_on))
    missing = np.where(day_numbers > (counted_on or days.stop), -difference, 0.0)
    prices, costs = (of(key, days.start)[: len(days)] for of in (books.prices.without_tax, books.prices.planned))
    margins = np.where(prices > 0, prices - costs, 0.0)
    return ItemDays(
        days, books.sales.of(key, days.start, days.stop), thrown, missing, stock, is_sold_out, costs, margins
    )


def opening_stock(books: Books, key: str, day: int) -> float:
    """Return what a counted item had on a morning, in stock and on its way from earlier orders."""
    ledger = books.all_ledgers[key]
    before_sales = sum(float(ledger.column(name, day)[0]) for name in ("closing", "sold", "thrown"))
    units = before_sales - float(ledger.column("came", day)[0])
    for account in books.orders.values():
        if account.order.day < day or (account.order.is_from_file and account.order.day == day):
            later = (delivery for delivery in account.deliveries if delivery.day >= day)
            units += sum(came.units for delivery in later for came in delivery.lines if came.item == key)
    return max(units, 0.0)


class Billed(NamedTuple):
    """An item's share of the delivery `charges`, and of the discounts that were `taken` and `missed`."""

    charges: float = 0.0
    taken: float = 0.0
    missed: float = 0.0


def best_discount(terms: Terms) -> float:
    return max(way.discount for way in terms.ways)


def billed(books: Books, starts: Mapping[str, int], end: int) -> dict[str, Billed]:
    """Sum up what came before `end` for some items, of the orders from each one's day in `starts` on.

    These items bear the whole charge of a delivery that they were in, by their values.
    """
    sums: dict[str, Array] = collections.defaultdict(lambda: np.zeros(len(Billed._fields)))
    first = min(starts.values(), default=end)
    costs_from_first = functools.cache(lambda key: books.prices.invoiced(key, first))

    def usual_cost(key: str, day: int) -> float:
        return float(costs_from_first(key)[day - first])

    for account in books.orders.values():
        order = account.order
        for delivery in account.deliveries:
            if delivery.day < end and order.day >= first and not order.is_from_file:
                lines = _lines(books, account, delivery, usual_cost)
                lines = [line for line in lines if starts.get(line.key, end) <= order.day]
                total = sum(line.value for line in lines)
                for line in lines:
                    share = line.value / total if total else 1 / len(lines)
                    sums[line.key] += (share * delivery.charge, line.taken, line.missed)
    return {key: Billed(*amounts.tolist()) for key, amounts in sums.items()}


class _Line(NamedTuple):
    key: str
    value: float
    taken: float
    missed: float


def _lines(
    books: Books, account: OrderAccount, delivery: facts.Delivery, usual_cost: Callable[[str, int], float]
) -> list[_Line]:
    """Share a delivery's cash discount among its lines, and add what a larger order took off each price.

    A discount that has not lapsed counts as taken. Its tax is left out.
    """
    day = account.order.day
    came = [(account.lines[each.place], each.units) for each in delivery.lines if each.units]
    came = [(line, units) for line, units in came if line.item in books.items.rows]
    purchases = [
        line.paying and line.paying.purchase(units * line.unit_price, day, delivery.day) for line, units in came
    ]
    offers = [each.value * best_discount(each.terms) if each else 0.0 for each in purchases]
    taken = sum(invoice.discount(books.today) for invoice in account.invoices if invoice.delivery is delivery)
    with_tax = sum(offer * (1 + each.tax_rate) for offer, each in zip(offers, purchases, strict=True) if each)
    share_taken = taken / with_tax if with_tax else 0.0
    lines = []
    for (line, units), offer in zip(came, offers, strict=True):
        off_the_price = units * max(usual_cost(line.item, day) - line.unit_price, 0)
        missed = offer * (1 - share_taken) if with_tax - taken >= 0.01 else 0.0
        lines.append(_Line(line.item, units * line.unit_price, share_taken * offer + off_the_price, missed))
    return lines
