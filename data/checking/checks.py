"""Checking items against the `rules`: a whole catalogue, a few records, or the values typed for one column."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...arrays import Array, distinct_objects, objects
from ...errors import InputError
from ..catalogue import WHOLE_ROW, Catalogue, Parsed
from ..columns import BY_THE_DAY, COLUMNS, NEEDED, STOCK
from ..parsing.values import parse_typed
from ..suppliers import planned_by_the_day, spread_delivery_cells
from ..text.cells import Cell
from ..text.messages import quoted
from .conversions import convert
from .rules import Fault, clash_faults, day_faults, idle_cell_notes, range_faults
from .tax import settle_tax_flags, tell_of_unclear_tax
from .two_readings import warn_of_two_readings


def check(items: Catalogue) -> Catalogue:
    """Record every row's faults and notes in the catalogue, and return it."""
    spread_delivery_cells(items)
    settle_tax_flags(items)
    _record_missing_cells(items)

    every_row = np.ones(len(items), dtype=bool)
    _record_faults(items, range_faults(items), among=every_row)
    items.set_aside((*STOCK, *BY_THE_DAY))

    # A clash between two cells is only worth naming where both could be read.
    faultless = every_row.copy()
    faultless[list(items.faults)] = False
    _record_faults(items, clash_faults(items), among=faultless)
    items.set_aside((*STOCK, *BY_THE_DAY))

    selling = items.number("demand") > 0
    by_day = planned_by_the_day(items) & selling
    if by_day.any():
        items.recall(BY_THE_DAY, np.flatnonzero(by_day).tolist())
        _record_faults(items, day_faults(items), among=by_day)

    _record_notes(items, by_day, selling)
    return items


def _record_missing_cells(items: Catalogue) -> None:
    """Record the needed cells that are empty. An item without sales needs none."""
    may_sell = items.number("demand") != 0
    for names in NEEDED:
        missing = may_sell & ~items.any_given(names)
        for position in np.flatnonzero(missing).tolist():
            faults = items.faults[position]
            already_explained = any(name in faults for name in (WHOLE_ROW, *names))
            if not already_explained:
                faults[" or ".join(names)] = "is empty, and is needed"


def _record_faults(items: Catalogue, faults: Iterable[Fault], among: Array) -> None:
    """Record faults for the rows that `among` marks. A cell keeps its first fault."""
    for fault in faults:
        for position in np.flatnonzero(fault.where & among).tolist():
            value = items.values[fault.column][position]
            items.faults[position].setdefault(fault.column, f"'{_shown(value)}' {fault.reason}")


def _record_notes(items: Catalogue, by_day: Array, selling: Array) -> None:
    """Note the idle cells of the items that sell, and how any item's terms were read."""
    for note in idle_cell_notes(items, by_day):
        items.remark(note.where & selling, note.text)
    all_terms, kind = distinct_objects(items.terms)
    notes = objects([terms and terms.note for terms in all_terms])[kind]
    for position in np.flatnonzero(notes).tolist():
        items.notes[position].append(notes[position])
    warn_of_two_readings(items)
    tell_of_unclear_tax(items, selling)


def _shown(value: Any) -> str:
    """Write a number, a choice or price breaks for a message."""
    if isinstance(value, tuple):
        return "; ".join(f"{quantity:g}:{price:g}" for quantity, price in value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def from_records(records: Sequence[Mapping[str, Cell]], rows: Iterable[int]) -> Catalogue:
    """Return a checked catalogue from mappings whose keys are exactly our columns."""
    items = Catalogue(np.fromiter(rows, dtype=int))
    given_names: set[str] = set().union(*records)
    for name in given_names:
        cells = [record.get(name) for record in records]
        items.fill(name, parse_typed(cells, COLUMNS[name]))
    convert(items)
    items.values = {name: items.values[name] for name in COLUMNS if name in items.values}  # in the columns' order
    return check(items)


def parse_setting(name: str, cells: list[Cell], option: str = "") -> Parsed:
    """Read a column's values from a form or an `option`. Refuse the first that is unreadable or out of range."""
    parsed = parse_typed(cells, COLUMNS[name])
    messages = list(parsed.faults.values())
    one_column = Catalogue(rows=np.zeros(len(cells)), values={name: parsed.values})
    for fault in range_faults(one_column):
        messages += [f"{quoted(cells[position])} {fault.reason}" for position in np.flatnonzero(fault.where)]
    if messages:
        raise InputError(option + f" {name}: " + messages[0] if option else messages[0])
    return parsed
