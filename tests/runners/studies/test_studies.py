"""Explanations, sweeps and the comparison with closed forms."""

import math
from pathlib import Path

import numpy as np
import oracle
import pytest
from pytest import approx
from samples import BOLTS, CHEESE

import termlot
from termlot import Item

NO_DECAY = CHEESE | {"decay_scale": 0, "decay_shape": 1}


def test_the_sentences_carry_the_right_figures():
    item = CHEESE | {"terms": "2/10 net 45", "max_order": 250}
    explanation, policy = termlot.explain(Item(**item)), termlot.solve(Item(**item))
    gain = termlot.solve(Item(**item | {"terms": "net 45"})).annual_cost - policy.annual_cost
    freed = policy.annual_cost - termlot.solve(Item(**item | {"max_order": None})).annual_cost
    said = " ".join(explanation.sentences)
    assert f"Take the 2% discount: it gains {gain:,.2f} a year" in said and "21.28% a year (23.45% compounded)" in said
    assert "max_order (250) holds the plan" in said and f"gains {freed:,.2f} a year" in said
    assert explanation.cases.query("chosen")["binding"].tolist() == ["max_order"]
    assert explanation.costs["annual"].tolist() == approx([getattr(policy, name) for name in oracle.COSTS])


def test_a_poor_discount_is_passed_up():
    assert "Pass up the discount" in " ".join(termlot.explain(Item(**CHEESE | {"terms": "0.2/10 net 90"})).sentences)


