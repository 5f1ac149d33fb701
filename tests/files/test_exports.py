"""Files in the shapes of real exports: each is read for what it means, or refused with the cause."""

import datetime
import io
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from pytest import approx
from test_reading import read, warnings_of, workbook

import termlot
from termlot import InputError

EXPORTS = Path(__file__).parent / "exports"
COSTS = {"order_cost": 40, "holding_rate": "20%"}
SET = ["--set", "order_cost=40", "--set", "holding_rate=20%"]
HEAD = "SKU,Annual demand,Unit cost"
OPTIONS = {
    "last-30-days.csv": ["--column", "demand=Units sold (last 30 days)"],
    "last-12-months.csv": ["--column", "demand=Sales last 12 months"],
    "hours.csv": ["--column", "shelf_life_days=Shelf life (hours)"],
    "per-100.csv": ["--column", "unit_cost=Cost per 100"],
    "supplier-id.csv": ["--suppliers", EXPORTS / "supplier-id-suppliers.csv"],
}
ORDERS = {
    "last-30-days.csv": 1208.3, "last-12-months.csv": 1208.3, "units-sold.csv": 1208.3, "hours.csv": 32.9,
    "per-100.csv": 447.2, "price-unit.csv": 447.2, "case-cost.csv": 1560, "money-minimum.csv": 750,
    "money-minimum-header.csv": 750, "money-usage.csv": 2190.9, "currency-codes.csv": 447.2, "supplier-moq.csv": 900,
    "moq-cases.csv": 600, "zero-is-unset.csv": 447.2, "no-sales.csv": [0, 447.2], "two-row-header.xlsx": 489.9,
    "period-in-format.xlsx": 489.9, "percent-spacer.xlsx": 447.2, "stray-cell.xlsx": 447.2,
}  # fmt: skip
CELLS = {
    "discount-columns.csv": ("terms", "2/10 net 30"), "blank-key.csv": ("item", "Rye"),
    "supplier-id.csv": ("terms", "net 45"), "month-terms.csv": ("terms", "net 45"),
    "e-invoice-terms.csv": ("terms", "2/14 net 30"), "one-interest-rate.csv": ("pay_day", 60),
}  # fmt: skip
MESSAGES = {
    "two-currencies.csv": (0, "¥"), "dated-lines.csv": (2, "dated lines"), "codes-like-months.csv": (2, "Menge"),
    "cut-short.csv": (0, "row 3"), "uncalculated.xlsx": (1, "never calculated"),
}  # fmt: skip


@pytest.mark.parametrize("name", sorted({path.name for path in EXPORTS.iterdir()} - {"supplier-id-suppliers.csv"}))
def test_every_export(cli, name):
    run = cli("plan", EXPORTS / name, *SET, *OPTIONS.get(name, []))
    if name in MESSAGES:
        assert run.code == MESSAGES[name][0] and MESSAGES[name][1] in run.err
    elif name in CELLS:
        assert run.code == 0 and run.table()[CELLS[name][0]][0] == CELLS[name][1]
    else:
        assert run.code == 0 and run.table()["order_quantity"].to_numpy() == approx(ORDERS[name], abs=0.05)


def value(name, header, cell, more="", **options):
    """One cell as it is planned with. `more` is another column, as header:cell."""
    row = {"SKU": "A", "demand": 1000, "unit_cost": 2, header: cell, **dict([more.split(":")] if more else [])}
    if name in ("demand", "unit_cost") and header != name:
        del row[name]
    items = read(pd.DataFrame([row]).to_csv(index=False), defaults=COSTS, **options)
    if items.faults:
        raise InputError(items.complaint(0))
    return items.number(name)[0]


