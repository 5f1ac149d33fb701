"""The selling price: given, or decided where demand depends on it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core import Expr_if

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ...layer.quadrature import Expr
from .feature import Bound, Feature, Parameter, Switch


class Curve(IntEnum):
    """How demand falls with the price."""

    FIXED = 0
    LINEAR = 1
    ELASTIC = 2
    EITHER = 3  # one formula for rows of both kinds


@dataclass
class Pricing(Feature):
    """An item that is not `priced` is held at p = c, where the greatest profit is the least cost.

    `choke` is the price at which linear demand ends. `usual_price` would be best if stock cost nothing, and
    `usual_demand` is the demand at it. `lowest_price` and `highest_price` only keep the search finite.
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
        cost, slope, elasticity = items.unit_cost, items.price_slope, items.price_elasticity
        curve = Curve.LINEAR * (slope > 0) + Curve.ELASTIC * (elasticity > 0)
        price, given = otherwise(items.price, 0), otherwise(items.price, cost)
        floor, ceiling = otherwise(items.min_price, cost), otherwise(items.max_price, np.inf)
        choke = np.where(curve == Curve.LINEAR, price + items.demand / slope, np.inf)

        markup = np.where((elasticity > 1) & (cost > 0), cost * elasticity / (elasticity - 1), price)
        best = np.where(curve == Curve.LINEAR, (choke + cost) / 2, markup)
        usual = np.where(curve > 0, np.clip(best, floor, ceiling), given)
        linear_demand = np.maximum(slope * (choke - usual), 1e-6 * items.demand)
        demand = np.choose(curve, [items.demand, linear_demand, items.demand * (usual / price) ** -elasticity])

        # No further than where demand has changed by a factor of 1e30, so that it stays a number.
        dearest = np.maximum.reduce([price, floor, usual]) * np.minimum(1e9, 1e30 ** (1 / elasticity))
        cheapest = np.minimum(price, ceiling) * np.maximum(1e-6, 1e-30 ** (1 / elasticity))
        return cls(
            price=price,
            price_slope=slope,
            price_elasticity=elasticity,
            min_price=floor,
            max_price=ceiling,
            selling_price=given,
            lowest_price=np.where(curve == Curve.LINEAR, 0, cheapest),
            highest_price=np.choose(curve, [usual, choke - 1e-9 * choke, dearest]),
            curve=curve,
            priced=~np.isnan(items.price) | (curve > 0),
            choke=choke,
            usual_price=usual,
            usual_demand=demand,
        )

    def kin(self) -> list[Array]:
        return []

    def widened(self) -> "Pricing":
        """A given price is a decision without room, on a line without slope."""
        fixed = self.curve == Curve.FIXED
        ends = ("min_price", "max_price", "lowest_price", "highest_price")
        held = {name: np.where(fixed, self.selling_price, getattr(self, name)) for name in ends}
        mixed = Curve.ELASTIC in self.curve and (self.curve != Curve.ELASTIC).any()
        return replace(self, **held, curve=np.full(len(self), Curve.EITHER if mixed else self.curve.max()))

    def add_decision(self, m: Any) -> None:
        if self.curve != Curve.FIXED:
            m.del_component("selling_price")
            m.selling_price = pyo.Var(bounds=(m.lowest_price, m.highest_price))

    def demand_rate(self, m: Any) -> Expr:
        """Linear: demand − b (p − p₀). Iso-elastic: demand (p / p₀)^(−e)."""
        rate = m.demand - m.price_slope * (m.selling_price - m.price) if self.curve & Curve.LINEAR else m.demand
        if not self.curve & Curve.ELASTIC:
            return rate
        # Where e is 0, either price may be 0 too, and both are shifted so that the power stays smooth.
        shift = Expr_if(m.price_elasticity > 0, 0, 1) if self.curve == Curve.EITHER else 0
        return rate * ((m.selling_price + shift) / (m.price + shift)) ** -m.price_elasticity

    def bounds(self, m: Any) -> Iterator[Bound]:
        if self.curve != Curve.FIXED:
            yield Bound("least_price", m.selling_price, ">=", "min_price", "min_price")
            yield Bound("greatest_price", m.selling_price, "<=", "max_price", "max_price")

    @np.errstate(all="ignore")
    def highest_markup(self, cost: Array) -> Array:
        """The highest selling price, as a multiple of a cost."""
        return (
            np.where(self.curve == Curve.FIXED, self.selling_price, np.minimum(self.max_price, self.highest_price))
            / cost
        )

    def candidates(self, price: Array, low: Array, high: Array) -> Array:
        """Prices to scan, around a guess and out to both bounds."""
        dearer = price + np.multiply.outer([0, 0.03, 0.1, 0.25, 0.5, 0.8], high - price)
        if (elastic := self.curve == Curve.ELASTIC).any():
            steps = np.power.outer([1, 1.05, 1.2, 1.6, 3, 10], np.minimum(1, 3 / self.price_elasticity))
            dearer = np.vstack([np.where(elastic, price * steps, dearer), np.where(elastic, 100 * price, high)])
        return np.vstack([low, (low + price) / 2, dearer, high])

    def runs_away(self, price: Array) -> Array:
        """Where a price rests at the end of the search, and on no rule of the item's."""
        dear = price >= np.where(self.curve == Curve.LINEAR, 1 - 1e-7, 0.5) * self.highest_price
        cheap = (self.curve == Curve.ELASTIC) & (price <= 2 * self.lowest_price) & (self.min_price < self.lowest_price)
        return (self.curve != Curve.FIXED) & ((dear & (self.max_price > self.highest_price)) | cheap)
