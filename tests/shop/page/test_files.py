"""A file proposes changes: through the page's forms, with the files read but no plans made."""

import datetime
import html
import io
import re
from pathlib import Path

import pandas as pd
import pytest
import web
from web import MONDAY, serving, table_rows, text_of

from termlot.shop.books import facts
from termlot.shop.books.books import Books
from termlot.shop.books.store import imports, journal
from termlot.shop.books.store.database import Store
from termlot.shop.page.work.scheduler import Scheduler

START = MONDAY.toordinal()
LIST = """Item,Vendor,Cost,Selling price,In stock,Shelf life (days),Terms
Milk,Metro,1,1.6,300,,net 30
Oats,Metro,2,3,120,,net 30
Rye,Metro,3,4,10,,net 30
Tea,Leaf,4,6,20,,net 14
Salt,Leaf,0.5,1,30,,net 14
"""


class Shop:
    def __init__(self, client):
        self.client = client
        self.store = Store(Path("shop"))

    @property
    def books(self):
        with self.store.reading() as db:
            return Books(db, self.client.clock.date.toordinal())

    @property
    def stock(self):
        return {key: ledger.stock for key, ledger in self.books.all_ledgers.items()}

    @property
    def coming(self):
        return {key: sum(each.units for each in lines) for key, lines in self.books.coming.items()}

    @property
    def waiting(self):
        with self.store.reading() as db:
            return [f"/files/{file.id}" for file in imports.in_states(db, "asking")[::-1]]

    def sold(self, key, day):
        return self.books.sales.of(key, START + day, START + day + 1)[0]

    def record(self, *own):
        with self.store.changing() as db:
            journal.record(db, START, "Entered", own)

    def on(self, day):
        self.client.clock.date = MONDAY + datetime.timedelta(day)
        return self

    def drop(self, content, name="a.csv"):
        """Return the file's screen if it waits, and else None."""
        answer = self.client.drop(name, content.encode() if isinstance(content, str) else content)
        assert (answer.status, answer.headers["location"]) == (303, "/")
        return self.screen()

    def screen(self):
        self.client.wait()
        return self.client.get(self.waiting[0]).text if self.waiting else None

    def answer(self, labelled=(), do="use", **typed):
        """Send the form with what it shows. Fields go by a part of their labels, and options by their words."""
        page = self.screen()
        action, fields = web.forms_in(page, "Use this file")[0]
        selects = web.selects_in(page)
        labels = re.findall(r'<label for="\w+-([^"]*)">([^<]*)', page) + re.findall(
            r'name="([^"]*)" aria-label="([^"]*)"', page
        )
        for label, words in dict(labelled).items():
            name = next(name for name, text in labels if label in html.unescape(text))
            fields[name] = re.search(f'value="([^"]*)"[^>]*>{words}', selects[name])[1] if name in selects else words
        sent = self.client.post(action, fields | typed | {"do": do})
        return self.screen() if sent.status == 303 else sent.text

    def use(self, content, name="a.csv"):
        assert self.drop(content, name) and self.answer() is None

    def today(self):
        return text_of(self.client.wait())


@pytest.fixture
def empty(jobs_here, monkeypatch):
    usual = Scheduler._for_the_order
    monkeypatch.setattr(
        Scheduler, "_for_the_order", lambda *given: (job for job in usual(*given) if job.words.startswith("Reading"))
    )
    with serving("shop") as client:
        yield Shop(client)


@pytest.fixture
def shop(empty):
    empty.use(LIST)
    empty.use(web.sales())
    return empty


def day(offset, **units):
    date = MONDAY + datetime.timedelta(offset)
    return "Date,SKU,Qty\n" + "".join(f"{date},{name},{each}\n" for name, each in units.items())


def changes(page):
    return [tuple(row.values()) for row in table_rows(page, "With this file")]


# The first run


