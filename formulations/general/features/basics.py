"""What every item has: a cost to order, and a cost to hold."""

from dataclasses import dataclass

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ...layer.pyomo_types import Block, Expr
from .feature import Feature, Parameter
from .stock import Stock


@dataclass
class Basics(Feature):
    """The unit cost c, the order cost K, and the holding cost h a unit or i of its price."""

    unit_cost: Parameter
    order_cost: Parameter
    holding_cost: Parameter
    holding_rate: Parameter
    volume: Parameter
    lead_time_days: Array

    @classmethod
    def of(cls, items: Items) -> "Basics":
        return cls(
            unit_cost=items.unit_cost,
            order_cost=items.order_cost,
            holding_cost=items.holding_cost,
            holding_rate=items.holding_rate,
            volume=otherwise(items.volume, 0),
            lead_time_days=items.lead_time_days,
        )

    def storage(self, price: Array) -> Array:
        """Return what keeping a unit of that price costs a year, without interest: h + i · price."""
        return self.holding_cost + self.holding_rate * price

    def costs(self, m: Block, stock: Stock) -> dict[str, Expr]:
        """Return K for ordering, and (h + i cₗ) ∫ I dt for holding."""
        return {
            "cost_ordering": m.order_cost,
            "cost_holding": (m.holding_cost + m.holding_rate * m.list_price) * stock.held,
        }
