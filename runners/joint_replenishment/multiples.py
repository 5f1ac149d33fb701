"""Search the base cycle of a supplier's deliveries, and each item's multiple of it, on the curves of the items' cases.

Many base cycles are priced at once: `base` is an array of them, in days, and it is the last axis of every result.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array, otherwise
from ...data.calendar import DAYS_A_YEAR
from ...data.suppliers import Supplier
from .credit_limit import Debtor
from .curves import CaseCurve, Option
from .free_delivery import cost_at_common_cycle, free_value, has_free_delivery

_GRID_RATIO = 1.002
"""From one base cycle of the first scan to the next."""
_MOST_CURVE_ENDS = 400
_MULTIPLES_AT_ENDS = np.arange(1, 7)
"""The total jumps where a multiple of the base cycle meets the end of a curve. These multiples are scanned too."""
_FINALISTS = 3
_ZOOMS = (2e-3, 1e-4, 5e-6)
"""Around a finalist, ever narrower ranges are scanned. Each reaches one step of the scan before it to either side."""
_ZOOM_POINTS = 41
_MOST_CELLS = 200_000
"""Items × base cycles that are priced at once, which bounds the memory."""
_VALUE_MARGIN = 1e-6
"""A delivery must pass the supplier's least value by this share, since its value is only interpolated."""

ItemCurves = list[list[CaseCurve]]
"""For each of an item's ways to pay, the curves of the cases that can be used."""
_Index = tuple[Array | int, ...]


class Estimate(NamedTuple):
    """The best plan at each base cycle: its yearly costs, a mean delivery's value, and a row for each item."""

    total: Array
    cost_delivery: Array
    mean_value: Array
    cases: Array
    multiples: Array


class Totals(NamedTuple):
    """`total` is infinite where a delivery is too small. `mean_value` is 0 where another rule is broken."""

    total: Array
    mean_value: Array


class Finalists(NamedTuple):
    """The base cycles at the bottom of the lowest valleys, and the value of the largest delivery that is possible."""

    base_cycles: list[float]
    largest_value: float


@dataclass
class _Picks:
    """Cases, each with its multiple, its objective and its yearly value, in four arrays of one shape."""

    case: Array
    multiple: Array
    objective: Array
    annual_value: Array

    @classmethod
    def blank(cls, *shape: int) -> "_Picks":
        """Return picks that any feasible option beats."""
        return cls(np.zeros(shape, dtype=int), np.ones(shape), np.full(shape, np.inf), np.zeros(shape))

    def take(self, index: _Index) -> "_Picks":
        return _Picks(self.case[index], self.multiple[index], self.objective[index], self.annual_value[index])

    def where(self, is_kept: Array, others: "_Picks") -> "_Picks":
        """Return these picks where they are kept, and the `others` elsewhere."""
        return _Picks(*(np.where(is_kept, own, vars(others)[name]) for name, own in vars(self).items()))

    def put(self, index: _Index, picks: "_Picks") -> None:
        self.case[index] = picks.case
        self.multiple[index] = picks.multiple
        self.objective[index] = picks.objective
        self.annual_value[index] = picks.annual_value

    def offer(self, row: _Index, case: int, option: Option, allowed: Array | bool = True) -> None:
        """Take a case's option into one row, at the base cycles where it is `allowed` and better."""
        better = (option.objective < self.objective[row]) & allowed
        self.case[row][better] = case
        self.multiple[row][better] = option.multiple[better]
        self.objective[row][better] = option.objective[better]
        self.annual_value[row][better] = option.annual_value[better]


