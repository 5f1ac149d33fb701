"""The share of a supplier's deliveries that fall short of its `free_delivery_value`, and so bear the charge."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK, DAYS_A_YEAR, ReviewSchedule
from ...data.purchasing.invoice import HALF_A_CENT
from ...data.suppliers import Supplier
from ..stochastic.item import DayItem
from .review_schedules import ALL_WEEKS

_DELIVERIES_COUNTED = 840
"""At a common cycle, the deliveries repeat after so many for all multiples up to 8, and nearly so for the others."""
_VALUE_MARGIN = 1e-6
"""A delivery must pass the free value by this share, since its value is only interpolated."""
_DIGITS = 6
_erfc = np.vectorize(math.erfc, otypes=[float])


def has_free_delivery(supplier: Supplier) -> bool:
    return supplier.charge > 0 and math.isfinite(supplier.free_from)


def free_value(supplier: Supplier) -> float:
    """Return the value that a delivery at a common cycle is planned to reach."""
    return supplier.free_from * (1 + _VALUE_MARGIN)


def cost_at_common_cycle(supplier: Supplier, base_days: Array, multiples: Array, annual_values: Array) -> Array:
    """Return the yearly cost of the deliveries at each base cycle. The other arrays are by [item, base cycle].

    All items come in the first delivery, and then each in every k-th.
    """
    charged_share: Array | float = 1.0
    if has_free_delivery(supplier):
        line_values = annual_values * multiples * base_days / DAYS_A_YEAR
        distinct = np.unique(multiples[np.isfinite(multiples)])
        by_multiple = np.array([np.where(multiples == each, line_values, 0).sum(axis=0) for each in distinct])
        is_due = np.arange(_DELIVERIES_COUNTED)[:, None] % distinct == 0
        kinds, counts = np.unique(is_due, axis=0, return_counts=True)
        is_free = kinds @ by_multiple >= free_value(supplier)
        charged_share = counts @ ~is_free / _DELIVERIES_COUNTED
    return (supplier.handling + supplier.charge * charged_share) * DAYS_A_YEAR / base_days


class LineValues(NamedTuple):
    """The mean and the variance of the value that an item brings on each weekday, every so many `weeks`."""

    weeks: int
    means: Array
    variances: Array


def line_values(item: DayItem, rhythm: ReviewSchedule, annual_value: float, lot: float = 0.0) -> LineValues:
    """Share a year's purchases among a rhythm's deliveries, by the sales until the next.

    A line varies with those sales, and because it is rounded to whole packs, to the least order, or to a `lot`.
    """
    sales = item.sales
    units = _days_covered(rhythm) @ sales.daily
    price = annual_value / (sales.mean * DAYS_A_YEAR)
    steps = np.where(units < item.rules.least, item.rules.least, item.rules.pack).clip(lot)
    part_of_a_step = np.round(units / steps, _DIGITS) % 1
    variances = sales.sd**2 * units / sales.mean + steps**2 * part_of_a_step * (1 - part_of_a_step)
    return LineValues(rhythm.weeks, price * units, price**2 * variances)


@functools.cache
def _days_covered(rhythm: ReviewSchedule) -> Array:
    """Count for each weekday of delivery how often each weekday comes until the next delivery."""
    counts = np.zeros((DAYS_A_WEEK, DAYS_A_WEEK))
    for day, gap in zip(rhythm.weekdays, rhythm.gaps, strict=True):
        counts[day] = np.bincount(np.arange(day, day + gap) % DAYS_A_WEEK, minlength=DAYS_A_WEEK)
    return counts


def waived_on_calendar(supplier: Supplier, lines: Sequence[LineValues]) -> float:
    """Return the charges that are expected to be waived in a year. A delivery's value is taken to be normal."""
    if not (lines and has_free_delivery(supplier)):
        return 0.0
    is_due = np.arange(ALL_WEEKS)[:, None] % [line.weeks for line in lines] == 0
    kinds, week_counts = np.unique(is_due, axis=0, return_counts=True)
    means = kinds @ np.array([line.means for line in lines])
    spreads = np.sqrt(kinds @ np.array([line.variances for line in lines]))
    lacking = supplier.free_from - HALF_A_CENT - means
    chances = np.where(means > 0, _erfc(lacking / np.maximum(math.sqrt(2) * spreads, 1e-12)) / 2, 0.0)
    free_deliveries = week_counts @ chances.sum(axis=1)
    return supplier.charge * float(free_deliveries) * DAYS_A_YEAR / (DAYS_A_WEEK * ALL_WEEKS)
