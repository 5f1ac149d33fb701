"""Jain, Advani and Kumar (2008), and Jain and Kumar (2009): Weibull decay to first order, with shortages."""

from typing import Any

import pyomo.core as pyo

from ...data.catalogue import Columns
from ...data.columns import Column
from ..integrals import Expr
from .common import banked, first_order_spoiled, first_order_stock, named
from .paper import Paper, PaperCase, either_side, symbols

_WEIBULL = {"decay_scale": "alpha", "decay_shape": "beta"}


def _cash_discount(m: Any, case: PaperCase) -> Expr:
    """The sum of the components (6) to (12), (16), (20), (21) and (25), over T."""
    spoiled, short = m.R * first_order_spoiled(m), m.T - m.T1
    m.Q = pyo.Expression(expr=m.R * m.T1 + spoiled + m.delta * m.R * short)
    shortage = m.c3 * m.delta * m.R * short**2 / 2 + m.c4 * (1 - m.delta) * m.R * short
    charged = m.c * m.Ip * m.R * first_order_stock(m, m.due) if case.outlasts else 0
    earned = m.c * m.Ie * m.R * banked(m, case)
    discount = m.r * m.c * m.Q if case.day == "M1" else 0
    holding = m.c2 * m.R * first_order_stock(m, 0)
    return (m.c1 + holding + shortage + m.c5 * spoiled + charged - earned - discount) / m.T


def _discount_item(p: Columns) -> dict[str, Any]:
    item = named(p, demand="R", unit_cost="c", order_cost="c1", holding_cost="c2", **_WEIBULL)
    item |= named(p, backorder_cost="c3", backorder_share="delta", lost_sale_cost="c4")
    item |= named(p, interest_charged="Ip", interest_earned="Ie")
    return item | {"salvage_value": p["c"] - p["c5"], "ways": [(p["M1_days"], p["r"]), (p["M2_days"], 0)]}


JAIN_2008 = Paper(
    "jain-2008",
    "Jain, Advani, Kumar (2008)",
    symbols("c1 R beta", "c2 c3 c4 c5 c M1_days M2_days alpha", "Ie Ip", "r")
    | {"delta": Column("", "share", "", "[0, 1]")},
    either_side("T1", "M1", "M2"),
    _cash_discount,
    decisions=("T1", "T"),
    printed=("T1_days", "T_days", "pay", "cost"),
    equivalent=_discount_item,
)


def _two_rates(m: Any, case: PaperCase) -> Expr:
    """The rate Ip1 runs from M to t₁, and Ip2 from there. Case 3 is the one that the paper lacks."""
    spoiled = m.D * first_order_spoiled(m)
    m.Q = pyo.Expression(expr=m.D * m.T + spoiled)
    interest = m.Ip1 * first_order_stock(m, m.M) if case.outlasts else 0
    if case.number == 1:
        m.second_rate = pyo.Constraint(expr=m.t1 <= m.T1)
        interest += (m.Ip2 - m.Ip1) * first_order_stock(m, m.t1)
    elif case.number == 3:
        m.first_rate = pyo.Constraint(expr=m.t1 >= m.T1)
    # Error kept: case I earns until T₁, not M, so the cost jumps between cases. The added case does as case I.
    interest -= m.Ie * (m.T1**2 / 2 if case.outlasts else banked(m, case))
    stock = m.c * m.D * (m.i * first_order_stock(m, 0) + interest)
    return (m.A + m.c * spoiled + stock + m.Cb * m.D * (m.T - m.T1) ** 2 / 2) / m.T


def _two_rate_item(p: Columns) -> dict[str, Any]:
    item = named(p, demand="D", unit_cost="c", order_cost="A", holding_rate="i", backorder_cost="Cb", **_WEIBULL)
    item |= named(p, interest_charged="Ip1", late_interest="Ip2", late_after_days="t1_days", interest_earned="Ie")
    return item | {"ways": [(p["M_days"], 0)]}


JAIN_KUMAR_2009 = Paper(
    "jain-kumar-2009",
    "Jain, Kumar (2009)",
    symbols("D A beta", "c Cb M_days t1_days alpha", "i Ip1 Ip2 Ie"),
    (PaperCase(1, "t1 ≤ T1", "M", True), PaperCase(2, "T1 ≤ M", "M", False), PaperCase(3, "M ≤ T1 ≤ t1", "M", True)),
    _two_rates,
    decisions=("T1", "T"),
    printed=("T1_days", "T_days", "cost"),
    equivalent=_two_rate_item,
    faults=lambda p: [("t1_days", p["t1_days"] < p["M_days"], "must not be below M_days")],
)
