"""A table as people keep it, reduced to headers and columns: no title, no empty rows, no totals."""

import collections
import itertools
import math
import operator
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....errors import InputError
from ...spelling.numbers import TYPED, Formatted, Marks, decide_marks, readings
from ...text import Notice, as_text, count, first_few, is_empty, quoted
from .grids import Format, Grid, Row, Score, check_size
from .header_rows import find_header_row, is_blank_row, join_levels
from .loading import read_grid
from .packed import PackedRows

_WORDS = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|insgesamt|totaal|totale|somme"
)
_TOTAL_HINT = re.compile("tota|sum|som|gesamt", re.IGNORECASE)  # much faster to rule out
_TOTAL = re.compile(rf"\W*(?:(?:{_WORDS})\b.*|.* (?:{_WORDS})\W*)", re.IGNORECASE)
UNNAMED_INDEX = "index"
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass
class Table:
    """`rows` are the numbers that a spreadsheet shows. `faults`, by position, are those of a row as a whole.

    `notes` likewise hold doubts about a row, and `title` is the text above the header.
    """

    name: str
    headers: list[str]
    columns: list[Sequence[Any]]
    rows: np.ndarray
    usual_marks: Marks = TYPED
    decimal: str | None = None
    faults: dict[int, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    notes: dict[int, str] = field(default_factory=dict)
    title: list[str] = field(default_factory=list)

    def as_given(self, place: int) -> Sequence[Any]:
        """A column's cells, to be written out again."""
        cells = self.columns[place]
        if Formatted not in set(map(type, cells)):
            return cells
        return [cell.stored if isinstance(cell, Formatted) else cell for cell in cells]

    def marks(self, numeric: Iterable[int]) -> Marks:
        """The decimal mark, decided from all the columns that hold numbers."""
        if self.decimal is not None:
            if self.decimal not in _MARKS:
                raise InputError(f"the decimal mark must be point or comma, not '{self.decimal}'")
            return Marks.of(_MARKS[self.decimal])
        return decide_marks(self.columns[i] for i in numeric) or self.usual_marks


def _values(cell: Any) -> dict[str, float]:
    if isinstance(cell, str):
        return readings(cell)
    return dict.fromkeys(".,", float(cell)) if isinstance(cell, int | float) and cell == cell else {}


def _is_sum(column: Sequence[Any], at: int) -> bool:
    if not (totals := {mark: total for mark, total in _values(column[at]).items() if total}):
        return False
    above = [_values(cell) for cell in column[:at]]
    return any(math.isclose(sum(v.get(mark, 0) for v in above), total, rel_tol=1e-6) for mark, total in totals.items())


def _totals(columns: list[Sequence[Any]], body: Sequence[Row]) -> list[int]:
    """Rows that sum up the others. An item may be called Total, so the label alone is not enough."""
    firsts = enumerate(columns[0] if columns else ())
    labels = (next(itertools.filterfalse(is_empty, body[i]), None) if is_empty(cell) else cell for i, cell in firsts)
    labelled = [
        i
        for i, label in enumerate(labels)
        if isinstance(label, str) and len(label) < 80 and _TOTAL_HINT.search(label) and _TOTAL.fullmatch(label)
    ]
    last = len(body) - 1
    others = sorted(set(range(min(last, 1000))) - set(labelled))
    if not others:
        return []
    filled = [column for column in columns if not any(is_empty(column[i]) for i in others)]

    def gaps(at: int) -> int:
        return sum(is_empty(column[at]) for column in filled)

    def adds_up(at: int) -> bool:
        return at == last and any(_is_sum(column, at) for column in columns)

    bare = [
        i for i in labelled if any(re.fullmatch(rf"\W*(?:{_WORDS})\W*", as_text(c), re.IGNORECASE) for c in body[i])
    ]
    found = [i for i in labelled if gaps(i) > (i not in bare) or (adds_up(i) and (i in bare or len(others) > 1))]
    unnamed = last not in labelled and len(others) > 1 and filled and is_empty(filled[0][last]) and gaps(last) > 1
    return found + [last] * bool(unnamed and adds_up(last))


def _shifted(body: Sequence[Row], sizes: list[int], width: int, delimiter: str | None) -> dict[int, str]:
    """Rows with more cells than headers. An unquoted delimiter shifts every later cell, so they must not be read."""
    lengths = collections.Counter(sizes)
    usual = max(lengths, key=lambda length: (lengths[length], -length), default=0)
    return {
        i: f"has {size} cells under {width} headers; put quotes around cells that hold a {delimiter!r}"
        for i, size in enumerate(sizes)
        if size > width and (size > usual or not is_blank_row(body[i][width:]))
    }


def _note_short_rows(table: Table, sizes: list[int], width: int) -> None:
    """Some programs leave off the empty cells at a row's end. So does a file that was cut off."""
    for i, size in enumerate(sizes):
        if size < width:
            table.notes[i] = f"row {table.rows[i]} has only {size} of {width} cells, and may be cut short"
    if table.notes:
        listed = first_few(table.rows[list(table.notes)].tolist(), write="row {}".format)
        short = f"{table.name} has {count(len(table.notes), 'row')} with fewer cells than headers: {listed}"
        table.notices.append(Notice(f"{short}. The missing cells count as empty; is the file cut off?"))


def _take(rows: Sequence[Row], numbers: list[int]) -> Sequence[Row]:
    return rows.take(numbers) if isinstance(rows, PackedRows) else [rows[i] for i in numbers]


def _as_columns(body: Sequence[Row], width: int) -> list[Sequence[Any]]:
    if isinstance(body, PackedRows):
        return body.columns(width)
    if min(map(len, body), default=0) >= width:
        return [tuple(map(operator.itemgetter(place), body)) for place in range(width)]
    return [tuple(row[place] if place < len(row) else None for row in body) for place in range(width)]


def _from_grid(name: str, grid: Grid, score: Score) -> Table:
    rows, header = grid.rows, find_header_row(grid, score)
    repeated = rows[header.last]
    numbers = [i for i, row in enumerate(rows) if i > header.last and row != repeated and not is_blank_row(row)]
    body = _take(rows, numbers)
    width = len(header.cells) if grid.delimiter else max([len(header.cells), *map(len, body)])
    check_size(len(body), len(body) * width, with_top=False)
    columns = _as_columns(body, width)
    if totals := _totals(columns, body):
        listed = first_few([numbers[i] + 1 for i in totals], write=str)
        grid.notices.append(Notice(f"left out as totals: row {listed}", warning=False))
        kept = sorted(set(range(len(body))) - set(totals))
        numbers, body = [numbers[i] for i in kept], _take(body, kept)
        columns = _as_columns(body, width)
    sizes = body.lengths() if isinstance(body, PackedRows) else list(map(len, body))
    headers = header.cells + [""] * (width - len(header.cells))
    used = [i for i in range(width) if headers[i] or not is_blank_row(columns[i])]
    table = Table(
        name,
        [headers[i] or f"column {grid.numbers[i] if grid.numbers else i + 1}" for i in used],
        [columns[i] for i in used],
        np.array(numbers, dtype=int) + 1,
        # Only where commas separate the cells is "1.234" by itself safe to read with a decimal point.
        TYPED if grid.delimiter == "," else Marks(),
        faults=_shifted(body, sizes, width, grid.delimiter),
        notices=grid.notices,
        title=header.title,
    )
    if grid.delimiter:
        _note_short_rows(table, sizes, used[-1] + 1)
    return table


def _frame_header(label: Any, score: Score) -> str:
    joined = ""
    for level in label if isinstance(label, tuple) else [label]:
        blank = isinstance(label, tuple) and as_text(level).startswith("Unnamed: ")
        joined = join_levels(joined, "" if blank else as_text(level), score)
    return joined


def _index_columns(frame: Any) -> dict[str, Any]:
    """The levels of an index that say something. Plain whole numbers without a name only count the rows."""
    levels = {}
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level).to_series()
        if name is not None and name not in frame.columns:
            levels[as_text(name)] = values
        elif name is None and (values.dtype.kind not in "iu" or frame.index.nlevels > 1):
            levels[UNNAMED_INDEX + f" {level + 1}" * bool(level)] = values
    return levels


