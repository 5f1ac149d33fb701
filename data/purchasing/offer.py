"""What one supplier asks for one item: its prices by the size of the order, its pack, limits, lead time and terms.

All that goes by the day takes these from an `Offer`, and not from the item's cells. The cycle model, which holds many
items in arrays, shares `price_bands`, and a test ties its least and largest order to these.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .net_prices import before_rebate
from .terms import DEFAULT_TERMS, Terms

_ROUNDING = 1e-9
Breaks = tuple[tuple[float, float], ...]
"""A value of `price_breaks`: pairs of a quantity and the unit price from there on, sorted by quantity."""


class PriceBand(NamedTuple):
    """A band of the order quantity Q, in which an order costs price · Q + surcharge.

    The `surcharge` is what the dearer first units add under incremental breaks. The first band starts at −∞.
    """

    order_from: float
    order_to: float
    price: float
    surcharge: float


def price_bands(unit_cost: float, breaks: Breaks, incremental: bool, credit_from: float) -> Iterator[PriceBand]:
    """Yield one item's bands, from the smallest order up. Each break starts one, and so does `credit_from`."""
    price_from = {0.0: unit_cost} | dict(breaks)
    starts = sorted({*price_from, credit_from})
    price = price_from[0]
    surcharge = 0.0
    for start, end in itertools.pairwise([*starts, math.inf]):
        new_price = price_from.get(start, price)
        if incremental:
            surcharge += start * (price - new_price)
        price = new_price
        order_from = -math.inf if start == 0 else start
        yield PriceBand(order_from, end, price, surcharge)


def order_value(bands: Iterable[Sequence[float]], quantity: float) -> float:
    """Return the value of one order. Each of the rising `bands` is its least order, its price and its surcharge."""
    _, price, surcharge = [band for band in bands if band[0] <= quantity + _ROUNDING][-1]
    return float(quantity * price + surcharge) if quantity else 0.0


class FreeUnits(NamedTuple):
    """For every `paid` units, `extra` more come free, in orders that pay for at least `min_order`."""

    paid: float
    extra: float
    min_order: float = 0.0

    def __str__(self) -> str:
        return f"{self.paid:g}+{self.extra:g}"

    @property
    def paid_share(self) -> float:
        """The share of a large order that is paid."""
        return self.paid / (self.paid + self.extra)

    def among(self, quantity: float, pack: float) -> float:
        """Return how many of the units that come are free, in whole packs."""
        earned = math.floor(quantity / (self.paid + self.extra) + _ROUNDING) * self.extra
        free = min(earned, max(quantity - self.min_order, 0.0))
        return math.floor(free / pack + _ROUNDING) * pack

    def least_with(self, free: float, pack: float) -> float:
        """Return the smallest order in whole packs of which some units are `free`."""
        quantity = max(math.ceil(free / self.extra - _ROUNDING) * (self.paid + self.extra), self.min_order + free)
        return math.ceil(quantity / pack - _ROUNDING) * pack


@dataclass(frozen=True)
class Offer:
    """One item from one supplier, on one day. The fields are the columns of the same names; a `max_order` of 0 is none.

    `free` units come only from a `PriceList`. They count in a quantity, and not in its value, nor for a price break.
    The prices are the planned ones of `net_prices`, which are `cost_factor` times those in the supplier's list.
    """

    unit_cost: float
    price_breaks: Breaks = ()
    break_type: str = "all_units"
    pack_size: float = 1.0
    min_order: float = 0.0
    min_order_value: float = 0.0
    max_order: float = 0.0
    lead_time_days: float = 0.0
    terms: Terms = DEFAULT_TERMS
    credit_min_order: float = 0.0
    free: FreeUnits | None = None
    tax_rate: float = 0.0
    rebate: float = 0.0
    cost_factor: float = 1.0

    @classmethod
    def of(cls, cells: Any) -> "Offer":
        """Return the offer in one row of `Items`, whose empty cells are NaN or None."""
        given = {name: getattr(cells, name) for name in cls.__dataclass_fields__ if name != "free"}
        return cls(**{name: cell for name, cell in given.items() if cell is not None and cell == cell})

    @property
    def lead(self) -> int:
        """The lead time, rounded up to whole days."""
        return math.ceil(self.lead_time_days - _ROUNDING)

    @property
    def pack(self) -> float:
        return float(self.pack_size or 1)

    @functools.cached_property
    def least(self) -> float:
        """The order in whole packs from which on all reach `min_order` and `min_order_value`."""
        least = float(self.min_order)
        for band in self.bands() if self.min_order_value > 0 else ():
            enough = (self.min_order_value - band.surcharge) / max(band.price, 1e-15)
            if enough > band.order_from:  # some orders of this band fall short
                least = max(least, min(enough, band.order_to))
        return self._paying_for(max(1, math.ceil(least / self.pack - _ROUNDING)) * self.pack)

    @property
    def most(self) -> float:
        """The largest order in whole packs, which may be infinite."""
        return math.floor(self.max_order / self.pack + _ROUNDING) * self.pack if self.max_order > 0 else math.inf

    @property
    def credit_from(self) -> float:
        """The smallest order that gets the terms, if they are worth having."""
        return float(self.credit_min_order * self.terms.has_credit)

    def terms_for(self, quantity: float) -> Terms:
        """Return the terms of an order. One that is too small for credit is paid on delivery."""
        return self.terms if quantity >= self.credit_from else DEFAULT_TERMS

    def bands(self, also_at: float = 0.0) -> list[PriceBand]:
        """List the price bands, with one more edge `also_at` some quantity."""
        return list(price_bands(self.unit_cost, self.price_breaks, self.break_type == "incremental", also_at))

    @functools.cached_property
    def prices(self) -> list[tuple[float, float, float]]:
        """For each band: its least order, its price, and what the dearer first units add."""
        return [(max(band.order_from, 0.0), float(band.price), float(band.surcharge)) for band in self.bands()]

    def value_of(self, quantity: float) -> float:
        """Return the value of one order at list prices."""
        return order_value(self.prices, quantity - self.free_among(quantity))

    def invoiced_for(self, quantity: float) -> float:
        """Return that value as it is on the invoice, where there is no rebate."""
        return float(before_rebate(self.value_of(quantity), self.rebate))

    def free_among(self, quantity: float) -> float:
        """Return how many units of an order are free."""
        return self.free.among(quantity, self.pack) if self.free else 0.0

    def next_with_more_free(self, quantity: float) -> float:
        """Return the smallest order that has more free units than some quantity; infinite if there are none."""
        return self.free.least_with(self.free_among(quantity) + self.pack, self.pack) if self.free else math.inf

    def band_around(self, quantity: float) -> PriceBand:
        """Return the widest band around a quantity in which the price, the credit and the free units stay the same."""
        free = self.free_among(quantity)
        band = [each for each in self.bands() if each.order_from <= quantity - free + _ROUNDING][-1]
        start = max(band.order_from + free, self.free.least_with(free, self.pack) if self.free and free else 0.0)
        end = min(band.order_to + free, self.next_with_more_free(quantity))
        has_credit = quantity >= self.credit_from
        start, end = (max(start, self.credit_from), end) if has_credit else (start, min(end, self.credit_from))
        return PriceBand(start, end, band.price, band.surcharge - free * band.price)

    def _paying_for(self, units: float) -> float:
        """Return the smallest order in which so many units, in whole packs, are paid."""
        quantity = units
        while self.free and quantity - self.free_among(quantity) < units - _ROUNDING:
            quantity = units + self.free_among(quantity)
        return quantity
