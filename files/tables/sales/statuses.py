"""Keep the lines that were really sold, with sales above 0 and returns below."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ....arrays import Array, numbered
from ....data.parsing.flags import yes_or_no
from ....data.parsing.values import is_blank
from ....data.table import Table
from ....data.text.cells import Cell, as_text, key_of
from ....data.text.messages import Notice, count, first_few, for_shell, quoted
from ....errors import InputError
from ...headers.sales import Filter, SalesLayout
from ...settings import Settings
from .lines import Lines
from .status_words import HARMLESS_ELSEWHERE, NOT_SOLD, RETURNED, SOLD

_MOST_UNKNOWN = 12
_ANY_ENTRY = "an entry"
_MOST_RETURNS = 0.05
"""Where sales are written as negative numbers, at most this share of the lines may be positive, as returns."""


class Meaning(Enum):
    SOLD = 0
    RETURNED = 1
    NOT_SOLD = 2
    UNKNOWN = 3


class UnknownStatusError(InputError):
    """Some statuses are not understood. `line_counts` lets a command ask about each."""

    headline: str
    line_counts: dict[str, int]


@dataclass
class _StatusColumn:
    """One column's distinct `words`, what each means, and each line's place among them."""

    header: str
    kind: Filter
    words: list[str]
    meanings: list[Meaning]
    word_of_line: Array

    def marks(self, meaning: Meaning) -> Array:
        return np.array([each is meaning for each in self.meanings])[self.word_of_line]


def keep_sold(
    lines: Lines, table: Table, layout: SalesLayout, settings: Settings, left_out: list[str], sign: int | None = None
) -> Lines:
    """Return the sales and the returns. What was left out, and why, is added to `left_out`.

    The `sign` with which the table writes a sale is told from its lines, unless it is given.
    """
    columns = [_read_column(table, place, kind, lines, settings) for place, kind in layout.filters.items()]
    kept = np.ones(len(lines), dtype=bool)
    is_return = np.zeros(len(lines), dtype=bool)
    for column in columns:
        returned = column.marks(Meaning.RETURNED)
        dropped = column.marks(Meaning.NOT_SOLD)
        if column.kind in (Filter.STATUS, Filter.SIDE_STATUS) and not (lines.units[returned] < 0).any():
            dropped |= returned  # the status of the sale itself, which was undone
        for number in np.unique(column.word_of_line[kept & dropped]).tolist():
            these = kept & (column.word_of_line == number)
            word = column.words[number]
            left_out.append(
                f"{lines.tally(these)} with {word if word == _ANY_ENTRY else quoted(word)} in '{column.header}'"
            )
        kept &= ~dropped
        if column.kind in (Filter.TYPE, Filter.MAYBE_TYPE):
            is_return |= returned
    for column in columns:
        _refuse_unknown(column, kept, table.name)

    has_types = any(column.kind is Filter.TYPE or Meaning.NOT_SOLD in column.meanings for column in columns)
    sold = lines.take(kept)
    units = sold.units * (sign or _sign_of_sales(sold.units[~is_return[kept]], has_types, table))
    return replace(sold, units=np.where(is_return[kept], -np.abs(units), units))


def _read_column(table: Table, place: int, kind: Filter, lines: Lines, settings: Settings) -> _StatusColumn:
    header = table.headers[place]
    cells, cell_of_row = numbered(table.columns[place])
    if kind is Filter.VOID:
        words, word_of_cell = numbered(map(_void_word, cells))
        meanings = [Meaning.NOT_SOLD if word else Meaning.SOLD for word in words]
        return _StatusColumn(header, kind, words, meanings, word_of_cell[cell_of_row][lines.position])

    words = ["" if is_blank(cell) else as_text(cell) for cell in cells]
    keys = {key_of(word) for word in words}
    if kind is Filter.DESTINATION:
        is_about_moves = any("customers" in key for key in keys)
        meanings = [
            Meaning.NOT_SOLD if is_about_moves and "customers" not in key_of(word) else Meaning.SOLD for word in words
        ]
        return _StatusColumn(header, kind, words, meanings, cell_of_row[lines.position])
    meanings = [_meaning(key_of(word), key_of(header), kind, keys, settings) for word in words]
    known = [meaning for word, meaning in zip(words, meanings, strict=True) if word and meaning is not Meaning.UNKNOWN]
    is_about_something_else = kind is Filter.MAYBE_TYPE and 2 * len(known) < len(words) and not _has_sale(keys)
    if kind is Filter.SIDE_STATUS or len(words) == 1:
        meanings = [Meaning.SOLD if meaning is Meaning.UNKNOWN else meaning for meaning in meanings]
    if is_about_something_else or (kind is Filter.MAYBE_TYPE and not known):
        meanings = [Meaning.SOLD] * len(words)
    return _StatusColumn(header, kind, words, meanings, cell_of_row[lines.position])


def _has_sale(keys: Collection[str]) -> bool:
    return any(key in keys for key in ("sale", "sales", "invoice", "done", "issue", "verkauf"))


def _void_word(cell: Cell) -> str:
    """Return "" for a line that stands, and else what says that it does not."""
    answer = False if is_blank(cell) else yes_or_no(as_text(cell))
    if answer is None:
        return "" if as_text(cell).startswith("0000") else _ANY_ENTRY
    return as_text(cell) if answer else ""


def _meaning(key: str, header_key: str, kind: Filter, column_keys: Collection[str], settings: Settings) -> Meaning:
    """Say what a word means. A few mean one thing in one program's export, and another in another's."""
    if key in map(key_of, settings.sales_skip):
        return Meaning.NOT_SOLD
    if not key or key in map(key_of, settings.sales_count):
        return Meaning.SOLD
    if header_key == "docstatus" and key in ("0", "1", "2"):  # ERPNext: draft, submitted, cancelled
        return Meaning.SOLD if key == "1" else Meaning.NOT_SOLD
    if key == "payment":  # Square's word for a sale; elsewhere a line of money
        return Meaning.SOLD if header_key == "eventtype" else Meaning.NOT_SOLD
    if key == "sale" and "saleline" in column_keys:  # Lightspeed sums up a sale's lines in one more
        return Meaning.NOT_SOLD
    if key == "new" and {"posted", "done"} & set(column_keys):  # Odoo's word for a draft
        return Meaning.NOT_SOLD
    if key == "receipt":  # of goods, beside issues or sales; or of the till
        return Meaning.NOT_SOLD if _has_sale(column_keys) else Meaning.UNKNOWN
    if key.removeprefix("wc") == "pending":  # Shopify's order stands, and WooCommerce's is not yet placed
        is_woocommerce = key.startswith("wc") or {"processing", "onhold"} & set(column_keys)
        if header_key == "financialstatus":
            return Meaning.SOLD
        return Meaning.NOT_SOLD if is_woocommerce else Meaning.UNKNOWN
    if kind is Filter.SIDE_STATUS and key in HARMLESS_ELSEWHERE:
        return Meaning.SOLD
    for meaning, keys in ((Meaning.SOLD, SOLD), (Meaning.RETURNED, RETURNED), (Meaning.NOT_SOLD, NOT_SOLD)):
        if key.removeprefix("wc") in keys:
            return meaning
    return Meaning.UNKNOWN


def _refuse_unknown(column: _StatusColumn, kept: Array, table_name: str) -> None:
    """Ask about the words that are not understood, on lines which nothing else has left out."""
    numbers, line_counts = np.unique(column.word_of_line[kept & column.marks(Meaning.UNKNOWN)], return_counts=True)
    if not len(numbers):
        return
    words = [column.words[number] for number in numbers.tolist()]
    headline = f"{table_name} has {first_few(words, _MOST_UNKNOWN)} in the column '{column.header}'"
    word = for_shell(words[0])
    remedy = f"Add --sales-count {word} if its lines were sold, or --sales-skip {word} if not"
    remedy += "; and so for each" if words[1:] else ""
    error = UnknownStatusError(Notice(f"{headline}, which is not understood.", remedy=remedy))
    error.headline = headline
    error.line_counts = dict(zip(words, line_counts.tolist(), strict=True))
    raise error


def _sign_of_sales(units: Array, has_types: bool, table: Table) -> float:
    """Return −1 where the sales are plainly written as negative numbers. Refuse a table in which that is not plain."""
    positive = units[units > 0]
    negative = -units[units < 0]
    if len(negative) <= len(positive):
        return 1.0
    are_returns = len(positive) <= _MOST_RETURNS * len(negative) and positive.max(initial=0) <= negative.max()
    if not (are_returns or has_types):
        mix = f"{count(len(negative), 'negative line')} and {len(positive):,} positive"
        remedy = "export only the sales, or add a column 'Type' that says Sale, Return or Purchase"
        raise InputError(f"has {mix}, so it may hold receipts as well as sales; {remedy}")
    table.notices.append(Notice(f"{table.name}: the sales are written as negative numbers", warning=False, sign=-1))
    return -1.0
