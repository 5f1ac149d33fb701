"""Today's screen and an order: any item, a forgotten one, the ways to send, and what needs a person."""

import datetime
import html
import json
import re
import urllib.parse
from pathlib import Path

import pytest
import web
from web import MONDAY, serving, table_rows, text_of

from termlot.shop.books import facts
from termlot.shop.books.books import books_of
from termlot.shop.books.store import journal
from termlot.shop.books.store.database import Store
from termlot.shop.ordering.effects import Paying

pytestmark = pytest.mark.usefixtures("plans_once", "jobs_here")
START = MONDAY.toordinal()
DAIRY = "/order?supplier=Dairy"


class Shop:
    """Milk and oats from a dairy that comes on Tuesday and Friday, for a charge of 4. It opens on a Monday."""

    def __init__(self, client):
        self.client = client
        client.use("items.csv", web.items())
        client.use("sales.csv", web.sales())

    def record(self, *own):
        with Store(Path("shop")).changing() as db:
            journal.record(db, self.client.clock.date.toordinal(), "Set up", own)
        return self.on((self.client.clock.date - MONDAY).days)

    def add_item(self, name, supplier="Dairy", **cells):
        return self.record(facts.Cells({name: {"item": name, "supplier": supplier} | cells}, day=START))

    def on(self, day):
        """Go to a day, and return Today's text."""
        self.client.clock.date = MONDAY + datetime.timedelta(day)
        self.client.post("/work", {})
        return text_of(self.client.wait())

    def quantities(self, path):
        return dict(re.findall(r'aria-label="Units of ([^"]*)" value="([^"]*)"', self.client.get(path).text))

    def press(self, wish, path=DAIRY, **quantities):
        page = self.client.get(path).text
        names = {label: name for name, label in re.findall(r'name="([^"]*)" aria-label="Units of ([^"]*)"', page)}
        typed = {names[label]: units for label, units in quantities.items()}
        answer = self.client.submit(path, "Mark as sent", do=wish, **typed)
        self.client.wait()
        return answer

    @property
    def books(self):
        with Store(Path("shop")).reading() as db:
            return books_of(db, self.client.clock.date.toordinal())

    def to_pay(self):
        return [invoice.invoiced for invoice in self.books.open_invoices]


@pytest.fixture
def shop():
    with serving("shop") as client:
        yield Shop(client)


def texts(page):
    return [html.unescape(text) for text in re.findall(r"<pre[^>]*>(.*?)</pre>", page, re.DOTALL)]


def test_any_item_can_be_on_any_order(shop):
    shop.add_item("Kefir", unit_cost="1.5", pack_size="4")
    shop.add_item("Cream", unit_cost="2", active="no")
    shop.add_item("Sample")
    shop.add_item("Flour", "Mill", unit_cost="0.5")
    assert set(shop.quantities(DAIRY)) == {"Milk", "Oats", "Kefir", "Cream", "Sample"}
    assert set(shop.quantities(f"{DAIRY}&q=flo")) == {"Flour"}
    assert not re.search(r"\w_\w|Row \d|'active'", text_of(shop.client.get(DAIRY).text))
    assert "packs of 4" in shop.press("send", Kefir=5).text
    shop.press("update", f"{DAIRY}&only=all", Milk=60, Oats=0, Kefir=8, Cream=1, Sample=2, Flour=10)
    assert "83.00 for 5 items" in shop.on(0)
    assert shop.press("send", "/").status == 303
    came = {(line.item, line.quantity, line.due_on) for line in shop.books.orders[1].lines.values()}
    assert came == {
        (*pair, START + 1) for pair in {"Milk": 60, "Kefir": 8, "Cream": 1, "Sample": 2, "Flour": 10}.items()
    }
    assert shop.to_pay() == [83]

    shop.press("send", "/order?supplier=Mill&only=all", Flour=20, Oats=4)
    assert shop.books.orders[2].order.supplier == "Mill" and shop.books.open_invoices[0].invoiced == 18


def test_a_forgotten_item_joins_the_delivery(shop):
    shop.record(facts.Cells(suppliers={"Dairy": {"min_delivery_value": "50"}}, day=START))
    shop.press("send", Milk=60, Oats=0)
    as_sent = shop.client.get("/orders/1/print").text
    assert "Add a forgotten item" in shop.on(0) and set(shop.quantities(DAIRY).values()) == {"0"}
    shop.press("update", Oats=4)
    page = text_of(shop.client.get(DAIRY).text)
    assert "with no second charge" in page and "8.00 for 1 item;" in page and "below this supplier" not in page
    assert shop.press("send").headers["location"].startswith("/orders/1")
    assert list(shop.books.orders) == [1] and shop.to_pay() == [72]
    assert shop.client.get("/orders/1/print").text == as_sent

    page = shop.client.get("/orders/1").text
    addition, first = texts(page)
    assert "4 Oats" in addition and "Adds to order" in addition and "Total: 8.00" in addition and "Oats" not in first
    assert "Milk" not in shop.client.get(re.search(r'href="([^"]*print\?addition[^"]*)"', page)[1]).text

    shop.press("send", f"{DAIRY}&join=no", Oats=4)
    assert shop.to_pay() == [72, 12]


