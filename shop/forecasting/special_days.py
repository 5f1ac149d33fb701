"""The days that are not like others: holidays, the days around them, and events."""

import collections
import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import weekday_of
from ...data.catalogue import Catalogue
from ...data.events import Event, Kind, holidays_on
from .records import Records

_RANKS = (
    [(0, False)],
    [(-1, False)],
    [(0, True), (1, False)],
    [(-2, False)],
    *([(offset, True)] for offset in (-1, 1, -2)),
)
"""The days that belong to a holiday, counted from it, and whether it is one in lieu. The first rank that fits holds."""
_OFFSET_WORDS = {0: "{}", -1: "the day before {}", 1: "the day after {}", -2: "the second day before {}"}
_SUNDAY = 6


class NearHoliday(NamedTuple):
    """A day that lies `offset` days after a holiday. `kind` is the same for all that work alike."""

    name: str
    offset: int
    kind: str

    @property
    def words(self) -> str:
        is_easter_saturday = (self.name, self.offset) in (
            ("Good Friday", 1),
            ("Easter Sunday", -1),
            ("Easter Monday", -2),
        )
        return "Easter Saturday" if is_easter_saturday else _OFFSET_WORDS[self.offset].format(self.name)


@functools.lru_cache(maxsize=20_000)
def near_holidays(country: str | None, day: int) -> tuple[NearHoliday, ...]:
    """Return what a day is to the holidays around it. Two may fall on one day."""
    for rank in _RANKS if country else ():
        found = tuple(
            NearHoliday(holiday.name, offset, _kind(day, offset))
            for offset, in_lieu in rank
            for holiday in holidays_on(country, day - offset)
            if holiday.in_lieu == in_lieu
        )
        if found:
            return found
    return ()


def _kind(day: int, offset: int) -> str:
    is_free_anyway = _SUNDAY in (weekday_of(day), weekday_of(day - offset))
    return f"{offset} {'beside a Sunday' if is_free_anyway else ''}"


class Happening(NamedTuple):
    """An event, and the columns of the items that it is for."""

    event: Event
    columns: Array


class Happenings:
    """The events that change sales or shut the shop. A day's are gathered when it is first asked for."""

    def __init__(self, items: Catalogue, records: Records) -> None:
        self._columns = collections.defaultdict(list)
        for column, row in enumerate(records.rows):
            for event in dict.fromkeys(items.events_of(row)):
                if event.kind in (Kind.SALES_CHANGE, Kind.SHOP_CLOSED):
                    self._columns[event].append(column)
        self._events = sorted(self._columns)
        self._firsts = np.array([event.first for event in self._events])
        self._lasts = np.array([event.last for event in self._events])
        self._by_day: dict[int, list[Happening]] = {}

    def on(self, day: int) -> list[Happening]:
        """Return a day's events. Rows of one name that meet on it are one event there."""
        if day not in self._by_day:
            columns: dict[Event, list[int]] = collections.defaultdict(list)
            for place in np.flatnonzero((self._firsts <= day) & (day <= self._lasts)).tolist():
                event = self._events[place]
                columns[replace(event, first=0, last=0)] += self._columns[event]
            self._by_day[day] = [Happening(event, np.unique(own)) for event, own in columns.items()]
        return self._by_day[day]