@pytest.mark.parametrize(
    ("name", "header", "cell", "more", "expected"),
    [
        ("demand", "Qty sold last 90 days", 90, "", 365),
        ("demand", "Usage (13 weeks)", 91, "", 365),
        ("demand", "6-month demand", 50, "", 100),
        ("demand", "units_sold_28d", 28, "", 365),
        ("demand", "UnitsSoldLast7Days", 7, "", 365),
        ("demand", "Units sold L12M", 9, "", 9),
        ("demand", "Demand, last three months", 25, "", 100),
        ("demand", "Avg daily units sold (last 30 days)", 2, "", 730),
        ("demand", "Demand Q1 2026", 25, "", 100),
        ("demand", "Demand 2025", 25, "", 25),
        ("demand", "Demand per fortnight", 14, "", 365),
        ("demand", "Monatsverbrauch", 10, "", 120),
        ("demand", "Weekly demand (dozens)", 7, "", 12 * 365),
        ("demand", "Annual demand (cases)", 10, "Case pack:6", 60),
        ("demand", "demand", "600 in 30 days", "", 7300),
        ("demand", "demand", "1.5k", "", 1500),
        ("demand", "Annual usage value (EUR)", 5000, "", 2500),
        ("unit_cost", "Cost per dozen", 24, "", 2),
        ("unit_cost", "Cost/1,000 pcs", 2000, "", 2),
        ("unit_cost", "Cost per case of 24", 48, "", 2),
        ("unit_cost", "Purchase price per carton", 20, "Pcs/carton:10", 2),
        ("unit_cost", "EK-Preis je 100 Stück", 200, "", 2),
        ("unit_cost", "Unit cost 2026 (excl. VAT)", 2, "", 2),
        ("unit_cost", "Unit cost (cents)", 200, "", 2),
        ("unit_cost", "unit_cost", "$200 per 100", "", 2),
        ("unit_cost", "unit_cost", "24.00/case", "Units per case:12", 2),
        ("unit_cost", "unit_cost", 200, "Price unit:C", 2),
        ("unit_cost", "unit_cost", 2, "Preiseinheit:0", 2),
        *(
            ("unit_cost", "unit_cost", cell, "", 2)
            for cell in ("SAR 2", "₦2", "Rp2", "RM 2.00", "2 Ft", "R 2", "2 лв.")
        ),
        ("shelf_life_days", "Shelf life (months)", 6, "", 182.5),
        ("shelf_life_days", "Shelf life", "36h", "", 1.5),
        ("shelf_life_days", "Shelf life", 9, "", 9),
        ("lead_time_days", "Lead time (working days)", 10, "", 14),
        ("lead_time_days", "Lead time", "2 weeks", "", 14),
        ("lead_time_days", "Lead time (weeks)", -1, "", 0),
        ("min_order", "Min. Qty", 50, "", 50),
        ("min_order", "Vendor minimum order", "5 boxes", "Pack:12", 60),
        ("min_order", "MOQ (pallets)", 2, "Units per pallet:480", 960),
        ("min_order_value", "Minimum order value", 500, "MOQ:10", 500),
        ("min_order_value", "MOQ (SAR)", 500, "", 500),
        ("min_order_value", "min_order", "500 CHF", "", 500),
        ("pack_size", "Carton qty", "12 pcs", "", 12),
        ("pack_size", "Pack size", "6 pack", "", 6),
        ("pack_size", "Order multiple (cases)", 5, "Units per case:12", 60),
        ("cost_of_money", "WACC %", 9, "", 0.09),
    ],
)
def test_units_are_read(name, header, cell, more, expected):
    assert value(name, header, cell, more) == approx(expected)
    if header != "min_order":
        assert value(name, header, cell, more, columns={name: header}) == approx(expected)


@pytest.mark.parametrize(
    ("name", "header", "cell", "cause"),
    [
        ("demand", "Units sold YTD", 5, "--unit demand="),
        ("demand", "Sales (season 2)", 5, "--unit demand="),
        ("demand", "Avg units sold, last 30 days", 5, "'average' is not understood"),
        ("demand", "Demand Jan-Jun", 5, "two periods"),
        ("demand", "Demand per working day", 5, "working days"),
        ("demand", "Annual sales ($)", 5, "is money"),
        ("demand", "Revenue last year", 5, "is money"),
        ("demand", "demand", "€5", "is money"),
        ("demand", "Annual demand (cases)", 5, "units in a case are not known"),
        ("unit_cost", "Cost per firkin", 5, "'firkin' is not understood"),
        ("unit_cost", "Cost per pallet", 5, "Units per pallet"),
        ("unit_cost", "Cost per month", 5, "a period"),
        ("shelf_life_days", "Shelf life (moons)", 5, "--unit shelf_life_days="),
        ("shelf_life_days", "shelf_life_days", "2-3 weeks", "is not a number"),
        ("shelf_life_days", "shelf_life_days", "1/2 day", "is not a number"),
        ("min_order", "MOQ (kg)", 5, "counted by the kg"),
        ("min_order", "min_order", "5 KGS", "counted by the kg"),
        ("max_order", "Max order ($)", 5, "is money"),
        ("price_breaks", "Breaks (cases)", "5:1", "does not fit"),
    ],
)
def test_what_is_not_understood_stops(name, header, cell, cause):
    with pytest.raises(InputError, match=cause):
        value(name, header, cell, columns={name: header})


