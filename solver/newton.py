"""Starts that are nearly the answer: Newton steps on all instances at once, each with its own step length.

Ipopt gives a whole batch one step length, and factorises a sparse matrix for it. With few variables, dense arithmetic
across the instances is far cheaper. Nothing here is trusted: Ipopt solves from these points, and its answers are
checked. In a step's linear algebra, the last axis of an array runs over the instances.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Record
from .point import Point
from .problem import Batch, Problem

_MOST_VARIABLES, _MOST_ROWS = 6, 20
_STEPS, _SWITCHES, _TORN = 16, 12, 5
_STIFFNESS = 1e8
"""Of the springs that stand in for the rows' bounds. With the last multipliers, their give vanishes."""
_ARRIVED = 2e-6
"""After a step of this share of a variable's typical size, the error is about its square."""
_TRUSTED, _LONGEST = 1e-2, 0.7
"""A step up to the first of these shares is taken unseen, and none is first tried beyond the second."""
_SHARES = 2.0 ** np.array([-9, -7, -5, -3, -2, -1, 0, 1, 2, 3, 4, 5])[:, None, None]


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
    held = np.where(model.low == model.high, 1, held)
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
    if (np.abs(found - guess)[width:] * ~torn > 1e-12 * _STIFFNESS).any():  # the springs have given too much
        step, found, convex = _minimise(model, found * ~torn, np.sign(found))
    multipliers = np.zeros_like(multipliers)
    multipliers[bounded] = found * point.size / length
    return _Step(step * unit, multipliers, curvature, convex & ~torn, torn)


def _merit(batch: Batch, rows: Array, prices: Array) -> Array:
    lower, upper = batch.band
    return (batch.weights * rows + prices * np.maximum(np.maximum(lower - rows, rows - upper), 0)).sum(axis=-1)


def _search(batch: Batch, x: Array, change: Array, prices: Array, merit: Array) -> Array:
    """The bottom of the first valley along a step, or `x` if there is none.

    One path is straight. The other goes by equal factors, which follows a power law over many powers of ten.
    """
    straight = x + _SHARES * change
    paths = np.clip([straight, np.where(x > 0, x * np.exp(_SHARES * change / x), straight)], *batch.box)
    merits = _merit(batch, batch.rows(paths.reshape(-1, *x.shape)), prices).reshape(paths.shape[:3])
    merits = np.where(merits < merit, merits, np.inf)
    past = np.logical_or.accumulate(merits > np.minimum.accumulate(merits, axis=1), axis=1)
    merits, every = np.where(past, np.inf, merits).reshape(-1, len(x)), np.arange(len(x))
    best = merits.argmin(axis=0)
    return np.where(merits[best, every, None] < np.inf, paths.reshape(-1, *x.shape)[best, every], x)


def _advance(point: Point, step: _Step, reach: Array, slow: bool) -> Array:
    """The next points. A long step must pay, with a broken row at twice its multiplier; or else a better is sought."""
    batch, width = point.batch, point.batch.problem.width
    (lower, upper), share = batch.box, np.minimum(1, _LONGEST / reach)[:, None]
    pushed, change = step.multipliers[:width].T * (share == 1), share * step.change.T
    x = np.where(pushed > 0, upper, np.where(pushed < 0, lower, np.minimum(np.maximum(point.x + change, lower), upper)))
    if not (doubted := (reach > _TRUSTED) | (~step.convex & (reach >= _ARRIVED))).any():
        return x
    prices = 2 * np.abs(step.multipliers[width:].T)
    prices = np.where(prices > 0, prices, point.size[:, None] / point.row_scale)
    merit = _merit(batch, point.rows, prices)
    reached = _merit(batch, batch.rows(x), prices)
    if len(which := np.flatnonzero(doubted & (~(reached <= merit) | ~step.convex | (reach > _LONGEST) | slow))):
        to_beat = np.fmin(merit, reached)[which]
        found = _search(batch.take(which), point.x[which], change[which], prices[which], to_beat)
        kept = (found == point.x[which]).all(axis=1) & (reached <= merit)[which]
        x[which[~kept]] = found[~kept]
    return x


@np.errstate(all="ignore")
def approach(start: Point) -> Estimate:
    """Go downhill from each instance's point. An instance that gives any trouble is left where it was."""
    batch, width, point = start.batch, start.batch.problem.width, start
    found = Estimate(start.x.copy(), np.zeros_like(batch.weights), np.zeros_like(start.x), np.zeros(len(batch), bool))
    limited = (np.isfinite(batch.lower) | np.isfinite(batch.upper)).any(axis=0)
    bounded = np.flatnonzero(limited | (np.arange(len(limited)) < width))
    which, multipliers = np.arange(len(batch)), np.zeros(batch.lower.T.shape)
    torn = np.zeros(len(batch), dtype=int)
    for number in range(_STEPS):
        step = _step(point, multipliers, bounded)
        reach = (np.abs(step.change) / point.typical.T).max(axis=0)
        x, sound = _advance(point, step, reach, slow=number > 2), point.finite & np.isfinite(reach)
        if (arrived := sound & step.convex & (reach < _ARRIVED)).any():
            found.put(which[arrived], Estimate(x, step.multipliers[width:].T, step.curvature.T, arrived).take(arrived))
        # A step that found no better point may still have found better multipliers.
        changed = (x != point.x).any(axis=1) | (
            ~step.torn & (np.sign(step.multipliers) != np.sign(multipliers)).any(axis=0)
        )
        torn[which] += step.torn
        if not (going := sound & ~arrived & changed & (torn[which] < _TORN)).any():
            break
        if not going.all():
            batch, which = batch.take(going), which[going]
        point, multipliers = Point(batch, np.asfortranarray(x[going])), (step.multipliers * ~step.torn)[:, going]
    return found
