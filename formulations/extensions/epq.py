"""Production at the finite rate P for the demand D. Optional: backorders at the cost b, decay θ, and credit M.

A run starts the cycle. It first spends `clearing` on the backlog, and then `building` on stock: I′ = P − D − θI.
Afterwards I′ = −D − θI until the stock is gone, and customers wait until the next run. The material, at c a unit, is
paid M after the run starts. Until then the takings at cost earn Ie, and from then the stock costs Ic.
"""

import math
from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr
from ..layer.quadrature import integral
from .exponentials import gathered, held_until_gone, lasting

model = DeclaredModel(
    "epq",
    parameters=dict.fromkeys(["K", "h", "D", "P"]) | {"b": math.inf, "theta": 0, "c": 0, "M": 0, "Ic": 0, "Ie": 0},
    decisions={"building": (0, None), "clearing": (0, None)},
    minimize="cost",
)


@model.constraint
def keeps_up(m: Block) -> Any:
    """P must be above D, and D above 0."""
    return [m.P > m.D, m.D > 0]


@model.constraint
def no_negatives(m: Block) -> Any:
    return [parameter >= 0 for parameter in (m.K, m.h, m.b, m.theta, m.c, m.M)]


@model.constraint
def backorders_need_their_cost(m: Block) -> Any:
    # Without a cost b, there is no backlog to clear.
    return m.clearing <= pyo.Expr_if(m.b < math.inf, math.inf, 0)


@model.output
def Q(m: Block) -> Expr:
    """Return what a run makes: P (clearing + building)."""
    return m.P * (m.clearing + m.building)


@model.output
def T(m: Block) -> Expr:
    """Return the cycle: the time until the stock is gone, and backlog / D more."""
    return gone(m) + m.backlog / m.D


@model.output
def peak_stock(m: Block) -> Expr:
    """Return the stock at the end of a run: (P − D)(1 − e^(−θ building)) / θ."""
    return (m.P - m.D) * gathered(m.theta, m.building)


@model.output
def backlog(m: Block) -> Expr:
    """Return the backlog at the start of a run: (P − D) clearing."""
    return (m.P - m.D) * m.clearing


def falling(m: Block) -> Expr:
    """Return how long the peak stock lasts: ln(1 + θ peak / D) / θ."""
    return lasting(m.theta, m.peak_stock / m.D)


def gone(m: Block) -> Expr:
    """Return the time at which the stock is gone: clearing + building + falling."""
    return m.clearing + m.building + falling(m)


def held(m: Block, since: Expr = 0) -> Expr:
    """Return ∫ I dt, from some time after the stock began to rise, and before it falls."""
    rising = integral(lambda time: gathered(m.theta, time), since, m.building)
    return (m.P - m.D) * rising + m.D * held_until_gone(m.theta, falling(m))


def banked(m: Block, selling_until: Expr) -> Expr:
    """Return the unit-years of takings before M, from the cleared backlog and from sales until the time x.

    They are backlog (M − clearing / 2) + D x (M − x / 2).
    """
    return m.backlog * (m.M - m.clearing / 2) + m.D * selling_until * (m.M - selling_until / 2)


def cost(m: Block, financed: Expr, earning: Expr) -> Expr:
    """Return [K + (h + cθ) ∫ I + b ∫ backlog + c (Ic financed − Ie earning)] / T."""
    waited = m.backlog * (m.clearing + m.backlog / m.D) / 2
    waiting = pyo.Expr_if(m.b < math.inf, m.b, 0) * waited
    keeping = (m.h + m.c * m.theta) * held(m)
    interest = m.c * (m.Ic * financed - m.Ie * earning)
    return (m.K + keeping + waiting + interest) / m.T


@model.case("paid before stock builds", when=lambda m: m.M <= m.clearing)
def while_clearing(m: Block) -> Expr:
    """Return the cost where all stock is financed, and P M² / 2 unit-years earn interest."""
    return cost(m, held(m), m.P * m.M**2 / 2)


@model.case("paid while stock builds", when=lambda m: [m.M > 0, (m.clearing, m.M, m.clearing + m.building)])
def while_building(m: Block) -> Expr:
    """Return the cost where ∫ I dt from M on is financed, and sales until M earn interest."""
    return cost(m, held(m, m.M - m.clearing), banked(m, m.M))


@model.case("paid while stock falls", when=lambda m: [m.M > 0, (m.clearing + m.building, m.M, gone(m))])
def while_falling(m: Block) -> Expr:
    """Return the cost where the stock that lasts from M until it is gone is financed."""
    return cost(m, m.D * held_until_gone(m.theta, gone(m) - m.M), banked(m, m.M))


@model.case("sold out before paying", when=lambda m: [m.M > 0, gone(m) <= m.M])
def sold_out(m: Block) -> Expr:
    """Return the cost where nothing is financed, and all sales earn interest."""
    return cost(m, 0, banked(m, gone(m)))


@model.closed_form
def square_root(p: Any) -> dict[str, float]:
    """Return the textbook's run, with backorders but without decay and credit.

    It makes Q = √(2KD / (h (1 − D/P)(1 − s))), and spends the share s = h / (h + b) of its time on the backlog.
    """
    backlog_share = p.h / (p.h + p.b)
    run = math.sqrt(2 * p.K * p.D / (p.h * (1 - p.D / p.P) * (1 - backlog_share))) / p.P
    return {"building": (1 - backlog_share) * run, "clearing": backlog_share * run}
