"""A workbook to fill in, made from the one definition of the columns."""

import datetime
import io

import xlsxwriter

from ....data.column_spec import Column
from ....data.columns import COLUMNS
from ..result import Book
from .workbook import HEADER, Sheet, Style

_SAMPLE = {
    "item": "1001",
    "description": "Milk (a made-up row: replace it)",
    "supplier": "Dairy",
    "demand": 12000,
    "unit_cost": 0.9,
    "order_cost": 40,
    "holding_rate": 0.2,
    "terms": "2/10 net 30",
    "cost_of_money": 0.12,
    "shelf_life_days": 14,
}
"""The columns that most people need. The guide lists all."""
_GUIDE_WIDTHS = {"Column": 27, "Group": 17, "Meaning": 75, "Allowed": 26, "If empty": 10}
_NEEDED_COLOUR = "#FFE9A8"
_ROWS_WITH_HINTS = 10_000
_MARGIN = 3  # characters beside a column's longest text
_CREATED = datetime.datetime(2000, 1, 1)  # a fixed date keeps the bytes the same


def template() -> bytes:
    """Return a workbook with `items` to fill in and `columns` that explains them. The bytes are the same each time."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        header = book.add_format(HEADER)
        _write_items(book, book.add_worksheet("items"), header)
        _write_guide(book, book.add_worksheet("columns"), header)
    return content.getvalue()


def _write_items(book: Book, sheet: Sheet, header: Style) -> None:
    """Write the usual headers and one sample row. A cell shows its column's meaning when it is selected."""
    needed_header = book.add_format(HEADER | {"bg_color": _NEEDED_COLOUR})
    for place, (name, cell) in enumerate(_SAMPLE.items()):
        column = COLUMNS[name]
        style = book.add_format({"num_format": _number_format(column)})
        longest = max(len(name), len(str(cell)))
        sheet.set_column(place, place, longest + _MARGIN, style)
        sheet.write(0, place, name, needed_header if column.group == "Needed" else header)
        sheet.write(1, place, cell, style)
        hint = {"validate": "any", "input_title": name, "input_message": column.meaning}
        sheet.data_validation(0, place, _ROWS_WITH_HINTS, place, hint)
    sheet.freeze_panes(1, 1)


def _write_guide(book: Book, sheet: Sheet, header: Style) -> None:
    """Write a row for each column that termlot reads."""
    wrapped = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
    sheet.write_row(0, 0, list(_GUIDE_WIDTHS), header)
    for place, width in enumerate(_GUIDE_WIDTHS.values()):
        sheet.set_column(place, place, width)
    for row, (name, column) in enumerate(COLUMNS.items(), 1):
        sheet.write_row(row, 0, [name, column.group, column.meaning, column.allowed, column.default], wrapped)
    sheet.freeze_panes(1, 0)


def _number_format(column: Column) -> str:
    """Return Excel's format for a column. Text cells keep leading zeros, and keep "2/10" from becoming a date."""
    if not column.numeric or column.kind == "spoilage":
        return "@"
    return "0.0%" if column.kind in ("rate", "share") else "General"
