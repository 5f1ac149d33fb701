"""Payment terms as they are planned with: the ways to pay, each at once or in instalments.

`Terms` offer one or more `PaymentOption`s, or ways to pay, and the planner picks the best. Each is nothing but its
instalments and its discount:

| Terms | Ways |
|---|---|
| 2/10 net 30 | `PaymentOption.at_once(10, discount=0.02)` and `PaymentOption.at_once(30)` |
| cash in advance | `PaymentOption.at_once(ON_ORDER)` |
| 30% deposit, balance net 60 | `PaymentOption(((ON_ORDER, 0.3), (60, 0.7)))` |

To add a way to pay that can be put as days and shares, or as one day and a discount, only teach `parsing/terms.py` its
words; that module says where. Any other, such as a fee for each payment, also needs:

1. a field in `PaymentOption`, with its `words`, and a spelling in its `__str__` that reads back as the same way;
2. to be kept by `Terms.paying_on`, and by `DatedOptions` in `formulations/general/features/payment_options.py`;
3. its cost in `features/payment.py`, whose `mark_outdone` must still hold, and in `stochastic/simulation.py`;
4. its amount in `invoice.py`, and in `formulations/dated/buying.py`.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

ON_ORDER = -math.inf
"""The day of money that is due with the order, until an item's lead time is known."""

LATEST_DAY = 3650
"""Terms may not reach further from the delivery than this."""

MONTH_END_DAYS = 15
_MONTH_END_NOTE = f"month-end terms are planned with an average of {MONTH_END_DAYS} days to the month's end"

_SAME_DAY_TOLERANCE = 1e-9
_PAY_DAY_DECIMALS = 10  # so that thirds on the days 30, 60 and 90 have the mean 60 exactly

Instalments = tuple[tuple[float, float], ...]
"""Pairs of a day, counted from the delivery, and the share of the invoice that is then due; sorted by day."""


def when_due(day: float) -> str:
    """Return a day of payment in words, such as "on order" or "in 30 days"."""
    if day == ON_ORDER:
        return "on order"
    if day < 0:
        return f"{-day:g} days before delivery"
    if day == 0:
        return "on delivery"
    return f"in {day:g} days"


def _without_minus_zero(day: float) -> float:
    """Turn −0.0, which would be printed with its sign, into 0.0."""
    return day + 0.0


class PaymentOption(NamedTuple):
    """One way to pay. The `discount` is a fraction."""

    instalments: Instalments
    discount: float = 0.0

    @classmethod
    def at_once(cls, day: float, discount: float = 0.0) -> "PaymentOption":
        """Return the way that pays the whole invoice on one day."""
        return cls(((day, 1.0),), discount)

    @property
    def first_day(self) -> float:
        day, _ = self.instalments[0]
        return day

    @property
    def last_day(self) -> float:
        day, _ = self.instalments[-1]
        return day

    @property
    def is_plain(self) -> bool:
        """Say whether all is paid at once, and not before the delivery."""
        return len(self.instalments) == 1 and self.first_day >= 0

    def dated(self, lead_days: float) -> Instalments:
        """Return the instalments with their days for one item. Nothing is due before it is ordered.

        Without a lead time, a stated number of days before the delivery is left as it is.
        """
        share_by_day: dict[float, float] = {}
        for day, share in self.instalments:
            if lead_days or day == ON_ORDER:
                day = _without_minus_zero(max(day, -lead_days))
            share_by_day[day] = share_by_day.get(day, 0) + share
        return tuple(sorted(share_by_day.items()))

    def pay_day(self, lead_days: float) -> float:
        """Return the mean day of payment, Σ sⱼ Mⱼ."""
        mean_day = sum(day * share for day, share in self.dated(lead_days))
        return _without_minus_zero(round(mean_day, _PAY_DAY_DECIMALS))

    def words(self) -> str:
        """Return what follows "pay" in a sentence. Unlike `str`, it is not read back."""
        if len(self.instalments) == 1:
            when = f"day {self.first_day:g}" if self.first_day > 0 else when_due(self.first_day)
            return f"{when}, {100 * self.discount:.6g}% off" if self.discount else when
        days, shares = zip(*self.instalments, strict=True)
        equal_shares = len(set(shares)) == 1
        if len(days) > 2 and equal_shares and self.first_day >= 0:
            listed_days = ", ".join(f"{day:g}" for day in days)
            return f"equal parts on days {listed_days}"
        return ", ".join(f"{100 * share:.4g}% {when_due(day)}" for day, share in self.instalments)

    def __str__(self) -> str:
        """Spell the way so that `parse_terms` reads it back."""
        if self.is_plain and self.discount:
            return f"{100 * self.discount:.10g}/{self.first_day:g}"
        if self.is_plain:
            return f"net {self.first_day:g}"
        if self.discount:
            return f"{100 * self.discount:.10g}% discount {when_due(self.first_day)}"
        return ", ".join(f"{100 * share:.10g}% {when_due(day)}" for day, share in self.instalments)


ON_DELIVERY = PaymentOption.at_once(0.0)


@dataclass(frozen=True)
class Terms:
    """The ways to pay that a supplier offers, and whether their days count `from_month_end`.

    The ways with a discount come first, and each kind by day. The last is the usual way.
    """

    ways: tuple[PaymentOption, ...]
    from_month_end: bool = False

    @property
    def note(self) -> str:
        """What the user is told of how they were read."""
        return _MONTH_END_NOTE if self.from_month_end else ""

    @property
    def usual_way(self) -> PaymentOption:
        return self.ways[-1]

    @property
    def asks_ahead(self) -> bool:
        """Say whether any way has money due with the order."""
        return any(way.first_day == ON_ORDER for way in self.ways)

    @property
    def has_credit(self) -> bool:
        """Say whether any way is better than paying on delivery."""
        return any(way.last_day > 0 or way.discount for way in self.ways)

    def only(self, way: int) -> "Terms":
        """Return terms with nothing but the way to pay at that position."""
        return Terms((self.ways[way],))

    def without_first(self) -> "Terms":
        """Return terms with all ways to pay but the first."""
        return Terms(self.ways[1:])

    def paying_on(self, day: float, lead_days: float) -> "Terms":
        """Return the one way to pay on `day`, with the best discount that is still open. NaN leaves every way open.

        Under instalments, `day` is their mean day, or else the day on which the last one is really paid.
        """
        if math.isnan(day):
            return self
        for way in reversed(self.ways):
            if not way.is_plain and abs(way.pay_day(lead_days) - day) < _SAME_DAY_TOLERANCE:
                return Terms((way,))
        open_discounts = [way.discount for way in self.ways if way.is_plain and way.first_day >= day]
        if open_discounts:
            return Terms((PaymentOption.at_once(day, max(open_discounts)),))
        *earlier, (_, last_share) = self.usual_way.instalments
        instalments = [(min(due, day), share) for due, share in earlier]
        instalments.append((day, last_share))
        return Terms((PaymentOption(tuple(instalments)),))

    def __str__(self) -> str:
        """Spell the ways to pay so that `parse_terms` reads them back."""
        spelled_ways = [str(way) for way in self.ways]
        if not all(way.is_plain for way in self.ways):
            return " or ".join(spelled_ways)
        separator = ", " if len(self.ways) > 2 else " "
        return separator.join(spelled_ways)


DEFAULT_TERMS = Terms((ON_DELIVERY,))
"""What an empty cell of terms stands for. `columns` spells it "net 0"."""
