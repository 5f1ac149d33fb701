"""Items, suppliers, counts, waste, events and targets, through the page's forms. Only the last tests plan anything."""

import datetime
import re
from pathlib import Path

import numpy as np
import pytest
import web
from web import MONDAY, forms_in, number, serving, table_rows, text_of

from termlot.data.calendar import ReviewSchedule
from termlot.shop.books import facts
from termlot.shop.books.books import books_of
from termlot.shop.books.sales import SalesLines
from termlot.shop.books.store import journal
from termlot.shop.books.store.database import Store
from termlot.shop.page.web.forms import token
from termlot.shop.page.work import proposals
from termlot.shop.page.work.scheduler import Scheduler

START = MONDAY.toordinal()
MILK, DAIRY = "/item?key=Milk", "/supplier?name=Dairy"
INTERNAL_NAME = re.compile(r"\b[a-z]+_[a-z_]+\b")


def date(day):
    return str(MONDAY + datetime.timedelta(day))


class Shop:
    def __init__(self, client):
        self.client = client

    def record(self, *own):
        with Store(Path("shop")).changing() as db:
            journal.record(db, START, "Set up", own)

    def sell(self, key, first, units):
        days, none = START + first + np.arange(len(units)), np.zeros(0, int)
        span = np.array([days[0], days[-1] + 1])
        lines = SalesLines(np.array([key]), np.zeros(len(units), int), days, np.array(units), span, none, none)
        with Store(Path("shop")).changing() as db:
            sales = facts.Sales(journal.add_blob(db, lines.packed()), START + 999, day=START)
            journal.record(db, START, "Sold", [sales])

    def on(self, day):
        self.client.clock.date = MONDAY + datetime.timedelta(day)
        return self

    @property
    def books(self):
        with Store(Path("shop")).reading() as db:
            return books_of(db, self.client.clock.date.toordinal())

    def cells(self, key="Milk"):
        return self.books.items.in_force(key)

    def stock(self, key="Milk"):
        return self.books.ledgers([key])[key].stock

    def text(self, path):
        return text_of(self.client.get(path).text)

    def save(self, path, having, **typed):
        answer = self.client.submit(path, having, **typed)
        assert answer.status == 303, text_of(answer.text)
        return answer.headers["location"]

    def refused(self, path, having, words, **typed):
        """Check that a form saves nothing, and says why. Return the answer, which may be a question."""
        step = self.books.step
        answer = self.client.submit(path, having, **typed)
        assert answer.status == 422 and words in text_of(answer.text), text_of(answer.text)
        assert self.books.step == step and not INTERNAL_NAME.search(text_of(answer.text))
        return answer

    def asked(self, path, having, words, **typed):
        answer = self.refused(path, having, words, **typed)
        assert self.client.confirm(answer).status == 303

    def undo_on_the_spot(self, address):
        self.save(address, ">Undo<", do="undo")


@pytest.fixture
def shop(monkeypatch):
    monkeypatch.setattr(Scheduler, "_next_job", lambda *_: None)
    with serving("shop") as client:
        shop = Shop(client)
        shared = {"unit_cost": "1 EUR", "price": "2 EUR", "holding_rate": "20%", "supplier": "Dairy"}
        rows = {
            "Milk": shared | {"item": "Milk", "category": "Chilled", "shelf_life_days": "4"},
            "C1": shared | {"item": "C1", "description": "Crème", "category": "Chilled", "supplier_item": "77"},
            "Oats": shared | {"item": "Oats", "supplier": "Mill", "lead_time_days": "5"},
        }
        suppliers = {"Dairy": {"delivery_days": "Tue, Fri", "delivery_cost": "4", "terms": "net 30"}}
        shop.record(facts.Cells(rows, suppliers, day=START - 30))
        yield shop


def counts(**units):
    return {f"count-{token(key)}": text for key, text in units.items()}


def waste(**units):
    return {f"waste-{token(key)}": text for key, text in units.items()}


# Items


def test_one_field_saves_only_that_field_even_beside_another_tab(shop):
    action, fields = shop.client.forms(MILK, "Save the changes")[0]
    assert shop.client.post(action, fields | {"price": "2,20"}).status == 303
    assert shop.client.post(action, fields | {"pack_size": "6"}).status == 303
    assert [fact.items for fact in shop.books.facts[-2:]] == [
        {"Milk": {"price": "2.2 EUR"}},
        {"Milk": {"pack_size": "6"}},
    ]
    clash = shop.client.post(action, fields | {"price": "2.5"})
    assert clash.status == 409 and "It is now '2.2'" in text_of(clash.text)
    assert shop.client.post(*forms_in(clash.text, "Save the changes")[0]).status == 303
    assert (shop.cells()["price"], shop.cells()["pack_size"]) == ("2.5 EUR", "6")
    shop.refused(MILK, "Save the changes", "You have changed nothing")


