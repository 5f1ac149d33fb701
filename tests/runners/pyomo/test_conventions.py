"""Pyomo's conventions: fixed variables, units, and silence."""

import importlib.util
import logging
import warnings

import pyomo.environ as pyo
import pytest
from pyomo import gdp
from pyomo.environ import units
from pytest import approx

import termlot
import termlot.pyomo
from termlot import InputError, Item, solve_model

BOLTS = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225)
YEAR = 365.25
needs_pint = pytest.mark.skipif(not importlib.util.find_spec("pint"), reason="pint is not installed")


def cycle(**declared):
    """The cost is least at T = 0.5."""
    m = pyo.ConcreteModel()
    m.T = pyo.Var(bounds=(0.001, 5), **declared)
    m.cost = pyo.Objective(expr=100 / m.T + 400 * m.T)
    return m


def declared_cycle():
    model = termlot.Model("cycle", parameters={"M": 0.1}, decisions={"T": (0, None)}, minimize="cost")
    model.case("always")(lambda m: 100 / m.T + 400 * m.T)
    return model


@pytest.mark.parametrize("is_used", [1, 0])
@pytest.mark.parametrize(
    ("declared", "allowed", "outside"),
    [
        ({"bounds": (0, 5)}, 5 + 1e-9, 7),
        ({"within": pyo.NonNegativeReals}, 0, -1),
        ({"within": pyo.Binary}, 1 - 1e-10, 0.5),
        ({"within": pyo.Integers}, -3, 2.5),
        ({"within": pyo.Set(initialize=[1, 2.5, 4])}, 2.5, 2),
    ],
)
def test_a_variable_that_is_fixed_outside_its_range_is_infeasible(declared, allowed, outside, is_used):
    m = cycle()
    m.y = pyo.Var(**declared)
    m.cost.expr += is_used * m.y
    m.y.fix(outside, skip_validation=True)
    assert pyo.SolverFactory("termlot").solve(m).solver.termination_condition == "infeasible"
    with pytest.raises(termlot.InfeasibleError, match=f"y is fixed at {outside}"):
        solve_model(m)
    m.y.fix(allowed, skip_validation=True)
    assert solve_model(m).T.value == approx(0.5)


def test_so_is_one_that_constraints_add():
    def constraints(m):
        m.y = pyo.Var(bounds=(0, 1))
        m.y.fix(3, skip_validation=True)
        return m.y >= m.T

    with pytest.raises(termlot.InfeasibleError):
        declared_cycle().solve(constraints)


@pytest.mark.parametrize(("factor", "best"), [(1e15, 1), (1e-10, 1e10)])
def test_a_coefficient_that_highs_cannot_take_proves_nothing(factor, best):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10 * best), initialize=2 * best)
    m.y = pyo.Var(bounds=(0, 0.5))
    m.cost = pyo.Objective(expr=m.x / best + 10 * m.y)
    m.enough = pyo.Constraint(expr=factor * m.x + m.y >= factor * best)
    m.either = gdp.Disjunction(expr=[[m.y <= 0.1], [m.y >= 0.4]])
    assert solve_model(m).x.value == approx(best, rel=1e-6)


@pytest.mark.parametrize(
    "constraints",
    [lambda m: pyo.value(m.M) >= m.T, lambda m: pyo.Constraint(rule=lambda _: pyo.value(2 * m.M) / 2 >= m.T)],
)
def test_reading_a_value_logs_nothing(constraints, caplog, capfd):
    with caplog.at_level(logging.WARNING):
        assert declared_cycle().solve_table([{"M": 0.2}, {"M": 0.3}], constraints)["T"].tolist() == approx([0.2, 0.3])
    assert not caplog.records and capfd.readouterr() == ("", "")


@needs_pint
@pytest.mark.parametrize(
    ("relation", "best"),
    [
        (lambda m: m.T <= 0.2, 0.2),
        (lambda m: m.T <= 0.2 * units.year, 0.2),
        (lambda m: m.T <= 30 * units.day, 30 / YEAR),
        (lambda m: m.T <= m.M, 30 / YEAR),
        (lambda m: (1 * units.week, 2 * m.T + m.M, 10 * units.week), 20 / YEAR),
        (lambda m: m.T / units.day <= 30, 30 / YEAR),
        (lambda m: m.T**2 <= (30 * units.day) ** 2, 30 / YEAR),
        (lambda m: units.convert(m.T, to_units=units.day) <= 30, 30 / YEAR),
        (lambda m: m.T <= units.convert(m.M, to_units=units.year), 30 / YEAR),
        (lambda m: pyo.exp(m.T / m.M) <= pyo.exp(1), 30 / YEAR),
        (lambda m: m.T / m.M <= 50 * units.percent, 15 / YEAR),
        (lambda m: 1200 * units.kg / units.year * m.T <= 0.12 * units.tonne, 0.1),
    ],
)
def test_the_solver_converts_units_and_leaves_the_model_as_it_was(relation, best):
    m = cycle(units=units.year)
    m.M = pyo.Param(initialize=30, mutable=True, units=units.day)
    m.rule = pyo.Constraint(expr=relation(m))
    before = str(m.rule.expr)
    with warnings.catch_warnings(action="error"):
        assert solve_model(m).T.value == approx(best)
    assert str(m.rule.expr) == before


