"""Interval arithmetic on CasADi's instructions, rounded outwards.

An interval is two ends, which may be infinite. Both are NaN where nothing is known: the operation has no rule here,
or is not defined on all of the interval. Comparisons and signs are known only where they do not change, so a slope that
is known also shows that its function is smooth there.

In every rule the operands are [a, b] and [c, d], and `a <= b` tests that the first is known. Numba compiles the rules
into `_run`. They share its file, since Numba's cache notices changes to that file alone.
"""

import functools
import math
from collections.abc import Callable

import casadi
import numpy as np

from ...arrays import Array
from ..loading import machine_code

Ends = tuple[float, float]
_UNKNOWN = (math.nan, math.nan)

_BASIC_ERROR = 2.0**-51
"""The share by which to widen after + − × ÷, which err by half a unit in the last place."""
LIBRARY_ERROR = 2.0**-49
"""The same after exp, log, pow and sin, which err by a few units."""
_TINY = 1e-290
"""A result below this may have lost digits to underflow, so that no share of it covers its error."""
_HUGE = 1.7e308
"""Nearly the largest float: a result that has overflowed is only known to be above this."""
_MOST_TURNS = 1e6
"""Beyond this many turns from 0, the phase of a wave is not trusted."""
_PHASE_ERROR = 1e-8
"""Up to there, the phase errs by less than this share of a turn."""
_BLOCK = 32
"""The boxes that go through the program together, and so share the cost of choosing each instruction's rule."""

_CONST = casadi.OP_CONST
_INPUT = casadi.OP_INPUT
_OUTPUT = casadi.OP_OUTPUT
_ADD = casadi.OP_ADD
_SUB = casadi.OP_SUB
_MUL = casadi.OP_MUL
_DIV = casadi.OP_DIV
_INV = casadi.OP_INV
_NEG = casadi.OP_NEG
_TWICE = casadi.OP_TWICE
_SQ = casadi.OP_SQ
_SQRT = casadi.OP_SQRT
_ABS = casadi.OP_FABS
_POW = casadi.OP_POW
_CONSTPOW = casadi.OP_CONSTPOW
_EXP = casadi.OP_EXP
_LOG = casadi.OP_LOG
_SIN = casadi.OP_SIN
_COS = casadi.OP_COS
_TANH = casadi.OP_TANH
_ATAN = casadi.OP_ATAN
_SINH = casadi.OP_SINH
_COSH = casadi.OP_COSH
_ASINH = casadi.OP_ASINH
_ATANH = casadi.OP_ATANH
_ERF = casadi.OP_ERF
_ONLY_IF = casadi.OP_IF_ELSE_ZERO
_NOT = casadi.OP_NOT
_MAX = casadi.OP_FMAX
_MIN = casadi.OP_FMIN
_SIGN = casadi.OP_SIGN
_LT = casadi.OP_LT
_LE = casadi.OP_LE


def _down(value: float, share: float = _BASIC_ERROR) -> float:
    """Return a number below a rounded result that is not 0, though it may have underflowed to that. Keep its sign."""
    if abs(value) < _TINY:
        return 0.0 if math.copysign(1.0, value) > 0 else -2 * _TINY
    if value > 0:
        return min(value * (1 - share), _HUGE)
    return value * (1 + share)


def _up(value: float, share: float = _BASIC_ERROR) -> float:
    """Return a number above a rounded result, as `_down` does below it."""
    return -_down(-value, share)


def _widened(low: float, high: float) -> Ends:
    """Round outwards two ends that come from a library function."""
    return _down(low, LIBRARY_ERROR), _up(high, LIBRARY_ERROR)


def _sum_down(x: float, y: float) -> float:
    """Return x + y, rounded down. Knuth's two-sum gives the rounding error, so an exact sum stays exact."""
    total = x + y
    y_in_total = total - x
    x_in_total = total - y_in_total
    error = (x - x_in_total) + (y - y_in_total)
    if error >= 0:
        return total
    return -math.inf if math.isnan(total) else _down(total)


