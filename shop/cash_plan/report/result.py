"""The weeks ahead, as an owner would show them to the bank."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from ....data.text.figures import about, amount, percent
from ....files.reports.result import Book, Page, Result
from ....files.reports.views import Block, Field, Heading, View, unless, view, words
from ...labels import long_date, short_date, with_labels
from ...money import in_currency, rounded_to_sum, whole, with_currency
from ..tables import Ahead
from ..words import chance_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_WHOLE = "{:,}".format
_CENTS = "{:z,.2f}".format
_WEEK_FIELDS = [
    words("date", "Week from", short_date),
    Field("opening", "Opening", _WHOLE),
    Field("takings", "+ Takings", _WHOLE),
    Field("invoices", "− Suppliers", _WHOLE),
    Field("payments", "− Other payments", _WHOLE),
    Field("interest", "+ Interest", _WHOLE),
    Field("balance", "= Closing", _WHOLE),
    Field("lowest", "Lowest", _WHOLE),
]
_SIGNS = {"takings": 1, "invoices": -1, "payments": -1, "interest": 1}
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
_EARLIER_FIELDS = [words("pay_date", "Pay on", short_date), words("what", "For"), Field("amount", "Amount", _CENTS)]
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
        "Week by week": view(_in_whole_money(ahead.weeks), _WEEK_FIELDS),
        "What the want of cash costs": view(ahead.shortage, _SHORTAGE_FIELDS),
    }
    return _with_currency(ahead, views)


def _with_currency(ahead: Ahead, views: dict[str, View]) -> dict[str, View]:
    return {in_currency(heading, ahead._currency): table for heading, table in views.items() if table.rows}


def _in_whole_money(weeks: pd.DataFrame) -> pd.DataFrame:
    """Round the weeks so that each row still adds up, and opens with what the one before it closed with."""
    rows = []
    for week in weeks.to_dict("records"):
        balances = {name: whole(week[name]) for name in ("opening", "balance", "lowest")}
        terms = [sign * week[name] for name, sign in _SIGNS.items()]
        rounded = rounded_to_sum(terms, balances["balance"] - balances["opening"])
        flows = {name: sign * term for (name, sign), term in zip(_SIGNS.items(), rounded, strict=True)}
        rows.append({"date": week["date"]} | balances | flows)
    return pd.DataFrame(rows)


def _by_week(ahead: Ahead) -> list[Block]:
    return [block for heading, table in views_of(ahead).items() for block in (Heading(heading), table)]


def chart_of(ahead: Ahead, is_narrow: bool = False) -> "Figure":
    from .chart import balance_chart

    return balance_chart(ahead.days, ahead.credit_line, ahead._currency, is_narrow)


def _page(ahead: Ahead) -> Page:
    from ....files.reports.formats.page import picture

    def money(amount: float) -> str:
        return with_currency(_WHOLE(whole(amount)), ahead._currency)

    totals = {"Lowest balance": money(ahead.days["balance"].min())}
    if math.isfinite(ahead.credit_line):
        totals["Credit line"] = money(ahead.credit_line)
        totals["Chance of crossing it"] = chance_words(ahead.chance)
    totals["Closing balance"] = money(ahead.days["balance"].iloc[-1])
    details = {
        "Invoices of earlier orders": view(ahead._earlier_invoices, _EARLIER_FIELDS),
        "Each invoice": view(ahead.invoices, _INVOICE_FIELDS),
        "Each order": view(with_labels(ahead.orders), _ORDER_FIELDS),
    }
    values = {
        "totals": totals,
        "sentences": ahead.sentences,
        "warnings": ahead.warnings,
        "picture": picture(lambda: chart_of(ahead)),
        "narrow_picture": picture(lambda: chart_of(ahead, is_narrow=True)),
        "blocks": _by_week(ahead),
        "details": _with_currency(ahead, details),
    }
    return Page("ahead.html", values, __package__)


def _add_summary(ahead: Ahead, book: Book) -> None:
    import io

    from ....files.reports.charts.canvas import render
    from ....files.reports.formats.workbook import HEADER

    sheet = book.add_worksheet("summary")
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    last_column = len(_WEEK_FIELDS) - 1
    sheet.set_column(0, last_column, 16)
    sheet.write_string(
        0, 0, in_currency(_title(ahead), ahead._currency), book.add_format({"bold": True, "font_size": 14})
    )
    wrapped, number, header = (
        book.add_format(each) for each in ({"text_wrap": True, "valign": "top"}, {"num_format": "#,##0"}, HEADER)
    )
    for row, sentence in enumerate(ahead.sentences, 1):
        sheet.set_row(row, 15 * math.ceil(len(sentence) / 110))
        sheet.merge_range(row, 0, row, last_column, "", wrapped)
        sheet.write_string(row, 0, sentence, wrapped)
    first = len(ahead.sentences) + 2
    for column, field in enumerate(_WEEK_FIELDS):
        sheet.write_string(first, column, field.header, header)
    for row, (date, *amounts) in enumerate(
        _in_whole_money(ahead.weeks)[[field.name for field in _WEEK_FIELDS]].to_numpy().tolist(), first + 1
    ):
        sheet.write_string(row, 0, short_date(date))
        sheet.write_row(row, 1, amounts, number)
    image = {"image_data": io.BytesIO(render(lambda: chart_of(ahead), "png")), "x_scale": 0.8, "y_scale": 0.8}
    sheet.insert_image(first + len(ahead.weeks) + 2, 0, "balance.png", image | {"description": "The balance by day"})
