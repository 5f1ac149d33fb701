"""One case of the general model as a Pyomo block: decisions, accounts and bounds.

Components carry the names and units of the input and output columns. Amounts are per cycle until they are
divided by the cycle's length in `_add_accounts`.
"""

import math
from collections.abc import Mapping
from typing import Any

import pyomo.core as pyo

from ..data.unit_words import DAYS_A_YEAR
from .demand import base_rate, unmet
from .integrals import Expr
from .payment import Deadline
from .stock import Stock
from .structure import Decay, Moment, Pricing, Structure

COSTS = [
    f"cost_{name}"
    for name in (
        *("ordering", "holding", "spoilage", "backorders"),
        *("lost_sales", "interest_charged", "interest_earned", "discount"),
    )
]
RESULTS = [
    *("order_quantity", "cycle_days", "stock_days", "pay_day", "discount", "selling_price", "customer_credit_days"),
    *("peak_stock", "order_value", "spoiled_share", "fill_rate", "annual_cost", "annual_profit", *COSTS),
]
PARAMETERS = [
    *("demand", "unit_cost", "order_cost", "holding_cost", "holding_rate", "price", "volume"),
    *("interest_charged", "interest_earned", "earns_on_price", "late_interest", "late_day"),
    *("decay_scale", "decay_shape", "decay_start_days", "salvage_value", "shelf_life_days"),
    *("backorder_cost", "backorder_share", "lost_sale_cost", "min_fill_rate"),
    *("demand_shape", "stock_effect", "price_slope", "price_elasticity", "min_price", "max_price"),
    *("max_demand", "demand_saturation", "min_order", "max_order", "pack_size"),
    *("pay_day", "discount", "break_price", "break_surcharge", "order_from", "order_to", "credit_from", "credit_to"),
    *("usual_days", "shortest_days", "longest_days", "longest_shortage_days", "lowest_price", "highest_price"),
]
MONOTONE = ["order_quantity", "due_before_end", "due_after_end", "late_before_end", "late_after_end"]
"""The quantity and constraints that only rise or only fall with each decision."""


def fill_block(m: Any, structure: Structure, values: Mapping[str, float] | None = None) -> Stock:
    """Build a case on the block `m`, without an objective. Without `values` it is a template for any item."""

    def parameter(name: str, source: str) -> None:
        start = {} if values is None else {"initialize": float(values[source])}
        m.add_component(name, pyo.Param(mutable=True, within=pyo.Reals, **start))

    for name in PARAMETERS:
        parameter(name, name)
    # These bounds only keep the search finite. An answer that rests on one is reported as having no optimum.
    m.stock_days = pyo.Var(bounds=(m.shortest_days, m.longest_days))
    m.shortage_days = pyo.Var(bounds=(0, m.longest_shortage_days)) if structure.shortage else pyo.Param(initialize=0)
    if structure.pricing is Pricing.FIXED:
        parameter("selling_price", "selling_price")
    else:
        m.selling_price = pyo.Var(bounds=(m.lowest_price, m.highest_price))
    if structure.decides_credit:
        m.customer_credit_days = pyo.Var(within=pyo.Integers, bounds=(m.credit_from, m.credit_to))
    else:
        parameter("customer_credit_days", "customer_credit_days")
    stock = _add_quantities(m, structure)
    _add_accounts(m, structure, stock)
    _add_bounds(m, structure, values)
    return stock


def _add_quantities(m: Any, structure: Structure) -> Stock:
    """Q = I(0) + B(T); sold = sales from stock + B(T); spoiled = Q − sold."""
    m.cycle_days = pyo.Expression(expr=m.stock_days + m.shortage_days)
    m.orders_per_year = pyo.Expression(expr=DAYS_A_YEAR / m.cycle_days)
    m.demand_rate = pyo.Expression(expr=base_rate(m, structure))
    stock = Stock(m, structure, m.demand_rate)
    short, waited = unmet(stock.time, m.shortage_days / DAYS_A_YEAR, stock.shape) if structure.shortage else (0, 0)
    missed = m.demand_rate * short
    m.peak_stock = pyo.Expression(expr=stock.peak)
    m.backlog = pyo.Expression(expr=m.backorder_share * missed)
    m.backlog_years = pyo.Expression(expr=m.backorder_share * m.demand_rate * waited)
    m.lost_units = pyo.Expression(expr=(1 - m.backorder_share) * missed)
    m.order_quantity = pyo.Expression(expr=m.peak_stock + m.backlog)
    m.sold_units = pyo.Expression(expr=stock.sales + m.backlog)
    m.spoiled_units = pyo.Expression(expr=0 if structure.decay is Decay.NONE else m.peak_stock - stock.sales)
    m.annual_spoiled_units = pyo.Expression(expr=m.spoiled_units * m.orders_per_year)
    m.spoiled_share = pyo.Expression(expr=m.spoiled_units / m.order_quantity)
    m.fill_rate = pyo.Expression(expr=stock.sales / (stock.sales + missed) if structure.shortage else 1)
    # Under incremental breaks, the first units' higher prices add a fixed surcharge to every order.
    surcharge = m.break_surcharge / m.order_quantity if structure.incremental else 0
    m.list_price = pyo.Expression(expr=m.break_price + surcharge)
    m.paid_price = pyo.Expression(expr=m.list_price * (1 - m.discount))
    m.order_value = pyo.Expression(expr=m.paid_price * m.order_quantity)
    m.space = pyo.Expression(expr=m.volume * m.peak_stock)
    return stock


