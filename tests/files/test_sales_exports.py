"""The exports that shops really have, and the bad lines in them."""

import io
import re
import shlex
from pathlib import Path

import exports
import numpy as np
import oats
import pandas as pd
import pytest
from exports import DAYS, ITEMS, PLAIN, SOLD
from pytest import approx

import termlot
from termlot.shop.reading import read_items

LINES = PLAIN.melt("date", var_name="item", value_name="quantity").sort_values("date", kind="stable")


def daily(sales, items=ITEMS, **options):
    return np.column_stack([history.units for history in read_items(items, sales=sales, **options).sales])


def told(sales, **options):
    return " ".join(notice.text for notice in read_items(ITEMS, sales=sales, **options).notices)


@pytest.mark.parametrize("export", exports.ALL)
def test_an_export_is_read_without_options(export):
    content = export()
    Path("sales.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert daily("sales.csv").tolist() == SOLD.tolist()
    assert f"({SOLD.sum():,} units) from 2026-09-07 to 2026-11-29" in told("sales.csv")


def test_a_long_export_is_read_like_a_short_one(monkeypatch):
    monkeypatch.setattr("termlot.files.cells.delimited._ROWS_AT_ONCE", 60)
    monkeypatch.setattr("termlot.files.cells.packed._CHUNK", 50)
    for export in (exports.shopify, exports.odoo, exports.toast, exports.woocommerce, exports.odoo_moves):
        Path("sales.csv").write_text(export(), "utf-8")
        assert daily("sales.csv").tolist() == SOLD.tolist(), export


@pytest.mark.parametrize(
    ("header", "sold", "not_sold"),
    [
        ("Status", "Done", "Draft"),
        ("State", "sale", "cancel"),
        ("Order status", "Shipped", "Canceled"),
        ("Belegart", "Rechnung", "Angebot"),
        ("Movement type", "Issue", "Receipt"),
        ("Type", "Sale", "Transfer"),
        ("docstatus", 1, 2),
        ("Voided", "N", "Y"),
        ("Is cancelled", 0, 1),
        ("Void date", None, "2026-11-01"),
    ],
)
def test_only_what_was_sold_counts(header, sold, not_sold):
    sales = pd.concat([LINES.assign(**{header: sold}), LINES.assign(quantity=5, **{header: not_sold})])
    assert daily(sales).tolist() == SOLD.tolist()
    assert "Left out: 168 lines (840 units) with" in told(sales)


def test_columns_that_only_look_like_statuses():
    sales = LINES.assign(Type=np.resize(["Cereal", "Flour"], 168), State=np.resize(["IN", "OH", "TX"], 168))
    assert daily(sales.assign(**{"Order type": "Dine in", "Delivery status": "Sent"})).tolist() == SOLD.tolist()


def test_an_unknown_status_is_asked_about_and_the_answer_is_kept(cli, monkeypatch):
    ITEMS.to_csv("items.csv", index=False)
    pd.concat([LINES.assign(Status="Done"), LINES.assign(Status="In limbo")]).to_csv("sales.csv", index=False)
    call = ["plan", "items.csv", "--sales", "sales.csv"]
    refused = cli(*call)
    counted, skipped = (shlex.split(text) for text in re.findall(r'--sales-\w+ "In limbo"', refused.err))
    once = cli(*call, *skipped).table()["demand"]
    pd.concat([LINES, LINES]).assign(Status="Done").to_csv("twice.csv", index=False)
    twice = cli("plan", "items.csv", "--sales", "twice.csv").table()["demand"]
    assert refused.code == 2 and cli(*call, *counted).table()["demand"].equals(twice) and all(twice > 1.9 * once)
    monkeypatch.setattr("termlot.interface.cli.asking.can_ask", lambda path: True)
    assert cli(*call, "--save-settings", "a.toml", stdin=b"perhaps\nno\n").table()["demand"].equals(once)
    assert cli("plan", "items.csv", "--settings", "a.toml", stdin=b"").table()["demand"].equals(once)


def test_the_same_sales_in_each_shape_and_as_programs_save_them():
    across = PLAIN.set_index("date").T
    across.set_axis(DAYS.strftime("%d.%m.%Y"), axis=1).assign(Total=SOLD.sum(0)).to_csv(
        "a.csv", sep=";", index_label="SKU"
    )
    across.to_excel("b.xlsx", index_label="Item")
    LINES.astype({"quantity": float}).to_csv(
        "c.csv", sep=";", decimal=",", encoding="utf-16", lineterminator="\r\n", index=False
    )
    LINES.assign(quantity=-LINES["quantity"]).to_csv("d.csv", encoding="utf-8-sig", index=False)
    with pd.ExcelWriter("e.xlsx") as book:
        LINES.assign(quantity=1).to_excel(book, sheet_name="Old", index=False)
        LINES.to_excel(book, sheet_name="New", index=False)
    for sales in ("a.csv", "b.xlsx", "c.csv", "d.csv", LINES.to_dict("records"), across.reset_index(names="item")):
        assert daily(sales).tolist() == SOLD.tolist()
    assert daily("e.xlsx", sales_sheet="New").tolist() == daily("e.xlsx", sheet="New").tolist() == SOLD.tolist()

    each_unit = LINES.loc[LINES.index.repeat(LINES["quantity"])].drop(columns="quantity")
    with pytest.raises(termlot.InputError, match="--sales-column quantity=1"):
        daily(each_unit)
    assert daily(each_unit, sales_columns={"quantity": 1}).tolist() == SOLD.tolist()
    with pytest.raises(termlot.InputError, match=r"not money$"):
        daily(pd.concat([LINES, LINES]).rename(columns={"quantity": "Stk verkauft"}))


@pytest.mark.parametrize(
    ("header", "frequency", "form"),
    [("date", "W-MON", "%Y-%m-%d"), ("Week ending", "W-SUN", "%d/%m/%Y"), ("Week", "W-MON", "%G-W%V")]
    + [("Month", "MS", form) for form in ("%Y-%m", "%b %Y", "%Y-%m-%d")]
    + [("date", "ME", "%Y-%m-%d")],
)
def test_weeks_and_months(header, frequency, form):
    dates = pd.date_range(end="2026-11-30", periods=14, freq=frequency)
    days = dates.days_in_month if "W" not in frequency else 7
    sales = pd.DataFrame({header: dates.strftime(form), "item": "OAT-1", "quantity": 10 * days})
    items = read_items(ITEMS[:1], sales=sales)
    assert items.sales[0].units == approx(10) and items.number("demand") == approx(3650)
    is_first_day = frequency in ("W-MON", "MS")
    assert (items.sales[0].first if is_first_day else items.sales[0].end - 1) == dates[-(not is_first_day)].toordinal()


def test_several_files_count_each_day_once():
    early, late = LINES[:120].assign(quantity=np.where(np.arange(120) < 100, LINES["quantity"][:120], 1)), LINES[100:]
    assert daily([late, early]).tolist() == SOLD.tolist() and "both cover 2026-10-27 to 2026-11-05" in told(
        [early, late]
    )
    by_item = [lines for _, lines in LINES.groupby("item")]
    assert daily(by_item).tolist() == SOLD.tolist()
    assert np.isnan(daily([LINES[:60], LINES[100:]])[30:50]).all()


def test_a_return_nets_against_earlier_days_once_it_is_known():
    back = pd.DataFrame({"date": [DAYS[40]], "item": "OAT-1", "quantity": [-SOLD[40, 0] - 3]})
    history = read_items(ITEMS, sales=pd.concat([LINES, back])).sales[0]
    assert history.units[39:].tolist() == [SOLD[39, 0] - 3, 0, *SOLD[41:, 0]]
    assert history.before(DAYS[40].toordinal()).units.tolist() == SOLD[:40, 0].tolist()


@pytest.mark.parametrize(
    ("sales", "columns", "words"),
    [
        (LINES.rename(columns={"quantity": "Revenue"}), {"quantity": "Revenue"}, "is money"),
        (LINES.assign(Total=2.45).drop(columns="quantity"), {"quantity": "Total"}, "is money"),
        (LINES.assign(quantity=np.where(np.arange(168) % 7, -5, 90)), {}, "144 negative lines and 24 positive"),
        (LINES.assign(Status="Cancelled"), {}, "no line that was sold"),
    ],
)
def test_refusals_name_the_cause(sales, columns, words):
    with pytest.raises(termlot.InputError, match=words):
        daily(sales, sales_columns=columns)


def test_long_lumpy_and_quiet_records():
    assert read_items(ITEMS[:1], sales=oats.records(days=21 * 365, item="OAT-1")).number("demand") == approx(
        3650, rel=0.1
    )
    lumpy = oats.records(days=182, item="OAT-1")
    lumpy.loc[::14, "quantity"] += 200
    assert read_items(ITEMS[:1], sales=lumpy).number("demand") / 365 == approx(24.3, rel=0.05)
    quiet = oats.records(days=364, item="OAT-1").assign(quantity=24)
    quiet = quiet[np.arange(364) % 11 < 5]
    assert read_items(ITEMS[:1], sales=quiet).number("demand") / 365 == approx(10.9, rel=0.1)


def bad_lines(rng, good):
    """One line of each kind, made from a good one."""
    year = pd.Timedelta(days=365)
    yield good | {"date": good["date"] - int(rng.integers(1, 40)) * year}
    yield good | {"date": good["date"] + int(rng.integers(1, 40)) * year}
    yield good | {"quantity": -int(rng.integers(300, 9000))}
    yield good | {"quantity": int(rng.integers(100, 90_000))}
    yield good | {"quantity": -1}
    yield good | {"quantity": 500, "Status": "Cancelled"}
    yield good | {"quantity": "lots"}
    yield good | {"date": "31.02.2026"}
    yield good | {"date": None}
    yield good | {"item": "Oast"}
    yield good


@pytest.mark.parametrize("seed", range(3))
def test_one_bad_line_in_a_thousand_moves_an_order_by_at_most_a_pack(seed):
    rng = np.random.default_rng(seed)
    item = oats.FRESH | {"on_hand": 15, "pack_size": 6, "delivery_days": "Tue", "delivery_cost": 5}
    lines = pd.concat([oats.records(days=250, mean=2.5, seed=4 * seed + part) for part in range(4)]).assign(
        Status="Done"
    )
    clean = oats.line(item, sales=lines)["order_now"]
    for bad in bad_lines(rng, lines.iloc[int(rng.integers(1000))].to_dict()):
        try:
            moved = oats.line(item, sales=[*lines.to_dict("records"), bad])["order_now"] - clean
        except termlot.InputError as error:
            assert "row 1001" in str(error), bad
        else:
            assert abs(moved) <= 6, bad


def test_advice_on_an_items_table_leads_to_a_right_plan(cli):
    Path("items.csv").write_text("SKU,Cost,Purchase cost,In stock [Main],terms\nOAT-1,2,2,0,14 Tage netto ohne Abzug\n")
    LINES.to_csv("sales.csv", index=False)
    call = ["order", "items.csv", "--sales", "sales.csv", "--date", "2026-11-30", "--set", "holding_rate=20%"]
    advice = cli(*call, "--column", "on_hand=In stock [Main]").err
    assert "order_cost=Cost" not in advice
    order = cli(*shlex.split(advice.splitlines()[-1].replace("AMOUNT", "5"))[1:]).table()
    assert (
        order["order_now"][0] == approx((2 * 5 * 3650 / 0.4) ** 0.5, rel=0.25) and order["pay_date"][0] == "2026-12-14"
    )


def test_large_sheets_read_as_small_ones_do(monkeypatch):
    from termlot.files.cells import workbooks
    from termlot.files.cells.grids import Format

    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="xlsxwriter") as writer:
        table = LINES.assign(
            share=0.2, code=7, text=["a\tb", " ", "é", True] * 42, when=LINES["date"] + pd.Timedelta("9h")
        )
        table.to_excel(writer, index=False, startrow=2, startcol=1)
        sheet, style = writer.sheets["Sheet1"], writer.book.add_format
        sheet.merge_range(0, 1, 0, 3, "Sales")
        for column, code in ((3, '0" kg"'), (4, "0%"), (5, "000")):
            sheet.set_column(column, column, None, style({"num_format": code}))
        sheet.set_row(9, options={"hidden": True})
    slow = workbooks.read_workbook(content.getvalue(), Format(), lambda row: 0)
    monkeypatch.setattr(workbooks, "_LARGE_SHEET_BYTES", 0)
    monkeypatch.setattr(workbooks, "_read_sheet", None)
    quick = workbooks.read_workbook(content.getvalue(), Format(), lambda row: 0)
    described = [
        [[(type(cell), cell) for cell in row if cell is not None] for row in grid.rows] for grid in (slow, quick)
    ]
    assert described[0] == described[1] and len(quick.rows) == 171
    assert (slow.notices, slow.column_numbers, slow.spans) == (quick.notices, quick.column_numbers, quick.spans)


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_other_workbooks(kind):
    assert daily(Path(__file__).parent / "workbooks" / f"sales.{kind}").tolist() == SOLD[:14].tolist()