def _from_frame(frame: Any, score: Score) -> Table:
    check_size(len(frame), frame.size, with_top=False)
    index = _index_columns(frame)
    columns = [*index.values(), *(frame.iloc[:, i] for i in range(frame.shape[1]))]
    cells = [column.astype(object).where(column.notna(), None).tolist() for column in columns]
    headers = [*index, *(_frame_header(label, score) for label in frame.columns)]
    return Table("the table", headers, cells, np.arange(len(frame)) + 1)


def read_table(source: Any, score: Score, given: Format) -> Table:
    """A table from a path, from standard input for "-", or from a DataFrame, whose rows count from 1."""
    is_frame = hasattr(source, "iloc") and hasattr(source, "columns")
    if not is_frame and not isinstance(source, str | os.PathLike):
        raise InputError(f"a table is a path or a DataFrame, not {quoted(source)}")
    path = "the table" if is_frame else os.fsdecode(source)
    name = "standard input" if path == "-" else path
    try:
        table = _from_frame(source, score) if is_frame else _from_grid(name, read_grid(path, given, score), score)
    except InputError as fault:
        raise InputError(f"{name} {fault}") from fault
    if not len(table.rows):
        raise InputError(f"{table.name} has no rows below its header")
    table.decimal = given.decimal
    return table
