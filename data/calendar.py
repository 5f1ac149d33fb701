"""The length of a year, and the weekdays. Monday is weekday 0."""

from collections.abc import Iterable
from typing import Any

DAYS_A_YEAR = 365.0
DAYS_A_WEEK = 7

Weekdays = tuple[int, ...]
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WORKING_DAYS = (0, 1, 2, 3, 4)


def weekday_of(day: Any) -> Any:
    """Return the weekday of a date's ordinal, or of each in an array. The ordinal 1 is a Monday."""
    return (day - 1) % DAYS_A_WEEK


def weekday_words(days: Iterable[int]) -> str:
    """Return weekdays as a list such as "Mon, Wed, Fri"."""
    return ", ".join(WEEKDAYS[day] for day in days)