class _Invoice:
    """The best picks of the `items` that are paid the same way, by [way to pay, item, base cycle].

    `free` may have any multiple. `anchored` is the best if the item must be in every delivery.
    """

    def __init__(
        self, items: list[int], curves: Sequence[ItemCurves], base: Array, debtors: Sequence[Debtor] | None
    ) -> None:
        self.items = np.array(items)
        way_count = len(curves[items[0]])
        self.free = _Picks.blank(way_count, len(items), len(base))
        self.anchored = _Picks.blank(way_count, len(items), len(base))
        for way in range(way_count):
            for place, item in enumerate(items):
                for curve in curves[item][way]:
                    for option in curve.options(base):
                        if debtors:
                            interest = debtors[item].cost(way, option.multiple * base, option.annual_value)
                            option = option._replace(objective=option.objective + interest)
                        self.free.offer((way, place), curve.case, option)
                        self.anchored.offer((way, place), curve.case, option, option.multiple == 1)

        total_by_way = self.free.objective.sum(axis=1)
        self.best_way = way_count - 1 - np.argmin(total_by_way[::-1], axis=0)  # on a tie, the later payment

        # With one of the items in every delivery, another way to pay may be best.
        way_cost = total_by_way[:, None] - total_by_way.min(axis=0)
        extra_cost = otherwise(way_cost + self.anchored.objective - self.free.objective, np.inf)
        self.anchoring_cost = extra_cost.min(axis=0)
        self.anchoring_way = extra_cost.argmin(axis=0)

    def put_free(self, plan: _Picks, columns: Array, ways: Array) -> None:
        """Write the items' free picks into some columns of a plan, each column under its way to pay."""
        places = np.arange(len(self.items))
        picks = self.free.take((ways, places[:, None], columns))
        plan.put((self.items[:, None], columns), picks)

    def put_unmixed(self, free: _Picks, anchored: _Picks) -> None:
        """Write the items' free and anchored picks into two plans, both under the way to pay that is best if free."""
        columns = np.arange(len(self.best_way))
        index = (self.best_way, np.arange(len(self.items))[:, None], columns)
        free.put((self.items[:, None], columns), self.free.take(index))
        anchored.put((self.items[:, None], columns), self.anchored.take(index))

    def put_anchored(self, plan: _Picks, anchors: Array) -> None:
        """Rewrite the columns of a plan whose anchor is one of these items."""
        for place, item in enumerate(self.items):
            columns = np.flatnonzero(anchors == item)
            ways = self.anchoring_way[place, columns]
            self.put_free(plan, columns, ways)
            plan.put((item, columns), self.anchored.take((ways, place, columns)))