def test_the_charts_data_follow_the_ode():
    item = CHEESE | {"backorder_cost": 30}
    explanation = termlot.explain(Item(**item))
    policy, curves, stock = explanation.policy, explanation.curves, explanation.stock
    assert set(curves["pay_day"]) == {10, 30} and curves["annual_cost"].min() == approx(policy["annual_cost"])
    curve = oracle.OdeCurve(oracle.read(item), policy["stock_days"] / 365)
    for day, level in stock[: len(stock) // 2].to_numpy():
        true = curve.at(day / 365)[0] if day <= policy["stock_days"] else (policy["stock_days"] - day) / 365
        assert level == approx(2400 * true, abs=1e-5)


def test_explain_writes_every_kind_of_file(cli):
    files = {
        "e.png": b"\x89PNG",
        "e.svg": b"<?xml",
        "e.pdf": b"%PDF",
        "e.html": b"<!doctype",
        "e.csv": b"case,",
        "e.json": b"{",
        "e.xlsx": b"PK",
    }
    run = cli("explain", "grocer.csv", "--item", "olive oil", *(f"-o{name}" for name in files))
    assert run.code == 0 and "Pass up the discount" in run.out and "90 ≤ stock_days" in run.out
    assert all(start in Path(name).read_bytes()[:15] for name, start in files.items())


def test_explain_without_a_plan_and_within_limits(cli):
    run = cli("explain", "grocer.csv", "--item", "Milk", "--set", "min_order=5000", "-o", "e.svg")
    assert run.code == 1 and "There is no plan: min_order" in run.out
    assert "shared limits cost this item" in cli("explain", "pricing.csv", "--item", "Craft beer", "--budget", 3000).out


@pytest.mark.parametrize(
    ("vary", "values"),
    [
        ("demand", [1200, 1800, 2400, 3000, 3600]),
        ("order_cost=1,150,900", [1, 150, 900]),
        ("interest_charged=10%:50%:20%", [0.1, 0.3, 0.5]),
        ("decay_scale=-10%,+10%", [0.36, 0.44]),
        ("terms=net 30,3/10, 2/20, net 60,net 90", ["net 30", "3/10, 2/20, net 60", "net 90"]),
        ("price_breaks=500:19|900:18; 2000:17", ["500:19", "900:18; 2000:17"]),
    ],
)
def test_a_sweeps_rows_equal_separate_solves(vary, values):
    table, now = termlot.sweep(Item(**CHEESE), vary), termlot.solve(Item(**CHEESE)).annual_cost
    assert table["value"].tolist() == approx(values)
    for value, row in zip(values, table.to_dict("records"), strict=True):
        alone = termlot.solve(Item(**CHEESE | {row["vary"]: value}))
        assert (row["case"], row["order_quantity"]) == (alone.case, approx(alone.order_quantity))
        assert row["cost_change"] == approx(alone.annual_cost - now, abs=1e-6)


def test_a_grid_marks_where_the_case_changes():
    table = termlot.sweep(Item(**CHEESE), {"demand": [2400, 3000], "order_cost": [1, 2, 150]})
    assert table[["value", "value_2"]].to_numpy().tolist() == [[d, k] for d in (2400, 3000) for k in (1, 2, 150)]
    assert table["case_changed"].tolist() == [False, False, True] * 2
    offers = termlot.sweep(Item(**CHEESE), {"terms": ["2/10 net 30", "3/10 net 30", "0.1/10 net 30"]})
    assert offers["case_changed"].tolist() == [False, False, True]


def test_at_the_break_even_discount_both_ways_cost_the_same():
    even = termlot.sweep(Item(**CHEESE), {"demand": [2400]})["break_even_discount"][0]
    cases = termlot.solve(Item(**CHEESE | {"terms": f"{100 * even:.9f}/10 net 30"})).cases
    early, late = cases.groupby("pay_day")["annual_cost"].min()
    assert early == approx(late, rel=1e-6)


def test_a_budget_sweep_equals_separate_plans():
    items = [CHEESE | {"min_order": 100}, BOLTS]
    table = termlot.sweep(items, "budget=1000,4000,6000")
    assert table["status"].tolist() == ["infeasible", "optimal", "optimal"]
    assert table["total_cost"][1:].tolist() == approx(
        [termlot.plan(items, termlot.Budget(x)).total_cost for x in (4e3, 6e3)]
    )


@pytest.mark.parametrize(
    ("vary", "rows"),
    [(["all"], 35), (["demand"], 5), (["demand=9,99", "terms=net 5|net 90"], 4), (["budget=200,900"], 2)],
)
def test_sweep_on_the_command_line(cli, vary, rows):
    options = ["grocer.csv", "--item", "Cheddar", *(f"--vary={each}" for each in vary)]
    run = cli("sweep", *options, "-o", "chart.svg")
    assert run.code == 0 and len(run.table()) == rows
    assert vary[0].split("=")[0].replace("all", "what matters most") in Path("chart.svg").read_text()
    assert (
        f"{run.table().filter(regex='^(annual|total)_cost').iloc[0, 0]:,.2f}"
        in cli("sweep", *options, terminal=True).out
    )


@pytest.mark.parametrize("vary", ["demnd", "price", "terms", "demand=1:2:0", "demand=-5", "demand=1,+5%", "all=3"])
def test_a_faulty_sweep_is_refused(vary):
    with pytest.raises(termlot.InputError, match="--vary"):
        termlot.sweep(Item(**CHEESE), vary)


@pytest.mark.parametrize(
    ("rule", "item"),
    [
        ("eoq", BOLTS | {"interest_charged": 0.1}),
        ("eoq_backorders", BOLTS | {"backorder_cost": 2}),
        *(
            ("goyal", NO_DECAY | {"order_cost": cost, "terms": terms})
            for cost in (2, 400)
            for terms in ("net 40", "2/10 net 30")
        ),
        *(("teng", NO_DECAY | {"order_cost": cost, "price": 35, "earn_on": "price"}) for cost in (2, 400)),
    ],
)
def test_a_formula_equals_the_solver_where_it_is_exact(rule, item):
    table = termlot.compare([item]).set_index("rule")
    assert table.loc[rule, "order_quantity"] == approx(table.loc["plan", "order_quantity"], rel=1e-6)
    assert table.loc[rule, "annual_loss"] == approx(0, abs=1e-6) and (table["annual_loss"] >= -1e-6).all()


def test_formulas_are_priced_under_the_full_model():
    item = CHEESE | {"decay_scale": 2, "decay_shape": 1, "shelf_life_days": 30}
    table = termlot.compare([item]).set_index("rule")
    assert table.loc[["eoq", "eoq_decay"], "order_quantity"].tolist() == approx(
        np.sqrt(2 * 150 * 2400 / (20 * np.array([0.29, 2.29])))
    )
    assert table.loc[["eoq", "eoq_decay"], "breaks"].tolist() == ["shelf_life_days", ""]
    for row in table.to_dict("records"):
        true = oracle.price_policy(item, row | {"selling_price": math.nan, "customer_credit_days": 0})
        assert (row["annual_cost"], row["order_quantity"]) == approx((true["annual_cost"], true["order_quantity"]))
        assert row["annual_loss"] == approx(true["annual_cost"] - table.loc["plan", "annual_cost"], abs=1e-3)


def test_compare_on_the_command_line(cli):
    run = cli("compare", "pricing.csv")
    assert run.code == 0 and len(run.table()) == 4 * 6 and "Goyal: loses" in run.err
    assert "shelf_life_days" in cli("compare", "pricing.csv", terminal=True).out
