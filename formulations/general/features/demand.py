"""Demand within a cycle: d(t) = D k t^(k−1), and δ I more while the stock I is on display."""

from dataclasses import dataclass, replace
from typing import Any

from ....arrays import Array
from ....data.catalogue import Items
from ...layer.quadrature import Expr
from .feature import Feature, Parameter, Switch


@dataclass
class Demand(Feature):
    demand: Parameter
    demand_shape: Parameter
    stock_effect: Parameter
    shaped: Switch
    on_display: Switch

    @classmethod
    def of(cls, items: Items) -> "Demand":
        shape, effect = items.demand_shape, items.stock_effect
        return cls(items.demand, shape, effect, shaped=shape != 1, on_display=effect > 0)

    def kin(self) -> list[Array]:
        return [self.on_display]

    def widened(self) -> "Demand":
        return replace(self, shaped=self.shaped | self.shaped.any())

    def shape(self, m: Any) -> Expr:
        """k. As the number 1, it drops out of the formulas."""
        return m.demand_shape if self.shaped else 1

    def effect(self, m: Any) -> Expr:
        """δ."""
        return m.stock_effect if self.on_display else 0
