"""A lower bound of the objective over each of many boxes, where their rows hold.

Plain intervals err in proportion to a box's width, which is too slow near an optimum. Taylor forms around the middle
err by its square. They are taken of the Lagrangian, so that they also close in on an optimum that rests on a row.
Arrays are indexed by end, by column and last by box.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..compile.problem import Batch
from .enclosures import Enclosure, thin

_SLACK = 1e-14
"""Each short sum below is widened by this share of its terms' sizes, which covers its rounding many times over."""


@dataclass
class Boxes:
    """`x` holds the ends of the variables, and `band` those that the rows may have. `floor` is a bound so far."""

    x: Array
    band: Array
    owner: Array
    floor: Array

    def __len__(self) -> int:
        return len(self.owner)

    def take(self, which: Array | slice) -> "Boxes":
        return Boxes(*(each[..., which] for each in vars(self).values()))


@dataclass
class Judgement:
    """`value` is at least the objective at a box's centre, and infinite unless that is feasible.

    `doubt` is how much each variable's width takes from the bound. Where `falling` is ±1, the objective only falls
    that way along the variable, and no row minds. A centre is `undefined` if it is feasible, and yet has no value.
    """

    undefined: Array
    value: Array
    doubt: Array
    falling: Array


def _times(a: Array, b: Array) -> Array:
    """0 · ∞ is NaN here, which only gives up a form."""
    products = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]]
    return np.array([np.minimum.reduce(products), np.maximum.reduce(products)])


def _sum(terms: Array, axis: int = 1) -> Array:
    total, slack = terms.sum(axis=axis), _SLACK * np.abs(terms).sum(axis=axis) + 1e-300
    return np.array([total[0] - slack[0], total[1] + slack[1]])


def _weighted(weights: Array, terms: Array) -> Array:
    """Σ over the rows. A row without weight is left out, whatever it holds."""
    return _sum(np.where(weights > 0, weights * terms, np.where(weights < 0, weights * terms[::-1], 0)))


def _narrow(boxes: Boxes, rows: Array, steps: Array) -> Array:
    """Narrow the band of a stepped row to its multiples in `rows`. Returns the boxes in which all rows may hold."""
    if (steps > 0).any():
        low, high = (
            np.ceil(rows[0] / steps * (1 - np.sign(rows[0]) * _SLACK)),
            np.floor(rows[1] / steps * (1 + np.sign(rows[1]) * _SLACK)),
        )
        boxes.band[0] = np.fmax(boxes.band[0], np.where(steps > 0, low * steps, np.nan))
        boxes.band[1] = np.fmin(boxes.band[1], np.where(steps > 0, high * steps, np.nan))
    low, high = boxes.band
    return ~((rows[1] < low) | (rows[0] > high) | (low > high + _SLACK * np.abs(high))).any(axis=0)


def _multipliers(values: Array, slopes: Array, radius: Array, band: Array, open_: Array) -> Array:
    """Weights of the rows that make the linearised bound high. Any would be sound; these are sought row by row."""
    weights, every = np.zeros_like(values), np.arange(values.shape[1])
    weights[0], rows = 1, np.flatnonzero(open_.any(axis=1)).tolist()
    scaled = np.nan_to_num(slopes * radius, posinf=0, neginf=0)
    gradient = scaled[0]
    for row in rows * (1 if len(rows) == 1 else 4):
        others = gradient - weights[row] * scaled[row]
        trials = np.nan_to_num(np.vstack([weights[row], 0 * weights[row], -others / scaled[row]]), posinf=0, neginf=0)
        missed = np.where(trials == 0, 0, values[row] - np.where(trials > 0, band[1, row], band[0, row]))
        gains = trials * missed - np.abs(others + trials[:, None] * scaled[row]).sum(axis=1)
        weights[row] = np.where(open_[row], trials[np.nan_to_num(gains, nan=-np.inf).argmax(axis=0), every], 0)
        gradient = others + weights[row] * scaled[row]
    return weights


