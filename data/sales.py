"""An item's sales: those that were recorded, and those to expect. Days are the ordinals of dates."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, group_starts
from .calendar import DAYS_A_WEEK

_BUSY = 10
"""A weekday on which the shop usually sells this much does not go without a sale by chance."""
_USUAL_WEEKS = 8
"""What a weekday usually sells is the median of this many weeks."""
_MOST_WEEKS_SHUT = 3
"""A weekday that stays without sales for longer than this is closed for good, unless the whole shop was shut."""
_FEWEST_DORMANT_DAYS = 28
_DORMANT_GAPS = 3
"""An item is dormant after those days without a sale, if they are also so many times its longest gap."""

_NEGLIGIBLE_VARIANCE = 1e-18  # as a share of the squared mean
_LEAST_POISSON_DISPERSION = 0.95
_NEARLY_POISSON_DISPERSION = 1 + 1e-9  # at 1, the negative binomial's size is infinite
_WIDEST_TABLE = 20_000
"""A day's demand is drawn from a table of its probabilities if that needs no more entries than this."""


@dataclass(frozen=True)
class History:
    """The `units` of each day from an item's `first` sale to the records' end; NaN where the shop was shut for once."""

    first: int
    units: Array

    @property
    def end(self) -> int:
        """Return the day after the last."""
        return self.first + len(self.units)

    def before(self, day: int | None) -> "History":
        """Return the history up to the eve of a day, or all of it for None."""
        if day is None:
            return self
        day_count = max(day - self.first, 0)
        return History(self.first, self.units[:day_count])

    @property
    def known_days(self) -> int:
        """Return the number of days that say something about demand."""
        return int(np.count_nonzero(~np.isnan(self.units)))

    @property
    def days_dormant(self) -> int:
        """Return the days since the last sale, if they are far more than lay between any two; otherwise 0."""
        if (self.units[-_FEWEST_DORMANT_DAYS:] > 0).any():
            return 0
        known = self.units[~np.isnan(self.units)]
        selling_days = np.flatnonzero(known > 0)
        if not len(selling_days):
            return len(known) if len(known) >= _FEWEST_DORMANT_DAYS else 0
        unsold_days = len(known) - 1 - int(selling_days[-1])
        longest_gap = int(np.diff(selling_days).max(initial=0))
        is_dormant = unsold_days >= _FEWEST_DORMANT_DAYS and unsold_days > _DORMANT_GAPS * longest_gap
        return unsold_days if is_dormant else 0


def _closed_for_good(day: int, totals: Array, shut: Array) -> bool:
    """Say whether a day's weekday is without sales for the fourth week running, while the shop sells on others."""
    first_day = day - _MOST_WEEKS_SHUT * DAYS_A_WEEK
    if first_day < 0:
        return False
    same_weekday = slice(first_day, day, DAYS_A_WEEK)
    other_weekdays = slice(day - DAYS_A_WEEK + 1, day)
    return bool(shut[same_weekday].all() and totals[other_weekdays].any())


def _shut_days(totals: Array) -> Array:
    """Mark the days without any sale, on a weekday that was busy in the weeks before. No later day has a say."""
    shut = np.zeros(len(totals), dtype=bool)
    for day in np.flatnonzero(totals == 0).tolist():
        same_weekday = slice(day % DAYS_A_WEEK, day, DAYS_A_WEEK)
        totals_when_open = totals[same_weekday][~shut[same_weekday]]
        recent = totals_when_open[-_USUAL_WEEKS:]
        if len(recent) > 0 and recent[-1] > 0:
            shut[day] = np.median(recent) >= _BUSY and not _closed_for_good(day, totals, shut)
    return shut


def _net_of_returns(units: Array) -> Array:
    """Set the returns that exceed a day's sales against the following days."""
    if not (units < 0).any():
        return units
    sold_so_far = np.maximum(np.cumsum(units), 0)
    never_falling = np.maximum.accumulate(sold_so_far)
    return np.diff(never_falling, prepend=0)


def histories(count: int, owner: Array, day: Array, units: Array) -> Array:
    """Return for each of `count` items its `History`, or None, from the lines of the sales records.

    A line's `owner` is its item's position. Lines with the owner -1 only show that the shop was open.
    """
    start = int(day.min())
    day_count = int(np.ptp(day)) + 1
    shop_totals = np.bincount(day - start, weights=np.abs(units), minlength=day_count)
    shut = _shut_days(shop_totals)

    order = np.lexsort((units, owner))  # so that the sums do not depend on the order of the lines
    owner_starts = group_starts(owner[order] + 1)  # it needs owners from 0 on
    item_histories = np.full(count, None)
    for lines in np.split(order, owner_starts[1:]):
        position = owner[lines[0]]
        if position < 0:
            continue
        daily = np.bincount(day[lines] - start, weights=units[lines], minlength=day_count)
        first_sale = int(np.argmax(daily > 0))
        net_units = _net_of_returns(daily[first_sale:])
        item_histories[position] = History(start + first_sale, np.where(shut[first_sale:], np.nan, net_units))
    return item_histories


