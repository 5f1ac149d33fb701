"""A column of dates. Whether the day or the month comes first is decided from all of them."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..text import as_text, quoted, words_of
from .unit_words import MONTHS

ORDERS = ("day-first", "month-first")
_MONTH = {word: number for number, words in enumerate(MONTHS, 1) for word in words.split()}
_TIME = re.compile(r"(?:T|,? +(?:at +)?)\d\d?:\d\d.*")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
_EXCEL_ZERO = datetime.date(1899, 12, 30).toordinal()


def _ordinal(year: int, month: int, day: int) -> int:
    """0 for a day that does not exist."""
    try:
        return datetime.date(year + (2000 if year < 70 else 1900) * (year < 100), month, day).toordinal()
    except ValueError:
        return 0


def _readings(text: str) -> tuple[int, int]:
    """The date with the day first, and with the month first."""
    text = re.sub(r"^[a-z]{2,10}\.?,? (?=\d+\D+\w+\D+\d|[a-z])", "", text.lower())  # a weekday
    if found := _YEAR_FIRST.fullmatch(text):
        day = _ordinal(*(int(part) for part in found.groups() if part))
    elif found := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, found.groups())
        return _ordinal(year, second, first), _ordinal(year, first, second)
    elif re.fullmatch(r"[3-6]\d{4}(?:\.\d+)?", text):
        day = _EXCEL_ZERO + int(float(text))
    else:
        months = [_MONTH[word] for word in words_of(text) if word in _MONTH]
        numbers = sorted(re.findall(r"\d+", text), key=len) if re.search(r"\d{4}", text) else re.findall(r"\d+", text)
        day = _ordinal(int(numbers[1]), months[0], int(numbers[0])) if len(months) == 1 and len(numbers) == 2 else 0
    return day, day


def _without_time(cell: Any) -> str:
    if isinstance(cell, datetime.date):
        return f"{cell.year:04}-{cell.month}-{cell.day}"
    text = cell.strip() if isinstance(cell, str) else as_text(cell)
    return _TIME.sub("", text) if ":" in text else text


def is_date(cell: Any) -> bool:
    return any(_readings(_without_time(cell)))


def read_dates(cells: Sequence[Any], rows: Array, order: str | None) -> Array:
    """The dates' ordinals. `rows` number the cells, for a message."""
    if order not in (None, *ORDERS):
        raise InputError(f"cannot be read with --dates {order}: it must be day-first or month-first")
    known: dict[str, int] = {}
    kind = np.fromiter((known.setdefault(_without_time(cell), len(known)) for cell in cells), int, len(cells))
    both = np.array([_readings(text) for text in known]).reshape(-1, 2)

    def first(faulty: Any) -> str:
        position = int(np.argmax(faulty[kind]))
        return f"{quoted(cells[position])} in row {rows[position]}"

    if (unread := ~both.any(axis=1)).any():
        raise InputError(f"has {first(unread)}, which is not the date of a day")
    possible = [side for side in (0, 1) if both[:, side].all() and order in (None, ORDERS[side])]
    if not possible and order:
        raise InputError(f"has {first(both[:, ORDERS.index(order)] == 0)}, which is not {order}")
    if not possible:
        raise InputError(
            f"mixes dates: {first(both[:, 1] == 0)} is day-first, and {first(both[:, 0] == 0)} month-first"
        )
    if len(possible) == 2 and (differs := both[:, 0] != both[:, 1]).any():
        raise InputError(
            f"has dates such as {first(differs)} that can be read two ways; add --dates day-first or month-first"
        )
    return both[kind, possible[0]]


def read_day(given: Any, option: str) -> int:
    """The ordinal of one date that the user has typed."""
    first, second = _readings(_without_time(given))
    if not (first or second) or (first and second and first != second):
        raise InputError(f"{option}: {quoted(given)} is not a date that can be read one way; write it like 2027-01-04")
    return first or second
