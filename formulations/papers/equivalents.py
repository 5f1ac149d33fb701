"""Each paper's nearest item of the general model: its columns, from the paper's symbols.

Every function is given the parameters `p` of all rows of a table, as arrays by symbol.
"""

from typing import NamedTuple

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR
from ..layer.table import Named

Columns = dict[str, Array | str]
"""Input columns by name. A text holds for all rows."""


class PayOption(NamedTuple):
    """A way to pay all at once. A row whose `day` is NaN does not have it."""

    day: Array | float
    discount: Array | float = 0


class Equivalent(NamedTuple):
    """Items of the general model: their input `columns`, and the `ways` that their terms offer."""

    columns: Columns
    ways: list[PayOption]


def _weibull(p: Named) -> Columns:
    return {"decay_scale": p["alpha"], "decay_shape": p["beta"]}


def _interest(p: Named) -> Columns:
    return {"interest_charged": p["Ic"], "interest_earned": p["Ie"]}


def jain_item(p: Named) -> Equivalent:
    """Translate Jain, Advani and Kumar (2008), in which a spoiled unit costs c₅."""
    columns: Columns = {
        "demand": p["R"],
        "unit_cost": p["c"],
        "order_cost": p["c1"],
        "holding_cost": p["c2"],
        **_weibull(p),
        "backorder_cost": p["c3"],
        "backorder_share": p["delta"],
        "lost_sale_cost": p["c4"],
        "interest_charged": p["Ip"],
        "interest_earned": p["Ie"],
        "salvage_value": p["c"] - p["c5"],
    }
    return Equivalent(columns, [PayOption(p["M1_days"], p["r"]), PayOption(p["M2_days"])])


def jain_kumar_item(p: Named) -> Equivalent:
    """Translate Jain and Kumar (2009), whose second rate is the late rate."""
    columns: Columns = {
        "demand": p["D"],
        "unit_cost": p["c"],
        "order_cost": p["A"],
        "holding_rate": p["i"],
        "backorder_cost": p["Cb"],
        **_weibull(p),
        "interest_charged": p["Ip1"],
        "late_interest": p["Ip2"],
        "late_after_days": p["t1_days"],
        "interest_earned": p["Ie"],
    }
    return Equivalent(columns, [PayOption(p["M_days"])])


def tripathy_item(p: Named) -> Equivalent:
    """Translate Tripathy and Pradhan (2012), whose times are years and whose salvage is the share a of the cost."""
    columns: Columns = {
        "demand": p["R"],
        "unit_cost": p["C"],
        "order_cost": p["A"],
        "holding_cost": p["h"],
        "price": p["P"],
        **_weibull(p),
        **_interest(p),
        "decay_start_days": DAYS_A_YEAR * p["gamma"],
        "salvage_value": p["a"] * p["C"],
        "earn_on": "price",
    }
    return Equivalent(columns, [PayOption(DAYS_A_YEAR * p["M"])])


def tripathi_item(p: Named) -> Equivalent:
    """Translate Tripathi and Pandey (2015), whose α and β shape the demand, and whose p is the purchase cost."""
    columns: Columns = {
        "demand": p["alpha"],
        "demand_shape": p["beta"],
        "unit_cost": p["p"],
        "order_cost": p["K"],
        "holding_cost": p["h"],
        "backorder_cost": p["s"],
        "interest_charged": p["Ir"],
        "interest_earned": p["Ie"],
    }
    return Equivalent(columns, [PayOption(DAYS_A_YEAR * p["m"])])


def shah_item(p: Named) -> Equivalent:
    """Translate Shah, Shukla and Shah (2009), whose demand is per day."""
    columns: Columns = {
        "unit_cost": p["C"],
        "order_cost": p["A"],
        "holding_rate": p["I"],
        "price": p["P"],
        "demand_saturation": p["r"],
        "decay_scale": p["theta"],
        **_interest(p),
        "demand": DAYS_A_YEAR * p["R0"],
        "max_demand": DAYS_A_YEAR * p["Rm"],
        "earn_on": "price",
    }
    return Equivalent(columns, [PayOption(p["M_days"])])


def gor_cost_item(p: Named) -> Equivalent:
    """Translate any section of Gor's chapters 2 and 3. Its parameters show what it adds to the plain lot size."""
    columns: Columns = {
        "demand": p["R"],
        "unit_cost": p["C"],
        "order_cost": p["A"],
        "holding_rate": p["I"],
        **_weibull(p),
    }
    ways = [PayOption(p.get("M_days", 0))]
    if "pi" in p:  # shortages
        columns["backorder_cost"] = p["pi"]
    if "Ic" in p:  # credit
        columns |= _interest(p)
    if "r" in p:  # a cash discount
        columns["price"] = p["P"]
        columns["earn_on"] = "price"
        ways.insert(0, PayOption(p["M1_days"], p["r"]))
    return Equivalent(columns, ways)


def _gor_profit_costs(p: Named) -> Columns:
    """Return the columns that Gor's chapters 4 and 5 have in common."""
    return {
        "unit_cost": p["C"],
        "order_cost": p["A"],
        "holding_cost": p["h"],
        "decay_scale": p["theta"],
        **_interest(p),
    }


def gor_4_item(p: Named) -> Equivalent:
    """Translate Gor's chapter 4, whose demand is a − bp."""
    columns: Columns = {
        **_gor_profit_costs(p),
        "demand": p["a"],
        "price_slope": p["b"],
        "earn_on": "price",
    }
    return Equivalent(columns, [PayOption(p["M1_days"], p["r"]), PayOption(p["M_days"])])


def gor_5_item(p: Named) -> Equivalent:
    """Translate Gor's chapter 5, whose demand is α − βp + δI."""
    columns: Columns = {
        **_gor_profit_costs(p),
        "demand": p["alpha"],
        "price_slope": p["beta"],
        "stock_effect": p["delta"],
        "earn_on": "price",
    }
    return Equivalent(columns, [PayOption(p["M_days"], p["r"])])