@pytest.mark.parametrize("header", ["Par", "Par level", "PAR stock", "Current par level"])
def test_a_par_level_is_no_rate(header):
    assert value("current_order_up_to", header, 50, "demand_sd:30", columns={"current_order_up_to": header}) == 50


def test_the_user_says_what_a_header_means():
    with pytest.raises(InputError, match=r'--unit min_order=.*--ignore "MOQ \(skids\)"'):
        value("min_order", "MOQ (skids)", 2)
    assert value("min_order", "MOQ (skids)", 2, ignore=["MOQ (skids)"]) == 0
    assert value("min_order", "MOQ (skids)", 2, units={"min_order": "480 units"}) == 960
    assert value("demand", "Units sold YTD", 50, units={"demand": "per 6 months"}) == 100
    assert value("demand", "Monthly demand ($)", 50, units={"demand": "at cost"}) == 300
    assert value("min_order", "MOQ (t)", 2, units={"demand": "kg"}) == 2000
    for units, cause in [({"demand": "soon"}, "not understood"), ({"price": "per 100"}, "no single column")]:
        with pytest.raises(InputError, match=cause):
            value("demand", "demand", 5, units=units)


def test_advice_misleads_nobody():
    text = "SKU,Annual demand,List price,Sale price 2,On order,Min stock,Tier 1 qty,Discount %\nA,9,3,3,1,1,50,2"
    with pytest.raises(InputError) as refused:
        read(text, defaults=COSTS)
    assert "unit_cost=HEADER" in str(refused.value)
    told = warnings_of(read(text, defaults=COSTS | {"unit_cost": 2}))
    assert "'Tier 1 qty' looks like a rule" in told and "'Discount %' is not planned with" in told
    assert "unit_cost=" not in told and "On order" not in told and "Min stock" not in told


def test_a_price_unit_leaves_other_prices_in_doubt():
    text = f"{HEAD},Price unit,Selling price\nA,9,200,100,3\nB,9,2,1,3"
    assert list(read(text, defaults=COSTS).faults) == [0]
    assert not read(text, defaults=COSTS, units={"price": "each"}).faults


def test_currencies():
    Path("in.csv").write_text(f"{HEAD},Currency\nA,1000,$2,CAD\nB,1000,2,cad\nC,1000,2,EUR")
    assert "($, CAD, EUR)" in termlot.plan("in.csv", defaults=COSTS).warnings[0]
    for budget in (termlot.Budget(900), termlot.Budget("€900", column="Currency", value="CAD")):
        with pytest.raises(InputError, match="different currencies"):
            termlot.plan("in.csv", budget, defaults=COSTS)
    within = termlot.plan("in.csv", termlot.Budget(900, column="Currency", value="CAD"), defaults=COSTS)
    assert within.table["order_quantity"][:2].tolist() == approx([225, 225])


@pytest.mark.parametrize("kind", ["all_units", "incremental"])
@pytest.mark.parametrize("least", [700, 1000, 1030, 2500])
def test_a_least_value_against_every_whole_order(kind, least):
    item = {"demand": 1000, "unit_cost": 2, "order_cost": 40, "holding_cost": 2, "pack_size": 10}
    policy = termlot.solve(termlot.Item(**item, price_breaks="500:1.99", break_type=kind, min_order_value=least))
    orders = np.arange(10, 3000, 10)
    values = 2 * orders - 0.01 * (orders * (orders >= 500) if kind == "all_units" else (orders - 500).clip(0))
    costs = np.where(values >= least, 40_000 / orders + orders + 1000 * (values / orders - 2), np.inf)
    assert (policy.order_quantity, policy.annual_cost) == approx((orders[costs.argmin()], costs.min()))


def test_items_without_sales_or_cost(cli):
    Path("in.csv").write_text(f"{HEAD},volume\nA,0,,\nB,1000,2,1")
    for command in (
        ["plan", "--capacity", 100],
        ["compare"],
        ["explain", "--item", "A"],
        ["sweep", "--vary", "budget"],
    ):
        run = cli(command[0], "in.csv", *SET, *command[1:], "-o", "out.html")
        assert run.code == 0 and "without a plan" not in run.err
    assert "no sales" in cli("plan", "in.csv", *SET, terminal=True).out
    assert termlot.solve(termlot.Item(demand=0, unit_cost=2, **COSTS)).order_quantity == 0
    with pytest.raises(termlot.NoOptimumError, match="unit_cost is 0"):
        termlot.solve(termlot.Item(demand=9, unit_cost=0, **COSTS))


