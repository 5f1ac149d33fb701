"""Today's order."""

import datetime
import os
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import samples
from pytest import approx

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

MONDAY = datetime.date(2027, 1, 4)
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


def joint(charge, order_cost, holding_cost, demand, **more):
    items = {"order_cost": order_cost, "holding_cost": holding_cost, "demand": demand, "unit_cost": 1}
    return pd.DataFrame({"supplier": "S", "delivery_cost": charge} | items | more)


def ordered(stock, day=MONDAY, **more):
    return termlot.order([item | {"on_hand": units} | more for item, units in zip(DAIRY, stock, strict=True)], day)


def test_an_order_follows_the_schedule():
    schedule = termlot.plan(DAIRY).schedule.set_index(["item", "weekday"])["order_up_to"]
    # Cheese keeps, so a morning knows no more than the plan's level.
    assert ordered([41, 2], on_order=1).items["order_now"][1] == schedule["cheese", "Tue"] - 3
    order = ordered([41, "n/a"], on_order=12)
    milk, cheese = order.items.to_dict("records")
    assert milk["order_now"] == 6 * milk["packs"] == approx(schedule["milk", "Tue"] - 53, abs=12)
    assert (str(milk["delivery_date"]), str(milk["pay_date"]), str(milk["next_order_date"])) == (
        "2027-01-05",
        "2027-01-15",
        "2027-01-07",
    )
    assert cheese["status"] == "invalid" and "on_hand: is empty" in cheese["reason"] and pd.isna(cheese["order_now"])
    assert order.orders["payment"][0] == f"pay {0.98 * milk['order_now'] + 9:,.2f} by 15 Jan, 2% off"
    tuesday = ordered([-4, 500], "2027-01-05").items
    assert tuesday["order_now"].tolist() == [0, 0] and tuesday["runs_out"].tolist() == [True, False]
    assert "negative stock" in tuesday["reason"][0]


def test_an_order_below_the_minimum_is_filled_or_put_off():
    filled = ordered([0, 45], min_delivery_value=400)
    assert 400 <= filled.orders["value"][0] < 415 and "filled up" in filled.orders["reason"][0]
    assert "added to fill" in filled.items["reason"][1]  # the cheese keeps
    nearly_enough = filled.items["order_now"][0] + 40 - 8  # a day's sales more, and about a pack less
    waiting = ordered([nearly_enough, 900], min_delivery_value=400, expires_on="2027-03-01")
    assert waiting.items["order_now"].sum() == 0 and "put off" in waiting.items["reason"][0]


def test_steady_items_and_pay_dates():
    bolts = samples.BOLTS | {"lead_time_days": 7, "cost_of_money": 0.1}
    point, daily = 7 * 1300 / 365, 1300 / 365
    rows = [
        bolts | {"Qty on hand": point + days * daily, "terms": terms}
        for days, terms in [(0.9, "net 30 EOM"), (3.5, None)]
    ]
    items = termlot.order(rows, MONDAY).items
    assert items["order_now"][0] > 0 == items["order_now"][1] and str(items["next_order_date"][1]) == "2027-01-07"
    assert str(items["pay_date"][0]) == "2027-03-02"
    split = termlot.order([bolts | {"on_hand": 0, "terms": "30% on order, 70% in 10 days"}], MONDAY).orders
    assert [part[-6:].strip() for part in split["payment"][0].split("; ")] == ["4 Jan", "21 Jan"]
    together = termlot.order(joint(50, [1, 1, 90], 1, [3650, 3650, 365], on_hand=[5, 200, 300]), MONDAY)
    assert (together.items["order_now"] > 0).tolist() == [True, True, False]


