"""Interval arithmetic on CasADi's instructions, rounded outwards.

An interval is two ends, which may be infinite. Both are NaN where nothing is known: the operation has no rule here,
or is not defined on all of the interval. Comparisons and signs are known only where they do not change, so a slope that
is known also shows that its function is smooth there.
"""

import functools
import math
from typing import Any

import casadi
import numpy as np

from ...arrays import Array
from ..loading import machine_code

Ends = tuple[float, float]
_BASIC, _LIBRARY = 2.0**-51, 2.0**-49
"""The shares by which to widen: + − × ÷ err by half a unit in the last place, and exp, log, pow and sin by a few."""
_TINY, _HUGE, _BLOCK = 1e-290, 1.7e308, 32
_UNKNOWN = (math.nan, math.nan)

_CONST, _INPUT, _OUTPUT = casadi.OP_CONST, casadi.OP_INPUT, casadi.OP_OUTPUT
_ADD, _SUB, _MUL, _DIV, _INV = casadi.OP_ADD, casadi.OP_SUB, casadi.OP_MUL, casadi.OP_DIV, casadi.OP_INV
_NEG, _TWICE, _SQ, _SQRT, _ABS = casadi.OP_NEG, casadi.OP_TWICE, casadi.OP_SQ, casadi.OP_SQRT, casadi.OP_FABS
_POW, _CONSTPOW, _EXP, _LOG = casadi.OP_POW, casadi.OP_CONSTPOW, casadi.OP_EXP, casadi.OP_LOG
_SIN, _COS, _TANH, _ATAN = casadi.OP_SIN, casadi.OP_COS, casadi.OP_TANH, casadi.OP_ATAN
_SINH, _COSH, _ASINH, _ATANH = casadi.OP_SINH, casadi.OP_COSH, casadi.OP_ASINH, casadi.OP_ATANH
_ONLY_IF, _NOT = casadi.OP_IF_ELSE_ZERO, casadi.OP_NOT
_MAX, _MIN, _SIGN, _LT, _LE = casadi.OP_FMAX, casadi.OP_FMIN, casadi.OP_SIGN, casadi.OP_LT, casadi.OP_LE


def _down(value: float, share: float = _BASIC) -> float:
    """Below a rounded result that is not 0, though it may have underflowed to that; it keeps its sign."""
    if abs(value) < _TINY:
        return 0.0 if math.copysign(1.0, value) > 0 else -2 * _TINY
    return min(value * (1 - share), _HUGE) if value > 0 else value * (1 + share)


def _up(value: float, share: float = _BASIC) -> float:
    return -_down(-value, share)


def _sum_down(a: float, b: float) -> float:
    """Knuth's two-sum gives the rounding error, so an exact sum stays exact."""
    total = a + b
    part = total - a
    if (a - (total - part)) + (b - part) >= 0:
        return total
    return _down(total) if total == total else -math.inf


def _plus(a: float, b: float, c: float, d: float) -> Ends:
    return (_sum_down(a, c), -_sum_down(-b, -d)) if a <= b and c <= d else _UNKNOWN


def _times(a: float, b: float, c: float, d: float) -> Ends:
    if not (a <= b and c <= d):
        return _UNKNOWN
    if (a == 0 and b == 0) or (c == 0 and d == 0):
        return 0.0, 0.0
    low, high = math.inf, -math.inf
    for product in (a * c, a * d, b * c, b * d):
        product = product if product == product else 0.0  # an infinite end is never reached, so 0 · ∞ is 0
        low, high = min(low, product), max(high, product)
    # The signs are known exactly, even where a product has underflowed.
    positive, negative = (a >= 0 and c >= 0) or (b <= 0 and d <= 0), (a >= 0 and d <= 0) or (b <= 0 and c >= 0)
    low, high = min(low, _HUGE), max(high, -_HUGE)
    low, high = low - (abs(low) * _BASIC + _TINY), high + (abs(high) * _BASIC + _TINY)
    return max(low, 0.0) if positive else low, min(high, 0.0) if negative else high


