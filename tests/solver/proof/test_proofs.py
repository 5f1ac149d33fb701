"""Proofs of optimality: against random points, reference optima and planted wells."""

import math

import numpy as np
import oracle
import pandas as pd
import pyomo.environ as pyo
import pytest
import samples
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import termlot


@pytest.mark.parametrize("name, share, step", [("core", 0.95, 3), ("rules", 0.9, 1), ("instalments", 0.9, 4)])
def test_reference_items_are_proved_and_their_optima_beat_no_bound(name, share, step):
    items, optima = (pd.read_csv(samples.REFERENCE / f"{each}.csv")[::step] for each in (name, f"{name}-optima"))
    table = termlot.plan(items, prove=True, workers=1).table
    priced, size = table["annual_profit"].notna().to_numpy(), table.filter(regex="^cost_").abs().sum(axis=1)
    room = np.where(
        priced, table["bound"] - optima["annual_profit"].array, optima["annual_cost"].array - table["bound"]
    )
    assert table["proved"].mean() >= share and (room >= -1e-8 * size).all()
    assert (room[table["proved"]] <= 3e-6 * size[table["proved"]]).all()


@settings(deadline=None, max_examples=12, derandomize=True)
@given(st.integers(0, 10**6))
def test_no_random_policy_beats_the_bound(seed):
    item = samples.random_item(seed, features=0.6)
    row, it = termlot.plan([item], prove=True).table.iloc[0], oracle.read(item)
    rng = np.random.default_rng(seed)
    for spread in np.geomspace(1e-4, 0.5, 15) if row["status"] == "optimal" else ():
        factors = np.exp(spread * rng.normal(size=3))
        stock, price = min(row["stock_days"] * factors[0], it.shelf_life_days), row["selling_price"]
        if it.price_slope or it.price_elasticity:
            price = np.clip(price * factors[2] ** 0.2, it.unit_cost, it.max_price)
        policy = {"stock_days": stock, "cycle_days": stock + (row["cycle_days"] - row["stock_days"]) * factors[1]}
        policy |= {"selling_price": price, "customer_credit_days": row["customer_credit_days"]}
        true = oracle.price_policy(item, policy | {"way": it.ways[rng.integers(len(it.ways))]})
        assert true["objective"] >= (-row["bound"] if it.priced else row["bound"]) - 1e-8 * true["size"]


def model(formula, decisions, **more):
    made = termlot.Model("m", parameters={"at": 7.123456}, decisions=decisions, **more or {"minimize": "f"})
    made.case("only")(formula)
    return made


def well(m):
    return 5 + (m.x - 2) ** 2 / 100 - 3 * pyo.exp(-(((m.x - m.at) / 1e-5) ** 2))


@pytest.mark.parametrize("ends", [(0, 10), (0, None), (None, None)])
def test_a_narrow_well_is_found_and_proved(ends):
    narrow = model(well, {"x": ends})
    assert narrow.solve().x == approx(2)
    best = narrow.solve(prove=True)
    assert best.proved and best.x == approx(7.123456, abs=1e-8) and best.f == approx(2 + 5.123456**2 / 100)
    assert best.f * (1 - 1e-6) <= best.bound <= best.f


def test_a_well_on_a_constraint_and_among_whole_numbers():
    def profit(m):
        return -well(m) - (m.n - 2.4) ** 2 - (m.y - 1) ** 2

    lumpy = model(profit, {"x": (0, 10), "y": (0, 10), "n": (0, 50)}, maximize="f", integers=["n"])
    table = lumpy.solve_table([{"at": 7.123456}, {"at": 3}], lambda m: [m.y == m.x / m.at + m.n / 4], prove=True)
    assert table["proved"].all() and table["n"].tolist() == [2, 2] and table["x"].tolist() == approx([7.123456, 3])
    assert table["f"].tolist() == approx([-2.41 - 5.123456**2 / 100, -2.42]) and (table["bound"] >= table["f"]).all()


def test_a_kink_hides_nothing():
    best = model(lambda m: 2 + (m.x - 2) ** 2 / 100 - 1 / (1 + 1e6 * abs(m.x - m.at)), {"x": (0, 10)}).solve(prove=True)
    assert best.bound <= 1 + 5.123456**2 / 100 + 1e-12 and (best.f < 1.3 or not best.proved)


