"""Chapters 4 and 5 of Gor's thesis (2003): the price is decided, and decay is constant and exact."""

from typing import Any

import pyomo.core as pyo

from ...data.catalogue import Columns
from ..integrals import MOST_LOSS, Expr, single_power
from .common import banked, named
from .paper import Paper, PaperCase, either_side, symbols


def _stock_profit(m: Any, case: PaperCase, rate: Expr, loss: Expr) -> Expr:
    """What both chapters count a year, where stock leaves at `loss` besides the demand `rate`.

    Q = rate (e^(kT) − 1) / k and H = rate (e^(kT) − kT − 1) / k², as series that survive k = 0.
    """
    whole = single_power(m.T, 1, loss, 1, moments=False)
    m.Q = pyo.Expression(expr=rate * whole.needed)
    cycle = m.A + (m.C * m.theta + m.h) * rate * whole.held
    if case.outlasts:
        cycle += m.C * m.Ic * rate * single_power(m.T - m.due, 1, loss, 1, moments=False).held
    return (m.p - m.C) * rate - cycle / m.T


def _price_dependent(m: Any, case: PaperCase) -> Expr:
    """Equations (4.2.11), (4.2.13), (4.2.16) and (4.2.18)."""
    R = m.a - m.b * m.p
    profit = _stock_profit(m, case, R, m.theta)
    earned = m.p * m.Ie * R * banked(m, case) / m.T
    # Error kept: (4.2.13) subtracts the interest earned in case 2.
    profit += -earned if case.number == 2 else earned
    # Error kept: the cash discount is charged as a cost.
    return profit - m.r * m.C * m.Q / m.T if case.day == "M1" else profit


def _stock_dependent(m: Any, case: PaperCase) -> Expr:
    """Equations (5.2.12) and (5.2.15)."""
    R, k, T, M, delta = m.alpha - m.beta * m.p, m.theta + m.delta, m.T, m.M, m.delta
    profit = _stock_profit(m, case, R, k)
    # Error kept: neither (5.2.8) nor (5.2.13) is the integral that it starts from. The second grows as T → 0.
    if case.outlasts:
        earned = M**2 / 2 - delta / k**3 * ((M * k + 1) * pyo.exp(k * (T - M)) - 1 + (M * k) ** 2 / 2)
    else:
        at_full_stock = 1 + delta * (pyo.exp(k * T) - 1) / k
        earned = delta / k**3 + delta * T / k**2 + m.theta * T**2 / (2 * k) + at_full_stock * (M - T)
    # Errors kept: the demand δQ at full stock earns its margin all cycle, so profit grows without end in T;
    # and the cash discount is charged as a cost.
    return profit + (m.p - m.C) * delta * m.Q + (m.p * m.Ie * R * earned - m.r * m.C * m.Q) / T


def _item(p: Columns, **demand: str) -> dict[str, Any]:
    item = named(p, unit_cost="C", order_cost="A", holding_cost="h", decay_scale="theta", **demand)
    ways = [(p["M1_days"], p["r"]), (p["M_days"], 0)] if "M1_days" in p else [(p["M_days"], p["r"])]
    return item | named(p, interest_charged="Ic", interest_earned="Ie") | {"earn_on": "price", "ways": ways}


GOR_4 = Paper(
    "gor-4",
    "Gor (2003), chapter 4",
    symbols("A a b", "h C M1_days M_days theta", "Ic Ie", "r"),
    either_side("T", "M1", "M"),
    _price_dependent,
    decisions=("T", "p"),
    printed=("T", "Q", "p", "profit"),
    equivalent=lambda p: _item(p, demand="a", price_slope="b"),
    horizon=lambda p: MOST_LOSS / p["theta"],
    choke=lambda p: p["a"] / p["b"],
)
GOR_5 = Paper(
    "gor-5",
    "Gor (2003), chapter 5",
    symbols("A alpha beta", "h C M_days theta delta", "Ic Ie", "r"),
    either_side("T", "M"),
    _stock_dependent,
    decisions=("T", "p"),
    printed=("T", "Q", "p", "profit"),
    equivalent=lambda p: _item(p, demand="alpha", price_slope="beta", stock_effect="delta"),
    horizon=lambda p: MOST_LOSS / (p["theta"] + p["delta"]),
    choke=lambda p: p["alpha"] / p["beta"],
    faults=lambda p: [("delta", p["theta"] + p["delta"] < 1e-4, "and theta must add up to at least 0.0001")],
)
