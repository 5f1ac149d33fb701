"""From the bytes of a CSV file to rows of cells."""

import collections
import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from ...data.text.messages import Notice
from ...data.text.packed import GLUE
from ...errors import InputError
from ..writing import FORMULA
from .decoding import decode
from .grids import (
    LONGEST_CELL,
    MEBIBYTE,
    TOP_ROWS,
    Format,
    Grid,
    HeaderLikeness,
    Score,
    best_likeness,
    cell_too_long,
    check_size,
    cut_short,
)
from .packed import PackedRows

_DELIMITER_LINE = re.compile(r'"?sep=(?P<delimiter>[^"\r\n])"?(?=[\r\n])', re.IGNORECASE)
"""A first line such as sep=; by which Excel is told the delimiter."""
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_GUARD = re.compile(f"'(?<![^{GLUE}]')(?={FORMULA.pattern})")
"""The apostrophe by which termlot's own tables keep a cell from being a formula."""
_TOP_CHARACTERS = 100_000
"""The delimiter is chosen from no more of the text than this."""
_LARGEST_PLAIN_TEXT = 150 * MEBIBYTE
_LONGEST_FIELD = 16 * MEBIBYTE  # which leaves room for a picture in a description
_FEWEST_SWALLOWED_ROWS = 10
_ROWS_AT_ONCE = 5000
"""The first so many rows keep all their cells, and show which columns are wanted."""


def read_delimited(data: bytes, file_format: Format, score: Score) -> Grid:
    """Return the rows of a text file, split at the delimiter that it names or that gives the best header."""
    notices: list[Notice] = []
    text = decode(data, file_format.encoding, notices)
    named = _DELIMITER_LINE.match(text)
    if named:
        delimiter = named["delimiter"]
        text = text[named.end() :]
    else:
        delimiter = _choose_delimiter(text, score)
    lines = _plain_lines(text, delimiter) or _parsed_lines(text, delimiter, file_format)
    if re.search(f"'{FORMULA.pattern}", text):
        lines = [_GUARD.sub("", line) for line in lines]
    return Grid(PackedRows(lines), delimiter, notices)


def _plain_lines(text: str, delimiter: str) -> list[str] | None:
    """Split a text that has no quotes and nothing else for a CSV reader to do, which is several times as fast."""
    if (
        len(text) > _LARGEST_PLAIN_TEXT
        or any(sign in text for sign in ('"', f"{delimiter} ", "\n "))
        or text[:1] == " "
    ):
        return None
    text = text.replace("\r\n", "\n")
    if "\r" in text:
        return None
    lines = text.removesuffix("\n").replace(delimiter, GLUE).split("\n")
    check_size(len(lines), len(lines) + text.count(delimiter))
    return lines if max(map(len, lines)) <= LONGEST_CELL else None


def _parsed_lines(text: str, delimiter: str, file_format: Format) -> list[str]:
    """Split any text. Below its first rows, the cells of unwanted columns are not kept."""
    lines: list[str] = []
    cell_count = 0
    unwanted: list[int] = []
    for batch in _split(text, delimiter):
        if len(lines) == _ROWS_AT_ONCE and file_format.wanted:
            columns = itertools.zip_longest(*PackedRows(lines), fillvalue="")
            unwanted = [place for place, cells in enumerate(columns) if not file_format.wanted(cells)]
        _blank_out(batch, unwanted)
        lines += _joined(batch, delimiter, rows_before=len(lines))
        cell_count += sum(map(len, batch))
        check_size(len(lines), cell_count)
    return lines


def _choose_delimiter(text: str, score: Score) -> str:
    """Return the delimiter under which one of the first lines looks most like a header; in a tie, the comma."""
    lines = text[:_TOP_CHARACTERS].splitlines()[:TOP_ROWS]

    def likeness(delimiter: str) -> HeaderLikeness:
        rows = (next(csv.reader([line], delimiter=delimiter), []) for line in lines)
        return best_likeness(rows, score)

    top = "".join(lines)
    rivals = [delimiter for delimiter in ";\t|" if delimiter in top]
    return max([",", *rivals], key=likeness) if rivals else ","


def _split(text: str, delimiter: str) -> Iterator[list[list[str]]]:
    """Yield the rows of a text in batches, and refuse an open quotation mark."""
    lines = itertools.chain.from_iterable(map(_lines_of, _blocks(text)))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows_before = 0
    while True:
        batch: list[list[str]] = []
        try:
            with _allowing_long_fields():
                batch.extend(itertools.islice(reader, _ROWS_AT_ONCE))
        except csv.Error as error:
            faulty_row = rows_before + len(batch) + 1
            if "field limit" in str(error):
                raise cell_too_long(faulty_row) from None
            fault = f"has a quotation mark that is not closed at the end of its cell, in row {faulty_row}"
            raise InputError(fault) from None
        if not batch:
            return
        yield batch
        rows_before += len(batch)


@contextlib.contextmanager
def _allowing_long_fields() -> Iterator[None]:
    """Raise the `csv` module's limit, which holds for the whole process, and put it back."""
    usual = csv.field_size_limit(_LONGEST_FIELD)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _blocks(text: str) -> Iterator[str]:
    """Cut a text after line feeds, so that its lines need not all be objects at once."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + MEBIBYTE) + 1 or len(text)
        yield text[start:end]
        start = end


def _lines_of(block: str) -> Iterable[str]:
    """Split a text into lines. Some programs end one with two carriage returns and a line feed."""
    return _LINE.findall(block) if "\r\r" in block else io.StringIO(block, newline="")


def _blank_out(rows: list[list[str]], unwanted: list[int]) -> None:
    """Save memory on a long file: a filled cell of an unwanted column becomes "?"."""
    for place in unwanted:
        for row in rows:
            if place < len(row) and row[place]:
                row[place] = "?"


def _joined(rows: list[list[str]], delimiter: str, rows_before: int) -> list[str]:
    """Return the rows as `PackedRows` holds them. A cell that is too long is cut short, unless it holds other rows."""
    lines = list(map(GLUE.join, rows))
    if max(map(len, lines)) > LONGEST_CELL:  # faster than measuring each cell
        for number, row in enumerate(rows, rows_before + 1):
            if any(len(cell) > LONGEST_CELL and _holds_rows(cell, delimiter) for cell in row):
                raise cell_too_long(number)
        lines = [GLUE.join(map(cut_short, row)) for row in rows]
    return lines


def _holds_rows(cell: str, delimiter: str) -> bool:
    """Say whether a quotation mark has swallowed rows: nearly all lines of the cell have as many delimiters."""
    lines = cell.splitlines()
    delimiter_count, line_count = collections.Counter(line.count(delimiter) for line in lines).most_common(1)[0]
    return delimiter_count > 0 and line_count >= max(_FEWEST_SWALLOWED_ROWS, 0.8 * len(lines)) and "</" not in cell
