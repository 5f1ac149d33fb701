"""A workbook's cells, against what openpyxl's ordinary reader finds in them."""

import ast
import datetime
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

import termlot
from termlot.files.cells.grids import Format
from termlot.files.cells.workbooks import read_workbook


def workbook(**options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["tea", 3, 2.5, 1e-20, True])
        sheet.write_rich_string(0, 5, "in ", book.add_format({"bold": True}), "parts")
        for place, code in enumerate(["yyyy-mm-dd", "[h]:mm", "hh:mm", "0.00"], 6):
            sheet.write_number(0, place, 0.5 if code == "hh:mm" else 45000.5, book.add_format({"num_format": code}))
        sheet.write_number(0, 10, 1e12, book.add_format({"num_format": 14}))
        for place, result in enumerate([7, "text", "#DIV/0!"], 11):
            sheet.write_formula(0, place, "=A1", None, result)
    return content.getvalue()


def without_references(data):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(content, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(rb'(<c|<row) r="\w+"', rb"\1", source.read(name)))
    return content.getvalue()


@pytest.mark.filterwarnings("ignore:Cell .* is marked as a date")
@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
@pytest.mark.parametrize("rewrite", [bytes, without_references])
def test_each_kind_of_cell(options, rewrite):
    data = rewrite(workbook(**options))
    (expected,) = openpyxl.load_workbook(io.BytesIO(data), data_only=True).active.values
    (row,) = read_workbook(data, Format(), lambda row: 0).rows
    assert [(type(cell), cell) for cell in row] == [(type(cell), cell) for cell in expected]
    assert {datetime.datetime, datetime.timedelta, datetime.time} < set(map(type, row))


def test_nothing_private_is_taken_from_openpyxl():
    for name in ("workbooks.py", "quick_sheets.py"):
        source = (Path(termlot.__file__).parent / "files" / "cells" / name).read_text("utf-8")
        assert not re.search(r"openpyxl[\w.]*\._", source)
        attributes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)]
        assert {ast.unparse(node.value) for node in attributes if node.attr.startswith("_")} <= {"self"}
