"""The commands, their exit codes, and the files that they write."""

import csv
import ctypes
import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import termlot
from termlot.solver import bundled_ipopt

PROMISED = """item status message order_quantity cycle_days stock_days pay_day discount case selling_price
customer_credit_days reorder_point peak_stock order_value spoiled_share fill_rate annual_cost annual_profit
cost_ordering cost_holding cost_spoilage cost_backorders cost_lost_sales cost_interest_charged cost_interest_earned
cost_discount terms"""
NAMES = ["=1+1", "@SUM(A1)", "[bold]x[/bold]", "a\x1b[31mb", "<r>&</r>", "$x^$", "007", "Crème"]


def write_items(names, demand=1300):
    with open("in.csv", "w", newline="", encoding="utf-8") as file:
        rows = [[name, demand, 0.75, 8, 0.225, name] for name in names]
        csv.writer(file).writerows([["item", "demand", "unit_cost", "order_cost", "holding_cost", "=note"], *rows])


def test_a_pipe_gets_csv_at_full_precision(cli):
    run, table = cli("plan", "grocer.csv"), termlot.plan("grocer.csv").table
    rows = list(csv.DictReader(run.out.splitlines()))
    assert run.code == 0
    assert list(rows[0]) == [*PROMISED.split(), "current_annual_cost", "annual_saving", "supplier", "storage"]
    assert [float(row["annual_cost"]) for row in rows] == table["annual_cost"].tolist()
    assert table["case"].nunique() >= 6


def test_a_terminal_gets_a_buyers_table(cli):
    out = cli("plan", "grocer.csv", terminal=True).out
    coffee = termlot.plan("grocer.csv").table.set_index("item").loc["Coffee"]
    line = next(line for line in out.splitlines() if line.startswith("Coffee"))
    assert all(part in line for part in (f"{coffee.order_quantity:.1f}", "day 10, 3% off", f"{coffee.annual_cost:.2f}"))


