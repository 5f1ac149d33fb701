"""One item's prices by the day of the order. Start at `PriceList.on`.

The rows of a price list in the table of items come first. The *announced* ones, from `--prices` and `--changes`, are
laid over what those give. In each of the two, a row with more dates overrides one with fewer, and rows with different
least orders stand side by side.
"""

import bisect
import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..calendar import LAST_DAY
from .net_prices import scaled_breaks
from .offer import Breaks, FreeUnits, Offer

NO_START = 0
NO_END = LAST_DAY
_PRICE_DECIMALS = 10


class DatedPrice(NamedTuple):
    """What holds for orders of at least `min_order`, from the `first` day to the `last`.

    It has one of a `unit_cost`, a `change` (0.08 is +8 %) and `free` units. `source` names its row for messages.
    """

    first: int = NO_START
    last: int = NO_END
    min_order: float = 0.0
    unit_cost: float | None = None
    change: float | None = None
    free: FreeUnits | None = None
    source: str = ""

    @property
    def bounds(self) -> int:
        """How many of its two dates are given."""
        return (self.first != NO_START) + (self.last != NO_END)

    def holds_on(self, day: int) -> bool:
        return self.first <= day <= self.last


class Costs(NamedTuple):
    """The fields of an `Offer` that a date can change."""

    unit_cost: float
    price_breaks: Breaks = ()
    free: FreeUnits | None = None

    def applied_to(self, offer: Offer) -> Offer:
        """Return an offer at these prices, which are as the supplier lists them."""
        factor = float(offer.cost_factor)
        breaks = scaled_breaks(self.price_breaks, factor)
        return replace(offer, unit_cost=self.unit_cost * factor, price_breaks=breaks, free=self.free)


def overlaps(prices: Iterable[DatedPrice]) -> Iterator[tuple[DatedPrice, DatedPrice]]:
    """Yield the rows that hold for the same order while neither overrides the other. A mere repeat is none."""
    for one, other in itertools.combinations(prices, 2):
        share_a_day = one.first <= other.last and other.first <= one.last
        are_rivals = (one.bounds, one.min_order) == (other.bounds, other.min_order)
        if share_a_day and are_rivals and one._replace(source="") != other._replace(source=""):
            yield one, other


@dataclass(frozen=True)
class PriceList:
    """An item's `own` cells, the `listed` rows that its table has for it, and the `announced` prices.

    Of two rows that are alike in their bounds, the one that starts later counts. On a day that no listed row has, the
    nearest one that has does, and an earlier one first.
    """

    own: Costs
    listed: tuple[DatedPrice, ...] = ()
    announced: tuple[DatedPrice, ...] = ()

    def on(self, day: int) -> Costs:
        """Return what an order of that day costs."""
        period = bisect.bisect_right(self._edges, day)
        if period not in self._by_period:
            listed = _laid_over(self.own, self._listed_on(day))
            self._by_period[period] = _laid_over(listed, [price for price in self.announced if price.holds_on(day)])
        return self._by_period[period]

    def listed_on(self, day: int) -> Costs:
        """Return what the table of items asks on a day, without the rows that override others for a while."""
        by_least_order = {price.min_order: price for price in sorted(self._listed_on(day), key=_lasting_first)[::-1]}
        return _laid_over(self.own, list(by_least_order.values()))

    def regular_on(self, day: int) -> Costs:
        """Return that, with the announced prices that hold from a day on. One with an end is a deal."""
        lasting = [price for price in self.announced if price.holds_on(day) and price.last == NO_END]
        return _laid_over(self.listed_on(day), lasting)

    def is_listed_on(self, day: int) -> bool:
        return not self.listed or any(price.holds_on(day) for price in self.listed)

    def changes(self, after: int, until: int) -> list[int]:
        """List the days after one, and before another, on which an order costs something else than the day before."""
        return [day for day in self._edges if after < day < until and self.on(day) != self.on(day - 1)]

    def nearest_listed_day(self, day: int) -> int:
        if self.is_listed_on(day):
            return day
        ended = [price.last for price in self.listed if price.last < day]
        return max(ended) if ended else min(price.first for price in self.listed)

    @functools.cached_property
    def _edges(self) -> list[int]:
        return sorted({day for price in (*self.listed, *self.announced) for day in (price.first, price.last + 1)})

    @functools.cached_property
    def _by_period(self) -> dict[int, Costs]:
        return {}

    def _listed_on(self, day: int) -> list[DatedPrice]:
        day = self.nearest_listed_day(day)
        return [price for price in self.listed if price.holds_on(day)]


def _lasting_first(price: DatedPrice) -> tuple[bool, int]:
    return price.last != NO_END, -price.first


def _precedence(price: DatedPrice) -> tuple[int, bool, int]:
    return price.bounds, price.last != NO_END, price.first


def _laid_over(costs: Costs, prices: Sequence[DatedPrice]) -> Costs:
    """Return some costs under the rows that hold on one day. Free units leave the price as it would be."""
    if not prices:
        return costs
    ranked = sorted(prices, key=_precedence)
    free = next((price.free for price in reversed(ranked) if price.free), costs.free)
    by_least_order = {price.min_order: price for price in ranked if not price.free}
    usual = {0.0: costs.unit_cost} | dict(costs.price_breaks)

    steps: list[tuple[float, float]] = []
    for start in sorted({*usual, *by_least_order}):
        reached = [price for least, price in sorted(by_least_order.items()) if least <= start]
        price = _price_from(start, usual, reached)
        if not steps or price != steps[-1][1]:
            steps.append((start, price))
    return Costs(steps[0][1], tuple(steps[1:]), free)


def _price_from(quantity: float, usual: dict[float, float], reached: Sequence[DatedPrice]) -> float:
    """Return the unit price of an order under the rows whose least order it has `reached`, the largest last.

    A larger order also gets what a deal gives to smaller ones, and the item's own break where that is cheaper.
    """
    usual_start = max(start for start in usual if start <= quantity)
    usual_price = usual[usual_start]

    def under(price: DatedPrice) -> float:
        if price.unit_cost is None:
            return round(usual_price * (1 + (price.change or 0.0)), _PRICE_DECIMALS)
        return min(price.unit_cost, usual_price if usual_start > price.min_order else math.inf)

    if not reached:
        return usual_price
    return min(under(price) for price in reached if price is reached[-1] or price.bounds > reached[-1].bounds)
