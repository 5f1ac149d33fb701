"""Find a table's header among its first rows, and join a header that runs over two."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...data.parsing.units import Units, read_label
from ...data.text.cells import as_text, is_empty, key_of, single_spaced
from ...errors import InputError
from .grids import TOP_ROWS, Grid, Row, Score

_FIRST_GROUPS = {"item", "items", "product", "products", "article", "artikel", "general"}
"""What the upper row of a header calls its first group of columns."""
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")
_STARTS_WITH_NUMBER = re.compile(r"\W{0,3}\d")


@dataclass
class HeaderRow:
    """A table's header, as one row. `last` is the position of its last row in the file, and `title` the text above."""

    cells: list[str]
    last: int
    title: list[str]


def find_header_row(grid: Grid, score: Score) -> HeaderRow:
    """Find the header: the row that is most like one, with the row above or below if that belongs to it."""
    rows = grid.rows
    first = last = _likeliest_row(rows, score)
    if _row_above_belongs(rows, first, score):
        first -= 1
    elif _row_below_belongs(rows, last, score):
        last += 1
    cells = _texts(rows[first]) if first == last else _join_rows(grid, first, score)
    title = [text for row in rows[:first] for text in _texts(row) if text]
    return HeaderRow(cells, last, title)


def is_blank_row(row: Row) -> bool:
    return all(map(is_empty, row))


def _texts(row: Row, width: int = 0) -> list[str]:
    """Return a row's cells as text on one line each, filled up to `width`."""
    texts = [single_spaced(as_text(cell)) for cell in row]
    return texts + [""] * (width - len(row))


def _likeliest_row(rows: Sequence[Row], score: Score) -> int:
    """Find the row with the best score. If none scores above 1, take the first that is over half as wide as any."""
    filled = (position for position, row in enumerate(rows) if not is_blank_row(row))
    top = list(itertools.islice(filled, TOP_ROWS))
    if not top:
        raise InputError("is empty")
    scores = {position: score(rows[position]) for position in top}
    best = max(top, key=scores.__getitem__)
    if scores[best] > 1:
        return best
    widths = {position: sum(not is_empty(cell) for cell in rows[position]) for position in top}
    widest = max(widths.values())
    return next(position for position in top if 2 * widths[position] > widest)


def _row_above_belongs(rows: Sequence[Row], position: int, score: Score) -> bool:
    """Say whether the row above the header at `position` belongs to it, and is no title."""
    if position == 0 or is_blank_row(rows[position - 1]):
        return False
    upper, lower = _two_rows(rows, position - 1)
    filled_pairs = [pair for pair in zip(upper, lower, strict=True) if any(pair)]
    above, below = filled_pairs[0]
    if not above or above == below:  # a title would start in the first column
        return True
    has_several_cells = any(text for text, _ in filled_pairs[1:])
    if has_several_cells and not above.endswith(":"):
        return not below or key_of(above) in _FIRST_GROUPS or _known_together(above, below, score)
    return _is_only_units(above) and _known_together(above, below, score)


def _row_below_belongs(rows: Sequence[Row], position: int, score: Score) -> bool:
    """Say whether the row below the header at `position` belongs to it: it has no numbers, and completes some name."""
    below_position = position + 1
    if below_position >= len(rows) or rows[below_position] == rows[position]:
        return False
    upper = _texts(rows[position])
    lower = _texts(rows[below_position])
    if any(_STARTS_WITH_NUMBER.match(text) and not _is_only_units(text) for text in lower):
        return False
    pairs = [(above, below) for above, below in zip(upper, lower, strict=False) if below not in ("", "-", above)]
    completing = [pair for pair in pairs if _is_only_units(pair[1]) or _known_together(*pair, score)]
    if not any(not below[0].isdigit() for _, below in completing):
        return False
    # In "Milk, Box" under "Item, Unit", the name shows that the row is a record.
    return not any(score([above]) and not score([below]) for above, below in pairs if (above, below) not in completing)


def _two_rows(rows: Sequence[Row], position: int) -> tuple[list[str], list[str]]:
    """Return the texts of the row at `position` and of the next, in the same length."""
    upper, lower = rows[position : position + 2]
    width = max(len(upper), len(lower))
    return _texts(upper, width), _texts(lower, width)


def _join_rows(grid: Grid, position: int, score: Score) -> list[str]:
    """Join the row at `position`, which names groups of columns, with the next."""
    upper, lower = _two_rows(grid.rows, position)
    for span in grid.spans:
        if span.row == position:
            merged = slice(span.first, span.last + 1)
            upper[merged] = [upper[span.first]] * len(upper[merged])
    headers = []
    group = ""
    for above, below in zip(upper, lower, strict=True):
        # Saved as CSV, a merged cell keeps its text only in its first column.
        group = above or group
        group_reaches = grid.delimiter and below and _holds_units(group) and _known_together(group, below, score)
        headers.append(join_levels(group if group_reaches else above, below, score))
    return headers


def join_levels(upper: str, lower: str, score: Score) -> str:
    """Make one header from a group's and a column's own. A group's name is left off unless it says something."""
    if not upper or lower in ("", "-", upper):
        return upper or lower
    if _known_together(upper, lower, score) or _holds_units(upper):
        return f"{upper} {lower}"
    if _is_only_units(lower) or (score([upper]) and not score([lower])):
        return f"{upper} ({lower})"
    return lower


def _known_together(upper: str, lower: str, score: Score) -> bool:
    return score([f"{upper} {lower}"]) > 0


def _holds_units(text: str) -> bool:
    """Say whether a group's name says something about the numbers below it. A date or the word "cost" does not."""
    units = read_label(text).units
    is_date = _YEAR.search(text) and units.unknown
    return not is_date and units not in (Units(), Units(money=True, at_cost=True))


def _is_only_units(text: str) -> bool:
    label = read_label(text, strict=True)
    return not label.name and not label.units.unknown and label.units != Units()
