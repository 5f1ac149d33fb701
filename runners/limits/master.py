"""The master problem of shared limits: from the choices seen so far, the next Lagrangian prices and the best selection.

A *block* decides by itself: an item, a cluster of items or a supplier. Each choice that is known of it is a *column*.
With a weight for each column and an overdraft for each limit, the problem is

    minimise    Σ weight · objective + Σ penalty · overdraft
    subject to  Σ weight · use − overdraft ≤ amount    for each limit
                Σ weight = 1                           for each block

The duals of the limits' rows are the prices. Where the columns come from is not known here, and a block may have any
number of them.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ...arrays import Array, best_of, group_starts
from ...solver.linear.milp import MilpResult, milp

_UNIT = 1e-4
"""The programme counts in this share of the size and of each limit, so that its solver's tolerances are small."""
_LARGEST = 1e9
"""The relaxation's coefficients are cut off here, since its solver refuses those of a column that has run away."""
_MARGIN = 1e-5
"""A selection stays so many units within the limits, so that the solver's tolerance cannot take it over."""
_ROUNDING = 1e-9
"""A weight this near to 1 is 1, and an overdraft of this share is none."""
_MOST_SEARCHED = 300
"""So many blocks at most may change their column in the search for a selection, which keeps that search short."""
_SEARCH_OPTIONS = {"mip_rel_gap": 1e-4, "node_limit": 2000}


@dataclass
class MasterSolution:
    """The `weights` of all columns, the `objective` with its penalties, and the limits' `prices`.

    `chosen` is the place of each block's heaviest column among its own, and a block is `split` if others have weight
    too. `overdraft` is how far each limit is exceeded, as a share of its scale.
    """

    weights: Array
    objective: float
    prices: Array
    chosen: Array
    split: Array
    overdraft: Array

    @property
    def overdrawn(self) -> bool:
        return bool((self.overdraft > _ROUNDING).any())


class _Programme(NamedTuple):
    """Minimise `cost` · x, where `uses` x ≤ `room` and `convexity` x = 1. x is the weights, then the overdrafts."""

    cost: Array
    uses: Array
    room: Array
    convexity: sparse.csr_array


@dataclass(frozen=True)
class MasterProblem:
    """Each row of `columns` is an objective, and then a use of each limit. `block` rises from 0, and says whose it is.

    Objectives are measured against `size`, and each limit against its entry in `scales`. The solver sees each column as
    a change from that of its block at the place `base`, which keeps the digits of small differences.
    """

    columns: Array
    block: Array
    amounts: Array
    scales: Array
    size: float
    base: int = 0

    def bound(self, prices: Array) -> float:
        """Return the Lagrangian bound, Σ min (objective + prices · use) − prices · amounts, over each block's columns.

        It holds for all other choices too, if each block's best at these prices is among its columns.
        """
        priced = self.columns @ np.append(1, prices)
        least = np.minimum.reduceat(priced, group_starts(self.block))
        return float(least.sum() - prices @ self.amounts)

    def relax(self, penalty: Array | float) -> MasterSolution | None:
        """Solve the linear programme, in which any block may be split; None if its solver fails.

        Overdrawing a limit by its whole scale costs `penalty` times the size, which caps its price.
        """
        programme = self._programme(penalty)
        result = optimize.linprog(
            np.minimum(programme.cost, _LARGEST),
            A_ub=np.minimum(programme.uses, _LARGEST),
            b_ub=programme.room,
            A_eq=programme.convexity,
            b_eq=np.ones(programme.convexity.shape[0]),
        )
        if not result.success:
            return None
        duals = np.maximum(-result.ineqlin.marginals, 0)
        return self._solution(result, prices=duals * (_UNIT * self.size) / (_UNIT * self.scales))

    def select(self, relaxed: MasterSolution, divisible: Collection[int] = ()) -> MasterSolution | None:
        """Find one column for each block, within the limits; None if the search finds none.

        The `divisible` blocks may still be split. Of many blocks, those with the least at stake keep the column that
        they have in the `relaxed` solution. The prices are its prices too.
        """
        programme = self._programme(penalty=0)
        is_divisible = np.isin(self.block, list(divisible))
        is_searched = is_divisible | np.isin(self.block, self._most_at_stake(relaxed))
        most_weight = np.where(is_searched, 1, np.round(relaxed.weights))
        no_overdraft = np.zeros(len(self.amounts))
        result = milp(
            programme.cost,
            integrality=np.append(~is_divisible, no_overdraft),
            bounds=(0, np.append(most_weight, no_overdraft)),
            constraints=[(programme.uses, -np.inf, programme.room - _MARGIN), (programme.convexity, 1, 1)],
            options=_SEARCH_OPTIONS,
        )
        return None if result.x is None else self._solution(result, relaxed.prices)

    def _most_at_stake(self, relaxed: MasterSolution) -> Array:
        """Return the blocks that are split, and then those whose columns differ most in their objective."""
        objectives = self.columns[:, 0]
        starts = group_starts(self.block)
        spread = np.maximum.reduceat(objectives, starts) - np.minimum.reduceat(objectives, starts)
        return np.argsort(np.where(relaxed.split, np.inf, spread))[-_MOST_SEARCHED:]

    @property
    def _base_columns(self) -> Array:
        return self.columns[group_starts(self.block) + self.base]

    def _programme(self, penalty: Array | float) -> _Programme:
        """Set up the programme in its solver's units."""
        base = self._base_columns
        units = _UNIT * np.append(self.size, self.scales)
        changes = (self.columns - base[self.block]) / units
        room = (self.amounts - base[:, 1:].sum(axis=0)) / units[1:]

        limit_count = len(self.amounts)
        cost = np.append(changes[:, 0], np.broadcast_to(penalty, limit_count))
        uses = np.hstack([changes[:, 1:].T, -np.eye(limit_count)])
        ones = (np.ones(len(changes)), (self.block, np.arange(len(changes))))
        return _Programme(cost, uses, room, convexity=sparse.csr_array(ones, shape=(len(base), len(cost))))

    def _solution(self, result: optimize.OptimizeResult | MilpResult, prices: Array) -> MasterSolution:
        """Read the solver's result."""
        assert result.x is not None
        weights, overdraft = np.split(result.x, [len(self.columns)])
        heaviest = best_of(self.block, -weights)
        return MasterSolution(
            weights=weights,
            objective=self._base_columns[:, 0].sum() + _UNIT * self.size * result.fun,
            prices=prices,
            chosen=heaviest - group_starts(self.block),
            split=weights[heaviest] < 1 - _ROUNDING,
            overdraft=_UNIT * overdraft,
        )
