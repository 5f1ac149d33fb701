"""What is sold: each lot has its own sales in each period, which is the facility-location form of lot sizing."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from ..layer.pyomo_types import Expr
from .ageing import Ageing, Course
from .linear import Terms, require, total
from .problem import DatedProblem, Goods

_MUST_BE_MET = 1000
"""Without a price, a lost sale weighs so many times the cost of the unit and its order. That outweighs the line."""


class _Lot(NamedTuple):
    """A lot's `name` among its item's, and its course. It is a `day`'s delivery, `units` in stock, or old stock."""

    name: str
    course: Course
    day: int | None = None
    units: float = 0.0


@dataclass
class Sales:
    """The `costs` of holding and of lost sales, less salvage; what only `steers`; and the weight of what is `unmet`."""

    ageing: dict[str, Ageing]
    costs: Terms
    steers: Terms
    unmet: Terms


def add_selling(m: Expr, problem: DatedProblem) -> Sales:
    sales = Sales({goods.name: Ageing(goods) for goods in problem.goods}, [], [], [])
    lots = {goods.name: _lots_of(goods, sales.ageing[goods.name]) for goods in problem.goods}
    demand = {
        (goods.name, day): (0, units)
        for goods in problem.goods
        for day, units in enumerate(goods.demand.tolist())
        if units
    }
    served = [
        (name, lot.name, period)
        for name, own in lots.items()
        for lot in own
        for period in lot.course.periods
        if sales.ageing[name].demand[period]
    ]
    periods = [(name, period) for name, ageing in sales.ageing.items() for period in range(len(ageing.demand))]

    m.selling_days = pyo.Set(initialize=list(demand), dimen=2)
    m.lost = pyo.Var(m.selling_days, bounds=demand)
    m.sold = pyo.Var(served, within=pyo.NonNegativeReals, doc="By item, lot and period")
    m.unsold = pyo.Var([(name, lot.name) for name, own in lots.items() for lot in own], within=pyo.NonNegativeReals)
    m.periods = pyo.Set(initialize=periods, dimen=2)
    m.left = pyo.Var(m.periods, dense=False, doc="The stock after a period's last sales")
    m.safety_used = pyo.Var(m.periods, dense=False, within=pyo.NonNegativeReals)
    m.sold_if_ordered = pyo.Constraint(m.sold.index_set())
    m.lot_shared_out = pyo.Constraint(m.unsold.index_set())
    m.demand_met = pyo.Constraint(m.periods)
    m.stock_balance = pyo.Constraint(m.periods)
    m.safety_stock = pyo.Constraint(m.periods)
    capped = {name for cap in problem.caps if cap.measure == "space" for name in cap.weights}
    for goods in problem.goods:
        ageing = sales.ageing[goods.name]
        _add_lots(m, goods, ageing, lots[goods.name], sales)
        _add_lost_sales(m, goods, ageing, sales, weight_if_unmet(problem, goods))
        if goods.safety.any() or goods.name in capped or math.isfinite(goods.max_stock):
            _add_stock(m, goods, ageing, lots[goods.name])
            _add_safety(m, goods, ageing, sales)
    return sales


def _lots_of(goods: Goods, ageing: Ageing) -> list[_Lot]:
    lots = [_Lot(f"day {offer.day}", ageing.of_delivery(offer.day), day=offer.day) for offer in goods.offers]
    outlasting = [lot.course.periods.stop for lot in lots if not lot.course.expires]
    lots += [_Lot(f"old {each.first}", each) for each in ageing.of_old_stock()[min(outlasting, default=1 << 30) :]]
    for number, lot in enumerate(goods.stock):
        lots.append(_Lot(f"stock {number}", ageing.of_stock(lot.arrival, lot.last_day), units=lot.units))
    return lots


