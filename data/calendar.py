"""Days, weekdays and rhythms. A *day* is the ordinal of a date, and Monday is weekday 0."""

import datetime
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

DAYS_A_YEAR = 365.0
DAYS_A_WEEK = 7

Weekdays = tuple[int, ...]
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WORKING_DAYS = (0, 1, 2, 3, 4)
EVERY_DAY = (0, 1, 2, 3, 4, 5, 6)

DAYS_IN_SIGHT = 366
"""A morning counts on nothing that is further ahead, and names no such day."""

LAST_DAY = datetime.date(9700, 12, 31).toordinal()
"""No later date is accepted, so that a lead time, a cycle and a credit of a century each still end on a date."""


def weekday_of(day: Any) -> Any:
    """Return the weekday of a date's ordinal, or of each in an array. The ordinal 1 is a Monday."""
    return (day - 1) % DAYS_A_WEEK


def monday_of(day: int) -> int:
    """Return the Monday with which a day's week starts."""
    return day - weekday_of(day)


def date_of(day: int) -> datetime.date:
    return datetime.date.fromordinal(day)


def day_words(day: int) -> str:
    """Return a day as a buyer says it, such as "Mon 4 Jan"."""
    date = date_of(day)
    return f"{date:%a} {date.day} {date:%b}"


def weekday_words(days: Iterable[int]) -> str:
    """Return weekdays as a list such as "Mon, Wed, Fri"."""
    return ", ".join(WEEKDAYS[day] for day in days)


@dataclass(frozen=True, order=True)
class ReviewSchedule:
    """Deliveries on some `weekdays`, every so many `weeks`. All rhythms start in the same week."""

    weekdays: Weekdays
    weeks: int = 1

    @property
    def gaps(self) -> list[int]:
        """The days from each delivery to the next."""
        first_of_next_round = self.weekdays[0] + DAYS_A_WEEK * self.weeks
        return [later - earlier for earlier, later in itertools.pairwise([*self.weekdays, first_of_next_round])]

    def __str__(self) -> str:
        days = weekday_words(self.weekdays)
        return f"{days} every {self.weeks} weeks" if self.weeks > 1 else days
