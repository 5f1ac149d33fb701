"""Evaluate a CasADi expression at many points."""

import functools
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

from ...arrays import Array

LOCK = threading.RLock()
"""Held while models are compiled or solved: neither CasADi's graphs nor MUMPS are safe across threads."""

Columns = list[Array]
MANY = 100
"""From about this many points on, one NumPy call for each instruction beats CasADi's loop over the points."""
_UFUNCS: dict[int, Callable[..., Any]] = {
    casadi.OP_ADD: np.add,
    casadi.OP_SUB: np.subtract,
    casadi.OP_MUL: np.multiply,
    casadi.OP_DIV: np.divide,
    casadi.OP_POW: np.power,
    casadi.OP_CONSTPOW: np.power,
    casadi.OP_NEG: np.negative,
    casadi.OP_INV: np.reciprocal,
    casadi.OP_TWICE: functools.partial(np.multiply, 2.0),
    casadi.OP_SQ: np.square,
    casadi.OP_SQRT: np.sqrt,
    casadi.OP_EXP: np.exp,
    casadi.OP_LOG: np.log,
    casadi.OP_FABS: np.abs,
    casadi.OP_FLOOR: np.floor,
    casadi.OP_CEIL: np.ceil,
    casadi.OP_SIGN: np.sign,
    casadi.OP_FMAX: np.fmax,
    casadi.OP_FMIN: np.fmin,
}
for _name in ("sin", "cos", "tan", "sinh", "cosh", "tanh"):
    _UFUNCS[getattr(casadi, f"OP_{_name.upper()}")] = getattr(np, _name)
    _UFUNCS[getattr(casadi, f"OP_A{_name.upper()}")] = getattr(np, f"arc{_name}")
_GROWING = (np.exp, np.power, np.multiply, np.square, np.sinh, np.cosh, np.divide)
_HUGE = 1e150


@dataclass
class Trace:
    """`extreme` marks points at which some step leaves the range of floating point, though it is defined.

    `signs` is a checksum of the signs of all divisors and bases: between two points at which it differs, one is 0.
    """

    extreme: Array
    signs: Array

    def note(self, operation: Any, operands: Sequence[Any], value: Any) -> None:
        if operation in _GROWING:
            ordinary = np.isfinite(operands[0]) & np.isfinite(operands[-1]) & (operands[0] != 0) & (operands[-1] != 0)
            self.extreme |= ordinary & ((np.abs(value) > _HUGE) | (np.abs(value) < 1 / _HUGE))
        if operation in (np.divide, np.reciprocal, np.power, np.square, np.abs):
            self.signs = self.signs * np.uint64(31) + (operands[-1 if operation is np.divide else 0] < 0)


