"""Payment terms as they are planned with: the ways to pay, each at once or in instalments."""

import math
from dataclasses import dataclass
from typing import NamedTuple

ON_ORDER = -math.inf
"""The day of money that is due with the order, until an item's lead time is known."""
MONTH_END_DAYS, LATEST_DAY = 15, 3650
MONTH_END_NOTE = f"month-end terms are planned with an average of {MONTH_END_DAYS} days to the month's end"
Instalments = tuple[tuple[float, float], ...]
"""Each one's day, counted from the delivery, and its share of the invoice; by day."""


def when_due(day: float) -> str:
    if day < 0:
        return "on order" if day == ON_ORDER else f"{-day:g} days before delivery"
    return f"in {day:g} days" if day else "on delivery"


class Way(NamedTuple):
    """One way to pay. The `discount` is a fraction."""

    instalments: Instalments
    discount: float = 0.0

    @classmethod
    def at_once(cls, day: float, discount: float = 0.0) -> "Way":
        return cls(((day, 1.0),), discount)

    @property
    def first_day(self) -> float:
        return self.instalments[0][0]

    @property
    def last_day(self) -> float:
        return self.instalments[-1][0]

    @property
    def is_plain(self) -> bool:
        """All at once, and not before the delivery."""
        return len(self.instalments) == 1 and self.first_day >= 0

    def dated(self, lead_days: float) -> Instalments:
        """With the days for one item. Nothing is due before it is ordered."""
        shares: dict[float, float] = {}
        for day, share in self.instalments:
            due = max(day, -lead_days) + 0.0 if lead_days or day == ON_ORDER else day
            shares[due] = shares.get(due, 0) + share
        return tuple(sorted(shares.items()))

    def pay_day(self, lead_days: float) -> float:
        """The mean day, Σ sⱼ Mⱼ."""
        return round(sum(day * share for day, share in self.dated(lead_days)), 10) + 0.0

    def words(self) -> str:
        """What follows "pay" in a sentence. Unlike `str`, it is not read back."""
        days, shares = zip(*self.instalments, strict=True)
        if len(days) == 1:
            when = f"day {days[0]:g}" if days[0] > 0 else when_due(days[0])
            return when + f", {100 * self.discount:.6g}% off" * bool(self.discount)
        if len(days) > 2 and len(set(shares)) == 1 and days[0] >= 0:
            return f"equal parts on days {', '.join(f'{day:g}' for day in days)}"
        return ", ".join(f"{100 * share:.4g}% {when_due(day)}" for day, share in self.instalments)

    def __str__(self) -> str:
        if self.is_plain:
            return f"{100 * self.discount:.10g}/{self.first_day:g}" if self.discount else f"net {self.first_day:g}"
        if self.discount:
            return f"{100 * self.discount:.10g}% discount {when_due(self.first_day)}"
        return ", ".join(f"{100 * share:.10g}% {when_due(day)}" for day, share in self.instalments)


ON_DELIVERY = Way.at_once(0.0)


@dataclass(frozen=True)
class Terms:
    """The ways with a discount come first, and each kind by day. The last is the usual way."""

    ways: tuple[Way, ...]
    note: str = ""

    @property
    def asks_ahead(self) -> bool:
        return any(way.first_day == ON_ORDER for way in self.ways)

    def only(self, way: int) -> "Terms":
        """With nothing but one of the ways to pay."""
        return Terms((self.ways[way],))

    def without_first(self) -> "Terms":
        return Terms(self.ways[1:])

    def paying_on(self, day: float, lead_days: float) -> "Terms":
        """The one way to pay on `day`, with the best discount that is still open. NaN leaves every way open.

        Under instalments, `day` is their mean day, or else the day on which the last one is really paid.
        """
        if day != day:
            return self
        if same := [way for way in self.ways if not way.is_plain and abs(way.pay_day(lead_days) - day) < 1e-9]:
            return Terms((same[-1],))
        discounts = [way.discount for way in self.ways if way.is_plain and way.first_day >= day]
        if discounts:
            return Terms((Way.at_once(day, max(discounts)),))
        *earlier, (_, rest) = self.ways[-1].instalments
        return Terms((Way((*((min(due, day), share) for due, share in earlier), (day, rest))),))

    def __str__(self) -> str:
        if all(way.is_plain for way in self.ways):
            return (", " if len(self.ways) > 2 else " ").join(map(str, self.ways))
        return " or ".join(map(str, self.ways))
