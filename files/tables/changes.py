"""A table of changes: values that replace the cells of an item, or of all items of a supplier."""

import numpy as np

from ...data.catalogue import Catalogue
from ...data.checking.checks import parse_setting
from ...data.columns import COLUMNS, column_named
from ...data.text.messages import message_of
from ...errors import InputError
from ..item_keys import finder_by
from ..settings import Settings
from .dated import TEXT, DatedTable

_NAMING = ("item", "supplier", "location")
_SCHEMA = dict.fromkeys([*_NAMING, "column", "value"], TEXT)


def join_changes(items: Catalogue, settings: Settings) -> None:
    """Apply the rows in their order. Each is for the items that fit its item, its supplier and its location."""
    table = DatedTable.read(settings.changes, _SCHEMA, ["column", "value"], {}, settings)
    if table is None:
        return
    finders = {name: finder_by(items, name) for name in _NAMING}
    for position, (header, value) in enumerate(zip(table.texts("column"), table.texts("value"), strict=True)):
        name = column_named(header or "")
        if name not in COLUMNS or name in _NAMING:
            table.fault(position, "column", "is no column that can be changed")
            continue
        fits = np.isin(np.arange(len(items)), list(table.rows_meant(position, finders, len(items))))
        try:
            parsed = parse_setting(name, [value], f"row {table.records.table.rows[position]},")
        except InputError as fault:
            table.faults.append(message_of(fault))
            continue
        _empty(items, name, fits)
        items.fill(name, parsed, np.where(fits, 0, -1))
    items.notices += table.finish()


def _empty(items: Catalogue, name: str, rows: np.ndarray) -> None:
    if name in items.values:
        items.values[name] = items.values[name].copy()
        items.values[name][rows] = np.nan if COLUMNS[name].numeric else None
    for labels in (items.counted, items.currency):
        if name in labels:
            labels[name] = np.where(rows, np.array(None), labels[name])
    for row in np.flatnonzero(rows).tolist():
        items.faults.get(row, {}).pop(name, None)
    items.set_aside(())  # which forgets the rows that have no fault left
