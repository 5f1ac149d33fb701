"""Production at the finite rate P for the demand D. Optional: backorders at the cost b, decay θ, and credit M.

A run starts the cycle. It first spends `clearing` on the backlog, and then `building` on stock: I′ = P − D − θI.
Afterwards I′ = −D − θI until the stock is gone, and customers wait until the next run. The material, at c a unit, is
paid M after the run starts. Until then the takings at cost earn Ie, and from then the stock costs Ic.
"""

import math
from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from ..layer.quadrature import integral
from .exponentials import gathered, held_until_gone, lasting

model = DeclaredModel(
    "epq",
    parameters=dict.fromkeys(["K", "h", "D", "P"]) | {"b": math.inf, "theta": 0, "c": 0, "M": 0, "Ic": 0, "Ie": 0},
    decisions={"building": (0, None), "clearing": (0, None)},
    minimize="cost",
)


@model.constraint
def keeps_up(m: Any) -> Any:
    """P must be above D, and D above 0."""
    return [m.P > m.D, m.D > 0]


@model.constraint
def no_negatives(m: Any) -> Any:
    return [each >= 0 for each in (m.K, m.h, m.b, m.theta, m.c, m.M)]


@model.constraint
def backorders_need_their_cost(m: Any) -> Any:
    return m.clearing <= pyo.Expr_if(m.b < math.inf, math.inf, 0)


@model.output
def Q(m: Any) -> Any:
    return m.P * (m.clearing + m.building)


@model.output
def T(m: Any) -> Any:
    return gone(m) + m.backlog / m.D


@model.output
def peak_stock(m: Any) -> Any:
    return (m.P - m.D) * gathered(m.theta, m.building)


@model.output
def backlog(m: Any) -> Any:
    return (m.P - m.D) * m.clearing


def falling(m: Any) -> Any:
    return lasting(m.theta, m.peak_stock / m.D)


def gone(m: Any) -> Any:
    return m.clearing + m.building + falling(m)


def held(m: Any, since: Any = 0) -> Any:
    """∫ I dt, from some time after the stock began to rise, and before it falls."""
    rising = integral(lambda time: gathered(m.theta, time), since, m.building)
    return (m.P - m.D) * rising + m.D * held_until_gone(m.theta, falling(m))


def banked(m: Any, selling_until: Any) -> Any:
    """Unit-years of takings before M, from the cleared backlog and from current sales."""
    return m.backlog * (m.M - m.clearing / 2) + m.D * selling_until * (m.M - selling_until / 2)


def cost(m: Any, financed: Any, earning: Any) -> Any:
    waited = m.backlog * (m.clearing + m.backlog / m.D) / 2
    waiting = pyo.Expr_if(m.b < math.inf, m.b, 0) * waited
    return (m.K + (m.h + m.c * m.theta) * held(m) + waiting + m.c * (m.Ic * financed - m.Ie * earning)) / m.T


@model.case("paid before stock builds", when=lambda m: m.M <= m.clearing)
def while_clearing(m: Any) -> Any:
    return cost(m, held(m), m.P * m.M**2 / 2)


@model.case("paid while stock builds", when=lambda m: [m.M > 0, (m.clearing, m.M, m.clearing + m.building)])
def while_building(m: Any) -> Any:
    return cost(m, held(m, m.M - m.clearing), banked(m, m.M))


@model.case("paid while stock falls", when=lambda m: [m.M > 0, (m.clearing + m.building, m.M, gone(m))])
def while_falling(m: Any) -> Any:
    return cost(m, m.D * held_until_gone(m.theta, gone(m) - m.M), banked(m, m.M))


@model.case("sold out before paying", when=lambda m: [m.M > 0, gone(m) <= m.M])
def sold_out(m: Any) -> Any:
    return cost(m, 0, banked(m, gone(m)))


@model.closed_form
def square_root(p: Any) -> dict[str, float]:
    """The textbook's run, with backorders but without decay and credit."""
    waiting = p.h / (p.h + p.b)
    run = math.sqrt(2 * p.K * p.D / (p.h * (1 - p.D / p.P) * (1 - waiting))) / p.P
    return {"building": (1 - waiting) * run, "clearing": waiting * run}
