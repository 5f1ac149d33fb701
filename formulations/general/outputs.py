"""What is reported of a solved case. The names are those of the model's components and of the output columns."""

from dataclasses import dataclass, fields

import numpy as np

from ...arrays import Array, Record


@dataclass
class Outputs(Record):
    """A row for each solved case. Costs and the profit are for a year, and amounts of stock for one cycle."""

    order_quantity: Array
    cycle_days: Array
    stock_days: Array
    shortage_days: Array
    pay_day: Array
    discount: Array
    selling_price: Array
    customer_credit_days: Array
    demand_rate: Array
    peak_stock: Array
    backlog: Array
    order_value: Array
    spoiled_share: Array
    fill_rate: Array
    annual_cost: Array
    annual_profit: Array
    cost_ordering: Array
    cost_holding: Array
    cost_spoilage: Array
    cost_backorders: Array
    cost_lost_sales: Array
    cost_interest_charged: Array
    cost_interest_earned: Array
    cost_discount: Array
    cost_extra: Array

    @property
    def size(self) -> Array:
        """The sum of the costs' sizes, against which an error in the total is judged."""
        costs = [getattr(self, name) for name in COSTS]
        return np.abs(costs).sum(axis=0) + np.abs(np.nan_to_num(self.cost_extra))

    @property
    def objective(self) -> Array:
        """What is minimised: the cost, or the profit with its sign turned."""
        return np.where(np.isnan(self.annual_profit), self.annual_cost, -self.annual_profit)


OUTPUTS = [field.name for field in fields(Outputs)]
COSTS = [name for name in OUTPUTS if name.startswith("cost_") and name != "cost_extra"]
"""The eight that every plan has."""
DECISIONS = ["stock_days", "shortage_days", "selling_price", "customer_credit_days"]
