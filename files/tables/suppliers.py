"""Fill the items' empty cells from a table of suppliers."""

import collections
from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue, Parsed
from ...data.columns import COLUMNS
from ...data.table import Table
from ...data.text.cells import Cell, as_text, folded
from ...data.text.messages import Notice, count, quoted, suggest
from ...errors import InputError
from ..headers.layout import Layout
from .parsing import parse_table

_NO_SUPPLIER = -1
"""What `Catalogue.fill` takes as the source of a row that gets no value."""
_MOST_UNKNOWN = 20
"""So many unknown suppliers get a warning of their own."""
_MOST_COMPARED = 2000
"""A near spelling is looked for among this many suppliers, since that is slow."""


def join_suppliers(items: Catalogue, supplier_cells: Sequence[Cell], table: Table, layout: Layout) -> None:
    """Give each item the values of its supplier's row in `table`. `supplier_cells` name the supplier of each item."""
    suppliers = parse_table(table, layout)
    positions = _positions_by_key(table, layout)
    items.notices += suppliers.notices
    supplier_of = np.array([positions.get(folded(cell), _NO_SUPPLIER) for cell in supplier_cells])

    _fill_values(items, suppliers, supplier_of, table.name)
    _fill_sizes_and_currency(items, suppliers, supplier_of)
    _pass_on_notes(items, suppliers, supplier_of, table.name)
    key_header = table.headers[layout.places["supplier"]]
    _carry_columns(items, suppliers, supplier_of, key_header)
    _warn_of_unknown(items, supplier_cells, supplier_of, list(positions), table.name)


def _positions_by_key(table: Table, layout: Layout) -> dict[str, int]:
    """Return the position of each supplier by its folded name. One that is listed twice must have the same values."""
    value_places = [place for name, place in layout.places_in_use.items() if name not in ("supplier", "description")]
    value_columns = [table.columns[place] for place in value_places]
    key_cells = table.columns[layout.places["supplier"]]
    positions: dict[str, int] = {}
    for position, key in enumerate(map(folded, key_cells)):
        if position in table.faults:
            raise InputError(f"{table.name}, row {table.rows[position]} {table.faults[position]}")
        if not key:
            continue
        first = positions.setdefault(key, position)
        if any(cells[first] != cells[position] for cells in value_columns):
            both = f"rows {table.rows[first]} and {table.rows[position]}"
            raise InputError(f"{table.name} lists the supplier '{key}' twice with different values, in {both}")
    return positions


def _fill_values(items: Catalogue, suppliers: Catalogue, supplier_of: Array, table_name: str) -> None:
    """Fill the items' empty cells. A supplier's faulty cell becomes a fault of the items that would take it."""
    for name, values in suppliers.values.items():
        if COLUMNS[name].group == "Name":
            continue
        faults = {
            position: f"{row_faults[name]} ({table_name}, row {suppliers.rows[position]})"
            for position, row_faults in suppliers.faults.items()
            if name in row_faults
        }
        parsed = Parsed(values, faults, counted=suppliers.counted.get(name), currency=suppliers.currency.get(name))
        items.fill(name, parsed, supplier_of)


def _fill_sizes_and_currency(items: Catalogue, suppliers: Catalogue, supplier_of: Array) -> None:
    """Give the items their supplier's container sizes where they have none, and its currency."""
    has_supplier = supplier_of != _NO_SUPPLIER
    for container, supplier_sizes in suppliers.sizes.items():
        item_sizes = items.sizes.get(container, np.full(len(items), np.nan))
        takes_size = np.isnan(item_sizes) & has_supplier
        items.sizes[container] = np.where(takes_size, supplier_sizes[supplier_of], item_sizes)
    if "currency" in suppliers.currency:
        currencies = np.array([*suppliers.currency["currency"], None], dtype=object)  # the last is for _NO_SUPPLIER
        items.currency["supplier"] = currencies[supplier_of]


def _pass_on_notes(items: Catalogue, suppliers: Catalogue, supplier_of: Array, table_name: str) -> None:
    if not suppliers.notes:
        return
    for position, supplier in enumerate(supplier_of.tolist()):
        if supplier in suppliers.notes:
            items.notes[position] += [f"in {table_name}, {note}" for note in suppliers.notes[supplier]]


def _carry_columns(items: Catalogue, suppliers: Catalogue, supplier_of: Array, key_header: str) -> None:
    """Carry the suppliers' further columns to the output, unless the items have one under the same header."""
    for header, cells in suppliers.carried.items():
        if header not in items.carried and header != key_header:
            positions = supplier_of.tolist()
            items.carried[header] = [None if position == _NO_SUPPLIER else cells[position] for position in positions]


def _warn_of_unknown(
    items: Catalogue, supplier_cells: Sequence[Cell], supplier_of: Array, listed: Sequence[str], table_name: str
) -> None:
    """Put a note on each item whose supplier is not `listed`, and warn of the commonest such suppliers."""
    item_counts = collections.Counter[str]()
    for position in np.flatnonzero(supplier_of == _NO_SUPPLIER).tolist():
        cell = supplier_cells[position]
        if folded(cell):
            items.notes[position].append(f"supplier {quoted(cell)} is not in {table_name}")
            item_counts[as_text(cell)] += 1
    for supplier, item_count in item_counts.most_common(_MOST_UNKNOWN):
        near = suggest(supplier, listed[:_MOST_COMPARED], cutoff=0.8)
        text = f"supplier '{supplier}' of {count(item_count, 'item')} is not in {table_name}{near}"
        items.notices.append(Notice(text))
