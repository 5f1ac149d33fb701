"""Chapters 2 and 3 of Gor's thesis (2003): a Weibull lot size, to which each section adds one thing."""

from typing import Any

import pyomo.core as pyo

from ...data.catalogue import Columns
from ..integrals import Expr
from .common import banked, named, series_horizon, series_spoiled, series_stock
from .paper import Paper, PaperCase, either_side, symbols


def _cost(m: Any, case: PaperCase) -> Expr:
    """[A + C (spoiled + I H) + π R (T − T₁)² / 2 + interest + r C Q] / T, with the parts that the section has."""
    spoiled = m.R * series_spoiled(m)
    m.Q1 = pyo.Expression(expr=m.R * m.T1 + spoiled)
    m.Q = pyo.Expression(expr=m.R * m.T + spoiled)
    cycle = m.A + m.C * spoiled + m.C * m.I * m.R * series_stock(m)
    if hasattr(m, "pi"):
        cycle += m.pi * m.R * (m.T - m.T1) ** 2 / 2
    if case.day:
        cycle -= (m.P if hasattr(m, "P") else m.C) * m.Ie * m.R * banked(m, case)
    if case.outlasts:
        cycle += m.C * m.Ic * m.R * series_stock(m, m.due)
    if case.day == "M1":
        cycle += m.r * m.C * m.Q  # Error kept: the cash discount is added to the cost.
    return cycle / m.T


def _item(p: Columns) -> dict[str, Any]:
    item: dict[str, Any] = named(p, demand="R", unit_cost="C", order_cost="A", holding_rate="I")
    item |= named(p, decay_scale="alpha", decay_shape="beta") | {"ways": [(p.get("M_days", 0), 0)]}
    if "pi" in p:
        item |= named(p, backorder_cost="pi")
    if "Ic" in p:
        item |= named(p, interest_charged="Ic", interest_earned="Ie")
    if "r" in p:
        item |= {"price": p["P"], "earn_on": "price", "ways": [(p["M1_days"], p["r"]), *item["ways"]]}
    return item


def _section(number: str, printed: str, days: str = "", shortage: bool = False) -> Paper:
    discount = "M1" in days
    amounts = "C alpha" + " pi" * shortage + "".join(f" {day}_days" for day in days.split())
    return Paper(
        f"gor-{number}",
        f"Gor (2003), section {number}",
        symbols("A R beta" + " P" * discount, amounts, "I Ic Ie" if days else "I", "r" * discount),
        either_side("T1" if shortage else "T", *days.split()) or (PaperCase(1),),
        _cost,
        decisions=("T1", "T") if shortage else ("T",),
        printed=(*printed.split(), "cost"),
        equivalent=_item,
        horizon=series_horizon,
        optional=("M_days",) * discount,  # section 3.3 prints no M
    )


GOR_2_1 = _section("2.1", "T Q")
GOR_2_2 = _section("2.2", "T1 T Q1", shortage=True)
GOR_3_1 = _section("3.1", "T Q", days="M")
GOR_3_2 = _section("3.2", "T1 T Q", days="M", shortage=True)
GOR_3_3 = _section("3.3", "T Q", days="M1 M")