def _second_order(slope: Array, curves: Array, offset: Array) -> tuple[Array, Array]:
    """The least of slope · d + d · curves · d / 2 over the offsets d, and what each variable's width takes from it."""
    width = offset.shape[1]
    reach, bend = np.abs(offset).max(axis=0), curves[0, np.arange(width), np.arange(width)]
    least = np.zeros_like(reach)
    for side, sloping in ((0, slope[1]), (1, slope[0])):
        step = np.where(bend > 0, np.clip(-sloping / bend, *np.sort([offset[side], 0 * reach], axis=0)), offset[side])
        linear, square = sloping * step, bend * step**2 / 2
        least = np.minimum(least, linear + square - _SLACK * (np.abs(linear) + np.abs(square)))
    least = np.where(reach > 0, least, 0)
    spans = reach * reach[:, None]
    mixed = np.where((spans > 0) & ~np.eye(width, dtype=bool)[..., None], np.abs(curves).max(axis=0) * spans / 2, 0)
    return (1 + _SLACK) * (least.sum(axis=0) - mixed.sum(axis=(0, 1))), mixed.sum(axis=1) - least


def _along(slopes: Array, offset: Array) -> Array:
    """Slopes times offsets, and 0 for a variable that cannot move."""
    return np.where(offset[0] < offset[1], _times(slopes, offset), 0)


@np.errstate(all="ignore")
def sift(batch: Batch, boxes: Boxes) -> None:
    """Raise each box's floor by plain intervals; to infinity where it has no feasible point."""
    rows, steps = Enclosure(batch, boxes.x, boxes.owner, 0).rows(), batch.steps[boxes.owner, batch.problem.width :].T
    boxes.floor = np.where(_narrow(boxes, rows, steps), np.fmax(boxes.floor, rows[0, 0]), np.inf)


@np.errstate(all="ignore")
def judge(batch: Batch, boxes: Boxes, centre: Array) -> Judgement:
    """Raise each box's floor by Taylor forms around a point in it."""
    steps = batch.steps[boxes.owner, batch.problem.width :].T
    whole, middle = Enclosure(batch, boxes.x, boxes.owner, 2), Enclosure(batch, thin(centre), boxes.owner, 1)
    rows, slopes, values, local = whole.rows(), whole.slopes(), middle.rows(), middle.slopes()
    offset = boxes.x - centre
    offset += _SLACK * offset
    # A form holds only where its function has a value all over the box.
    slopes = np.where(np.isnan(rows[:, :, None]), np.nan, slopes)
    spread = _along(slopes, offset[:, None])
    by_slopes = _sum(np.concatenate([values[:, :, None], spread], axis=2), axis=2)
    rows = np.array([np.fmax(rows[0], by_slopes[0]), np.fmin(rows[1], by_slopes[1])])
    possible = _narrow(boxes, rows, steps)
    low, high = boxes.band
    open_ = (np.isfinite(low) & ~(rows[0] >= low)) | (np.isfinite(high) & ~(rows[1] <= high)) | (steps > 0)

    weights = _multipliers(values[0], local[0], np.abs(offset).max(axis=0), boxes.band, open_)
    ends: Array = np.where(weights > 0, boxes.band[1], boxes.band[0])
    ends[0] = 0
    at_centre = _weighted(np.concatenate([weights, -weights]), np.concatenate([values, thin(ends)], axis=1))
    slope, gradient = (_weighted(weights[:, None], each) for each in (local, slopes))
    smooth = (np.isfinite(gradient).all(axis=0) | (offset[0] == offset[1])).all(axis=0)
    curves = np.where(smooth, whole.curves(weights), np.nan)
    by_curves = _sum(np.concatenate([slope[:, :, None], _along(curves, offset[:, None])], axis=2), axis=2)
    gradient = np.array([np.fmax(gradient[0], by_curves[0]), np.fmin(gradient[1], by_curves[1])])
    first = _along(gradient, offset)
    second, doubt = _second_order(slope, curves, offset)
    gain = np.fmax(_sum(first)[0], second)
    floor = at_centre[0] + gain - _SLACK * (np.abs(at_centre[0]) + np.abs(gain))
    boxes.floor = np.where(possible, np.fmax(boxes.floor, np.fmax(floor, rows[0, 0])), np.inf)

    feasible = ~(open_ & ~((values[0] >= low) & (values[1] <= high) & (steps == 0))).any(axis=0) & possible
    free = ~(open_[:, None] & ~(slopes == 0).all(axis=0)).any(axis=0)
    falling = np.where(free, 1 * (gradient[1] < 0) - 1 * (gradient[0] > 0), 0)
    doubt = np.where(second >= _sum(first)[0], doubt, -first[0])
    return Judgement(
        feasible & np.isnan(values[0, 0]),
        np.where(feasible & (values[1, 0] < np.inf), values[1, 0], np.inf),
        doubt,
        falling,
    )
