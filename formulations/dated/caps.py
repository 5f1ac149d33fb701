"""Limits on the dated plan: the money of one day's orders, the room for stock, and the number of orders."""

import collections
import math

import numpy as np
import pyomo.core as pyo

from ...data.shelf import Shelf
from ..layer.pyomo_types import Expr
from .ageing import Ageing
from .buying import Purchases
from .linear import Terms, total
from .problem import Cap, DatedProblem, Goods
from .selling import stock_after_deliveries


def add_caps(m: Expr, problem: DatedProblem, purchases: Purchases, ageing: dict[str, Ageing]) -> None:
    m.caps = pyo.ConstraintList()
    own_caps = [Cap("space", each.max_stock, {each.name: 1}) for each in problem.goods if math.isfinite(each.max_stock)]
    for cap in problem.caps + own_caps:
        members = [goods for goods in problem.goods if goods.name in cap.weights]
        if cap.measure == "space":
            _cap_space(m, cap, members, ageing)
        elif cap.measure == "value":
            _cap_value(m, cap, members, purchases)
        else:
            for day_count in {problem.reported_days, problem.day_count}:
                lines = [
                    (goods.name, each.day) for goods in members for each in goods.offers if each.order_day < day_count
                ]
                _at_most(m, [(1, m.ordered[line]) for line in lines], math.ceil(cap.amount * day_count))
    if problem.spend is not None:
        today = [(goods, offer.day) for goods in problem.goods for offer in goods.offers if offer.order_day == 0]
        deliveries = dict.fromkeys((goods.supplier, day) for goods, day in today)
        charges = [(problem.suppliers[supplier].charge, m.delivered[supplier, day]) for supplier, day in deliveries]
        _at_most(
            m, charges + [term for goods, day in today for term in purchases.value[goods.name, day]], problem.spend
        )


def _at_most(m: Expr, terms: Terms, amount: float) -> None:
    if any(factor for factor, _ in terms):
        m.caps.add(total(terms) <= amount)


def _cap_value(m: Expr, cap: Cap, members: list[Goods], purchases: Purchases) -> None:
    """Limit what is ordered on one day, and what comes on one day."""
    by_day: dict[tuple[str, int], Terms] = collections.defaultdict(list)
    for goods in members:
        for offer in goods.offers:
            by_day["ordered", offer.order_day] += purchases.value[goods.name, offer.day]
            by_day["delivered", offer.day] += purchases.value[goods.name, offer.day]
    for value in by_day.values():
        _at_most(m, value, cap.amount)


def _cap_space(m: Expr, cap: Cap, members: list[Goods], ageing: dict[str, Ageing]) -> None:
    """Limit the stock on each day on which something can come. What is too much already may not grow."""
    days = {offer.day for goods in members for offer in goods.offers}
    days |= {lot.arrival for goods in members for lot in goods.stock if lot.arrival > 0}
    anyway = sum(cap.weights[goods.name] * _stock_without_orders(goods) for goods in members)
    for day in sorted(days):
        stocks = (cap.weights[each.name] * stock_after_deliveries(m, each, ageing[each.name], day) for each in members)
        m.caps.add(pyo.quicksum(stocks) <= max(cap.amount, np.asarray(anyway)[day] + 1e-6))


def _stock_without_orders(goods: Goods) -> np.ndarray:
    """Return the stock of each morning if nothing more is ordered, and nothing decays."""
    shelf = Shelf(goods.stock)
    days = [shelf.run_day(day, wanted) for day, wanted in enumerate(goods.demand.tolist())]
    return np.array([day.left - day.unmet for day in days]) + goods.demand
