"""A column of dates. Whether the day, the month or a short year comes first is decided from all of them."""

import calendar
import contextlib
import datetime
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...arrays import Array, numbered
from ...errors import InputError
from ..calendar import LAST_DAY, date_of
from ..text.cells import Cell, as_text, words_of
from ..text.messages import Notice, message_of, quoted
from .unit_words import MONTH_NUMBERS

ORDERS = ("day-first", "month-first")
YEAR_FIRST = "year-first"
"""A further order that the user may state. It counts only for years of two digits, as in 26-12-28."""
_TWO_WAYS = Notice("can be read two ways;", remedy="add --dates day-first or month-first")
_YEAR_UNCLEAR = Notice(
    "may have its year first or last; write the year with four digits,",
    remedy="or add --dates year-first, day-first or month-first",
)
_YEAR_FAR_OFF = "seems to have its year first; write the year with four digits"
_LIKELY_YEARS = 10  # a year of two digits is likely if it is no further from this one
_LIKELY_MONTH_YEARS = range(-3, 7)  # from this year; in "12/05" or "Dec-18", the number is rather a day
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
_MONTH_WITH_SHORT_YEAR = re.compile(r"(?P<month>\d\d?(?=/)|[^\W\d]+)\.?(?:[-/]| ?')(?P<year>\d\d)")  # 03/27, Mar-27
_WEEK = re.compile(
    r"(?P<year>\d{4})[-/ ]?k?w ?(?P<week>\d\d?)|(?:k?w|week) ?(?P<week_first>\d\d?)[-/, ]+(?P<year_last>\d{4})"
)
_CELLS_AT_ONCE = 20_000
_EXCEL_SERIAL = re.compile(r"[3-6]\d{4}(?:\.\d+)?")  # the years 1982 to 2091


class _Readings(NamedTuple):
    """The ordinal that a text means under each of the `ORDERS`, or `_NO_DATE`.

    `year_first` is None unless the text is three short numbers, and `separator` stands between those of a date.
    """

    day_first: int
    month_first: int
    year_first: int | None = None
    separator: str = ""

    @property
    def is_date(self) -> bool:
        return bool(self.day_first or self.month_first or self.year_first)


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
        is_short = len(year_last[1]) == len(year_last[3]) == 2
        return _Readings(
            day_first=_ordinal(year, second, first),
            month_first=_ordinal(year, first, second),
            year_first=_ordinal(first, second, year) if is_short else None,
            separator=text[year_last.end(1)],
        )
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
    readings = _readings(_without_time(cell))
    return bool(readings.day_first or readings.month_first or _is_likely(readings.year_first))


def _this_year() -> int:
    return datetime.date.today().year


def _is_likely(day: int | None) -> bool:
    """Say whether a day lies in a year that would be written with two digits today."""
    return bool(day and abs(date_of(day).year - _this_year()) <= _LIKELY_YEARS)


def _settle_short_years(readings: list[_Readings], order: str | None) -> tuple[list[_Readings], dict[int, str]]:
    """Put the year first in dates such as 26-12-28 if all of them show that. Return too, by position, any doubts.

    The year is last, unless all are likely with it first, and either have dashes or are unlikely with it last.
    """
    short = {position: each for position, each in enumerate(readings) if each.year_first is not None}
    if order != YEAR_FIRST:
        if not short or not all(_is_likely(each.year_first) for each in short.values()):
            return readings, {}
        has_dashes = all(each.separator == "-" for each in short.values())
        if all(_is_likely(each.day_first) or _is_likely(each.month_first) for each in short.values()):
            differing = [position for position, each in short.items() if each.year_first != each.day_first]
            return readings, dict.fromkeys(differing if has_dashes and not order else [], _YEAR_UNCLEAR)
        if order or not has_dashes:
            return readings, dict.fromkeys(short, _YEAR_FAR_OFF if order else _YEAR_UNCLEAR)
    settled = [each if each.year_first is None else _Readings(each.year_first, each.year_first) for each in readings]
    return settled, {}


def _month_start(text: str) -> int:
    """Read the first day of a month, such as "2027-01" or "jan 27"."""
    in_digits = _MONTH_IN_DIGITS.fullmatch(text)
    if in_digits:
        year = int(in_digits["year"] or in_digits["year_last"])
        return (
            _ordinal(year, int(in_digits["month"] or in_digits["month_first"]), 1) if 1900 < year < 2100 else _NO_DATE
        )
    is_month_and_year = re.fullmatch(r"[^\W\d]+\W*(?:\d\d){1,2}|\d{4}\W*[^\W\d]+", text)
    return _read_with_month_name(f"1 {text}") if is_month_and_year else _NO_DATE


def _day_of_month(text: str, which: Literal["first", "last"]) -> int:
    """Read a month that stands for a day. A year of two digits must not look like the day of a date without a year."""
    text = text.lower()
    if short := _MONTH_WITH_SHORT_YEAR.fullmatch(text):
        year = 2000 + int(short["year"])
        text = f"{short['month']}/{year}" if year - _this_year() in _LIKELY_MONTH_YEARS else ""
    start = _month_start(text) if re.search(r"\d{4}", text) else _NO_DATE
    if start == _NO_DATE or which == "first":
        return start
    return start + calendar.monthrange(date_of(start).year, date_of(start).month)[1] - 1


