"""The least cost that any ordering rule can reach on a small shelf, by value iteration. It shares no code with termlot.

Sales are Poisson, unmet ones are lost, and a delivery is possible every day. A day orders, receives, sells and throws
away. A morning's state is the stock by its age, and the orders of the last `lead` days.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import sparse, stats

_TAIL = 1e-10
_TOLERANCE = 1e-7
_DAMPING = 0.8
"""Part of the old values is kept, since the best rule may go round in a cycle."""


@dataclass(frozen=True)
class SmallShelf:
    """A unit costs `holding` each evening, `lost` as a lost sale, and `waste` if it expires. A `life` of 0 keeps."""

    mean: float
    lead: int
    holding: float
    lost: float
    life: int = 0
    waste: float = 0.0
    freshest_first: float = 0.0

    def run_day(self, stock: np.ndarray, picking: int, others: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the day's cost and the next morning's stock, from that on sale: [state, age], the oldest first."""
        left = _take(_take(stock[:, ::-1], picking)[:, ::-1], others)
        unmet = picking + others - (stock - left).sum(axis=1)
        cost = self.holding * left.sum(axis=1) + self.lost * unmet
        if self.life:
            return cost + self.waste * left[:, 0], left[:, 1:]
        return cost, left.sum(axis=1, keepdims=True)


def _take(stock: np.ndarray, units: int) -> np.ndarray:
    return np.diff(np.maximum(stock.cumsum(axis=1) - units, 0), axis=1, prepend=0)


class BestRule:
    """The best rule among all that order at most `largest` units. `cost` is its mean for a day."""

    def __init__(self, shelf: SmallShelf, largest: int) -> None:
        self.shelf = shelf
        self.largest = largest
        self._ages = (largest + 1,) * (shelf.life - 1) if shelf.life else ((shelf.lead + 2) * largest,)
        costs, moves = self._one_day()
        values = np.zeros((moves.shape[1], (largest + 1) ** shelf.lead))
        while True:
            # The oldest open order joins the shelf, and today's joins the open ones.
            by_order = (costs[:, None] + moves @ values).reshape(*values.shape, largest + 1)
            change = by_order.min(axis=2) - values
            if np.ptp(change) < _TOLERANCE * change.max():
                break
            values += _DAMPING * (change - change[0, 0])
        self.cost = float(change.mean())
        self._regrets = (by_order - by_order.min(axis=2, keepdims=True)).reshape(
            *self._ages, *(largest + 1,) * (shelf.lead + 1)
        )

    def regret(self, stock: list[int], open_orders: list[int], order: int) -> float:
        """Return what an order adds to all later costs. Its mean under a rule is that rule's cost less ours."""
        return float(self._regrets[(*stock, *open_orders, order)])

    def _one_day(self) -> tuple[np.ndarray, sparse.csr_array]:
        """Return, for each stock after the delivery, the mean cost and the chances of the next morning's stock."""
        shelf = self.shelf
        on_sale = np.indices((*self._ages, self.largest + 1)).reshape(len(self._ages) + 1, -1).T
        costs = np.zeros(len(on_sale))
        moves = sparse.csr_array((len(on_sale), int(np.prod(self._ages))))
        picking = _chances(shelf.mean * shelf.freshest_first)
        others = _chances(shelf.mean * (1 - shelf.freshest_first))
        for (picked, chance), (taken, other_chance) in itertools.product(enumerate(picking), enumerate(others)):
            if (both := chance * other_chance) > _TAIL / 100:
                cost, left = shelf.run_day(on_sale, picked, taken)
                costs += both * cost
                following = np.ravel_multi_index(tuple(left.T), self._ages, mode="clip")
                moves += sparse.csr_array((np.full(len(left), both), following, np.arange(len(left) + 1)), moves.shape)
        return costs, sparse.diags_array(1 / moves.sum(axis=1)) @ moves


def _chances(mean: float) -> np.ndarray:
    return stats.poisson.pmf(np.arange(stats.poisson.isf(_TAIL, mean) + 1), mean) if mean else np.ones(1)


ZIPKIN = {(1, 4): 4.04, (1, 19): 6.68, (2, 4): 4.40, (2, 19): 7.66, (3, 4): 4.60, (3, 19): 8.36}
"""By the lead time and the cost of a lost sale, for a mean of 5 and holding at 1. From P. Zipkin (2008), Old and new
methods for lost-sales inventory systems, Operations Research 56(5)."""
