"""A sheet for each supplier that can be sent as it is: no stock figures and no reasons."""

import functools
import itertools
import re
from typing import Any

from ....data.cell_text import is_empty
from ....runners.morning.today import Order
from ...formats.workbook import HEADER, write_cell
from ...text import printable
from .orders import long_date, slips

_COLUMNS = [
    ("Item", 22),
    ("Description", 32),
    ("Units", 10),
    ("Packs", 9),
    ("Unit price", 11),
    ("Value", 13),
    ("Delivery", 12),
]


def _sheet_name(wanted: str, book: Any) -> str:
    """Excel allows 31 characters, not all signs, and each name once in any letter case."""
    plain = re.sub(r"[\[\]:*?/\\]", " ", printable(wanted)).strip(" '")[:27].rstrip("'") or "supplier"
    taken = {"history", "items", "orders", *(sheet.name.lower() for sheet in book.worksheets())}
    return next(
        name
        for name in itertools.chain([plain], (f"{plain} {n}" for n in itertools.count(2)))
        if name.lower() not in taken
    )


def add_order_sheets(order: Order, book: Any) -> None:
    styled = functools.cache(lambda code: book.add_format({"num_format": code}))
    title, header, amounts = (
        book.add_format({"bold": True, "font_size": 14}),
        book.add_format(HEADER),
        styled("#,##0.00"),
    )
    total = book.add_format({"bold": True, "top": 1, "num_format": "#,##0.00"})
    for slip in slips(order):
        sheet = book.add_worksheet(_sheet_name(slip.row["supplier"], book))
        for place, (_, width) in enumerate(_COLUMNS):
            sheet.set_column(place, place, width)
        sheet.write_string(0, 0, f"Order to {printable(slip.row['supplier'])}", title)
        sheet.write_string(
            1, 0, f"Ordered on {long_date(order.date)}, for delivery on {long_date(slip.row['delivery_date'])}"
        )
        sheet.write_row(3, 0, [name for name, _ in _COLUMNS], header)
        for row, line in enumerate(slip.lines.to_dict("records"), 4):
            cells = [line["item"], line.get("description"), line["order_now"], line["packs"]]
            for place, cell in enumerate(
                [*cells, line["value"] / line["order_now"], line["value"], line["delivery_date"]]
            ):
                if not is_empty(cell):
                    write_cell(sheet, row, place, cell, amounts if place > 3 else None, styled)
        end = 4 + len(slip.lines)
        sheet.write_row(end, 0, ["Goods", "", "", "", "", slip.row["value"], ""], total)
        if slip.row["delivery_cost"]:
            sheet.write_row(end + 1, 0, ["Delivery", "", "", "", "", slip.row["delivery_cost"]], amounts)
        sheet.write_string(end + 3, 0, f"We will {slip.row['payment']}.")
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(3)
