"""What a shop has stored still works: version 1 of the kept plan and of the store, and version 2 of the settings.

`stored/shop-1/plan.json` is, byte for byte, what 5bf2f48 writes for that shop. `stored/app-1` is an earlier store.
`5bf2f48/termlot.sqlite` has a row in every table, and every kind of result.
`stored/app-2` is of version 2: 27 mornings in a browser, with figures from a tally that was kept apart from the page.
"""

import datetime
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import stored_page
from released import RELEASES, assert_same, assert_same_plan, with_basis_of_reasons
from web import number, serving, table_rows

from termlot.files.settings import Settings
from termlot.files.tables.items import read_catalogue
from termlot.shop.page.work.scheduler import Scheduler
from termlot.shop.saved_plan.entries import cells_planned_from

pytestmark = pytest.mark.usefixtures("plans_once")
STORED = RELEASES / "stored" / "shop-1"
RELEASE = RELEASES / "5bf2f48"


def test_the_stored_plan_and_settings_give_a_morning(cli):
    shutil.copytree(STORED, "shop")
    run = cli("order", "--settings", "shop/shop.toml", "--date", "2026-11-30")
    lines = run.table().set_index("item")
    assert run.code == 0 and "kept plan" not in run.err
    assert_same(*map(with_basis_of_reasons, (pd.read_csv(RELEASE / "shop-1-order.csv"), run.table())))
    assert lines.loc["Tea", "order_now"] == 190 and lines.loc["Milk", "on_order"] == 24
    dates = lines.loc["Milk", ["delivery_date", "pay_date", "next_order_date"]]
    assert dates.tolist() == ["2026-12-01", "2026-12-11", "2026-12-03"]
    assert lines.loc["Salt", "next_order_date"] == "2027-01-30"
    page = next(Path("shop/orders").glob("*Dairy.html")).read_text("utf-8")
    assert all(words in page for words in ("Corner Shop", "1 Market Street", "EUR"))
    assert Path("shop/plan.json").read_bytes() == (STORED / "plan.json").read_bytes()


def test_the_stored_plan_can_be_reviewed(cli):
    shutil.copytree(STORED, "shop")
    assert cli("plan", "--settings", "shop/shop.toml", "--plan", "shop/plan.json", "--save-plan", "new.json").code == 0
    assert_same_plan(STORED / "plan.json", Path("new.json"))


def batches(path):
    return pd.read_csv(path).fillna("").groupby(["item", "expires_on"])["quantity"].sum().to_dict()


def copy_store(source):
    Path("shop").mkdir()
    shutil.copy(source / "termlot.sqlite", "shop")


@pytest.mark.parametrize(
    ("store", "tables", "date"),
    [(RELEASES / "stored" / "app-1", ".", "2027-01-08"), (RELEASE, "export", "2027-01-07")],
    ids=["app-1", "5bf2f48"],
)
def test_a_store_of_version_1_opens_whole(cli, store, tables, date):
    copy_store(store)
    assert cli("app", "shop", "--export", "export", "--date", date).code == 0
    expected = list((store / tables).glob("*.csv"))
    assert len(expected) >= 9
    for table in expected:
        if table.name == "stock.csv":  # batches with the same last day are one now
            assert batches(Path("export") / table.name) == batches(table)
        elif table.name == "payments.csv":  # it says now which are suppliers' invoices
            assert pd.read_csv(Path("export") / table.name).drop(columns="kind").equals(pd.read_csv(table))
        elif table.name not in ("items.csv", "changes.csv"):
            assert (Path("export") / table.name).read_text("utf-8") == table.read_text("utf-8"), table.name
    # The items are the shop's own now, with the changes in them. They must be planned from the same values.
    answers = {"columns": {"unit_cost": "Cost"}, "defaults": {"holding_rate": "15%", "cost_of_money": "9%"}}
    then = read_catalogue(
        store / tables / "items.csv", Settings(changes=store / tables / "changes.csv", **answers), False
    )
    now = read_catalogue("export/items.csv", Settings(), False)
    assert cells_planned_from(now) == cells_planned_from(then) and now.names.tolist() == then.names.tolist()
    assert cli("order", "--settings=export/shop.toml", "--date", date).code == 0


def test_a_store_of_version_2_has_its_stock_debts_and_balance(monkeypatch):
    def latest(path, header):
        return number(table_rows(client.get(path).text, header)[0][header])

    monkeypatch.setattr(Scheduler, "_next_job", lambda *_: None)
    copy_store(RELEASES / "stored" / "app-2")
    with serving("shop", datetime.date(2027, 3, 27)) as client:
        stock = {"Milk+1L": 105, "Yoghurt": 93, "Cream": 15, "Lettuce": 20, "Strawberries": 6, "Pasta+500g": 248}
        assert {key: latest(f"/history?key={key}", "= Closing") for key in stock} == stock
        owed = {"Hill+Dairy": 429.64, "Green+Farm": 112.8, "Metro+Wholesale": 0}
        assert {name: latest(f"/statement?name={name}", "Owed after it") for name in owed} == owed
        assert client.forms("/ahead", "Balance this morning")[0][1]["balance"] == "2254.98"


def test_the_page_shows_the_stored_results_and_goes_on_from_them(jobs_here):
    copy_store(RELEASE)
    with serving("shop", stored_page.DATE) as client:
        client.wait()
        assert json.loads(client.get("/status").text)["finished"] == 0, "a stored result had to be made again"
        shown = stored_page.screens(client)
        files = {"/ahead/chart.svg": b"<svg", "/item/chart.svg?key=Milk": b"<svg", "/static/app.js": b"document"}
        files |= {"/orders/2/order.xlsx": b"xl/workbook.xml", "/backup.zip": b"backup.sqlite"}
        assert [path for path, part in files.items() if part not in client.get(path).content] == []
        shown |= stored_page.after_sending_the_draft(client)
    for screen, then in json.loads((RELEASE / "screens.json").read_bytes()).items():
        lost = set(then.split()) - set(shown[screen].split())  # a screen may gain figures, and move them
        assert not lost, (screen, then, shown[screen])
