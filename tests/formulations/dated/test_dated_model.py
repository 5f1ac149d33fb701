"""The dated model's money beside the invoices that are written, and the names of its constraints."""

import numpy as np
import pyomo.core as pyo
import pytest
from dated import goods, problem, way
from hypothesis import given, settings
from hypothesis import strategies as st

from termlot.formulations.dated.model import build_dated_model
from termlot.shop.cash_plan.running import Run
from termlot.shop.cash_plan.whole.programme import Programme
from termlot.solver.linear.highs import solve_whole

TERMS = [[way(0)], [way(5)], [way(2, discount=0.02), way(9)], [way(3, 6, 12)], [way(11, discount=0.0001), way(13)]]


def solved(dated, constraints=None):
    programme = Programme(dated, constraints)
    x = solve_whole(programme.matrix, None, 1e-9, 1000).x
    programme.compiled.load(x)
    return programme.model, Run.expected(dated, programme.schedule_at(x))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.permutations(TERMS), st.lists(st.integers(0, 140), min_size=1, max_size=3))
def test_the_model_pays_what_the_invoices_say(terms, quantities):
    all_goods = [goods(f"G{number}", number) for number in range(len(quantities))]
    dated = problem(all_goods, terms[: len(quantities)], charge=50, rate=0.001)
    model, run = solved(dated, lambda m: [m.packs[f"G{place}", 0] == units for place, units in enumerate(quantities)])
    balances = [pyo.value(each) for each in model.balance.values()]
    assert balances == pytest.approx(run.balance[:, 0], abs=0.011 * len(quantities))  # the model does not round
    assert run.paid == pytest.approx(run.paid.round(2), abs=1e-9)


def test_every_constraint_has_a_name_and_an_index():
    model = build_dated_model(problem([goods("Tea", 0)], [TERMS[2]], credit_line=100))
    assert not any(isinstance(each, pyo.ConstraintList) for each in model.component_objects(pyo.Constraint))
    assert len(model.row_order) == len(list(model.component_data_objects(pyo.Constraint)))
    assert str(model.comes_with_delivery["Tea", 0].expr) == "ordered[Tea,0]  <=  delivered[Mill,0]"
    assert list(model.within_credit_line) == list(range(14))


def test_a_named_constraint_can_be_lifted():
    def lift(m):
        m.within_credit_line.deactivate()
        m.keeps_reserve.deactivate()

    dated = problem([goods("Tea", 0)], [TERMS[0]], credit_line=0)
    _, within = solved(dated)
    _, lifted = solved(dated, lift)
    assert np.concatenate([each.schedule.packs["Tea"] for each in (within, lifted)]).tolist() == [26, 140]