def test_the_workbook_has_a_sheet_to_send(cli):
    pd.DataFrame(DAIRY).assign(supplier="A/B: [dairy]", on_hand=0).to_csv("dairy.csv", index=False)
    assert cli("order", "dairy.csv", "--date", MONDAY, "-o", "order.xlsx", "-o", "order.json").code == 0
    book = openpyxl.load_workbook("order.xlsx")
    assert book.sheetnames[1:] == ["items", "orders", "attention"] and book.worksheets[0]["A5"].value == "milk"
    assert "on_hand" in cli("order", "grocer.csv").err


def test_each_supplier_gets_files_with_nothing_of_the_others(cli):
    items = pd.DataFrame(DAIRY).assign(on_hand=0, supplier=["🥛" * 20, "<b>Caves</b>"], delivery_cost=9)
    items.assign(**{"Supplier SKU": ["M-1", "=C1"], "currency": "EUR"}).to_csv("dairy.csv", index=False)
    options = ["--send", "out", "--buyer", "Corner Shop", "--address", "1 High Street", "--save-settings", "shop.toml"]
    table = cli("order", "dairy.csv", "--date", MONDAY, *options).table()
    pages = sorted(Path("out").glob("*.html"), key=lambda path: "Caves" in path.name)
    assert len(pages) == 2 and len(list(Path("out").iterdir())) == 4
    for page, line, other in zip(pages, table.to_dict("records"), ["cheese", "milk"], strict=True):
        (sheet,) = openpyxl.load_workbook(page.with_suffix(".xlsx")).worksheets
        cells = [cell for row in sheet.iter_rows(values_only=True) for cell in row if cell is not None]
        assert len(sheet.title.encode("utf-16-le")) <= 62
        assert {"Corner Shop", "1 High Street", "EUR", "Mon 4 Jan 2027", "Tue 5 Jan 2027"} <= set(cells)
        assert {line["order_now"], line["packs"], line["value"], round(line["value"] + 9, 2)} <= set(cells)
        assert {"M-1", "=C1"} & set(cells) and other not in str(cells) and "in stock" not in str(cells)
        text = page.read_text("utf-8")
        assert "1 High Street" in text and other not in text and "<b>" not in text and "in stock" not in text

    Path("elsewhere").mkdir()
    os.chdir("elsewhere")
    again = cli("order", "--settings", "../shop.toml", "--date", MONDAY)
    assert again.table().equals(table) and f"Wrote {Path('../out/order-270104')}" in again.err


def test_only_an_order_saves_its_limits_and_files(cli):
    cli("plan", "pricing.csv", "--budget", 3000, "--set", "lead_time_days=1", "--save-settings", "a.toml")
    assert Path("a.toml").read_text().splitlines()[1] == "version = 1" and "budget" not in Path("a.toml").read_text()
    first = cli(
        "order", "pricing.csv", "--set", "on_hand=0", "--budget", 3000, "-o", "o.csv", "--save-settings", "b.toml"
    )
    assert "--spend" in first.err
    written = Path("o.csv").read_text()
    Path("o.csv").unlink()
    assert cli("order", "--settings", "b.toml").code == 0 and Path("o.csv").read_text() == written
    assert cli("plan", "--settings", "b.toml").table()["order_value"].sum() == approx(3000)
    assert Path("o.csv").read_text() == written


def test_money_is_written_to_the_cent_and_far_dates_are_refused(cli):
    pd.DataFrame([samples.BOLTS | {"unit_cost": 2.1, "pack_size": 48, "max_order": 48, "on_hand": 0}]).to_csv("a.csv")
    assert ",100.8," in cli("order", "a.csv").out
    run = cli("order", "a.csv", "--date", "9999-12-31")
    assert run.code == 2 and "too late" in run.err
    assert cli("order", "a.csv", "--date", "9700-12-31", "--country", "DE").code == 0


def test_a_least_value_out_of_reach_is_named_as_the_cause():
    table = termlot.plan(DAIRY[:1], defaults={"min_delivery_value": 1e7, "delivery_days": "Tue"}).table
    assert table["status"][0] == "infeasible" and "min_delivery_value" in table["message"][0]
