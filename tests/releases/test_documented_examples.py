"""The programs and commands that each release documented, beside the results that it gave.

Every cell is compared, except for the commands in `MOVED`. Each of those has a test that says what may move, and why.
Of a reason, the wording is free.

5bc238c's commands from 15 on are those on `shop.csv`, with the forecast fixed as an input: `known.csv` has the `demand`
and `demand_sd` that this release estimated. Their results are that release's too.
"""

import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import released
from pytest import approx
from released import COMMANDS, PROGRAMS, RELEASES, assert_same

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

MOVED = {*(("5bc238c", number) for number in (1, 2, 5, 6, 13, 14, 17, 18)), ("5bf2f48", 4), ("5bf2f48", 5)}
COSTS = ["ordering", "holding", "spoilage", "backorders", "lost_sales", "interest_charged", "interest_earned"]
COSTS = [f"cost_{name}" for name in (*COSTS, "discount", "delivery")]
DELIVERY_CHARGE = {"Dairy": 12, "Greengrocer": 9, "Wholesaler": 35}
PAY_DAY = {"Dairy": 10, "Greengrocer": 14, "Wholesaler": 30}


def is_continued(program):
    """Whether a later release's program begins with this one, and so runs it."""
    return any(other != program and other.startswith(program) for other in PROGRAMS.values())


@pytest.mark.parametrize(("release", "page"), [key for key, program in PROGRAMS.items() if not is_continued(program)])
def test_programs(release, page, capsys):
    program = PROGRAMS[release, page]
    exec(program, {"__name__": "__main__"})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^# (.*)", program, re.MULTILINE)


@pytest.mark.parametrize(("release", "number"), [key for key in COMMANDS if key not in MOVED])
def test_commands(release, number, cli):
    then, now = released.run(cli, release, number)
    if "solved_case" in then:  # at N = M two of shah-2009's cases are one, and rounding chose between them
        for table in (then, now):
            table.loc[(table["model"] == "shah-2009") & (table["solved_case"] == 3), "solved_case"] = 1
    assert_same(*map(released.with_basis_of_reasons, (then, now)))
    if "--save-plan" in COMMANDS[release, number]:
        released.assert_same_plan(RELEASES / release / "plan.json", Path("plan.json"))


def assert_same_but(moving, then, now):
    assert list(now.columns[: len(then.columns)]) == list(then.columns)
    assert_same(then.drop(columns=moving), now)


def assert_equal(left, right):
    np.testing.assert_allclose(left, right, rtol=1e-7, atol=1e-6)


def test_the_other_days_of_a_supplier_cost_no_more_than_they_did(cli):
    """Where stock expires between deliveries, the release's search stopped at levels that were too high."""
    then, now = released.run(cli, "5bc238c", 17)
    assert_same_but(["extra_cost"], then, now)
    assert (now["extra_cost"] <= then["extra_cost"] + 1e-6).all()
    assert_same(then[3:], now[3:])  # from three deliveries a week on


def test_a_plan_from_sales_records(cli):
    """The forecast gives another `demand` and `demand_sd`, and every amount follows. Command 15 compares those."""
    then, now = released.run(cli, "5bc238c", 1)
    moving = ["demand", "demand_sd", "order_quantity", "cycle_days", "stock_days", "peak_stock", "order_value"]
    moving += ["spoiled_share", "fill_rate", "safety_stock", "order_up_to", "annual_cost", "annual_profit"]
    assert_same_but([*moving, *(name for name in COSTS if then[name].any())], then, now)

    shop = pd.read_csv("shop.csv")
    next_month = termlot.forecast("shop.csv", sales="shop-sales.csv").items["next_month"]
    assert (28 * now["demand"] / 365).tolist() == approx(next_month.tolist(), rel=1e-5)
    assert_equal(now["annual_cost"], now[COSTS].sum(axis=1))
    assert_equal(now["order_value"], now["order_quantity"] * shop["unit_cost"] * (1 - now["discount"]))
    assert_equal(now["cost_ordering"], shop["order_cost"] * 365 / now["cycle_days"])
    asked_for = (now["annual_profit"] + now["annual_cost"]) / (shop["price"] - shop["unit_cost"]) / now["fill_rate"]
    standard_error = 365 * now["demand_sd"] / 52_000**0.5  # of the days on which the figures are simulated
    assert (abs(asked_for - now["demand"]) <= 3 * standard_error).all()
    assert_equal(*(table.groupby("supplier")["cost_delivery"].sum() for table in (now, then)))


