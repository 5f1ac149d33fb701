"""From the bytes of an xlsx workbook to rows of cells, as a spreadsheet would show them."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

# openpyxl's own rows are padded out to the last cell, and hide formulas, merges and filters. Its parser has all three.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ....errors import InputError
from ...text import Notice, count, first_few
from . import grids
from .grids import LONGEST_CELL, TOP_ROWS, Format, Grid, Row, Score, check_size, rank, too_long, within_limits
from .number_formats import reader_of

_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
    b' conformance="strict"': b"",
}
_CHUNK = 1 << 24


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        if (formula := element.find(FORMULA_TAG)) is not None:
            cell["formula"] = f"={formula.text or ''}"
            cell["value"] = "" if cell["value"] is None and element.get("t") == "str" else cell["value"]
        return cell


class _Sheet:
    """Reads one sheet. Each column gets a slot when its first cell is met, so empty ones take no room."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self.slots: dict[int, int] = {}
        self.formulas: list[tuple[int, int, str, Any]] = []
        """Those without a result, or with the result 0: the row, the slot, the formula and that result."""
        self.calculated = False
        self.hidden: list[int] = []
        self.merged: list[str] = []
        self._formats: dict[int, Any] = {}

    def _value(self, cell: dict[str, Any]) -> Any:
        value, style = cell["value"], cell["style_id"]
        if isinstance(value, str):
            if len(value) > LONGEST_CELL:
                raise too_long(cell["row"])
            return (unescape(value) if "_x" in value else value) if value.strip() else None
        if style and type(value) in (int, float):
            if style not in self._formats:
                shown = openpyxl.cell.read_only.ReadOnlyCell(self.sheet, 1, 1, 0, style_id=style)
                self._formats[style] = reader_of(shown.number_format or "General")
            return self._formats[style](value) if self._formats[style] else value
        return value

    def _row(self, number: int, cells: list[dict[str, Any]]) -> list[Any]:
        row: list[Any] = []
        for cell in cells:
            if (value := self._value(cell)) is not None or "formula" in cell:
                slot = self.slots.setdefault(cell["column"], len(self.slots))
                _put(row, slot, value)
                if "formula" in cell and cell["value"] in (None, 0):
                    self.formulas.append((number - 1, slot, cell["formula"], cell["value"]))
                elif "formula" in cell:
                    self.calculated = True
        return row

    def rows(self) -> Iterator[Row]:
        book, done = self.sheet.parent, 0
        dates = {"epoch": book.epoch, "date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        with self.sheet._get_source() as source:
            parser = _Parser(source, self.sheet._shared_strings, data_only=True, **dates)
            for number, cells in parser.parse():
                shape = parser.row_dimensions.pop(str(number), {})
                if row := self._row(number, cells):
                    check_size(number, 0)
                    yield from itertools.repeat((), number - done - 1)
                    yield row
                    done = number
                    self.hidden += [number] * (shape.get("hidden") in ("1", "true"))
            self.merged = [each.ref for each in parser.merged_cells.mergeCell] if parser.merged_cells else []


def _put(row: Any, slot: int, value: Any) -> None:
    if slot >= len(row):
        row.extend([None] * (slot + 1 - len(row)))
    row[slot] = value


def _get(row: Row, slot: int) -> Any:
    return row[slot] if slot < len(row) else None


def _grid(sheet: _Sheet, awaits_calculation: bool, notices: list[Notice]) -> Grid:
    rows = list(within_limits(sheet.rows()))
    # Programs that cannot calculate write no result, or write 0 for all and ask to have the workbook calculated.
    for row, slot, formula, result in sheet.formulas:
        if result is None or (awaits_calculation and not sheet.calculated):
            _put(rows[row], slot, f"{formula[:12]} (never calculated; save it in a spreadsheet)")
    numbers = sorted(sheet.slots)
    if (order := [sheet.slots[number] for number in numbers]) != sorted(order):
        check_size(len(rows), sum(map(bool, rows)) * len(order))
        rows = [row and [_get(row, slot) for slot in order] for row in rows]
    grid, places = Grid(rows, None, notices, numbers), {number: place for place, number in enumerate(numbers)}
    for left, top, right, bottom in map(range_boundaries, sheet.merged):
        if left in places and top <= len(rows) and (value := _get(rows[top - 1], places[left])) is not None:
            for below in filter(None, rows[top:bottom]):
                _put(below, places[left], value)
            if right > left and top <= 2 * TOP_ROWS:
                grid.spans.append((top - 1, places[left], sum(number <= right for number in numbers) - 1))
    if sheet.hidden:
        hidden = f"{count(len(sheet.hidden), 'row')} hidden by hand or by a filter"
        notices.append(Notice(f"the sheet has {hidden}, read like the others: {first_few(sheet.hidden, write=str)}"))
    return grid


def _pick_sheet(book: Any, name: str | None, score: Score, notices: list[Notice]) -> Any:
    titles = ", ".join(f"'{sheet.title}'" for sheet in book.worksheets)
    if name is not None:
        for sheet in book.worksheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        raise InputError(f"has no sheet '{name}'; its sheets are {titles}")
    shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"] or book.worksheets
    if len(shown) == 1:
        return shown[0]
    scores = [rank(itertools.islice(_Sheet(sheet).rows(), TOP_ROWS), score)[0] for sheet in shown]
    rivals = [sheet for sheet, points in zip(shown, scores, strict=True) if points >= min(4, max(scores))]
    chosen = f"of the sheets {titles}, '{rivals[0].title}' is read; --sheet picks another"
    notices.append(Notice(chosen, warning=len(rivals) > 1))
    return rivals[0]


def _check_parts(archive: zipfile.ZipFile) -> None:
    """Count the rows and cells of large sheets in their bytes: parsing them would take minutes."""
    if sum(part.file_size for part in archive.infolist()) > grids.LARGEST_UNPACKED:
        raise InputError(f"unpacks to more than the limit of {grids.LARGEST_UNPACKED >> 20:,} MiB; split it")
    for part in archive.infolist():
        if part.file_size > 4 * grids.MOST_ROWS and "sheet" in part.filename:
            rows = cells = 0
            with archive.open(part) as stream:
                while chunk := stream.read(_CHUNK):
                    rows, cells = rows + chunk.count(b"</row>"), cells + chunk.count(b"</c>")
                    check_size(rows, cells)


def _transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    """A workbook in strict Office Open XML, under the names that openpyxl knows."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            part = archive.read(name)
            for strict, usual in _STRICT.items():
                part = part.replace(strict, usual)
            copy.writestr(name, re.sub(rb' dateCompatibility="\w+"', b"", part) if "workbook" in name else part)
    return content


def read_workbook(data: bytes, given: Format, score: Score) -> Grid:
    notices: list[Notice] = []
    try:
        archive = zipfile.ZipFile(content := io.BytesIO(data))
        _check_parts(archive)
        index = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        if b"purl.oclc.org/ooxml" in index:
            content = _transitional(archive)
        awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', index))
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            return _grid(_Sheet(_pick_sheet(book, given.sheet, score, notices)), awaits_calculation, notices)
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any layer below openpyxl
        raise InputError(f"is not a readable xlsx workbook ({error}); save it as xlsx or CSV") from error