def test_the_first_run_asks_what_spoils_by_category_and_what_it_sells_for(empty):
    assert 'href="/items/new"' in empty.client.get("/").text
    text = "Artikel;Kategorie;Lieferant;EK;VK-Preis\n"
    text += "Milch;Frische;Hof;0,8;1,2\nQuark;Frische;Hof;1;1,5\nSalz;Trocken;Hof;1;2"
    page = text_of(empty.drop(text))
    assert all(words in page for words in ("Which items spoil", "Milch, Quark", "taken to keep", "sell them for"))
    assert "Give days" in empty.answer({"Frische": "soon"})
    assert empty.answer({"Frische": "1 week"}) is None
    rows = empty.books.items.rows
    assert [(each.get("shelf_life_days"), each["price"]) for each in rows.values()] == [
        ("7", "1.2"),
        ("7", "1.5"),
        (None, "2"),
    ]
    empty.use(text + "\nSahne;Frische;Hof;2;3")
    assert empty.books.items.rows["Sahne"]["shelf_life_days"] == "7"


def test_a_markup_stands_in_for_prices_and_own_time_is_no_charge(empty):
    empty.drop("Item,Vendor,Cost\nMilk,Dairy,2\n")
    empty.answer(markup="50%")
    cells = empty.books.items.in_force("Milk")
    assert (cells["price"], cells["delivery_cost"], cells["delivery_handling_cost"]) == ("3", "0", "15")


def test_each_faulty_row_is_named_in_the_file_s_own_words(empty):
    page = text_of(empty.drop(LIST.replace("Rye,Metro,3", "Rye,Metro,").replace("6,20", "6,")))
    assert "Row 4, column 'Cost': is empty" in page and "Row 5, column 'In stock': is empty" in page
    assert "faults in 1 row: 'Rye'" in page and "no count of 'Tea'" in page and not re.search("[a-z]_[a-z]", page)


# Lists


def test_a_newer_list_shows_just_its_differences(shop):
    newer = (
        LIST.replace("Oats,Metro,2", "Oats,Metro,2.2")
        .replace("Milk,", "Whole milk,")
        .replace("Salt,Leaf,0.5", "Jam,Leaf,7")
    )
    before = shop.books.items.rows
    page = shop.on(1).drop(newer)
    assert shop.books.items.rows == before
    assert changes(page) == [("Oats", "What you pay", "2", "2.2")]
    assert re.search(
        r"renamed 1 .*Whole milk The same as Milk.* New 1 .*Jam A new item.*list 1 .*Salt Stop", text_of(page)
    )
    assert shop.answer() is None and "1 item new" in shop.today()
    assert shop.books.items.rows["Salt"]["active"] == "no" and shop.stock["Jam"] == 30
    shop.use(LIST)
    assert {key: shop.books.items.rows[key] for key in before} == before


def test_a_rename_keeps_history_orders_and_terms(shop):
    line = facts.Line("Milk", "Milk", None, None, 24, 1, 1, None, START + 3)
    shop.record(facts.Order("N1", "Metro", "Metro", [line], day=START, order=1))
    shop.record(facts.Cells({}, {"Metro": {"terms": "net 7"}}, day=START))
    shop.on(1).use(LIST.replace("Milk,", "Vollmilch,").replace("Metro", "Metro GmbH"))
    assert shop.drop(day(0, Vollmilch=20)) is None
    items = shop.books.items
    assert len(items.rows) == 5 and len(items.suppliers) == 2
    assert [items.in_force("Milk")[name] for name in ("item", "supplier", "terms")] == [
        "Vollmilch",
        "Metro GmbH",
        "net 7",
    ]
    assert shop.stock["Milk"] == 280 and shop.coming == {"Milk": 24} and shop.sold("Milk", -1) > 0
    shop.use(LIST)
    assert shop.books.items.in_force("Milk")["supplier"] == "Metro"


def test_the_buyer_corrects_a_guess_at_a_rename(shop):
    shop.drop(LIST.replace("Milk,", "Cream,").replace("Salt,Leaf,0.5", "Sel,Leaf,0.7"))
    assert "Another item is that already" in shop.answer({"Sel": "The same as Milk"})
    shop.answer({"Cream": "A new item", "Sel": "The same as Salt"})
    rows = shop.books.items.rows
    assert (rows["Salt"]["item"], rows["Cream"]["item"], rows["Milk"]["active"]) == ("Sel", "Cream", "no")