@needs_pint
def test_units_in_bounds_disjuncts_and_the_blocks_of_the_built_in_model():
    m = cycle(units=units.year)
    m.T.setub(300 * units.day)
    m.either = gdp.Disjunction(expr=[[m.T <= 1 * units.week], [m.T >= 290 * units.day]])
    assert solve_model(m).T.value == approx(290 / YEAR)
    m = termlot.build_model(BOLTS, termlot.cases(BOLTS)[0])
    m.fresh = pyo.Constraint(expr=m.cycle_days <= 2 * units.week)
    assert solve_model(m).cycle_days() == approx(14)


@needs_pint
@pytest.mark.parametrize(
    ("unit", "relation", "message"),
    [
        ("year", lambda m: m.T <= 3 * units.kg, "units do not fit"),
        ("year", lambda m: m.T + 3 / m.T <= 30 * units.day, "mixes day and year"),
        (None, lambda m: m.T <= 30 * units.day, "T has no unit"),
        (None, lambda m: m.T / (30 * units.day) <= 1, "T has no unit"),
    ],
)
def test_units_that_cannot_be_converted_are_refused(unit, relation, message):
    m = cycle(units=unit and getattr(units, unit))
    m.rule = pyo.Constraint(expr=relation(m))
    with pytest.raises(InputError, match=f"'rule' cannot be honoured: .*({message})"):
        solve_model(m)


@needs_pint
def test_units_in_the_constraints_of_a_declared_model():
    model = declared_cycle()
    with pytest.warns(termlot.TermlotWarning, match="T has no unit"):
        assert model.solve(lambda m: m.T <= 0.2 * units.year).T == approx(0.2)
    for relation in (
        lambda m: m.T * units.year <= 30 * units.day,
        lambda m: m.T <= units.convert(30 * units.day, to_units=units.year),
        lambda m: m.add_component("fresh", pyo.Constraint(expr=m.T * units.year <= 30 * units.day)),
    ):
        assert model.solve_table([{"M": 1}], relation)["T"][0] == approx(30 / YEAR)
    with pytest.raises(InputError, match=r"constraints: T has no unit.*m.T \* units.year"):
        model.solve(lambda m: m.T <= 30 * units.day)
    model.constraint(lambda m: m.T <= 30 * units.day)
    with pytest.raises(InputError, match="the unit 'd' cannot be converted"):
        model.solve()


@needs_pint
@pytest.mark.parametrize(
    ("constraints", "days"),
    [
        (lambda m: m.cycle_days <= 0.2 * units.year, 0.2 * YEAR),
        (lambda m: m.cycle_days * units.day <= 2 * units.week, 14),
        (lambda m: m.stock_days.setub(2 * units.week), 14),
        (lambda m: m.cycle_days <= units.convert(2 * units.week, to_units=units.day), 14),
        (lambda m: m.orders_per_year >= 1 / units.week, 7 * 365 / YEAR),
        (lambda m: m.order_quantity <= m.demand * 2 * units.week, 14 * 365 / YEAR),
    ],
)
def test_the_built_in_model_knows_its_units_of_time(constraints, days):
    assert termlot.plan(BOLTS, constraints=constraints).table["cycle_days"][0] == approx(days)


@needs_pint
def test_an_extra_cost_is_converted_to_a_year_or_refused():
    assert termlot.solve(BOLTS, extra_cost=lambda m: 2 / units.day).cost_extra == approx(2 * YEAR)
    with pytest.raises(InputError, match="extra_cost: it must be an amount for a year"):
        termlot.solve(BOLTS, extra_cost=lambda m: 2 * units.day)
    with pytest.raises(InputError, match="the unit 'd' cannot be converted"):
        termlot.plan(BOLTS, [termlot.Limit(10, lambda m: m.cycle_days / units.day)])
