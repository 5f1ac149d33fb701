"""The weeks ahead, as an owner would show them to the bank."""

import math
from typing import TYPE_CHECKING

from ....data.text.figures import about, amount, percent
from ....files.reports.result import Book, Page, Result
from ....files.reports.views import Block, Field, Heading, View, unless, view, words
from ...labels import long_date, short_date, with_labels
from ..tables import Ahead

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_WHOLE = "{:z,.0f}".format
_CENTS = "{:z,.2f}".format
_WEEK_FIELDS = [
    words("date", "Week from", short_date),
    Field("takings", "Takings", _WHOLE),
    Field("invoices", "Suppliers", _WHOLE),
    Field("payments", "Other payments", _WHOLE),
    Field("lowest", "Lowest balance", _WHOLE),
    Field("balance", "At its end", _WHOLE),
]
_SHORTAGE_FIELDS = [
    words("matter", "What", str.capitalize),
    words("supplier", "Supplier"),
    words("item", "Item"),
    words("date", "Delivery, or from", short_date),
    words("until", "Until", short_date),
    Field("units", "Units", about),
    Field("cost", "Cost", _CENTS),
]
_INVOICE_FIELDS = [
    words("pay_date", "Pay on", short_date),
    words("supplier", "Supplier"),
    words("delivery_date", "Delivered", short_date),
    Field("discount", "Discount", unless(0, percent)),
    Field("amount", "Amount", _CENTS),
]
_ORDER_FIELDS = [
    words("order_date", "Order on", short_date),
    words("supplier", "Supplier"),
    words("label", "Item"),
    words("delivery_date", "For", short_date),
    Field("quantity", "Units", amount),
    Field("value", "Value", _CENTS),
]


def ahead_result(ahead: Ahead) -> Result:
    """Return what `termlot ahead` gives."""
    tables = {name: getattr(ahead, name) for name in ("orders", "invoices", "days", "weeks", "shortage")}
    figures = {name: getattr(ahead, name) for name in ("value", "bound", "gap", "closing_stock", "shortfall", "chance")}
    return Result(
        title=_title(ahead),
        tables=tables,
        complete=ahead._is_complete,
        screen=lambda: [
            *ahead.sentences,
            *_by_week(ahead),
            "-o ahead.html or -o ahead.xlsx has each order and invoice.",
        ],
        summary=lambda: ahead.sentences,
        json={"date": ahead.date, **figures, **tables, "sentences": ahead.sentences, "warnings": ahead.warnings},
        chart=lambda: chart_of(ahead),
        page=lambda: _page(ahead),
        add_first_sheets=lambda book: _add_summary(ahead, book),
    )


def _title(ahead: Ahead) -> str:
    return f"Cash plan from {long_date(ahead.date)}"


def views_of(ahead: Ahead) -> dict[str, View]:
    """Return the two tables that sum the plan up, by their headings, as far as they have rows."""
    views = {
        "Week by week": view(ahead.weeks, _WEEK_FIELDS),
        "What the want of cash costs": view(ahead.shortage, _SHORTAGE_FIELDS),
    }
    return {heading: table for heading, table in views.items() if table.rows}


def _by_week(ahead: Ahead) -> list[Block]:
    return [block for heading, table in views_of(ahead).items() for block in (Heading(heading), table)]


def chart_of(ahead: Ahead) -> "Figure":
    from .chart import balance_chart

    return balance_chart(ahead.days, ahead.credit_line)


def _page(ahead: Ahead) -> Page:
    from ....files.reports.formats.page import picture

    totals = {"Lowest balance": _WHOLE(ahead.days["balance"].min())}
    if math.isfinite(ahead.credit_line):
        totals["Credit line"] = _WHOLE(ahead.credit_line)
        totals["Chance of crossing it"] = f"{ahead.chance:.0%}"
    totals["Closing balance"] = _WHOLE(ahead.days["balance"].iloc[-1])
    values = {
        "totals": totals,
        "sentences": ahead.sentences,
        "warnings": ahead.warnings,
        "picture": picture(lambda: chart_of(ahead)),
        "blocks": _by_week(ahead),
        "details": {
            "Each invoice": view(ahead.invoices, _INVOICE_FIELDS),
            "Each order": view(with_labels(ahead.orders), _ORDER_FIELDS),
        },
    }
    return Page("ahead.html", values, __package__)


def _add_summary(ahead: Ahead, book: Book) -> None:
    import io

    from ....files.reports.charts.canvas import render
    from ....files.reports.formats.workbook import HEADER

    sheet = book.add_worksheet("summary")
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 5, 18)
    sheet.write_string(0, 0, _title(ahead), book.add_format({"bold": True, "font_size": 14}))
    wrapped, whole, header = (
        book.add_format(each) for each in ({"text_wrap": True, "valign": "top"}, {"num_format": "#,##0"}, HEADER)
    )
    for row, sentence in enumerate(ahead.sentences, 1):
        sheet.set_row(row, 15 * math.ceil(len(sentence) / 110))
        sheet.merge_range(row, 0, row, 5, "", wrapped)
        sheet.write_string(row, 0, sentence, wrapped)
    first = len(ahead.sentences) + 2
    sheet.write_row(first, 0, [field.header for field in _WEEK_FIELDS], header)
    for row, (date, *amounts) in enumerate(
        ahead.weeks[[field.name for field in _WEEK_FIELDS]].to_numpy().tolist(), first + 1
    ):
        sheet.write_string(row, 0, short_date(date))
        sheet.write_row(row, 1, amounts, whole)
    image = {"image_data": io.BytesIO(render(lambda: chart_of(ahead), "png")), "x_scale": 0.8, "y_scale": 0.8}
    sheet.insert_image(first + len(ahead.weeks) + 2, 0, "balance.png", image | {"description": "The balance by day"})