def _plus(a: float, b: float, c: float, d: float) -> Ends:
    """Enclose [a, b] + [c, d]."""
    if not (a <= b and c <= d):
        return _UNKNOWN
    return _sum_down(a, c), -_sum_down(-b, -d)


def _times(a: float, b: float, c: float, d: float) -> Ends:
    """Enclose [a, b] · [c, d] by the least and the greatest product of two ends."""
    if not (a <= b and c <= d):
        return _UNKNOWN
    if (a == 0 and b == 0) or (c == 0 and d == 0):
        return 0.0, 0.0
    low = math.inf
    high = -math.inf
    for product in (a * c, a * d, b * c, b * d):
        if math.isnan(product):
            product = 0.0  # an infinite end is never reached, so 0 · ∞ is 0
        low = min(low, product)
        high = max(high, product)
    low = min(low, _HUGE)
    high = max(high, -_HUGE)
    low -= abs(low) * _BASIC_ERROR + _TINY
    high += abs(high) * _BASIC_ERROR + _TINY
    # The signs are known exactly, even where a product has underflowed.
    if (a >= 0 and c >= 0) or (b <= 0 and d <= 0):
        low = max(low, 0.0)
    if (a >= 0 and d <= 0) or (b <= 0 and c >= 0):
        high = min(high, 0.0)
    return low, high


def _inverse(a: float, b: float) -> Ends:
    """Enclose 1 / [a, b]. A divisor may end at 0, as a cycle's length does, but not pass through it."""
    if a < 0 < b or a == b == 0:
        return _UNKNOWN
    low = _down(1 / b) if b != 0 else -math.inf
    high = _up(1 / a) if a != 0 else math.inf
    return low, high


def _absolute(a: float, b: float) -> Ends:
    """Enclose |[a, b]|."""
    return max(a, -b, 0.0), max(-a, b)


def _power(a: float, b: float, c: float, d: float) -> Ends:
    """Enclose [a, b] ^ [c, d]. A base that may be negative needs one whole number as its exponent."""
    if a >= 0:
        a = abs(a)  # it may be −0
        corners = (a**c, a**d, b**c, b**d)
        return _widened(min(corners), max(corners))
    if c != d or c % 1 != 0:
        return _UNKNOWN
    if c % 2 == 0:
        a, b = _absolute(a, b)
    low, high = _widened(a ** abs(c), b ** abs(c))
    return (low, high) if c >= 0 else _inverse(low, high)


def _wave(a: float, b: float, at_a: float, at_b: float, crest: float) -> Ends:
    """Enclose a sine or cosine that has these values at the ends, and a crest at that share of a turn."""
    # In turns from a crest: the crests are at the whole numbers, and the troughs halfway between them.
    start = a / (2 * math.pi) - crest
    stop = b / (2 * math.pi) - crest
    if not stop - start < 1 or max(-start, stop) > _MOST_TURNS:
        return -1.0, 1.0
    start -= _PHASE_ERROR
    stop += _PHASE_ERROR
    has_trough = np.floor(stop + 0.5) >= start + 0.5
    has_crest = np.floor(stop) >= start
    low = -1.0 if has_trough else min(at_a, at_b) - LIBRARY_ERROR
    high = 1.0 if has_crest else max(at_a, at_b) + LIBRARY_ERROR
    return low, high


