"""Find the prices at which the items, each acting alone, come to fit the limits.

Any prices give a lower bound: Σ min (goal + prices · use) − prices · amounts. Newton steps raise it quickly while it is
smooth. Where cases or packs put kinks in it, a linear programme over the policies seen so far proposes the prices.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, sparse

from ...arrays import Array
from ..cases.workers import Workers
from .pool import WITHIN, Pick, Pool

_CLUSTERS = 200
"""The linear programme takes the items in at most this many clusters, so that it stays small."""
_MOST_STALLS = 2
"""After so many rounds without a gain, the bound is taken to have kinks, and Newton steps end."""
_DEAR = 10
"""Limits that are worth this many times the goal's size, and still double in price, may be impossible to meet."""
_MOST_GROWTH = 30
"""A Newton step makes no limit worth more than this many times the goal's size and the limits' present worth."""
_LP_UNIT = 1e-4
"""The linear programme counts in this share of the goal and of each limit, to suit its solver's tolerances."""
_LP_LARGEST = 1e9
_WHOLE_SHARE = 1 - 1e-9
"""A cluster that follows one round by less than this share is split."""


class Unmeetable(Exception):
    """No policies fit the limits, or none were found."""


@dataclass(eq=False)
class Round:
    """The items' answer to some prices, and the bound that it gives. That holds only if the answer is `sure`."""

    prices: Array
    pick: Pick
    bound: float
    sure: bool = True


class Blend(NamedTuple):
    """Policies from the rounds that nearly fit, and the few items that would have to be `split` to fit."""

    pick: Pick
    split: Array


class _Proposal(NamedTuple):
    """Prices to ask next, and what they may add to the bound."""

    prices: Array
    gain: float


class _Mixture(NamedTuple):
    """The share by which each cluster follows each round, the limits' prices, and the cost above the bound."""

    shares: Array
    prices: Array
    gap: float


class _Clusters(NamedTuple):
    """The cluster of each item, and the sums of the items' values by [cluster, round]."""

    of_item: Array
    values: Array


