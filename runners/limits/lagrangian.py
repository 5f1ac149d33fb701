"""Find the Lagrangian prices at which the items, each acting alone, come to fit the limits.

Any prices give a lower bound: Σ min (goal + prices · use) − prices · amounts. Newton steps raise it quickly while it is
smooth. Where cases or packs put kinks in it, the master problem over the policies seen so far proposes the prices.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from ...arrays import Array
from ..cases.workers import Workers
from .master import MasterProblem
from .pool import WITHIN, Pick, Pool

_CLUSTERS = 200
"""The master problem takes the items in at most this many clusters, so that it stays small."""
_MOST_STALLS = 2
"""After so many rounds without a gain, the bound is taken to have kinks, and Newton steps end."""
_DEAR = 10
"""Limits that are worth this many times the goal's size, and still double in price, may be impossible to meet."""
_MOST_GROWTH = 30
"""A Newton step makes no limit worth more than this many times the goal's size and the limits' present worth."""
_RETREATS = (1, 1 / 3, 1 / 10)
"""Where an item gains without end at some prices, these shares of the step towards them are tried in turn."""


class Unmeetable(Exception):
    """No policies fit the limits, or none were found."""


@dataclass(eq=False)
class Round:
    """The items' answer to some prices, and the bound that it gives. That holds only if the answer is `sure`."""

    prices: Array
    pick: Pick
    bound: float
    sure: bool = True


class Recovered(NamedTuple):
    """Policies from the rounds that nearly fit, and the few items that would have to be `split` to fit."""

    pick: Pick
    split: Array


class _Proposal(NamedTuple):
    """Prices to ask next, and what they may add to the bound."""

    prices: Array
    gain: float


class _MasterAnswer(NamedTuple):
    """The round that each item is to follow, a mark on those that are `split`, and the next prices.

    If all items took part, no prices can raise the bound by more than about `gap`.
    """

    round_of_item: Array
    split: Array
    prices: Array
    gap: float


