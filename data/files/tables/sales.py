"""Sales records: dated lines of an item and a quantity, or a column of dates beside a column for each item."""

import datetime
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....arrays import Array
from ....errors import InputError
from ...catalogue import Catalogue
from ...cell_text import as_text, folded
from ...column_spec import Column
from ...columns import LARGEST
from ...messages import Notice, count, first_few
from ...sales import histories
from ...spelling.dates import read_dates
from ...spelling.numbers import Marks
from ...spelling.quantities import read_quantity
from ...spelling.unit_words import PIECE
from ...spelling.units import Units
from ...spelling.values import read_each
from ..cells.grids import Cell, Format
from ..cells.table import Table, read_table
from ..headers.sales import SalesLayout, lay_out_sales, may_be_needed, score_sales_header
from ..item_keys import ItemKeys
from ..settings import Settings

_QUANTITY = Column("", "number", "", counts="units")
_NEGATIVE = re.compile(r"\((?P<bracketed>.*)\)|(?P<before_minus>.*\d)-")
"""Accounts write a negative number as (3) or as 3-."""
_NO_OWNER = -1
"""What `histories` takes as the owner of a line that is no item's."""

_WEEK = 7
_MONTH_LENGTH_SPREAD = 31 - 28
_LONGEST_SPAN = 20 * 365
"""Dates that lie more days apart than this hold a typing error."""
_DAYS_TO_JUDGE_GAPS = 28
"""It takes more than this many different dates to tell what gap between two is usual."""


@dataclass
class _Lines:
    """The sales, with an entry for each line in each array. `name_index` points into the `names` of the file."""

    names: list[str]
    name_index: Array
    day: Array
    units: Array


def join_sales(items: Catalogue, settings: Settings) -> None:
    """Give each item its `History` from the sales records, and name what has no partner."""
    keys = ItemKeys.of(items)
    table = _read_cells(settings, keys)
    try:
        _refuse_faulty_rows(table)
        layout = lay_out_sales(table, keys, settings.sales_columns)
        lines = _read_lines(table, layout, items, keys, settings.dates)
    except InputError as fault:
        raise InputError(f"{table.name} {fault}") from None
    stores = table.columns[layout.places["location"]] if "location" in layout.places else None
    _give_histories(items, lines, stores, keys, table)


def _read_cells(settings: Settings, keys: ItemKeys) -> Table:
    """Read the records' cells. Of a long file, only the columns that may be needed are kept in full."""
    score = functools.partial(score_sales_header, keys=keys)
    wanted = functools.partial(may_be_needed, keys=keys, named=settings.sales_columns.values())
    file_format = Format(encoding=settings.encoding, decimal=settings.decimal, wanted=wanted)
    return read_table(settings.sales, score, file_format)


def _refuse_faulty_rows(table: Table) -> None:
    if table.faults:
        position, fault = next(iter(table.faults.items()))
        raise InputError(f"cannot be used: row {table.rows[position]} {fault}")


def _read_lines(table: Table, layout: SalesLayout, items: Catalogue, keys: ItemKeys, date_order: str | None) -> _Lines:
    """Read the dates, names and quantities, in either of the two shapes, and note how the table was read."""
    days = read_dates(table.columns[layout.places["date"]], table.rows, date_order)
    _check_days(table, days)
    if layout.has_column_for_each_item:
        lines = _lines_from_item_columns(table, layout, days)
    else:
        only_item = items.names[0] if len(items) == 1 else None
        lines = _lines_from_rows(table, layout, days, only_item)
    if not any(map(keys.knows, lines.names)):
        sold_names = first_few(lines.names, 5)
        item_names = first_few(items.names.tolist(), 5)
        raise InputError(f"names none of the items: it has {sold_names}, and they are {item_names}")
    table.notices.append(_how_read(table, layout, days))
    return lines


def _check_days(table: Table, days: Array) -> None:
    """Refuse sales by the week or the month, and a date that lies far from all others."""
    distinct_days = np.unique(days)
    gaps = np.diff(distinct_days)
    if len(gaps) > 1 and gaps.min() >= _WEEK and np.ptp(gaps) <= _MONTH_LENGTH_SPREAD:
        raise InputError("holds sales by the week or the month, not by the day; give demand and demand_sd instead")
    if len(distinct_days) > _DAYS_TO_JUDGE_GAPS and _last_gap_stands_out(gaps):
        stray = np.argmax(days)
    elif np.ptp(distinct_days) > _LONGEST_SPAN:
        stray = np.argmax(np.abs(days - np.median(days)))
    else:
        return
    date = datetime.date.fromordinal(days[stray])
    raise InputError(f"has the date {date} in row {table.rows[stray]}, far from all others")


def _last_gap_stands_out(gaps: Array) -> bool:
    """Say whether the last gap is over a quarter of a year longer than three times the longest before it."""
    longest_before = gaps[:-1].max()
    return gaps[-1] > 90 + 3 * longest_before


