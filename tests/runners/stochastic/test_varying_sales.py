"""Items whose sales vary, judged by a separate plain simulator."""

import json

import numpy as np
import pandas as pd
import pytest
import samples
import shops as shop
from pytest import approx

import termlot
from termlot import Item

UNCERTAIN = json.loads((samples.REFERENCE / "uncertain.json").read_text())
BREAD = {"demand": 7300, "demand_sd": 7, "unit_cost": 2, "order_cost": 12, "holding_rate": 0.2, "cost_of_money": 0.1}
BREAD |= {"lead_time_days": 2, "shelf_life_days": 9, "terms": "2/10 net 30", "min_fill_rate": 0.95}


def judged(item, row, demand):
    rule = shop.own_rule(row["reorder_point"], row["order_quantity"])
    return shop.run(item, rule, row["pay_day"], row["discount"], demand)


def test_reference_items_keep_their_promise():
    table, missed = termlot.plan([each["row"] for each in UNCERTAIN], workers=1).table, []
    for each, row in zip(UNCERTAIN, table.to_dict("records"), strict=True):
        item, demand = each["row"], shop.draw(each["row"], 40_000)
        ours, theirs = judged(item, row, demand), judged(item, each["best"], demand)
        served = ours["fill_rate"] >= item.get("min_fill_rate", 0) - 0.01
        cheap = ours["loss"] - theirs["loss"] <= 0.03 * theirs["size"]
        missed += [item["item"]] * (not (served and cheap and abs(ours["fill_rate"] - row["fill_rate"]) <= 0.015))
    assert len(missed) <= 1, missed


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"backorder_cost": 30, "backorder_share": 0.6, "lost_sale_cost": 1, "min_fill_rate": None},
        {"decay_scale": 40, "decay_shape": 1.5, "decay_start_days": 1, "salvage_value": 0.5, "shelf_life_days": None},
        {"lead_time_days": 20, "customer_credit_days": 14, "pack_size": 24, "shelf_life_days": None},
        {"demand": 90, "demand_sd": 0.6, "shelf_life_days": 60},
    ],
)
def test_reported_figures_are_those_of_the_plain_simulator(more):
    item = {name: value for name, value in (BREAD | more).items() if value is not None}
    row = vars(termlot.solve(Item(**item)))
    true = judged(item, row, shop.draw(item, 80_000))
    assert row["fill_rate"] == approx(true["fill_rate"], abs=0.007)
    assert all(row[name] == approx(true[name], abs=0.03 * true["size"]) for name in true if name.startswith("cost_"))


@pytest.mark.parametrize("more", [{}, {"backorder_cost": 1.5, "min_fill_rate": None}, {"spoilage": "3% per month"}])
def test_little_variation_gives_the_steady_plan(more):
    item = BREAD | {"order_cost": 300, "shelf_life_days": None, "min_fill_rate": 0.9999} | more
    steady, nearly = (termlot.solve(Item(**item | {"demand_sd": sd})) for sd in (None, 1e-3))
    assert nearly.order_quantity == approx(steady.order_quantity, rel=0.05) and nearly.pay_day == steady.pay_day
    assert nearly.annual_cost == approx(steady.annual_cost, rel=0.01)


def test_neither_order_nor_workers_matter(monkeypatch):
    monkeypatch.setattr("termlot.runners.cases.workers._BATCH_WORK", 30)
    rows = [each["row"] for each in UNCERTAIN[:4]] + [{"item": "steady"} | BREAD | {"demand_sd": 0}]
    table = termlot.plan(rows, workers=1).table
    turned = termlot.plan(rows[::-1], workers=2).table[::-1].reset_index(drop=True)
    pd.testing.assert_frame_equal(table, turned[table.columns], check_exact=True)
    assert table["annual_cost"][4] == termlot.plan(rows[4:]).table["annual_cost"][0]