def test_one_changed_cell_changes_only_that(shop):
    shop.on(1).drop(day(0, Milk=20))
    shop.record(facts.Count({"Oats": [(77, None)]}, day=START + 1), facts.Cells({"Tea": {"price": "9"}}, day=START))
    stock = shop.stock
    page = shop.drop(LIST.replace("Rye,Metro,3,4,10,,net 30", "Rye,Leaf,3,4,10,,net 14"))
    assert changes(page) == [("Rye", "Payment terms", "net 30", "net 14"), ("Rye", "Supplier", "Metro", "Leaf")]
    shop.answer()
    items = shop.books.items
    assert shop.stock == stock and items.rows["Tea"]["price"] == "9" and items.in_force("Rye")["supplier"] == "Leaf"


def test_terms_change_for_a_supplier_or_for_one_of_its_items(shop):
    assert changes(shop.drop(LIST.replace("net 14", "net 10"))) == [("Leaf", "Payment terms", "net 14", "net 10")]
    shop.answer()
    assert changes(shop.drop(LIST.replace("net 14", "net 10", 1))) == [("Salt", "Payment terms", "net 10", "net 14")]
    shop.answer()
    assert [shop.books.items.in_force(key)["terms"] for key in ("Tea", "Salt")] == ["net 10", "net 14"]


def test_a_price_list_of_some_items_changes_nothing_else(shop):
    shop.record(facts.Cells({}, {"Metro": {"lead_time_days": "5"}}, day=START))
    page = shop.drop("Item,Selling price\nMilk,1.8\n")
    assert changes(page) == [("Milk", "What you sell for", "1.6", "1.8")] and "No longer" not in page
    shop.answer()
    assert shop.books.items.in_force("Milk")["lead_time_days"] == "5"
    shop.on(1).drop(day(0, Milk=20))
    shop.use(LIST)
    assert shop.stock["Milk"] == 280


def test_a_list_s_stock_is_a_count_where_it_has_changed_or_the_buyer_says_so(shop):
    shop.on(1).drop(day(0, Milk=20, Oats=5))
    assert changes(shop.drop(LIST.replace("3,120", "3,110"))) == [("Oats", "115", "110")]
    shop.answer()
    assert (shop.stock["Milk"], shop.stock["Oats"]) == (280, 110)
    shop.on(2).drop(LIST.replace("3,120", "3,110"))
    shop.answer({"figures for the stock": "A count of"})
    assert shop.stock["Milk"] == 300


def test_what_a_list_has_on_order_replaces_its_last_version_s(empty):
    def listed(stock, on_order):
        return f"Item,Cost,In stock,On order\nMilk,1,{stock},{on_order}\n"

    empty.use(listed(10, 48))
    empty.on(1).use(listed(8, 48))
    assert empty.coming == {"Milk": 48}
    empty.on(2).use(listed(8, 60))
    assert empty.coming == {"Milk": 60}
    empty.on(3).use(listed(50, 0))
    assert (empty.stock, empty.coming) == ({"Milk": 50}, {})
    empty.client.submit("/files", ">Undo<")
    assert (empty.stock, empty.coming) == ({"Milk": 8}, {"Milk": 60})


def test_a_list_that_was_undone_comes_back_as_it_was(shop):
    shop.on(4).drop(day(3, Milk=20))
    asked = shop.client.post("/files/1/back", {})
    assert "takes 5 items out of the shop" in asked.text and shop.client.confirm(asked).status == 303
    assert "You undid a.csv" in shop.today()
    assert "You dropped this same list on Mon 4 Jan" in shop.drop(LIST)
    assert shop.answer() is None and shop.stock["Milk"] == 280


@pytest.mark.parametrize(
    ("text", "question"),
    [
        (LIST.replace("Metro,", "Nails,9").replace("Leaf,", "Bolts,9"), "5 of the 5 codes that you have too"),
        ("Item,Cost\nNails,8\nBolts,9\nMilk,1\n", "does not have 2 of its 3 items"),
        ("Item,Selling price\nMilk,2\nOats,4\nJam,3\n", "its 1 new item cannot be ordered"),
        (LIST[: LIST.index("Oats")], "lacks 4 of the 5 items"),
    ],
)
def test_another_shop_s_list_is_asked_about(shop, text, question):
    assert question in shop.drop(text) and question in shop.today()


def test_the_answers_count_once_and_another_tab_is_told(empty):
    action, fields = web.forms_in(empty.drop(LIST), "Use this file")[0]
    for typed, status in (("20", 303), ("20", 303), ("30", 409)):
        assert empty.client.post(action, fields | {"do": "use", "holding_rate": typed}).status == status
        assert empty.screen() is None and empty.books.items.rows["Tea"]["holding_rate"] == "20%"


