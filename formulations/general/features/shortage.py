"""Shortages: after the stock is gone, the share f of the demand waits and the rest is lost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ....data.spelling.unit_words import DAYS_A_YEAR
from ...layer.quadrature import Expr
from .feature import Bound, Feature, Parameter, Switch


def unmet(stock_time: Expr, short_time: Expr, shape: Expr) -> tuple[Expr, Expr]:
    """For D = 1: the demand on [T₁, T], which is T^k − T₁^k, and the unit-years it would wait in all."""
    if type(shape) is int:
        return short_time, short_time**2 / 2
    cycle = stock_time + short_time
    waited = (cycle ** (shape + 1) - stock_time ** (shape + 1)) / (shape + 1) - stock_time**shape * short_time
    return cycle**shape - stock_time**shape, waited


@dataclass
class Shortage(Feature):
    backorder_cost: Parameter
    backorder_share: Parameter
    lost_sale_cost: Parameter
    min_fill_rate: Parameter
    allowed: Switch

    @classmethod
    def of(cls, items: Items) -> "Shortage":
        allowed = ~np.isnan(items.backorder_cost) & (items.min_fill_rate != 1)
        least = np.where(items.min_fill_rate > 0, items.min_fill_rate, -np.inf)
        return cls(otherwise(items.backorder_cost, 0), items.backorder_share, items.lost_sale_cost, least, allowed)

    def kin(self) -> list[Array]:
        return []

    def widened(self) -> "Shortage":
        least = np.where(self.allowed, self.min_fill_rate, -np.inf)
        return replace(self, min_fill_rate=least, allowed=self.allowed | self.allowed.any())

    def add_decision(self, m: Any) -> None:
        if self.allowed:
            m.shortage_days = pyo.Var(bounds=(0, m.longest_shortage_days), doc="no shortage")
        else:
            m.shortage_days = pyo.Param(initialize=0)

    def add_quantities(self, m: Any, stock: Any) -> None:
        """B(T) = f ∫ d over [T₁, T], its unit-years ∫ B, the units lost, and the share served from stock."""
        short, waited = unmet(stock.time, m.shortage_days / DAYS_A_YEAR, stock.shape) if self.allowed else (0, 0)
        missed = m.demand_rate * short
        m.backlog = pyo.Expression(expr=m.backorder_share * missed)
        m.backlog_years = pyo.Expression(expr=m.backorder_share * m.demand_rate * waited)
        m.lost_units = pyo.Expression(expr=(1 - m.backorder_share) * missed)
        m.fill_rate = pyo.Expression(expr=stock.sales / (stock.sales + missed) if self.allowed else 1)

    def costs(self, m: Any, stock: Any) -> dict[str, Expr]:
        waiting, lost = m.backorder_cost * m.backlog_years, m.lost_sale_cost * m.lost_units
        return {"cost_backorders": waiting, "cost_lost_sales": lost}

    def bounds(self, m: Any) -> Iterator[Bound]:
        if self.allowed:
            yield Bound("least_fill_rate", m.fill_rate, ">=", "min_fill_rate", "min_fill_rate", monotone=True)
