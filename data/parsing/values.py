"""From the cells of one column to values, with a message for each cell that cannot be read."""

import itertools
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from ...errors import InputError
from ..catalogue import Parsed
from ..column_spec import Column
from ..columns import LARGEST
from ..purchasing.offer import Breaks
from ..purchasing.terms import Terms
from ..text.cells import Cell, Percent, as_text, is_empty
from ..text.messages import message_of, quoted
from .numbers import TYPED, Marks, parse_number, plain_text
from .quantities import Quantity, read_quantity, split_cell
from .terms import parse_terms
from .units import Units
from .weekdays import parse_weekdays

_WORDS_FOR_EMPTY = {"", "-", "–", "—", "n/a", "na", "null", "none", "nan"}
_CHOICE_SYNONYMS = {"all": "all_units", "all_unit": "all_units", "allunits": "all_units", "selling_price": "price"}
_MOST_BREAKS = 100
_BREAK_SEPARATOR = re.compile(r"[;|\n]")


def parse_column(
    cells: Sequence[Cell], column: Column, units: Units | None = None, marks: Marks = TYPED, fractions_below: float = 1
) -> Parsed:
    """Read the cells as `column` defines them, under a header's `units`. Ranges are checked once all is merged.

    If the header says percent and all bare numbers are below `fractions_below`, they are fractions all the same.
    """
    if column.kind == "text":
        texts = [as_text(cell) or None for cell in cells]
        return Parsed(np.array(texts, dtype=object))
    if column.kind == "terms":
        return read_each(cells, _parse_terms_cell)
    if column.kind == "weekdays":
        return read_each(cells, lambda cell: parse_weekdays(as_text(cell)))
    if column.kind == "breaks":
        return read_each(cells, lambda cell: parse_breaks(cell, marks))
    if column.kind == "choice":
        return read_each(cells, lambda cell: _parse_choice(cell, column))

    units = units or Units()
    if column.fraction and units.percent and _holds_fractions(cells, column, marks, fractions_below):
        parsed = _parse_numbers(cells, column, replace(units, percent=False), marks)
        parsed.warning = (
            f"says percent, but all its values are below {fractions_below:g}: they are read as fractions (0.02 is 2 %)"
        )
        return parsed
    return _parse_numbers(cells, column, units, marks)


def parse_typed(cells: Sequence[Cell], column: Column) -> Parsed:
    """Read values that someone typed, not exported: 0 and −1 mean themselves."""
    return parse_column(cells, replace(column, unset=()))


def is_blank(cell: Cell) -> bool:
    """Say whether a cell is empty, or has a word for that."""
    return is_empty(cell) or (isinstance(cell, str) and cell.strip().lower() in _WORDS_FOR_EMPTY)


def read_each(cells: Sequence[Cell], read: Callable[[Cell], Any]) -> Parsed:
    """Read cell by cell, each distinct text once. A cell for which `read` raises an `InputError` gets a fault."""

    def value_or_fault(cell: Cell) -> Any:
        try:
            return None if is_blank(cell) else read(cell)
        except InputError as fault:
            return fault

    parsed = Parsed(np.full(len(cells), None))
    outcome_of_text: dict[str, Any] = {}
    for position, cell in enumerate(cells):
        if isinstance(cell, str):
            if cell not in outcome_of_text:
                outcome_of_text[cell] = value_or_fault(cell)
            outcome = outcome_of_text[cell]
        else:
            outcome = value_or_fault(cell)
        if isinstance(outcome, InputError):
            parsed.faults[position] = f"{quoted(cell)} " + message_of(outcome)
        else:
            parsed.values[position] = outcome
    return parsed


# Cells that are not numbers


def parse_breaks(cell: Cell, marks: Marks) -> Breaks:
    """Read quantity:price pairs, and return them sorted by quantity."""
    pairs = _split_pairs(cell)
    marks = marks.either_allowed()  # the pairs are often typed with points in a file whose numbers have commas
    try:
        breaks = sorted((parse_number(quantity, marks), parse_number(price, marks)) for quantity, price in pairs)
    except InputError as fault:
        raise InputError("holds a value that " + message_of(fault)) from None
    for value in itertools.chain.from_iterable(breaks):
        if isinstance(value, Percent) or not 0 <= value < LARGEST:
            raise InputError("must hold quantities and unit prices, none negative and none a percentage")
    for (quantity, price), (next_quantity, next_price) in itertools.pairwise(breaks):
        if next_quantity == quantity or next_price > price:
            raise InputError("must give each quantity once, and no higher price for a larger one")
    return tuple(breaks)