def test_an_item_s_offers_are_known_by_their_suppliers(empty):
    head, one, other = "Item,Vendor,Cost,In stock\n", "Milk,Metro,1,5\n", "Milk,Farm,1.1,5\n"
    empty.use(head + one + other)
    assert changes(empty.drop(head + other.replace("1.1", "1.2") + one)) == [("Milk", "What you pay", "1.1", "1.2")]


def test_each_store_keeps_its_own_item(empty):
    text = "Item,Store,Cost,In stock\nMilk,North,1,50\nMilk,South,1,70\n"
    empty.use(text)
    empty.on(1).use("Date,Item,Store,Qty\n2027-01-04,Milk,South,5\n2027-01-04,Milk,East,9\n")
    assert list(empty.stock.values()) == [50, 65] and "'Milk, East'" in empty.today()
    assert changes(empty.drop(text.replace("50", "44"))) == [("Milk, North", "50", "44")]


def test_a_list_adds_to_a_shop_that_was_typed_in(empty):
    milk = {"item": "Milk", "unit_cost": "1", "supplier": "Metro", "holding_rate": "30%", "pack_size": "6"}
    empty.record(facts.Cells({"Milk": milk}, {"Metro": {"lead_time_days": "4"}}, day=START))
    empty.use(LIST)
    milk, oats, tea = map(empty.books.items.in_force, ["Milk", "Oats", "Tea"])
    assert (milk["holding_rate"], milk["pack_size"], milk["terms"], oats["holding_rate"]) == (
        "30%",
        "6",
        "net 30",
        "15%",
    )
    assert [each["lead_time_days"] for each in (milk, oats, tea)] == ["4", "4", "2"]


def test_other_answers_count_only_once_they_are_used(shop):
    shop.client.submit("/files/1", "Change the answers", do="again")
    assert "stays in use" in shop.screen() and shop.books.is_ready
    shop.client.submit("/files/1", ">Cancel<")
    assert shop.screen() is None
    shop.record(facts.Cells({"Tea": {"price": "9"}}, day=START))
    shop.client.submit("/files/1", "Change the answers", do="again")
    assert shop.answer(holding_rate="30") is None
    tea = shop.books.items.rows["Tea"]
    assert (tea["holding_rate"], tea["price"]) == ("30%", "9")


# Sales


def test_a_routine_day_goes_in_at_once_with_a_receipt_and_an_undo(shop):
    assert shop.on(1).drop(day(0, Milk=20, Oats=5), "monday.csv") is None
    assert "monday.csv : Sales of Mon 4 Jan: 25 units of 2 items." in shop.today() and shop.stock["Milk"] == 280
    assert shop.client.drop("again.csv", day(0, Milk=20, Oats=5).encode()).headers["location"].endswith("same")
    shop.client.submit("/", ">Undo<")
    assert shop.stock["Milk"] == 300 and "units of" not in shop.today()


def test_the_order_of_day_and_month_and_the_encoding_are_remembered(empty):
    empty.use("Item,Cost\nMilk,1\nЧай,1\n")
    empty.drop("Date,Item,Qty\n24/12/2026,Milk,3\n24/12/2026,Чай,3\n".encode("cp1251"))
    assert empty.answer({"Its letters": "Cyrillic"}) is None
    assert empty.drop("Date,Item,Qty\n02/01/2027,Чай,4\n".encode("cp1251")) is None and empty.sold("Чай", -2) == 4
    assert empty.drop("Date,Item,Qty\n03/01/2027,Чай,5\n") is None and empty.sold("Чай", -1) == 5


@pytest.mark.parametrize(("choice", "stock"), [("Leave that line out", 292), ("It is right", 0)])
def test_a_line_far_beyond_any_sale_is_asked_about_once(shop, choice, stock):
    text = day(0, Milk=1200, Oats=5) + f"{MONDAY},Milk,8\n"
    assert "1,200 sold on Mon 4 Jan" in shop.on(1).drop(text) and shop.stock["Milk"] == 300
    shop.answer({"1,200 sold": choice})
    assert shop.stock["Milk"] == stock and ("Left out: 1 line" in shop.today()) == bool(stock)
    assert shop.on(2).drop(text + "2027-01-05,Oats,1\n") is None and shop.stock["Milk"] == stock


