"""Rows of a model's parameters. Names are exact, since a paper may have both r and R, and numbers have no units."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ....arrays import Array, otherwise
from ....errors import InputError
from ...spelling.numbers import TYPED, Marks, parse_number
from ...spelling.values import plain_numbers, read_each
from ...text import Notice, as_text, first_few, is_empty, quoted, suggest
from ..cells.grids import Format, Row
from ..cells.table import UNNAMED_INDEX, Table, read_table

Defaults = Mapping[str, float | None]
"""Each parameter's default: None if it is needed, and NaN if it may stay empty."""
_ENDLESS = re.compile(r"\s*([+-]?)(?:inf|infinity|∞)\s*", re.IGNORECASE)


@dataclass
class ParameterRows:
    """`given` holds the table's columns as they go back to the user. `faults` are those of the rows, by position."""

    numbers: Array
    values: dict[str, Array]
    given: pd.DataFrame
    faults: dict[int, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.numbers)


def read_number(cell: Any, marks: Marks = TYPED) -> float:
    if isinstance(cell, str):
        endless = _ENDLESS.fullmatch(cell)
        return float(f"{endless[1]}inf" if endless else parse_number(cell, marks))
    if isinstance(cell, complex | bool | np.bool_) or not hasattr(cell, "__float__") or np.ndim(cell):
        raise InputError("is not a number")
    return float(cell)


def unknown_parameter(name: Any, known: Iterable[str]) -> InputError:
    known = list(known)
    near = suggest(str(name), known) or f"; it has {', '.join(known) or 'none'}"
    return InputError(f"the model has no parameter '{name}'{near}")


def with_settings(defaults: Defaults, settings: Mapping[str, Any] | None) -> dict[str, float | None]:
    """The model's defaults, with the caller's in their place."""
    merged = dict(defaults)
    for name, cell in (settings or {}).items():
        if name not in defaults:
            raise unknown_parameter(name, defaults)
        try:
            merged[name] = merged[name] if np.ndim(cell) == 0 and is_empty(cell) else read_number(cell)
        except InputError as fault:
            raise InputError(f"{name}: {quoted(cell)} {fault}") from None
    return merged


def one_row(defaults: Defaults) -> ParameterRows:
    """The row that the defaults make by themselves."""
    if missing := [name for name, value in defaults.items() if value is None]:
        raise InputError(f"the model needs a value for {', '.join(missing)}")
    values = {name: np.full(1, value, dtype=float) for name, value in defaults.items()}
    return ParameterRows(np.ones(1, dtype=int), values, pd.DataFrame(values, index=[0]))


def _as_table(source: Any) -> Any:
    if isinstance(source, pd.DataFrame | str | os.PathLike):
        return source
    if isinstance(source, Mapping | pd.Series):
        columns = any(np.ndim(cells) for cells in dict(source).values())
        return pd.DataFrame(source if columns else [dict(source)])
    rows = list(source) if isinstance(source, Iterable) else [source]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"rows are a DataFrame, a path or a list of dicts, not {quoted(source)}")
    return pd.DataFrame(rows)


def _check_headers(table: Table, defaults: Defaults) -> None:
    if twice := [name for name in defaults if table.headers.count(name) > 1]:
        raise InputError(f"{table.name} has the column {twice[0]} twice")
    others = [header for header in table.headers if header not in defaults]
    absent = [name for name in defaults if name not in table.headers]
    if missing := [name for name in absent if defaults[name] is None]:
        near = suggest(missing[0], others, 0.8) or f"; it has {first_few(table.headers, 40)}"
        raise InputError(f"{table.name} lacks the column {', '.join(missing)}{near}")
    for header in others:
        if near := suggest(header, absent, 0.8) or suggest(re.split(r"[ (\[]", header)[0], absent, 1):
            table.notices.append(Notice(f"column '{header}' of {table.name} is not read{near}"))
    if idle := [header for header in others if header != UNNAMED_INDEX]:
        table.notices.append(Notice(f"{table.name}: carried along, not solved with: {first_few(idle, 200)}", False))


def _read_column(cells: Sequence[Any], marks: Marks) -> tuple[Array, dict[int, str]]:
    if set(map(type, cells)) <= {int, float, type(None)}:
        return np.array(cells, dtype=float), {}
    if (values := plain_numbers(cells, marks)) is not None:
        return values, {}
    parsed = read_each(cells, lambda cell: read_number(cell, marks))
    return parsed.values.astype(float), parsed.faults


def read_parameters(source: Any, defaults: Defaults, given: Format | None = None) -> ParameterRows:
    """From a DataFrame, a path or dicts. A faulty cell spoils only its row."""

    def score(row: Row) -> int:
        return sum(as_text(cell) in defaults for cell in row[:500])

    table = read_table(source := _as_table(source), score, given or Format())
    _check_headers(table, defaults)
    places = {name: table.headers.index(name) for name in defaults if name in table.headers}
    shown = {place: list(table.as_given(place)) for place in range(len(table.headers))}
    marks, values = table.marks(places.values()), {}
    faults = {i: [f"row {table.rows[i]} {fault}"] for i, fault in table.faults.items()}
    for name, default in defaults.items():
        found, unread = np.full(len(table.rows), np.nan), dict[int, str]()
        if name in places:
            found, unread = _read_column(cells := shown[places[name]], marks)
            shown[places[name]] = [cells[i] if i in unread else value for i, value in enumerate(found.tolist())]
        if default is None:
            unread = dict.fromkeys(np.flatnonzero(np.isnan(found)).tolist(), "is empty, and is needed") | unread
        for i, fault in unread.items():
            faults.setdefault(i, []).append(f"row {table.rows[i]}, {name}: {fault}")
        values[name] = otherwise(found, np.nan if default is None else default)
    frame = source if isinstance(source, pd.DataFrame) else pd.DataFrame(shown).set_axis(table.headers, axis=1)
    return ParameterRows(table.rows, values, frame, {i: "; ".join(each) for i, each in faults.items()}, table.notices)
