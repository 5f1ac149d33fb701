"""Limits on the dated plan: the money of one day's orders, the room for stock, and the number of orders."""

import collections
import math

import numpy as np
import pyomo.core as pyo

from ...data.shelf import Shelf
from ..layer.pyomo_types import Expr
from .ageing import Ageing
from .buying import Purchases
from .linear import Terms, require, total
from .problem import Cap, DatedProblem, Goods
from .selling import stock_after_deliveries


def add_caps(m: Expr, problem: DatedProblem, purchases: Purchases, ageing: dict[str, Ageing]) -> None:
    m.caps = pyo.Constraint(pyo.Any, doc="By the limit's number or an item's name, by what is limited, and by day")
    caps: list[tuple[int | str, Cap]] = [*enumerate(problem.caps)]
    limited = [goods for goods in problem.goods if math.isfinite(goods.max_stock)]
    caps += [(goods.name, Cap("space", goods.max_stock, {goods.name: 1})) for goods in limited]
    for name, cap in caps:
        members = [goods for goods in problem.goods if goods.name in cap.weights]
        if cap.measure == "space":
            _cap_space(m, name, cap, members, ageing)
        elif cap.measure == "value":
            _cap_value(m, name, cap, members, purchases)
        else:
            offers = [(goods.name, offer) for goods in members for offer in goods.offers]
            for end in {problem.reported_days, problem.day_count}:
                orders = [(1.0, m.ordered[item, offer.day]) for item, offer in offers if offer.order_day < end]
                _at_most(m, (name, "orders before", end), orders, math.ceil(cap.amount * end))
    if problem.spend is not None:
        today = [(goods, offer.day) for goods in problem.goods for offer in goods.offers if offer.order_day == 0]
        deliveries = dict.fromkeys((goods.supplier, day) for goods, day in today)
        charges = [term for delivery in deliveries for term in purchases.charges[delivery]]
        values = [term for goods, day in today for term in purchases.value[goods.name, day]]
        _at_most(m, ("spend", "ordered", 0), charges + values, problem.spend)


def _at_most(m: Expr, index: tuple[int | str, str, int], terms: Terms, amount: float) -> None:
    if any(factor for factor, _ in terms):
        require(m.caps, index, total(terms) <= amount)


def _cap_value(m: Expr, name: int | str, cap: Cap, members: list[Goods], purchases: Purchases) -> None:
    """Limit what is ordered on one day, and what comes on one day."""
    by_day: dict[tuple[str, int], Terms] = collections.defaultdict(list)
    for goods in members:
        for offer in goods.offers:
            by_day["ordered", offer.order_day] += purchases.value[goods.name, offer.day]
            by_day["delivered", offer.day] += purchases.value[goods.name, offer.day]
    for (what, day), value in by_day.items():
        _at_most(m, (name, what, day), value, cap.amount)


def _cap_space(m: Expr, name: int | str, cap: Cap, members: list[Goods], ageing: dict[str, Ageing]) -> None:
    """Limit the stock on each day on which something can come. What is too much already may not grow."""
    days = {offer.day for goods in members for offer in goods.offers}
    days |= {lot.arrival for goods in members for lot in goods.stock if lot.arrival > 0}
    anyway = sum(cap.weights[goods.name] * _stock_without_orders(goods) for goods in members)
    for day in sorted(days):
        stocks = (cap.weights[each.name] * stock_after_deliveries(m, each, ageing[each.name], day) for each in members)
        require(m.caps, (name, "space", day), pyo.quicksum(stocks) <= max(cap.amount, np.asarray(anyway)[day] + 1e-6))


def _stock_without_orders(goods: Goods) -> np.ndarray:
    """Return the stock of each morning if nothing more is ordered, and nothing decays."""
    shelf = Shelf(goods.stock)
    days = [shelf.run_day(day, wanted) for day, wanted in enumerate(goods.demand.tolist())]
    return np.array([day.left - day.unmet for day in days]) + goods.demand
