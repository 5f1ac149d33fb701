"""The files that buyers have give the same items as a clean one, or a message that names the cause."""

import csv
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import termlot
from termlot import InputError
from termlot.data.columns import COLUMNS
from termlot.shop.reading import read_items

HEAD = "item,demand,unit_cost,order_cost,holding_rate"
FRIENDLY = {
    "item": "SKU", "demand": "Annual Demand", "unit_cost": "Unit Cost ($)", "order_cost": "Ordering_Cost_EUR",
    "terms": "PAYMENT TERMS", "min_order": "MOQ", "pack_size": "Order multiple", "price": "Selling price",
}  # fmt: skip


def text_of(rows, delimiter=",", end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
    return text.getvalue()


def in_numbers(rows, change, kinds=None):
    wanted = [
        name in COLUMNS and COLUMNS[name].numeric and (not kinds or COLUMNS[name].kind in kinds) for name in rows[0]
    ]
    body = [
        [change(c) if w and c and "%" not in c else c for c, w in zip(row, wanted, strict=True)] for row in rows[1:]
    ]
    return [rows[0], *body]


def workbook(*sheets, formats=()):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    for place, code in formats:
        sheet[place].number_format = code
    book.save(content)
    return content.getvalue()


def german(cell):
    return f"{float(cell):,.3f}".translate(str.maketrans(",.", ".,"))


WAYS = {
    "mark": lambda rows: text_of(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: text_of(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without mark": lambda rows: text_of(rows).encode("utf-16-be"),
    "carriage returns": lambda rows: text_of(rows, end="\r").encode(),
    "sep line": lambda rows: ("sep=;\n" + text_of(rows, ";")).encode(),
    "german": lambda rows: text_of(in_numbers(in_numbers(rows, german), "{} €".format, ["money"]), ";").encode("1252"),
    "thousands": lambda rows: text_of(in_numbers(rows, lambda cell: f"{float(cell):,.3f}")).encode(),
    "dollars": lambda rows: text_of(in_numbers(rows, "${}".format, ["money"])).encode(),
    "percent signs": lambda rows: text_of(in_numbers(rows, lambda cell: f"{100 * float(cell):g} %", ["rate"])).encode(),
    "title and gaps": lambda rows: text_of([["List, 2026"], [], *(["", *row] for row in rows), [""] * 9]).encode(),
    "totals": lambda rows: text_of([*rows, ["Total", "", "", "99"]]).encode(),
    "headers": lambda rows: text_of([[FRIENDLY.get(h, h.title()) for h in rows[0]], *rows[1:]]).encode(),
    "workbook": lambda rows: workbook([["Read me"]], [["Stock list"], [], *in_numbers(rows, float)]),
    "workbook of text": workbook,
}  # fmt: skip


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("example", ["grocer.csv", "pricing.csv", "customer-credit.csv"])
def test_an_example_saved_another_way_gives_the_same_items(example, way):
    Path("saved").write_bytes(WAYS[way](list(csv.reader(Path(example).read_text().splitlines()))))
    clean, saved = read_items(example), read_items("saved")
    assert not saved.faults and saved.values.keys() == clean.values.keys()
    for name, values in clean.values.items():
        np.testing.assert_array_equal(saved.values[name], values, name)


def test_a_pipe_in_another_form_gives_the_same_plan(cli):
    rows = list(csv.reader(Path("pricing.csv").read_text().splitlines()))
    assert cli("plan", "-", stdin=WAYS["german"](rows)).out == cli("plan", "pricing.csv").out


def read(text, **options):
    Path("in.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_items("in.csv", **options)


def warnings_of(items):
    return " ".join(notice.text for notice in items.notices if notice.warning)


@pytest.mark.parametrize(("name", "page"), [("Crème fraîche", "cp1252"), ("Молоко свежее пастеризованное", "cp1251")])
def test_code_pages(name, page):
    items = read(f"{HEAD}\n{name},1,1,1,0.2".encode(page))
    assert items.names[0] == name and page in warnings_of(items)


@pytest.mark.parametrize(
    ("header", "yearly"),
    [("Daily demand", 3650), ("Units per week", 3650 / 7), ("monthly_usage", 120), ("Demand (000s)", 1e4)],
)
def test_demand_by_period(header, yearly):
    items = read(f"{HEAD.replace('demand', header)}\na,10,1,1,0.2")
    assert items.values["demand"][0] == approx(yearly)
    assert f"'{header}' as demand" in items.notices[0].text


def test_twelve_month_columns():
    head = "Sku,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,unit cost,order cost,holding rate"
    items = read(f"{head}\na,{'5,' * 12}1,1,0.2\nb,,{'5,' * 11}1,1,0.2")
    assert items.values["demand"][0] == 60 and "month 'Jan' is empty" in items.complaint(1)


def test_unclear_headers_are_not_guessed():
    text = "item,demand,Unit Price,order_cost,holding_rate,Lead time,decay_scal\na,1,2,1,0.2,3,4"
    with pytest.raises(InputError, match=r'--column unit_cost="Unit Price".*--set unit_cost='):
        read(text)
    items = read(text, columns={"unit_cost": "unit price"})
    assert not {"lead_time_days", "decay_scale", "price"} & set(items.values)
    assert '--column lead_time_days="Lead time"' in warnings_of(items)
    assert "did you mean 'decay_scale'" in warnings_of(items)
    with pytest.raises(InputError, match="could both be order_cost"):
        read("demand,unit_cost,Setup cost,Ordering cost,holding_rate\n1,1,1,2,0.2")


def test_a_bare_number_in_a_rate_column():
    assert "row 2, holding_rate: '12' would be 1200 %" in read(f"{HEAD}\na,1,1,1,12").complaint(0)
    assert read(f"{HEAD} (%)\na,1,1,1,12\nb,1,1,1,0.5").values["holding_rate"].tolist() == [0.12, 0.005]
    fractions = read(f"{HEAD}_percent\na,1,1,1,0.12")
    assert fractions.values["holding_rate"][0] == 0.12 and "read as fractions" in warnings_of(fractions)


def test_excel_percent_cells_and_padded_codes():
    rows = [[*HEAD.split(",")[:4], "Carrying cost %"], [7, 1, 1, 1, 0.005], ["0012", 1, 1, 1, 1.2]]
    items = read(workbook(rows, formats=[("A2", "00000"), ("E2", "0.0%"), ("E3", "0%")]))
    assert items.names.tolist() == ["00007", "0012"] and items.values["holding_rate"].tolist() == [0.005, 1.2]


def test_sheets_and_formulas():
    content = workbook([HEAD.split(","), ["a", 1, 1, 1, 0.2]], [HEAD.split(","), ["b", "=2*3", 1, 1, 0.2]])
    assert "--sheet" in warnings_of(read(content))
    assert "never calculated" in read(content, sheet="sheet1").complaint(0)
    with pytest.raises(InputError, match="no sheet 'x'"):
        read(content, sheet="x")


def test_the_decimal_mark_is_decided_by_the_whole_file():
    head = HEAD.replace(",", ";")
    assert read(f"{head}\na;1.200;2;1;20%\nb;5;2,5;1;20%").values["demand"][0] == 1200
    assert read(f"{head}\na;1.200;2;1;20%\nb;5;2.5;1;20%").values["demand"][0] == 1.2
    assert "may mean 1.2 or 1200" in read(f"{head}\na;1.200;2;1;20%").complaint(0)
    assert read(f"{head}\na;1.200;2;1;20%", decimal="comma").values["demand"][0] == 1200


def test_codes_stay_text_and_repeats_are_warned_of():
    items = read(f"{HEAD}\n007,1,1,1,0.2\nNA,1,1,1,0.2\n1e5,1,1,1,0.2\nTotal,5,1,1,0.2\n007,1,1,1,0.2")
    assert items.names.tolist() == ["007", "NA", "1e5", "Total", "007"] and "repeated" in warnings_of(items)


def test_each_faulty_row_is_named_and_the_rest_are_planned():
    lines = ["ok,100,1,1,0.2,", "a,-5,x,1,0.2,", "b,100,1,,0.2,", "c,100,1,1,0.2,soon", "d,1,200,1,1,0.2,net 5"]
    Path("in.csv").write_text("\n".join([f"{HEAD},terms", *lines]))
    table = termlot.plan("in.csv").table
    assert table["status"].tolist() == ["optimal", *["invalid"] * 4]
    expected = [
        "demand: '-5' must be above 0",
        "row 4, order_cost: is empty",
        "row 5, terms: 'soon'",
        "row 6 has 7 cells",
    ]
    assert all(part in message for part, message in zip(expected, table["message"][1:], strict=True))
    assert "unit_cost: 'x'" in table["message"][1]


def test_suppliers_fill_empty_cells_before_the_settings():
    Path("terms.csv").write_text("Vendor;Payment terms\nACME;14 Tage 2% Skonto, 30 Tage netto\n")
    text = f"{HEAD},supplier,terms\na,1,1,1,0.2,acme,\nb,1,1,1,0.2,Acme,net 5\nc,1,1,1,0.2,Acne,"
    items = read(text, suppliers="terms.csv", defaults={"terms": "net 60"})
    assert list(map(str, items.values["terms"])) == ["2/14 net 30", "net 5", "net 60"]
    assert "supplier 'Acne' of 1 item is not in terms.csv" in warnings_of(items)


def test_an_accent_matches_however_it_was_typed():
    suppliers = pd.DataFrame({"supplier": ["Cafe\u0301"], "terms": ["net 9"]})
    assert str(read(f"{HEAD},supplier\na,1,1,1,0.2,Caf\u00e9", suppliers=suppliers).values["terms"][0]) == "net 9"


def test_a_data_frame_is_read_and_left_unchanged():
    frame = pd.read_csv("pricing.csv").convert_dtypes().set_index("item")
    before = frame.copy()
    assert termlot.plan(frame).table.equals(termlot.plan("pricing.csv").table) and frame.equals(before)


def test_the_small_tables_are_read_like_items(cli):
    Path("room.csv").write_bytes("Limits\n\nLimit;Amount\nBudget;1.200,50 €\n".encode("utf-16"))
    assert "of 1,200.5 used" in cli("plan", "pricing.csv", "--limits", "room.csv").err
    Path("room.csv").write_text("limit,amount\nweight,5\n")
    assert "row 2, limit: 'weight' must be budget" in cli("plan", "pricing.csv", "--limits", "room.csv").err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (HEAD.encode(), "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0\0", "neither text nor|is not text"),
        (b"\xd0\xcf\x11\xe0 old", r"not a readable \.xls"),
        (b"PK\x03\x04 cut off", "not a readable xlsx"),
        (f'{HEAD}\n"a,1,1,1,0.2\nb,1,1,1,0.2'.encode(), "quotation mark"),
        (f"{HEAD}\n{'a' * 10_001},1,1,1,0.2".encode(), "more than 10,000 characters in row 2"),
    ],
    ids=range(7),
)
def test_unusable_files(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("limit", "cause"), [("MOST_ROWS", "rows"), ("LARGEST_FILE", "larger"), ("MOST_CELLS", "cells")]
)
def test_limits_on_size(monkeypatch, limit, cause):
    monkeypatch.setattr(f"termlot.files.cells.grids.{limit}", 100)
    with pytest.raises(InputError, match=cause):
        read(HEAD + "\na,1,1,1,0.2" * 500)


def test_the_limit_on_unpacked_size(monkeypatch):
    monkeypatch.setattr("termlot.files.cells.grids.LARGEST_UNPACKED", 1 << 20)
    with zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * (2 << 20))
    with pytest.raises(InputError, match="unpacks to more"):
        read_items("big.xlsx")
