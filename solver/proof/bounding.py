"""A lower bound of the objective over each of many boxes, where their rows hold.

Plain intervals (`sift`) err in proportion to a box's width, which is too slow near an optimum. Taylor forms around
the middle (`judge`) err by its square. They are taken of the Lagrangian, so that they also close in on an optimum
that rests on a row:

    L(x) = f(x) + Σₖ wₖ (gₖ(x) − endₖ)

Here endₖ is the upper end of row k's band if wₖ > 0, and else the lower. No term of the sum is positive at a
feasible point, so there, whatever the weights,

    f(x) ≥ L(x) ≥ L(centre) + the least change of L within the box.

The axes are named in `boxes`. NaN means that nothing is known, and fails every comparison; so `~(a >= b)` below is
not the same as `a < b`.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..compile.problem import Batch
from .boxes import HIGH, LOW, OBJECTIVE, Boxes, thin
from .enclosures import Enclosure
from .multipliers import choose_weights
from .taylor import SLACK, first_order_drop, intersect, mean_value_form, second_order_drop, weighted_sum


@dataclass
class Judgement:
    """What `judge` learns about each box, apart from its floor."""

    undefined: Array
    """Whether the centre is feasible, and yet has no value, [box]."""
    value: Array
    """At least the objective at the centre, and infinite unless that is feasible, [box]."""
    doubt: Array
    """How much each variable's width takes from the bound, [variable, box]."""
    falling: Array
    """±1 where the objective only falls that way along the variable, and no row minds; else 0, [variable, box]."""


@dataclass
class _Expansion:
    """The problem's rows, expanded around each box's centre."""

    enclosure: Enclosure
    """Gives second derivatives over the box."""
    offset: Array
    """x − centre, [end, variable, box]."""
    centre_rows: Array
    """[end, row, box]"""
    centre_slopes: Array
    """[end, row, variable, box]"""
    box_rows: Array
    """[end, row, box]"""
    box_slopes: Array
    """[end, row, variable, box]"""


@dataclass
class _LagrangianBound:
    """What the Taylor forms say of the Lagrangian over each box."""

    floor: Array
    """Its lower bound, [box]."""
    gradient: Array
    """[end, variable, box]"""
    doubt: Array
    """As in `Judgement`."""


@np.errstate(all="ignore")
def sift(batch: Batch, boxes: Boxes) -> None:
    """Raise each box's floor by plain intervals; to infinity where it has no feasible point."""
    rows = Enclosure(batch, boxes.x, boxes.owner, order=0).rows()
    _narrow_to_steps(boxes, rows, _row_steps(batch, boxes))
    _raise_floor(boxes, rows[LOW, OBJECTIVE], _may_be_feasible(boxes, rows))


@np.errstate(all="ignore")
def judge(batch: Batch, boxes: Boxes, centre: Array) -> Judgement:
    """Raise each box's floor by Taylor forms around `centre`, a point in it, [variable, box]."""
    steps = _row_steps(batch, boxes)
    expansion = _expand(batch, boxes, centre)
    rows = expansion.box_rows
    _narrow_to_steps(boxes, rows, steps)
    possible = _may_be_feasible(boxes, rows)
    may_bind = _may_bind(boxes, rows, steps)

    lagrangian = _bound_lagrangian(expansion, boxes.band, may_bind)
    floor = np.fmax(lagrangian.floor, rows[LOW, OBJECTIVE])
    _raise_floor(boxes, floor, possible)

    feasible = _centre_is_feasible(boxes, expansion.centre_rows, may_bind, steps) & possible
    objective = expansion.centre_rows[:, OBJECTIVE]
    has_value = feasible & (objective[HIGH] < np.inf)
    return Judgement(
        undefined=feasible & np.isnan(objective[LOW]),
        value=np.where(has_value, objective[HIGH], np.inf),
        doubt=lagrangian.doubt,
        falling=_falling_direction(lagrangian.gradient, expansion.box_slopes, may_bind),
    )


def _raise_floor(boxes: Boxes, floor: Array, possible: Array) -> None:
    """Raise the boxes' floors to `floor`, and to infinity where no feasible point is `possible`."""
    boxes.floor = np.where(possible, np.fmax(boxes.floor, floor), np.inf)


def _row_steps(batch: Batch, boxes: Boxes) -> Array:
    """Return the step of which each row must be a whole multiple, or 0, [row, box]."""
    return batch.steps[boxes.owner, batch.problem.width :].T


def _narrow_to_steps(boxes: Boxes, rows: Array, steps: Array) -> None:
    """Narrow the band of each stepped row to the multiples that lie within its range, `rows`."""
    stepped = steps > 0
    if not stepped.any():
        return
    low, high = rows
    downwards = 1 - np.sign(low) * SLACK
    upwards = 1 + np.sign(high) * SLACK
    first_multiple = np.ceil(low / steps * downwards) * steps
    last_multiple = np.floor(high / steps * upwards) * steps
    boxes.band[LOW] = np.fmax(boxes.band[LOW], np.where(stepped, first_multiple, np.nan))
    boxes.band[HIGH] = np.fmin(boxes.band[HIGH], np.where(stepped, last_multiple, np.nan))


