"""The days that are not like others: holidays, the days around them, and events."""

import collections
import functools
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import weekday_of
from ...data.catalogue import Catalogue
from ...data.events import Event, Kind, holiday_on
from .records import Records

_OFFSETS = (0, -1, 1, -2)
"""The days that belong to a holiday, counted from it. A day near two belongs to the first of these."""
_OFFSET_WORDS = {0: "{}", -1: "the day before {}", 1: "the day after {}", -2: "the second day before {}"}
_FURTHEST_DAYS = 800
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
def near_holiday(country: str | None, day: int) -> NearHoliday | None:
    for offset in _OFFSETS if country else ():
        name = holiday_on(country, day - offset)
        if name:
            is_free_anyway = _SUNDAY in (weekday_of(day), weekday_of(day - offset))
            return NearHoliday(name, offset, f"{offset} {'beside a Sunday' if is_free_anyway else ''}")
    return None


class Happening(NamedTuple):
    """An event, and the columns of the items that it is for."""

    event: Event
    columns: Array


def happenings_by_day(items: Catalogue, records: Records) -> dict[int, list[Happening]]:
    """Return the events that change sales or shut the shop, on each day on which they could matter."""
    columns_by_event = collections.defaultdict(list)
    for column, row in enumerate(records.rows):
        for event in dict.fromkeys(items.events_of(row)):
            if event.kind in (Kind.SALES_CHANGE, Kind.SHOP_CLOSED):
                columns_by_event[event].append(column)

    # Rows of one name that meet on a day are one event there.
    columns_by_day: dict[int, dict[Event, list[int]]] = collections.defaultdict(dict)
    for event, columns in columns_by_event.items():
        undated = Event(0, 0, event.kind, event.name, event.change)
        for day in range(max(event.first, records.start), min(event.last + 1, records.end + _FURTHEST_DAYS)):
            columns_by_day[day].setdefault(undated, []).extend(columns)
    return {
        day: [Happening(event, np.unique(columns)) for event, columns in on_day.items()]
        for day, on_day in columns_by_day.items()
    }
