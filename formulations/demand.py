"""Demand. Each function takes the block of a case, whose parameters are named as the input columns."""

from typing import Any

from .integrals import Expr
from .structure import Pricing, Structure


def base_rate(m: Any, structure: Structure) -> Expr:
    """Yearly base demand D at the selling price p and the customers' credit N.

    Linear: demand − b (p − p₀). Iso-elastic: demand (p / p₀)^(−e).
    Credit multiplies either by [Dₘ − (Dₘ − demand)(1 − s)^N] / demand.
    """
    rate = m.demand
    if structure.pricing is Pricing.LINEAR:
        rate = m.demand - m.price_slope * (m.selling_price - m.price)
    elif structure.pricing is Pricing.ELASTIC:
        rate = m.demand * (m.selling_price / m.price) ** -m.price_elasticity
    if structure.decides_credit:
        unreached = (m.max_demand - m.demand) * (1 - m.demand_saturation) ** m.customer_credit_days
        rate = rate * ((m.max_demand - unreached) / m.demand)
    return rate


def shape_of(m: Any, structure: Structure) -> Expr:
    """k in d(t) = D k t^(k−1). As the number 1, it drops out of the formulas."""
    return m.demand_shape if structure.shaped else 1


def unmet(stock_time: Expr, short_time: Expr, shape: Expr) -> tuple[Expr, Expr]:
    """For D = 1: the demand on [T₁, T], which is T^k − T₁^k, and the unit-years it would wait in all."""
    if type(shape) is int:
        return short_time, short_time**2 / 2
    cycle = stock_time + short_time
    waited = (cycle ** (shape + 1) - stock_time ** (shape + 1)) / (shape + 1) - stock_time**shape * short_time
    return cycle**shape - stock_time**shape, waited
