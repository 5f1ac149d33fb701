"""Little evidence: for how many days an item's level of sales is trusted, and why for no more."""

import math
from enum import Enum, auto
from typing import NamedTuple

from ...data.calendar import DAYS_A_WEEK
from ...data.text.figures import about
from ...data.text.messages import count
from ..forecasting.outlook import Outlook
from ..forecasting.sales import PATTERN_DAYS

_STOPPED_AFTER_DAYS = 14
_YOUNG_FALL_DAYS = 14
_KEEPS_DAYS = 28
_LONGEST_SELLING_OFF = 56
"""After a fall that is so young, goods that keep so long are held for a return, as far as they sell in so many days."""


class Ground(Enum):
    """Why a level is in doubt."""

    FEW_RECORDS = auto()
    JUMP = auto()
    FALL = auto()
    EMPTY_SHELF = auto()
    STOPPED = auto()


class Doubt(NamedTuple):
    """A level of sales whose `ground` has lasted for some `days`. A day may as well sell as `low` or as `high`."""

    ground: Ground
    days: int
    low: float = 0.0
    high: float = 0.0

    @property
    def is_shift(self) -> bool:
        return self.ground in (Ground.JUMP, Ground.FALL)

    @property
    def trusted_days(self) -> int:
        """The days for which an order relies on the level. A changed one is taken to last as long again as it has."""
        return self.days if self.is_shift else DAYS_A_WEEK

    @property
    def days_left(self) -> int:
        """The days after which more is known."""
        return PATTERN_DAYS - self.days if self.ground is Ground.FEW_RECORDS else self.trusted_days

    @property
    def words(self) -> str:
        days = count(self.days, "day")
        if self.ground is Ground.FEW_RECORDS:
            return f"it has only {days} of records"
        if self.ground is Ground.EMPTY_SHELF:
            return f"it has not sold for {days}, probably since it ran out"
        if self.ground is Ground.STOPPED:
            return f"it has not sold for {days}"
        low, high = (about(round(rate, 1)) for rate in (self.low, self.high))
        change = (
            f"jumped from about {low} to {high}" if self.ground is Ground.JUMP else f"fell from about {high} to {low}"
        )
        return f"its sales {change} a day only {days} ago"

    def reserve(self, expected: float, day_count: int, daily_sales: float, life: int) -> float:
        """Return what is held beyond some `expected` sales, so that those before a fall are served for some days."""
        if self.ground is not Ground.FALL or self.days > _YOUNG_FALL_DAYS or life < _KEEPS_DAYS:
            return 0.0
        sells_off = daily_sales * min(life / 2, _LONGEST_SELLING_OFF)
        return max(math.floor(min(self.high * day_count, sells_off) - expected), 0.0)


def doubt_about(outlook: Outlook, days_recorded: int) -> Doubt | None:
    """Say whether an item's level rests on little evidence."""
    if outlook.days_unsold >= _STOPPED_AFTER_DAYS and outlook.has_stopped:
        return Doubt(Ground.STOPPED, outlook.days_unsold)
    if days_recorded < PATTERN_DAYS:
        return Doubt(Ground.FEW_RECORDS, days_recorded)
    shift = outlook.shift
    if shift is None:
        return None
    low, high = sorted((shift.before, shift.since))
    return Doubt(Ground.JUMP if shift.since > shift.before else Ground.FALL, shift.days, low, high)
