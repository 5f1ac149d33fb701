"""A table as people keep it, reduced to headers and columns: no title, no empty rows, no totals."""

import collections
import operator
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...data.parsing.numbers import TYPED, Marks
from ...data.table import Table
from ...data.text.cells import Cell, as_text
from ...data.text.messages import Notice, count, file_name, first_few, message_of, quoted
from ...errors import InputError
from .grids import Format, Grid, Row, Score, cell_at, check_size
from .header_rows import find_header_row, is_blank_row, join_levels
from .loading import STANDARD_INPUT, read_grid
from .packed import PackedRows
from .totals import Totals, find_totals

if TYPE_CHECKING:
    import pandas as pd

Source = Any
"""Whatever the user passes as a table. A path, a DataFrame or a list of dicts is one; items may also be `Item`s."""
UNNAMED_INDEX = "index"
"""The header that a DataFrame's index gets if it has no name."""
_FRAME_NAME = "the table"


def read_table(source: Source, score: Score, file_format: Format) -> Table:
    """Read a table from a path, from standard input for "-", or from a DataFrame or dicts, whose rows count from 1.

    One that has been read already is returned as it is.
    """
    if isinstance(source, Table):
        return source
    if isinstance(source, list | tuple) and all(isinstance(row, Mapping) for row in source):
        return _with_rows(table_of_dicts(_FRAME_NAME, source))
    is_frame = hasattr(source, "iloc") and hasattr(source, "columns")
    if not is_frame and not isinstance(source, str | os.PathLike):
        raise InputError(f"a table is a path, a DataFrame or a list of dicts, not {quoted(source)}")
    path = _FRAME_NAME if is_frame else os.fsdecode(source)
    name = "standard input" if path == STANDARD_INPUT else file_name(path)
    try:
        if is_frame:
            table = _from_frame(source, score)
        else:
            grid = read_grid(path, file_format, score)
            table = _from_grid(name, grid, score)
    except InputError as fault:
        raise InputError(f"{name} " + message_of(fault)) from fault
    table.decimal = file_format.decimal
    return _with_rows(table)


class NoRowsError(InputError):
    """A table has nothing below its header. For some kinds of table, that is no fault."""

    table: Table


def _with_rows(table: Table) -> Table:
    if not len(table.rows):
        error = NoRowsError(f"{table.name} has no rows below its header")
        error.table = table
        raise error
    return table


def table_of_dicts(name: str, records: Sequence[Mapping[Any, Cell]]) -> Table:
    """Return a table with a row for each dict, and a column for each key that any has."""
    keys = dict.fromkeys(key for record in records for key in record)
    columns: list[Sequence[Cell]] = [[record.get(key) for record in records] for key in keys]
    return Table(name, [str(key) for key in keys], columns, np.arange(len(records)) + 1)


def _from_grid(name: str, grid: Grid, score: Score) -> Table:
    """Find a file's header, and turn the rows below it into columns."""
    header = find_header_row(grid, score)
    positions = _body_positions(grid.rows, header.last)
    body = _take(grid.rows, positions)
    # In a workbook, a cell beyond the last header is a column without one. In a text file, it is a fault.
    width = len(header.cells) if grid.delimiter else max([len(header.cells), *map(len, body)])
    check_size(len(body), len(body) * width, with_top=False)
    columns = _as_columns(body, width)

    totals = find_totals(columns, body)
    grid.notices += _told_of_totals(name, totals, positions)
    if totals.certain:
        kept = sorted(set(range(len(body))) - set(totals.certain))
        positions = [positions[index] for index in kept]
        body = _take(body, kept)
        columns = _as_columns(body, width)

    lengths = body.lengths if isinstance(body, PackedRows) else list(map(len, body))
    headers = header.cells + [""] * (width - len(header.cells))
    used = [place for place in range(width) if headers[place] or not is_blank_row(columns[place])]
    table = Table(
        name,
        headers=[headers[place] or _stand_in_header(grid, place) for place in used],
        columns=[columns[place] for place in used],
        rows=np.array(positions, dtype=int) + 1,
        # Only where commas separate the cells is "1.234" by itself safe to read with a decimal point.
        usual_marks=TYPED if grid.delimiter == "," else Marks(),
        faults=_long_row_faults(body, lengths, width, grid.delimiter),
        notices=grid.notices,
        title=header.title,
        is_sheet=grid.delimiter is None,
    )
    if grid.delimiter:
        _note_short_rows(table, lengths, width=used[-1] + 1)
    return table


def _told_of_totals(name: str, totals: Totals, positions: Sequence[int]) -> list[Notice]:
    """Return what there is to say of a table's totals. `positions` has that of each row in the source, from 0."""
    certain, doubtful = (first_few([positions[row] + 1 for row in rows], write=str) for rows in totals)
    notices = [Notice(f"{name}: left out as totals: row {certain}", warning=False)] if certain else []
    if doubtful:
        doubt = f"row {doubtful} looks like a total, but is no sum of other rows, and is read like them"
        notices.append(Notice(f"{name}: {doubt}; if it is a total, remove it"))
    return notices


