"""Tell an optimum from a point beyond which the objective only keeps improving, for any problem.

Rays are followed from the starts and from the answers: outward to an end without a bound, and inward to a bound at
which the objective has no value. A ray along which the objective never gets worse is an *escape*. Where an escape
beats an instance's answer, the instance has no optimum.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Record, best_of, finite
from ..compile.point import FEASIBLE
from ..compile.problem import Batch
from ..starts.explore import anchors
from .local import DIVERGED
from .solution import Solution, Status
from .whole_numbers import solve_whole

# A ray's stops, as factors on the distance from its anchor. A few lie behind the point, which is at the factor 1.
_BEHIND = [1e-40, 1e-20, 1e-3, 0.5]
_AHEAD = [1, 1.001, 1.03, 1.3, 2, 4, 10, 100, 1e3, 1e4, 1e6]
_OUTWARD_FACTORS = np.array([*_BEHIND, *_AHEAD, 1e9, 1e12, 1e16])
_INWARD_FACTORS = 1 / np.array([*_BEHIND, *_AHEAD])
# One step is tried first. It rules out most rays, at a small part of the cost.
_OUTWARD_TRIAL = 1.3
_INWARD_TRIAL = 0.7

_NOISE = 1e-11
"""A change of the objective by this share is only rounding."""
_LEAST_GAIN = 1e-9
"""An escape must beat an answer by this share of the objective's size."""
_FAR = 1e11
"""A failed solve that ends beyond this may have been following an escape."""
_MOST_SINGLE_RAYS = 30
_MOST_VARIABLES_FOR_ALL_SUBSETS = 3
_MOST_LARGEST = 4
_FENCE_FACTOR = 1e7
"""How many times further out than the starts an open end is closed."""
_FURTHEST_FENCE = 1e16
_ON_FENCE = 0.99


@dataclass
class Escape(Record):
    """Each instance's escape. `x` and `objective` are the last that could be computed on the way."""

    code: Array
    """0 where there is none. Otherwise it is 2j + 1 if the j-th variable rises, and 2j + 2 if it falls."""
    x: Array
    objective: Array


class OpenSolution(NamedTuple):
    """A solution, and each instance's code of `Escape`. Where that is above 0, the solution is only on the way."""

    solution: Solution
    escape_codes: Array


@dataclass
class _Rays(Record):
    """A ray for each instance, through `anchor + offset`. The arrays are [instance, variable]."""

    anchor: Array
    offset: Array
    moving: Array
    outward: bool

    def at(self, factor: Array | float) -> Array:
        """Return the points at which the moving variables' offsets are `factor` times as large."""
        return self.anchor + self.offset * np.where(self.moving, factor, 1)


def read_escape_code(code: int) -> tuple[int, bool]:
    """Return the variable that a code above 0 names, and whether it rises."""
    return (code - 1) // 2, code % 2 == 1


def solve_open(batch: Batch, starts: Array, owner: Array) -> OpenSolution:
    """Solve as `solve_whole` does, for problems that may have no optimum."""
    by_start = batch.take(owner)
    stepped = by_start.steps[:, : starts.shape[1]] > 0
    from_starts = find_escapes(by_start, np.where(stepped, np.round(starts), starts))
    usable = (from_starts.code == 0) & ~_pinned_without_value(by_start, starts)
    solution = solve_whole(batch, starts[usable], owner[usable])

    # Where the objective only creeps towards its limit, Ipopt stops on the way, with or without success.
    tried = np.flatnonzero(solution.status != Status.INFEASIBLE)
    ends = solution.x[tried]
    from_ends = find_escapes(batch.take(tried), ends)

    # Along constraints, it is Ipopt that shows the way out.
    largest_variable = np.abs(ends).max(axis=1, initial=0)
    too_large = np.where(solution.status[tried] == Status.FAILED, _FAR, DIVERGED)
    far_out = (from_ends.code == 0) & (largest_variable > too_large)
    if far_out.any():
        retried = tried[far_out]
        their_starts = usable & np.isin(owner, retried)
        owner_among_retried = np.searchsorted(retried, owner[their_starts])
        fenced, on_fence = _solve_fenced(batch.take(retried), starts[their_starts], owner_among_retried)
        solution.put(retried, fenced)
        from_ends.put(far_out, on_fence)
        short = np.flatnonzero(far_out)[(on_fence.code == 0) & (fenced.status == Status.SOLVED)]
        from_ends.put(short, find_escapes(batch.take(tried[short]), solution.x[tried[short]]))

    escapes = Escape.join([from_starts, from_ends])
    stopped_on_the_way = tried[from_ends.code > 0]
    return _with_escapes(solution, escapes, np.append(owner, tried), stopped_on_the_way)


