"""The plan beside the closed-form rules, each priced under the full model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Array, group_starts, objects, places
from ...data.catalogue import Catalogue
from ..cases.picking import denoised
from ..cases.workers import Workers
from ..planning.plan import choose_among_offers
from ..planning.planner import Planner
from ..running import BY_NEED, Running
from ..steady.batching import split_items
from ..steady.policies import Policies
from .rule_pricing import (
    BY_DAY_COLUMNS,
    FORMULAS,
    POLICY_COLUMNS,
    TEXTBOOK,
    PlannedItems,
    Priced,
    PricedRules,
    price_formulas,
    simulate_formulas,
    simulate_textbook_levels,
)

_ROUNDING_COLUMNS = ("pack_size", "min_order", "min_order_value")
_WORK_OVER_A_PLAN = 2  # pricing the rules takes about as long as planning


@dataclass(frozen=True)
class _Kind:
    """Items that are planned alike: the `rules` that they are compared with, and the function that prices those."""

    is_member: Array
    rules: list[str]
    price: Callable[[PlannedItems], PricedRules]


def compare_catalogue(items: Catalogue, running: Running = BY_NEED) -> pd.DataFrame:
    """Compare items that have been read. Each has a row for its plan, and then one for each of its rules."""
    choose_among_offers(items, running)
    planner = Planner(items)
    with Workers(running, planner.work * _WORK_OVER_A_PLAN) as running_workers:
        plan = planner.plan_without_limits(running_workers).policies
        kinds = _kinds(plan, planner.groups.steady)
        owner, rules = _lay_out_rows(len(items), kinds)
        priced = _price_rules(items, plan, kinds, owner, running_workers)
    return _comparison_table(items, plan, owner, rules, priced)


def _kinds(plan: Policies, steady_rows: Array) -> list[_Kind]:
    """Sort the items by how they are planned. One of no kind, such as one without a plan, is compared with nothing."""
    is_steady = np.isin(np.arange(len(plan)), steady_rows)
    on_calendar = ~np.isnan(plan.order_up_to)
    by_reorder_point = plan.by_day.astype(bool) & ~on_calendar
    return [
        _Kind(is_steady & plan.planned, FORMULAS, price_formulas),
        _Kind(by_reorder_point, [*FORMULAS, TEXTBOOK], simulate_formulas),
        _Kind(on_calendar, [TEXTBOOK], simulate_textbook_levels),
    ]


def _lay_out_rows(item_count: int, kinds: list[_Kind]) -> tuple[Array, Array]:
    """Return each row's owner, which is the position of its item, and the name of its rule."""
    row_counts = np.ones(item_count, dtype=int)
    for kind in kinds:
        row_counts[kind.is_member] += len(kind.rules)
    owner = np.repeat(np.arange(item_count), row_counts)
    place = places(owner)
    rules = np.full(len(owner), "plan", dtype=object)
    for kind in kinds:
        of_kind = kind.is_member[owner]
        rules[of_kind] = objects(["plan", *kind.rules])[place[of_kind]]
    return owner, rules


def _price_rules(items: Catalogue, plan: Policies, kinds: list[_Kind], owner: Array, workers: Workers) -> PricedRules:
    """Fill every row with its item's plan, and then overwrite those of the rules, batch by batch."""
    exact = Priced.of(plan).take(owner)
    rounded = exact.copy()
    plan_rows = group_starts(owner)
    failed = Priced.of(Policies.blank(1, "failed")).row(0)

    def batch_of(positions: Array) -> PlannedItems:
        return PlannedItems(items.complete(positions), plan.take(positions))

    for kind in kinds:
        parts, _ = split_items(items, np.flatnonzero(kind.is_member))
        rule_places = np.arange(1, len(kind.rules) + 1)
        for positions, priced in workers.run("Pricing the rules", kind.price, parts, batch_of):
            rows = np.add.outer(rule_places, plan_rows[positions]).ravel()  # all items under one rule, then the next
            exact.put(rows, failed if priced is None else priced.exact)
            rounded.put(rows, failed if priced is None else priced.rounded)
    return PricedRules(exact, rounded)


def _comparison_table(
    items: Catalogue, plan: Policies, owner: Array, rules: Array, priced: PricedRules
) -> pd.DataFrame:
    """Gather the columns. Those on rounding, and on planning by the day, are there only if some item needs them."""
    exact, rounded = priced

    def annual_loss(policies: Priced) -> Array:
        return denoised(policies.objective - plan.objective[owner], policies.columns["annual_cost"])

    columns = {"item": items.names[owner], "rule": rules}
    columns |= {name: exact.columns[name] for name in POLICY_COLUMNS}
    columns["annual_loss"] = annual_loss(exact)
    columns["breaks"] = exact.breaks
    if any((items.number(name) > 0).any() for name in _ROUNDING_COLUMNS):
        columns["rounded_order_quantity"] = rounded.columns["order_quantity"]
        columns["rounded_annual_loss"] = annual_loss(rounded)
        columns["rounded_breaks"] = rounded.breaks
    if plan.by_day.any():
        columns |= {name: exact.columns[name] for name in BY_DAY_COLUMNS}
    return pd.DataFrame(columns)
