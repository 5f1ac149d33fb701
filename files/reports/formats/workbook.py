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

from ....data.text.cells import Percent
from ...writing import rows_of
from ..result import Book

Sheet = Any
"""An XlsxWriter worksheet."""
Style = Any
"""An XlsxWriter format."""
StyleFor = Callable[[str], Style]
"""Returns the workbook's style for one of Excel's number formats, such as "0.00%"."""

SHEET_ROWS = 1_048_575
"""Excel's limit, less the header. A longer table goes on in further sheets."""
HEADER = {"bold": True, "bg_color": "#E3EDF4", "bottom": 1}
_WHOLE_SHEET = "A1:XFD1048576"

_SHARES = {"discount", "spoiled_share", "fill_rate", "change", "change_2", "break_even_discount", "observed", "fitted"}
_UNROUNDED = ("gap", "pay_day", "customer_credit_days", "value", "shadow_price", "decay_", "printed_", "solved_")
"""Columns whose names start like this are not shown with two decimals."""

# A column's width, in characters.
_LEAST_WIDTH = 10
_MOST_WIDTH = 70
_HEADER_MARGIN = 4  # leaves room for the filter's button
_CELL_MARGIN = 2
_CELLS_MEASURED = 1000


def save_workbook(
    tables: Mapping[str, pd.DataFrame], path: Path, add_first_sheets: Callable[[Book], None] | None = None
) -> None:
    """Write each table to a sheet of its name, after any sheets that `add_first_sheets` adds."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True, "remove_timezone": True}
        book = xlsxwriter.Workbook(path, options)
        header = book.add_format(HEADER)

        @functools.cache
        def style_for(number_format: str) -> Style:
            return book.add_format({"num_format": number_format})

        if add_first_sheets:
            add_first_sheets(book)
        for name, frame in tables.items():
            starts = range(0, max(len(frame), 1), SHEET_ROWS)  # an empty table has a sheet too
            for part, start in enumerate(starts, 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                _write_sheet(sheet, frame.iloc[start : start + SHEET_ROWS], header, style_for)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps


def _write_sheet(sheet: Sheet, frame: pd.DataFrame, header: Style, style_for: StyleFor) -> None:
    """Write a table with a filter, and with its header and first column frozen."""
    styles = []
    for place, (name, column) in enumerate(frame.items()):
        styles.append(style_for(_number_format(str(name), column)))
        sheet.set_column(place, place, _width(str(name), column))
        write_cell(sheet, 0, place, name, header, style_for)
    for row, cells in enumerate(rows_of(frame), 1):
        for place, cell in enumerate(cells):
            if cell is not None and cell != "":
                write_cell(sheet, row, place, cell, styles[place], style_for)
    sheet.freeze_panes(1, 1)
    sheet.ignore_errors({"number_stored_as_text": _WHOLE_SHEET})
    row_count, column_count = frame.shape
    if column_count:
        sheet.autofilter(0, 0, row_count, column_count - 1)


def write_cell(sheet: Sheet, row: int, place: int, cell: object, style: Style, style_for: StyleFor) -> None:
    """Write a value as the kind of cell that it is. Text never becomes a formula."""
    if isinstance(cell, bool):
        sheet.write_boolean(row, place, cell)
    elif isinstance(cell, int | float) and math.isfinite(cell):
        sheet.write_number(row, place, cell, style_for("0.00%") if isinstance(cell, Percent) else style)
    elif isinstance(cell, datetime.date):
        sheet.write_datetime(row, place, cell, style_for("yyyy-mm-dd"))
    else:
        text = str(cell)
        if text.startswith("<r>"):  # XlsxWriter would pass this on as XML, but not in pieces
            sheet.write_rich_string(row, place, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, place, text, style)


def _number_format(name: str, column: pd.Series) -> str:
    """Choose Excel's number format for a column."""
    if column.dtype.kind != "f" or name.startswith(_UNROUNDED):
        return "General"
    if name in _SHARES:
        return "0.00%"
    if 0 < column.abs().max() < 1:  # a column of small numbers would show as zeros
        return "General"
    return "#,##0.00"


def _width(name: str, column: pd.Series) -> int:
    """Choose a column's width from its header, and from its extreme numbers or its first texts."""
    if column.dtype.kind == "f":
        sample = [column.min(), column.max()]
    else:
        sample = column.head(_CELLS_MEASURED).dropna().tolist()
    texts = [f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in sample]
    cell_widths = [len(text) + _CELL_MARGIN for text in texts]
    wanted = max(len(name) + _HEADER_MARGIN, _LEAST_WIDTH, *cell_widths)
    return min(wanted, _MOST_WIDTH)
