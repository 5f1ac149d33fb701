"""What becomes of an item that is planned by the day: its policy as it is reported, or the reason why it has none."""

import math
from dataclasses import dataclass

from ...data.calendar import DAYS_A_YEAR, ReviewSchedule
from ...data.purchasing.terms import ON_DELIVERY, PaymentOption
from ...data.text.figures import percent
from .item import DayItem
from .lots import best_lots
from .rules import OrderRule
from .search import cheapest_way
from .simulation import LONGEST, Charge, Draws, Figures, Simulation

ONE_POINT = 0.01
"""One percentage point of a fill rate or a service level."""
_STANDARD_ERRORS = 4
"""Chance explains a miss of up to so many standard errors."""


@dataclass(frozen=True)
class DayPolicy:
    """A rule, the place of its `way` to pay in the item's terms, and its `figures` from the reporting draws.

    The item could also come in the `densest` rhythm, at no further cost for deliveries.
    """

    item: DayItem
    rule: OrderRule
    way: int
    figures: Figures
    densest: ReviewSchedule | None = None

    @property
    def paying(self) -> PaymentOption:
        """The way in which the item is really paid: on delivery, if its lot is too small for credit."""
        if not self.rule.rhythm and self.figures.order_quantity < self.item.rules.credit_from:
            return ON_DELIVERY
        return self.item.offer.terms.ways[self.way]


@dataclass(frozen=True)
class NoPolicy:
    """The status and the message of an item that gets no policy."""

    status: str
    message: str


NEVER_ORDERED = NoPolicy(
    "no_optimum", "losing every sale is cheaper than stocking the item; raise lost_sale_cost or set min_fill_rate"
)


def plan_on_its_own(item: DayItem, charge: Charge | None = None) -> DayPolicy | NoPolicy:
    """Plan an item that shares no deliveries. `charge` is what shared limits add to its loss."""
    refusal = contradiction(item)
    if refusal:
        return refusal
    best = best_lots(item, charge)
    if best.run.shortfall:
        return unreached(item, best.run.fill_rate, best.run.service_level)
    if charge is None and best.run.losses.min() >= never_ordering(item):
        return NEVER_ORDERED
    return if_promise_holds(reported(item, best.rule, best.way))


def reported(item: DayItem, rule: OrderRule, way: int | None = None) -> DayPolicy:
    """Run a rule on the reporting draws, and return it as a policy. Without a way to pay, it gets its best."""
    run = Simulation(item, Draws.REPORTING).run(rule)
    if way is None:
        way = cheapest_way(run.losses)
    return DayPolicy(item, rule, way, run.figures(way))


def missed_by(policy: DayPolicy) -> float:
    """Return how far the reported figures lie below a target."""
    fill_gap = policy.item.fill_target - policy.figures.fill_rate
    service_gap = policy.item.service_target - policy.figures.service_level
    return max(fill_gap, service_gap)


def if_promise_holds(policy: DayPolicy) -> DayPolicy | NoPolicy:
    """Return the policy, unless it misses a target on the reporting draws by a point more than chance explains."""
    item = policy.item
    figures = policy.figures
    deliveries = max(1.0, figures.orders_per_year * LONGEST / DAYS_A_YEAR)
    targets = (item.fill_target, item.service_target)
    variance = max(target * (1 - target) for target in targets) / deliveries
    if missed_by(policy) > ONE_POINT + _STANDARD_ERRORS * math.sqrt(variance):
        return unreached(item, figures.fill_rate, figures.service_level)
    return policy


def never_ordering(item: DayItem) -> float:
    """Return the yearly loss of not stocking the item; infinite where a target or a waiting customer forbids it."""
    if item.fill_target or item.service_target or item.rules.waiting:
        return math.inf
    return item.loss_per_lost_sale * item.sales.mean * DAYS_A_YEAR


def contradiction(item: DayItem) -> NoPolicy | None:
    """Find what rules out every policy, before any is run."""
    if item.rules.least > item.rules.most:
        order = f"the smallest order in whole units or packs ({item.rules.least:.10g})"
        return NoPolicy("infeasible", f"{order} is above max_order ({item.offer.max_order:.10g})")
    if item.sales.sd > 0 and max(item.fill_target, item.service_target) >= 1:
        name = "min_fill_rate" if item.fill_target >= 1 else "service_level"
        return NoPolicy("infeasible", f"no stock reaches a {name} of 100% when sales vary; try 99.9%")
    return None


def unreached(item: DayItem, fill_rate: float, service_level: float) -> NoPolicy:
    """Say which target no policy reaches, given the best fill rate and service level that were found."""
    if fill_rate >= item.fill_target:
        return _target_unreached("service_level", item.service_target, service_level)
    return _target_unreached("fill rate", item.fill_target, fill_rate)


def _target_unreached(name: str, target: float, best: float) -> NoPolicy:
    best = math.floor(1000 * best) / 1000  # rounded down, so that it never reads as the target itself
    return NoPolicy("infeasible", f"no policy reaches a {name} of {percent(target)}: the best found is {percent(best)}")
