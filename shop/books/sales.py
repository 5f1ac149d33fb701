"""The sales of all files as one table. Where two files have an item on one day, the later import counts."""

import io
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array

_LONGEST_CLOSURE = 3
"""So many days between two files count as days on which nothing sold. A longer gap is not known."""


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

    def packed(self) -> bytes:
        content = io.BytesIO()
        np.savez_compressed(content, **self._asdict())
        return content.getvalue()

    @classmethod
    def unpacked(cls, content: bytes) -> "SalesLines":
        with np.load(io.BytesIO(content)) as arrays:
            return cls(*(arrays[name] for name in cls._fields))


class Rows(NamedTuple):
    """The rows of one table to write."""

    days: Array
    items: Array
    units: Array


class SalesTable:
    """`units` [day, item] of the items with some keys, from the day `first` until the eve of `end`."""

    def __init__(self, files: list[SalesLines], keys: list[str]) -> None:
        self.place_of = {key: place for place, key in enumerate(keys)}
        self.first = min((int(each.span[0]) for each in files), default=0)
        self.end = max((int(each.span[1]) for each in files), default=0)
        self.units = np.zeros((self.end - self.first, len(keys)))
        self._is_daily = np.zeros(self.units.shape, dtype=bool)
        self._is_covered = np.zeros(len(self.units), dtype=bool)
        self._by_period: list[Rows] = []
        for file in files:
            self._add(file)

    def _add(self, file: SalesLines) -> None:
        places = np.array([self.place_of.get(key, -1) for key in file.keys.tolist()], dtype=int)
        is_known = places[file.item] >= 0
        rows = Rows(file.day[is_known], places[file.item][is_known], file.units[is_known])
        days = slice(*(file.span - self.first))
        self.units[days, places[places >= 0]] = 0
        self._is_daily[days, places[places >= 0]] = not len(file.starts)
        self._is_covered[days] = True
        if not len(file.starts):
            np.add.at(self.units, (rows.days - self.first, rows.items), rows.units)
            return
        self._by_period.append(rows)
        lengths = (file.ends - file.starts)[np.searchsorted(file.starts, rows.days)]
        for offset in range(lengths.max(initial=0)):
            within = offset < lengths
            np.add.at(
                self.units,
                (rows.days[within] + offset - self.first, rows.items[within]),
                (rows.units / lengths)[within],
            )

    def of(self, key: str, start: int, end: int) -> list[float]:
        """Return one item's sales from a day until the eve of another, with 0 where they are not known."""
        sales = np.zeros(max(end - start, 0))
        low, high = max(start, self.first), min(end, self.end)
        if low < high:
            sales[low - start : high - start] = self.units[low - self.first : high - self.first, self.place_of[key]]
        return sales.tolist()

    def missing_days(self, start: int) -> list[int]:
        """Return the days from `start` on that lie between two files."""
        return [day for day in (self.first + np.flatnonzero(~self._is_covered)).tolist() if day >= start]

    def tables(self) -> Iterator[Rows]:
        """Yield each file of periods, and then each run of daily records."""
        yield from (rows for rows in self._by_period if len(rows.days))
        days, items = np.nonzero(self._is_daily & (self.units != 0))
        covered = np.flatnonzero(self._is_daily.any(axis=1))
        restarts = covered[1:][np.diff(covered) > _LONGEST_CLOSURE + 1]
        for part in np.split(np.arange(len(days)), np.searchsorted(days, restarts)):
            if len(part):
                yield Rows(self.first + days[part], items[part], self.units[days[part], items[part]])
