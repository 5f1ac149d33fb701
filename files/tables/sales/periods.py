"""See whether records are by the week or the month, and which days each of their dates stands for."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....data.calendar import DAYS_A_WEEK
from ....data.text.cells import words_of

FEWEST_PERIODS = 3
"""It takes so many dates of sales to tell periods from days on which little sold."""
_SAYS_END = re.compile(r"\b(?:end|ending|ended|w ?e|until|to|bis)\b")
_SAYS_WEEK = re.compile(r"\b(?:week(?:ly)?|wk|k?w\d*|(?:kalender)?woche|semaine|semana|settimana|uge|uke|vecka)\b")
_SAYS_MONTH = re.compile(r"\b(?:month(?:ly)?|monat|mois|mes|mese|maand|maned|manad)\b")
_MONTHS_A_QUARTER = 3
_NUMPY_ZERO = datetime.date(1970, 1, 1).toordinal()


class Periods(NamedTuple):
    """For each of the rising `dates` of some records, the first day of its period and the day after its last."""

    name: str
    dates: Array
    starts: Array
    ends: Array

    def without_last(self) -> "Periods":
        return Periods(self.name, self.dates[:-1], self.starts[:-1], self.ends[:-1])

    @property
    def words(self) -> str:
        end = "starts" if self.starts[0] == self.dates[0] else "ends"
        return f"Each date is taken for the {self.name} that {end} on it"


def find_periods(days: Array, label: str, fewest: int = FEWEST_PERIODS) -> Periods | None:
    """Return the periods of some rising days that are all whole weeks or months apart, or None for daily records.

    Under the `fewest` days are periods only if their `label` says so. A date is its period's first day, unless the
    label or the days of the month show that it is the last.
    """
    words = " ".join(words_of(label))
    says_week, says_month = bool(_SAYS_WEEK.search(words)), bool(_SAYS_MONTH.search(words))
    is_plain = len(days) >= fewest
    months = _months(days) if says_month or (is_plain and not says_week) else None
    if months or not (is_plain or says_week):
        return months

    gaps = np.diff(days)
    usual_gap = np.median(gaps) if is_plain else DAYS_A_WEEK
    week_count = {7: 1, 14: 2, 28: 4}.get(usual_gap, int(says_week))
    length = week_count * DAYS_A_WEEK
    if not length or (gaps % length).any():
        return _months(days) if is_plain else None
    starts = days - (length - 1) * bool(_SAYS_END.search(words))
    return Periods("week" if week_count == 1 else f"{week_count} weeks", days, starts, starts + length)


def _months(days: Array) -> Periods | None:
    """Return the months or the quarters of days that are all the same day of a month, or all its last."""
    months = (days - _NUMPY_ZERO).astype("datetime64[D]").astype("datetime64[M]")
    are_ends = (days + 1 == _first_days(months + 1)).all()
    if not are_ends and np.ptp(days - _first_days(months)):
        return None
    gaps = np.diff(months).astype(int)
    is_quarterly = len(gaps) and (gaps == _MONTHS_A_QUARTER).all()
    length = _MONTHS_A_QUARTER if is_quarterly else 1
    months -= (length - 1) * are_ends
    return Periods("quarter" if is_quarterly else "month", days, _first_days(months), _first_days(months + length))


def _first_days(months: Array) -> Array:
    return months.astype("datetime64[D]").astype(int) + _NUMPY_ZERO
