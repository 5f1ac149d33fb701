"""Starts that are nearly the answer: Newton steps on all instances at once, each with its own step length.

Ipopt gives a whole batch one step length, and factorises a sparse matrix for it. With few variables, dense arithmetic
across the instances is far cheaper. Nothing here is trusted: Ipopt solves from these points, and its answers are checked.
Within this file, the last axis of an array runs over the instances.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Record
from .point import Point
from .problem import Batch, Problem

_MOST_VARIABLES, _MOST_ROWS = 6, 20
_STEPS, _SWITCHES, _CUTS = 14, 12, 5
_STIFFNESS = 1e8
"""Of the springs that stand in for the rows' bounds. With the last step's multipliers, what they give vanishes in the end."""
_ARRIVED = 2e-6
"""After a step of this share of a variable's typical size, the error is about its square."""
_TRUSTED, _FIRST_RADIUS = 1e-2, 0.7


@dataclass
class Estimate(Record):
    """Where an instance has `arrived`, a strict local minimum with the rows' multipliers and the Hessian's diagonal."""

    x: Array
    multipliers: Array
    curvature: Array
    arrived: Array


@dataclass
class _Quadratic:
    """Minimise slope · d + d · curve · d / 2, with d and then sides · d between `low` and `high`."""

    slope: Array
    curve: Array
    sides: Array
    low: Array
    high: Array

    def take(self, which: Array) -> "_Quadratic":
        return _Quadratic(*(each[..., which] for each in vars(self).values()))


def suits(problem: Problem) -> bool:
    return 0 < problem.width <= _MOST_VARIABLES and problem.height <= _MOST_ROWS


def _eliminate(matrix: Array, right: Array) -> tuple[Array, Array]:
    """Solve symmetric systems, with each pivot made positive so that the step goes downhill; and where all were."""
    table, convex = np.concatenate([matrix, right[:, None]], axis=1), np.ones(right.shape[1], dtype=bool)
    for j in range(len(right)):
        least = 1e-15 * np.abs(matrix[j, j]) + 1e-30
        convex &= table[j, j] > least
        row = table[j] / np.maximum(np.abs(table[j, j]), least)
        table -= table[:, j, None] * row
        table[j] = row
    return table[:, -1], convex


def _solve_held(model: _Quadratic, guess: Array, held: Array) -> tuple[Array, Array, Array]:
    """The step if these bounds hold, the variables' multipliers, and where the step is a strict minimum."""
    width, on = len(model.slope), held != 0
    end = np.where(on, np.where(held > 0, model.high, model.low), 0)
    matrix, right = model.curve, -model.slope
    if on[width:].any():
        pulling = model.sides * on[width:, None]
        matrix = matrix + _STIFFNESS * np.einsum("cin,cjn->ijn", pulling, pulling)
        right = right + np.einsum("cin,cn->in", pulling, _STIFFNESS * end[width:] - guess[width:])
    free, end = ~on[:width], end[:width]
    step, convex = _eliminate(
        np.where(free & free[:, None], matrix, np.eye(width)[..., None]),
        np.where(free, right - (matrix * end).sum(axis=1), end),
    )
    return step, np.where(free, 0, right - (matrix * step).sum(axis=1)), convex


def _minimise(model: _Quadratic, guess: Array, held: Array, switches: int = 0) -> tuple[Array, Array, Array]:
    """The step, the multipliers, and where it is a strict minimum. `held` is 1 at `high`, and −1 at `low`."""
    width = len(model.slope)
    step, pushed, convex = _solve_held(model, guess, held)
    moved = np.concatenate([step, np.einsum("cin,in->cn", model.sides, step)])
    guessed = np.concatenate([pushed, guess[width:]])
    multipliers = np.maximum(guessed + _STIFFNESS * (moved - model.high), 0)
    multipliers += np.minimum(guessed + _STIFFNESS * (moved - model.low), 0)
    wanted = np.sign(multipliers)
    wanted = np.where(model.low == model.high, held, np.where(wanted == -held, 0, wanted))
    changed = wanted != held
    if len(again := np.flatnonzero(changed.any(axis=0))):
        convex[again] = False
        if switches > 1:  # changing several at once can go round in circles
            wanted = np.where(changed.cumsum(axis=0) == 1, wanted, held)
        if switches < _SWITCHES:
            found = _minimise(model.take(again), guess[:, again], wanted[:, again], switches + 1)
            step[:, again], multipliers[:, again], convex[again] = found
    return step, multipliers, convex


@dataclass
class _Step:
    """`multipliers` are those of all columns. A step is `torn` where the linearised bounds contradict each other."""

    change: Array
    multipliers: Array
    curvature: Array
    convex: Array
    torn: Array


def _derivatives(point: Point, multipliers: Array) -> tuple[Array, Array]:
    """The rows' slopes and the Lagrangian's Hessian, both dense, without the variables that cannot move."""
    batch, problem, width = point.batch, point.batch.problem, point.batch.problem.width
    slopes, curve = np.zeros((problem.height, width, len(batch))), np.zeros((width, width, len(batch)))
    slopes[problem.slope_row, problem.slope_variable] = point.slopes.T
    curves = problem.curves(point.x, batch.constants, batch.weights + multipliers[width:].T).T
    curve[problem.curve_first, problem.curve_second] = curve[problem.curve_second, problem.curve_first] = curves
    free = (batch.box[0] < batch.box[1]).T
    if not free.all():
        slopes, curve = np.where(free, slopes, 0), np.where(free & free[:, None], curve, 0)
    return slopes, curve