class LagrangianPrices:
    """The rounds of pricing so far."""

    def __init__(self, pool: Pool, first: Round, workers: Workers) -> None:
        self.pool = pool
        self.workers = workers
        self.rounds = [first]
        self.met_endless_prices = False
        self._stalls = 0

    @property
    def best(self) -> Round:
        """The round with the highest bound."""
        return max(self.rounds, key=lambda round_: round_.bound)

    @property
    def ranked(self) -> list[Round]:
        """All rounds, the best last."""
        return sorted(self.rounds, key=lambda round_: round_.bound)

    def bound(self, plans: Sequence[Pick] = ()) -> float:
        """Return the bound of the best round that is sure.

        If another round, or one of the `plans`, knows a better policy for an item at its prices, that one counts.
        """
        sure = [round_ for round_ in self.rounds if round_.sure]
        if not sure:
            return -np.inf
        best = max(sure, key=lambda round_: round_.bound)
        weights = self.pool.weights(best.prices)
        answered = best.pick.values @ weights
        least = answered
        for pick in [*plans, *(round_.pick for round_ in self.rounds)]:
            least = np.minimum(least, pick.values @ weights)
        return best.bound - float((answered - least).sum())

    def settle(self, tolerance: float, most_rounds: int) -> None:
        """Run rounds until no more than `tolerance` of the size is left to gain."""
        pool = self.pool
        for _ in range(most_rounds):
            before = self.best
            master = self._solve_master(np.arange(len(pool)), pool.amounts)
            newton = self._newton_step()
            smooth = self._stalls < _MOST_STALLS and pool.goal[0] > 0
            newton_is_done = smooth and newton.gain <= 0.1 * tolerance * pool.size
            if master.gap <= tolerance * pool.size or newton_is_done:
                self._stalls += 1
                return

            step = (newton.prices if smooth else master.prices) - before.prices
            if not any(self.ask(before.prices + share * step) for share in _RETREATS):
                return
            if self.best is before:
                self._stalls += 1
            worth_before = before.prices @ pool.scales
            has_doubled = self.best.prices @ pool.scales > 2 * worth_before
            if has_doubled and worth_before > _DEAR * pool.size:
                self._raise_if_unmeetable()

    def ask(self, prices: Array) -> bool:
        """Add a round in which every item answers these prices. If one gains without end, return False instead."""
        pool = self.pool
        pick, sure, endless = pool.respond(pool.weights(prices), self.best.pick, self.workers)
        if endless:
            self.met_endless_prices = True
            return False
        bound = self._master(pick.values[:, None], pool.amounts, pool.size).bound(prices[pool.limited])
        self.rounds.append(Round(prices, pick, bound, sure))
        return True

    def recover(self, amounts: Array) -> Recovered:
        """Pick each item's policy from one of the rounds, so that together they nearly fit the `amounts`.

        Clusters of items follow one round each; those that the master problem splits are divided and tried again.
        """
        pick = self.best.pick
        undecided = np.arange(len(self.pool))
        while len(undecided):
            used_by_others = pick.used - pick.uses[undecided].sum(axis=0)
            master = self._solve_master(undecided, amounts - used_by_others)
            for number in np.unique(master.round_of_item):
                followers = undecided[master.round_of_item == number]
                pick = pick.but(followers, self.rounds[number].pick.take(followers))

            split = undecided[master.split]
            if len(undecided) <= _CLUSTERS or len(split) == len(undecided):
                return Recovered(pick, split)
            undecided = split
        return Recovered(pick, undecided)

    def _raise_if_unmeetable(self) -> None:
        """Raise `Unmeetable` if even the least use, valued at the present prices, is worth more than the limits."""
        pool = self.pool
        prices = self.best.prices
        pick, sure, _ = pool.respond(pool.weights(prices, goal_weight=0), self.best.pick, self.workers)
        if not sure:
            return
        least_worth = (pick.uses @ prices).sum()
        if least_worth > pool.worth(prices) + WITHIN * prices @ pool.scales:
            raise Unmeetable

    # The Newton step concerns only the finite limits, and counts each in units of its scale.

    def _scaled_prices(self, round_: Round) -> Array:
        limited = self.pool.limited
        return round_.prices[limited] * self.pool.scales[limited]

    def _scaled_excess(self, round_: Round) -> Array:
        limited = self.pool.limited
        return self.pool.excess(round_.pick)[limited] / self.pool.scales[limited]

    def _newton_step(self) -> _Proposal:
        """Propose prices by a quasi-Newton step from the best round. The bound's slope is the limits' excess."""
        pool = self.pool
        present = self._scaled_prices(self.best)
        excess = self._scaled_excess(self.best)
        curvature = self._curvature()
        # Use falls like the inverse root of a price, so far from the limit the step is longer than the slope says.
        use_ratio = np.clip(1 + excess, 0.3, 30) if len(self.rounds) == 1 else 1.0
        slope = excess * use_ratio * (use_ratio + 1) / 2

        # The top of the quadratic model among prices of at least 0, as a least-squares problem.
        ridge = 1e-12 * np.diag(np.diag(curvature))
        root = linalg.cholesky(curvature + ridge)
        target = root @ present + linalg.solve_triangular(root, slope, trans="T")
        wanted, _ = optimize.nnls(root, target)

        dearest = _MOST_GROWTH * (present.sum() + pool.size)
        prices = np.zeros_like(self.best.prices)
        prices[pool.limited] = np.minimum(wanted, dearest) / pool.scales[pool.limited]
        gain = np.abs((wanted - present) * excess).sum()
        return _Proposal(prices, float(gain))

    def _curvature(self) -> Array:
        """Estimate how fast the excess falls as the prices rise: a guess, and BFGS updates from other rounds."""
        present = self._scaled_prices(self.best)
        excess = self._scaled_excess(self.best)
        curvature = self._guess_curvature()
        update_count = len(self.pool.limited) + 1
        for other in self.ranked[:-1][-update_count:]:
            step = self._scaled_prices(other) - present
            fall = excess - self._scaled_excess(other)
            observed = step @ fall
            expected = step @ curvature @ step
            if observed > 1e-3 * expected > 0:  # any other update would leave it nearly singular, or worse
                expected_fall = curvature @ step
                curvature += np.outer(fall, fall) / observed - np.outer(expected_fall, expected_fall) / expected
        return curvature

    def _guess_curvature(self) -> Array:
        """Guess the curvature by treating each item as an EOQ, whose uses all follow the cycle's length."""
        pool = self.pool
        limited = pool.limited
        pick = self.best.pick
        prices = self.best.prices[limited]
        uses = pick.uses[:, limited]
        counts_orders = np.array(pool.measures.names)[limited] == "orders_per_year"

        # How each use, and how sharply each item's cost, changes with the logarithm of its cycle.
        pull = np.where(counts_orders, -uses, uses) / pool.scales[limited]
        stiffness = 2 * (pick.fixed_cost + uses[:, counts_orders] @ prices[counts_orders])
        least_stiffness = 1e-3 * pick.size + 1e-300
        curvature = (pull.T / np.maximum(stiffness, least_stiffness)) @ pull
        # Limits whose uses move together would make it singular.
        curvature += np.diag(0.05 * np.diag(curvature) + 1e-9 / pool.size)
        return curvature

    def _solve_master(self, items: Array, amounts: Array) -> _MasterAnswer:
        """Solve the master problem in which each cluster of neighbouring `items` has a column from each round.

        A limit may be overdrawn at a few times its present price, which keeps the next prices within reach.
        """
        pool = self.pool
        limited = pool.limited
        best = self.best
        best_number = self.rounds.index(best)
        starts = np.unique(np.linspace(0, len(items), _CLUSTERS, endpoint=False).astype(int))
        cluster_of_item = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(items)))
        sums = [np.add.reduceat(round_.pick.values[items], starts) for round_ in self.rounds]

        size = pool.size + best.prices @ pool.scales
        master = self._master(np.stack(sums, axis=1), amounts, size, base=best_number)
        relaxed = master.relax(penalty=3 * self._scaled_prices(best) / size + 0.3)
        prices = best.prices.copy()
        if relaxed is None:  # all follow the best round
            return _MasterAnswer(np.full(len(items), best_number), np.zeros(len(items), dtype=bool), prices, np.inf)
        prices[limited] = relaxed.prices
        gap = relaxed.objective - best.bound
        return _MasterAnswer(relaxed.chosen[cluster_of_item], relaxed.split[cluster_of_item], prices, gap)

    def _master(self, values: Array, amounts: Array, size: float, base: int = 0) -> MasterProblem:
        """State the master problem of `values` [block, column, value], in the pool's goal and its finite limits."""
        pool = self.pool
        limited = pool.limited
        block = np.repeat(np.arange(len(values)), values.shape[1])
        flat = values.reshape(len(block), -1)
        columns = np.column_stack([flat @ pool.goal, flat[:, 1 + limited]])
        return MasterProblem(columns, block, amounts[limited], pool.scales[limited], size, base)
