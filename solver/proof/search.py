"""Interval branch and bound: for each instance of a batch, a value that its objective is never below.

Each instance starts as one box. A box is closed once its floor reaches the target, and is otherwise made smaller.
The instance's bound is the least floor among its closed boxes. The axes are named in `boxes`.
"""

import time
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record, best_of, finite
from ..compile.problem import Batch
from .bounding import Judgement, judge, sift
from .boxes import HIGH, LOW, Boxes
from .tape import warm_up

_AT_ONCE = 8000
"""The most boxes in one step, which limits the memory that it needs."""
_OPERATIONS_AT_ONCE = 2e7
"""A long formula gets fewer, so that the time is looked at often enough."""
_FAR = 1e12
"""An open end is closed at this many times the hint."""
_CROSSED = 1e-12
"""A lower bound that is above the upper by less than this share is put down to rounding."""
_SLENDER = 200
"""A side is not cut while another is more than this many times as long."""
_WIDE = 6
"""The logarithm of the ratio of a side's ends, beyond which its slopes say little."""
_NARROW = 0.5
"""The like, up to which a side is cut at its plain middle."""
_THINNEST = 1e-13
"""A side is not cut into halves that are less than this share of their distance from 0."""
_SCALE_SHARE = 0.1
"""A variable that may be 0 is cut evenly up to this share of its typical size."""
_LOWEST_FLOAT = -1e308


@dataclass
class Proof(Record):
    """`bound` is sound whether or not it reached the target. Where it did not, `x` is a point worth a local solve."""

    bound: Array
    x: Array
    seconds: Array
    """The time that is left."""
    low: Array
    high: Array
    """The corners of the lowest box that was left open, [instance, variable]; the hint if there is none."""


@np.errstate(all="ignore")
def prove(batch: Batch, target: Array, tolerance: Array, budget: Array, hint: Array, seconds: Array) -> Proof:
    """Search each instance's box until its bound is within `tolerance` of `target`, or of a better point in it.

    The objective is row 0. `budget` counts boxes, and `seconds` the time. `hint` is a point that shows the variables'
    scales, [instance, variable]. An open end is closed at 1e12 times the hint, or at 1e12.
    """
    search = _Search(batch, target, tolerance, budget, hint)
    waiting = [_first_boxes(batch, hint)]
    seconds = seconds.copy()
    at_once = np.clip(_OPERATIONS_AT_ONCE / batch.problem.rows.length, 32, _AT_ONCE)
    warm_up()  # compiling is not the proof's time
    while waiting:
        boxes = search.without_late_ones(waiting.pop(), seconds)
        if len(boxes) > at_once:
            boxes = boxes.take(np.argsort(boxes.owner, kind="stable"))
            half = len(boxes) // 2
            waiting.append(boxes.take(slice(half, None)))
            waiting.append(boxes.take(slice(half)))
        elif len(boxes):
            began = time.perf_counter()
            shares = np.bincount(boxes.owner, minlength=len(batch)) / len(boxes)
            waiting.append(search.step(boxes))
            seconds -= shares * (time.perf_counter() - began)
    # Without a feasible point that is better, the lowest box that was given up is the best lead.
    improved = search.best_feasible.value < target
    lead = np.where(improved[:, None], search.best_feasible.x, search.lowest_given_up.x)
    return Proof(search.bound, lead, seconds, *np.hsplit(search.lowest_open.x, 2))


def _first_boxes(batch: Batch, hint: Array) -> Boxes:
    """Return one finite box for each instance whose bounds leave any room."""
    far = _FAR * np.maximum(np.abs(hint), 1)
    lower = finite(batch.box.lower, -far)
    upper = finite(batch.box.upper, far)
    boxes = Boxes(
        x=np.array([np.minimum(lower, upper).T, upper.T]),
        band=np.array([batch.band.lower.T, batch.band.upper.T]),
        owner=np.arange(len(batch)),
        floor=np.full(len(batch), -np.inf),
    )
    crossed = lower > upper + _CROSSED * np.abs(upper)
    return boxes.take(~crossed.any(axis=1))


