"""See whether records are by the week or the month, and which days each of their dates stands for."""

import calendar
import re
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....data.calendar import DAYS_A_WEEK, date_of
from ....data.text.cells import words_of
from .lines import Lines

_FEWEST_PERIODS = 3
_SAYS_END = re.compile(r"\b(?:end|ending|ended|w ?e|until|to|bis)\b")


class Periods(NamedTuple):
    """For each of the rising `dates` of some records, the first day of its period and the day after its last."""

    name: str
    dates: Array
    starts: Array
    ends: Array


def find_periods(lines: Lines, date_header: str, has_times: bool) -> Periods | None:
    """Return the periods of records whose dates are all whole weeks or months apart, or None for daily records.

    A date is its period's first day, unless its header or the days of the month show that it is the last. Lines that
    have a time of day are single sales, even if the shop opens once a week.
    """
    days = np.unique(lines.day)
    if len(days) < _FEWEST_PERIODS or has_times:
        return None
    gaps = np.diff(days)
    says_end = bool(_SAYS_END.search(" ".join(words_of(date_header))))
    for week_count in (1, 2, 4):
        length = week_count * DAYS_A_WEEK
        if np.median(gaps) == length and not (gaps % length).any():
            starts = days - (length - 1) * says_end
            return Periods("week" if week_count == 1 else f"{week_count} weeks", days, starts, starts + length)

    dates = [date_of(day) for day in days.tolist()]
    day_of_month = np.array([date.day for date in dates])
    month_lengths = np.array([calendar.monthrange(date.year, date.month)[1] for date in dates])
    if (day_of_month == month_lengths).all() or (len(set(day_of_month.tolist())) == 1 and gaps.min() >= 28):
        starts = days - day_of_month + 1
        return Periods("month", days, starts, starts + month_lengths)
    return None
