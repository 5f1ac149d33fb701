"""Find the prices at which the items, each acting alone, come to fit the limits.

Any prices give a lower bound: Σ min (goal + prices · use) − prices · amounts. Newton steps raise it quickly while it is
smooth. Where cases or packs put kinks in it, a linear programme over the policies seen so far proposes the prices.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, sparse

from ...arrays import Array
from ..cases.workers import Workers
from .pool import WITHIN, Pick, Pool

_CLUSTERS = 200


class Unmeetable(Exception):
    """No policies fit the limits, or none were found."""


@dataclass(eq=False)
class Round:
    prices: Array
    pick: Pick
    bound: float
    sure: bool = True


class Market:
    """The rounds of pricing so far."""

    def __init__(self, pool: Pool, first: Round, crew: Workers) -> None:
        self.pool, self.crew, self.rounds = pool, crew, [first]
        self._stalls = 0

    @property
    def best(self) -> Round:
        return max(self.rounds, key=lambda each: each.bound)

    @property
    def bound(self) -> float:
        return max((each.bound for each in self.rounds if each.sure), default=-np.inf)

    def ask(self, prices: Array) -> None:
        weights = self.pool.weights(prices)
        pick, sure = self.pool.respond(weights, self.best.pick, self.crew)
        self.rounds.append(Round(prices, pick, (pick.values @ weights).sum() - self.pool.worth(prices), sure))

    def _newton(self) -> tuple[Array, float]:
        """Prices by a quasi-Newton step, and the gain that it promises.

        The first guess of the curvature treats each item as an EOQ, whose uses all follow the cycle's length.
        """
        pool, best, on = self.pool, self.best, self.pool.limited
        scales, uses = pool.scales[on], best.pick.values[:, 1:][:, on]
        falling = np.array(pool.measures.names)[on] == "orders_per_year"
        pull = np.where(falling, -uses, uses) / scales
        stiffness = 2 * (best.pick.fixed_cost + uses[:, falling] @ best.prices[on][falling])
        curve = (pull.T / np.maximum(stiffness, 1e-3 * best.pick.size + 1e-300)) @ pull
        curve += np.diag(0.05 * np.diag(curve) + 1e-9 / pool.size)
        here, excess = best.prices[on] * scales, pool.excess(best.pick)[on] / scales
        for other in sorted(self.rounds, key=lambda each: each.bound)[-len(on) - 2 : -1]:
            step, fall = other.prices[on] * scales - here, excess - pool.excess(other.pick)[on] / scales
            if step @ fall > 1e-3 * (expected := step @ curve @ step) > 0:
                curve += np.outer(fall, fall) / (step @ fall) - np.outer(curve @ step, curve @ step) / expected
        # Use falls like the inverse root of a price, so far from the limit the step is longer than the slope says.
        ratio = np.clip(1 + excess, 0.3, 30) if len(self.rounds) == 1 else 1.0
        slope = excess * ratio * (ratio + 1) / 2
        root = linalg.cholesky(curve + 1e-12 * np.diag(np.diag(curve)))
        wanted = optimize.nnls(root, root @ here + linalg.solve_triangular(root, slope, trans="T"))[0]
        prices = np.zeros_like(best.prices)
        prices[on] = np.minimum(wanted, 30 * (here.sum() + pool.size)) / scales
        return prices, float(np.abs((wanted - here) * excess).sum())

    def _mix(self, values: Array, amounts: Array) -> tuple[Array, Array, float]:
        """The best blend of `values[cluster, round]`: its shares, its prices, and what it costs above the bound.

        A limit may be overdrawn at a few times its present price, which keeps the next prices within reach.
        """
        pool, on, prices = self.pool, self.pool.limited, self.best.prices
        clusters, rounds = values.shape[:2]
        unit, scales = 1e-4 * (pool.size + prices @ pool.scales), 1e-4 * pool.scales[on]
        base = values[:, self.rounds.index(self.best)]
        change = (values - base[:, None]).reshape(clusters * rounds, -1)
        left = amounts[on] - base[:, 1:].sum(axis=0)[on]
        overdraft = 3 * prices[on] * scales / unit + 0.3
        cost = np.append(np.minimum(change @ pool.goal / unit, 1e9), overdraft)
        rows = np.hstack([np.minimum((change[:, 1:][:, on] / scales).T, 1e9), -np.eye(len(on))])
        ones = sparse.hstack(
            [sparse.kron(sparse.eye(clusters), np.ones(rounds)), sparse.csr_array((clusters, len(on)))]
        )
        found = optimize.linprog(cost, rows, left / scales, ones, np.ones(clusters))
        proposed = prices.copy()
        if not found.success:
            return np.eye(rounds)[[self.rounds.index(self.best)] * clusters], proposed, np.inf
        proposed[on] = np.maximum(-found.ineqlin.marginals, 0) * unit / scales
        return found.x[: clusters * rounds].reshape(clusters, rounds), proposed, found.fun * unit + prices[on] @ left

    def _clustered(self, which: Array) -> tuple[Array, Array]:
        starts = np.unique(np.linspace(0, len(which), _CLUSTERS, endpoint=False).astype(int))
        sums = [np.add.reduceat(each.pick.values[which], starts) for each in self.rounds]
        return np.repeat(np.arange(len(starts)), np.diff(starts, append=len(which))), np.stack(sums, axis=1)

    def _prove_unmeetable(self) -> None:
        """If the least use, valued at the present prices, is worth more than the limits, nothing fits."""
        pool, prices = self.pool, self.best.prices
        pick, sure = pool.respond(pool.weights(prices, 0), self.best.pick, self.crew)
        if sure and (pick.values[:, 1:] @ prices).sum() > pool.worth(prices) + WITHIN * prices @ pool.scales:
            raise Unmeetable

    def settle(self, tolerance: float, most_rounds: int) -> None:
        """Run rounds until no more than `tolerance` of the size is left to gain."""
        pool = self.pool
        for _ in range(most_rounds):
            before = self.best
            _, proposed, left = self._mix(self._clustered(np.arange(len(pool)))[1], pool.amounts)
            stepped, promised = self._newton()
            smooth = self._stalls < 2 and pool.goal[0] > 0
            if left <= tolerance * pool.size or (smooth and promised <= 0.1 * tolerance * pool.size):
                self._stalls += 1
                return
            self.ask(stepped if smooth else proposed)
            self._stalls += self.best is before
            dearer = self.best.prices @ pool.scales > 2 * before.prices @ pool.scales
            if dearer and before.prices @ pool.scales > 10 * pool.size:
                self._prove_unmeetable()

    def blend(self, amounts: Array) -> tuple[Pick, Array]:
        """A pick of policies from the rounds that nearly fits, and the few items that would have to be split to fit.

        Clusters of items follow one round each; those that the blend splits are divided and blended again.
        """
        pick, which = self.best.pick, np.arange(len(self.pool))
        while len(which):
            cluster, values = self._clustered(which)
            others = pick.values[:, 1:].sum(axis=0) - pick.values[which, 1:].sum(axis=0)
            shares = self._mix(values, amounts - others)[0]
            followed = shares.argmax(axis=1)[cluster]
            for number in np.unique(followed):
                following = which[followed == number]
                pick = pick.but(following, self.rounds[number].pick.take(following))
            split = which[shares.max(axis=1)[cluster] < 1 - 1e-9]
            if len(which) <= _CLUSTERS or len(split) == len(which):
                return pick, split
            which = split
        return pick, which
