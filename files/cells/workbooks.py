"""From the bytes of an xlsx workbook to rows of cells, as a spreadsheet would show them.

openpyxl reads the list of sheets, the shared texts and the styles. The cells are read from the sheet's XML, since
openpyxl's rows are padded out to the last cell, and hide formulas, merges and filters.
"""

import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from ...data.text.cells import Cell
from ...data.text.messages import Notice, count, first_few
from ...errors import InputError
from . import grids
from .grids import (
    MEBIBYTE,
    TOP_ROWS,
    Format,
    Grid,
    Row,
    Score,
    Span,
    best_likeness,
    cell_at,
    check_size,
    cut_short,
    within_limits,
)
from .number_formats import NumberReader, reader_of
from .quick_sheets import SheetCells, has_rare_escapes, read_other_workbook, read_xlsx_sheet
from .sheet_choice import chosen_title

_ROW, _MERGED, _VALUE, _FORMULA, _INLINE, _SHARED = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "mergeCell", "v", "f", "is", "si")
)
_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59)}
"""The built-in number formats that openpyxl does not know as dates."""
_DATES_IN_DIGITS = range(19000101, 99991232)
_STRICT_TO_TRANSITIONAL = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
    b' conformance="strict"': b"",
}
_CHUNK_BYTES = 16 * MEBIBYTE
_BYTES_A_CELL = 4
"""No row or cell takes fewer bytes of a sheet's XML than this."""
_LARGE_SHEET_BYTES = MEBIBYTE // 2
_FORMULA_CHARACTERS = 12
"""So much of a formula is shown in a message."""


def read_workbook(data: bytes, file_format: Format, score: Score) -> Grid:
    """Return the rows of the sheet that the user names, or else of the first that looks like the table."""
    notices: list[Notice] = []
    try:
        content = io.BytesIO(data)
        archive = zipfile.ZipFile(content)
        _check_unpacked_size(archive)
        if any(name == "content.xml" or name.endswith("workbook.bin") for name in archive.namelist()):
            return read_other_workbook(data, file_format, score)
        index = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        if b"purl.oclc.org/ooxml" in index:
            content = _as_transitional(archive)
        awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', index))
        with warnings.catch_warnings(action="ignore"):
            book = _Workbook(content)
            title = _chosen_title(book, file_format, score, notices)
            cells = _read_quickly(book, title, content) or _read_sheet(book, title, awaits_calculation)
        return _as_grid(cells, notices)
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any layer below openpyxl
        raise InputError(f"is not a readable xlsx workbook ({error}); save it as xlsx or CSV") from error


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that is too large. Rows and cells are counted in the bytes: parsing would take minutes."""
    if sum(part.file_size for part in archive.infolist()) > grids.LARGEST_UNPACKED:
        raise InputError(f"unpacks to more than the limit of {grids.LARGEST_UNPACKED // MEBIBYTE:,} MiB; split it")
    for part in archive.infolist():
        if "sheet" in part.filename and part.file_size > _BYTES_A_CELL * grids.MOST_ROWS:
            row_count = 0
            cell_count = 0
            with archive.open(part) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    row_count += chunk.count(b"</row>")
                    cell_count += chunk.count(b"</c>")
                    check_size(row_count, cell_count)


def _as_transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    """Copy a workbook in strict Office Open XML, under the names that openpyxl knows."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            part = archive.read(name)
            for strict, transitional in _STRICT_TO_TRANSITIONAL.items():
                part = part.replace(strict, transitional)
            if "workbook" in name:
                part = re.sub(rb' dateCompatibility="\w+"', b"", part)
            copy.writestr(name, part)
    return content


