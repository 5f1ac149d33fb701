"""One case of the general model as a Pyomo block, put together from its features.

Components carry the names and units of the input and output columns. `case` is always a single row.
"""

import functools
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import pyomo.core as pyo
from pyomo.core.expr import replace_expressions

from ...data.calendar import DAYS_A_YEAR
from ...errors import InputError
from ...solver.calculus.operations import children_first
from ..layer.pyomo_types import Block, Expr, Variable
from .features.feature import Bound
from .features.pricing import Curve
from .features.shortage import unmet_demand
from .features.stock import Phase, Stock
from .item_features import Features
from .outputs import COSTS

_TURNOVER_SHARE = 1e-6
"""The share of the turnover that counts towards the size of the costs, which keeps that above 0."""
_EXTRA_SHARE = 1e-3
"""The like of the user's own cost, of which the cycle may move all or nothing."""
_TYPICAL_CREDIT_DAYS = 10
_UNITS_BY_PATTERN = {
    r"\w+_days?": "day",
    r"(annual|cost|interest)_\w+|holding_(cost|rate)|(max_)?demand(_rate)?|orders_per_year|late_interest": "1/year",
}


def fill_block(m: Block, case: Features, values: Mapping[str, float] | None = None) -> Stock:
    """Build a case on the block `m`, without an objective. Without `values` it is a template for any item."""
    _add_parameters(m, case, values)
    _add_decisions(m, case)
    stock = _add_quantities(m, case, written_out=values is not None)
    _add_accounts(m, case, stock)
    _add_bounds(m, case, values)
    m._termlot_units = {name: _time_unit(name) for name in m.component_map()}
    return stock


@functools.cache
def _time_unit(name: str) -> str:
    """Return the unit of time in a component, to which a user's Pyomo units are converted; empty for none."""
    return next((unit for pattern, unit in _UNITS_BY_PATTERN.items() if re.fullmatch(pattern, name)), "")


def _add_parameters(m: Block, case: Features, values: Mapping[str, float] | None) -> None:
    """Add each feature's parameters. They are mutable, so that one compiled model serves many items."""
    for feature in case.all_features:
        for name in feature.parameters():
            if values is None:
                parameter = pyo.Param(mutable=True, within=pyo.Reals)
            else:
                parameter = pyo.Param(mutable=True, within=pyo.Reals, initialize=float(values[name]))
            m.add_component(name, parameter)


def _add_decisions(m: Block, case: Features) -> None:
    """Add T₁, and those of T − T₁, p and N that the case decides."""
    # These bounds only keep the search finite. An answer that rests on one is reported as having no optimum.
    m.stock_days = pyo.Var(bounds=(m.shortest_days, m.longest_days))
    case.shortage.add_decision(m)
    case.pricing.add_decision(m)
    case.credit.add_decision(m)


def _add_quantities(m: Block, case: Features, written_out: bool) -> Stock:
    """Add one cycle's amounts, above all Q = I(0) + B(T), and sold = sales from stock + B(T)."""
    m.cycle_days = pyo.Expression(expr=m.stock_days + m.shortage_days)
    m.orders_per_year = pyo.Expression(expr=DAYS_A_YEAR / m.cycle_days)
    rate_at_price = case.pricing.demand_rate(m)
    m.demand_rate = pyo.Expression(expr=case.credit.raise_demand(m, rate_at_price))

    stock = Stock(
        m,
        shaped=bool(case.demand.shaped),
        on_display=bool(case.demand.on_display),
        phase=Phase(int(case.decay.phase)),
        written_out=written_out,
    )
    m.peak_stock = pyo.Expression(expr=stock.peak)
    m.space = pyo.Expression(expr=m.volume * m.peak_stock)
    case.shortage.add_quantities(m, stock)
    m.order_quantity = pyo.Expression(expr=m.peak_stock + m.backlog)
    m.sold_units = pyo.Expression(expr=stock.sales + m.backlog)
    case.decay.add_quantities(m, stock)

    case.buying.add_price(m)
    case.payment.add_price(m)
    return stock


