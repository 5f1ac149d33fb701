"""Tell an optimum from a point beyond which the objective only keeps improving, for any problem."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record, finite
from ..compile.point import FEASIBLE
from ..compile.problem import Batch
from ..starts.explore import anchors
from .local import DIVERGED, Solution, Status
from .whole_numbers import best_of, solve_whole

_STEPS = np.array([1, 1.001, 1.03, 1.3, 2, 4, 10, 100, 1e3, 1e4, 1e6])
_FURTHER = np.append(_STEPS, [1e9, 1e12, 1e16])
_BEHIND = [1e-20, 1e-3, 0.5]
_NOISE, _FAR, _MANY = 1e-11, 1e11, 30


@dataclass
class Escape(Record):
    """`code` is 0 where there is none. Otherwise it is 2j + 1 if the j-th variable rises, and 2j + 2 if it falls.

    `x` and `objective` are the last that could be computed on the way.
    """

    code: Array
    x: Array
    objective: Array


def _directions(x: Array) -> Iterator[Array]:
    """Each variable alone, and then several together. Of many variables, only the largest go alone."""
    width = x.shape[1]
    if width > _MANY:
        yield from (np.arange(width) == j for j in np.argsort(-np.abs(x).max(axis=0, initial=0))[:_MANY])
        yield np.ones(width, dtype=bool)
        return
    sizes = range(1, width + 1) if width <= 3 else (1, width)
    for size in sizes:
        for chosen in itertools.combinations(range(width), size):
            yield np.isin(np.arange(width), chosen)


def _values(batch: Batch, points: Array) -> Array:
    """The objective at points along the first axis; +∞ where a row is broken."""
    rows = batch.rows(points)
    lower, upper = batch.band
    margin = FEASIBLE * np.abs(np.nan_to_num(rows))
    broken = ((rows + margin < lower) | (rows - margin > upper)).any(axis=2)
    return np.where(broken, np.inf, np.where(batch.weights != 0, batch.weights * rows, 0).sum(axis=2))


def _follow(batch: Batch, anchor: Array, offset: Array, moving: Array, outward: bool) -> tuple[Array, Array, Array]:
    """Scale the moving offsets. Returns where that never makes things worse, and the last finite point and value."""
    factors = np.append(_BEHIND, _FURTHER) if outward else 1 / np.append(_BEHIND, _STEPS)
    points = np.clip(anchor + offset * np.where(moving, factors[:, None, None], 1), *batch.box)
    behind, values = np.split(_values(batch, points), [3])
    points, every = points[3:], np.arange(len(batch))
    reached = np.logical_and.accumulate(np.isfinite(values))
    last = np.maximum(reached.sum(axis=0) - 1, 0)
    noise = _NOISE * np.abs(values)
    improves = reached[0] & ((values[1:] <= (values + noise)[:-1]) | ~reached[1:]).all(axis=0)
    # A variable that makes no difference has not run away.
    matters = (values[last, every] < values[0] - noise[0]) | (finite(behind, -np.inf) > values[0] + 100 * noise[0]).any(
        axis=0
    )
    if outward:
        stop = np.minimum(last + 1, len(values) - 1)
        extreme = batch.problem.rows.trace(points[stop, every], batch.constants).extreme
        unended = reached[-1] | (extreme & (values[stop, every] != np.inf))
    else:
        at_end = _values(batch, (anchor + offset * ~moving)[None])[0]
        unended = (np.isnan(at_end) | (at_end == -np.inf)) & (reached[-1] | (values[-1] != np.inf))
    return improves & matters & unended, points[last, every], values[last, every]


@np.errstate(all="ignore")
def find_escapes(batch: Batch, x: Array) -> Escape:
    """Probe from each point: out towards open ends, and in towards ends at which the objective has no value."""
    found = Escape(np.zeros(len(x), dtype=int), x.copy(), np.full(len(x), np.inf))
    lower, upper = batch.box
    here = _values(batch, x[None])[0]
    nearer = np.where(np.abs(x - lower) <= np.abs(upper - x), lower, upper)
    for direction, outward in itertools.product(_directions(x), (True, False)):
        anchor = np.where(x == anchors(lower, upper), 0, anchors(lower, upper)) if outward else nearer
        anchor = np.where(np.isfinite(anchor), anchor, 0)
        offset = x - anchor
        free = np.isinf(np.where(offset > 0, upper, lower)) if outward else np.isfinite(nearer)
        moving = direction & free & (offset != 0)
        open_ = (moving == direction).all(axis=1) & (found.code == 0) & np.isfinite(here)
        if not open_.any():
            continue
        step = _values(batch, (anchor + offset * np.where(moving, 1.3 if outward else 0.7, 1))[None])[0]
        if len(which := np.flatnonzero(open_ & ~(step > here + _NOISE * np.abs(here)))):
            endless, end, value = _follow(batch.take(which), anchor[which], offset[which], moving[which], outward)
            j = int(direction.argmax())
            rises = (offset[which, j] > 0) == outward
            found.put(which[endless], Escape(2 * j + 2 - rises, end, value).take(endless))
    return found


def _fenced(batch: Batch, starts: Array, owner: Array) -> tuple[Solution, Escape]:
    """Solve with every open end closed, far beyond the starts. An optimum on that fence is an escape."""
    scale = np.ones(len(batch))
    np.maximum.at(scale, owner, np.abs(starts).max(axis=1))
    fence, closed = np.minimum(1e7 * scale, 1e16)[:, None], batch.take(np.arange(len(batch)))
    (lower, upper), anchor = closed.box, anchors(*batch.box)
    lower[:], upper[:] = finite(lower, anchor - fence), finite(upper, anchor + fence)
    solution = solve_whole(closed, starts, owner)
    far = np.abs(solution.x - anchor) >= 0.99 * fence
    gone = np.stack([far & np.isinf(side) & (solution.x * side > 0) for side in batch.box[::-1]], axis=2)
    gone = gone.reshape(len(batch), -1) & (solution.status == Status.SOLVED)[:, None]
    return solution, Escape(np.where(gone.any(axis=1), gone.argmax(axis=1) + 1, 0), solution.x, solution.objective)


def _pinned_outside(batch: Batch, x: Array) -> Array:
    """Where the bounds leave a variable one value, at which there is no objective: T ≤ 0 for a cost with K / T."""
    lower, upper = batch.box
    return (lower >= upper).any(axis=1) & ~np.isfinite(batch.rows(x)[:, 0])


def solve_open(batch: Batch, starts: Array, owner: Array) -> tuple[Solution, Array]:
    """As `solve_whole`, for problems that may have no optimum. Also returns each instance's code of `Escape`."""
    owned = batch.take(owner)
    early = find_escapes(owned, np.where(owned.steps[:, : starts.shape[1]] > 0, np.round(starts), starts))
    kept = (early.code == 0) & ~_pinned_outside(owned, starts)
    solution = solve_whole(batch, starts[kept], owner[kept])

    # Where the objective only creeps towards its limit, Ipopt stops on the way, with or without success.
    tried = np.flatnonzero(solution.status != Status.INFEASIBLE)
    part, x = batch.take(tried), solution.x[tried]
    late = find_escapes(part, x)
    # Along constraints, it is Ipopt that shows the way out.
    reach = np.abs(x).max(axis=1, initial=0)
    lost = (late.code == 0) & (reach > np.where(solution.status[tried] == Status.FAILED, _FAR, DIVERGED))
    if len(again := tried[lost]):
        theirs = kept & np.isin(owner, again)
        found, escaped = _fenced(batch.take(again), starts[theirs], np.searchsorted(again, owner[theirs]))
        solution.put(again, found)
        late.put(lost, escaped)

    escapes, whose = Escape.join([early, late]), np.append(owner, tried)
    best = best_of(whose, np.where(escapes.code > 0, escapes.objective, np.inf))
    escapes, whose = escapes.take(best), whose[best]
    stopped_on_the_way = np.isin(whose, tried[late.code > 0])
    better = escapes.objective < solution.objective[whose] - 1e-9 * solution.size[whose]
    wins = (escapes.code > 0) & (better | stopped_on_the_way)
    solution.put(whose[wins], Solution.at(escapes.x, escapes.objective, np.abs(escapes.objective)).take(wins))
    codes = np.zeros(len(batch), dtype=int)
    codes[whose[wins]] = escapes.code[wins]
    return solution, codes
