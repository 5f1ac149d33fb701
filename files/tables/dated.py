"""What the tables of batches, open orders and events share: columns with many names, dates, and rows to match."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ...data.column_spec import Column
from ...data.parsing.dates import is_date, read_loose_dates
from ...data.table import Records
from ...data.text.cells import as_text
from ...data.text.messages import Notice, first_few
from ..cells.grids import Format
from ..cells.table import NoRowsError, Source
from ..item_keys import RowFinder
from ..settings import Settings
from .records import read_records

TEXT = Column("", "text", "")


@dataclass
class DatedTable:
    """Such a table's `records`, and the `faults` and the `unmatched` rows that were found in it so far."""

    records: Records
    date_order: str | None
    faults: list[str] = field(default_factory=list)
    unmatched: list[str] = field(default_factory=list)

    @classmethod
    def read(
        cls,
        source: Source,
        schema: Mapping[str, Column],
        needed: Sequence[str],
        synonyms: Mapping[str, Sequence[str]],
        settings: Settings,
    ) -> "DatedTable | None":
        """Read a table in which several headers may mean one column. Return None if there is none, or no row."""
        if source is None:
            return None
        file_format = Format(encoding=settings.encoding, decimal=settings.decimal)
        try:
            return cls(read_records(source, schema, needed, file_format, synonyms, ranked=True), settings.dates)
        except NoRowsError:
            return None

    def __len__(self) -> int:
        return len(self.records.table.rows)

    def has(self, name: str) -> bool:
        return name in self.records.values

    def texts(self, name: str) -> list[str | None]:
        """Return a column of text, which is all empty if the table lacks it."""
        return list(self.records.values[name]) if self.has(name) else [None] * len(self)

    def days(self, name: str) -> list[int | None]:
        """Return a column of dates, and note its faults."""
        return self.days_of(name)[0]

    def days_of(self, *names: str) -> list[list[int | None]]:
        """Return several such columns. Any of them may show whether the day or the month comes first."""
        for name in names:
            if not self.has(name):
                self._warn_of_unread_dates(name)
        dates = read_loose_dates([text for name in names for text in self.texts(name)], self.date_order)
        rows = self.records.table.rows
        for place, fault in dates.faults.items():
            column, position = divmod(place, len(self))
            self.faults.append(f"row {rows[position]}, {names[column]}: " + fault)
        return [dates.days[start : start + len(self)] for start in range(0, len(dates.days), len(self))]

    def _warn_of_unread_dates(self, name: str) -> None:
        """Warn where a column of dates was not found, but another that is not read holds some."""
        table = self.records.table
        unread = [place for place in range(len(table.headers)) if place not in self.records.places.values()]
        dated = [
            table.headers[place]
            for place in unread
            if not as_text(table.columns[place][0]).isdigit() and is_date(table.columns[place][0])
        ]
        if dated:
            table.notices.append(Notice(f"{table.name}: {first_few(dated)} is not read; if it is {name}, head it so"))

    def fault(self, position: int, name: str, reason: str) -> None:
        self.faults.append(self.records.fault(position, name, reason))

    def note_unmatched(self, position: int, name: str) -> None:
        """Note a row whose cell in one column matches no item."""
        self.unmatched.append(self.records.fault(position, name, "").strip())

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
