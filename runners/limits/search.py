"""Search the combinations of a few items' cases, packs and credit days until the gap closes.

A *node* is a case with a range for each of its whole numbers and for its order. Solving it at some prices gives a
cut: no policy in it has less goal + prices · use. A mixed-integer programme picks the nodes that the cuts leave most
promising, which bounds the total. The joint NLP then prices that combination and gives the next cut. A node is
split where the NLP lands between whole numbers, or where no price leads the item to what the NLP gives it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from ...arrays import Array, Record, otherwise
from ...formulations.layer.table import Named, Range
from .joint import Joint, solve_jointly
from .pool import WITHIN, Options, Pick, Pool, kept_outputs

_HUGE = 1e8


@dataclass
class Found:
    """The best combination, if any fits, and a bound on all."""

    joint: Joint | None
    bound: float


@dataclass
class _Nodes(Record):
    """`floors` has a column for each cut. `at` are the latest decisions, and NaN until there are any."""

    options: Options
    ranges: tuple[Range, ...]
    floors: Array
    at: Named

    @classmethod
    def fresh(cls, options: Options, ranges: tuple[Range, ...]) -> "_Nodes":
        unknown = {name: np.full(len(options), np.nan) for name in kept_outputs(options.cases)}
        return cls(options, ranges, np.zeros((len(options), 0)), unknown)

    @property
    def owner(self) -> Array:
        return self.options.cases.owner

    @property
    def bounded(self) -> Options:
        return self.options.within(*self.ranges)

    @property
    def closed(self) -> Array:
        """Those that leave no whole number open."""
        return np.asarray(np.all([(each.step == 0) | (each.lower == each.upper) for each in self.ranges], axis=0))


def _around_whole(value: float, low: float, high: float, step: float) -> list[tuple[float, float]]:
    """The two whole multiples next to `value`, each by itself, and all those below and above them."""
    below = np.floor(value / step + 1e-7)
    ends = [(low, (below - 1) * step), ((below + 2) * step, high)]
    ends += [(count * step, count * step) for count in (below, below + 1)]
    noise = 1e-9 * (abs(value) + step)
    ends = [(a, b) for a, b in ends if low - noise <= a <= b + noise and b <= high + noise]
    return [(a, a if b < a + step / 2 and a > low else b) for a, b in ends]


def _parts(node: Any, reached: Mapping[str, float], stranded: bool) -> tuple[int, list[tuple[float, float]]]:
    """Which range of one node to split, and its parts: by whole numbers where open, or else where `stranded`."""
    for place, each in enumerate(node.ranges):
        if each.step and each.lower < each.upper:
            return place, _around_whole(reached[each.name], each.lower, each.upper, each.step)
    last = node.ranges[-1]
    low, high, value = last.lower, last.upper, reached[last.name]
    if not low + 1e-6 * abs(value) < value < high - 1e-6 * abs(value):
        value = (value + node.at[last.name]) / 2
    return len(node.ranges) - 1, [(low, value), (value, high)] * bool(stranded and low < value < high)


class _Search:
    """The nodes that are still open, and the `cuts` so far: each a weight for the goal, and prices."""

    def __init__(self, pool: Pool, prices: list[Array]) -> None:
        self.pool, self.prices = pool, prices[-1]
        alone = [(0.0, np.eye(len(pool.amounts))[k]) for k in pool.limited]
        self.cuts = [*alone, (1.0, 0 * self.prices), *((1.0, each) for each in prices if each.any())]
        options = pool.members.options()
        self.nodes = self._feasible(_Nodes.fresh(options, options.cases.ranges()))

    def _measure(self, nodes: _Nodes, cuts: list[tuple[float, Array]]) -> Array:
        """Add the nodes' floors under some further cuts. Returns those that are not shown to be infeasible."""
        pool, count = self.pool, len(nodes)
        weights = np.repeat([pool.weights(prices, with_goal) for with_goal, prices in cuts], count, axis=0)
        solved = pool.measures.solve(nodes.bounded.take(np.tile(np.arange(count), len(cuts))), weights)
        done, failed = solved.done.reshape(-1, count), solved.failed.reshape(-1, count)
        nodes.floors = np.hstack([nodes.floors, np.where(done, solved.objective.reshape(-1, count), -np.inf).T])
        for number in np.argsort([with_goal for with_goal, _ in cuts], kind="stable"):
            for name, latest in nodes.at.items():
                usable = done[number] & (bool(cuts[number][0]) | np.isnan(latest))
                nodes.at[name] = np.where(usable, solved.values[name].reshape(-1, count)[number], latest)
        return np.asarray(done.any(axis=0) | failed.all(axis=0))

    def _feasible(self, nodes: _Nodes) -> _Nodes:
        return nodes.take(self._measure(nodes, self.cuts))

    def _least(self, floors: Array) -> Array:
        least = np.full(len(self.pool), np.inf)
        np.minimum.at(least, self.nodes.owner, floors)
        return least

    def prune(self, ceiling: float) -> None:
        """Drop the nodes that overdraw a limit, or cost more than `ceiling`, whatever the other items do."""
        keep = np.ones(len(self.nodes.owner), dtype=bool)
        for (with_goal, prices), floors in zip(self.cuts, self.nodes.floors.T, strict=True):
            if np.isfinite(least := self._least(floors)).all():
                room = (ceiling if with_goal else 0) + self.pool.worth(prices) + WITHIN * prices @ self.pool.scales
                keep &= floors - least[self.nodes.owner] <= room - least.sum() + with_goal * 1e-9 * self.pool.size
        self.nodes = self.nodes.take(keep)

    def choose(self, allowed: Array, tolerance: float) -> tuple[Array | None, float]:
        """The most promising node of each item among those `allowed`, and the bound on all their combinations."""
        pool, on, owner = self.pool, self.pool.limited, self.nodes.owner
        items, count = len(pool), len(owner)
        if len(np.unique(owner[allowed])) < items:
            return None, np.inf
        # The variables: each node's yes or no, each item's goal above its own least, each item's use of each limit.
        unit, scales = 1e-3 * pool.size, 1e-3 * pool.scales[on]
        alone = self.nodes.floors[:, len(on)]
        base = np.nan_to_num(self._least(np.where(np.isfinite(alone), alone, np.inf)), posinf=0)
        each = sparse.eye(items)
        belongs = sparse.csr_array((np.ones(count), (owner, np.arange(count))), shape=(items, count))
        rows = []
        for (with_goal, prices), floors in zip(self.cuts, self.nodes.floors.T, strict=True):
            factors = np.append(with_goal * unit, prices[on] * scales)
            above = np.clip((floors - with_goal * base[owner]) / factors.max(), -_HUGE, _HUGE)
            rows.append(sparse.hstack([-belongs * above, sparse.kron(factors / factors.max(), each)]))
        rest = items * (1 + len(on))
        sums = sparse.hstack(
            [sparse.csr_array((len(on), count + items)), sparse.kron(sparse.eye(len(on)), np.ones(items))]
        )
        found = optimize.milp(
            np.concatenate([np.zeros(count), np.ones(items), np.zeros(rest - items)]),
            integrality=np.append(np.ones(count), np.zeros(rest)),
            bounds=(np.append(np.zeros(count), np.full(rest, -np.inf)), np.append(allowed, np.full(rest, np.inf))),
            constraints=[
                (sparse.vstack(rows), 0, np.inf),
                (sparse.hstack([belongs, sparse.csr_array((items, rest))]), 1, 1),
                (sums, -np.inf, pool.amounts[on] / scales + 1e3 * WITHIN / 4),
            ],
            options={"mip_rel_gap": tolerance / 2, "node_limit": 500},
        )
        if found.x is None:
            return None, np.inf if found.status == 2 else -np.inf
        chosen = np.flatnonzero(found.x[:count] > 0.5)
        return chosen[np.argsort(owner[chosen])], base.sum() + unit * found.mip_dual_bound

    def split(self, chosen: Array, pick: Pick, stranded: Array) -> bool:
        """Split the chosen nodes around `pick`. Returns whether any could be split."""
        children = []
        for item, parent in enumerate(chosen.tolist()):
            place, parts = _parts(self.nodes.row(parent), pick.row(item).at, stranded[item])
            children += [(parent, place, low, high) for low, high in parts]
        if not children:
            return False
        parents = np.array([parent for parent, *_ in children])
        copies = self.nodes.take(parents)
        for i, (_, place, low, high) in enumerate(children):
            copies.ranges[place].lower[i], copies.ranges[place].upper[i] = low, high
        kept = self.nodes.take(np.setdiff1d(np.arange(len(self.nodes)), parents))
        self.nodes = _Nodes.join([kept, self._feasible(_Nodes.fresh(copies.options, copies.ranges))])
        return True

    def examine(self, chosen: Array, tolerance: float) -> tuple[Joint | None, bool]:
        """Solve a combination. Returns it if it is a plan, and whether the search has learnt anything from it."""
        pool, nodes = self.pool, self.nodes.take(chosen)
        start = {name: otherwise(values, 1.0) for name, values in nodes.at.items()}
        joint = solve_jointly(pool, nodes.bounded, start, self.prices)
        fits = joint.sound and pool.fits(joint.pick)
        with_goal, prices = float(fits), joint.prices if fits else joint.prices / (joint.prices.max() or 1)
        same = [i for i, cut in enumerate(self.cuts) if cut[0] == with_goal and np.allclose(cut[1], prices, 1e-7, 0)]
        if new := bool(not same and prices.any() and np.isfinite(prices).all()):
            self.cuts.append((with_goal, prices))
            self.prices = prices if fits else self.prices
            self._measure(self.nodes, self.cuts[-1:])
        beyond = joint.pick.values @ pool.weights(prices, with_goal) - self.nodes.floors[chosen, [*same, -1][0]]
        stranded = beyond > tolerance / len(pool) * (pool.size if fits else prices @ pool.scales)
        return joint if fits and nodes.closed.all() else None, self.split(chosen, joint.pick, stranded) or new


@np.errstate(all="ignore")
def search(pool: Pool, prices: list[Array], ceiling: float, tolerance: float, steps: int) -> Found:
    """Look for a plan whose total is below `ceiling`. The first cuts are at `prices`; the last are the best."""
    state, found = _Search(pool, prices), Found(None, -np.inf)
    for _ in range(steps):
        state.prune(ceiling)
        chosen, bound = state.choose(np.ones(len(state.nodes), dtype=bool), tolerance)
        found.bound = max(found.bound, min(bound, ceiling))
        if chosen is None or found.bound >= ceiling - tolerance * pool.size:
            break
        joint, learnt = state.examine(chosen, tolerance)
        if joint is None:  # the whole numbers next to the NLP's are nodes of their own now
            chosen, bound = state.choose(state.nodes.closed, tolerance)
            if chosen is not None and bound < ceiling - tolerance * pool.size:
                joint, also = state.examine(chosen, tolerance)
                learnt |= also
        if joint and pool.total(joint.pick) < ceiling:
            found.joint, ceiling = joint, pool.total(joint.pick)
        elif not learnt:
            break
    return found
