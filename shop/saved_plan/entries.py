"""A row's names and cells, by which it is found in a kept plan and seen to have changed."""

import collections
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...data.calendar import weekday_words
from ...data.catalogue import PLANNED_COLUMNS, Catalogue
from ...data.columns import COLUMNS
from ...data.purchasing.prices import NO_START
from ...data.text.cells import folded
from ...runners.limits.kinds import SharedLimit
from .decisions import SavedItem, SavedPlan
from .policies import PeriodicReview

Entries = dict[int, SavedItem]
"""What a plan holds, by the row of a catalogue."""

_FROM_RECORDS = ("demand", "demand_sd")


def _keys(names: Iterable[tuple[Any, Any, Any]]) -> list[tuple[str, str, str, int]]:
    """Return each row's folded names, and how many rows with the same come before it."""
    seen = collections.Counter[tuple[str, str, str]]()
    keys = []
    for item, supplier, location in names:
        identity = (folded(item), folded(supplier), folded(location))
        keys.append((*identity, seen[identity]))
        seen[identity] += 1
    return keys


def find_entries(items: Catalogue, kept: SavedPlan) -> Entries:
    """Return the entries of a kept plan that are about rows of the catalogue."""
    kept_keys = _keys((entry.item, entry.supplier, entry.location) for entry in kept.items)
    entry_by_key = dict(zip(kept_keys, kept.items, strict=True))
    names = [(name, items.cell("supplier", row), items.location_of(row)) for row, name in enumerate(items.names)]
    return {row: entry_by_key[key] for row, key in enumerate(_keys(names)) if key in entry_by_key}


def cells_planned_from(items: Catalogue) -> list[dict[str, float | str]]:
    """Return for each row the cells that its decisions depend on. Sales that come from records are not among them."""
    cells: list[dict[str, float | str]] = [{} for _ in range(len(items))]
    for name in PLANNED_COLUMNS:
        if name not in items.values or name.startswith("current_"):
            continue
        counts = items.given(name)
        if name in _FROM_RECORDS:
            counts &= ~items.recorded
        if name == "demand":
            counts[list(items.own_forecasts)] = False
        values = items.values[name].tolist()
        write = float if COLUMNS[name].numeric else weekday_words if name == "delivery_days" else str
        for row in np.flatnonzero(counts).tolist():
            cells[row][name] = write(values[row])
    for row, prices in items.prices.items():  # a morning follows the prices by date itself
        own = prices.listed_on(NO_START)
        cells[row] |= {"unit_cost": own.unit_cost, "price_breaks": str(own.price_breaks)}
        if not own.price_breaks:
            del cells[row]["price_breaks"]
    return cells


def calendar_rule(entry: SavedItem | None) -> PeriodicReview | None:
    """Return an entry's rule if it is on a calendar."""
    if entry and entry.decision and isinstance(entry.decision.ordering, PeriodicReview):
        return entry.decision.ordering
    return None


def limit_words(limits: Sequence[SharedLimit]) -> tuple[str, ...]:
    """Return the limits as a kept plan names them."""
    return tuple(sorted(f"{limit.title}: {limit.amount:.12g}" for limit in limits))