def test_columns_and_settings(cli):
    Path("in.csv").write_text("Thing,Yearly,unit_cost\nbolt,1300,0.75\n")
    refused = cli("plan", "in.csv", "-o", "out.csv")
    assert refused.code == 2 and "--set order_cost=" in refused.err and not Path("out.csv").exists()
    options = [
        "--column",
        "demand=Yearly",
        "--column",
        "item=Thing",
        "--set",
        "order_cost=8",
        "--set",
        "holding_rate=30%",
    ]
    run = cli("plan", "in.csv", *options)
    assert run.table()["order_quantity"][0] == approx(304.04678) and "'Yearly' as demand" in run.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("plan missing.csv", "cannot be opened"),
        ("plan grocer.csv --set terms", "NAME=VALUE"),
        ("plan grocer.csv --set holding_rat=1%", "did you mean 'holding_rate'"),
        ("plan grocer.csv --set interest_charged=12", "1200 %"),
        ("plan grocer.csv --budget lots", "'lots' is not a number"),
        ("plan grocer.csv --workers 0", "at least 1"),
        ("plan grocer.csv -o plan.doc", "must end in"),
        ("plan grocer.csv -o ./grocer.csv", "never overwritten"),
        ("plan grocer.csv --limits limits.csv -o limits.csv", "never overwritten"),
        ("plan missing.csv -o no/folder.csv", "cannot write"),
        ("explain grocer.csv --item Cofee", "did you mean 'Coffee'"),
        ("explain grocer.csv", "say which item"),
        ("example nothing", "no example"),
        ("reproduce --rows grocer.csv", "need the model"),
        ("plan", "Missing argument"),
    ],
)
def test_a_call_that_cannot_be_used(cli, arguments, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    run = cli(*arguments.split())
    assert (run.code, run.out) == (2, "") and cause in run.err and "Traceback" not in run.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_debug_shows_the_traceback(cli):
    assert "Traceback" in cli("plan", "missing.csv", "--debug").err


def test_a_missing_solver_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    monkeypatch.setattr(bundled_ipopt, "library", lambda: ctypes.CDLL("no such library"))
    run = cli("plan", "grocer.csv")
    assert run.code == 2 and "pip install cyipopt" in run.err


def test_some_rows_without_a_plan(cli):
    with open("pricing.csv", "a") as file:
        file.write("Broken,lots\n")
    run = cli("plan", "pricing.csv", "--budget", 3000, "-o", "plan.json", "-o", "plan.xlsx")
    assert (run.code, run.out) == (1, "") and "shared among the other 4" in run.err and "'lots'" in run.err
    plan = json.loads(Path("plan.json").read_text())
    assert [row["status"] for row in plan["items"]] == [*["optimal"] * 4, "invalid"]
    assert plan["items"][-1]["order_quantity"] is None and plan["gap"] < 1e-4
    assert plan["total_cost"] == approx(sum(row["annual_cost"] for row in plan["items"][:4]))
    assert plan["limits"][0]["used"] == approx(3000) and plan["limits"][0]["shadow_price"] > 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["plan", "cases", "limits", "problems"]
    assert book["plan"].freeze_panes == "B2" and book["plan"]["D2"].number_format == "#,##0.00"
    assert book["plan"]["D2"].value == approx(plan["items"][0]["order_quantity"], rel=1e-14)
    assert [cell.value for cell in book["problems"][2]][:3] == [6, "Broken", "invalid"]


@pytest.mark.parametrize("command", ["plan", "compare"])
@pytest.mark.parametrize("terminal", [False, True])
def test_no_row_with_a_plan(cli, command, terminal):
    write_items(["a"], demand="lots")
    assert "invalid" in cli(command, "in.csv", terminal=terminal).out
    assert cli(command, "in.csv", "-o", "p.html", "-o", "p.xlsx", "-o", "p.json").code == 1


def test_users_text_stays_text(cli):
    write_items(NAMES)
    out = cli("plan", "in.csv", "-o", "p.xlsx", "-o", "p.csv", "-o", "p.json").out
    sheet = openpyxl.load_workbook("p.xlsx")["plan"]
    assert out == "" and not any(cell.data_type == "f" for row in sheet.iter_rows() for cell in row)
    assert [cell.value.replace("_x001B_", "\x1b") for cell in sheet["A"][1:]] == NAMES
    table = pd.read_csv("p.csv", dtype=str)
    assert table["item"].tolist() == table["'=note"].tolist() == ["'=1+1", "'@SUM(A1)", *NAMES[2:]]
    assert [row["item"] for row in json.loads(Path("p.json").read_text("utf-8"))["items"]] == NAMES
    screen = cli("plan", "in.csv", terminal=True).out
    assert "[bold]x[/bold]" in screen and "\x1b[31m" not in screen
    assert cli("explain", "in.csv", "--item", "$x^$", "-o", "chart.png").code == 0


def test_a_table_longer_than_a_sheet_goes_on_in_the_next(cli, monkeypatch):
    monkeypatch.setattr("termlot.files.reports.formats.workbook.SHEET_ROWS", 5)
    write_items(NAMES)
    cli("plan", "in.csv", "-o", "p.xlsx")
    assert [len(pd.read_excel("p.xlsx", sheet)) for sheet in ("plan", "plan 2")] == [5, 3]


def test_a_failed_write_leaves_everything_as_it_was(cli, monkeypatch):
    def full_disk(parts, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("termlot.files.reports.files.save_json", full_disk)
    Path("old.json").write_text("old")
    before = set(os.listdir())
    run = cli("plan", "pricing.csv", "-o", "new.csv", "-o", "old.json")
    assert run.code == 2 and "cannot write old.json: No space" in run.err
    assert set(os.listdir()) == before and Path("old.json").read_text() == "old"


def test_examples(cli):
    listed = [line.split()[0] for line in cli("example").out.split("\n\n")[0].splitlines()]
    bundled = {path.stem: path.read_bytes() for path in Path().iterdir()}
    for path in Path().iterdir():
        path.unlink()
    assert set(listed) == {*bundled, "template"}
    assert all(cli("example", name).code == 0 for name in listed * 2)
    assert all(Path(f"{name}.csv").read_bytes() == content for name, content in bundled.items())
    Path("grocer.csv").write_text("my own work")
    assert cli("example", "grocer").code == 2 and Path("grocer.csv").read_text() == "my own work"
    assert cli("plan", "template.xlsx").table()["status"].tolist() == ["optimal"]
    guide = pd.read_excel("template.xlsx", "columns")
    assert guide["Column"].tolist() == list(termlot.Item.__dataclass_fields__) and guide["Meaning"].notna().all()


def test_a_long_run_shows_a_bar_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr("termlot.interface.cli.output._QUIET_SECONDS", -1)
    assert "Planning" not in cli("plan", "pricing.csv").err
    monkeypatch.setattr("conftest.Stream.terminal", True)
    assert "Planning" in cli("plan", "pricing.csv").err


def process(*arguments, **options):
    command = [sys.executable, "-X", "importtime", "-m", "termlot", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True, **options)


def test_help_and_a_plain_plan_stay_light():
    for arguments in (["--help"], ["--version"]):
        assert not any(name in process(*arguments).stderr for name in ("pandas", "pyomo", "matplotlib"))
    assert process("--version").stdout == f"termlot {termlot.__version__}\n"
    write_items(["Crème 牛乳"])
    Path("ipopt.opt").write_text("max_iter 0\nprint_level 5\noutput_file leak.txt\n")
    run = process("plan", "in.csv", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "matplotlib" not in run.stderr and not Path("leak.txt").exists()
    (row,) = csv.DictReader(run.stdout.splitlines())
    assert (row["item"], float(row["order_quantity"])) == ("Crème 牛乳", approx(304.04678))
