"""The cells of sales records as dated lines, whatever the table's shape."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Array, Record, numbered
from ....data.column_spec import Column
from ....data.columns import LARGEST
from ....data.parsing.dates import read_dates
from ....data.parsing.numbers import Formatted, Marks
from ....data.parsing.quantities import read_quantity
from ....data.parsing.unit_words import PIECE
from ....data.parsing.units import Units, read_label
from ....data.parsing.values import is_blank
from ....data.table import Table
from ....data.text.cells import Cell, Percent, as_text, words_of
from ....data.text.figures import figure
from ....data.text.messages import Notice, count, first_few, message_of, quoted
from ....errors import InputError
from ...headers.sales import SalesLayout, option_for
from ...item_keys import ItemKeys

_QUANTITY = Column("", "number", "", counts="units")
_NEGATIVE = re.compile(r"\((?P<bracketed>.*)\)|(?P<before_minus>.*\d)-")
"""Accounts write a negative number as (3) or as 3-."""
IF_DISHES = Notice("", remedy="If it has dishes or bundles that are made of the items, add --recipes FILE")
_CELLS_SAMPLED = 500
_MONEY_WORDS = {"money", "revenue", "turnover", "takings", "price", "cost", "value", "gross", "tax", "umsatz", "betrag"}
_MAYBE_MONEY_WORDS = {"sales", "amount", "total", "net", "sum", "subtotal"}
_UNIT_WORDS = {"qty", "quantity", "units", "items", "pieces", "pcs", "count", "menge", "sold"}


@dataclass(frozen=True)
class Lines(Record):
    """The sales, with an entry for each line in each array.

    `name_index` points into the `names`, and `position` is that of the line's row in its table.
    """

    names: list[str]
    name_index: Array
    day: Array
    units: Array
    position: Array

    def tally(self, which: Array | slice = slice(None)) -> str:
        """Say how many lines and units some are, so that they can be checked against the till."""
        return tally(self.units[which])


def tally(units: Array) -> str:
    return f"{count(len(units), 'line')} ({figure(float(units.sum()))} units)"


def read_lines(
    table: Table, layout: SalesLayout, keys: ItemKeys, date_order: str | None, counts_lines: bool, empty: float = 0.0
) -> Lines:
    """Read the dates, names and quantities. With `counts_lines`, each line is one unit. An empty one is `empty`."""
    positions = np.arange(len(table.rows), dtype=np.int32)
    if layout.date_columns:
        places = layout.date_columns
        dates = read_dates([table.headers[place] for place in places], lambda _: "the header", date_order)
        names, name_index = _names(table, layout, keys)
        repeats = len(places)
        days = np.repeat(dates, len(positions))
        return Lines(
            names, np.tile(name_index, repeats), days, _units(table, places, empty), np.tile(positions, repeats)
        )

    days = read_dates(table.columns[layout.places["date"]], lambda place: f"row {table.rows[place]}", date_order)
    if layout.item_columns:
        places = layout.item_columns
        used = {*places, *layout.places.values(), *layout.filters, *layout.ignored}
        # The other headers become names without lines, and so are told as names that no item has.
        names = [table.headers[place] for place in [*places, *sorted(set(range(len(table.headers))) - used)]]
        name_index = np.repeat(np.arange(len(places), dtype=np.int32), len(days))
        return Lines(
            names, name_index, np.tile(days, len(places)), _units(table, places, empty), np.tile(positions, len(places))
        )

    lines = Lines(*_names(table, layout, keys), days, np.ones(len(days)), positions)
    if counts_lines:
        return lines
    if "quantity" not in layout.places:
        raise _no_quantity(table, layout, lines)
    units = _units(table, [layout.places["quantity"]], empty, tells_of_empty=not empty)
    _refuse_money(table.headers[layout.places["quantity"]], units)
    return replace(lines, units=units)


def _names(table: Table, layout: SalesLayout, keys: ItemKeys) -> tuple[list[str], Array]:
    """Return the names of items, and each row's place among them. Where one column names none, another may."""
    if "item" not in layout.places:
        if len(keys.items) > 1:
            remedy = f"add {option_for('item', layout.kind)}. {IF_DISHES}"
            raise InputError(Notice("has no column that names the items;", remedy=remedy))
        return [keys.items.names[0]], np.zeros(len(table.rows), dtype=np.int32)
    names, name_index = _plain_names(table.columns[layout.places["item"]], keys)
    for place in layout.other_names:
        is_unknown = ~np.array(list(map(keys.knows, names)))[name_index]
        if not is_unknown.any():
            break
        others, other_index = _plain_names(table.columns[place], keys)
        is_empty = np.array([not name for name in names])[name_index]
        takes_other = is_unknown & (np.array(list(map(keys.knows, others)))[other_index] | is_empty)
        used, name_index = np.unique(np.where(takes_other, len(names) + other_index, name_index), return_inverse=True)
        both = names + others
        names = [both[number] for number in used.tolist()]
    return names, name_index


