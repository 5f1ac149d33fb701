"""What the weeks ahead take over from a morning besides its articles: the credit limits, and rivals' extra lines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...data.shelf import Shelf
from ...formulations.dated.problem import CreditLimit, Goods
from ..ordering.line import Line
from ..ordering.order import Today
from .offers import Invoices


def credit_limits_of(today: Today, goods: Sequence[Goods], lines: Mapping[str, Line]) -> tuple[CreditLimit, ...]:
    limits = []
    supplier_of = {lines[each.name].article.row: each.supplier for each in goods}
    for account in today.morning.accounts:
        suppliers = tuple(dict.fromkeys(supplier_of[row] for row in account.rows if row in supplier_of))
        unpaid = tuple(debt._replace(since=0, due=debt.due - today.day) for debt in account.unpaid)
        limits.append(CreditLimit(account.name, suppliers, account.limit, unpaid))
    return tuple(limits)


def with_demand_shared(goods: Sequence[Goods], lines: Mapping[str, Line], invoices: Invoices) -> list[Goods]:
    """Give each line from another supplier only today's offer, and those sales of its article that it would serve.

    The article's own goods lose these sales, and the lot which the morning had counted among their stock.
    """
    if all(line.stands_in_for is None for line in lines.values()):
        return list(goods)
    by_row = {lines[each.name].article.row: each for each in goods}
    for each in goods:
        line = lines[each.name]
        if line.stands_in_for is None:
            continue
        own = by_row[line.stands_in_for]
        today = line.article.today
        arrival = line.delivery - today
        stock = [lot.counted_from(today) for lot in line.shelf.with_order(line.delivery, 0.0).lots]
        stock = [lot for lot in stock if lot.units > 0 and lot.arrival < len(own.demand)]
        shelf = Shelf(stock, own.loss_at)
        unmet = np.array([shelf.run_day(day, wanted).unmet for day, wanted in enumerate(own.demand.tolist())])
        unmet[:arrival] = unmet[arrival + each.life :] = 0
        served = np.diff(np.minimum(unmet.cumsum(), line.quantity * each.sellable / each.pack), prepend=0)
        offers = [offer for offer in each.offers if offer.day == arrival]
        by_row[line.article.row] = replace(each, demand=served, safety=0 * served, stock=[], offers=offers)
        by_row[line.stands_in_for] = replace(own, demand=(own.demand - served).clip(0).round(9), stock=stock)
    used = {band.invoice for each in by_row.values() for offer in each.offers for band in offer.bands}
    for key in invoices.ways.keys() - used:
        del invoices.ways[key]
    return list(by_row.values())
