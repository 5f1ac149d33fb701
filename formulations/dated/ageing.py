"""An item's periods, and what becomes of each of its lots in them. Decay is a known share by age, so all are numbers.

This is `data/shelf.py` as coefficients, and a test ties the two.

A *period* is a run of days within which nothing arrives or expires. A lot that outlasts its `tracked_days` joins the
item's old stock, which is a lot for one period at a time. That takes it to keep as well as it does at any later age.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.shelf import last_day_of
from .problem import Goods


class Course(NamedTuple):
    """A lot in the periods from its `first` on. Units count as they were when it arrived.

    For each period, a unit that is sold `takes` so many units, which were `held` for so many unit-days. Of a unit that
    is never sold, `kept` is left in the end, after `rest_held` unit-days. That then `expires`, or else stays on.
    """

    first: int
    takes: Array
    held: Array
    kept: float
    rest_held: float
    expires: bool

    @property
    def periods(self) -> range:
        return range(self.first, self.first + len(self.takes))


_NEXT_TO_NOTHING = 1e-4
"""A lot is not sold from once only this share of it would be left."""


def losses(loss_at: Array, first_age: int, day_count: int) -> Array:
    """Return the share that decays on each of some evenings."""
    if not len(loss_at):
        return np.zeros(day_count)
    return loss_at[np.minimum(first_age + np.arange(day_count), len(loss_at) - 1)]


def by_age(lost_each_evening: Array) -> tuple[Array, Array, Array]:
    """Return what is left of a unit on each morning and in the end; and for each day's sale, its `takes` and `held`."""
    left = np.cumprod(np.append(1, 1 - lost_each_evening))
    mornings = np.maximum(left[:-1], _NEXT_TO_NOTHING)
    return left, 1 / mornings, (np.cumsum(mornings) - mornings / 2) / mornings


class Ageing:
    """The `starts` of an item's periods, with the day after the last; each one's `demand`; and its lots' courses.

    `lateness` says for each day how far it lies behind the mean sale of its period.
    """

    def __init__(self, goods: Goods) -> None:
        self._goods = goods
        self._day_count = day_count = len(goods.demand)
        self._is_followed_to_the_end = goods.life <= 2 * goods.tracked_days
        breaks = {0, day_count, *(offer.day for offer in goods.offers)}
        breaks |= {day for lot in goods.stock for day in (lot.arrival, lot.last_day + 1)}
        if self._is_followed_to_the_end:
            breaks |= {last_day_of(offer.day, goods.life) + 1 for offer in goods.offers}
        if goods.is_by_day:
            breaks |= set(range(day_count))
        self.starts = np.array(sorted(day for day in breaks if 0 <= day <= day_count))
        self.demand = np.add.reduceat(goods.demand, self.starts[:-1])
        self.period_of = np.repeat(np.arange(len(self.demand)), np.diff(self.starts))
        self._shares = goods.demand / np.where(self.demand > 0, self.demand, 1)[self.period_of]
        days = np.arange(day_count)
        self.lateness = days - np.add.reduceat(self._shares * days, self.starts[:-1])[self.period_of]

    def of_delivery(self, day: int) -> Course:
        if self._is_followed_to_the_end:
            return self.of_stock(day, last_day_of(day, self._goods.life))
        end = self.starts[np.searchsorted(self.starts, min(day + self._goods.tracked_days, self._day_count))]
        return self._course(day, losses(self._goods.loss_at, 0, end - day), expires=False)

    def of_stock(self, arrival: int, last_day: int) -> Course:
        start = max(arrival, 0)
        end = min(last_day + 1, self._day_count)
        return self._course(start, losses(self._goods.loss_at, start - arrival, end - start), end > last_day)

    def of_old_stock(self) -> list[Course]:
        loss_at = self._goods.loss_at
        least_loss = losses(loss_at, self._goods.tracked_days, self._day_count).min()
        pairs = itertools.pairwise(self.starts.tolist())
        return [self._course(start, np.full(end - start, least_loss), expires=False) for start, end in pairs]

    def _course(self, start: int, lost_each_evening: Array, expires: bool) -> Course:
        end = start + len(lost_each_evening)
        left, takes, held = by_age(lost_each_evening)
        first = int(self.period_of[start])
        places = self.starts[first : self.period_of[end - 1] + 1] - start
        shares = self._shares[start:end]
        takes, held = (np.add.reduceat(shares * each, places) for each in (takes, held))
        return Course(first, takes, held, float(left[-1]), float(left[:-1].sum()), expires)
