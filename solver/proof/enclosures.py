"""The ranges of a problem's rows and their derivatives over boxes. Arrays are indexed by end, column and box."""

import weakref
from collections.abc import Callable

import numpy as np

from ...arrays import Array, distinct
from ..compile.calls import Routine
from ..compile.kernel import LOCK, Kernel
from ..compile.problem import Batch
from .intervals import Tape

_tapes: weakref.WeakKeyDictionary[Kernel, Tape] = weakref.WeakKeyDictionary()


def _tape(kernel: Kernel, derived: bool) -> Tape:
    with LOCK:
        if kernel not in _tapes:
            _tapes[kernel] = Tape(kernel.function, derived)
        return _tapes[kernel]


def thin(values: Array) -> Array:
    return np.array([values, values])


def _once_each(evaluate: Callable[[Array, Array], Array], moving: Array, owner: Array) -> Array:
    """Boxes come from halving, so most of them share each side with many others."""
    first, kind = distinct([*moving, owner])
    return evaluate(moving[:, first], owner[first])[..., kind]


def _called(routine: Routine, constants: Array, order: int, moving: Array, owner: Array) -> Array:
    """A subroutine's results up to an order. Where a derivative keeps its sign, the ends give the range below it."""

    def run(up_to: int, intervals: Array, owners: Array) -> Array:
        return _tape(routine.kernels[-1][up_to], derived=up_to > 0)(intervals[:, None], constants, owners)

    found = run(order, moving, owner)
    if order and (moving[0] < moving[1]).any():
        ends = _once_each(lambda *given: run(order - 1, *given), thin(moving.ravel()), np.tile(owner, 2))
        ends, count = ends.reshape(*ends.shape[:2], 2, -1), found.shape[1] // (order + 1)
        for level in reversed(range(order)):
            own, slope = (slice(count * each, count * (each + 1)) for each in (level, level + 1))
            monotone = (found[0, slope] >= 0) | (found[1, slope] <= 0)
            found[0, own] = np.where(monotone, ends[0, own].min(axis=1), found[0, own])
            found[1, own] = np.where(monotone, ends[1, own].max(axis=1), found[1, own])
    return found


class Enclosure:
    """Over the boxes `x` of the instances `owner`, with derivatives up to an order."""

    def __init__(self, batch: Batch, x: Array, owner: Array, order: int) -> None:
        self.problem, self.x, self.owner, self.order = batch.problem, x, owner, order
        calls, self._results = batch.problem.calls, []
        self._constants = np.ascontiguousarray(batch.constants[:, : calls.own_width])
        arguments = _tape(calls.argument_kernel, False)(x, self._constants, owner) if calls.routines else x
        for i, (routine, block) in enumerate(zip(calls.routines, calls.blocks, strict=True)):

            def call(moving: Array, owners: Array, routine: Routine = routine, block: slice = block) -> Array:
                return _called(routine, batch.constants[:, block], order, moving, owners)

            self._results.append(_once_each(call, arguments[:, 2 * i], owner))

    def _evaluate(self, kernel: Kernel, order: int, *others: Array) -> Array:
        results = [each[:, : each.shape[1] // (self.order + 1) * (order + 1)] for each in self._results]
        return _tape(kernel, order > 0)(
            np.concatenate([self.x, *others, *results], axis=1), self._constants, self.owner
        )

    def rows(self) -> Array:
        return self._evaluate(self.problem.rows, 0)

    def slopes(self) -> Array:
        """By end, row, variable and box."""
        problem = self.problem
        dense = np.zeros((2, problem.height, problem.width, len(self.owner)))
        dense[:, problem.slope_row, problem.slope_variable] = self._evaluate(problem.slopes, 1)
        return dense

    def curves(self, weights: Array) -> Array:
        """The Hessian of a weighted sum of the rows, by end, two variables and box."""
        problem = self.problem
        dense = np.zeros((2, problem.width, problem.width, len(self.owner)))
        values = self._evaluate(problem.curves, 2, thin(weights))
        dense[:, problem.curve_first, problem.curve_second] = dense[:, problem.curve_second, problem.curve_first] = (
            values
        )
        return dense
