"""From the bytes of an xlsx workbook to rows of cells, as a spreadsheet would show them."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

# openpyxl's own rows are padded out to the last cell, and hide formulas, merges and filters. Its parser has all three.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ...data.text.cells import Cell
from ...data.text.messages import Notice, count, first_few
from ...errors import InputError
from . import grids
from .grids import (
    LONGEST_CELL,
    MEBIBYTE,
    TOP_ROWS,
    Format,
    Grid,
    Row,
    Score,
    Span,
    best_likeness,
    cell_too_long,
    check_size,
    within_limits,
)
from .number_formats import NumberReader, reader_of
from .quick_sheets import SheetCells, read_other_workbook, read_xlsx_sheet
from .sheet_choice import likeliest_title, named_title

# openpyxl's objects, which have no types of their own.
_Workbook = Any
_Worksheet = Any
_ParsedCell = dict[str, Any]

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
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            sheet = _chosen_sheet(book, file_format, score, notices)
            cells = _read_quickly(sheet, content) or _read_sheet(sheet, awaits_calculation)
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


def _chosen_sheet(book: _Workbook, file_format: Format, score: Score, notices: list[Notice]) -> _Worksheet:
    titles = [sheet.title for sheet in book.worksheets]
    if file_format.sheet is not None:
        return book[named_title(titles, file_format.sheet)]

    def score_of(title: str) -> int:
        return best_likeness(itertools.islice(_SheetReader(book[title]).rows(), TOP_ROWS), score).score

    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return book[likeliest_title(titles, visible, score_of, file_format, notices)]


def _read_quickly(sheet: _Worksheet, content: io.BytesIO) -> SheetCells | None:
    """Read a large sheet with calamine, if nothing is lost by that."""
    book = sheet.parent
    if book._archive.getinfo(sheet._worksheet_path).file_size < _LARGE_SHEET_BYTES:
        return None
    styles = [style for style in range(1, len(book._cell_styles)) if style not in book._date_formats]
    readers = {style: reader for style in styles if (reader := _number_reader(sheet, style))}
    return read_xlsx_sheet(content.getvalue(), sheet.title, book._archive.read(sheet._worksheet_path), readers)


def _number_reader(sheet: _Worksheet, style: int) -> NumberReader | None:
    styled = openpyxl.cell.read_only.ReadOnlyCell(sheet, 1, 1, 0, style_id=style)
    return reader_of(styled.number_format or "General")


class _Parser(WorkSheetParser):
    """openpyxl's parser of results, which here also keeps each cell's formula."""

    def parse_cell(self, element: Any) -> _ParsedCell:
        cell = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        if formula is not None:
            cell["formula"] = f"={formula.text or ''}"
            if cell["value"] is None and element.get("t") == "str":  # the result is empty text
                cell["value"] = ""
        return cell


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

    def __init__(self, sheet: _Worksheet) -> None:
        self._sheet = sheet
        self._number_readers: dict[int, NumberReader | None] = {}
        self.slots: dict[int, int] = {}
        self.doubtful_formulas: list[_DoubtfulFormula] = []
        self.is_calculated = False
        self.hidden_rows: list[int] = []
        self.merged_ranges: list[str] = []

    def rows(self) -> Iterator[Row]:
        """Yield the rows up to the last filled one, with their cells by slot."""
        book = self._sheet.parent
        last_number = 0
        with self._sheet._get_source() as source:
            parser = _Parser(
                source,
                self._sheet._shared_strings,
                data_only=True,
                epoch=book.epoch,
                date_formats=book._date_formats,
                timedelta_formats=book._timedelta_formats,
            )
            for number, cells in parser.parse():
                attributes = parser.row_dimensions.pop(str(number), {})
                row = self._row(number, cells)
                if not row:
                    continue
                check_size(number, 0)
                yield from itertools.repeat((), number - last_number - 1)
                yield row
                last_number = number
                if attributes.get("hidden") in ("1", "true"):
                    self.hidden_rows.append(number)
            if parser.merged_cells:
                self.merged_ranges = [merged.ref for merged in parser.merged_cells.mergeCell]

    def _row(self, number: int, cells: list[_ParsedCell]) -> list[Cell]:
        """Put a row's values into their slots, and take note of its formulas."""
        row: list[Cell] = []
        for cell in cells:
            value = self._value(cell)
            has_formula = "formula" in cell
            if value is None and not has_formula:
                continue
            slot = self.slots.setdefault(cell["column"], len(self.slots))
            _put(row, slot, value)
            if has_formula and cell["value"] in (None, 0):
                has_result = cell["value"] is not None
                self.doubtful_formulas.append(_DoubtfulFormula(number - 1, slot, cell["formula"], has_result))
            elif has_formula:
                self.is_calculated = True
        return row

    def _value(self, cell: _ParsedCell) -> Cell:
        """Return a cell's text without its escapes, or its number with what its format says."""
        value = cell["value"]
        if isinstance(value, str):
            if len(value) > LONGEST_CELL:
                raise cell_too_long(cell["row"])
            if not value.strip():
                return None
            return unescape(value) if "_x" in value else value
        style = cell["style_id"]
        if not style or type(value) not in (int, float):
            return value
        if style not in self._number_readers:
            self._number_readers[style] = _number_reader(self._sheet, style)
        read_number = self._number_readers[style]
        return read_number(value) if read_number else value


def _read_sheet(sheet: _Worksheet, awaits_calculation: bool) -> SheetCells:
    """Read a sheet with openpyxl, with the columns in their order."""
    reader = _SheetReader(sheet)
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
    return [[_get(row, slot) for slot in slots] if row else row for row in rows]


def _fill_merged(rows: list[Row], merged_ranges: list[str], column_numbers: list[int]) -> list[Span]:
    """Copy each merged cell's value down its first column. Return those across columns that could be in a header."""
    places = {number: place for place, number in enumerate(column_numbers)}
    spans = []
    for left, top, right, bottom in map(range_boundaries, merged_ranges):  # these count from 1
        if left not in places or top > len(rows):
            continue
        place = places[left]
        value = _get(rows[top - 1], place)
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


def _get(row: Row, slot: int) -> Cell:
    return row[slot] if slot < len(row) else None
