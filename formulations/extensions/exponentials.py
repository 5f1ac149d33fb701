"""Stock under a constant rate of decay θ, for a flow of 1. With sinh and tanh, these keep their digits at θ = 0."""

from typing import Any

import pyomo.core as pyo

from ..layer.quadrature import integral

TINY = 1e-30


def needed(theta: Any, time: Any) -> Any:
    """(e^(θt) − 1) / θ: the stock that lasts this long."""
    half = (theta + TINY) * time / 2
    return 2 * pyo.exp(half) * pyo.sinh(half) / (theta + TINY)


def lasting(theta: Any, stock: Any) -> Any:
    """ln(1 + θI) / θ: how long a stock lasts."""
    loss = (theta + TINY) * stock
    return 2 * pyo.atanh(loss / (2 + loss)) / (theta + TINY)


def gathered(theta: Any, time: Any) -> Any:
    """(1 − e^(−θt)) / θ: what is left of an inflow that has run this long."""
    bend = pyo.tanh((theta + TINY) * time / 2)
    return 2 * bend / (1 + bend) / (theta + TINY)


def held_until_gone(theta: Any, time: Any) -> Any:
    """The unit-years of a stock that lasts this long."""
    return integral(lambda left: needed(theta, left), 0, time)
