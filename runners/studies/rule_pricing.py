"""What each closed-form rule orders, and what that costs under the full model.

Every table of rules has all items under the first rule, then all under the next, and so on.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Record, group_starts, otherwise
from ...data.catalogue import Items
from ...formulations.general.cases import list_cases
from ...formulations.general.closed_forms import eoq, eoq_with_backorders, eoq_with_decay, trade_credit
from ...formulations.general.item_features import Features
from ...formulations.layer.table import Named
from ..steady.given_policies import Held, broken_rules, price_policies
from ..steady.policies import Policies
from ..stochastic.baselines import textbook_rule
from ..stochastic.item import DayItem
from ..stochastic.outcomes import DayPolicy, NoPolicy, reported
from ..stochastic.rows import day_row
from ..stochastic.rules import Lots, OrderRule

FORMULAS = ["eoq", "eoq_backorders", "eoq_decay", "goyal", "teng"]
"""In the order of `_formula_orders`."""
TEXTBOOK = "safety_stock"
"""The textbook's rule for an item that is planned by the day."""
POLICY_COLUMNS = [
    "status",
    "message",
    "order_quantity",
    "cycle_days",
    "stock_days",
    "pay_day",
    "annual_cost",
    "annual_profit",
]
BY_DAY_COLUMNS = ["reorder_point", "order_up_to", "fill_rate", "spoiled_share"]

_NO_FINITE_ORDER = "the formula gives no finite order for this item"
_ONE_POINT = 0.01  # a simulated target counts as broken only if it is missed by this much


@dataclass(frozen=True)
class PlannedItems:
    """A batch of items, and the plan of each."""

    items: Items
    plan: Policies


@dataclass
class Priced(Record):
    """The `columns` that are shown of a rule's policy, and the item's rules that it `breaks`."""

    columns: Named
    objective: Array
    breaks: Array

    @classmethod
    def of(cls, policies: Policies, breaks: Array | None = None) -> "Priced":
        """Keep what a comparison needs of some policies. By default they break nothing."""
        columns = {name: getattr(policies, name) for name in POLICY_COLUMNS + BY_DAY_COLUMNS}
        if breaks is None:
            breaks = np.full(len(policies), "", dtype=object)
        return cls(columns, policies.objective, breaks)


class PricedRules(NamedTuple):
    """Each rule's own order priced, and the same order rounded to one that can be placed."""

    exact: Priced
    rounded: Priced


@np.errstate(all="ignore")
def price_formulas(batch: PlannedItems) -> PricedRules:
    """Price the `FORMULAS` for steady items."""
    orders = _formula_orders(batch.items, batch.plan)
    items = batch.items.take(_owners(len(orders), batch.items))
    exact = _price_orders(items, orders)

    rounded = exact.copy()
    placeable = _placeable(items, orders.order_quantity)
    moved = np.flatnonzero((placeable != orders.order_quantity) & (exact.columns["status"] == "priced"))
    if len(moved):
        shortage_days = orders.shortage_days * placeable / orders.order_quantity
        rounded_orders = replace(orders, order_quantity=placeable, shortage_days=shortage_days)
        rounded.put(moved, _price_orders(items.take(moved), rounded_orders.take(moved)))
    return PricedRules(exact, rounded)


@np.errstate(all="ignore")
def simulate_formulas(batch: PlannedItems) -> PricedRules:
    """Simulate the orders of the `FORMULAS` with no safety stock, and the textbook's with its own."""
    quantities = _formula_orders(batch.items, batch.plan).order_quantity
    owners = _owners(len(quantities), batch.items)
    day_items = [policy.item for policy in batch.plan.by_day]

    def simulate_with(lots: Array) -> Priced:
        pairs = zip(owners, lots.tolist(), strict=True)
        formula_rules = [_without_safety_stock(day_items[owner], lot) for owner, lot in pairs]
        textbook_rules = [textbook_rule(item) for item in day_items]
        return _simulate(batch, [*formula_rules, *textbook_rules])

    exact = simulate_with(quantities)
    rounded = simulate_with(_placeable(batch.items.take(owners), quantities))
    return PricedRules(exact, rounded)


def simulate_textbook_levels(batch: PlannedItems) -> PricedRules:
    """Simulate the textbook's levels, on the plan's own deliveries. Levels need no rounding."""
    rules = [textbook_rule(policy.item, policy.rule.rhythm) for policy in batch.plan.by_day]
    priced = _simulate(batch, rules)
    return PricedRules(exact=priced, rounded=priced)


def _owners(row_count: int, items: Items) -> Array:
    """Return the position of each row's item, in a table of rules."""
    return np.arange(row_count) % len(items)