def _plain_names(cells: Sequence[Cell], keys: ItemKeys) -> tuple[list[str], Array]:
    distinct, index = numbered(cells)
    return [keys.plain_name(as_text(cell)) for cell in distinct], index


def _no_quantity(table: Table, layout: SalesLayout, lines: Lines) -> InputError:
    """Say how to name the quantity.

    A table may have a line for each unit only if an item has several lines a day, and no column could be the quantity.
    """
    doubt = f"has no column that is surely the quantity among {first_few(table.headers, 30)};"
    fault = (
        Notice(doubt, remedy=f"name it with {option_for('quantity', layout.kind)}") + ". It must hold units, not money"
    )
    unread = [cells for place, cells in enumerate(table.columns) if place not in layout.places.values()]
    item_days = np.unique(lines.name_index.astype(np.int64) * (lines.day.max() + 1) + lines.day)
    if layout.kind == "sales" and len(item_days) < len(lines) and not any(map(_could_be_quantities, unread)):
        fault += Notice(".", remedy="If the till writes a line for each unit sold, add --sales-column quantity=1")
    return InputError(fault)


def _could_be_quantities(cells: Sequence[Cell]) -> bool:
    """Say whether a column holds small whole numbers that are not all 1, and do not just count up."""
    texts = [as_text(cell) for cell in itertools.islice(cells, _CELLS_SAMPLED)]
    if not all(text.isdigit() and len(text) <= 3 for text in texts):
        return False
    numbers = list(map(int, texts))
    return numbers != sorted(numbers) and min(numbers) <= 10


def _refuse_money(header: str, units: Array) -> None:
    """Refuse a column whose header says that it is money, or might and has cents."""
    words = set(words_of(header))
    has_cents = np.mean(units % 1 != 0) > 0.5
    is_money = words & _MONEY_WORDS or read_label(header).units.currency or (words & _MAYBE_MONEY_WORDS and has_cents)
    if is_money and not words & _UNIT_WORDS:
        raise InputError(f"cannot be used: column '{header}' is money, and not a quantity; export the units sold")


def _units(table: Table, places: Sequence[int], empty: float, tells_of_empty: bool = False) -> Array:
    """Return some columns of quantities, one after the other, with `empty` where a cell is."""
    row_count = len(table.rows)
    all_cells = itertools.chain.from_iterable(table.columns[place] for place in places)
    cells, index = numbered(map(_as_key, all_cells) if table.is_sheet else all_cells)
    has_marks = any(isinstance(cell, str) and ("." in cell or "," in cell) for cell in cells)
    marks = table.marks(places if has_marks else [])
    values = np.empty(len(cells))
    for number, cell in enumerate(cells):
        cell = cell[0] if isinstance(cell, tuple) else cell
        try:
            values[number] = np.nan if is_blank(cell) else _read_units(cell, marks)
        except InputError as fault:
            column, position = divmod(int(np.argmax(index == number)), row_count)
            where = f"row {table.rows[position]}, column '{table.headers[places[column]]}'"
            raise InputError(f"cannot be used: {where}: {quoted(cell)} " + message_of(fault)) from None
    units = values[index]
    empty_count = int(np.isnan(units).sum())
    if empty_count and tells_of_empty:
        table.notices.append(Notice(f"{table.name}: {count(empty_count, 'line')} without a quantity sold nothing"))
    return np.nan_to_num(units, copy=False, nan=empty)


def _as_key(cell: Cell) -> Cell:
    """Keep a number that has a format apart from the same number without."""
    return (cell, getattr(cell, "label", "%")) if isinstance(cell, Formatted | Percent) else cell


def _read_units(cell: Cell, marks: Marks) -> float:
    negative = _NEGATIVE.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if negative:
        return -_read_units(negative["bracketed"] or negative["before_minus"], marks)
    quantity = read_quantity(cell, _QUANTITY, Units(), marks)
    if quantity.currency:
        raise InputError("is money, and not a plain number of units")
    if quantity.counted not in (None, PIECE) or abs(quantity.value) > LARGEST:
        raise InputError("is not a plain number of units")
    return quantity.value
