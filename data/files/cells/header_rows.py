"""Find a table's header among its first rows, and join a header that runs over two."""

import itertools
import re
from dataclasses import dataclass

from ....errors import InputError
from ...spelling.units import Units, read_label
from ...text import as_text, is_empty, key_of
from .grids import TOP_ROWS, Grid, Row, Score

_GROUPS = {"item", "items", "product", "products", "article", "artikel", "general"}


@dataclass
class Header:
    """`last` is the position of its last row, and `title` the text above it."""

    cells: list[str]
    last: int
    title: list[str]


def is_blank_row(row: Row) -> bool:
    return all(map(is_empty, row))


def _texts(row: Row, width: int = 0) -> list[str]:
    return [" ".join(as_text(cell).split()) for cell in row] + [""] * (width - len(row))


def _holds_units(text: str) -> bool:
    label = read_label(text)
    dated = re.search(r"\b(?:19|20)\d\d\b", text) and label.units.unknown
    return not dated and label.units not in (Units(), Units(money=True, at_cost=True))


def _only_units(text: str) -> bool:
    label = read_label(text, strict=True)
    return not label.name and not label.units.unknown and label.units != Units()


def join_levels(upper: str, lower: str, score: Score) -> str:
    """One header from a group's and a column's own. A group's name is left off unless it says something."""
    if not upper or lower in ("", "-", upper):
        return upper or lower
    both = f"{upper} {lower}"
    if score([both]) or _holds_units(upper):
        return both
    return f"{upper} ({lower})" if _only_units(lower) or (score([upper]) and not score([lower])) else lower


def _join_rows(grid: Grid, top: int, score: Score) -> list[str]:
    width = max(len(grid.rows[top]), len(grid.rows[top + 1]))
    upper, lower = (_texts(row, width) for row in grid.rows[top : top + 2])
    for row, first, last in grid.spans:
        if row == top:
            upper[first : last + 1] = [upper[first]] * len(upper[first : last + 1])
    joined, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        # Saved as CSV, a merged cell keeps its text only in its first column.
        group = above or group
        reaches = grid.delimiter and below and _holds_units(group) and score([f"{group} {below}"])
        joined.append(join_levels(group if reaches else above, below, score))
    return joined


def _leads_header(grid: Grid, at: int, score: Score) -> bool:
    """Whether the row above the header at `at` belongs to it, and is no title."""
    if at == 0 or is_blank_row(grid.rows[at - 1]):
        return False
    width = max(len(grid.rows[at - 1]), len(grid.rows[at]))
    pairs = zip(_texts(grid.rows[at - 1], width), _texts(grid.rows[at], width), strict=True)
    (above, below), *rest = [pair for pair in pairs if any(pair)]
    if not above or above == below:
        return True
    if any(upper for upper, _ in rest) and not above.endswith(":"):
        return not below or key_of(above) in _GROUPS or bool(score([f"{above} {below}"]))
    return _only_units(above) and bool(score([f"{above} {below}"]))


def _ends_header(grid: Grid, at: int, score: Score) -> bool:
    """Whether the row below the header at `at` belongs to it: it has no numbers, and completes some name."""
    if at + 1 >= len(grid.rows) or grid.rows[at + 1] == grid.rows[at]:
        return False
    upper, lower = _texts(grid.rows[at]), _texts(grid.rows[at + 1])
    if any(re.match(r"\W{0,3}\d", text) and not _only_units(text) for text in lower):
        return False
    pairs = [(above, below) for above, below in zip(upper, lower, strict=False) if below and above != below]
    return any(_only_units(below) or score([f"{above} {below}"]) for above, below in pairs if not below[0].isdigit())


def find_header_row(grid: Grid, score: Score) -> Header:
    rows = grid.rows
    top = list(itertools.islice((i for i, row in enumerate(rows) if not is_blank_row(row)), TOP_ROWS))
    if not top:
        raise InputError("is empty")
    scores = [score(rows[i]) for i in top]
    widths = [sum(not is_empty(cell) for cell in rows[i]) for i in top]
    first = top[scores.index(max(scores)) if max(scores) > 1 else [2 * w > max(widths) for w in widths].index(True)]
    if (leads := _leads_header(grid, first, score)) or _ends_header(grid, first, score):
        first -= leads
        cells, last = _join_rows(grid, first, score), first + 1
    else:
        cells, last = _texts(rows[first]), first
    return Header(cells, last, [text for row in rows[:first] for text in _texts(row) if text])
