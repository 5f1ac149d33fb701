"""Set columns of LaTeX within an article's page: a wide table gets small type, and then goes on below itself."""

import itertools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .typeset import tabular

# In points, for the class article at 10 pt.
_PAGE = 340
_DIGIT = 5.0
_GAP = 12
_WIDEST_TEXT = 180
_NARROWEST_NOTE = 130
_SMALL = 0.86
_SMALL_GAP = 6
_SMALL_TYPE = r"\begingroup\footnotesize\setlength{\tabcolsep}{3pt}%"
_MOST_ROWS = 36

BETWEEN_TABLES = "\\par\\medskip\\noindent\n"


class Column(NamedTuple):
    """A head and its cells, in LaTeX, and the `side` of a `tabular` that they keep to."""

    head: str
    cells: list[str]
    side: str = "r"

    @property
    def width(self) -> float:
        return max(map(_width, [self.head, *self.cells]))


def laid_out(columns: list[Column], notes: Sequence[str] = (), keys: int = 1, groups: Sequence[object] = ()) -> str:
    """Return one `tabular`, or several that each repeat the first `keys` columns. Space divides the rows' `groups`."""
    row_count = len(columns[0].cells)
    keys = keys if row_count > 1 or columns[0].side == "l" else 0
    is_small = _room(columns, is_small=False) > _PAGE
    stretches = np.array_split(np.arange(row_count), math.ceil(row_count / _MOST_ROWS) or 1)
    blocks = list(itertools.product(stretches, _parts(columns, keys, is_small)))
    tables = []
    for number, (stretch, part) in enumerate(blocks, start=1):
        rows: list[str] = []
        for row in stretch.tolist():
            goes_on = bool(rows and groups) and groups[row] == groups[row - 1]
            cells = ["" if goes_on and column.head == "Parameter" else column.cells[row] for column in part]
            rows.append(r"\addlinespace " * (bool(rows and groups) and not goes_on) + _row(part, cells))
        below = [_note(part, note, is_small) for note in notes if number == len(blocks)]
        sides = "".join(f"p{{{_SMALL * _WIDEST_TEXT:.0f}pt}}" if _wraps(column) else column.side for column in part)
        tables.append(tabular(sides, _row(part, [column.head for column in part]), rows, below))
    source = BETWEEN_TABLES.join(tables)
    return f"\\noindent{_SMALL_TYPE}\n{source}\\endgroup\n" if is_small else source


def _width(source: str) -> float:
    shown = re.sub(r"\\(?:mathit|mathrm|mbox|textit|emph|phantom|textsuperscript)|[${}^_]", "", source)
    letters = re.sub(r"\\[a-zA-Z]+ ?", "x", shown)
    wide, narrow = (len(re.findall(pattern, letters)) for pattern in (r"[A-Z+\-mw%]", r"[., iljtf()]"))
    return _DIGIT * (len(letters) + 0.6 * wide - 0.3 * narrow)


def _wraps(column: Column) -> bool:
    return column.width > _WIDEST_TEXT


def _room(columns: Sequence[Column], is_small: bool) -> float:
    scale, gap = (_SMALL, _SMALL_GAP) if is_small else (1, _GAP)
    return sum(scale * min(column.width, _WIDEST_TEXT) + gap for column in columns)


def _parts(columns: list[Column], keys: int, is_small: bool) -> list[list[Column]]:
    """Return the fewest tables that fit the page, as alike in width as can be, so that none is a mere remnant."""
    room = _PAGE - _room(columns[:keys], is_small)
    widths = [_room([column], is_small) for column in columns[keys:]]
    starts = _starts(widths, room)
    while len(starts) > 1 and room > 0 and len(narrower := _starts(widths, room)) == len(starts):
        starts, room = narrower, room - _DIGIT
    ends = itertools.pairwise([*starts, len(widths)])
    return [columns[:keys] + columns[keys + first : keys + last] for first, last in ends]


def _starts(widths: list[float], room: float) -> list[int]:
    """Return the first column of each table, if each takes as many as fit."""
    starts = [0]
    for place in range(1, len(widths)):
        if sum(widths[starts[-1] : place + 1]) > room:
            starts.append(place)
    return starts


def _row(columns: list[Column], cells: list[str]) -> str:
    pairs = zip(columns, cells, strict=True)
    return " & ".join(r"\rightskip=0pt plus 1fil\relax " * _wraps(column) + cell for column, cell in pairs) + r" \\"


def _note(columns: list[Column], text: str, is_small: bool) -> str:
    """Return a line of text across a table. A long one wraps."""
    room = max(_room(columns, is_small) - 2 * _GAP, _NARROWEST_NOTE)
    if _SMALL * _width(text) > room:
        return rf"\multicolumn{{{len(columns)}}}{{p{{{room:.0f}pt}}}}{{\raggedright\footnotesize {text}}} \\"
    return rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {text}}} \\"