def _add_accounts(m: Any, structure: Structure, stock: Stock) -> None:
    """The eight yearly costs, their sum, and the profit (p − c) sold / T − cost."""
    due = Deadline(m, stock, m.pay_day, structure.due)
    late = Deadline(m, stock, m.late_day, structure.late)
    interest = m.interest_charged * due.financed(m.order_quantity)
    interest = interest + (m.late_interest - m.interest_charged) * late.financed(m.order_quantity)
    earning_value = m.earns_on_price * m.selling_price + (1 - m.earns_on_price) * m.paid_price
    per_cycle: dict[str, Expr] = {
        "cost_ordering": m.order_cost,
        "cost_holding": (m.holding_cost + m.holding_rate * m.list_price) * stock.held,
        "cost_spoilage": (m.unit_cost - m.salvage_value) * m.spoiled_units,
        "cost_backorders": m.backorder_cost * m.backlog_years,
        "cost_lost_sales": m.lost_sale_cost * m.lost_units,
        "cost_interest_charged": m.paid_price * interest,
        "cost_interest_earned": -earning_value * m.interest_earned * due.banked(m.backlog),
        "cost_discount": -(m.unit_cost - m.paid_price) * m.order_quantity,
    }
    for name, amount in per_cycle.items():
        m.add_component(name, pyo.Expression(expr=amount * m.orders_per_year))
    m.annual_cost = pyo.Expression(expr=sum(m.component(name) for name in COSTS))
    margin = (m.selling_price - m.unit_cost) * m.sold_units * m.orders_per_year
    m.annual_profit = pyo.Expression(expr=margin - m.annual_cost)


def _add_bounds(m: Any, structure: Structure, values: Mapping[str, float] | None) -> None:
    """The case's bounds, such as M ≤ T₁, and the item's own rules."""
    last_takings = m.stock_days + m.customer_credit_days
    if structure.due is Moment.AFTER_STOCK:
        m.due_after_end = pyo.Constraint(expr=last_takings <= m.pay_day)
    elif structure.due is not Moment.BEFORE_DELIVERY:
        m.due_before_end = pyo.Constraint(expr=last_takings >= m.pay_day)
    if structure.late in (Moment.WHILE_FRESH, Moment.WHILE_DECAYING):
        m.late_before_end = pyo.Constraint(expr=last_takings >= m.late_day)
    if structure.decay is Decay.DELAYED:
        m.decay_started = pyo.Constraint(expr=m.stock_days >= m.decay_start_days)

    # A template has all of these, and the solver leaves out those whose limit is infinite.
    optional = {
        "shelf_life": (m.stock_days, "<=", "shelf_life_days"),
        "order_from_break": (m.order_quantity, ">=", "order_from"),
        "order_to_break": (m.order_quantity, "<=", "order_to"),
        "smallest_order": (m.order_quantity, ">=", "min_order"),
        "largest_order": (m.order_quantity, "<=", "max_order"),
    }
    if structure.decay is Decay.NONE:
        optional["still_fresh"] = (m.stock_days, "<=", "decay_start_days")
    if structure.late is Moment.AFTER_STOCK:
        optional["late_after_end"] = (last_takings, "<=", "late_day")
    if structure.shortage:
        optional["least_fill_rate"] = (m.fill_rate, ">=", "min_fill_rate")
    if structure.pricing is not Pricing.FIXED:
        optional["least_price"] = (m.selling_price, ">=", "min_price")
        optional["greatest_price"] = (m.selling_price, "<=", "max_price")
    for name, (body, sense, limit) in optional.items():
        if values is None or math.isfinite(values[limit]):
            ends = (m.component(limit), body, None) if sense == ">=" else (None, body, m.component(limit))
            m.add_component(name, pyo.Constraint(expr=ends))


def net_stock(m: Any, stock: Stock, day: Expr) -> tuple[Expr, Expr, Expr]:
    """Stock less backlog on a day of the cycle: before decay starts, after that, and once the stock is gone."""
    decays = stock.structure.decay is not Decay.NONE
    short, _ = unmet(stock.time, (day - m.stock_days) / DAYS_A_YEAR, stock.shape)
    fresh, decaying = (stock.level(stock.until(day, decaying)) for decaying in (False, decays))
    return fresh, decaying, -m.backorder_share * m.demand_rate * short


def add_objective(m: Any, priced: bool = True) -> None:
    """Greatest profit, or least cost. An item without a price is held with p = c, where the two are the same."""
    if priced:
        m.objective = pyo.Objective(expr=m.annual_profit, sense=pyo.maximize)
    else:
        m.objective = pyo.Objective(expr=m.annual_cost, sense=pyo.minimize)


def accuracy_hints(m: Any, structure: Structure) -> tuple[Expr, list[tuple[Any, Expr]]]:
    """The size of the costs that the cycle moves, and typical sizes of the decisions that may be 0."""
    turnover = (m.unit_cost * m.order_quantity + m.selling_price * m.sold_units) * m.orders_per_year
    size = m.cost_ordering + m.cost_holding + m.cost_backorders + 1e-6 * (turnover + m.cost_lost_sales)
    typical: list[tuple[Any, Expr]] = [(m.stock_days, m.stock_days)]
    if structure.shortage:
        shortage = m.shortage_days * m.usual_days / (m.shortage_days + m.usual_days)
        typical += [(m.stock_days, m.stock_days + shortage), (m.shortage_days, m.cycle_days)]
    if structure.pricing is not Pricing.FIXED:
        typical.append((m.selling_price, m.selling_price + m.unit_cost))
    if structure.decides_credit:
        typical.append((m.customer_credit_days, 10))
    return size, typical
