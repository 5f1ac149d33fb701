"""Deals, rises, tax, free delivery and credit limits, through the page's forms."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from own_shop import OwnShop
from web import MONDAY, number, serving, table_rows, text_of

import termlot
from termlot.shop.books import facts
from termlot.shop.books.earnings import billed, item_days
from termlot.shop.books.export import export
from termlot.shop.books.sales import SalesLines
from termlot.shop.books.store import imports, journal
from termlot.shop.page.work import asking, reading
from termlot.shop.page.work.scheduler import Scheduler

START = MONDAY.toordinal()
ITEM, MILL = "/item?key=Rice", "/supplier?name=Mill"
RICE = {"item": "Rice", "supplier": "Mill", "demand": 3650, "unit_cost": 10, "price": 18, "on_hand": 0}
RICE |= {"order_cost": 5, "holding_rate": 0.2, "cost_of_money": 0.08, "terms": "net 30"}
FIXED = RICE | {"min_order": 110, "max_order": 110}


def date(day):
    return MONDAY + datetime.timedelta(day)


@pytest.fixture
def shop(monkeypatch):
    monkeypatch.setattr(Scheduler, "_next_job", lambda *_: None)
    with serving("shop") as client:
        yield OwnShop(client, "shop")


def announce(shop, path, kind, figure, **days):
    typed = {name: str(date(day)) for name, day in days.items()}
    return shop.client.submit(path, "Add the deal or rise", kind=kind, figure=figure, **typed)


def screen(shop, path="/"):
    return text_of(shop.client.get(path).text)


def test_a_rise_is_bought_ahead_of_as_by_the_command_until_it_is_removed(shop):
    usual = shop.with_items([RICE]).morning().proposed["Rice"]
    assert announce(shop, MILL, "rise", "8", first=1).status == 303
    assert "A rise of 8 % for all items of Mill, from Tue 5 Jan on" in screen(shop, ITEM)
    prices = pd.DataFrame([{"supplier": "Mill", "from": date(1), "change": "+8%"}])
    (expected,) = termlot.order([RICE], MONDAY, prices=prices).items["order_now"]
    assert shop.morning().proposed["Rice"] == expected > 3 * usual
    shop.client.submit(ITEM, "A rise of", remove=str(shop.books.announced[0].id))
    assert shop.morning().proposed["Rice"] == usual
    shop.client.submit(ITEM, "Save the changes", unit_cost="10.8", **{"from": str(date(1))})
    assert shop.morning().proposed["Rice"] == expected


def test_an_overlap_is_refused_and_one_that_a_redo_brings_does_not_stop_the_morning(shop):
    shop.with_items([RICE])
    announce(shop, MILL, "off", "10", last=9)
    refused = announce(shop, ITEM, "cost", "8.5", first=9, last=12)
    assert "“10 % off for all items of Mill, from Mon 4 Jan to Wed 13 Jan” holds for some" in text_of(refused.text)
    action = shop.books.announced[0].action
    shop.client.post(f"/history/{action}", {"do": "undo"})
    assert announce(shop, ITEM, "cost", "8.5", first=9, last=12).status == 303
    shop.client.post(f"/history/{action}", {"do": "redo"})
    assert shop.morning().proposed["Rice"]
    assert "A price of 8.5" in screen(shop, ITEM) and "10 % off for" not in screen(shop, ITEM)


@pytest.mark.parametrize(
    ("kind", "figure"), [("off", "100"), ("rise", "-3"), ("free", "10"), ("cost", "x"), ("off", "")]
)
def test_a_deal_that_cannot_be_is_refused(shop, kind, figure):
    assert announce(shop.with_items([RICE]), ITEM, kind, figure).status == 422
    assert not shop.books.announced


def test_a_rise_ends_with_the_new_list_that_has_it(shop):
    announce(shop.with_items([RICE]), MILL, "rise", "8", first=1)
    shop.record(facts.Cells({"Rice": {"unit_cost": "10.8"}}, day=START + 3))
    shop.client.clock.date = date(4)
    assert shop.books.prices.invoiced("Rice", START) == pytest.approx([10, 10.8, 10.8, 10.8, 10.8])
    assert not shop.books.prices.to_come()


def test_a_surcharge_for_some_days_is_in_the_cost_and_a_deal_is_not(shop):
    announce(shop.with_items([RICE]), MILL, "rise", "5", first=1, last=1)
    announce(shop, MILL, "off", "5", first=2, last=2)
    shop.client.clock.date = date(2)
    assert shop.books.prices.invoiced("Rice", START) == pytest.approx([10, 10.5, 10])


def test_free_units_and_a_free_delivery_are_not_invoiced_even_if_less_comes(shop):
    shop.with_items([FIXED | {"min_order": 100, "delivery_cost": 30, "free_delivery_value": 1000, "tax_rate": 0.2}])
    announce(shop, ITEM, "free", "10+1", last=5)
    assert "10 of them free" in screen(shop.morning()) and "plus tax; pay 1,200.00 by 3 Feb" in screen(shop)
    shop.client.submit("/", "Mark as sent", do="send")
    assert "Total without tax: 1,000.00" in screen(shop, "/orders/1")
    shop.client.submit("/orders/1?tick=off", "Put it into stock", do="receive", **{"came-0": "55"})
    assert shop.invoices == [(date(30), 600)]


def test_the_balance_is_with_tax_and_the_track_record_without(shop):
    taxed = {"tax_rate": 0.2, "price_includes_tax": "no", "cost_includes_tax": "yes", "unit_cost": 12}
    shop.with_items(
        [FIXED | taxed | {"supplier_credit_limit": 5000, "trade_discount": 0.2, "rebate": 0.05, "terms": "2/10 net 30"}]
    ).morning()
    shop.client.submit("/", "Mark as sent", do="send")
    shop.client.submit("/deliveries", 'value="all"', do="all")
    span, none = np.array([START, START + 1]), np.zeros(0, int)
    lines = SalesLines(np.array(["Rice"]), np.zeros(1, int), span[:1], np.array([10]), span, none, none)
    with shop.store.changing() as db:
        sales = facts.Sales(journal.add_blob(db, lines.packed()), START + 1, day=START)
    shop.record(sales, facts.Balance(0, day=START))
    shop.client.clock.date = date(1)
    assert shop.invoices == [(date(10), 1034.88)] and shop.books.cash.balance == 216
    assert item_days(shop.books, "Rice", range(START, START + 1), START).margins == pytest.approx([18 - 7.6])
    assert billed(shop.books, {"Rice": START}, START + 1)["Rice"] == pytest.approx((0, 17.6, 0))

    assert shop.client.submit("/ahead", "When VAT is due", tax_due="soon").status == 422
    shop.client.submit("/ahead", "When VAT is due", tax_due="quarterly, 37 days")
    assert "quarterly, 37 days" in export(shop.store, Path("out"), START + 1).read_text()
    assert pd.read_csv("out/payments.csv")["supplier"].tolist() == ["Mill"]


def test_today_asks_whether_tax_is_in_the_prices_until_that_is_said(shop):
    assert "Is VAT in your selling prices?" in screen(shop.with_items([RICE | {"tax_rate": 0.2}]).morning())
    shop.client.clock.date = date(2)
    shop.client.submit("/", "Is VAT in", price_includes_tax="yes", cost_includes_tax="no")
    assert "Is VAT in" not in screen(shop.morning())
    assert shop.books.prices.without_tax("Rice", START) == pytest.approx([15] * 3)


def test_what_is_beyond_the_credit_limit_is_to_be_paid_at_once(shop):
    shop.with_items([FIXED])
    shop.client.submit(MILL, "Save the terms", do="save", supplier_credit_limit="800", terms="net 5")
    assert "by Fri 8 Jan (due Sat 9 Jan)" in screen(shop.morning()) and "sooner: pay 300.00 by 4 Jan" in screen(shop)
    shop.client.submit("/", "Mark as sent", do="send")
    assert "credit limit of Mill , pay 300.00 by 4 Jan" in screen(shop)
    shop.client.submit("/deliveries", "Mark as paid", amount="300")
    assert "credit limit" not in screen(shop)


@pytest.mark.parametrize(("second_from", "is_refused"), [(-3, False), (3, True)])
def test_a_dated_price_list_gives_todays_price_unless_a_later_one_would_be_lost(shop, second_from, is_refused):
    rows = [RICE | {"valid_from": date(-99)}, RICE | {"valid_from": date(second_from), "unit_cost": 11}]
    shop.client.drop("items.csv", pd.DataFrame(rows))
    shop.run(reading.read_file, 1)
    assert ("prices that begin later or have an end, for 'Rice'" in screen(shop, "/files/1")) == is_refused
    if not is_refused:
        use(shop, 1)
        with shop.store.reading() as db:
            assert imports.with_id(db, 1).state == "used"
        assert shop.books.items.rows["Rice"]["unit_cost"] == "11"


def use(shop, number):
    shop.client.submit(f"/files/{number}", "Use this file", do="use")
    shop.run(reading.read_file, number)


def test_a_dropped_file_of_prices_is_shown_first_and_leaves_the_usual_costs(shop):
    announce(shop.with_items([RICE, RICE | {"item": "Oats"}]), ITEM, "off", "5", last=3)
    rows = [
        {"Vendor": "Mill", "From": date(20), "Change": "+8%"},
        {"SKU": "Rice", "From": date(-2), "To": date(6), "Deal price": 9, "Min order": 50},
        {"SKU": "Rice", "To": date(2), "Free": "10+1"},
        {"SKU": "Oats", "From": date(-9), "To": date(-1), "Deal price": 8},
        {"SKU": "Tea", "From": date(1), "Deal price": 8},
    ]
    shop.client.drop("offers.csv", pd.DataFrame(rows))
    shop.run(reading.read_file, 1)
    shown = screen(shop, "/files/1")
    assert "takes the place of “5 % off for Rice" in shown and "match no item" in shown
    use(shop, 1)
    listed = screen(shop, MILL)
    assert "A price of 9 for Rice, in orders of 50 or more, from Mon 4 Jan to Sun 10 Jan" in listed
    assert "A rise of 8 % for all items of Mill" in listed and "10+1 free for Rice" in listed
    assert len(shop.books.announced) == 3 and shop.books.items.rows["Rice"]["unit_cost"] == "10"


def test_what_to_ask_for_is_what_explain_says(shop, monkeypatch):
    jobs = []
    monkeypatch.setattr(Scheduler, "ask", lambda _, job: jobs.append(job))
    shop.with_items([RICE]).morning().client.submit(MILL, "Work out what to ask for", terms="net 60", change="1")
    shop.run(asking.make_asked, *jobs[0].call[1])
    rows = table_rows(shop.client.get(MILL).text, "Worth a year")
    expected = termlot.explain([RICE], supplier="Mill", offer={"terms": "net 60", "unit_cost": "+1%"}).concessions
    assert [number(row["Worth a year"]) for row in rows] == pytest.approx(expected["annual_worth"].tolist(), abs=0.5)
    assert rows[0]["Concession"] == "Their offer (Payment terms: net 60; Prices: +1 %)"
    assert rows[0]["Concession"] in screen(shop, "/supplier/meeting?name=Mill")
