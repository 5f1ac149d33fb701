"""Run an item's policies on one set of draws, and keep their accounts."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR, ReviewSchedule
from ...data.projection import drawn_sales
from ...data.purchasing.invoice import after_discount
from ...data.purchasing.terms import ON_DELIVERY, PaymentOption
from .item import DayItem
from .kernel import LEDGER, Chance, Foresight, Tally, compiled_days
from .rules import OrderRule, cover

LONGEST = 24 * 2184
"""The days of the longest run: a multiple of every rhythm."""
NOISE = 0.002
"""About the standard error of a fill rate from the days that choose a policy."""
_WARM_UP_DAYS = 100
_WARM_UP_LEAD_TIMES = 5
"""These days and lead times together pass before anything counts, so that the opening stock is forgotten."""
_LEAD_TIME_STREAM, _PICKING_STREAM, _SUPPLY_STREAM = 1, 2, 3
"""Added to the seed, so that each has draws of its own."""
_NO_LEDGER = np.zeros((0, len(LEDGER)))
_NO_FORESIGHT = Foresight(np.zeros(0), np.zeros((0, 0, 0)), np.zeros(0, dtype=np.int64), np.zeros(0))


class Draws(IntEnum):
    """A policy is reported from other draws than those that chose it."""

    CHOOSING = 1
    REPORTING = 2


class Window(NamedTuple):
    """The days that count: from `first_day` until `end_day`, or with `whole_cycles` from one order to another."""

    first_day: int
    end_day: int
    whole_cycles: bool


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


class _Deadline(NamedTuple):
    """A day of one way to pay, with the yearly rates that are charged after it and earned before it."""

    way: int
    day: float
    charged: float
    earned: float


class _Payments:
    """An item's ways to pay, as weights on the kernel's interest days.

    One more way follows the item's own: paying on delivery, for the orders that are too small for credit.
    `charged` and `earned` have a row for each way and a column for each of the `deadlines`, which are in days after
    the delivery, less the customers' credit. `paid_share` is the share of the list price that each way pays.
    """

    def __init__(self, item: DayItem) -> None:
        ways = [*item.offer.terms.ways, ON_DELIVERY]
        way_of_deadline, days, charged, earned = np.array(_list_deadlines(item, ways)).T
        belongs_to_way = way_of_deadline == np.arange(len(ways))[:, None]
        self.deadlines = days - item.credit
        self.charged = belongs_to_way * charged
        self.earned = belongs_to_way * earned
        self.paid_share = np.array([after_discount(1, way.discount) for way in ways])


def _list_deadlines(item: DayItem, ways: list[PaymentOption]) -> list[_Deadline]:
    """List a deadline for each instalment of each way to pay, and a second from which late interest is added."""
    cells = item.cells
    late_surcharge = cells.late_interest - cells.interest_charged if cells.late_interest >= 0 else 0
    deadlines = []
    for place, way in enumerate(ways):
        for day, share in way.dated(item.offer.lead_time_days):
            deadlines.append(_Deadline(place, day, share * cells.interest_charged, share * cells.interest_earned))
            if late_surcharge:
                late_day = max(day, cells.late_after_days)
                deadlines.append(_Deadline(place, late_day, share * late_surcharge, 0))
    return deadlines


class Simulation:
    """The same draws for all policies of one item. They come from its sales alone, so a changed cost keeps them.

    A given `demand` is run in place of drawn days. The first `warm` days serve to forget the opening stock.
    `by_age`, an item orders as a morning does, which projects its stock to the delivery. A replay may set
    `besides` to the units that another supplier brings on each day.
    """

    def __init__(
        self, item: DayItem, draws: Draws, days: int = LONGEST, demand: Array | None = None, by_age: bool = False
    ) -> None:
        cells = item.cells
        self.item = item
        self.by_age = by_age
        self.payments = _Payments(item)
        warm_up_weeks = math.ceil((_WARM_UP_LEAD_TIMES * item.lead + _WARM_UP_DAYS) / 7)
        self.warm = 7 * warm_up_weeks

        seed = zlib.crc32(f"{cells.demand:.9g} {cells.demand_sd:.9g}".encode())
        if demand is None:
            rng = np.random.default_rng([seed, draws])
            demand = item.sales.draw(rng, math.ceil(days / 7))
        self.demand = demand
        self.besides: Array = np.zeros(0)

        self.leads = np.full(len(demand), item.lead)
        if cells.lead_time_sd_days:
            rng = np.random.default_rng([seed, draws, _LEAD_TIME_STREAM])
            leads = rng.normal(item.lead, cells.lead_time_sd_days, len(demand))
            self.leads = np.round(leads).clip(0).astype(int)

        self.picked = self.brought = np.zeros(0)
        if share := item.rules.freshest_first:
            customers = demand.clip(0).astype(int)
            rng = np.random.default_rng([seed, draws, _PICKING_STREAM])
            self.picked = rng.binomial(customers, share) + share * (demand.clip(0) - customers)
        if item.rules.supply_rate < 1:
            self.brought = np.random.default_rng([seed, draws, _SUPPLY_STREAM]).uniform(*item.supply_range, len(demand))
        self._foresights: dict[ReviewSchedule | None, Foresight] = {}

    def run(self, rule: OrderRule, days: int = LONGEST) -> "Run":
        """Run a rule for about so many days, after some to forget the opening stock."""
        item = self.item
        rows = rule.rows(item.lead)
        period = len(rows)
        days_drawn = len(self.demand)
        # Neither a cycle nor the warm-up may take much of the days that were drawn.
        cycle_days = rule.cycle_days(item, at_most=days_drawn / 10)
        first_day = int(min(self.warm, days_drawn / 4) + cycle_days)
        days_left = days_drawn - first_day - cycle_days
        whole_periods = int(min(days, days_left) // period)
        window = Window(first_day, first_day + whole_periods * period, whole_cycles=not rule.rhythm)
        opening = item.sales.mean * min(item.lead + 1, item.rules.life)
        if self.by_age and rule.rhythm not in self._foresights:
            self._foresights[rule.rhythm] = _foresight(item, rule.rhythm)
        return self.run_rows(rows, opening, window, foresight=self._foresights.get(rule.rhythm, _NO_FORESIGHT))

    def run_rows(
        self,
        rows: Array,
        opening: float,
        window: Window,
        ledger: Array = _NO_LEDGER,
        foresight: Foresight = _NO_FORESIGHT,
    ) -> "Run":
        """Run the rows of a policy from an `opening` stock, and count the days of a `Window`.

        A `ledger` with rows is filled.
        """
        item = self.item
        sums, interest_days = compiled_days()(
            Chance(self.demand, self.picked, self.leads, self.brought),
            rows,
            foresight,
            item.rules,
            item.loss_at,
            item.bands,
            self.payments.deadlines,
            float(opening),
            *window,
            ledger,
            self.besides,
        )
        return Run(self, Tally(*sums.tolist()), interest_days)


def _foresight(item: DayItem, rhythm: ReviewSchedule | None) -> Foresight:
    """Return the sales to expect, and for how many days each order must last. Without a rhythm, that is one."""
    cover_days = np.array([item.lead + 1])
    planned = cover_days * item.sales.mean
    if rhythm:
        cover_days = np.zeros(7 * rhythm.weeks, dtype=np.int64)
        planned = np.zeros(len(cover_days))
        order_days = (np.array(rhythm.weekdays) - item.lead) % len(cover_days)
        cover_days[order_days] = item.lead + np.minimum(rhythm.gaps, item.rules.life)
        planned[order_days] = cover(item, rhythm).means
    sales = np.resize(item.sales.daily, 7 + cover_days.max())
    variance = item.sales.sd**2 / item.sales.mean if item.lead else 0.0
    drawn = np.array([drawn_sales(sales[weekday : weekday + item.lead], variance) for weekday in range(7)])
    return Foresight(sales, drawn, cover_days, planned)


class Run:
    """What one policy did, and its accounts. An array here has an entry for each way to pay.

    - `yearly` turns a sum over the run into one for a year.
    - `costs` are those of the whole run, by the names of the output columns. `paid` is the mean price of a unit.
    - `losses` is the yearly cost, and the margin on lost sales.
    - `size` is the yearly loss before discounts and interest earned, against which differences are judged.
    - `miss` is how far a target is missed, in units of what may be the simulation's noise.
    """

    def __init__(self, simulation: Simulation, tally: Tally, interest_days: Array) -> None:
        item = simulation.item
        cells = item.cells
        self.item = item
        self.tally = tally
        self.yearly = DAYS_A_YEAR / tally.days

        list_price = tally.value / tally.bought if tally.bought else item.offer.unit_cost
        charged, earned, self.paid = self._price_ways(simulation.payments, list_price, interest_days)
        self.costs = {
            "cost_ordering": cells.order_cost * tally.orders,
            "cost_holding": (cells.holding_cost + cells.holding_rate * list_price) * tally.held / DAYS_A_YEAR,
            "cost_spoilage": (item.offer.unit_cost - cells.salvage_value) * tally.spoiled,
            "cost_backorders": cells.backorder_cost * tally.waited / DAYS_A_YEAR if tally.waited else 0.0,
            "cost_lost_sales": cells.lost_sale_cost * tally.lost,
            "cost_interest_charged": charged / DAYS_A_YEAR,
            "cost_interest_earned": earned / DAYS_A_YEAR,
            "cost_discount": (self.paid - item.offer.unit_cost) * tally.bought,
        }
        lost_margin = (item.price - item.offer.unit_cost) * tally.lost
        self.losses: Array = np.asarray(self.yearly * (sum(self.costs.values()) + lost_margin))
        negative_costs = self.costs["cost_discount"] + self.costs["cost_interest_earned"]
        self.size = float(self.losses[-1] - self.yearly * negative_costs[-1])

        self.fill_rate = tally.filled / tally.demand if tally.demand else 1.0
        self.service_level = _service_level(tally)
        fill_miss = _miss(item.fill_target, self.fill_rate)
        service_miss = _miss(item.service_target, self.service_level)
        self.miss = max(0.0, fill_miss, service_miss)

    def _price_ways(self, payments: _Payments, list_price: float, interest_days: Array) -> Array:
        """Return three rows with a column for each way to pay: interest charged, interest earned, and the price paid.

        The interest is at yearly rates on unit-days, and what is earned counts below 0.
        """
        financed_days, earning_days = interest_days
        paid = list_price * payments.paid_share
        earning_value = self.item.price if self.item.cells.earn_on == "price" else paid
        charged = paid * (payments.charged @ financed_days)
        earned = -earning_value * (payments.earned @ earning_days)

        # The orders that are too small for credit are paid on delivery, which is the last column.
        accounts = np.array([charged, earned, paid])
        on_credit = accounts[:, :-1]
        on_delivery = accounts[:, -1:]
        credited_share = self.tally.credited / self.tally.bought if self.tally.bought else 1.0
        return credited_share * on_credit + (1 - credited_share) * on_delivery

    @property
    def shortfall(self) -> float:
        """How far a target is missed beyond the simulation's noise, in units of that noise."""
        return max(self.miss - 1, 0)

    def charged_losses(self, charge: Charge | None) -> Array:
        """Return the losses with what shared limits add to them."""
        if charge is None:
            return self.losses
        charges = [charge(self.figures(way)) for way in range(len(self.losses))]
        return self.losses + charges

    def figures(self, way: int) -> Figures:
        """Return the yearly figures under one way to pay."""
        tally = self.tally
        yearly = self.yearly
        cells = self.item.cells
        costs = {}
        for name, cost in self.costs.items():
            cost_of_way = cost[way] if isinstance(cost, np.ndarray) else cost
            costs[name] = yearly * float(cost_of_way)
        annual_cost = sum(costs.values())
        annual_margin = (self.item.price - self.item.offer.unit_cost) * yearly * (tally.demand - tally.lost)
        volume = float(np.nan_to_num(cells.volume))

        # Without any order, a mean per order is NaN. But what counts in a limit is 0.
        orders = tally.orders or math.nan
        deliveries = tally.deliveries or math.nan
        return Figures(
            order_quantity=tally.bought / orders / self.item.rules.supply_rate,
            cycle_days=tally.days / orders,
            stock_days=tally.stocked_days / orders,
            orders_per_year=yearly * tally.orders,
            peak_stock=tally.peak / deliveries,
            safety_stock=tally.low / deliveries,
            order_value=float(self.paid[way]) * tally.bought / (tally.orders or 1),
            space=volume * tally.peak / (tally.deliveries or 1),
            spoiled_share=tally.spoiled / tally.bought if tally.bought else 0.0,
            annual_spoiled_units=yearly * tally.spoiled,
            annual_value=yearly * tally.value,
            fill_rate=self.fill_rate,
            service_level=self.service_level,
            demand_rate=yearly * tally.demand,
            annual_cost=annual_cost,
            annual_profit=annual_margin - annual_cost,
            loss=float(self.losses[way]),
            costs=costs,
        )


def _service_level(tally: Tally) -> float:
    """Return the share of deliveries before which nothing ran out."""
    if tally.deliveries:
        return 1 - tally.stockouts / tally.deliveries
    return 0.0 if tally.demand else 1.0


def _miss(target: float, reached: float) -> float:
    """Return how far a share lies below its target, in units of what may be noise.

    For a target near 100 %, the noise is taken as at most a tenth of what the target leaves unserved.
    """
    rounding = 1e-12
    noise = min(NOISE, (1 - target) / 10)
    return (target - reached - rounding) / max(noise, rounding)
