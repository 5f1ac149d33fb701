"""One NLP for many items whose cases are fixed. Its multipliers are the limits' shadow prices."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...formulations.layer.table import Named, Range
from ...solver.compile.point import FEASIBLE, Point
from ...solver.ipopt.call import Effort, Shared, run_ipopt
from ...solver.ipopt.local import Solution, penalties
from ..cases.forms import Group, groups, taken
from ..cases.solving import Solved, read_solution
from .pool import Options, Pick, Pool

_LARGEST = 20_000


@dataclass
class Joint:
    """`sound` says that Ipopt converged and every item keeps its own rules; the limits may still be broken."""

    pick: Pick
    prices: Array
    sound: bool


def _rows(pool: Pool, options: Options, group: Group, limit: int) -> Array:
    problem, weights = group.batch.problem, np.zeros_like(group.batch.weights)
    weights[:, problem.measures[pool.measures.names[limit]] - problem.width] = options.shares[group.where, limit]
    return weights


@np.errstate(all="ignore")
def solve_jointly(pool: Pool, options: Options, start: Named, guess: Array) -> Joint:
    """`options` has one row for each item of the pool. Whole numbers are free within the bounds that it gives them."""
    parts = list(groups(options.cases, pool.measures.additions, pool.measures.steering(options, pool.goal)))
    for part in parts:
        part.batch.lower = np.minimum(part.batch.lower, part.batch.upper)
    points = [Point(part.batch, np.clip(part.point(taken(start, part.where)), *part.batch.box)) for part in parts]
    dear = 100 * (pool.size + guess @ pool.scales) / pool.scales
    shared = [
        Shared([_rows(pool, options, part, k) for part in parts], pool.amounts[k], pool.scales[k], dear[k], guess[k])
        for k in pool.limited
    ]
    for barrier in (1e-5, 1e-3, 1e-7):
        # Breaking an item's own rule must cost more than overdrawing a limit.
        at_stake = [
            sum(row.penalty * np.abs(row.weights[i] * p.rows).sum(axis=1) for row in shared)
            for i, p in enumerate(points)
        ]
        own = [penalties(point) + 30 * stake for point, stake in zip(points, at_stake, strict=True)]
        outcome = run_ipopt(points, own, Effort(barrier, 150, 600), shared)
        ends = [Point(part.batch, x) for part, x in zip(parts, outcome.x, strict=True)]
        sound = outcome.converged and all((end.violation <= FEASIBLE).all() for end in ends)
        if sound or not all(end.finite.all() for end in ends):
            break
        points = ends
    results = []
    for part, end in zip(parts, ends, strict=True):
        # Ipopt stops just short of a bound; an answer that rests on one should show it exactly.
        x = end.x
        for side in part.batch.box:
            x = np.where(np.abs(x - side) <= 1e-9 * end.typical, side, x)
        solution = Solution.at(x, end.objective, end.size)
        results.append((part.where, read_solution(part, solution)))
    prices = np.zeros(len(guess))
    prices[pool.limited] = np.maximum(outcome.prices, 0)
    pick = pool.measures.pick(options, Solved.gather(results))
    return Joint(pick, np.where(pool.excess(pick) < -1e-6 * pool.scales, 0, prices), sound)


def significant(pick: Pick, prices: Array, share: float) -> Array:
    """The items that matter more than `share` of the average, the largest first."""
    weight = pick.size + np.abs(pick.values[:, 1:]) @ prices
    order = np.argsort(-weight, kind="stable")
    return order[weight[order] >= share * weight.mean()]


def polish(pool: Pool, pick: Pick, guess: Array) -> Joint:
    """The best policies with the cases and whole numbers of `pick`.

    Items too small for a common tolerance keep what they chose alone at the prices, and so do the smallest of many.
    """
    which = np.sort(significant(pick, guess, 1e-4)[:_LARGEST])
    part, start = pool.part(which, pick), pick.take(which)
    options = part.members.chosen(start.choice)
    held = [
        Range.at(each.name, np.where(each.step > 0, start.at[each.name], np.nan)) for each in options.cases.ranges()
    ]
    joint = solve_jointly(part, options.within(*held), start.at, guess)
    return Joint(pick.but(which, joint.pick), joint.prices, joint.sound)