class MultipleSearch:
    """Prices base cycles and finds the best. `invoices` groups the positions of the items that are paid one way.

    `debtors` are the items under the supplier's credit limit, if they reach it.
    """

    def __init__(
        self,
        supplier: Supplier,
        curves: list[ItemCurves],
        invoices: list[list[int]],
        debtors: list[Debtor] | None = None,
    ) -> None:
        self.debtors = debtors
        self.supplier = supplier
        self.curves = curves
        self.invoices = invoices

    def at(self, base: Array) -> Estimate:
        """Find each item's best case and multiple at each base cycle.

        At least one item must be in every delivery. That is the *anchor*: the item for which it costs least.
        """
        invoices = [_Invoice(items, self.curves, base, self.debtors) for items in self.invoices]
        shape = (len(self.curves), len(base))
        plan = _Picks.blank(*shape)
        anchoring_cost = np.full(shape, np.inf)
        for invoice in invoices:
            invoice.put_free(plan, np.arange(len(base)), invoice.best_way)
            anchoring_cost[invoice.items] = invoice.anchoring_cost
        anchors = anchoring_cost.argmin(axis=0)
        for invoice in invoices:
            invoice.put_anchored(plan, anchors)

        estimate = self._estimate(plan, base)
        if has_free_delivery(self.supplier):
            free = self._estimate(self._all_free(invoices, base), base)
            is_better = free.total < estimate.total
            estimate = Estimate(*(np.where(is_better, *pair) for pair in zip(free, estimate, strict=True)))
        return estimate

    def _estimate(self, plan: _Picks, base: Array) -> Estimate:
        cost_delivery = cost_at_common_cycle(self.supplier, base, plan.multiple, plan.annual_value)
        mean_value = plan.annual_value.sum(axis=0) * base / DAYS_A_YEAR
        return Estimate(plan.objective.sum(axis=0) + cost_delivery, cost_delivery, mean_value, plan.case, plan.multiple)

    def _all_free(self, invoices: list[_Invoice], base: Array) -> _Picks:
        """Anchor items until every delivery reaches the free value, first those that cost least for their value."""
        shape = (len(self.curves), len(base))
        free, anchored = _Picks.blank(*shape), _Picks.blank(*shape)
        for invoice in invoices:
            invoice.put_unmixed(free, anchored)
        can_anchor = np.isfinite(anchored.objective)
        values = np.where(can_anchor, anchored.annual_value, 0) * base / DAYS_A_YEAR
        ranks = otherwise((anchored.objective - free.objective) / values, np.inf)
        order = np.argsort(ranks, axis=0, kind="stable")
        sorted_values = np.take_along_axis(values, order, axis=0)
        is_needed = np.zeros(shape, dtype=bool)
        value_before = sorted_values.cumsum(axis=0) - sorted_values
        np.put_along_axis(is_needed, order, value_before < free_value(self.supplier), axis=0)
        return anchored.where(is_needed, free)

    def totals(self, base: Array) -> Totals:
        """Price any number of base cycles, and rule out those whose deliveries are too small."""
        part_count = 1 + len(base) * len(self.curves) // _MOST_CELLS
        totals = []
        mean_values = []
        for part in np.array_split(base, part_count):
            estimate = self.at(part)
            totals.append(estimate.total)
            mean_values.append(estimate.mean_value)
        total = np.concatenate(totals)
        mean_value = np.concatenate(mean_values)
        large_enough = mean_value >= self.supplier.least_value * (1 + _VALUE_MARGIN)
        return Totals(np.where(large_enough, total, np.inf), np.where(np.isfinite(total), mean_value, 0))

    def finalists(self, low: float, high: float) -> Finalists:
        """Scan the base cycles from `low` to `high` days, and close in on the lowest valleys."""
        base = self._grid(low, high)
        total, mean_value = self.totals(base)
        padded = np.pad(total, 1, constant_values=np.inf)
        is_lowest_nearby = (total <= padded[:-2]) & (total <= padded[2:])
        valleys = np.flatnonzero(np.isfinite(total) & is_lowest_nearby)
        lowest_first = valleys[np.argsort(total[valleys])]
        best = base[lowest_first[:_FINALISTS]]
        if len(best):
            for reach in _ZOOMS:
                best = self._best_nearby(best, reach)
        return Finalists(best.tolist(), float(mean_value.max()))

    def _grid(self, low: float, high: float) -> Array:
        """List the base cycles to scan: an even grid of logarithms, and those at which a case begins or ends."""
        step_count = int(math.log(high / low, _GRID_RATIO))
        grid = np.geomspace(low, high, 2 + step_count)

        all_ends = []
        for item_curves in self.curves:
            for way_curves in item_curves:
                for curve in way_curves:
                    all_ends += [curve.low, curve.high]
        ends = np.unique(all_ends)
        thinned_ends = ends[:: 1 + len(ends) // _MOST_CURVE_ENDS]
        edges = np.divide.outer(thinned_ends, _MULTIPLES_AT_ENDS).ravel()
        return np.union1d(grid, edges[edges >= low])

    def _best_nearby(self, base: Array, reach: float) -> Array:
        """Move each base cycle to the best one within the share `reach` of it."""
        nearby = np.outer(base, 1 + reach * np.linspace(-1, 1, _ZOOM_POINTS))
        total = self.totals(nearby.ravel()).total.reshape(nearby.shape)
        return nearby[np.arange(len(base)), total.argmin(axis=1)]
