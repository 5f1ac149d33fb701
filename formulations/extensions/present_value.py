"""Decay and credit as discounted cash flows: I′ = −D − θI, money is worth r a year, and prices rise by f a year.

Each cycle pays K at its start, h for each unit and year in stock, and c Q after the credit M, at the price of the day
of the order. `present_value` sums all cycles to come. `cost` is the yearly payment, rising with the prices, that is
worth as much. Both include the purchases.
"""

import math
from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr
from ..layer.quadrature import integral
from .exponentials import gathered, needed

model = DeclaredModel(
    "present-value",
    parameters=dict.fromkeys(["K", "h", "D", "c", "r"]) | {"f": 0, "theta": 0, "M": 0},
    decisions={"T": (0, None)},
    minimize="cost",
)


@model.constraint
def converges(m: Block) -> Any:
    """r must be above f, or the cycles to come have no finite sum."""
    return m.r > m.f


@model.constraint
def no_negatives(m: Block) -> Any:
    return [m.D > 0, *(parameter >= 0 for parameter in (m.K, m.h, m.c, m.theta, m.M))]


@model.output
def Q(m: Block) -> Expr:
    """Return D (e^(θT) − 1) / θ."""
    return m.D * needed(m.theta, m.T)


@model.output
def present_value(m: Block) -> Expr:
    """Return [K + h ∫ I(t) e^(−(r − f) t) dt + c Q e^(−rM)] / (1 − e^(−(r − f) T))."""
    real_rate = m.r - m.f
    stored = integral(lambda t: m.D * needed(m.theta, m.T - t) * pyo.exp(-real_rate * t), 0, m.T)
    cycle = m.K + m.h * stored + m.c * m.Q * pyo.exp(-m.r * m.M)
    return cycle / (real_rate * gathered(real_rate, m.T))  # the geometric series: 1 / (1 − e^(−(r − f) T))


@model.case("always")
def cost(m: Block) -> Expr:
    """Return (r − f) times the present value."""
    return (m.r - m.f) * m.present_value


@model.closed_form
def eoq(p: Any) -> dict[str, float]:
    """Return T = √(2K / (D (h + c (θ + r − f)))), with decay and the real rate as part of the holding cost."""
    return {"T": math.sqrt(2 * p.K / (p.D * (p.h + p.c * (p.theta + p.r - p.f))))}
