"""Why an item has no plan, in words that name the columns to change."""

import numpy as np

from ..data.catalogue import Columns
from ..formulations.cases import list_cases, parameters, take
from ..formulations.ranges import Runaway
from ..formulations.structure import Pricing
from ..solver.local import Status
from .engine import solve_cases

NO_PRICE_COVERS = (
    "no price covers the costs, so the loss only shrinks as sales are priced away; "
    "drop the item, or set max_price to plan it at a loss"
)
SELLS_AT_ANY_PRICE = (
    "profit keeps growing with the price, since stock on display (stock_effect) sells at any price; "
    "set max_price, or a short shelf_life_days"
)
WAITS_OUT = (
    "ever longer shortages are cheaper than stocking the item, since demand falls within the cycle (demand_shape); "
    "set min_fill_rate"
)
NOT_SOLVED = "Ipopt gave no answer that passed the checks, in the case '{}'; look for extreme values in this row"


def without_end(case: dict[str, float], reason: Runaway) -> str:
    """The cause of an objective that keeps improving."""
    if reason == Runaway.PRICE and 0 < case["price_elasticity"] <= 1:
        return "profit rises with the price without end, since price_elasticity is at most 1; set max_price"
    if reason == Runaway.PRICE and case["selling_price"] < case["price"]:
        return "profit rises without end as the price falls; raise min_price"
    if reason == Runaway.PRICE:
        return NO_PRICE_COVERS
    if reason == Runaway.SHORTAGE and case["backorder_share"] == 0:
        return "losing every sale is cheaper than stocking the item; raise lost_sale_cost or set min_fill_rate"
    if reason == Runaway.SHORTAGE:
        return "ever longer shortages are cheaper than stocking the item; raise backorder_cost or set min_fill_rate"
    if reason == Runaway.SHRINKING:
        return "ever smaller orders are better, since an order costs next to nothing; set order_cost or min_order"
    if reason == Runaway.SPOILAGE:
        return (
            "ever longer cycles are better even though nearly all stock spoils; "
            "check salvage_value and demand_shape, or set shelf_life_days or max_order"
        )
    if case["unit_cost"] == 0 and case["holding_cost"] == 0 and case["stock_effect"] == 0:
        return "unit_cost is 0, so keeping stock costs nothing and no order is too large; fill in unit_cost"
    if case["stock_effect"] > 0 and case["annual_profit"] > 0:
        if case["price_elasticity"] > 0 and case["max_order"] < np.inf:
            return SELLS_AT_ANY_PRICE
        return "profit grows without end with the stock on display (stock_effect); set max_order or shelf_life_days"
    return (
        "ever longer cycles are better, since keeping stock costs too little; "
        "raise holding_cost or holding_rate, or set max_order or shelf_life_days"
    )


def _beyond(low: str, above: float, high: str, below: float) -> str:
    return f"{low} ({above:.10g}) is {above - below:.6g} above {high} ({below:.10g})"


def _smallest(p: Columns) -> np.ndarray:
    """The smallest order that min_order and pack_size allow."""
    pack = np.where(p["pack_size"] > 0, p["pack_size"], np.nan)
    return np.fmax(p["min_order"], np.ceil(p["min_order"] / pack - 1e-9) * pack)


def _floor_name(item: Columns, smallest: float) -> str:
    if item["min_order_value"] > max(item["min_order"], np.nan_to_num(item["pack_size"])) * item["unit_cost"]:
        return "min_order_value in units"
    if smallest == item["min_order"]:
        return "min_order"
    return "min_order in whole packs of pack_size" if item["min_order"] > item["pack_size"] else "pack_size"


@np.errstate(all="ignore")
def contradictions(items: Columns) -> dict[int, tuple[str, str]]:
    """The status and message of the items whose cells rule out a plan before anything is solved."""
    p = parameters(items)
    decided, smallest = p["pricing"] > 0, _smallest(p)
    given = np.where(decided, np.nan, items["price"])
    floor = np.where(decided, p["min_price"], np.nan)
    credit = np.where(p["decides_credit"], np.nan, p["customer_credit_days"])
    pairs = [
        ("min_price", items["min_price"], "max_price", p["max_price"]),
        ("min_price", items["min_price"], "price", given),
        ("price", given, "max_price", p["max_price"]),
        ("unit_cost, the floor while min_price is empty", floor, "max_price", p["max_price"]),
        ("customer_credit_days", credit, "max_customer_credit_days", p["max_customer_credit_days"]),
    ]
    found: dict[int, tuple[str, str]] = {}
    for low, above, high, below in pairs:
        for i in np.flatnonzero(above > below).tolist():
            found.setdefault(i, ("infeasible", _beyond(low, above[i], high, below[i])))
    for i in np.flatnonzero(smallest > p["max_order"] * (1 + 1e-9)).tolist():
        name = _floor_name(take(items, i), smallest[i])
        found.setdefault(i, ("infeasible", _beyond(name, smallest[i], "max_order", p["max_order"][i])))
    choke = p["price"] + p["demand"] / p["price_slope"]
    for i in np.flatnonzero((p["pricing"] == Pricing.LINEAR) & (p["min_price"] >= p["highest_price"])).tolist():
        if items["min_price"][i] > 0:
            last = "the price at which price_slope leaves no demand"
            found.setdefault(i, ("infeasible", _beyond("min_price", p["min_price"][i], last, choke[i])))
        else:
            cause = f"no price covers the costs: demand ends at a price of {choke[i]:.6g}, which is not above unit_cost"
            found.setdefault(i, ("no_optimum", f"{cause}; check price_slope, or set min_price to plan it at a loss"))
    return found


@np.errstate(all="ignore")
def out_of_reach(items: Columns) -> list[str]:
    """For items without a feasible case: how far the smallest order lies beyond what the other rules allow."""
    count, smallest = len(items["demand"]), _smallest(parameters(items))
    no_floor = {"min_order": np.zeros(count), "min_order_value": np.zeros(count), "pack_size": np.full(count, np.nan)}
    cases = list_cases(items | no_floor)
    ones = np.ones(len(cases["owner"]))
    solved = solve_cases(cases | {"weight:": 0 * ones, "weight:order_quantity": -ones})
    largest = np.zeros(count)
    np.maximum.at(largest, cases["owner"], np.where(solved["status"] == Status.SOLVED, solved["order_quantity"], 0))
    messages = []
    for i in range(count):
        item = take(items, i)
        rules = ["shelf_life_days", *["min_fill_rate"] * bool(item["backorder_cost"] >= 0)]
        named = " and ".join(f"{rule} ({item[rule]:.10g})" for rule in rules if item[rule] > 0)
        if named and 0 < largest[i] < smallest[i]:
            most = f"the largest order that sells within {named}"
            messages.append(_beyond(_floor_name(item, smallest[i]), smallest[i], most, float(f"{largest[i]:.8g}")))
        elif 0 < largest[i] < smallest[i]:
            name = _floor_name(item, smallest[i])
            messages.append(f"{name} ({smallest[i]:.10g}) is so far beyond demand that it could never be sold")
        elif item["min_order_value"] > 0 and largest[i] > 0:
            most = f"the largest order that the item's other rules allow ({largest[i]:.8g})"
            messages.append(f"min_order_value ({item['min_order_value']:.10g}) is not reached by {most}")
        else:
            messages.append("")
    return messages