def test_a_change_holds_from_its_date_and_can_be_called_off(shop):
    shop.save(MILK, "Save the changes", unit_cost="1.1", **{"from": date(7)})
    assert "From Mon 11 Jan: What you pay: 1.1 EUR" in shop.text(MILK)
    assert [shop.on(day).cells()["unit_cost"] for day in (7, 6)] == ["1.1 EUR", "1 EUR"]
    shop.asked(MILK, "Save the changes", "has another value from Mon 11 Jan", unit_cost="1.05")
    shop.undo_on_the_spot(MILK)
    assert shop.on(8).cells()["unit_cost"] == "1.05 EUR"


def test_a_new_name_and_code_keep_the_stock_and_the_sales(shop):
    shop.save(MILK, "Save the count", units="30")
    shop.sell("Milk", 0, [4])
    shop.save(MILK, "Save the changes", description="Whole milk", item="M-1")
    shop.sell("M-1", 1, [5])
    assert shop.on(2).stock() == 21 and "Whole milk" in shop.text("/items?q=m-1")
    shop.refused("/item?key=Oats", "Save the changes", "Whole milk has the code 'milk'", item="milk")


@pytest.mark.parametrize(
    ("typed", "words", "may_be_meant"),
    [
        ({"unit_cost": ""}, "This is needed", False),
        ({"price": "nan"}, "'nan' is no value", False),
        ({"shelf_life_days": "0"}, "must be above 0", False),
        ({"min_order": "2 cases"}, "a number of units", False),
        ({"price_breaks": "10:1.5"}, "must be below its cost", False),
        ({"price": "0.9"}, "Milk costs 1.00 EUR and sells for 0.90 EUR", True),
        ({"price": "200"}, "Milk goes from 2.00 EUR to 200.00 EUR", True),
        ({"supplier": "Diary"}, "Diary is a new supplier, beside Dairy", True),
        ({"holding_rate": "0.15"}, "For 15 %, type just that", True),
    ],
)
def test_an_items_values_are_refused_or_questioned(shop, typed, words, may_be_meant):
    answer = shop.refused(MILK, "Save the changes", words, **typed)
    assert typed.items() <= forms_in(answer.text, "Save the changes")[0][1].items()
    assert (shop.client.confirm(answer).status == 303) == may_be_meant


def test_a_moved_item_keeps_its_stock_and_takes_the_new_suppliers_terms(shop):
    shop.save("/count", "Save the counts", **counts(C1="12", Oats="7"))
    shop.asked("/item?key=C1", "Save the changes", "old supplier's codes", supplier="mill")
    shop.save("/item?key=Oats", "Save the changes", supplier="Dairy")
    cream, oats = shop.cells("C1"), shop.cells("Oats")
    assert (cream["supplier"], cream["lead_time_days"]) == ("Mill", "5") and not cream.keys() & {
        "supplier_item",
        "terms",
    }
    assert oats["terms"] == "net 30" and "lead_time_days" not in oats
    assert (shop.stock("C1"), shop.stock("Oats")) == (12, 7)


def test_each_offer_has_its_own_cost_and_all_share_the_price(shop):
    offer = "Milk\x1eMill"
    shop.record(facts.Cells({offer: {"item": "Milk", "supplier": "Mill", "unit_cost": "1.2"}}, day=START))
    shop.save(MILK, "Save the changes", price="2.4", unit_cost="1.1")
    action, fields = shop.client.forms(MILK, "Save the changes")[1]
    assert shop.client.post(action, fields | {"pack_size": "12"}).status == 303
    assert [shop.cells(offer)[name] for name in ("price", "unit_cost", "pack_size")] == ["2.4 EUR", "1.2", "12"]
    assert "pack_size" not in shop.cells()
    shop.refused(MILK, "Save the changes", "has an offer from that supplier already", supplier="Mill")


