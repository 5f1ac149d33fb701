"""A supplier's credit limit: what is owed beyond it is paid at once, first that which would be due soonest.

`order`, `replay` and `ahead` all date their payments with `paid_within`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .invoice import Money, in_cents


class Debt(NamedTuple):
    """An `amount` that is owed from the day `since`, which is that of the delivery, until it is `due`."""

    since: int
    due: int
    amount: Money


class Part(NamedTuple):
    """So much of the debt at some `place` is paid on a `day`."""

    place: int
    day: int
    amount: Money


def paid_within(limit: float, debts: Sequence[Debt]) -> list[Part]:
    """Date the debts so that at most the `limit` is owed on any evening. A credit note is a debt below 0."""
    left = [debt.amount for debt in debts]
    soonest_first = sorted(range(len(debts)), key=lambda place: (debts[place].due, debts[place].since))
    rising_days = {debt.due if np.any(debt.amount < 0) else debt.since for debt in debts}
    parts = []
    for day in sorted(rising_days):
        owing = [place for place in soonest_first if debts[place].since <= day < debts[place].due]
        excess = sum(left[place] for place in owing) - limit
        for place in owing:
            early = in_cents(np.minimum(excess, left[place]).clip(0))
            if np.any(early):
                parts.append(Part(place, day, early))
                left[place] = in_cents(left[place] - early)
                excess = excess - early
    paid_early = {part.place for part in parts}
    for place, (debt, amount) in enumerate(zip(debts, left, strict=True)):
        if np.any(amount) or place not in paid_early:
            parts.append(Part(place, debt.due, amount))
    return parts