def _apply_rare(code: int, a: float, b: float, c: float, d: float) -> Ends:
    """Apply one of the less common operations to known intervals."""
    if code == _SQRT and a >= 0:
        return _down(math.sqrt(abs(a))), _up(math.sqrt(abs(b)))
    if code == _LOG and a >= 0:
        return _widened(np.log(a), np.log(b))
    if code == _SIN:
        return _wave(a, b, np.sin(a), np.sin(b), 0.25)
    if code == _COS:
        return _wave(a, b, np.cos(a), np.cos(b), 0.0)
    if code == _TANH:
        return _widened(np.tanh(a), np.tanh(b))
    if code == _ERF:
        return _widened(math.erf(a), math.erf(b))
    if code == _ATAN:
        return _widened(np.arctan(a), np.arctan(b))
    if code == _SINH:
        return _widened(np.sinh(a), np.sinh(b))
    if code == _COSH:
        a, b = _absolute(a, b)
        return _widened(np.cosh(a), np.cosh(b))
    if code == _ASINH:
        return _widened(np.arcsinh(a), np.arcsinh(b))
    if code == _ATANH and a >= -1 and b <= 1:
        return _widened(np.arctanh(a), np.arctanh(b))
    if code == _ABS:
        return _absolute(a, b)
    if code == _MAX:
        return max(a, c), max(b, d)
    if code == _MIN:
        return min(a, c), min(b, d)
    if code == _NOT and a == b:
        return (1.0, 1.0) if a == 0 else (0.0, 0.0)
    if code == _SIGN and (a > 0 or b < 0):
        return np.sign(a), np.sign(a)
    if code in (_LT, _LE) and (b < c or a > d):
        return (1.0, 1.0) if b < c else (0.0, 0.0)
    return _UNKNOWN


def _apply(code: int, a: float, b: float, c: float, d: float) -> Ends:
    """Apply an operation to [a, b] and [c, d]. One of a single operand gets that twice."""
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
        a, b = _absolute(a, b)
        return _times(a, b, a, b)
    if code == _INV:
        return _inverse(a, b)
    if code == _EXP:
        return _widened(np.exp(a), np.exp(b))
    if code in (_POW, _CONSTPOW):
        return _power(a, b, c, d)
    return _apply_rare(code, a, b, c, d)


def _run(
    program: Array, numbers: Array, slot_count: int, intervals: Array, constants: Array, owner: Array, out: Array
) -> None:
    """Run a program for each box, and write its outputs to `out`. `Tape` describes the arguments."""
    work = np.empty((slot_count, _BLOCK, 2))  # [slot, box of the block, end]
    for start in range(0, len(owner), _BLOCK):
        count = min(_BLOCK, len(owner) - start)
        for k in range(len(program)):
            code = program[k, 0]
            target = program[k, 1]
            first = program[k, 2]
            second = program[k, 3]
            if code == _CONST:
                for i in range(count):
                    work[target, i, 0] = numbers[k, 0]
                    work[target, i, 1] = numbers[k, 1]
            elif code == _INPUT and first:  # one of the instance's constants
                for i in range(count):
                    constant = constants[owner[start + i], second]
                    work[target, i, 0] = constant
                    work[target, i, 1] = constant
            elif code == _INPUT:
                for i in range(count):
                    work[target, i, 0] = intervals[0, second, start + i]
                    work[target, i, 1] = intervals[1, second, start + i]
            elif code == _OUTPUT:
                for i in range(count):
                    out[0, target, start + i] = work[first, i, 0]
                    out[1, target, start + i] = work[first, i, 1]
            elif code == _MUL:  # the two commonest operations are spared the way through `_apply`
                for i in range(count):
                    ends = _times(work[first, i, 0], work[first, i, 1], work[second, i, 0], work[second, i, 1])
                    work[target, i, 0], work[target, i, 1] = ends
            elif code == _ADD:
                for i in range(count):
                    ends = _plus(work[first, i, 0], work[first, i, 1], work[second, i, 0], work[second, i, 1])
                    work[target, i, 0], work[target, i, 1] = ends
            else:
                for i in range(count):
                    ends = _apply(code, work[first, i, 0], work[first, i, 1], work[second, i, 0], work[second, i, 1])
                    work[target, i, 0], work[target, i, 1] = ends


@functools.cache
def compiled_run() -> Callable[..., None]:
    """Return `_run` as machine code."""
    rounding = (_down, _up, _widened, _sum_down)
    rules = (_plus, _times, _inverse, _absolute, _power, _wave, _apply_rare, _apply)
    return machine_code(_run, *rounding, *rules)
