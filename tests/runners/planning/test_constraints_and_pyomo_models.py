"""The Pyomo side of a plan: one's own constraints, and plain models of cases and plans."""

import pyomo.environ as pyo
import pytest
from pytest import approx
from samples import BOLTS, CHEESE

import termlot
from termlot import Item


def test_own_constraint_against_the_closed_form():
    policy = termlot.solve(Item(**BOLTS), constraints=lambda m: [m.order_quantity * m.cycle_days <= 9000])
    assert policy.order_quantity == approx((9000 * 1300 / 365) ** 0.5)


def test_own_constraint_can_change_the_case():
    assert termlot.solve(Item(**CHEESE)).pay_day == 10
    assert termlot.solve(Item(**CHEESE), constraints=lambda m: [m.pay_day >= 20]).pay_day == 30
    assert termlot.solve(Item(**CHEESE), constraints=lambda m: m.spoiled_share <= 1e-3).spoiled_share == approx(1e-3)


def test_faulty_constraints_get_our_errors():
    with pytest.raises(termlot.InfeasibleError, match="your constraints"):
        termlot.solve(Item(**BOLTS), constraints=lambda m: [m.order_quantity >= 500, m.cycle_days <= 30])
    with pytest.raises(termlot.InputError, match="relations"):
        termlot.solve(Item(**BOLTS), constraints=lambda m: [m.order_quantity])
    with pytest.raises(termlot.InputError, match="function"):
        termlot.solve(Item(**BOLTS), constraints=[1])


def test_a_case_is_a_plain_model_with_its_bounds_as_constraints():
    item = Item(**CHEESE)
    policy = termlot.solve(item)
    assert policy.cases["case"].tolist() == [case.name for case in termlot.cases(item)]
    for case, row in zip(termlot.cases(item), policy.cases.to_dict("records"), strict=True):
        model = termlot.build_model(item, case)
        assert isinstance(model, pyo.ConcreteModel)
        assert len(list(model.component_data_objects(pyo.Constraint))) >= 1
        model.stock_days.set_value(3)
        termlot.solve_model(model)
        assert pyo.value(model.annual_cost) == approx(row["annual_cost"], rel=1e-8)
        assert pyo.value(model.order_quantity) == approx(row["order_quantity"], rel=1e-6)


def test_a_changed_parameter_is_used():
    model = termlot.build_model(Item(**BOLTS), termlot.cases(Item(**BOLTS))[0]).clone()
    model.order_cost.set_value(32)
    assert pyo.value(termlot.solve_model(model).order_quantity) == approx(2 * 304.04678)
    model.holding_cost.set_value(0)
    with pytest.raises(termlot.TermlotError):
        termlot.solve_model(model)
    assert pyo.value(model.order_quantity) == approx(2 * 304.04678)


def test_cases_fit_into_ones_own_model():
    m, items = pyo.ConcreteModel(), [Item(**BOLTS), Item(**BOLTS | {"demand": 400})]
    m.part = pyo.Block([0, 1])
    for i, item in enumerate(items):
        termlot.build_model(item, termlot.cases(item)[0], m.part[i])
    m.together = pyo.Constraint(expr=m.part[0].cycle_days == m.part[1].cycle_days)
    m.cost = pyo.Objective(expr=m.part[0].annual_cost + m.part[1].annual_cost)
    assert pyo.value(termlot.solve_model(m).cost) == approx((2 * 16 * 0.225 * 1700) ** 0.5)


def test_the_joint_model_holds_the_plan_and_takes_changes():
    items = [CHEESE | {"item": "a"}, CHEESE | {"item": "b", "demand": 900, "pack_size": 20}]
    plan = termlot.plan(items, [termlot.Budget(6000)])
    model = termlot.joint_model(plan)
    assert pyo.value(model.total_cost) == approx(plan.total_cost)
    assert pyo.value(termlot.solve_model(model).total_cost) == approx(plan.total_cost, rel=1e-7)
    model.small = pyo.Constraint(expr=model.item["b"].order_quantity <= 70)
    again = termlot.plan([items[0], items[1] | {"max_order": 70}], [termlot.Budget(6000)])
    assert pyo.value(termlot.solve_model(model).total_cost) == approx(again.total_cost, rel=1e-7)