def test_a_refund_alone_raises_the_stock(shop):
    assert shop.on(1).drop(day(0, Milk=-6)) is None and shop.stock["Milk"] == 306


def test_a_till_that_writes_sales_as_negative_goes_on_doing_so(empty):
    empty.use(LIST)
    empty.use(day(-1, Milk=-6, Oats=-3))
    assert empty.on(1).drop(day(0, Milk=2)) is None and (empty.sold("Milk", -1), empty.stock["Milk"]) == (6, 302)


def test_a_partial_day_is_asked_for_until_it_is_whole(shop):
    assert shop.drop(day(0, Milk=2)) is None and "Mon 4 Jan was not over yet" in shop.today()
    assert "known only in part" in shop.on(1).today() and shop.books.sales.end == START
    assert "no more sales on Mon 4 Jan" in shop.drop(day(0, Milk=2))
    shop.client.submit("/", ">Remove<")
    assert shop.drop(day(0, Milk=21) + "2027-01-05,Milk,4\n") is None
    assert shop.stock["Milk"] == 279 and "known only in part" not in shop.today()
    shop.on(2).client.submit("/", "That was all of it")
    assert shop.stock["Milk"] == 275 and shop.books.sales.end == START + 2 and "in part" not in shop.today()


def test_days_ahead_are_asked_about_and_left_out(shop):
    assert "a day that has not come: Sat 9 Jan" in shop.on(1).drop(day(0, Milk=20) + "2027-01-09,Milk,50\n")
    shop.answer()
    assert shop.on(7).stock["Milk"] == 280 and shop.books.sales.end == START + 1


@pytest.mark.parametrize(("choice", "sold"), [("This file", 8), ("What is known", 20), ("Both", 28)])
def test_half_a_day_over_a_whole_one_is_asked_about(shop, choice, sold):
    shop.on(1).drop(day(0, Milk=20))
    assert "8 units on Mon 4 Jan, where 20 are known" in shop.drop(day(0, Milk=8))
    assert shop.answer({"Which is right": choice}) is None and shop.sold("Milk", 0) == sold


def test_another_shop_s_sales_are_asked_about(shop):
    assert "does not have 2 of the 3 items" in shop.on(1).drop(day(0, Nails=3, Bolts=4, Milk=1))
    assert "sales of your shop?" in shop.today() and shop.stock["Milk"] == 300


def test_sales_of_an_unknown_item_count_once_it_exists(shop):
    text = day(0, Milk=20, Oats=1, Jam=4, Honey=3)
    assert shop.on(1).drop(text) is None and "'Honey', 'Jam'. They are kept" in shop.today()
    shop.record(facts.Cells({"Jam": {"item": "Jam"}, "H1": {"item": "H1", "description": "honey"}}, day=START))
    assert (shop.sold("Jam", 0), shop.sold("H1", 0)) == (4, 3)
    assert shop.drop(text) is None and (shop.sold("Jam", 0), shop.sold("H1", 0)) == (4, 3)


def test_a_report_without_dates_asks_for_its_day_each_time(shop):
    for offset in (0, 1):
        assert "Which day are these sales of?" in shop.on(offset + 1).drop("Item,Quantity\nMilk,20\n")
        assert "This is needed" in shop.answer() and "after the day" in shop.answer(day="2027-02-01")
        assert shop.answer(day=str(MONDAY + datetime.timedelta(offset))) is None
    assert shop.stock["Milk"] == 260


def test_a_closed_day_s_export_is_accepted(shop):
    assert shop.on(1).drop(day(0)) is None and "No sales on Mon 4 Jan" in shop.today()
    assert "Which day" in shop.on(3).drop(day(0))
    assert shop.answer(day="2027-01-06") is None and shop.books.sales.missing_days(START) == [START + 1]


