"""What is to be paid for some lines of an order, and when."""

import calendar
import collections
import datetime
from dataclasses import dataclass

from ...data.figures import percent
from ...data.ways import MONTH_END_DAYS, MONTH_END_NOTE
from .lines import Line


def day_words(day: int) -> str:
    date = datetime.date.fromordinal(day)
    return f"{date.day} {date:%b}"


def due_days(line: Line) -> list[tuple[int, float]]:
    """Each instalment's date and share. Month-end terms count from the real end of the delivery's month."""
    delivered = datetime.date.fromordinal(line.delivery)
    to_month_end = calendar.monthrange(delivered.year, delivered.month)[1] - delivered.day
    month_end = line.item.cells.terms.note == MONTH_END_NOTE
    days = [
        (day + (to_month_end - MONTH_END_DAYS) * (month_end and day > 0), share)
        for day, share in line.paying.instalments
    ]
    return [(line.delivery + int(max(day, -line.item.lead)), share) for day, share in days]


@dataclass(frozen=True)
class Due:
    day: int
    amount: float
    discount: float

    def __str__(self) -> str:
        return f"pay {self.amount:,.2f} by {day_words(self.day)}" + f", {percent(self.discount)} off" * bool(
            self.discount
        )


def payments(lines: list[Line], charge: float) -> list[Due]:
    """By date. Each delivery's `charge` is paid with its last instalment, and gets no discount."""
    amounts: dict[tuple[int, float], float] = collections.defaultdict(float)
    last_of_delivery = {}
    for line in lines:
        for day, share in due_days(line):
            amounts[day, line.paying.discount] += share * line.value * (1 - line.paying.discount)
            last_of_delivery[line.delivery] = day, line.paying.discount
    for key in last_of_delivery.values():
        amounts[key] += charge
    return [Due(day, round(total, 2), discount) for (day, discount), total in sorted(amounts.items())]
