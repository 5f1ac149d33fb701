"""Customers who pick, orders that come short, and the best possible rule."""

import datetime
import json
import re
from pathlib import Path

import following
import numpy as np
import oats
import pytest
import small_shelves
from best_rule import ZIPKIN, BestRule, SmallShelf

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

MONDAY = datetime.date(2027, 1, 11)
EGGS = {
    **{"item": "Eggs", "supplier": "Farm", "demand": 14600, "demand_sd": 8, "unit_cost": 2, "price": 3},
    **{"holding_rate": 0.2, "on_hand": 40, "lead_time_days": 1, "shelf_life_days": 12},
    **{"delivery_days": "Tue", "delivery_cost": 10},
}
QUAIL = EGGS | {"item": "Quail eggs", "supplier": "Coop", "supply_rate": "80%"}
SALAD = {
    **{"item": "Salad", "demand": 3650, "demand_sd": 4, "unit_cost": 1, "price": 3, "holding_rate": 0.2},
    **{"order_cost": 1, "lead_time_days": 2, "shelf_life_days": 4},
}


@pytest.mark.parametrize("lost", [4, 19])
def test_the_exact_solver_has_zipkins_costs(lost):
    for lead in (1, 2):
        assert round(BestRule(SmallShelf(5, lead, 1, lost), largest=13).cost, 2) == ZIPKIN[lead, lost]


def test_followed_daily_the_order_is_near_the_best_possible_rule():
    shelves = [SmallShelf(3, 3, 1, 4), SmallShelf(2, 2, 0.3, 9, 2, 5), SmallShelf(2, 1, 0.3, 9, 3, 4, 0.5)]
    rules = [BestRule(shelf, small_shelves.largest_order(shelf)) for shelf in shelves]
    table = small_shelves.follow(rules, seed=0, day_count=40, plan=Path("plan.json"))
    assert table.query("dated")["ratio"].max() < 1.03 and table["ratio"].max() < 1.08


def test_a_morning_uses_the_free_delivery_days_that_the_plans_own_levels_cannot():
    shelf = SmallShelf(2.7, 2, 0.64, 16, life=2, waste=9, freshest_first=1)
    rule = BestRule(shelf, small_shelves.largest_order(shelf))
    table = small_shelves.follow([rule], seed=0, day_count=7, plan=Path("plan.json"))
    assert table["ratio"].max() < 1.01

    items = [small_shelves.Followed(rule, small_shelves.WAYS[0], "0-0", [0]).row()]
    review = termlot.plan(items, plan="plan.json", save_plan="new.json")
    [kept] = json.loads(Path("new.json").read_text())["items"]
    assert len(kept["decision"]["ordering"]["turns"]) == 7
    assert review.changes.empty


