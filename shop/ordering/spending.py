"""Cut today's orders to the money that there is, where a unit of it saves least.

The orders are built up again from nothing, step by step, the step that saves most for its money first. A delivery
starts with as many steps as its charge and its least value call for.
"""

import bisect
import collections
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...data.purchasing.invoice import HALF_A_CENT
from .line import Line
from .worth import Cover, saving

_STEPS = 25
"""A line is built up in about so many steps, or pack by pack."""
_LEAST_DAYS_AHEAD = 7
"""A lot is judged by the sales that it saves in at least so many days."""


class _Step(NamedTuple):
    """One line's growth to a `quantity`. `rank` is its saving for its money, or that of a worse step before it."""

    rank: float
    line: Line
    quantity: float
    cost: float
    saving: float


@dataclass
class _Delivery:
    """The steps of one delivery that are still to take, the best first. Until it `is_made`, its charge is unpaid."""

    charge: float
    least_value: float
    handling: float
    steps: list[_Step]
    is_made: bool = False

    def next_steps(self, money: float) -> tuple[float, int]:
        """Return the rank of the best start that the money pays for, and its number of steps; 0 if there is none."""
        if self.is_made:
            return (self.steps[0].rank, 1) if self.steps else (-math.inf, 0)
        best = (-math.inf, 0)
        value = 0.0
        saved = -self.handling
        for count, step in enumerate(self.steps, 1):
            value += step.cost
            saved += step.saving
            if value + self.charge > money:
                break
            if value >= self.least_value - HALF_A_CENT:
                best = max(best, (saved / max(value + self.charge, 1e-12), count))
        return best


def cost_of(lines: Sequence[Line]) -> float:
    """Return what some lines cost at list prices, with the charges of their deliveries."""
    cost = sum(line.value for line in lines)
    for together in _by_delivery(lines).values():
        supplier = together[0].article.supplier
        cost += supplier.charge_on(sum(line.value for line in together)) if supplier else 0.0
    return cost


def cut_to(money: float, lines: Sequence[Line]) -> None:
    """Lower the quantities until all lines, with their charges, cost no more than some money."""
    if cost_of(lines) <= money + 1e-9:
        return
    ordered = [line for line in lines if line.quantity]
    wanted = [line.quantity for line in ordered]
    deliveries = [_as_steps(together) for together in _by_delivery(lines).values()]
    for line in ordered:
        line.quantity = 0.0

    money += 1e-9
    while deliveries:
        starts = [delivery.next_steps(money) for delivery in deliveries]
        place = max(range(len(deliveries)), key=starts.__getitem__)
        _, count = starts[place]
        if count:
            money = _take(deliveries[place], count, money)
        elif not _drop_dearest_start(deliveries, money):
            break

    for line, quantity in zip(ordered, wanted, strict=True):
        if line.quantity < quantity:
            line.was_cut = True
            line.left_out = quantity - line.quantity
            kept, line.quantity = line.quantity, quantity
            line.change_to(kept, "to keep within --spend")


def _take(delivery: _Delivery, count: int, money: float) -> float:
    """Take a delivery's first steps as far as the money goes, and return what is left of it."""
    if not delivery.is_made:
        delivery.is_made = True
        money -= delivery.charge
    taken = delivery.steps[:count]
    del delivery.steps[:count]
    for step in taken:
        line = step.line
        if step.cost <= money:
            line.quantity = step.quantity
            money -= step.cost
            continue
        before = line.value
        line.quantity = _affordable(line, step.quantity, before + money)
        money -= line.value - before
        delivery.steps = [later for later in delivery.steps if later.line is not line]
    return money


def _drop_dearest_start(deliveries: list[_Delivery], money: float) -> bool:
    """Give up the lines whose first step keeps a delivery from being made. Say whether there were any."""
    dropped = False
    for delivery in deliveries:
        if delivery.steps and delivery.charge + delivery.least_value <= money:
            dearest = max(delivery.steps, key=lambda step: step.cost).line
            delivery.steps = [step for step in delivery.steps if step.line is not dearest]
            dropped = True
    return dropped


def _affordable(line: Line, most: float, money: float) -> float:
    """Return the largest quantity up to `most`, in whole packs, whose value is within some money."""
    rules = line.article.item.rules
    ordered_packs = round(line.quantity / rules.pack)
    pack_counts = range(round(most / rules.pack) - 1, ordered_packs, -1)
    place = bisect.bisect_left(pack_counts, True, key=lambda packs: line.value_of(packs * rules.pack) <= money)
    quantity = (pack_counts[place] if place < len(pack_counts) else ordered_packs) * rules.pack
    return quantity if quantity >= rules.least else line.quantity


def _by_delivery(lines: Sequence[Line]) -> dict[tuple[str | int, int], list[Line]]:
    """Group the lines that order by their supplier and their day. One that shares no deliveries stands alone."""
    deliveries = collections.defaultdict(list)
    for line in lines:
        if line.quantity:
            supplier = line.article.supplier
            deliveries[supplier.name if supplier else line.article.row, line.delivery].append(line)
    return dict(deliveries)


def _charge_and_minimum(lines: list[Line]) -> tuple[float, float]:
    supplier = lines[0].article.supplier
    return (supplier.charge, supplier.least_value) if supplier else (0.0, 0.0)


def _as_steps(lines: list[Line]) -> _Delivery:
    steps = [step for line in lines for step in _steps_of(line)]
    steps.sort(key=lambda step: -step.rank)  # which keeps each line's steps in their order
    supplier = lines[0].article.supplier
    return _Delivery(*_charge_and_minimum(lines), supplier.handling if supplier else 0.0, steps)


def _steps_of(line: Line) -> list[_Step]:
    """Cut a line into steps: its least order, and then some packs at a time."""
    rules = line.article.item.rules
    cover = line.cover
    if not (line.is_due or line.is_extra):
        cover = Cover(line.shelf, cover.arrival, max(cover.next_arrival, cover.arrival + _LEAST_DAYS_AHEAD))
    stride = math.ceil(line.quantity / rules.pack / _STEPS) * rules.pack
    steps = []
    rank = math.inf
    reached = 0.0
    while reached < line.quantity - 1e-9:
        quantity = min(reached + stride if reached else rules.least, line.quantity)
        cost = line.value_of(quantity) - line.value_of(reached)
        saved = saving(cover, quantity) - saving(cover, reached)
        rank = min(rank, saved / max(cost, 1e-12))
        steps.append(_Step(rank, line, quantity, cost, saved))
        reached = quantity
    return steps
