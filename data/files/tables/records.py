"""The small tables: limits, a paper's parameter sets, spoilage records. Any faulty cell stops them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....errors import InputError
from ...catalogue import Columns
from ...column_spec import Column
from ...messages import Notice, quoted
from ...spelling.numbers import Marks
from ...spelling.values import parse_column
from ..cells.grids import Format
from ..cells.table import Source, Table, read_table
from ..headers.schemas import RecordHeaders

_MOST_FAULTS = 20
"""So many faults are listed; the rest are counted."""


@dataclass
class Records:
    """A small table as it was read. `values` has the columns that were found, and `places` where they stand."""

    table: Table
    values: Columns
    places: dict[str, int]

    @property
    def notices(self) -> list[Notice]:
        return self.table.notices

    def fault(self, position: int | np.integer, name: str, reason: str) -> str:
        """Return the message for a faulty cell, with its row, its column and its text."""
        cells = self.table.columns[self.places[name]]
        return f"row {self.table.rows[position]}, {name}: {quoted(cells[int(position)])} {reason}"

    def refuse(self, faults: Sequence[str]) -> None:
        """Raise an error that lists the faults, if there are any."""
        if not faults:
            return
        lines = [f"{self.table.name} cannot be used:", *faults[:_MOST_FAULTS]]
        if len(faults) > _MOST_FAULTS:
            lines.append(f"and {len(faults) - _MOST_FAULTS:,} more")
        raise InputError("\n  ".join(lines))


def read_records(
    source: Source,
    schema: Mapping[str, Column],
    needed: Sequence[str],
    given: Format | None = None,
    synonyms: Mapping[str, str] | None = None,
    ranked: bool = False,
) -> Records:
    """Read a table whose `needed` columns must be there and filled. `synonyms` has comma-separated spellings.

    Two headers for one column are refused, unless the spellings are `ranked`: then the earlier one counts.
    """
    headers = RecordHeaders(list(schema), synonyms or {}, ranked)
    table = read_table(source, headers.score, given or Format())
    places = headers.lay_out(table, needed)

    records = Records(table, {}, places)
    marks = table.marks(place for name, place in places.items() if schema[name].numeric)
    faults = [f"row {table.rows[position]} {fault}" for position, fault in table.faults.items()]
    for name in places:
        faults += _read_column(records, name, schema[name], marks, is_needed=name in needed)
    records.refuse(faults)
    return records


def _read_column(records: Records, name: str, column: Column, marks: Marks, is_needed: bool) -> list[str]:
    """Put one column's values into the records, and return its faults: unreadable, empty, then out of range."""
    rows = records.table.rows
    parsed = parse_column(records.table.columns[records.places[name]], column, marks=marks)
    values = parsed.values
    records.values[name] = values

    faults = [f"row {rows[position]}, {name}: {fault}" for position, fault in parsed.faults.items()]
    if is_needed:
        empty = np.isnan(values) if column.numeric else [value is None for value in values]
        for position in np.flatnonzero(empty).tolist():
            if position not in parsed.faults:
                faults.append(f"row {rows[position]}, {name}: is empty, and is needed")
    if column.numeric:
        outside = np.flatnonzero(column.outside(values))
        faults += [records.fault(position, name, f"must be {column.allowed}") for position in outside]
    return faults
