"""Fill in what a report says only once for a group of lines.

Exports of orders give an order's status, and often its date, on its first line alone. Accounting reports give an item's
name as a heading above its lines, and a total below them. WooCommerce lists all of an order's products in one cell.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....arrays import Array, numbered, objects
from ....data.table import Table
from ....data.text.cells import Cell, as_text, is_empty
from ....data.text.messages import Notice, count
from ...cells.totals import is_total_label
from ...headers.sales import Filter, SalesLayout

_LISTED = re.compile(r"(-?[\d.]+) ?× (.+?)(?=, -?[\d.]+ ?× |$)")
_LEAST_SHARE_CONTINUED = 0.02
"""Fewer undated lines than this are faults, and not the further lines of orders."""


def with_line_for_each_product(table: Table) -> Table:
    """Return a table that has cells such as "2× Oats, 1× Rye" with a row for each product, and any other as it is."""
    listing = [place for place, cells in enumerate(table.columns) if _LISTED.match(as_text(cells[0]))]
    if not listing:
        return table
    products = []
    for position, cell in enumerate(table.columns[listing[0]]):
        for quantity, name in _LISTED.findall(as_text(cell)) or [("", cell)]:
            products.append((position, quantity, name))
    positions, quantities, names = map(list, zip(*products, strict=True))
    others = [place for place in range(len(table.headers)) if place != listing[0]]
    columns = [objects(table.columns[place])[positions].tolist() for place in others]
    headers = [table.headers[place] for place in others]
    return replace(
        table, headers=["Quantity", "Item", *headers], columns=[quantities, names, *columns], rows=table.rows[positions]
    )


def without_headings(table: Table, date_place: int) -> Table:
    """Return a table of dated lines alone. A heading goes into its column on the lines below it."""
    undated = np.flatnonzero(_empty(table.columns[date_place])).tolist()
    headings: dict[int, tuple[int, Cell]] = {}  # by position, the place and the text
    totals = []
    for position in undated:
        filled = [
            (place, cells[position]) for place, cells in enumerate(table.columns) if not is_empty(cells[position])
        ]
        if not filled or is_total_label(filled[0][1]):
            totals.append(position)
        elif len(filled) == 1:
            headings[position] = filled[0]
    if _ends_in_footer(table, date_place):
        totals.append(len(table.rows) - 1)
    if not headings and not totals:
        return table

    columns = [objects(cells) for cells in table.columns]
    starts = sorted(headings)
    for start, end in zip(starts, [*starts[1:], len(table.rows)], strict=False):
        place, text = headings[start]
        below = columns[place][start:end]
        below[_empty(below.tolist())] = text
    kept = np.ones(len(table.rows), dtype=bool)
    kept[[*headings, *totals]] = False
    table.notices.append(
        Notice(f"{table.name}: {count(int((~kept).sum()), 'heading or total')} left out", warning=False)
    )
    return replace(table, columns=[cells[kept].tolist() for cells in columns], rows=table.rows[kept])


def _ends_in_footer(table: Table, date_place: int) -> bool:
    """Say whether the last row holds nothing but a footer in the column of dates."""
    last_cells = [cells[-1] for place, cells in enumerate(table.columns) if place != date_place]
    footer = table.columns[date_place][-1]
    return isinstance(footer, str) and footer[:1].isalpha() and len(last_cells) > 1 and all(map(is_empty, last_cells))


def with_order_cells(table: Table, layout: SalesLayout) -> Table:
    """Give each further line of an order the date, the store and the statuses of its first, where it has none."""
    first_line = _first_lines(table, layout)
    if first_line is None:
        return table
    columns = list(table.columns)
    for place in {layout.places["date"], layout.places.get("location"), *layout.filters} - {None}:
        assert place is not None
        cells, cell_of_line = numbered(columns[place])
        inherited = np.where(_empty(cells)[cell_of_line], cell_of_line[first_line], cell_of_line)
        columns[place] = objects(cells)[inherited].tolist()
    return replace(table, columns=columns)


def _first_lines(table: Table, layout: SalesLayout) -> Array | None:
    """Return for each line the position of its order's first, or None if no line leaves anything to that."""
    positions = np.arange(len(table.rows))
    is_further = _empty(table.columns[layout.places["date"]])
    names_lines = any("/" in header for header in table.headers)
    if not (names_lines or is_further.mean() >= _LEAST_SHARE_CONTINUED):
        is_further[:] = False
    if "order" in layout.places and (layout.filters or "location" in layout.places):
        orders, order_of_line = numbered(table.columns[layout.places["order"]])
        repeats_order = (np.diff(order_of_line, prepend=-1) == 0) & ~_empty(orders)[order_of_line]
        is_further |= repeats_order & _leaves_status_empty(table, layout)
    if not is_further.any():
        return None
    return np.maximum.accumulate(np.where(is_further, 0, positions))


def _leaves_status_empty(table: Table, layout: SalesLayout) -> Array:
    """Mark the lines that leave an order's own status empty. Where each line has its own, none does."""
    statuses = [place for place, kind in layout.filters.items() if kind is not Filter.VOID]
    if not statuses:  # the time of cancelling is the order's, and "Void" may be one line's
        is_orders = [table.headers[place].lower().endswith(" at") for place in layout.filters]
        return np.full(len(table.rows), all(is_orders))
    return np.any([_empty(table.columns[place]) for place in statuses], axis=0)


def _empty(cells: Sequence[Cell]) -> Array:
    if all(cells):  # as is usual, and quick to see
        return np.zeros(len(cells), dtype=bool)
    return np.fromiter(map(is_empty, cells), dtype=bool, count=len(cells))