@pytest.mark.parametrize("cells", [{"freshest_first": 0.6}, {"supply_rate": 0.7}])
def test_the_plan_has_the_figures_of_a_shelf_of_single_units(cells):
    plan = termlot.plan([SALAD | cells]).table.iloc[0]
    rng = np.random.default_rng(0)
    last_days, coming, sold, wanted, came = [], {}, 0, 0, 0
    for day in range(30_000):
        lacking = plan["reorder_point"] - len(last_days) - sum(coming.values())
        if lacking >= 0:
            coming[day + 2] = (lacking // plan["order_quantity"] + 1) * plan["order_quantity"]
        units = int(coming.pop(day, 0) * rng.uniform(2 * cells.get("supply_rate", 1) - 1, 1) + rng.random())
        last_days += [day + 3] * units
        picks = rng.random(rng.negative_binomial(10 / 0.6, 1 / 1.6)) < cells.get("freshest_first", 0)
        sold += len([last_days.pop(-1 if picking else 0) for picking in picks if last_days])
        last_days = [last for last in last_days if last > day]
        wanted, came = wanted + len(picks), came + units
    assert plan["fill_rate"] == pytest.approx(sold / wanted, abs=0.005)
    assert plan["spoiled_share"] == pytest.approx(1 - sold / came, abs=0.005)
    assert plan["annual_profit"] < 0.99 * termlot.plan([SALAD]).table["annual_profit"][0]


@pytest.mark.parametrize("cells", [{"freshest_first": "150%"}, {"freshest_first": -0.1}, {"supply_rate": 0}])
def test_a_share_outside_its_range_is_refused_with_its_row(cells):
    row = termlot.plan([SALAD, SALAD | {"item": "Kale"} | cells]).table.iloc[1]
    assert row["status"] == "invalid" and f"row 2, {next(iter(cells))}" in row["message"]


def test_steady_sales_with_short_deliveries_are_planned_by_the_day():
    steady = SALAD | {"demand_sd": None}
    short, whole = termlot.plan([steady | {"supply_rate": 0.8}, steady | {"item": "Kale"}]).table.to_dict("records")
    assert short["reorder_point"] > whole["reorder_point"] and short["fill_rate"] < 1


def test_more_is_ordered_of_what_comes_short_and_the_reason_adds_up():
    eggs, quail = termlot.order([EGGS, QUAIL], MONDAY).items.to_dict("records")
    assert 1.15 <= quail["order_now"] / eggs["order_now"] <= 1.4
    missing, added = re.search(r"so (\d+) missing; (\d+) added since about 80% of an order", quail["reason"]).groups()
    assert int(missing) + int(added) == quail["order_now"]
    open_order = termlot.order([QUAIL | {"on_order": 100, "due_on": MONDAY}], MONDAY).items.iloc[0]
    assert "100 on order, less 20 that will not come" in open_order["reason"]


def test_the_maximum_stock_holds_even_if_all_comes():
    line = termlot.order([QUAIL | {"max_stock": 400, "on_order": 100, "due_on": MONDAY}], MONDAY).items.iloc[0]
    assert 250 < line["order_now"] <= 400 - (40 + 100 - 40)


@pytest.mark.parametrize(("share", "days_served"), [(0, 4), (1, 0)])
def test_old_stock_is_not_relied_on_where_customers_pick(share, days_served):
    old = EGGS | {"freshest_first": share, "expires_on": MONDAY + datetime.timedelta(4)}
    little, much = (termlot.order([old | {"on_hand": units}], MONDAY).items["order_now"][0] for units in (40, 200))
    assert little - much == pytest.approx(days_served * 40, abs=5)


def test_following_the_order_loses_what_the_replay_shows_where_customers_pick():
    items, sales = following.made_up_shop(5, count=2, days=140 + 21)
    items["freshest_first"] = 1
    termlot.plan(items, sales=sales[sales["date"] < "2026-07-20"], save_plan="plan.json", workers=1)
    shown, opening = following.replayed(items, sales, "2026-07-20", 21, plan="plan.json")
    followed = following.follow(items, sales, "2026-07-20", 21, opening, plan="plan.json")
    assert followed.loss == pytest.approx(shown, rel=0.02)


def test_a_replay_gets_the_mean_share_and_still_serves_its_customers():
    replay = termlot.replay([oats.FRESH | {"supply_rate": 0.7}], "2026-08-03", sales=oats.records(days=200))
    days = replay.days.query("rule == 'plan'")
    assert days["received"][1:].sum() / days["ordered"][:-1].sum() == pytest.approx(0.7, abs=0.05)
    assert replay.items["fill_rate"][0] > 0.97


def test_the_weeks_ahead_order_what_does_not_come_or_is_passed_over_too():
    picked = EGGS | {"item": "Picked", "supplier": "Barn", "freshest_first": 1, "price": 9}
    ahead = termlot.ahead([EGGS, QUAIL, picked], MONDAY, weeks=8)
    later = ahead.orders[ahead.orders["order_date"] > MONDAY + datetime.timedelta(7)].groupby("item")["quantity"].mean()
    termlot.plan([picked], save_plan="plan.json")
    waste = json.loads(Path("plan.json").read_text())["items"][0]["decision"]["spoiled_share"]
    assert later.to_dict() == pytest.approx({"Eggs": 280, "Quail eggs": 350, "Picked": 280 / (1 - waste)}, rel=0.02)
    assert waste > 0.04 and any("simulated share of waste, for: 'Picked'" in text for text in ahead.warnings)
    first_invoice = ahead.invoices.query("supplier == 'Coop'")["amount"].iloc[0]
    assert first_invoice == pytest.approx(0.8 * ahead.orders.query("supplier == 'Coop'")["value"].iloc[0] + 10)


def test_a_deal_is_bought_ahead_for_the_same_days_if_orders_come_short():
    rice = {**EGGS, "shelf_life_days": None, "on_hand": 60}
    deal = [{"item": "Eggs", "to": MONDAY, "change": "-5%"}]
    whole, short = (
        termlot.order([rice | {"supply_rate": rate}], MONDAY, prices=deal).items["order_now"][0] for rate in (1, 0.8)
    )
    assert whole > 2000 and 0.8 * short == pytest.approx(whole, rel=0.1)


@pytest.mark.parametrize("lead", [1, 2])
def test_a_shelf_that_expires_between_deliveries_orders_the_newsvendors_packs(lead):
    cells = {"demand": 16.2 * 365, "demand_sd": 5, "unit_cost": 3.82, "price": 5.79, "pack_size": 12}
    plan = termlot.plan([EGGS | cells | {"shelf_life_days": 5, "lead_time_days": lead, "delivery_cost": 29}]).table
    five_days = np.random.default_rng(0).normal(5 * 16.2, 5 * 5**0.5, 10_000)
    best = max(range(12, 200, 12), key=lambda units: 5.79 * np.minimum(five_days, units).mean() - 3.82 * units)
    assert (plan["status"][0], plan["order_quantity"][0]) == ("optimal", best)
