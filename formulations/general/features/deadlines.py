"""A day of the supplier's within the cycle: the interest that hangs on it, and the cases that it makes.

A deadline is the day of an instalment, or the day on which the late rate starts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ....arrays import Array, Record
from ....data.calendar import DAYS_A_YEAR
from ...layer.pyomo_types import Block, Expr
from .decay import Decay
from .feature import Bound, Region
from .stock import INSTANT, Phase, Stock

_LEAST_STOCK_DAYS = 1e-6
"""What the customers' credit must leave of the days until a deadline, if the stock is to be gone by then."""


class Moment(IntEnum):
    """Where a day, less the customers' credit, falls in the cycle."""

    AFTER_STOCK = 0  # or never
    BEFORE_DELIVERY = 1
    WHILE_FRESH = 2
    WHILE_DECAYING = 3


class Deadline:
    """A day of the supplier's, moved forward by the customers' credit: m = M − N, or t₁ − N.

    `time` is that in years. If it falls while there is stock, `so_far` has the stock's integrals up to it.
    """

    def __init__(self, m: Block, stock: Stock, day: Expr, moment: Moment) -> None:
        self.stock = stock
        self.moment = moment
        self.during_stock = moment in (Moment.WHILE_FRESH, Moment.WHILE_DECAYING)
        days = day - m.customer_credit_days
        if self.during_stock:
            self.time = (days + INSTANT) / DAYS_A_YEAR
            self.so_far = stock.until(days + INSTANT, decaying=moment == Moment.WHILE_DECAYING)
        else:
            self.time = days / DAYS_A_YEAR

    def financed(self, order_quantity: Expr) -> Expr:
        """Return the unit-years not yet turned into money after this time x: W(x) = ∫ₓ^T₁ I dt, or H − xQ for x < 0."""
        if self.moment == Moment.BEFORE_DELIVERY:
            return self.stock.held - self.time * order_quantity
        if self.moment == Moment.AFTER_STOCK:
            return 0
        return self.stock.held - self.stock.held_during(self.so_far)

    def banked(self, backlog: Expr) -> Expr:
        """Return the unit-years of takings before this time m: E = ∫ (d + δI)(m − t) dt up to min(T₁, m), plus B m."""
        if self.moment == Moment.BEFORE_DELIVERY:
            return 0
        stock = self.stock
        time = self.time
        shape = stock.shape
        if self.during_stock:
            from_demand = time ** (shape + 1) / (shape + 1)
            from_display = time * stock.held_during(self.so_far) - stock.moment_during(self.so_far)
        else:
            from_demand = stock.time**shape * (time - shape / (shape + 1) * stock.time)
            from_display = time * stock.held - stock.rate * stock.whole.held_moment
        return stock.rate * from_demand + stock.effect * from_display + backlog * time


def deadline_bounds(m: Block, name: str, day: str, moment: Moment, meaning: str) -> Iterator[Bound]:
    """Yield the case's side of the parameter `day`: the last takings, at T₁ + N, come before it or after it."""
    last_takings = m.stock_days + m.customer_credit_days
    if moment == Moment.AFTER_STOCK:
        yield Bound(f"{name}_after_end", last_takings, "<=", day, meaning, monotone=True)
        if m.customer_credit_days.is_variable_type():  # credit up to the day itself would leave the stock no time
            yield Bound(f"{name}_after_credit", m.customer_credit_days + _LEAST_STOCK_DAYS, "<=", day, meaning)
    elif moment != Moment.BEFORE_DELIVERY:
        yield Bound(f"{name}_before_end", last_takings, ">=", day, meaning, monotone=True)


@dataclass
class Timings(Record):
    """The parts into which deadlines split some rows. `moments` has a column for each deadline that is placed."""

    parent: Array
    region: Region
    moments: Array


def split_at_deadlines(deadlines: Array, decay: Decay, region: Region) -> Timings:
    """Split each row until each of its deadlines has one `Moment`. `deadlines` has a column of days for each."""
    count = len(region)
    timings = Timings(parent=np.arange(count), region=region, moments=np.zeros((count, 0), dtype=int))

    # A longer credit moves a deadline forward: before the delivery, or before the start of decay.
    decay_delay = np.where(decay.phase == Phase.DELAYED, decay.decay_start_days, 0)
    for day in deadlines.T:
        timings = _cut_credit(timings, day)
        timings = _cut_credit(timings, day - decay_delay)

    for placed_count, day in enumerate(deadlines.T, 1):
        timings = _place_in_cycle(timings, day[timings.parent], decay.take(timings.parent))
        placed_days = deadlines[timings.parent, :placed_count]
        timings = timings.take(_rows_in_order(placed_days, timings.moments))
    return timings


def _cut_credit(timings: Timings, at: Array) -> Timings:
    """Split the parts at some days of customers' credit, which are given for each of the original rows."""
    source, region = timings.region.cut_credit(at[timings.parent])
    return Timings(timings.parent[source], region, timings.moments[source])


def _place_in_cycle(timings: Timings, day: Array, decay: Decay) -> Timings:
    """Split each part by where its `day` can fall in the cycle, and add a column with that `Moment`."""
    region = timings.region
    earliest = day - region.credit_to
    latest = day - region.credit_from
    before_delivery = latest <= 0
    can_be_during = ~before_delivery & (earliest < region.stock_to)
    can_be_after = ~before_delivery & ((latest > region.stock_from) | ~can_be_during)
    decaying = (earliest >= decay.decay_start_days) & (decay.phase != Phase.FRESH)
    moment_during = np.where(decaying, Moment.WHILE_DECAYING, Moment.WHILE_FRESH)

    # A new part for each of the three options that is open.
    source, option = np.nonzero(np.column_stack([before_delivery, can_be_after, can_be_during]))
    moment = np.choose(option, [Moment.BEFORE_DELIVERY, Moment.AFTER_STOCK, moment_during[source]])
    is_after = moment == Moment.AFTER_STOCK
    is_during = ~is_after & (moment != Moment.BEFORE_DELIVERY)

    region = region.take(source)
    narrowed = replace(
        region,
        stock_from=np.where(is_during, np.maximum(region.stock_from, earliest[source]), region.stock_from),
        stock_to=np.where(is_after, np.minimum(region.stock_to, latest[source]), region.stock_to),
    )
    moments = np.column_stack([timings.moments[source], moment])
    return Timings(timings.parent[source], narrowed, moments)


def _rows_in_order(days: Array, moments: Array) -> Array:
    """Find the rows in which no deadline comes after the stock is gone while a later one comes before that."""
    by_day = np.argsort(days, axis=1, kind="stable")
    after_stock = np.take_along_axis(moments == Moment.AFTER_STOCK, by_day, axis=1)
    stock_comes_back = after_stock[:, :-1] & ~after_stock[:, 1:]
    return np.flatnonzero(~stock_comes_back.any(axis=1))
