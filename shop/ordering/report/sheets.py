"""A supplier's order as the sheet of a workbook."""

import functools
import itertools
import re
from collections.abc import Sequence

from ....data.text.cells import is_empty
from ....files.reports.formats.workbook import HEADER, write_cell
from ....files.reports.result import Book
from ....files.reports.text import printable
from ....files.settings import Routine
from ...labels import long_date
from .slips import Slip

_WIDTHS = {"item": 22, "description": 32, "supplier_item": 16}
_USUAL_WIDTH = 12
_NUMBER_FORMATS = {"unit_price": "#,##0.00##", "value": "#,##0.00"}
_LONGEST_NAME = 27
"""Excel allows 31 units of UTF-16, and a number may have to follow."""
_RESERVED_NAMES = ("history", "items", "orders", "attention")


def add_sheets(slips: Sequence[Slip], routine: Routine | None, book: Book) -> None:
    """Add a sheet for each slip. With a `routine`, it has the full head of an order that is sent by itself."""
    style_for = functools.cache(lambda code: book.add_format({"num_format": code, "align": "right"}))
    title_style = book.add_format({"bold": True, "font_size": 14})
    left_header = book.add_format(HEADER)
    right_header = book.add_format(HEADER | {"align": "right"})
    total_style = book.add_format({"bold": True, "top": 1, "num_format": "#,##0.00"})
    for slip in slips:
        sheet = book.add_worksheet(_sheet_name(slip.title, book))
        lines, fields = slip.for_supplier()
        for place, field in enumerate(fields):
            sheet.set_column(place, place, _WIDTHS.get(field.name, _USUAL_WIDTH))

        sheet.write_string(0, 0, f"Order to {printable(slip.row['supplier'])}", title_style)
        head = _head(slip, routine)
        for row, cells in enumerate(head, 1):
            for place, text in enumerate(cells):
                write_cell(sheet, row, place, printable(text), None, style_for)
        header_row = len(head) + 2
        for place, field in enumerate(fields):
            sheet.write_string(header_row, place, field.header, left_header if field.words else right_header)
        for row, line in enumerate(lines.to_dict("records"), header_row + 1):
            for place, field in enumerate(fields):
                style = style_for(_NUMBER_FORMATS[field.name]) if field.name in _NUMBER_FORMATS else None
                if not is_empty(line[field.name]):
                    write_cell(sheet, row, place, line[field.name], style, style_for)

        row = header_row + len(lines)
        for row, (name, amount) in enumerate(slip.sums, header_row + len(lines) + 1):
            style = total_style if name.startswith("Total") else style_for("#,##0.00")
            sheet.write_string(row, len(fields) - 2, name, style)
            sheet.write_number(row, len(fields) - 1, amount, style)
        sheet.write_string(row + 2, 0, f"We will {slip.row['payment']}.")
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(header_row)
        sheet.hide_gridlines(2)


def _head(slip: Slip, routine: Routine | None) -> list[Sequence[str]]:
    if routine:
        return list(slip.facts(routine).items())
    return [[f"Ordered on {long_date(slip.date)}, for delivery on {long_date(slip.row['delivery_date'])}"]]


def _sheet_name(wanted: str, book: Book) -> str:
    """Return a name that Excel allows: short, without certain signs, and new in any letter case."""
    plain = re.sub(r"[\[\]:*?/\\]", " ", printable(wanted)).strip(" '")
    # An emoji takes two units, and is not cut in half.
    plain = plain.encode("utf-16-le")[: 2 * _LONGEST_NAME].decode("utf-16-le", errors="ignore")
    plain = plain.rstrip(" '") or "supplier"
    taken = {*_RESERVED_NAMES, *(sheet.name.lower() for sheet in book.worksheets())}
    names = itertools.chain([plain], (f"{plain} {number}" for number in itertools.count(2)))
    return next(name for name in names if name.lower() not in taken)
