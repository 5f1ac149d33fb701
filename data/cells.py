"""From the cells of one column to values, with a message for each cell that cannot be read."""

import itertools
import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import InputError
from .item import DAYS_A_YEAR, Column
from .numbers import TYPED, Marks, Percent, parse_number, plain_text
from .terms import Terms, parse_terms

PERIOD_DAYS = {"day": 1.0, "week": 7.0, "month": DAYS_A_YEAR / 12, "quarter": DAYS_A_YEAR / 4, "year": DAYS_A_YEAR}
PERIOD_WORDS = {
    word: period
    for period, words in {
        "day": "day days daily tag tage tagen",
        "week": "week weeks weekly wk wks woche wochen",
        "month": "month months monthly mo mth monat monate",
        "quarter": "quarter quarters quarterly qtr",
        "year": "year years yearly annual annually annum yr pa jahr",
    }.items()
    for word in words.split()
}
_WITH_PERIOD = re.compile(r"(.*?[\d%]) ?(?:(?:per|pro|a|an|every|each|in|/) ?(?:(\d+) )?)?([a-z]+)")
_BLANKS = {"", "-", "–", "—", "n/a", "na", "null", "none", "nan"}
_CHOICES = {"all": "all_units", "all_unit": "all_units", "allunits": "all_units", "selling_price": "price"}
Breaks = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Units:
    """What a header says about its numbers."""

    percent: bool = False
    period: str | None = None
    factor: float = 1.0


@dataclass
class Parsed:
    """A column's values (NaN or None where empty or unreadable), and what to tell the user."""

    values: np.ndarray
    faults: dict[int, str] = field(default_factory=dict)
    warning: str = ""


def is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip()) or (isinstance(cell, float) and cell != cell)


def as_text(cell: Any) -> str:
    """A cell as the user sees it: 1001.0 from a workbook is the code 1001."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell.strip())  # so that é is the same in two tables, however it was typed
    if is_empty(cell):
        return ""
    if isinstance(cell, Percent):
        return f"{100 * cell:.10g}%"
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16 else str(cell)


def quoted(cell: Any) -> str:
    text = " ".join(as_text(cell).split())
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def first_few(cells: Sequence[Any], most: int = 10, write: Callable[[Any], str] = quoted) -> str:
    """The start of a list, for a message."""
    return ", ".join(map(write, cells[:most])) + ", ..." * (len(cells) > most)


def _number(cell: Any, marks: Marks) -> float:
    if isinstance(cell, str):
        return parse_number(cell, marks)
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal) or not -1e300 < cell < 1e300:  # type: ignore[operator]
        raise InputError("is not a number")
    return cell if isinstance(cell, Percent) else float(cell)


def _with_period(cell: Any, marks: Marks) -> tuple[float, float | None]:
    """A number, and the days of the period that follows it, as in "3% per month" or "2 weeks"."""
    if isinstance(cell, str) and len(cell) < 100:
        found = _WITH_PERIOD.fullmatch(" ".join(cell.lower().replace("p.a.", "pa").split()))
        if found and found[3] in PERIOD_WORDS and int(found[2] or 1):
            # A spreadsheet in another language converts the numbers in a file, but not those inside text.
            value = parse_number(found[1], Marks(".,", marks.usual))
            return value, int(found[2] or 1) * PERIOD_DAYS[PERIOD_WORDS[found[3]]]
    return _number(cell, marks), None


def parse_breaks(cell: Any, marks: Marks) -> Breaks:
    """Quantity:price pairs, by quantity."""
    text = as_text(cell)
    parts = re.split(r"[;|\n]", text) if re.search(r"[;|\n]", text) else re.split(r",\s+", text)
    pairs = [part.split(":") for part in parts if part.strip()]
    if not isinstance(cell, str) or not 0 < len(pairs) <= 100 or any(len(pair) != 2 for pair in pairs):
        raise InputError('is not a list of up to 100 quantity:price pairs, such as "500:19.5; 1000:19"')
    # The pairs are often typed with points in a file whose numbers have commas.
    loose = Marks(".,", marks.usual)
    try:
        breaks = sorted((parse_number(quantity, loose), parse_number(price, loose)) for quantity, price in pairs)
    except InputError as fault:
        raise InputError(f"holds a value that {fault}") from None
    if any(isinstance(value, Percent) or not 0 <= value < 1e15 for pair in breaks for value in pair):
        raise InputError("must hold quantities and unit prices, none negative and none a percentage")
    if any(low[0] == high[0] or low[1] < high[1] for low, high in itertools.pairwise(breaks)):
        raise InputError("must give each quantity once, and no higher price for a larger one")
    return tuple(breaks)


def _terms(cell: Any) -> Terms:
    if not isinstance(cell, str | int | float) or isinstance(cell, bool):
        raise InputError('are no payment terms. A spreadsheet may have turned "2/10" into a date')
    return parse_terms(as_text(cell))


def _choice(cell: Any, column: Column) -> str:
    word = re.sub(r"[\s_-]+", "_", as_text(cell).lower())
    word = _CHOICES.get(word, word)
    if word not in column.choices:
        raise InputError(f"must be {column.allowed}")
    return word


def _quantity(cell: Any, column: Column, units: Units, marks: Marks) -> float:
    """A numeric cell in the column's own unit. `units.percent` means that bare numbers are percentages."""
    timed = column.kind in ("flow", "rate", "days", "spoilage")
    value, days = _with_period(cell, marks) if timed else (_number(cell, marks), None)
    days = days or (PERIOD_DAYS[units.period] if units.period and timed else None)
    if column.kind in ("rate", "share", "spoilage"):
        if units.percent and not isinstance(value, Percent):
            value /= 100
        elif value > 1 and not isinstance(value, Percent):
            raise InputError(f"would be {100 * value:g} %. Write {value:g}% or {value / 100:g}")
    elif isinstance(value, Percent):
        raise InputError("is a percentage, but this column holds amounts")
    if column.kind == "spoilage":
        if days is None or not 0 <= value < 1:
            raise InputError('must be a share below 100 % and its period, such as "3% per month"')
        return -math.log1p(-value) * DAYS_A_YEAR / days
    if days:
        value *= days if column.kind == "days" else DAYS_A_YEAR / days
    return value * units.factor