def _body_positions(rows: Sequence[Row], header_position: int) -> list[int]:
    """Find the rows below the header that are not empty, and not the header once more."""
    if isinstance(rows, PackedRows):
        return rows.filled_below(header_position)
    header = rows[header_position]
    below = range(header_position + 1, len(rows))
    return [position for position in below if rows[position] != header and not is_blank_row(rows[position])]


def _take(rows: Sequence[Row], positions: list[int]) -> Sequence[Row]:
    if isinstance(rows, PackedRows):
        return rows.take(positions)
    return [rows[position] for position in positions]


def _as_columns(body: Sequence[Row], width: int) -> list[Sequence[Cell]]:
    """Return the first `width` columns of some rows, with empty cells where a row is short."""
    if isinstance(body, PackedRows):
        return body.columns(width)
    shortest = min(map(len, body), default=0)
    if shortest >= width:
        return [tuple(map(operator.itemgetter(place), body)) for place in range(width)]
    return [tuple(cell_at(row, place) for row in body) for place in range(width)]


def _stand_in_header(grid: Grid, place: int) -> str:
    """Name a column without a header by its number in the file."""
    number = grid.column_numbers[place] if grid.column_numbers else place + 1
    return f"column {number}"


def _long_row_faults(body: Sequence[Row], lengths: list[int], width: int, delimiter: str | None) -> dict[int, str]:
    """Fault the rows with more cells than headers, unless the further cells are empty and usual in this file.

    An unquoted delimiter shifts every later cell, so such rows must not be read.
    """
    row_counts = collections.Counter(lengths)
    usual_length = max(sorted(row_counts), key=row_counts.__getitem__, default=0)  # in a tie, the shorter
    faults: dict[int, str] = {}
    if max(row_counts, default=0) <= width:
        return faults
    for position, length in enumerate(lengths):
        if length <= width:
            continue
        if length > usual_length or not is_blank_row(body[position][width:]):
            remedy = f"put quotes around cells that hold a {delimiter!r}"
            faults[position] = f"has {length} cells under {width} headers; {remedy}"
    return faults


def _note_short_rows(table: Table, lengths: list[int], width: int) -> None:
    """Put a note on the rows with fewer cells than headers.

    Some programs leave off the empty cells at a row's end. So does a file that was cut off.
    """
    for position in np.flatnonzero(np.array(lengths) < width).tolist():
        note = f"row {table.rows[position]} has only {lengths[position]} of {width} cells, and may be cut short"
        table.notes[position] = note
    if table.notes:
        row_numbers = table.rows[list(table.notes)].tolist()
        listed = first_few(row_numbers, write="row {}".format)
        short = f"{table.name} has {count(len(table.notes), 'row')} with fewer cells than headers: {listed}"
        table.notices.append(Notice(f"{short}. The missing cells count as empty; is the file cut off?"))


def _from_frame(frame: "pd.DataFrame", score: Score) -> Table:
    """Return a DataFrame's index and columns as plain Python values, with None where a cell is empty."""
    check_size(len(frame), frame.size, with_top=False)
    index_columns = _index_columns(frame)
    frame_columns = [frame.iloc[:, place] for place in range(frame.shape[1])]
    columns = [
        series.astype(object).where(series.notna(), None).tolist()
        for series in [*index_columns.values(), *frame_columns]
    ]
    headers = [*index_columns, *(_frame_header(label, score) for label in frame.columns)]
    totals = find_totals(columns, _RowsOfColumns(columns), only_sums=True)
    kept = np.delete(np.arange(len(frame)), totals.certain)
    if totals.certain:
        columns = [[cells[position] for position in kept] for cells in columns]
    return Table(
        _FRAME_NAME, headers, columns, kept + 1, notices=_told_of_totals(_FRAME_NAME, totals, range(len(frame)))
    )


class _RowsOfColumns(Sequence[Row]):
    """The rows of some columns, each made only when it is asked for."""

    def __init__(self, columns: Sequence[Sequence[Cell]]) -> None:
        self._columns = columns

    def __len__(self) -> int:
        return len(self._columns[0])

    def __getitem__(self, position: Any) -> Any:
        return [cells[position] for cells in self._columns]


def _index_columns(frame: "pd.DataFrame") -> "dict[str, pd.Series]":
    """Return the levels of an index that say something. Plain whole numbers without a name only count the rows."""
    columns = {}
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level).to_series()
        only_counts = values.dtype.kind in "iu" and frame.index.nlevels == 1
        if name is not None and name not in frame.columns:
            columns[as_text(name)] = values
        elif name is None and not only_counts:
            header = f"{UNNAMED_INDEX} {level + 1}" if level else UNNAMED_INDEX
            columns[header] = values
    return columns


def _frame_header(label: Cell, score: Score) -> str:
    """Return a DataFrame's column label as one header. Of several levels, pandas calls an empty one "Unnamed"."""
    if not isinstance(label, tuple):
        return as_text(label)
    header = ""
    for text in map(as_text, label):
        if not text.startswith("Unnamed: "):
            header = join_levels(header, text, score)
    return header
