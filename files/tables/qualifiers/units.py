"""What a row's quantity counts, and how many of its item's own units that is. Start at `UnitColumns.find`."""

import collections
import functools
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....arrays import Array, numbered
from ....data.catalogue import Catalogue
from ....data.checking.conversions import size_of
from ....data.parsing.numbers import readings
from ....data.parsing.packs import Pack, read_pack
from ....data.parsing.unit_words import MEASURES, PIECE
from ....data.parsing.values import is_blank
from ....data.table import Table
from ....data.text.cells import Cell, as_text, key_of
from ....data.text.messages import Notice, first_few, option_name, quoted
from ....errors import InputError
from ...headers.matching import match_header
from ...table_options import TableOptions
from . import words

UNIT_NAMES = ("unit", "pack_size")
"""The names by which --column gives the two columns."""
NO_ITEM = -1
ONE_PIECE = Pack(pieces=1.0)
_USUAL_MEASURES = ("kg", "l", "lb", "metre", "m2")
"""An item that is only ever counted in one of these is taken to be planned in it. One in grams may well not be."""


def names_packs(texts: Sequence[str], counts_measures: bool) -> bool:
    """Say whether at least half of a column's distinct cells are units, and not all of those are single pieces."""
    packs = [pack for text in texts if not readings(text) and (pack := read_pack(text))]
    packs = [pack for pack in packs if counts_measures or not pack.measure]
    return 2 * len(packs) >= len(texts) and any(pack != ONE_PIECE for pack in packs)


def is_size_header(header: str) -> bool:
    return key_of(header) in words.FACTOR | words.CONTENT or bool(match_header(header).size)


def own_units(items: Catalogue) -> list[str]:
    """Return the unit in which each item is planned, as its table writes it, or "" if that does not say."""
    carried = {key_of(header): cells for header, cells in items.carried.items()}
    headed = (carried[key] for keys in (words.BASE_UNIT, words.OWN_UNIT) for key in carried if key in keys)
    units = [_text(cell) for cell in next(headed, [""] * len(items))]
    for measure in items.sizes.keys() & set(MEASURES.values()):
        for row in np.flatnonzero(items.sizes[measure] == 1).tolist():
            units[row] = measure
    for unit in set(units):  # a box whose size is known is only how the item is bought
        pack = read_pack(unit)
        if pack and pack.container:
            is_sized = size_of(items, pack.container) > 1
            units = ["" if each == unit and sized else each for each, sized in zip(units, is_sized, strict=True)]
    return ["" if readings(unit) else unit for unit in units]


class Factors(NamedTuple):
    """For each line, its item's units in one of its own, or NaN; and by the first line of each kind, why not."""

    values: Array
    faults: dict[int, str]


class _Kind(NamedTuple):
    """What some lines have in common: their item's `row`, their `unit` and its `size`, and the item's `own` unit."""

    row: int
    unit: str
    size: float
    own: str


@dataclass(frozen=True)
class UnitColumns:
    """Where a table has each row's `unit`, the `size` of that, and the item's own `base` unit.

    A size that `is_factor` holds for every unit. Another is that of a pack, and is not for a row of single pieces.
    """

    table: Table
    options: TableOptions
    unit: int | None = None
    size: int | None = None
    base: int | None = None
    is_factor: bool = False

    @classmethod
    def find(
        cls, table: Table, free: Collection[int], options: TableOptions, is_in_packs: bool = False
    ) -> "UnitColumns":
        """Find them among the `free` columns. A size needs a unit, or quantities whose header `is_in_packs`."""
        named = {name: key_of(header) for name, header in options.columns.items()}

        def headed(keys: Collection[str | None]) -> list[int]:
            return [place for place in sorted(free) if key_of(table.headers[place]) in keys]

        likely = headed(words.UNIT) + headed(words.UNIT_IN.get(options.name, ()))
        units = headed([named.get("unit")]) or [place for place in likely if _has_words(table, place)]
        factors = headed([named.get("pack_size")]) or headed(words.FACTOR)
        sizes = factors or [place for place in sorted(free) if is_size_header(table.headers[place])]
        has_size = sizes and (units or is_in_packs or "pack_size" in named or options.units)
        is_factor = bool(factors) and not (units and "pack_size" in named)
        size = sizes[0] if has_size else None
        return cls(table, options, _first(units), size, _first(headed(words.BASE_UNIT)), is_factor)

    @property
    def places(self) -> set[int]:
        return {place for place in (self.unit, self.size, self.base) if place is not None}

    def factors(
        self, items: Catalogue, item_rows: Array, positions: Array | None = None, counted: Sequence[str | None] = ()
    ) -> Factors:
        """Return what to multiply each line's quantity by. A line of `NO_ITEM`, or beyond the items, gets 1.

        `positions` has each line's row of the table, if they are not the same. `counted` has the unit that a quantity
        or its header states, such as "case": one for each line, or one for all.
        """
        stated = self._stated_unit()
        if not len(item_rows) or not (self.unit is not None or self.size is not None or stated or any(counted)):
            return Factors(np.ones(len(item_rows)), {})
        columns = [self._numbered(place, positions) for place in (self.unit, self.size, self.base)]
        columns.append(numbered(counted if len(counted) else [None]))
        rows = np.where((item_rows < 0) | (item_rows >= len(items)), NO_ITEM, item_rows)
        codes = rows.astype(np.int64) + 1
        for cells, index in columns:
            codes = codes * len(cells) + index
        _, firsts, kind_of_line = np.unique(codes, return_index=True, return_inverse=True)

        owns = own_units(items)
        kinds = []
        for line, row in zip(firsts.tolist(), rows[firsts].tolist(), strict=True):
            unit, size, base, label = (_text(cells[index[line % len(index)]]) for cells, index in columns)
            kinds.append(_Kind(row, label or unit or stated, _size_in(size), owns[row] or base))
        converter = _Converter(self, items, kinds)
        values = np.array([converter.factor(kind) for kind in kinds])
        converter.warn_of_guesses()
        faults = {int(firsts[number]): converter.why_not(kinds[number]) for number in np.flatnonzero(np.isnan(values))}
        return Factors(values[kind_of_line], dict(sorted(faults.items())))

    def _stated_unit(self) -> str:
        """Return what --unit says that the quantities count."""
        for name, unit in self.options.units.items():
            wish = option_name("--unit") + f" {self.options.name}:{name}"
            if name != "quantity":
                raise InputError(wish + ": only the quantity can have a unit")
            if not read_pack(unit):
                raise InputError(wish + f": {quoted(unit)} is not known; write such as cases, 'case of 12' or kg")
        return self.options.units.get("quantity", "")

    def _numbered(self, place: int | None, positions: Array | None) -> tuple[list[Cell], Array]:
        if place is None:
            return numbered([None])
        cells, index = numbered(self.table.columns[place])
        return cells, index if positions is None else index[positions]


