"""A table as people keep it, reduced to headers and columns: no title, no empty rows, no totals."""

import collections
import itertools
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from .catalogue import Notice
from .cells import as_text, first_few, is_empty, quoted
from .grids import MOST_CELLS, MOST_ROWS, TOP_ROWS, Format, Grid, Row, Score, read_grid
from .numbers import TYPED, Marks, decide_marks, readings

_WORDS = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|insgesamt|totaal|totale|somme"
)
_TOTAL = re.compile(rf"\W*(?:(?:{_WORDS})\b.*|.* (?:{_WORDS})\W*)", re.IGNORECASE)
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass
class Table:
    """`rows` are the numbers that a spreadsheet shows. `faults`, by position, are those of a row as a whole."""

    name: str
    headers: list[str]
    columns: list[Sequence[Any]]
    rows: np.ndarray
    usual_marks: Marks = TYPED
    decimal: str | None = None
    faults: dict[int, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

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


def _totals(columns: list[Sequence[Any]], body: list[Row]) -> list[int]:
    """Rows that sum up the others. An item may be called Total, so the label alone is not enough."""
    labels = (next((cell for cell in row if not is_empty(cell)), None) for row in body)
    labelled = [
        i for i, label in enumerate(labels) if isinstance(label, str) and len(label) < 80 and _TOTAL.fullmatch(label)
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


def _is_blank(row: Row) -> bool:
    return all(map(is_empty, row))


def _from_grid(name: str, grid: Grid, score: Score) -> Table:
    rows = grid.rows
    top = list(itertools.islice((i for i, row in enumerate(rows) if not _is_blank(row)), TOP_ROWS))
    if not top:
        raise InputError("is empty")
    scores = [score(rows[i]) for i in top]
    widths = [sum(not is_empty(cell) for cell in rows[i]) for i in top]
    start = top[scores.index(max(scores)) if max(scores) > 1 else [2 * w > max(widths) for w in widths].index(True)]
    header = rows[start]
    numbers = [i for i in range(start + 1, len(rows)) if rows[i] != header and not _is_blank(rows[i])]
    body = [rows[i] for i in numbers]
    lengths = collections.Counter(map(len, body))
    width = len(header) if grid.delimiter else max([len(header), *lengths])
    if len(body) > MOST_ROWS or len(body) * width > MOST_CELLS:
        raise InputError(f"is beyond the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells; split it")
    usual = max(lengths, key=lambda length: (lengths[length], -length), default=0)
    # An unquoted delimiter shifts every later cell, so such a row must not be read.
    shifted = {
        number: f"has {len(row)} cells under {width} headers; put quotes around cells that hold a {grid.delimiter!r}"
        for number, row in zip(numbers, body, strict=True)
        if len(row) > width and (len(row) > usual or not _is_blank(row[width:]))
    }
    columns: list[Sequence[Any]] = list(
        itertools.islice(itertools.zip_longest(*body, fillvalue="" if grid.delimiter else None), width)
    )
    columns += [(None,) * len(body)] * (width - len(columns))
    if totals := _totals(columns, body):
        listed = first_few([numbers[i] + 1 for i in totals], write=str)
        grid.notices.append(Notice(f"left out as totals: row {listed}", warning=False))
        kept = sorted(set(range(len(body))) - set(totals))
        columns, numbers = [[column[i] for i in kept] for column in columns], [numbers[i] for i in kept]
    headers = [" ".join(as_text(cell).split()) for cell in [*header, *[None] * width][:width]]
    used = [i for i in range(width) if headers[i] or not _is_blank(columns[i])]
    return Table(
        name,
        [headers[i] or f"column {i + 1}" for i in used],
        [columns[i] for i in used],
        np.array(numbers, dtype=int) + 1,
        # Only where commas separate the cells is "1.234" by itself safe to read with a decimal point.
        TYPED if grid.delimiter == "," else Marks(),
        faults={i: shifted[number] for i, number in enumerate(numbers) if number in shifted},
        notices=grid.notices,
    )


def _from_frame(frame: Any) -> Table:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns = [frame.iloc[:, i] for i in range(frame.shape[1])]
    cells = [column.astype(object).where(column.notna(), None).tolist() for column in columns]
    return Table("the table", [as_text(header) for header in frame.columns], cells, np.arange(len(frame)) + 1)


def read_table(source: Any, score: Score, given: Format) -> Table:
    """A table from a path, from standard input for "-", or from a DataFrame, whose rows count from 1."""
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        table = _from_frame(source)
    elif isinstance(source, str | os.PathLike):
        name = "standard input" if (path := os.fsdecode(source)) == "-" else path
        try:
            table = _from_grid(name, read_grid(path, given, score), score)
        except InputError as fault:
            raise InputError(f"{name} {fault}") from fault
    else:
        raise InputError(f"a table is a path or a DataFrame, not {quoted(source)}")
    if not len(table.rows):
        raise InputError(f"{table.name} has no rows below its header")
    table.decimal = given.decimal
    return table
