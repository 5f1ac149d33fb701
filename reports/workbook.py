"""Tables as the sheets of an xlsx workbook, ready to read."""

import datetime
import functools
import math
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
import xlsxwriter.exceptions

from ..data.files.writing import rows_of
from ..data.spelling.numbers import Percent

SHEET_ROWS = 1_048_575
"""Excel's limit, less the header. A longer table goes on in further sheets."""
HEADER = {"bold": True, "bg_color": "#E3EDF4", "bottom": 1}
_SHARES = {"discount", "spoiled_share", "fill_rate", "change", "change_2", "break_even_discount", "observed", "fitted"}
_GENERAL = ("gap", "pay_day", "customer_credit_days", "value", "shadow_price", "decay_", "printed_", "solved_")


def _number_format(name: str, column: pd.Series) -> str:
    if column.dtype.kind != "f" or name.startswith(_GENERAL):
        return "General"
    if name in _SHARES:
        return "0.00%"
    # A column of small numbers would show as zeros.
    return "General" if 0 < column.abs().max() < 1 else "#,##0.00"


def _width(name: str, column: pd.Series) -> int:
    sample = [column.min(), column.max()] if column.dtype.kind == "f" else column.head(1000).dropna().tolist()
    texts = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in sample)
    return min(max(len(name) + 4, 10, *(len(text) + 2 for text in texts)), 70)


def write_cell(sheet: Any, row: int, place: int, cell: Any, style: Any, styled: Callable[[str], Any]) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, place, cell)
    elif isinstance(cell, int | float) and math.isfinite(cell):
        sheet.write_number(row, place, cell, styled("0.00%") if isinstance(cell, Percent) else style)
    elif isinstance(cell, datetime.date):
        sheet.write_datetime(row, place, cell, styled("yyyy-mm-dd"))
    elif (text := str(cell)).startswith("<r>"):  # XlsxWriter would pass this on as XML
        sheet.write_rich_string(row, place, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, place, text, style)


def _write_sheet(sheet: Any, frame: pd.DataFrame, header: Any, styled: Callable[[str], Any]) -> None:
    styles = []
    for place, (name, column) in enumerate(frame.items()):
        styles.append(styled(_number_format(str(name), column)))
        sheet.set_column(place, place, _width(str(name), column))
        write_cell(sheet, 0, place, name, header, styled)
    for row, cells in enumerate(rows_of(frame), 1):
        for place, cell in enumerate(cells):
            if cell is not None and cell != "":
                write_cell(sheet, row, place, cell, styles[place], styled)
    sheet.freeze_panes(1, 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if frame.shape[1]:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)


def save_workbook(tables: Mapping[str, pd.DataFrame], path: Path, first: Callable[[Any], None] | None = None) -> None:
    """`first` adds sheets of its own before those of the tables."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True, "remove_timezone": True}
        book = xlsxwriter.Workbook(path, options)
        header, styled = book.add_format(HEADER), functools.cache(lambda code: book.add_format({"num_format": code}))
        if first:
            first(book)
        for name, frame in tables.items():
            for part, start in enumerate(range(0, max(len(frame), 1), SHEET_ROWS), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                _write_sheet(sheet, frame.iloc[start : start + SHEET_ROWS], header, styled)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
