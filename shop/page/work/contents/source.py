"""A dropped file with its cells, and what the readers of all kinds share."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .....data.catalogue import Catalogue
from .....data.parsing.dates import ORDERS, read_loose_dates
from .....data.stock import Stock
from .....data.table import Table
from .....data.text.cells import find_header, key_of
from .....data.text.messages import Notice
from .....files.settings import Settings
from ....books.intake.proposal import Counted
from ....books.items import OwnItems
from ....books.store.imports import Answers, Doubt, Reading
from ..wording import plain


@dataclasses.dataclass
class Source:
    """A file at a `path`, with its cells. Reading it fills in the `reading`, and the `answers` that its cells settle.

    `usual_dates` is the order of day and month in the shop's other files.
    """

    path: Path
    table: Table
    answers: Answers
    reading: Reading
    day: int
    usual_dates: str | None = None

    def mark(self, places: dict[str, int]) -> None:
        """Show what some columns are read as."""
        for name, place in places.items():
            if place < len(self.reading.columns):
                self.reading.columns[place].meaning = name

    def named_places(self) -> dict[str, int]:
        places = {name: find_header(header, self.table.headers) for name, header in self.answers.columns.items()}
        return {name: place for name, place in places.items() if place is not None}

    def settings_for(self, table: str, **more: Any) -> Settings:
        """Return the settings with which the file is read as a further table, once it has our names."""
        named = {f"{table}:{name}": name for name in ("unit", "pack_size", "status") if name in self.named_places()}
        ours = {self.table.headers[place]: name for name, place in self.named_places().items()}
        rules = self.rules_for(table, ours)
        return Settings(columns=named, dates=self.answers.dates, decimal=self.answers.decimal, **rules, **more)

    def rules_for(self, table: str, renamed: Mapping[str, str] | None = None) -> dict[str, Any]:
        """Return the settings `count` and `skip`, from the answers about the rows."""
        headers = [header for header in self.table.headers if header not in self.answers.ignore]
        rules = {
            f"{table}:{(renamed or {}).get(header, header)}={cell}": counts
            for header in headers
            for cell, counts in self.answers.rows.get(header, {}).items()
        }
        return {
            "count": [rule for rule in rules if rules[rule]],
            "skip": [rule for rule in rules if not rules[rule]],
        }

    def tell(self, notices: Sequence[Notice]) -> None:
        """Show the warnings, and what was left out. Those about doubtful columns become questions."""
        theirs = {name: self.table.headers[place] for name, place in self.named_places().items()}
        for notice in notices:
            self.reading.remarks += [notice] * ("left_out" in notice.facts)
            for place, name in notice.facts.get("meanings", {}).items():
                self.mark({name: place})
            if notice.code == "doubtful column":
                header = notice.facts["header"]
                words = plain(notice.statement.removeprefix(f"{self.table.name}: "))
                self.reading.doubts.append(Doubt(theirs.get(header, header), words, notice.facts.get("rows", {})))
            elif notice.warning:
                self.reading.notes.append(notice)

    def settle_dates(self, cells: list[object]) -> None:
        """Note the order of day and month that some dates show, so that later files are not asked about."""
        if not self.answers.dates:
            faults = {order: len(read_loose_dates(cells, order).faults) for order in (*ORDERS, None)}
            fitting = [order for order in ORDERS if not faults[order]]
            if len(fitting) == 1 and not faults[None]:
                self.answers.dates = fitting[0]
            elif fitting and faults[None]:
                self.answers.dates = self.usual_dates

    def table_in_use(self) -> Table:
        """Return the table with the columns that the buyer has left out made blank."""
        table = self.table
        is_ignored = [header in self.answers.ignore for header in table.headers]
        headers = [f"unused {place + 1}" if is_ignored[place] else text for place, text in enumerate(table.headers)]
        columns = [[""] * len(cells) if is_ignored[place] else cells for place, cells in enumerate(table.columns)]
        return dataclasses.replace(table, headers=headers, columns=columns, notices=list(table.notices))

    def table_as_named(self) -> Table:
        """Return that, with our names on the columns that the buyer has chosen."""
        table = self.table_in_use()
        for name, place in self.named_places().items():
            table.headers[:] = [f"other {text}" if key_of(text) == key_of(name) else text for text in table.headers]
            table.headers[place] = name
        return table


def own_keys(items: Catalogue, own: OwnItems) -> list[str]:
    """Return the shop's key for each row of its own table of items."""
    return [own.key_of(name, items.location_of(row)) or name for row, name in enumerate(items.names)]


def as_counted(stock: Stock) -> Counted:
    return Counted(list(stock.batches), stock.reserved)
