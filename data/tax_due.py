"""When the tax that was collected, less the tax that was paid, goes to the tax office."""

import re
from typing import NamedTuple

from ..errors import InputError
from .calendar import date_of
from .parsing.due_days import mark_due_days
from .purchasing.due_days import LAST, Chain, Days, due_day, in_month
from .text.cells import single_spaced
from .text.messages import Notice, option_name, quoted

_MONTHS_IN_PERIOD = {
    "monthly|month|monatlich": 1,
    "bi-?monthly|two-monthly": 2,
    "quarterly|quarter|vierteljährlich": 3,
    "half-yearly|six-monthly": 6,
    "yearly|annually|annual|year|jährlich": 12,
}
_MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_SPELLING = re.compile(
    rf"(?:(?:every|each) )?(?:(?P<months>[12346]|12) months?|(?P<period>{'|'.join(_MONTHS_IN_PERIOD)}))"
    rf"(?:,? (?:to|ending|ending in) (?P<last_month>{'|'.join(_MONTH_NAMES)})[a-z]*)?"
    r"(?:[,;]? (?:\+ ?|due |plus )?(?P<wait>.+?)(?: later| after(?: the (?:end|period|quarter))?)?)?"
)
_DAYS = re.compile(r"(?:in |after |within )?(?P<count>\d{1,3})(?: ?(?:days?|d|tage))?")


class TaxDue(NamedTuple):
    """Periods of some `months`, of which one ends with `last_month` (1 to 12). Each is due a `wait` after its end."""

    months: int
    wait: Chain
    last_month: int = 12

    def period_end(self, day: int) -> int:
        """Return the last day of the period in which a day lies."""
        date = date_of(day)
        return in_month(date, (self.last_month - date.month) % self.months, LAST).toordinal()

    def settled_on(self, day: int) -> int:
        """Return the day on which the tax of a day's takings and payments is due."""
        return due_day(self.wait, self.period_end(day))


def read_tax_due(given: object) -> TaxDue:
    """Read a period, and the time from its end to the payment.

    >>> read_tax_due("quarterly, 37 days")
    TaxDue(months=3, wait=(Days(count=37),), last_month=12)
    """
    match = _SPELLING.fullmatch(single_spaced(str(given).lower()))
    wait = match and _read_wait(match["wait"] or "")
    if not (match and wait):
        examples = (
            '"quarterly, 37 days", "monthly, 10th of following month" or "quarterly to February, 1 month + 7 days"'
        )
        text = (
            option_name("--tax-due") + f": {quoted(given)} must be a period and the time from its end to the payment,"
        )
        raise InputError(Notice(text + f" such as {examples}"))
    named = (months for words, months in _MONTHS_IN_PERIOD.items() if re.fullmatch(words, match["period"] or ""))
    last_month = _MONTH_NAMES.index(match["last_month"] or "dec") + 1
    return TaxDue(int(match["months"] or next(named)), wait, last_month)


def _read_wait(text: str) -> Chain | None:
    """Read days, or a phrase as in payment terms. Whole months end with a month's last day, as the period does."""
    if days := _DAYS.fullmatch(text):
        return (Days(int(days["count"])),)
    try:
        marked, due_days = mark_due_days(f"end of month, then {text}")
    except InputError:
        return None
    return due_days[marked].chain if marked in due_days else None