def _inverse(a: float, b: float) -> Ends:
    """A divisor may end at 0, as a cycle's length does, but not pass through it."""
    if a < 0 < b or a == b == 0:
        return _UNKNOWN
    return _down(1 / b) if b != 0 else -math.inf, _up(1 / a) if a != 0 else math.inf


def _size(a: float, b: float) -> Ends:
    return max(a, -b, 0.0), max(-a, b)


def _power(a: float, b: float, c: float, d: float) -> Ends:
    if a >= 0:
        a = abs(a)
        corners = (a**c, a**d, b**c, b**d)
        return _down(min(corners), _LIBRARY), _up(max(corners), _LIBRARY)
    if c != d or c % 1 != 0:
        return _UNKNOWN
    if c % 2 == 0:
        a, b = _size(a, b)
    low, high = _down(a ** abs(c), _LIBRARY), _up(b ** abs(c), _LIBRARY)
    return (low, high) if c >= 0 else _inverse(low, high)


def _wave(a: float, b: float, at_a: float, at_b: float, crest: float) -> Ends:
    """A sine or cosine with these values at the ends, and a crest at that share of a turn."""
    first, last = a / (2 * math.pi) - crest, b / (2 * math.pi) - crest
    if not last - first < 1 or max(-first, last) > 1e6:
        return -1.0, 1.0
    first, last = first - 1e-8, last + 1e-8
    low = -1.0 if np.floor(last + 0.5) >= first + 0.5 else min(at_a, at_b) - _LIBRARY
    return low, 1.0 if np.floor(last) >= first else max(at_a, at_b) + _LIBRARY


def _rare(code: int, a: float, b: float, c: float, d: float) -> Ends:
    if code == _SQRT and a >= 0:
        return _down(math.sqrt(abs(a))), _up(math.sqrt(abs(b)))
    if code == _LOG and a >= 0:
        return _down(np.log(a), _LIBRARY), _up(np.log(b), _LIBRARY)
    if code == _SIN:
        return _wave(a, b, np.sin(a), np.sin(b), 0.25)
    if code == _COS:
        return _wave(a, b, np.cos(a), np.cos(b), 0.0)
    if code == _TANH:
        return _down(np.tanh(a), _LIBRARY), _up(np.tanh(b), _LIBRARY)
    if code == _ATAN:
        return _down(np.arctan(a), _LIBRARY), _up(np.arctan(b), _LIBRARY)
    if code == _SINH:
        return _down(np.sinh(a), _LIBRARY), _up(np.sinh(b), _LIBRARY)
    if code == _COSH:
        a, b = _size(a, b)
        return _down(np.cosh(a), _LIBRARY), _up(np.cosh(b), _LIBRARY)
    if code == _ASINH:
        return _down(np.arcsinh(a), _LIBRARY), _up(np.arcsinh(b), _LIBRARY)
    if code == _ATANH and a >= -1 and b <= 1:
        return _down(np.arctanh(a), _LIBRARY), _up(np.arctanh(b), _LIBRARY)
    if code == _ABS:
        return _size(a, b)
    if code == _MAX:
        return max(a, c), max(b, d)
    if code == _MIN:
        return min(a, c), min(b, d)
    if code == _NOT and a == b:
        return 1.0 * (a == 0), 1.0 * (a == 0)
    if code == _SIGN and (a > 0 or b < 0):
        return np.sign(a), np.sign(a)
    if code in (_LT, _LE) and (b < c or a > d):
        return 1.0 * (b < c), 1.0 * (b < c)
    return _UNKNOWN


def _apply(code: int, a: float, b: float, c: float, d: float) -> Ends:
    """An operation on [a, b] and [c, d]. One of a single operand gets that twice."""
    if code == _ONLY_IF and a == b:
        return (c, d) if a != 0 else (0.0, 0.0)
    if not (a <= b and c <= d):
        return _UNKNOWN
    if code == _TWICE:
        return _plus(a, b, a, b)
    if code == _SUB:
        return _plus(a, b, -d, -c)
    if code == _DIV:
        c, d = _inverse(c, d)
        return _times(a, b, c, d)
    if code == _NEG:
        return -b, -a
    if code == _SQ:
        a, b = _size(a, b)
        return _times(a, b, a, b)
    if code == _INV:
        return _inverse(a, b)
    if code == _EXP:
        return _down(np.exp(a), _LIBRARY), _up(np.exp(b), _LIBRARY)
    if code in (_POW, _CONSTPOW):
        return _power(a, b, c, d)
    return _rare(code, a, b, c, d)


