"""Money that goes out or comes in apart from the goods: rent, wages, invoices that are still unpaid."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from .calendar import LAST_DAY, date_of
from .purchasing.due_days import in_month


class Interval(NamedTuple):
    """The time between two payments: so many `days`, or so many `months`."""

    days: int = 0
    months: int = 0


class Payment(NamedTuple):
    """An `amount` that goes out on a `day`, or comes in if it is negative. It may repeat, `until` a last day.

    One that `is_invoice` is owed to a supplier for goods, and is shown with the plan's own invoices. One that names
    its `supplier` counts in that one's credit limit. Its first so many times are `paid` already.
    """

    day: int
    amount: float
    every: Interval | None = None
    until: int = LAST_DAY
    purpose: str = ""
    is_invoice: bool = False
    supplier: str | None = None
    paid: int = 0

    def days(self, start: int, end: int) -> Iterator[int]:
        """Yield the days on which it is due, from `start` until the eve of `end`."""
        for count in itertools.count(self.paid) if self.every else [0]:
            day = self._repeated(count)
            if day >= end or day > self.until:
                return
            if day >= start:
                yield day

    def _repeated(self, count: int) -> int:
        """Return the day of a repeat. In a month that is too short, it is the last."""
        every = self.every or Interval()
        first = date_of(self.day)
        return in_month(first, count * every.months, first.day).toordinal() + count * every.days
