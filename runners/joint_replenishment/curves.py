"""Each case's objective as a function of its cycle: solved by Ipopt at some cycles, and interpolated between them."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR
from ...formulations.general.cases import Cases
from ...formulations.layer.table import Range
from ..cases.additions import Additions
from ..cases.forms import BoundsAndPrices
from ..cases.solving import Solved, solve_cases

_CUBIC_POINTS = 4
"""A cubic goes through four points, so no curve has fewer."""
_INSET = 1e-9
"""A curve's ends lie this share inside the cycles that are possible, so that rounding cannot make them infeasible."""
_ROUNDING = 1e-10
"""A ratio of two cycles that is this near a whole number counts as that number."""


class Option(NamedTuple):
    """For each base cycle: a multiple of it, and a case's objective and yearly value at that multiple."""

    multiple: Array
    objective: Array
    annual_value: Array


@dataclass
class CaseCurve:
    """One case at evenly spaced logarithms of the cycle, from `low` to `high` days.

    `points` has two rows: the objective, and the yearly value at list prices.
    """

    case: int
    low: float
    high: float
    points: Array

    def at(self, days: Array) -> Array:
        """Interpolate both rows at some cycles, by the cubic through the four nearest points."""
        last = self.points.shape[1] - 1
        log_width = max(math.log(self.high / self.low), 1e-300)
        place = np.log(days / self.low) / log_width * last
        first = np.clip(np.floor(place) - 1, 0, last - 3).astype(int)
        x = np.clip(place - first, 0, 3)
        # Six times Lagrange's weights for the points at x = 0, 1, 2 and 3.
        weights = [
            -(x - 1) * (x - 2) * (x - 3),
            3 * x * (x - 2) * (x - 3),
            -3 * x * (x - 1) * (x - 3),
            x * (x - 1) * (x - 2),
        ]
        terms = [weight / 6 * self.points[:, first + offset] for offset, weight in enumerate(weights)]
        return np.sum(terms, axis=0)

    def options(self, base: Array) -> Iterator[Option]:
        """Yield the multiples of each base cycle that may be best: 1, and the two around each valley of the curve.

        The objective is infinite where no multiple lies on the curve.
        """
        least = np.maximum(np.ceil(self.low / base - _ROUNDING), 1)
        most = np.floor(self.high / base + _ROUNDING)
        below_valleys = np.floor(self._valleys[:, None] / base)
        for wanted in (np.ones(len(base)), *below_valleys, *(below_valleys + 1)):
            multiple = np.minimum(np.maximum(wanted, least), np.maximum(most, 1))
            objective, annual_value = self.at(multiple * base)
            objective[(least > most) | np.isnan(objective)] = np.inf
            yield Option(multiple, objective, annual_value)

    @functools.cached_property
    def _valleys(self) -> Array:
        """The cycles of the point with the least objective, and of any other that is below both its neighbours."""
        objective = self.points[0]
        walled = np.pad(objective, 1, constant_values=np.inf)
        dips = np.flatnonzero((objective < walled[:-2]) & (objective < walled[2:]))
        share_of_width = np.union1d(dips, np.argmin(objective)) / (len(objective) - 1)
        return self.low * (self.high / self.low) ** share_of_width


def solve_at_cycles(cases: Cases, days: Array, additions: Additions, steering: BoundsAndPrices) -> Solved:
    """Solve each case with its cycle held at its number of `days`."""
    may_run_short = cases.shortage.allowed
    # Without shortages the cycle is the days in stock. With them it is a sum, held through the orders a year.
    held = (
        Range.at("orders_per_year", np.where(may_run_short, DAYS_A_YEAR / days, np.nan)),
        Range.between("stock_days", np.where(may_run_short, np.nan, days), days),
        Range.between("shortage_days", np.nan, days),
    )
    return solve_cases(cases, additions, replace(steering, bounds=held))


def annual_values(solved: Solved) -> Array:
    """Return what each solved case buys in a year, at list prices."""
    outputs = solved.values
    listed_order_value = outputs["order_value"] / (1 - outputs["discount"])
    return listed_order_value * DAYS_A_YEAR / outputs["cycle_days"]


def trace_curves(
    cases: Cases, low: float, high: Array, points_per_decade: int, additions: Additions, steering: BoundsAndPrices
) -> list[CaseCurve]:
    """Solve each case over the cycles that its bounds allow, between `low` and its `high`.

    A case that allows none has no curve.
    """
    usable, shortest, longest = _possible_cycles(cases, low, high, additions)
    if not len(usable):
        return []
    decades = np.log10(longest / shortest)
    point_counts = _CUBIC_POINTS + (points_per_decade * decades).clip(0).astype(int)

    # The points of all curves are solved in one batch.
    case_of_point = np.repeat(usable, point_counts)
    grids = list(map(np.geomspace, shortest, longest, point_counts))
    days = np.concatenate(grids)
    solved = solve_at_cycles(cases.take(case_of_point), days, additions, steering.take(case_of_point))

    has_optimum = solved.done & (solved.runaway == 0)
    objective = np.where(has_optimum, solved.objective, np.nan)
    points = np.array([objective, annual_values(solved)])
    points_by_case = np.split(points, np.cumsum(point_counts)[:-1], axis=1)
    return list(map(CaseCurve, usable.tolist(), shortest, longest, points_by_case))


class _CycleRanges(NamedTuple):
    """The positions of the cases that are feasible, and the shortest and the longest cycle of each, in days."""

    usable: Array
    shortest: Array
    longest: Array


def _possible_cycles(cases: Cases, low: float, high: Array, additions: Additions) -> _CycleRanges:
    """Find the range of each case's cycle, by solving for the most and for the fewest orders a year."""
    may_run_short = cases.shortage.allowed
    year = np.where(may_run_short, DAYS_A_YEAR, np.nan)
    orders = Range.between("orders_per_year", year / high, year / low)
    stock_days = Range.between("stock_days", np.where(may_run_short, np.nan, low), high)

    def solve_with_order_price(price: float) -> Solved:
        """Minimise the price of the orders alone; the case's own objective has no weight."""
        prices = {orders.name: np.full(len(cases), price)}
        steering = BoundsAndPrices(bounds=(orders, stock_days), weight=np.zeros(len(cases)), prices=prices)
        return solve_cases(cases, additions, steering)

    most_orders = solve_with_order_price(-1.0)
    fewest_orders = solve_with_order_price(1.0)
    usable = np.flatnonzero(most_orders.done & fewest_orders.done)
    shortest = most_orders.values["cycle_days"][usable]
    longest = fewest_orders.values["cycle_days"][usable]

    relative_width = np.maximum(longest / shortest - 1, 0)
    inset = np.minimum(_INSET, relative_width / 3)  # so that the ends of a narrow range do not cross
    return _CycleRanges(usable, shortest * (1 + inset), np.maximum(longest * (1 - inset), shortest))
