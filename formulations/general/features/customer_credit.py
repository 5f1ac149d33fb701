"""The customers' credit N: given, or decided in whole days where demand grows with it."""

from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ...layer.pyomo_types import Block, Expr
from .feature import Feature, Parameter, Region, Switch


@dataclass
class CustomerCredit(Feature):
    """The credit is `decided`, up to `longest_days`, where the item has a `max_demand` Dₘ to grow towards."""

    customer_credit_days: Parameter
    max_demand: Parameter
    demand_saturation: Parameter
    decided: Switch
    longest_days: Array

    @classmethod
    def of(cls, items: Items) -> "CustomerCredit":
        return cls(
            customer_credit_days=items.customer_credit_days,
            max_demand=otherwise(items.max_demand, 0),
            demand_saturation=otherwise(items.demand_saturation, 0),
            decided=~np.isnan(items.max_demand),
            longest_days=items.max_customer_credit_days,
        )

    def whole_region(self) -> Region:
        """Return all that an item allows, before any feature has cut it."""
        return Region(
            stock_from=np.zeros(len(self)),
            stock_to=np.full(len(self), np.inf),
            credit_from=np.where(self.decided, 0, self.customer_credit_days),
            credit_to=np.where(self.decided, np.floor(self.longest_days), self.customer_credit_days),
        )

    def add_decision(self, m: Block) -> None:
        """Put a whole variable in the place of the parameter N, if the credit is decided."""
        if self.decided:
            m.del_component("customer_credit_days")
            ends = (m.credit_from, m.credit_to)
            m.customer_credit_days = pyo.Var(within=pyo.Integers, bounds=ends, doc="the case's customer credit")

    def raise_demand(self, m: Block, rate: Expr) -> Expr:
        """Return the demand rate times [Dₘ − (Dₘ − demand)(1 − s)^N] / demand."""
        if not self.decided:
            return rate
        unreached = (m.max_demand - m.demand) * (1 - m.demand_saturation) ** m.customer_credit_days
        return rate * ((m.max_demand - unreached) / m.demand)

    def named_by(self, region: Region) -> list[Array]:
        """Return the columns that `words` depends on. A given credit is not named, so those rows all have -1."""
        return [np.where(self.decided, region.credit_from, -1), np.where(self.decided, region.credit_to, -1)]

    def words(self, region: Region) -> str:
        """Say what credit one case allows, if it is decided."""
        if not self.decided:
            return ""
        return f"customer credit {region.credit_from:g} to {region.credit_to:g} days"
