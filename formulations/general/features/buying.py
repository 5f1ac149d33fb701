"""The supplier's rules on an order: minimum, maximum, packs, price breaks, and the least order that gets credit."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ....data.spelling.values import Breaks
from .feature import Bound, Feature, Parameter, Switch


def price_bands(unit_cost: float, breaks: Breaks, incremental: bool, credit_from: float) -> Iterator[tuple[float, ...]]:
    """Each band of the order quantity: its ends, its price, and what the dearer first units add to an order."""
    prices = {0.0: unit_cost} | dict(breaks)
    price, surcharge = prices[0], 0.0
    for low, high in itertools.pairwise([*sorted({*prices, credit_from}), math.inf]):
        surcharge += incremental * low * (price - prices.get(low, price))
        price = prices.get(low, price)
        yield low or -math.inf, high, price, surcharge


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
        pack, count = otherwise(items.pack_size, 0), len(items.demand)
        at_full_price = items.min_order_value / np.where(items.unit_cost > 0, items.unit_cost, np.inf)
        least = np.maximum.reduce([items.min_order, pack, at_full_price])
        return cls(
            min_order=np.where(least > 0, least, -np.inf),
            max_order=otherwise(items.max_order, np.inf),
            pack_size=pack,
            order_from=np.full(count, -np.inf),
            order_to=np.full(count, np.inf),
            break_price=items.unit_cost,
            break_surcharge=np.zeros(count),
            surcharged=np.zeros(count, dtype=bool),
            min_order_value=items.min_order_value,
            credit_min_order=items.credit_min_order,
        )

    def split(self, items: Items, offers_credit: Array) -> tuple[Array, "Buying"]:
        """A case for each band. `credit_min_order` starts a band only where there is credit to lose."""
        credit_from = self.credit_min_order * offers_credit
        banded = np.flatnonzero(items.price_breaks.astype(bool) | (credit_from > 0))
        bands = [
            list(
                price_bands(
                    items.unit_cost[i],
                    items.price_breaks[i] or (),
                    items.break_type[i] == "incremental",
                    credit_from[i],
                )
            )
            for i in banded.tolist()
        ]
        counts = np.ones(len(self), dtype=int)
        counts[banded] = [len(each) for each in bands]
        which = np.repeat(np.arange(len(self)), counts)
        cases, changed = self.take(which), np.isin(which, banded)
        columns = np.array([band for each in bands for band in each]).reshape(-1, 4).T
        cases.order_from[changed], cases.order_to[changed] = columns[:2]
        cases.break_price[changed], cases.break_surcharge[changed] = columns[2:]
        cases.surcharged = cases.break_surcharge != 0
        cases._reach_least_value()
        return which, cases

    def kin(self) -> list[Array]:
        return []

    def widened(self) -> "Buying":
        return replace(self, surcharged=self.surcharged | self.surcharged.any())

    def _reach_least_value(self) -> None:
        """Within a band, a least value V is a least quantity: price · Q + surcharge ≥ V."""
        valued = self.min_order_value > 0
        quantity = (self.min_order_value - self.break_surcharge) / np.maximum(self.break_price, 1e-15)
        self.min_order = np.where(valued, np.maximum(self.min_order, quantity), self.min_order)
        # An order on the next break gets that break's price, at which it may fall short of the value.
        self.max_order = np.where(valued, np.minimum(self.max_order, self.order_to * (1 - 1e-7)), self.max_order)

    @property
    def gets_credit(self) -> Array:
        return np.maximum(self.order_from, 0) >= self.credit_min_order

    @property
    def lowest_price(self) -> Array:
        """No order in the band has a lower list price."""
        return np.where(self.break_surcharge >= 0, self.break_price, 0)

    @property
    def smallest(self) -> Array:
        return np.maximum(self.min_order, self.order_from)

    @property
    def largest(self) -> Array:
        return np.minimum(self.max_order, self.order_to)

    @property
    def smallest_in_packs(self) -> Array:
        pack = np.where(self.pack_size > 0, self.pack_size, np.nan)
        return np.fmax(self.smallest, np.ceil(self.smallest / pack - 1e-9) * pack)

    def add_price(self, m: Any) -> None:
        """Under incremental breaks, the list price cₗ is the order's average."""
        surcharge = m.break_surcharge / m.order_quantity if self.surcharged else 0
        m.list_price = pyo.Expression(expr=m.break_price + surcharge)

    def bounds(self, m: Any) -> Iterator[Bound]:
        yield Bound("order_from_break", m.order_quantity, ">=", "order_from", "the band's smallest order")
        yield Bound("order_to_break", m.order_quantity, "<=", "order_to", "the band's largest order")
        yield Bound("smallest_order", m.order_quantity, ">=", "min_order", "min_order")
        yield Bound("largest_order", m.order_quantity, "<=", "max_order", "max_order")

    def named_by(self) -> list[Array]:
        return [self.order_from, self.order_to]

    def words(self) -> str:
        if self.order_from > 0:
            return f"order {self.order_from:.10g} " + (
                f"to {self.order_to:.10g}" if self.order_to < np.inf else "or more"
            )
        return f"order up to {self.order_to:.10g}" if self.order_to < np.inf else ""
