"""Demand that grows from 0 at each delivery to D at the time μ, and then stays level; Weibull decay αβt^(β−1).

The stock is gone at T₁, and customers then wait for `shortage` at the cost b. The goods, at c a unit, are paid after
M. Until then the takings at cost earn Ie, and from then the stock costs Ic. `cost` leaves out the purchase of what is
sold. A time's *knee* is the lesser of it and μ, which each case knows.
"""

from typing import Any

import pyomo.core as pyo

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr
from ..layer.quadrature import integral
from ..layer.slips import Function
from ..layer.stock import stock_curve

model = DeclaredModel(
    "ramp-demand",
    parameters=dict.fromkeys(["K", "h", "D", "mu", "b", "c"]) | {"alpha": 0, "beta": 1, "M": 0, "Ic": 0, "Ie": 0},
    decisions={"T1": (0, None), "shortage": (0, None)},
    minimize="cost",
)


@model.constraint
def in_range(m: Block) -> Any:
    """The integrals are accurate from a beta of 0.5."""
    return m.beta >= 0.5


@model.constraint
def no_negatives(m: Block) -> Any:
    return [m.D > 0, m.mu > 0, *(parameter >= 0 for parameter in (m.K, m.h, m.b, m.c, m.alpha, m.M))]


def knee(m: Block, time: Expr) -> Expr:
    """Return min(t, μ) = (t + μ − |t − μ|) / 2."""
    return (time + m.mu - abs(time - m.mu)) / 2


def asked(m: Block, time: Expr, bend: Expr) -> Expr:
    """Return the demand up to a time t whose knee is x = `bend`: D (x² / 2μ + t − x)."""
    return m.D * (bend**2 / (2 * m.mu) + time - bend)


def asked_years(m: Block, time: Expr, bend: Expr) -> Expr:
    """Return the integral of `asked`: D (x³ / 6μ + x² (t − x) / 2μ + (t − x)² / 2)."""
    return m.D * (bend**3 / (6 * m.mu) + bend**2 / (2 * m.mu) * (time - bend) + (time - bend) ** 2 / 2)


def spoiled(m: Block, bend: Expr) -> Expr:
    """Return ∫ d (e^(αt^β) − 1) dt up to T₁.

    It is taken as if demand were level, less what demand falls short of that before the knee.
    """

    def extra(t: Expr) -> Expr:
        return m.D * (pyo.exp(m.alpha * t**m.beta) - 1)

    return integral(extra, 0, m.T1) - integral(lambda t: (1 - t / m.mu) * extra(t), 0, bend)


@model.output
def T(m: Block) -> Expr:
    """Return T₁ + shortage."""
    return m.T1 + m.shortage


@model.output
def Q(m: Block) -> Expr:
    """Return the demand up to T, and what spoils."""
    return asked(m, m.T, knee(m, m.T)) + spoiled(m, knee(m, m.T1))


def held(m: Block, since: Expr, levelled: bool) -> Expr:
    """Return ∫ I dt from `since` to T₁.

    The stock equation is linear in the demand, so one that has `levelled` by T₁ is split as in `spoiled`.
    """

    def decay(t: Expr) -> Expr:
        return m.alpha * m.beta * t ** (m.beta - 1)

    if not levelled:
        return stock_curve(lambda t: m.D * t / m.mu, decay, until=m.T1).held(since, m.T1)
    shortfall = stock_curve(lambda t: m.D * (1 - t / m.mu), decay, until=m.mu).held(knee(m, since), m.mu)
    return stock_curve(m.D, decay, until=m.T1).held(since, m.T1) - shortfall


def cost(m: Block, stock_knee: Expr, cycle_knee: Expr, stock_left: bool) -> Expr:
    """Return [K + h ∫ I + c spoiled + b ∫ backlog + c (Ic financed − Ie banked)] / T.

    `stock_knee` is the knee of T₁, and `cycle_knee` that of T.
    """
    levelled = stock_knee is m.mu
    sold = asked(m, m.T1, stock_knee)
    waited = asked_years(m, m.T, cycle_knee) - asked_years(m, m.T1, stock_knee) - sold * m.shortage
    banked = (asked(m, m.T, cycle_knee) - sold) * m.M
    if stock_left:
        interest = m.Ic * held(m, m.M, levelled) - m.Ie * (banked + asked_years(m, m.M, knee(m, m.M)))
    else:
        interest = -m.Ie * (banked + asked_years(m, m.T1, stock_knee) + sold * (m.M - m.T1))
    keeping = m.h * held(m, 0, levelled) + m.c * spoiled(m, stock_knee)
    return (m.K + keeping + m.b * waited + m.c * interest) / m.T


def add_cases(name: str, region: Function, knees: Function) -> None:
    """Add the two cases of one place of μ in the cycle: one on either side of the payment.

    `region` gives the relations of that place, and `knees` the knees of T₁ and of T there.
    """

    @model.case(f"{name}; stock left when paying", when=lambda m: [region(m), m.M <= m.T1])
    def stock_left(m: Block) -> Expr:
        stock_knee, cycle_knee = knees(m)
        return cost(m, stock_knee, cycle_knee, stock_left=True)

    @model.case(f"{name}; sold out before paying", when=lambda m: [region(m), m.M > 0, m.T1 <= m.M])
    def sold_out(m: Block) -> Expr:
        stock_knee, cycle_knee = knees(m)
        return cost(m, stock_knee, cycle_knee, stock_left=False)


add_cases("level while in stock", region=lambda m: m.mu <= m.T1, knees=lambda m: (m.mu, m.mu))
add_cases("level during the shortage", region=lambda m: (m.T1, m.mu, m.T), knees=lambda m: (m.T1, m.mu))
add_cases("growing all cycle", region=lambda m: m.T <= m.mu, knees=lambda m: (m.T1, m.T))
