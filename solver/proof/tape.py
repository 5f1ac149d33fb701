"""A CasADi function as a program that the rules of `arithmetic` run on intervals."""

from typing import NamedTuple

import casadi
import numpy as np

from ...arrays import Array
from .arithmetic import LIBRARY_ERROR, compiled_run

_CONSTANTS_INPUT = 1
"""The function's input that holds each instance's constants."""


class _Instruction(NamedTuple):
    """One line of a program: an operation on the slots `first` and `second`, whose result goes to the slot `target`.

    An input has in `first` whether it is one of the constants, and in `second` its column. An output has its column
    in `target`.
    """

    code: int
    target: int
    first: int
    second: int


class Tape:
    """A CasADi function whose second input holds each instance's constants, and whose others are intervals.

    In a `derived` one, CasADi has rounded some numbers of its own, such as the 0.3 in the slope of x^1.3.
    """

    def __init__(self, function: casadi.Function, derived: bool) -> None:
        self._slot_count = function.sz_w()
        self._output_width = function.nnz_out(0)
        self._numbers = np.zeros((function.n_instructions(), 2))  # [instruction, end]
        first_columns = _first_columns(function)
        instructions = []
        for k in range(function.n_instructions()):
            instruction = _read_instruction(function, k, first_columns)
            instructions.append(instruction)
            if instruction.code == casadi.OP_CONST:
                self._numbers[k] = _enclose_number(function.instruction_constant(k), derived)
        self._program = np.array(instructions, dtype=np.uint32).reshape(-1, len(_Instruction._fields))

    def __call__(self, intervals: Array, constants: Array, owner: Array) -> Array:
        """Enclose the function's output over each box.

        `intervals` holds all inputs but the constants, one after the other. It and the result are [end, column, box].
        `owner` is each box's row of `constants`.
        """
        out = np.empty((2, self._output_width, len(owner)))
        inputs = [np.ascontiguousarray(array) for array in (intervals, constants, owner)]
        run = compiled_run()
        run(self._program, self._numbers, self._slot_count, *inputs, out)
        return out


def warm_up() -> None:
    """Have the interval arithmetic compiled, by running it once."""
    x, constant = casadi.SX.sym("x"), casadi.SX.sym("c")
    Tape(casadi.Function("sum", [x, constant], [x + constant]), derived=False)(
        np.zeros((2, 1, 1)), np.zeros((1, 1)), np.zeros(1, dtype=int)
    )


def _first_columns(function: casadi.Function) -> Array:
    """Return the column at which each input starts among the intervals, where the constants take no room."""
    widths = [function.nnz_in(i) for i in range(function.n_in())]
    widths[_CONSTANTS_INPUT] = 0
    return np.cumsum([0, *widths])


def _read_instruction(function: casadi.Function, k: int, first_columns: Array) -> _Instruction:
    """Return the function's instruction number `k`."""
    code = function.instruction_id(k)
    target = function.instruction_output(k)[-1]
    operands = function.instruction_input(k) or [0]
    if code != casadi.OP_INPUT:
        return _Instruction(code, target, first=operands[0], second=operands[-1])
    input_number, entry = operands
    if input_number == _CONSTANTS_INPUT:
        return _Instruction(code, target, first=True, second=entry)
    return _Instruction(code, target, first=False, second=first_columns[input_number] + entry)


def _enclose_number(value: float, derived: bool) -> Array:
    """Return the two ends of a number in a formula. Only a fraction in a derivative may have been rounded."""
    may_be_rounded = derived and value % 1 > 0
    error = LIBRARY_ERROR * abs(value) if may_be_rounded else 0
    return value + np.array([-1, 1]) * error