def _may_be_feasible(boxes: Boxes, rows: Array) -> Array:
    """Find the boxes in which every row's range meets its band, [box]."""
    lower, upper = boxes.band
    misses_band = (rows[HIGH] < lower) | (rows[LOW] > upper)
    empty_band = lower > upper + SLACK * np.abs(upper)
    return ~(misses_band | empty_band).any(axis=0)


def _may_bind(boxes: Boxes, rows: Array, steps: Array) -> Array:
    """Find the rows that are not sure to hold all over the box, [row, box]."""
    lower, upper = boxes.band
    may_be_below = np.isfinite(lower) & ~(rows[LOW] >= lower)
    may_be_above = np.isfinite(upper) & ~(rows[HIGH] <= upper)
    return may_be_below | may_be_above | (steps > 0)


def _centre_is_feasible(boxes: Boxes, centre_rows: Array, may_bind: Array, steps: Array) -> Array:
    """Find the boxes at whose centre every row surely holds, [box]. A stepped row is never sure to."""
    lower, upper = boxes.band
    within_band = (centre_rows[LOW] >= lower) & (centre_rows[HIGH] <= upper)
    holds = within_band & (steps == 0)
    return (holds | ~may_bind).all(axis=0)


def _expand(batch: Batch, boxes: Boxes, centre: Array) -> _Expansion:
    """Enclose the rows and their slopes, at the centre and over the box."""
    over_box = Enclosure(batch, boxes.x, boxes.owner, order=2)
    at_centre = Enclosure(batch, thin(centre), boxes.owner, order=1)
    centre_rows = at_centre.rows()
    offset = boxes.x - centre
    offset += SLACK * offset

    plain_rows = over_box.rows()
    # A form holds only where its function has a value all over the box.
    undefined = np.isnan(plain_rows[:, :, None])
    box_slopes = np.where(undefined, np.nan, over_box.slopes())
    box_rows = intersect(plain_rows, mean_value_form(centre_rows, box_slopes, offset))
    return _Expansion(over_box, offset, centre_rows, at_centre.slopes(), box_rows, box_slopes)


def _bound_lagrangian(expansion: _Expansion, band: Array, may_bind: Array) -> _LagrangianBound:
    """Bound the Lagrangian over each box by the better of its Taylor forms of the first and the second order."""
    offset = expansion.offset
    radius = np.abs(offset).max(axis=0)
    weights = choose_weights(expansion.centre_rows[LOW], expansion.centre_slopes[LOW], radius, band, may_bind)

    centre_gradient = weighted_sum(weights[:, None], expansion.centre_slopes)
    plain_gradient = weighted_sum(weights[:, None], expansion.box_slopes)
    hessian = np.where(_is_smooth(plain_gradient, offset), expansion.enclosure.curves(weights), np.nan)
    box_gradient = intersect(plain_gradient, mean_value_form(centre_gradient, hessian, offset))

    first = first_order_drop(box_gradient, offset)
    second = second_order_drop(centre_gradient, hessian, offset)
    least_change = np.fmax(first.least_change, second.least_change)
    doubt = np.where(second.least_change >= first.least_change, second.doubt, first.doubt)

    centre_value = _lagrangian_at_centre(weights, expansion.centre_rows, band)[LOW]
    rounding = SLACK * (np.abs(centre_value) + np.abs(least_change))
    return _LagrangianBound(centre_value + least_change - rounding, box_gradient, doubt)


def _lagrangian_at_centre(weights: Array, centre_rows: Array, band: Array) -> Array:
    """Enclose Σₖ wₖ gₖ − Σₖ wₖ endₖ at the centre, [end, box]."""
    ends: Array = np.where(weights > 0, band[HIGH], band[LOW])
    ends[OBJECTIVE] = 0
    signed_weights = np.concatenate([weights, -weights])
    terms = np.concatenate([centre_rows, thin(ends)], axis=1)
    return weighted_sum(signed_weights, terms)


def _is_smooth(gradient: Array, offset: Array) -> Array:
    """Find the boxes without a kink, [box]: those with a finite slope along every variable that can move."""
    has_slope = np.isfinite(gradient).all(axis=0)
    is_fixed = offset[LOW] == offset[HIGH]
    return (has_slope | is_fixed).all(axis=0)


def _falling_direction(gradient: Array, box_slopes: Array, may_bind: Array) -> Array:
    """Return +1 where the objective only falls as a variable rises, −1 for the opposite, and else 0, [variable, box].

    Only a variable that moves no row that may bind counts. Along it, the Lagrangian's slope is the objective's.
    """
    moves_row = ~(box_slopes == 0).all(axis=0)  # [row, variable, box]
    held_by_row = (may_bind[:, None] & moves_row).any(axis=0)
    falls_upwards = gradient[HIGH] < 0
    falls_downwards = gradient[LOW] > 0
    direction = falls_upwards.astype(int) - falls_downwards.astype(int)
    return np.where(held_by_row, 0, direction)