def test_other_answers_to_sales_replace_the_first_and_can_be_undone(shop):
    shop.on(1).use("Date,SKU,Qty,Real\n2027-01-04,Milk,20,5\n2027-01-04,Oats,9,2\n")
    shop.on(2).drop(day(0, Oats=10))
    shop.client.submit("/files/3", "Change the answers", do="again")
    assert "7 units on Mon 4 Jan, where 10" in shop.answer({"What Qty is": "Not used", "What Real is": "Units sold"})
    assert shop.answer() is None and (shop.sold("Milk", 0), shop.sold("Oats", 0)) == (5, 10)
    shop.client.submit("/files", ">Undo<")
    assert (shop.sold("Milk", 0), shop.sold("Oats", 0)) == (20, 10)


# Counts, workbooks and others


def test_a_count_has_the_column_chooser_and_counts_again_on_a_later_day(shop):
    assert "which column has the units that were counted" in shop.drop("Item,Seen\nMilk,40\n")
    assert changes(shop.answer({"What Seen is": "Units counted"})) == [("Milk", "300", "40")]
    assert shop.answer() is None
    shop.on(1).drop(day(0, Milk=20))
    shop.use("Item,Seen\nMilk,40\n")
    assert shop.stock["Milk"] == 40
    page = shop.drop("Item,Counted\nOats,7\nRye,\nTea,-\nSalt,n/a\n")
    assert changes(page) == [("Oats", "120", "7")] and "Nothing was counted in row 3, row 4, row 5" in page


def test_all_sheets_of_a_workbook_are_offered(empty):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        pd.DataFrame({"Read me": ["Exported by the till"]}).to_excel(book, sheet_name="Notes", index=False)
        web.sales().to_excel(book, sheet_name="Sold", index=False)
        web.items().to_excel(book, sheet_name="Range", index=False)
    empty.drop(content.getvalue(), "all.xlsx")
    assert "sheet Sold" in empty.today() and "sheet Range" in empty.today() and len(empty.waiting) == 2
    empty.client.use("nothing.pdf", b"%PDF-1.4\nplain, text\nwith, commas\n")
    assert empty.books.is_ready and not empty.waiting and "nothing.pdf is a PDF" in empty.today()


# Columns that say what a row means


def test_a_count_in_packs_with_statuses_is_read_as_the_command_reads_it(shop):
    page = shop.drop("Item,Counted,Unit,Status\nMilk,2,Case of 12,OK\nMilk,5,Each,OK\nMilk,90,Each,Damaged\n")
    assert "left out as not for sale: 1 row with 'Damaged'" in text_of(page)
    assert shop.answer() is None and shop.stock["Milk"] == 29


def test_a_doubtful_column_is_asked_about_once_and_the_answer_can_be_changed(shop):
    page = shop.drop("Item,Counted,Grade\nMilk,20,Good\nMilk,90,Poor\n")
    assert "Which rows count, by “Grade”?" in text_of(page) and "--" not in text_of(page)
    assert "Choose one." in shop.answer({"“Poor”": "Leave"}) and shop.stock["Milk"] == 300
    assert shop.answer({"“Poor”": "Leave", "“Good”": "They count"}) and shop.answer() is None
    assert shop.stock["Milk"] == 20

    page = shop.drop("Item,Counted,Grade\nMilk,30,Good\nMilk,90,Poor\n")
    assert "cannot tell" not in page and ("Milk", "20", "30") in changes(page)
    assert shop.answer({"“Poor”": "They count"}) and shop.answer() is None and shop.stock["Milk"] == 120


def test_a_column_that_may_hold_units_is_a_question_that_its_list_answers(shop):
    page = shop.drop("Item,Counted,Packaging\nMilk,2,Case of 12\nMilk,5,Each\n")
    assert "may say what the quantities count" in text_of(page)
    page = shop.answer({"What Packaging is": "Unit, such"})
    assert "may say what" not in page and shop.answer() is None and shop.stock["Milk"] == 29


def test_a_flag_in_the_sales_is_asked_about_and_the_next_file_goes_in_unseen(shop):
    def sales(offset):
        date = MONDAY + datetime.timedelta(offset)
        return f"Date,SKU,Qty,Own use\n{date},Milk,5,no\n{date},Milk,9,yes\n"

    assert "by “Own use”?" in text_of(shop.on(1).drop(sales(0)))
    assert shop.answer({"“yes”": "Leave", "“no”": "They count"}) is None
    assert shop.on(2).drop(sales(1)) is None and (shop.sold("Milk", 0), shop.sold("Milk", 1)) == (5, 5)
