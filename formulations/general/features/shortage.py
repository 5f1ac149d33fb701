"""Shortages: after the stock is gone, the share f of the demand waits and the rest is lost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, otherwise
from ....data.calendar import DAYS_A_YEAR
from ....data.catalogue import Items
from ...layer.pyomo_types import Block, Expr
from .feature import Bound, Feature, Parameter, Switch
from .stock import Stock


class UnmetDemand(NamedTuple):
    """The demand during a shortage, for D = 1: its `units`, and the `unit_years` that it would wait in all."""

    units: Expr
    unit_years: Expr


def unmet_demand(stock: Stock, short_time: Expr) -> UnmetDemand:
    """Return the demand on [T₁, T], where T − T₁ is `short_time`.

    units = T^k − T₁^k, and unit-years = (T^(k+1) − T₁^(k+1)) / (k + 1) − T₁^k (T − T₁).
    """
    if not stock.shaped:
        return UnmetDemand(short_time, short_time**2 / 2)
    shape = stock.shape
    cycle = stock.time + short_time
    units = cycle**shape - stock.time**shape
    unit_years = (cycle ** (shape + 1) - stock.time ** (shape + 1)) / (shape + 1) - stock.time**shape * short_time
    return UnmetDemand(units, unit_years)


@dataclass
class Shortage(Feature):
    """Shortages are `allowed` where they have a cost, and the fill rate may be below 1."""

    backorder_cost: Parameter
    backorder_share: Parameter
    lost_sale_cost: Parameter
    min_fill_rate: Parameter
    allowed: Switch

    @classmethod
    def of(cls, items: Items) -> "Shortage":
        return cls(
            backorder_cost=otherwise(items.backorder_cost, 0),
            backorder_share=items.backorder_share,
            lost_sale_cost=items.lost_sale_cost,
            min_fill_rate=np.where(items.min_fill_rate > 0, items.min_fill_rate, -np.inf),
            allowed=~np.isnan(items.backorder_cost) & (items.min_fill_rate != 1),
        )

    def kin(self) -> list[Array]:
        return []

    def widened(self) -> "Shortage":
        """Allow shortages in all rows if any does. `Cases.widened` holds the others to a shortage of 0 days."""
        min_fill_rate = np.where(self.allowed, self.min_fill_rate, -np.inf)
        return replace(self, min_fill_rate=min_fill_rate, allowed=self.allowed | self.allowed.any())

    def add_decision(self, m: Block) -> None:
        """Add T − T₁: a variable if shortages are allowed, and else 0."""
        if self.allowed:
            m.shortage_days = pyo.Var(bounds=(0, m.longest_shortage_days), doc="no shortage")
        else:
            m.shortage_days = pyo.Param(initialize=0)

    def add_quantities(self, m: Block, stock: Stock) -> None:
        """Add B(T) = f ∫ d over [T₁, T], its unit-years ∫ B, the units lost, and the share served from stock."""
        unmet = unmet_demand(stock, m.shortage_days / DAYS_A_YEAR) if self.allowed else UnmetDemand(0, 0)
        missed = m.demand_rate * unmet.units
        m.backlog = pyo.Expression(expr=m.backorder_share * missed)
        m.backlog_years = pyo.Expression(expr=m.backorder_share * m.demand_rate * unmet.unit_years)
        m.lost_units = pyo.Expression(expr=(1 - m.backorder_share) * missed)
        m.fill_rate = pyo.Expression(expr=stock.sales / (stock.sales + missed) if self.allowed else 1)

    def costs(self, m: Block, stock: Stock) -> dict[str, Expr]:
        """Return `backorder_cost` · ∫ B dt, and `lost_sale_cost` · the units lost."""
        return {
            "cost_backorders": m.backorder_cost * m.backlog_years,
            "cost_lost_sales": m.lost_sale_cost * m.lost_units,
        }

    def bounds(self, m: Block) -> Iterator[Bound]:
        """Yield fill rate ≥ `min_fill_rate`."""
        if self.allowed:
            yield Bound("least_fill_rate", m.fill_rate, ">=", "min_fill_rate", "min_fill_rate", monotone=True)
