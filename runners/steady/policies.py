"""The results of planning: a policy for each item, and the outcome of each case."""

from dataclasses import dataclass, fields

import numpy as np

from ...arrays import Array, Record, otherwise
from ...data.catalogue import Items
from ...formulations.general.outputs import COSTS, DECISIONS, OUTPUTS, Outputs
from ...formulations.layer.table import Named

MAKES_A_LOSS = "even the best plan makes a loss"

_ZERO_WITHOUT_SALES = [
    "order_quantity",
    "reorder_point",
    "peak_stock",
    "order_value",
    "annual_cost",
    "demand_rate",
    *COSTS,
    "cost_extra",
    "floor",
]
_NUMBER_COLUMNS = [*OUTPUTS, "reorder_point", "floor", "safety_stock", "order_up_to", "cost_delivery", "every"]


@dataclass
class Policies(Outputs):
    """Holds a row for each item. Numbers are NaN, and objects None, where an item has none.

    | Field | Meaning |
    |---|---|
    | `case` | The name of the item's case, for people to read |
    | `way` | The `PaymentOption` in which the item is paid for |
    | `choice` | The place of its case among its own, and -1 where it has no plan |
    | `floor` | A value that a proof has found `objective` never to be below |
    | `unproved` | Why that proof ended short of the plan, if it did |
    | `safety_stock` to `delivered_on` | Empty for a steady item on its own |
    | `cost_delivery` | Its share of a supplier's delivery charges, which `annual_cost` includes |
    | `by_day` | The `DayPolicy` of an item that is planned by the day |
    """

    reorder_point: Array
    status: Array
    message: Array
    case: Array
    way: Array
    choice: Array
    floor: Array
    unproved: Array
    safety_stock: Array
    order_up_to: Array
    cost_delivery: Array
    every: Array
    delivered_on: Array
    by_day: Array

    @classmethod
    def blank(cls, count: int, status: str, message: str = "") -> "Policies":
        """Return rows without a plan, all with the same status and message."""
        return cls(
            **{name: np.full(count, np.nan) for name in _NUMBER_COLUMNS},
            status=np.full(count, status, dtype=object),
            message=np.full(count, message, dtype=object),
            case=np.full(count, None),
            unproved=np.full(count, None),
            way=np.full(count, None),
            choice=np.full(count, -1),
            delivered_on=np.full(count, None),
            by_day=np.full(count, None),
        )

    @classmethod
    def without_sales(cls) -> "Policies":
        """Return the row of an item that nobody buys: nothing is ordered, and nothing is spent."""
        row = cls.blank(1, "optimal", "it has no sales, so nothing is ordered")
        row.case[0] = "no sales"
        for name in _ZERO_WITHOUT_SALES:
            row.column(name)[0] = 0.0
        return row

    @property
    def planned(self) -> Array:
        return self.choice >= 0

    def column(self, name: str) -> Array:
        """Return the field that holds an output column."""
        return getattr(self, name)

    def add_delivery_cost(self, where: Array | slice, charge: Array) -> None:
        """Give some items their shares of a supplier's delivery charges."""
        self.cost_delivery[where] = charge
        self.annual_cost[where] += charge
        self.annual_profit[where] -= charge

    def add_interest(self, where: Array, interest: Array) -> None:
        """Charge some items more interest in a year."""
        self.cost_interest_charged[where] += interest
        self.annual_cost[where] += interest
        self.annual_profit[where] -= interest

    def withdraw(self, where: Array | int, status: str, message: str) -> None:
        """Leave one item, or some, without a plan."""
        self.put(np.asarray(where), Policies.blank(1, status, message).row(0))

    def remark(self, position: int, *notes: str) -> None:
        """Add some notes to an item's message. Empty ones are left out."""
        self.message[position] = "; ".join(filter(None, [self.message[position], *notes]))

    def decisions(self, items: Items) -> Named:
        """Return the decisions as the model holds them: an item without a price sells at its cost."""
        decisions = {name: self.column(name) for name in DECISIONS}
        decisions["selling_price"] = otherwise(self.selling_price, items.unit_cost)
        return decisions


@dataclass
class CaseResults(Record):
    """Holds each case's own optimum. `owner` is the position of its item."""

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
        """Return a table without rows."""
        columns = {column.name: np.zeros(0) for column in fields(cls)}
        columns["owner"] = np.zeros(0, dtype=int)
        return cls(**columns)

    @property
    def objective(self) -> Array:
        """Return what is minimised: the cost, or the profit with its sign turned."""
        return otherwise(-self.annual_profit, self.annual_cost)

    def pop_column(self, name: str) -> Array:
        """Take a column out of the table, so that its memory can be freed."""
        return vars(self).pop(name)


@dataclass
class Savings(Record):
    """Holds what the current practice costs, and what the plan saves against it."""

    current_annual_cost: Array
    annual_saving: Array

    @classmethod
    def blank(cls, count: int) -> "Savings":
        return cls(np.full(count, np.nan), np.full(count, np.nan))
