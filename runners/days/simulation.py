"""Run an item's policies on one set of draws, and keep their accounts."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...arrays import Array
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.ways import ON_DELIVERY, Way
from .item import DayItem, Levels, Lots, OrderRule
from .kernel import LEDGER, Tally, compiled_days

LONGEST = 24 * 2184
"""Days: a multiple of every rhythm."""
NOISE = 0.002
"""About the standard error of a fill rate from the days that choose a policy."""
_NO_LEDGER = np.zeros((0, len(LEDGER)))


class Draws(IntEnum):
    """A policy is reported from other draws than those that chose it."""

    CHOOSING = 1
    REPORTING = 2


@dataclass
class Figures:
    """A policy's yearly figures under one way to pay. The names are those of the output columns and of `Limit`s."""

    order_quantity: float
    cycle_days: float
    stock_days: float
    orders_per_year: float
    peak_stock: float
    safety_stock: float
    order_value: float
    space: float
    spoiled_share: float
    annual_spoiled_units: float
    annual_value: float
    fill_rate: float
    service_level: float
    demand_rate: float
    annual_cost: float
    annual_profit: float
    loss: float
    costs: dict[str, float]


Charge = Callable[[Figures], float]
"""What shared limits add to a policy's loss."""


class Simulation:
    """The same draws for all policies of one item. They come from its sales alone, so a changed cost keeps them."""

    def __init__(self, item: DayItem, draws: Draws, days: int = LONGEST, demand: Array | None = None) -> None:
        self.item, cells = item, item.cells
        seed = zlib.crc32(f"{cells.demand:.9g} {cells.demand_sd:.9g}".encode())
        self.warm = 7 * math.ceil((5 * item.lead + 100) / 7)
        rng = np.random.default_rng([seed, draws])
        self.demand = item.sales.draw(rng, -(-days // 7)) if demand is None else demand
        self.leads = np.full(len(self.demand), item.lead)
        if cells.lead_time_sd_days:
            rng = np.random.default_rng([seed, draws, 1])
            self.leads = np.round(rng.normal(item.lead, cells.lead_time_sd_days, len(self.demand))).clip(0).astype(int)
        self._price_ways([*cells.terms.ways, ON_DELIVERY])

    def _price_ways(self, ways: list[Way]) -> None:
        """For each way, the weights of the deadlines in its two interest accounts."""
        cells, rows = self.item.cells, []
        surcharge = cells.late_interest - cells.interest_charged if cells.late_interest >= 0 else 0
        for place, way in enumerate(ways):
            for day, share in way.dated(cells.lead_time_days):
                rows.append((place, day, share * cells.interest_charged, share * cells.interest_earned))
                rows += [(place, max(day, cells.late_after_days), share * surcharge, 0)] * bool(surcharge)
        owner, days, charged, earned = np.array(rows).T
        self.deadlines, mine = days - self.item.credit, owner == np.arange(len(ways))[:, None]
        self.charged, self.earned = mine * charged, mine * earned
        self.paid_share = np.array([1 - way.discount for way in ways])

    def run_rows(self, rows: Array, opening: float, window: tuple[int, int, bool], ledger: Array = _NO_LEDGER) -> "Run":
        item = self.item
        fixed = item.rules, item.loss_at, item.bands, self.deadlines
        sums, interest = compiled_days()(self.demand, self.leads, rows, *fixed, float(opening), window, ledger)
        return Run(self, Tally(*sums.tolist()), interest)

    def run(self, rule: OrderRule, days: int = LONGEST) -> "Run":
        """About so many days, after some to forget the opening stock."""
        rows, item = rule.rows(self.item.lead), self.item
        cycle = len(rows) if isinstance(rule, Levels) else min(rule.lot / item.sales.mean, len(self.demand) / 10)
        first = int(min(self.warm, len(self.demand) / 4) + cycle)
        last = first + int(min(days, len(self.demand) - first - cycle) // len(rows) * len(rows))
        opening = item.sales.mean * min(item.lead + 1, item.rules.life)
        return self.run_rows(rows, opening, (first, last, isinstance(rule, Lots)))


class Run:
    """What one policy did. `losses` is its yearly cost, and the margin on lost sales, under each way to pay."""

    def __init__(self, simulation: Simulation, tally: Tally, interest: Array) -> None:
        item = simulation.item
        self.item, self.tally = item, tally
        cells, self.yearly = item.cells, DAYS_A_YEAR / tally.days
        listed, credited = (
            (tally.value / tally.bought, tally.credited / tally.bought) if tally.bought else (cells.unit_cost, 1.0)
        )
        paid = listed * simulation.paid_share
        earning = item.price if cells.earn_on == "price" else paid
        by_way = np.array(
            [paid * (simulation.charged @ interest[0]), -earning * (simulation.earned @ interest[1]), paid]
        )
        charged, earned, self.paid = credited * by_way[:, :-1] + (1 - credited) * by_way[:, -1:]
        self.costs = {
            "cost_ordering": cells.order_cost * tally.orders,
            "cost_holding": (cells.holding_cost + cells.holding_rate * listed) * tally.held / DAYS_A_YEAR,
            "cost_spoilage": (cells.unit_cost - cells.salvage_value) * tally.spoiled,
            "cost_backorders": cells.backorder_cost * tally.waited / DAYS_A_YEAR if tally.waited else 0.0,
            "cost_lost_sales": cells.lost_sale_cost * tally.lost,
            "cost_interest_charged": charged / DAYS_A_YEAR,
            "cost_interest_earned": earned / DAYS_A_YEAR,
            "cost_discount": (self.paid - cells.unit_cost) * tally.bought,
        }
        self.losses: Array = self.yearly * (sum(self.costs.values()) + (item.price - cells.unit_cost) * tally.lost)
        self.fill_rate = tally.filled / tally.demand if tally.demand else 1.0
        self.service_level = 1 - tally.stockouts / tally.deliveries if tally.deliveries else float(not tally.demand)
        self.size = float(
            self.losses[-1] - self.yearly * (self.costs["cost_discount"] + self.costs["cost_interest_earned"])[-1]
        )
        gaps = [
            (item.fill_target - self.fill_rate, item.fill_target),
            (item.service_target - self.service_level, item.service_target),
        ]
        self.miss = max(0.0, *((gap - 1e-12) / max(min(NOISE, (1 - target) / 10), 1e-12) for gap, target in gaps))
        """How far a target is missed, in units of what may be the simulation's noise."""

    @property
    def shortfall(self) -> float:
        return max(self.miss - 1, 0)

    def charged_losses(self, charge: Charge | None) -> Array:
        return (
            self.losses
            if charge is None
            else self.losses + [charge(self.figures(way)) for way in range(len(self.losses))]
        )

    def figures(self, way: int) -> Figures:
        tally, yearly, cells = self.tally, self.yearly, self.item.cells
        costs = {
            name: yearly * float(cost[way] if isinstance(cost, np.ndarray) else cost)
            for name, cost in self.costs.items()
        }
        orders, deliveries, total = tally.orders or math.nan, tally.deliveries or math.nan, sum(costs.values())
        return Figures(
            order_quantity=tally.bought / orders,
            cycle_days=tally.days / orders,
            stock_days=tally.stocked_days / orders,
            orders_per_year=yearly * tally.orders,
            peak_stock=tally.peak / deliveries,
            safety_stock=tally.low / deliveries,
            order_value=float(self.paid[way]) * tally.bought / (tally.orders or 1),
            space=float(np.nan_to_num(cells.volume)) * tally.peak / (tally.deliveries or 1),
            spoiled_share=tally.spoiled / tally.bought if tally.bought else 0.0,
            annual_spoiled_units=yearly * tally.spoiled,
            annual_value=yearly * tally.value,
            fill_rate=self.fill_rate,
            service_level=self.service_level,
            demand_rate=yearly * tally.demand,
            annual_cost=total,
            annual_profit=(self.item.price - cells.unit_cost) * yearly * (tally.demand - tally.lost) - total,
            loss=float(self.losses[way]),
            costs=costs,
        )
