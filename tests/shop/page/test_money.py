"""Deliveries, invoices and the balance, through the page's forms. The shop's orders are put straight into its books."""

import datetime
import re
from pathlib import Path

import numpy as np
import pytest
from web import MONDAY, number, serving, table_rows, text_of

from termlot.shop.books import facts
from termlot.shop.books.sales import SalesLines
from termlot.shop.books.store import journal
from termlot.shop.books.store.database import Store
from termlot.shop.ordering.effects import Paying
from termlot.shop.page.work.scheduler import Scheduler

START = MONDAY.toordinal()


class Shop:
    def __init__(self, client):
        self.client = client
        self.order_count = 0
        cells = {"unit_cost": "1", "price": "2", "supplier": "Dairy"}
        self.record(facts.Cells({name: {"item": name} | cells for name in ("Milk", "Bread")}, day=START))

    def record(self, *own):
        with Store(Path("shop")).changing() as db:
            journal.record(db, START, "Set up", own)

    def order(self, quantities, price=1.0, terms="net 30", charge=0.0, due=1):
        self.order_count += 1
        paying = Paying(terms, "", 0)
        lines = [
            facts.Line(name, name, None, None, units, 1, price, paying, START + due)
            for name, units in quantities.items()
        ]
        names = (f"N{self.order_count}", "Dairy", "Dairy")
        self.record(facts.Order(*names, lines, charge=charge, day=START, order=self.order_count))

    def sell(self, day, units):
        span, none = np.array([START + day, START + day + 1]), np.zeros(0, int)
        lines = SalesLines(np.array(["Milk"]), np.zeros(1, int), span[:1], np.array([units]), span, none, none)
        with Store(Path("shop")).changing() as db:
            journal.record(
                db, START, "Sold", [facts.Sales(journal.add_blob(db, lines.packed()), START + 999, day=START)]
            )

    def on(self, day):
        self.client.clock.date = MONDAY + datetime.timedelta(day)
        return self

    def do(self, path, having, **typed):
        answer = self.client.submit(path, having, **{name.replace("__", "-"): text for name, text in typed.items()})
        assert answer.status in (303, 409, 422), answer.text
        return answer

    def receive(self, order=1, **typed):
        return self.do(f"/orders/{order}?tick=off", "Put it into stock", do="receive", **typed)

    def pay(self, **typed):
        return self.do("/deliveries", "Mark as paid", **typed)

    @property
    def owed(self):
        rows = table_rows(self.client.get("/deliveries").text, "= To pay")
        for row in rows:
            less = sum(number(row[f"− {name}"]) for name in ("Discount", "Credited", "Paid"))
            assert number(row["Invoiced"]) - less == pytest.approx(number(row["= To pay"]))
        return [number(row["= To pay"]) for row in rows]

    @property
    def statement(self):
        return number(table_rows(self.client.get("/statement?name=Dairy").text, "Owed after")[0]["Owed after it"])

    def stock(self, key="Milk"):
        rows = table_rows(self.client.get(f"/history?key={key}").text, "= Closing")
        return number(rows[0]["= Closing"]) if rows else 0

    @property
    def balance(self):
        return float(self.client.forms("/ahead", "Balance this morning")[0][1]["balance"])


def date(day):
    return str(MONDAY + datetime.timedelta(day))


@pytest.fixture
def shop(monkeypatch):
    monkeypatch.setattr(Scheduler, "_next_job", lambda *_: None)
    with serving("shop") as client:
        yield Shop(client)


def test_a_delivery_in_two_parts_is_charged_once_and_leaves_the_order_as_it_was_sent(shop):
    shop.order({"Milk": 48, "Bread": 20}, charge=5)
    sent = shop.client.get("/orders/1/print").text
    shop.on(1).receive(came__0="30", rest_on=date(2))
    assert (shop.owed, shop.statement, shop.stock()) == ([55, 18], 55, 30)
    shop.on(2).do("/deliveries", "All came", do="all")
    assert (shop.owed, shop.statement, shop.stock()) == ([55, 18], 73, 48)
    assert shop.client.get("/orders/1/print").text == sent

    question = shop.do("/history/2", "Undo", do="undo")
    assert question.status == 422 and "also undoes" in question.text and shop.owed == [55, 18]
    shop.client.confirm(question)
    assert (shop.owed, shop.stock()) == ([], 0)
    assert "Redo that first" in shop.do("/history/3", "Redo", do="redo").text
    shop.do("/history/2", "Redo", do="redo")
    assert (shop.owed, shop.stock()) == ([55, 18], 48)


def test_a_part_payment_a_credit_note_and_the_paper_invoice(shop):
    shop.order({"Milk": 10}, price=5.63)
    shop.on(1).receive()
    shop.pay(amount="30")
    assert shop.owed == [26.30]
    shop.do("/invoices/1001000", "Correct the invoice", do="correct", invoiced="58", due__0=date(20), reference="R-7")
    shop.do("/invoices/1001000", "Add the credit note", do="credit", credit="5.63")
    assert shop.owed == [22.37] and shop.statement == 22.37
    assert "R-7 Order N1 , came Tue 5 Jan Fri 22 Jan The last bank day before Sun 24 Jan" in text_of(
        shop.client.get("/deliveries").text
    )
    shop.pay()
    assert shop.owed == [] and shop.statement == 0


