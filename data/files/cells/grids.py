"""A file as rows of cells, and the limits on its size."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ....errors import InputError
from ...text import Notice

MOST_ROWS, MOST_CELLS, LONGEST_CELL = 5_000_000, 200_000_000, 10_000
LARGEST_FILE, LARGEST_UNPACKED = 1 << 30, 2 << 30
TOP_ROWS = 100
"""The header is looked for among this many rows."""

Row = Sequence[Any]
Score = Callable[[Row], int]
"""How many cells of a row are headers that the caller knows."""


@dataclass(frozen=True)
class Format:
    """What the user says about a file, where it cannot be told from the file itself.

    `wanted` judges a column by its first cells. Further down a long text file, the others' cells are not kept.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    wanted: Callable[[Sequence[Any]], bool] | None = None


@dataclass
class Grid:
    """`delimiter` is None for a workbook, whose empty columns are left out: `numbers` says which are left.

    `spans` are its cells merged across columns, each as (row, first column, last column), counted from 0.
    """

    rows: Sequence[Row]
    delimiter: str | None
    notices: list[Notice] = field(default_factory=list)
    numbers: list[int] | None = None
    spans: list[tuple[int, int, int]] = field(default_factory=list)


def check_size(rows: int, cells: int, with_top: bool = True) -> None:
    """Refuse a table that is too large. `with_top` says that the counts include a title and a header."""
    if with_top:
        cells, rows = cells - TOP_ROWS * cells // max(rows, 2 * TOP_ROWS), rows - TOP_ROWS
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(f"is beyond the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells; split it")


def within_limits(rows: Iterable[Row]) -> Iterator[Row]:
    cells = 0
    for count, row in enumerate(rows, 1):
        cells += len(row)
        if count > MOST_ROWS or cells > MOST_CELLS:
            check_size(count, cells)
        yield row


def too_long(number: int) -> InputError:
    return InputError(f"has a cell of more than {LONGEST_CELL:,} characters in row {number}; is a quote left open?")


def rank(top: Iterable[Row], score: Score) -> tuple[int, int]:
    """How much the best of some rows looks like a header."""
    return max(((score(row), len(row)) for row in top), default=(0, 0))
