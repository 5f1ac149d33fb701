"""Stock under a constant rate of decay θ, for a flow of 1. With sinh and tanh, these keep their digits at θ = 0."""

import pyomo.core as pyo

from ..layer.pyomo_types import Expr
from ..layer.quadrature import integral

TINY = 1e-30
"""Added to θ, so that it can be a divisor."""


def needed(theta: Expr, time: Expr) -> Expr:
    """Return (e^(θt) − 1) / θ: the stock that lasts this long."""
    half = (theta + TINY) * time / 2
    return 2 * pyo.exp(half) * pyo.sinh(half) / (theta + TINY)


def lasting(theta: Expr, stock: Expr) -> Expr:
    """Return ln(1 + θI) / θ: how long a stock lasts."""
    loss = (theta + TINY) * stock
    return 2 * pyo.atanh(loss / (2 + loss)) / (theta + TINY)


def gathered(theta: Expr, time: Expr) -> Expr:
    """Return (1 − e^(−θt)) / θ: what is left of an inflow that has run this long."""
    bend = pyo.tanh((theta + TINY) * time / 2)
    return 2 * bend / (1 + bend) / (theta + TINY)


def held_until_gone(theta: Expr, time: Expr) -> Expr:
    """Return ∫₀^t (e^(θu) − 1) / θ du: the unit-years of a stock that lasts this long."""
    return integral(lambda left: needed(theta, left), 0, time)
