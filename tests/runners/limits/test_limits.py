"""Limits across items, against every combination, closed forms and reference totals."""

import functools
import json

import numpy as np
import oracle
import pandas as pd
import pytest
import samples
from pytest import approx
from samples import BOLTS, CHEESE
from scipy.optimize import brentq

import termlot
from termlot import Budget, Capacity, Limit, MaxOrders


def checked(items, limits):
    """A plan whose rows the ODE confirms, and that keeps its limits."""
    plan = termlot.plan(items, limits, workers=1)
    for item, row in zip(items, plan.table.to_dict("records"), strict=True):
        true = oracle.price_policy(item, row)
        assert row["annual_cost"] == approx(true["annual_cost"], abs=1e-6 * true["size"])
        assert (row["order_value"], row["peak_stock"]) == approx((true["order_value"], true["peak_stock"]), rel=1e-7)
    assert (plan.limits["used"] <= plan.limits["amount"] + 1e-7 * plan.limits["amount"].abs()).all()
    assert (plan.table["status"] == "optimal").all() and plan.gap < 1e-4
    return plan


@pytest.mark.parametrize("problem", json.loads((samples.REFERENCE / "budgets.json").read_text()))
def test_reference_budgets(problem):
    plan = checked(problem["items"], [Budget(problem["budget"])])
    assert plan.table["order_value"].sum() <= problem["budget"] * (1 + 1e-7)
    assert plan.total_cost <= problem["feasible_cost"]


def test_textbook_capacity():
    rows = zip([10, 5, 15], [2, 4, 4], [0.3, 0.1, 0.2], strict=True)
    items = [{"order_cost": k, "demand": d, "holding_cost": h, "unit_cost": 1, "volume": 1} for k, d, h in rows]
    plan = checked(items, [Capacity(25)])
    assert plan.table["order_quantity"].tolist() == approx([6.34, 7.09, 11.57], abs=0.005)
    assert plan.total_cost == approx(13.62, abs=0.005)
    assert plan.limits_cost == approx(plan.total_cost - termlot.plan(items).total_cost)


def options(item):
    """Cost, money and room of every whole number of packs and every way to pay, by the ODE."""
    it, found = oracle.read(item), []
    for packs in range(1, 11):
        stock = brentq(
            lambda t, q=packs * it.pack_size: it.demand * oracle.OdeCurve(it, t).peak - q, 1e-5, 5, rtol=1e-12
        )
        curve = oracle.OdeCurve(it, stock)
        for way in it.ways:
            out = oracle.accounts(it, stock, stock, way, np.nan, 0, curve)
            found.append([out["annual_cost"], out["order_value"], it.volume * out["peak_stock"]])
    return np.array(found, dtype=float)


@pytest.mark.parametrize("seed", range(5))
def test_lumpy_items_equal_trying_every_combination(seed):
    items = samples.lumpy_items(2 + seed, seed)
    free = termlot.plan(items).table
    amounts = [0.62 * free["order_value"].sum(), 0.6 * free["peak_stock"] @ [item["volume"] for item in items]]

    def combine(totals, more):
        totals = (totals[:, None] + more).reshape(-1, 3)
        return totals[(totals[:, 1:] <= amounts).all(axis=1)]

    best = functools.reduce(combine, map(options, items))[:, 0].min()
    assert checked(items, [Budget(amounts[0]), Capacity(amounts[1])]).total_cost == approx(best, rel=1e-6)


@pytest.mark.parametrize("limit", [Budget(9000), Capacity(300), MaxOrders(12)], ids=lambda limit: limit.kind)
def test_shadow_price_is_what_a_little_more_saves(limit):
    items = [
        CHEESE | {"volume": 1},
        CHEESE | {"demand": 7000, "volume": 2, "backorder_cost": 60},
        BOLTS | {"volume": 0.1},
    ]
    plan, step = checked(items, [limit]), 1e-4 * limit.amount
    saved = plan.total_cost - checked(items, [type(limit)(limit.amount + step)]).total_cost
    assert plan.limits["shadow_price"][0] == approx(saved / step, rel=2e-3)
    assert plan.limits["used"][0] == approx(limit.amount, rel=1e-6)
    assert "would save" in plan.limits["meaning"][0]


