"""Find where the simulation of an item starts, by solving its cases with safety stock.

The cases decide the price and the customers' credit. Their lot and reorder point are only the search's first guess.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Array, otherwise, places
from ...data.catalogue import Items
from ...data.purchasing.offer import Offer
from ...data.sales import Sales
from ...formulations.general.features.pricing import Curve
from ...formulations.general.item_features import Features
from ...formulations.general.safety import safety_cases
from ..cases.picking import winners
from ..cases.solving import Solved, solve_cases
from ..steady.causes import NOT_SOLVED, contradictions
from ..steady.policies import CaseResults
from ..steady.rows import case_results, policies_of
from .groups import OrderGroup
from .item import DayItem, fill_targets
from .outcomes import NoPolicy

Row = Any
"""One row of `Items` or of `Policies`, with a single value in each field."""

# The solver's last digits depend on the batch, so its answers are rounded before they reach the simulation.
_DECISION_DIGITS = 6
_GUESS_DIGITS = 3

_FALLBACK_LOT_DAYS = 7
"""Where the cases give no lot, the search starts from the sales of this many days."""

_TINY_VALUE = 1e-300
"""Is added to each item's value, so that a charge can be shared among items that cost nothing."""


@dataclass
class Start:
    """Holds some `items` as the simulation takes them, or else why they have no policy.

    `cases` are the outcomes of their cases, and `case_ways` the `PaymentOption` to pay of each of those.
    """

    items: list[DayItem | NoPolicy]
    cases: CaseResults
    case_ways: Array

    @property
    def startable(self) -> dict[int, DayItem]:
        """Return the items that can be simulated, by their position."""
        return {position: item for position, item in enumerate(self.items) if isinstance(item, DayItem)}

    def between(self, first: int, end: int) -> "Start":
        """Return the start of the items from `first` up to `end`, with their positions counted from 0."""
        theirs = (first <= self.cases.owner) & (self.cases.owner < end)
        cases = self.cases.take(theirs)
        renumbered = replace(cases, owner=cases.owner - first)
        return Start(self.items[first:end], renumbered, self.case_ways[theirs])


def start_groups(groups: Sequence[OrderGroup]) -> list[Start]:
    """Return the start of each group. The cases of all their items are solved together, which is faster."""
    if not groups:
        return []
    items = Items.join([group.items for group in groups])
    sales = [item_sales for group in groups for item_sales in group.sales]
    charge_shares = np.concatenate([_shares_of_delivery_charge(group) for group in groups])
    joint_start = _start_items(items, sales, charge_shares)

    starts = []
    first = 0
    for group in groups:
        end = first + len(group.rows)
        starts.append(joint_start.between(first, end))
        first = end
    return starts


def _shares_of_delivery_charge(group: OrderGroup) -> Array:
    """Return what each item bears of one delivery's charge, by its yearly value; NaN for an item on its own."""
    annual_value = group.items.demand * group.items.unit_cost + _TINY_VALUE
    charge = group.supplier.fixed_cost if group.supplier else np.nan
    return annual_value / annual_value.sum() * charge


@np.errstate(all="ignore")
def _start_items(items: Items, sales: Sequence[Sales], charge_shares: Array) -> Start:
    """Solve the items' cases with safety stock, and start each item from its best case."""
    targets = fill_targets(items)[0]
    order_cost = items.order_cost + np.nan_to_num(charge_shares)
    cases = safety_cases(replace(items, order_cost=order_cost), targets)
    solved = solve_cases(cases)
    safety_stock = solved.values.pop("safety_stock")
    _move_variation_into_totals(solved)

    best = winners(cases, solved)
    best_cases = cases.take(best)
    policies = policies_of(best_cases, solved.take(best), places(cases.owner)[best])
    refusals = contradictions(items, Features.of(items))
    decides_price = best_cases.pricing.curve != Curve.FIXED
    decides_demand = decides_price | best_cases.credit.decided
    # A supplier's calendar or a shelf life bounds the cycle in the simulation, but not in these cases.
    cycle_is_bounded = ~np.isnan(charge_shares) | (items.shelf_life_days > 0)

    day_items: list[DayItem | NoPolicy] = []
    for i in range(len(items)):
        policy = policies.row(i)
        day_item = _at_given_price(items.row(i), sales[i], targets[i])
        is_endless = policy.status == "no_optimum" and not cycle_is_bounded[i]
        if i in refusals:
            day_items.append(NoPolicy(refusals[i].status, refusals[i].message))
        elif policy.planned:
            day_item = _at_best_case(day_item, policy, safety_stock[best[i]], decides_price[i], decides_demand[i])
            day_items.append(day_item)
        elif decides_demand[i] or is_endless:
            day_items.append(_refusal_of(policy))
        else:
            day_items.append(day_item)
    return Start(day_items, case_results(cases, solved), cases.payment.way)


def _move_variation_into_totals(solved: Solved) -> None:
    """Count the cost of varying sales in the annual cost and profit, so that the outputs are those of a steady case."""
    cost_variation = solved.values.pop("cost_variation")
    solved.values["annual_cost"] = solved.values["annual_cost"] + cost_variation
    solved.values["annual_profit"] = solved.values["annual_profit"] - cost_variation


def _at_given_price(cells: Row, sales: Sales, fill_target: float) -> DayItem:
    """Return the item as its cells give it, with a guess that needs no solved case."""
    return DayItem(
        cells=cells,
        offer=Offer.of(cells),
        sales=sales,
        price=float(otherwise(cells.price, cells.unit_cost)),
        credit=cells.customer_credit_days,
        fill_target=fill_target,
        lot=_FALLBACK_LOT_DAYS * sales.mean,
        point=0.0,
    )


def _at_best_case(
    item: DayItem, policy: Row, safety_stock: float, decides_price: bool, decides_demand: bool
) -> DayItem:
    """Return the item with the price, credit, sales, lot and reorder point of its best case's `policy`."""
    cells = item.cells
    price = _rounded(policy.selling_price, _DECISION_DIGITS) if decides_price else item.price
    price = float(np.fmin(np.fmax(price, cells.min_price), cells.max_price))
    sales = item.sales
    if decides_demand:
        sales = sales.scaled(_rounded(policy.demand_rate / cells.demand, _DECISION_DIGITS))
    return replace(
        item,
        sales=sales,
        price=price,
        credit=float(policy.customer_credit_days),
        lot=_rounded(policy.order_quantity, _GUESS_DIGITS),
        point=_rounded(policy.reorder_point + safety_stock, _GUESS_DIGITS),
    )


def _refusal_of(policy: Row) -> NoPolicy:
    """Return why an item's best case is no plan."""
    if policy.message:
        return NoPolicy(policy.status, policy.message)
    return NoPolicy("failed", NOT_SOLVED.format("any"))


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
