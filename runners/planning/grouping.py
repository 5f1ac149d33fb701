"""Find a catalogue's units, and hand them to the workers."""

import functools

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...data.suppliers import Supplier, planned_by_the_day, suppliers_of
from ...forecasting.sales import expected_sales
from ..cases.workers import KILLER, Workers, batches
from ..suppliers.groups import GroupPlan, OrderGroup, Restrictions
from .routing import settle_units, unplanned

_OWN_WORK, _CALENDAR_WORK, _CYCLE_WORK = 60, 150, 30


class OrderGroups:
    """The units of a catalogue, by number. `steady` are the rows that belong to none."""

    def __init__(self, items: Catalogue, shares: Array | None = None) -> None:
        self.items, self.shares = items, np.zeros((len(items), 0)) if shares is None else shares
        suppliers, selling = suppliers_of(items), items.selling
        shared = [row for supplier in suppliers for row in supplier.rows]
        own = np.setdiff1d(selling[planned_by_the_day(items)[selling]], shared)
        self.members: list[tuple[tuple[int, ...], Supplier | None]] = [(each.rows, each) for each in suppliers]
        self.members += [((row,), None) for row in own.tolist()]
        self.steady = np.setdiff1d(selling, np.append(own, shared)) if self.members else selling
        each = [_OWN_WORK if not it else _CALENDAR_WORK if it.weekdays else _CYCLE_WORK for _, it in self.members]
        self.work = np.array([len(rows) for rows, _ in self.members], dtype=int) * np.array(each, dtype=int)

    def __len__(self) -> int:
        return len(self.members)

    def rows(self, number: int) -> Array:
        return np.array(self.members[number][0])

    def take(self, numbers: Array) -> list[OrderGroup]:
        rows = [self.rows(number) for number in numbers.tolist()]
        items, ends = self.items.complete(np.concatenate(rows)), np.cumsum(list(map(len, rows)))
        return [
            OrderGroup(
                own,
                items.take(np.arange(end - len(own), end)),
                [expected_sales(self.items, i) for i in own],
                self.members[n][1],
                self.shares[own],
            )
            for n, own, end in zip(numbers.tolist(), rows, ends, strict=True)
        ]

    def settle(
        self, crew: Workers, restrictions: Restrictions, numbers: Array | None = None, stage: str = "Simulating"
    ) -> dict[int, GroupPlan]:
        numbers = np.arange(len(self)) if numbers is None else numbers
        parts = [numbers[part] for part in batches(self.work[numbers], np.zeros(len(numbers)))]
        found = {}
        for which, results in crew.run(stage, functools.partial(settle_units, restrictions), parts, self.take):
            for number, result in zip(which.tolist(), results or [None], strict=True):
                found[number] = result or unplanned(len(self.rows(number)), restrictions, "failed", KILLER)
        return dict(sorted(found.items()))
