"""A workbook to fill in, made from the one definition of the columns."""

import datetime
import io

import xlsxwriter

from ..data.columns import COLUMNS, Column
from .workbook import HEADER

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


def _number_format(column: Column) -> str:
    """Text cells keep leading zeros, and keep "2/10" from becoming a date."""
    if not column.numeric or column.kind == "spoilage":
        return "@"
    return "0.0%" if column.kind in ("rate", "share") else "General"


def template() -> bytes:
    """The sheet `items` to fill in, and `columns` that explains every column. The bytes are the same each time."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        items, guide = book.add_worksheet("items"), book.add_worksheet("columns")
        header, needed = book.add_format(HEADER), book.add_format(HEADER | {"bg_color": "#FFE9A8"})
        wrapped = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
        guide.write_row(0, 0, ["Column", "Group", "Meaning", "Allowed", "If empty"], header)
        for place, width in enumerate([27, 17, 75, 26, 10]):
            guide.set_column(place, place, width)
        for place, (name, cell) in enumerate(_SAMPLE.items()):
            column = COLUMNS[name]
            style = book.add_format({"num_format": _number_format(column)})
            items.set_column(place, place, max(len(name), len(str(cell))) + 3, style)
            items.write(0, place, name, needed if column.group == "Needed" else header)
            items.write(1, place, cell, style)
            hint = {"validate": "any", "input_title": name, "input_message": column.meaning}
            items.data_validation(0, place, 10_000, place, hint)
        for row, (name, column) in enumerate(COLUMNS.items(), 1):
            guide.write_row(row, 0, [name, column.group, column.meaning, column.allowed, column.default], wrapped)
        items.freeze_panes(1, 1)
        guide.freeze_panes(1, 0)
    return content.getvalue()
