"""What is to be paid for some goods, and when."""

import calendar
import collections
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..calendar import date_of
from ..text.figures import percent
from .terms import MONTH_END_DAYS, MONTH_END_NOTE, PaymentOption, Terms


class Instalment(NamedTuple):
    day: int
    share: float


@dataclass(frozen=True)
class Due:
    """One payment, after its `discount`."""

    day: int
    amount: float
    discount: float

    def __str__(self) -> str:
        date = date_of(self.day)
        words = f"pay {self.amount:,.2f} by {date.day} {date:%b}"
        return f"{words}, {percent(self.discount)} off" if self.discount else words


def instalments(terms: Terms, way: PaymentOption, ordered: int, delivered: int) -> list[Instalment]:
    """Date a way to pay. Month-end terms count from the real end of the delivery's month."""
    date = date_of(delivered)
    to_month_end = calendar.monthrange(date.year, date.month)[1] - date.day
    shift = to_month_end - MONTH_END_DAYS if terms.note == MONTH_END_NOTE else 0
    dated = []
    for days, share in way.instalments:
        days_after_delivery = days + shift if days > 0 else max(days, ordered - delivered)
        dated.append(Instalment(delivered + int(days_after_delivery), share))
    return dated


class Purchase(NamedTuple):
    """Goods of some `value` at list prices, with the days on which they are `ordered` and `delivered`."""

    value: float
    terms: Terms
    way: PaymentOption
    ordered: int
    delivered: int

    @property
    def instalments(self) -> list[Instalment]:
        return instalments(self.terms, self.way, self.ordered, self.delivered)


def dues_of(purchases: Iterable[Purchase], charge: float) -> list[Due]:
    """List the payments by date. Each delivery's `charge` is paid with its last instalment, and gets no discount."""
    amounts: dict[tuple[int, float], float] = collections.defaultdict(float)
    last_of_delivery = {}
    for purchase in purchases:
        discount = purchase.way.discount
        for day, share in purchase.instalments:
            amounts[day, discount] += share * purchase.value * (1 - discount)
            last_of_delivery[purchase.delivered] = (day, discount)
    for key in last_of_delivery.values():
        amounts[key] += charge
    return [Due(day, round(total, 2), discount) for (day, discount), total in sorted(amounts.items())]
