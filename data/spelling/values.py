"""From the cells of one column to values, with a message for each cell that cannot be read."""

import itertools
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ..columns import Column
from ..text import as_text, is_empty, quoted
from ..ways import Terms
from .numbers import TYPED, Marks, Percent, parse_number, plain_text
from .quantities import Quantity, read_quantity, split_cell
from .terms import parse_terms
from .units import Units
from .weekdays import parse_weekdays

_BLANKS = {"", "-", "–", "—", "n/a", "na", "null", "none", "nan"}
_CHOICES = {"all": "all_units", "all_unit": "all_units", "allunits": "all_units", "selling_price": "price"}
Breaks = tuple[tuple[float, float], ...]


@dataclass
class Parsed:
    """A column's values (NaN or None where empty or unreadable), and what to tell the user.

    `counted` and `currency` hold those parts of each cell's `Quantity`, if any cell has one. `unset` is the number of
    cells that said "not set" with a 0 or a −1.
    """

    values: np.ndarray
    faults: dict[int, str] = field(default_factory=dict)
    warning: str = ""
    counted: np.ndarray | None = None
    currency: np.ndarray | None = None
    unset: int = 0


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
    if not isinstance(cell, str | numbers.Real) or isinstance(cell, bool):
        raise InputError('are no payment terms. A spreadsheet may have turned "2/10" into a date')
    return parse_terms(as_text(cell))


def _choice(cell: Any, column: Column) -> str:
    word = re.sub(r"[\s_-]+", "_", as_text(cell).lower())
    word = _CHOICES.get(word, word)
    if word not in column.choices:
        raise InputError(f"must be {column.allowed}")
    return word


def is_blank(cell: Any) -> bool:
    """Empty, or a word for that."""
    return is_empty(cell) or (isinstance(cell, str) and cell.strip().lower() in _BLANKS)


def read_each(cells: Sequence[Any], read: Callable[[Any], Any]) -> Parsed:
    """Read cell by cell, each distinct text once."""
    parsed = Parsed(np.full(len(cells), None))
    known: dict[str, Any] = {}
    for i, cell in enumerate(cells):
        text = isinstance(cell, str)
        if text and cell in known:
            value = known[cell]
        else:
            try:
                value = None if is_blank(cell) else read(cell)
            except InputError as fault:
                value = fault
            if text:
                known[cell] = value
        if isinstance(value, InputError):
            parsed.faults[i] = f"{quoted(cell)} {value}"
        else:
            parsed.values[i] = value
    return parsed


def plain_numbers(cells: Sequence[Any], marks: Marks) -> np.ndarray | None:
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


def _holds_fractions(cells: Sequence[Any], column: Column, marks: Marks, largest: float) -> bool:
    """Whether the bare numbers of a percent column are all below `largest`, and not all 0."""
    split = read_each(cells, lambda cell: split_cell(cell, column, marks)).values
    bare = [number for number, units in filter(None, split) if not units.percent]
    return 0 < max(bare, default=0) < largest


def _labels(values: list[str | None]) -> np.ndarray | None:
    return np.array(values, dtype=object) if any(values) else None


def _parse_numbers(cells: Sequence[Any], column: Column, units: Units, marks: Marks) -> Parsed:
    def read(cell: Any) -> Quantity:
        return read_quantity(cell, column, units, marks)

    values = None if column.kind == "spoilage" else plain_numbers(cells, marks)
    if values is not None and not (column.fraction and not units.percent and (values > 1).any()):
        one = read(1)  # bare numbers all have the header's units
        unset = np.isin(values, column.unset)
        labels = [np.full(len(cells), label, dtype=object) if label else None for label in (one.counted, one.currency)]
        values = values / 100 * read(100).value if units.percent else values * one.value
        return Parsed(np.where(unset, np.nan, values), {}, "", labels[0], labels[1], int(unset.sum()))
    parsed = read_each(cells, read)
    found: list[Quantity] = [each or Quantity(np.nan) for each in parsed.values]
    return Parsed(
        np.array([each.value for each in found], dtype=float),
        parsed.faults,
        counted=_labels([each.counted for each in found]),
        currency=_labels([each.currency for each in found]),
        unset=sum(each.unset for each in found),
    )


def parse_column(
    cells: Sequence[Any], column: Column, units: Units | None = None, marks: Marks = TYPED, fractions_below: float = 1
) -> Parsed:
    """Read the cells as `column` defines them, under a header's `units`. Ranges are checked once all is merged."""
    if column.kind == "text":
        return Parsed(np.array([as_text(cell) or None for cell in cells], dtype=object))
    if not column.numeric:
        readers: dict[str, Callable[[Any], Any]] = {
            "terms": _terms,
            "weekdays": lambda cell: parse_weekdays(as_text(cell)),
            "breaks": lambda cell: parse_breaks(cell, marks),
            "choice": lambda cell: _choice(cell, column),
        }
        return read_each(cells, readers[column.kind])
    units, warning = units or Units(), ""
    if column.fraction and units.percent and _holds_fractions(cells, column, marks, fractions_below):
        units = replace(units, percent=False)
        warning = f"says percent, but all its values are below {fractions_below:g}: "
        warning += "they are read as fractions (0.02 is 2 %)"
    parsed = _parse_numbers(cells, column, units, marks)
    parsed.warning = warning
    return parsed


def parse_typed(cells: Sequence[Any], column: Column) -> Parsed:
    """Values that someone typed, not exported: 0 and −1 mean themselves."""
    return parse_column(cells, replace(column, unset=()))