def test_an_empty_rate_that_decides_is_named():
    item = {"demand": 1e5, "unit_cost": 2, **COSTS, "terms": "0.5/10 net 60"}
    rows = [{"interest_charged": 0.12}, {"cost_of_money": 0.12}, {"interest_charged": 0.12, "terms": "3/10 net 30"}]
    table = termlot.plan([item | row for row in [*rows, {"cost_of_money": 0.12, "min_fill_rate": 0.9}]]).table
    assert table["pay_day"].tolist() == [10, 60, 10, 60] and table["message"][1:3].tolist() == ["", ""]
    assert "rests on interest_earned being empty" in table["message"][0]
    assert "min_fill_rate has no effect" in table["message"][3]


def test_terms_in_several_columns():
    rows = [",2,10,30", "Net 30,1.5,10,", ",,,45", "2/10,,,30", "3/10 net 30,2,10,30", ",2,10,"]
    text = f"{HEAD},Terms,Discount %,Discount days,Net days" + "".join(f"\nA,1,1,{row}" for row in rows)
    items = read(text, defaults=COSTS)
    assert list(map(str, items.values["terms"][:4])) == ["2/10 net 30", "1.5/10 net 30", "net 45", "2/10 net 30"]
    assert "contradicts" in items.complaint(4) and "no net days" in items.complaint(5)


def test_repeated_items_are_not_always_dated_lines():
    places = read(f"{HEAD},Last counted\nA,5,2,2026-01-04\nA,7,2,2026-02-01", defaults=COSTS)
    assert len(places) == 2 and not places.faults
    with pytest.raises(InputError, match="dated lines"):
        read("Item,Qty,When\n" + "".join(f"A,5,0{day}.03.2026\n" for day in range(1, 8)))


def test_suppliers_join_on_what_both_tables_have():
    suppliers = pd.DataFrame({"Vendor No": [7], "Name": ["Mill"], "MOQ (cases)": [5], "Net days": [45]})
    for header, cell in (("Supplier name", "mill"), ("Supplier ID", 7)):
        items = read(f"{HEAD},Case size,{header}\nA,1,1,12,{cell}", defaults=COSTS, suppliers=suppliers)
        assert (str(items.values["terms"][0]), items.values["min_order"][0]) == ("net 45", 60)


@pytest.mark.parametrize(
    "top",
    [",Monthly,\nSKU,Demand,Unit cost", "SKU,Demand,Unit cost\n,units/month,EUR", ",Monthly,Unit\nSKU,demand,cost"],
)
def test_headers_of_two_rows(top):
    items = read(f"Stock list\n{top}\nA,100,2", defaults=COSTS)
    assert (len(items), items.values["demand"][0], items.values["unit_cost"][0]) == (1, approx(1200), 2)


def test_a_period_in_the_title_is_pointed_out():
    assert "names a period" in warnings_of(read("Sales last 30 days\nSKU,Demand,Unit cost\nA,1,2", defaults=COSTS))


@pytest.mark.parametrize(
    ("place", "code", "expected"),
    [
        ("B2", '#,##0" / week"', (100 * 365 / 7, 2)),
        ("B2", '0.0,"k"', (100, 2)),
        ("B2", '0"k"', (1e5, 2)),
        ("B2", '[Red]0" pcs";-0', (100, 2)),
        ("C2", '_($* #,##0.00_);_($* (#,##0.00);_($* "-"??_);_(@_)', (100, 2)),
        ("C2", '#,##0.00\\ [$€-407]"/100"', (100, 0.02)),
    ],
)
def test_units_in_number_formats(place, code, expected):
    items = read(workbook([["SKU", "demand", "Unit cost"], ["A", 100, 2]], formats=[(place, code)]), defaults=COSTS)
    assert (items.values["demand"][0], items.values["unit_cost"][0]) == approx(expected)


