"""Demand within a cycle: d(t) = D k t^(k−1), and δ I more while the stock I is on display."""

from dataclasses import dataclass, replace

from ....arrays import Array
from ....data.catalogue import Items
from .feature import Feature, Parameter, Switch


@dataclass
class Demand(Feature):
    """Demand is `shaped` where k is not 1, and stock is `on_display` where δ is above 0. `Stock` has the formulas."""

    demand: Parameter
    demand_shape: Parameter
    stock_effect: Parameter
    shaped: Switch
    on_display: Switch

    @classmethod
    def of(cls, items: Items) -> "Demand":
        return cls(
            demand=items.demand,
            demand_shape=items.demand_shape,
            stock_effect=items.stock_effect,
            shaped=items.demand_shape != 1,
            on_display=items.stock_effect > 0,
        )

    def kin(self) -> list[Array]:
        return [self.on_display]

    def widened(self) -> "Demand":
        """Treat all demand as shaped if any is. Constant demand is the shape k = 1."""
        return replace(self, shaped=self.shaped | self.shaped.any())
