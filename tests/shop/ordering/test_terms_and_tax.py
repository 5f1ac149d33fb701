"""Buyers' files with terms by the calendar, tax and trade discounts, all the way to the order and the plan."""

import datetime

import pandas as pd
import pytest
import samples

import termlot
from termlot.shop.ordering.report.slips import slips

SET = {"order_cost": 12, "holding_rate": "25%"}
RICE = {"item": "Rice", "supplier": "Delta", "demand": 1825, "unit_cost": 10, "on_hand": 0} | SET
PLANNED = ["order_quantity", "annual_cost", "annual_profit"]


def sample(name):
    return samples.REFERENCE / "buying" / f"{name}.csv"


def order(name, date, **defaults):
    return termlot.order(sample(name), date, defaults=SET | defaults)


def dates(column):
    return [str(date) for date in column]


@pytest.mark.parametrize(
    ("name", "date", "due"),
    [
        ("following-month-end", "2027-01-12", ["2027-02-28"]),
        ("calendar-months", "2027-02-08", ["2027-03-08"]),
        ("fixed-pay-day", "2027-03-03", ["2027-05-15", "2027-05-05"]),
    ],
)
def test_an_order_is_due_on_the_suppliers_day(name, date, due):
    assert dates(order(name, date).orders["pay_date"]) == due


def test_terms_with_two_readings_are_told_with_the_dates_of_this_delivery():
    made = order("days-then-month-end", "2027-04-06")
    assert dates(made.orders["pay_date"]) == ["2027-06-14"] * 2
    (warning,) = [text for text in made.warnings if "two readings" in text]
    assert "Oats" not in warning
    for part in ["Rice (row 2)", "14 Jun", "31 May", "'end of month, then 45 days'", "'45 days, then end of month'"]:
        assert part in warning
    (later,) = [text for text in order("days-then-month-end", "2027-05-20").warnings if "two readings" in text]
    assert "15 Jul" in later and "31 Jul" in later


def test_instalments_are_whole_cents_and_add_up():
    (row,) = order("instalment-cents", "2027-03-03").orders.to_dict("records")
    assert row["payment"] == "pay 333.33 by 2 Apr; pay 333.33 by 2 May; pay 333.34 by 1 Jun"
    assert row["amount"] == 1000


def test_the_buyer_is_told_the_last_bank_day():
    made = order("pay-day-not-a-bank-day", "2027-04-08", cost_of_money="8%")
    assert dates(made.orders.loc[0, ["pay_date", "transfer_by"]]) == ["2027-04-18", "2027-04-16"]
    assert "by Fri 16 Apr (due Sun 18 Apr)" in slips(made)[0].totals


def test_a_cut_off_holds_for_all_of_a_suppliers_items_and_lengthens_the_mean_credit():
    rice = RICE | {"terms": "20th of following month", "cost_of_money": "8%"}
    items = [rice | {"statement_day": 25}, rice | {"item": "Oats"}]
    assert dates(termlot.order(items, "2027-01-26").items["pay_date"]) == ["2027-03-20"] * 2
    assert termlot.plan(items).table["pay_day"].tolist() == [40, 40]
    assert "statement_day has no effect" in termlot.plan([items[0] | {"terms": "net 30"}]).table["message"][0]


def test_a_discount_in_columns_of_its_own_keeps_the_calendar_of_the_terms():
    row = RICE | {"terms": "end of following month", "discount_percent": "0.01%", "discount_days": 10}
    made = termlot.order(pd.DataFrame([row | {"cost_of_money": "8%"}]), "2027-01-12")
    assert dates(made.orders["pay_date"]) == ["2027-02-28"]


def test_unreadable_terms_name_the_row_and_the_cause():
    made = termlot.order(pd.DataFrame([RICE, RICE | {"item": "Oats", "terms": "30 days, on the 35th"}]), "2027-01-12")
    assert made.items["status"].tolist() == ["optimal", "invalid"]
    assert all(part in made.items["reason"][1] for part in ["row", "'30 days, on the 35th'", "no month has a 35th"])


def test_the_cash_discount_comes_off_the_sum_with_tax():
    (row,) = order("vat-on-payment", "2027-02-02", cost_of_money="8%").orders.to_dict("records")
    assert (row["value"], row["amount"]) == (1000, 1176)


def test_tax_in_a_price_is_no_profit():
    made = termlot.plan(sample("tax-in-price"))
    assert made.table["annual_profit"][0] == pytest.approx(1801, abs=0.5)
    assert not made.warnings


def test_an_unclear_tax_is_told_until_the_option_settles_it():
    (warning,) = termlot.plan(sample("tax-unclear")).warnings
    assert "price_includes_tax" in warning and "'Retail price'" in warning and "row 2" in warning
    settled = termlot.plan(sample("tax-unclear"), defaults={"price_includes_tax": "yes"})
    assert settled.table["annual_profit"][0] == pytest.approx(1801, abs=0.5)
    assert not settled.warnings


def test_a_trade_discount_is_on_the_invoice():
    line = order("trade-discount", "2027-03-10").items.iloc[0]
    assert (line["order_now"], line["unit_price"], line["value"]) == (210, 8, 1680)


def test_the_plan_is_that_of_the_net_amounts():
    item = RICE | {"price_elasticity": 3, "max_price": 20, "price": 15, "price_breaks": "500:9", "supplier": None}
    gross = {"unit_cost": 30, "price_breaks": "500:27", "price": 18, "max_price": 24, "tax_rate": "20%"}
    gross |= {"price_includes_tax": "yes", "cost_includes_tax": True, "trade_discount": "50%", "rebate": "20%"}
    net, given = termlot.plan([item, item | gross | {"item": "Gross"}]).table.to_dict("records")
    assert [given[name] for name in PLANNED] == pytest.approx([net[name] for name in PLANNED])
    assert given["order_value"] == pytest.approx(net["order_value"] / 0.8)


def test_a_rebate_changes_the_lot_and_no_invoice():
    line = termlot.order([RICE | {"rebate": "36%"}], "2027-01-12").items.iloc[0]
    assert line["order_now"] == termlot.order([RICE | {"unit_cost": 6.4}], "2027-01-12").items["order_now"][0]
    assert (line["unit_price"], line["value"]) == (10, 10 * line["order_now"])


@pytest.mark.parametrize("least", [{"min_order_value": 4000}, {"min_delivery_value": 4000, "order_cost": 0}])
def test_a_least_value_is_reached_by_the_invoice_under_a_rebate(least):
    planned = termlot.plan([RICE | least | {"rebate": "20%"}]).table.iloc[0]
    assert (planned["order_quantity"], planned["order_value"]) == pytest.approx((400, 4000), rel=1e-3)


def test_a_price_by_date_gets_the_trade_discount_too():
    prices = pd.DataFrame([{"item": "Rice", "from": datetime.date(2027, 1, 1), "unit_cost": 12}])
    made = termlot.order([RICE | {"trade_discount": "25%", "rebate": "5%"}], "2027-01-12", prices=prices)
    assert made.items["unit_price"][0] == 9
