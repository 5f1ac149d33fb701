"""The rows that are planned in one piece, and their plan.

A group is one item whose sales vary, or all items of a supplier that shares deliveries. Steady items on their own
belong to no group.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...data.calendar import ReviewSchedule
from ...data.catalogue import Items
from ...data.sales import Sales
from ...data.suppliers import Supplier
from ..steady.policies import CaseResults, Policies


@dataclass
class OrderGroup:
    """Holds the `items` in the catalogue's `rows`. `shares[item, limit]` is how much each counts in a shared limit.

    `rhythms` has for each item the only ones in which it may come, or None.
    """

    rows: Array
    items: Items
    sales: list[Sales]
    supplier: Supplier | None
    shares: Array
    rhythms: list[list[ReviewSchedule] | None]

    @property
    def by_day(self) -> bool:
        """Tell whether the group is planned by the day. Only a supplier without a calendar is not."""
        return self.supplier is None or self.supplier.weekdays is not None


@dataclass
class GroupPlan:
    """Holds a policy for each item of a group, and the outcomes of their cases.

    `uses[item, limit]` is what an item takes of a shared limit. `current_practice` has the items' policies as they are
    ordered at present, if those were priced.
    """

    policies: Policies
    cases: CaseResults
    uses: Array
    current_practice: Policies | None = None

    @classmethod
    def without_policies(cls, item_count: int, limit_count: int, status: str, message: str) -> "GroupPlan":
        """Return the plan of a group none of whose items could be planned, all for the same reason."""
        policies = Policies.blank(item_count, status, message)
        return cls(policies, CaseResults.empty(), np.zeros((item_count, limit_count)))

    @property
    def objective(self) -> float:
        """Return what is minimised, summed over the items that have a policy."""
        return float(np.nansum(self.policies.objective))
