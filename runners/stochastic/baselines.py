"""The rules with which a plan is compared: the textbook's, and the current practice."""

import math
import statistics

import numpy as np

from ...data.calendar import DAYS_A_YEAR, EVERY_DAY, ReviewSchedule
from ...data.sales import Sales
from .item import USUAL_FILL_RATE, DayItem
from .kernel import TINY
from .levels import FINE_CARE, FINE_DAYS, LevelSearch
from .lots import best_point, own_trials
from .rules import Levels, Lots, OrderRule
from .search import Trials
from .simulation import Draws, Simulation

_HIGHEST_TARGET = 0.9999
"""The normal quantile of 100 % would be infinite."""


def textbook_rule(item: DayItem, rhythm: ReviewSchedule | None = None, sales: Sales | None = None) -> OrderRule:
    """Return the EOQ in whole packs, at a reorder point of z σ √L above the mean demand of the lead time L.

    With a `rhythm`, return a level for each delivery instead, whose L runs to the next. The rule knows no weekdays.
    """
    sales = sales or item.sales
    if rhythm:
        levels = [_textbook_level(item, sales, item.lead + gap) for gap in rhythm.gaps]
        return Levels(rhythm, tuple(levels))
    return Lots(_textbook_level(item, sales, item.lead), _textbook_lot(item, sales))


def _textbook_level(item: DayItem, sales: Sales, days: float) -> float:
    """Return the mean demand of some days plus z standard deviations, rounded up.

    z is the normal quantile of the service level, or else of the fill rate or 95 %.
    """
    target = item.service_target or item.fill_target or USUAL_FILL_RATE
    z = statistics.NormalDist().inv_cdf(min(target, _HIGHEST_TARGET))
    daily_variance = sales.sd**2 + float(np.var(sales.daily))  # differences between weekdays count as chance
    lead_time_variance = (sales.mean * item.cells.lead_time_sd_days) ** 2
    spread = math.sqrt(days * daily_variance + lead_time_variance)
    level = sales.mean * days + z * spread
    return float(max(0, math.ceil(level - TINY)))


def _textbook_lot(item: DayItem, sales: Sales) -> float:
    """Return the allowed lot nearest the EOQ, or nearest a year's sales if holding stock costs nothing."""
    cells = item.cells
    holding_cost = cells.holding_cost + (cells.holding_rate + cells.interest_charged) * item.offer.unit_cost
    if not holding_cost:
        return item.nearest_lot(DAYS_A_YEAR * sales.mean)
    eoq = math.sqrt(2 * cells.order_cost * DAYS_A_YEAR * sales.mean / holding_cost)
    return item.nearest_lot(eoq)


def with_current_terms(item: DayItem) -> DayItem:
    """Return the item with the one way to pay of its current practice: on `current_pay_day`, or else the last way."""
    cells = item.cells
    if cells.current_pay_day >= 0:
        return item.with_terms(item.offer.terms.paying_on(cells.current_pay_day, item.offer.lead_time_days))
    return item.with_terms(item.offer.terms.only(-1))


def current_practice_rule(item: DayItem, rhythm: ReviewSchedule | None = None) -> OrderRule:
    """Return the lot and the reorder point of the current practice, on the days of a `rhythm` if there is one.

    One that is not given is chosen well, so that no saving rests on a guess. A par level takes the place of the lot.
    """
    lot = float(np.nan_to_num(item.cells.current_order_quantity))
    point = float(item.cells.current_reorder_point)
    point_is_given = not math.isnan(point)

    if item.cells.current_order_up_to > 0:
        rhythm = rhythm or ReviewSchedule(EVERY_DAY)
        levels = (float(item.cells.current_order_up_to),) * len(rhythm.weekdays)
        return Levels(rhythm, levels, point=point if point_is_given else math.inf)

    if rhythm is None:
        lot = lot or _textbook_lot(item, item.sales)
        if point_is_given:
            return Lots(point, lot)
        return best_point(own_trials(item, lot), lot, item.point).rule

    if point_is_given:
        points = (point,) * len(rhythm.weekdays)
        return Levels(rhythm, points, lot or item.rules.least)
    trials = Trials(Simulation(item, Draws.CHOOSING), FINE_DAYS)
    search = LevelSearch(trials, rhythm, FINE_CARE, lot)
    return search.settle(search.base, factor=1).tried.rule
