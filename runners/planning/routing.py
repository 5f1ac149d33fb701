"""Send each group to the way in which it is planned. This is what a worker runs on a batch of groups."""

from ..joint_replenishment.plan import plan_at_common_cycle, plan_on_calendar
from ..stochastic.groups import GroupPlan, OrderGroup
from ..stochastic.plan import plan_own_orders, refuse_constraints
from ..stochastic.restrictions import Restrictions
from ..stochastic.start import start_groups


def plan_groups(restrictions: Restrictions, groups: list[OrderGroup]) -> list[GroupPlan]:
    """Return each group's plan. Those that are simulated are started together, and then planned one by one."""
    has_additions = restrictions.additions.constraints or restrictions.additions.extra_cost
    simulated = [] if has_additions else [group for group in groups if group.by_day]
    starts = iter(start_groups(simulated))

    plans: list[GroupPlan] = []
    for group in groups:
        if group.supplier and not group.by_day:
            plans.append(plan_at_common_cycle(group.supplier, group, restrictions))
        elif has_additions:
            plans.append(refuse_constraints(group, restrictions))
        elif group.supplier:
            plans.append(plan_on_calendar(group.supplier, group, next(starts), restrictions))
        else:
            plans.append(plan_own_orders(group, next(starts), restrictions))
    return plans
