"""Search along a Newton step for a better point, where the step as it stands is not to be trusted.

Several multiples of the step are tried at once, on two *paths*. One is straight. The other moves positive variables by
equal factors, which follows a power law over many powers of ten. Trial points are [path, share, instance, variable].
"""

import numpy as np

from ...arrays import Array
from ..compile.point import Point
from ..compile.problem import Batch
from .newton_step import Step

_SHARES = 2.0 ** np.array([-8, -5, -3, -2, -1, 0, 1.5, 3, 5])[:, None, None]
"""The multiples of the step that are tried."""
_STRAIGHT = 0
_BY_FACTORS = 1
_CORRECTIONS = 3
_TOLERATED_VIOLATION = 0.5
"""In rows' scales. Further outside a row, the objective may gain more than any price of ours takes away."""
_LEAST_NORM = 1e-300
_LEAST_SINGULAR_VALUE = 1e-9
"""As a share of the largest. Rows that are more nearly parallel than this count as one."""


def merit(batch: Batch, rows: Array, prices: Array) -> Array:
    """Return the objective plus the `prices` of how far the `rows` [..., instance, row] lie outside their bounds."""
    lower, upper = batch.band
    outside = np.maximum(np.maximum(lower - rows, rows - upper), 0)
    return (batch.weights * rows + prices * outside).sum(axis=-1)


def search_along(point: Point, step: Step, prices: Array, to_beat: Array) -> Array:
    """Return the bottom of the first valley along a step, or the point itself if no merit is below `to_beat`."""
    x = point.x
    trials = _trial_points(point, step)
    rows = _rows_at(point.batch, trials)
    near_rows = point.excess(rows).max(axis=-1) <= np.maximum(point.violation, _TOLERATED_VIOLATION)
    merits = merit(point.batch, rows, prices)  # [path, share, instance]
    merits = np.where(near_rows & (merits < to_beat), merits, np.inf)

    rising = merits > np.minimum.accumulate(merits, axis=1)
    past_first_valley = np.logical_or.accumulate(rising, axis=1)
    merits = np.where(past_first_valley, np.inf, merits).reshape(-1, len(x))

    instances = np.arange(len(x))
    best = merits.argmin(axis=0)
    best_points = trials.reshape(-1, *x.shape)[best, instances]
    improved = merits[best, instances, None] < np.inf
    return np.where(improved, best_points, x)


def _trial_points(point: Point, step: Step) -> Array:
    """Return the points to try along both paths, inside the box and near the rows that hold the step."""
    changes = _SHARES * step.change
    origins = np.array([point.x, point.x])
    trials = np.clip(_moved(origins, changes, changes / point.x), *point.batch.box)
    held_by_rows = np.flatnonzero(step.row_multipliers.any(axis=1) & ~step.contradictory)
    if len(held_by_rows):
        unbent = trials[:, :, held_by_rows]
        trials[:, :, held_by_rows] = _bend_onto_rows(point.take(held_by_rows), unbent, step.take(held_by_rows))
    return trials


def _moved(origins: Array, changes: Array, log_factors: Array) -> Array:
    """Move the points of each path: by `changes`, but the positive variables of the second by factors."""
    straight = origins[_STRAIGHT] + changes
    x = origins[_BY_FACTORS]
    by_factors = np.where(x > 0, x * np.exp(log_factors), x + changes)
    return np.array([straight, by_factors])


def _rows_at(batch: Batch, trials: Array) -> Array:
    """Return the rows at the trial points: [path, share, instance, row]."""
    paths, shares, instances, width = trials.shape
    rows = batch.rows(trials.reshape(paths * shares, instances, width))
    return rows.reshape(paths, shares, instances, -1)


def _bend_onto_rows(point: Point, trials: Array, step: Step) -> Array:
    """Bend the paths, so that they follow the rows that hold the step: a second-order correction."""
    batch = point.batch
    held = step.row_multipliers != 0
    inverse = _inverse_of_held_rows(step, held)
    for _ in range(_CORRECTIONS):
        rows = _rows_at(batch, trials)
        wanted = np.clip(rows, *batch.band)
        missed = wanted - rows
        ratio = wanted[_BY_FACTORS] / rows[_BY_FACTORS]
        missed[_BY_FACTORS] = np.where(ratio > 0, point.rows * np.log(ratio), missed[_BY_FACTORS])
        changes = np.einsum("nir,pknr->pkni", inverse, np.where(held, missed, 0))
        corrected = _moved(trials, changes[_STRAIGHT], changes[_BY_FACTORS] / point.x)
        trials = np.clip(corrected, *batch.box)
    return trials


def _inverse_of_held_rows(step: Step, held: Array) -> Array:
    """Return the least change of the free variables that moves each `held` row by 1: [instance, variable, row]."""
    free = (step.bound_multipliers == 0) | (np.abs(step.change) > 0)
    free_units = (step.unit * free)[:, None]
    slopes = np.nan_to_num(step.jacobian * held[..., None] * free_units)
    norms = np.sqrt((slopes**2).sum(axis=2, keepdims=True))
    norms = np.maximum(norms, _LEAST_NORM)
    scaled_inverse = np.linalg.pinv(np.nan_to_num(slopes / norms), _LEAST_SINGULAR_VALUE)
    return scaled_inverse * step.unit[..., None] / norms.transpose(0, 2, 1)
