"""Tripathy and Pradhan (2012): three-parameter Weibull decay to first order, with salvage."""

from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr

model = DeclaredModel(
    "tripathy-2012",
    parameters=["A", "R", "P", "beta", "C", "h", "alpha", "gamma", "M", "Ic", "Ie", "a"],
    decisions={"T": (0, None)},
    minimize="cost",
)


@model.constraint
def whole_power(m: Block) -> Any:
    """beta must be whole, since t − gamma is negative."""
    # Error kept: t − γ is raised to β also before γ. So the stock may grow.
    return m.gamma * (m.beta - pyo.floor(m.beta)) <= 0


def spoiled(m: Block) -> Expr:
    """Return α R [((T − γ)^(β+1) − (−γ)^(β+1)) / (β+1) − T (−γ)^β]."""
    before = -m.gamma
    lost = ((m.T - m.gamma) ** (m.beta + 1) - before ** (m.beta + 1)) / (m.beta + 1) - m.T * before**m.beta
    return m.alpha * m.R * lost


@model.output
def Q(m: Block) -> Expr:
    """Return R T + spoiled."""
    return m.R * m.T + spoiled(m)


def stock(m: Block, start: Expr) -> Expr:
    """Return ∫ I dt from x = `start` to T. With L = T − x, u = x − γ and v = T − γ, it is

    R (L²/2 + α [L (v^(β+1) + u^(β+1)) / (β+1) − 2 (v^(β+2) − u^(β+2)) / ((β+1)(β+2))]).
    """
    beta = m.beta
    span = m.T - start
    early = start - m.gamma
    late = m.T - m.gamma
    ends = span * (late ** (beta + 1) + early ** (beta + 1)) / (beta + 1)
    between = 2 * (late ** (beta + 2) - early ** (beta + 2)) / ((beta + 1) * (beta + 2))
    return m.R * (span**2 / 2 + m.alpha * (ends - between))


def cost(m: Block, interest: Expr) -> Expr:
    """Return [A + C (1 − a) spoiled + h ∫ I + interest] / T."""
    return (m.A + m.C * (1 - m.a) * spoiled(m) + m.h * stock(m, 0) + interest) / m.T


@model.case("M <= T", when=lambda m: m.M <= m.T, choice="M")
def stock_left(m: Block) -> Expr:
    """Return the cost with the interest C Ic ∫ I dt from M on, less P Ie R M² / 2."""
    return cost(m, m.C * m.Ic * stock(m, m.M) - m.P * m.Ie * m.R * m.M**2 / 2)


@model.case("T <= M", when=lambda m: m.T <= m.M, choice="M")
def sold_out(m: Block) -> Expr:
    """Return the cost with the interest −P Ie R (M − T/2)."""
    # Error kept: the yearly interest earned, P Ie R (M − T/2), is divided by T once more.
    return cost(m, -m.P * m.Ie * m.R * (m.M - m.T / 2))