class _LeastPoints:
    """Each instance's point with the least value so far, [instance, variable]."""

    def __init__(self, x: Array) -> None:
        self.x = x.copy()
        self.value = np.full(len(x), np.inf)

    def note(self, owner: Array, values: Array, points: Array) -> None:
        """Keep those of the `points`, [variable, box], that are their owner's least so far."""
        lower = np.flatnonzero(values < self.value[owner])
        least = lower[best_of(owner[lower], values[lower])]
        self.value[owner[least]] = values[least]
        self.x[owner[least]] = points[:, least].T


class _Search:
    """What is known of each instance while its boxes are worked through. `target` falls as better points turn up."""

    def __init__(self, batch: Batch, target: Array, tolerance: Array, budget: Array, hint: Array) -> None:
        self.batch = batch
        self.target = target.copy()
        self.tolerance = tolerance
        self.budget = budget.copy()
        self.spent = np.zeros(len(batch), dtype=int)
        self.bound = np.full(len(batch), np.inf)
        self.best_feasible = _LeastPoints(hint)
        self.lowest_given_up = _LeastPoints(hint)
        self.lowest_open = _LeastPoints(np.hstack([hint, hint]))
        self.is_integer = batch.steps[:, : batch.problem.width].T > 0  # [variable, instance]
        self.scale = _instance_scales(batch, hint)

    def without_late_ones(self, boxes: Boxes, seconds: Array) -> Boxes:
        """Close the boxes of the instances whose time is out, at the floors that they have."""
        is_late = seconds[boxes.owner] <= 0
        self._close(boxes, is_late)
        return boxes.take(~is_late) if is_late.any() else boxes

    def step(self, boxes: Boxes) -> Boxes:
        """Close the boxes that can be closed, and return the rest in smaller pieces."""
        self.spent += np.bincount(boxes.owner, minlength=len(self.spent))
        sift(self.batch, boxes)
        beaten = boxes.floor >= self._floor_needed(boxes)
        self._close(boxes, beaten)
        boxes = boxes.take(~beaten)
        if not len(boxes):
            return boxes

        scale = self._box_scales(boxes)
        middle = _middle(boxes.x[LOW], boxes.x[HIGH], scale)
        centre = np.where(self.is_integer[:, boxes.owner], np.floor(middle), middle)
        judgement = judge(self.batch, boxes, centre)
        self.budget[boxes.owner[judgement.undefined]] = 0  # no box around such a point will ever get a floor
        np.minimum.at(self.target, boxes.owner, judgement.value)
        self.best_feasible.note(boxes.owner, judgement.value, centre)
        return self._branch(boxes, judgement, centre, scale)

    def _branch(self, boxes: Boxes, judgement: Judgement, centre: Array, scale: Array) -> Boxes:
        """Close each judged box, or shrink it to the face towards which the objective falls, or cut it in two."""
        low, high = boxes.x
        has_room = centre - low > _THINNEST * np.abs(centre)
        divisible = (centre < high) & (self.is_integer[:, boxes.owner] | has_room)  # [variable, box]
        collapsible = (judgement.falling != 0) & (low < high)  # [variable, box]
        shrinks = collapsible.any(axis=0)

        floor_needed = self._floor_needed(boxes)
        beaten = boxes.floor >= floor_needed
        over_budget = (self.spent > self.budget)[boxes.owner]
        too_small = ~(divisible.any(axis=0) | shrinks)
        given_up = ~beaten & (over_budget | too_small)
        closed = beaten | given_up
        self._close(boxes, closed)
        floors = np.maximum(boxes.floor[given_up], _LOWEST_FLOAT)
        self.lowest_given_up.note(boxes.owner[given_up], floors, centre[:, given_up])

        stretched = np.arcsinh(boxes.x / scale)
        span = stretched[HIGH] - stretched[LOW]
        side = _side_to_cut(span, judgement.doubt, divisible, missing=floor_needed - boxes.floor)
        face = np.where(judgement.falling > 0, high, low)
        boxes.x = np.where(collapsible, face, boxes.x)
        to_cut = ~closed & ~shrinks
        halves = self._halves(boxes.take(to_cut), side[to_cut], centre[:, to_cut])
        return Boxes.join([halves, boxes.take(~closed & shrinks)])

    def _floor_needed(self, boxes: Boxes) -> Array:
        """Return the floor from which a box can hold no point that is worth finding, [box]."""
        return (self.target - self.tolerance)[boxes.owner]

    def _close(self, boxes: Boxes, closed: Array) -> None:
        """Take the floors of the `closed` boxes into their instances' bounds."""
        np.minimum.at(self.bound, boxes.owner[closed], boxes.floor[closed])
        is_open = closed & ~(boxes.floor >= self._floor_needed(boxes))
        if is_open.any():
            floors = np.maximum(boxes.floor[is_open], _LOWEST_FLOAT)
            self.lowest_open.note(boxes.owner[is_open], floors, np.concatenate(boxes.x[..., is_open]))

    def _box_scales(self, boxes: Boxes) -> Array:
        """Return the scales for `_middle`, [variable, box].

        A formulation's typical sizes may shrink with the other variables, as a shortage's does with the cycle. So
        they are worked out anew at the low corner of each box that reaches below its instance's scale.
        """
        problem = self.batch.problem
        scale = self.scale[:, boxes.owner]
        if problem.self_scaled or (self.batch.box.lower != 0).all():
            return scale
        below_scale = boxes.x[LOW] < scale
        near_zero = np.flatnonzero(below_scale.any(axis=0))
        corners = boxes.x[LOW, :, near_zero]  # [box, variable]
        constants = self.batch.constants.T.take(boxes.owner[near_zero], axis=1).T
        typical = problem.scales(corners, constants)[:, 1:].T
        typical = np.where(typical > 0, typical, np.inf)
        scale[:, near_zero] = np.fmin(scale[:, near_zero], typical)
        return scale

    def _halves(self, boxes: Boxes, side: Array, centre: Array) -> Boxes:
        """Cut each box at its centre along the variable `side`. Return the lower halves, and then the upper ones."""
        positions = np.arange(len(boxes))
        cut = centre[side, positions]
        gap = self.is_integer[side, boxes.owner]  # 1 between whole numbers, and else 0
        halves = boxes.take(np.tile(positions, 2))
        halves.x[HIGH, side, positions] = cut
        halves.x[LOW, side, positions + len(boxes)] = cut + gap
        return halves


