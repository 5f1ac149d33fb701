"""A delivery that falls short of the supplier's least value is filled up or put off, whichever costs less."""

import math
import statistics
from dataclasses import replace

import numpy as np

from ...data.calendar import DAYS_A_YEAR
from ...data.figures import amount, money
from ...data.suppliers import Supplier
from .lines import Line

_STEPS = 60


def _keeping(line: Line, units: float) -> float:
    """What it costs to take some more units now: they wait until all before them are sold, and may spoil meanwhile."""
    item, cells = line.item, line.item.cells
    ahead = max(line.position - line.demand_over(item.lead), 0) + line.quantity
    waiting, life_sales = (ahead + units / 2) / item.sales.mean, item.rules.life * item.sales.mean
    rate = cells.holding_cost + (cells.holding_rate + cells.interest_charged) * cells.unit_cost
    expiring = np.clip((ahead + units + item.spread(min(item.rules.life, waiting)) - life_sales) / units, 0, 1)
    decaying = 1 - np.prod(1 - item.loss_at[: int(waiting)])
    spoiling = (cells.unit_cost - cells.salvage_value) * max(expiring, decaying)
    # Even where keeping is free, what is needed soonest comes first.
    return float(units * ((rate + 1e-9) * waiting / DAYS_A_YEAR + spoiling) + cells.order_cost * (not line.quantity))


def _filled(lines: list[Line], least: float) -> tuple[list[Line], float]:
    """Copies of the lines that reach the value, and what that costs; infinite if they cannot."""
    lines, cost = [replace(line) for line in lines], 0.0
    coarsest = (least - sum(line.value for line in lines)) / _STEPS
    while (lacking := least - sum(line.value for line in lines)) > 1e-9:
        offers = []
        for line in (line for line in lines if line.item.cells.unit_cost > 0):
            rules, price = line.item.rules, line.item.cells.unit_cost
            units = max(
                math.ceil(min(coarsest, lacking) / price / rules.pack) * rules.pack, rules.least - line.quantity
            )
            if line.quantity + units <= rules.most:
                offers.append((_keeping(line, units), min(units * price, lacking), units, line))
        if not offers:
            return lines, math.inf
        dearer, _, units, line = min(offers, key=lambda offer: offer[0] / offer[1])
        line.quantity, cost = line.quantity + units, cost + dearer
    return lines, cost


def _short(line: Line, days: int) -> float:
    """The units that the position is expected to lack over so many days."""
    lacking, spread = line.demand_over(days) - line.position, line.item.spread(days)
    if not spread:
        return max(lacking, 0)
    normal = statistics.NormalDist()
    return lacking * normal.cdf(lacking / spread) + spread * normal.pdf(lacking / spread)


def _waiting(line: Line, days: int) -> float:
    """What a delivery so many days later loses. Where only a target limits lost sales, each counts as its unit cost."""
    item = line.item
    each = item.loss_per_lost_sale or item.cells.unit_cost
    if item.rules.waiting == 1:
        each = item.cells.backorder_cost * days / DAYS_A_YEAR or each
    return float(each * (_short(line, item.lead + days) - _short(line, item.lead)))


def reach_minimum(supplier: Supplier, lines: list[Line], days: int, cycle: float) -> str:
    """Change the lines of one delivery, and say what was done. The next chance is so many `days` later."""
    value = sum(line.value for line in lines)
    if not 0 < value < supplier.least_value - 1e-9:
        return ""
    filled, filling = _filled(lines, supplier.least_value)
    waiting = sum(_waiting(line, days) for line in lines if line.quantity) - supplier.charge * min(1, days / cycle)
    short = f"{money(value)} is below min_delivery_value ({money(supplier.least_value)})"
    if filling < waiting:
        for line, more in zip(lines, filled, strict=True):
            line.reasons += [f"{amount(more.quantity - line.quantity)} added to fill the delivery"] * (
                more.quantity > line.quantity
            )
            line.quantity = more.quantity
        return f"{short}: filled up, which costs about {money(filling)}, against {money(waiting)} for putting it off"
    for line in lines:
        line.reasons += ["put off, since the delivery would be below min_delivery_value"] * bool(line.quantity)
        line.quantity = 0.0
    rival = f"filling it up would cost about {money(filling)}" if math.isfinite(filling) else "it cannot be filled up"
    return f"{short}: put off, which {'costs' if waiting > 0 else 'saves'} about {money(abs(waiting))}; {rival}"
