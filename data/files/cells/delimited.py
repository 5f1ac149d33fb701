"""From the bytes of a CSV file to rows of cells."""

import codecs
import csv
import itertools
import re
from collections.abc import Iterator

from ....errors import InputError
from ...text import Notice
from .grids import LONGEST_CELL, TOP_ROWS, Format, Grid, Row, Score, rank, too_long, within_limits
from .packed import PackedRows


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


def _split(text: str, delimiter: str) -> Iterator[Row]:
    number, lines = 0, (found[0] for found in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text))
    try:
        for number, row in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1):
            if len("".join(row)) > LONGEST_CELL and max(map(len, row)) > LONGEST_CELL:
                raise too_long(number)
            yield row
    except csv.Error as error:
        if "field limit" in str(error):
            raise too_long(number + 1) from None
        raise InputError(
            f"has a quotation mark that is not closed at the end of its cell, in row {number + 1}"
        ) from None


def _slimmed(rows: Iterator[Row], given: Format) -> Iterator[Row]:
    top = list(itertools.islice(rows, 5000))
    yield from top
    columns = itertools.zip_longest(*top, fillvalue="")
    idle = [place for place, cells in enumerate(columns) if given.wanted and not given.wanted(cells)]
    for row in rows:
        if idle and len(row) > idle[-1]:
            cells = list(row)
            for place in idle:
                cells[place] = cells[place] and "?"
            row = tuple(cells)
        yield row


def read_delimited(data: bytes, given: Format, score: Score) -> Grid:
    notices: list[Notice] = []
    text = _decode(data, given.encoding, notices)
    if named := re.match(r'"?sep=([^"\r\n])"?(?=[\r\n])', text, re.IGNORECASE):
        return Grid(PackedRows.of(within_limits(_split(text[named.end() :], named[1]))), named[1], notices)
    top = text[:100_000].splitlines()[:TOP_ROWS]

    def ranked(delimiter: str) -> tuple[int, int]:
        return rank((next(csv.reader([line], delimiter=delimiter), []) for line in top), score)

    others = [each for each in ";\t|" if any(each in line for line in top)]
    delimiter = max([",", *others], key=ranked) if others else ","
    return Grid(PackedRows.of(within_limits(_slimmed(_split(text, delimiter), given))), delimiter, notices)
