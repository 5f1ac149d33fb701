"""Why an item has no plan, in words that name the columns to change."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.catalogue import Items
from ...formulations.general.cases import list_cases
from ...formulations.general.features.buying import Buying
from ...formulations.general.features.pricing import Curve
from ...formulations.general.item_features import Features
from ...formulations.general.ranges import Runaway
from ..cases.forms import BoundsAndPrices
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
WITH_EXTRA_COST = "; or check extra_cost"
NOT_SOLVED = "Ipopt gave no answer that passed the checks, in the case '{}'; look for extreme values in this row"
CONSTRAINTS_UNMET = "your constraints cannot be met together with the item's own rules"

_ROUNDING = 1e-9
"""A smallest order in whole packs may lie above max_order by this share, which is only rounding."""


class Refusal(NamedTuple):
    """Holds the status of an item without a plan, and the message that says why."""

    status: str
    message: str


def runaway_cause(case: Features, reason: Runaway, price: float, profit: float) -> str:
    """Return why the objective keeps improving, for one case that has reached this price and profit."""
    if reason == Runaway.PRICE:
        return _cause_of_endless_price(case, price)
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
    return _cause_of_endless_cycle(case, profit)


def _cause_of_endless_price(case: Features, price: float) -> str:
    """Return why one case's price keeps moving."""
    if 0 < case.pricing.price_elasticity <= 1:
        return "profit rises with the price without end, since price_elasticity is at most 1; set max_price"
    if price < case.pricing.price:
        return "profit rises without end as the price falls; raise min_price"
    return NO_PRICE_COVERS


def _cause_of_endless_cycle(case: Features, profit: float) -> str:
    """Return why ever larger orders are better in one case."""
    on_display = case.demand.stock_effect > 0
    if case.basics.unit_cost == 0 and case.basics.holding_cost == 0 and not on_display:
        return "unit_cost is 0, so keeping stock costs nothing and no order is too large; fill in unit_cost"
    if on_display and profit > 0:
        if case.pricing.price_elasticity > 0 and case.buying.max_order < np.inf:
            return SELLS_AT_ANY_PRICE
        return "profit grows without end with the stock on display (stock_effect); set max_order or shelf_life_days"
    return (
        "ever longer cycles are better, since keeping stock costs too little; "
        "raise holding_cost or holding_rate, or set max_order or shelf_life_days"
    )


def _exceeds(name: str, value: float, ceiling_name: str, ceiling: float) -> str:
    """Say that a value lies above its ceiling, and by how much."""
    return f"{name} ({value:.10g}) is {value - ceiling:.6g} above {ceiling_name} ({ceiling:.10g})"


def _smallest_order_rule(item: Items, smallest: float) -> str:
    """Return the name of the rule that sets one item's smallest order."""
    least_units = max(float(item.min_order), np.nan_to_num(float(item.pack_size)))
    if item.min_order_value > least_units * item.unit_cost:
        return "min_order_value in units"
    if smallest == item.min_order:
        return "min_order"
    return "min_order in whole packs of pack_size" if item.min_order > item.pack_size else "pack_size"


@np.errstate(all="ignore")
def contradictions(items: Items, features: Features) -> dict[int, Refusal]:
    """Return the first cause for each item whose cells rule out a plan before anything is solved, by position."""
    refusals: dict[int, Refusal] = {}
    for check in (_crossed_bounds, _crossed_order_sizes, _prices_without_demand):
        for position, refusal in check(items, features):
            refusals.setdefault(position, refusal)
    return refusals


def _crossed_bounds(items: Items, features: Features) -> Iterator[tuple[int, Refusal]]:
    """Find the items whose price or customer credit lies beyond its bounds, or whose bounds cross."""
    pricing = features.pricing
    decides_price = pricing.curve != Curve.FIXED
    fixed_price = np.where(decides_price, np.nan, items.price)
    lowest_price = np.where(decides_price, pricing.min_price, np.nan)
    fixed_credit = np.where(features.credit.decided, np.nan, items.customer_credit_days)
    must_not_exceed = [
        ("min_price", items.min_price, "max_price", pricing.max_price),
        ("min_price", items.min_price, "price", fixed_price),
        ("price", fixed_price, "max_price", pricing.max_price),
        ("unit_cost, the floor while min_price is empty", lowest_price, "max_price", pricing.max_price),
        ("customer_credit_days", fixed_credit, "max_customer_credit_days", items.max_customer_credit_days),
    ]
    for name, values, ceiling_name, ceilings in must_not_exceed:
        for i in np.flatnonzero(values > ceilings).tolist():
            yield i, Refusal("infeasible", _exceeds(name, values[i], ceiling_name, ceilings[i]))


