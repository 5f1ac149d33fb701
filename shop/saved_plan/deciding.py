"""Turn a plan into the decisions that a morning follows."""

import math
from typing import Any

import numpy as np

from ...arrays import otherwise
from ...data.calendar import DAYS_A_WEEK, DAYS_A_YEAR, date_of
from ...data.purchasing.offer import Offer
from ...data.sales import Sales
from ...runners.joint_replenishment.review_schedules import ALL_WEEKS
from ...runners.planning.plan import Plan
from ...runners.planning.tables import supplier_names
from ...runners.stochastic.item import DayItem, ItemCells
from ...runners.stochastic.outcomes import DayPolicy
from ...runners.stochastic.rules import Levels, cover
from ...runners.stochastic.safety import is_projected, settle_safety
from .decisions import Decision, SavedItem
from .entries import Entries, cells_planned_from
from .policies import Ordering, PeriodicReview, ReorderPoint, Turn

PolicyRow = Any
"""One row of `Policies`."""


def entries_of(plan: Plan, day: int) -> Entries:
    """Return an entry for each row that was planned, or that could not be. `day` is when the plan is made."""
    items = plan._source.items
    policies = plan._source.policies
    rows = items.selling
    cells = items.complete(rows)
    names = items.names
    made_from = cells_planned_from(items)
    suppliers = supplier_names(items)
    common_cycles = {each.supplier: each.cycle_days for each in plan._source.deliveries if not each.weekdays}
    held_by_limit = np.any(plan._source.shares, axis=1) & (plan.limits_cost > 0)

    entries = {}
    for place, row in enumerate(rows.tolist()):
        policy = policies.row(row)
        decision = None
        if policy.by_day:
            decision = _by_the_day(policy.by_day, day, may_change=not held_by_limit[row])
        elif policy.planned:
            decision = _steady(cells.row(place), policy, common_cycles.get(suppliers[row]))
        entries[row] = SavedItem(
            item=names[row],
            supplier=items.cell("supplier", row),
            location=items.location_of(row),
            made_from=made_from[row],
            expected_daily_sales=float(cells.demand[place] / DAYS_A_YEAR),
            status=policy.status,
            message="" if decision else policy.message,
            decision=decision,
        )
    return entries


def _by_the_day(policy: DayPolicy, day: int, may_change: bool) -> Decision:
    item = policy.item
    rule, by_age, target_price, spoiled_share = settle_safety(policy, may_change)
    projected = by_age and is_projected(item)
    planned = policy.rule.rhythm
    ordering: Ordering
    if isinstance(rule, Levels):
        covered_sales = cover(item, rule.rhythm).means.tolist()
        turns = zip(rule.rhythm.weekdays, covered_sales, rule.levels, strict=True)
        days_since_all_met = (day - 1) % (DAYS_A_WEEK * ALL_WEEKS)
        ordering = PeriodicReview(
            turns=tuple(Turn(weekday=weekday, sales=sales, safety=level - sales) for weekday, sales, level in turns),
            weeks=rule.rhythm.weeks,
            counts_from=date_of(day - days_since_all_met),
            by_age=by_age,
            projected=projected,
            planned_weekdays=planned.weekdays if planned and planned != rule.rhythm else (),
        )
    else:
        ordering = ReorderPoint(
            lot=float(rule.lot), point=float(rule.point), steady=False, by_age=by_age, projected=projected
        )
    return _decision(item, ordering, policy.way, target_price, spoiled_share)


def _steady(cells: ItemCells, policy: PolicyRow, common_cycle_days: float | None) -> Decision:
    """Return the decision of a steady item, whose lot is rounded up to whole units or packs."""
    sales = Sales(policy.demand_rate / DAYS_A_YEAR, 0.0)
    price = float(otherwise(policy.selling_price, cells.unit_cost))
    item = DayItem(
        cells, Offer.of(cells), sales, price, policy.customer_credit_days, fill_target=0.0, lot=0.0, point=0.0
    )
    rules = item.rules
    in_packs = math.ceil(policy.order_quantity / rules.pack - 1e-6) * rules.pack
    lot = min(max(in_packs, rules.least), rules.most or cells.max_order)
    ordering = ReorderPoint(
        lot=float(lot),
        point=float(policy.reorder_point),
        steady=True,
        common_cycle_days=common_cycle_days and float(common_cycle_days),
    )
    ways = cells.terms.ways
    return _decision(item, ordering, ways.index(policy.way) if policy.way in ways else None, target_price=0.0)


def _decision(
    item: DayItem, ordering: Ordering, way: int | None, target_price: float, spoiled_share: float | None = None
) -> Decision:
    return Decision(
        ordering=ordering,
        way=way,
        price=float(item.price),
        customer_credit_days=float(item.credit),
        daily_sales=float(item.sales.mean),
        sales_factor=round(float(item.sales.mean * DAYS_A_YEAR / item.cells.demand), 12),
        target_price=target_price,
        spoiled_share=spoiled_share,
    )
