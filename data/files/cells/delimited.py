"""From the bytes of a CSV file to rows of cells."""

import csv
import itertools
import re
from collections.abc import Iterator

from ....errors import InputError
from ...messages import Notice
from .decoding import decode
from .grids import (
    LONGEST_CELL,
    TOP_ROWS,
    Format,
    Grid,
    HeaderLikeness,
    Row,
    Score,
    best_likeness,
    cell_too_long,
    within_limits,
)
from .packed import PackedRows

_DELIMITER_LINE = re.compile(r'"?sep=(?P<delimiter>[^"\r\n])"?(?=[\r\n])', re.IGNORECASE)
"""A first line such as sep=; by which Excel is told the delimiter."""
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_TOP_CHARACTERS = 100_000
"""The delimiter is chosen from no more of the text than this."""
_ROWS_KEPT_WHOLE = 5000
"""These first rows keep all their cells, and show which columns are wanted."""


def read_delimited(data: bytes, file_format: Format, score: Score) -> Grid:
    """Return the rows of a text file, split at the delimiter that it names or that gives the best header."""
    notices: list[Notice] = []
    text = decode(data, file_format.encoding, notices)
    named = _DELIMITER_LINE.match(text)
    if named:
        delimiter = named["delimiter"]
        rows = _split(text[named.end() :], delimiter)
    else:
        delimiter = _choose_delimiter(text, score)
        rows = _without_unwanted_cells(_split(text, delimiter), file_format)
    return Grid(PackedRows.of(within_limits(rows)), delimiter, notices)


def _choose_delimiter(text: str, score: Score) -> str:
    """Return the delimiter under which one of the first lines looks most like a header; in a tie, the comma."""
    lines = text[:_TOP_CHARACTERS].splitlines()[:TOP_ROWS]

    def likeness(delimiter: str) -> HeaderLikeness:
        rows = (next(csv.reader([line], delimiter=delimiter), []) for line in lines)
        return best_likeness(rows, score)

    top = "".join(lines)
    rivals = [delimiter for delimiter in ";\t|" if delimiter in top]
    return max([",", *rivals], key=likeness) if rivals else ","


def _split(text: str, delimiter: str) -> Iterator[Row]:
    """Yield the rows of a text, and refuse an open quotation mark and a cell that is too long."""
    lines = (line[0] for line in _LINE.finditer(text))
    row_number = 0
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        for row_number, row in enumerate(reader, 1):
            may_be_too_long = len("".join(row)) > LONGEST_CELL  # faster than measuring each cell
            if may_be_too_long and max(map(len, row)) > LONGEST_CELL:
                raise cell_too_long(row_number)
            yield row
    except csv.Error as error:
        faulty_row = row_number + 1
        if "field limit" in str(error):
            raise cell_too_long(faulty_row) from None
        fault = f"has a quotation mark that is not closed at the end of its cell, in row {faulty_row}"
        raise InputError(fault) from None


def _without_unwanted_cells(rows: Iterator[Row], file_format: Format) -> Iterator[Row]:
    """Save memory on a long file: below its first rows, a filled cell of an unwanted column becomes "?"."""
    top = list(itertools.islice(rows, _ROWS_KEPT_WHOLE))
    yield from top
    unwanted = []
    if file_format.wanted:
        columns = itertools.zip_longest(*top, fillvalue="")
        unwanted = [place for place, cells in enumerate(columns) if not file_format.wanted(cells)]
    for row in rows:
        if unwanted and len(row) > unwanted[-1]:
            cells = list(row)
            for place in unwanted:
                if cells[place]:
                    cells[place] = "?"
            row = tuple(cells)
        yield row
