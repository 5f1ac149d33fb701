"""Tax, rebates and free delivery in the weeks ahead."""

import datetime
from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest
from dated import DAYS, goods, problem, way
from hypothesis import given, settings
from hypothesis import strategies as st

import termlot
from termlot.data.calendar import date_of
from termlot.data.tax_due import read_tax_due
from termlot.formulations.dated.problem import Deliverer
from termlot.shop.cash_plan.running import Run
from termlot.shop.cash_plan.whole.programme import Programme
from termlot.solver.linear.highs import solve_whole

COLA = {"item": "Cola", "demand": 3650, "unit_cost": 1, "price": 2, "order_cost": 5, "holding_rate": 0.2, "on_hand": 0}
COLA |= {"min_order": 200, "max_order": 200, "terms": "net 7"}
TAXED = COLA | {"tax_rate": "20%", "price_includes_tax": "no"}


@pytest.mark.parametrize(
    ("text", "due"),
    [
        ("quarterly, 37 days", "2027-05-07"),
        ("Monthly 10 days", "2027-02-10"),
        ("monthly, 10th of following month", "2027-02-10"),
        ("every 2 months, 28 days later", "2027-03-28"),
        ("quarterly to February, 1 month + 7 days", "2027-04-07"),
        ("yearly, end of following month", "2028-01-31"),
    ],
)
def test_the_tax_of_a_day_is_due_after_its_period(text, due):
    assert str(date_of(read_tax_due(text).settled_on(datetime.date(2027, 1, 4).toordinal()))) == due


@pytest.mark.parametrize("text", ["quarterly", "37 days", "weekly, 3 days", "quarterly, soon", 4])
def test_an_unclear_tax_day_is_refused(text):
    with pytest.raises(termlot.InputError, match="quarterly, 37 days"):
        read_tax_due(text)


def test_tax_passes_through_the_account_and_is_no_gain():
    plain, held, settled = (
        termlot.ahead([item], "2027-01-18", weeks=4, seconds=0.01, tax_due=when)
        for item, when in [(COLA, None), (TAXED, None), (TAXED, "monthly, 10 days")]
    )
    for name in ("takings", "invoices"):
        assert settled.days[name].tolist() == pytest.approx((1.2 * plain.days[name]).tolist())
    paid = settled.days[settled.days["payments"] != 0]
    # In January, 14 days' takings of 20 bear tax, and one invoice of 200.
    assert list(zip(map(str, paid["date"]), paid["payments"], strict=True)) == [("2027-02-10", 56 - 40)]
    assert held.days["balance"].iloc[-1] - settled.days["balance"].iloc[-1] == pytest.approx(16)
    assert (held.value, settled.value) == pytest.approx((plain.value, plain.value))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.integers(1, 140), st.sampled_from([0, 0.07, 0.19]), st.integers(0, 1)), min_size=1, max_size=3
    ),
    st.sampled_from([0, 0.1]),
    st.sampled_from([100, np.inf]),
)
def test_the_model_pays_and_settles_what_the_run_does(lines, rebate, free_from):
    numbers = sorted({number for _, _, number in lines})
    all_goods = [
        goods(f"G{place}", numbers.index(number), tax_rate=rate, rebate=rebate)
        for place, (_, rate, number) in enumerate(lines)
    ]
    terms = [[way(2, discount=0.02), way(9)], [way(3, 6, 12)]][: len(numbers)]
    dated = problem(all_goods, terms, rate=0.001)
    has_one_rate = len({rate for _, rate, _ in lines}) == 1  # else the model only comes close to the charge's tax
    dated = replace(
        dated,
        suppliers={"Mill": Deliverer(50 * has_one_rate, 0, free_from=free_from)},
        account=replace(dated.account, tax_days=np.where(np.arange(DAYS) < 7, 10, 17), tax=np.ones(DAYS)),
    )
    programme = Programme(dated, lambda m: [m.packs[f"G{place}", 0] == line[0] for place, line in enumerate(lines)])
    x = solve_whole(programme.matrix, None, 1e-9, 1000).x
    programme.compiled.load(x)
    run = Run.expected(dated, programme.schedule_at(x))
    assert [pyo.value(each) for each in programme.model.balance.values()] == pytest.approx(run.balance[:, 0], abs=0.05)
    assert pyo.value(programme.model.worth) == pytest.approx(run.worth(), abs=0.05)