def _lines_from_rows(table: Table, layout: SalesLayout, days: Array, only_item: str | None) -> _Lines:
    """Read a table with a row for each sale. With `only_item`, it needs no column that names the item."""
    if "quantity" not in layout.places:
        remedy = "name it with --sales-column quantity=HEADER. It must hold units, not money"
        raise InputError(f"has no column that is surely the quantity among {first_few(table.headers, 30)}; {remedy}")
    if "item" not in layout.places and only_item is None:
        raise InputError("has no column that names the items; add --sales-column item=HEADER")

    place = layout.places["quantity"]
    units = _read_units(table, place, table.marks([place]))
    empty_count = int(np.isnan(units).sum())
    if empty_count:
        table.notices.append(Notice(f"{table.name}: {count(empty_count, 'line')} without a quantity sold nothing"))

    name_cells = table.columns[layout.places["item"]] if "item" in layout.places else [only_item] * len(days)
    index_of: dict[Cell, int] = {}  # numbers the distinct cells in the order in which they come
    indexes = (index_of.setdefault(cell, len(index_of)) for cell in name_cells)
    name_index = np.fromiter(indexes, int, len(days))
    names = [as_text(cell) for cell in index_of]
    return _Lines(names, name_index, days, np.nan_to_num(units))


def _lines_from_item_columns(table: Table, layout: SalesLayout, days: Array) -> _Lines:
    """Read a table with a row for each day and a column for each item. Other headers become names without lines."""
    places = layout.item_columns
    marks = table.marks(places)
    units = np.ravel([_read_units(table, place, marks) for place in places])

    used = {*places, layout.places["date"]}
    item_names = [table.headers[place] for place in places]
    other_names = [header for place, header in enumerate(table.headers) if place not in used]
    name_index = np.repeat(np.arange(len(places)), len(days))
    return _Lines(item_names + other_names, name_index, np.tile(days, len(places)), np.nan_to_num(units))


def _read_units(table: Table, place: int, marks: Marks) -> Array:
    """Return a column of quantities, with NaN where a cell is empty."""
    no_units = Units()

    def read(cell: Cell) -> float:
        negative = _NEGATIVE.fullmatch(cell.strip()) if isinstance(cell, str) else None
        if negative:
            return -read(negative["bracketed"] or negative["before_minus"])
        quantity = read_quantity(cell, _QUANTITY, no_units, marks)
        if quantity.counted not in (None, PIECE) or abs(quantity.value) > LARGEST:
            raise InputError("is not a plain number of units")
        return quantity.value

    parsed = read_each(table.columns[place], read)
    if parsed.faults:
        position, fault = next(iter(parsed.faults.items()))
        raise InputError(f"cannot be used: row {table.rows[position]}, column '{table.headers[place]}': {fault}")
    return parsed.values.astype(float)


def _how_read(table: Table, layout: SalesLayout, days: Array) -> Notice:
    """Say which columns were read as what, and which days the records span."""
    roles = ", ".join(f"'{table.headers[place]}' as the {role}" for role, place in layout.places.items())
    if layout.has_column_for_each_item:
        roles += ", and a column for each item"
    first = datetime.date.fromordinal(days.min())
    last = datetime.date.fromordinal(days.max())
    return Notice(f"{table.name}: read {roles}; {count(len(days), 'row')} from {first} to {last}", warning=False)


def _give_histories(
    items: Catalogue, lines: _Lines, stores: Sequence[Cell] | None, keys: ItemKeys, table: Table
) -> None:
    """Share the lines out among the articles, and tell of names that no item has, and of returns."""
    store_names, store_of_line = _stores_of_lines(items, stores, table)
    store_count = len(store_names)
    store_of_line = np.resize(store_of_line, len(lines.day))  # a column for each item repeats the rows
    articles = {}
    owners = np.full((len(lines.names), store_count), _NO_OWNER)
    for name_index, name in enumerate(lines.names):
        for store_index, store in enumerate(store_names):
            try:
                rows = keys.article_named(name, store)
            except InputError as fault:
                raise InputError(f"{table.name} has sales of {fault}") from None
            if rows:
                owners[name_index, store_index] = rows[0]
                articles[rows[0]] = rows
    owner_of_line = owners[lines.name_index, store_of_line]
    items.sales = histories(len(items), owner_of_line, lines.day, lines.units)
    for first_row, rows in articles.items():
        for row in rows:
            items.sales[row] = items.sales[first_row]
    unknown_names = [name or "(no name)" for name in lines.names if not keys.knows(name)]

    items.notices += table.notices
    if unknown_names:
        unknown = f"{count(len(unknown_names), 'name')} that no item has: {first_few(unknown_names)}"
        items.notices.append(Notice(f"{table.name} has records of {unknown}"))
    return_count = int((lines.units < 0).sum())
    if return_count:
        text = f"{table.name}: {count(return_count, 'return')} netted against sales"
        items.notices.append(Notice(text, warning=False))


def _stores_of_lines(items: Catalogue, cells: Sequence[Cell] | None, table: Table) -> tuple[list[str], Array]:
    """Return the stores that count apart, and each row's place among them. "" stands for all stores together."""
    all_together = ([""], np.zeros(1, dtype=int))
    if cells is None:
        return all_together
    names, places = np.unique([as_text(cell) for cell in cells], return_inverse=True)
    stores = names.tolist()
    known = set(map(folded, items.values.get("location", ()))) - {""}
    if known & set(map(folded, stores)):
        items.locations = items.values["location"]
        others = [store for store in stores if store and folded(store) not in known]
        if others:
            table.notices.append(Notice(f"{table.name}: left out the sales of {first_few(others)}, where no item is"))
        return stores, places
    if len(stores) > 1:
        remedy = "To plan one, give the items a location"
        table.notices.append(Notice(f"{table.name}: the stores {first_few(stores)} were added up. {remedy}"))
    return all_together
