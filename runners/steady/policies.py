"""The results of planning: a policy for each item, and the outcome of each case."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ...arrays import Array, Record, otherwise
from ...data.catalogue import Items
from ...formulations.general.outputs import COSTS, DECISIONS, OUTPUTS, Outputs
from ...formulations.layer.table import Named

_ZERO_WITHOUT_SALES = ["order_quantity", "reorder_point", "peak_stock", "order_value", "annual_cost", "demand_rate"]


@dataclass
class Policies(Outputs):
    """A row for each item. `choice` is the place of its case among its own, and -1 where it has no plan.

    `by_day` is the `DayPolicy` of an item that is planned by the day. The fields before it are NaN or None for a
    steady item on its own. `annual_cost` includes `cost_delivery`. `floor` is a value that a proof has found
    `objective` never to be below.
    """

    reorder_point: Array
    status: Array
    message: Array
    case: Array
    choice: Array
    floor: Array
    safety_stock: Array
    order_up_to: Array
    cost_delivery: Array
    every: Array
    delivered_on: Array
    by_day: Array

    @classmethod
    def blank(cls, count: int, status: str, message: str = "") -> "Policies":
        texts = {"status": status, "message": message, "case": None, "delivered_on": None, "by_day": None}
        numbers = {
            name: np.full(count, np.nan)
            for name in (*OUTPUTS, "reorder_point", "floor", "safety_stock", "order_up_to", "cost_delivery", "every")
        }
        words = {name: np.full(count, text, dtype=object) for name, text in texts.items()}
        return cls(**numbers, **words, choice=np.full(count, -1))

    @classmethod
    def without_sales(cls) -> "Policies":
        """The row of an item that nobody buys: nothing is ordered, and nothing is spent."""
        row = cls.blank(1, "optimal", "it has no sales, so nothing is ordered")
        row.case[0] = "no sales"
        return replace(row, **{name: np.zeros(1) for name in (*_ZERO_WITHOUT_SALES, *COSTS, "floor")})

    @property
    def planned(self) -> Array:
        return self.choice >= 0

    def add_delivery_cost(self, where: Any, charge: Array) -> None:
        """Give some items their shares of a supplier's delivery charges."""
        self.cost_delivery[where] = charge
        self.annual_cost[where] += charge
        self.annual_profit[where] -= charge

    def withdraw(self, where: Any, status: str, message: str) -> None:
        """Leave some items without a plan."""
        self.put(where, Policies.blank(1, status, message).row(0))

    def remark(self, position: int, *notes: str) -> None:
        self.message[position] = "; ".join(filter(None, [self.message[position], *notes]))

    def decisions(self, items: Items) -> Named:
        """As the model holds them: an item without a price sells at its cost."""
        shown = {name: getattr(self, name) for name in DECISIONS}
        return shown | {"selling_price": otherwise(self.selling_price, items.unit_cost)}


@dataclass
class CaseResults(Record):
    """Each case's own optimum. `owner` is the position of its item."""

    owner: Array
    case: Array
    status: Array
    pay_day: Array
    discount: Array
    order_quantity: Array
    cycle_days: Array
    stock_days: Array
    selling_price: Array
    customer_credit_days: Array
    annual_cost: Array
    annual_profit: Array

    @classmethod
    def empty(cls) -> "CaseResults":
        return cls(np.zeros(0, dtype=int), *(np.zeros(0) for _ in fields(cls)[1:]))

    @property
    def objective(self) -> Array:
        return otherwise(-self.annual_profit, self.annual_cost)


@dataclass
class Savings(Record):
    """What today's practice costs, and what the plan saves against it."""

    current_annual_cost: Array
    annual_saving: Array
