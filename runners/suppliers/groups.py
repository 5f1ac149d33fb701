"""What is planned in one piece, apart from steady items on their own: an item whose sales vary, or a supplier."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from ...arrays import Array
from ...data.catalogue import Items
from ...data.sales import Sales
from ...data.suppliers import Supplier
from ...errors import InputError
from ..cases.additions import NOTHING_ADDED, Additions
from ..days.item import DayItem
from ..days.simulation import Charge, Figures
from ..limits.kinds import Limit, SharedLimit
from ..steady.policies import CaseResults, Policies
from .summary import Deliveries


@dataclass
class OrderGroup:
    """The `items` in the catalogue's `rows`. `shares` says how much each counts in each shared limit."""

    rows: Array
    items: Items
    sales: list[Sales]
    supplier: Supplier | None
    shares: Array

    @property
    def by_day(self) -> bool:
        return self.supplier is None or self.supplier.weekdays is not None


@dataclass
class GroupPlan:
    """A unit's plan. `uses` has its items' use of each limit; `today` their policies under today's practice."""

    policies: Policies
    cases: CaseResults
    uses: Array
    deliveries: Deliveries | None = None
    today: Policies | None = None

    @property
    def objective(self) -> float:
        return float(np.nansum(self.policies.objective))


@dataclass(frozen=True)
class Restrictions:
    """What all units are planned under: the user's constraints, and the limits with their `prices`, if any."""

    additions: Additions = NOTHING_ADDED
    limits: tuple[SharedLimit, ...] = ()
    prices: tuple[float, ...] = ()
    with_today: bool = False

    def uses(self, item: DayItem, figures: Figures) -> Array:
        known = SimpleNamespace(**vars(item.cells) | vars(figures) | figures.costs, selling_price=item.price)
        try:
            terms = [
                each.expression(known) if isinstance(each, Limit) else getattr(known, str(each.measure))
                for each in self.limits
            ]
        except AttributeError as error:
            raise InputError(
                f"a limit's expression uses '{error.name}', which an item planned by the day does not have"
            ) from error
        return np.nan_to_num(np.array(terms, dtype=float))

    def charge(self, item: DayItem, shares: Array) -> Charge | None:
        weights = np.array(self.prices) * shares if self.prices else np.zeros(1)
        return (lambda figures: float(weights @ self.uses(item, figures))) if weights.any() else None