def _split_pairs(cell: Cell) -> list[list[str]]:
    """Split a cell into pairs of texts. A comma separates pairs only if nothing else does, and a space follows it."""
    text = as_text(cell)
    parts = _BREAK_SEPARATOR.split(text)
    if len(parts) == 1:
        parts = re.split(r",\s+", text)
    pairs = [part.split(":") for part in parts if part.strip()]
    all_are_pairs = all(len(pair) == 2 for pair in pairs)
    if not (isinstance(cell, str) and all_are_pairs and 0 < len(pairs) <= _MOST_BREAKS):
        raise InputError(f'is not a list of up to {_MOST_BREAKS} quantity:price pairs, such as "500:19.5; 1000:19"')
    return pairs


def _parse_terms_cell(cell: Cell) -> Terms:
    """Read payment terms from text, or from a number of days."""
    if not isinstance(cell, str | numbers.Real) or isinstance(cell, bool):
        raise InputError('are no payment terms. A spreadsheet may have turned "2/10" into a date')
    return parse_terms(as_text(cell))


def _parse_choice(cell: Cell, column: Column) -> str:
    """Read one of a column's choices, in any letter case and spacing."""
    word = re.sub(r"[\s_-]+", "_", as_text(cell).lower())
    word = _CHOICE_SYNONYMS.get(word, word)
    if word not in column.choices:
        raise InputError(f"must be {column.allowed}")
    return word


# Numbers


def plain_numbers(cells: Sequence[Cell], marks: Marks) -> np.ndarray | None:
    """Read the whole column at once if it holds nothing but ordinary finite numbers, and else return None."""
    lines = plain_text(cells)
    try:
        if lines is not None:
            point_is_decimal = marks.usual in (".", TYPED.usual)
            if "." in lines and not point_is_decimal:
                return None
            values = _json_numbers(lines, len(cells))
            if values is None:
                values = np.array([float(cell or "nan") for cell in cells])
        elif set(map(type, cells)) <= {int, float, type(None)}:
            values = np.array(cells, dtype=float)
        else:
            return None
    except (ValueError, OverflowError):
        return None
    return None if np.isinf(values).any() else values


def _json_numbers(lines: str, count: int) -> np.ndarray | None:
    """Read lines that each hold a number as JSON writes it, or else return None. It is thrice as fast as `float`."""
    try:
        values = msgspec.json.decode("[" + lines.replace("\n", ",") + "]", type=list[float])
    except msgspec.DecodeError:
        return None
    return np.fromiter(values, float, count) if len(values) == count else None


def _holds_fractions(cells: Sequence[Cell], column: Column, marks: Marks, bound: float) -> bool:
    """Say whether the bare numbers of a percent column are all below `bound`, and not all 0."""
    split_cells = read_each(cells, lambda cell: split_cell(cell, column, marks)).values
    bare_numbers = [cell.number for cell in split_cells if cell is not None and not cell.units.percent]
    return 0 < max(bare_numbers, default=0) < bound


def _parse_numbers(cells: Sequence[Cell], column: Column, units: Units, marks: Marks) -> Parsed:
    """Read a numeric column: at once where that is possible, and else cell by cell."""
    if column.kind != "spoilage":  # whose conversion is no mere factor
        values = plain_numbers(cells, marks)
        if values is not None:
            has_faults = column.fraction and not units.percent and (values > 1).any()
            if not has_faults:
                return _convert_at_once(values, column, units, marks)
    return _convert_each(cells, column, units, marks)


def _convert_at_once(values: np.ndarray, column: Column, units: Units, marks: Marks) -> Parsed:
    """Convert bare numbers. They all have the header's units, so one reading gives the factor for all."""
    one = read_quantity(1, column, units, marks)
    if units.percent:
        hundred_percent = read_quantity(100, column, units, marks)
        converted = values / 100 * hundred_percent.value
    else:
        converted = values * one.value
    is_unset = np.isin(values, column.unset)
    return Parsed(
        np.where(is_unset, np.nan, converted),
        counted=_repeated_label(one.counted, len(values)),
        currency=_repeated_label(one.currency, len(values)),
        unset=int(is_unset.sum()),
    )


def _convert_each(cells: Sequence[Cell], column: Column, units: Units, marks: Marks) -> Parsed:
    """Read and convert cells that may each have units of their own."""
    parsed = read_each(cells, lambda cell: read_quantity(cell, column, units, marks))
    empty = Quantity(np.nan)
    quantities: list[Quantity] = [quantity or empty for quantity in parsed.values]
    return Parsed(
        np.array([quantity.value for quantity in quantities], dtype=float),
        parsed.faults,
        counted=_labels_if_any([quantity.counted for quantity in quantities]),
        currency=_labels_if_any([quantity.currency for quantity in quantities]),
        unset=sum(quantity.unset for quantity in quantities),
    )


def _repeated_label(label: str | None, count: int) -> np.ndarray | None:
    return np.full(count, label, dtype=object) if label else None


def _labels_if_any(labels: list[str | None]) -> np.ndarray | None:
    return np.array(labels, dtype=object) if any(labels) else None
