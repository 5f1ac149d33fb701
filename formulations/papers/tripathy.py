"""Tripathy and Pradhan (2012): three-parameter Weibull decay to first order, with salvage."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.catalogue import Columns
from ...data.unit_words import DAYS_A_YEAR
from ..integrals import Expr
from .common import first_order_stock, named
from .paper import Paper, PaperCase, either_side, symbols


def _cost(m: Any, case: PaperCase) -> Expr:
    # Error kept: t − γ is raised to β also before γ, where it is negative. So β must be whole, and stock may grow.
    before = -m.gamma
    lost = ((m.T - m.gamma) ** (m.beta + 1) - before ** (m.beta + 1)) / (m.beta + 1) - m.T * before**m.beta
    spoiled = m.alpha * m.R * lost
    m.Q = pyo.Expression(expr=m.R * m.T + spoiled)
    common = (m.A + m.C * (1 - m.a) * spoiled + m.h * m.R * first_order_stock(m, 0, m.gamma)) / m.T
    if case.outlasts:
        return common + m.R * (m.C * m.Ic * first_order_stock(m, m.M, m.gamma) - m.P * m.Ie * m.M**2 / 2) / m.T
    # Error kept: the yearly interest earned, P Ie R (M − T/2), is divided by T once more.
    return common - m.P * m.Ie * m.R * (m.M - m.T / 2) / m.T


def _item(p: Columns) -> dict[str, Any]:
    item = named(p, demand="R", unit_cost="C", order_cost="A", holding_cost="h", price="P")
    item |= named(p, decay_scale="alpha", decay_shape="beta", interest_charged="Ic", interest_earned="Ie")
    decay = {"decay_start_days": DAYS_A_YEAR * p["gamma"], "salvage_value": p["a"] * p["C"]}
    return item | decay | {"earn_on": "price", "ways": [(DAYS_A_YEAR * p["M"], 0)]}


TRIPATHY_2012 = Paper(
    "tripathy-2012",
    "Tripathy, Pradhan (2012)",
    symbols("A R P beta", "C h alpha gamma M", "Ic Ie", "a"),
    either_side("T", "M"),
    _cost,
    decisions=("T",),
    printed=("T", "cost"),
    equivalent=_item,
    horizon=lambda p: p["gamma"] + np.minimum(1e6 / p["alpha"], 1e60) ** (1 / p["beta"]),
    faults=lambda p: [("beta", (p["beta"] % 1 > 0) & (p["gamma"] > 0), "must be whole, since t − gamma is negative")],
)