def test_a_tight_budget_gives_up_a_break():
    items = [CHEESE | {"price_breaks": "600:19"}, BOLTS]
    assert termlot.plan(items).table["order_quantity"][0] == 600
    assert checked(items, [Budget(8000)]).table["order_quantity"][0] < 420


def test_many_items_under_two_limits():
    items = pd.DataFrame(samples.weibull_items(300))
    free = termlot.plan(items).table
    amounts = [0.7 * free["order_value"].sum(), 0.55 * free["peak_stock"] @ items["volume"]]
    plan = termlot.plan(items, [Budget(amounts[0]), Capacity(amounts[1])], workers=1)
    assert [plan.table["order_value"].sum(), plan.table["peak_stock"] @ items["volume"]] == approx(amounts, rel=1e-7)
    assert plan.gap < 1e-6 and (plan.limits["shadow_price"] > 0).all()


def test_a_group_limit_leaves_the_others_alone():
    items = [CHEESE | {"room": "Cold", "volume": 1}, CHEESE | {"room": "dry"}]
    table = termlot.plan(items, [Capacity(100, column="room", value="cold")]).table
    assert table["peak_stock"].tolist() == approx([100, termlot.plan([CHEESE]).table["peak_stock"][0]])
    with pytest.raises(termlot.InputError, match=r"no item has that value.*'cold'"):
        termlot.plan(items, [Capacity(100, column="room", value="frozen")])


def test_a_limit_on_ones_own_expression():
    items = [CHEESE | {"kg": 2}, CHEESE | {"kg": 0.5, "demand": 5000}]
    plan = checked(items, [Limit(20, lambda m: m.annual_spoiled_units, weight="kg", name="waste")])
    spoiled = plan.table.eval("spoiled_share * order_quantity * 365 / cycle_days")
    assert spoiled @ [2, 0.5] == approx(20, rel=1e-6)
    assert plan.limits["limit"][0] == "waste"


def test_a_loose_limit_changes_nothing():
    plan = termlot.plan([CHEESE], [Budget(1e6)])
    assert (plan.total_cost, plan.limits_cost, plan.gap) == (termlot.plan([CHEESE]).total_cost, 0, 0)
    assert plan.limits["shadow_price"][0] == 0


def test_a_limit_bounds_an_item_without_an_optimum():
    table = termlot.plan([BOLTS | {"price": 5, "stock_effect": 2}], [Budget(3000)]).table
    assert (table["status"][0], table["order_value"][0]) == ("optimal", approx(3000))


def test_an_unmeetable_limit_is_refused_with_the_least_that_would_do():
    items = [BOLTS | {"min_order": 200}, BOLTS | {"pack_size": 100}]
    with pytest.raises(termlot.InfeasibleError, match=r"budget.*225"):
        termlot.plan(items, [Budget(200)])
    assert checked(items, [Budget(225)]).table["order_quantity"].tolist() == [200, 100]


def test_invalid_rows_are_said_to_take_no_share():
    with pytest.warns(termlot.TermlotWarning, match="shared among the other 2"):
        table = termlot.plan([BOLTS, BOLTS | {"demand": "lots"}, BOLTS], [Budget(300)]).table
    assert table["order_quantity"].tolist() == approx([200, np.nan, 200], nan_ok=True)


def test_an_open_gap_is_called_feasible(monkeypatch):
    monkeypatch.setattr("termlot.runners.limits.sharing.OPTIMAL_GAP", 0)
    plan = termlot.plan([BOLTS, BOLTS], [Budget(300)])
    assert set(plan.table["status"]) == {"feasible"}
    assert plan.table["message"].str.contains(f"may be better by up to .* a gap of {100 * plan.gap:.2g}%").all()


@pytest.mark.parametrize("amount", [0, -1, float("nan"), "5%", "1,500", None])
def test_a_faulty_amount_is_refused(amount):
    with pytest.raises(termlot.InputError, match="budget"):
        Budget(amount)
