"""The sales of all files as one table. Where two files have an item on one day, the later import counts."""

import collections
import copy
import io
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.sales import DECIMALS
from ...data.text.cells import folded
from .items import OwnItems, item_key, name_and_location

_LONGEST_CLOSURE = 3
"""So many days between two files count as days on which nothing sold. A longer gap is not known."""
_DATE_HEADERS = {7: "week"} | dict.fromkeys(range(28, 32), "month")
"""By a period's days. A table of only one or two periods is known by its header."""


class SalesLines(NamedTuple):
    """One file's lines: for each, the place of its `item` among the `keys`, its `day`, and its `units`.

    It covers the days from `span[0]` until the eve of `span[1]`. Records by the week or the month have the first day
    of each period in `starts`, and the day after its last in `ends`.
    """

    keys: Array
    item: Array
    day: Array
    units: Array
    span: Array
    starts: Array
    ends: Array

    @classmethod
    def none_on(cls, day: int) -> "SalesLines":
        """Return the lines that say that a day is over, and had no more sales than are known."""
        none = np.zeros(0, dtype=int)
        return cls(np.zeros(0, dtype=str), none, none, np.zeros(0), np.array([day, day + 1]), none, none)

    def take(self, which: Array) -> "SalesLines":
        return self._replace(item=self.item[which], day=self.day[which], units=self.units[which])

    @property
    def names(self) -> list[str]:
        return self.keys.tolist()

    def renamed(self, new_keys: Mapping[str, str]) -> "SalesLines":
        return self._replace(keys=np.array([new_keys.get(key, key) for key in self.names])) if new_keys else self

    def packed(self) -> bytes:
        content = io.BytesIO()
        np.savez_compressed(content, **self._asdict())
        return content.getvalue()

    @classmethod
    def unpacked(cls, content: bytes) -> "SalesLines":
        with np.load(io.BytesIO(content)) as arrays:
            return cls(*(arrays[name] for name in cls._fields))


def owners_of(names: Collection[str], items: OwnItems) -> dict[str, str]:
    """Return the items that some unknown keys name by now: by a code, or else by a description that only one has."""
    described = collections.defaultdict(list)
    for key in items.keys if names else ():
        described[folded(item_key(items.rows[key].get("description", ""), name_and_location(key)[1]))].append(key)
    only = {text: keys[0] for text, keys in described.items() if len(keys) == 1}
    found = {name: items.key_of(*name_and_location(name)) or only.get(folded(name)) for name in names}
    return {name: key for name, key in found.items() if key}


class Rows(NamedTuple):
    """The rows of one table to write."""

    days: Array
    items: Array
    units: Array


class Use(NamedTuple):
    """Each sale of a `dish` from the day `start` until the eve of `end` takes so many `units` of an item."""

    dish: str
    units: float
    start: int
    end: int


