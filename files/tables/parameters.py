"""Read a table of a declared model's parameters."""

import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Array, otherwise
from ...data.parameters import Defaults, ParameterRows, read_number
from ...data.parsing.numbers import Marks
from ...data.parsing.values import plain_numbers, read_each
from ...data.table import Table
from ...data.text.cells import Cell
from ...data.text.messages import quoted
from ...data.uncertain import Uncertain, as_uncertain, central_value
from ...errors import InputError
from ..cells.grids import Format
from ..cells.table import Source, read_table
from ..headers.schemas import lay_out_parameters, score_parameter_header


class _Column(NamedTuple):
    """A parameter's `values`, and by position the cells that have `faults` and those that are `uncertain`."""

    values: Array
    faults: dict[int, str]
    uncertain: dict[int, Uncertain]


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
        values[name] = otherwise(stated, central_value(default))
    frame = source if isinstance(source, pd.DataFrame) else _frame_to_show(table, places, columns)
    rows = ParameterRows(table.rows, values, frame, _row_faults(table, columns, needed), table.notices)
    for name, default in defaults.items():
        if isinstance(default, Uncertain):
            empty = np.flatnonzero(np.isnan(columns[name].values)) if name in columns else np.arange(len(rows))
            rows.set(name, empty, [default] * len(empty))
        if name in columns and columns[name].uncertain:
            rows.set(name, np.array(list(columns[name].uncertain)), list(columns[name].uncertain.values()))
    return rows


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


def _read_column(cells: Sequence[Cell], marks: Marks) -> _Column:
    """Read a column of numbers: at once if they are plain, and otherwise cell by cell."""
    values = plain_numbers(cells, marks)
    if values is not None:
        return _Column(values, {}, {})
    faults, uncertain = {}, {}
    plain = list(cells)
    for position, cell in enumerate(cells):
        try:
            if (value := as_uncertain(cell)) is not None:
                uncertain[position], plain[position] = value, central_value(value)
        except InputError as fault:
            faults[position], plain[position] = str(fault), None
    parsed = read_each(plain, lambda cell: read_number(cell, marks))
    return _Column(parsed.values.astype(float), parsed.faults | faults, uncertain)


def _row_faults(table: Table, columns: Mapping[str, _Column], needed: Sequence[str]) -> dict[int, str]:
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


def _frame_to_show(table: Table, places: Mapping[str, int], columns: Mapping[str, _Column]) -> pd.DataFrame:
    """Return a file's columns as they go back to the user: a parameter as its number, if it could be read."""
    shown = {place: list(table.as_given(place)) for place in range(len(table.headers))}
    for name, parsed in columns.items():
        place = places[name]
        numbers = parsed.values.tolist()
        for position in parsed.faults:
            numbers[position] = shown[place][position]
        shown[place] = numbers
    return pd.DataFrame(shown).set_axis(table.headers, axis=1)
