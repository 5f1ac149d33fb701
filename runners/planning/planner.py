"""Plan all rows of a catalogue, each kind in its way: the steady items on their own, and the groups."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...data.suppliers import planned_by_the_day
from ...formulations.general.cases import list_cases
from ...solver.compile.kernel import LOCK
from ...solver.loading import require_ipopt
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.workers import Workers
from ..limits.kinds import SharedLimit
from ..limits.sharing import Outcome
from ..steady.batching import plan_in_batches, split_items
from ..steady.limits import count_shares, share_limits, tell_gap
from ..steady.plan import Results
from ..steady.policies import CaseResults, Policies, Savings
from ..stochastic.groups import GroupPlan
from ..stochastic.plan import note_missed_fill_targets, note_usual_fill_rate
from ..stochastic.restrictions import Restrictions
from .grouping import OrderGroups
from .limits import share_limits_with_groups

# These two only decide how many worker processes are worth starting.
_GROUP_WORK_FACTOR = 4.0
_LIMITS_WORK_FACTOR = 4

CHANGED_OBJECTIVE = (
    "your constraints change m.objective. It is the profit, which is maximised, also for an item without a price; "
    "and the plan's costs leave your change out. To add a cost, use extra_cost="
)


class LimitedPlan(NamedTuple):
    """Holds what the shared limits come to, and each group's plan within them, by the group's number."""

    outcome: Outcome
    group_plans: dict[int, GroupPlan]


def _warn_of_changed_objective(catalogue: Catalogue, additions: Additions) -> None:
    """Try the user's constraints on the first item's first case, here, since a worker's warning would be lost."""
    rows = catalogue.selling[~planned_by_the_day(catalogue)[catalogue.selling]]
    if not len(rows):
        return
    cases = list_cases(catalogue.complete(rows[:1]))
    with LOCK:
        m = cases.form().build({name: values[0] for name, values in cases.parameters().items()}).model
        objective = m.objective
        additions.add_to(m, has_values=True)
    is_in_force = m.component("objective") is objective and objective.active and not objective.is_minimizing()
    if not (is_in_force and objective.expr is m.component("annual_profit")):
        catalogue.warn_once(CHANGED_OBJECTIVE)


class Planner:
    """Plans one catalogue: first without shared limits, and then within any that `shares` was counted for.

    `parts` are the steady rows in batches, and `work` is what the whole plan takes. `free_plans` has each group's plan
    without the limits, once those are made.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        limits: Sequence[SharedLimit] = (),
        additions: Additions = NOTHING_ADDED,
        with_current_practice: bool = False,
        prove: bool = False,
    ) -> None:
        require_ipopt()
        self.catalogue = catalogue
        self.prove = prove
        self.shares = count_shares(catalogue, limits)
        self.groups = OrderGroups(catalogue, self.shares)
        self.restrictions = Restrictions(additions, tuple(limits), with_current_practice=with_current_practice)
        self.free_plans: dict[int, GroupPlan] = {}
        if additions.constraints:
            _warn_of_changed_objective(catalogue, additions)

        steady_batches = split_items(catalogue, self.groups.steady, prove)
        self.parts = steady_batches.parts
        self.work = steady_batches.work + _GROUP_WORK_FACTOR * self.groups.work.sum()
        if limits:
            self.work *= _LIMITS_WORK_FACTOR

    def plan_without_limits(self, workers: Workers, with_cases: bool = False) -> Results:
        """Plan every row as if there were no shared limits. The steady items' cases are kept only `with_cases`."""
        self.free_plans = self.groups.plan(workers, self.restrictions)
        results = plan_in_batches(
            self.catalogue,
            self.parts,
            workers,
            additions=self.restrictions.additions,
            other_cases=self._cases_of_groups(),
            with_cases=with_cases,
            prove=self.prove,
        )
        self._enter(results.policies, self.free_plans)
        note_usual_fill_rate(self.catalogue, results.policies)
        return results

    def plan_within_limits(self, policies: Policies, limits: Sequence[SharedLimit], workers: Workers) -> LimitedPlan:
        """Change the `policies` that were made without limits into the best within some.

        The `limits` must be the first of those that the planner was given, but may have any amounts.
        """
        shares = self.shares[:, : len(limits)].copy()
        sharing_plans = self._free_plans_that_count(shares)
        if not sharing_plans:
            shares[self.groups.grouped] = 0
            outcome = share_limits(self.catalogue, policies, limits, shares, workers, self.restrictions.additions)
            tell_gap(policies, shares, outcome)
            return LimitedPlan(outcome, self.free_plans)

        groups = OrderGroups(self.catalogue, shares)
        restrictions = replace(self.restrictions, limits=tuple(limits), with_current_practice=False)
        shared = share_limits_with_groups(groups, sharing_plans, policies, restrictions, workers)
        new_plans = {}
        for number, plan in zip(sharing_plans, shared.group_plans, strict=True):
            new_plans[number] = replace(plan, current_practice=self.free_plans[number].current_practice)
        self._enter(policies, new_plans)
        counted = shares.any(axis=1) & policies.planned
        policies.status[counted] = shared.outcome.status
        tell_gap(policies, shares, shared.outcome)
        return LimitedPlan(shared.outcome, self.free_plans | new_plans)

    def add_savings(self, savings: Savings, policies: Policies, group_plans: Mapping[int, GroupPlan]) -> None:
        """Enter what the groups save against their current practice.

        Both sides of a saving come from the same model, and by the day from the same draws.
        """
        for number, plan in group_plans.items():
            current_practice = plan.current_practice
            if current_practice is None:
                continue
            rows = self.groups.rows(number)
            annual_saving = current_practice.objective - plan.policies.objective
            savings.put(rows, Savings(current_practice.annual_cost, annual_saving))
            note_missed_fill_targets(policies, rows, current_practice)

    def _cases_of_groups(self) -> list[CaseResults]:
        """Return each group's cases, with the catalogue's rows as their owners."""
        cases = []
        for number, plan in self.free_plans.items():
            rows = self.groups.rows(number)
            cases.append(replace(plan.cases, owner=rows[plan.cases.owner]))
        return cases

    def _free_plans_that_count(self, shares: Array) -> dict[int, GroupPlan]:
        """Return the plans of the groups in which some planned item counts in a limit, by their items' names."""
        numbers = {int(self.groups.rows(number)[0]): number for number in self.free_plans}
        plans = {}
        for number in map(numbers.__getitem__, self.catalogue.by_name(numbers)):
            plan = self.free_plans[number]
            planned_rows = self.groups.rows(number)[plan.policies.planned]
            if np.any(shares[planned_rows]):
                plans[number] = plan
        return plans

    def _enter(self, policies: Policies, group_plans: Mapping[int, GroupPlan]) -> None:
        """Put the groups' policies into their rows of the whole plan."""
        for number, plan in group_plans.items():
            policies.put(self.groups.rows(number), plan.policies)
