"""Interval branch and bound: for each instance of a batch, a value that its objective is never below."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record, finite
from ..compile.problem import Batch
from ..ipopt.whole_numbers import best_of
from .bounding import Boxes, judge, sift

_AT_ONCE, _FAR = 8000, 1e12
_SLENDER = 200
_WIDE = 6
"""The logarithm of the ratio of a side's ends, beyond which its slopes say little."""


@dataclass
class Proof(Record):
    """`bound` is sound whether or not it reached the target. Where it did not, `x` is a point worth a local solve."""

    bound: Array
    x: Array


def _middle(low: Array, high: Array, scale: Array) -> Array:
    """Halfway: evenly near 0, and by factors beyond `scale`."""
    near, far = np.arcsinh(low / scale), np.arcsinh(high / scale)
    middle = np.where(far - near > 0.5, scale * np.sinh((near + far) / 2), low / 2 + high / 2)
    return np.clip(finite(middle, low / 2 + high / 2), low, high)


class _Least:
    """Each instance's point with the least value so far."""

    def __init__(self, x: Array) -> None:
        self.x, self.value = x.copy(), np.full(len(x), np.inf)

    def note(self, owner: Array, values: Array, points: Array) -> None:
        lower = np.flatnonzero(values < self.value[owner])
        best = lower[best_of(owner[lower], values[lower])]
        self.value[owner[best]], self.x[owner[best]] = values[best], points[:, best].T


class _Search:
    def __init__(self, batch: Batch, target: Array, tolerance: Array, budget: Array, hint: Array) -> None:
        self.batch, self.target, self.tolerance, count = batch, target.copy(), tolerance, len(batch)
        self.bound, self.spent, self.budget = np.full(count, np.inf), np.zeros(count, dtype=int), budget.copy()
        self.best, self.lowest = _Least(hint), _Least(hint)
        self.whole = batch.steps[:, : batch.problem.width].T > 0
        lower = batch.box[0].T
        typical = np.abs(batch.problem.scales(hint, batch.constants)[:, 1:]).T
        self.scale = np.where(lower > 0, lower, np.where(np.isfinite(typical) & (typical > 0), 0.1 * typical, 1))

    def _scale(self, boxes: Boxes) -> Array:
        """A formulation's typical sizes may shrink with the other variables, as a shortage's does with the cycle."""
        scale, problem = self.scale[:, boxes.owner], self.batch.problem
        if problem.self_scaled or (self.batch.box[0] != 0).all():
            return scale
        near = np.flatnonzero((boxes.x[0] < scale).any(axis=0))
        typical = problem.scales(boxes.x[0, :, near], self.batch.constants.T.take(boxes.owner[near], axis=1).T)[:, 1:].T
        scale[:, near] = np.fmin(scale[:, near], np.where(typical > 0, typical, np.inf))
        return scale

    def _settle(self, boxes: Boxes, done: Array) -> Boxes:
        np.minimum.at(self.bound, boxes.owner[done], boxes.floor[done])
        return boxes.take(~done)

    def _beaten(self, boxes: Boxes) -> Array:
        return boxes.floor >= (self.target - self.tolerance)[boxes.owner]

    def _halves(self, boxes: Boxes, side: Array, cut: Array) -> Boxes:
        every, whole = np.arange(len(boxes)), self.whole[side, boxes.owner]
        halves, cut = boxes.take(np.tile(every, 2)), cut[side, every]
        halves.x[1, side, every], halves.x[0, side, every + len(boxes)] = cut, cut + whole
        return halves

    def step(self, boxes: Boxes) -> Boxes:
        """Settle what can be, and return the rest in smaller pieces."""
        self.spent += np.bincount(boxes.owner, minlength=len(self.spent))
        sift(self.batch, boxes)
        if not len(boxes := self._settle(boxes, self._beaten(boxes))):
            return boxes
        scale, whole = self._scale(boxes), self.whole[:, boxes.owner]
        centre = _middle(boxes.x[0], boxes.x[1], scale)
        found = judge(self.batch, boxes, centre := np.where(whole, np.floor(centre), centre))
        self.budget[boxes.owner[found.undefined]] = 0
        np.minimum.at(self.target, boxes.owner, found.value)
        self.best.note(boxes.owner, found.value, centre)

        low, high = boxes.x
        face = np.where(found.falling > 0, high, low)
        pressed = (found.falling != 0) & (low < high)
        divisible = (centre < high) & (whole | (centre - low > 1e-13 * np.abs(centre)))
        side = _side_to_cut(
            np.diff(np.arcsinh(boxes.x / scale), axis=0)[0],
            found.doubt,
            divisible,
            (self.target - self.tolerance)[boxes.owner] - boxes.floor,
        )
        beaten, shrinks = self._beaten(boxes), pressed.any(axis=0)
        left = ~beaten & ((self.spent > self.budget)[boxes.owner] | ~(divisible.any(axis=0) | shrinks))
        self._settle(boxes, beaten | left)
        self.lowest.note(boxes.owner[left], np.maximum(boxes.floor[left], -1e308), centre[:, left])
        boxes.x = np.where(pressed, face, boxes.x)
        cut, kept = ~beaten & ~left & ~shrinks, ~beaten & ~left & shrinks
        parts = self._halves(boxes.take(cut), side[cut], centre[:, cut]), boxes.take(kept)
        return Boxes(
            *(np.concatenate(each, axis=-1) for each in zip(*(vars(part).values() for part in parts), strict=True))
        )


def _side_to_cut(span: Array, doubt: Array, divisible: Array, missing: Array) -> Array:
    """The side that takes most from the bound; but the longest, where that would not make up what is `missing`."""
    span, doubt = np.where(divisible, span, -1), np.where(divisible, doubt, 0)
    vague = (span.max(axis=0) > _WIDE) | ~np.isfinite(doubt).all(axis=0) | ~(doubt.sum(axis=0) > missing / 2)
    side = doubt.argmax(axis=0)
    sliver = _SLENDER * span[side, np.arange(len(side))] < span.max(axis=0)
    return np.where(vague | sliver, span.argmax(axis=0), side)


@np.errstate(all="ignore")
def prove(batch: Batch, target: Array, tolerance: Array, budget: Array, hint: Array) -> Proof:
    """Search each instance's box until its bound is within `tolerance` of `target`, or of a better point in it.

    The objective is row 0. `budget` counts boxes. `hint` is a point that shows the variables' scales. An
    open end is closed at 1e12 times the hint, or at 1e12.
    """
    search, far = _Search(batch, target, tolerance, budget, hint), _FAR * np.maximum(np.abs(hint), 1)
    lower, upper = finite(batch.box[0], -far), finite(batch.box[1], far)
    boxes = Boxes(
        np.array([np.minimum(lower, upper).T, upper.T]),
        np.array([side.T for side in batch.band]),
        np.arange(len(batch)),
        np.full(len(batch), -np.inf),
    )
    waiting = [boxes.take(~(lower > upper + 1e-12 * np.abs(upper)).any(axis=1))]
    while waiting:
        if len(boxes := waiting.pop()) > _AT_ONCE:
            boxes = boxes.take(np.argsort(boxes.owner, kind="stable"))
            waiting += [boxes.take(slice(len(boxes) // 2, None)), boxes.take(slice(len(boxes) // 2))]
        elif len(boxes):
            waiting.append(search.step(boxes))
    # Without a feasible point that is better, the lowest box that stayed open is the best lead.
    return Proof(search.bound, np.where((search.best.value < target)[:, None], search.best.x, search.lowest.x))