def _instance_scales(batch: Batch, hint: Array) -> Array:
    """Return the scales for `_middle`, [variable, instance]: a positive lower bound, or else from the typical size."""
    scales = batch.problem.scales(hint, batch.constants)
    typical = np.abs(scales[:, 1:]).T
    usable = np.isfinite(typical) & (typical > 0)
    from_typical = np.where(usable, _SCALE_SHARE * typical, 1)
    lower = batch.box.lower.T
    return np.where(lower > 0, lower, from_typical)


def _middle(low: Array, high: Array, scale: Array) -> Array:
    """Return the point halfway in arcsinh(x / scale), which runs evenly near 0, and by factors beyond `scale`."""
    start = np.arcsinh(low / scale)
    stop = np.arcsinh(high / scale)
    plain = low / 2 + high / 2
    stretched = scale * np.sinh((start + stop) / 2)
    middle = np.where(stop - start > _NARROW, stretched, plain)
    return np.clip(finite(middle, plain), low, high)


def _side_to_cut(span: Array, doubt: Array, divisible: Array, missing: Array) -> Array:
    """Choose the side that takes most from the bound; but the longest, where that would not make up what is `missing`.

    `span` is the sides' lengths in arcsinh(x / scale). It, `doubt` and `divisible` are [variable, box].
    """
    span = np.where(divisible, span, -1)
    doubt = np.where(divisible, doubt, 0)
    longest_span = span.max(axis=0)
    doubt_is_known = np.isfinite(doubt).all(axis=0)
    doubt_matters = doubt.sum(axis=0) > missing / 2
    vague = (longest_span > _WIDE) | ~doubt_is_known | ~doubt_matters

    most_doubtful = doubt.argmax(axis=0)
    its_span = span[most_doubtful, np.arange(len(most_doubtful))]
    sliver = _SLENDER * its_span < longest_span
    return np.where(vague | sliver, span.argmax(axis=0), most_doubtful)
