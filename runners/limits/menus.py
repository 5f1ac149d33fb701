"""Shared limits over parts that each offer a menu of whole plans: the prices to ask next, and the best selection.

Both come from one linear programme, with a weight for each plan and an overdraft for each limit:

    minimise    Σ weight · objective + penalty · Σ overdraft
    subject to  Σ weight · use − overdraft ≤ amount    for each limit
                Σ weight = 1                           for each part
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ...arrays import Array
from ...errors import SolverError

_MOST_SEARCHED = 300
"""So many parts at most may change their plan in the search for whole plans, which keeps that search short."""

_MAGNIFICATION = 1e4
"""Multiplies the objective and the limits' rows, so that the solver's absolute tolerances are small beside them."""

_MARGIN = 1e-5
"""Whole plans stay this far within the magnified limits, so that the solver's tolerance cannot take them over."""

_ROUNDING = 1e-9
"""A weight this near to 1 is 1, and an overdraft this small is none."""

_TINY_SCALE = 1e-300
"""Keeps the scale above 0 for a limit of 0 that nothing uses."""

_SEARCH_OPTIONS = {"mip_rel_gap": 1e-4, "node_limit": 2000}


@dataclass
class Selection:
    """Holds the `weights` of each part's plans, and the `total` objective that they give.

    `overdraft` is how far each limit is exceeded, as a share of its scale.
    """

    weights: list[Array]
    total: float
    prices: Array
    overdraft: Array

    @property
    def overdrawn(self) -> bool:
        return bool(self.overdraft.max() > _ROUNDING)


class _Programme(NamedTuple):
    """Minimise `cost` · x, where `uses` x ≤ `room` and `one_plan_each` x = 1. x is the weights, then the overdrafts."""

    cost: Array
    uses: Array
    room: Array
    one_plan_each: sparse.csr_array


class Menus:
    """Holds the plans on offer. Each of `plans[part]` is a row: the plan's objective, then its use of each limit.

    Objectives are measured against `size`, and each limit against its entry in `scales`.
    """

    def __init__(self, first_plans: Sequence[Array], amounts: Array, size: float) -> None:
        self.plans = [[plan] for plan in first_plans]
        self.amounts = amounts
        self.size = size
        first_uses = np.array(first_plans)[:, 1:]
        scale_of_uses = np.abs(first_uses).sum(axis=0) + _TINY_SCALE
        self.scales = np.where(amounts != 0, np.abs(amounts), scale_of_uses)

    def least_value(self, prices: Array) -> float:
        """Return Σ min (objective + prices · use) − prices · amounts, with the minimum over each part's plans."""
        weights = np.append(1, prices)
        cheapest = [(np.array(menu) @ weights).min() for menu in self.plans]
        return float(sum(cheapest) - prices @ self.amounts)

    def best_blend(self, penalty: float) -> Selection:
        """Find the best weights, where a part may blend its plans. The multipliers are the next prices.

        Overdrawing a whole limit costs `penalty` times the size.
        """
        programme = self._programme(penalty)
        result = optimize.linprog(
            programme.cost,
            A_ub=programme.uses,
            b_ub=programme.room,
            A_eq=programme.one_plan_each,
            b_eq=np.ones(len(self.plans)),
        )
        if not result.success:
            raise SolverError("the prices of the limits could not be found; try looser limits")
        multipliers = np.maximum(-result.ineqlin.marginals, 0)
        return self._selection(result.x, prices=multipliers * self.size / self.scales)

    def best_whole_plans(self, blend: Selection, divisible: Collection[int]) -> Selection | None:
        """Find one plan for each part, within the limits; None if the search finds none.

        The `divisible` parts may still blend theirs. Of many parts, those with the least at stake keep the blend's.
        """
        programme = self._programme(penalty=0)
        searched = {*self._parts_with_most_at_stake(blend), *divisible}
        upper_bounds = []
        is_whole = []
        for part, weights in enumerate(blend.weights):
            upper_bounds.append(np.ones(len(weights)) if part in searched else np.round(weights))
            is_whole.append(np.full(len(weights), part not in divisible))
        no_overdraft = np.zeros(len(self.amounts))
        result = optimize.milp(
            programme.cost,
            integrality=np.concatenate([*is_whole, no_overdraft]),
            bounds=(0, np.concatenate([*upper_bounds, no_overdraft])),
            constraints=[(programme.uses, -np.inf, programme.room - _MARGIN), (programme.one_plan_each, 1, 1)],
            options=dict(_SEARCH_OPTIONS),  # a copy, since SciPy takes entries out
        )
        if result.x is None:
            return None
        return self._selection(result.x, blend.prices)

    def _parts_with_most_at_stake(self, blend: Selection) -> list[int]:
        """Return the parts that the blend splits, and then those whose plans differ most in their objective."""
        stakes = []
        for weights, menu in zip(blend.weights, self.plans, strict=True):
            is_split = weights.max() < 1 - _ROUNDING
            stakes.append(np.inf if is_split else np.ptp(_objectives(menu)))
        return np.argsort(stakes)[-_MOST_SEARCHED:].tolist()

    def _programme(self, penalty: float) -> _Programme:
        """Set up the linear programme in scaled units, with each plan as its change from the part's first."""
        changes = np.concatenate([np.array(menu) - menu[0] for menu in self.plans])
        changes = changes / np.append(self.size, self.scales)
        first_uses = np.sum([menu[0][1:] for menu in self.plans], axis=0)
        room = (self.amounts - first_uses) / self.scales

        limit_count = len(self.amounts)
        cost = np.append(changes[:, 0], [penalty] * limit_count)
        uses = np.hstack([changes[:, 1:].T, -np.eye(limit_count)])
        return _Programme(_MAGNIFICATION * cost, _MAGNIFICATION * uses, _MAGNIFICATION * room, self._one_plan_each())

    def _one_plan_each(self) -> sparse.csr_array:
        """Return the matrix whose rows sum the weights of each part."""
        part_count = len(self.plans)
        part_of_plan = np.repeat(np.arange(part_count), self._menu_lengths())
        plan_count = len(part_of_plan)
        entries = (np.ones(plan_count), (part_of_plan, np.arange(plan_count)))
        return sparse.csr_array(entries, shape=(part_count, plan_count + len(self.amounts)))

    def _selection(self, solution: Array, prices: Array) -> Selection:
        """Split a solution of the programme into each part's weights and the overdrafts."""
        *weights, overdraft = np.split(solution, np.cumsum(self._menu_lengths()))
        menus = zip(weights, self.plans, strict=True)
        total = sum(float(menu_weights @ _objectives(menu)) for menu_weights, menu in menus)
        return Selection(weights, total, prices, overdraft)

    def _menu_lengths(self) -> list[int]:
        return [len(menu) for menu in self.plans]


def _objectives(menu: list[Array]) -> Array:
    return np.array(menu)[:, 0]
