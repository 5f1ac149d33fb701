"""Tripathi and Pandey (2015): demand αβt^(β−1), fully backlogged, without decay. p is the purchase cost."""

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr

model = DeclaredModel(
    "tripathi-2015",
    parameters=["K", "alpha", "beta", "h", "p", "s", "m", "Ir", "Ie"],
    decisions={"T1": (0, None), "shortage": (0, None)},
    minimize="cost",
)


@model.output
def T(m: Block) -> Expr:
    """Return T₁ + shortage."""
    return m.T1 + m.shortage


@model.output
def Q(m: Block) -> Expr:
    """Return α T^β."""
    return m.alpha * m.T**m.beta


def held(m: Block) -> Expr:
    """Return H = β T₁^(β+1) / (β+1): the unit-years in stock, for α = 1."""
    return m.beta * m.T1 ** (m.beta + 1) / (m.beta + 1)


def cost(m: Block, interest: Expr) -> Expr:
    """Return equations (7) and (9), by their parts: [K + α (h H + s waited + p interest)] / T.

    The backlog's unit-years are waited = T^(β+1) / (β+1) − T T₁^β + H.
    """
    waited = m.T ** (m.beta + 1) / (m.beta + 1) - m.T * m.T1**m.beta + held(m)
    return (m.K + m.alpha * (m.h * held(m) + m.s * waited + m.p * interest)) / m.T


@model.case("m <= T1", when=lambda m: m.m <= m.T1, choice="m")
def stock_left(m: Block) -> Expr:
    """Return the cost with the interest Ir financed − Ie banked.

    banked = T₁^(β+1) / (β+1), and financed = banked − m^β T₁ + β m^(β+1) / (β+1).
    """
    beta = m.beta
    # Error kept: interest is earned until T₁, not m, so the cost has a kink at m.
    banked = m.T1 ** (beta + 1) / (beta + 1)
    # Error kept: it is charged on the units sold since m, not on the stock that is left.
    financed = banked - m.m**beta * m.T1 + beta * m.m ** (beta + 1) / (beta + 1)
    return cost(m, m.Ir * financed - m.Ie * banked)


@model.case("T1 <= m", when=lambda m: m.m >= m.T1, choice="m")
def sold_out(m: Block) -> Expr:
    """Return the cost with the interest −Ie (m T₁^β − H)."""
    return cost(m, -m.Ie * (m.m * m.T1**m.beta - held(m)))
