"""What every item has: a cost to order, and a cost to hold."""

from dataclasses import dataclass
from typing import Any

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ...layer.quadrature import Expr
from .feature import Feature, Parameter


@dataclass
class Basics(Feature):
    unit_cost: Parameter
    order_cost: Parameter
    holding_cost: Parameter
    holding_rate: Parameter
    volume: Parameter
    lead_time_days: Array

    @classmethod
    def of(cls, items: Items) -> "Basics":
        costs = items.unit_cost, items.order_cost, items.holding_cost, items.holding_rate
        return cls(*costs, otherwise(items.volume, 0), items.lead_time_days)

    def storage(self, price: Array) -> Array:
        """What keeping a unit of that price costs a year, without interest."""
        return self.holding_cost + self.holding_rate * price

    def costs(self, m: Any, stock: Any) -> dict[str, Expr]:
        """K, and (h + i cₗ) ∫ I dt."""
        holding = (m.holding_cost + m.holding_rate * m.list_price) * stock.held
        return {"cost_ordering": m.order_cost, "cost_holding": holding}
