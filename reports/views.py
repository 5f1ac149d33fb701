"""Tables for people: few columns, plain headers and rounded numbers. The terminal and the pages both show these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

Formatter = Callable[[Any], str]
MOST_ROWS = 500


@dataclass(frozen=True)
class Field:
    """A column of a view: where it comes from, and how a value is written. Numbers stand to the right."""

    name: str
    header: str
    write: Formatter = str
    words: bool = False


def words(name: str, header: str, write: Formatter = str) -> Field:
    return Field(name, header, write, words=True)


@dataclass(frozen=True)
class View:
    fields: list[Field]
    rows: list[list[str]]
    left_out: int = 0


@dataclass(frozen=True)
class Heading:
    text: str


Block = str | Heading | View


def view(frame: pd.DataFrame, fields: list[Field], most: int | None = MOST_ROWS) -> View:
    """The first rows of the frame, in those of the fields that have anything to show."""
    kept, columns = [], []
    for field in fields:
        if field.name in frame:
            cells = frame[field.name].iloc[:most]
            texts = [
                "" if empty else field.write(cell) for cell, empty in zip(cells.tolist(), cells.isna(), strict=True)
            ]
            if any(texts):
                kept.append(field)
                columns.append(texts)
    rows = [list(row) for row in zip(*columns, strict=True)]
    return View(kept, rows, len(frame) - len(frame.iloc[:most]))


def marked(sign: str) -> Formatter:
    return lambda flag: sign * bool(flag)


def unless(usual: Any, write: Formatter = str) -> Formatter:
    """Leaves the usual value blank, so that the others stand out."""
    return lambda value: "" if value == usual else write(value)