class SalesTable:
    """`units` [day, column] from the day `first` on, with a column for each key that any file has.

    Its days are whole until the eve of `end`, but for the `partial_days`, which were not over when their file was made.
    `uses` has by item what the recipes take of it.
    """

    def __init__(self) -> None:
        self.place_of: dict[str, int] = {}
        self.first = 0
        self.units = np.zeros((0, 0))
        self.partial_days: frozenset[int] = frozenset()
        self.uses: dict[str, list[Use]] = {}
        self._is_daily = np.zeros((0, 0), dtype=bool)
        self._is_covered = np.zeros(0, dtype=bool)
        self._by_period: list[tuple[str, Rows]] = []

    @property
    def end(self) -> int:
        return self.first + int(np.flatnonzero(self._is_covered).max(initial=-1)) + 1

    def with_files(self, files: list[tuple[SalesLines, int]]) -> "SalesTable":
        """Return a table with some later files too, each with the day from which it is partial."""
        table = copy.copy(self)
        new_keys = dict.fromkeys(key for lines, _ in files for key in lines.names)
        table.place_of = {key: place for place, key in enumerate(self.place_of | new_keys)}
        spans = [lines.span.tolist() for lines, _ in files] + [[self.first, self.first + len(self.units)]] * (
            self.first > 0
        )
        table.first = min((span[0] for span in spans), default=0)
        before = self.first and self.first - table.first
        after = max((span[1] for span in spans), default=0) - table.first - before - len(self.units)
        margins = [(before, after), (0, len(table.place_of) - len(self.place_of))]
        table.units, table._is_daily = np.pad(self.units, margins), np.pad(self._is_daily, margins)
        table._is_covered = np.pad(self._is_covered, margins[0])
        table._by_period = list(self._by_period)
        for lines, whole_until in files:
            table._add(lines)
            start, end = lines.span.tolist()
            partial = range(max(start, whole_until), end)
            table._is_covered[partial.start - table.first : end - table.first] = False
            table.partial_days = table.partial_days.difference(range(start, end)).union(partial)
        return table

    def _add(self, file: SalesLines) -> None:
        places = np.array([self.place_of[key] for key in file.names], dtype=int)
        rows = Rows(file.day, places[file.item], file.units)
        days = slice(*(file.span - self.first))
        self.units[days, places] = 0
        self._is_daily[days, places] = not len(file.starts)
        self._is_covered[days] = True
        if not len(file.starts):
            np.add.at(self.units, (rows.days - self.first, rows.items), rows.units)
            return
        self._by_period.append((_DATE_HEADERS.get(int(file.ends[0] - file.starts[0]), "date"), rows))
        lengths = (file.ends - file.starts)[np.searchsorted(file.starts, rows.days)]
        for offset in range(lengths.max(initial=0)):
            within = offset < lengths
            np.add.at(
                self.units,
                (rows.days[within] + offset - self.first, rows.items[within]),
                (rows.units / lengths)[within],
            )

    def with_uses(self, uses: dict[str, list[Use]]) -> "SalesTable":
        table = copy.copy(self)
        table.uses = uses
        return table

    def tells_of(self, key: str) -> bool:
        return key in self.place_of or key in self.uses

    def of(self, key: str, start: int, end: int, without: Collection[str] = ()) -> Array:
        """Return what an item's own sales and those of dishes took of it on each day, `without` some dishes."""
        sales = self.own(key, start, end)
        for use in self.uses.get(key, ()):
            low, high = max(start, use.start), min(end, use.end)
            if low < high and use.dish not in without:
                sales[low - start : high - start] += use.units * self.own(use.dish, low, high)
        return sales.round(DECIMALS) if key in self.uses else sales

    def own(self, key: str, start: int, end: int) -> Array:
        """Return the sales under one key from a day until the eve of another, with 0 where they are not known."""
        sales = np.zeros(max(end - start, 0))
        low, high = max(start, self.first), min(end, self.first + len(self.units))
        if low < high and key in self.place_of:
            sales[low - start : high - start] = self.units[low - self.first : high - self.first, self.place_of[key]]
        return sales

    def missing_days(self, start: int) -> list[int]:
        """Return the days from `start` on that lie between two files."""
        days = (self.first + np.flatnonzero(~self._is_covered)).tolist()
        return [day for day in days if start <= day < self.end and day not in self.partial_days]

    def tables(self, keys: Collection[str]) -> Iterator[tuple[str, Rows]]:
        """Yield the whole days of some keys, with their header: each file of periods, and each run of daily records."""
        is_wanted = np.array([key in keys for key in self.place_of], dtype=bool)
        for header, rows in self._by_period:
            if is_wanted[rows.items].any():
                yield header, Rows(*(column[is_wanted[rows.items]] for column in rows))
        is_daily = self._is_daily & is_wanted & self._is_covered[:, None]
        days, items = np.nonzero(is_daily & (self.units != 0))
        covered = np.flatnonzero(is_daily.any(axis=1))
        restarts = covered[1:][np.diff(covered) > _LONGEST_CLOSURE + 1]
        for part in np.split(np.arange(len(days)), np.searchsorted(days, restarts)):
            if len(part):
                yield "date", Rows(self.first + days[part], items[part], self.units[days[part], items[part]])
