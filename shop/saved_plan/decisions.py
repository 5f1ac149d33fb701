"""The slow decisions of a plan, which a morning follows. With the `policies`, they are its file's format.

A change to a field needs a new `VERSION`, and a way to read the old ones in `file.py`.
"""

import datetime
import math
from typing import Annotated, Literal

from msgspec import Meta

from ...data.purchasing.terms import ON_DELIVERY, PaymentOption, Terms
from ...data.statuses import PLANNED
from .policies import Checked, NotNegative, Ordering, Positive

VERSION = 2
"""Version 1 has none of the fields with a default, but for `promised` and `common_cycle_days`."""


class Decision(Checked, frozen=True, kw_only=True):
    """How one item is bought and sold.

    | Field | Meaning |
    |---|---|
    | `way` | The place of its way to pay in its terms; None is on delivery |
    | `price`, `customer_credit_days` | As given or decided |
    | `daily_sales` | The mean that it was planned for |
    | `sales_factor` | What a decided price or credit makes of the recorded or given sales |
    | `target_price` | What the plan pays to serve one more unit, for the sake of a fill rate or a service level |
    | `spoiled_share` | The share of what is bought that the plan expects to spoil, if the item was simulated |
    """

    ordering: Ordering
    way: Annotated[int, Meta(ge=0)] | None
    price: NotNegative
    customer_credit_days: NotNegative
    daily_sales: Positive
    sales_factor: Positive
    target_price: NotNegative
    spoiled_share: NotNegative | None = None

    def follows_from(self, expected_daily_sales: float) -> bool:
        """Say whether its sales are the expected ones times its factor, which is rounded."""
        made = self.sales_factor * expected_daily_sales
        return math.isclose(self.daily_sales, made, rel_tol=1e-6, abs_tol=1e-12 * expected_daily_sales)

    def way_in(self, terms: Terms) -> PaymentOption:
        return ON_DELIVERY if self.way is None else terms.ways[self.way]


class SavedItem(Checked, frozen=True, kw_only=True):
    """One row of a plan: its names, the cells that it was `made_from`, and its decision, or why it has none."""

    item: str
    supplier: str | None
    location: str | None
    made_from: dict[str, float | str]
    expected_daily_sales: NotNegative
    status: Literal["optimal", "feasible", "infeasible", "no_optimum", "invalid", "failed"]
    message: str
    decision: Decision | None

    def __post_init__(self) -> None:
        if (self.status in PLANNED) != (self.decision is not None):
            raise ValueError(f"'{self.item}' is {self.status}, but has {'a' if self.decision else 'no'} decision")
        if self.decision and not self.decision.follows_from(self.expected_daily_sales):
            raise ValueError(f"the daily sales of '{self.item}' do not agree with its sales factor")


class SavedPlan(Checked, frozen=True, kw_only=True):
    """A plan as it is kept. `date` is the day after its last sales record, or without records the day it was made."""

    format: Literal["termlot plan"] = "termlot plan"
    version: int = VERSION
    date: datetime.date
    limits: tuple[str, ...]
    items: tuple[SavedItem, ...]
