"""A day of the supplier's within the cycle: the interest that hangs on it, and the cases that it makes."""

from collections.abc import Iterator
from enum import IntEnum
from typing import Any

import numpy as np

from ....arrays import Array
from ....data.spelling.unit_words import DAYS_A_YEAR
from ...layer.quadrature import Expr
from .decay import Decay, Phase
from .feature import INSTANT, Bound, Region
from .stock import Stock


class Moment(IntEnum):
    """Where a day, less the customers' credit, falls in the cycle."""

    AFTER_STOCK = 0  # or never
    BEFORE_DELIVERY = 1
    WHILE_FRESH = 2
    WHILE_DECAYING = 3


class Deadline:
    """A day of the supplier's, moved forward by the customers' credit: m = M − N, or t₁ − N."""

    def __init__(self, m: Any, stock: Stock, day: Expr, moment: Any) -> None:
        self.stock, self.moment = stock, moment
        days = day - m.customer_credit_days
        self.time = days / DAYS_A_YEAR
        self.within = moment in (Moment.WHILE_FRESH, Moment.WHILE_DECAYING)
        if self.within:
            self.time = (days + INSTANT) / DAYS_A_YEAR
            self.part = stock.until(days + INSTANT, decaying=moment == Moment.WHILE_DECAYING)

    def financed(self, order_quantity: Expr) -> Expr:
        """Unit-years not yet turned into money after this time x: ∫ₓ^T₁ I dt, or H − xQ for x < 0."""
        if self.moment == Moment.BEFORE_DELIVERY:
            return self.stock.held - self.time * order_quantity
        return self.stock.held - self.stock.held_during(self.part) if self.within else 0

    def banked(self, backlog: Expr) -> Expr:
        """Unit-years of takings before this time m: ∫ (d + δI)(m − t) dt up to min(T₁, m), and B m."""
        stock, time, shape = self.stock, self.time, self.stock.shape
        if self.moment == Moment.BEFORE_DELIVERY:
            return 0
        if self.within:
            base = time ** (shape + 1) / (shape + 1)
            drawn = time * stock.held_during(self.part) - stock.moment_during(self.part)
        else:
            base = stock.time**shape * (time - shape / (shape + 1) * stock.time)
            drawn = time * stock.held - stock.rate * stock.whole.held_moment
        return stock.rate * base + stock.effect * drawn + backlog * time


def cut_credit_at(day: Array, decay: Decay, region: Region) -> tuple[Array, Region]:
    """Cut the customers' credit where it moves `day` before the delivery, or before the start of decay."""
    first, region = region.cut_credit(day)
    delay = np.where(decay.phase == Phase.DELAYED, decay.decay_start_days, 0)
    second, region = region.cut_credit((day - delay)[first])
    return first[second], region


def place_in_cycle(day: Array, decay: Decay, region: Region) -> tuple[Array, Array, Region]:
    """Split each row by where `day` falls in the cycle: the row of each part, its `Moment`, and its region."""
    earliest, latest = day - region.credit_to, day - region.credit_from
    before = latest <= 0
    within = ~before & (earliest < region.stock_to)
    after = ~before & ((latest > region.stock_from) | ~within)
    which, option = np.nonzero(np.column_stack([before, after, within]))
    decaying = (earliest >= decay.decay_start_days) & (decay.phase != Phase.FRESH)
    inner = np.where(decaying, Moment.WHILE_DECAYING, Moment.WHILE_FRESH)[which]
    region = region.take(which)
    region.stock_to = np.where(option == 1, np.minimum(region.stock_to, latest[which]), region.stock_to)
    region.stock_from = np.where(option == 2, np.maximum(region.stock_from, earliest[which]), region.stock_from)
    return which, np.choose(option, [Moment.BEFORE_DELIVERY, Moment.AFTER_STOCK, inner]), region


def deadline_bounds(m: Any, name: str, day: str, moment: Any, meaning: str) -> Iterator[Bound]:
    """The last takings, at T₁ + N, come before the day or after it."""
    last_takings = m.stock_days + m.customer_credit_days
    if moment == Moment.AFTER_STOCK:
        yield Bound(f"{name}_after_end", last_takings, "<=", day, meaning, monotone=True)
        if m.customer_credit_days.is_variable_type():  # credit up to the day itself would leave the stock no time
            yield Bound(f"{name}_after_credit", m.customer_credit_days + 1e-6, "<=", day, meaning)
    elif moment != Moment.BEFORE_DELIVERY:
        yield Bound(f"{name}_before_end", last_takings, ">=", day, meaning, monotone=True)


def in_order(days: Array, moments: Array) -> Array:
    """The rows in which no deadline comes after the stock is gone while a later one comes before that."""
    after = np.take_along_axis(moments == Moment.AFTER_STOCK, np.argsort(days, axis=1, kind="stable"), axis=1)
    return np.flatnonzero(~(after[:, :-1] & ~after[:, 1:]).any(axis=1))
