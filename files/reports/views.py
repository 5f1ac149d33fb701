"""Tables for people: few columns, plain headers and rounded numbers. The terminal and the pages both show these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

Formatter = Callable[[Any], str]
MOST_ROWS = 500
"""Nobody reads more on a screen; a file holds them all."""


@dataclass(frozen=True)
class Field:
    """A column of a view: the `name` of the column that it comes from, and how a value is written.

    Numbers stand to the right, and `words` to the left.
    """

    name: str
    header: str
    write: Formatter = str
    words: bool = False


@dataclass(frozen=True)
class View:
    """A table whose cells are written out. `left_out` counts the rows that it does not show."""

    fields: list[Field]
    rows: list[list[str]]
    left_out: int = 0


@dataclass(frozen=True)
class Heading:
    """The title of the blocks that follow."""

    text: str


Block = str | Heading | View
"""A screen or a page is a list of these. Plain text is a paragraph."""


def words(name: str, header: str, write: Formatter = str) -> Field:
    """Return a field that holds text."""
    return Field(name, header, write, words=True)


def view(frame: pd.DataFrame, fields: list[Field], most: int | None = MOST_ROWS) -> View:
    """Write out the first rows of the frame, in those of the fields that have anything to show."""
    first_rows = frame.iloc[:most]
    shown_fields = []
    columns = []
    for field in fields:
        if field.name not in frame:
            continue
        texts = _written(first_rows[field.name], field.write)
        if any(texts):
            shown_fields.append(field)
            columns.append(texts)
    rows = [list(row) for row in zip(*columns, strict=True)]
    return View(shown_fields, rows, left_out=len(frame) - len(first_rows))


def _written(cells: pd.Series, write: Formatter) -> list[str]:
    """Write each cell, and leave the empty ones blank."""
    pairs = zip(cells.tolist(), cells.isna(), strict=True)
    return ["" if is_empty else write(cell) for cell, is_empty in pairs]


def marked(sign: str) -> Formatter:
    """Return a formatter that writes the sign for a true value, and nothing for a false one."""
    return lambda flag: sign if flag else ""


def unless(usual: Any, write: Formatter = str) -> Formatter:
    """Return a formatter that leaves the usual value blank, so that the others stand out."""
    return lambda value: "" if value == usual else write(value)
