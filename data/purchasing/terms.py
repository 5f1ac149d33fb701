"""Payment terms as they are planned with: the ways to pay, each at once or in instalments.

`Terms` offer one or more `PaymentOption`s, or ways to pay, and the planner picks the best. Each is nothing but its
instalments and its discount:

| Terms | Ways |
|---|---|
| 2/10 net 30 | `PaymentOption.at_once(10, discount=0.02)` and `PaymentOption.at_once(30)` |
| cash in advance | `PaymentOption.at_once(ON_ORDER)` |
| 30% deposit, balance net 60 | `PaymentOption(((ON_ORDER, 0.3), (60, 0.7)))` |
| 20th of the following month | `PaymentOption.of([Instalment.on((DayOfMonth(20, 1),), 1.0)])` |

A day that follows the calendar is a chain of steps from `due_days`. `invoice.py` follows the chain, while all that has
no dates takes its mean days.

To add a way to pay that can be put as days and shares, or as one day and a discount, only teach `parsing/terms.py` its
words; that module says where. Any other, such as a fee for each payment, also needs:

1. a field in `PaymentOption`, with its `words`, and a spelling in its `__str__` that reads back as the same way;
2. to be kept by `Terms.paying_on`, and by `DatedOptions` in `formulations/general/features/payment_options.py`;
3. its cost in `features/payment.py`, whose `mark_outdone` must still hold, and in `stochastic/simulation.py`;
4. its amount in `invoice.py`, and in `formulations/dated/buying.py`.
"""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .due_days import LAST, Chain, DayOfMonth, Days, Months, goes_by_month, mean_days, spelled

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


class Instalment(NamedTuple):
    """A `share` of the invoice and its `day` from the delivery. Under a `chain` of steps, that is the mean day."""

    day: float
    share: float
    chain: Chain = ()

    @classmethod
    def on(cls, chain: Chain, share: float, statement_day: int | None = None) -> "Instalment":
        return cls(mean_days(chain, statement_day), share, chain)

    @property
    def when(self) -> str:
        return spelled(self.chain) or when_due(self.day)


class PaymentOption(NamedTuple):
    """One way to pay. The `discount` is a fraction. If any day follows the calendar, `chains` has each one's steps."""

    instalments: Instalments
    discount: float = 0.0
    chains: tuple[Chain, ...] = ()

    @classmethod
    def of(cls, parts: Iterable[Instalment], discount: float = 0.0) -> "PaymentOption":
        """Return the way that has these instalments, in any order."""
        days, shares, chains = zip(*sorted(parts, key=lambda part: (part.day, part.when)), strict=True)
        return cls(tuple(zip(days, shares, strict=True)), discount, chains if any(chains) else ())

    @property
    def parts(self) -> list[Instalment]:
        chains = self.chains or [()] * len(self.instalments)
        return [Instalment(*pair, chain) for pair, chain in zip(self.instalments, chains, strict=True)]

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

    def in_full(self) -> str:
        """Spell the way with its calendar steps, so that `parse_terms` reads it back."""
        if not self.chains:
            return str(self)
        if len(self.chains) > 1:
            return "; ".join(f"{100 * part.share:.10g}% {part.when}" for part in self.parts)
        when = spelled(self.chains[0])
        return f"{100 * self.discount:.10g}% discount {when}" if self.discount else f"net {when}"

    def __str__(self) -> str:
        """Spell the way with its mean days, so that `parse_terms` reads those back."""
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
    """The ways to pay that a supplier offers, and its `statement_day` if that counts for any of them.

    The ways with a discount come first, and each kind by day. The last is the usual way. `two_readings` has the days of
    a phrase like "45 days end of month", which part of the trade reads the other way round.
    """

    ways: tuple[PaymentOption, ...]
    statement_day: int | None = None
    two_readings: int | None = field(default=None, compare=False)

    @property
    def chains(self) -> list[Chain]:
        """The due days that follow the calendar."""
        return [chain for way in self.ways for chain in way.chains if chain]

    @property
    def from_month_end(self) -> bool:
        """Say whether it matters in which month a delivery counts."""
        return any(map(goes_by_month, self.chains))

    @property
    def note(self) -> str:
        """What the user is told of how they were read."""
        if not self.statement_day and any(isinstance(chain[0], DayOfMonth) for chain in self.chains):
            return _MONTH_END_NOTE
        varies = any(not isinstance(step, Days | Months) for chain in self.chains for step in chain)
        return f"terms that follow the calendar are planned with their average days, as {self}" if varies else ""

    def with_statement_day(self, day: float) -> "Terms":
        """Return the terms under a supplier's cut-off. NaN, or any other number that is no day, is none."""
        if not 1 <= day <= LAST or not self.from_month_end:
            return self
        return _under_cut_off(self, int(day), self.two_readings)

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
        return replace(self, ways=(self.ways[way],))

    def without_first(self) -> "Terms":
        """Return terms with all ways to pay but the first."""
        return replace(self, ways=self.ways[1:])

    def paying_on(self, day: float, lead_days: float) -> "Terms":
        """Return the one way to pay on `day`, with the best discount that is still open. NaN leaves every way open.

        Under instalments, `day` is their mean day, or else the day on which the last one is really paid.
        """
        if math.isnan(day):
            return self
        for way in reversed(self.ways):
            if not way.is_plain and abs(way.pay_day(lead_days) - day) < _SAME_DAY_TOLERANCE:
                return replace(self, ways=(way,))
        open_discounts = [way.discount for way in self.ways if way.is_plain and way.first_day >= day]
        if open_discounts:
            return Terms((PaymentOption.at_once(day, max(open_discounts)),))
        *earlier, (_, last_share) = self.usual_way.instalments
        instalments = [(min(due, day), share) for due, share in earlier]
        instalments.append((day, last_share))
        return Terms((PaymentOption(tuple(instalments)),))

    def in_full(self) -> str:
        """Spell the terms with their calendar steps and their cut-off, so that `parse_terms` reads all of it back."""
        if not self.chains:
            return str(self)
        ways = " or ".join(way.in_full() for way in self.ways)
        return f"{ways}, statement day {self.statement_day}" if self.statement_day else ways

    def __str__(self) -> str:
        """Spell the ways to pay with their mean days, so that `parse_terms` reads those back."""
        spelled_ways = [str(way) for way in self.ways]
        if not all(way.is_plain for way in self.ways):
            return " or ".join(spelled_ways)
        separator = ", " if len(self.ways) > 2 else " "
        return separator.join(spelled_ways)


@functools.lru_cache(maxsize=4096)
def _under_cut_off(terms: Terms, statement_day: int, two_readings: int | None) -> Terms:
    ways = []
    for way in terms.ways:
        parts = [Instalment.on(part.chain, part.share, statement_day) if part.chain else part for part in way.parts]
        ways.append(PaymentOption.of(parts, way.discount))
    return Terms(tuple(ways), statement_day, two_readings)


DEFAULT_TERMS = Terms((ON_DELIVERY,))
"""What an empty cell of terms stands for. `columns` spells it "net 0"."""