def is_month(cell: Cell) -> bool:
    """Say whether a cell is a month that may stand for a day, as an expiry of 03/2027 does."""
    return bool(_day_of_month(_without_time(cell), "first"))


def _period_start(text: str) -> int:
    """Read the first day of a month or an ISO week, such as "2027-01", "Jan 27" or "2027-W01"."""
    text = text.lower()
    week = _WEEK.fullmatch(text)
    if week:
        with contextlib.suppress(ValueError):
            year = int(week["year"] or week["year_last"])
            return datetime.date.fromisocalendar(year, int(week["week"] or week["week_first"]), 1).toordinal()
    return _month_start(text)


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
    if not any(each.is_date for each in readings):
        readings = [_Readings(start, start) for start in (_period_start(text.strip()) for text in texts)]
    readings, doubts = _settle_short_years(readings, order)
    day_first, month_first = np.array([each[:2] for each in readings]).reshape(-1, 2).T
    not_day_first = day_first == _NO_DATE
    not_month_first = month_first == _NO_DATE

    def first_cell(marked_texts: Array) -> str:
        position = int(np.argmax(marked_texts[text_of_cell]))
        return f"{quoted(cells[position])} in {place_of(position)}"

    if doubts:
        doubtful = np.isin(np.arange(len(texts)), list(doubts))
        raise InputError(f"has {first_cell(doubtful)}, which " + next(iter(doubts.values())))
    unreadable = not_day_first & not_month_first
    if unreadable.any():
        raise InputError(f"has {first_cell(unreadable)}, which is not the date of a day")

    if order in ORDERS:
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
    if ambiguous.any() and not _evident_order(readings):
        raise InputError(f"has dates such as {first_cell(ambiguous)} that " + _TWO_WAYS)
    return day_first[text_of_cell]


def read_day(given: Cell, option: str = "") -> int:
    """Return the ordinal of one date that the user has typed, for an `option` if any."""
    (readings,), doubts = _settle_short_years([_readings(_without_time(given))], None)
    is_day_first = _evident_order([readings]) == "day-first"
    ordinals = {readings.day_first, readings.day_first if is_day_first else readings.month_first} - {_NO_DATE}
    named = f"{option}: {quoted(given)}" if option else quoted(given)
    if len(ordinals) != 1 or doubts:
        raise InputError(f"{named} is not a date that can be read one way; write it like 2027-01-04")
    day = ordinals.pop()
    if day > LAST_DAY:
        raise InputError(f"{named} is too late; the last date is {date_of(LAST_DAY)}")
    return day


class LooseDates(NamedTuple):
    """Each cell's day, or None where it is empty or faulty; and by position, why a cell is faulty."""

    days: list[int | None]
    faults: dict[int, str]


def read_loose_dates(
    cells: Sequence[Cell], order: str | None, month_as: Literal["first", "last"] | None = None
) -> LooseDates:
    """Read a column of which any cell may be empty or faulty by itself. Dates after `LAST_DAY` stand for "never".

    `month_as` says which of its days a month alone stands for, if it may stand for any.
    """
    cell_texts = list(map(_without_time, cells))
    texts = [text for text in dict.fromkeys(cell_texts) if text.lower() not in _NO_DATE_WORDS]
    readings, doubts = _settle_short_years(list(map(_readings, texts)), order)
    order = order if order in ORDERS else _evident_order(readings)
    days: dict[str, int] = {}
    faults = {texts[position]: doubt for position, doubt in doubts.items()}
    for text, each in zip(texts, readings, strict=True):
        try:
            if text not in faults:
                days[text] = min((month_as and _day_of_month(text, month_as)) or _in_order(each, order), LAST_DAY)
        except InputError as fault:
            faults[text] = message_of(fault)
    faulty = {place: faults[text] for place, text in enumerate(cell_texts) if text in faults}
    messages = {place: f"{quoted(cells[place])} " + fault for place, fault in faulty.items()}
    return LooseDates([days.get(text) for text in cell_texts], messages)


def _evident_order(readings: Collection[_Readings]) -> str | None:
    """Return the one of `ORDERS` that some dates need, unless others need the other.

    Failing that, dates with points are day-first: no country that puts the month first writes them so.
    """
    needs_day_first = any(each.day_first and not each.month_first for each in readings)
    needs_month_first = any(each.month_first and not each.day_first for each in readings)
    if needs_day_first != needs_month_first:
        return "day-first" if needs_day_first else "month-first"
    separators = {each.separator for each in readings if each.day_first != each.month_first}
    return "day-first" if separators == {"."} and not needs_month_first else None


def _in_order(readings: _Readings, order: str | None) -> int:
    """Return the day that a cell means under an order, or under both."""
    if not readings.day_first and not readings.month_first:
        raise InputError("is not a date")
    if order is None and readings.day_first != readings.month_first:
        raise InputError(_TWO_WAYS)
    day = readings.month_first if order == "month-first" else readings.day_first
    if day == _NO_DATE:
        raise InputError(f"is not {order}")
    return day