def _step(point: Point, multipliers: Array, bounded: Array) -> _Step:
    """Scaled so that the objective's size, each variable's stiffness and each side's slope are near 1."""
    batch, width = point.batch, point.batch.problem.width
    slopes, curve = _derivatives(point, multipliers)
    curvature, typical = curve[np.arange(width), np.arange(width)], point.typical.T
    unit = typical / np.sqrt(np.maximum(np.abs(curvature) * typical**2 / point.size, 1))
    sides = slopes[bounded[width:] - width] * unit
    length = np.sqrt((sides**2).sum(axis=1))
    length = np.concatenate([unit, np.where(length > 0, length, 1)])
    values = np.concatenate([point.x.T, point.rows.T])[bounded]
    model = _Quadratic(
        slope=np.einsum("rin,nr->in", slopes, batch.weights) * unit / point.size,
        curve=curve * unit * unit[:, None] / point.size,
        sides=sides / length[width:, None],
        low=(batch.lower.T[bounded] - values) / length,
        high=(batch.upper.T[bounded] - values) / length,
    )
    guess = multipliers[bounded] * length / point.size
    held = np.where(guess != 0, np.sign(guess), np.where(model.low >= 0, -1.0, 1.0 * (model.high <= 0)))
    step, found, convex = _minimise(model, guess, held)
    torn = ~(np.abs(found[width:]).max(axis=0, initial=0) < 1e4 * (1 + np.abs(model.slope).max(axis=0)))
    multipliers = np.zeros_like(multipliers)
    multipliers[bounded] = found * point.size / length
    return _Step(step * unit, multipliers, curvature, convex & ~torn, torn)


def _merit(batch: Batch, rows: Array, prices: Array) -> Array:
    lower, upper = batch.band
    return (batch.weights * rows + prices * np.maximum(np.maximum(lower - rows, rows - upper), 0)).sum(axis=1)


def _advance(point: Point, step: _Step, share: Array, doubted: Array) -> tuple[Array, Array]:
    """The points after a share of the step, and how often it was cut until it paid.

    Only `doubted` steps are judged. A broken row counts at twice its multiplier.
    """
    batch, width = point.batch, point.batch.problem.width
    lower, upper = batch.box
    pushed, x = step.multipliers[:width].T * (share[:, None] == 1), point.x + share[:, None] * step.change.T
    x = np.where(pushed > 0, upper, np.where(pushed < 0, lower, np.minimum(np.maximum(x, lower), upper)))
    prices, cuts = 2 * np.abs(step.multipliers[width:].T), np.zeros(len(x), dtype=int)
    which = np.flatnonzero(doubted)
    merit = _merit(batch, point.rows, prices) + 1e-14 * np.abs(point.objective)
    for _ in range(_CUTS):
        if not len(which):
            break
        part = batch if len(which) == len(batch) else batch.take(which)
        which = which[~(_merit(part, part.rows(x[which]), prices[which]) <= merit[which])]
        x[which] = point.x[which] + 0.3 * (x[which] - point.x[which])
        cuts[which] += 1
    return x, cuts


@np.errstate(all="ignore")
def approach(start: Point) -> Estimate:
    """Go downhill from each instance's point. An instance that gives any trouble is left where it was."""
    batch, width, point = start.batch, start.batch.problem.width, start
    found = Estimate(start.x.copy(), np.zeros_like(batch.weights), np.zeros_like(start.x), np.zeros(len(batch), bool))
    limited = (np.isfinite(batch.lower) | np.isfinite(batch.upper)).any(axis=0)
    bounded = np.flatnonzero(limited | (np.arange(len(limited)) < width))
    which, multipliers = np.arange(len(batch)), np.zeros(batch.lower.T.shape)
    radius = np.full(len(batch), _FIRST_RADIUS)
    for _ in range(_STEPS):
        step = _step(point, multipliers, bounded)
        reach = (np.abs(step.change) / point.typical.T).max(axis=0)
        sound, short = point.finite & np.isfinite(reach), reach < _ARRIVED
        doubted = sound & ~short & ((reach > _TRUSTED) | ~step.convex)
        x, cuts = _advance(point, step, np.minimum(1, radius / reach), doubted)
        if (arrived := sound & short & step.convex).any():
            found.put(which[arrived], Estimate(x, step.multipliers[width:].T, step.curvature.T, arrived).take(arrived))
        if not (going := sound & ~short & (cuts < _CUTS)).any():
            break
        radius = np.where(cuts > 0, _FIRST_RADIUS, radius * np.where(reach > radius, 3, 1))[going]
        if not going.all():
            batch, which = batch.take(going), which[going]
        point, multipliers = Point(batch, np.asfortranarray(x[going])), (step.multipliers * ~step.torn)[:, going]
    return found