def test_many_change_at_once_after_a_look_and_are_undone_at_once(shop):
    before = shop.books.items.rows
    typed = {"of-category": "Chilled", "unit_cost": "+2.5%", "shelf_life_days": "1 week"}
    answer = shop.refused("/items/change", "See what", "This changes 2 items: Milk, Crème", **typed)
    address = shop.client.confirm(answer).headers["location"]
    assert [shop.cells(key)["unit_cost"] for key in before] == ["1.025 EUR", "1.025 EUR", "1 EUR"]
    assert [shop.cells(key).get("shelf_life_days") for key in before] == ["7", "7", None]
    shop.undo_on_the_spot(address)
    assert shop.books.items.rows == before
    shop.asked("/items/change", "See what", "1 item: Milk", **{"of-supplier": "Dairy", "shelf_life_days": "none"})
    assert "shelf_life_days" not in shop.cells()
    shop.refused("/items/change", "See what", "No item has both", **typed, **{"of-supplier": "Mill"})


def test_a_new_item_is_there_at_once_with_the_sales_that_were_kept_for_it(shop):
    shop.sell("rye", 0, [3])
    action, fields = shop.client.forms("/items/new", "Add it")[0]
    fields |= {"description": "Rye", "unit_cost": "1.5", "supplier": "Mill", "units": "10"}
    assert len({shop.client.post(action, fields).headers["location"] for _ in range(2)}) == 1
    cells = shop.cells("Rye")
    assert [cells[name] for name in ("unit_cost", "holding_rate", "lead_time_days")] == ["1.5 EUR", "20%", "5"]
    assert shop.on(1).stock("Rye") == 7 and "In stock 7" in shop.text("/item?key=Rye")
    shop.refused("/items/new", "Add it", "Rye has the code", description="RYE", unit_cost="1")
    shop.asked("/items/new", "Add it", "No sales of Spelt are known", description="Spelt", unit_cost="1")


def test_a_new_item_of_a_chain_is_of_one_store(shop):
    shop.record(facts.Cells({"Tea\x1fNorth": {"item": "Tea", "location": "North", "unit_cost": "1"}}, day=START))
    typed = {"description": "Rye", "unit_cost": "1", "demand": "7"}
    shop.refused("/items/new", "Add it", "Choose from the list", **typed, location="")
    shop.save("/items/new", "Add it", location="North", **typed)
    assert shop.cells("Rye\x1fNorth")["location"] == "North"


def test_search_ignores_accents_and_knows_categories(shop):
    assert [row["Item"] for row in table_rows(shop.client.get("/items?q=creme").text, "Supplier")] == ["Crème"]
    assert "Oats" not in shop.text("/count?q=chilled") and "Crème" in shop.text("/waste?q=CREME")


# Targets and events


@pytest.mark.parametrize("typed", ["100", "150", "0", "-5", "nan", "inf", "lots"])
def test_a_target_is_refused_in_percent(shop, typed):
    words = "a number of percent" if typed.isalpha() else "above 0 % and below 100 %"
    shop.refused(MILK, "Save the target", words, min_fill_rate=typed)


def test_the_old_rule_has_a_pay_day(shop):
    shop.refused(MILK, "Save the target", "Enter a usual order or a par level too", current_pay_day="10")
    shop.save(MILK, "Save the target", current_pay_day="0", current_order_up_to="60")
    shop.save("/item?key=C1", "Save the target", current_pay_day="2 weeks")
    assert [shop.cells(key)["current_pay_day"] for key in ("Milk", "C1")] == ["0", "14"]


def test_a_target_is_saved_alone_and_stopping_is_too(shop):
    shop.save(MILK, "Save the target", min_fill_rate="97,5")
    shop.save(MILK, "Save the target", stopped="on")
    assert [fact.items["Milk"] for fact in shop.books.facts[-2:]] == [{"min_fill_rate": "97.5%"}, {"active": "no"}]
    shop.refused(MILK, "Save the target", "For 95 %, type just that", min_fill_rate="0.95")
    shop.save(MILK, "Save the target", stopped="")
    assert "active" not in shop.cells()


@pytest.mark.parametrize(("typed", "kept"), [("12.5", "12.5%"), ("0.5", "0.5%"), ("+40 %", "40%"), ("-20", "-20%")])
def test_a_sales_change_is_percent(shop, typed, kept):
    shop.save(MILK, "Add the event", kind="promotion", first=date(3), change=typed)
    assert [event.change for event in shop.books.events] == [kept]


