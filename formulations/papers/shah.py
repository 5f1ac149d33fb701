"""Shah, Shukla and Shah (2009): demand that grows with the customers' credit N. Demand and profit are per day.

These are the three series forms after (16). The rates are yearly, so T, M and N stand in years beside them.
"""

from typing import Any

from ..layer.model import DeclaredModel

model = DeclaredModel(
    "shah-2009",
    parameters=["Rm", "R0", "A", "P", "M_days", "C", "theta", "I", "Ic", "Ie", "r"],
    decisions={"T": (0, None), "N_days": (0, None)},
    integers=["N_days"],
    maximize="profit",
)


@model.constraint
def demand_grows(m: Any) -> Any:
    """Rm must not be below R0."""
    return m.R0 <= m.Rm


@model.output
def T_days(m: Any) -> Any:
    return 365 * m.T


@model.output
def Q(m: Any) -> Any:
    return demand(m) * m.T_days * (1 + m.theta * m.T / 2)


def demand(m: Any) -> Any:
    return m.Rm - (m.Rm - m.R0) * (1 - m.r) ** m.N_days


def left(m: Any) -> Any:
    """M − N."""
    return (m.M_days - m.N_days) / 365


def profit(m: Any, interest: Any) -> Any:
    # Error kept: the margin is earned on all of Q, spoiled units included.
    return ((m.P - m.C) * m.Q - m.A) / m.T_days + demand(m) * (interest - m.C * m.I * m.T / 2)


@model.case("N <= M <= T + N", when=lambda m: [m.N_days <= m.M_days, left(m) <= m.T], choice="M")
def customers_first(m: Any) -> Any:
    # Error kept: the term + C Ic (M − N) is missing, so the profit jumps at T + N = M.
    return profit(m, -m.C * m.Ic * m.T / 2 - (m.C * m.Ic - m.P * m.Ie) * left(m) ** 2 / (2 * m.T))


@model.case("T + N <= M", when=lambda m: left(m) >= m.T, choice="M")
def all_paid_first(m: Any) -> Any:
    return profit(m, m.P * m.Ie * (left(m) - m.T / 2))


@model.case("M <= N", when=lambda m: m.M_days <= m.N_days, choice="M")
def supplier_first(m: Any) -> Any:
    return profit(m, -m.C * m.Ic * (m.T / 2 - left(m)))
