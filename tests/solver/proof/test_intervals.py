"""Interval arithmetic, against exact arithmetic."""

import math
from fractions import Fraction

import casadi
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from termlot.solver.proof.tape import Tape

X, NONE = casadi.SX.sym("x", 2), casadi.SX.sym("c", 0)
NUMBERS = st.floats(-1e150, 1e150) | st.floats(-3, 3) | st.integers(-3, 3).map(float)
SIDES = st.lists(NUMBERS, min_size=3, max_size=3).map(sorted)


def enclose(expression, first, second):
    tape = Tape(casadi.Function("f", [X, NONE], [expression]), derived=False)
    box = np.array([[[first[0]], [second[0]]], [[first[-1]], [second[-1]]]])
    return tape(box, np.zeros((1, 0)), np.zeros(1, dtype=int))[:, 0, 0].tolist()


@settings(deadline=None, max_examples=150)
@given(SIDES, SIDES)
def test_intervals_hold_the_exact_result(first, second):
    for formula in (
        lambda a, b: a * b - a,
        lambda a, b: (a + b) * (a - b),
        lambda a, b: a / b,
        lambda a, b: a**2 - b**3,
    ):
        low, high = enclose(formula(X[0], X[1]), first, second)
        for a, b in ((a, b) for a in first for b in second if b and not math.isnan(low)):
            assert low <= formula(Fraction(a), Fraction(b)) <= high


@settings(deadline=None, max_examples=100)
@given(*[st.lists(st.floats(-30, 30), min_size=3, max_size=3).map(sorted)] * 2)
def test_intervals_hold_the_other_functions(first, second):
    unary = [casadi.exp, casadi.log, casadi.sqrt, casadi.sin, casadi.cos, casadi.tanh, casadi.atan, casadi.fabs]
    unary += [casadi.sinh, casadi.cosh, casadi.asinh, casadi.atanh]
    for formula in [*(f(X[0]) for f in unary), casadi.fmax(X[0], X[1]), casadi.fmin(X[0], X[1])]:
        low, high = enclose(formula, first, second)
        value = casadi.Function("f", [X], [formula])
        assert math.isnan(low) or all(low <= float(value([a, b])) <= high for a in first for b in second)
    low, high = enclose(X[0] ** X[1], first, second)
    with np.errstate(all="ignore"):  # CasADi's own power is off by a dozen units in the last place on Windows
        assert math.isnan(low) or all(low <= np.float64(a) ** b <= high for a in first for b in second)


def test_what_is_undefined_somewhere_or_has_no_rule_is_unknown():
    for formula in (
        casadi.log(X[0]),
        casadi.sqrt(X[0]),
        1 / X[0],
        X[0] ** 1.5,
        casadi.tan(X[1]),
        X[1] * casadi.log(X[0]),
    ):
        assert np.isnan(enclose(formula, [-1, 1], [0, 0])).all()
