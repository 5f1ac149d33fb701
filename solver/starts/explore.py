"""Starts for a problem of which nothing is known: neither where its optimum lies, nor at what scale.

Each variable is first moved to its best power of ten. A grid that is dense around that point, and thin over the whole
range, is then scanned. A second search comes up from the lower ends.
Candidates for one variable are [candidate, instance].
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..compile.point import Point
from ..compile.problem import Batch
from .ranking import BROKEN, Ranking
from .scan import Starts, scan

# Candidates over a whole range. With one end they are distances from it, with none values, and with two shares.
_DISTANCES = np.append(0, np.geomspace(1e-12, 1e12, 25))[:, None]
_VALUES = np.concatenate([-np.geomspace(1e10, 1e-6, 12), [0], np.geomspace(1e-6, 1e12, 13)])[:, None]
_SHARES_NEAR_LOWER = np.geomspace(1e-12, 1e-2, 11)
_SHARES_NEAR_UPPER = 1 - np.geomspace(1e-2, 1e-8, 4)
_SHARES = np.concatenate([_SHARES_NEAR_LOWER, np.linspace(0, 1, 11), _SHARES_NEAR_UPPER])[:, None]
_COMMON_FACTORS = np.append(1, _DISTANCES[4:-3])[:, None, None]
"""For all open-ended variables together: 1, and the powers of ten from 1e-9 to 1e9."""

_NEARBY = 64
"""Candidates around a point lie within this factor of it."""
_OFF_ANCHOR = 0.05
"""The share of its size by which a variable that rests on its anchor is taken to lie inside."""
_SCALE_ROUNDS = 3
_NEXT_TO_END = 1e-6
_CLOSING_IN = (10, 1.4)
"""The search from below looks within these factors of its point, one after the other."""
_INWARD_SHARES = (1e-8, 1e-4, 1e-1)
"""The steps away from a bound that are tried in turn, as shares of the variable's size."""
_LONG_PROGRAM = 1500
"""Rows that take more operations than this get a thinner grid."""


class _Density(NamedTuple):
    """How many candidates lie around the point, and the stride with which those of the whole range are thinned."""

    nearby: int
    stride: int


def anchors(lower: Array, upper: Array) -> Array:
    """Return the end from which a variable's size is counted: the lower, or else the upper, or else 0."""
    upper_or_zero = np.where(np.isfinite(upper), upper, 0)
    return np.where(np.isfinite(lower), lower, upper_or_zero)


def middle(lower: Array, upper: Array) -> Array:
    """Return where to begin for want of anything better: halfway, or 1 from the only end."""
    inward = np.where(np.isfinite(upper), -1, 1)
    one_sided = anchors(lower, upper) + inward
    return np.where(np.isfinite(upper - lower), (lower + upper) / 2, one_sided)


def whole_range(lower: Array, upper: Array) -> Array:
    """Return candidates for one variable at every power of ten: [candidate, instance]."""
    between_ends = lower + _SHARES * (upper - lower)
    from_one_end = np.where(np.isfinite(lower), lower + _DISTANCES, upper - _DISTANCES)
    has_an_end = np.isfinite(lower) | np.isfinite(upper)
    open_ended = np.where(has_an_end, from_one_end, _VALUES)
    return np.where(np.isfinite(upper - lower), between_ends, open_ended)


@np.errstate(all="ignore")
def explore(batch: Batch, guess: Array) -> Starts:
    """Return starts for each instance. Its `guess` [instance, variable] may be NaN."""
    lower, upper = batch.box
    x = np.where(np.isfinite(guess), guess, middle(lower, upper))
    x = _find_scale(batch, np.clip(x, lower, upper))

    width = x.shape[1]
    if batch.problem.rows.length > _LONG_PROGRAM and width > 1:
        first_density = _Density(nearby=13, stride=3)
        other_density = _Density(nearby=5, stride=9)
    else:
        first_density = _Density(nearby=25, stride=1)
        other_density = _Density(nearby=9, stride=4)
    axes = []
    for variable in range(width):
        density = first_density if variable == 0 else other_density
        axes.append(_axis(x[:, variable], lower[:, variable], upper[:, variable], density))

    starts = scan(batch, x, axes)
    if width > 1:
        starts = Starts.join([starts, _from_below(batch, x, starts)])
    return Starts(step_inside(batch.take(starts.owner), starts.x), starts.owner)


