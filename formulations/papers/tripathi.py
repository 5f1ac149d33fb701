"""Tripathi and Pandey (2015): demand αβt^(β−1), fully backlogged, without decay. p is the purchase cost."""

from typing import Any

from ..layer.model import DeclaredModel

model = DeclaredModel(
    "tripathi-2015",
    parameters=["K", "alpha", "beta", "h", "p", "s", "m", "Ir", "Ie"],
    decisions={"T1": (0, None), "shortage": (0, None)},
    minimize="cost",
)


@model.output
def T(m: Any) -> Any:
    return m.T1 + m.shortage


@model.output
def Q(m: Any) -> Any:
    return m.alpha * m.T**m.beta


def held(m: Any) -> Any:
    return m.beta * m.T1 ** (m.beta + 1) / (m.beta + 1)


def cost(m: Any, interest: Any) -> Any:
    """Equations (7) and (9), by their parts."""
    waited = m.T ** (m.beta + 1) / (m.beta + 1) - m.T * m.T1**m.beta + held(m)
    return (m.K + m.alpha * (m.h * held(m) + m.s * waited + m.p * interest)) / m.T


@model.case("m <= T1", when=lambda m: m.m <= m.T1, choice="m")
def stock_left(m: Any) -> Any:
    beta = m.beta
    # Error kept: interest is earned until T₁, not m, so the cost has a kink at m.
    banked = m.T1 ** (beta + 1) / (beta + 1)
    # Error kept: it is charged on the units sold since m, not on the stock that is left.
    financed = banked - m.m**beta * m.T1 + beta * m.m ** (beta + 1) / (beta + 1)
    return cost(m, m.Ir * financed - m.Ie * banked)


@model.case("T1 <= m", when=lambda m: m.m >= m.T1, choice="m")
def sold_out(m: Any) -> Any:
    return cost(m, -m.Ie * (m.m * m.T1**m.beta - held(m)))