def _is_blank(cell: Any) -> bool:
    return is_empty(cell) or (isinstance(cell, str) and cell.strip().lower() in _BLANKS)


def _each(cells: Sequence[Any], read: Callable[[Any], Any], numeric: bool) -> Parsed:
    """Read cell by cell, each distinct text once."""
    blank = np.nan if numeric else None
    parsed = Parsed(np.full(len(cells), blank, dtype=float if numeric else object))
    known: dict[str, Any] = {}
    for i, cell in enumerate(cells):
        text = isinstance(cell, str)
        if text and cell in known:
            value = known[cell]
        else:
            try:
                value = blank if _is_blank(cell) else read(cell)
            except InputError as fault:
                value = fault
            if text:
                known[cell] = value
        if isinstance(value, InputError):
            parsed.faults[i] = f"{quoted(cell)} {value}"
        else:
            parsed.values[i] = value
    return parsed


def _plain(cells: Sequence[Any], marks: Marks) -> np.ndarray | None:
    """The whole column at once, where it holds nothing but ordinary finite numbers."""
    try:
        if (joined := plain_text(cells)) is not None:
            if "." in joined and marks.usual not in (".", "typed"):
                return None
            values = np.array([float(cell) if cell else np.nan for cell in cells])
        elif set(map(type, cells)) <= {int, float, type(None)}:
            values = np.array(cells, dtype=float)
        else:
            return None
    except (ValueError, OverflowError):
        return None
    return None if np.isinf(values).any() else values


def _holds_fractions(cells: Sequence[Any], marks: Marks) -> bool:
    """Whether the bare numbers of a percent column are all below 1, and not all 0."""
    bare = _each(cells, lambda cell: np.nan if isinstance(n := _number(cell, marks), Percent) else n, True).values
    return bool((bare > 0).any() and not (bare >= 1).any())


def parse_column(cells: Sequence[Any], column: Column, units: Units | None = None, marks: Marks = TYPED) -> Parsed:
    """Read the cells as `column` defines them. Ranges are checked later, once all sources are merged."""
    if not column.numeric:
        if column.kind == "text":
            return Parsed(np.array([as_text(cell) or None for cell in cells], dtype=object))
        readers: dict[str, Callable[[Any], Any]] = {
            "terms": _terms,
            "breaks": lambda cell: parse_breaks(cell, marks),
            "choice": lambda cell: _choice(cell, column),
        }
        return _each(cells, readers[column.kind], False)
    said, warning = units or Units(), ""
    fraction = column.kind in ("rate", "share", "spoilage")
    if said == Units() and column.kind != "spoilage":
        values = _plain(cells, marks)
        if values is not None and not (fraction and (values > 1).any()):
            return Parsed(values)
    if fraction and said.percent and _holds_fractions(cells, marks):
        said = Units(False, said.period)
        warning = "says percent, but all its values are below 1: they are read as fractions (0.2 is 20 %)"
    parsed = _each(cells, lambda cell: _quantity(cell, column, said, marks), True)
    parsed.warning = warning
    return parsed
