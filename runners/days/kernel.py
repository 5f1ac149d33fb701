"""One item, day after day: order, receive, sell, decay. It is compiled, and no other code runs a day."""

import functools
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...solver.loading import machine_code

LEDGER = ["ordered", "received", "demand", "sold", "lost", "spoiled", "stock", "backorders"]
_TINY = 1e-9


class Rules(NamedTuple):
    """What holds for every policy of an item. `waiting` is the share of unmet demand that waits."""

    least: float
    most: float
    pack: float
    credit_from: float
    waiting: float
    life: int


class Tally(NamedTuple):
    """Sums over the days that count. `value` is at list prices, and `credited` the units of orders that get credit.

    `peak` and `low` sum the stock just after each delivery, and the stock less backorders just before it.
    """

    days: float
    orders: float
    bought: float
    value: float
    credited: float
    demand: float
    filled: float
    lost: float
    spoiled: float
    held: float
    waited: float
    deliveries: float
    stockouts: float
    peak: float
    low: float
    stocked_days: float


_DAYS, _ORDERS, _BOUGHT, _VALUE, _CREDITED, _DEMAND, _FILLED, _LOST, _SPOILED, _HELD = range(10)
_WAITED, _DELIVERIES, _STOCKOUTS, _PEAK, _LOW, _STOCKED, _SUMS = range(10, 17)


def order_size(position: float, point: float, lot: float, level: float, rules: Rules) -> float:
    """At or below the `point`: the fewest lots that lift the position above it, or without a lot, up to the `level`."""
    if position > point + _TINY:
        return 0.0
    if lot > 0:
        lots = np.floor((point - position) / lot + _TINY) + 1
        return max(1.0, min(lots, np.floor(rules.most / lot + _TINY))) * lot
    if level - position <= _TINY:
        return 0.0
    return min(np.ceil(max(level - position, rules.least) / rules.pack - _TINY) * rules.pack, rules.most)


def _interest_days(deadlines: Array, sold_at: Array, spoiled_at: Array, ages: int, served_late: float) -> Array:
    """For each deadline, the unit-days financed after it and those earning before it. A sale is at midday."""
    found = np.zeros((2, len(deadlines)))
    for j, deadline in enumerate(deadlines):
        financed, earning = served_late * max(-deadline, 0.0), served_late * max(deadline, 0.0)
        for age in range(ages):
            financed += sold_at[age] * max(age + 0.5 - deadline, 0.0) + spoiled_at[age] * max(age + 1 - deadline, 0.0)
            earning += sold_at[age] * max(deadline - age - 0.5, 0.0)
        found[0, j], found[1, j] = financed, earning
    return found


def _run_days(
    demand: Array,
    leads: Array,
    policy: Array,
    rules: Rules,
    loss_at: Array,
    bands: Array,
    deadlines: Array,
    opening: float,
    window: tuple[int, int, bool],
    ledger: Array,
) -> tuple[Array, Array]:
    """The sums of a `Tally`, and `_interest_days`.

    `policy` has a row of (point, lot, level) for each day, and repeats. `leads` has each day's lead time, `loss_at`
    the share that decays at each age, and `bands` rows of (least order, price, surcharge). The days of the `window`
    count; if its third part says so, it runs from one order to another. A `ledger` with rows is filled.
    """
    first, last, whole_cycles = window
    count = len(demand)
    # One queue: from `oldest` the batches in stock, from `coming` those on order, up to `end`.
    amounts, arrivals = np.empty(count + 1), np.empty(count + 1, np.int64)
    amounts[0], arrivals[0] = opening, 0
    oldest, coming, end = 0, 0, int(opening > 0)
    sold_at, spoiled_at = np.zeros(min(rules.life, count) + 1), np.zeros(min(rules.life, count) + 1)
    sums, ages, served_late = np.zeros(_SUMS), 0, 0.0
    stock, on_order, backlog, ran_out, counts, slot = 0.0, opening, 0.0, False, False, 0
    for day in range(count):
        ordered = order_size(stock + on_order - backlog, policy[slot, 0], policy[slot, 1], policy[slot, 2], rules)
        slot = slot + 1 if slot + 1 < len(policy) else 0
        if ordered > 0 or not whole_cycles or day == 2 * first:
            if day >= last and counts:
                break
            if day >= first and not counts:
                sums[:], sold_at[:], spoiled_at[:] = 0.0, 0.0, 0.0
                served_late, counts = 0.0, True
        if ordered > 0:
            amounts[end], arrivals[end] = ordered, max(day + leads[day], arrivals[end - 1] if end else 0)
            end, on_order, band = end + 1, on_order + ordered, len(bands) - 1
            while bands[band, 0] > ordered + _TINY:
                band -= 1
            sums[_ORDERS] += 1
            sums[_BOUGHT] += ordered
            sums[_VALUE] += ordered * bands[band, 1] + bands[band, 2]
            sums[_CREDITED] += ordered if ordered >= rules.credit_from - _TINY else 0.0

        received, served = 0.0, 0.0
        while coming < end and arrivals[coming] <= day:
            received += amounts[coming]
            taken = min(backlog - served, amounts[coming])
            amounts[coming] -= taken
            served, coming = served + taken, coming + 1
        if received > 0:
            sums[_LOW] += stock - backlog
            stock, backlog = stock + received - served, backlog - served
            on_order, served_late = on_order - received if coming < end else 0.0, served_late + served
            sums[_DELIVERIES] += 1
            sums[_STOCKOUTS] += ran_out
            sums[_PEAK] += stock
            ran_out = False

        unmet, morning = demand[day], stock
        while oldest < coming and (unmet > 0 or amounts[oldest] <= _TINY):
            taken, age = min(unmet, amounts[oldest]), day - arrivals[oldest]
            amounts[oldest] -= taken
            sold_at[age] += taken
            unmet, stock, ages = unmet - taken, stock - taken, max(ages, age + 1)
            oldest += amounts[oldest] <= _TINY
        unmet = unmet if unmet > _TINY else 0.0
        ran_out, backlog = ran_out or unmet > 0, backlog + rules.waiting * unmet
        sums[_HELD] += (morning + stock) / 2

        spoiled = 0.0
        for batch in range(oldest, coming):
            age = day - arrivals[batch]
            if age + 1 < rules.life and len(loss_at) == 0:
                break
            lost = amounts[batch] * (loss_at[min(age, len(loss_at) - 1)] if age + 1 < rules.life else 1.0)
            amounts[batch] -= lost
            spoiled_at[age] += lost
            spoiled, ages = spoiled + lost, max(ages, age + 1)
        while oldest < coming and amounts[oldest] <= _TINY:
            oldest += 1
        stock = stock - spoiled if oldest < coming else 0.0

        sums[_DAYS] += 1
        sums[_DEMAND] += demand[day]
        sums[_FILLED] += demand[day] - unmet
        sums[_LOST] += (1 - rules.waiting) * unmet
        sums[_SPOILED] += spoiled
        sums[_WAITED] += backlog
        sums[_STOCKED] += morning > 0
        if len(ledger):
            lost = (1 - rules.waiting) * unmet
            row = (ordered, received, demand[day], demand[day] - unmet + served, lost, spoiled, stock, backlog)
            for column in range(len(row)):
                ledger[day, column] = row[column]
    return sums, _interest_days(deadlines, sold_at, spoiled_at, ages, served_late)


@functools.cache
def compiled_days() -> Any:
    return machine_code(_run_days, order_size, _interest_days)