def test_what_was_left_out_of_a_sent_order_is_not_filled_up_to_the_least_value(shop):
    needed = shop.quantities(DAIRY)["Oats"]
    shop.record(facts.Cells(suppliers={"Dairy": {"min_delivery_value": "100"}}, day=START))
    shop.press("send", Milk=102, Oats=0)
    page = text_of(shop.client.get(DAIRY).text)
    assert re.findall(r"proposed: (\d+)", page) == [needed] and "to fill the delivery" not in page
    assert "comes on Tue 5 Jan" in text_of(shop.client.get("/supplier?name=Dairy").text)


def test_an_order_taken_back_keeps_its_number_and_can_be_redone(shop):
    shop.press("send", Milk=60, Oats=0)
    shop.press("send", f"{DAIRY}&join=no", Oats=4)
    back = shop.client.submit("/orders/1", "take the order back", do="withdraw").headers["location"]
    assert ">Redo<" in shop.client.get(back).text and "Milk" in shop.on(0)
    shop.press("send", f"{DAIRY}&join=no", Milk=60)
    assert len({fact.reference for fact in shop.books.all_facts if isinstance(fact, facts.Order)}) == 3


def test_a_closure_is_named_and_weeks_of_an_item_are_said_to_keep(shop):
    closure = {"kind": "no deliveries", "first": "2027-01-06", "last": "2027-01-25"}
    assert "taken to keep" not in shop.client.get(DAIRY).text
    assert shop.client.submit("/supplier?name=Dairy", "Add the event", **closure).status == 303
    milk, oats = (row["Item"] for row in table_rows(shop.client.wait(), "Then runs out"))
    assert "the supplier is closed from Wed 6 Jan to Mon 25 Jan" in oats
    assert "About 4 weeks' worth. It has no shelf life, so it is taken to keep" in oats and "to keep" not in milk


def test_an_item_joins_the_rest_of_a_delivery_that_was_put_off(shop):
    shop.press("send", Milk=60, Oats=0)
    shop.on(1)
    shop.client.submit("/orders/1", "Put it into stock", do="receive", rest_on="2027-01-07", **{"came-0": "30"})
    shop.on(1)
    assert "Add it to the delivery of Thu 7 Jan" in shop.client.get(DAIRY).text
    shop.press("send", f"{DAIRY}&join=1", Milk=0, Oats=4)
    assert shop.to_pay() == [34, 38] and {each.due_on for each in shop.books.orders[1].coming} == {START + 3}
    assert "Delivery date: Thu 7 Jan 2027" in texts(shop.client.get("/orders/1").text)[0]


def test_an_order_is_text_and_the_draft_of_an_email(shop):
    shop.record(
        facts.Cells({"Milk": {"description": "Crème & milk", "supplier_item": "D-1"}}, day=START),
        facts.Cells(suppliers={"Dairy": {"email": "orders@dairy.example"}}, day=START),
    )
    shop.press("send", Oats=0, **{"Crème &amp; milk (Milk)": 60})
    page = shop.client.get("/orders/1").text
    (text,) = texts(page)
    assert "\n60 Crème & milk (your code D-1, 10 x 6)\n" in text and "Total: 64.00" in text
    draft = urllib.parse.urlsplit(html.unescape(re.search(r'href="(mailto:[^"]*)"', page)[1]))
    assert draft.path == "orders@dairy.example"
    assert urllib.parse.parse_qs(draft.query)["body"] == [text.replace("\n", "\r\n")]


def test_ten_times_the_proposal_gets_a_question(shop):
    answer = shop.press("send", Milk=6000)
    assert "you order 6,000" in answer.text and not shop.books.orders
    assert shop.client.confirm(answer).status == 303 and shop.books.orders[1].lines[0].quantity == 6000


def test_the_risk_is_that_of_what_was_sent(shop):
    assert not re.search("Milk : [^.]*run out", shop.record(facts.Count({"Milk": [(45, START + 1)]}, day=START)))
    shop.press("update", Milk=0, Oats=8)
    assert "almost certain to run out, probably on Wed 6 Jan" in shop.on(0)
    shop.press("send")
    for page in (shop.on(0), text_of(shop.client.get("/orders/1").text)):
        assert re.search(r"Milk : It is almost certain to run out.*had too little of it", page)
        assert not re.search(r"Milk : [^.]*(more comes|today's order would come)", page)


