"""Starts for a problem of which nothing is known: neither where its optimum lies, nor at what scale."""

import numpy as np

from ...arrays import Array
from ..compile.point import Point
from ..compile.problem import Batch
from .scan import Ranking, scan

_OFFSETS = np.append(0, np.geomspace(1e-12, 1e12, 25))[:, None]
_BOTH_WAYS = np.concatenate([-np.geomspace(1e10, 1e-6, 12), [0], np.geomspace(1e-6, 1e12, 13)])[:, None]
_SHARES = np.concatenate([np.geomspace(1e-12, 1e-2, 11), np.linspace(0, 1, 11), 1 - np.geomspace(1e-2, 1e-8, 4)])[
    :, None
]
_LONG_PROGRAM = 1500


def anchors(lower: Array, upper: Array) -> Array:
    """The end from which a variable's size is counted."""
    return np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0))


def middle(lower: Array, upper: Array) -> Array:
    """Where to begin for want of anything better: halfway, or 1 from the only end."""
    one_sided = anchors(lower, upper) + np.where(np.isfinite(upper), -1, 1)
    return np.where(np.isfinite(upper - lower), (lower + upper) / 2, one_sided)


def whole_range(lower: Array, upper: Array) -> Array:
    """Candidates for one variable at every power of ten, a column for each instance."""
    one_sided = np.where(np.isfinite(lower), lower + _OFFSETS, upper - _OFFSETS)
    unclosed = np.where(np.isfinite(lower) | np.isfinite(upper), one_sided, _BOTH_WAYS)
    return np.where(np.isfinite(upper - lower), lower + _SHARES * (upper - lower), unclosed)


def _around(x: Array, lower: Array, upper: Array, count: int) -> Array:
    """Candidates within a factor of 64, counted from the anchor."""
    anchor = anchors(lower, upper)
    offset = np.where(x != anchor, x - anchor, np.where(np.isfinite(lower), 0.05, -0.05) * np.abs(x))
    return anchor + np.geomspace(1 / 64, 64, count)[:, None] * offset


def _find_scale(batch: Batch, x: Array) -> Array:
    """Move each variable in turn to its best power of ten, and all the open-ended ones together."""
    ranking, (lower, upper) = Ranking(batch, x), batch.box
    anchor, is_open = anchors(lower, upper), np.isinf(upper - lower)
    for _ in range(1 if x.shape[1] == 1 else 3):
        if x.shape[1] > 1:
            trial = np.where(is_open, anchor + (x - anchor) * np.append(1, _OFFSETS[4:-3])[:, None, None], x)
            x = np.take_along_axis(trial, ranking(trial).argmin(axis=0)[None, :, None], axis=0)[0]
        for j in range(x.shape[1]):
            # Nearest first, so that a variable which makes no difference stays where it is.
            x = ranking.along(x, j, np.vstack([x[:, j], whole_range(lower[:, j], upper[:, j])]))[0]
            if x.shape[1] > 1:
                near = np.clip(_around(x[:, j], lower[:, j], upper[:, j], 13)[3:-3], lower[:, j], upper[:, j])
                x = ranking.along(x, j, np.vstack([x[:, j], near]))[0]
    return x


def _axis(x: Array, lower: Array, upper: Array, count: int, stride: int) -> Array:
    parts = [x, _around(x, lower, upper, count), whole_range(lower, upper)[::stride]]
    if (closed := np.isfinite(upper - lower)).any():
        parts.append(np.where(closed, np.linspace(lower, upper, count), x))
    return np.vstack(parts)


def step_inside(batch: Batch, x: Array) -> Array:
    """Move the points that rest on a bound where a value or a slope is not finite, such as √x at 0, a little inside."""
    (lower, upper), original = batch.box, x
    for share in (1e-8, 1e-4, 1e-1):
        if not (stuck := ~Point(batch, x).finite).any():
            break
        step = share * np.minimum(
            upper - lower, np.where(x != 0, np.abs(x), np.maximum(np.abs(x).max(axis=1), 1)[:, None])
        )
        x = np.where(stuck[:, None], np.clip(x, lower + step, upper - step), x)
    return np.where(np.isfinite(batch.rows(x)[:, :1]), x, original)


@np.errstate(all="ignore")
def explore(batch: Batch, guess: Array) -> tuple[Array, Array]:
    """Starts, and the instance that each belongs to. `guess` may be NaN."""
    lower, upper = batch.box
    x = _find_scale(batch, np.clip(np.where(np.isfinite(guess), guess, middle(lower, upper)), lower, upper))
    sparse = batch.problem.rows.length > _LONG_PROGRAM and x.shape[1] > 1
    axes = [_axis(x[:, 0], lower[:, 0], upper[:, 0], *((13, 3) if sparse else (25, 1)))]
    axes += [_axis(x[:, j], lower[:, j], upper[:, j], *((5, 9) if sparse else (9, 4))) for j in range(1, x.shape[1])]
    starts, owner = scan(batch, x, axes)
    return step_inside(batch.take(owner), starts), owner
