"""A table that has been read: its headers and cells, and for a small one its typed columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from .catalogue import Columns
from .parsing.numbers import TYPED, Formatted, Marks, decide_marks
from .text.cells import Cell
from .text.messages import Notice, joined, quoted

_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


_MOST_FAULTS = 20
"""So many faults are listed; the rest are counted."""


@dataclass
class Table:
    """A table's headers, and the cells of each column. `name` is what messages call it.

    `rows` are the numbers that a spreadsheet shows. `faults`, by position, are those of a row as a whole.
    `notes` likewise hold doubts about a row, and `title` is the text above the header.
    `decimal` is the mark that the user states; `usual_marks` count where neither that nor the cells decide.
    """

    name: str
    headers: list[str]
    columns: list[Sequence[Cell]]
    rows: np.ndarray
    usual_marks: Marks = TYPED
    decimal: str | None = None
    faults: dict[int, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    notes: dict[int, str] = field(default_factory=dict)
    title: list[str] = field(default_factory=list)
    is_sheet: bool = False

    def as_given(self, place: int) -> Sequence[Cell]:
        """Return a column's cells, to be written out again."""
        cells = self.columns[place]
        if Formatted not in set(map(type, cells)):
            return cells
        return [cell.stored if isinstance(cell, Formatted) else cell for cell in cells]

    def marks(self, numeric_places: Iterable[int]) -> Marks:
        """Return the decimal mark, decided from all the columns that hold numbers."""
        if self.decimal is None:
            return decide_marks(self.columns[place] for place in numeric_places) or self.usual_marks
        if self.decimal not in _DECIMAL_MARKS:
            raise InputError(f"the decimal mark must be point or comma, not '{self.decimal}'")
        return Marks.of(_DECIMAL_MARKS[self.decimal])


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
        return f"row {self.table.rows[position]}, {name}: {quoted(cells[int(position)])} " + reason

    def refuse(self, faults: Sequence[str]) -> None:
        """Raise an error that lists the faults, if there are any."""
        if not faults:
            return
        lines = [f"{self.table.name} cannot be used:", *faults[:_MOST_FAULTS]]
        if len(faults) > _MOST_FAULTS:
            lines.append(f"and {len(faults) - _MOST_FAULTS:,} more")
        raise InputError(joined("\n  ", lines))
