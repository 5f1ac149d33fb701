"""The small tables: limits, a paper's parameter sets, spoilage records. Any faulty cell stops them."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...data.column_spec import Column
from ...data.parsing.numbers import Marks
from ...data.parsing.values import parse_column
from ...data.table import Records
from ..cells.grids import Format
from ..cells.table import Source, read_table
from ..headers.schemas import RecordHeaders


def read_records(
    source: Source,
    schema: Mapping[str, Column],
    needed: Sequence[str],
    given: Format | None = None,
    synonyms: Mapping[str, Sequence[str]] | None = None,
    ranked: bool = False,
) -> Records:
    """Read a table whose `needed` columns must be there and filled. `synonyms` has their other spellings.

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

    faults = [f"row {rows[position]}, {name}: " + fault for position, fault in parsed.faults.items()]
    if is_needed:
        empty = np.isnan(values) if column.numeric else [value is None for value in values]
        for position in np.flatnonzero(empty).tolist():
            if position not in parsed.faults:
                faults.append(f"row {rows[position]}, {name}: is empty, and is needed")
    if column.numeric:
        outside = np.flatnonzero(column.outside(values))
        faults += [records.fault(position, name, f"must be {column.allowed}") for position in outside]
    return faults
