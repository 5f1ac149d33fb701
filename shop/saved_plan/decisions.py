"""The slow decisions of a plan, which a morning follows. These records are also the format of the kept plan's file.

A change to a field needs a new `VERSION`, and a way to read the old ones in `files/kept_plan.py`.
"""

import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from ...data.calendar import LAST_DAY, ReviewSchedule
from ...data.purchasing.terms import ON_DELIVERY, PaymentOption, Terms
from ..deliveries import DeliveryCalendar, Schedule

VERSION = 1

Positive = Annotated[float, Meta(gt=0, le=1e18)]
NotNegative = Annotated[float, Meta(ge=0, le=1e18)]
Units = Annotated[float, Meta(ge=-1e18, le=1e18)]


class _Record(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A record whose fields are checked when it is read."""


class Turn(_Record, frozen=True, kw_only=True):
    """One delivery of a rhythm: the `sales` from its order until the next delivery, and the `safety` on top."""

    weekday: Annotated[int, Meta(ge=0, le=6)]
    sales: NotNegative
    safety: Units


class OnCalendar(_Record, frozen=True, kw_only=True, tag="calendar", tag_field="rule"):
    """Deliveries on the `turns`' weekdays, every so many `weeks`, counted from the Monday `counts_from`.

    `by_age` says that the safety was settled for stock that is run forward, in which sales that are lost before a
    delivery are not ordered again. Otherwise it is that of the plan's levels. `promised` are further deliveries, which
    an earlier plan had announced.
    """

    turns: Annotated[tuple[Turn, ...], Meta(min_length=1)]
    weeks: Annotated[int, Meta(ge=1, le=26)]
    counts_from: datetime.date
    by_age: bool
    promised: tuple[datetime.date, ...] = ()

    def __post_init__(self) -> None:
        weekdays = [turn.weekday for turn in self.turns]
        if weekdays != sorted(set(weekdays)) or self.counts_from.weekday() != 0:
            raise ValueError("the weekdays must rise, and the weeks must count from a Monday")
        if any(date.toordinal() > LAST_DAY for date in self.promised):
            raise ValueError("a promised delivery is too late")

    @property
    def rhythm(self) -> ReviewSchedule:
        return ReviewSchedule(tuple(turn.weekday for turn in self.turns), self.weeks)

    def on(self, calendar: DeliveryCalendar) -> Schedule:
        promised = tuple(date.toordinal() for date in self.promised)
        return Schedule(calendar, self.rhythm, self.counts_from.toordinal(), promised)


class AtReorderPoint(_Record, frozen=True, kw_only=True, tag="reorder point", tag_field="rule"):
    """A `lot` at a reorder point. A `steady` item orders before it reaches that point, and any other once it has.

    `common_cycle_days` lie between its supplier's deliveries, if it shares them.
    """

    lot: Positive
    point: Units
    steady: bool
    common_cycle_days: Positive | None = None


class Decision(_Record, frozen=True, kw_only=True):
    """How one item is bought and sold.

    | Field | Meaning |
    |---|---|
    | `way` | The place of its way to pay in its terms; None is on delivery |
    | `price`, `customer_credit_days` | As given or decided |
    | `daily_sales` | The mean that it was planned for |
    | `sales_factor` | What a decided price or credit makes of the recorded or given sales |
    | `target_price` | What the plan pays to serve one more unit, for the sake of a fill rate or a service level |
    """

    ordering: OnCalendar | AtReorderPoint
    way: Annotated[int, Meta(ge=0)] | None
    price: NotNegative
    customer_credit_days: NotNegative
    daily_sales: Positive
    sales_factor: Positive
    target_price: NotNegative

    def way_in(self, terms: Terms) -> PaymentOption:
        return ON_DELIVERY if self.way is None else terms.ways[self.way]


class SavedItem(_Record, frozen=True, kw_only=True):
    """One row of a plan: its names, the cells that it was `made_from`, and its decision, or why it has none."""

    item: str
    supplier: str | None
    location: str | None
    made_from: dict[str, float | str]
    expected_daily_sales: NotNegative
    status: Literal["optimal", "feasible", "infeasible", "no_optimum", "invalid", "failed"]
    message: str
    decision: Decision | None


class SavedPlan(_Record, frozen=True, kw_only=True):
    """A plan as it is kept. `date` is the day after its last sales record, or without records the day it was made."""

    format: Literal["termlot plan"] = "termlot plan"
    version: int = VERSION
    date: datetime.date
    limits: tuple[str, ...]
    items: tuple[SavedItem, ...]
