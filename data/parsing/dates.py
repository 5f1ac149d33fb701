"""A column of dates. Whether the day or the month comes first is decided from all of them."""

import contextlib
import datetime
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, numbered
from ...errors import InputError
from ..calendar import LAST_DAY, date_of
from ..text.cells import Cell, as_text, words_of
from ..text.messages import Notice, message_of, quoted
from .unit_words import MONTH_NUMBERS

ORDERS = ("day-first", "month-first")
_TWO_WAYS = Notice("can be read two ways;", remedy="add --dates day-first or month-first")
_NO_DATE = 0  # the ordinals of dates start at 1
_NO_DATE_WORDS = {"", "-", "–", "—", "n/a", "na", "null", "none", "nan", "false", "0", "0000-00-00", "00.00.0000"}
_FIRST_SHORT_YEAR = 70  # the year 70 is 1970, and 69 is 2069
_EXCEL_ZERO = datetime.date(1899, 12, 30).toordinal()

_TIME = re.compile(r"(?:T|,? +(?:at +)?)\d\d?:\d\d[^\0]*")
_LEADING_WEEKDAY = re.compile(r"^[a-z]{2,10}\.?,? (?=\d+\D+\w+\D+\d|[a-z])")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d))")  # 2027-01-04, 20270104
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)\.?")  # 4.1.2027, 1/4/27
_MONTH_IN_DIGITS = re.compile(
    r"(?P<year>\d{4})[-/. ]?m?(?P<month>\d\d)|(?P<month_first>\d\d?)[-/.](?P<year_last>\d{4})"
)
_WEEK = re.compile(
    r"(?P<year>\d{4})[-/ ]?k?w ?(?P<week>\d\d?)|(?:k?w|week) ?(?P<week_first>\d\d?)[-/, ]+(?P<year_last>\d{4})"
)
_CELLS_AT_ONCE = 20_000
_EXCEL_SERIAL = re.compile(r"[3-6]\d{4}(?:\.\d+)?")  # the years 1982 to 2091


class _Readings(NamedTuple):
    """The ordinal that a text means under each of the `ORDERS`, or `_NO_DATE`."""

    day_first: int
    month_first: int


def _ordinal(year: int, month: int, day: int) -> int:
    """Return a date's ordinal, or `_NO_DATE` for a day that does not exist."""
    if year < _FIRST_SHORT_YEAR:
        year += 2000
    elif year < 100:
        year += 1900
    try:
        return datetime.date(year, month, day).toordinal()
    except ValueError:
        return _NO_DATE


def _read_with_month_name(text: str) -> int:
    """Read a date such as "4 Jan 2027". Of its two numbers, the year has four digits or else comes last."""
    months = [MONTH_NUMBERS[word] for word in words_of(text) if word in MONTH_NUMBERS]
    numbers = re.findall(r"\d+", text)
    if len(months) != 1 or len(numbers) != 2:
        return _NO_DATE
    if re.search(r"\d{4}", text):
        numbers.sort(key=len)
    day, year = map(int, numbers)
    return _ordinal(year, months[0], day)


def _read_unambiguous(text: str) -> int:
    """Read a date in one of the forms that leave no doubt which number is the month."""
    year_first = _YEAR_FIRST.fullmatch(text)
    if year_first:
        year, month, day = (int(part) for part in year_first.groups() if part)
        return _ordinal(year, month, day)
    if _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_ZERO + int(float(text))
    return _read_with_month_name(text)


def _readings(text: str) -> _Readings:
    """Read a date with the day first, and with the month first."""
    text = _LEADING_WEEKDAY.sub("", text.lower())
    year_last = _YEAR_LAST.fullmatch(text)
    if year_last:
        first, second, year = map(int, year_last.groups())
        return _Readings(day_first=_ordinal(year, second, first), month_first=_ordinal(year, first, second))
    ordinal = _read_unambiguous(text)
    return _Readings(ordinal, ordinal)


def _without_time(cell: Cell) -> str:
    """Return a cell as text, without its time of day."""
    if isinstance(cell, datetime.date):
        return f"{cell.year:04}-{cell.month}-{cell.day}"
    text = cell.strip() if isinstance(cell, str) else as_text(cell)
    return _TIME.sub("", text) if ":" in text else text


def is_date(cell: Cell) -> bool:
    """Say whether a cell can be read as a date in at least one way."""
    return any(_readings(_without_time(cell)))


def _period_start(text: str) -> int:
    """Read the first day of a month or an ISO week, such as "2027-01", "Jan 27" or "2027-W01"."""
    text = text.lower()
    in_digits = _MONTH_IN_DIGITS.fullmatch(text)
    if in_digits:
        year = int(in_digits["year"] or in_digits["year_last"])
        return (
            _ordinal(year, int(in_digits["month"] or in_digits["month_first"]), 1) if 1900 < year < 2100 else _NO_DATE
        )
    week = _WEEK.fullmatch(text)
    if week:
        with contextlib.suppress(ValueError):
            year = int(week["year"] or week["year_last"])
            return datetime.date.fromisocalendar(year, int(week["week"] or week["week_first"]), 1).toordinal()
    is_month_and_year = re.fullmatch(r"[^\W\d]+\W*(?:\d\d){1,2}|\d{4}\W*[^\W\d]+", text)
    return _read_with_month_name(f"1 {text}") if is_month_and_year else _NO_DATE


