"""Find the rows that sum up the others. An item may be called Total, so the label alone is not enough."""

import collections
import functools
import itertools
import math
import re
from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

from ...data.parsing.numbers import readings
from ...data.text.cells import Cell, as_text, folded, is_empty
from ...data.text.packed import as_lines
from .grids import Row, cell_at

_WORDS = (
    r"(?:(?:grand|sub|sous)[ -]?)?tota(?:ls?|al|le|les|lt)(?: general| général)?|sum|suma|summa|somme"
    r"|(?:gesamt|zwischen|teil|end)?(?:summe|ergebnis)|gesamt|insgesamt"
)
_HINTS = ("tota", "sum", "somme", "gesamt", "ergebnis")  # much faster to rule out
_HINT = re.compile("|".join(_HINTS), re.IGNORECASE)
_LABEL = re.compile(
    rf"\W*(?:(?:{_WORDS})\b(?:\W*(?:for|für|of)\b)?(?P<after>.*)|(?P<before>.*) \(?(?:{_WORDS})\W*)", re.I
)
"""Text that starts or ends with a word for a total."""
_BARE_LABEL = re.compile(rf"\W*(?:{_WORDS})\W*", re.IGNORECASE)
_TOO_LONG_FOR_A_LABEL = 80
_SAMPLE_ROWS = 1000
"""So many of the first rows show which columns an ordinary row fills."""
_LONG_TABLE = 20_000
_REACH = 1000
"""The terms of a sum are looked for among so many rows on either side of it."""
_ROWS_JUDGED = 20
"""So many rows with one label show whether it is a total's."""
_ROUNDING = 0.0051
"""By so much each term of a sum with decimals may have been rounded."""


_readings = functools.lru_cache(maxsize=4096)(readings)
_Relation = Callable[[float, Sequence[float]], bool]
"""What a row's number is to those of some other rows."""


class Totals(NamedTuple):
    """The positions of the rows that are totals, and of those that look like one but do not add up."""

    certain: list[int]
    doubtful: list[int]


def find_totals(columns: Sequence[Sequence[Cell]], body: Sequence[Row], only_sums: bool = False) -> Totals:
    """Find the totals and subtotals in a table's body, which is given both by columns and by rows.

    With `only_sums`, empty cells are no sign of one.
    """
    labels = _labels_by_row(columns if _may_have_subtotals(columns, body) else columns[:1])
    certain = set(_related_to_groups(body, labels, labels, _adds_up_to))
    if not only_sums:
        first_cells = {position: next(itertools.filterfalse(is_empty, body[position])) for position in labels}
        certain.update(_sparse_or_last(columns, body, [row for row in labels if is_total_label(first_cells[row])]))
    bare = {
        row: place for row, place in labels.items() if row not in certain and _BARE_LABEL.fullmatch(body[row][place])
    }
    return Totals(sorted(certain), sorted(_related_to_groups(body, bare, labels, _exceeds_each)))


def _may_have_subtotals(columns: Sequence[Sequence[Cell]], body: Sequence[Row]) -> bool:
    """Spare a long table the search of all its columns, if neither its first rows nor its last show a total."""
    if not columns or len(body) <= _LONG_TABLE or any(map(is_total_label, body[len(body) - 1])):
        return True
    labels = _labels_by_row([list(itertools.islice(cells, _LONG_TABLE)) for cells in columns])
    return bool(_related_to_groups(body, labels, labels, _adds_up_to))


def _sparse_or_last(columns: Sequence[Sequence[Cell]], body: Sequence[Row], labelled: list[int]) -> list[int]:
    """Find the totals that leave cells empty which all ordinary rows fill, or are last and hold a column's sum.

    The `labelled` rows start with a word for a total. The less a label says, the more of these signs it takes.
    """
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


def _related_to_groups(
    body: Sequence[Row], labels: dict[int, int], labelled: Container[int], relation: _Relation
) -> list[int]:
    """Find the rows of `labels`, which has the place of each one's label, that hold the sums or the like of others.

    The rows with one label are judged together, since one sale of "Colgate Total" in many is a sum by chance.
    """
    rows_by_label = collections.defaultdict(list)
    for position, place in labels.items():
        rows_by_label[place, body[position][place]].append(position)
    totals = []
    for (place, label), positions in rows_by_label.items():
        judged = positions[:_ROWS_JUDGED]
        misses = (position for position in judged if not _sums_a_group(body, position, place, labelled, relation))
        allowed_misses = (len(judged) - 1) // 4 if _BARE_LABEL.fullmatch(label) else 0
        if next(itertools.islice(misses, allowed_misses, None), None) is None:
            totals += positions
    return totals


