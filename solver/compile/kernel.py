"""Evaluate a CasADi expression at many points."""

import functools
import math
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import casadi
import numpy as np

from ...arrays import Array
from .instructions import Columns, Instruction, Trace, read_program, run_program

LOCK = threading.RLock()
"""Held while models are compiled or solved: neither CasADi's graphs nor MUMPS are safe across threads."""

MANY = 100
"""From about this many points on, one NumPy call for each instruction beats CasADi's loop over the points."""
_MOST_LOOPS = 32
"""A kernel keeps about this many of CasADi's loops, one for each shape that it was called with."""

Shape = tuple[int, ...]


class _Loop(NamedTuple):
    """CasADi's loop over the points of one shape. `run` reads and writes the arrays that `buffer` points to."""

    buffer: Any
    run: Callable[[], None]


class Kernel:
    """A CasADi function applied to every row of its arguments."""

    def __init__(self, inputs: Sequence[casadi.SX], output: casadi.SX) -> None:
        self._inputs = list(inputs)
        self._output = output
        self._width = output.nnz()
        self._loops: dict[tuple[int, ...], _Loop] = {}

    @functools.cached_property
    def function(self) -> casadi.Function:
        """The function for one point."""
        return casadi.Function("kernel", self._inputs, [self._output])

    @functools.cached_property
    def length(self) -> int:
        """The number of operations for one point."""
        with LOCK:
            return self.function.n_instructions()

    @functools.cached_property
    def _program(self) -> list[Instruction]:
        return read_program(self.function)

    def __call__(self, *arguments: Array) -> Array:
        """Return the output at each point. The arguments and the result are [instance, entry].

        The first argument may have a further leading axis, and then the result has too. Arguments without it repeat
        along it.
        """
        shape = arguments[0].shape[:-1]
        with LOCK:
            if self._suits_numpy(shape):
                return side_by_side(self._by_instruction(arguments), shape)
            return self._by_point(arguments, shape)

    def on_grid(self, *arguments: Array | Columns) -> Columns:
        """Return the output column by column. Arguments may come that way too, in shapes that broadcast.

        What depends on one column alone is then worked out once for each of its values, not for each point.
        """
        shape = _grid_shape(arguments)
        with LOCK:
            if self._suits_numpy(shape):
                return self._by_instruction(arguments)
            flat_shape = (math.prod(shape[:-1]), shape[-1])
            dense = []
            for argument in arguments:
                if isinstance(argument, list):
                    argument = side_by_side(argument, shape).reshape(*flat_shape, len(argument))
                dense.append(argument)
            result = self._by_point(dense, flat_shape)
        return [result[..., j].reshape(shape) for j in range(self._width)]

    def trace(self, *arguments: Array) -> Trace:
        """Return what happens on the way to the result, at each point."""
        count = len(arguments[0])
        trace = Trace(np.zeros(count, dtype=bool), np.zeros(count, dtype=bool), signs=np.zeros(count, dtype=np.uint64))
        with LOCK:
            self._by_instruction(arguments, trace)
        return trace

    def _suits_numpy(self, shape: Shape) -> bool:
        """Tell whether there are enough points for NumPy to be faster, and it has every instruction."""
        return math.prod(shape) >= MANY and bool(self._program)

    def _by_instruction(self, arguments: Sequence[Array | Columns], trace: Trace | None = None) -> Columns:
        """Evaluate with NumPy."""
        by_entry = [argument if isinstance(argument, list) else _entry_first(argument) for argument in arguments]
        return run_program(self._program, self.function.sz_w(), self._width, by_entry, trace)

    def _by_point(self, arguments: Sequence[Array], shape: Shape) -> Array:
        """Evaluate with CasADi's own loop."""
        result = np.empty((*shape, self._width))
        if not result.size:
            return result
        buffer, run = self._loop(arguments, shape)
        # The buffer only points to these, so the list must keep them alive until it has run.
        contiguous = [np.ascontiguousarray(argument, dtype=float) for argument in arguments]
        for i, argument in enumerate(contiguous):
            if argument.size:
                buffer.set_arg(i, argument.data)
        buffer.set_res(0, result.data)
        run()
        return result

    def _loop(self, arguments: Sequence[Array], shape: Shape) -> _Loop:
        """Return CasADi's loop for arguments like these, which is made once."""
        key = (*shape, *(argument.ndim for argument in arguments))
        if key not in self._loops:
            if len(self._loops) > _MOST_LOOPS:
                self._loops.clear()
            instance_count = shape[-1]
            mapped = self.function if instance_count == 1 else self.function.map(instance_count)
            if len(shape) == 2:
                repeats = [argument.ndim == 2 for argument in arguments]
                mapped = mapped.map(shape[0], repeats, [False])
            self._loops[key] = _Loop(*mapped.buffer())
        return self._loops[key]


def _grid_shape(arguments: Sequence[Array | Columns]) -> Shape:
    """Return the shape of the points, to which all arguments broadcast."""
    shapes: set[Shape] = set()
    for argument in arguments:
        if isinstance(argument, list):
            shapes.update(column.shape for column in argument)
        else:
            shapes.add(argument.shape[:-1])
    return np.broadcast_shapes(*shapes)


def _entry_first(argument: Array) -> Array:
    """Move the last axis to the front.

    No copy is needed of an argument that is stored column by column, as the results for many points are.
    """
    moved = argument.transpose(-1, *range(argument.ndim - 1))
    return np.ascontiguousarray(moved, dtype=float)


def side_by_side(columns: Columns, shape: Shape) -> Array:
    """Return one array with the columns along its last axis, stored column by column."""
    result = np.empty((len(columns), *shape))
    for j, column in enumerate(columns):
        result[j] = column
    return result.transpose(*range(1, result.ndim), 0)


def stack(parts: Sequence[Any]) -> casadi.SX:
    """Return expressions or numbers as one dense column, even if there are none."""
    return casadi.densify(casadi.vertcat(casadi.SX(0, 1), *parts))


def masked(expression: casadi.SX, x: casadi.SX, holds: casadi.SX) -> casadi.SX:
    """Return an expression where a condition holds, and else 0. Its variables `x` too, so no NaN reaches a slope."""
    return casadi.if_else(holds, casadi.substitute(expression, x, casadi.if_else(holds, x, 0 * x + 1)), 0)


class Hoisted(NamedTuple):
    """Some `expressions` in new `symbols`, and the `formulas` for those symbols."""

    expressions: casadi.SX
    symbols: casadi.SX
    formulas: casadi.SX


def hoist(expressions: casadi.SX, parameters: casadi.SX) -> Hoisted:
    """Take out of the expressions what depends on the parameters alone, so that it can be worked out once."""
    expressions, symbols, formulas = casadi.extract_parametric(expressions, parameters)
    # CasADi leaves a bare parameter in place, so it is passed on as it is.
    still_used = casadi.which_depends(expressions, parameters, 1, False) if parameters.numel() else []
    bare_positions = [i for i, is_used in enumerate(still_used) if is_used]
    bare = parameters[bare_positions, :]
    return Hoisted(expressions, stack([*symbols, bare]), stack([*formulas, bare]))
