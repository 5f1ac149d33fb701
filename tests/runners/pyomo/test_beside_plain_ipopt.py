"""The plug-in beside CasADi's own build of Ipopt, and what Pyomo's own solvers take."""

import math

import casadi
import hock_schittkowski
import numpy as np
import pyomo.environ as pyo
import pytest
from hock_schittkowski import PROBLEMS
from pytest import approx

import termlot.pyomo


def in_units(number, seed):
    """Return a problem's starts and bounds, the unit of each variable, and that of the objective."""
    start, bounds, _, _ = PROBLEMS[number]
    rng = np.random.default_rng([number, seed])
    units = 10.0 ** rng.integers(-4, 7, len(start) + 1) if seed else np.ones(len(start) + 1)
    ends = np.broadcast_to(bounds, (len(start), 2)) * units[:-1, None]
    return start * units[:-1], ends.tolist(), units[:-1].tolist(), float(units[-1])


def by_plain_ipopt(number, seed, monkeypatch):
    start, ends, units, unit = in_units(number, seed)
    nlp = casadi.Opti()
    x = nlp.variable(len(start))
    with monkeypatch.context() as patch:
        for name in ("sin", "cos", "log"):
            patch.setattr(hock_schittkowski, name, getattr(casadi, name))
        objective, *relations = PROBLEMS[number][2](*(x[place] / each for place, each in enumerate(units)))
    nlp.minimize(unit * objective)
    nlp.subject_to([*relations, nlp.bounded(*np.transpose(ends)[:1], x, *np.transpose(ends)[1:])])
    nlp.set_initial(x, start)
    nlp.solver("ipopt", {"print_time": False, "detect_simple_bounds": True}, {"print_level": 0, "sb": "yes"})
    try:
        return nlp.solve().value(nlp.f) / unit
    except RuntimeError:
        return math.inf


def by_the_plug_in(number, seed):
    start, ends, units, unit = in_units(number, seed)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(start)), initialize=dict(enumerate(start)), bounds=lambda m, place: tuple(ends[place]))
    objective, *relations = PROBLEMS[number][2](*(m.x[place] / each for place, each in enumerate(units)))
    m.objective = pyo.Objective(expr=unit * objective)
    m.rules = pyo.ConstraintList(rule=iter(relations))
    ended = pyo.SolverFactory("termlot").solve(m).solver.termination_condition
    return pyo.value(m.objective) / unit if ended == "optimal" else math.inf


@pytest.mark.parametrize("number", PROBLEMS)
def test_badly_scaled_copies_are_solved_wherever_plain_ipopt_solves_them(number, monkeypatch):
    least = PROBLEMS[number][3]
    plain, found = by_plain_ipopt(number, 1, monkeypatch), by_the_plug_in(number, 1)
    assert found <= max(plain, least) + 1e-5 * max(abs(least), 1)


def test_a_badly_scaled_herd_is_feasible():
    m = pyo.ConcreteModel()
    m.young, m.old, m.sold_young, m.sold_old, m.rate = (pyo.Var(bounds=(0, None), initialize=1) for _ in range(5))
    m.eaten = pyo.Var(bounds=(0, 2e6), initialize=1e6)
    m.births = pyo.Constraint(expr=m.young + m.sold_young == m.rate * m.old)
    m.ageing = pyo.Constraint(expr=m.sold_old == 0.5 * m.young - 0.1 * m.old)
    m.food = pyo.Constraint(expr=m.eaten == 2500 * (m.young + 2 * m.old))
    m.crowding = pyo.Constraint(expr=m.rate == 2 - m.eaten / 2e6)
    m.gain = pyo.Objective(expr=5 * m.sold_old + m.sold_young, sense=pyo.maximize)
    assert pyo.SolverFactory("termlot").solve(m).solver.termination_condition == "optimal"
    assert m.gain() == approx(1600 / 3)


def equations():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=2, bounds=(0, None)), pyo.Var(initialize=1)
    m.circle, m.line = pyo.Constraint(expr=m.x**2 + m.y**2 == 25), pyo.Constraint(expr=m.x - m.y == 1)
    return m


def test_a_model_without_an_objective_and_its_stored_solution():
    m = equations()
    results = pyo.SolverFactory("termlot").solve(m)
    assert (m.x.value, m.y.value) == approx((4, 3)) and not list(m.component_objects(pyo.Objective))
    m.solutions.store_to(results)
    assert results.solution(0).variable["x"]["Value"] == approx(4)


def test_options_as_text():
    solver = pyo.SolverFactory("termlot")
    solver.set_options("max_iter=500 tol=1e-12")
    assert solver.solve(equations(), options_string="max_iter=400").solver.termination_condition == "optimal"
    with pytest.raises(termlot.InputError, match="no_such_option"):
        solver.solve(equations(), options_string="no_such_option=1")
