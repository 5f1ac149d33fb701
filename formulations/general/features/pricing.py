"""The selling price: given, or decided where demand depends on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
import pyomo.core as pyo
from pyomo.core import Expr_if

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ...layer.pyomo_types import Block, Expr
from .feature import Bound, Feature, Parameter, Switch

# The search for an iso-elastic price ends at these multiples of the item's own prices, or sooner where demand has
# changed by the factors below, so that it stays a number.
_MOST_PRICE_FACTOR = 1e9
_LEAST_PRICE_FACTOR = 1e-6
_MOST_DEMAND_FACTOR = 1e30
_LEAST_DEMAND_FACTOR = 1e-30

_SHORT_OF_CHOKE = 1e-9
"""The share by which the search stops short of the price at which linear demand ends, so that something sells."""
_LEAST_USUAL_DEMAND = 1e-6
"""The share of `demand` that stands in where nothing sells at the usual price, since estimates divide by it."""

# A price has run away once it is this near an end of the search. Iso-elastic profit only creeps, so its zone is wide.
_LINEAR_END_ZONE = 1 - 1e-7
_ELASTIC_HIGH_ZONE = 0.5
_ELASTIC_LOW_ZONE = 2

# The prices to scan above a guess: shares of the way to the highest, or for iso-elastic demand, multiples of the guess.
_SCAN_SHARES = [0, 0.03, 0.1, 0.25, 0.5, 0.8]
_SCAN_FACTORS = [1, 1.05, 1.2, 1.6, 3, 10]
_SCAN_FAR_FACTOR = 100
_STEEP_ELASTICITY = 3
"""Beyond this, the multiples are drawn together, so that demand falls no faster from one to the next."""


class Curve(IntEnum):
    """How demand falls with the price. The values are bits, so that `EITHER` includes both kinds."""

    FIXED = 0
    LINEAR = 1
    ELASTIC = 2
    EITHER = 3  # one formula for rows of both kinds


@dataclass
class Pricing(Feature):
    """An item that is not `priced` is held at p = c, where the greatest profit is the least cost.

    `price` is the p₀ at which `demand` was measured, and `selling_price` is p where that is given. `choke` is the price
    at which linear demand ends. `usual_price` would be best if stock cost nothing, and `usual_demand` is the demand at
    it. `lowest_price` and `highest_price` only keep the search finite.
    """

    price: Parameter
    price_slope: Parameter
    price_elasticity: Parameter
    min_price: Parameter
    max_price: Parameter
    selling_price: Parameter
    lowest_price: Parameter
    highest_price: Parameter
    curve: Switch
    priced: Array
    choke: Array
    usual_price: Array
    usual_demand: Array

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, items: Items) -> "Pricing":
        """Return the items' pricing, with a first estimate of the best price and the range to search."""
        slope = items.price_slope
        elasticity = items.price_elasticity
        curve = Curve.LINEAR * (slope > 0) + Curve.ELASTIC * (elasticity > 0)
        linear = curve == Curve.LINEAR
        decided = curve != Curve.FIXED

        price = otherwise(items.price, 0)
        given_price = otherwise(items.price, items.unit_cost)
        min_price = otherwise(items.min_price, items.unit_cost)
        max_price = otherwise(items.max_price, np.inf)
        choke = np.where(linear, price + items.demand / slope, np.inf)

        best_price = np.where(linear, (choke + items.unit_cost) / 2, _best_elastic_price(items, price))
        usual_price = np.where(decided, np.clip(best_price, min_price, max_price), given_price)
        linear_demand = np.maximum(slope * (choke - usual_price), _LEAST_USUAL_DEMAND * items.demand)
        elastic_demand = items.demand * (usual_price / price) ** -elasticity

        most_factor = np.minimum(_MOST_PRICE_FACTOR, _MOST_DEMAND_FACTOR ** (1 / elasticity))
        least_factor = np.maximum(_LEAST_PRICE_FACTOR, _LEAST_DEMAND_FACTOR ** (1 / elasticity))
        highest_elastic = np.maximum.reduce([price, min_price, usual_price]) * most_factor
        lowest_elastic = np.minimum(price, max_price) * least_factor
        highest_linear = choke - _SHORT_OF_CHOKE * choke
        return cls(
            price=price,
            price_slope=slope,
            price_elasticity=elasticity,
            min_price=min_price,
            max_price=max_price,
            selling_price=given_price,
            lowest_price=np.where(linear, 0, lowest_elastic),
            highest_price=np.choose(curve, [usual_price, highest_linear, highest_elastic]),
            curve=curve,
            priced=~np.isnan(items.price) | decided,
            choke=choke,
            usual_price=usual_price,
            usual_demand=np.choose(curve, [items.demand, linear_demand, elastic_demand]),
        )

    def kin(self) -> list[Array]:
        return []

    def widened(self) -> "Pricing":
        """Give all rows one curve. A given price becomes a decision without room, on a line without slope."""
        fixed = self.curve == Curve.FIXED
        elastic = self.curve == Curve.ELASTIC
        mixed = elastic.any() and not elastic.all()
        common_curve = Curve.EITHER if mixed else self.curve.max()
        return replace(
            self,
            min_price=np.where(fixed, self.selling_price, self.min_price),
            max_price=np.where(fixed, self.selling_price, self.max_price),
            lowest_price=np.where(fixed, self.selling_price, self.lowest_price),
            highest_price=np.where(fixed, self.selling_price, self.highest_price),
            curve=np.full(len(self), common_curve),
        )

    def add_decision(self, m: Block) -> None:
        """Put a variable in the place of the parameter p, if the price is decided."""
        if self.curve != Curve.FIXED:
            m.del_component("selling_price")
            m.selling_price = pyo.Var(bounds=(m.lowest_price, m.highest_price))

    def demand_rate(self, m: Block) -> Expr:
        """Return the demand at the price p. Linear: demand − b (p − p₀). Iso-elastic: demand (p / p₀)^(−e)."""
        rate = m.demand
        if self.curve & Curve.LINEAR:
            rate = rate - m.price_slope * (m.selling_price - m.price)
        if self.curve & Curve.ELASTIC:
            # Where e is 0, either price may be 0 too, and both are shifted so that the power stays smooth.
            shift = Expr_if(m.price_elasticity > 0, 0, 1) if self.curve == Curve.EITHER else 0
            rate = rate * ((m.selling_price + shift) / (m.price + shift)) ** -m.price_elasticity
        return rate

    def bounds(self, m: Block) -> Iterator[Bound]:
        """Yield `min_price` ≤ p ≤ `max_price`."""
        if self.curve != Curve.FIXED:
            yield Bound("least_price", m.selling_price, ">=", "min_price", "min_price")
            yield Bound("greatest_price", m.selling_price, "<=", "max_price", "max_price")

    @np.errstate(all="ignore")
    def highest_markup(self, cost: Array) -> Array:
        """Return the highest selling price, as a multiple of a cost."""
        highest_decided = np.minimum(self.max_price, self.highest_price)
        highest = np.where(self.curve == Curve.FIXED, self.selling_price, highest_decided)
        return highest / cost

    def candidates(self, guess: Array, low: Array, high: Array) -> Array:
        """Return prices to scan, a column for each case: around a guess, and out to both bounds."""
        dearer = guess + np.multiply.outer(_SCAN_SHARES, high - guess)
        elastic = self.curve == Curve.ELASTIC
        if elastic.any():
            damping = np.minimum(1, _STEEP_ELASTICITY / self.price_elasticity)
            factors = np.power.outer(_SCAN_FACTORS, damping)
            near = np.where(elastic, guess * factors, dearer)
            far = np.where(elastic, _SCAN_FAR_FACTOR * guess, high)
            dearer = np.vstack([near, far])
        return np.vstack([low, (low + guess) / 2, dearer, high])

    def runs_away(self, price: Array) -> Array:
        """Say where a price rests at the end of the search, and on no rule of the item's."""
        high_zone = np.where(self.curve == Curve.LINEAR, _LINEAR_END_ZONE, _ELASTIC_HIGH_ZONE)
        near_highest = price >= high_zone * self.highest_price
        near_lowest = (self.curve == Curve.ELASTIC) & (price <= _ELASTIC_LOW_ZONE * self.lowest_price)
        runs_up = near_highest & (self.max_price > self.highest_price)
        runs_down = near_lowest & (self.min_price < self.lowest_price)
        return (self.curve != Curve.FIXED) & (runs_up | runs_down)


def _best_elastic_price(items: Items, fallback: Array) -> Array:
    """Return c e / (e − 1), where the margin on iso-elastic demand is greatest. Where it has no peak, `fallback`."""
    elasticity = items.price_elasticity
    has_peak = (elasticity > 1) & (items.unit_cost > 0)
    return np.where(has_peak, items.unit_cost * elasticity / (elasticity - 1), fallback)
