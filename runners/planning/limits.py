"""Shared limits over units and steady items together.

Each round puts a price on every limit, and each unit, and the steady items as one more part, answers with its best
plan at those prices. The best selection from all answers fixes the units, and the steady items share what is left.
"""

import contextlib
import copy
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...data.figures import figure
from ...errors import InfeasibleError, SolverError
from ...formulations.general.cases import ItemRows
from ..cases.workers import Workers
from ..limits.pool import Members, Pool
from ..limits.sharing import Outcome, measures_of, pool_of
from ..steady.limits import share_limits
from ..steady.policies import Policies
from ..suppliers.groups import GroupPlan, Restrictions
from .grouping import OrderGroups

_ROUNDS, _DEAREST = 24, 3e3


class MixedMarket:
    def __init__(self, units: OrderGroups, restrictions: Restrictions, policies: Policies, crew: Workers) -> None:
        self.units, self.restrictions, self.policies, self.crew = units, restrictions, policies, crew
        self.amounts = np.array([limit.amount for limit in restrictions.limits])
        self.steady_shares = units.shares * np.isin(np.arange(len(policies)), units.steady)[:, None]
        self.pool: Pool | None = None
        if len(rows := np.flatnonzero(self.steady_shares.any(axis=1) & policies.planned)):
            items, alone = units.items.complete(rows), policies.take(rows)
            members, measures = (
                Members(ItemRows(items), units.shares[rows]),
                measures_of(restrictions.limits, restrictions.additions),
            )
            self.pool, self.near = pool_of(members, alone.choice, alone.decisions(items), restrictions.limits, measures)

    def _plan(self, settled: GroupPlan) -> Array:
        return np.append(settled.objective, settled.uses.sum(axis=0)[: len(self.amounts)])

    def _ask(self, prices: Array, offers: dict[int, list[GroupPlan]], menus: Any) -> float:
        """Add the answers to some prices. Returns the bound that they give, as far as the searches are right."""
        restrictions = replace(self.restrictions, prices=tuple(prices.tolist()))
        answers = self.units.settle(self.crew, restrictions, np.array(list(offers)), "Pricing the limits")
        for part, (number, known) in enumerate(offers.items()):
            if (answers[number].policies.planned == known[0].policies.planned).all():
                known.append(answers[number])
                menus.plans[part].append(self._plan(answers[number]))
        if self.pool:
            self.near = self.pool.respond(self.pool.weights(prices), self.near, self.crew)[0]
            menus.plans[-1].append(self.near.values.sum(axis=0))
        weights = np.append(1, prices)
        return float(sum((np.array(plans) @ weights).min() for plans in menus.plans) - prices @ self.amounts)

    def _steady_within(self, left: Array) -> tuple[Policies, Outcome]:
        limits, policies = [copy.copy(limit) for limit in self.restrictions.limits], self.policies.copy()
        for limit, amount in zip(limits, left.tolist(), strict=True):
            object.__setattr__(limit, "amount", amount)  # what is left may be 0
        return policies, share_limits(
            self.units.items, policies, limits, self.steady_shares, self.crew, self.restrictions.additions
        )

    def _unmet(self, overdraft: Array, scales: Array) -> InfeasibleError:
        pairs = zip(self.restrictions.limits, (self.amounts + overdraft * scales).tolist(), overdraft > 0, strict=True)
        said = [
            f"{limit.title} ({limit.amount:.12g}) cannot be met: the least that was found is {figure(least * 1.00001)}"
            for limit, least, over in pairs
            if over
        ]
        return InfeasibleError("; ".join(said))

    def share(self, free: dict[int, GroupPlan]) -> tuple[Outcome, dict[int, GroupPlan]]:
        """The units' new plans. The steady items' are put into the policies."""
        from ..limits.menus import Menus  # which loads SciPy

        offers = {number: [each] for number, each in free.items()}
        first = [*map(self._plan, free.values()), *([self.near.values.sum(axis=0)] if self.pool else [])]
        size = float(np.nansum(self.policies.size) + np.nansum(self.policies.cost_delivery)) or 1.0
        menus, dearest, bound = Menus(first, self.amounts, size), 0.5, float(np.array(first)[:, 0].sum())
        asked, unlimited = [np.zeros(len(self.amounts))], bound
        for _ in range(_ROUNDS):
            mixed = menus.mixed(dearest)
            overdrawn = mixed.overdraft.max() > 1e-9
            repeated = any(np.allclose(mixed.prices, each, 3e-3, 0) for each in asked)
            if (not overdrawn and (mixed.total - bound <= 3e-5 * size or repeated)) or dearest > _DEAREST:
                break
            asked.append(mixed.prices)
            bound = max(bound, self._ask(mixed.prices, offers, menus))
            dearest *= 4 if menus.mixed(dearest).overdraft.max() > 1e-9 else 1
        if (mixed := menus.mixed(dearest)).overdraft.max() > 1e-9:
            raise self._unmet(mixed.overdraft, menus.scales)

        for blended in ([len(offers)], []) if self.pool else ([],):
            if (chosen := menus.whole(mixed, blended) if len(asked) > 1 else mixed) is None:
                continue
            moved = {
                number: known[int(share.argmax())]
                for (number, known), share in zip(offers.items(), chosen.weights, strict=False)
            }
            taken = np.sum([self._plan(each) for each in moved.values()], axis=0)
            with contextlib.suppress(InfeasibleError):
                policies, steady = self._steady_within(self.amounts - taken[1:])
                cost = taken[0] - sum(each.objective for each in free.values()) + steady.cost
                doubt = max(unlimited + np.nan_to_num(cost) - bound, 0)
                self.policies.put(self.units.steady, policies.take(self.units.steady))
                return Outcome(taken[1:] + steady.used, mixed.prices, max(cost, 0), None, doubt, doubt / size), moved
        raise SolverError("no plan within the limits was found, though none is proved impossible; try looser limits")
