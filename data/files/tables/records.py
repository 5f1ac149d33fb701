"""The small tables: limits, a paper's parameter sets, spoilage records. Any faulty cell stops them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....errors import InputError
from ...catalogue import Columns
from ...columns import Column
from ...spelling.values import parse_column
from ...text import Notice, as_text, key_of, quoted, suggest
from ..cells.grids import Format, Row
from ..cells.table import Table, read_table

_MOST_FAULTS = 20


@dataclass
class Records:
    """`values` has the columns that were found; `table` is the whole of what was read."""

    table: Table
    values: Columns
    places: dict[str, int]

    @property
    def notices(self) -> list[Notice]:
        return self.table.notices

    def fault(self, position: int | np.integer, name: str, reason: str) -> str:
        cell = self.table.columns[self.places[name]][int(position)]
        return f"row {self.table.rows[position]}, {name}: {quoted(cell)} {reason}"

    def refuse(self, faults: Sequence[str]) -> None:
        """Raise an error that lists the faults, if there are any."""
        if faults:
            more = [f"and {len(faults) - _MOST_FAULTS:,} more"] * (len(faults) > _MOST_FAULTS)
            raise InputError("\n  ".join([f"{self.table.name} cannot be used:", *faults[:_MOST_FAULTS], *more]))


def _place(table: Table, schema: Mapping[str, Column], spellings: Mapping[str, str]) -> dict[str, int]:
    """A header in its exact spelling comes first, since a paper may have both r and R."""
    places = {name: table.headers.index(name) for name in schema if name in table.headers}
    for i, header in enumerate(table.headers):
        name = header if header in schema else spellings.get(key_of(header))
        if name and places.setdefault(name, i) != i:
            raise InputError(f"{table.name}: '{table.headers[places[name]]}' and '{header}' could both be {name}")
        if name and name != header:
            table.notices.append(Notice(f"{table.name}: read '{header}' as {name}", warning=False))
    for i, header in enumerate(table.headers):
        if i not in places.values() and (near := suggest(header, [n for n in schema if n not in places], 0.8)):
            table.notices.append(Notice(f"column '{header}' of {table.name} is not read{near}"))
    return places


def read_records(
    source: Any,
    schema: Mapping[str, Column],
    needed: Sequence[str],
    given: Format | None = None,
    synonyms: Mapping[str, str] | None = None,
) -> Records:
    """Read a table whose `needed` columns must be there and filled. `synonyms` has comma-separated spellings."""
    keys = [key_of(name) for name in schema]
    spellings = {key: name for key, name in zip(keys, schema, strict=True) if keys.count(key) == 1}
    spellings |= {key_of(word): name for name, words in (synonyms or {}).items() for word in words.split(",")}

    def score(row: Row) -> int:
        return sum(as_text(cell) in schema or key_of(as_text(cell)) in spellings for cell in row[:500])

    table = read_table(source, score, given or Format())
    records = Records(table, {}, _place(table, schema, spellings))
    if missing := [name for name in needed if name not in records.places]:
        found = ", ".join(f"'{header}'" for header in table.headers[:40])
        raise InputError(f"{table.name} lacks the column {', '.join(missing)}; it has {found}")
    marks = table.marks(place for name, place in records.places.items() if schema[name].numeric)
    faults = [f"row {table.rows[i]} {fault}" for i, fault in table.faults.items()]
    for name, place in records.places.items():
        column = schema[name]
        parsed = parse_column(table.columns[place], column, marks=marks)
        values = records.values[name] = parsed.values
        faults += [f"row {table.rows[i]}, {name}: {fault}" for i, fault in parsed.faults.items()]
        empty = np.isnan(values) if column.numeric else np.array([value is None for value in values])
        unfilled = [i for i in np.flatnonzero(empty).tolist() if name in needed and i not in parsed.faults]
        faults += [f"row {table.rows[i]}, {name}: is empty, and is needed" for i in unfilled]
        if column.numeric:
            faults += [
                records.fault(i, name, f"must be {column.allowed}") for i in np.flatnonzero(column.outside(values))
            ]
    records.refuse(faults)
    return records
