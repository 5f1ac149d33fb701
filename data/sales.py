"""An item's sales: those that were recorded, and those to expect. Days are the ordinals of dates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .calendar import DAYS_A_WEEK

_FEWEST_DORMANT_DAYS = 28
_DORMANT_GAPS = 3
"""An item is dormant after those days without a sale, if they are also so many times its longest gap."""

_RATE_STEPS = 30

DECIMALS = 9
"""Sums of sales are rounded to these, so that the order of their terms does not show."""

_NEGLIGIBLE_VARIANCE = 1e-18  # as a share of the squared mean
_LEAST_POISSON_DISPERSION = 0.95
_NEARLY_POISSON_DISPERSION = 1 + 1e-9  # at 1, the negative binomial's size is infinite
_WIDEST_TABLE = 20_000
"""A day's demand is drawn from a table of its probabilities if that needs no more entries than this."""


class Return(NamedTuple):
    """Units that came back on a `day`, and were taken off the sales of the day `sold_on`."""

    day: int
    sold_on: int
    units: float


@dataclass(frozen=True)
class History:
    """The `units` of each day from an item's `first` sale to the records' end; NaN where they say nothing of demand.

    They are net of the `returns`. Records by the week or the month are spread evenly over their days, and
    `period_ends` has the day after each such period.
    """

    first: int
    units: Array
    returns: tuple[Return, ...] = ()
    period_ends: Array | None = None

    @classmethod
    def summed(cls, shares: Sequence[tuple[float, "History"]]) -> "History":
        """Add up so many times each of some histories that end on the same day."""
        if len(shares) == 1 and shares[0][0] == 1:
            return replace(shares[0][1])  # a copy, since rows that share a history are taken for one article
        first = min(history.first for _, history in shares)
        units = np.zeros(shares[0][1].end - first)
        returns = []
        for times, history in shares:
            units[history.first - first :] += times * history.units
            returns += [each._replace(units=times * each.units) for each in history.returns]
        return cls(first, units.round(DECIMALS), tuple(sorted(returns)), shares[0][1].period_ends)

    @property
    def end(self) -> int:
        """Return the day after the last."""
        return self.first + len(self.units)

    def before(self, day: int | None) -> "History":
        """Return the history as it was known on the eve of a day, or all of it for None."""
        if day is None or day >= self.end:
            return self
        period_ends = self.period_ends
        if period_ends is not None:
            period_ends = period_ends[period_ends <= day]
            day = int(period_ends.max(initial=self.first))
        units = self.units[: max(day - self.first, 0)]
        later_returns = [each for each in self.returns if each.sold_on < day <= each.day]
        if later_returns:
            units = units.copy()
            for each in later_returns:
                units[each.sold_on - self.first] += each.units
        returns = tuple(each for each in self.returns if each.day < day)
        return History(self.first, units, returns, period_ends)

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
    from_records: bool = False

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


def rate_while_selling(units: Array) -> float:
    """Return the daily rate that the days with a sale alone show, since any other may have had an empty shelf.

    That is the rate of a Poisson distribution without its zeros. Amounts that are not whole just have their mean.
    """
    sold = units[units > 0]
    if not len(sold):
        return 0.0
    mean = float(sold.mean())
    rate = mean
    if (sold % 1 == 0).mean() > 0.5:
        for _ in range(_RATE_STEPS):
            rate = mean * (1 - math.exp(-rate))
    return rate
