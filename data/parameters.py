"""Sets of a declared model's parameters. Names are exact, since a paper may have both r and R."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Array, objects
from ..errors import InputError
from .parsing.numbers import TYPED, Marks, parse_number
from .text.cells import Cell, is_empty
from .text.messages import Notice, quoted, suggest
from .uncertain import Uncertain, as_uncertain, central_value

Defaults = Mapping[str, float | Uncertain | None]
"""Each parameter's default: None if it is needed, and NaN if it may stay empty."""


_INFINITY = re.compile(r"\s*(?P<sign>[+-]?)(?:inf|infinity|∞)\s*", re.IGNORECASE)


@dataclass
class ParameterRows:
    """Sets of a model's parameters, one in each row. `numbers` are those of the rows in their source.

    `given` holds the table's columns as they go back to the user. `faults` are those of the rows, by position.
    `uncertain` has a column for each parameter that is uncertain in some row, with None in the others. In such a row,
    `values` holds only a central value.
    """

    numbers: Array
    values: dict[str, Array]
    given: pd.DataFrame
    faults: dict[int, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    uncertain: dict[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.numbers)

    def settings(self, position: int) -> dict[str, float | Uncertain]:
        """Return one row's parameters."""
        uncertain = {name: cells[position] for name, cells in self.uncertain.items() if cells[position] is not None}
        return {name: column[position] for name, column in self.values.items()} | uncertain

    def set(self, name: str, positions: Array, cells: Sequence[float | Uncertain | None]) -> None:
        """Give a parameter other values in some rows."""
        self.values[name][positions] = [central_value(cell) for cell in cells]
        column = self.uncertain.pop(name, np.full(len(self), None))
        column[positions] = objects([cell if isinstance(cell, Uncertain) else None for cell in cells])
        if any(cell is not None for cell in column):
            self.uncertain[name] = column

    def refuse_uncertain(self, job: str) -> None:
        """Raise an error if a parameter is uncertain, which a job cannot take."""
        if self.uncertain:
            raise InputError(f"{job} cannot take an uncertain parameter; give a number for {', '.join(self.uncertain)}")


def rows_like(settings: Defaults, count: int) -> ParameterRows:
    """Return so many rows with the same parameters."""
    values = {name: np.full(count, central_value(value), dtype=float) for name, value in settings.items()}
    uncertain = {name: objects([value] * count) for name, value in settings.items() if isinstance(value, Uncertain)}
    return ParameterRows(np.arange(count) + 1, values, pd.DataFrame(values, range(count)), uncertain=uncertain)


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


def with_settings(defaults: Defaults, settings: Mapping[str, Cell] | None, uncertain: bool = False) -> Defaults:
    """Return the model's defaults, with the caller's in their place. An empty one changes nothing.

    Random and fuzzy values are refused, unless the caller can take `uncertain` ones.
    """
    merged = dict(defaults)
    for name, cell in (settings or {}).items():
        if name not in defaults:
            raise unknown_parameter(name, defaults)
        if np.ndim(cell) == 0 and is_empty(cell):
            continue
        try:
            value = as_uncertain(cell)
            if value is not None and not uncertain:
                raise InputError(f"{value} is uncertain, and only a number can be used here")
        except InputError as fault:
            raise InputError(f"{name}: {fault}") from None
        try:
            merged[name] = read_number(cell) if value is None else value
        except InputError as fault:
            raise InputError(f"{name}: {quoted(cell)} {fault}") from None
    return merged


def one_row(defaults: Defaults) -> ParameterRows:
    """Return the row that the defaults make by themselves."""
    missing = [name for name, value in defaults.items() if value is None]
    if missing:
        raise InputError(f"the model needs a value for {', '.join(missing)}")
    return rows_like(defaults, 1)