class _Converter:
    def __init__(self, columns: UnitColumns, items: Catalogue, kinds: Iterable[_Kind]) -> None:
        self._columns = columns
        self._items = items
        self._size_of = functools.cache(functools.partial(size_of, items))
        self._packs: dict[int, set[Pack | None]] = collections.defaultdict(set)
        for kind in kinds:
            if kind.unit:
                self._packs[kind.row].add(read_pack(kind.unit))
        self._guessed: set[str] = set()

    def factor(self, kind: _Kind) -> float:
        """Return the item's units in one of a line's, or NaN."""
        pack, own = read_pack(kind.unit), read_pack(kind.own)
        is_own = kind.own and (key_of(kind.unit) == key_of(kind.own) or (pack and pack == own))
        if kind.row == NO_ITEM or is_own:
            return 1.0
        if kind.size > 0 and (self._columns.is_factor or (kind.unit and not pack)):
            return kind.size
        if not kind.unit:
            return 1.0
        if pack is None:
            return self._guess(kind)
        if own and own.measure and not own.pieces and pack.size_in(own.measure) > 0:
            return pack.size_in(own.measure) / own.size_in(own.measure)
        if own and own.container and pack == Pack(own.container):
            return 1.0
        return self._by_pieces(kind, pack, own or ONE_PIECE)

    def _by_pieces(self, kind: _Kind, pack: Pack, own: Pack) -> float:
        """Convert by the pieces in a pack. Failing that, a unit that is the item's only one is likely its own."""
        is_only_unit = len(self._packs[kind.row]) == 1
        if pack.pieces:
            if own.pieces:
                return pack.pieces / own.pieces
            return self._guess(kind) if is_only_unit and pack == ONE_PIECE else math.nan
        if pack.container:
            size = kind.size if kind.size > 0 else float(self._size_of(pack.container)[kind.row])
            if size > 0 or not pack.measure:
                return size / (own.pieces or 1.0)
        if not is_only_unit or (kind.own and pack.amount == 1):
            return math.nan
        return 1.0 if pack.measure in _USUAL_MEASURES and pack.amount == 1 else self._guess(kind)

    def _guess(self, kind: _Kind) -> float:
        self._guessed.add(kind.unit)
        return 1.0

    def _column(self) -> str:
        place = self._columns.unit
        return "the quantity" if place is None else f"column {quoted(self._columns.table.headers[place])}"

    def _if_own(self) -> str:
        """Return the advice for a table whose quantities are in the items' own units after all."""
        table, place = self._columns.table, self._columns.unit
        ignore = place is not None and self._columns.options.option("--ignore", table.headers[place])
        return f"If every row is in its item's own unit, add {ignore}" if ignore else ""

    def warn_of_guesses(self) -> None:
        if self._guessed:
            table = self._columns.table
            taken = f"{self._column()} has {first_few(sorted(self._guessed))}, taken for the item's own unit."
            advice = "If it is more, write its size, as in 'Case of 12'."
            notice = Notice(
                f"{table.name}: {taken} {advice}", remedy=self._if_own(), code="doubtful column", header=self._column()
            )
            table.notices.append(notice)

    def why_not(self, kind: _Kind) -> Notice:
        """Say why a line cannot be converted, and what would help."""
        name = quoted(self._items.names[kind.row])
        where = f"{self._column()}: {quoted(kind.unit)}"
        container = (read_pack(kind.unit) or ONE_PIECE).container
        if container:
            advice = f"give the items a column 'Units per {container}', or write such as '{kind.unit} of 12'."
            return Notice(f"{where} holds an unknown number of {name}; {advice}", remedy=self._if_own())
        if kind.own:
            return Notice(f"{where} cannot be converted to {quoted(kind.own)}, in which {name} is planned")
        return Notice(f"{where} is one of several units of {name}; give the items a column 'Unit' with their own")


def _size_in(text: str) -> float:
    """Return the number in a cell such as 12, 0.5 or "Ctn 12", or NaN. Of 1.000 and 12.000, the zeros are decimals."""
    numbers = readings(text).values()
    if len(set(numbers)) > 1 and not text.endswith(".000"):
        return math.nan
    return min(numbers) if numbers else (read_pack(text) or Pack()).size_in(PIECE)


def _has_words(table: Table, place: int) -> bool:
    """Say whether a column's first filled cell is no number, as it is under "Units"."""
    return not readings(next(filter(None, map(_text, table.columns[place])), ""))


def _text(cell: Cell) -> str:
    return "" if is_blank(cell) else as_text(cell)


def _first(places: Sequence[int]) -> int | None:
    return places[0] if places else None
