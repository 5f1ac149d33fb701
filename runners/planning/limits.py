"""Share limits among the groups and the steady rows. The method is in `limits/mixed.py`."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ..cases.workers import Workers
from ..limits.mixed import ColumnGeneration, MixedOutcome, PlanColumn
from ..steady.limits import SteadyRows
from ..steady.policies import Policies
from ..stochastic.groups import GroupPlan
from ..stochastic.restrictions import Restrictions
from .grouping import OrderGroups


@dataclass
class _SharingGroups:
    """Answers the prices for the groups that count in a limit. `free_plans` are theirs without limits, by number."""

    groups: OrderGroups
    free_plans: dict[int, GroupPlan]
    restrictions: Restrictions
    workers: Workers

    def free_columns(self) -> list[PlanColumn[GroupPlan]]:
        return [self._column(plan) for plan in self.free_plans.values()]

    def columns_at(self, prices: Array) -> list[PlanColumn[GroupPlan] | None]:
        """Plan the groups again at some prices. A plan is no column if it has policies for other items than before."""
        restrictions = replace(self.restrictions, prices=tuple(prices.tolist()))
        numbers = np.array(list(self.free_plans))
        plans = self.groups.plan(self.workers, restrictions, numbers, "Pricing the limits")
        columns: list[PlanColumn[GroupPlan] | None] = []
        for number, free_plan in self.free_plans.items():
            plan = plans[number]
            plans_same_items = (plan.policies.planned == free_plan.policies.planned).all()
            columns.append(self._column(plan) if plans_same_items else None)
        return columns

    def _column(self, plan: GroupPlan) -> PlanColumn[GroupPlan]:
        limit_count = len(self.restrictions.limits)  # a free plan may have been counted for further limits
        return PlanColumn(plan, plan.objective, plan.uses.sum(axis=0)[:limit_count])


def share_limits_with_groups(
    groups: OrderGroups,
    free_plans: dict[int, GroupPlan],
    policies: Policies,
    restrictions: Restrictions,
    workers: Workers,
) -> MixedOutcome[GroupPlan]:
    """Return a plan within the limits for each group in `free_plans`. The steady rows' are put into `policies`."""
    limits = restrictions.limits
    steady_side = SteadyRows(
        catalogue=groups.catalogue,
        rows=groups.steady,
        policies=policies,
        limits=limits,
        shares=groups.shares,
        additions=restrictions.additions,
        workers=workers,
    )
    group_side = _SharingGroups(groups, free_plans, restrictions, workers)
    size = float(np.nansum(policies.size) + np.nansum(policies.cost_delivery)) or 1.0
    return ColumnGeneration(limits, group_side, steady_side, size).share()
