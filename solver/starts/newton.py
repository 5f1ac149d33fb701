"""Starts that are nearly the answer: Newton steps on all instances at once, each with its own step length.

Ipopt gives a whole batch one step length, and factorises a sparse matrix for it. With few variables, dense arithmetic
across the instances is far cheaper. Nothing here is trusted: Ipopt solves from these points, and its answers are
checked.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record
from ..compile.point import Point
from ..compile.problem import Batch, Problem
from .quadratic import STIFFNESS, Quadratic, minimise

_MOST_VARIABLES, _MOST_ROWS = 6, 20
_STEPS, _TORN = 30, 5
_ARRIVED = 2e-6
"""After a step of this share of a variable's typical size, the error is about its square."""
_TRUSTED, _LONGEST = 1e-2, 0.7
"""A step up to the first of these shares is taken unseen, and none is first tried beyond the second."""
_SHARES = 2.0 ** np.array([-8, -5, -3, -2, -1, 0, 1.5, 3, 5])[:, None, None]


@dataclass
class Estimate(Record):
    """Where an instance has `arrived`, a strict local minimum with the rows' multipliers and the Hessian's diagonal."""

    x: Array
    multipliers: Array
    curvature: Array
    arrived: Array


@dataclass
class _Step(Record):
    """`pushed` are the variables' multipliers, and `multipliers` the rows'. `unit` is each variable's scale.

    `trust` is the share of the multipliers that the next step starts from. A step is `torn` where the linearised
    bounds contradict each other.
    """

    change: Array
    pushed: Array
    multipliers: Array
    slopes: Array
    curvature: Array
    unit: Array
    trust: Array
    convex: Array
    torn: Array


def suits(problem: Problem) -> bool:
    return 0 < problem.width <= _MOST_VARIABLES and problem.height <= _MOST_ROWS


def _derivatives(point: Point, multipliers: Array) -> tuple[Array, Array]:
    """The rows' slopes and the Lagrangian's Hessian, instances last, without variables that cannot move."""
    batch, problem, width = point.batch, point.batch.problem, point.batch.problem.width
    slopes, curve = np.zeros((problem.height, width, len(batch))), np.zeros((width, width, len(batch)))
    slopes[problem.slope_row, problem.slope_variable] = point.slopes.T
    curves = problem.curves(point.x, batch.constants, batch.weights + multipliers).T
    curve[problem.curve_first, problem.curve_second] = curve[problem.curve_second, problem.curve_first] = curves
    free = (batch.box[0] < batch.box[1]).T
    if not free.all():
        slopes, curve = np.where(free, slopes, 0), np.where(free & free[:, None], curve, 0)
    return slopes, curve


