"""What the tables about items and days share: rows to match, quantities to convert, and faults to gather."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array
from ...data.assortment import articles_of
from ...data.catalogue import Catalogue
from ...data.text.messages import Notice, first_few
from ...errors import InputError
from ..cells.grids import Format
from ..cells.table import NoRowsError, Source
from ..item_keys import ItemKeys, RowFinder
from ..settings import Settings
from .qualifiers.units import NO_ITEM
from .records import SiftedRecords, lacking, only, read_records
from .schema import Schema


@dataclass
class DatedTable:
    """Such a table's `records`, and the `faults` and the `unmatched` rows that were found in it so far."""

    records: SiftedRecords
    faults: list[str] = field(default_factory=list)
    unmatched: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, source: Source, schema: Schema, settings: Settings) -> "DatedTable | None":
        """Read a table under the settings about it. Return None if there is none, or no row."""
        if source is None:
            return None
        file_format = Format(encoding=settings.encoding, decimal=settings.decimal)
        try:
            return cls(read_records(source, schema, file_format, settings.about(schema.name), settings.dates))
        except NoRowsError:
            return None

    def __len__(self) -> int:
        return len(self.records.table.rows)

    def left_out(self) -> "DatedTable":
        """Return the rows that do not count, as a table whose faults are not told."""
        return DatedTable(self.records.left_out or only(self.records, np.zeros(len(self), dtype=bool)))

    def has(self, name: str) -> bool:
        return name in self.records.values

    def first_of(self, *names: str) -> str:
        """Return the first of some columns that the table has. Refuse it if it has none, and name the last."""
        for name in filter(self.has, names):
            return name
        raise lacking(self.records.table, names[-1], self.records.units.options, names[-1])

    def texts(self, name: str) -> list[str | None]:
        """Return a column of text, which is all empty if the table lacks it."""
        return list(self.records.values[name]) if self.has(name) else [None] * len(self)

    def days(self, name: str) -> list[int | None]:
        """Return a column of dates, likewise."""
        return list(self.records.values[name]) if self.has(name) else [None] * len(self)

    def numbers(self, name: str) -> Array:
        """Return a column of numbers, with NaN where it is empty, or if the table lacks it."""
        return self.records.values[name] if self.has(name) else np.full(len(self), np.nan)

    def factors(self, name: str, items: Catalogue, owners: Array) -> Array:
        """Return the units of each row's item in one of a quantity's, and note where they are not known."""
        is_given = np.nan_to_num(self.numbers(name)) != 0
        counted = self.records.counted.get(name, np.zeros(0)).tolist()
        return self.converted(items, np.where(is_given, owners, NO_ITEM), np.arange(len(self)), counted)

    def converted(self, items: Catalogue, rows: Array, positions: Array, counted: Sequence[str | None] = ()) -> Array:
        """Return that for pairs of an item's row and a position."""
        notices, numbers = self.records.notices, self.records.table.rows[positions]
        factors = self.records.units.factors(items, rows, positions, counted)
        notices[:] = dict.fromkeys(notices)  # each quantity tells of the same units
        faults = [f"row {numbers[line]}, " + fault for line, fault in factors.faults.items()]
        self.faults += [fault for fault in faults if fault not in self.faults]
        return factors.values

    def quantities(self, name: str, items: Catalogue, owners: Array) -> Array:
        """Return a column of quantities in the items' own units."""
        return self.numbers(name) * self.factors(name, items, owners) if self.has(name) else self.numbers(name)

    def fault(self, position: int, name: str, reason: str) -> None:
        self.faults.append(self.records.fault(position, name, reason))

    def require(self, name: str, where: Array) -> None:
        """Note that a column's cell is needed in the marked rows."""
        self.faults += [f"row {row}, {name}: is empty, and is needed" for row in self.records.table.rows[where]]

    def note_unmatched(self, position: int, name: str) -> None:
        """Note a row whose cell in one column matches no item."""
        self.unmatched.append(self.records.fault(position, name, "").strip())

    def owners(self, items: Catalogue) -> Array:
        """Return the first row of the one article that each row is about, or `NO_ITEM`."""
        keys = ItemKeys.of(items)
        first_rows = {row: rows[0] for rows in articles_of(items) for row in rows}
        owners = np.full(len(self), NO_ITEM)
        for position, (name, location) in enumerate(zip(self.texts("item"), self.texts("location"), strict=True)):
            try:
                rows = keys.article_named(keys.plain_name(name or ""), location)
            except InputError as fault:
                self.faults.append(f"row {self.records.table.rows[position]}, item: {fault}")
                continue
            if rows:
                owners[position] = first_rows[rows[0]]
            else:
                self.note_unmatched(position, "location" if keys.knows(name) else "item")
        return owners

    def rows_meant(self, position: int, finders: Mapping[str, RowFinder], item_count: int) -> Collection[int]:
        """Return the items that fit all that a row has in the columns of the `finders`. Note it if none does."""
        rows: Collection[int] = range(item_count)
        for name, find in finders.items():
            if rows and self.has(name) and (text := self.records.values[name][position]):
                rows = {row for row in find(text) if row in rows}
                if not rows:
                    self.note_unmatched(position, name)
        return rows

    def finish(self) -> list[Notice]:
        """Refuse the table if it has faults, and else return what there is to tell."""
        self.records.refuse(self.faults)
        notices = list(self.records.notices)
        if self.unmatched:
            listed = first_few(self.unmatched, 20, write=lambda text: f"({text})")
            notices.append(Notice(f"{self.records.table.name} has rows that match no item, and are not used: {listed}"))
        return notices
