"""Find the rows that sum up the others. An item may be called Total, so the label alone is not enough."""

import datetime
import itertools
import math
import re
from collections.abc import Sequence

from ...data.parsing.numbers import readings
from ...data.text.cells import Cell, as_text, is_empty
from .grids import Row
from .packed import GLUE, joined

_WORDS = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|insgesamt|totaal|totale|somme"
)
_HINT = re.compile("tota|sum|som|gesamt", re.IGNORECASE)  # much faster to rule out
_LABEL = re.compile(rf"\W*(?:(?:{_WORDS})\b.*|.* (?:{_WORDS})\W*)", re.IGNORECASE)
"""Text that starts or ends with a word for a total."""
_BARE_LABEL = re.compile(rf"\W*(?:{_WORDS})\W*", re.IGNORECASE)
_TOO_LONG_FOR_A_LABEL = 80
_SAMPLE_ROWS = 1000
"""So many of the first rows show which columns an ordinary row fills."""


def find_totals(columns: Sequence[Sequence[Cell]], body: Sequence[Row]) -> list[int]:
    """Return the positions of the totals in a table's body, which is given both by columns and by rows.

    A total leaves cells empty that all ordinary rows fill, or is the last row and holds a column's sum. The less its
    label says, the more of these signs it takes.
    """
    labelled = _labelled_rows(columns, body)
    last = len(body) - 1
    sampled = range(min(last, _SAMPLE_ROWS))
    ordinary = sorted(set(sampled) - set(labelled))
    if not ordinary:
        return []
    if not labelled and sum(is_empty(cells[last]) for cells in columns) <= 1:
        return []  # as is usual
    full_columns = [cells for cells in columns if not any(is_empty(cells[position]) for position in ordinary)]
    has_several_terms = len(ordinary) > 1  # the sum of one row is no sign: two items may be alike

    def gap_count(position: int) -> int:
        return sum(is_empty(cells[position]) for cells in full_columns)

    def adds_up(position: int) -> bool:
        return position == last and any(_is_sum(cells, position) for cells in columns)

    def is_total(position: int) -> bool:
        if any(_BARE_LABEL.fullmatch(as_text(cell)) for cell in body[position]):
            return gap_count(position) > 0 or adds_up(position)
        return gap_count(position) > 1 or (has_several_terms and adds_up(position))

    totals = [position for position in labelled if is_total(position)]
    last_has_no_name = last not in labelled and full_columns and is_empty(full_columns[0][last])
    if last_has_no_name and has_several_terms and gap_count(last) > 1 and adds_up(last):
        totals.append(last)
    return totals


def _labelled_rows(columns: Sequence[Sequence[Cell]], body: Sequence[Row]) -> list[int]:
    """Find the rows whose first filled cell reads like the label of a total."""
    if not columns or not _may_hold_label(columns[0]):
        return []
    positions = []
    for position, label in enumerate(columns[0]):
        if is_empty(label):
            label = next(itertools.filterfalse(is_empty, body[position]), None)
        if is_total_label(label):
            positions.append(position)
    return positions


def _may_hold_label(cells: Sequence[Cell]) -> bool:
    """Rule out at once a column in which no cell is empty or has a word for a total, as most are."""
    text = joined(cells)
    if text is None:
        return not set(map(type, cells)) <= {int, datetime.datetime}
    text = f"{GLUE}{text.lower()}{GLUE}"
    has_hint = any(word[0] in text and word in text for word in _HINT.pattern.split("|"))  # one letter is found faster
    return has_hint or f"{GLUE}{GLUE}" in text or f"{GLUE} " in text


def is_total_label(cell: Cell) -> bool:
    """Say whether a cell starts or ends with a word for a total."""
    is_short_text = isinstance(cell, str) and len(cell) < _TOO_LONG_FOR_A_LABEL
    return bool(is_short_text and _HINT.search(cell) and _LABEL.fullmatch(cell))


def _is_sum(cells: Sequence[Cell], position: int) -> bool:
    """Say whether a cell other than 0 is the sum of those above it, under either decimal mark."""
    totals = {mark: total for mark, total in _values_by_mark(cells[position]).items() if total}
    if not totals:
        return False
    above = [_values_by_mark(cell) for cell in cells[:position]]
    sums = {mark: sum(values.get(mark, 0) for values in above) for mark in totals}
    return any(math.isclose(sums[mark], totals[mark], rel_tol=1e-6) for mark in totals)


def _values_by_mark(cell: Cell) -> dict[str, float]:
    """Return a cell's number under each decimal mark with which it is one."""
    if isinstance(cell, str):
        return readings(cell)
    if isinstance(cell, int | float) and not is_empty(cell):
        return dict.fromkeys(".,", float(cell))
    return {}
