"""The plan beside the closed-form rules, each priced under the full model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...arrays import Array, Record, group_starts, objects, otherwise, places
from ...data.catalogue import Catalogue, Items
from ...data.text import warn
from ...formulations.general.cases import list_cases
from ...formulations.general.closed_forms import eoq, eoq_with_backorders, eoq_with_decay, trade_credit
from ...formulations.general.item_features import Features
from ...formulations.layer.table import Named
from ..cases.picking import denoised
from ..cases.workers import Progress, Workers
from ..days.item import Levels, Lots, OrderRule
from ..days.outcomes import NoPolicy, reported, textbook_rule
from ..days.start import day_row
from ..planning.planner import Planner
from ..reading import Reading, read_items
from ..steady.batching import split_items
from ..steady.current_practice import Held, broken_rules, price_policies
from ..steady.policies import Policies

RULES = ["plan", "eoq", "eoq_backorders", "eoq_decay", "goyal", "teng", "safety_stock"]
_SHOWN = ["status", "message", "order_quantity", "cycle_days", "stock_days", "pay_day", "annual_cost", "annual_profit"]

_BY_DAY = ["reorder_point", "order_up_to", "fill_rate", "spoiled_share"]


@dataclass
class _Priced(Record):
    """The columns that are shown of a rule's policy, and the item's rules that it `breaks`."""

    shown: Named
    objective: Array
    breaks: Array

    @classmethod
    def of(cls, policies: Policies, breaks: Array | None = None) -> "_Priced":
        shown = {name: getattr(policies, name) for name in _SHOWN + _BY_DAY}
        return cls(shown, policies.objective, np.full(len(policies), "", dtype=object) if breaks is None else breaks)


def _best_way(features: Features, rate: Array, price: Array) -> tuple[Array, Array]:
    """The order and the pay day that are cheapest by the trade-credit formula's own reckoning."""
    owner, payment = features.payment.split_by_way(np.ones(len(rate), dtype=bool))
    quantity, cost = trade_credit(replace(features.take(owner), payment=payment), rate[owner], price[owner])
    best = np.lexsort((-payment.pay_day, otherwise(cost, np.inf), owner))[group_starts(owner)]
    return quantity[best], payment.pay_day[best]


def _formula_orders(items: Items, plan: Policies) -> Held:
    """What the rules order, at the plan's own price and customer credit: all items under one rule, then the next."""
    features, rate, none = Features.of(items), plan.demand_rate, np.zeros(len(items))
    base = replace(Held.nothing(len(items)), shortage_days=none, selling_price=plan.selling_price)
    base.customer_credit_days = plan.customer_credit_days
    with_backorders, shortage_days = eoq_with_backorders(features, rate)
    orders = [
        replace(base, order_quantity=eoq(features, rate)),
        replace(base, order_quantity=with_backorders, shortage_days=shortage_days),
        replace(base, order_quantity=eoq_with_decay(features, rate)),
    ]
    for price in (none + np.nan, plan.selling_price):  # Goyal's, then Teng's
        quantity, day = _best_way(features, rate, price)
        orders.append(replace(base, order_quantity=quantity, pay_day=day))
    return Held.join(orders)


def _rounded(items: Items, quantity: Array) -> Array:
    """The order in the nearest number of whole packs, and raised to the minimum."""
    cases = list_cases(items)
    wanted, pack = quantity[cases.owner], cases.buying.pack_size
    nearest = np.where(pack > 0, np.round(wanted / pack) * pack, wanted)
    raised = np.maximum(nearest, cases.buying.smallest_in_packs)
    rounded = np.full(len(quantity), np.inf)
    np.minimum.at(rounded, cases.owner, np.where(raised < cases.buying.order_to, raised, np.inf))
    return rounded


def _priced(items: Items, held: Held) -> _Priced:
    table = _Priced.of(Policies.blank(len(items), "no_optimum", "the formula gives no finite order for this item"))
    if len(usable := np.flatnonzero((held.order_quantity > 0) & np.isfinite(held.order_quantity))):
        priced = price_policies(items.take(usable), held.take(usable))
        priced.status[:], priced.message[:] = "priced", ""
        priced.withdraw(~priced.planned, "infeasible", "this order cannot be priced: it would never sell")
        table.put(usable, _Priced.of(priced, broken_rules(items.take(usable), priced)))
    return table


@np.errstate(all="ignore")
def _price_rules(work: tuple[Items, Policies]) -> tuple[_Priced, _Priced]:
    """For items and their plans: each rule's own order priced, and the same rounded."""
    items, plan = work
    held = _formula_orders(items, plan)
    items = items.take(np.arange(len(held)) % len(items))
    exact = _priced(items, held)
    rounded, placed = exact.copy(), _rounded(items, held.order_quantity)
    if len(moved := np.flatnonzero((placed != held.order_quantity) & (exact.shown["status"] == "priced"))):
        held = replace(held, order_quantity=placed, shortage_days=held.shortage_days * placed / held.order_quantity)
        rounded.put(moved, _priced(items.take(moved), held.take(moved)))
    return exact, rounded


