"""An own store for up to W units, and a rented one that is emptied first. Each has its holding cost and its decay.

An order puts `own` units into the own store, where they only decay while the rented stock serves the demand D for
`rented_time`. The goods, at c a unit, are paid after M. Until then the takings at cost earn Ie, and from then the
stock costs Ic. `cost` leaves out the purchase of what is sold.
"""

import math
from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr
from .exponentials import gathered, held_until_gone, lasting, needed

model = DeclaredModel(
    "two-warehouse",
    parameters=dict.fromkeys(["K", "D", "c", "W", "h_own", "h_rented"])
    | {"theta_own": 0, "theta_rented": 0, "M": 0, "Ic": 0, "Ie": 0},
    decisions={"own": (0, "W"), "rented_time": (0, None)},
    minimize="cost",
)


@model.constraint
def no_negatives(m: Block) -> Any:
    others = (m.K, m.c, m.W, m.h_own, m.h_rented, m.theta_own, m.theta_rented, m.M)
    return [m.D > 0, *(parameter >= 0 for parameter in others)]


@model.output
def rented(m: Block) -> Expr:
    """Return what goes into the rented store: D (e^(θt) − 1) / θ for t = `rented_time`."""
    return m.D * needed(m.theta_rented, m.rented_time)


@model.output
def Q(m: Block) -> Expr:
    """Return own + rented."""
    return m.own + m.rented


@model.output
def T(m: Block) -> Expr:
    """Return the time until the rented store is empty, and then the own one."""
    return m.rented_time + own_time(m)


def resting(m: Block, time: Expr) -> Expr:
    """Return the own stock before any of it is sold: own · e^(−θt)."""
    return m.own * pyo.exp(-m.theta_own * time)


def own_time(m: Block) -> Expr:
    """Return how long the own stock I lasts, once the rented store is empty: ln(1 + θI / D) / θ."""
    return lasting(m.theta_own, resting(m, m.rented_time) / m.D)


def held(m: Block, since: Expr) -> tuple[Expr, Expr]:
    """Return ∫ I dt in the own store and in the rented one, from a time at which both hold stock."""
    left = m.rented_time - since
    in_own = resting(m, since) * gathered(m.theta_own, left) + m.D * held_until_gone(m.theta_own, own_time(m))
    in_rented = m.D * held_until_gone(m.theta_rented, left)
    return in_own, in_rented


def cost(m: Block, financed: Expr, selling_until: Expr) -> Expr:
    """Return [K + Σ (h + cθ) ∫ I + c (Ic financed − Ie D x (M − x/2))] / T.

    The sum is over both stores, and x is the time until which sales earn interest.
    """
    in_own, in_rented = held(m, 0)
    keeping = (m.h_own + m.c * m.theta_own) * in_own + (m.h_rented + m.c * m.theta_rented) * in_rented
    banked = m.D * selling_until * (m.M - selling_until / 2)
    return (m.K + keeping + m.c * (m.Ic * financed - m.Ie * banked)) / m.T


@model.case("both stores hold stock when paying", when=lambda m: m.M <= m.rented_time)
def both(m: Block) -> Expr:
    """Return the cost where ∫ I dt from M on is financed in both stores."""
    return cost(m, sum(held(m, m.M)), m.M)


@model.case("only the own store holds stock when paying", when=lambda m: [m.M > 0, (m.rented_time, m.M, m.T)])
def only_own(m: Block) -> Expr:
    """Return the cost where the own stock that lasts from M to T is financed."""
    return cost(m, m.D * held_until_gone(m.theta_own, m.T - m.M), m.M)


@model.case("sold out before paying", when=lambda m: [m.M > 0, m.T <= m.M])
def sold_out(m: Block) -> Expr:
    """Return the cost where nothing is financed, and all sales earn interest."""
    return cost(m, 0, m.T)


@model.closed_form
def square_root(p: Any) -> dict[str, float]:
    """Return the optimum without decay and credit.

    It is Q = √(2KD / h_own) if that fits into W, and else Q = √((2KD + (h_rented − h_own) W²) / h_rented).
    """
    own_store_only = math.sqrt(2 * p.K * p.D / p.h_own)
    if own_store_only <= p.W:
        return {"own": own_store_only, "rented_time": 0}
    order = math.sqrt((2 * p.K * p.D + (p.h_rented - p.h_own) * p.W**2) / p.h_rented)
    return {"own": p.W, "rented_time": (order - p.W) / p.D}
