"""Shah, Shukla and Shah (2009): demand that grows with the customers' credit N. Demand and profit are per day."""

from typing import Any

import pyomo.core as pyo

from ...data.catalogue import Columns
from ...data.unit_words import DAYS_A_YEAR
from ..integrals import Expr
from .common import named
from .paper import Paper, PaperCase, symbols


def _profit(m: Any, case: PaperCase) -> Expr:
    """The three series forms after (16). The rates are yearly, so T, M and N stand in years beside them."""
    T, left = m.T, m.M - m.N
    R = m.Rm - (m.Rm - m.R0) * (1 - m.r) ** m.N_days
    m.Q = pyo.Expression(expr=R * m.T_days * (1 + m.theta * T / 2))
    if case.number == 1:
        m.customers_first, m.supplier_next = pyo.Constraint(expr=left >= 0), pyo.Constraint(expr=left <= T)
        # Error kept: the term + C Ic (M − N) is missing, so the profit jumps at T + N = M.
        interest = -m.C * m.Ic * T / 2 - (m.C * m.Ic - m.P * m.Ie) * left**2 / (2 * T)
    elif case.number == 2:
        m.all_paid_first = pyo.Constraint(expr=left >= T)
        interest = m.P * m.Ie * (left - T / 2)
    else:
        m.supplier_first = pyo.Constraint(expr=left <= 0)
        interest = -m.C * m.Ic * (T / 2 - left)
    # Error kept: the margin is earned on all of Q, spoiled units included.
    return ((m.P - m.C) * m.Q - m.A) / m.T_days + R * (interest - m.C * m.I * T / 2)


def _item(p: Columns) -> dict[str, Any]:
    item = named(p, unit_cost="C", order_cost="A", holding_rate="I", price="P", demand_saturation="r")
    item |= named(p, decay_scale="theta", interest_charged="Ic", interest_earned="Ie")
    demand = {"demand": DAYS_A_YEAR * p["R0"], "max_demand": DAYS_A_YEAR * p["Rm"]}
    return item | demand | {"earn_on": "price", "ways": [(p["M_days"], 0)]}


SHAH_2009 = Paper(
    "shah-2009",
    "Shah, Shukla, Shah (2009)",
    symbols("Rm R0 A P", "M_days C theta", "I Ic Ie", "r"),
    (PaperCase(1, "N ≤ M ≤ T + N", "M"), PaperCase(2, "T + N ≤ M", "M"), PaperCase(3, "M ≤ N", "M")),
    _profit,
    decisions=("T", "N"),
    printed=("T_days", "N_days", "profit"),
    equivalent=_item,
    faults=lambda p: [("Rm", p["Rm"] < p["R0"], "must not be below R0")],
    values_a_year=DAYS_A_YEAR,
)