def test_a_forecast_that_the_trees_correct(cli):
    """Their samples are drawn from the items by name, and no longer by row. All other factors stay."""
    then, now = released.run(cli, "5bf2f48", 4)
    assert_same_but(["correction", "forecast", "low", "high"], then, now)
    factors = ["level", "weekday", "month_day", "season", "holiday", "event", "correction"]
    assert now["forecast"].tolist() == approx(now[factors].prod(axis=1).tolist(), rel=1e-4)
    sums_then, sums_now = (table.groupby("item")[["forecast", "low", "high"]].sum() for table in (then, now))
    np.testing.assert_allclose(sums_now, sums_then, rtol=0.03, atol=0.5)  # half a unit in four weeks


def assert_lines_add_up(lines, shop):
    """Whole packs, at the list price."""
    cells = shop.set_index("item").loc[lines["item"]]
    quantity = lines["order_now" if "order_now" in lines else "quantity"]
    assert (lines["packs"] % 1 == 0).all() and (lines["packs"] >= 0).all()
    assert_equal(quantity, lines["packs"] * cells["pack_size"].to_numpy())
    assert_equal(lines["value"], quantity * cells["unit_cost"].to_numpy())


def test_a_morning_from_sales_records(cli):
    """A morning now runs the stock forward over the forecast, where the release ordered up to a level.

    So quantities and reasons move. What the release let run out may get an extra delivery, and no longer run out. The
    next order of a rhythm of six weeks is on its turn, where the release named the supplier's next day.
    """
    assert COMMANDS["5bc238c", 14].startswith(COMMANDS["5bc238c", 2] + " -o ")
    then, now = released.run(cli, "5bc238c", 14)
    assert_same(pd.read_csv(RELEASES / "5bc238c" / "2.csv"), then)
    dates = ["delivery_date", "pay_date", "next_order_date"]
    assert_same_but(["order_now", "packs", "value", "reason", "runs_out", *dates], then, now)
    assert_lines_add_up(now, pd.read_csv("shop.csv"))

    was_ordered, is_ordered = then["order_now"] > 0, now["order_now"] > 0
    assert_same(then.loc[was_ordered, dates], now[was_ordered])
    assert now["reason"][is_ordered & ~was_ordered].str.contains("extra delivery").all()
    assert (is_ordered | now["runs_out"])[then["runs_out"]].all()
    assert now.loc[~is_ordered, ["delivery_date", "pay_date"]].isna().all(axis=None)
    ordered = now[is_ordered]
    assert set(ordered["delivery_date"]) == {"2026-12-23"}
    credit = pd.to_datetime(ordered["pay_date"]) - pd.to_datetime(ordered["delivery_date"])
    assert credit.dt.days.tolist() == ordered["supplier"].map(PAY_DAY).tolist()
    is_weekly = now["supplier"] != "Wholesaler"
    assert_same(then.loc[is_weekly, ["next_order_date"]], now[is_weekly])
    assert set(now["next_order_date"][~is_weekly]) == {"2027-01-16"}  # on which the release orders too, in command 18


def test_a_morning_of_items_that_keep(cli):
    """With the release's forecast, and on a day when only these are due, all but the wording is the release's."""
    assert_same_but(["reason"], *released.run(cli, "5bc238c", 18))


def test_the_cases_of_an_item_with_sales_records(cli):
    """Lots and costs follow the forecast. Command 16 compares those."""
    then, now = released.run(cli, "5bc238c", 5)
    assert_same_but(["order_quantity", "cycle_days", "stock_days", "annual_cost", "annual_profit"], then, now)
    at_pay_day = then["cycle_days"] == then["pay_day"]
    assert at_pay_day.sum() == 2 and now["cycle_days"][at_pay_day].tolist() == approx([10, 30])
    margin = (1.25 - 0.82) * 365 * now["order_quantity"] / now["cycle_days"]
    assert_equal(now["annual_profit"], margin - now["annual_cost"])
    assert now["annual_cost"].rank().tolist() == then["annual_cost"].rank().tolist()


