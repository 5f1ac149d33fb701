"""Sum up each article's lines by the day, and net its returns against the sales that they undo."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ....arrays import Array, Record
from ....data.calendar import date_of
from ....data.sales import DECIMALS, History, Return
from ....data.text.figures import figure
from .periods import Periods
from .shut_days import shut_days

NO_OWNER = -1
"""The owner of a line that is no item's. It only shows that the shop was open."""

_RETURN_DAYS = 92
"""A return undoes a sale of at most so many days before."""
_BEYOND_ANY_SALE = 2
"""A negative line of more than so many times the item's best day is no return."""
_FREAK_LINE = 20
_DAYS_TO_JUDGE = 14
"""A line of more than that many times any other day is a typing error, if the item has sold on so many days."""
_EARLY_GAP = 56
_EARLY_GAPS = 10
"""A first sale is mistyped if the gap after it is longer than those days, and than so many times any later gap."""


@dataclass
class OwnedLines(Record):
    """Lines of sales. `owner` is the first row of a line's article, and `row_number` its own in its `file`."""

    owner: Array
    day: Array
    units: Array
    file: Array
    row_number: Array


@dataclass
class Summed:
    """Each owner's `History`, and the lines that were left out, by their place, with why."""

    histories: dict[int, History] = field(default_factory=dict)
    left_out: dict[int, str] = field(default_factory=dict)


def sum_up(lines: OwnedLines, covered: Sequence[range], periods: Sequence[Periods | None]) -> Summed:
    """Make the histories. `covered` has each file's days, and `periods` its periods if it has such."""
    start = min(days.start for days in covered)
    day_count = max(days.stop for days in covered) - start
    unknown = _unknown_days(lines, covered, periods, start, day_count)
    period_ends = _period_ends(covered, periods)

    summed = Summed()
    order = np.argsort(lines.owner, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(lines.owner[order])) + 1):
        owner = int(lines.owner[places[0]])
        if owner == NO_OWNER:
            continue
        daily, returns = _net_sales(lines, places, start, day_count, summed.left_out, by_day=period_ends is None)
        if period_ends is not None:
            daily = _spread_over_periods(daily, lines.take(places), periods, start)
        first = int(np.argmax(daily > 0))
        first = min([first, *(each.sold_on - start for each in returns)]) if period_ends is None else first
        units = np.where(unknown[first:], np.nan, daily[first:])
        summed.histories[owner] = History(start + first, units, returns if period_ends is None else (), period_ends)
    return summed


def _unknown_days(
    lines: OwnedLines, covered: Sequence[range], periods: Sequence[Periods | None], start: int, day_count: int
) -> Array:
    """Mark the days that no file covers, and those of daily records on which the shop was shut."""
    totals = np.bincount(lines.day - start, weights=np.abs(lines.units), minlength=day_count)
    is_covered = np.zeros(day_count, dtype=bool)
    is_daily = np.zeros(day_count, dtype=bool)
    for days, own_periods in zip(covered, periods, strict=True):
        is_covered[days.start - start : days.stop - start] = True
        is_daily[days.start - start : days.stop - start] |= own_periods is None
    return ~is_covered | (is_daily & shut_days(totals))


def _period_ends(covered: Sequence[range], periods: Sequence[Periods | None]) -> Array | None:
    """Return the day after each period, if any records have periods. A day of daily records is one of its own."""
    if not any(periods):
        return None
    ends = [own.ends if own else np.array(days) + 1 for days, own in zip(covered, periods, strict=True)]
    return np.unique(np.concatenate(ends))


def _spread_over_periods(daily: Array, lines: OwnedLines, periods: Sequence[Periods | None], start: int) -> Array:
    """Share what stands on a period's first day evenly among its days."""
    spread = daily.copy()
    for number in np.unique(lines.file).tolist():
        own = periods[number]
        if own is None:
            continue
        places = np.searchsorted(own.starts, np.unique(lines.day[lines.file == number]))
        for first, end in zip((own.starts[places] - start).tolist(), (own.ends[places] - start).tolist(), strict=True):
            spread[first] -= daily[first]
            spread[first:end] += daily[first] / (end - first)
    return spread


def _net_sales(
    lines: OwnedLines, places: Array, start: int, day_count: int, left_out: dict[int, str], by_day: bool
) -> tuple[Array, tuple[Return, ...]]:
    """Return one article's sales on each day from `start`, and the returns that were netted against earlier days."""
    days = lines.day[places] - start
    units = lines.units[places]
    daily = np.bincount(days, weights=np.maximum(units, 0), minlength=day_count)
    negatives = np.flatnonzero(units < 0)
    undone = _undone_lines(days, units, negatives)

    returns = []
    best_day = daily.max()
    for line in sorted(negatives.tolist(), key=lambda line: (line not in undone, days[line], units[line])):
        day = int(days[line])
        amount = -float(units[line])
        if line not in undone and amount > _BEYOND_ANY_SALE * best_day:
            left_out[int(places[line])] = "is far beyond any sale"
            continue
        latest = int(days[undone[line]]) if line in undone else day
        for sold_on in _selling_days_before(daily, latest):
            taken = min(amount, daily[sold_on])
            daily[sold_on] -= taken
            amount -= taken
            if sold_on < day:
                returns.append(Return(start + day, start + sold_on, float(taken)))
            if amount <= 0:
                break
    if by_day:
        for line, why in _typing_errors(days, units, daily):
            daily[days[line]] -= units[line]
            left_out[int(places[line])] = why
    return daily.round(DECIMALS).clip(0), tuple(returns)


def _undone_lines(days: Array, units: Array, negatives: Array) -> dict[int, int]:
    """Pair each large negative line with the latest earlier sale of just that size, as a cancelled order has."""
    undone: dict[int, int] = {}
    if not len(negatives):
        return undone
    large = np.quantile(units[units > 0], 0.9) if (units > 0).any() else np.inf
    for line in negatives[-units[negatives] > large].tolist():
        is_earlier = (days <= days[line]) & (days >= days[line] - _RETURN_DAYS)
        sales = [
            sale
            for sale in np.flatnonzero(is_earlier & (units == -units[line])).tolist()
            if sale not in undone.values()
        ]
        if sales:
            undone[line] = max(sales, key=days.__getitem__)
    return undone


def _selling_days_before(daily: Array, day: int) -> list[int]:
    """List the days with sales that a return on a day may undo, the latest first."""
    earliest = max(day - _RETURN_DAYS, 0)
    return (earliest + np.flatnonzero(daily[earliest : day + 1] > 0))[::-1].tolist()


def _typing_errors(days: Array, units: Array, daily: Array) -> list[tuple[int, str]]:
    """Find a line that is absurdly large, and a first sale long before all the others."""
    selling_days = np.flatnonzero(daily > 0)
    if len(selling_days) < _DAYS_TO_JUDGE:
        return []
    errors = []
    largest = int(np.argmax(units))
    second_best_day = np.partition(daily, -2)[-2]
    if min(units[largest], daily[days[largest]]) > _FREAK_LINE * second_best_day:
        errors.append((largest, "is far beyond any other sale"))
    gaps = np.diff(selling_days)
    first_lines = np.flatnonzero(days == selling_days[0])
    if gaps[0] > max(_EARLY_GAP, _EARLY_GAPS * gaps[1:].max()) and len(first_lines) == 1 and first_lines[0] != largest:
        errors.append((int(first_lines[0]), "lies long before the item's other sales"))
    return errors


def line_words(lines: OwnedLines, place: int) -> str:
    return f"row {lines.row_number[place]} ({figure(float(lines.units[place]))} on {date_of(int(lines.day[place]))})"
