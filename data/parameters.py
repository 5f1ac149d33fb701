"""Sets of a declared model's parameters. Names are exact, since a paper may have both r and R."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import InputError
from .parsing.numbers import TYPED, Marks, parse_number
from .text.cells import Cell, is_empty
from .text.messages import Notice, quoted, suggest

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