def _step(point: Point, pushed: Array, multipliers: Array, rows: Array) -> _Step:
    """Under the bounded `rows`, scaled so that the objective's size, each stiffness and each row's slope are near 1."""
    batch, width = point.batch, point.batch.problem.width
    slopes, curve = _derivatives(point, multipliers)
    curvature, typical = curve[np.arange(width), np.arange(width)], point.typical.T
    unit = typical / np.sqrt(np.maximum(np.abs(curvature) * typical**2 / point.size, 1))
    for row in rows:  # no unit may move a row by more than the size of its bound, where that tells a size
        bound = np.fmin(*(np.abs(side[:, row]) for side in batch.band))
        size = np.where(bound > 0, np.maximum(bound, np.abs(point.rows[:, row])), np.inf)
        unit = np.fmin(unit, size / np.abs(slopes[row]))
    sides = slopes[rows] * unit
    length = np.sqrt((sides**2).sum(axis=1))
    length = np.concatenate([unit, np.where(length > 0, length, 1)])
    values, columns = np.concatenate([point.x.T, point.rows.T[rows]]), np.append(np.arange(width), width + rows)
    model = Quadratic(
        slope=np.einsum("rin,nr->in", slopes, batch.weights) * unit / point.size,
        curve=curve * unit * unit[:, None] / point.size,
        sides=sides / length[width:, None],
        low=(batch.lower.T[columns] - values) / length,
        high=(batch.upper.T[columns] - values) / length,
    )
    guess = np.concatenate([pushed.T, multipliers.T[rows]]) * length / point.size
    held = np.where(guess != 0, np.sign(guess), np.where(model.low >= 0, -1.0, 1.0 * (model.high <= 0)))
    step, found, convex = minimise(model, guess, held)
    torn = ~(np.abs(found[width:]).max(axis=0, initial=0) < 1e4 * (1 + np.abs(model.slope).max(axis=0)))
    if (np.abs(found - guess)[width:] * ~torn > 1e-12 * STIFFNESS).any():  # the springs have given too much
        step, found, convex = minimise(model, found * ~torn, np.sign(found))
    # Far from the answer, multipliers can feed on the curvature that they cause.
    excess = np.abs(found[width:]).max(axis=0, initial=0) / (3 * np.abs(model.slope).max(axis=0))
    trust = np.where(torn, 0, np.where(convex | ~(excess > 1), 1, 1 / excess))
    found, multipliers = (found * point.size / length).T, np.zeros_like(multipliers)
    multipliers[:, rows] = found[:, width:]
    slopes = slopes.transpose(2, 0, 1)
    return _Step(
        (step * unit).T, found[:, :width], multipliers, slopes, curvature.T, unit.T, trust, convex & ~torn, torn
    )


def _merit(batch: Batch, rows: Array, prices: Array) -> Array:
    lower, upper = batch.band
    return (batch.weights * rows + prices * np.maximum(np.maximum(lower - rows, rows - upper), 0)).sum(axis=-1)


def _moved(x: Array, straight: Array, by_factors: Array) -> Array:
    """Two paths. The second goes by equal factors, which follows a power law over many powers of ten."""
    return np.array([x[0] + straight, np.where(x[1] > 0, x[1] * np.exp(by_factors), x[1] + straight)])


def _rows_on(batch: Batch, paths: Array) -> Array:
    return batch.rows(paths.reshape(-1, *paths.shape[2:])).reshape(*paths.shape[:3], -1)


def _back_on_rows(point: Point, paths: Array, step: _Step) -> Array:
    """Bend the paths, so that they follow the rows that hold the step."""
    batch, held = point.batch, step.multipliers != 0
    free = (step.pushed == 0) | (np.abs(step.change) > 0)
    sides = np.nan_to_num(step.slopes * held[..., None] * (step.unit * free)[:, None])
    length = np.maximum(np.sqrt((sides**2).sum(axis=2, keepdims=True)), 1e-300)
    mend = np.linalg.pinv(np.nan_to_num(sides / length), 1e-9) * step.unit[..., None] / length.transpose(0, 2, 1)
    for _ in range(3):
        rows = _rows_on(batch, paths)
        wanted = np.clip(rows, *batch.band)
        missed = wanted - rows
        missed[1] = np.where(wanted[1] / rows[1] > 0, point.rows * np.log(wanted[1] / rows[1]), missed[1])
        changes = np.einsum("nir,pknr->pkni", mend, np.where(held, missed, 0))
        paths = np.clip(_moved(paths, changes[0], changes[1] / point.x), *batch.box)
    return paths


def _search(point: Point, step: _Step, prices: Array, merit: Array) -> Array:
    """The bottom of the first valley along a step, or the point itself if none is below `merit`."""
    batch, x, changes = point.batch, point.x, _SHARES * step.change
    paths = np.clip(_moved(np.array([x, x]), changes, changes / x), *batch.box)
    if len(bent := np.flatnonzero(step.multipliers.any(axis=1) & ~step.torn)):
        paths[:, :, bent] = _back_on_rows(point.take(bent), paths[:, :, bent], step.take(bent))
    rows = _rows_on(batch, paths)
    # Far outside a row, the objective may gain more than any price of ours takes away.
    near = point.excess(rows).max(axis=-1) <= np.maximum(point.violation, 0.5)
    merits = np.where(near, _merit(batch, rows, prices), np.inf)
    merits = np.where(merits < merit, merits, np.inf)
    past = np.logical_or.accumulate(merits > np.minimum.accumulate(merits, axis=1), axis=1)
    merits, every = np.where(past, np.inf, merits).reshape(-1, len(x)), np.arange(len(x))
    best = merits.argmin(axis=0)
    return np.where(merits[best, every, None] < np.inf, paths.reshape(-1, *x.shape)[best, every], x)


