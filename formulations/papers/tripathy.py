"""Tripathy and Pradhan (2012): three-parameter Weibull decay to first order, with salvage."""

from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel

model = DeclaredModel(
    "tripathy-2012",
    parameters=["A", "R", "P", "beta", "C", "h", "alpha", "gamma", "M", "Ic", "Ie", "a"],
    decisions={"T": (0, None)},
    minimize="cost",
)


@model.constraint
def whole_power(m: Any) -> Any:
    """beta must be whole, since t − gamma is negative."""
    # Error kept: t − γ is raised to β also before γ. So the stock may grow.
    return m.gamma * (m.beta - pyo.floor(m.beta)) <= 0


def spoiled(m: Any) -> Any:
    before = -m.gamma
    lost = ((m.T - m.gamma) ** (m.beta + 1) - before ** (m.beta + 1)) / (m.beta + 1) - m.T * before**m.beta
    return m.alpha * m.R * lost


@model.output
def Q(m: Any) -> Any:
    return m.R * m.T + spoiled(m)


def stock(m: Any, start: Any) -> Any:
    """∫ I dt from `start` to T."""
    beta, span, early, late = m.beta, m.T - start, start - m.gamma, m.T - m.gamma
    ends = span * (late ** (beta + 1) + early ** (beta + 1)) / (beta + 1)
    between = 2 * (late ** (beta + 2) - early ** (beta + 2)) / ((beta + 1) * (beta + 2))
    return m.R * (span**2 / 2 + m.alpha * (ends - between))


def cost(m: Any, interest: Any) -> Any:
    return (m.A + m.C * (1 - m.a) * spoiled(m) + m.h * stock(m, 0) + interest) / m.T


@model.case("M <= T", when=lambda m: m.M <= m.T, choice="M")
def stock_left(m: Any) -> Any:
    return cost(m, m.C * m.Ic * stock(m, m.M) - m.P * m.Ie * m.R * m.M**2 / 2)


@model.case("T <= M", when=lambda m: m.T <= m.M, choice="M")
def sold_out(m: Any) -> Any:
    # Error kept: the yearly interest earned, P Ie R (M − T/2), is divided by T once more.
    return cost(m, -m.P * m.Ie * m.R * (m.M - m.T / 2))