@pytest.mark.parametrize(("wish", "owed", "balance"), [("refund", [300], 447.96), ("set off", [43.92], 191.88)])
def test_what_was_paid_ahead_of_a_short_delivery_is_a_credit(shop, wish, owed, balance):
    shop.do("/ahead", "Balance this morning", balance="1000")
    shop.order({"Milk": 126}, price=3.88, charge=319.24)
    shop.pay()
    shop.on(1).receive(came__0="60")
    assert shop.owed == [-256.08] and shop.statement == -256.08 and shop.balance == 191.88
    shop.order({"Bread": 300})
    shop.do("/invoices/1001000", "It came back", do=wish)
    assert (shop.owed, shop.balance) == (owed, balance)


def test_a_discount_counts_by_the_day_of_the_payment(shop):
    shop.order({"Milk": 100}, terms="2/10 net 30")
    shop.on(1).receive()
    assert shop.on(11).owed == [98] and shop.on(12).owed == [100]
    assert "98.00 was due" in shop.pay(paid_on=date(11)).text
    shop.pay(paid_on=date(11), amount="98")
    assert shop.on(60).owed == [] and shop.statement == 0


def test_a_delivery_is_dated_today_unless_the_buyer_says_otherwise(shop):
    shop.order({"Bread": 34}, due=3)
    shop.record(facts.Count({"Bread": [(0, None)]}, day=START + 4))
    assert "You counted Bread on Fri 8 Jan" in shop.on(4).do("/deliveries", "All came", do="all").text
    shop.receive()
    assert shop.stock("Bread") == 34


def test_comes_later_is_one_click_and_brings_no_stock(shop):
    shop.order({"Milk": 10}, due=5)
    answer = shop.on(5).do("/deliveries", "Comes later", do="later")
    page = text_of(shop.client.get(answer.headers["location"]).text)
    assert "Your stock is as it was. Expecting order N1 from Dairy on Mon 11 Jan" in page and shop.stock() == 0


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"came__0": "1000"}, "1,000 came, where 10 were expected"),
        ({"came__0": "0"}, "no longer expected"),
        ({"came__0": "nan"}, "not a number"),
        ({"expires__0": date(0)}, "before the delivery"),
        ({"expires__0": "2206-01-05"}, "5 January 2206 is about 179 years away"),
        ({"came_on": date(2)}, "between the order and today"),
    ],
)
def test_an_unlikely_delivery_is_questioned_or_refused(shop, typed, words):
    shop.order({"Milk": 10})
    answer = shop.on(1).receive(**typed)
    assert answer.status == 422 and words in answer.text and shop.stock() == 0


def test_an_order_of_thousands_of_lines_is_ticked_off(shop):
    shop.order({"Milk": 5} | {f"Item {place}": 1 for place in range(2600)})
    assert shop.on(1).receive().status == 303 and shop.owed == [2605]


def test_a_new_rent_leaves_the_past_as_it_was(shop):
    shop.do("/ahead", "Balance this morning", balance="4997")
    shop.do("/ahead", "Add the payment", purpose="Rent", day=date(11), every="month", amount="2000")
    assert shop.on(12).balance == 2997
    shop.do(
        "/ahead",
        "Change the amount",
        change=re.search(r'name="change" value="(\d+)', shop.client.get("/ahead").text)[1],
        amount="2100",
    )
    assert shop.balance == 2997 and shop.on(43).balance == 897
    shop.do("/ahead", "Remove", remove=re.search(r'name="remove" value="(\d+)', shop.client.get("/ahead").text)[1])
    assert shop.on(100).balance == 897


def test_saving_the_credit_line_does_not_fix_the_balance(shop):
    shop.do("/ahead", "Balance this morning", balance="5147")
    shop.on(3).do("/ahead", "Balance this morning", credit_line="500")
    shop.sell(1, 253.9)
    assert shop.balance == 5654.80


def test_a_form_that_is_sent_twice_counts_once(shop):
    shop.order({"Milk": 100})
    wishes = [
        ("/ahead", "Add the payment", {"purpose": "Tax", "day": date(9), "amount": "5"}),
        ("/items", "Add the event", {"kind": "closed", "first": date(9)}),
        ("/orders/1?tick=off", "Put it into stock", {"do": "receive", "came-0": "40", "rest_on": date(3)}),
        ("/deliveries", "Mark as paid", {"amount": "10"}),
        ("/deliveries", "Mark as paid", {"amount": "10"}),
    ]
    for path, having, typed in wishes:
        action, fields = shop.client.forms(path, having)[0]
        first, second = (shop.client.post(action, fields | typed) for _ in range(2))
        assert (first.status, first.headers["location"]) == (second.status, second.headers["location"])
    assert shop.owed == [20, 60] and len(table_rows(shop.client.get("/ahead").text, "Next due")) == 1
    assert shop.client.get("/items").text.count(">Remove<") == 1


def test_a_redo_asks_before_something_counts_twice(shop):
    shop.order({"Milk": 10})
    shop.on(1).receive()
    shop.do("/history/3", "Undo", do="undo")
    shop.receive(came__0="9")
    assert "Both would count" in shop.do("/history/3", "Redo", do="redo").text and shop.stock() == 9
