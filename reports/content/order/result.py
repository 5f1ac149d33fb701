"""Today's order as a `Result`."""

import functools

from ....runners.morning.today import Order
from ...problems import is_planned
from ...result import Book, Page, Result
from .orders import long_date, order_notes, order_screen, order_summary, slips


def order_result(order: Order) -> Result:
    """Return what `termlot order` gives."""
    tables = {"items": order.items, "orders": order.orders}
    return Result(
        title=f"Order for {long_date(order.date)}",
        tables=tables,
        complete=is_planned(order.items).all(),
        screen=lambda: order_screen(order),
        summary=lambda: order_summary(order),
        json={"date": order.date, **tables, "warnings": order.warnings},
        page=lambda: _page(order),
        add_first_sheets=functools.partial(_add_supplier_sheets, order),
    )


def _page(order: Order) -> Page:
    values = {
        "slips": slips(order),
        "blocks": order_notes(order),
        "warnings": order.warnings,
        "date": long_date(order.date),
    }
    return Page("order.html", values)


def _add_supplier_sheets(order: Order, book: Book) -> None:
    from .order_sheets import add_order_sheets  # loads XlsxWriter

    add_order_sheets(order, book)
