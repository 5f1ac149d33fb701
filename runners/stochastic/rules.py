"""The rules by which a simulated item is ordered. Each says what it orders, how it is varied, and how it is told."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import WEEKDAYS, ReviewSchedule
from ...data.text.figures import amount
from ...data.text.messages import count
from .item import DayItem
from .kernel import LEVEL, POINT

# These shares are added to a spread, so that steps of it still differ where sales hardly vary.
_SHARE_OF_DAILY_SALES = 0.3
_SHARE_OF_LOT = 0.02
_SHARE_OF_COVERED_SALES = 0.03


class Cover(NamedTuple):
    """For each delivery, the mean and the standard deviation of the demand that its level must cover."""

    means: Array
    spreads: Array


def cover(item: DayItem, rhythm: ReviewSchedule, even: bool = False) -> Cover:
    """Find the demand from each delivery's order until the next delivery arrives, or until this one expires.

    For `even` levels, all deliveries get the largest.
    """
    daily = item.sales.daily
    means = []
    spreads = []
    for day, gap in zip(rhythm.weekdays, rhythm.gaps, strict=True):
        order_day = day - item.lead
        end_day = day + min(gap, item.rules.life)
        weekdays = np.arange(order_day, end_day) % 7
        mean = daily[weekdays].sum()
        means.append(mean)
        spreads.append(item.spread(mean / item.sales.mean))
    if even:
        count = len(means)
        return Cover(np.full(count, max(means)), np.full(count, max(spreads)))
    return Cover(np.array(means), np.array(spreads))


@dataclass(frozen=True)
class Lots:
    """Order whole lots on any day on which the inventory position is at or below the `point`: an (s, nQ) policy."""

    point: float
    lot: float
    rhythm: ClassVar[None] = None

    def rows(self, lead: int) -> Array:
        """Return the rule as the kernel reads it: one row of (point, lot, level), which holds on every day."""
        return np.array([[self.point, self.lot, 0.0]])

    def cycle_days(self, item: DayItem, at_most: float) -> float:
        """Return the days after which the orders repeat."""
        return min(self.lot / item.sales.mean, at_most)

    def spread(self, item: DayItem) -> float:
        """Return the standard deviation of the demand that the safety stock stands against."""
        return item.spread(item.lead + 1)

    def shifted(self, units: float) -> "Lots":
        return replace(self, point=self.point + units)

    def around(self, item: DayItem, steps: Array) -> list["Lots"]:
        """Return the rule with some spreads more safety. A point below 0 makes sense only if customers wait."""
        spread = self.spread(item) + _SHARE_OF_DAILY_SALES * item.sales.mean + _SHARE_OF_LOT * self.lot
        points = np.unique(self.point + np.round(steps * spread))
        return [replace(self, point=point) for point in points.tolist() if point >= 0 or item.rules.waiting]

    @property
    def level(self) -> dict[str, float]:
        """The number that sets the safety stock, under its column's name."""
        return {"reorder_point": self.point}

    @property
    def columns(self) -> dict[str, Any]:
        """What goes into the plan's row. The lot takes the place of the mean order that was measured."""
        return self.level | {"order_quantity": self.lot}

    def words(self, lead: int, cycle_days: float) -> str:
        when = f"when stock and open orders fall to {self.point:,.10g}"
        return f"Order {self.lot:,.10g} units {when}, about every {amount(cycle_days)} days"


@dataclass(frozen=True)
class Levels:
    """Order up to a level, the lead time before each delivery: periodic review, or an (R, S) policy.

    With a `lot`, the levels are reorder points instead. With a `point`, nothing is ordered while the position is above
    it: an (R, s, S) policy. The methods are those of `Lots`.
    """

    rhythm: ReviewSchedule
    levels: tuple[float, ...]
    lot: float = 0.0
    point: float = np.inf

    @property
    def even(self) -> bool:
        """Whether all deliveries have the same level."""
        return len(set(self.levels)) == 1

    def rows(self, lead: int) -> Array:
        day_count = 7 * self.rhythm.weeks
        no_order = [-np.inf, self.lot, 0.0]
        rows = np.tile(no_order, (day_count, 1))
        order_days = [(day - lead) % day_count for day in self.rhythm.weekdays]
        rows[order_days, POINT] = np.minimum(self.levels, self.point)
        rows[order_days, LEVEL] = self.levels
        return rows

    def cycle_days(self, item: DayItem, at_most: float) -> float:
        return 7 * self.rhythm.weeks

    def spread(self, item: DayItem) -> float:
        return float(cover(item, self.rhythm).spreads.mean())

    def shifted(self, units: float) -> "Levels":
        return replace(self, levels=tuple(level + units for level in self.levels))

    def around(self, item: DayItem, steps: Array) -> list["Levels"]:
        means, spreads = cover(item, self.rhythm, self.even)
        shifts = np.round(np.outer(steps, spreads + _SHARE_OF_COVERED_SALES * means))
        level_sets = np.unique(self.levels + shifts, axis=0)
        return [replace(self, levels=tuple(levels)) for levels in level_sets.tolist() if max(levels) > 0]

    @property
    def level(self) -> dict[str, float]:
        return {"order_up_to": max(self.levels)}

    @property
    def columns(self) -> dict[str, Any]:
        return self.level | {"every": self.rhythm.weeks, "delivered_on": str(self.rhythm)}

    def words(self, lead: int, cycle_days: float) -> str:
        deliveries = zip(self.rhythm.weekdays, self.levels, strict=True)
        levels = ", ".join(f"{level:,.10g} for {WEEKDAYS[weekday]}" for weekday, level in deliveries)
        if self.rhythm.weeks > 1:
            levels += f" every {self.rhythm.weeks} weeks"
        return f"Order {count(lead, 'day')} before each delivery, up to {levels}"


OrderRule = Lots | Levels
"""When an item is ordered, and how much. One with a `rhythm` comes with its supplier's deliveries. To add a rule:

1. Add a frozen class with the methods of `Lots` to this union. If its `rows` cannot express it, extend
   `kernel.order_size`, which the simulation and the morning share.
2. Search its numbers with `search.Trials` and `search.best_whole`, as `lots.py` and `levels.py` do.
3. Offer it in `outcomes.plan_on_its_own`, or for a calendar in `joint_replenishment/calendar.py`.
4. For a morning to follow it, see `shop/saved_plan/policies.py`.
"""
