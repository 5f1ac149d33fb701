"""A due date as a chain of calendar steps from the delivery. Start at `due_day`.

| Terms | Chain |
|---|---|
| net 30 EOM | `(MONTH_END, Days(30))` |
| 20th of the following month | `(DayOfMonth(20, months_later=1),)` |
| 60 days, on the 15th | `(Days(60), PayDays((15,)))` |

Each step goes from a date to the same or a later one, and its `str` is a spelling that `parsing/due_days.py` reads.
"""

import calendar
import datetime
import functools
import statistics
from dataclasses import dataclass

from ..calendar import DAYS_A_WEEK, WEEKDAYS, WORKING_DAYS, date_of, weekday_of
from ..events import holiday_on

LAST = 31
"""As a day of the month, the last one of any month."""
DAYS_A_MONTH = 30
"""What a month counts as where there are no dates."""
_MEAN_MONTH = 365 / 12
_USUAL_YEAR = range(datetime.date(2027, 1, 1).toordinal(), datetime.date(2028, 1, 1).toordinal())
_ONE_DAY = datetime.timedelta(1)


def in_month(date: datetime.date, months_later: int, day: int) -> datetime.date:
    """Return a day of the date's month or of a later one. In a month that is too short, it is the last."""
    year, month = divmod(12 * date.year + date.month - 1 + months_later, 12)
    return datetime.date(year, month + 1, min(day, calendar.monthrange(year, month + 1)[1]))


def _ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{'th' if 11 <= number <= 13 else ending}"


@dataclass(frozen=True)
class Days:
    """So many days later."""

    count: int

    def after(self, date: datetime.date) -> datetime.date:
        return date + self.count * _ONE_DAY

    def __str__(self) -> str:
        return f"{self.count} days"


@dataclass(frozen=True)
class Months:
    """The same day of a later month."""

    months_later: int

    def after(self, date: datetime.date) -> datetime.date:
        return in_month(date, self.months_later, date.day)

    def __str__(self) -> str:
        return f"{self.months_later} month{'s' * (self.months_later != 1)}"


@dataclass(frozen=True)
class DayOfMonth:
    """A fixed `day` of a later month, or the end of this one."""

    day: int
    months_later: int

    def after(self, date: datetime.date) -> datetime.date:
        return in_month(date, self.months_later, self.day)

    def __str__(self) -> str:
        month = {0: "same", 1: "following"}.get(self.months_later, f"{_ordinal(self.months_later)} following")
        return f"{'end' if self.day == LAST else _ordinal(self.day)} of {month} month"


@dataclass(frozen=True)
class Statement:
    """The supplier's statement. It is made at the month's end, unless there is a `statement_day`."""

    def after(self, date: datetime.date) -> datetime.date:
        return MONTH_END.after(date)

    def __str__(self) -> str:
        return "statement date"


@dataclass(frozen=True)
class PayDays:
    """The next of some `days` of the month. The date itself counts."""

    days: tuple[int, ...]

    def after(self, date: datetime.date) -> datetime.date:
        pay_days = (in_month(date, months_later, day) for months_later in (0, 1) for day in self.days)
        return min(pay_day for pay_day in pay_days if pay_day >= date)

    def __str__(self) -> str:
        return f"payment day{'s' * (len(self.days) > 1)} {' and '.join(map(str, self.days))}"


@dataclass(frozen=True)
class Weekday:
    """The next such `weekday`, for which the date itself counts; or that `of_next_week`."""

    weekday: int
    of_next_week: bool = False

    def after(self, date: datetime.date) -> datetime.date:
        ahead = self.weekday - date.weekday()
        return date + (ahead + DAYS_A_WEEK if self.of_next_week else ahead % DAYS_A_WEEK) * _ONE_DAY

    def __str__(self) -> str:
        return f"on {WEEKDAYS[self.weekday]}" + " of following week" * self.of_next_week


Step = Days | Months | DayOfMonth | Statement | PayDays | Weekday
Chain = tuple[Step, ...]

MONTH_END = DayOfMonth(LAST, months_later=0)


def spelled(chain: Chain) -> str:
    return ", then ".join(map(str, chain))


def goes_by_month(chain: Chain) -> bool:
    """Say whether it matters in which month a delivery counts."""
    return any(isinstance(step, DayOfMonth | Statement) for step in chain)


def due_day(chain: Chain, delivered: int, statement_day: int | None = None) -> int:
    """Follow a chain from the day of a delivery. One after the `statement_day` counts as on the next month's first.

    >>> late = datetime.date(2027, 1, 26).toordinal()
    >>> str(date_of(due_day((DayOfMonth(20, months_later=1),), late, statement_day=25)))
    '2027-03-20'
    """
    date = date_of(delivered)
    if statement_day and date.day > statement_day and goes_by_month(chain):
        date = in_month(date, 1, 1)
    for step in chain:
        date = (PayDays((statement_day,)) if statement_day and isinstance(step, Statement) else step).after(date)
    return date.toordinal()


@functools.lru_cache(maxsize=4096)
def waits(chain: Chain, statement_day: int | None = None) -> tuple[int, ...]:
    """Return the days of credit of a delivery on each day of a year."""
    return tuple(due_day(chain, day, statement_day) - day for day in _USUAL_YEAR)


def mean_days(chain: Chain, statement_day: int | None = None) -> float:
    """Return the mean days of credit, in whole days. As in trade, three months are 90 days and not 91."""
    months = sum(step.months_later for step in chain if isinstance(step, Months))
    months += sum(max(step.months_later - 1, 0) for step in chain if isinstance(step, DayOfMonth))
    beyond_round_months = months * (_MEAN_MONTH - DAYS_A_MONTH)
    return float(round(statistics.fmean(waits(chain, statement_day)) - beyond_round_months))


def transfer_day(due: int, today: int, country: str | None) -> int:
    """Return the last bank day on or before the day on which money is `due`. If that is past, it is `today`."""
    day = due
    while day > today and (weekday_of(day) not in WORKING_DAYS or holiday_on(country, day)):
        day -= 1
    return day
