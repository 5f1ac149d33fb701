"""Sheets read by calamine, which is several times as fast as openpyxl and also knows .xls, .xlsb and .ods.

It gives values alone. For a sheet of an xlsx workbook, what else matters is found in the sheet's XML.
"""

import datetime
import io
import itertools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from openpyxl.utils import column_index_from_string
from python_calamine import CalamineWorkbook, CellError, SheetVisibleEnum

from ...data.text.cells import Cell
from ...data.text.messages import Notice
from ...errors import InputError
from .grids import LONGEST_CELL, TOP_ROWS, Format, Grid, Row, Score, best_likeness, check_size, cut_short
from .number_formats import NumberReader
from .sheet_choice import chosen_title

_StyleReader = Callable[[int], NumberReader | None]

_NEEDS_PARSING = (b"<f>", b"<f ", b"<f/", b't="e"', b"<c>", b":c ")
"""A formula, an error, or a cell in a form that the patterns below would miss."""
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,})')
_LAST_ROW = re.compile(rb'<c r="[A-Z]+(\d+)"')
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z\d:]+)"')
_NO_DAY = rb' s="(?:%b)"[^>]*>\s*<v>(?:-|\d{7}|[\d.]+[eE]\+?\d)'
"""A number in one of some styles of dates that may lie outside the calendar, where calamine has rules of its own."""
_RARE_ESCAPE = re.compile(rb"_x(?!00[0-7][0-9A-F]_)[0-9A-Fa-f]{4}_")
_MOST_EMPTY_CELLS = 10
"""calamine holds a whole rectangle, so it gets no sheet with more than so many cells for each that is written."""
_EXACT_INTEGERS = 2.0**53


class SheetCells(NamedTuple):
    """A sheet's rows, with only the columns of `column_numbers`. Hidden rows and merged ranges count from 1."""

    rows: list[Row]
    column_numbers: list[int]
    hidden_rows: list[int]
    merged_ranges: list[str]


def read_xlsx_sheet(
    data: bytes, title: str, xml: bytes, reader_of: _StyleReader, is_date: Callable[[int], bool]
) -> SheetCells | None:
    """Read a sheet if nothing is lost by that, and else return None. The two functions take the number of a style."""
    last_cell = _LAST_ROW.match(xml, max(xml.rfind(b'<c r="'), 0))
    cell_count = xml.count(b'<c r="')
    if last_cell is None or cell_count != xml.count(b"<c ") or any(sign in xml for sign in _NEEDS_PARSING):
        return None
    far_columns = {column.decode() for column in _FAR_COLUMN.findall(xml)}
    width = max(map(column_index_from_string, far_columns), default=1)
    if width * int(last_cell[1]) > _MOST_EMPTY_CELLS * cell_count:
        return None
    used_styles = list(map(int, set(re.findall(rb' s="(\d+)"[^<>]*>', xml))))
    date_styles = b"|".join(b"%d" % style for style in used_styles if is_date(style))
    if has_rare_escapes(xml) or (date_styles and re.search(_NO_DAY % date_styles, xml)):
        return None

    rows = _rows_of(CalamineWorkbook.from_filelike(io.BytesIO(data)), title)
    readers = {style: reader for style in used_styles if (reader := reader_of(style))}
    if readers:
        styles = b"|".join(b"%d" % style for style in readers)
        for column, number, style in re.findall(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(%b)"' % styles, xml):
            _apply(readers[int(style)], rows, int(number) - 1, column_index_from_string(column.decode()) - 1)
    hidden = map(int, _HIDDEN_ROW.findall(xml)) if b' hidden="' in xml else ()
    hidden_rows = [number for number in hidden if number <= len(rows) and rows[number - 1]]
    merged_ranges = [cells.decode() for cells in _MERGED.findall(xml)]
    return SheetCells(*_without_empty_columns(rows), hidden_rows, merged_ranges)


def has_rare_escapes(xml: bytes) -> bool:
    """Say whether some text has an escape that calamine would leave as it is."""
    return bool(_RARE_ESCAPE.search(xml))


def read_other_workbook(data: bytes, file_format: Format, score: Score) -> Grid:
    """Return the rows of an .xls, .xlsb or .ods workbook."""
    notices = [Notice("the workbook's number formats are not read, so units must stand in its headers", warning=False)]
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]

        def score_of(title: str) -> int:
            return best_likeness(_rows_of(book, title, TOP_ROWS), score).score

        title = chosen_title(book.sheet_names, visible, score_of, file_format, notices)
        rows, column_numbers = _without_empty_columns(_rows_of(book, title))
    except InputError:
        raise
    except Exception as error:
        remedy = "save it as xlsx or CSV, without a password"
        raise InputError(f"is not a readable .xls or .ods workbook ({error}); {remedy}") from error
    return Grid(rows, None, notices, column_numbers)


def _rows_of(book: CalamineWorkbook, title: str, most: int | None = None) -> list[list[Cell]]:
    """Return a sheet's rows from its first, with the values that openpyxl would give. An empty row has no cells."""
    sheet: Any = book.get_sheet_by_name(title, load_merged_cells=False)
    check_size(sheet.height, sheet.height * sheet.width)
    rows = sheet.to_python(skip_empty_area=False, nrows=most, preserve_errors=True)
    for row in rows:
        for place, value in enumerate(row):
            kind = type(value)
            if kind is float:
                if value.is_integer() and abs(value) < _EXACT_INTEGERS:
                    row[place] = int(value)
            elif kind is str:
                if len(value) > LONGEST_CELL:
                    row[place] = cut_short(value)
                if not value.strip():
                    row[place] = None
            elif kind is CellError:
                row[place] = value.value or "#VALUE!"
            elif kind is datetime.date:
                row[place] = datetime.datetime.combine(value, datetime.time())
        if row.count(None) == len(row):
            row.clear()
    return rows


def _apply(read_number: NumberReader, rows: list[list[Cell]], row: int, place: int) -> None:
    """Give one cell what its number format says, if it holds a number."""
    if row < len(rows) and place < len(rows[row]) and type(rows[row][place]) in (int, float):
        rows[row][place] = read_number(rows[row][place])


def _without_empty_columns(rows: list[list[Cell]]) -> tuple[list[Row], list[int]]:
    """Return the rows with only the columns in which anything stands, and the numbers of those."""
    width = max(map(len, rows), default=0)
    is_used = [any(row and row[place] is not None for row in rows) for place in range(width)]
    numbers = list(itertools.compress(range(1, width + 1), is_used))
    if all(is_used):
        return list(rows), numbers
    return [list(itertools.compress(row, is_used)) for row in rows], numbers
