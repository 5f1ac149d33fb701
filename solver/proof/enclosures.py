"""The ranges of a problem's rows and their derivatives over boxes. The axes are named in `boxes`.

As in `compile.calls`, the subroutines are evaluated first, and their results then go into the problem's own kernels.
Along the axis `result` stand a subroutine's values, then their slopes, and then their second derivatives.
"""

import functools
import weakref
from collections.abc import Callable

import numpy as np

from ...arrays import Array, distinct
from ..compile.kernel import LOCK, Kernel
from ..compile.problem import Batch
from ..compile.routines import Routine, result_count
from .boxes import HIGH, LOW, thin
from .tape import Tape

_tapes: weakref.WeakKeyDictionary[Kernel, Tape] = weakref.WeakKeyDictionary()


def _tape(kernel: Kernel, derived: bool) -> Tape:
    """Return the kernel's tape, which is made once."""
    with LOCK:
        if kernel not in _tapes:
            _tapes[kernel] = Tape(kernel.function, derived)
        return _tapes[kernel]


def _without_repeats(evaluate: Callable[[Array, Array], Array], moving: Array, owner: Array) -> Array:
    """Return `evaluate(moving, owner)`, working out each distinct interval of an instance only once.

    Boxes come from halving, so most of them share each side with many others. `moving` is [end, box].
    """
    first, kind = distinct([*moving, owner])
    results = evaluate(moving[:, first], owner[first])
    return results[..., kind]


def _plain_results(routine: Routine, constants: Array, order: int, moving: Array, owner: Array) -> Array:
    """Enclose a subroutine's results up to an order by plain intervals, [end, result, box]."""
    longest_version = routine.kernels[-1]
    tape = _tape(longest_version[order], derived=order > 0)
    return tape(moving[:, None], constants, owner)


def _tight_results(routine: Routine, constants: Array, order: int, moving: Array, owner: Array) -> Array:
    """Enclose a subroutine's results up to an order, [end, result, box], over the intervals `moving`, [end, box].

    Where a derivative keeps its sign, the order below it is monotone, and its range is that of its values at the two
    edges of `moving`. The highest order goes first, since a tighter range may show the sign for the next.
    """
    results = _plain_results(routine, constants, order, moving, owner)
    has_width = moving[LOW] < moving[HIGH]
    if order == 0 or not has_width.any():
        return results

    lower_orders = functools.partial(_plain_results, routine, constants, order - 1)
    at_edges = _without_repeats(lower_orders, thin(moving.ravel()), np.tile(owner, 2))
    at_edges = at_edges.reshape(*at_edges.shape[:2], 2, -1)  # [end, result, edge, box]
    per_order = results.shape[1] // (order + 1)
    for level in reversed(range(order)):
        values = slice(per_order * level, per_order * (level + 1))
        slopes = slice(values.stop, values.stop + per_order)
        monotone = (results[LOW, slopes] >= 0) | (results[HIGH, slopes] <= 0)
        least = at_edges[LOW, values].min(axis=1)
        most = at_edges[HIGH, values].max(axis=1)
        results[LOW, values] = np.where(monotone, least, results[LOW, values])
        results[HIGH, values] = np.where(monotone, most, results[HIGH, values])
    return results


class Enclosure:
    """A problem over the boxes `x`, [end, variable, box], of the instances `owner`, with derivatives up to an order."""

    def __init__(self, batch: Batch, x: Array, owner: Array, order: int) -> None:
        self.problem = batch.problem
        self.x = x
        self.owner = owner
        self.order = order
        self._constants = np.ascontiguousarray(batch.constants[:, : self.problem.calls.own_width])
        self._call_results = self._enclose_calls(batch)

    def _enclose_calls(self, batch: Batch) -> list[Array]:
        """Return the results of each call of a subroutine, [end, result, box]."""
        calls = self.problem.calls
        if not calls.stages:
            return []
        argument_tape = _tape(calls.argument_kernel, derived=False)
        arguments = argument_tape(self.x, self._constants, self.owner)
        results = []
        for stage in calls.stages:
            constants = batch.constants[:, stage.constant_columns]
            enclose = functools.partial(_tight_results, stage.routine, constants, self.order)
            results.append(_without_repeats(enclose, arguments[:, stage.moving_column], self.owner))
        return results

    def _evaluate(self, kernel: Kernel, order: int, *other_inputs: Array) -> Array:
        """Enclose the output of a kernel that needs the calls' derivatives up to an order, [end, entry, box]."""
        inputs = [self.x, *other_inputs]
        for results in self._call_results:
            needed = result_count(results.shape[1], self.order, order)
            inputs.append(results[:, :needed])
        tape = _tape(kernel, derived=order > 0)
        return tape(np.concatenate(inputs, axis=1), self._constants, self.owner)

    def rows(self) -> Array:
        """Return the rows' ranges, [end, row, box]."""
        return self._evaluate(self.problem.rows, 0)

    def slopes(self) -> Array:
        """Return the Jacobian, [end, row, variable, box]."""
        problem = self.problem
        dense = np.zeros((2, problem.height, problem.width, len(self.owner)))
        dense[:, problem.slope_row, problem.slope_variable] = self._evaluate(problem.slopes, 1)
        return dense

    def curves(self, weights: Array) -> Array:
        """Return the Hessian of a weighted sum of the rows, [end, variable, variable, box]."""
        problem = self.problem
        triangle = self._evaluate(problem.curves, 2, thin(weights))
        dense = np.zeros((2, problem.width, problem.width, len(self.owner)))
        dense[:, problem.curve_first, problem.curve_second] = triangle
        dense[:, problem.curve_second, problem.curve_first] = triangle
        return dense
