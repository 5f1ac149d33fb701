"""Tell the days on which a shop was shut for once from those on which it only sold nothing."""

import numpy as np

from ....arrays import Array
from ....data.calendar import DAYS_A_WEEK

_BUSY = 10
"""A weekday on which the shop usually sells this much does not go without a sale by chance."""
_USUAL_WEEKS = 8
"""What a weekday usually sells is the median of this many weeks."""
_MOST_WEEKS_SHUT = 3
"""A weekday that stays without sales for longer than this is closed for good, unless the whole shop was shut."""
_MOST_QUIET_SHARE = 0.15
"""A shop with more of its open days without any sale has quiet days, and is not shut on them."""


def _closed_for_good(day: int, totals: Array, shut: Array) -> bool:
    """Say whether a day's weekday is without sales for the fourth week running, while the shop sells on others."""
    first_day = day - _MOST_WEEKS_SHUT * DAYS_A_WEEK
    if first_day < 0:
        return False
    same_weekday = slice(first_day, day, DAYS_A_WEEK)
    other_weekdays = slice(day - DAYS_A_WEEK + 1, day)
    return bool(shut[same_weekday].all() and totals[other_weekdays].any())


def shut_days(totals: Array) -> Array:
    """Mark the days without any sale, on a weekday that was busy in the weeks before. No later day has a say."""
    shut = np.zeros(len(totals), dtype=bool)
    for day in np.flatnonzero(totals == 0).tolist():
        same_weekday = slice(day % DAYS_A_WEEK, day, DAYS_A_WEEK)
        totals_when_open = totals[same_weekday][~shut[same_weekday]]
        recent = totals_when_open[-_USUAL_WEEKS:]
        if len(recent) > 0 and recent[-1] > 0:
            is_busy = np.median(recent) >= _BUSY and not _has_quiet_days(totals[:day])
            shut[day] = is_busy and not _closed_for_good(day, totals, shut)
    return shut


def _has_quiet_days(totals: Array) -> bool:
    """Say whether days without a sale were common in the last weeks, apart from closed weekdays and long breaks."""
    selling_days = np.flatnonzero(totals)[-_USUAL_WEEKS * DAYS_A_WEEK :]
    open_weekdays = set((selling_days % DAYS_A_WEEK).tolist())
    quiet_count = 0
    for before, after in zip(selling_days[:-1].tolist(), selling_days[1:].tolist(), strict=True):
        if after - before <= DAYS_A_WEEK:
            quiet_count += sum(day % DAYS_A_WEEK in open_weekdays for day in range(before + 1, after))
    return quiet_count > _MOST_QUIET_SHARE * (quiet_count + len(selling_days))
