"""An own store for up to W units, and a rented one that is emptied first. Each has its holding cost and its decay.

An order puts `own` units into the own store, where they only decay while the rented stock serves the demand D for
`rented_time`. The goods, at c a unit, are paid after M. Until then the takings at cost earn Ie, and from then the
stock costs Ic. `cost` leaves out the purchase of what is sold.
"""

import math
from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from .exponentials import gathered, held_until_gone, lasting, needed

model = DeclaredModel(
    "two-warehouse",
    parameters=dict.fromkeys(["K", "D", "c", "W", "h_own", "h_rented"])
    | {"theta_own": 0, "theta_rented": 0, "M": 0, "Ic": 0, "Ie": 0},
    decisions={"own": (0, "W"), "rented_time": (0, None)},
    minimize="cost",
)


@model.constraint
def no_negatives(m: Any) -> Any:
    return [m.D > 0, *(each >= 0 for each in (m.K, m.c, m.W, m.h_own, m.h_rented, m.theta_own, m.theta_rented, m.M))]


@model.output
def rented(m: Any) -> Any:
    return m.D * needed(m.theta_rented, m.rented_time)


@model.output
def Q(m: Any) -> Any:
    return m.own + m.rented


@model.output
def T(m: Any) -> Any:
    return m.rented_time + own_time(m)


def resting(m: Any, time: Any) -> Any:
    """The own stock, before any of it is sold."""
    return m.own * pyo.exp(-m.theta_own * time)


def own_time(m: Any) -> Any:
    return lasting(m.theta_own, resting(m, m.rented_time) / m.D)


def held(m: Any, since: Any) -> tuple[Any, Any]:
    """∫ I dt in the own store and in the rented one, from a time at which both hold stock."""
    left = m.rented_time - since
    at_home = resting(m, since) * gathered(m.theta_own, left) + m.D * held_until_gone(m.theta_own, own_time(m))
    return at_home, m.D * held_until_gone(m.theta_rented, left)


def cost(m: Any, financed: Any, selling_until: Any) -> Any:
    at_home, away = held(m, 0)
    keeping = (m.h_own + m.c * m.theta_own) * at_home + (m.h_rented + m.c * m.theta_rented) * away
    banked = m.D * selling_until * (m.M - selling_until / 2)
    return (m.K + keeping + m.c * (m.Ic * financed - m.Ie * banked)) / m.T


@model.case("both stores hold stock when paying", when=lambda m: m.M <= m.rented_time)
def both(m: Any) -> Any:
    return cost(m, sum(held(m, m.M)), m.M)


@model.case("only the own store holds stock when paying", when=lambda m: [m.M > 0, (m.rented_time, m.M, m.T)])
def only_own(m: Any) -> Any:
    return cost(m, m.D * held_until_gone(m.theta_own, m.T - m.M), m.M)


@model.case("sold out before paying", when=lambda m: [m.M > 0, m.T <= m.M])
def sold_out(m: Any) -> Any:
    return cost(m, 0, m.T)


@model.closed_form
def square_root(p: Any) -> dict[str, float]:
    """The optimum without decay and credit."""
    if (alone := math.sqrt(2 * p.K * p.D / p.h_own)) <= p.W:
        return {"own": alone, "rented_time": 0}
    order = math.sqrt((2 * p.K * p.D + (p.h_rented - p.h_own) * p.W**2) / p.h_rented)
    return {"own": p.W, "rented_time": (order - p.W) / p.D}
