"""A delivery that falls short of the supplier's least value is filled up or put off, whichever costs less."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...data.suppliers import Supplier
from ...data.text.figures import money
from .doubt import Ground
from .line import Line, most_allowed, most_possible
from .worth import Cover, keeping_cost, saving

_STEPS = 60
"""A delivery is filled in about so many steps, or pack by pack."""


class _Filling(NamedTuple):
    """The quantity of each line at which a delivery reaches its value, and what that costs; infinite if none does."""

    quantities: list[float]
    cost: float

    @property
    def is_possible(self) -> bool:
        return math.isfinite(self.cost)


class _Step(NamedTuple):
    """Some more units for one line. Steps are compared by their cost for each unit of the value that they add."""

    cost_per_value: float
    cost: float
    units: float


def reach_minimum(supplier: Supplier, lines: Sequence[Line], day: int, extra_gain: float | None) -> str:
    """Change the lines so that a day's delivery is large enough or is not made, and say what was done.

    A delivery that is only made off the rhythm has an `extra_gain`, which is what dropping it would cost.
    """
    ordered = [line for line in lines if line.quantity and line.delivery == day]
    if not (ordered and supplier.least_value):
        return ""
    value = sum(line.value for line in ordered) + value_on_order(lines, day)
    if value >= supplier.least_value - 1e-9:
        return ""
    joining = ordered + [line for line in lines if not line.quantity and can_join(line, day)]
    covers = [Cover(line.shelf, day, max(line.cover.next_arrival, day + 1)) for line in joining]
    filling = fill(joining, covers, supplier.least_value - value)
    waiting = _cost_of_putting_off(supplier, ordered) if extra_gain is None else extra_gain
    if filling.cost >= waiting and any(line.article.doubt for line in joining):  # no shelf stays empty out of doubt
        filling = fill(joining, covers, supplier.least_value - value, _most_while_it_sells)

    short = f"{money(value)} is below the least value of a delivery ({money(supplier.least_value)})"
    if filling.cost < waiting:
        for line, cover, quantity in zip(joining, covers, filling.quantities, strict=True):
            if quantity > line.quantity:
                line.cover = line.cover if line.quantity else cover
                line.change_to(quantity, "to fill the delivery")
        return (
            f"{short}: filled up, which costs about {money(filling.cost)}, against {money(waiting)} for putting it off"
        )

    for line in ordered:
        line.change_to(0.0, "since the delivery is put off for being below its least value")
        line.is_extra = False
        line.was_cut = True
    effect = f"{'costs' if waiting > 0 else 'saves'} about {money(abs(waiting))}"
    rival = f"filling it up would cost about {money(filling.cost)}" if filling.is_possible else "it cannot be filled up"
    return f"{short}: put off, which {effect}; {rival}"


def _most_while_it_sells(cover: Cover) -> float:
    doubt = cover.shelf.article.doubt
    return most_allowed(cover) if doubt and doubt.ground is Ground.STOPPED else most_possible(cover)


def value_on_order(lines: Sequence[Line], day: int) -> float:
    """Return the value of the open orders that come with a day's delivery."""
    due = [(line, lot) for line in lines for lot in line.shelf.coming if lot.arrival == day and not lot.guessed]
    return sum(line.value_of(lot.units) for line, lot in due)


def can_join(line: Line, day: int) -> bool:
    article = line.article
    calendar = article.calendar
    can_order = calendar.next_order_day(article.today) == article.today
    return can_order and calendar.arrival(article.today) <= day == calendar.next_delivery_day(day)


def _cost_of_putting_off(supplier: Supplier, lines: list[Line]) -> float:
    """Return the sales that are lost until the next order, less the charge as far as a delivery is really saved."""
    lost = sum(saving(line.cover, line.quantity) for line in lines)
    cycle_days = lines[0].article.ordering.common_cycle_days or 1.0  # at such a cycle, it only comes a day later
    return lost - supplier.fixed_cost / max(cycle_days, 1.0)


def fill(
    lines: list[Line], covers: list[Cover], lacking: float, most: Callable[[Cover], float] = most_allowed
) -> _Filling:
    """Add what is cheapest to keep for its value, until nothing is `lacking`. No line goes above its `most`."""
    quantities = [line.quantity for line in lines]
    coarsest = lacking / _STEPS
    caps = list(map(most, covers))
    steps = [
        _next_step(line, cover, line.quantity, coarsest, cap)
        for line, cover, cap in zip(lines, covers, caps, strict=True)
    ]
    cost = 0.0
    while lacking > 1e-9:
        possible = [(step, place) for place, step in enumerate(steps) if step]
        if not possible:
            return _Filling(quantities, math.inf)
        # A step that overshoots is worth only what is still lacking.
        step, place = min(possible, key=lambda pair: max(pair[0].cost_per_value, pair[0].cost / lacking))
        line = lines[place]
        lacking -= line.value_of(quantities[place] + step.units) - line.value_of(quantities[place])
        quantities[place] += step.units
        cost += step.cost
        steps[place] = _next_step(line, covers[place], quantities[place], coarsest, caps[place])
    return _Filling(quantities, cost)


def _next_step(line: Line, cover: Cover, ordered: float, value: float, most: float) -> _Step | None:
    """Return the fewest packs that add about some `value` to a line, or None if it cannot grow."""
    item = line.article.item
    rules = item.rules
    price = item.offer.unit_cost
    if price <= 0:
        return None
    units = max(math.ceil(value / price / rules.pack) * rules.pack, rules.least - ordered)
    units = min(units, most - ordered)
    if units <= 0 or ordered + units < rules.least:
        return None
    cost = keeping_cost(cover, ordered, units) + (0.0 if ordered else item.cells.order_cost)
    return _Step(cost / (units * price), cost, units)
