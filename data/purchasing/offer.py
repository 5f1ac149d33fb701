"""An item's list prices, by the size of the order."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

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
    _, price, surcharge = [band for band in bands if band[0] <= quantity + 1e-9][-1]
    return float(quantity * price + surcharge)
