"""Lay out the tables whose columns the caller lists: small tables of records, and a model's parameters."""

import itertools
import re
import unicodedata
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from ...data.parsing.unit_words import PIECE
from ...data.parsing.units import Units, read_label
from ...data.table import Table
from ...data.text.cells import as_text, key_of
from ...data.text.messages import Notice, first_few, suggest
from ...errors import InputError
from ..cells.grids import SCORED_CELLS, Row
from ..cells.table import UNNAMED_INDEX

_NEAR = 0.8
"""How alike, from 0 to 1, a header and a name must be for one to be suggested for the other."""
_MOST_SPELLINGS = 64


class RecordHeaders:
    """The headers that a table of records may have: its names in any spelling, and their other `spellings`.

    A header in its exact spelling comes first, since a paper may have both r and R. Of two headers for one name, the
    earlier spelling counts if they are `ranked`. The header of one of the `quantities` may end in a unit.
    """

    def __init__(self, spellings: Mapping[str, Sequence[str]], ranked: bool, quantities: Sequence[str] = ()) -> None:
        self._names = list(spellings)
        self._ranked = ranked
        self._quantities = quantities
        keys = [key_of(name) for name in spellings]
        self._name_by_key = {key: name for key, name in zip(keys, spellings, strict=True) if keys.count(key) == 1}
        for name, others in spellings.items():
            self._name_by_key |= dict.fromkeys(map(key_of, others), name)

    def name_of(self, header: str) -> str | None:
        """Return the column that a header stands for, if any."""
        return header if header in self._names else self._name_by_key.get(self._key_of(header))

    def _key_of(self, header: str) -> str:
        """Return a header's key: without its unit if it is that of a quantity, as "Qty (cases)" and "Cases" are."""
        key = key_of(header)
        if key in self._name_by_key or not self._quantities:
            return key
        label = read_label(header)
        is_in_pieces = label.name and label.units == Units(counted=PIECE)
        if units_in(header) == Units() and not is_in_pieces:
            return key
        bare = label.key or "quantity"
        return bare if self._name_by_key.get(bare) in self._quantities else key

    def score(self, row: Row) -> int:
        """Count the cells of a row that are such headers. A unit alone may well be a cell."""
        texts = map(as_text, row[:SCORED_CELLS])
        return sum(text in self._names or key_of(text) in self._name_by_key for text in texts)

    def lay_out(self, table: Table, named: Mapping[str, int], closed: Container[int]) -> dict[str, int]:
        """Return the place of each column that the table has, and add to its notices how they were read.

        The user has `named` some, and the `closed` places are not looked at.
        """
        free = [place for place in range(len(table.headers)) if place not in closed and place not in named.values()]
        exact = {name: place for name, place in _exact_places(table, self._names).items() if place in free}
        places = exact | dict(named)
        for place in self._in_order(free, table.headers):
            header = table.headers[place]
            name = self.name_of(header)
            if not name or name in named:
                continue
            first = places.setdefault(name, place)
            if first != place and (not self._ranked or key_of(header) == key_of(table.headers[first])):
                raise InputError(f"{table.name}: '{table.headers[first]}' and '{header}' could both be {name}")
        readings = [f"'{table.headers[place]}' as {name}" for name, place in places.items() if name not in exact]
        if readings:
            table.notices.append(Notice(f"{table.name}: read {', '.join(readings)}", warning=False))
        absent = [name for name in self._names if name not in places]
        for place in free:
            if place not in places.values():
                _warn_if_misspelt(table, table.headers[place], suggest(table.headers[place], absent, _NEAR))
        return places

    def _in_order(self, places: list[int], headers: Sequence[str]) -> list[int]:
        """Return some places from left to right, or if the headers are ranked, the surest first."""
        if not self._ranked:
            return places
        ranks = {key: rank for rank, key in enumerate(self._name_by_key)}
        return sorted(places, key=lambda place: ranks.get(key_of(headers[place]), len(ranks)))


def units_in(header: str) -> Units:
    """Return what the header of a quantity says that it counts: a container, a measure or a lot, and nothing else."""
    units = read_label(header).units
    counting = Units(lot=units.lot, counted=None if units.counted == PIECE else units.counted)
    return counting if units == replace(counting, counted=units.counted) else Units()


def _parameter_named(header: str, names: Container[str]) -> str:
    """Return the name that a header stands for: itself, or itself with its Greek letters spelt out, as θ₁ is theta1."""
    if header in names or header.isascii():
        return header
    plain = unicodedata.normalize("NFKC", header)  # ϑ is θ, the micro sign is μ, and ₁ is 1
    spellings = map("".join, itertools.islice(itertools.product(*map(_spellings, plain)), _MOST_SPELLINGS))
    found = (each for spelling in spellings for each in (spelling, re.sub(r"(?<=\D)(?=\d+$)", "_", spelling)))
    return next((name for name in found if name in names), header)


def _spellings(letter: str) -> list[str]:
    """List the ways to write a letter in a name."""
    words = unicodedata.name(letter, "").split()
    if words[:1] != ["GREEK"] or "WITH" in words:
        return [letter]
    spelt = ["lambda", "lam", "lamda", "lambda_"] if words[-1] == "LAMDA" else [words[-1].lower()]
    return [letter, *(word if letter.islower() else word.title() for word in spelt)]


def score_parameter_header(row: Row, names: Container[str]) -> int:
    """Count the cells of a row that name parameters."""
    return sum(_parameter_named(as_text(cell), names) in names for cell in row[:SCORED_CELLS])


def lay_out_parameters(table: Table, names: Sequence[str], needed: Sequence[str]) -> dict[str, int]:
    """Return the place of each parameter that the table has, and add its other columns to its notices."""
    headers = [_parameter_named(header, names) for header in table.headers]
    repeated = [name for name in names if headers.count(name) > 1]
    if repeated:
        raise InputError(f"{table.name} has the column {repeated[0]} twice")
    places = {name: headers.index(name) for name in names if name in headers}
    unread = [header for header in headers if header not in names]
    missing = [name for name in needed if name not in places]
    if missing:
        hint = suggest(missing[0], unread, _NEAR) or f"; it has {first_few(table.headers, 40)}"
        raise InputError(f"{table.name} lacks the column {', '.join(missing)}{hint}")

    absent = [name for name in names if name not in places]
    for header in unread:
        first_word = re.split(r"[ (\[]", header)[0]  # the K of "K (per order)"
        _warn_if_misspelt(table, header, suggest(header, absent, _NEAR) or suggest(first_word, absent, cutoff=1))
    carried = [header for header in unread if header != UNNAMED_INDEX]
    if carried:
        text = f"{table.name}: carried along, not solved with: {first_few(carried, 200)}"
        table.notices.append(Notice(text, warning=False))
    return places


def _warn_if_misspelt(table: Table, header: str, hint: str) -> None:
    if hint:
        table.notices.append(Notice(f"column '{header}' of {table.name} is not read{hint}"))


def _exact_places(table: Table, names: Sequence[str]) -> dict[str, int]:
    return {name: table.headers.index(name) for name in names if name in table.headers}
