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


@dataclass(frozen=True)
class Offer:
    """One item from one supplier. The fields are the columns of the same names; a `max_order` of 0 is none."""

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

    @classmethod
    def of(cls, cells: Any) -> "Offer":
        """Return the offer in one row of `Items`, whose empty cells are NaN or None."""
        given = {name: getattr(cells, name) for name in cls.__dataclass_fields__}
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
        return max(1, math.ceil(least / self.pack - _ROUNDING)) * self.pack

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
        return order_value(self.prices, quantity)
