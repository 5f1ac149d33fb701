"""Deals, rises and month-end terms, through `order`, `ahead` and `replay`."""

import datetime
from pathlib import Path

import dated_buying
import pandas as pd
import pytest

import termlot
from termlot.shop.ordering.dated import first_step

SAMPLES = Path(__file__).parents[3] / "reference" / "buying"
SET = ["--set", "order_cost=12", "--set", "holding_rate=25%"]
COFFEE = {"item": "Coffee", "supplier": "W", "demand": 3650, "unit_cost": 10, "price": 14, "order_cost": 20}
COFFEE |= {"holding_rate": 0.12, "cost_of_money": 0.09, "terms": "net 30", "on_hand": 10, "lead_time_days": 1}
TODAY = datetime.date(2027, 1, 28)
USUAL = 264


def on(days):
    return TODAY + datetime.timedelta(days)


def deal(first=-5, last=0, **cells):
    return {"item": "Coffee", "from": on(first), "to": on(last), **(cells or {"change": "-10%"})}


def line_of(*prices, cells=(), **options):
    made = termlot.order([COFFEE | dict(cells)], TODAY, prices=list(prices) or None, workers=1, **options)
    return made.items.iloc[0]


def test_sample_price_validity(cli):
    table = cli("order", SAMPLES / "price-validity/items.csv", "--date", "2027-02-02", *SET).table()
    assert table.loc[table["order_now"] > 0, ["supplier", "unit_price"]].values.tolist() == [["Kettle Co", 6.1]]
    assert "its price ended on 2026-10-31" in table["reason"][0]


def test_sample_price_break_rows(cli):
    table = cli("order", SAMPLES / "price-break-rows/items.csv", "--date", "2027-02-02", *SET).table()
    assert table[["order_now", "unit_price"]].values.tolist() == [[1500, 1.7]]


def test_sample_ten_plus_one(cli):
    folder = SAMPLES / "ten-plus-one"
    line = cli("order", folder / "items.csv", "--date", TODAY, "--prices", folder / "prices.csv").table().iloc[0]
    assert 1200 <= line["order_now"] <= 1900
    assert line["value"] == pytest.approx(10 * line["order_now"] * 10 / 11)
    assert all(words in line["reason"] for words in ("added to buy ahead", " free;", "lasts until", "saves about"))


def test_sample_dated_change(cli):
    folder = SAMPLES / "dated-change"
    line = cli("order", folder / "items.csv", "--date", TODAY, "--changes", folder / "changes.csv").table().iloc[0]
    assert (line["unit_price"], line["next_order_date"]) == (10, "2027-01-31")


def test_it_buys_ahead_until_keeping_has_eaten_the_saving():
    """A unit saves 0.50, and costs 21 % of 9.50 a year to keep. Later orders cost half a cycle's keep themselves."""
    line = line_of(deal(change="-5%"))
    assert line["order_now"] == pytest.approx(10 * 365 * 0.5 / (0.21 * 9.5) + USUAL, rel=0.06)
    assert line["next_order_date"] == on(round(line["order_now"] / 10))


def test_it_holds_back_before_a_deal():
    line = line_of(deal(6, 6))
    assert (line["order_now"], line["unit_price"], line["next_order_date"]) == (60, 10, on(6))


def test_it_waits_for_the_month_s_turn():
    line = line_of(cells={"terms": "net 30 EOM", "cost_of_money": 0.2})
    assert (line["order_now"], line["next_order_date"]) == (30, datetime.date(2027, 1, 31))
    assert "to wait for the month's turn" in line["reason"]


@pytest.mark.parametrize(
    ("cells", "options", "least", "most", "words"),
    [
        ({"shelf_life_days": 40}, {}, 400, 400, "its shelf life"),
        ({"shelf_life_days": 40, "demand_sd": 4}, {}, 290, 360, "its shelf life"),
        ({"max_cover_days": 50}, {}, 500, 500, "max_cover_days of 50"),
        ({"max_stock": 600}, {}, 600, 600, "max_stock"),
        ({"max_order": 700}, {}, 700, 700, "the largest order"),
        ({"spoilage": "5% per month"}, {}, 400, 700, "saves about"),
        ({}, {"spend": 4500}, 500, 500, "--spend"),
        ({}, {"limits": [termlot.Budget(4500)]}, 500, 500, "the shared limits"),
        ({"volume": 2}, {"limits": [termlot.Capacity(900)]}, 450, 450, "the shared limits"),
    ],
)
def test_caps_hold_and_are_named(cells, options, least, most, words):
    line = line_of(deal(), cells=cells, **options)
    assert least <= line["order_now"] <= most
    assert words in line["reason"]


