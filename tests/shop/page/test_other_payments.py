"""Payments that repeat from and until a day, and the books' exported tables."""

import csv
import datetime
import io
import zipfile

import pytest
from web import MONDAY, serving, text_of

from termlot.data.calendar import date_of
from termlot.shop.books import facts
from termlot.shop.books.books import books_of
from termlot.shop.books.cells import ALSO
from termlot.shop.books.store import journal
from termlot.shop.books.store.database import Store
from termlot.shop.ordering.effects import Paying
from termlot.shop.page.work.scheduler import Scheduler

TODAY = MONDAY.toordinal()


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setattr(Scheduler, "_next_job", lambda *_: None)
    with serving("shop") as client:
        assert client.submit("/ahead", "Balance this morning", balance="100").status == 303
        yield client


def dues(folder):
    with Store(folder / "shop").reading() as db:
        payments = books_of(db, TODAY).other_payments
    days = [(day, fact.amount) for fact, schedule in payments for day in schedule.days(TODAY, TODAY + 200)]
    return [(f"{date_of(day):%m-%d}", amount) for day, amount in sorted(days)]


def add(client, **typed):
    usual = {"purpose": "Rent", "day": "2027-01-31", "every": "month", "amount": "20"}
    return client.submit("/ahead", "Add the payment", **usual | typed)


def change(client, folder, **typed):
    with Store(folder / "shop").reading() as db:
        last = books_of(db, TODAY).other_payments[-1].fact
    return client.submit("/ahead", f'name="change" value="{last.id}"', change=str(last.id), **typed)


def test_a_payment_ends_and_keeps_its_day_of_the_month(client, folder):
    assert add(client, until="2027-04-30").status == 303
    assert dues(folder) == [("01-31", 20), ("02-28", 20), ("03-31", 20), ("04-30", 20)]
    assert change(client, folder).status == 422  # it would change nothing
    assert change(client, folder, amount="21", day="2027-02-01").status == 303
    assert dues(folder) == [("01-31", 20), ("02-28", 21), ("03-31", 21), ("04-30", 21)]
    assert change(client, folder, until="2027-05-31").status == 303
    assert dues(folder)[2:] == [("03-31", 21), ("04-30", 21), ("05-31", 21)]


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ({"until": "2027-01-30"}, "before it is first due"),
        ({"until": "2027-03-01", "every": ""}, "Only a payment that repeats"),
        ({"day": "2026-10-01", "until": "2026-12-01"}, "never be due again"),
    ],
)
def test_an_end_without_effect_is_refused(client, folder, typed, fault):
    assert fault in text_of(add(client, **typed).text) and not dues(folder)


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "x\r=A1"])
def test_no_exported_name_can_become_a_formula(client, folder, name):
    cells = {"item": name, "description": name, "supplier": name, "unit_cost": "1", ALSO + name: name}
    line = facts.Line(name, name, name, name, 5, 1, 1.0, Paying("net 30", "", 0), TODAY + 1)
    own = [
        facts.Cells({name: cells}, day=TODAY),
        facts.Count({name: [(3, None)]}, day=TODAY),
        facts.Order("N1", name, name, [line], day=TODAY, order=1),
        facts.Event(TODAY, name, name, day=TODAY),
        facts.OtherPayment(5, "", name, day=TODAY),
    ]
    with Store(folder / "shop").changing() as db:
        journal.record(db, TODAY, "Set up", own)
    backup = zipfile.ZipFile(io.BytesIO(client.get("/backup.zip").content))
    tables = [backup.read(each).decode("utf-8-sig") for each in backup.namelist() if each.endswith(".csv")]
    texts = [cell for table in tables for row in csv.reader(io.StringIO(table, newline="")) for cell in row]
    assert sum(name in text for text in texts) > 10
    assert not [text for text in texts if text.lstrip().startswith(tuple("=+-@"))]
    book = zipfile.ZipFile(io.BytesIO(client.get("/orders/1/order.xlsx").content))
    assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_no_label_of_a_table_runs_into_the_next_on_a_phone(client, page):
    assert add(client, day="2027-01-04").status == 303
    client.clock.date += datetime.timedelta(1)
    page.set_viewport_size({"width": 320, "height": 600})
    page.goto(client.address + "ahead")
    spare = """cells => cells.map(cell => cell.offsetHeight - parseFloat(getComputedStyle(cell, "::before").height))"""
    assert min(page.locator("td[data-label]").evaluate_all(spare)) >= 0
    assert page.locator("td[data-label='− Other payments']").is_visible()


def test_a_dash_for_no_cents_makes_no_income(client, folder):
    assert add(client, amount="1.200,-", day="04.02.2027", until="2027-02-28").status == 303
    assert dues(folder) == [("02-04", 1200)]