def _formula_orders(items: Items, plan: Policies) -> Held:
    """Return what the `FORMULAS` order, at the plan's own price and customer credit."""
    features = Features.of(items)
    demand_rate = plan.demand_rate
    base = replace(
        Held.nothing(len(items)),
        shortage_days=np.zeros(len(items)),
        selling_price=plan.selling_price,
        customer_credit_days=plan.customer_credit_days,
    )
    with_backorders, shortage_days = eoq_with_backorders(features, demand_rate)
    no_price = np.full(len(items), np.nan)
    orders = [
        replace(base, order_quantity=eoq(features, demand_rate)),
        replace(base, order_quantity=with_backorders, shortage_days=shortage_days),
        replace(base, order_quantity=eoq_with_decay(features, demand_rate)),
        _trade_credit_order(base, features, demand_rate, no_price),  # Goyal's
        _trade_credit_order(base, features, demand_rate, plan.selling_price),  # Teng's
    ]
    return Held.join(orders)


def _trade_credit_order(base: Held, features: Features, demand_rate: Array, price: Array) -> Held:
    """Return `base` with the order and the pay day that are cheapest by the trade-credit formula's own reckoning."""
    all_items = np.ones(len(demand_rate), dtype=bool)
    owner, payment = features.payment.split_by_way(all_items)
    features_by_way = replace(features.take(owner), payment=payment)
    quantity, cost = trade_credit(features_by_way, demand_rate[owner], price[owner])
    ranking = np.lexsort((-payment.pay_day, otherwise(cost, np.inf), owner))  # on a tie, the later day comes first
    best = ranking[group_starts(owner)]
    return replace(base, order_quantity=quantity[best], pay_day=payment.pay_day[best])


def _placeable(items: Items, quantity: Array) -> Array:
    """Round each order to the nearest number of whole packs, and raise it to the minimum."""
    cases = list_cases(items)
    wanted = quantity[cases.owner]
    pack = cases.buying.pack_size
    nearest = np.where(pack > 0, np.round(wanted / pack) * pack, wanted)
    raised = np.maximum(nearest, cases.buying.smallest_in_packs)
    within_case = np.where(raised < cases.buying.order_to, raised, np.inf)
    smallest = np.full(len(quantity), np.inf)
    np.minimum.at(smallest, cases.owner, within_case)
    return smallest


def _price_orders(items: Items, orders: Held) -> Priced:
    """Price one order for each row under the steady model, and find the rules that it breaks."""
    table = Priced.of(Policies.blank(len(items), "no_optimum", _NO_FINITE_ORDER))
    usable = np.flatnonzero((orders.order_quantity > 0) & np.isfinite(orders.order_quantity))
    if not len(usable):
        return table
    policies = price_policies(items.take(usable), orders.take(usable))
    policies.status[:] = "priced"
    policies.message[:] = ""
    policies.withdraw(~policies.planned, "infeasible", "this order cannot be priced: it would never sell")
    breaks = broken_rules(items.take(usable), policies)
    table.put(usable, Priced.of(policies, breaks))
    return table


def _without_safety_stock(item: DayItem, lot: float) -> Lots | None:
    """Return the rule that orders a lot when the stock just covers the lead time; None if the lot is not finite."""
    if not 0 < lot < np.inf:
        return None
    reorder_point = float(math.ceil(item.sales.mean * item.lead))
    return Lots(reorder_point, max(1.0, round(lot, 0)))


def _simulate(batch: PlannedItems, rules: Sequence[OrderRule | None]) -> Priced:
    """Run each rule on the draws that its item's plan is reported from."""
    owners = _owners(len(rules), batch.items)
    plans = batch.plan.by_day[owners]
    outcomes = [_outcome(plan, rule) for plan, rule in zip(plans, rules, strict=True)]
    policies = Policies.join([day_row(outcome) for outcome in outcomes])
    policies.add_delivery_cost(slice(None), np.nan_to_num(batch.plan.cost_delivery[owners]))
    policies.status[policies.planned] = "priced"
    policies.message[policies.planned] = ""
    fill_targets = np.array([plan.item.fill_target for plan in plans])
    return Priced.of(policies, _broken_by_day(batch.items.take(owners), policies, fill_targets))


def _outcome(plan: DayPolicy, rule: OrderRule | None) -> DayPolicy | NoPolicy:
    """Run one rule for a planned item. On the plan's deliveries, it also keeps the plan's way to pay."""
    if rule is None:
        return NoPolicy("no_optimum", _NO_FINITE_ORDER)
    way = plan.way if rule.rhythm else None
    return reported(plan.item, rule, way)


def _broken_by_day(items: Items, policies: Policies, fill_targets: Array) -> Array:
    """Name the rules and targets that simulated policies break.

    The simulation itself keeps to the shelf life, and to whole packs where it orders up to a level.
    """
    orders_lots = np.isnan(policies.order_up_to)
    checked = replace(
        items,
        shelf_life_days=np.full(len(items), np.nan),
        pack_size=np.where(orders_lots, items.pack_size, np.nan),
        min_fill_rate=fill_targets - _ONE_POINT,
    )
    breaks = broken_rules(checked, policies)
    for row, policy in enumerate(policies.by_day):
        if policy and policy.figures.service_level < policy.item.service_target - _ONE_POINT:
            breaks[row] = f"{breaks[row]}, service_level" if breaks[row] else "service_level"
    return breaks