@pytest.mark.parametrize(
    ("path", "typed", "words"),
    [
        ("/items", {"event": "Closed for holidays"}, "Choose what happens"),
        ("/items", {"kind": "other", "event": "closed", "change": "10"}, "Leave this empty"),
        ("/items", {"kind": "out of stock"}, "Choose from the list"),
        ("/items", {}, "Say what happens"),
        (MILK, {"kind": "promotion"}, "no earlier “promotion” to learn from"),
        (MILK, {"kind": "promotion", "change": "0"}, "0 would change nothing"),
        (MILK, {"kind": "promotion", "change": "-150"}, "between -100"),
        (MILK, {"kind": "promotion", "change": "20", "first": date(-9)}, "No sales are known of those days"),
        (MILK, {"kind": "out of stock"}, "This is for past days"),
        (DAIRY, {"kind": "no deliveries", "first": date(-3)}, "Those days are past"),
        (DAIRY, {"kind": "no deliveries", "first": date(2)}, "delivers only on Tue, Fri"),
        ("/items", {"kind": "closed", "last": "2206-01-08"}, "until Wed 8 Jan 2206"),
    ],
)
def test_no_event_is_saved_in_silence_that_is_idle_or_unlikely(shop, path, typed, words):
    shop.refused(path, "Add the event", words, **{"first": date(3)} | typed)


def test_a_closure_works_under_any_name_and_its_removal_can_be_undone(shop):
    shop.save("/items", "Add the event", kind="closed", event="Holidays", first=date(3), last=date(9))
    (event,) = shop.books.events
    assert event.name == "closed" and "The shop is shut, Holidays: Thu 7 Jan to Wed 13 Jan" in shop.text("/items")
    address = shop.save("/items", ">Remove<", remove=event.id)
    assert not shop.books.events
    shop.undo_on_the_spot(address)
    assert shop.books.events == [event]


def test_a_promotion_that_was_seen_needs_no_percent(shop):
    shop.sell("Milk", -20, [5] * 20)
    shop.save(MILK, "Add the event", kind="promotion", first=date(-9))
    shop.save(MILK, "Add the event", kind="promotion", first=date(9))
    shop.asked(MILK, "Add the event", "Both would count", kind="promotion", first=date(9), change="10")


@pytest.mark.parametrize(("path", "owner"), [(MILK, {"item": "Milk"}), (DAIRY, {"supplier": "Dairy"}), ("/items", {})])
def test_every_event_can_be_reached(shop, path, owner):
    shop.record(*(facts.Event(START + day, f"Fair {day}!", change="5%", day=START + day, **owner) for day in range(45)))
    first = shop.client.get(path).text
    second = shop.text(re.search(r'href="([^"]*)">Next', first)[1].replace("&amp;", "&"))
    assert len(set(re.findall(r"Fair \d+!", first + second))) == 45


# Counts and waste


def test_many_counts_are_one_action_and_the_items_table_adds_up(shop):
    shop.sell("Milk", 0, [10 / 3] * 9)
    shop.save("/count", "Save the counts", **counts(Milk="30", Oats="0"))
    assert (shop.stock(), shop.stock("Oats")) == (30, 0) and not shop.books.ledgers(["C1"])
    shop.on(8).save("/count", "Save the counts", **counts(Milk="11"))
    rows = table_rows(shop.on(9).client.get(MILK).text, "= Closing")
    assert [[number(cell) for cell in list(row.values())[1:]] for row in rows] == [
        [0, 0, 6.67, 0, 14.34, 7.67],
        [0, 0, 23.33, 20, 43.33, 0],
    ]


@pytest.mark.parametrize(("when", "today", "tomorrow"), [("", 40, 35), ("before", 64, 59), ("closing", 24, 40)])
def test_a_count_says_when_it_was_made(shop, when, today, tomorrow):
    shop.record(facts.Delivery(1, [facts.Came(0, "Oats", 24)], day=START, order=1))
    shop.sell("Oats", 0, [5])
    shop.save("/count", "Save the counts", when=when, **counts(Oats="40"))
    assert (shop.stock("Oats"), shop.on(1).stock("Oats")) == (today, tomorrow)


def test_a_count_by_expiry_dates(shop):
    mark = token("Milk")
    typed = {f"count-{mark}": "6", f"expires-{mark}": date(1), f"count-{mark}-2": "9", f"expires-{mark}-2": date(5)}
    shop.refused("/count?dates=yes", "Save the counts", "They have expired", **typed | {f"expires-{mark}": date(-1)})
    shop.save("/count?dates=yes", "Save the counts", **typed)
    assert "6 keep until Tue 5 Jan, 9 keep until Sat 9 Jan" in shop.text(MILK) and shop.on(2).stock() == 9