def test_an_overdue_order_is_not_coming(shop):
    shop.press("send", Milk=30, Oats=0)
    assert "+30 coming Tue 5 Jan" in table_rows(shop.client.get(DAIRY).text, "Milk")[0]["In stock"]
    for day, is_given_up in ((2, False), (5, True)):
        today = shop.on(day)
        assert "The delivery from Dairy is overdue since Tue 5 Jan" in today
        assert ("no longer counted on" in today) == is_given_up
        page = text_of(shop.client.get(DAIRY).text)
        assert "30 overdue" in page and "+30 coming" not in page and "more comes" not in page + today


def test_a_missed_order_day_and_expired_stock_have_their_lines(shop):
    assert not re.search("No order was sent|has expired", shop.record(facts.Count({"Milk": [(30, START)]}, day=START)))
    today = shop.on(1)
    assert "No order was sent to Dairy on Mon 4 Jan" in today and "off your stock: 30 Milk" in today
    assert 'href="/waste"' in shop.client.get("/").text and "on Mon 4 Jan, when one was due" in shop.on(2)
    shop.press("send", Milk=60)
    assert "No order was sent" not in shop.on(2) + shop.on(3)


def test_a_partial_day_is_asked_for_again(shop):
    shop.client.use("so far.csv", web.sales(0, 1))
    assert "Today's sales so far" in shop.on(0)
    assert "drop your sales from Mon 4 Jan on. Only a part of that day" in shop.on(1)


def test_overdue_invoices_and_lapsing_discounts_are_apart(shop):
    for number, terms in enumerate(["net 1", "2/5 net 30"], 1):
        line = facts.Line("Oats", "Oats", None, None, 100, 1, number, Paying(terms, "", 0), START)
        shop.record(facts.Order(f"N{number}", "Dairy", "Dairy", [line], day=START, order=number))
        shop.record(shop.books.orders[number].delivery_of(START, 1, [facts.Came(0, "Oats", 100)]))
    today = shop.on(3)
    assert "Pay 1 overdue invoice of 100.00 to Dairy, due since Tue 5 Jan." in today
    assert "Pay 1 invoice of 196.00 to Dairy, by Fri 8 Jan, or its discount lapses." in today
    assert "discount lapses" not in shop.on(6)


def test_all_that_is_pressing_is_on_the_first_screen(shop):
    names = [f"Tea {letter}" for letter in "ABCDEFGHIJKLMNO"]
    cells = {"supplier": "Mill", "unit_cost": "1", "demand": "3650", "order_cost": "5", "lead_time_days": "2"}
    cells["holding_rate"] = "20%"
    today = shop.record(facts.Cells({name: {"item": name} | cells for name in names}, day=START))
    assert all(name in today.partition("To order")[0] for name in names)


def test_what_is_typed_outlasts_every_button_and_link(shop, page):
    def press(name, role="button", place=0):
        with page.expect_navigation():
            page.get_by_role(role, name=name).nth(place).click()

    shop.add_item("Flour", "Mill", unit_cost="0.5")
    shop.press("update", "/order?supplier=Mill", Flour=5)
    milk, flour = page.get_by_label("Units of Milk"), page.get_by_label("Units of Flour")
    page.goto(shop.client.address)
    milk.fill("66")
    press("Update the figures", place=1)
    assert milk.input_value() == "66"
    press("Add another item", "link")
    page.get_by_label("Units of Oats").fill("5")
    page.get_by_label("Search all your items").fill("flour")
    press("Search")
    assert milk.is_visible() and milk.input_value() == "66"
    flour.fill("3")
    press("Mark as sent")
    assert "Nothing was saved" in page.inner_text("main") and "packs of 4" in page.inner_text("main")
    page.get_by_label("Units of Oats").fill("8")
    press("Mark as sent")
    sent = {line.item: line.quantity for line in shop.books.orders[1].lines.values()}
    assert sent == {"Milk": 66, "Oats": 8, "Flour": 3}

    shop.client.wait()
    finished = json.loads(shop.client.get("/status").text)["finished"]
    page.locator(f'#work[data-finished="{finished}"]').wait_for(state="attached")  # it renews itself
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy as text").click()
    page.get_by_role("button", name="Copied").wait_for()
    assert "66 Milk (11 x 6)" in page.evaluate("navigator.clipboard.readText()")
    press("Add a forgotten item", "link")
    assert milk.input_value() == "0"


def test_a_file_that_is_chosen_before_the_script_runs_is_sent(page):
    web.items().to_csv("items.csv", index=False)
    held = []
    page.route("**/app.js", lambda route: route.continue_() if held else held.append(route))
    with serving("shop") as client:
        page.goto(client.address, wait_until="commit")
        page.set_input_files("#file", "items.csv")
        with page.expect_response("**/files"):
            held[0].continue_()
        assert "items.csv" in client.wait()
