"""A delivery that falls short of the supplier's free value is filled up where that pays, or waits where it can."""

import math
from collections.abc import Sequence

from ...data.calendar import DAYS_A_YEAR, day_words
from ...data.suppliers import Supplier
from ...data.text.figures import money
from .extra import LEAST_CHANCE
from .line import Line
from .minimum import can_join, fill
from .worth import Cover

_LEAST_WAIT = 1 / 3
"""A planned delivery waits only if the stock lasts for this share of the time until the next."""


def reach_free_delivery(supplier: Supplier, lines: Sequence[Line], day: int) -> str:
    """Change the lines of a day's delivery where that saves its charge, and say what was done."""
    ordered = [line for line in lines if line.quantity and line.delivery == day]
    value = sum(line.value for line in ordered)
    if not ordered or math.isinf(supplier.free_from) or not supplier.charge_on(value):
        return ""
    joining = ordered + [line for line in lines if not line.quantity and can_join(line, day)]
    joining = [
        line for line in joining if line.stands_in_for is None
    ]  # more of those would cost their higher price too
    covers = [Cover(line.shelf, day, max(line.cover.next_arrival, day + 1)) for line in joining]
    quantities, cost = fill(joining, covers, supplier.free_from - value)
    cost = max(cost - sum(map(_kept_anyway, joining, quantities)), 0.0)

    short = f"{money(value)} is below the value for free delivery ({money(supplier.free_from)})"
    if cost < supplier.charge:
        for line, cover, quantity in zip(joining, covers, quantities, strict=True):
            if quantity > line.quantity:
                line.cover = line.cover if line.quantity else cover
                line.change_to(quantity, "for free delivery")
        return f"{short}: filled up, which costs about {money(cost)} and saves the charge of {money(supplier.charge)}"
    if later := _day_to_wait_for(ordered, day):
        for line in ordered:
            line.change_to(0.0, f"until {day_words(later)}, when the delivery may be large enough to be free")
            line.cover = Cover(line.shelf, day, later)
            line.next_order = line.article.calendar.order_day(later)
        return f"{short}: put off, since the stock lasts until {day_words(later)}"
    why = f"filling it up would cost about {money(cost)}" if math.isfinite(cost) else "it cannot be filled up"
    return f"{short}: the charge of {money(supplier.charge)} is paid, since {why}"


def _kept_anyway(line: Line, quantity: float) -> float:
    """Return what the units that are added to a line would cost to keep if they came with its next usual order."""
    article = line.article
    cells = article.item.cells
    more = quantity - line.quantity
    daily_sales = article.outlook.usual.mean
    waiting_days = min(more, article.ordering.mean_order(daily_sales)) / 2 / daily_sales
    yearly_rate = cells.holding_cost + (cells.holding_rate + cells.interest_charged) * article.item.offer.unit_cost
    return float(more * yearly_rate * waiting_days / DAYS_A_YEAR)


def _day_to_wait_for(ordered: list[Line], day: int) -> int | None:
    """Return the last day of delivery until which all lines' stock lasts, if that is worth waiting for.

    That is so after an earlier delivery was filled up. The goods then come as an extra delivery, once they are needed.
    """
    if not all(line.is_due and not line.finish_dated for line in ordered):
        return None
    calendar = ordered[0].article.calendar
    end = min(line.cover.next_arrival for line in ordered)
    found = None
    later = calendar.next_delivery_day(day + math.ceil(_LEAST_WAIT * (end - day)))
    while later <= end and all(Cover(line.shelf, day, later).chance_of_shortage < LEAST_CHANCE for line in ordered):
        found, later = later, calendar.next_delivery_day(later + 1)
    return found
