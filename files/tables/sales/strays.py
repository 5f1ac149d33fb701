"""Leave out the few lines that lie far from all others in time. They would make a long run of days without sales."""

import datetime

import numpy as np

from ....arrays import Array
from ....data.calendar import date_of
from ....data.table import Table
from ....data.text.messages import Notice, first_few
from ....errors import InputError
from .lines import Lines

_FEWEST_DAYS = 8
"""It takes so many different dates to tell what gap between two is usual."""
_LEAST_GAP = 14
_USUAL_GAPS = 5
"""A gap stands out if it is longer than those days, and than so many of the longer usual gaps."""
_FEW_LINES = 3
_SMALL_SHARE = 0.01
_SMALL_SHARE_OF_DAYS = 0.1
"""Lines beyond such a gap are few if they are at most that number or that share, on at most this share of the dates."""
_LONGEST_SPAN = 100 * 365


def without_strays(lines: Lines, table: Table, left_out: list[str]) -> Lines:
    """Return the other lines, and name the strays with their dates and rows."""
    days, line_counts = np.unique(lines.day, return_counts=True)
    first, last = _main_span(days, line_counts)
    is_stray = (lines.day < days[first]) | (lines.day > days[last])
    if days[last] - days[first] > _LONGEST_SPAN:
        raise InputError(f"has dates from {date_of(days[first])} to {date_of(days[last])}; is a year mistyped?")
    if not is_stray.any():
        return lines
    strays = dict.fromkeys(
        zip(lines.day[is_stray].tolist(), table.rows[lines.position[is_stray]].tolist(), strict=True)
    )
    listed = first_few([f"{date_of(day)} in row {row}" for day, row in strays], write=str)
    table.notices.append(Notice(f"{table.name}: left out as far from all others, or in the future: {listed}"))
    left_out.append(f"{lines.tally(is_stray)} with stray dates")
    return lines.take(~is_stray)


def _main_span(days: Array, line_counts: Array) -> tuple[int, int]:
    """Return the places of the first and the last of some rising days that are no strays."""
    first = 0
    last = len(days) - 1
    if len(days) < _FEWEST_DAYS:
        return first, last
    gaps = np.diff(days)
    usual_gap = np.quantile(gaps, 0.9, method="lower")
    today = datetime.date.today().toordinal()
    stands_out = gaps > max(_LEAST_GAP, _USUAL_GAPS * usual_gap)
    stands_out |= (gaps > usual_gap + 1) & (days[:-1] <= today) & (days[1:] > today)

    most_lines = max(_FEW_LINES, _SMALL_SHARE * line_counts.sum())
    most_days = max(1, _SMALL_SHARE_OF_DAYS * len(days))
    for after in (np.flatnonzero(stands_out) + 1).tolist():
        if after <= most_days and line_counts[:after].sum() <= most_lines:
            first = after
        elif len(days) - after <= most_days and line_counts[after:].sum() <= most_lines:
            return first, after - 1
    return first, last