def _advance(point: Point, step: _Step, reach: Array, slow: bool) -> Array:
    """The next points. A long step must pay, with a broken row at twice its multiplier; or else a better is sought."""
    batch, share = point.batch, np.minimum(1, _LONGEST / reach)[:, None]
    (lower, upper), pushed = batch.box, step.pushed * (share == 1)
    step.change = share * step.change
    x = np.minimum(np.maximum(point.x + step.change, lower), upper)
    x = np.where(pushed > 0, upper, np.where(pushed < 0, lower, x))
    if not (doubted := (reach > _TRUSTED) | ((~step.convex | slow) & (reach >= 50 * _ARRIVED))).any():
        return x
    prices = np.where(step.multipliers != 0, 2 * np.abs(step.multipliers), point.size[:, None] / point.row_scale)
    merit, reached = _merit(batch, point.rows, prices), _merit(batch, batch.rows(x), prices)
    paid = (reached <= merit) | (reach <= _TRUSTED) & step.convex
    if len(which := np.flatnonzero(doubted & (~paid | ~step.convex | (reach > _LONGEST) | slow))):
        to_beat = np.fmin(merit, reached)[which]
        found = _search(point.take(which), step.take(which), prices[which], to_beat)
        kept = (found == point.x[which]).all(axis=1) & paid[which]
        x[which[~kept]] = found[~kept]
    return x


def _reach(point: Point, step: _Step) -> Array:
    """The step's length in typical sizes. One that multiplies a tiny variable is not short, however small it is."""
    reach = np.abs(step.change) / point.typical
    creeping = (point.x > 0) & (step.change > 0.05 * point.x) & (step.change > 1e-9 * step.unit)
    return np.where(creeping, np.maximum(reach, 2 * _TRUSTED), reach).max(axis=1)


@np.errstate(all="ignore")
def approach(start: Point) -> Estimate:
    """Go downhill from each instance's point. An instance that gives any trouble is left where it was."""
    batch, point, count = start.batch, start, len(start.batch)
    found = Estimate(start.x.copy(), np.zeros_like(batch.weights), np.zeros_like(start.x), np.zeros(count, bool))
    rows = np.flatnonzero((np.isfinite(batch.band[0]) | np.isfinite(batch.band[1])).any(axis=0))
    which, torn = np.arange(count), np.zeros(count, dtype=int)
    pushed, multipliers = np.zeros_like(start.x), np.zeros_like(batch.weights)
    for number in range(_STEPS):
        step = _step(point, pushed, multipliers, rows)
        reach = _reach(point, step)
        x, sound = _advance(point, step, reach, slow=number > 4), point.finite & np.isfinite(reach)
        if (arrived := sound & step.convex & (reach < _ARRIVED)).any():
            found.put(which[arrived], Estimate(x, step.multipliers, step.curvature, arrived).take(arrived))
        # A step that found no better point may still have found which rows hold.
        learnt = ~step.torn & (np.sign(step.multipliers) != np.sign(multipliers)).any(axis=1)
        torn[which] += step.torn
        if not (going := sound & ~arrived & ((x != point.x).any(axis=1) | learnt) & (torn[which] < _TORN)).any():
            break
        if not going.all():
            batch, which = batch.take(going), which[going]
        pushed, multipliers = (_some(each * step.trust[:, None], going) for each in (step.pushed, step.multipliers))
        point = Point(batch, _some(x, going))
    return found


def _some(table: Array, rows: Array) -> Array:
    """Some rows, stored column by column."""
    return table.T.compress(rows, axis=1).T
