"""Integrals, stock curves and the normal functions, against closed forms and SciPy."""

import math

import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import integrate, stats

from termlot import integral, normal_cdf, normal_loss, stock_curve


@pytest.mark.parametrize("power", [-0.49, -0.2, 0.3])
def test_a_power_at_the_lower_end(power):
    assert integral(lambda t: (t - 2) ** power, 2, 5) == approx(3 ** (power + 1) / (power + 1), rel=1e-7)


@pytest.mark.parametrize("rate", [1e-7, 1, 1e7])
def test_an_infinite_end_at_any_scale(rate):
    assert integral(lambda t: rate * pyo.exp(-rate * t), 0, math.inf) == approx(1, rel=1e-8)


def test_hard_infinite_integrals():
    narrow = integral(lambda t: pyo.exp(-(((t - 1000) / 3) ** 2) / 2), -math.inf, math.inf)
    assert narrow == approx(3 * math.sqrt(2 * math.pi), rel=1e-8)
    assert integral(lambda t: pyo.exp(0.4 * t) * pyo.exp(-0.5 * t), 0, math.inf) == approx(10, rel=1e-8)
    assert integral(lambda t: t**-1.5, 1, math.inf) == approx(2, rel=1e-7)


@pytest.mark.parametrize("power", [0.3, 0.5, 0.9])
def test_stock_that_drives_its_own_sales_leaves_zero(power):
    """I = 0 solves the equation too, and is not what is meant."""
    curve = stock_curve(outflow=lambda t, level: 2 * level**power, until=3)
    assert curve.level(0) == approx((2 * (1 - power) * 3) ** (1 / (1 - power)), rel=1e-6)


def test_an_outflow_with_stock_left_follows_an_ode_solver():
    def outflow(t, level):
        return 40 + 10 * t + 0.3 * level**0.7 + 0.002 * level**2

    m = pyo.ConcreteModel()
    m.T = pyo.Var(initialize=2)
    curve = stock_curve(outflow=outflow, until=m.T, left=15)
    path = integrate.solve_ivp(lambda t, y: -outflow(t, y), (2, 0), [15.0], rtol=1e-12, atol=1e-12, dense_output=True)
    assert pyo.value(curve.level(0.5)) == approx(path.sol(0.5)[0], rel=1e-7)
    assert pyo.value(curve.held(0.2, 1.5)) == approx(integrate.quad(lambda t: path.sol(t)[0], 0.2, 1.5)[0], rel=1e-7)


@pytest.mark.parametrize("z", [-30, -8, -0.5, 0, 2, 8, 30])
def test_the_normal_functions_are_exact_in_the_tails(z):
    m = pyo.ConcreteModel()
    m.z = pyo.Var(initialize=z)
    loss = integrate.quad(stats.norm.sf, z, max(z, 0) + 10, epsabs=0, epsrel=1e-12, limit=200)[0]
    for argument in (z, m.z):
        assert pyo.value(normal_cdf(argument)) == approx(stats.norm.cdf(z), rel=1e-12, abs=0)
        assert pyo.value(normal_loss(argument)) == approx(loss, rel=1e-9, abs=0)


def test_an_integral_is_a_plain_pyomo_expression():
    m = pyo.ConcreteModel()
    m.T = pyo.Var(initialize=2)
    m.area = pyo.Objective(expr=integral(lambda t: integral(lambda u: u * t, 0, t), 0, m.T))
    twin = m.clone()
    twin.T = 1
    assert (m.area(), twin.area()) == approx((2, 1 / 8))
    assert pyo.differentiate(m.area.expr, wrt=m.T) == approx(4)
    m.write("model.nl")