def _run(program: Array, numbers: Array, slots: int, given: Array, constants: Array, owner: Array, out: Array) -> None:
    work = np.empty((slots, _BLOCK, 2))
    for start in range(0, len(owner), _BLOCK):
        count = min(_BLOCK, len(owner) - start)
        for k in range(len(program)):
            code, to, first, second = program[k, 0], program[k, 1], program[k, 2], program[k, 3]
            if code == _CONST:
                for i in range(count):
                    work[to, i, 0], work[to, i, 1] = numbers[k, 0], numbers[k, 1]
            elif code == _INPUT and first:
                for i in range(count):
                    work[to, i, 0] = work[to, i, 1] = constants[owner[start + i], second]
            elif code == _INPUT:
                for i in range(count):
                    work[to, i, 0], work[to, i, 1] = given[0, second, start + i], given[1, second, start + i]
            elif code == _OUTPUT:
                for i in range(count):
                    out[0, to, start + i], out[1, to, start + i] = work[first, i, 0], work[first, i, 1]
            elif code == _MUL:  # the two commonest operations are spared the way through `_apply`
                for i in range(count):
                    a, b, c, d = work[first, i, 0], work[first, i, 1], work[second, i, 0], work[second, i, 1]
                    work[to, i, 0], work[to, i, 1] = _times(a, b, c, d)
            elif code == _ADD:
                for i in range(count):
                    a, b, c, d = work[first, i, 0], work[first, i, 1], work[second, i, 0], work[second, i, 1]
                    work[to, i, 0], work[to, i, 1] = _plus(a, b, c, d)
            else:
                for i in range(count):
                    a, b, c, d = work[first, i, 0], work[first, i, 1], work[second, i, 0], work[second, i, 1]
                    work[to, i, 0], work[to, i, 1] = _apply(code, a, b, c, d)


@functools.cache
def _compiled() -> Any:
    rules = (_down, _up, _sum_down, _plus, _times, _inverse, _size, _power, _wave, _rare, _apply)
    return machine_code(_run, *rules)


class Tape:
    """A CasADi function whose second input holds each instance's constants, and whose others are intervals.

    In a `derived` one, CasADi has rounded some numbers of its own, such as the 0.3 in the slope of x^1.3.
    """

    def __init__(self, function: casadi.Function, derived: bool) -> None:
        self._slots, self._width = function.sz_w(), function.nnz_out(0)
        offsets = np.cumsum([0, *(function.nnz_in(i) * (i != 1) for i in range(function.n_in()))])
        rows, self._numbers = [], np.zeros((function.n_instructions(), 2))
        for k in range(function.n_instructions()):
            code, operands = function.instruction_id(k), function.instruction_input(k) or [0]
            if code == _CONST:
                value = function.instruction_constant(k)
                self._numbers[k] = value + np.array([-1, 1]) * (
                    _LIBRARY * abs(value) if derived and value % 1 > 0 else 0
                )
            elif code == _INPUT:
                operands = [1, operands[1]] if operands[0] == 1 else [0, offsets[operands[0]] + operands[1]]
            rows.append((code, function.instruction_output(k)[-1], operands[0], operands[-1]))
        self._program = np.array(rows, dtype=np.uint32).reshape(-1, 4)

    def __call__(self, given: Array, constants: Array, owner: Array) -> Array:
        """`given` and the result are indexed by end, column and box. `owner` is each box's row of `constants`."""
        out = np.empty((2, self._width, len(owner)))
        arguments = np.ascontiguousarray(given), np.ascontiguousarray(constants), np.ascontiguousarray(owner)
        _compiled()(self._program, self._numbers, self._slots, *arguments, out)
        return out
