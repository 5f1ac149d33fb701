"""Local optima of problems with an abs, a max or a min, around whose kinks Ipopt would only circle.

On one side of each kink the problem is smooth, with a row that keeps it there. An answer on a kink is a local optimum
once no side next to it has a better one.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array, best_of
from ..compile.point import Point
from ..compile.problem import Batch
from .local import solve_local
from .solution import Solution, Status

_MOST_VARIABLES = 50
_MOST_CROSSINGS = 40
_ACROSS = 1e-5
"""A step of this many typical sizes crosses a kink on which an answer lies."""
_LEAST_GAIN = 1e-9


def solve_across_kinks(batch: Batch, start: Array, monotone: Sequence[int] = ()) -> Solution:
    """Solve as `solve_local` does, which also takes what cannot be settled side by side."""
    problem = batch.problem
    if not (problem.source and problem.kink_count and len(batch)) or problem.width > _MOST_VARIABLES:
        return solve_local(batch, start, monotone)
    x = np.clip(start, *batch.box)
    sides = _sides_at(batch, x)
    best = _solve_on(batch, sides, x)
    moving = np.flatnonzero(best.status == Status.SOLVED)
    for _ in range(_MOST_CROSSINGS):
        owner, x, next_sides = _next_to(batch, best.x, sides, moving)
        if not len(owner):
            break
        found = _solve_on(batch.take(owner), next_sides, x)
        leaders = best_of(owner, found.objective)
        leaders = leaders[found.objective[leaders] < (best.objective - _LEAST_GAIN * best.size)[owner[leaders]]]
        best.status[owner[found.status == Status.FAILED]] = Status.FAILED
        moving = owner[leaders]
        best.put(moving, found.take(leaders))
        sides[moving] = next_sides[leaders]
    else:
        best.status[moving] = Status.FAILED
    unsettled = np.flatnonzero(best.status != Status.SOLVED)
    if len(unsettled):
        best.put(unsettled, solve_local(batch.take(unsettled), best.x[unsettled], monotone))
    return best


def _sides_at(batch: Batch, x: Array) -> Array:
    """Return the side of each kink that the points are on, as 1 or −1: [instance, kink]. Kinks may be nested."""
    sides = np.ones((len(x), batch.problem.kink_count))
    for _ in range(batch.problem.kink_count):
        is_beyond = batch.on_sides(sides).rows(x)[:, batch.problem.height :] < 0
        if not is_beyond.any():
            break
        sides[is_beyond] *= -1
    return sides


def _solve_on(batch: Batch, sides: Array, x: Array) -> Solution:
    """Solve on given sides of the kinks, and return the solution as one of the problem itself."""
    solution = solve_local(batch.on_sides(sides), x)
    solved = solution.status == Status.SOLVED
    solution.objective = np.where(solved, batch.objective(solution.x), np.inf)
    solution.floor = np.where(solved, solution.objective, -np.inf)
    solution.multipliers = solution.multipliers[:, : batch.problem.height]
    return solution


def _next_to(batch: Batch, x: Array, sides: Array, instances: Array) -> tuple[Array, Array, Array]:
    """Step from some instances' points along each variable. Return an owner, a point and the sides of each new side."""
    if not len(instances):
        return instances, x[:0], sides[:0]
    width = batch.problem.width
    typical = Point(batch.take(instances), x[instances]).typical
    steps = _ACROSS * np.vstack([np.eye(width), -np.eye(width)])[:, None] * typical
    owner = np.tile(instances, 2 * width)
    around = batch.take(owner)
    points = np.clip((x[instances] + steps).reshape(-1, width), *around.box)
    found = _sides_at(around, points)
    _, first = np.unique(np.column_stack([owner, found]), axis=0, return_index=True)
    is_new = first[(found[first] != sides[owner[first]]).any(axis=1)]
    return owner[is_new], points[is_new], found[is_new]
