"""One case of the general model as a Pyomo block, put together from its features.

Components carry the names and units of the input and output columns. `case` is always a single row.
"""

import math
from collections.abc import Mapping
from typing import Any

import pyomo.core as pyo

from ...data.spelling.unit_words import DAYS_A_YEAR
from ..layer.quadrature import Expr
from .features.decay import Phase
from .features.pricing import Curve
from .features.shortage import unmet
from .features.stock import Stock
from .item_features import Features
from .outputs import COSTS


def fill_block(m: Any, case: Features, values: Mapping[str, float] | None = None) -> Stock:
    """Build a case on the block `m`, without an objective. Without `values` it is a template for any item."""
    for feature in case.each:
        for name in feature.parameters():
            start = {} if values is None else {"initialize": float(values[name])}
            m.add_component(name, pyo.Param(mutable=True, within=pyo.Reals, **start))
    _add_decisions(m, case)
    stock = _add_quantities(m, case, written_out=values is not None)
    _add_accounts(m, case, stock)
    _add_bounds(m, case, values)
    return stock


def _add_decisions(m: Any, case: Features) -> None:
    # These bounds only keep the search finite. An answer that rests on one is reported as having no optimum.
    m.stock_days = pyo.Var(bounds=(m.shortest_days, m.longest_days))
    case.shortage.add_decision(m)
    case.pricing.add_decision(m)
    case.credit.add_decision(m)


def _add_quantities(m: Any, case: Features, written_out: bool) -> Stock:
    """Q = I(0) + B(T), and sold = sales from stock + B(T). These amounts are for one cycle."""
    m.cycle_days = pyo.Expression(expr=m.stock_days + m.shortage_days)
    m.orders_per_year = pyo.Expression(expr=DAYS_A_YEAR / m.cycle_days)
    m.demand_rate = pyo.Expression(expr=case.credit.raised(m, case.pricing.demand_rate(m)))
    stock = Stock(m, case.demand, case.decay, written_out)
    m.peak_stock = pyo.Expression(expr=stock.peak)
    m.space = pyo.Expression(expr=m.volume * m.peak_stock)
    case.shortage.add_quantities(m, stock)
    m.order_quantity = pyo.Expression(expr=m.peak_stock + m.backlog)
    m.sold_units = pyo.Expression(expr=stock.sales + m.backlog)
    case.decay.add_quantities(m, stock)
    case.buying.add_price(m)
    case.payment.add_price(m)
    return stock


def _add_accounts(m: Any, case: Features, stock: Stock) -> None:
    """The eight yearly costs, their sum, and the profit (p − c) sold / T − cost."""
    for feature in case.each:
        for name, per_cycle in feature.costs(m, stock).items():
            m.add_component(name, pyo.Expression(expr=per_cycle * m.orders_per_year))
    m.annual_cost = pyo.Expression(expr=sum(m.component(name) for name in COSTS))
    margin = (m.selling_price - m.unit_cost) * m.sold_units * m.orders_per_year
    m.annual_profit = pyo.Expression(expr=margin - m.annual_cost)


def _add_bounds(m: Any, case: Features, values: Mapping[str, float] | None) -> None:
    """A template has every bound, and the solver leaves out those whose limit is infinite."""
    for feature in reversed(case.each):
        for bound in feature.bounds(m):
            if values is None or math.isfinite(values[bound.limit]):
                limit = m.component(bound.limit)
                ends = (limit, bound.body, None) if bound.sense == ">=" else (None, bound.body, limit)
                m.add_component(bound.name, pyo.Constraint(expr=ends, doc=bound.meaning))


def net_stock(m: Any, stock: Stock, day: Expr) -> tuple[Expr, Expr, Expr]:
    """Stock less backlog on a day of the cycle: before decay starts, after that, and once the stock is gone."""
    decays = bool(stock.decay.phase != Phase.FRESH)
    short, _ = unmet(stock.time, (day - m.stock_days) / DAYS_A_YEAR, stock.shape)
    fresh, decaying = (stock.level(stock.until(day, decaying)) for decaying in (False, decays))
    return fresh, decaying, -m.backorder_share * m.demand_rate * short


def add_objective(m: Any, priced: bool = True) -> None:
    """Greatest profit, or least cost. An item without a price is held with p = c, where the two are the same."""
    if priced:
        m.objective = pyo.Objective(expr=m.annual_profit, sense=pyo.maximize)
    else:
        m.objective = pyo.Objective(expr=m.annual_cost, sense=pyo.minimize)


def accuracy_hints(m: Any, case: Features) -> tuple[Expr, list[tuple[Any, Expr]]]:
    """The size of the costs that the cycle moves, and typical sizes of the decisions that may be 0."""
    turnover = (m.unit_cost * m.order_quantity + m.selling_price * m.sold_units) * m.orders_per_year
    size = m.cost_ordering + m.cost_holding + m.cost_backorders + 1e-6 * (turnover + m.cost_lost_sales)
    typical: list[tuple[Any, Expr]] = [(m.stock_days, m.stock_days)]
    if case.shortage.allowed:
        shortage = m.shortage_days * m.usual_days / (m.shortage_days + m.usual_days)
        typical += [(m.stock_days, m.stock_days + shortage), (m.shortage_days, m.cycle_days)]
    if case.pricing.curve != Curve.FIXED:
        typical.append((m.selling_price, m.selling_price + m.unit_cost))
    if case.credit.decided:
        typical.append((m.customer_credit_days, 10))
    return size, typical
