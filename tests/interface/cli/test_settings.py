"""The first ten minutes: questions, the command to paste, and answers that are kept. Stored files still open."""

import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import termlot

STORED = Path(__file__).parents[2] / "releases" / "stored"
BARE = "SKU,Moved,Unit Price,Paid,Supplier ID,Max\nCheddar,90,3,2,17,5\n"


def test_a_terminal_is_asked(cli, monkeypatch):
    monkeypatch.setattr("termlot.interface.cli.asking.can_ask", lambda path: True)
    Path("in.csv").write_text(BARE)
    answers = b"Mved\nmoved\nsoon\n90 days\nPaid\n-3\n40\n0.2\n20\n"
    run = cli("plan", "in.csv", "--save-settings", "shop.toml", stdin=answers)
    assert run.table()["order_quantity"][0] == approx((2 * 40 * 365 / 0.4) ** 0.5) and "delivery charge" in run.err
    assert cli("plan", "in.csv", "--settings", "shop.toml").out == run.out
    stopped = cli("plan", "in.csv", "--save-settings", "new.toml", stdin=b"\n")
    assert stopped.code == 2 and not Path("new.toml").exists()


def test_a_pipe_gets_one_command_to_complete(cli):
    run = cli("plan", "export.csv", "-o", "my plan.csv")
    command = run.err.splitlines()[-1].replace("AMOUNT", "40").replace("PERCENT", "20")
    assert run.code == 2 and cli(*shlex.split(command)[1:]).code == 0 and Path("my plan.csv").exists()
    Path("in.csv").write_text(BARE)
    assert "Unit Price" not in cli("plan", "in.csv").err.splitlines()[-1]


def test_version_1_opens_and_the_command_line_wins(cli):
    Path("in.csv").write_text(BARE)
    options = ["--settings", STORED / "settings-1.toml", "--column", "unit_cost=Paid"]
    row = cli("plan", "in.csv", *options, "--set", "order_cost=10", "--save-settings", "again.toml").table().iloc[0]
    assert row["cost_ordering"] == approx(10 * 365 / row["cycle_days"]) and row["terms"] == "net 45"
    assert row["spoiled_share"] > 0 and row["reorder_point"] == approx(3, rel=0.1)
    assert termlot.plan("in.csv", settings="again.toml").table["annual_cost"][0] == approx(row["annual_cost"])


def test_paths_move_with_the_settings():
    Path("shop").mkdir()
    shutil.copy(STORED / "decay.csv", "shop")
    defaults = {"lead_time_days": 1.5, "volume": "2"}
    first = termlot.plan("fresh.csv", decay="shop/decay.csv", defaults=defaults, save_settings="shop/a.toml")
    Path("shop").rename("moved")
    assert termlot.plan("fresh.csv", settings="moved/a.toml").table.equals(first.table)
    assert (first.table["order_quantity"] < termlot.plan("fresh.csv").table["order_quantity"]).all()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("version = 3", "upgrade termlot"),
        ("[set]\norder_cost = 4", "version = 1"),
        ("version = 1\nsupliers = 'a'", "did you mean 'suppliers'"),
        ("version = 1\n[set]\nordercosts = 4", "did you mean 'order_cost'"),
        ("version = 1\n[set]\norder_cost = true", "text in quotes"),
        ("version = 1\n[set]\nholding_rate = 20%", "not a TOML file"),
    ],
)
def test_faulty_settings_are_refused_and_not_overwritten(cli, content, cause):
    Path("a.toml").write_text(content)
    for flag in ("--settings", "--save-settings"):
        run = cli("plan", "grocer.csv", flag, "a.toml")
        assert run.code == 2 and cause in run.err and Path("a.toml").read_text() == content


def test_templates(cli):
    assert termlot.plan(STORED / "template.xlsx").table["order_quantity"][0] == approx(684.16098)
    cli("example", "template")
    columns = list(pd.read_excel("template.xlsx").columns)
    assert len(columns) == 10 and {"supplier", "description", "cost_of_money"} < set(columns)


def test_changes_replace_cells(cli):
    Path("changes.csv").write_text("item,column,value\nCoffee,order cost,900\nCoffee,terms,net 60\nNope,price,1\n")
    changed = cli("plan", "grocer.csv", "--changes", "changes.csv")
    items = pd.read_csv("grocer.csv")
    items.loc[items["item"] == "Coffee", ["order_cost", "terms"]] = 900, "net 60"
    assert changed.table()["annual_cost"].tolist() == pytest.approx(termlot.plan(items).table["annual_cost"].tolist())
    assert "Nope" in changed.err
    Path("changes.csv").write_text("item,column,value\nCoffee,order_cost,much\n")
    assert "row 2, order_cost: 'much'" in cli("plan", "grocer.csv", "--changes", "changes.csv").err
