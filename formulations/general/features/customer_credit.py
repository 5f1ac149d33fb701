"""The customers' credit N: given, or decided in whole days where demand grows with it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ...layer.quadrature import Expr
from .feature import Feature, Parameter, Region, Switch


@dataclass
class CustomerCredit(Feature):
    customer_credit_days: Parameter
    max_demand: Parameter
    demand_saturation: Parameter
    decided: Switch
    longest_days: Array

    @classmethod
    def of(cls, items: Items) -> "CustomerCredit":
        growth = otherwise(items.max_demand, 0), otherwise(items.demand_saturation, 0)
        return cls(items.customer_credit_days, *growth, ~np.isnan(items.max_demand), items.max_customer_credit_days)

    def whole_region(self) -> Region:
        """All that an item allows, before any feature has cut it."""
        shortest = np.where(self.decided, 0, self.customer_credit_days)
        longest = np.where(self.decided, np.floor(self.longest_days), self.customer_credit_days)
        return Region(np.zeros(len(self)), np.full(len(self), np.inf), shortest, longest)

    def add_decision(self, m: Any) -> None:
        if self.decided:
            m.del_component("customer_credit_days")
            ends = m.credit_from, m.credit_to
            m.customer_credit_days = pyo.Var(within=pyo.Integers, bounds=ends, doc="the case's customer credit")

    def raised(self, m: Any, rate: Expr) -> Expr:
        """The demand rate times [Dₘ − (Dₘ − demand)(1 − s)^N] / demand."""
        if not self.decided:
            return rate
        unreached = (m.max_demand - m.demand) * (1 - m.demand_saturation) ** m.customer_credit_days
        return rate * ((m.max_demand - unreached) / m.demand)

    def named_by(self, region: Region) -> list[Array]:
        return [np.where(self.decided, end, -1) for end in (region.credit_from, region.credit_to)]

    def words(self, region: Region) -> str:
        return f"customer credit {region.credit_from:g} to {region.credit_to:g} days" if self.decided else ""