def test_what_else_workbooks_hold():
    with xlsxwriter.Workbook("in.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["SKU", "Annual\r\ndemand", "Unit cost", "Shelf life (days)", "MOQ"])
        sheet.write(0, 16_000, "stray")
        for row in (1, 2):
            sheet.write_row(row, 0, [f"A\r{row}", 100, 2])
            sheet.write(row, 3, datetime.timedelta(hours=36), book.add_format({"num_format": "[h]:mm"}))
            sheet.write_formula(row, 4, f"={row - 1}", value=row - 1)
        sheet.set_row(2, options={"hidden": True})
    strict = io.BytesIO()
    with zipfile.ZipFile("in.xlsx") as usual, zipfile.ZipFile(strict, "w") as archive:
        for name in usual.namelist():
            usual_names = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
            part = re.sub(usual_names, rb"purl.oclc.org/ooxml/\1", usual.read(name))
            archive.writestr(name, part.replace(b"<workbook ", b'<workbook conformance="strict" '))
    for content in (Path("in.xlsx").read_bytes(), strict.getvalue()):
        items = read(content, defaults=COSTS)
        assert items.names.tolist() == ["A\r1", "A\r2"] and "1 row hidden" in warnings_of(items)
        assert items.values["shelf_life_days"].tolist() == [1.5, 1.5] and items.values["min_order"].tolist() == [0, 1]


def test_a_header_merged_down_and_across():
    book = openpyxl.Workbook()
    for row in (["SKU", "Per week", None, "Unit cost"], [None, "Returns", "Demand"], ["A", 1, 7, 2]):
        book.active.append(row)
    for span in ("A1:A2", "B1:C1", "D1:D2"):
        book.active.merge_cells(span)
    book.save("in.xlsx")
    assert read(Path("in.xlsx").read_bytes(), defaults=COSTS).values["demand"].tolist() == approx([365])


def test_data_frames():
    levels = pd.MultiIndex.from_tuples([("Monthly", "demand"), ("Buying", "unit cost"), ("terms", ""), ("ID", "bin")])
    frame = pd.DataFrame([[100, 2, np.int64(30), 17], [100, 2, pd.NA, None]], ["rye", "oats"], levels, dtype=object)
    table = termlot.plan(frame, defaults=COSTS).table
    assert table["item"].tolist() == ["rye", "oats"] and table["terms"].tolist() == ["net 30", "net 0"]
    assert table["order_quantity"].tolist() == approx([489.898] * 2) and table.iloc[:, -1].dtype == "Int64"
    assert termlot.Item(demand=1, unit_cost=1, **COSTS, terms=np.int64(30), max_order=pd.NA).max_order is None


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(("rows", "width"), [(5_200_000, 5), (205_000, 1000)])
def test_too_much_is_refused_under_a_memory_cap(rows, width):
    """Through a pipe, which cannot be measured before it is read."""
    import resource

    cap = lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))  # noqa: E731
    command = [sys.executable, "-m", "termlot", "plan", "-"]
    lines = ["sh", "-c", f"yes {'1,' * (width - 1)}1 | head -n {rows}"]
    with subprocess.Popen(lines, stdout=subprocess.PIPE) as source:
        run = subprocess.run(command, stdin=source.stdout, capture_output=True, text=True, preexec_fn=cap)
    assert run.returncode == 2 and "beyond the limit" in run.stderr


def test_an_endless_sweep_is_refused():
    for vary in ({"demand": range(1, 10**9)}, "demand=1:1e9:1", "budget=1:1e9:1"):
        with pytest.raises(InputError, match="100,000 values"):
            termlot.sweep("grocer.csv", vary, "Milk")


def test_the_screen_fits_and_describes(cli):
    pd.read_csv("grocer.csv").assign(Description="A long description of the item", price=30).to_csv("in.csv")
    for command in (["plan"], ["sweep", "--item", "Coffee", "--vary", "demand"]):
        out = cli(command[0], "in.csv", *command[1:], terminal=True, width=80).out
        assert max(len(line) for line in out.replace("\x1b[1m", "").replace("\x1b[0m", "").splitlines()) <= 80
        assert "e-" not in out.replace("Break-even", "") and ("description" in out or command[0] == "sweep")
    assert (
        f"{termlot.plan('in.csv').table['annual_profit'][0]:,.2f}" in cli("plan", "in.csv", terminal=True, width=80).out
    )


def test_the_comparison_sums_up_orders_that_can_be_placed(cli):
    Path("in.csv").write_text(f"{HEAD},Pack size,MOQ\nA,1000,2,100,0\nB,1000,2,100,850")
    run = cli("compare", "in.csv", *SET)
    eoq = run.table().query("rule == 'eoq'")
    assert eoq["rounded_order_quantity"].tolist() == [400, 900] and eoq["annual_loss"].max() < 0
    assert "EOQ: loses 0.00 a year on 2 items." in run.err