class _Workbook:
    """A workbook's sheets, and what its cells mean. `paths` has each sheet's place in the `archive`, by its title."""

    def __init__(self, content: io.BytesIO) -> None:
        reader = ExcelReader(content, read_only=True, data_only=True)
        reader.read()
        self.archive = reader.archive
        self.sheets = reader.wb.worksheets
        self.paths = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
        part = reader.package.find(SHARED_STRINGS)
        texts = b"" if part is None else self.archive.read(part.PartName.lstrip("/"))
        self.has_rare_escapes = has_rare_escapes(texts)
        # openpyxl drops the escape of an underscore, after which the text "_x0041_" would become "A".
        self._strings = _escaped_texts(texts) if b"x005F_" in texts else reader.shared_strings
        self._epoch = reader.wb.epoch
        self._format = functools.cache(functools.partial(_number_format, self.sheets[0]))

    def number_reader(self, style: int) -> NumberReader | None:
        """Return the function that gives a number what its style says, unless that is nothing, or a date."""
        code, is_date = self._format(style)
        return reader_of(code) if style and not is_date else None

    def is_date(self, style: int) -> bool:
        return self._format(style)[1]

    def stored(self, cell: Element) -> Any:
        """Return the value that a cell holds, or a formula's result. It is None if there is none."""
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            inline = cell.find(_INLINE)
            return None if inline is None else Text.from_tree(inline).content
        text = cell.findtext(_VALUE)
        if not text:
            return "" if kind == "str" else None  # a formula's result may be empty text
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return bool(int(text))
        if kind != "n":
            return from_ISO8601(text) if kind == "d" else text
        number = float(text) if "." in text or "e" in text.lower() else int(text)
        code, is_date = self._format(_style_of(cell))
        try:
            return from_excel(number, self._epoch, timedelta=is_timedelta_format(code)) if is_date else number
        except (OverflowError, ValueError):  # no date is that far off
            return number if int(number) in _DATES_IN_DIGITS else "#VALUE!"


def _escaped_texts(xml: bytes) -> list[str]:
    """Return a workbook's shared texts as they are stored."""
    return [Text.from_tree(node).content for _, node in iterparse(io.BytesIO(xml)) if node.tag == _SHARED]


def _unescaped(text: str) -> str:
    """Return a text with each _xHHHH_ as its character. Two of those may make one."""
    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace") if "_x" in text else text


def _style_of(cell: Element) -> int:
    return int(cell.get("s") or 0)


def _number_format(sheet: Any, style: int) -> tuple[str, bool]:
    """Return a style's number format, and whether it shows a date or a time."""
    cell = ReadOnlyCell(sheet, 1, 1, 0, style_id=style)
    code = cell.number_format or "General"
    return code, is_date_format(code) or cell.style_array.numFmtId in _EAST_ASIAN_DATES


def _chosen_title(book: _Workbook, file_format: Format, score: Score, notices: list[Notice]) -> str:
    titles = [sheet.title for sheet in book.sheets]

    def score_of(title: str) -> int:
        return best_likeness(itertools.islice(_SheetReader(book, title).rows(), TOP_ROWS), score).score

    visible = [sheet.title for sheet in book.sheets if sheet.sheet_state == "visible"]
    return chosen_title(titles, visible, score_of, file_format, notices)


def _read_quickly(book: _Workbook, title: str, content: io.BytesIO) -> SheetCells | None:
    """Read a large sheet with calamine, if nothing is lost by that."""
    if book.archive.getinfo(book.paths[title]).file_size < _LARGE_SHEET_BYTES or book.has_rare_escapes:
        return None
    xml = book.archive.read(book.paths[title])
    return read_xlsx_sheet(content.getvalue(), title, xml, book.number_reader, book.is_date)


class _DoubtfulFormula(NamedTuple):
    """A formula without a result, or with the result 0. `row` counts from 0."""

    row: int
    slot: int
    text: str
    has_result: bool


