"""Keep the lines that were really sold, with sales above 0 and returns below."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ....arrays import Array, numbered
from ....data.parsing.flags import yes_or_no
from ....data.parsing.values import is_blank
from ....data.table import Table
from ....data.text.cells import Cell, as_text, folded, key_of
from ....data.text.figures import figure
from ....data.text.messages import Notice, count, first_few, for_shell, quoted
from ....errors import InputError
from ...headers.sales import Filter, SalesLayout
from ...settings import Settings
from ..qualifiers.states import Sifted
from .further_columns import FurtherColumns
from .lines import Lines, tally
from .status_words import FLAGS, HARMLESS_ELSEWHERE, IS_RETURN, IS_UNDONE, NOT_SOLD, RETURNED, SOLD

_MOST_UNKNOWN = 12
_ANY_ENTRY = "an entry"
_SAME_REFUNDS = 0.5
"""Lines of returns are the refunds that a flag tells of, if they have at least this share of its units."""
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
    """One column's distinct `words`, what each means, and each line's place among them.

    It `is_idle` if its words are not understood, and are all let pass.
    """

    header: str
    kind: Filter
    words: list[str]
    meanings: list[Meaning]
    word_of_line: Array
    is_idle: bool = False

    def follow(self, verdicts: Mapping[str, bool]) -> None:
        """Take the user's word on which lines count. A return that counts stays one."""
        for number, word in enumerate(self.words):
            counts = verdicts.get(folded(word))
            if counts is not None and not (counts and self.meanings[number] is Meaning.RETURNED):
                self.meanings[number] = Meaning.SOLD if counts else Meaning.NOT_SOLD

    def marks(self, meaning: Meaning) -> Array:
        return np.array([each is meaning for each in self.meanings])[self.word_of_line]


def keep_sold(
    lines: Lines,
    table: Table,
    layout: SalesLayout,
    further: FurtherColumns,
    settings: Settings,
    left_out: list[str],
    sign: int | None = None,
) -> Lines:
    """Return the sales and the returns. What was left out, and why, is added to `left_out`.

    The `sign` with which the table writes a sale is told from its lines, unless it is given.
    """
    columns = [_read_column(table, place, kind, lines, settings) for place, kind in layout.filters.items()]
    for place, column in zip(layout.filters, columns, strict=True):
        if place in further.verdicts:
            column.follow(further.verdicts[place])
        elif column.is_idle:
            further.unused.add(place)
    flags = further.sifted(FLAGS, taken=layout.filters)
    kept = flags.kept[lines.position]
    is_return = flags.marks[IS_RETURN][lines.position]
    if not kept.all():
        left_out.append(f"{lines.tally(~kept)} not sold from stock")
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
    return _less_undone(replace(sold, units=np.where(is_return[kept], -np.abs(units), units)), flags, table, left_out)


def _less_undone(lines: Lines, flags: Sifted, table: Table, left_out: list[str]) -> Lines:
    """Take off what flags or quantities say was refunded, unless those refunds have lines of their own."""
    is_undone = flags.marks[IS_UNDONE]
    if not (is_undone.any() or flags.taken_off.any()):
        return lines
    sold = lines.units.clip(0)
    undone = np.where(is_undone[lines.position], sold, np.minimum(flags.taken_off[lines.position], sold))
    returned = float((sold - lines.units).sum())
    headers = first_few([table.headers[place] for place in sorted(flags.places)])
    if returned < _SAME_REFUNDS * undone.sum():
        left_out.append(f"{tally(undone[undone > 0])} refunded, by {headers}")
        return replace(lines, units=lines.units - undone).take((undone == 0) | (undone < sold))
    if undone.any():
        both = f"the {figure(float(undone.sum()))} units that {headers} marks as refunded are taken to be among the"
        text = f"{table.name}: {both} {figure(returned)} on its lines of returns, and come off once"
        table.notices.append(Notice(text, warning=not math.isclose(returned, undone.sum())))
    return lines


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
        return _StatusColumn(header, kind, words, meanings, cell_of_row[lines.position], not is_about_moves)
    meanings = [_meaning(key_of(word), key_of(header), kind, keys, settings) for word in words]
    known = [meaning for word, meaning in zip(words, meanings, strict=True) if word and meaning is not Meaning.UNKNOWN]
    is_about_something_else = kind is Filter.MAYBE_TYPE and 2 * len(known) < len(words) and not _has_sale(keys)
    if kind is Filter.SIDE_STATUS or len(words) == 1:
        meanings = [Meaning.SOLD if meaning is Meaning.UNKNOWN else meaning for meaning in meanings]
    if is_about_something_else or (kind is Filter.MAYBE_TYPE and not known):
        meanings = [Meaning.SOLD] * len(words)
    is_idle = (is_about_something_else or not known) and set(meanings) == {Meaning.SOLD}
    return _StatusColumn(header, kind, words, meanings, cell_of_row[lines.position], is_idle)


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