def _add_accounts(m: Block, case: Features, stock: Stock) -> None:
    """Add the eight yearly costs, a place for the user's own, their sum, and the profit (p − c) sold / T − cost."""
    for feature in case.all_features:
        for name, per_cycle in feature.costs(m, stock).items():
            m.add_component(name, pyo.Expression(expr=per_cycle * m.orders_per_year))
    m.cost_extra = pyo.Expression(expr=0)
    m.annual_cost = pyo.Expression(expr=sum(m.component(name) for name in COSTS) + m.cost_extra)
    margin = (m.selling_price - m.unit_cost) * m.sold_units * m.orders_per_year
    m.annual_profit = pyo.Expression(expr=margin - m.annual_cost)


def set_extra_cost(m: Block, cost: Expr) -> None:
    """Make a formula the block's `cost_extra`. The totals that it uses, as a tax on profit does, leave it out."""
    before: dict[int, Expr] = {id(m.cost_extra): 0}

    def without_itself(formula: Expr) -> Expr:
        return replace_expressions(
            formula, before, descend_into_named_expressions=False, remove_named_expressions=False
        )

    for total in (m.annual_cost, m.annual_profit):
        before[id(total)] = without_itself(total.expr)
    cost = without_itself(cost)
    if any(node is m.cost_extra for node in children_first([cost])):
        raise InputError("it depends on itself; use m.annual_cost and m.annual_profit directly")
    m.cost_extra.set_value(cost)


def _add_bounds(m: Block, case: Features, values: Mapping[str, float] | None) -> None:
    """Add the bounds that have a finite limit. A template has them all, and the solver leaves out the others."""
    for feature in reversed(case.all_features):
        for bound in feature.bounds(m):
            if values is None or math.isfinite(values[bound.limit]):
                m.add_component(bound.name, _as_constraint(m, bound))


def _as_constraint(m: Block, bound: Bound) -> pyo.Constraint:
    limit = m.component(bound.limit)
    relation = (limit, bound.body, None) if bound.sense == ">=" else (None, bound.body, limit)
    return pyo.Constraint(expr=relation, doc=bound.meaning)


def add_objective(m: Block, priced: bool = True) -> None:
    """Ask for the greatest profit, or the least cost. An item without a price has p = c, where the two are the same."""
    if priced:
        m.objective = pyo.Objective(expr=m.annual_profit, sense=pyo.maximize)
    else:
        m.objective = pyo.Objective(expr=m.annual_cost, sense=pyo.minimize)


class NetStock(NamedTuple):
    """Stock less backlog on some day, by a formula for each part of the cycle that the day may lie in."""

    before_decay: Expr
    during_decay: Expr
    during_shortage: Expr


def net_stock(m: Block, stock: Stock, day: Expr) -> NetStock:
    """Return I(t) before decay starts and after that, and −B(t) = −f ∫ d from T₁ to t once the stock is gone."""
    unmet = unmet_demand(stock, (day - m.stock_days) / DAYS_A_YEAR)
    return NetStock(
        before_decay=stock.level(stock.until(day, decaying=False)),
        during_decay=stock.level(stock.until(day, decaying=stock.decays)),
        during_shortage=-m.backorder_share * m.demand_rate * unmet.units,
    )


class AccuracyHints(NamedTuple):
    """The `size` of the costs that the cycle moves, and the `typical` sizes of the decisions, which may be 0."""

    size: Expr
    typical: list[tuple[Variable, Expr]]


def accuracy_hints(m: Block, case: Features) -> AccuracyHints:
    """Return the amounts against which the solver judges its accuracy."""
    turnover = (m.unit_cost * m.order_quantity + m.selling_price * m.sold_units) * m.orders_per_year
    size = m.cost_ordering + m.cost_holding + m.cost_backorders + _TURNOVER_SHARE * (turnover + m.cost_lost_sales)
    size += _EXTRA_SHARE * pyo.sqrt(m.cost_extra**2)  # abs would count as a kink

    typical = [(m.stock_days, m.stock_days)]
    if case.shortage.allowed:
        # This is about the lesser of the shortage and a usual cycle, so an endless one does not hide the stock's time.
        capped_shortage = m.shortage_days * m.usual_days / (m.shortage_days + m.usual_days)
        typical.append((m.stock_days, m.stock_days + capped_shortage))
        typical.append((m.shortage_days, m.cycle_days))
    if case.pricing.curve != Curve.FIXED:
        typical.append((m.selling_price, m.selling_price + m.unit_cost))
    if case.credit.decided:
        typical.append((m.customer_credit_days, _TYPICAL_CREDIT_DAYS))
    return AccuracyHints(size, typical)