def test_no_proof_without_a_rule_a_value_or_a_budget(monkeypatch):
    for formula in (lambda m: 1 + pyo.tan(m.x - 1) ** 2, lambda m: 3 + (m.x - 1) ** 2 + pyo.sqrt(m.x - 0.5) / 100):
        best = model(formula, {"x": (0, 2)}).solve(prove=True)
        assert not best.proved and best.bound == -math.inf and best.x == approx(1, abs=0.01)
    monkeypatch.setattr("termlot.runners.cases.proving._BUDGET", 12)
    policy = termlot.solve(termlot.Item(**samples.CHEESE), prove=True)
    assert not policy.proved and policy.bound < policy.annual_cost and "not proved" in policy.message


def test_a_missed_optimum_replaces_the_plan(monkeypatch):
    item = termlot.Item(**samples.CHEESE, backorder_cost=8, pack_size=50)
    best = termlot.solve(item)
    solve_cases = termlot.runners.steady.plan.solve_cases

    def astray(cases, *more):
        from termlot.formulations.layer.table import Range
        from termlot.runners.cases.forms import BoundsAndPrices

        return solve_cases(
            cases, steering=BoundsAndPrices((Range.between("order_quantity", np.full(len(cases), 900), np.inf),))
        )

    monkeypatch.setattr("termlot.runners.steady.plan.solve_cases", astray)
    assert termlot.solve(item).order_quantity == 900
    mended = termlot.solve(item, prove=True)
    assert (
        mended.proved
        and mended.order_quantity == best.order_quantity
        and mended.annual_cost == approx(best.annual_cost)
    )


def test_rows_that_cannot_be_proved_say_so():
    rows = [
        samples.CHEESE,
        samples.BOLTS | {"demand_sd": 2},
        samples.BOLTS | {"demand": 0},
        samples.BOLTS | {"demand": -4},
    ]
    table = termlot.plan(rows, prove=True).table
    assert table["proved"].tolist() == [True, False, True, False] and "simulation" in table["message"][1]
    assert table["bound"].isna().tolist() == [False, True, False, True]
    moved = termlot.plan([samples.CHEESE], limits=[termlot.Budget(2000)], prove=True).table.iloc[0]
    assert not moved["proved"] and moved["bound"] == table["bound"][0] and "shared limits" in moved["message"]
    assert "proved" not in termlot.plan([samples.CHEESE]).table


def test_the_commands_prove(cli):
    pd.DataFrame([samples.CHEESE]).to_csv("cheese.csv", index=False)
    assert cli("plan", "cheese.csv", "--prove", "-o", "plan.csv").code == 0 and pd.read_csv("plan.csv")["proved"][0]
    assert "Proved: no policy costs less than" in " ".join(cli("explain", "cheese.csv", "--prove").out.split())
    values = [word for each in ("K=8", "h=0.225", "D=1300", "P=1700") for word in ("--set", each)]
    assert cli("solve", "epq", *values, "--prove", "-o", "epq.csv").code == 0
    row, closed_form = pd.read_csv("epq.csv").iloc[0], (2 * 8 * 0.225 * 1300 * (1 - 13 / 17)) ** 0.5
    assert row["proved"] and closed_form * (1 - 1e-6) <= row["bound"] <= closed_form


@pytest.mark.parametrize(
    ("high", "term", "cause"),
    [
        (None, lambda x: pyo.exp(x) - pyo.exp(x) / 2 - x**2 / 10, "as T rises without end; bound T"),
        (5, lambda x: pyo.tan(x / 10), "for T from 0.01 to 5"),
    ],
)
def test_a_proof_that_fails_names_the_case_and_the_place(high, term, cause):
    model = termlot.Model("open", parameters={"a": 1}, decisions={"T": (0, high)}, minimize="cost")
    model.case("early", when=lambda m: m.T <= 0.01)(lambda m: 1 / m.T)
    model.case("late", when=lambda m: m.T >= 0.01)(lambda m: 1 / m.T + m.T + term(m.T))
    best = model.solve(prove=True)
    assert not best.proved and best.message.startswith("not proved: in the case 'late'") and cause in best.message


def test_so_does_one_of_the_built_in_model():
    bolts = termlot.Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, max_order=900)
    policy = termlot.solve(bolts, extra_cost=lambda m: pyo.tan(m.order_quantity / 1e3), prove=True)
    assert not policy.proved and "in the case 'pay on delivery'" in policy.message and "stock_days" in policy.message