class Market:
    """The rounds of pricing so far."""

    def __init__(self, pool: Pool, first: Round, workers: Workers) -> None:
        self.pool = pool
        self.workers = workers
        self.rounds = [first]
        self._stalls = 0

    @property
    def best(self) -> Round:
        """The round with the highest bound."""
        return max(self.rounds, key=lambda round_: round_.bound)

    @property
    def ranked(self) -> list[Round]:
        """All rounds, the best last."""
        return sorted(self.rounds, key=lambda round_: round_.bound)

    @property
    def bound(self) -> float:
        """The highest bound that is sure."""
        return max((round_.bound for round_ in self.rounds if round_.sure), default=-np.inf)

    def settle(self, tolerance: float, most_rounds: int) -> None:
        """Run rounds until no more than `tolerance` of the size is left to gain."""
        pool = self.pool
        for _ in range(most_rounds):
            before = self.best
            clusters = self._cluster(np.arange(len(pool)))
            mixture = self._mix(clusters.values, pool.amounts)
            newton = self._newton_step()
            smooth = self._stalls < _MOST_STALLS and pool.goal[0] > 0
            newton_is_done = smooth and newton.gain <= 0.1 * tolerance * pool.size
            if mixture.gap <= tolerance * pool.size or newton_is_done:
                self._stalls += 1
                return

            self.ask(newton.prices if smooth else mixture.prices)
            if self.best is before:
                self._stalls += 1
            worth_before = before.prices @ pool.scales
            has_doubled = self.best.prices @ pool.scales > 2 * worth_before
            if has_doubled and worth_before > _DEAR * pool.size:
                self._raise_if_unmeetable()

    def ask(self, prices: Array) -> None:
        """Add a round in which every item answers these prices."""
        weights = self.pool.weights(prices)
        pick, sure = self.pool.respond(weights, self.best.pick, self.workers)
        bound = (pick.values @ weights).sum() - self.pool.worth(prices)
        self.rounds.append(Round(prices, pick, bound, sure))

    def blend(self, amounts: Array) -> Blend:
        """Pick each item's policy from one of the rounds, so that together they nearly fit the `amounts`.

        Clusters of items follow one round each; those that the blend splits are divided and blended again.
        """
        pick = self.best.pick
        undecided = np.arange(len(self.pool))
        while len(undecided):
            clusters = self._cluster(undecided)
            used_by_others = pick.used - pick.uses[undecided].sum(axis=0)
            shares = self._mix(clusters.values, amounts - used_by_others).shares
            round_of_item = shares.argmax(axis=1)[clusters.of_item]
            for number in np.unique(round_of_item):
                followers = undecided[round_of_item == number]
                pick = pick.but(followers, self.rounds[number].pick.take(followers))

            cluster_is_split = shares.max(axis=1) < _WHOLE_SHARE
            split = undecided[cluster_is_split[clusters.of_item]]
            if len(undecided) <= _CLUSTERS or len(split) == len(undecided):
                return Blend(pick, split)
            undecided = split
        return Blend(pick, undecided)

    def _raise_if_unmeetable(self) -> None:
        """Raise `Unmeetable` if even the least use, valued at the present prices, is worth more than the limits."""
        pool = self.pool
        prices = self.best.prices
        pick, sure = pool.respond(pool.weights(prices, goal_weight=0), self.best.pick, self.workers)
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

    def _cluster(self, items: Array) -> _Clusters:
        """Divide some items into clusters of neighbours."""
        even_cuts = np.linspace(0, len(items), _CLUSTERS, endpoint=False)
        starts = np.unique(even_cuts.astype(int))
        sizes = np.diff(starts, append=len(items))
        sums = [np.add.reduceat(round_.pick.values[items], starts) for round_ in self.rounds]
        return _Clusters(np.repeat(np.arange(len(starts)), sizes), np.stack(sums, axis=1))

    def _mix(self, values: Array, amounts: Array) -> _Mixture:
        """Find the best mixture of `values[cluster, round]` within the `amounts`, by a linear programme.

        Its variables are each cluster's share of each round, and then each finite limit's overdraft. A limit may be
        overdrawn at a few times its present price, which keeps the next prices within reach.
        """
        pool = self.pool
        limited = pool.limited
        prices = self.best.prices
        cluster_count, round_count = values.shape[:2]
        share_count = cluster_count * round_count
        goal_unit = _LP_UNIT * (pool.size + prices @ pool.scales)
        use_units = _LP_UNIT * pool.scales[limited]

        # Everything is counted as a change from the best round.
        best_number = self.rounds.index(self.best)
        base = values[:, best_number]
        change = (values - base[:, None]).reshape(share_count, -1)
        base_use = base[:, 1:].sum(axis=0)
        left = amounts[limited] - base_use[limited]

        share_costs = np.minimum(change @ pool.goal / goal_unit, _LP_LARGEST)
        overdraft_costs = 3 * prices[limited] * use_units / goal_unit + 0.3
        use_change = change[:, 1:][:, limited] / use_units
        limit_rows = np.hstack([np.minimum(use_change.T, _LP_LARGEST), -np.eye(len(limited))])
        shares_of_cluster = sparse.kron(sparse.eye(cluster_count), np.ones(round_count))
        no_overdrafts = sparse.csr_array((cluster_count, len(limited)))
        result = optimize.linprog(
            np.append(share_costs, overdraft_costs),
            A_ub=limit_rows,
            b_ub=left / use_units,
            A_eq=sparse.hstack([shares_of_cluster, no_overdrafts]),
            b_eq=np.ones(cluster_count),
        )

        proposed = prices.copy()
        if not result.success:
            all_follow_best = np.zeros((cluster_count, round_count))
            all_follow_best[:, best_number] = 1
            return _Mixture(all_follow_best, proposed, np.inf)
        proposed[limited] = np.maximum(-result.ineqlin.marginals, 0) * goal_unit / use_units
        shares = result.x[:share_count].reshape(cluster_count, round_count)
        return _Mixture(shares, proposed, gap=result.fun * goal_unit + prices[limited] @ left)
