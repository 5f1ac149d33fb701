"""Taylor forms: bounds on a function over a box, from its derivatives and from the offsets d = x − centre.

The arithmetic here is NumPy's, on whole arrays of intervals, so each result is widened to cover its rounding.
NaN means that nothing is known. The axes are named in `boxes`.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .boxes import HIGH, LOW

SLACK = 1e-14
"""Each short sum is widened by this share of its terms' sizes, which covers its rounding many times over."""
_UNDERFLOW = 1e-300
"""It is also widened by this amount, for terms that were rounded to 0."""


class Drop(NamedTuple):
    """How far a function can fall, within a box, below its value at the centre."""

    least_change: Array
    """A lower bound of f(x) − f(centre), [box]."""
    doubt: Array
    """How much each variable's width takes from that bound, [variable, box]."""


def _product(first: Array, second: Array) -> Array:
    """Multiply intervals. 0 · ∞ is NaN here, which only gives up a form."""
    corners = [first[i] * second[j] for i in (LOW, HIGH) for j in (LOW, HIGH)]
    return np.array([np.minimum.reduce(corners), np.maximum.reduce(corners)])


def _sum(terms: Array, axis: int) -> Array:
    """Add up intervals along an axis, and round outwards."""
    total = terms.sum(axis=axis)
    slack = SLACK * np.abs(terms).sum(axis=axis) + _UNDERFLOW
    low = total[LOW] - slack[LOW]
    high = total[HIGH] + slack[HIGH]
    return np.array([low, high])


def intersect(first: Array, second: Array) -> Array:
    """Return what two enclosures of the same quantity have in common. Where one is unknown, the other stands."""
    low = np.fmax(first[LOW], second[LOW])
    high = np.fmin(first[HIGH], second[HIGH])
    return np.array([low, high])


def weighted_sum(weights: Array, terms: Array) -> Array:
    """Return Σ weight · term over the rows. A row without weight is left out, whatever it holds.

    `weights` is [row, ...], `terms` is [end, row, ...], and the result is [end, ...].
    """
    swapped_ends = terms[::-1]
    if_not_positive = np.where(weights < 0, weights * swapped_ends, 0)
    products = np.where(weights > 0, weights * terms, if_not_positive)
    return _sum(products, axis=1)


def _changes(slopes: Array, offset: Array) -> Array:
    """Return slopes times offsets, and 0 for a variable that cannot move."""
    can_move = offset[LOW] < offset[HIGH]
    return np.where(can_move, _product(slopes, offset), 0)


def mean_value_form(at_centre: Array, slopes: Array, offset: Array) -> Array:
    """Enclose some functions over each box by f(x) ∈ f(centre) + Σᵢ ∂ᵢf(box) · dᵢ.

    `at_centre` and the result are [end, function, box]. `slopes` is [end, function, variable, box], and holds over
    the whole box. `offset` is [end, variable, box].
    """
    changes = _changes(slopes, offset[:, None])
    terms = np.concatenate([at_centre[:, :, None], changes], axis=2)
    return _sum(terms, axis=2)


def first_order_drop(gradient: Array, offset: Array) -> Drop:
    """Bound g · d from below, where g is the gradient over the whole box. Both are [end, variable, box]."""
    changes = _changes(gradient, offset)
    total = _sum(changes, axis=1)
    return Drop(least_change=total[LOW], doubt=-changes[LOW])


def second_order_drop(gradient: Array, hessian: Array, offset: Array) -> Drop:
    """Bound g · d + d · H · d / 2 from below, where g is the gradient at the centre and H the Hessian over the box.

    Each variable's own terms are a parabola, whose least value is taken. The mixed terms are taken at their worst:

        Σᵢ min (gᵢ dᵢ + Hᵢᵢ dᵢ² / 2)  −  Σᵢ≠ⱼ |Hᵢⱼ| rᵢ rⱼ / 2,    with rᵢ = max |dᵢ|

    `gradient` and `offset` are [end, variable, box], and `hessian` is [end, variable, variable, box].
    """
    diagonal = np.arange(offset.shape[1])
    radius = np.abs(offset).max(axis=0)
    least_bend = hessian[LOW, diagonal, diagonal]
    parabolas = _least_of_parabolas(gradient, least_bend, offset, radius)
    mixed = _worst_mixed_terms(hessian, radius)
    least_change = parabolas.sum(axis=0) - mixed.sum(axis=(0, 1))
    return Drop(least_change=(1 + SLACK) * least_change, doubt=mixed.sum(axis=1) - parabolas)


def _least_of_parabolas(gradient: Array, bend: Array, offset: Array, radius: Array) -> Array:
    """Return the least of g · d + bend · d² / 2 for each variable by itself, [variable, box]."""
    least = np.zeros_like(radius)
    # Below the centre the highest slope does most harm, and above it the lowest.
    for side, slope in ((LOW, gradient[HIGH]), (HIGH, gradient[LOW])):
        edge = offset[side]
        start, stop = np.sort([edge, 0 * radius], axis=0)
        vertex = np.clip(-slope / bend, start, stop)
        step = np.where(bend > 0, vertex, edge)
        linear = slope * step
        square = bend * step**2 / 2
        rounding = SLACK * (np.abs(linear) + np.abs(square))
        least = np.minimum(least, linear + square - rounding)
    return np.where(radius > 0, least, 0)


def _worst_mixed_terms(hessian: Array, radius: Array) -> Array:
    """Return |Hᵢⱼ| rᵢ rⱼ / 2 for i ≠ j, and 0 on the diagonal, [variable, variable, box]."""
    areas = radius * radius[:, None]
    off_diagonal = ~np.eye(len(radius), dtype=bool)[..., None]
    worst = np.abs(hessian).max(axis=0) * areas / 2
    return np.where((areas > 0) & off_diagonal, worst, 0)
