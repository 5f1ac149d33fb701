"""Search the combinations of a few items' cases, valleys, packs and credit days until the gap closes.

A *node* is a case with a range for each of its whole numbers and other decisions. Solving it at some prices gives a
*cut*: no policy in it has less goal + prices · use. A mixed-integer programme picks the nodes that the cuts leave most
promising, which bounds the total. The joint NLP then prices that combination and gives the next cut. A node is
split where the NLP lands between whole numbers, or where the prices lead the item to another valley than the NLP's.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ...arrays import Array, otherwise
from ...solver.linear.milp import milp
from ..cases.forms import take_rows
from .joint import Joint, significant, solve_jointly
from .nodes import Crossing, Interval, Nodes, crossings, split_node
from .pool import ENDLESS, WITHIN, Pick, Pool

_MILP_UNIT = 1e-3
"""The mixed-integer programme counts in this share of the goal and of each limit, to suit its solver's tolerances."""
_MILP_LARGEST = 1e8
_MILP_SLACK = 1e3 * WITHIN / 4
"""A quarter of what a sum may exceed its limit by, in the programme's units."""
_MILP_MOST_NODES = 500
_MILP_INFEASIBLE = 2
"""SciPy's status for a programme that has no solution."""
_SAME_PRICES = 1e-7
"""Prices that differ by no more than this share give the same cut."""
_PRICED_OUT = 1e-6
"""An item that starts at less than this share of the average has left the market, and the joint NLP leaves it there."""


@dataclass
class SearchResult:
    """The best combination, if any fits, and a bound on all."""

    joint: Joint | None
    bound: float


class _Cut(NamedTuple):
    """Weights at which all nodes were solved. The goal's is 1, or 0 in a cut that only tells what can fit."""

    goal_weight: float
    prices: Array


class _Combination(NamedTuple):
    """One node for each item, if there is such a combination, and a bound on all that were considered."""

    nodes: Array | None
    bound: float


class _Examined(NamedTuple):
    """A solved combination, if it is a plan, and whether the search has learnt anything from it."""

    plan: Joint | None
    learnt: bool


class _Child(NamedTuple):
    """A new node: its parent, with the range at one place narrowed to a part."""

    parent: int
    place: int
    part: Interval


@np.errstate(all="ignore")
def search(pool: Pool, prices: list[Array], ceiling: float, tolerance: float, steps: int) -> SearchResult:
    """Look for a plan whose total is below `ceiling`. The first cuts are at `prices`; the last are the best."""
    state = _Search(pool, prices, ceiling, tolerance)
    result = SearchResult(None, -np.inf)
    for _ in range(steps):
        state.prune(ceiling)
        worth_finding = ceiling - tolerance * pool.size
        promising = state.choose(np.ones(len(state.nodes), dtype=bool))
        result.bound = max(result.bound, min(promising.bound, ceiling))
        if promising.nodes is None or result.bound >= worth_finding:
            break

        plan, learnt = state.examine(promising.nodes)
        if plan is None:
            # The whole numbers next to the NLP's have become nodes of their own, and may make a plan.
            closed = state.choose(state.nodes.closed)
            if closed.nodes is not None and closed.bound < worth_finding:
                plan, learnt_more = state.examine(closed.nodes)
                learnt |= learnt_more

        if plan and pool.total(plan.pick) < ceiling:
            result.joint = plan
            ceiling = pool.total(plan.pick)
        elif not learnt:
            break
    return result