def test_the_days_of_a_supplier_with_sales_records(cli):
    """The extra costs follow the forecast, and so does the weekday of the rarest rhythm. Command 17 compares those."""
    then, now = released.run(cli, "5bc238c", 13)
    assert_same_but(["deliveries", "extra_cost"], then, now)
    assert now["deliveries"][1:].tolist() == then["deliveries"][1:].tolist()
    assert now["extra_cost"].min() == 0 and now["extra_cost"].rank().tolist() == then["extra_cost"].rank().tolist()


def test_a_replay(cli):
    """Each morning is decided from the forecast, so stock, waste and lost sales move. What was asked for does not."""
    then, now = released.run(cli, "5bc238c", 6)
    moving = ["fill_rate", "spoiled_share", "annual_cost", "annual_profit", "orders"]
    assert_same_but([*moving, *(name for name in COSTS if then[name].any())], then, now)

    def unmoved(table):
        margin_on_demand = (table["annual_profit"] + table["annual_cost"]) / table["fill_rate"]
        return margin_on_demand, table["cost_ordering"] / table["orders"]

    assert_equal(unmoved(now), unmoved(then))
    assert_equal(now["annual_cost"], now[COSTS].sum(axis=1))
    supplier = now["item"].map(pd.read_csv("shop.csv").set_index("item")["supplier"])
    for column, total in (("cost_delivery", "sum"), ("orders", "max")):
        assert_equal(*(table.groupby([supplier, "rule"])[column].agg(total) for table in (now, then)))
    profit = now.groupby("rule")["annual_profit"].sum()
    assert profit["plan"] > profit["safety_stock"]


def test_the_weeks_ahead(cli):
    """The documented command, cut down to four weeks and to its first plan.

    Today's order is compared. The later ones are one of many plans of nearly equal worth, so they must only add up.
    """
    then, now = released.run(cli, "5bf2f48", 5, "-o", "ahead.json", "-o", "ahead.xlsx")
    today = "order_date == '2026-12-21'"
    assert_same(then.query(today), now.query(today))
    options = COMMANDS["5bf2f48", 5].removesuffix(" -o ahead.html").split()[1:]
    ordered = cli("order", *options).table().query("order_now > 0").set_index("item")["order_now"]
    assert ordered.to_dict() == now.query(today).set_index("item")["quantity"].to_dict() and len(ordered)

    shop = pd.read_csv("shop.csv")
    assert_lines_add_up(now, shop)
    delivery = pd.to_datetime(now["delivery_date"])
    lead_days = now["item"].map(shop.set_index("item")["lead_time_days"])
    assert ((delivery - pd.to_datetime(now["order_date"])).dt.days >= lead_days).all()
    weekdays = {"Dairy": {0, 2, 4}, "Greengrocer": {0, 1, 2, 3, 4, 5}, "Wholesaler": {1, 3}}
    assert all(day.weekday() in weekdays[supplier] for day, supplier in zip(delivery, now["supplier"], strict=True))

    made = json.loads(Path("ahead.json").read_text("utf-8"))
    invoices = pd.DataFrame(made["invoices"])
    goods = now.groupby(["supplier", "delivery_date"])["value"].sum()
    due = goods[pd.MultiIndex.from_frame(invoices[goods.index.names])].to_numpy() * (1 - invoices["discount"])
    assert len(invoices) == len(goods)
    assert invoices["amount"].tolist() == approx((due + invoices["supplier"].map(DELIVERY_CHARGE)).tolist(), abs=0.01)
    assert "passed up" in now.attrs["told"] and "chance of crossing" in now.attrs["told"]

    assert "Week by week" in Path("ahead.html").read_text("utf-8")
    assert "Cash plan" in openpyxl.load_workbook("ahead.xlsx")["summary"]["A1"].value
    sheets = pd.read_excel("ahead.xlsx", sheet_name=None, engine="openpyxl")
    assert sheets["orders"]["quantity"].tolist() == now["quantity"].tolist()
    days = sheets["days"]
    assert len(days) == 28 and days["balance"].min() >= -1200
    assert (days["low"] < days["balance"]).all() and (days["balance"] <= days["high"]).all()
