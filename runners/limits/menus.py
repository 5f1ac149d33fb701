"""Shared limits over parts that each offer a menu of whole plans: the prices to ask next, and the best selection."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from ...arrays import Array
from ...errors import SolverError

_MOST_SEARCHED = 300


@dataclass
class Selection:
    """`weights` has a share for each plan of each part. `overdraft` is how far each limit is exceeded."""

    weights: list[Array]
    total: float
    prices: Array
    overdraft: Array


class Menus:
    """`plans[part]` are rows of an objective and a use of each limit."""

    def __init__(self, first: Sequence[Array], amounts: Array, size: float) -> None:
        self.plans, self.amounts, self.size = [[each] for each in first], amounts, size
        self.scales = np.where(amounts != 0, np.abs(amounts), np.abs(np.array(first)[:, 1:]).sum(axis=0) + 1e-300)

    def _programme(self, dearest: float) -> tuple[Array, Any, Array, Any]:
        """Against each part's first plan, in scaled units. Overdrawing a whole limit costs `dearest` sizes."""
        counts = list(map(len, self.plans))
        change = np.concatenate([np.array(each) - each[0] for each in self.plans]) / np.append(self.size, self.scales)
        left = (self.amounts - np.sum([each[0][1:] for each in self.plans], axis=0)) / self.scales
        owner, extra = np.repeat(np.arange(len(counts)), counts), len(self.amounts)
        one_each = sparse.csr_array(
            (np.ones(len(owner)), (owner, np.arange(len(owner)))), (len(counts), len(owner) + extra)
        )
        return (
            1e4 * np.append(change[:, 0], [dearest] * extra),
            1e4 * np.hstack([change[:, 1:].T, -np.eye(extra)]),
            1e4 * left,
            one_each,
        )

    def _selection(self, x: Array, prices: Array) -> Selection:
        *weights, overdraft = np.split(x, np.cumsum(list(map(len, self.plans))))
        total = sum(float(share @ np.array(plans)[:, 0]) for share, plans in zip(weights, self.plans, strict=True))
        return Selection(weights, total, prices, overdraft)

    def mixed(self, dearest: float) -> Selection:
        """The best mixture, whose multipliers are the next prices."""
        cost, rows, left, one_each = self._programme(dearest)
        found = optimize.linprog(cost, rows, left, one_each, np.ones(one_each.shape[0]))
        if not found.success:
            raise SolverError("the prices of the limits could not be found; try looser limits")
        return self._selection(found.x, np.maximum(-found.ineqlin.marginals, 0) * self.size / self.scales)

    def whole(self, mixed: Selection, blended: Collection[int]) -> Selection | None:
        """One plan for each part but the `blended`. Of many parts, those with the least at stake keep the mixture's."""
        cost, rows, left, one_each = self._programme(0)
        stakes = [
            np.inf if share.max() < 1 - 1e-9 else np.ptp(np.array(plans)[:, 0])
            for share, plans in zip(mixed.weights, self.plans, strict=True)
        ]
        searched = {*np.argsort(stakes)[-_MOST_SEARCHED:].tolist(), *blended}
        upper = [
            np.ones(len(share)) if part in searched else np.round(share) for part, share in enumerate(mixed.weights)
        ]
        integral = [np.full(len(share), part not in blended) for part, share in enumerate(mixed.weights)]
        none = np.zeros(len(self.amounts))
        found = optimize.milp(
            cost,
            integrality=np.concatenate([*integral, none]),
            bounds=(0, np.concatenate([*upper, none])),
            constraints=[(rows, -np.inf, left - 1e-5), (one_each, 1, 1)],
            options={"mip_rel_gap": 1e-4, "node_limit": 2000},
        )
        return None if found.x is None else self._selection(found.x, mixed.prices)