def test_a_deal_that_is_not_worth_taking_is_named():
    line = line_of(deal(change="-1%", min_order=1700))
    assert line["order_now"] == pytest.approx(USUAL, abs=10)
    assert "nothing is bought ahead at the deal of 9.90 from 1,700 units" in line["reason"]
    assert "would cost more to keep than they save" in line["reason"]


def test_a_large_least_order_is_taken_beyond_where_its_last_unit_pays():
    line = line_of(deal(change="-5%", min_order=1750))
    assert (line["order_now"], line["unit_price"]) == (1750, 9.5)


def test_a_dated_price_gets_the_trade_discount():
    assert line_of(deal(unit_cost=9), cells={"trade_discount": 0.2})["unit_price"] == pytest.approx(7.2)


def test_items_without_near_changes_make_no_dated_plan(monkeypatch):
    monkeypatch.setattr(first_step, "Problem", None)
    assert line_of(deal(-30, -20), deal(300, 310))["order_now"] == USUAL


def test_a_supplier_s_items_buy_ahead_together_and_the_moved_day_is_said():
    shared = COFFEE | {"order_cost": 1, "delivery_cost": 40, "delivery_days": "Mon-Fri", "on_hand": 200}
    items = [shared, shared | {"item": "Tea", "demand": 1825, "on_hand": 100}]
    rise = [{"supplier": "W", "from": on(1), "change": "+6%"}]
    made = termlot.order(items, TODAY, prices=rise, workers=1)
    assert made.items["order_now"][0] == 2 * made.items["order_now"][1] > 900
    assert made.items["next_order_date"].nunique() == 1
    assert "the next order moves from" in made.items["reason"][0]


def test_prices_leave_a_kept_plan_as_it_is():
    termlot.plan([COFFEE], save_plan="plan.json", workers=1)
    rise = [{"item": "Coffee", "from": on(-9), "unit_cost": 11}]
    made = termlot.order([COFFEE], TODAY, plan="plan.json", prices=rise)
    assert made.items["unit_price"][0] == 11
    assert not any("changed since" in warning for warning in made.warnings)


@pytest.mark.parametrize("kind", [0, 1], ids=["prices", "terms"])
def test_following_comes_close_to_the_optimum_and_keeps_its_promises(kind):
    problem = dated_buying.reference()[kind]
    problem["items"] = problem["items"][2:4]
    for item in problem["items"]:
        optimum = dated_buying.Ledger(item, problem["prices"]).optimum()
        assert optimum == pytest.approx(problem["least_present_value"][item["item"]], rel=1e-3)
    for outcome in dated_buying.follow(problem, 80, "plan.json").values():
        assert outcome == (pytest.approx(0, abs=[4e-3, 8e-4][kind]), 0, 0)


def test_the_weeks_ahead_begin_with_the_order_and_have_each_day_s_price():
    coffee = [COFFEE | {"pack_size": 10, "max_cover_days": 30, "order_cost": 5}]
    prices = [deal(free="10+1"), {"item": "Coffee", "from": on(1), "unit_cost": 10.5}]
    line = termlot.order(coffee, TODAY, prices=prices, workers=1).items.iloc[0]
    orders = termlot.ahead(coffee, TODAY, weeks=5, prices=prices, seconds=0.2, workers=1).orders
    assert orders.loc[0, ["quantity", "value"]].tolist() == [line["order_now"], line["value"]]
    assert line["value"] < 10 * line["order_now"]
    assert set(orders["value"][1:] / orders["quantity"][1:]) == {10.5}


def test_a_replay_buys_ahead_and_counts_what_was_paid():
    sales = pd.DataFrame({"date": pd.date_range(on(-70), on(39)), "item": "Coffee", "quantity": 10})
    coffee = {name: cell for name, cell in COFFEE.items() if name != "demand"} | {"max_cover_days": 60}
    made = termlot.replay([coffee], TODAY, sales=sales, prices=[deal(10, 12)], workers=1)
    ordered = made.days[made.days["rule"] == "plan"].set_index("date")["ordered"]
    saved = ordered[on(10) : on(12)].sum()  # 1.00 on each unit
    assert 450 < saved < 600 and ordered[TODAY] < 130 and not ordered[on(13) :].any()
    assert made.items["cost_discount"][0] == pytest.approx(-saved * 365 / 40)