def _sums_a_group(
    body: Sequence[Row], position: int, place: int, labelled: Container[int], relation: _Relation
) -> bool:
    """Say whether a row with its label at `place` sums up one of the groups that it could belong to."""
    row = body[position]
    parts = _LABEL.fullmatch(row[place])
    assert parts
    subject = folded(parts["after"] or parts["before"]).strip(" :-()")  # the "drinks" of "Drinks Total"
    is_bare = bool(_BARE_LABEL.fullmatch(row[place]))
    for terms in _groups(body, position, place, labelled):
        is_named = is_bare or any(folded(cell) == subject for term in terms[:1] + terms[-1:] for cell in term)
        if (is_named or len(terms) > 1) and _holds_sums(row, place, terms, is_bare, relation):
            return True
    return False


def _groups(body: Sequence[Row], position: int, place: int, labelled: Container[int]) -> Iterator[list[Row]]:
    """Yield the rows up to the next label on either side, and then those that have the same names as this one."""
    row = body[position]
    above = range(position - 1, max(position - _REACH, -1), -1)
    below = range(position + 1, min(position + _REACH, len(body)))
    for side in (above, below):
        yield [body[other] for other in itertools.takewhile(lambda other: other not in labelled, side)]
    near = [body[other] for other in (*above, *below) if other not in labelled]
    filled = [other for other, cell in enumerate(row) if other != place and not is_empty(cell)]
    to_the_left = [other for other in filled if other < place]
    worded = [other for other in filled if not _values_by_mark(row[other])]
    for keys in (to_the_left, worded):
        yield [term for term in near if all(cell_at(term, key) == row[key] for key in keys)]


def _holds_sums(row: Row, label_place: int, terms: list[Row], is_bare: bool, relation: _Relation) -> bool:
    """Say whether a row has a sum of the terms, and no name or number of its own as an item would.

    Its other numbers may be means. Beside a bare label, one may be anything, such as the number of the line.
    """
    filled = [place for place, cell in enumerate(row) if place != label_place and not is_empty(cell)]
    numbers = {place: values for place in filled if (values := _values_by_mark(row[place]))}
    if any(row[place] not in (cell_at(term, place) for term in terms) for place in filled if place not in numbers):
        return False
    has_sum = False
    strays = 0
    for place, totals in numbers.items():
        of_terms = [each for term in terms if (each := _values_by_mark(cell_at(term, place)))]
        by_mark = [(total, [each.get(mark, 0.0) for each in of_terms]) for mark, total in totals.items()]
        if any(relation(total, addends) for total, addends in by_mark):
            has_sum = True
        elif not any(total == 0 or (addends and min(addends) <= total <= max(addends)) for total, addends in by_mark):
            strays += 1
    return has_sum and strays <= (is_bare and len(terms) > 1)


def _adds_up_to(total: float, addends: Sequence[float]) -> bool:
    """Say whether a number other than 0 is a sum, but for rounding."""
    are_whole = all(addend.is_integer() for addend in addends)
    rounding = 0.0 if are_whole or len(addends) == 1 else min(_ROUNDING * len(addends), abs(total) / 100)
    return total != 0 and math.isclose(sum(addends), total, rel_tol=1e-6, abs_tol=rounding)


def _exceeds_each(total: float, addends: Sequence[float]) -> bool:
    return len(addends) > 1 and total > max(addends) > 0


def _labels_by_row(columns: Sequence[Sequence[Cell]]) -> dict[int, int]:
    """Return, by position, the place of the first cell in a row that reads like the label of a total."""
    places: dict[int, int] = {}
    for place, cells in enumerate(columns):
        labels = set(filter(is_total_label, set(_texts_with_hint(cells))))
        for position, cell in enumerate(cells) if labels else ():
            if isinstance(cell, str) and cell in labels:
                places.setdefault(position, place)
    return dict(sorted(places.items()))


def _texts_with_hint(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Return a column's cells of text, or none if no word for a total can be among them, as is usual."""
    text = as_lines(cells)
    if text is None:
        cells = [cell for cell in cells if isinstance(cell, str)] if str in set(map(type, cells)) else []
        text = "\n".join(cells)
    if not any(letter in text for letter in "tTsS"):  # each hint has one, and one letter is found much faster
        return ()
    text = text.lower()
    return cells if any(hint[0] in text and hint in text for hint in _HINTS) else ()


def is_total_label(cell: Cell) -> bool:
    """Say whether a cell starts or ends with a word for a total."""
    is_short_text = isinstance(cell, str) and len(cell) < _TOO_LONG_FOR_A_LABEL
    return bool(is_short_text and _HINT.search(cell) and _LABEL.fullmatch(cell))


def _is_sum(cells: Sequence[Cell], position: int) -> bool:
    """Say whether a cell other than 0 is the sum of those above it, under either decimal mark."""
    totals = _values_by_mark(cells[position])
    above = [_values_by_mark(cell) for cell in cells[:position]] if any(totals.values()) else []
    return any(_adds_up_to(total, [values.get(mark, 0.0) for values in above]) for mark, total in totals.items())


def _values_by_mark(cell: Cell) -> dict[str, float]:
    """Return a cell's number under each decimal mark with which it is one."""
    if isinstance(cell, str):
        return _readings(cell)
    if isinstance(cell, int | float) and not is_empty(cell):
        return dict.fromkeys(".,", float(cell))
    return {}
