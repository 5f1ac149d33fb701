"""Shah, Shukla and Shah (2009): demand that grows with the customers' credit N. Demand and profit are per day.

These are the three series forms after (16). The rates are yearly, so T, M and N stand in years beside them.
"""

from typing import Any

from ..layer.model import DeclaredModel
from ..layer.pyomo_types import Block, Expr

model = DeclaredModel(
    "shah-2009",
    parameters=["Rm", "R0", "A", "P", "M_days", "C", "theta", "I", "Ic", "Ie", "r"],
    decisions={"T": (0, None), "N_days": (0, None)},
    integers=["N_days"],
    maximize="profit",
)


@model.constraint
def demand_grows(m: Block) -> Any:
    """Rm must not be below R0."""
    return m.R0 <= m.Rm


@model.output
def T_days(m: Block) -> Expr:
    return 365 * m.T


@model.output
def Q(m: Block) -> Expr:
    """Return R T (1 + θT/2), with the first T in days."""
    return demand(m) * m.T_days * (1 + m.theta * m.T / 2)


def demand(m: Block) -> Expr:
    """Return the daily demand R = Rm − (Rm − R0)(1 − r)^N."""
    return m.Rm - (m.Rm - m.R0) * (1 - m.r) ** m.N_days


def left(m: Block) -> Expr:
    """Return M − N, in years."""
    return (m.M_days - m.N_days) / 365


def profit(m: Block, interest: Expr) -> Expr:
    """Return [(P − C) Q − A] / T + R (interest − C I T/2), with the first T in days."""
    # Error kept: the margin is earned on all of Q, spoiled units included.
    return ((m.P - m.C) * m.Q - m.A) / m.T_days + demand(m) * (interest - m.C * m.I * m.T / 2)


@model.case("N <= M <= T + N", when=lambda m: [m.N_days <= m.M_days, left(m) <= m.T], choice="M")
def customers_first(m: Block) -> Expr:
    """Return the profit with the interest −C Ic T/2 − (C Ic − P Ie)(M − N)² / 2T."""
    # Error kept: the term + C Ic (M − N) is missing, so the profit jumps at T + N = M.
    return profit(m, -m.C * m.Ic * m.T / 2 - (m.C * m.Ic - m.P * m.Ie) * left(m) ** 2 / (2 * m.T))


@model.case("T + N <= M", when=lambda m: left(m) >= m.T, choice="M")
def all_paid_first(m: Block) -> Expr:
    """Return the profit with the interest P Ie (M − N − T/2)."""
    return profit(m, m.P * m.Ie * (left(m) - m.T / 2))


@model.case("M <= N", when=lambda m: m.M_days <= m.N_days, choice="M")
def supplier_first(m: Block) -> Expr:
    """Return the profit with the interest −C Ic (T/2 + N − M)."""
    return profit(m, -m.C * m.Ic * (m.T / 2 - left(m)))