def _add_lots(m: Expr, goods: Goods, ageing: Ageing, lots: list[_Lot], sales: Sales) -> None:
    """Share each lot between its sales and what is unsold, and each period's demand between the lots and lost sales."""
    name = goods.name
    demand = ageing.demand.tolist()
    meeting: list[Terms] = [[] for _ in demand]
    growing_old: dict[int, Terms] = {}
    for lot in lots:
        if not lot.course.expires:
            growing_old.setdefault(lot.course.periods.stop, []).append((-lot.course.kept, m.unsold[name, lot.name]))

    for lot in lots:
        course = lot.course
        unsold = m.unsold[name, lot.name]
        spoiling = 1.0 if course.expires else 1 - course.kept
        sales.costs.append((goods.holding_cost * course.rest_held - goods.salvage_value * spoiling, unsold))
        shares: Terms = [(1, unsold)]
        for period, takes, held in zip(course.periods, course.takes.tolist(), course.held.tolist(), strict=True):
            if demand[period]:
                sold = m.sold[name, lot.name, period]
                shares.append((takes, sold))
                meeting[period].append((1, sold))
                sales.costs.append((goods.holding_cost * held - goods.salvage_value * (takes - 1), sold))
                if lot.day is not None:
                    beyond_order = total([(1, sold), (-demand[period], m.ordered[name, lot.day])])
                    require(m.sold_if_ordered, (name, lot.name, period), beyond_order <= 0)
        if lot.day is not None:
            shares.append((-goods.sellable, m.packs[name, lot.day]))
        elif not lot.units:
            shares += growing_old.get(course.first, [])
        require(m.lot_shared_out, (name, lot.name), total(shares) == lot.units)

    for day in np.flatnonzero(goods.demand).tolist():
        meeting[ageing.period_of[day]].append((1, m.lost[name, day]))
    for period, (terms, units) in enumerate(zip(meeting, demand, strict=True)):
        if units:
            require(m.demand_met, (name, period), total(terms) == units)


def weight_if_unmet(problem: DatedProblem, goods: Goods) -> float:
    """Return the weight of a unit of demand that must be met; 0 for an item with a price."""
    supplier = problem.suppliers[goods.supplier]
    keeping = goods.holding_cost * len(goods.demand)
    costs = goods.unit_cost + keeping + goods.order_cost + supplier.charge + supplier.handling
    return 0.0 if goods.price else _MUST_BE_MET * (costs + 1e-3)


def _add_lost_sales(m: Expr, goods: Goods, ageing: Ageing, sales: Sales, if_unmet: float) -> None:
    for day in np.flatnonzero(goods.demand).tolist():
        lost = m.lost[goods.name, day]
        # A period's sales are held until its mean day, which is not so if some are lost.
        sales.costs.append((goods.lost_sale_cost - goods.holding_cost * ageing.lateness[day], lost))
        sales.steers.append((goods.target_price, lost))
        sales.unmet.append((if_unmet, lost))


def _add_stock(m: Expr, goods: Goods, ageing: Ageing, lots: list[_Lot]) -> None:
    """Follow the stock from period to period. What decays leaves it with the sale that it was bought for."""
    name = goods.name
    period_count = len(ageing.demand)
    leaving: list[Terms] = [[] for _ in range(period_count + 1)]
    arriving = np.zeros(period_count)
    for lot in lots:
        course = lot.course
        arriving[course.first] += lot.units
        if lot.day is not None:
            leaving[course.first].append((-goods.sellable, m.packs[name, lot.day]))
        for period, takes in zip(course.periods, course.takes.tolist(), strict=True):
            if ageing.demand[period]:
                leaving[period].append((takes, m.sold[name, lot.name, period]))
        leaving[course.periods.stop].append((1.0 if course.expires else 1 - course.kept, m.unsold[name, lot.name]))
    for period in range(period_count):
        before = [(-1, m.left[name, period - 1])] if period else []
        accounted = total([(1, m.left[name, period]), *before, *leaving[period]])
        require(m.stock_balance, (name, period), accounted == float(arriving[period]))


def _add_safety(m: Expr, goods: Goods, ageing: Ageing, sales: Sales) -> None:
    """Let the safety be given up. Its price is spread over the periods in which a falling stock passes through it."""
    for period, (_, end) in enumerate(itertools.pairwise(ageing.starts.tolist())):
        safety = float(goods.safety[end - 1])
        if safety > 0 and ageing.demand[period]:
            used = m.safety_used[goods.name, period]
            require(m.safety_stock, (goods.name, period), total([(1, m.left[goods.name, period]), (1, used)]) >= safety)
            sales.steers.append((goods.safety_price * min(1.0, 2 * ageing.demand[period] / safety), used))


def stock_after_deliveries(m: Expr, goods: Goods, ageing: Ageing, day: int) -> Expr:
    """Return an item's stock on a morning, once the day's deliveries are in."""
    period = int(ageing.period_of[day])
    days = [each for each in range(day, ageing.starts[period + 1]) if goods.demand[each]]
    lost = [(-1, m.lost[goods.name, each]) for each in days]
    return total([(1, m.left[goods.name, period]), *lost], goods.demand[days].sum())
