"""Starting points for a local solver: the valleys of a coarse scan.

A full grid would cost too much. So the first variable is swept, with the others set to their best at every stop; each
valley of that *profile* gives a start. So does each further valley along another variable through the best point.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..compile.point import Point
from ..compile.problem import Batch
from .ranking import BROKEN, Ranking

_MOST_VALLEYS = 3
"""Along one variable, for one instance."""
_INSTANCES_AT_ONCE = 400
_POINTS_AT_ONCE = 150_000
"""With a single variable, more instances are scanned at once, up to this many points."""
_NEAR_ROWS = 1.5 * BROKEN
"""The rank of a point that breaks its rows by about two thirds of their scale."""

# The compass search: its rounds, its first step in typical sizes, and what is left of a step that found nothing.
_COMPASS_ROUNDS = 7
_FIRST_STRIDE = 0.4
_STRIDE_SHRINKAGE = 0.35


class Starts(NamedTuple):
    """Points to start from, [start, variable], and the position of the instance that each belongs to."""

    x: Array
    owner: Array

    @classmethod
    def join(cls, parts: Iterable["Starts"]) -> "Starts":
        """Return the starts of several, one after the other."""
        points, owners = zip(*parts, strict=True)
        return cls(np.vstack(points), np.concatenate(owners))


class _Profile(NamedTuple):
    """A point for each stop of the first variable, [stop, instance, variable], and its rank, [stop, instance]."""

    x: Array
    ranks: Array


def scan(batch: Batch, guess: Array, axes: Sequence[Array], on_grid: Array | bool = False) -> Starts:
    """Return a start in each of the deepest valleys of each instance.

    `guess` is [instance, variable]. `axes[j]` holds the candidates for variable j: [candidate, instance].
    The starts are moved towards their valleys' bottoms, but for the instances whose starts may stay `on_grid`.
    """
    at_once = _INSTANCES_AT_ONCE
    if len(axes) == 1:
        at_once = max(at_once, _POINTS_AT_ONCE // len(axes[0]))
    part_count = math.ceil(len(batch) / at_once)
    parts = []
    for instances in np.array_split(np.arange(len(batch)), part_count):
        their_axes = [axis[:, instances] for axis in axes]
        starts = _scan_part(batch.take(instances), guess[instances], their_axes)
        parts.append(Starts(starts.x, instances[starts.owner]))
    return _closer(batch, Starts.join(parts), np.broadcast_to(on_grid, len(batch)))


def _scan_part(batch: Batch, guess: Array, axes: Sequence[Array]) -> Starts:
    """Scan instances that are few enough to be evaluated together."""
    grid = [np.sort(axis, axis=0) for axis in _inside_box(batch, axes)]
    x = np.clip(guess, *batch.box)
    ranking = Ranking(batch, x)
    profile = _profile(ranking, x, grid)
    _narrow_into_bands(profile, ranking, x, grid)
    return _starts_in_valleys(ranking, profile, grid)


def _closer(batch: Batch, starts: Starts, on_grid: Array) -> Starts:
    """Close in on the valleys and leave out the hopeless starts, but for the instances that stay `on_grid`."""
    x, owner = starts
    rough = np.flatnonzero(~on_grid[owner])
    worthwhile = np.ones(len(x), dtype=bool)
    if len(rough):
        by_start = batch.take(owner[rough])
        x[rough] = _close_in(by_start, x[rough])
        worthwhile[rough] = _is_worthwhile(by_start, x[rough], owner[rough])
    return Starts(x[worthwhile], owner[worthwhile])


def _inside_box(batch: Batch, axes: Sequence[Array]) -> list[Array]:
    lower, upper = batch.box
    return [np.clip(axis, lower[:, variable], upper[:, variable]) for variable, axis in enumerate(axes)]


def _profile(ranking: Ranking, x: Array, grid: list[Array]) -> _Profile:
    """Sweep the first variable, with the others set to their best at each stop, one after another."""
    points = np.repeat(x[None], len(grid[0]), axis=0)
    points[..., 0] = grid[0]
    others = range(len(grid) - 1, 0, -1)
    if not others:
        return _Profile(points, ranking(points))
    ranks_after = []
    for variable in others:
        points, candidate_ranks = ranking.along(points, variable, grid[variable])
        ranks_after.append(candidate_ranks.min(axis=0))
    ranks = ranks_after[-1]

    # A variable that was set while a row was broken only served that row. Once it holds, the variable is set again.
    mended_stops = (ranks_after[0] >= BROKEN) & (ranks < BROKEN)
    mended = np.flatnonzero(mended_stops.any(axis=0))
    if len(mended):
        their_ranking = Ranking(ranking.batch.take(mended), x[mended])
        for variable in others:
            move = their_ranking.along(points[:, mended], variable, grid[variable][:, mended])
            points[:, mended] = move.x
            ranks[:, mended] = move.ranks.min(axis=0)
    return _Profile(points, ranks)


def _narrow_into_bands(profile: _Profile, ranking: Ranking, x: Array, grid: list[Array]) -> None:
    """Refine the profile in place where a row has two bounds: their band is so narrow that most stops would miss it."""
    has_two_bounds = np.isfinite(ranking.upper - ranking.lower)
    banded = np.flatnonzero(has_two_bounds.any(axis=1))
    if not len(banded) or len(grid) == 1:
        return
    their_ranking = Ranking(ranking.batch.take(banded), x[banded])
    points = profile.x[:, banded]
    for variable in range(1, len(grid)):
        points = their_ranking.narrow(points, variable, grid[variable][:, banded])
    profile.x[:, banded] = points
    profile.ranks[:, banded] = their_ranking(points)


def _starts_in_valleys(ranking: Ranking, profile: _Profile, grid: list[Array]) -> Starts:
    """Return the valleys of the profile, and the further ones along each other variable through its best point."""
    instance_count = len(ranking.batch)
    stop, owner = valleys(profile.ranks, grid[0])
    parts = [Starts(profile.x[stop, owner], owner)]

    best = profile.x[profile.ranks.argmin(axis=0), np.arange(instance_count)]
    for variable in range(1, len(grid)):
        ranks = ranking.along(best, variable, grid[variable]).ranks
        stop, owner = valleys(ranks, grid[variable])
        # Each instance's deepest valley is that of the best point, which is a start already.
        stop = stop[instance_count:]
        owner = owner[instance_count:]
        x = best[owner]
        x[:, variable] = grid[variable][stop, owner]
        parts.append(Starts(x, owner))
    return Starts.join(parts)


def valleys(ranks: Array, positions: Array, most: int = _MOST_VALLEYS) -> tuple[Array, Array]:
    """Return the stop and the instance of the lowest local minima of `ranks` [stop, instance].

    First comes the deepest of each instance, which has one in any case. A position that is repeated counts once.
    """
    edge = np.full((1, ranks.shape[1]), np.inf)
    last_of_run = np.diff(positions, axis=0, append=edge) > 0
    right = np.vstack([ranks[1:], edge])
    left = np.vstack([edge, ranks[:-1]])
    for stop in range(1, len(ranks)):  # within a run of equal positions, the neighbour is the one before the run
        left[stop] = np.where(last_of_run[stop - 1], left[stop], left[stop - 1])
    is_valley = last_of_run & (ranks < left) & (ranks <= right)
    depth = np.where(is_valley, ranks, np.inf)
    deepest = np.argsort(depth, axis=0, kind="stable")[:most]
    wanted = np.isfinite(np.take_along_axis(depth, deepest, axis=0))
    wanted[0] = True
    _, owner = np.nonzero(wanted)
    return deepest[wanted], owner


def _close_in(batch: Batch, x: Array) -> Array:
    """Do a few rounds of compass search, so that Ipopt starts near the bottom of the valley."""
    ranking = Ranking(batch, x)
    lower, upper = batch.box
    strides = np.full(x.shape, _FIRST_STRIDE)
    for _ in range(_COMPASS_ROUNDS):
        typical = np.abs(batch.problem.scales(x, batch.constants)[:, 1:])
        for variable in range(x.shape[1]):
            here = x[:, variable]
            stride = strides[:, variable]
            step_up = stride * typical[:, variable]
            step_down = step_up / (1 + stride)  # by the same factor as up
            candidates = np.clip([here, here + step_up, here - step_down], lower[:, variable], upper[:, variable])
            x, ranks = ranking.along(x, variable, candidates)
            stayed = ranks.argmin(axis=0) == 0
            strides[:, variable] *= np.where(stayed, _STRIDE_SHRINKAGE, 1.0)
    return x


def _is_worthwhile(batch: Batch, x: Array, owner: Array) -> Array:
    """Mark all starts but those that break a row and are still far worse than a feasible one of the same instance."""
    point = Point(batch, x)
    feasible = (point.violation <= 0) & point.finite
    best_feasible = np.full(owner.max() + 1, np.inf)
    np.minimum.at(best_feasible, owner[feasible], point.objective[feasible])
    far_worse = point.objective > best_feasible[owner] + point.size
    return feasible | ~far_worse


def release(batch: Batch, x: Array, pinned: int, axes: Sequence[Array]) -> tuple[Array, Array]:
    """Let go of the `pinned` variable, which kept the points outside their rows.

    Return the moved points, and a mask of those that have come near their rows.
    """
    ranking = Ranking(batch, x)
    grid = _inside_box(batch, axes)
    for variable in [pinned, *range(len(axes)), pinned]:
        candidates = np.vstack([x[:, variable], grid[variable]])
        x = ranking.along(x, variable, candidates).x
        if variable == pinned:
            x = ranking.narrow(x[None], variable, grid[variable])[0]
    return x, ranking(x) < _NEAR_ROWS
