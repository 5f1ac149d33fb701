"""The solver on models that know nothing of stock."""

import importlib
import sys
from pathlib import Path

import casadi
import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import termlot
from termlot.solver.compile.kernel import Kernel
from termlot.solver.loading import machine_code


def test_hock_schittkowski_71():
    m = pyo.ConcreteModel()
    x = m.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    m.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    m.squares = pyo.Constraint(expr=sum(x[i] ** 2 for i in range(4)) == 40)
    m.value = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    assert pyo.value(termlot.solve_model(m).value) == approx(17.0140173)
    m.never = pyo.Constraint(expr=sum(x.values()) >= 19)
    with pytest.raises(termlot.InfeasibleError):
        termlot.solve_model(m)


@pytest.mark.parametrize("last", [casadi.sqrt, casadi.tanh])
def test_many_points_at_once_equal_few_at_a_time(last):
    x, p = casadi.SX.sym("x", 2), casadi.SX.sym("p")
    value = casadi.exp(-p * x[0]) * x[1] ** p / (1 + x[0] ** 2) + casadi.log(2 * x[1]) * casadi.fabs(p) + last(x[0])
    kernel = Kernel([x, p], casadi.vertcat(value, casadi.gradient(value, x), 3, p))
    rng = np.random.default_rng(0)
    points, given = rng.uniform(0.1, 3, (5, 100, 2)), rng.normal(size=(100, 1))
    np.testing.assert_allclose(kernel(points, given), [kernel(some, given) for some in points], rtol=1e-12)


@pytest.mark.parametrize("damage", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_of_machine_code_is_compiled_again(damage, folder, monkeypatch):
    Path("doubling.py").write_text("def twice(x): return 2 * x")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, "doubling", raising=False)
    twice = importlib.import_module("doubling").twice
    assert machine_code(twice)(4) == 8  # each call of machine_code starts from the disk, as a new process does
    (cached,) = Path("__pycache__").glob(damage)
    cached.write_bytes(cached.read_bytes()[:40])
    assert machine_code(twice)(4) == 8 and len(cached.read_bytes()) > 40
    cached.unlink()
    cached.mkdir()  # which cannot be read or replaced
    assert machine_code(twice)(4) == 8
