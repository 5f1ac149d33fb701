"""The warning on terms like "45 days end of month", which the trade reads in two ways."""

import collections
import datetime
from collections.abc import Mapping

from ..calendar import day_words
from ..catalogue import Catalogue
from ..purchasing.due_days import MONTH_END, Days, due_day
from ..text.messages import Notice

_EXAMPLE_DELIVERY = datetime.date(2027, 4, 6).toordinal()


def warn_of_two_readings(items: Catalogue, deliveries: Mapping[int, int] | None = None) -> None:
    """Give both dates for each such phrase, in the place of any earlier warning.

    `deliveries` has the day of each row's next delivery, where that is known. Else the dates are an example.
    """
    drop_warning_of_two_readings(items)
    all_terms = items.terms
    rows_by_days = collections.defaultdict(list)
    for row, terms in enumerate(all_terms):
        if terms is not None and terms.two_readings and row not in items.faults:
            rows_by_days[terms.two_readings].append(row)
    deliveries = deliveries or {}
    for days, rows in rows_by_days.items():
        shown = next((row for row in rows if row in deliveries), rows[0])
        dates = _both_dates(days, deliveries.get(shown, _EXAMPLE_DELIVERY), all_terms[shown].statement_day)
        text = f"the terms '{days} days end of month' have two readings, for {items.named_rows(rows)}. {dates}"
        items.notices.append(Notice(text, code="two readings"))


def drop_warning_of_two_readings(items: Catalogue) -> None:
    """Take the warning back, where a morning will give it with its own dates."""
    items.notices[:] = [notice for notice in items.notices if notice.code != "two readings"]


def _both_dates(days: int, delivered: int, statement_day: int | None) -> str:
    taken = day_words(due_day((MONTH_END, Days(days)), delivered, statement_day))
    other = day_words(due_day((Days(days), MONTH_END), delivered, statement_day))
    return (
        f"They are read as 'end of month, then {days} days': a delivery on {day_words(delivered)} is due on {taken}. "
        f"As '{days} days, then end of month' it is due on {other}. Write whichever your supplier means"
    )
