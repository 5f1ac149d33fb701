"""Error cells in each kind of workbook, and the same cells from the two readers of xlsx."""

import datetime
import io
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from termlot.files.cells import workbooks
from termlot.files.cells.grids import LONGEST_CELL, Format
from termlot.shop.reading import read_items

WORKBOOKS = Path(__file__).parents[1] / "workbooks"


def cells_of(data):
    return workbooks.read_workbook(data, Format(), lambda row: 0).rows[0]


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_an_error_cell_is_a_fault(kind):
    items = read_items(WORKBOOKS / f"error-cell.{kind}")
    assert items.valid.tolist() == [0]
    assert items.complaint(1) == "row 3, shelf_life_days: '#N/A' is not a number"


def record(kind, content=b""):
    return (bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128])) + bytes([len(content)]) + content


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


@pytest.mark.parametrize(("kind", "formula"), [(3, b""), (11, bytes(10))], ids=["typed", "from a formula"])
def test_an_error_cell_in_xlsb(kind, formula):
    cells = record(6, struct.pack("<II", 0, 0) + wide("Cream")) + record(kind, struct.pack("<IIB", 1, 0, 42) + formula)
    sheet = record(129) + record(148, struct.pack("<4I", 0, 0, 0, 1)) + record(145) + record(0, bytes(17)) + cells
    book = record(131) + record(143) + record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Items"))
    relation = '<Relationships><Relationship Id="{}" Type="{}" Target="{}"/></Relationships>'.format
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("_rels/.rels", relation("rId1", f"{kinds}officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", book + record(144) + record(157, bytes(26)) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", relation("rId1", f"{kinds}worksheet", "worksheets/sheet1.bin"))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    assert cells_of(content.getvalue()) == ["Cream", "#N/A"]


def from_both_readers(data, monkeypatch):
    (small,) = cells_of(data)
    monkeypatch.setattr(workbooks, "_LARGE_SHEET_BYTES", 0)
    (large,) = cells_of(data)
    assert (type(small), small) == (type(large), large)
    return small


@pytest.mark.parametrize(
    ("value", "code", "expected"),
    [
        ("A_x0041_", "General", "A_x0041_"),
        ("ax005F_b", "General", "ax005F_b"),
        ("a\rb", "General", "a\rb"),
        ("ab " * 4000, "General", ("ab " * 4000)[:LONGEST_CELL] + " [...]"),
        (20240105, "yyyy-mm-dd", 20240105),
        (3e6, "yyyy-mm-dd", "#VALUE!"),
        (1e20, "[h]:mm", "#VALUE!"),
        (-1, "yyyy-mm-dd", datetime.datetime(1899, 12, 29)),
        (45000, 31, datetime.datetime(2023, 3, 15)),
    ],
    ids=range(9),
)
def test_small_and_large_sheets_agree(value, code, expected, monkeypatch):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet().write(0, 0, value, book.add_format({"num_format": code}))
    assert from_both_readers(content.getvalue(), monkeypatch) == expected


@pytest.mark.parametrize(("stored", "text"), [("_x0041_", "A"), ("_x00e9_", "é"), ("_xD83D__xDE00_", "😀")])
def test_they_agree_on_escapes(stored, text, monkeypatch):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append([stored])
    book.save(content)
    assert from_both_readers(content.getvalue(), monkeypatch) == text