def test_a_doubtful_count_is_refused_or_questioned_and_loses_nothing(shop):
    action, stale = shop.client.forms("/count", "Save the counts")[0]
    shop.save("/count", "Save the counts", **counts(Oats="30"))
    assert "was counted after you opened this" in shop.client.post(action, stale | counts(Oats="31")).text
    shop.refused("/count", "Save the counts", "Enter at least one count")
    shop.refused("/count", "Save the counts", "still to come", day=date(1), **counts(Oats="3"))
    shop.refused("/count", "Save the counts", "counted Oats since that day", day=date(-1), **counts(Oats="3"))
    shop.refused("/count", "Save the counts", "you counted 3,030, where the books have 30", **counts(Oats="3030"))
    answer = shop.refused("/count?q=milk", "Save the counts", "at least 0", **counts(Milk="-1", Oats="28"))
    assert counts(Milk="-1", Oats="28").items() <= forms_in(answer.text, "Save the counts")[0][1].items()


def test_counting_starts_with_what_is_least_certain_and_matters_most(shop):
    shop.record(
        facts.Cells({"Tea": {"item": "Tea", "unit_cost": "9"}, "Salt": {"item": "Salt", "unit_cost": "1"}}, day=START)
    )
    shop.save("/count", "Save the counts", **counts(Milk="100", C1="100", Oats="5", Salt="0"))
    for key, units in {"Milk": 10, "C1": 60, "Oats": 9}.items():
        shop.sell(key, 0, [units])
    rows = table_rows(shop.on(1).client.get("/count").text, "By the books")
    assert [row["Item"].split()[0] for row in rows] == ["Tea", "Oats", "Crème", "Milk"]
    assert "4 more were sold than the books had" in rows[1]["Item"]


def test_counting_by_keyboard_across_searches_and_on_paper(shop, page):
    page.goto(shop.client.address + "count?q=oats")
    page.get_by_label("Count of Oats").fill("7")
    page.goto(shop.client.address + "count?q=chilled")
    assert page.get_by_label("Count of Oats").input_value() == "7"
    page.get_by_label("Count of Crème").focus()
    page.keyboard.type("12\n30\n")
    page.emulate_media(media="print")
    assert page.get_by_text("Printed on").is_visible() and page.get_by_label("Count of Milk").is_visible()
    page.emulate_media(media="screen")
    page.get_by_label("Count of Milk").press("Control+Enter")
    page.get_by_text("Counted 3 items").wait_for()
    assert [shop.stock(key) for key in ("Oats", "C1", "Milk")] == [7, 12, 30]


def test_waste_is_not_confirmed_unawares_while_sales_are_missing(shop):
    shop.save(MILK, "Save the count", units="12", expires_on=date(1))
    shop.sell("Milk", 0, [5])
    shop.on(2).refused("/waste", "Confirm the waste", "may have been sold. Drop them under Today first. Confirm only")
    shop.sell("Milk", 1, [3])
    shop.save("/waste", "Confirm the waste")
    assert shop.books.all_ledgers["Milk"].total("thrown") == 4


@pytest.mark.parametrize(("typed", "stock", "thrown"), [({}, 0, 12), (waste(Milk="5"), 7, 5), (waste(Milk="0"), 12, 0)])
def test_what_expires_is_proposed_and_confirmed_or_corrected_once(shop, typed, stock, thrown):
    shop.save(MILK, "Save the count", units="12", expires_on=date(1))
    assert "Nothing has expired" in shop.on(1).text("/waste")
    action, fields = shop.on(2).client.forms("/waste", "Confirm the waste")[0]
    assert shop.client.post(action, fields | typed).status == 303
    assert shop.client.post(action, fields | waste(Milk="11")).status == 409
    assert (shop.stock(), shop.books.all_ledgers["Milk"].total("thrown")) == (stock, thrown)
    assert "Nothing has expired" in shop.text("/waste")


def test_other_waste_comes_off_the_stock(shop):
    shop.save("/count", "Save the counts", **counts(Oats="12"))
    shop.undo_on_the_spot(shop.save("/waste", "Save the waste", **waste(Oats="5")))
    shop.save("/waste", "Save the waste", **waste(Oats="2"))
    assert shop.stock("Oats") == 10
    shop.refused("/waste", "Save the waste", "20 thrown away, where the books have 10", **waste(Oats="20"))


# Suppliers


