"""Suppliers' deliveries, with a calendar and without."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import samples
import shops as shop
from pytest import approx

import termlot
from termlot.data.parsing.weekdays import parse_weekdays
from termlot.runners.joint_replenishment import calendar

STEADY, WEEKLY = (json.loads((samples.REFERENCE / f"{name}.json").read_text()) for name in ("suppliers", "weekly"))
COMMON = {"supplier": "Dairy", "holding_rate": 0.2, "cost_of_money": 0.1, "terms": "2/10 net 30", "lead_time_days": 1}
DAIRY = [
    COMMON
    | {
        "item": "milk",
        "demand": 14_600,
        "demand_sd": 9,
        "unit_cost": 1,
        "price": 1.5,
        "shelf_life_days": 5,
        "pack_size": 6,
    },
    COMMON
    | {
        "item": "cheese",
        "demand": 1800,
        "demand_sd": 3,
        "unit_cost": 8,
        "price": 12,
        "delivery_days": "Tue/Fri",
        "delivery_cost": 9,
    },
]


@pytest.mark.parametrize("known", STEADY)
def test_reference_suppliers_reach_their_optimum(known):
    plan = termlot.plan(known["rows"])
    assert plan.total_cost <= known["best"]["loss"] + 1e-6 * plan.table.filter(regex="^cost_(?!of)").abs().sum().sum()
    assert plan.total_cost == approx(known["best"]["loss"], abs=0.01) and plan.table["pay_day"].nunique() == 1
    assert plan.table["cycle_days"].tolist() == approx(
        (plan.table["every"] * plan.deliveries["cycle_days"][0]).tolist()
    )


def joint(charge, order_cost, holding_cost, demand, **more):
    items = {"order_cost": order_cost, "holding_cost": holding_cost, "demand": demand, "unit_cost": 1}
    return pd.DataFrame({"supplier": "S", "delivery_cost": charge} | items | more)


def test_textbook_cases():
    first = termlot.plan(joint(600, [120, 840, 300], [160, 20, 50], 1))
    assert first.total_cost == approx(837.854, abs=5e-4) and first.table["every"].tolist() == [1, 3, 1]
    second = termlot.plan(joint(10, [1.87, 5.27, 7.94, 8.19, 8.87], 0.2, [1736, 656, 558, 170, 142]))
    assert second.total_cost == approx(218.252, abs=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_multiples_under_rules_equal_trying_them_all(seed):
    rng = np.random.default_rng(seed)
    K, h, D, life = rng.uniform(0, 30, 3), rng.uniform(0.1, 2, 3), 10 ** rng.uniform(2, 4, 3), rng.uniform(30, 200, 3)
    least, value = D * rng.uniform(0, 20, 3) / 365, D.sum() * rng.choice([0, 25]) / 365
    plan = termlot.plan(joint(20, K, h, D, shelf_life_days=life, min_order=least, min_delivery_value=value))
    best = np.inf
    for k in map(np.array, itertools.product(range(1, 16), repeat=3)):
        low, high = max((least / D / k).max(), value / D.sum()), (life / 365 / k).min()
        fixed, holding = 20 + (K / k).sum(), (h * D * k).sum() / 2
        cycle = np.clip((fixed / holding) ** 0.5, low, high)
        best = min(best, fixed / cycle + holding * cycle if k.min() == 1 and low <= high else np.inf)
    assert plan.total_cost == approx(best, rel=2e-6)


@pytest.mark.parametrize("known", WEEKLY)
def test_reference_calendars(known):
    plan, best, ours, theirs = termlot.plan(known["rows"], workers=1), known["best"], [], []
    for item, row, schedule in zip(known["rows"], plan.table.to_dict("records"), best["schedule"], strict=True):
        own = plan.schedule[plan.schedule["item"] == row["item"]][["weekday", "every_weeks", "order_up_to"]].values
        demand = shop.draw(item, 14_000)
        ours.append(shop.run(item, shop.calendar_rule(item, own.tolist()), row["pay_day"], row["discount"], demand))
        theirs.append(shop.run(item, shop.calendar_rule(item, schedule), best["pay_day"], best["discount"], demand))
        assert ours[-1]["fill_rate"] >= item.get("min_fill_rate", 0) - 0.01
    charges = (
        known["rows"][0]["delivery_cost"]
        * 365
        / 7
        * np.array([plan.schedule["weekday"].nunique(), best["deliveries_a_week"]])
    )
    losses = charges + [sum(each["loss"] for each in side) for side in (ours, theirs)]
    assert losses[0] - losses[1] <= 0.04 * (charges[1] + sum(each["size"] for each in theirs))
    assert plan.table["cost_delivery"].sum() == approx(charges[0]) and plan.table["pay_day"].nunique() == 1


def test_delivery_cells():
    assert [parse_weekdays(text) for text in ("Mon-Wed", "Di + Do", "daily", "Mon-Wed-Fri")] == [
        (0, 1, 2), (1, 3), tuple(range(7)), (0, 2, 4),
    ]  # fmt: skip
    with pytest.raises(termlot.InputError, match="'Dairy' disagree on delivery_cost: '5' in row 1, '9' in row 2"):
        termlot.plan([DAIRY[0] | {"delivery_cost": 5}, DAIRY[1]])
    assert set(termlot.plan([DAIRY[0] | {"delivery_days": "often"}, DAIRY[1]]).table["status"]) == {"invalid"}
    numbers = termlot.plan([samples.BOLTS | {"delivery_days": 3}])
    assert "If it is the lead time" in numbers.warnings[0] and numbers.table["status"][0] == "optimal"


def test_limits_studies_and_todays_practice():
    items = [*DAIRY, *joint(50, [5, 9], [1, 2], [900, 400]).assign(item=["a", "b"]).to_dict("records")]
    free = termlot.plan(items)
    budget = 0.8 * free.table["order_value"].sum()
    within = termlot.plan(items, termlot.Budget(budget))
    assert within.table["order_value"].sum() <= budget and within.total_cost > free.total_cost

    explained = termlot.explain(items, supplier="dairy")
    once = termlot.plan([DAIRY[0], DAIRY[1] | {"delivery_days": "Tue"}]).table["annual_profit"].sum()
    assert explained.deliveries.set_index("deliveries_per_year")["extra_cost"][365 / 7] == approx(
        free.table["annual_profit"].sum() - once, rel=0.1
    )
    swept = termlot.sweep(items, "delivery_cost=50,200", item="a")
    assert swept["cost_change"].tolist() == approx(
        [0, termlot.plan(joint(200, [5, 9], [1, 2], [900, 400])).total_cost - free.table["annual_cost"][2:].sum()]
    )
    assert termlot.compare(items)["rule"].tolist() == ["plan", "safety_stock"] * 2 + ["plan"] * 2

    today = termlot.plan([DAIRY[0] | {"current_order_quantity": 60}, DAIRY[1] | {"delivery_days": "Mon-Fri"}]).table
    assert 0 < today["annual_saving"].sum() == approx(9 * 5 * 365 / 7 - today["cost_delivery"].sum(), rel=0.6)


def test_a_fill_rate_that_peaks_and_falls_again_with_the_level_is_reached():
    item = COMMON | {"demand": 91.3, "demand_sd": 0.51, "unit_cost": 0.77, "order_cost": 1.3, "lead_time_days": 3}
    item |= {"shelf_life_days": 4, "min_fill_rate": 0.9, "delivery_days": "Tue/Fri", "delivery_cost": 12}
    row = termlot.plan([item]).table.iloc[0]
    assert row["status"] == "optimal" and row["fill_rate"] > 0.89


@pytest.mark.parametrize(
    "daily, lead, life, days", [(0.5, 2, 5, "Tue/Fri"), (3, 2, 4, "Tue/Fri"), (1, 2, 4, "Mon, Wed, Fri")]
)
def test_a_short_life_reaches_its_target_with_even_levels(daily, lead, life, days):
    item = COMMON | {"demand": 365 * daily, "demand_sd": 1.1 * daily**0.5, "unit_cost": 2, "lead_time_days": lead}
    row = termlot.plan([item | {"shelf_life_days": life, "min_fill_rate": 0.97, "delivery_days": days}]).table.iloc[0]
    assert row["status"] == "optimal" and row["fill_rate"] > 0.96


def test_levels_that_break_their_promise_are_not_given(monkeypatch):
    item = COMMON | {"demand": 3650, "demand_sd": 4, "unit_cost": 2, "min_fill_rate": 0.95, "delivery_days": "Tue"}
    reported = calendar.reported

    def halved(item, rule, way):
        return reported(item, replace(rule, levels=(rule.levels[0] // 2,)), way)

    monkeypatch.setattr(calendar, "reported", halved)
    row = termlot.plan([item]).table.iloc[0]
    assert row["status"] == "infeasible" and "the best found is" in row["message"]