@dataclass(frozen=True)
class Sales:
    """The sales to expect. A day's demand has this `mean` and `sd`; `weekdays` are factors on the mean, from Monday.

    Where there are recorded `weeks`, whole ones are drawn from those, and rounded to units if the records are `whole`.
    """

    mean: float
    sd: float
    weekdays: tuple[float, ...] = (1.0,) * DAYS_A_WEEK
    weeks: Array | None = None
    whole: bool = False

    @property
    def patterned(self) -> bool:
        """Say whether some weekdays sell more than others."""
        return len(set(self.weekdays)) > 1

    @property
    def daily(self) -> Array:
        """Return the mean demand of each weekday, from Monday."""
        return self.mean * np.array(self.weekdays)

    def scaled(self, factor: float) -> "Sales":
        """Return these sales with every day's demand multiplied by a factor."""
        weeks = None if self.weeks is None else self.weeks * factor
        return replace(self, mean=self.mean * factor, sd=self.sd * factor, weeks=weeks)

    def draw(self, rng: np.random.Generator, weeks: int) -> Array:
        """Draw the demand of each day of some weeks, from a Monday."""
        if self.weeks is not None:
            days = _draw_recorded_weeks(rng, self.weeks, weeks)
            if self.whole:  # rounded up or down by chance, which keeps the mean
                return np.floor(days + rng.random(len(days)))
            return days
        variance = self.sd**2
        if not self.patterned:
            return _draw_days(rng, self.mean, variance, DAYS_A_WEEK * weeks)
        by_weekday = [_draw_days(rng, self.mean * factor, variance * factor, weeks) for factor in self.weekdays]
        return np.column_stack(by_weekday).ravel()


def _draw_recorded_weeks(rng: np.random.Generator, recorded: Array, week_count: int) -> Array:
    """Draw the days of some weeks, in rounds: each round has every recorded week once, in a new order."""
    round_count = math.ceil(week_count / len(recorded))
    rounds = np.tile(np.arange(len(recorded)), (round_count, 1))
    chosen_weeks = rng.permuted(rounds, axis=1).ravel()[:week_count]
    return recorded[chosen_weeks].ravel()


def _draw_days(rng: np.random.Generator, mean: float, variance: float, count: int) -> Array:
    """Draw days of demand: negative binomial if the variance exceeds the mean, Poisson from 95 % of it, else gamma.

    The draws are stratified, so that their mean is the true one and only their order is chance.
    """
    if variance <= _NEGLIGIBLE_VARIANCE * mean**2 or not mean:
        return np.full(count, mean)
    if variance < _LEAST_POISSON_DISPERSION * mean:
        days = rng.gamma(mean**2 / variance, variance / mean, count)
        return _scaled_to_mean(days, mean)

    dispersion = max(variance / mean, _NEARLY_POISSON_DISPERSION)
    size = mean / (dispersion - 1)
    far_in_the_tail = mean + 12 * math.sqrt(variance) + 20 * dispersion
    if far_in_the_tail > _WIDEST_TABLE:
        rates = rng.gamma(size, dispersion - 1, count)
        days = rng.poisson(rates).astype(float)
        return np.round(_scaled_to_mean(days, mean))
    days = _negative_binomial_in_proportion(size, dispersion, int(far_in_the_tail), count)
    return rng.permutation(days)


def _scaled_to_mean(days: Array, mean: float) -> Array:
    """Scale the draws so that they have exactly this mean, unless all are 0."""
    return days * (mean / (days.mean() or mean))


def _negative_binomial_in_proportion(size: float, dispersion: float, table_length: int, count: int) -> Array:
    """Return `count` days in rising order, among which each demand is as frequent as it is probable.

    P(k) / P(k − 1) = (k − 1 + size) / k · (1 − 1 / dispersion), where the dispersion is variance / mean.
    """
    units = np.arange(1, table_length)
    ratios = (units - 1 + size) / units * (1 - 1 / dispersion)
    log_weights = np.append(0, np.cumsum(np.log(ratios)))
    cumulative_weights = np.cumsum(np.exp(log_weights - log_weights.max()))
    days_up_to = np.round(count * cumulative_weights / cumulative_weights[-1])
    days_with = np.diff(days_up_to, prepend=0).astype(int)
    return np.repeat(np.arange(table_length, dtype=float), days_with)
