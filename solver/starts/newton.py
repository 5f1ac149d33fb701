"""Starts that are nearly the answer: Newton steps on all instances at once, each with its own step length.

Ipopt gives a whole batch one step length, and factorises a sparse matrix for it. With few variables, dense arithmetic
across the instances is far cheaper. Nothing here is trusted: Ipopt solves from these points, and its answers are
checked.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record
from ..compile.point import Point
from ..compile.problem import Problem
from .line_search import merit, search_along
from .newton_step import Step, newton_step

_MOST_VARIABLES = 6
_MOST_ROWS = 20
_MOST_STEPS = 30
_QUICK_STEPS = 5
"""An instance that needs more steps than this is slow, and has even its short steps searched."""
_MOST_CONTRADICTIONS = 5
"""An instance is given up once its linearised bounds have contradicted each other so often."""

# Lengths of steps, as shares of a variable's typical size.
_ARRIVED = 2e-6
"""After a step this short, the error is about its square."""
_WORTH_SEARCHING = 50 * _ARRIVED
_TRUSTED = 1e-2
"""A step up to this length is taken unseen."""
_LONGEST = 0.7
"""No step is first tried beyond this length."""

# A variable creeps if it grows by this share of itself, and by more than noise in its own unit.
_CREEPING_GROWTH = 0.05
_NOISE = 1e-9


@dataclass
class Estimate(Record):
    """A strict local minimum for each instance that has `arrived`."""

    x: Array
    """[instance, variable]"""
    multipliers: Array
    """[instance, row]"""
    curvature: Array
    """[instance, variable]: the Hessian's diagonal."""
    arrived: Array


def suits(problem: Problem) -> bool:
    """Tell whether a problem is small enough for dense arithmetic."""
    return 0 < problem.width <= _MOST_VARIABLES and problem.height <= _MOST_ROWS


@np.errstate(all="ignore")
def approach(start: Point) -> Estimate:
    """Go downhill from each instance's point. An instance that gives any trouble is left where it was."""
    batch = start.batch
    estimate = Estimate(
        x=start.x.copy(),
        multipliers=np.zeros_like(batch.weights),
        curvature=np.zeros_like(start.x),
        arrived=np.zeros(len(batch), dtype=bool),
    )
    lower, upper = batch.band
    bounded_rows = np.flatnonzero((np.isfinite(lower) | np.isfinite(upper)).any(axis=0))
    contradictions = np.zeros(len(batch), dtype=int)

    # These, and `batch`, shrink to the instances that are still on their way.
    instances = np.arange(len(batch))
    point = start
    bound_multipliers = np.zeros_like(start.x)
    row_multipliers = np.zeros_like(batch.weights)
    for steps_taken in range(_MOST_STEPS):
        step = newton_step(point, bound_multipliers, row_multipliers, bounded_rows)
        length = _length(point, step)
        x = _advance(point, step, length, slow=steps_taken >= _QUICK_STEPS)

        finite = point.finite & np.isfinite(length)
        arrived = finite & step.convex & (length < _ARRIVED)
        if arrived.any():
            latest = Estimate(x, step.row_multipliers, step.curvature, arrived)
            estimate.put(instances[arrived], latest.take(arrived))

        # A step that found no better point may still have found which rows hold.
        moved = (x != point.x).any(axis=1)
        other_rows_hold = (np.sign(step.row_multipliers) != np.sign(row_multipliers)).any(axis=1)
        progressed = moved | (other_rows_hold & ~step.contradictory)
        contradictions[instances] += step.contradictory
        going_on = finite & ~arrived & progressed & (contradictions[instances] < _MOST_CONTRADICTIONS)
        if not going_on.any():
            break
        if not going_on.all():
            batch = batch.take(going_on)
            instances = instances[going_on]
        trust = step.trust[:, None]
        bound_multipliers = _select(step.bound_multipliers * trust, going_on)
        row_multipliers = _select(step.row_multipliers * trust, going_on)
        point = Point(batch, _select(x, going_on))
    return estimate


def _length(point: Point, step: Step) -> Array:
    """Return each step's length in typical sizes. One that multiplies a tiny variable is not short, however small."""
    lengths = np.abs(step.change) / point.typical
    grows = (point.x > 0) & (step.change > _CREEPING_GROWTH * point.x)
    creeping = grows & (step.change > _NOISE * step.unit)
    lengths = np.where(creeping, np.maximum(lengths, 2 * _TRUSTED), lengths)
    return lengths.max(axis=1)


def _advance(point: Point, step: Step, length: Array, slow: bool) -> Array:
    """Return the next points, and cut `step.change` down to the longest that is allowed.

    A long step must pay, with a broken row priced at twice its multiplier; or else a better point is sought along it.
    """
    batch = point.batch
    lower, upper = batch.box
    share = np.minimum(1, _LONGEST / length)[:, None]
    step.change = share * step.change
    x = np.minimum(np.maximum(point.x + step.change, lower), upper)
    # A whole step ends exactly on the bounds that hold it.
    pressure = step.bound_multipliers * (share == 1)
    x = np.where(pressure < 0, lower, x)
    x = np.where(pressure > 0, upper, x)

    troubled = ~step.convex | slow
    doubted = (length > _TRUSTED) | (troubled & (length >= _WORTH_SEARCHING))
    if not doubted.any():
        return x

    default_prices = point.size[:, None] / point.row_scale
    prices = np.where(step.row_multipliers != 0, 2 * np.abs(step.row_multipliers), default_prices)
    merit_before = merit(batch, point.rows, prices)
    merit_after = merit(batch, batch.rows(x), prices)
    pays = (merit_after <= merit_before) | ((length <= _TRUSTED) & step.convex)
    searched = np.flatnonzero(doubted & (~pays | troubled | (length > _LONGEST)))
    if len(searched):
        to_beat = np.fmin(merit_before, merit_after)[searched]
        best = search_along(point.take(searched), step.take(searched), prices[searched], to_beat)
        none_better = (best == point.x[searched]).all(axis=1)
        keeps_step = none_better & pays[searched]
        x[searched[~keeps_step]] = best[~keeps_step]
    return x


def _select(table: Array, mask: Array) -> Array:
    """Return the marked rows of a table, stored column by column."""
    return table.T.compress(mask, axis=1).T