def _with_escapes(solution: Solution, escapes: Escape, owner: Array, stopped_on_the_way: Array) -> OpenSolution:
    """Put each instance's best escape into `solution`, if it is better or the answer itself lies on an escape."""
    best = best_of(owner, np.where(escapes.code > 0, escapes.objective, np.inf))
    escapes = escapes.take(best)
    owner = owner[best]
    better = escapes.objective < solution.objective[owner] - _LEAST_GAIN * solution.size[owner]
    wins = (escapes.code > 0) & (better | np.isin(owner, stopped_on_the_way))
    as_solutions = Solution.at(escapes.x, escapes.objective, size=np.abs(escapes.objective))
    solution.put(owner[wins], as_solutions.take(wins))
    codes = np.zeros(len(solution), dtype=int)
    codes[owner[wins]] = escapes.code[wins]
    return OpenSolution(solution, codes)


def _pinned_without_value(batch: Batch, x: Array) -> Array:
    """Mark where the bounds leave a variable one value, at which there is no objective: T ≤ 0 for a cost with K / T."""
    lower, upper = batch.box
    pinned = (lower >= upper).any(axis=1)
    return pinned & ~np.isfinite(batch.rows(x)[:, 0])


def _solve_fenced(batch: Batch, starts: Array, owner: Array) -> tuple[Solution, Escape]:
    """Solve with every open end closed, far beyond the starts. An optimum on that fence is an escape."""
    largest_start = np.ones(len(batch))
    np.maximum.at(largest_start, owner, np.abs(starts).max(axis=1))
    fence = np.minimum(_FENCE_FACTOR * largest_start, _FURTHEST_FENCE)[:, None]
    lower, upper = batch.box
    anchor = anchors(lower, upper)

    fenced = batch.take(np.arange(len(batch)))
    fenced_lower, fenced_upper = fenced.box
    fenced_lower[:] = finite(lower, anchor - fence)
    fenced_upper[:] = finite(upper, anchor + fence)
    solution = solve_whole(fenced, starts, owner)

    on_fence = np.abs(solution.x - anchor) >= _ON_FENCE * fence
    rises = on_fence & np.isinf(upper) & (solution.x * upper > 0)
    falls = on_fence & np.isinf(lower) & (solution.x * lower > 0)
    by_code = np.stack([rises, falls], axis=2).reshape(len(batch), -1)  # [instance, code − 1]
    by_code &= (solution.status == Status.SOLVED)[:, None]
    codes = np.where(by_code.any(axis=1), by_code.argmax(axis=1) + 1, 0)
    return solution, Escape(codes, solution.x, solution.objective)


@np.errstate(all="ignore")
def find_escapes(batch: Batch, x: Array) -> Escape:
    """Probe from each point: out towards open ends, and in towards ends at which the objective has no value."""
    escapes = Escape(code=np.zeros(len(x), dtype=int), x=x.copy(), objective=np.full(len(x), np.inf))
    value_here = _objective_at(batch, x)
    for direction, outward in itertools.product(_directions(x), (True, False)):
        rays = _rays_from(batch, x, direction, outward)
        all_can_move = (rays.moving == direction).all(axis=1)
        undecided = all_can_move & (escapes.code == 0) & np.isfinite(value_here)
        if not undecided.any():
            continue
        trial_value = _objective_at(batch, rays.at(_OUTWARD_TRIAL if outward else _INWARD_TRIAL))
        worse = trial_value > value_here + _NOISE * np.abs(value_here)
        instances = np.flatnonzero(undecided & ~worse)
        if len(instances):
            followed = _follow(batch.take(instances), rays.take(instances))
            endless = followed.code > 0
            escapes.put(instances[endless], followed.take(endless))
    return escapes