@pytest.mark.parametrize(
    ("more", "status", "message"),
    [
        ({"min_fill_rate": None}, "optimal", "a fill rate of 95% is planned for"),
        ({"min_fill_rate": None, "price": 2.01, "order_cost": 200}, "no_optimum", "losing every sale is cheaper"),
        ({"min_fill_rate": 1}, "infeasible", "no stock reaches"),
        ({"max_order": 10}, "infeasible", "the best found is"),
        ({"demand_shape": 2}, "invalid", "demand_shape: '2' has no meaning"),
        ({"service_level": "gold"}, "invalid", "service_level: 'gold'"),
        ({"service_level": "gold", "demand_sd": None}, "optimal", ""),
    ],
)
def test_statuses(more, status, message):
    row = termlot.plan([BREAD | more]).table.iloc[0]
    assert row["status"] == status and message in row["message"]


def test_other_targets_and_decisions():
    rows = [BREAD, BREAD | {"service_level": 0.98}, BREAD | {"lead_time_sd_days": 1.5}]
    rows += [BREAD | {"price_breaks": "200:1.6", "shelf_life_days": 30}, BREAD | {"price": 3, "price_slope": 2000}]
    table = termlot.plan(rows).table
    assert (table["safety_stock"][1:3] > table["safety_stock"][0]).all() and (table["fill_rate"] > 0.94).all()
    assert table["order_quantity"][3] >= 200 and table["selling_price"][4] == approx(
        (3 + 7300 / 2000 + 2) / 2, rel=0.03
    )
    with pytest.raises(termlot.InputError, match="planned by the day"):
        termlot.solve(Item(**BREAD), lambda m: m.order_quantity <= 50)


def test_limits_hold_across_all_kinds_and_count_the_safety_stock():
    rows = [
        BREAD | {"volume": 1},
        BREAD | {"volume": 2, "demand": 3000, "demand_sd": 4},
        BREAD | {"volume": 1, "demand_sd": 0},
    ]
    free = termlot.plan(rows)
    room = 0.7 * (free.table["peak_stock"] * [1, 2, 1]).sum()
    plan = termlot.plan(rows, termlot.Capacity(room))
    assert 0.97 * room < (plan.table["peak_stock"] * [1, 2, 1]).sum() == approx(plan.limits["used"][0])
    assert plan.limits["used"][0] <= room * (1 + 1e-7) and plan.gap < 0.02 and (plan.table["fill_rate"] > 0.94).all()
    assert plan.limits_cost == approx(plan.total_cost - free.total_cost) and plan.limits["shadow_price"][0] > 0
    with pytest.raises(termlot.InfeasibleError, match="the least that was found"):
        termlot.plan(rows[:1], termlot.Capacity(5))


def test_studies(cli):
    item = BREAD | {"current_order_quantity": 60, "current_reorder_point": 90}
    row, demand = termlot.plan([item]).table.iloc[0], shop.draw(item, 60_000)
    today = judged(item, {"reorder_point": 90, "order_quantity": 60, "pay_day": 30, "discount": 0}, demand)
    assert row["annual_saving"] == approx(today["loss"] - judged(item, row, demand)["loss"], rel=0.03)

    compared = termlot.compare([BREAD]).set_index("rule")
    textbook = compared.loc["safety_stock"]
    assert textbook["reorder_point"] == np.ceil(40 + 1.645 * 7 * 2**0.5) and textbook["annual_loss"] > 0
    assert textbook["annual_cost"] == approx(
        judged(BREAD, dict(textbook) | {"discount": 0.02}, demand)["loss"], rel=0.03
    )

    explained = termlot.explain([BREAD])
    assert explained.service["fill_rate"].is_monotonic_increasing and "One point more" in " ".join(explained.sentences)
    assert explained.service["annual_cost"][explained.service["chosen"]].item() == approx(row["annual_cost"])
    assert termlot.sweep([BREAD], "demand_sd=3,7,12")["safety_stock"].is_monotonic_increasing
    pd.DataFrame([item]).to_csv("bread.csv", index=False)
    for command in ("plan", "explain", "compare"):
        assert cli(command, "bread.csv", "-o", "page.html").code == 0
    assert (
        "Steady sales" not in cli("plan", "bread.csv").err and cli("plan", "grocer.csv").err.count("Steady sales") == 1
    )
