"""Optima on and beyond kinks, which Ipopt finds one smooth side at a time."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pytest import approx

from termlot.solver.compile.problem import Problem
from termlot.solver.ipopt.kinks import solve_across_kinks
from termlot.solver.ipopt.solution import Status


@pytest.mark.parametrize(
    ("cost", "best"),
    [
        (lambda x, y: (x - 3) ** 2 + 5 * abs(x - 1) + (y - 2) ** 2, (1, 2)),
        (lambda x, y: (x - 3) ** 2 + abs(x - 1) + (y - 2) ** 2, (2.5, 2)),
        (lambda x, y: (x - 3) ** 2 + (y - 1) ** 2 + 9 * abs(x - y), (2, 2)),
        (lambda x, y: abs(x + y - 3) + abs(x - y + 1) + x / 9, (1, 2)),
        (lambda x, y: (x - 4) ** 2 + MaxExpression((x - 1, 0)) - MinExpression((x, 1)) + (y - 2) ** 2, (3.5, 2)),
        (lambda x, y: MaxExpression((abs(x - 1) + 1, 4 - x, x / 2)) + (y - 2) ** 2, (2, 2)),
    ],
)
def test_the_optimum_is_reached_from_any_side(cost, best):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(-9, 9)), pyo.Var(bounds=(-9, 9))
    m.cost = pyo.Objective(expr=10 + cost(m.x, m.y))
    starts = np.array([[-5, 4], [7, -3], [1, 2], [8, 8.5]])
    with np.errstate(all="ignore"):
        solution = solve_across_kinks(Problem(m).batch({}, len(starts)), starts)
    assert (solution.status == Status.SOLVED).all() and solution.x == approx(np.tile(best, (4, 1)), abs=1e-5)
