"""A store that 5bf2f48 wrote over nine mornings (`stored_weeks.py`) becomes facts, and a kill loses nothing of it."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from released import RELEASES
from stored_weeks import LAST_DATE
from web import number, serving, table_rows

from termlot.shop.books.migration import bring_up_to_date
from termlot.shop.books.store.database import Store
from termlot.shop.page.work.scheduler import Scheduler

THEN = RELEASES / "5bf2f48" / "weeks"


def copied(folder):
    Path(folder).mkdir()
    return shutil.copy(THEN / "termlot.sqlite", folder)


def dump(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        return [line for line in db.iterdump() if "'identity'" not in line]


def figures(export):
    def table(name):
        return pd.read_csv(export / f"{name}.csv").drop(columns="kind", errors="ignore").astype(object).fillna("")

    invoices = table("invoices")
    return {
        "stock": table("stock").groupby(["item", "expires_on"])["quantity"].sum().to_dict(),
        "debts": invoices[invoices["paid"] == ""].to_numpy().tolist(),
        "paid": invoices[["number", "paid", "paid_on"]].to_numpy().tolist(),
        "cash": tomllib.loads((export / "shop.toml").read_text("utf-8"))["cash"],
    } | {name: table(name).to_numpy().tolist() for name in ("orders", "open-orders", "payments", "sales-1")}


def test_it_opens_with_the_same_stock_orders_and_debts_after_a_backup(cli):
    copied("shop")
    assert cli("app", "shop", "--export", "export", "--date", LAST_DATE).code == 0
    assert figures(Path("export")) == figures(THEN)
    assert dump("shop/backups/version-1.sqlite") == dump(copied("untouched"))


def test_the_page_goes_on_from_it_under_the_old_numbers(monkeypatch):
    monkeypatch.setattr(Scheduler, "_next_job", lambda *_: None)
    with contextlib.closing(sqlite3.connect(copied("shop"))) as db:
        unpaid = db.execute("SELECT min(id) FROM invoices WHERE paid IS NULL").fetchone()[0]
    with serving("shop", LAST_DATE) as client:
        assert [client.get(f"/orders/{order}").status for order in (1, 2, 3, 4)] == [200, 404, 200, 200]
        assert client.post(f"/invoices/{unpaid}", {"amount": "109.84"}).status == 303
        assert client.submit("/orders/4?tick=off", "came-", do="receive").status == 303
        assert [number(row["= To pay"]) for row in table_rows(client.get("/deliveries").text, "= To pay")] == [
            121.6,
            62.8,
        ]
        assert number(table_rows(client.get("/history?key=Oats").text, "= Closing")[0]["= Closing"]) == 51


KILLER = """
import itertools, os, pathlib, shutil, signal, sqlite3, sys
from termlot.shop.books.migration import bring_up_to_date
from termlot.shop.books.store.database import Store

def migrate(folder, fatal_statement):
    statements = itertools.count()
    def connect(*arguments, usual=sqlite3.connect, **options):
        db = usual(*arguments, **options)
        db.execute("PRAGMA cache_size = 1")  # so that the file itself is half changed
        db.set_trace_callback(lambda _: next(statements) == fatal_statement and os.kill(os.getpid(), signal.SIGKILL))
        return db
    sqlite3.connect = connect
    bring_up_to_date(Store(folder))

for fatal_statement in itertools.count(2, 23):
    folder = pathlib.Path(f"killed at {fatal_statement:04}")
    folder.mkdir()
    shutil.copy(sys.argv[1], folder)
    if not os.fork():
        migrate(folder, fatal_statement)
        os._exit(0)
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks, to be killed many times")
def test_a_kill_at_any_point_of_the_migration_loses_nothing():

    before = dump(copied("untouched"))
    subprocess.run([sys.executable, "-c", KILLER, THEN / "termlot.sqlite"], check=True)
    *killed, finished = sorted(Path().glob("killed at *"))
    assert len(killed) > 5 and any((folder / "termlot.sqlite-journal").exists() for folder in killed)
    for folder in killed:
        store = Store(folder)
        store.check()
        assert dump(store.path) == before
        bring_up_to_date(store)
        assert dump(store.path) == dump(finished / "termlot.sqlite")