def test_a_supplier_is_added_with_its_weekdays_and_its_address(shop):
    typed = {"name": "Baker", "email": "bread@example.com", "delivery_days-Mon": "on", "delivery_days-Thu": "on"}
    shop.refused("/suppliers/new", "Add the supplier", "one address", **typed | {"email": "bread"})
    shop.refused("/suppliers/new", "Add the supplier", "Dairy has that name", **typed | {"name": "dairy"})
    assert "It has no items yet" in shop.text(shop.save("/suppliers/new", "Add the supplier", **typed))
    cells = shop.books.items.suppliers["Baker"]
    assert (cells["email"], cells["delivery_days"], cells["delivery_cost"]) == ("bread@example.com", "Mon, Thu", "0")
    assert (
        "Baker" in shop.text("/suppliers") and "/statement?name=Baker" in shop.client.get("/supplier?name=Baker").text
    )


def test_a_renamed_supplier_keeps_its_items_and_each_of_its_terms_is_saved_alone(shop):
    address = shop.save(DAIRY, "Save the name", name="Dairy Ltd")
    assert shop.cells()["supplier"] == "Dairy Ltd" and "2 items" in shop.text(address)
    shop.save(DAIRY, "Save the terms", terms="2/10 net 30", **{"from": date(3)})
    shop.save(DAIRY, "Save the terms", **{"delivery_days-Mon": "on"})
    changes = [fact.suppliers["Dairy"] for fact in shop.books.facts[-2:]]
    assert changes == [{"terms": "2/10 net 30"}, {"delivery_days": "Mon, Tue, Fri"}]
    assert [shop.on(day).cells()["terms"] for day in (2, 3)] == ["net 30", "2/10 net 30"]
    shop.save("/supplier?name=Mill", "Save the terms", lead_time_days="")
    assert "lead_time_days" not in shop.cells("Oats")


@pytest.mark.parametrize(
    ("rhythms", "words"),
    [
        ([((1, 4), 1), ((1,), 4)], "Tue, Fri"),
        ([((0,), 2), ((0,), 6)], "Mon every 2 weeks"),
        ([((0,), 6), ((0,), 8)], "Mon, 13 times a year"),
        ([], "when needed"),
    ],
)
def test_a_supplier_is_said_to_come_as_often_as_it_does(monkeypatch, rhythms, words):
    monkeypatch.setattr(proposals, "calendar_rule", lambda entry: web.SimpleNamespace(rhythm=ReviewSchedule(*entry)))
    assert proposals.rhythm_words(rhythms) == words


def test_a_shop_needs_no_file_of_items_and_its_supplier_tells_one_story(jobs_here, plans_once):
    with serving("shop") as client:
        shop = Shop(client)
        for path in ("/items", "/items/new", "/items/change", "/count", "/waste", "/suppliers"):
            assert client.get(path).status == 200
        shop.save("/suppliers/new", "Add the supplier", name="Dairy", delivery_days="Tue, Fri", lead_time_days="1")
        item = {"supplier": "Dairy", "unit_cost": "1", "price": "1.6", "pack_size": "6"}
        shop.save("/items/new", "Add it", description="Oats", demand="7", **item)
        client.wait()
        assert "weeks" in table_rows(client.get("/suppliers").text, "Planned for")[0]["Planned for"]
        shop.save("/items/new", "Add it", description="Milk", demand="140", shelf_life_days="5", **item)
        assert "Units of Milk" in client.wait()

        (row,) = table_rows(client.get("/suppliers").text, "Planned for")
        assert (row["Planned for"], row["Next order"]) == ("Tue, Fri", "Today")
        assert re.search("planned for Tue, Fri. The next order is today.* Nothing is on order", shop.text(DAIRY))
        shop.save(DAIRY, "what it would cost", delivery_days="Tue", do="try")
        client.wait()
        assert [each["Planned for"] for each in table_rows(client.get(DAIRY).text, "With the change")] == [
            "Tue, Fri",
            "Tue",
        ]

        shop.save(MILK, "Add the event", kind="promotion", first=date(1), last=date(5), change="12.5")
        shop.save("/item?key=Oats", "Save the target", stopped="on")
        client.wait()
        assert "12.5" in shop.text(MILK).partition("Its stock")[0]
        assert "You do not order it any more" in shop.text("/items")
        for path in ("/items", MILK, "/item?key=Oats", "/items/new", "/items/change", "/count", "/waste", DAIRY):
            assert not INTERNAL_NAME.search(shop.text(path)), path

        client.use("sales.csv", web.sales())
        assert 'name="demand"' not in client.get(MILK).text and "Units of Milk" in client.wait()
