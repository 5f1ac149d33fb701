"""Quotients that lose their digits: rewritten, and evaluated with as many digits as they need."""

import math

import mpmath
import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from termlot.solver.calculus.cancellation import Rewriter, _divisors
from termlot.solver.calculus.evaluation import Calculator, true_values
from termlot.solver.calculus.program import Program
from termlot.solver.calculus.terms import Algebra, terms_in
from termlot.solver.compile.problem import Problem

FORMS = {
    "growth": lambda f, x, T: (f.exp(x * T) - 1) / x,
    "held": lambda f, x, T: (f.exp(x * T) - x * T - 1) / x**2,
    "term by term": lambda f, x, T: 3 / x**2 * f.exp(x * (T - 1)) - 3 * T / x + 3 / x - 3 / x**2,
    "in steps": lambda f, x, T: ((1 - f.exp(-x * T)) / x - T) * x**-1,
    "third order": lambda f, x, T: (f.exp(x * T) - 1 - x * T - (x * T) ** 2 / 2) / (x * x * x),
    "two exponentials": lambda f, x, T: (f.exp((x + 0.5) * T) - f.exp(0.5 * T)) / x,
    "logarithm": lambda f, x, T: (x * T - f.log(1 + x * T)) / x**2,
    "two logarithms": lambda f, x, T: (f.log(T + x) - f.log(T)) / x,
    "power": lambda f, x, T: ((1 + x) ** T - 1) / f.log(1 + x),
    "two powers": lambda f, x, T: ((2 + x) ** T - 2**T) / x,
    "a factor twice": lambda f, x, T: (f.exp(x * T * T) - 1 - x * T * T) / (x * T) ** 2,
    "over the cycle": lambda f, x, T: (f.exp(x * T) - 1 - x * T) / x**2 / T**2,
    "a rate of two factors": lambda f, x, T: (f.exp(x * f.exp(-T) * T) - 1 - x * f.exp(-T) * T) / (x * f.exp(-T)) ** 2,
    "root": lambda f, x, T: (f.sqrt(1 + 2 * x * T) - 1) / x,
    "compounding": lambda f, x, T: (1 + x * T) ** (1 / x),
    "annuity": lambda f, x, T: x / (1 - f.exp(-x * T)),
    "fractions": lambda f, x, T: (1 / (1 + x * T) - 1) / x,
    "within a function": lambda f, x, T: f.log(1 + x * (f.exp(x * T) - 1) / x**2),
}


def symbols():
    m = pyo.ConcreteModel()
    m.x, m.r = pyo.Param(mutable=True, initialize=1), pyo.Param(mutable=True, initialize=1)
    m.T = pyo.Var()
    return m


def exactly(form, x, T, order=0):
    with mpmath.workdps(400):
        return float(mpmath.diff(lambda T: form(mpmath, mpmath.mpf(x), T), T, order))


@pytest.mark.parametrize("name", FORMS)
def test_values_and_derivatives_keep_their_digits(name):
    m = symbols()
    m.cost = pyo.Objective(expr=FORMS[name](pyo, m.x, m.T))
    problem = Problem(m)
    rates = np.array([0, 1e-100, -1e-17, 1e-9, 1e-3, 0.04, -0.06, 0.08, 0.4, 7])
    batch = problem.batch({"x": rates}, len(rates))
    T = np.full((len(rates), 1), 1.7)
    compiled = [batch.rows(T), problem.slopes(T, batch.constants), problem.curves(T, batch.constants, batch.weights)]
    for order, values in enumerate(compiled):
        right = [exactly(FORMS[name], x or 1e-100, 1.7, order) for x in rates]
        assert values[:, 0] == approx(right, rel=1e-11, abs=1e-14)
    assert true_values([m.cost.expr], {"x": rates, "T": T[:, 0]})[0] == approx(compiled[0][:, 0], rel=1e-12)


def test_what_underflows_is_known_to_be_inexact():
    m = symbols()
    program = Program([m.x * (m.x * 1e-3) / (m.x * m.x)])
    (estimate,) = program.estimates([np.array([1e-161, 1e-160])], Calculator(np.zeros(2, dtype=int)))
    assert (estimate.rounding >= np.abs(estimate.value - 1e-3)).all()


def test_two_rates_that_are_nearly_equal():
    m = symbols()
    (value,) = true_values([(pyo.exp(m.x * m.T) - pyo.exp(m.r * m.T)) / (m.x - m.r)], {"x": 0.3, "r": 0.3, "T": 2.0})
    assert value == approx(2 * math.exp(0.6), rel=1e-14)


@pytest.mark.parametrize(
    "form",
    [
        lambda x, T: (pyo.exp(x * T) - 0.999999) / x,
        lambda x, T: (pyo.exp(x * T) + 1e-20 - 1) / x,
        lambda x, T: (pyo.exp(x * T) - 1 + pyo.exp(-900 * T)) / x,
        lambda x, T: (pyo.exp(x) * abs(T) - T) / x,
        lambda x, T: (pyo.exp(x) * pyo.sqrt(T**2) - T) / x,
        lambda x, T: x * T**2 / (2 * T),
    ],
)
def test_what_does_not_cancel_stays_as_it_is_written(form):
    m = symbols()
    expression = form(m.x, m.T)
    assert Rewriter()(expression) is expression


def test_a_decision_of_0_stays_undefined():
    m = symbols()
    (values,) = true_values([(pyo.exp(m.T) - 1) / m.T], {"T": np.array([0, 1e-20])})
    assert values == approx([math.nan, 1], nan_ok=True)


@pytest.mark.parametrize("name", FORMS)
def test_as_many_digits_as_are_needed(name):
    m = symbols()
    program = Program([FORMS[name](pyo, m.x, m.T)], [m.x, m.T])
    for x in (0.3, 1e-9, 1e-31, 1e-100):
        assert program.precisely([x, 1.7], Calculator(np.zeros(1))) == approx([exactly(FORMS[name], x, 1.7)], rel=1e-12)


def test_a_value_that_cannot_be_settled_is_none():
    m = symbols()
    rate = pyo.exp(-m.x)
    program = Program([(pyo.exp(rate) - 1 - rate) / rate**2], [m.x])
    assert [program.precisely([x], Calculator(np.zeros(1)))[0] for x in (1e3, 1e5)] == approx(
        [0.5, np.nan], nan_ok=True
    )


def test_the_divisors_of_a_weibull_series_are_not_tried():
    m = symbols()
    for divisor, is_tried in [(40 * m.x + 1, False), (1 - m.x, True), (m.x + m.T, True), (m.x - 1, True)]:
        terms = list(terms_in(Algebra().read(m.T / divisor)))
        assert bool(_divisors(terms)) == is_tried
