"""An item's values as the books keep them: as text in termlot's own units, which reads back as the same value."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from ...data.calendar import weekday_words
from ...data.catalogue import WHOLE_ROW, Catalogue
from ...data.checking.checks import parse_setting
from ...data.checking.conversions import convert
from ...data.columns import COLUMNS, DATED, STOCK, VALIDITY
from ...data.purchasing.terms import Terms
from ...data.text.cells import as_text
from ...files.tables.qualifiers.units import own_units
from .facts import Values
from .items import item_key, offer_key

UNREADABLE = "?"
"""Stands for a cell that could not be read, so that its item is not ordered until it is mended."""
ALSO = "also:"
"""Begins the name of a file's further column that names an item, such as its barcode."""
UNIT = "unit"
"""The cell that says what an item is counted in, such as kg. Recipes and sales may be in another."""
NOT_KEPT = {*STOCK, *DATED, *VALIDITY} - {"max_stock", "order_days"}
"""The books compute these, or have facts of their own for them."""


def rows_of(items: Catalogue, lacking: Collection[str]) -> dict[str, Values]:
    """Return the cells of a table that was read, by the keys that its rows have in a shop without items."""
    rows: dict[str, Values] = {}
    for row, cells in enumerate(_cells_of(items)):
        if "demand" in lacking:  # the sales tell it
            cells.pop("demand", None)
        key = item_key(cells["item"], items.location_of(row))
        rows[offer_key(key, cells.get("supplier", "")) if key in rows else key] = cells
    return rows


def _cells_of(items: Catalogue) -> list[Values]:
    rows: list[Values] = [{"item": name} for name in items.names]
    for name in items.values.keys() - NOT_KEPT:
        for row in np.flatnonzero(items.given(name)).tolist():
            rows[row][name] = _spelled(items, name, row)
    for header in items.id_headers & items.carried.keys():
        for cells, cell in zip(rows, items.carried[header], strict=True):
            cells[ALSO + header] = as_text(cell)
    for cells, unit in zip(rows, own_units(items), strict=True):
        cells[UNIT] = unit
    for row, faults in [*items.faults.items(), *items.aside.items()]:
        for name in faults.keys() - NOT_KEPT:
            rows[row].setdefault("unit_cost" if name == WHOLE_ROW else name, UNREADABLE)
    return [{name: cells[name] for name in sorted(cells) if cells[name]} for cells in rows]


def as_kept(name: str, text: str) -> str:
    """Return a value that was typed for a column as the books keep it. Raise an `InputError` if it cannot be read."""
    if not text:
        return ""
    item = Catalogue(np.zeros(1, dtype=int))
    item.fill(name, parse_setting(name, [text]))
    convert(item)
    return text if item.faults or not item.given(name)[0] else _spelled(item, name, 0)


def _spelled(items: Catalogue, name: str, row: int) -> str:
    value = items.values[name][row]
    kind = COLUMNS[name].kind
    if name == "lead_time_days" and items.in_working_days is not None and items.in_working_days[row]:
        return f"{value * 5 / 7:.12g} working days"
    if name in items.currency and items.currency[name][row] and kind == "money":
        return f"{value:.14g} {items.currency[name][row]}"
    return _SPELLINGS.get(kind, "{:.14g}".format if COLUMNS[name].numeric else str)(value)


_SPELLINGS: dict[str, Any] = {
    "rate": lambda share: f"{100 * share:.14g}%",
    "share": lambda share: f"{100 * share:.14g}%",
    "spoilage": lambda rate: f"{-100 * math.expm1(-rate / 365):.14g}% per day",
    "terms": Terms.in_full,
    "breaks": lambda breaks: "; ".join(f"{quantity:.14g}:{price:.14g}" for quantity, price in breaks),
    "weekdays": weekday_words,
}