class _Search:
    """The nodes that are still open, the `cuts` so far, and the latest `prices` at which a combination fitted."""

    def __init__(self, pool: Pool, prices: list[Array], ceiling: float, tolerance: float) -> None:
        self.pool = pool
        self.tolerance = tolerance
        self.prices = prices[-1]

        # The best prices rule out most nodes, so only the others are solved under the further cuts.
        self.cuts = [_Cut(1.0, self.prices)]
        options = pool.members.options()
        self.nodes = self._keep_feasible(Nodes.fresh(options, options.cases.ranges()))
        self.prune(ceiling)

        further = [_Cut(1.0, 0 * self.prices), *(_Cut(1.0, given) for given in prices[:-1] if given.any())]
        if ceiling == np.inf:  # whether anything fits is still open, and the least use of each limit tells most of that
            further += [_Cut(0.0, alone) for alone in np.eye(len(pool.amounts))[pool.limited]]
        self.unpriced_cut = len(self.cuts)
        self.cuts += further
        self._add_floors(self.nodes, further)

    def _keep_feasible(self, fresh: Nodes) -> Nodes:
        """Solve fresh nodes under all cuts, and return those that are not shown to be infeasible."""
        may_be_feasible = self._add_floors(fresh, self.cuts)
        return fresh.take(may_be_feasible)

    def _add_floors(self, nodes: Nodes, cuts: list[_Cut]) -> Array:
        """Solve the nodes under some further cuts, and note their floors and decisions in them.

        Returns a mark on those that are not shown to be infeasible.
        """
        pool = self.pool
        node_count = len(nodes)
        if not node_count:
            nodes.floors = np.zeros((0, len(self.cuts)))
            return np.zeros(0, dtype=bool)
        cut_weights = [pool.weights(cut.prices, cut.goal_weight) for cut in cuts]
        nodes_for_each_cut = np.tile(np.arange(node_count), len(cuts))
        weights = np.repeat(cut_weights, node_count, axis=0)
        solved = pool.measures.solve(nodes.bounded.take(nodes_for_each_cut), weights)

        def by_cut(column: Array) -> Array:
            return column.reshape(-1, node_count)

        done = by_cut(solved.done)
        objective = by_cut(solved.objective)
        lowest = -ENDLESS * np.array([[pool.scale_at(each)] for each in cut_weights])
        floors = np.where(done & (objective > lowest), objective, -np.inf)
        nodes.floors = np.hstack([nodes.floors, floors.T])
        for name, known in nodes.at.items():
            nodes.at[name] = np.hstack([known, np.where(done, by_cut(solved.values[name]), np.nan).T])
        return np.asarray(done.any(axis=0) | by_cut(solved.failed).all(axis=0))

    def _least_by_item(self, floors: Array) -> Array:
        """Return the least floor among each item's nodes."""
        least = np.full(len(self.pool), np.inf)
        np.minimum.at(least, self.nodes.owner, floors)
        return least

    def prune(self, ceiling: float) -> None:
        """Drop the nodes that overdraw a limit, or cost more than `ceiling`, whatever the other items do."""
        pool = self.pool
        owner = self.nodes.owner
        keep = np.ones(len(owner), dtype=bool)
        for cut, floors in zip(self.cuts, self.nodes.floors.T, strict=True):
            least = self._least_by_item(floors)
            if not np.isfinite(least).all():
                continue
            most_goal = ceiling if cut.goal_weight else 0
            most_in_all = most_goal + pool.worth(cut.prices) + WITHIN * cut.prices @ pool.scales
            rounding = cut.goal_weight * 1e-9 * pool.size
            room = most_in_all - least.sum() + rounding
            keep &= floors - least[owner] <= room
        self.nodes = self.nodes.take(keep)

    def choose(self, allowed: Array) -> _Combination:
        """Choose the most promising node of each item among those `allowed`, by a mixed-integer programme.

        Its variables are each node's yes or no, each item's goal above its own least, and each item's use of each
        finite limit.
        """
        pool = self.pool
        owner = self.nodes.owner
        item_count = len(pool)
        if len(np.unique(owner[allowed])) < item_count:
            return _Combination(None, np.inf)

        unpriced = self.nodes.floors[:, self.unpriced_cut]
        least_goals = self._least_by_item(np.where(np.isfinite(unpriced), unpriced, np.inf))
        least_goals = np.nan_to_num(least_goals, posinf=0)

        node_count = len(owner)
        variable_count = node_count + item_count * (1 + len(pool.limited))
        is_node = np.arange(variable_count) < node_count
        costs = np.zeros(variable_count)
        costs[node_count : node_count + item_count] = 1
        upper = np.full(variable_count, np.inf)
        upper[is_node] = allowed
        result = milp(
            costs,
            integrality=is_node.astype(float),
            bounds=(np.where(is_node, 0.0, -np.inf), upper),
            constraints=self._constraints(least_goals),
            options={"mip_rel_gap": self.tolerance / 2, "node_limit": _MILP_MOST_NODES},
        )
        if result.x is None:
            return _Combination(None, np.inf if result.status == _MILP_INFEASIBLE else -np.inf)
        chosen = np.flatnonzero(result.x[is_node] > 0.5)
        bound = least_goals.sum() + _MILP_UNIT * pool.size * result.mip_dual_bound
        return _Combination(chosen[np.argsort(owner[chosen])], bound)

    def _constraints(self, least_goals: Array) -> list[optimize.LinearConstraint]:
        """State the programme's rows: the cuts, one node for each item, and the limits."""
        pool = self.pool
        limited = pool.limited
        owner = self.nodes.owner
        item_count = len(pool)
        node_count = len(owner)
        goal_unit = _MILP_UNIT * pool.size
        use_units = _MILP_UNIT * pool.scales[limited]
        entries = (np.ones(node_count), (owner, np.arange(node_count)))
        nodes_of_item = sparse.csr_array(entries, shape=(item_count, node_count))

        # Under each cut, an item's goal + prices · use is at least the floor of its chosen node.
        cut_rows = []
        for cut, floors in zip(self.cuts, self.nodes.floors.T, strict=True):
            factors = np.append(cut.goal_weight * goal_unit, cut.prices[limited] * use_units)
            above_least = floors - cut.goal_weight * least_goals[owner]
            scaled_floors = np.clip(above_least / factors.max(), -_MILP_LARGEST, _MILP_LARGEST)
            goals_and_uses = sparse.kron(factors / factors.max(), sparse.eye(item_count))
            cut_rows.append(sparse.hstack([-nodes_of_item * scaled_floors, goals_and_uses]))

        no_goals_or_uses = sparse.csr_array((item_count, item_count * (1 + len(limited))))
        one_node_rows = sparse.hstack([nodes_of_item, no_goals_or_uses])

        no_nodes_or_goals = sparse.csr_array((len(limited), node_count + item_count))
        uses_of_limit = sparse.kron(sparse.eye(len(limited)), np.ones(item_count))
        limit_rows = sparse.hstack([no_nodes_or_goals, uses_of_limit])
        return [
            optimize.LinearConstraint(sparse.vstack(cut_rows), 0, np.inf),
            optimize.LinearConstraint(one_node_rows, 1, 1),
            optimize.LinearConstraint(limit_rows, -np.inf, pool.amounts[limited] / use_units + _MILP_SLACK),
        ]

    def examine(self, chosen: Array) -> _Examined:
        """Solve a combination jointly, add the cut at its prices, and split its nodes where that is called for."""
        pool = self.pool
        nodes = self.nodes.take(chosen)
        joint = self._solve_jointly(nodes)
        fits = joint.sound and pool.fits(joint.pick)
        # The prices of a combination that does not fit are penalties, of which only the proportions count.
        cut = _Cut(1.0, joint.prices) if fits else _Cut(0.0, joint.prices / (joint.prices.max() or 1))

        same_cut = self._find_cut(cut)
        is_usable = bool(cut.prices.any() and np.isfinite(cut.prices).all())
        is_new = same_cut is None and is_usable
        if is_new:
            self.cuts.append(cut)
            self._add_floors(self.nodes, [cut])
            if fits:
                self.prices = cut.prices

        if joint.sound:
            self._lower_floors(chosen[nodes.closed], joint.pick.take(nodes.closed))
        cut_place = len(self.cuts) - 1 if same_cut is None else same_cut
        was_split = self._split(chosen, joint.pick, self._crossings(chosen, joint.pick, cut_place))
        is_plan = fits and nodes.closed.all()
        return _Examined(joint if is_plan else None, learnt=was_split or is_new)

    def _solve_jointly(self, nodes: Nodes) -> Joint:
        """Solve one node of each item together, each from its best policy under the latest cut that has the goal."""
        goal_weights = np.array([cut.goal_weight for cut in self.cuts])
        preference = np.arange(1, len(self.cuts) + 1) + len(self.cuts) * goal_weights
        latest = (preference * np.isfinite(nodes.floors)).argmax(axis=1)
        start = {name: otherwise(at[np.arange(len(nodes)), latest], 1.0) for name, at in nodes.at.items()}

        pick = self.pool.measures.evaluate(nodes.options, start)
        is_known = np.isfinite(nodes.floors).any() and np.isfinite(pick.values).all()
        moving = np.sort(significant(pick, self.prices, _PRICED_OUT if is_known else 0))
        if not is_known or len(moving) == len(nodes):
            return solve_jointly(self.pool, nodes.bounded, start, self.prices)
        part = self.pool.part(moving, pick)
        joint = solve_jointly(part, nodes.bounded.take(moving), take_rows(start, moving), self.prices)
        return Joint(pick.but(moving, joint.pick), joint.prices, joint.sound)

    def _lower_floors(self, nodes: Array, policies: Pick) -> None:
        """See that no floor of some nodes lies above a policy that is known to be in them."""
        weights = np.array([self.pool.weights(cut.prices, cut.goal_weight) for cut in self.cuts])
        self.nodes.floors[nodes] = np.fmin(self.nodes.floors[nodes], policies.values @ weights.T)

    def _crossings(self, chosen: Array, pick: Pick, cut_place: int) -> dict[int, Crossing]:
        """Say where to cut the node of each item that, under a cut, would rather be elsewhere in it than at `pick`."""
        pool = self.pool
        cut = self.cuts[cut_place]
        weights = pool.weights(cut.prices, cut.goal_weight)
        above_floor = pick.values @ weights - self.nodes.floors[chosen, cut_place]
        size = pool.size if cut.goal_weight else cut.prices @ pool.scales
        stranded = np.flatnonzero(above_floor > self.tolerance / len(pool) * size)
        if not len(stranded):
            return {}
        nodes = self.nodes.take(chosen[stranded])
        here = take_rows(pick.at, stranded)
        there = {name: otherwise(at[:, cut_place], here[name]) for name, at in nodes.at.items()}
        return dict(zip(stranded.tolist(), crossings(pool.measures, nodes, weights, here, there), strict=True))

    def _find_cut(self, cut: _Cut) -> int | None:
        """Return the place of the first cut so far that is the same as this one."""
        for place, other in enumerate(self.cuts):
            if other.goal_weight == cut.goal_weight and np.allclose(other.prices, cut.prices, _SAME_PRICES, atol=0):
                return place
        return None

    def _split(self, chosen: Array, pick: Pick, crossing_of: dict[int, Crossing]) -> bool:
        """Split the chosen nodes around `pick`, and return whether any could be split."""
        children = []
        for item, parent in enumerate(chosen.tolist()):
            split = split_node(self.nodes.row(parent), pick.row(item).at, crossing_of.get(item))
            children += [_Child(parent, split.place, part) for part in split.parts]
        if not children:
            return False

        parents = np.array([child.parent for child in children])
        copies = self.nodes.take(parents)
        for row, child in enumerate(children):
            narrowed = copies.ranges[child.place]
            narrowed.lower[row] = child.part.low
            narrowed.upper[row] = child.part.high
        unsplit = np.setdiff1d(np.arange(len(self.nodes)), parents)
        new_nodes = self._keep_feasible(Nodes.fresh(copies.options, copies.ranges))
        self.nodes = Nodes.join([self.nodes.take(unsplit), new_nodes])
        return True
