"""The example shop, as it opens."""

import datetime
import re

import pandas as pd
import pytest
from web import MONDAY, number, serving, table_rows, text_of

from termlot.shop.books import facts
from termlot.shop.books.books import books_of
from termlot.shop.books.example import WEEKS, fill_with_example
from termlot.shop.books.migration import bring_up_to_date
from termlot.shop.books.store.database import Store
from termlot.shop.page.work import scheduler


@pytest.mark.parametrize("weekday", range(7))
def test_every_weekday_has_open_business_and_nothing_overdue(folder, weekday):
    today = MONDAY.toordinal() + weekday
    (folder / "shop").mkdir()
    store = Store(folder / "shop")
    bring_up_to_date(store)
    with store.changing() as db:
        fill_with_example(db, "shop", today)
        books = books_of(db, today)
    assert max(fact.day for fact in books.facts if isinstance(fact, facts.OfOrder)) < today
    assert today - books.of_kind(facts.Order)[0].day >= 42
    due_on = [account.due_on for account in books.open_orders]
    assert min(due_on, default=today) >= today and (today in due_on or weekday == 6)  # none comes on a Sunday
    assert today <= min(each.due(today).day for each in books.open_invoices) <= today + 3


def test_it_opens_on_an_ordinary_morning(jobs_here, monkeypatch):
    monkeypatch.setattr(scheduler.Scheduler, "_for_later", lambda self, db: iter(self._asked))  # no weeks ahead
    with serving("shop", MONDAY + datetime.timedelta(3), "shop") as client:
        today = text_of(client.wait())
        assert "likely to run out" not in today and "Mark as sent" in today
        assert "1 delivery" in today and "invoice" in today and ".csv" not in today
        client.get("/record")
        client.wait()
        page = client.get("/record").text
        for path in ("/", "/record", "/files/1", "/deliveries", "/item?key=Milk", "/supplier?name=Dairy", "/history"):
            assert not re.search(r"[a-z]_[a-z]|\b(binds|gap|bound|sd)\b", text_of(client.get(path).text)), path

    weeks = pd.read_csv(WEEKS).query("date < '2026-12-17'").groupby("item")[["sold", "spoiled"]].sum()
    units = {row["Item"]: [number(row["Sold"]), number(row["Thrown away"])] for row in table_rows(page, "Proposed")}
    assert units == {item: row.tolist() for item, row in weeks.iterrows()}
    items = pd.read_csv("shop.csv").set_index("item")
    ordered, old, _ = table_rows(page, "Difference")
    assert number(ordered["Margin earned"]) == pytest.approx(weeks["sold"] @ (items["price"] - items["unit_cost"]))
    assert number(ordered["Discounts missed"]) > 0 and old["Rule"] == "Your own rule"
