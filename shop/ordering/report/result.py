"""Today's order as a `Result`."""

import functools

from ....files.reports.problems import is_planned
from ....files.reports.result import Book, Page, Result
from ...labels import long_date
from ..tables import Order
from .screen import attention_blocks, not_today_blocks, order_screen, order_summary
from .slips import slips

_REMARKS_ON_A_PAGE = 500


def order_result(order: Order) -> Result:
    """Return what `termlot order` gives."""
    tables = {"items": order.items, "orders": order.orders}
    return Result(
        title=f"Order for {long_date(order.date)}",
        tables=tables | ({"attention": order.attention} if len(order.attention) else {}),
        complete=is_planned(order.items).all(),
        screen=lambda: order_screen(order),
        summary=lambda: order_summary(order),
        json={"date": order.date, **tables, "attention": order.attention, "warnings": order.warnings},
        page=lambda: _page(order),
        add_first_sheets=functools.partial(_add_supplier_sheets, order),
    )


def _page(order: Order) -> Page:
    values = {
        "attention": attention_blocks(order, _REMARKS_ON_A_PAGE),
        "slips": slips(order),
        "not_today": not_today_blocks(order),
        "warnings": order.warnings,
        "date": long_date(order.date),
    }
    return Page("order.html", values, __package__)


def _add_supplier_sheets(order: Order, book: Book) -> None:
    from .sheets import add_sheets  # loads XlsxWriter

    add_sheets(slips(order), None, book)
