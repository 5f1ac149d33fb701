"""What becomes of an item that is planned by the day: its policy as it is reported, and other policies beside it."""

import math
import statistics
from dataclasses import dataclass
from typing import cast

import numpy as np

from ...data.figures import percent
from ...data.sales import Sales
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.ways import ON_DELIVERY, Way
from .item import USUAL_FILL_RATE, DayItem, Levels, Lots, OrderRule, Rhythm
from .levels import FINE_DAYS, LevelSearch, cover
from .lots import best_lots, best_point, own_trials
from .search import Trials, Tried
from .simulation import LONGEST, Charge, Draws, Figures, Simulation

ONE_POINT = 0.01


@dataclass(frozen=True)
class DayPolicy:
    """A rule with its way to pay, and its `figures` from the reporting draws."""

    item: DayItem
    rule: OrderRule
    way: int
    figures: Figures

    @property
    def paying(self) -> Way:
        """An item whose lot is too small for credit pays on delivery."""
        small = isinstance(self.rule, Lots) and self.figures.order_quantity < self.item.rules.credit_from
        return ON_DELIVERY if small else cast(Way, self.item.cells.terms.ways[self.way])


@dataclass(frozen=True)
class NoPolicy:
    status: str
    message: str


NEVER_ORDERED = NoPolicy(
    "no_optimum", "losing every sale is cheaper than stocking the item; raise lost_sale_cost or set min_fill_rate"
)


def reported(item: DayItem, rule: OrderRule, way: int | None = None) -> DayPolicy:
    """Without a way to pay, the best for that rule."""
    run = Simulation(item, Draws.REPORTING).run(rule)
    way = Tried(rule, run, run.losses).way if way is None else way
    return DayPolicy(item, rule, way, run.figures(way))


def missed_by(policy: DayPolicy) -> float:
    """How far the reported figures lie below a target."""
    item, figures = policy.item, policy.figures
    return max(item.fill_target - figures.fill_rate, item.service_target - figures.service_level)


def if_promise_holds(policy: DayPolicy) -> DayPolicy | NoPolicy:
    """No policy is given that misses a target on the reporting draws by a point more than chance explains."""
    item, figures = policy.item, policy.figures
    deliveries = max(1.0, figures.orders_per_year * LONGEST / DAYS_A_YEAR)
    variance = max(target * (1 - target) for target in (item.fill_target, item.service_target)) / deliveries
    if missed_by(policy) > ONE_POINT + 4 * math.sqrt(variance):
        return unreached(item, figures.fill_rate, figures.service_level)
    return policy


def never_ordering(item: DayItem) -> float:
    """The yearly loss of not stocking the item; infinite where a target or a waiting customer forbids it."""
    free = not (item.fill_target or item.service_target or item.rules.waiting)
    return item.losing * item.sales.mean * DAYS_A_YEAR if free else math.inf


def contradiction(item: DayItem) -> NoPolicy | None:
    """What rules out every policy, before any is run."""
    if item.rules.least > item.rules.most:
        order = f"the smallest order in whole units or packs ({item.rules.least:.10g})"
        return NoPolicy("infeasible", f"{order} is above max_order ({item.cells.max_order:.10g})")
    if item.sales.sd > 0 and max(item.fill_target, item.service_target) >= 1:
        name = "min_fill_rate" if item.fill_target >= 1 else "service_level"
        return NoPolicy("infeasible", f"no stock reaches a {name} of 100% when sales vary; try 99.9%")
    return None


def unreached(item: DayItem, fill_rate: float, service_level: float) -> NoPolicy:
    name, target, best = "fill rate", item.fill_target, fill_rate
    if fill_rate >= target:
        name, target, best = "service_level", item.service_target, service_level
    best = math.floor(1000 * best) / 1000
    return NoPolicy("infeasible", f"no policy reaches a {name} of {percent(target)}: the best found is {percent(best)}")


def plan_on_its_own(item: DayItem, charge: Charge | None = None) -> DayPolicy | NoPolicy:
    if fault := contradiction(item):
        return fault
    best = best_lots(item, charge)
    if best.run.shortfall:
        return unreached(item, best.run.fill_rate, best.run.service_level)
    if best.run.losses.min() >= never_ordering(item) and charge is None:
        return NEVER_ORDERED
    return if_promise_holds(reported(item, best.rule, best.way))


def textbook_rule(item: DayItem, rhythm: Rhythm | None = None, sales: Sales | None = None) -> OrderRule:
    """The EOQ in whole packs, and z σ √L on top of the mean demand. On a calendar, L runs to the next delivery.

    z is the normal quantile of the service level, or else of the fill rate or 95 %. It knows no weekdays.
    """
    cells, rules, sales = item.cells, item.rules, sales or item.sales
    z = statistics.NormalDist().inv_cdf(min(item.service_target or item.fill_target or USUAL_FILL_RATE, 0.9999))
    variance = sales.sd**2 + float(np.var(sales.daily))

    def level(days: float) -> float:
        spread = math.sqrt(days * variance + (sales.mean * cells.lead_time_sd_days) ** 2)
        return float(max(0, math.ceil(sales.mean * days + z * spread - 1e-9)))

    if rhythm:
        return Levels(rhythm, tuple(level(item.lead + gap) for gap in rhythm.gaps))
    keeping = cells.holding_cost + (cells.holding_rate + cells.interest_charged) * cells.unit_cost
    lot = math.sqrt(2 * cells.order_cost * DAYS_A_YEAR * sales.mean / keeping) if keeping else DAYS_A_YEAR * sales.mean
    return Lots(level(item.lead), min(max(round(lot / rules.pack) * rules.pack, rules.least), rules.most))


def as_today(item: DayItem) -> DayItem:
    """The item with today's one way to pay."""
    cells = item.cells
    terms = (
        cells.terms.paying_on(cells.current_pay_day, cells.lead_time_days)
        if cells.current_pay_day >= 0
        else cells.terms.only(-1)
    )
    return item.with_terms(terms)


def todays_rule(item: DayItem, rhythm: Rhythm | None = None) -> OrderRule:
    """Today's lot and reorder point. One that is not given is chosen well, so that no saving rests on a guess."""
    lot, point = float(np.nan_to_num(item.cells.current_order_quantity)), float(item.cells.current_reorder_point)
    if rhythm is None:
        lot = lot or cast(Lots, textbook_rule(item)).lot
        return Lots(point, lot) if point == point else best_point(own_trials(item, lot), lot, item.point).rule
    if point == point:
        return Levels(rhythm, (point,) * len(rhythm.weekdays), lot or item.rules.least)
    trials = Trials(Simulation(item, Draws.CHOOSING), FINE_DAYS)
    return LevelSearch(trials, rhythm, 30, lot).settle(cover(item, rhythm)[0], 1)[0].rule
