"""A table of changes: values that replace the cells of an item, or of all items of a supplier.

A row with dates is a price by date, and is refused for any other column.
"""

import numpy as np

from ...data.catalogue import Catalogue
from ...data.checking.checks import parse_setting
from ...data.columns import COLUMNS, column_named
from ...data.parsing.unit_words import PIECE
from ...data.text.messages import message_of
from ...errors import InputError
from ..item_keys import finder_by
from ..settings import Settings
from .dated import DatedTable
from .prices import SPAN, announce, read_spans
from .schema import Field, Schema
from .state_words import OF_RULES

_NAMING = ("item", "supplier", "location")
_FIELDS = dict.fromkeys(_NAMING, Field()) | dict.fromkeys(["column", "value"], Field(needed=True)) | SPAN
_CHANGES = Schema("changes", _FIELDS, OF_RULES, is_strict=True)


def join_changes(items: Catalogue, settings: Settings) -> None:
    """Apply the rows in their order. Each is for the items that fit its item, its supplier and its location."""
    table = DatedTable.read(settings.changes, _CHANGES, settings)
    if table is None:
        return
    finders = {name: finder_by(items, name) for name in _NAMING}
    columns = zip(table.texts("column"), table.texts("value"), read_spans(table), strict=True)
    for position, (header, value, span) in enumerate(columns):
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
        if not span.bounds:
            _empty(items, name, fits)
            items.fill(name, parsed, np.where(fits, 0, -1))
        elif name != "unit_cost":
            table.fault(position, "from" if span.first else "to", f"cannot date a change of {name}; only unit_cost can")
        elif parsed.counted is not None and parsed.counted[0] not in (None, PIECE):
            table.fault(position, "value", "must be the price of one unit, since it has a date")
        else:
            for row in np.flatnonzero(fits).tolist():
                announce(items, row, span._replace(unit_cost=float(parsed.values[0])))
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
