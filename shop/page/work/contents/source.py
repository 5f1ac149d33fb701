"""A dropped file with its cells, and what the readers of all kinds share."""

import dataclasses
from pathlib import Path

from .....data.catalogue import Catalogue
from .....data.parsing.dates import ORDERS, read_loose_dates
from .....data.stock import Stock
from .....data.table import Table
from .....data.text.cells import find_header, key_of
from ....books.intake.proposal import Counted
from ....books.items import OwnItems
from ....books.store.imports import Answers, Reading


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

    def settle_dates(self, cells: list[object]) -> None:
        """Note the order of day and month that some dates show, so that later files are not asked about."""
        if not self.answers.dates:
            faults = {order: len(read_loose_dates(cells, order).faults) for order in (*ORDERS, None)}
            fitting = [order for order in ORDERS if not faults[order]]
            if len(fitting) == 1:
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
