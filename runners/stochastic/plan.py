"""Plan items by the day: from their start, through the simulation, to their policies.

`plan_own_orders` holds the steps for an item that is ordered on its own. A supplier on a calendar takes the same
steps, with a search of its own in the middle.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR, ReviewSchedule
from ...data.catalogue import Catalogue
from ...data.columns import CURRENT_RULE
from ...data.text.figures import percent
from ..steady.policies import Policies
from .baselines import current_practice_rule, with_current_terms
from .groups import GroupPlan, OrderGroup
from .item import USUAL_FILL_RATE, DayItem, fill_targets
from .outcomes import DayPolicy, NoPolicy, plan_on_its_own, reported
from .restrictions import Restrictions
from .rows import day_row, nearest_case
from .simulation import Charge
from .start import Start

_NO_CONSTRAINTS = "constraints hold in the cycle model, and this item is planned by the day; use its columns or a Limit"
_NO_EXTRA_COST = "extra_cost holds in the cycle model, and this item is planned by the day; add it to its cost columns"

_FILL_RATE_SLACK = 0.01
"""A simulated fill rate is good to about a point, so a smaller miss is not remarked on."""


def plan_own_orders(group: OrderGroup, start: Start, restrictions: Restrictions) -> GroupPlan:
    """Plan a group without a supplier, whose item orders a fixed lot at a reorder point."""
    charges = limit_charges(group, start, restrictions)
    outcomes = list(map(plan_on_its_own, start.startable.values(), charges))
    policies = policies_by_day(start, outcomes)
    return GroupPlan(
        policies=policies,
        cases=start.cases,
        uses=limit_uses(group, policies, restrictions),
        current_practice=current_practice_by_day(group, policies, restrictions),
    )


def refuse_constraints(group: OrderGroup, restrictions: Restrictions) -> GroupPlan:
    """Leave a group without a plan, since the user's constraints and cost have no meaning by the day."""
    cause = _NO_EXTRA_COST if restrictions.additions.extra_cost else _NO_CONSTRAINTS
    return GroupPlan.without_policies(len(group.rows), len(restrictions.limits), "invalid", cause)


def limit_charges(group: OrderGroup, start: Start, restrictions: Restrictions) -> list[Charge | None]:
    """Return, for each startable item, what the prices of the shared limits add to the loss of its policies."""
    return [restrictions.charge(item, group.shares[position]) for position, item in start.startable.items()]


def policies_by_day(start: Start, simulated: Sequence[DayPolicy | NoPolicy]) -> Policies:
    """Return a row for each item. `simulated` has the outcomes of the startable ones; the others keep their refusal."""
    outcomes = dict(zip(start.startable, simulated, strict=True))
    rows = []
    for position, item in enumerate(start.items):
        outcome = item if isinstance(item, NoPolicy) else outcomes[position]
        choice = 0
        if isinstance(outcome, DayPolicy):
            its_cases = start.cases.owner == position
            choice = nearest_case(outcome, start.cases.take(its_cases), start.case_ways[its_cases])
        rows.append(day_row(outcome, choice))
    return Policies.join(rows)


def limit_uses(group: OrderGroup, policies: Policies, restrictions: Restrictions) -> Array:
    """Return what each item takes of each shared limit. An item without a policy takes nothing."""
    uses = np.zeros((len(policies), len(restrictions.limits)))
    for position, policy in enumerate(policies.by_day):
        if policy:
            uses[position] = restrictions.uses(policy.item, policy.figures)
    return uses * group.shares


def current_practice_by_day(
    group: OrderGroup, policies: Policies, restrictions: Restrictions, rhythm: ReviewSchedule | None = None
) -> Policies | None:
    """Return the planned items' rows under the current practice; None if that is not asked for, or no item tells it.

    On a calendar, `rhythm` has the days on which the items are taken to be delivered at present.
    """
    if not restrictions.with_current_practice or not policies.planned.any():
        return None
    if not any(np.isfinite(getattr(group.items, name)).any() for name in CURRENT_RULE):
        return None
    rows = []
    for policy in policies.by_day:
        if policy:
            rows.append(day_row(_simulate_current_practice(policy.item, rhythm)))
        else:
            rows.append(Policies.blank(1, "invalid"))
    return Policies.join(rows)


def _simulate_current_practice(item: DayItem, rhythm: ReviewSchedule | None) -> DayPolicy:
    """Run the current practice in the same simulation as the plan, at the row's own price and credit."""
    cells = item.cells
    decides_credit = cells.max_demand > 0
    decides_demand = cells.price_slope or cells.price_elasticity or decides_credit
    if cells.price > 0 and decides_demand:
        sales = item.sales.scaled(cells.demand / DAYS_A_YEAR / item.sales.mean)
        credit = 0.0 if decides_credit else item.credit
        item = replace(item, sales=sales, price=cells.price, credit=credit)
    item = with_current_terms(item)  # which leaves it one way to pay
    return reported(item, current_practice_rule(item, rhythm), 0)


def note_usual_fill_rate(catalogue: Catalogue, policies: Policies) -> None:
    """Tell where the usual fill rate was planned for, because nothing else limits an item's lost sales."""
    by_day = np.flatnonzero(policies.by_day)
    if not len(by_day):
        return
    _, is_assumed = fill_targets(catalogue.complete(by_day))
    assumed_rows = np.isin(np.arange(len(catalogue)), by_day[is_assumed])
    why = "since a lost sale has no cost or limit; set min_fill_rate, price or lost_sale_cost"
    catalogue.remark(assumed_rows, f"a fill rate of {percent(USUAL_FILL_RATE)} is planned for, {why}")


def note_missed_fill_targets(policies: Policies, rows: Array, current_practice: Policies) -> None:
    """Tell, in some `rows` of a plan, where their current practice fills less of the demand than the plan must."""
    for row, policy in zip(rows.tolist(), current_practice.by_day, strict=True):
        if policy and policy.figures.fill_rate < policy.item.fill_target - _FILL_RATE_SLACK:
            filled = percent(round(policy.figures.fill_rate, 3))
            policies.remark(row, f"today's practice fills only {filled} of demand")
