"""Why an item has no plan, in words that name the columns to change."""

from dataclasses import replace

import numpy as np

from ...data.catalogue import Items
from ...formulations.general.cases import list_cases
from ...formulations.general.features.buying import Buying
from ...formulations.general.features.pricing import Curve
from ...formulations.general.item_features import Features
from ...formulations.general.ranges import Runaway
from ..cases.forms import Steering
from ..cases.solving import solve_cases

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


def without_end(case: Features, reason: Runaway, price: float, profit: float) -> str:
    """The cause of an objective that keeps improving, for one case that has reached this price and profit."""
    elasticity, on_display = case.pricing.price_elasticity, case.demand.stock_effect > 0
    if reason == Runaway.PRICE and 0 < elasticity <= 1:
        return "profit rises with the price without end, since price_elasticity is at most 1; set max_price"
    if reason == Runaway.PRICE and price < case.pricing.price:
        return "profit rises without end as the price falls; raise min_price"
    if reason == Runaway.PRICE:
        return NO_PRICE_COVERS
    if reason == Runaway.SHORTAGE and case.shortage.backorder_share == 0:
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
    if case.basics.unit_cost == 0 and case.basics.holding_cost == 0 and not on_display:
        return "unit_cost is 0, so keeping stock costs nothing and no order is too large; fill in unit_cost"
    if on_display and profit > 0:
        if elasticity > 0 and case.buying.max_order < np.inf:
            return SELLS_AT_ANY_PRICE
        return "profit grows without end with the stock on display (stock_effect); set max_order or shelf_life_days"
    return (
        "ever longer cycles are better, since keeping stock costs too little; "
        "raise holding_cost or holding_rate, or set max_order or shelf_life_days"
    )


def _beyond(low: str, above: float, high: str, below: float) -> str:
    return f"{low} ({above:.10g}) is {above - below:.6g} above {high} ({below:.10g})"


def _floor_name(item: Items, smallest: float) -> str:
    """The rule of one item that sets its smallest order."""
    if item.min_order_value > max(float(item.min_order), np.nan_to_num(float(item.pack_size))) * item.unit_cost:
        return "min_order_value in units"
    if smallest == item.min_order:
        return "min_order"
    return "min_order in whole packs of pack_size" if item.min_order > item.pack_size else "pack_size"


@np.errstate(all="ignore")
def contradictions(items: Items, features: Features) -> dict[int, tuple[str, str]]:
    """The status and message of the items whose cells rule out a plan before anything is solved."""
    pricing, buying = features.pricing, features.buying
    decided, smallest = pricing.curve != Curve.FIXED, buying.smallest_in_packs
    given = np.where(decided, np.nan, items.price)
    floor = np.where(decided, pricing.min_price, np.nan)
    credit = np.where(features.credit.decided, np.nan, items.customer_credit_days)
    pairs = [
        ("min_price", items.min_price, "max_price", pricing.max_price),
        ("min_price", items.min_price, "price", given),
        ("price", given, "max_price", pricing.max_price),
        ("unit_cost, the floor while min_price is empty", floor, "max_price", pricing.max_price),
        ("customer_credit_days", credit, "max_customer_credit_days", items.max_customer_credit_days),
    ]
    found: dict[int, tuple[str, str]] = {}
    for low, above, high, below in pairs:
        for i in np.flatnonzero(above > below).tolist():
            found.setdefault(i, ("infeasible", _beyond(low, above[i], high, below[i])))
    for i in np.flatnonzero(smallest > buying.max_order * (1 + 1e-9)).tolist():
        name = _floor_name(items.row(i), smallest[i])
        found.setdefault(i, ("infeasible", _beyond(name, smallest[i], "max_order", buying.max_order[i])))
    choke = pricing.choke
    for i in np.flatnonzero((pricing.curve == Curve.LINEAR) & (pricing.min_price >= pricing.highest_price)).tolist():
        if items.min_price[i] > 0:
            last = "the price at which price_slope leaves no demand"
            found.setdefault(i, ("infeasible", _beyond("min_price", pricing.min_price[i], last, choke[i])))
        else:
            cause = f"no price covers the costs: demand ends at a price of {choke[i]:.6g}, which is not above unit_cost"
            found.setdefault(i, ("no_optimum", f"{cause}; check price_slope, or set min_price to plan it at a loss"))
    return found


@np.errstate(all="ignore")
def out_of_reach(items: Items) -> list[str]:
    """For items without a feasible case: how far the smallest order lies beyond what the other rules allow."""
    count, smallest = len(items), Buying.of(items).smallest_in_packs
    none = np.zeros(count)
    cases = list_cases(replace(items, min_order=none, min_order_value=none, pack_size=none + np.nan))
    ones = np.ones(len(cases))
    solved = solve_cases(cases, steering=Steering(weight=0 * ones, prices={"order_quantity": -ones}))
    largest = np.zeros(count)
    np.maximum.at(largest, cases.owner, np.where(solved.done, solved.values["order_quantity"], 0))
    messages = []
    for i in range(count):
        item = items.row(i)
        rules = ["shelf_life_days", *["min_fill_rate"] * bool(item.backorder_cost >= 0)]
        named = " and ".join(f"{rule} ({getattr(item, rule):.10g})" for rule in rules if getattr(item, rule) > 0)
        if named and 0 < largest[i] < smallest[i]:
            most = f"the largest order that sells within {named}"
            messages.append(_beyond(_floor_name(item, smallest[i]), smallest[i], most, float(f"{largest[i]:.8g}")))
        elif 0 < largest[i] < smallest[i]:
            name = _floor_name(item, smallest[i])
            messages.append(f"{name} ({smallest[i]:.10g}) is so far beyond demand that it could never be sold")
        elif item.min_order_value > 0 and largest[i] > 0:
            most = f"the largest order that the item's other rules allow ({largest[i]:.8g})"
            messages.append(f"min_order_value ({item.min_order_value:.10g}) is not reached by {most}")
        else:
            messages.append("")
    return messages