def _simulated(items: Items, plan: Policies, rules: Sequence[OrderRule | None]) -> _Priced:
    """Each rule on the draws that the plan is reported from. A target counts as broken if it is missed by a point."""
    owner = np.arange(len(rules)) % len(items)
    nothing = NoPolicy("no_optimum", "the formula gives no finite order for this item")
    outcomes = [
        reported(plan.by_day[i].item, rule, plan.by_day[i].way if isinstance(rule, Levels) else None)
        if rule
        else nothing
        for i, rule in zip(owner, rules, strict=True)
    ]
    priced, none = Policies.join(list(map(day_row, outcomes))), np.full(len(owner), np.nan)
    priced.add_delivery_cost(slice(None), np.nan_to_num(plan.cost_delivery[owner]))
    priced.status[priced.planned], priced.message[priced.planned] = "priced", ""
    targets = np.array([each.item.fill_target for each in plan.by_day])[owner]
    packs = np.where(np.isnan(priced.order_up_to), items.pack_size[owner], np.nan)
    breaks = broken_rules(
        replace(items.take(owner), shelf_life_days=none, pack_size=packs, min_fill_rate=targets - 0.01), priced
    )
    for i, each in enumerate(priced.by_day):
        if each and each.figures.service_level < each.item.service_target - 0.01:
            breaks[i] = ", ".join(filter(None, [breaks[i], "service_level"]))
    return _Priced.of(priced, breaks)


@np.errstate(all="ignore")
def _simulate_rules(work: tuple[Items, Policies]) -> tuple[_Priced, _Priced]:
    """The formulas' orders with no safety stock, and the textbook's with its own."""
    items, plan = work
    quantities, day_items = _formula_orders(items, plan).order_quantity, [each.item for each in plan.by_day]
    owner = np.arange(len(quantities)) % len(items)
    points = [float(math.ceil(item.sales.mean * item.lead)) for item in day_items]

    def priced(lots: Array) -> _Priced:
        rules = [
            Lots(points[i], max(1.0, round(lot, 0))) if 0 < lot < np.inf else None
            for i, lot in zip(owner, lots.tolist(), strict=True)
        ]
        return _simulated(items, plan, [*rules, *map(textbook_rule, day_items)])

    return priced(quantities), priced(_rounded(items.take(owner), quantities))


def _simulate_levels(work: tuple[Items, Policies]) -> tuple[_Priced, _Priced]:
    """The textbook's levels, on the plan's own deliveries."""
    items, plan = work
    return (
        priced := _simulated(items, plan, [textbook_rule(each.item, each.rule.rhythm) for each in plan.by_day])
    ), priced


def compare_catalogue(
    items: Catalogue, workers: int | None = None, scheduler: Any = None, progress: Progress | None = None
) -> pd.DataFrame:
    planner = Planner(items)
    with Workers(workers, scheduler, planner.work * 2, progress) as crew:
        plan, steady = planner.alone(crew).policies, np.isin(np.arange(len(items)), planner.units.steady)
        on_calendar, own_days = ~np.isnan(plan.order_up_to), plan.by_day.astype(bool) & np.isnan(plan.order_up_to)
        counts = np.select([steady & plan.planned, own_days, on_calendar], [len(RULES) - 1, len(RULES), 2], 1)
        owner = np.repeat(np.arange(len(items)), counts)
        exact, rounded = (_Priced.of(plan).take(owner) for _ in range(2))
        first_rows, failed = group_starts(owner), _Priced.of(Policies.blank(1, "failed")).row(0)
        for kind, price in (
            (steady & plan.planned, _price_rules),
            (own_days, _simulate_rules),
            (on_calendar, _simulate_levels),
        ):
            parts = split_items(items, np.flatnonzero(kind))[0]
            for which, priced in crew.run(
                "Pricing the rules", price, parts, lambda rows: (items.complete(rows), plan.take(rows))
            ):
                rows = np.add.outer(np.arange(1, counts[which[0]]), first_rows[which]).ravel()
                for table, part in zip((exact, rounded), priced or (failed, failed), strict=True):
                    table.put(rows, part)
    rules = objects(RULES)[np.where(on_calendar[owner], -places(owner), places(owner))]

    def loss(table: _Priced) -> Array:
        return denoised(table.objective - plan.objective[owner], table.shown["annual_cost"])

    shown = {"item": items.names[owner], "rule": rules} | {name: exact.shown[name] for name in _SHOWN}
    shown |= {"annual_loss": loss(exact), "breaks": exact.breaks}
    if any((items.number(name) > 0).any() for name in ("pack_size", "min_order", "min_order_value")):
        shown["rounded_order_quantity"] = rounded.shown["order_quantity"]
        shown |= {"rounded_annual_loss": loss(rounded), "rounded_breaks": rounded.breaks}
    return pd.DataFrame(shown | {name: exact.shown[name] for name in _BY_DAY if plan.by_day.any()})


def compare(
    items: Any, *, workers: int | None = None, scheduler: Any = None, **reading: Unpack[Reading]
) -> pd.DataFrame:
    """For each item, its plan and the closed-form rules, with what each loses a year and the rules it `breaks`.

    The other keywords say how to read the table, as in `plan`.

    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, backorder_cost=5)
    >>> compare([bolts]).set_index("rule")["annual_loss"].round(2)[["eoq", "eoq_backorders"]].tolist()
    [1.49, 0.0]
    """
    catalogue = read_items(items, **reading)
    table = compare_catalogue(catalogue, workers, scheduler)
    warn(catalogue.notices)
    return table
