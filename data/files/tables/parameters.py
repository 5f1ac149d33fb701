"""Rows of a model's parameters. Names are exact, since a paper may have both r and R, and numbers have no units."""

import functools
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ....arrays import Array, otherwise
from ....errors import InputError
from ...catalogue import Parsed
from ...cell_text import is_empty
from ...messages import Notice, quoted, suggest
from ...spelling.numbers import TYPED, Marks, parse_number
from ...spelling.values import plain_numbers, read_each
from ..cells.grids import Cell, Format
from ..cells.table import Source, Table, read_table
from ..headers.schemas import lay_out_parameters, score_parameter_header

Defaults = Mapping[str, float | None]
"""Each parameter's default: None if it is needed, and NaN if it may stay empty."""
_INFINITY = re.compile(r"\s*(?P<sign>[+-]?)(?:inf|infinity|∞)\s*", re.IGNORECASE)


@dataclass
class ParameterRows:
    """Sets of a model's parameters, one in each row. `numbers` are those of the rows in their source.

    `given` holds the table's columns as they go back to the user. `faults` are those of the rows, by position.
    """

    numbers: Array
    values: dict[str, Array]
    given: pd.DataFrame
    faults: dict[int, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.numbers)


def read_number(cell: Cell, marks: Marks = TYPED) -> float:
    """Return a cell as a number without units, which may be infinite."""
    if isinstance(cell, str):
        infinity = _INFINITY.fullmatch(cell)
        return float(f"{infinity['sign']}inf" if infinity else parse_number(cell, marks))
    is_real = hasattr(cell, "__float__") and not isinstance(cell, complex | bool | np.bool_)
    if not is_real or np.ndim(cell):
        raise InputError("is not a number")
    return float(cell)


def unknown_parameter(name: object, known: Iterable[str]) -> InputError:
    """Return the error for a name that is none of the `known` parameters."""
    parameters = list(known)
    listed = ", ".join(parameters) or "none"
    hint = suggest(str(name), parameters) or f"; it has {listed}"
    return InputError(f"the model has no parameter '{name}'{hint}")


def with_settings(defaults: Defaults, settings: Mapping[str, Cell] | None) -> dict[str, float | None]:
    """Return the model's defaults, with the caller's in their place. An empty one changes nothing."""
    merged = dict(defaults)
    for name, cell in (settings or {}).items():
        if name not in defaults:
            raise unknown_parameter(name, defaults)
        if np.ndim(cell) == 0 and is_empty(cell):
            continue
        try:
            merged[name] = read_number(cell)
        except InputError as fault:
            raise InputError(f"{name}: {quoted(cell)} {fault}") from None
    return merged


def one_row(defaults: Defaults) -> ParameterRows:
    """Return the row that the defaults make by themselves."""
    missing = [name for name, value in defaults.items() if value is None]
    if missing:
        raise InputError(f"the model needs a value for {', '.join(missing)}")
    values = {name: np.full(1, value, dtype=float) for name, value in defaults.items()}
    return ParameterRows(np.ones(1, dtype=int), values, pd.DataFrame(values, index=[0]))


def read_parameters(source: Source, defaults: Defaults, given: Format | None = None) -> ParameterRows:
    """Read parameter sets from a DataFrame, a path or dicts. A faulty cell spoils only its row."""
    source = _as_frame_or_path(source)
    score = functools.partial(score_parameter_header, names=defaults)
    table = read_table(source, score, given or Format())

    needed = [name for name, default in defaults.items() if default is None]
    places = lay_out_parameters(table, list(defaults), needed)

    marks = table.marks(places.values())
    columns = {name: _read_column(table.as_given(place), marks) for name, place in places.items()}
    values = {}
    for name, default in defaults.items():
        stated = columns[name].values if name in columns else np.full(len(table.rows), np.nan)
        values[name] = otherwise(stated, np.nan if default is None else default)
    frame = source if isinstance(source, pd.DataFrame) else _frame_to_show(table, places, columns)
    return ParameterRows(table.rows, values, frame, _row_faults(table, columns, needed), table.notices)


def _as_frame_or_path(source: Source) -> Source:
    """Make a DataFrame of a dict of columns, of one row, or of a list of rows."""
    if isinstance(source, pd.DataFrame | str | os.PathLike):
        return source
    if isinstance(source, Mapping | pd.Series):
        holds_columns = any(np.ndim(cells) for cells in dict(source).values())
        return pd.DataFrame(source if holds_columns else [dict(source)])
    rows = list(source) if isinstance(source, Iterable) else [source]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"rows are a DataFrame, a path or a list of dicts, not {quoted(source)}")
    return pd.DataFrame(rows)


def _read_column(cells: Sequence[Cell], marks: Marks) -> Parsed:
    """Read a column of numbers: at once if they are plain, and otherwise cell by cell."""
    cell_types = set(map(type, cells))
    if cell_types <= {int, float, type(None)}:
        return Parsed(np.array(cells, dtype=float))
    values = plain_numbers(cells, marks)
    if values is not None:
        return Parsed(values)
    parsed = read_each(cells, lambda cell: read_number(cell, marks))
    return Parsed(parsed.values.astype(float), parsed.faults)


def _row_faults(table: Table, columns: Mapping[str, Parsed], needed: Sequence[str]) -> dict[int, str]:
    """Return one message for each faulty row, by position."""
    messages = {position: [f"row {table.rows[position]} {fault}"] for position, fault in table.faults.items()}
    for name, parsed in columns.items():
        cell_faults = parsed.faults
        if name in needed:
            empty = np.flatnonzero(np.isnan(parsed.values)).tolist()
            cell_faults = dict.fromkeys(empty, "is empty, and is needed") | parsed.faults
        for position, fault in cell_faults.items():
            messages.setdefault(position, []).append(f"row {table.rows[position]}, {name}: {fault}")
    return {position: "; ".join(texts) for position, texts in messages.items()}


def _frame_to_show(table: Table, places: Mapping[str, int], columns: Mapping[str, Parsed]) -> pd.DataFrame:
    """Return a file's columns as they go back to the user: a parameter as its number, if it could be read."""
    shown = {place: list(table.as_given(place)) for place in range(len(table.headers))}
    for name, parsed in columns.items():
        place = places[name]
        numbers = parsed.values.tolist()
        for position in parsed.faults:
            numbers[position] = shown[place][position]
        shown[place] = numbers
    return pd.DataFrame(shown).set_axis(table.headers, axis=1)
