"""All rows of a catalogue, each kind in its way: steady items on their own, and units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...data.catalogue import Catalogue
from ...data.figures import percent
from ...solver.loading import require_cyipopt
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.workers import Workers
from ..days.item import USUAL_FILL_RATE, fill_targets
from ..limits.kinds import SharedLimit
from ..limits.sharing import Outcome
from ..steady.batching import solve_alone, split_items
from ..steady.limits import count_shares, share_limits
from ..steady.plan import Results
from ..steady.policies import Policies, Savings
from ..suppliers.groups import GroupPlan, Restrictions
from .grouping import OrderGroups
from .limits import MixedMarket


class Planner:
    """Plans one catalogue, alone and then within any limits that `shares` was counted for."""

    def __init__(
        self,
        items: Catalogue,
        limits: Sequence[SharedLimit] = (),
        additions: Additions = NOTHING_ADDED,
        with_today: bool = False,
        prove: bool = False,
    ) -> None:
        require_cyipopt()
        self.items, self.shares, self.prove = items, count_shares(items, limits), prove
        self.units, self.restrictions = (
            OrderGroups(items, self.shares),
            Restrictions(additions, tuple(limits), (), with_today),
        )
        self.parts, steady_work = split_items(items, self.units.steady, prove)
        self.work = (steady_work + 4.0 * self.units.work.sum()) * (4 if limits else 1)
        self.settled: dict[int, GroupPlan] = {}

    def _enter(self, policies: Policies, settled: Mapping[int, GroupPlan]) -> None:
        for number, each in settled.items():
            policies.put(self.units.rows(number), each.policies)

    def alone(self, crew: Workers, with_cases: bool = False) -> Results:
        """Without the limits. The steady items' cases are left out, unless they are asked for."""
        self.settled = self.units.settle(crew, self.restrictions)
        cases = [replace(each.cases, owner=self.units.rows(n)[each.cases.owner]) for n, each in self.settled.items()]
        results = solve_alone(self.items, self.parts, crew, self.restrictions.additions, cases, with_cases, self.prove)
        self._enter(results.policies, self.settled)
        if len(by_day := np.flatnonzero(results.policies.by_day)):
            assumed = np.isin(np.arange(len(self.items)), by_day[fill_targets(self.items.complete(by_day))[1]])
            why = "since a lost sale has no cost or limit; set min_fill_rate, price or lost_sale_cost"
            self.items.remark(assumed, f"a fill rate of {percent(USUAL_FILL_RATE)} is planned for, {why}")
        return results

    def within(
        self, policies: Policies, limits: Sequence[SharedLimit], crew: Workers
    ) -> tuple[Outcome, dict[int, GroupPlan]]:
        """Change the `policies` of `alone` into the best within some limits: the first of ours, at any amounts."""
        shares, additions = self.shares[:, : len(limits)].copy(), self.restrictions.additions
        sharing = [n for n, each in self.settled.items() if shares[self.units.rows(n)][each.policies.planned].any()]
        if not sharing:
            shares[[row for rows, _ in self.units.members for row in rows]] = 0
            return share_limits(self.items, policies, limits, shares, crew, additions), self.settled
        units = OrderGroups(self.items, shares)
        market = MixedMarket(units, replace(self.restrictions, limits=tuple(limits), with_today=False), policies, crew)
        outcome, moved = market.share({number: self.settled[number] for number in sharing})
        for number, each in moved.items():
            moved[number] = replace(each, today=self.settled[number].today)
        self._enter(policies, moved)
        counted = np.flatnonzero(shares.any(axis=1) & policies.planned)
        policies.status[counted] = outcome.status
        return outcome, self.settled | moved

    def add_savings(self, savings: Savings, policies: Policies, settled: Mapping[int, GroupPlan]) -> None:
        """Both sides of a saving come from the same model, and by the day from the same draws."""
        for number, each in settled.items():
            if (today := each.today) is not None:
                rows = self.units.rows(number)
                savings.put(rows, Savings(today.annual_cost, today.objective - each.policies.objective))
                for row, policy in zip(rows.tolist(), today.by_day, strict=True):
                    if policy and policy.figures.fill_rate < policy.item.fill_target - 0.01:
                        policies.remark(
                            row, f"today's practice fills only {percent(round(policy.figures.fill_rate, 3))} of demand"
                        )