def _crossed_order_sizes(items: Items, features: Features) -> Iterator[tuple[int, Refusal]]:
    """Find the items whose smallest order lies above max_order."""
    smallest = features.buying.smallest_in_packs
    max_order = features.buying.max_order
    for i in np.flatnonzero(smallest > max_order * (1 + _ROUNDING)).tolist():
        rule = _smallest_order_rule(items.row(i), smallest[i])
        yield i, Refusal("infeasible", _exceeds(rule, smallest[i], "max_order", max_order[i]))


def _prices_without_demand(items: Items, features: Features) -> Iterator[tuple[int, Refusal]]:
    """Find the items whose demand, which falls in a straight line, has ended at their lowest price."""
    pricing = features.pricing
    choke_price = pricing.choke
    sells_nothing = (pricing.curve == Curve.LINEAR) & (pricing.min_price >= pricing.highest_price)
    for i in np.flatnonzero(sells_nothing).tolist():
        if items.min_price[i] > 0:
            ceiling_name = "the price at which price_slope leaves no demand"
            yield i, Refusal("infeasible", _exceeds("min_price", pricing.min_price[i], ceiling_name, choke_price[i]))
        else:
            message = (
                f"no price covers the costs: demand ends at a price of {choke_price[i]:.6g}, "
                "which is not above unit_cost; check price_slope, or set min_price to plan it at a loss"
            )
            yield i, Refusal("no_optimum", message)


@np.errstate(all="ignore")
def smallest_order_causes(items: Items) -> list[str]:
    """Say, for items without a feasible case, how far the smallest order lies beyond what the other rules allow.

    The text is empty for an item whose smallest order is not the cause.
    """
    smallest = Buying.of(items).smallest_in_packs
    largest = _largest_orders(items)
    return [_smallest_order_cause(items.row(i), smallest[i], largest[i]) for i in range(len(items))]


def _largest_orders(items: Items) -> Array:
    """Find the largest order that each item's rules allow, apart from its minimums and packs; 0 if there is none."""
    zeros = np.zeros(len(items))
    no_packs = np.full(len(items), np.nan)
    cases = list_cases(replace(items, min_order=zeros, min_order_value=zeros, pack_size=no_packs))
    ones = np.ones(len(cases))
    maximise_quantity = BoundsAndPrices(weight=0 * ones, prices={"order_quantity": -ones})
    solved = solve_cases(cases, steering=maximise_quantity)
    largest = np.zeros(len(items))
    np.maximum.at(largest, cases.owner, np.where(solved.done, solved.values["order_quantity"], 0))
    return largest


def _smallest_order_cause(item: Items, smallest: float, largest: float) -> str:
    """Say why one item's `smallest` order is out of reach, given the `largest` that its other rules allow."""
    if 0 < largest < smallest:
        rule = _smallest_order_rule(item, smallest)
        selling_rules = _selling_rules(item)
        if not selling_rules:
            return f"{rule} ({smallest:.10g}) is so far beyond demand that it could never be sold"
        rounded_largest = float(f"{largest:.8g}")
        return _exceeds(rule, smallest, f"the largest order that sells within {selling_rules}", rounded_largest)
    if item.min_order_value > 0 and largest > 0:
        allowed = f"the largest order that the item's other rules allow ({largest:.8g})"
        return f"min_order_value ({item.min_order_value:.10g}) is not reached by {allowed}"
    return ""


def _selling_rules(item: Items) -> str:
    """Name, with their values, the rules that limit how much of one order can be sold; empty if the item has none."""
    rules = []
    if item.shelf_life_days > 0:
        rules.append(f"shelf_life_days ({item.shelf_life_days:.10g})")
    may_run_short = item.backorder_cost >= 0
    if may_run_short and item.min_fill_rate > 0:
        rules.append(f"min_fill_rate ({item.min_fill_rate:.10g})")
    return " and ".join(rules)
