"""From the bytes of a CSV file or a workbook to rows of cells, within stated limits."""

import codecs
import csv
import io
import itertools
import os
import re
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from .catalogue import Notice
from .numbers import Percent

MOST_ROWS, MOST_CELLS, LONGEST_CELL = 5_000_000, 200_000_000, 10_000
LARGEST_FILE, LARGEST_UNPACKED = 1 << 30, 2 << 30
TOP_ROWS = 100
"""The header is looked for among this many rows."""

Row = Sequence[Any]
Score = Callable[[Row], int]
"""How many cells of a row are headers that the caller knows."""


@dataclass(frozen=True)
class Format:
    """What the user says about a file, where it cannot be told from the file itself."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None


@dataclass
class Grid:
    """`delimiter` is None for a workbook."""

    rows: list[Row]
    delimiter: str | None
    notices: list[Notice] = field(default_factory=list)


def _load(path: str) -> bytes:
    try:
        if path == "-":
            data = sys.stdin.buffer.read(LARGEST_FILE + 1)
        elif os.path.getsize(path) > LARGEST_FILE:
            data = None
        else:
            with open(path, "rb") as file:
                data = b"".join(itertools.islice(iter(lambda: file.read(1 << 20), b""), (LARGEST_FILE >> 20) + 1))
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}") from None
    if data is None or len(data) > LARGEST_FILE:
        raise InputError(f"is larger than the limit of {LARGEST_FILE >> 20:,} MiB; split it")
    return data


def _guess_code_page(data: bytes) -> str:
    """Western text has its accents one at a time. Detectors are only reliable on scripts that come in whole words."""
    sample = data[: 1 << 20]
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run > 2) * 2 > sum(runs) or re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        import charset_normalizer

        words = b" ".join(re.findall(rb"[\x40-\xff]{0,40}[\x80-\xff][\x40-\xff]{0,40}", sample)[:5000])
        pages = [f"cp{page}" for page in (1251, 1253, 1255, 1256, 932, 936, 949, 950, 874, 1250, 1254, 1257, 850)]
        if best := charset_normalizer.from_bytes(words, cp_isolation=pages).best():
            return best.encoding
    return "cp1252"


def _decode(data: bytes, encoding: str | None, notices: list[Notice]) -> str:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encoding = next((name for mark, name in marks.items() if data.startswith(mark)), encoding)
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if not encoding and max(even, odd) > 10 * min(even, odd) + 2:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            text = data.decode(encoding := _guess_code_page(data))
            notices.append(
                Notice(f"the file is not UTF-8, and is read as {encoding}; if names look wrong, use --encoding")
            )
    except UnicodeError:
        raise InputError(f"is not text in {encoding}; save it as UTF-8 or xlsx, or use --encoding") from None
    except LookupError:
        raise InputError(f"cannot be read as '{encoding}', which is no known encoding") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("is neither text nor an xlsx workbook")
    return text


def _collect(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        kept.append(row)
        cells += len(row)
        if len(kept) > MOST_ROWS + TOP_ROWS or cells > MOST_CELLS:
            raise InputError(f"is beyond the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells; split it")
    return kept


def _too_long(number: int) -> InputError:
    return InputError(f"has a cell of more than {LONGEST_CELL:,} characters in row {number}; is a quote left open?")


def _split(text: str, delimiter: str) -> Iterator[Row]:
    number, lines = 0, (found[0] for found in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text))
    try:
        for number, row in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1):
            if row and max(map(len, row)) > LONGEST_CELL:
                raise _too_long(number)
            yield row
    except csv.Error as error:
        if "field limit" in str(error):
            raise _too_long(number + 1) from None
        raise InputError(
            f"has a quotation mark that is not closed at the end of its cell, in row {number + 1}"
        ) from None


def _rank(top: Iterable[Row], score: Score) -> tuple[int, int]:
    return max(((score(row), len(row)) for row in top), default=(0, 0))


def _from_text(data: bytes, given: Format, score: Score) -> Grid:
    notices: list[Notice] = []
    text = _decode(data, given.encoding, notices)
    if len(text) > MOST_ROWS and max(text.count("\n"), text.count("\r")) > 2 * MOST_ROWS:
        raise InputError(f"is beyond the limit of {MOST_ROWS:,} rows; split it")
    if named := re.match(r'"?sep=([^"\r\n])"?(?=[\r\n])', text, re.IGNORECASE):
        return Grid(_collect(_split(text[named.end() :], named[1])), named[1], notices)
    top = text[:100_000].splitlines()[:TOP_ROWS]
    delimiter = max(
        ",;\t|", key=lambda each: _rank((next(csv.reader([line], delimiter=each), []) for line in top), score)
    )
    return Grid(_collect(_split(text, delimiter)), delimiter, notices)


def _cell(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str) and len(value) > LONGEST_CELL:
        raise _too_long(cell.row)
    if type(value) in (int, float) and (style := cell.number_format or "General") != "General":
        if "%" in re.sub(r'"[^"]*"|\\.', "", style):
            return Percent(value)
        if "%" in style:
            return Percent(value / 100)
        if re.fullmatch("00+", style) and value == int(value):
            return f"{int(value):0{len(style)}}"
    return value


def _sheet_rows(sheet: Any, count: int | None = None) -> Iterator[Row]:
    sheet.reset_dimensions()  # which many programs write wrongly
    return ([_cell(cell) for cell in row] for row in itertools.islice(sheet.iter_rows(), count))


def _pick_sheet(book: Any, name: str | None, score: Score, notices: list[Notice]) -> Any:
    titles = ", ".join(f"'{sheet.title}'" for sheet in book.worksheets)
    if name is not None:
        for sheet in book.worksheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        raise InputError(f"has no sheet '{name}'; its sheets are {titles}")
    shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"] or book.worksheets
    scores = [_rank(_sheet_rows(sheet, TOP_ROWS), score)[0] for sheet in shown]
    rivals = [sheet for sheet, points in zip(shown, scores, strict=True) if points >= min(4, max(scores))]
    if len(shown) > 1:
        notices.append(
            Notice(f"of the sheets {titles}, '{rivals[0].title}' is read; --sheet picks another", len(rivals) > 1)
        )
    return rivals[0]


def _mend(rows: list[Row], xml: bytes, formulas: Callable[[], Iterator[Row]]) -> None:
    """Fill the cells that would wrongly look empty: those merged with the one above, and formulas never calculated."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    def put(row: int, column: int, value: Any) -> None:
        rows[row] = [*rows[row], *[None] * (column + 1 - len(rows[row]))]
        rows[row][column] = value  # type: ignore[index]

    bare = rb'<(?:\w+:)?c r="(\w+)"([^<>]*)><(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)(?:<v ?/>|<v></v>)?</(?:\w+:)?c>'
    if places := [coordinate_to_tuple(ref.decode()) for ref, rest in re.findall(bare, xml) if b't="str"' not in rest]:
        written = _collect(formulas())
        for row, column in places:
            put(row - 1, column - 1, f"{written[row - 1][column - 1]} (never calculated; save it in a spreadsheet)")
    for span in re.findall(rb'<(?:\w+:)?mergeCell ref="(\w+:\w+)"', xml):
        left, top, _, bottom = range_boundaries(span.decode())
        for row in range(top, min(bottom, len(rows))):
            if left <= len(rows[top - 1]) and any(cell is not None for cell in rows[row]):
                put(row, left - 1, rows[top - 1][left - 1])


def _from_workbook(data: bytes, given: Format, score: Score) -> Grid:
    import openpyxl

    notices: list[Notice] = []
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            raise InputError(f"unpacks to more than the limit of {LARGEST_UNPACKED >> 20:,} MiB; split it")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _pick_sheet(book, given.sheet, score, notices)
            rows = _collect(_sheet_rows(sheet))
            formulas = lambda: _sheet_rows(openpyxl.load_workbook(io.BytesIO(data), read_only=True)[sheet.title])  # noqa: E731
            _mend(rows, archive.read(sheet._worksheet_path), formulas)
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any layer below openpyxl
        raise InputError(f"is not a readable xlsx workbook ({error}); save it as xlsx or CSV") from error
    return Grid(rows, None, notices)


def read_grid(path: str, given: Format, score: Score) -> Grid:
    """The rows of a file, or of standard input for "-". Its content says what it is, not its name."""
    data = _load(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(data, given, score)
    return _from_text(data, given, score)
