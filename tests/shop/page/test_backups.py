"""Restoring a backup, refusing a store that is not whole, and the one question to a shop of version 1."""

import contextlib
import datetime
import os
import shutil
import sqlite3
from pathlib import Path

import pytest
import web
from released import RELEASES
from web import MONDAY, serving

from termlot.shop.books.books import Books
from termlot.shop.books.store.backups import back_up_daily
from termlot.shop.books.store.database import Store
from termlot.shop.page.work.scheduler import Scheduler

OLD_STORE = RELEASES / "5bf2f48" / "termlot.sqlite"
TUESDAY = MONDAY + datetime.timedelta(1)


@pytest.fixture(autouse=True)
def no_jobs(monkeypatch):
    monkeypatch.setattr(Scheduler, "_next_job", lambda *_: None)


def books(folder="shop"):
    with Store(Path(folder)).reading() as db:
        return Books(db, MONDAY.toordinal() + 9)


def old_shop(folder="shop"):
    Path(folder).mkdir()
    return Path(shutil.copy(OLD_STORE, folder))


def name_it(client, name):
    assert client.submit("/files", "Delivery address", buyer=name).status == 303
    client.wait()


@pytest.mark.parametrize("kind", ["zip", "version 1"])
def test_the_first_screen_restores_a_dropped_backup(kind):
    old_shop("first")
    with serving("first", TUESDAY) as client:
        content = client.get("/backup.zip").content if kind == "zip" else OLD_STORE.read_bytes()
    with serving("shop", TUESDAY) as client:
        refused = client.drop("backup", content[:-100])
        assert refused.status == 422 and "is damaged" in refused.text and not books().facts
        answer = client.drop("backup", content)
        assert "The backup is restored" in client.get(answer.headers["location"]).text
        assert "Milk" in client.get("/history?key=Milk").text
    assert books().facts == books("first").facts


def test_the_first_screen_restores_a_daily_backup_in_place_of_a_lost_store():
    with serving("shop") as client:
        name_it(client, "Corner shop")
    Path("shop/termlot.sqlite").unlink()
    with serving("shop", TUESDAY) as client:
        assert "The backup of Mon 4 Jan" in client.get("/").text
        assert client.submit("/", "Restore it", name="2027-01-04.sqlite").status == 303
        assert "Corner shop" in client.get("/files").text


def test_a_week_of_daily_copies_is_kept():
    with serving("shop") as client:
        name_it(client, "Corner shop")
    for day in range(1, 9):
        back_up_daily(Store(Path("shop")), MONDAY.toordinal() + day)
    assert sorted(os.listdir("shop/backups")) == [f"2027-01-{day:02}.sqlite" for day in range(6, 13)]


def test_a_shop_in_use_is_asked_first_and_kept():
    with serving("shop") as client:
        name_it(client, "Corner shop")
        where = client.drop("old.sqlite", OLD_STORE.read_bytes()).headers["location"]
        asked = client.submit(where, "Restore it", name=where.partition("=")[2])
        assert "takes the place of this shop" in asked.text and not books().items.rows
        assert client.confirm(asked).status == 303 and books().items.rows
        (kept,) = Path("shop/backups").glob("before-restoring-*")
        assert client.confirm(client.submit("/backups", "Restore it", name=kept.name)).status == 303
        assert "Corner shop" in client.get("/files").text and not books().items.rows
        assert client.submit("/backups", "Restore it", name="no such.sqlite").status == 404


@pytest.mark.parametrize("length", [0, -100, -4096])
@pytest.mark.parametrize("option", ["--no-browser", "--export=out"])
def test_a_store_that_is_empty_or_cut_short_is_refused_untouched(cli, length, option):
    path = old_shop()
    path.write_bytes(content := path.read_bytes()[:length])
    ran = cli("app", "shop", option, "--port=0")
    assert ran.code == 2 and "left as it is" in ran.err and "first screen" in ran.err
    assert path.read_bytes() == content and os.listdir("shop") == [path.name]


@pytest.mark.parametrize(
    ("typed", "charge", "own_time"),
    [({"do": "none"}, "0", "15"), ({"do": "all"}, "15", None), ({"billed-0": "4"}, "4", "11")],
)
def test_an_old_charge_is_asked_about_once(typed, charge, own_time):
    with contextlib.closing(sqlite3.connect(old_shop())) as db, db:
        db.execute("REPLACE INTO changes VALUES ('Dairy', '', 'delivery_cost', '15')")
    with serving("shop", MONDAY + datetime.timedelta(3)) as client:
        assert 'href="/charges"' in client.get("/").text
        assert client.submit("/charges", "It bills", **typed).status == 303
        assert 'href="/charges"' not in client.get("/").text
    cells = books().items.suppliers["Dairy"]
    assert (cells["delivery_cost"], cells.get("delivery_handling_cost")) == (charge, own_time)


def test_a_charge_from_the_export_is_not_asked_about():
    old_shop()
    with serving("shop", MONDAY + datetime.timedelta(3)) as client:
        assert 'href="/charges"' not in client.get("/").text and "Dairy" in web.text_of(client.get("/").text)
