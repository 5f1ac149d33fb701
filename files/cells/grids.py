"""A file as rows of cells, and the limits on its size."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...data.text.cells import Cell
from ...data.text.messages import Notice
from ...errors import InputError

MOST_ROWS = 5_000_000
MOST_CELLS = 200_000_000
LONGEST_CELL = 10_000
"""So many characters of a cell are kept."""
_CUT_MARK = " [...]"
MEBIBYTE = 1 << 20
LARGEST_FILE = 1024 * MEBIBYTE
LARGEST_UNPACKED = 2048 * MEBIBYTE
TOP_ROWS = 100
"""The header is looked for among this many rows."""
SCORED_CELLS = 500
"""A row is scored as a header by this many of its first cells."""

Row = Sequence[Cell]
Score = Callable[[Row], int]
"""How many cells of a row are headers that the caller knows."""


@dataclass(frozen=True)
class Format:
    """What the user says about a file, where it cannot be told from the file itself.

    `wanted` judges a column by its first cells. Further down a long text file, the others' cells are not kept.
    `sheet_option` is the option by which the user names this table's sheet.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    wanted: Callable[[Sequence[Cell]], bool] | None = None
    sheet_option: str = "--sheet"


class Span(NamedTuple):
    """A workbook's cell that is merged across the columns from `first` to `last`. All three count from 0."""

    row: int
    first: int
    last: int


@dataclass
class Grid:
    """All the rows of a file, with its title, header and totals.

    `delimiter` is None for a workbook, whose empty columns are left out: `column_numbers` says which are left.
    """

    rows: Sequence[Row]
    delimiter: str | None
    notices: list[Notice] = field(default_factory=list)
    column_numbers: list[int] | None = None
    spans: list[Span] = field(default_factory=list)


def cell_at(row: Row, place: int) -> Cell:
    return row[place] if place < len(row) else None


def check_size(rows: int, cells: int, with_top: bool = True) -> None:
    """Refuse a table that is too large. `with_top` says that the counts include a title and a header."""
    if with_top:
        cells -= TOP_ROWS * cells // max(rows, 2 * TOP_ROWS)  # the top rows' share, but at most half
        rows -= TOP_ROWS
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(f"is beyond the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells; split it")


def within_limits(rows: Iterable[Row]) -> Iterator[Row]:
    """Pass rows on, and raise an error as soon as they are too many."""
    cell_count = 0
    for row_count, row in enumerate(rows, 1):
        cell_count += len(row)
        if row_count > MOST_ROWS or cell_count > MOST_CELLS:
            check_size(row_count, cell_count)
        yield row


def cut_short(text: str) -> str:
    """Return a text with a mark in place of what lies beyond `LONGEST_CELL`, as a web shop's description may."""
    return text if len(text) <= LONGEST_CELL else text[:LONGEST_CELL] + _CUT_MARK


def is_cut_short(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) > LONGEST_CELL and cell.endswith(_CUT_MARK)


def cell_too_long(row_number: int) -> InputError:
    return InputError(f"has a cell of more than {LONGEST_CELL:,} characters in row {row_number}; is a quote left open?")


class HeaderLikeness(NamedTuple):
    """How much a row looks like a header. Of two with the same score, the wider one does more."""

    score: int
    width: int


def best_likeness(rows: Iterable[Row], score: Score) -> HeaderLikeness:
    """Return how much the best of some rows looks like a header."""
    likenesses = (HeaderLikeness(score(row), len(row)) for row in rows)
    return max(likenesses, default=HeaderLikeness(0, 0))
