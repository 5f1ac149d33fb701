"""Each command on dates before, within and long after the records; and far dates and vast amounts in the tables."""

import any_shop
import numpy as np
import pandas as pd
import pytest
from any_shop import day

import termlot

pytestmark = pytest.mark.usefixtures("plans_once")

TABLES = any_shop.tables_of(seed=0)
NEVER = "9999-12-31"
TEA = {"item": "tea", "supplier": "Port", "demand": 3650, "unit_cost": 2, "price": 4, "order_cost": 10}
TEA |= {"holding_rate": 0.2, "cost_of_money": 0.1, "lead_time_days": 1, "on_hand": 5}
ON_MONDAYS = TEA | {"delivery_days": "Mon", "delivery_cost": 5}
DAYS = [-40_000, -70, -3, 7, np.random.default_rng(0).integers(30, 3000), 2_800_000]


@pytest.mark.parametrize("days", DAYS)
@pytest.mark.parametrize("command", ["forecast", "order", "replay", "ahead"])
def test_any_date_gives_a_result_or_a_refusal(command, days):
    tables = {name: TABLES[name] for name in ("suppliers", "events")}
    tables |= {"items": TABLES["items"][:1].assign(on_hand=9), "sales": TABLES["sales"][:70]}
    if command == "replay" and not -70 < days < 0:
        with pytest.raises(termlot.InputError, match="must lie after the first sale and before the records' end"):
            any_shop.run(command, tables, day(days))
        return
    made = any_shop.run(command, tables, day(days), **{"seconds": 0.1} if command == "ahead" else {})
    if command == "forecast":
        assert made.days["forecast"].between(0, 40).all() and len(made.days) == 28
    elif command == "ahead":
        assert np.isfinite(made.days["balance"]).all()
    else:
        assert made.items["status"].isin(["optimal", "replayed"]).all()


@pytest.mark.parametrize("date", ["2026-12-28", "2027-01-18"])
def test_old_records_give_a_forecast_with_its_ranges(date):
    made = termlot.forecast("shop.csv", date, sales="shop-sales.csv")
    items = made.items
    assert ((items["next_month_low"] < items["next_month"]) & (items["next_month"] < items["next_month_high"])).all()
    assert date == "2026-12-28" or "the sales records end on" in made.warnings[0]


def test_an_event_counts_years_after_the_records():
    events = [{"from": day(2000), "event": "closed"}]
    made = termlot.forecast(TABLES["items"][:1], day(2000), sales=TABLES["sales"][:70], events=events)
    assert made.days["forecast"][0] == 0 < made.days["forecast"][1]


def closed(first, last=NEVER, supplier="Port"):
    return [{"from": first, "to": last, "event": "closed", "supplier": supplier}]


@pytest.mark.parametrize("item", [TEA, ON_MONDAYS])
@pytest.mark.parametrize(
    ("events", "words"),
    [
        (closed(day(-3)), "the supplier has stopped delivering"),
        (closed("1900-01-01", "2099-12-31"), "the supplier has stopped delivering"),
        (closed(day(0), day(20)) + closed(day(21)), "the supplier stops delivering on Mon 11 Jan"),
        (closed(day(0), supplier=None), "the shop has shut"),
    ],
)
def test_a_closure_without_an_end_is_a_stop(item, events, words):
    made = termlot.order([item], day(0), events=events)
    line = made.items.iloc[0]
    assert line["order_now"] == 0 and pd.isna(line["next_order_date"]) and line["reason"].endswith(words)
    assert made.attention["matter"].tolist() == ["no deliveries"] and "'tea'" in made.warnings[0]


def test_no_delivery_is_announced_after_a_stop():
    empty = [ON_MONDAYS | {"on_hand": 0}]
    line = termlot.order(empty, day(-1), events=closed(day(3))).items.iloc[0]
    weeks = termlot.plan(empty).schedule["every_weeks"][0] + 13
    assert line["order_now"] == pytest.approx(70 * weeks, abs=10)
    assert pd.isna(line["next_order_date"])
    assert "the supplier stops delivering on Thu 24 Dec" in line["reason"]
    late = termlot.order([ON_MONDAYS | {"on_hand": 10, "max_stock": 40}], day(-1), events=closed(day(3)))
    assert late.attention["message"][0].endswith("; the supplier stops delivering on Thu 24 Dec")


def test_another_supplier_takes_over_from_one_that_has_stopped():
    made = termlot.order([TEA, TEA | {"supplier": "Quay", "unit_cost": 3}], day(0), events=closed(day(-3)))
    assert (made.items["order_now"] > 0).tolist() == [False, True]


def test_a_shop_that_shuts_for_good_buys_only_what_it_still_sells():
    made = termlot.order([TEA | {"on_hand": 10}], day(0), events=closed(day(5), supplier=None))
    assert made.items["order_now"][0] == 40


def test_the_stock_of_a_stopped_supplier_is_sold_off():
    items = [TEA | {"on_hand": 30}, TEA | {"item": "jam", "supplier": "Quay", "on_hand": 900}]
    made = termlot.ahead(items, day(0), cash=0, weeks=1, events=closed(day(-3)))
    assert made.days["takings"].sum() == pytest.approx(4 * (30 + 70))


def test_an_open_order_that_is_due_never_is_no_relief():
    coming = [{"item": "tea", "quantity": 500, "due_on": NEVER}]
    with_it, without = (termlot.order([TEA], day(0), open_orders=each).items for each in (coming, None))
    assert with_it["order_now"][0] == without["order_now"][0] and with_it["reason"][0] == without["reason"][0]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_vast_payment_gives_its_shortfall_and_the_plan_of_a_large_one(sign):
    large, vast = (
        termlot.ahead([ON_MONDAYS], day(-1), cash=0, credit_line=100, weeks=1, payments=[{"date": day(2), "amount": x}])
        for x in (sign * 1e7, sign * 1e12)
    )
    assert vast.shortfall == pytest.approx(max(sign * 1e12, 0), rel=0.002)
    assert vast.orders["quantity"].tolist() == large.orders["quantity"].tolist() != []
    assert vast.model.balance[6]() == pytest.approx(vast.days["balance"][6], abs=0.1)
