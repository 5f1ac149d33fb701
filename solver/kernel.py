"""Evaluate a CasADi expression at many points."""

import functools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import casadi
import numpy as np

Array = np.ndarray

LOCK = threading.RLock()
"""Held while models are compiled or solved: neither CasADi's graphs nor MUMPS are safe across threads."""

_MANY = 300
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
}


class Kernel:
    """A CasADi function applied to every row of its arguments."""

    def __init__(self, inputs: Sequence[casadi.SX], output: casadi.SX) -> None:
        self._function = casadi.Function("kernel", list(inputs), [output])
        self._width = output.nnz()
        self._mapped: dict[tuple[int, ...], casadi.Function] = {}

    def __call__(self, *arguments: Array) -> Array:
        """The first argument may have a further leading axis, along which the others repeat."""
        result = np.empty((*arguments[0].shape[:-1], self._width))
        if result.size:
            with LOCK:
                many = result.size >= _MANY * self._width and self._program
                (self._by_instruction if many else self._by_point)(arguments, result)
        return result

    def _by_point(self, arguments: Sequence[Array], result: Array) -> None:
        if (shape := result.shape[:-1]) not in self._mapped:
            if len(self._mapped) > 32:
                self._mapped.clear()
            mapped = self._function.map(shape[-1])
            if len(shape) == 2:
                mapped = mapped.map(shape[0], [i > 0 for i in range(len(arguments))], [False])
            self._mapped[shape] = mapped
        buffer, run = self._mapped[shape].buffer()
        held = [np.ascontiguousarray(argument, dtype=float) for argument in arguments]
        for i, argument in enumerate(held):
            if argument.size:
                buffer.set_arg(i, argument.data)
        buffer.set_res(0, result.data)
        run()

    @functools.cached_property
    def _program(self) -> list[tuple[Any, ...]]:
        """CasADi's instructions as (operation, target, operands…); empty if NumPy lacks one of them."""
        function = self._function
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

    @np.errstate(all="ignore")
    def _by_instruction(self, arguments: Sequence[Array], result: Array) -> None:
        columns = [np.ascontiguousarray(np.moveaxis(argument, -1, 0), dtype=float) for argument in arguments]
        work: list[Any] = [None] * self._function.sz_w()
        for operation, target, first, second in self._program:
            if type(operation) is not int:
                work[target] = operation(work[first]) if second is None else operation(work[first], work[second])
            elif operation == casadi.OP_INPUT:
                work[target] = columns[first][second]
            elif operation == casadi.OP_CONST:
                work[target] = first
            else:
                result[..., target] = work[first]
