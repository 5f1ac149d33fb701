"""Run a CasADi function with NumPy: one call for each instruction, on all points at once."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import casadi
import numpy as np

from ...arrays import Array

Columns = list[Array]
"""One array for each entry of a vector. Their shapes broadcast to that of the points."""
Ufunc = Callable[..., Any]


def _erf(values: Array) -> Array:
    from scipy.special import erf

    return erf(values)


_UFUNCS: dict[int, Ufunc] = {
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
    casadi.OP_LT: lambda left, right: 1.0 * (left < right),
    casadi.OP_LE: lambda left, right: 1.0 * (left <= right),
    casadi.OP_NOT: lambda holds: 1.0 * (holds == 0),
    casadi.OP_IF_ELSE_ZERO: lambda holds, values: np.where(holds != 0, values, 0.0),
    casadi.OP_ERF: _erf,
    casadi.OP_SIN: np.sin,
    casadi.OP_COS: np.cos,
    casadi.OP_TAN: np.tan,
    casadi.OP_SINH: np.sinh,
    casadi.OP_COSH: np.cosh,
    casadi.OP_TANH: np.tanh,
    casadi.OP_ASIN: np.arcsin,
    casadi.OP_ACOS: np.arccos,
    casadi.OP_ATAN: np.arctan,
    casadi.OP_ASINH: np.arcsinh,
    casadi.OP_ACOSH: np.arccosh,
    casadi.OP_ATANH: np.arctanh,
}
_MAY_OVERFLOW = (np.exp, np.power, np.multiply, np.square, np.sinh, np.cosh, np.divide)
_MAY_MAKE_A_POLE = (np.divide, np.reciprocal, np.power, np.square, np.abs)
_HUGE = 1e150
"""About the root of the largest float, so that one more product may overflow."""
_CHECKSUM_BASE = np.uint64(31)


class Instruction(NamedTuple):
    """One step of a function: a ufunc of the slots `first` and `second` (or None), which fills the slot `target`.

    Three steps have CasADi's code as their `operation` instead. OP_INPUT reads entry `second` of argument `first`.
    OP_CONST has its number in `first`. OP_OUTPUT writes the slot `first` to entry `target` of the result.
    """

    operation: Any
    target: int
    first: Any
    second: Any


@dataclass
class Trace:
    """What happens at each point on the way to a result.

    `extreme` marks points at which some step leaves the range of floating point, though it is defined.
    `blurred` marks those at which a divisor is so small that it has lost digits.
    `signs` is a checksum of the signs of all divisors and bases: between two points at which it differs, one is 0.
    """

    extreme: Array
    blurred: Array
    signs: Array

    def note(self, operation: Ufunc, operands: Sequence[Array], value: Array) -> None:
        """Take in one step."""
        first = operands[0]
        last = operands[-1]
        if operation in _MAY_OVERFLOW:
            are_finite = np.isfinite(first) & np.isfinite(last)
            are_nonzero = (first != 0) & (last != 0)
            size = np.abs(value)
            out_of_range = (size > _HUGE) | (size < 1 / _HUGE)
            self.extreme |= are_finite & are_nonzero & out_of_range
        if operation is np.divide:
            self.blurred |= (last != 0) & (np.abs(last) < np.finfo(float).tiny)
        if operation in _MAY_MAKE_A_POLE:
            divisor_or_base = last if operation is np.divide else first
            self.signs = self.signs * _CHECKSUM_BASE + (divisor_or_base < 0)


def read_program(function: casadi.Function) -> list[Instruction]:
    """Return the function's instructions, or none at all if NumPy lacks one of them."""
    program = []
    for k in range(function.n_instructions()):
        code = function.instruction_id(k)
        target = function.instruction_output(k)[-1]
        if code == casadi.OP_CONST:
            number = np.float64(function.instruction_constant(k))
            program.append(Instruction(code, target, number, None))
        elif code in _UFUNCS or code in (casadi.OP_INPUT, casadi.OP_OUTPUT):
            operands = function.instruction_input(k)
            second = operands[1] if len(operands) > 1 else None
            program.append(Instruction(_UFUNCS.get(code, code), target, operands[0], second))
        else:
            return []
    return program


@np.errstate(all="ignore")
def run_program(
    program: list[Instruction], slot_count: int, width: int, arguments: Sequence[Array | Columns], trace: Trace | None
) -> Columns:
    """Return the `width` columns of a program's result. Each argument is indexed first by its entry."""
    result: list[Any] = [None] * width
    slots: list[Any] = [None] * slot_count
    for operation, target, first, second in program:
        if type(operation) is not int:
            operands = (slots[first],) if second is None else (slots[first], slots[second])
            slots[target] = operation(*operands)
            if trace:
                trace.note(operation, operands, slots[target])
        elif operation == casadi.OP_INPUT:
            slots[target] = arguments[first][second]
        elif operation == casadi.OP_CONST:
            slots[target] = first
        else:
            result[target] = slots[first]
    return result