class Kernel:
    """A CasADi function applied to every row of its arguments."""

    def __init__(self, inputs: Sequence[casadi.SX], output: casadi.SX) -> None:
        self._inputs, self._output = list(inputs), output
        self._width = output.nnz()
        self._mapped: dict[tuple[int, ...], tuple[Any, Callable[[], None]]] = {}

    @functools.cached_property
    def function(self) -> casadi.Function:
        return casadi.Function("kernel", self._inputs, [self._output])

    def __call__(self, *arguments: Array) -> Array:
        """The first argument may have a further leading axis. Arguments without it repeat along it."""
        shape = arguments[0].shape[:-1]
        with LOCK:
            if math.prod(shape) >= MANY and self._program:
                return side_by_side(self._by_instruction(arguments), shape)
            return self._by_point(arguments, shape)

    def on_grid(self, *arguments: Array | Columns) -> Columns:
        """Arguments may come column by column, in shapes that broadcast; so do the results.

        What depends on one column alone is then worked out once for each of its values, not for each point.
        """
        shapes = {column.shape for each in arguments if isinstance(each, list) for column in each}
        shape = np.broadcast_shapes(*shapes, *(each.shape[:-1] for each in arguments if not isinstance(each, list)))
        with LOCK:
            if math.prod(shape) >= MANY and self._program:
                return self._by_instruction(arguments)
            flat = (math.prod(shape[:-1]), shape[-1])
            dense = [side_by_side(a, shape).reshape(*flat, len(a)) if isinstance(a, list) else a for a in arguments]
            result = self._by_point(dense, flat)
        return [result[..., j].reshape(shape) for j in range(self._width)]

    def _by_point(self, arguments: Sequence[Array], shape: tuple[int, ...]) -> Array:
        result = np.empty((*shape, self._width))
        if not result.size:
            return result
        if (key := (*shape, *(argument.ndim for argument in arguments))) not in self._mapped:
            if len(self._mapped) > 32:
                self._mapped.clear()
            mapped = self.function if shape[-1] == 1 else self.function.map(shape[-1])
            if len(shape) == 2:
                mapped = mapped.map(shape[0], [argument.ndim == 2 for argument in arguments], [False])
            self._mapped[key] = mapped.buffer()
        buffer, run = self._mapped[key]
        held = [np.ascontiguousarray(argument, dtype=float) for argument in arguments]
        for i, argument in enumerate(held):
            if argument.size:
                buffer.set_arg(i, argument.data)
        buffer.set_res(0, result.data)
        run()
        return result

    @functools.cached_property
    def _program(self) -> list[tuple[Any, ...]]:
        """CasADi's instructions as (operation, target, operands…); empty if NumPy lacks one of them."""
        function = self.function
        program: list[tuple[Any, ...]] = []
        for k in range(function.n_instructions()):
            operation, target = function.instruction_id(k), function.instruction_output(k)[-1]
            if operation == casadi.OP_CONST:
                program.append((operation, target, np.float64(function.instruction_constant(k)), None))
            elif operation in _UFUNCS or operation in (casadi.OP_INPUT, casadi.OP_OUTPUT):
                first, second = [*function.instruction_input(k), None][:2]
                program.append((_UFUNCS.get(operation, operation), target, first, second))
            else:
                return []
        return program

    @functools.cached_property
    def length(self) -> int:
        """The number of operations for one point."""
        with LOCK:
            return self.function.n_instructions()

    def trace(self, *arguments: Array) -> Trace:
        """What happens on the way to the result, at each point."""
        trace = Trace(np.zeros(len(arguments[0]), dtype=bool), np.zeros(len(arguments[0]), dtype=np.uint64))
        with LOCK:
            self._by_instruction(arguments, trace)
        return trace

    @np.errstate(all="ignore")
    def _by_instruction(self, arguments: Sequence[Array | Columns], trace: Trace | None = None) -> Columns:
        columns = [each if isinstance(each, list) else _columns(each) for each in arguments]
        result: list[Any] = [None] * self._width
        work: list[Any] = [None] * self.function.sz_w()
        for operation, target, first, second in self._program:
            if type(operation) is not int:
                operands = (work[first],) if second is None else (work[first], work[second])
                work[target] = operation(*operands)
                if trace:
                    trace.note(operation, operands, work[target])
            elif operation == casadi.OP_INPUT:
                work[target] = columns[first][second]
            elif operation == casadi.OP_CONST:
                work[target] = first
            else:
                result[target] = work[first]
        return result


def side_by_side(columns: Columns, shape: tuple[int, ...]) -> Array:
    """One array with the columns along its last axis, stored column by column."""
    result = np.empty((len(columns), *shape))
    for j, column in enumerate(columns):
        result[j] = column
    return result.transpose(*range(1, result.ndim), 0)


def _columns(argument: Array) -> Array:
    """No copy is needed of an argument that is stored column by column, as the results for many points are."""
    return np.ascontiguousarray(argument.transpose(-1, *range(argument.ndim - 1)), dtype=float)


def stack(parts: Sequence[Any]) -> casadi.SX:
    return casadi.densify(casadi.vertcat(casadi.SX(0, 1), *parts))


def hoist(expressions: casadi.SX, given: casadi.SX) -> tuple[casadi.SX, casadi.SX, casadi.SX]:
    """Take out what depends on `given` alone: the expressions in new symbols, those symbols, and their formulas."""
    expressions, symbols, constants = casadi.extract_parametric(expressions, given)
    # CasADi leaves a bare parameter in place, so it is passed on as it is.
    used = casadi.which_depends(expressions, given, 1, False) if given.numel() else []
    bare = given[[i for i, each in enumerate(used) if each], :]
    return expressions, stack([*symbols, bare]), stack([*constants, bare])
