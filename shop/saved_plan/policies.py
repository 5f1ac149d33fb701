"""The policies that a morning can follow: what each one saves, what it expects, and how it is told.

Their fields are part of the saved plan's file; see `decisions`. To add a policy, give it the methods of
`PeriodicReview`, add it to `Ordering`, make it in `deciding`, and say what it orders in `ordering/policies/`.
"""

import datetime
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from ...data.calendar import DAYS_A_WEEK, LAST_DAY, ReviewSchedule
from ...data.text.figures import amount
from ...runners.stochastic.item import DayItem
from ..deliveries import DeliveryCalendar, Schedule

Positive = Annotated[float, Meta(gt=0, le=1e18)]
NotNegative = Annotated[float, Meta(ge=0, le=1e18)]
Units = Annotated[float, Meta(ge=-1e18, le=1e18)]


class Checked(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A record whose fields are checked when it is read."""


class Turn(Checked, frozen=True, kw_only=True):
    """One delivery of a rhythm: the `sales` from its order until the next delivery, and the `safety` on top."""

    weekday: Annotated[int, Meta(ge=0, le=6)]
    sales: NotNegative
    safety: Units


class Planned(NamedTuple):
    """What one order was planned for: the `days` from it until the next can come, their `sales`, and the `safety`."""

    days: int
    sales: float
    safety: float


class PeriodicReview(Checked, frozen=True, kw_only=True, tag="calendar", tag_field="rule"):
    """Deliveries on the `turns`' weekdays, every so many `weeks`, counted from the Monday `counts_from`.

    `by_age` says that the safety was settled for stock that is run forward, in which sales that are lost before a
    delivery are not ordered again. Otherwise it is that of the plan's levels. If it is also `projected`, the sales
    until the delivery are drawn. `promised` are further deliveries, which an earlier plan had announced. If the turns
    are more than the plan's own levels could use, those had the `planned_weekdays`.
    """

    turns: Annotated[tuple[Turn, ...], Meta(min_length=1)]
    weeks: Annotated[int, Meta(ge=1, le=26)]
    counts_from: datetime.date
    by_age: bool
    projected: bool = False
    promised: tuple[datetime.date, ...] = ()
    planned_weekdays: tuple[Annotated[int, Meta(ge=0, le=6)], ...] = ()
    steady: ClassVar[bool] = False
    common_cycle_days: ClassVar[None] = None

    def __post_init__(self) -> None:
        weekdays = [turn.weekday for turn in self.turns]
        if weekdays != sorted(set(weekdays)) or self.counts_from.weekday() != 0:
            raise ValueError("the weekdays must rise, and the weeks must count from a Monday")
        if any(date.toordinal() > LAST_DAY for date in self.promised):
            raise ValueError("a promised delivery is too late")

    @property
    def rhythm(self) -> ReviewSchedule:
        return ReviewSchedule(tuple(turn.weekday for turn in self.turns), self.weeks)

    @property
    def planned_rhythm(self) -> ReviewSchedule:
        return ReviewSchedule(self.planned_weekdays) if self.planned_weekdays else self.rhythm

    def on(self, calendar: DeliveryCalendar) -> Schedule:
        promised = tuple(date.toordinal() for date in self.promised)
        return Schedule(calendar, self.rhythm, self.counts_from.toordinal(), promised)

    def next_arrival(self, calendar: DeliveryCalendar, today: int) -> int:
        """Return the first day on which an order of this policy can still come."""
        return self.on(calendar).slot(today).delivery

    def past_deliveries(self, calendar: DeliveryCalendar, last_day: int, first_day: int) -> list[int]:
        """List the planned deliveries between two days, the latest first."""
        return list(self.on(calendar).deliveries_until(last_day, first_day))

    def longest_cycle(self, daily_sales: float) -> float:
        """Return the most days between two deliveries."""
        return max(self.rhythm.gaps)

    def largest_order(self, daily_sales: float) -> float:
        return daily_sales * max(self.rhythm.gaps)

    def mean_order(self, daily_sales: float) -> float:
        return daily_sales * DAYS_A_WEEK * self.weeks / len(self.turns)

    @property
    def review_days(self) -> int:
        """The most days between two chances to order."""
        return max(self.rhythm.gaps)

    def most_safety(self, item: DayItem) -> float:
        return max(0.0, *(turn.safety for turn in self.turns))

    def usual_safety(self, item: DayItem) -> float:
        """Return what is to be left before a delivery."""
        return max(float(np.mean([turn.safety for turn in self.turns])), 0.0)

    def planned(self, item: DayItem, sales: float, weekday: int | None) -> Planned:
        """Return what the `weekday`'s turn was planned for; or without one, the turn that is nearest to some sales."""
        turn = min(self.turns, key=lambda turn: (turn.weekday != weekday, abs(turn.sales - sales)))
        gap = self.rhythm.gaps[self.turns.index(turn)]
        return Planned(item.lead + min(gap, item.rules.life), turn.sales, turn.safety)

    def words(self) -> str:
        return f"It is planned for {self.rhythm}"


class ReorderPoint(Checked, frozen=True, kw_only=True, tag="reorder point", tag_field="rule"):
    """A `lot` at a reorder point. A `steady` item orders before it reaches that point, and any other once it has.

    `common_cycle_days` lie between its supplier's deliveries, if it shares them. `by_age` and `projected` are as on a
    calendar.
    """

    lot: Positive
    point: Units
    steady: bool
    common_cycle_days: Positive | None = None
    by_age: bool = False
    projected: bool = False
    rhythm: ClassVar[None] = None
    review_days: ClassVar[int] = 1

    def next_arrival(self, calendar: DeliveryCalendar, today: int) -> int:
        return calendar.arrival(today)

    def past_deliveries(self, calendar: DeliveryCalendar, last_day: int, first_day: int) -> list[int]:
        return []

    def longest_cycle(self, daily_sales: float) -> float:
        return self.lot / daily_sales

    def largest_order(self, daily_sales: float) -> float:
        return self.lot

    mean_order = largest_order

    def usual_safety(self, item: DayItem) -> float:
        return max(self.planned(item, 0.0, None).safety, 0.0)

    most_safety = usual_safety

    def planned(self, item: DayItem, sales: float, weekday: int | None) -> Planned:
        days = item.lead + 1
        return Planned(days, item.sales.mean * days, self.point - item.sales.mean * days)

    def words(self) -> str:
        return f"About {amount(self.lot)} are ordered when {amount(round(self.point))} are left"


Ordering = PeriodicReview | ReorderPoint
"""A policy. One with a `rhythm` has planned deliveries; any other is ordered when it is needed."""