def step_inside(batch: Batch, x: Array) -> Array:
    """Move the points that rest on a bound where a value or a slope is not finite, such as √x at 0, a little inside."""
    lower, upper = batch.box
    original = x
    for share in _INWARD_SHARES:
        stuck = ~Point(batch, x).finite
        if not stuck.any():
            break
        largest = np.maximum(np.abs(x).max(axis=1), 1)[:, None]
        sizes = np.where(x != 0, np.abs(x), largest)
        step = share * np.minimum(upper - lower, sizes)
        inside = np.clip(x, lower + step, upper - step)
        x = np.where(stuck[:, None], inside, x)
    has_objective = np.isfinite(batch.rows(x)[:, :1])
    return np.where(has_objective, x, original)


def _find_scale(batch: Batch, x: Array) -> Array:
    """Move each variable in turn to its best power of ten, and all the open-ended ones together."""
    ranking = Ranking(batch, x)
    width = x.shape[1]
    several = width > 1
    for _ in range(_SCALE_ROUNDS if several else 1):
        if several:
            x = _scale_together(ranking, x)
        for variable in range(width):
            lower, upper = (side[:, variable] for side in batch.box)
            x = _move_if_better(ranking, x, variable, whole_range(lower, upper))
            if several:
                within_factor_8 = _around(x[:, variable], lower, upper, 13)[3:-3]
                x = _move_if_better(ranking, x, variable, np.clip(within_factor_8, lower, upper))
    return x


def _from_below(batch: Batch, x: Array, known: Starts) -> Starts:
    """Move each variable in turn from next to its lower end, and return the points that beat the `known` starts.

    Never ordering, at a price that nobody pays, loses nearly nothing. That wide plain beats most points of a coarse
    grid, and no move of one variable leaves it. From below, price and cycle reach their optimum before the plain.
    """
    ranking = Ranking(batch, x)
    lower, upper = batch.box
    x = np.where(np.isfinite(lower), lower + _NEXT_TO_END * np.minimum(upper - lower, 1), x)
    for _ in range(_SCALE_ROUNDS):
        for variable, (low, high) in enumerate(zip(lower.T, upper.T, strict=True)):
            x = _move_if_better(ranking, x, variable, whole_range(low, high))
            for reach in _CLOSING_IN:
                x = _move_if_better(ranking, x, variable, _around(x[:, variable], low, high, 12, reach).clip(low, high))
    best_known = np.full(len(batch), np.inf)
    np.minimum.at(best_known, known.owner, Ranking(batch.take(known.owner), known.x)(known.x))
    better = np.flatnonzero(ranking(x) < np.minimum(best_known, BROKEN))
    return Starts(x[better], better)


def _scale_together(ranking: Ranking, x: Array) -> Array:
    """Multiply all open-ended variables, counted from their anchors, by the best common power of ten."""
    lower, upper = ranking.batch.box
    anchor = anchors(lower, upper)
    scaled = anchor + (x - anchor) * _COMMON_FACTORS
    trials = np.where(np.isinf(upper - lower), scaled, x)  # [factor, instance, variable]
    best = ranking(trials).argmin(axis=0)
    return np.take_along_axis(trials, best[None, :, None], axis=0)[0]


def _move_if_better(ranking: Ranking, x: Array, variable: int, candidates: Array) -> Array:
    """Move a variable to its best candidate. Its own value comes first, so that it stays if it makes no difference."""
    return ranking.along(x, variable, np.vstack([x[:, variable], candidates])).x


def _around(x: Array, lower: Array, upper: Array, count: int, reach: float = _NEARBY) -> Array:
    """Return candidates for one variable at equal factors on either side of `x`, counted from the anchor."""
    anchor = anchors(lower, upper)
    inward = np.where(np.isfinite(lower), _OFF_ANCHOR, -_OFF_ANCHOR)
    offset = np.where(x != anchor, x - anchor, inward * np.abs(x))
    factors = np.geomspace(1 / reach, reach, count)[:, None]
    return anchor + factors * offset


def _axis(x: Array, lower: Array, upper: Array, density: _Density) -> Array:
    """Return one variable's candidates for the scan: around `x`, over the whole range, and evenly between two ends."""
    parts = [x, _around(x, lower, upper, density.nearby), whole_range(lower, upper)[:: density.stride]]
    has_two_ends = np.isfinite(upper - lower)
    if has_two_ends.any():
        evenly = np.linspace(lower, upper, density.nearby)
        parts.append(np.where(has_two_ends, evenly, x))
    return np.vstack(parts)