def _directions(x: Array) -> Iterator[Array]:
    """Yield masks of the variables to move: each alone, and then several together.

    Of more than a few, only each point's largest go together. Of many, only the largest go alone.
    """
    width = x.shape[1]
    variables = np.arange(width)
    if width > _MOST_SINGLE_RAYS:
        magnitudes = np.abs(x).max(axis=0, initial=0)
        for variable in np.argsort(-magnitudes)[:_MOST_SINGLE_RAYS]:
            yield variables == variable
        yield np.ones(width, dtype=bool)
        return
    sizes = range(1, width + 1) if width <= _MOST_VARIABLES_FOR_ALL_SUBSETS else (1, width)
    for size in sizes:
        for subset in itertools.combinations(range(width), size):
            yield np.isin(variables, subset)
    if width > _MOST_VARIABLES_FOR_ALL_SUBSETS:
        ranks = np.argsort(-np.abs(x), axis=1).argsort(axis=1)
        yield from (ranks < count for count in range(2, min(width, _MOST_LARGEST + 1)))


def _rays_from(batch: Batch, x: Array, direction: Array, outward: bool) -> _Rays:
    """Return the rays through `x`, on which those variables of the `direction` move that have somewhere to go."""
    lower, upper = batch.box
    if outward:
        anchor = anchors(lower, upper)
        anchor = np.where(x == anchor, 0, anchor)
        offset = x - anchor
        end_ahead = np.where(offset > 0, upper, lower)
        can_move = np.isinf(end_ahead)
    else:
        lower_is_nearer = np.abs(x - lower) <= np.abs(upper - x)
        nearer_end = np.where(lower_is_nearer, lower, upper)
        can_move = np.isfinite(nearer_end)
        anchor = np.where(can_move, nearer_end, 0)
        offset = x - anchor
    return _Rays(anchor, offset, direction & can_move & (offset != 0), outward)


def _objective_along(batch: Batch, points: Array) -> Array:
    """Return the objective at `points` [stop, instance, variable], with +∞ where a row is broken: [stop, instance]."""
    rows = batch.rows(points)
    lower, upper = batch.band
    margin = FEASIBLE * np.abs(np.nan_to_num(rows))
    broken = (rows + margin < lower) | (rows - margin > upper)
    objective = np.where(batch.weights != 0, batch.weights * rows, 0).sum(axis=2)
    return np.where(broken.any(axis=2), np.inf, objective)


def _objective_at(batch: Batch, x: Array) -> Array:
    return _objective_along(batch, x[None])[0]


def _follow(batch: Batch, rays: _Rays) -> Escape:
    """Follow the rays as far as the objective has values and gets no worse. A code names the first moving variable."""
    factors = _OUTWARD_FACTORS if rays.outward else _INWARD_FACTORS
    points = np.clip(rays.at(factors[:, None, None]), *batch.box)  # [stop, instance, variable]
    values_behind, values = np.split(_objective_along(batch, points), [len(_BEHIND)])
    points = points[len(_BEHIND) :]

    instances = np.arange(len(batch))
    noise = _NOISE * np.abs(values)
    is_worse = np.diff(values, axis=0, prepend=np.inf) > np.roll(noise, 1, axis=0)
    reached = np.logical_and.accumulate(np.isfinite(values) & ~is_worse)
    last_stop = np.maximum(reached.sum(axis=0) - 1, 0)
    last_value = values[last_stop, instances]
    next_stop = np.minimum(last_stop + 1, len(values) - 1)
    turns_back = ~reached[-1] & np.isfinite(values[next_stop, instances])

    # A variable that makes no difference has not run away.
    better_ahead = last_value < values[0] - noise[0]
    worse_behind = finite(values_behind, -np.inf) > values[0] + 100 * noise[0]
    matters = better_ahead | worse_behind.any(axis=0)

    if rays.outward:
        # The values may stop because floating point overflows, but not because a row is broken.
        trace = batch.problem.rows.trace(points[next_stop, instances], batch.constants)
        overflows = trace.extreme & (values[next_stop, instances] != np.inf)
        has_no_end = reached[-1] | np.where(turns_back, trace.blurred, overflows)
    else:
        value_at_bound = _objective_at(batch, rays.anchor + rays.offset * ~rays.moving)
        undefined_at_bound = np.isnan(value_at_bound) | (value_at_bound == -np.inf)
        has_no_end = undefined_at_bound & ~turns_back & (reached[-1] | (values[-1] != np.inf))

    named_variable = rays.moving.argmax(axis=1)
    rises = (rays.offset[instances, named_variable] > 0) == rays.outward
    code = 2 * named_variable + np.where(rises, 1, 2)
    endless = reached[0] & matters & has_no_end
    return Escape(np.where(endless, code, 0), points[last_stop, instances], last_value)
