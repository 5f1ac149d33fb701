"""One item's shelf during a replay. The kernel runs its days, from the orders that it is given."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.stock import Batch, OpenOrder, Stock
from ...runners.stochastic.item import DayItem
from ...runners.stochastic.kernel import LEDGER, LEVEL, POINT
from ...runners.stochastic.simulation import Draws, Figures, Run, Simulation, Window
from .by_date import ByDate

_ORDERED, _STOCK, _BACKORDERS = map(LEDGER.index, ["ordered", "stock", "backorders"])


class Replayed(NamedTuple):
    """What one rule did for one item: its yearly figures, a row for each day, and the days on which deliveries came."""

    figures: Figures
    ledger: Array
    arrivals: set[int]


class _Bridge(NamedTuple):
    """An extra delivery from another supplier."""

    ordered: int
    arrival: int
    units: float


class Account:
    """An item's `demand` on each replayed day, from an `opening` stock. Days count from the replay's first.

    If its prices or days of credit differ `by_date`, each order is priced at its own.
    """

    def __init__(self, item: DayItem, demand: Array, opening: float, by_date: ByDate | None = None) -> None:
        self.item = item = by_date.regular(item) if by_date else item
        self._by_date = by_date
        self.demand = demand
        self.opening = opening
        self._simulation = Simulation(item, Draws.REPORTING, demand=demand)
        self._lateness = self._simulation.leads - item.lead
        self._rows = np.tile([-np.inf, 0.0, 0.0], (len(demand), 1))
        self._ledger = np.zeros((len(demand), len(LEDGER)))
        self._arrival_of: dict[int, int] = {}
        self._reported = Stock()
        self._bridges: list[_Bridge] = []

    def stock_on(self, day: int, start: int = 0) -> Stock:
        """Return what the shop reports on a morning: its total in stock and its total on order, without dates.

        Only what another supplier is to bring has its day, which counts from the `start`.
        """
        if day == 0:
            self._reported = Stock([Batch(self.opening)])
            return self._reported
        on_order = self._run(self._rows, day).tally.on_order
        on_hand = self._ledger[day - 1, _STOCK] - self._ledger[day - 1, _BACKORDERS]
        self._reported = Stock([Batch(float(on_hand))], [OpenOrder(float(on_order))] if on_order > 1e-6 else [])
        coming = [OpenOrder(each.units, start + each.arrival) for each in self._bridges if each.arrival >= day]
        return replace(self._reported, open_orders=self._reported.open_orders + coming)

    def bridge(self, day: int, quantity: float, arrival: int) -> None:
        """Order from another supplier, whose goods may overtake what is on order."""
        self._bridges.append(_Bridge(day, arrival, quantity))
        self._simulation.besides = np.bincount(
            [each.arrival for each in self._bridges], [each.units for each in self._bridges], len(self.demand)
        )

    def order(self, day: int, quantity: float, arrival: int) -> None:
        """Place an order on the morning whose stock was last reported."""
        position = self._reported.on_hand + self._reported.on_order
        # The kernel orders up to a level, in whole packs. Half a pack less is safe from rounding.
        self._rows[day, POINT] = np.inf
        self._rows[day, LEVEL] = position + quantity - self.item.rules.pack / 2
        self._simulation.leads[day] = max(arrival - day + self._lateness[day], 0)
        self._arrival_of[day] = arrival

    def result(self, way: int) -> Replayed:
        """Run all days with the orders that were placed."""
        replayed = self._result(self._run(self._rows, len(self.demand)), way, self._arrival_of)
        for each in self._bridges:
            replayed.ledger[each.ordered, _ORDERED] += each.units
        return replayed

    def result_of_rule(self, item: DayItem, rows: Array, way: int) -> Replayed:
        """Run all days under another rule, from the same opening stock."""
        rival = Account(item, self.demand, self.opening, self._by_date)
        run = rival._run(rows, len(self.demand))
        order_days = np.flatnonzero(rival._ledger[:, _ORDERED]).tolist()
        return rival._result(run, way, {day: day + item.lead for day in order_days})

    def _run(self, rows: Array, day_count: int) -> Run:
        self._simulation.demand = self.demand[:day_count]
        return self._simulation.run_rows(rows, self.opening, Window(0, day_count, False), self._ledger)

    def _result(self, run: Run, way: int, arrival_of: dict[int, int]) -> Replayed:
        spoiled_share = run.tally.spoiled / (run.tally.bought + self.opening or 1)
        figures = replace(run.figures(way), spoiled_share=spoiled_share)
        if self._by_date:
            orders = [(day, arrival, float(self._ledger[day, _ORDERED])) for day, arrival in arrival_of.items()]
            figures = self._by_date.repriced(figures, self.item, way, orders, len(self.demand))
        return Replayed(figures, self._ledger, {day for day in arrival_of.values() if day < len(self.demand)})
