"""Find a catalogue's groups, and hand them to the workers."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Catalogue
from ...data.sales import Sales
from ...data.suppliers import Supplier, at_planned_costs, planned_by_the_day, suppliers_of
from ..cases.workers import WORKER_DIED, Workers, batches
from ..stochastic.groups import GroupPlan, OrderGroup
from ..stochastic.restrictions import Restrictions
from .routing import plan_groups

# The work of planning one item of a group, where solving one plain case counts as 1.
_OWN_ORDERS_WORK = 60
_CALENDAR_WORK = 150
_COMMON_CYCLE_WORK = 30


class _Members(NamedTuple):
    """Holds the catalogue's rows that make up one group, and their supplier if they share deliveries."""

    rows: tuple[int, ...]
    supplier: Supplier | None

    @property
    def work(self) -> int:
        if self.supplier is None:
            return len(self.rows) * _OWN_ORDERS_WORK
        if self.supplier.weekdays:
            return len(self.rows) * _CALENDAR_WORK
        return len(self.rows) * _COMMON_CYCLE_WORK


class OrderGroups:
    """Numbers the groups of a catalogue: first its suppliers, then each item that is planned by the day on its own.

    `grouped` are the rows of all groups, and `steady` the rows with sales that belong to none. `shares[row, limit]` is
    how much a row counts in a shared limit, and `work` has an entry for each group.
    """

    def __init__(self, catalogue: Catalogue, shares: Array | None = None) -> None:
        self.catalogue = catalogue
        self.shares = np.zeros((len(catalogue), 0)) if shares is None else shares

        suppliers = [at_planned_costs(supplier, catalogue) for supplier in suppliers_of(catalogue)]
        selling = catalogue.selling
        by_day = selling[planned_by_the_day(catalogue)[selling]]
        sharing_deliveries = [row for supplier in suppliers for row in supplier.rows]
        on_their_own = np.setdiff1d(by_day, sharing_deliveries).tolist()

        self._members = [_Members(supplier.rows, supplier) for supplier in suppliers]
        self._members += [_Members((row,), None) for row in on_their_own]
        self.grouped: list[int] = sharing_deliveries + on_their_own
        self.steady = np.setdiff1d(selling, self.grouped) if self.grouped else selling
        self.work = np.array([members.work for members in self._members], dtype=int)

    def __len__(self) -> int:
        return len(self._members)

    def rows(self, number: int) -> Array:
        return np.array(self._members[number].rows)

    def take(self, numbers: Array) -> list[OrderGroup]:
        """Return some groups, with all that a worker needs to plan them."""
        all_rows = np.concatenate([self.rows(number) for number in numbers.tolist()])
        all_items = self.catalogue.complete(all_rows)
        groups = []
        first = 0
        for number in numbers.tolist():
            rows = self.rows(number)
            end = first + len(rows)
            group = OrderGroup(
                rows=rows,
                items=all_items.take(np.arange(first, end)),
                sales=[expected_sales(self.catalogue, row) for row in rows],
                supplier=self._members[number].supplier,
                shares=self.shares[rows],
                rhythms=[self.catalogue.rhythms.get(row) for row in rows.tolist()],
            )
            groups.append(group)
            first = end
        return groups

    def plan(
        self, workers: Workers, restrictions: Restrictions, numbers: Array | None = None, stage: str = "Simulating"
    ) -> dict[int, GroupPlan]:
        """Plan the groups with some `numbers`, or all, and return their plans in the order of their numbers."""
        if numbers is None:
            numbers = np.arange(len(self))
        all_of_one_kind = np.zeros(len(numbers))
        parts = [numbers[batch] for batch in batches(self.work[numbers], all_of_one_kind)]
        task = functools.partial(plan_groups, restrictions)

        plans: dict[int, GroupPlan] = {}
        for part, part_plans in workers.run(stage, task, parts, self.take):
            if part_plans is None:  # the part is one group, which killed each worker that took it
                item_count = len(self.rows(part[0]))
                part_plans = [GroupPlan.without_policies(item_count, len(restrictions.limits), "failed", WORKER_DIED)]
            plans.update(zip(part.tolist(), part_plans, strict=True))
        return dict(sorted(plans.items()))


def expected_sales(items: Catalogue, position: int) -> Sales:
    """Return one item's sales to plan for. Where its cells were changed since, they count before its records."""
    mean = items.values["demand"][position] / DAYS_A_YEAR
    sd = np.nan_to_num(items.values["demand_sd"][position]) if "demand_sd" in items.values else 0.0
    sales = items.forecasts.get(position)
    if sales is None:
        return Sales(float(mean), float(sd))
    if sd != sales.sd or not sales.mean:
        return Sales(float(mean), float(sd), sales.weekdays)
    return sales if math.isclose(mean, sales.mean) else sales.scaled(mean / sales.mean)
