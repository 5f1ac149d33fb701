"""What `reproduce` knows of each paper besides its model: its source, its tables, and its nearest general item."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...data.columns import Column
from ...data.spelling.unit_words import DAYS_A_YEAR
from ..layer.building import Declaration
from ..layer.model import DeclaredModel
from ..layer.table import Named
from . import gor_cost, gor_profit, jain, shah, tripathi, tripathy

ItemCells = dict[str, Any]
_WEIBULL = {"decay_scale": "alpha", "decay_shape": "beta"}
_INTEREST = {"interest_charged": "Ic", "interest_earned": "Ie"}


@dataclass(frozen=True, eq=False)
class Paper:
    """`printed` names what the tables show, the objective last. Parameters are at least 0, or `positive`, or `shares`.

    `equivalent` gives the nearest item of the general model, with `ways` to pay as (day, discount).
    """

    model: DeclaredModel
    source: str
    printed: tuple[str, ...]
    equivalent: Callable[[Named], ItemCells]
    positive: str
    shares: str = ""
    values_a_year: float = 1.0

    @property
    def declared(self) -> Declaration:
        return self.model._declared

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def value(self) -> str:
        """The objective's name: cost or profit."""
        return self.declared.objective

    @property
    def printed_decisions(self) -> list[str]:
        return [name for name in self.printed if name.removesuffix("_days") in ("T1", "T", "p", "N")]

    def column(self, name: str) -> Column:
        """How a parameter's cells are read."""
        if name in self.shares.split():
            return Column("", "share", "", "[0, 1]" if name == "delta" else "[0, 1)")
        if name == "i" or name.startswith("I"):
            return Column("", "rate", "", "[0, inf)")
        return Column("", "number", "", "(0, 1e15]" if name in self.positive.split() else "[0, 1e15]")


def _named(p: Named, **symbols: str) -> ItemCells:
    """Columns of the general model that are a paper's symbols under another name."""
    return {column: p[symbol] for column, symbol in symbols.items()}


def _jain_item(p: Named) -> ItemCells:
    item = _named(p, demand="R", unit_cost="c", order_cost="c1", holding_cost="c2", **_WEIBULL)
    item |= _named(p, backorder_cost="c3", backorder_share="delta", lost_sale_cost="c4")
    item |= _named(p, interest_charged="Ip", interest_earned="Ie")
    return item | {"salvage_value": p["c"] - p["c5"], "ways": [(p["M1_days"], p["r"]), (p["M2_days"], 0)]}


def _jain_kumar_item(p: Named) -> ItemCells:
    item = _named(p, demand="D", unit_cost="c", order_cost="A", holding_rate="i", backorder_cost="Cb", **_WEIBULL)
    item |= _named(p, interest_charged="Ip1", late_interest="Ip2", late_after_days="t1_days", interest_earned="Ie")
    return item | {"ways": [(p["M_days"], 0)]}


def _tripathy_item(p: Named) -> ItemCells:
    item = _named(p, demand="R", unit_cost="C", order_cost="A", holding_cost="h", price="P", **_WEIBULL, **_INTEREST)
    decay = {"decay_start_days": DAYS_A_YEAR * p["gamma"], "salvage_value": p["a"] * p["C"]}
    return item | decay | {"earn_on": "price", "ways": [(DAYS_A_YEAR * p["M"], 0)]}


def _tripathi_item(p: Named) -> ItemCells:
    item = _named(p, demand="alpha", demand_shape="beta", unit_cost="p", order_cost="K", holding_cost="h")
    item |= _named(p, backorder_cost="s", interest_charged="Ir", interest_earned="Ie")
    return item | {"ways": [(DAYS_A_YEAR * p["m"], 0)]}


def _shah_item(p: Named) -> ItemCells:
    item = _named(p, unit_cost="C", order_cost="A", holding_rate="I", price="P", demand_saturation="r")
    item |= _named(p, decay_scale="theta", **_INTEREST)
    demand = {"demand": DAYS_A_YEAR * p["R0"], "max_demand": DAYS_A_YEAR * p["Rm"]}
    return item | demand | {"earn_on": "price", "ways": [(p["M_days"], 0)]}


def _lot_size_item(p: Named) -> ItemCells:
    item = _named(p, demand="R", unit_cost="C", order_cost="A", holding_rate="I", **_WEIBULL)
    item["ways"] = [(p.get("M_days", 0), 0)]
    if "pi" in p:
        item |= _named(p, backorder_cost="pi")
    if "Ic" in p:
        item |= _named(p, **_INTEREST)
    if "r" in p:
        item |= {"price": p["P"], "earn_on": "price", "ways": [(p["M1_days"], p["r"]), *item["ways"]]}
    return item


def _pricing_item(p: Named) -> ItemCells:
    item = _named(p, unit_cost="C", order_cost="A", holding_cost="h", decay_scale="theta", **_INTEREST)
    if "delta" in p:
        item |= _named(p, demand="alpha", price_slope="beta", stock_effect="delta") | {"ways": [(p["M_days"], p["r"])]}
    else:
        item |= _named(p, demand="a", price_slope="b") | {"ways": [(p["M1_days"], p["r"]), (p["M_days"], 0)]}
    return item | {"earn_on": "price"}


def _section(model: DeclaredModel, *printed: str) -> Paper:
    source = f"Gor (2003), section {model.name.removeprefix('gor-')}"
    return Paper(model, source, (*printed, "cost"), _lot_size_item, "A R beta P", "r")


_IN_DAYS, _PRICED = ("T1_days", "T_days"), ("T", "Q", "p", "profit")
_PAPERS = [
    Paper(jain.jain_2008, "Jain, Advani, Kumar (2008)", (*_IN_DAYS, "pay", "cost"), _jain_item, "c1 R beta", "r delta"),
    Paper(tripathy.model, "Tripathy, Pradhan (2012)", ("T", "cost"), _tripathy_item, "A R P beta", "a"),
    Paper(tripathi.model, "Tripathi, Pandey (2015)", ("T1", "T", "cost"), _tripathi_item, "K alpha beta"),
    Paper(
        shah.model,
        "Shah, Shukla, Shah (2009)",
        ("T_days", "N_days", "profit"),
        _shah_item,
        "Rm R0 A P",
        "r",
        DAYS_A_YEAR,
    ),
    Paper(jain.jain_kumar_2009, "Jain, Kumar (2009)", (*_IN_DAYS, "cost"), _jain_kumar_item, "D A beta"),
    _section(gor_cost.gor_2_1, "T", "Q"),
    _section(gor_cost.gor_2_2, "T1", "T", "Q1"),
    _section(gor_cost.gor_3_1, "T", "Q"),
    _section(gor_cost.gor_3_2, "T1", "T", "Q"),
    _section(gor_cost.gor_3_3, "T", "Q"),
    Paper(gor_profit.gor_4, "Gor (2003), chapter 4", _PRICED, _pricing_item, "A a b", "r"),
    Paper(gor_profit.gor_5, "Gor (2003), chapter 5", _PRICED, _pricing_item, "A alpha beta", "r"),
]
PAPERS = {paper.name: paper for paper in _PAPERS}
