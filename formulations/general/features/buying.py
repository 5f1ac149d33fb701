"""The supplier's rules on an order: minimum, maximum, packs, price breaks, and the least order that gets credit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ....data.purchasing.offer import PriceBand, price_bands
from ...layer.pyomo_types import Block
from .feature import Bound, Feature, Parameter, Switch

_TINY_PRICE = 1e-15
"""What stands in for a price of 0 as a divisor."""
_JUST_BELOW = 1 - 1e-7
"""The factor that keeps an order off the next break."""
_PACK_ROUNDING = 1e-9
"""The share of a pack that counts as rounding error, and so does not start another pack."""


@dataclass
class Buying(Feature):
    """A case lies in one band, from `order_from` to `order_to`. Its `min_order` includes a pack and the least value."""

    min_order: Parameter
    max_order: Parameter
    pack_size: Parameter
    order_from: Parameter
    order_to: Parameter
    break_price: Parameter
    break_surcharge: Parameter
    surcharged: Switch
    min_order_value: Array
    credit_min_order: Array

    @classmethod
    def of(cls, items: Items) -> "Buying":
        """Return the items' rules, each with a single band at its full price."""
        count = len(items.demand)
        pack_size = otherwise(items.pack_size, 0)
        units_for_least_value = items.min_order_value / np.where(items.unit_cost > 0, items.unit_cost, np.inf)
        least_order = np.maximum.reduce([items.min_order, pack_size, units_for_least_value])
        return cls(
            min_order=np.where(least_order > 0, least_order, -np.inf),
            max_order=otherwise(items.max_order, np.inf),
            pack_size=pack_size,
            order_from=np.full(count, -np.inf),
            order_to=np.full(count, np.inf),
            break_price=items.unit_cost,
            break_surcharge=np.zeros(count),
            surcharged=np.zeros(count, dtype=bool),
            min_order_value=items.min_order_value,
            credit_min_order=items.credit_min_order,
        )

    def split(self, items: Items, offers_credit: Array) -> tuple[Array, "Buying"]:
        """Make a case for each band. Return each case's parent, and the cases.

        `credit_min_order` starts a band only where there is credit to lose.
        """
        credit_from = self.credit_min_order * offers_credit
        has_bands = items.price_breaks.astype(bool) | (credit_from > 0)
        band_counts = np.ones(len(self), dtype=int)
        bands: list[PriceBand] = []
        for row in np.flatnonzero(has_bands).tolist():
            breaks = items.price_breaks[row] or ()
            incremental = items.break_type[row] == "incremental"
            item_bands = list(price_bands(items.unit_cost[row], breaks, incremental, credit_from[row]))
            band_counts[row] = len(item_bands)
            bands += item_bands

        parent = np.repeat(np.arange(len(self)), band_counts)
        cases = self.take(parent)
        banded = has_bands[parent]
        cases.order_from[banded] = [band.order_from for band in bands]
        cases.order_to[banded] = [band.order_to for band in bands]
        cases.break_price[banded] = [band.price for band in bands]
        cases.break_surcharge[banded] = [band.surcharge for band in bands]
        cases.surcharged = cases.break_surcharge != 0
        cases._reach_least_value()
        return parent, cases

    def _reach_least_value(self) -> None:
        """Turn a least value V into bounds on the quantity. Within a band, it asks for price · Q + surcharge ≥ V."""
        has_least_value = self.min_order_value > 0
        least_quantity = (self.min_order_value - self.break_surcharge) / np.maximum(self.break_price, _TINY_PRICE)
        self.min_order = np.where(has_least_value, np.maximum(self.min_order, least_quantity), self.min_order)
        # An order on the next break gets that break's price, at which it may fall short of the value.
        below_next_break = self.order_to * _JUST_BELOW
        self.max_order = np.where(has_least_value, np.minimum(self.max_order, below_next_break), self.max_order)

    def kin(self) -> list[Array]:
        return []

    def widened(self) -> "Buying":
        """Give all rows a surcharge if any has one. That of the others is 0."""
        return replace(self, surcharged=self.surcharged | self.surcharged.any())

    @property
    def gets_credit(self) -> Array:
        """Where the band's orders are large enough for the supplier's terms."""
        return np.maximum(self.order_from, 0) >= self.credit_min_order

    @property
    def lowest_price(self) -> Array:
        """A list price that no order in the band is below."""
        return np.where(self.break_surcharge >= 0, self.break_price, 0)

    @property
    def smallest(self) -> Array:
        """The smallest order that both the band and the item's rules allow; −∞ if they allow any."""
        return np.maximum(self.min_order, self.order_from)

    @property
    def largest(self) -> Array:
        """The largest order that both the band and the item's rules allow."""
        return np.minimum(self.max_order, self.order_to)

    @property
    def smallest_in_packs(self) -> Array:
        """The smallest order, rounded up to whole packs where there are any."""
        pack_size = np.where(self.pack_size > 0, self.pack_size, np.nan)
        packs = np.ceil(self.smallest / pack_size - _PACK_ROUNDING)
        return np.fmax(self.smallest, packs * pack_size)

    def add_price(self, m: Block) -> None:
        """Add the list price cₗ = price + surcharge / Q. Under incremental breaks, that is the order's average."""
        surcharge = m.break_surcharge / m.order_quantity if self.surcharged else 0
        m.list_price = pyo.Expression(expr=m.break_price + surcharge)

    def bounds(self, m: Block) -> Iterator[Bound]:
        """Yield the band's bounds on Q, and the item's."""
        yield Bound("order_from_break", m.order_quantity, ">=", "order_from", "the band's smallest order")
        yield Bound("order_to_break", m.order_quantity, "<=", "order_to", "the band's largest order")
        yield Bound("smallest_order", m.order_quantity, ">=", "min_order", "min_order")
        yield Bound("largest_order", m.order_quantity, "<=", "max_order", "max_order")

    def named_by(self) -> list[Array]:
        """Return the columns that `words` depends on."""
        return [self.order_from, self.order_to]

    def words(self) -> str:
        """Say which band one case lies in, if the item has several."""
        has_start = self.order_from > 0
        has_end = self.order_to < np.inf
        if has_start and has_end:
            return f"order {self.order_from:.10g} to {self.order_to:.10g}"
        if has_start:
            return f"order {self.order_from:.10g} or more"
        if has_end:
            return f"order up to {self.order_to:.10g}"
        return ""