class _SheetReader:
    """Reads one sheet. Each column gets a slot when its first cell is met, so empty ones take no room.

    The attributes are complete once `rows` has been read to its end. `slots` goes by the column's number, and
    `is_calculated` says that some formula has a result other than 0.
    """

    def __init__(self, book: _Workbook, title: str) -> None:
        self._book = book
        self._path = book.paths[title]
        self.slots: dict[int, int] = {}
        self.doubtful_formulas: list[_DoubtfulFormula] = []
        self.is_calculated = False
        self.hidden_rows: list[int] = []
        self.merged_ranges: list[str] = []

    def rows(self) -> Iterator[Row]:
        """Yield the rows up to the last filled one, with their cells by slot."""
        number = last_number = 0
        with self._book.archive.open(self._path) as source:
            for _, element in iterparse(source):
                if element.tag == _MERGED:
                    self.merged_ranges.append(element.get("ref"))
                if element.tag != _ROW:
                    continue
                number = int(float(element.get("r", number + 1)))
                if row := self._row(number, element):
                    check_size(number, 0)
                    yield from itertools.repeat((), number - last_number - 1)
                    yield row
                    last_number = number
                    if element.get("hidden") in ("1", "true"):
                        self.hidden_rows.append(number)
                element.clear()

    def _row(self, number: int, cells: Element) -> list[Cell]:
        """Put a row's values into their slots, and take note of its formulas."""
        row: list[Cell] = []
        column = 0
        for cell in cells:
            reference = cell.get("r")
            column = coordinate_to_tuple(reference)[1] if reference else column + 1
            stored = self._book.stored(cell)
            value = self._shown(stored, cell)
            formula = cell.find(_FORMULA)
            if value is None and formula is None:
                continue
            slot = self.slots.setdefault(column, len(self.slots))
            _put(row, slot, value)
            if formula is not None and stored in (None, 0):
                text = f"={formula.text or ''}"
                self.doubtful_formulas.append(_DoubtfulFormula(number - 1, slot, text, has_result=stored is not None))
            elif formula is not None:
                self.is_calculated = True
        return row

    def _shown(self, value: Any, cell: Element) -> Cell:
        """Return a cell's text without its escapes, or its number with what its format says."""
        if isinstance(value, str):
            if not value.strip():
                return None
            return cut_short(_unescaped(value))
        read_number = self._book.number_reader(_style_of(cell)) if type(value) in (int, float) else None
        return read_number(value) if read_number else value


def _read_sheet(book: _Workbook, title: str, awaits_calculation: bool) -> SheetCells:
    """Read a sheet cell by cell, with the columns in their order."""
    reader = _SheetReader(book, title)
    rows = list(within_limits(reader.rows()))
    # Programs that cannot calculate write no result, or write 0 for all and ask to have the workbook calculated.
    zeros_are_false = awaits_calculation and not reader.is_calculated
    for formula in reader.doubtful_formulas:
        if zeros_are_false or not formula.has_result:
            text = f"{formula.text[:_FORMULA_CHARACTERS]} (never calculated; save it in a spreadsheet)"
            _put(rows[formula.row], formula.slot, text)

    column_numbers = sorted(reader.slots)
    rows = _in_order(rows, [reader.slots[number] for number in column_numbers])
    return SheetCells(rows, column_numbers, reader.hidden_rows, reader.merged_ranges)


def _as_grid(cells: SheetCells, notices: list[Notice]) -> Grid:
    """Fill in a sheet's merged cells, and warn of its hidden rows."""
    spans = _fill_merged(cells.rows, cells.merged_ranges, cells.column_numbers)
    if cells.hidden_rows:
        hidden = f"{count(len(cells.hidden_rows), 'row')} hidden by hand or by a filter"
        listed = first_few(cells.hidden_rows, write=str)
        notices.append(Notice(f"the sheet has {hidden}, read like the others: {listed}"))
    return Grid(cells.rows, None, notices, cells.column_numbers, spans)


def _in_order(rows: list[Row], slots: list[int]) -> list[Row]:
    """Return the rows with their cells in the order of `slots`. Empty rows stay empty."""
    if slots == sorted(slots):
        return rows
    filled_count = sum(map(bool, rows))
    check_size(len(rows), filled_count * len(slots))
    return [[cell_at(row, slot) for slot in slots] if row else row for row in rows]


def _fill_merged(rows: list[Row], merged_ranges: list[str], column_numbers: list[int]) -> list[Span]:
    """Copy each merged cell's value down its first column. Return those across columns that could be in a header."""
    places = {number: place for place, number in enumerate(column_numbers)}
    spans = []
    for left, top, right, bottom in map(range_boundaries, merged_ranges):  # these count from 1
        if left not in places or top > len(rows):
            continue
        place = places[left]
        value = cell_at(rows[top - 1], place)
        if value is None:
            continue
        for row in rows[top:bottom]:
            if row:
                _put(row, place, value)
        if right > left and top <= 2 * TOP_ROWS:
            last_place = sum(number <= right for number in column_numbers) - 1
            spans.append(Span(top - 1, place, last_place))
    return spans


def _put(row: Any, slot: int, value: Cell) -> None:
    """Set a cell of a filled row, which is a list, and lengthen the row if need be."""
    if slot >= len(row):
        row.extend([None] * (slot + 1 - len(row)))
    row[slot] = value
