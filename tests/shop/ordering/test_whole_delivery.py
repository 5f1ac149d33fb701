"""Free delivery, the credit limit and a second supplier, alike in `order`, `ahead` and `replay`."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import termlot
from termlot.data.purchasing.credit_limit import Debt, Part, paid_within

pytestmark = [pytest.mark.usefixtures("plans_once"), pytest.mark.filterwarnings("ignore:.*a fill rate of 95%")]

DAY = "2027-01-11"
RICE = {"item": "Rice", "supplier": "Mill", "demand": 3650, "unit_cost": 10, "holding_rate": 0.2, "cost_of_money": 0.1}
RICE |= {"on_hand": 10, "lead_time_days": 1, "pack_size": 10, "delivery_days": "Mon-Fri", "delivery_cost": 30}
FREE = RICE | {"free_delivery_value": 3200}
LIMITED = RICE | {"terms": "net 30", "supplier_credit_limit": 1000}
BUTTER = {"item": "Butter", "demand": 3650, "price": 2.69, "order_cost": 0.5, "holding_rate": 0.12, "on_hand": 10}
BUTTER |= {"cost_of_money": 0.09, "pack_size": 10, "shelf_life_days": 45, "terms": "net 30"}
CHEAP = BUTTER | {
    "supplier": "Cheap",
    "unit_cost": 1.9,
    "lead_time_days": 7,
    "delivery_days": "Tue",
    "delivery_cost": 10,
}
FAST = BUTTER | {
    "supplier": "Fast",
    "unit_cost": 2,
    "lead_time_days": 1,
    "delivery_days": "Mon-Sat",
    "delivery_cost": 5,
}
UNPAID = pd.DataFrame({"date": ["2027-01-25", "2027-01-26"], "amount": [800, 5000], "supplier": ["mill", None]})


def replayed(rows, item, surge=1):
    units = np.full(150, 10) * np.where(np.arange(150) // 10 == 12, surge, 1)
    sales = pd.DataFrame({"date": pd.date_range("2026-01-05", periods=150), "item": item, "quantity": units})
    rows = [{name: cell for name, cell in row.items() if name != "demand"} for row in rows]
    return termlot.replay(rows, sales=sales, start="2026-03-16")


def test_the_excess_is_paid_on_delivery_from_the_invoice_that_is_due_first():
    parts = paid_within(1000, [Debt(2, 32, 700.0), Debt(0, 20, 800.0), Debt(9, 39, 900.0), Debt(0, 5, -100.0)])
    assert sorted(parts) == [
        *(Part(0, 9, 600), Part(0, 32, 100)),
        *(Part(1, 2, 400), Part(1, 5, 100), Part(1, 9, 300)),
        *(Part(2, 39, 900), Part(3, 5, -100)),
    ]


def test_free_goods_alone_do_not_make_a_delivery_below_the_least_value():
    rice = RICE | {"min_delivery_value": 500, "on_hand": 900}
    crates = rice | {"item": "Crates", "unit_cost": 0, "holding_rate": None, "holding_cost": 2, "on_hand": 0}
    order = termlot.order([rice, crates], "2027-01-31").orders.iloc[0]
    assert order["lines"] == 0 and "0.00 is below the least value" in order["reason"]


def test_a_delivery_is_filled_up_to_be_free():
    order = termlot.order([FREE], date=DAY).orders.iloc[0]
    assert 3200 <= order["value"] == order["amount"] <= 4400 and order["delivery_cost"] == 0
    assert termlot.ahead([FREE], date=DAY, weeks=2).invoices["amount"].tolist() == [3200]


@pytest.mark.parametrize("more", [{"max_stock": 250}, {"shelf_life_days": 12}])
def test_the_charge_is_paid_where_filling_up_cannot_or_does_not_pay(more):
    order = termlot.order([FREE | more], date=DAY).orders.iloc[0]
    assert order["delivery_cost"] == 30 and "the charge of 30.00 is paid" in order["reason"]


def test_a_turn_after_a_filled_delivery_waits_for_the_stock_to_run_down():
    order = termlot.order([FREE | {"on_hand": 270}], date="2027-01-17")
    assert order.items["order_now"][0] == 0 and "put off" in order.orders["reason"][0]
    assert order.items["next_order_date"][0] == datetime.date(2027, 2, 11)


def test_a_replay_waives_the_charges_and_counts_the_credit_that_is_lost():
    free, limited, unlimited = (
        replayed([row], "Rice").items.iloc[0] for row in (FREE, LIMITED, LIMITED | {"supplier_credit_limit": None})
    )
    assert free["cost_delivery"] == 0 and free["annual_cost"] == approx(free.filter(like="cost_").sum())
    assert limited["annual_cost"] - unlimited["annual_cost"] == approx(0.1 * (3000 - 1000), rel=0.25)


def test_at_most_the_limit_is_left_owing():
    order = termlot.order([LIMITED], date=DAY).orders.iloc[0]
    assert order["payment"] == "pay 830.00 by 12 Jan; pay 1,000.00 by 11 Feb" and order["amount"] == 1830


def test_unpaid_invoices_count_and_are_paid_first():
    rows = [LIMITED | {"tax_rate": 0.1, "cost_includes_tax": "no"}]
    order = termlot.order(rows, date=DAY, payments=UNPAID).orders.iloc[0]
    assert order["payment"].split("; ")[1:] == ["pay 1,000.00 by 11 Feb", "pay 800.00 by 12 Jan, on earlier invoices"]

    ahead = termlot.ahead(rows, date=DAY, weeks=5, payments=UNPAID[:1])
    invoices, days = ahead.invoices, ahead.days
    assert invoices["amount"][0] == approx(order["amount"] - 1000)
    invoiced = [invoices["amount"][invoices["delivery_date"] <= date].sum() for date in days["date"]]
    assert max(800 + np.array(invoiced) - (days["invoices"] + days["payments"]).cumsum()) == approx(1000)
    assert [ahead.model.balance[day]() for day in range(35)] == approx(days["balance"].tolist(), abs=0.1)


def test_less_is_ordered_where_that_costs_less_than_paying_earlier():
    row = {name: cell for name, cell in LIMITED.items() if name not in ("delivery_days", "pack_size", "delivery_cost")}
    row |= {"order_cost": 15, "holding_rate": 0.01, "interest_charged": 0.3, "cost_of_money": None, "on_hand": 0}
    usual = termlot.order([row | {"supplier_credit_limit": None}], date=DAY).items.iloc[0]
    line = termlot.order([row], date=DAY).items.iloc[0]
    assert line["order_now"] < usual["order_now"] and "for the credit limit" in line["reason"]
    assert line["next_order_date"] < usual["next_order_date"]


def test_a_second_supplier_bridges_the_week():
    order = termlot.order([CHEAP, FAST], date=DAY)
    assert order.items["order_now"].tolist() == [0, 70] and order.attention.empty
    ahead = termlot.ahead([CHEAP, FAST], date=DAY, weeks=3)
    assert ahead.orders["supplier"].tolist() == ["Fast", "Cheap"] and ahead.invoices["amount"][0] == 145
    assert ahead.days["takings"].tolist() == approx([26.9] * 21)


@pytest.mark.parametrize(
    ("stock", "fast"), [({"on_hand": 60}, {}), ({"on_order": 70, "due_on": "2027-01-12"}, {}), ({}, {"unit_cost": 2.7})]
)
def test_no_bridge_is_ordered_early_twice_or_at_a_loss(stock, fast):
    assert termlot.order([CHEAP | stock, FAST | stock | fast], date=DAY).items["order_now"][1] == 0


def test_in_a_replay_a_second_supplier_saves_sales_at_its_price():
    alone, both = (replayed(rows, "Butter", surge=5) for rows in ([CHEAP], [CHEAP, FAST]))
    assert both.items["fill_rate"][0] > alone.items["fill_rate"][0] and both.items["cost_discount"][0] > 0
    days = both.days[both.days["rule"] == "plan"]
    assert days["received"].sum() - days["sold"].sum() - days["spoiled"].sum() == approx(days["stock"].iloc[-1])


def test_offers_in_two_currencies_are_not_compared():
    rows = [CHEAP | {"unit_cost": "DKK 30", "price": None}, FAST | {"unit_cost": "EUR 2", "price": None}]
    with pytest.warns(termlot.TermlotWarning):
        order = termlot.order(rows, date=DAY)
    assert order.items["order_now"][1] == 0 and any("preferred" in text for text in order.warnings)