def is_day_or_period(cell: Cell) -> bool:
    """Say whether a cell is a date, a week or a month."""
    return is_date(cell) or bool(_period_start(_without_time(cell)))


def _texts_without_time(cells: Iterable[Cell]) -> Iterator[str]:
    """Yield each cell's text without its time of day. Texts are done many at once, which is much faster."""
    remaining = iter(cells)
    while some := list(itertools.islice(remaining, _CELLS_AT_ONCE)):
        if set(map(type, some)) == {str}:
            joined = "\0".join(some)
            yield from _TIME.sub("", joined).split("\0") if ":" in joined else some
        else:
            yield from map(_without_time, some)


def read_dates(cells: Sequence[Cell], place_of: Callable[[int], str], order: str | None) -> Array:
    """Return the dates' ordinals. If all cells are weeks or months, return those of their first days.

    `place_of` says where the cell at a position stands, for a message. `order` is one of `ORDERS`, or None.
    """
    # Records repeat their dates, so each distinct text is numbered, and read once.
    texts, text_of_cell = numbered(_texts_without_time(cells))
    readings = [_readings(text.strip()) for text in texts]
    if not any(map(any, readings)):
        readings = [_Readings(start, start) for start in (_period_start(text.strip()) for text in texts)]
    day_first, month_first = np.array(readings).reshape(-1, 2).T
    not_day_first = day_first == _NO_DATE
    not_month_first = month_first == _NO_DATE

    def first_cell(marked_texts: Array) -> str:
        position = int(np.argmax(marked_texts[text_of_cell]))
        return f"{quoted(cells[position])} in {place_of(position)}"

    unreadable = not_day_first & not_month_first
    if unreadable.any():
        raise InputError(f"has {first_cell(unreadable)}, which is not the date of a day")

    if order:
        ordinals = day_first if order == "day-first" else month_first
        if not ordinals.all():
            raise InputError(f"has {first_cell(ordinals == _NO_DATE)}, which is not {order}")
        return ordinals[text_of_cell]

    if not_day_first.any() and not_month_first.any():
        raise InputError(
            f"mixes dates: {first_cell(not_month_first)} is day-first, and {first_cell(not_day_first)} month-first"
        )
    if not_day_first.any():
        return month_first[text_of_cell]
    ambiguous = day_first != month_first
    if ambiguous.any() and not not_month_first.any():
        raise InputError(f"has dates such as {first_cell(ambiguous)} that " + _TWO_WAYS)
    return day_first[text_of_cell]


def read_day(given: Cell, option: str = "") -> int:
    """Return the ordinal of one date that the user has typed, for an `option` if any."""
    ordinals = set(_readings(_without_time(given))) - {_NO_DATE}
    named = f"{option}: {quoted(given)}" if option else quoted(given)
    if len(ordinals) != 1:
        raise InputError(f"{named} is not a date that can be read one way; write it like 2027-01-04")
    day = ordinals.pop()
    if day > LAST_DAY:
        raise InputError(f"{named} is too late; the last date is {date_of(LAST_DAY)}")
    return day


class LooseDates(NamedTuple):
    """Each cell's day, or None where it is empty or faulty; and by position, why a cell is faulty."""

    days: list[int | None]
    faults: dict[int, str]


def read_loose_dates(cells: Sequence[Cell], order: str | None) -> LooseDates:
    """Read a column of which any cell may be empty or faulty by itself. Dates after `LAST_DAY` stand for "never"."""
    readings = {text: _readings(text) for text in {_without_time(cell) for cell in cells} if text}
    order = order or _evident_order(readings.values())
    dates = LooseDates([], {})
    for position, cell in enumerate(cells):
        text = _without_time(cell)
        try:
            dates.days.append(_in_order(readings[text], order) if text.lower() not in _NO_DATE_WORDS else None)
        except InputError as fault:
            dates.days.append(None)
            dates.faults[position] = f"{quoted(cell)} " + message_of(fault)
    return dates


def _evident_order(readings: Collection[_Readings]) -> str | None:
    """Return the one of `ORDERS` that some dates need, unless others need the other."""
    needs_day_first = any(each.day_first and not each.month_first for each in readings)
    needs_month_first = any(each.month_first and not each.day_first for each in readings)
    if needs_day_first == needs_month_first:
        return None
    return "day-first" if needs_day_first else "month-first"


def _in_order(readings: _Readings, order: str | None) -> int:
    """Return the day that a cell means under an order, or under both."""
    if not any(readings):
        raise InputError("is not a date")
    if order is None and readings.day_first != readings.month_first:
        raise InputError(_TWO_WAYS)
    day = readings.month_first if order == "month-first" else readings.day_first
    if day == _NO_DATE:
        raise InputError(f"is not {order}")
    return min(day, LAST_DAY)
