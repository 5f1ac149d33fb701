"""Tripathi and Pandey (2015): demand αβt^(β−1), fully backlogged, without decay."""

from typing import Any

import pyomo.core as pyo

from ...data.catalogue import Columns
from ...data.unit_words import DAYS_A_YEAR
from ..integrals import Expr
from .common import named
from .paper import Paper, PaperCase, either_side, symbols


def _cost(m: Any, case: PaperCase) -> Expr:
    """Equations (7) and (9), by their parts. p is the purchase cost."""
    beta, T1, T = m.beta, m.T1, m.T
    m.Q = pyo.Expression(expr=m.alpha * T**beta)
    held = beta * T1 ** (beta + 1) / (beta + 1)
    waited = T ** (beta + 1) / (beta + 1) - T * T1**beta + held
    if case.outlasts:
        financed = T1 ** (beta + 1) / (beta + 1) - m.m**beta * T1 + beta * m.m ** (beta + 1) / (beta + 1)
        # Error kept: interest is earned until T₁, not m, so the cost jumps between cases.
        # Error kept: it is charged on the units sold since m, not on the stock that is left.
        interest = m.Ir * financed - m.Ie * T1 ** (beta + 1) / (beta + 1)
    else:
        interest = -m.Ie * (m.m * T1**beta - held)
    return (m.K + m.alpha * (m.h * held + m.s * waited + m.p * interest)) / T


def _item(p: Columns) -> dict[str, Any]:
    item = named(p, demand="alpha", demand_shape="beta", unit_cost="p", order_cost="K", holding_cost="h")
    item |= named(p, backorder_cost="s", interest_charged="Ir", interest_earned="Ie")
    return item | {"ways": [(DAYS_A_YEAR * p["m"], 0)]}


TRIPATHI_2015 = Paper(
    "tripathi-2015",
    "Tripathi, Pandey (2015)",
    symbols("K alpha beta", "h p s m", "Ir Ie"),
    either_side("T1", "m"),
    _cost,
    decisions=("T1", "T"),
    printed=("T1", "T", "cost"),
    equivalent=_item,
)
