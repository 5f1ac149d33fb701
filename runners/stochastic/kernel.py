"""One item, day after day: order, receive, sell, decay. It is compiled.

This is the second form of `data/shelf.py`, which says how a batch ages. Its batches stand in a queue, so a day touches
only those that change. The four steps stand in one loop, in `_run_days`: Numba makes that more than twice as slow if
each step is a function that is handed the arrays.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.projection import missing_units, project
from ...data.shelf import DAY_FUNCTIONS, last_day_of, spoiling_share
from ...solver.loading import machine_code

LEDGER = ["ordered", "received", "demand", "sold", "lost", "spoiled", "stock", "backorders"]
"""The columns of a ledger, which has a row for each day."""
TINY = 1e-9
"""A difference up to this is a rounding error."""

# The columns of a policy, which has a row for each day.
POINT, LOT, LEVEL = range(3)
# The columns of an item's price bands.
BAND_FROM, BAND_PRICE, BAND_SURCHARGE = range(3)


class Rules(NamedTuple):
    """What holds for every policy of an item."""

    least: float  # the smallest order
    most: float  # the largest order
    pack: float
    credit_from: float  # the smallest order that gets credit
    waiting: float  # the share of unmet demand that waits
    life: int  # the days for which a batch is on sale
    freshest_first: float = 0.0  # the share of customers who take the youngest unit
    supply_rate: float = 1.0  # the mean share of an order that comes


class Chance(NamedTuple):
    """What happens on each day. `picked` and `brought` are empty where nobody picks, and where all comes."""

    demand: Array
    picked: Array  # the part of the demand that takes the youngest unit
    leads: Array  # of that day's order
    brought: Array  # the share of that day's order that comes


class Foresight(NamedTuple):
    """What a policy knows that orders by the age of its stock. One that does not has no `cover_days`."""

    sales: Array  # those to expect, from a Monday on
    drawn: Array  # some runs of them until a delivery, by the order's weekday: [weekday, run, day]
    cover_days: Array  # for each row of the policy, from its order until the end of what that covers
    planned: Array  # for each row, the sales of those days that its level allows for


class Tally(NamedTuple):
    """Sums over the days that count."""

    days: float
    orders: float
    bought: float
    value: float  # of what was bought, at list prices
    credited: float  # the units of orders that get credit
    demand: float
    filled: float  # the demand that was met from stock on the day
    lost: float
    spoiled: float
    held: float  # unit-days of stock
    waited: float  # unit-days of backorders
    deliveries: float
    stockouts: float  # the deliveries before which stock ran out
    peak: float  # the stock just after each delivery
    low: float  # the stock less backorders just before each delivery
    stocked_days: float
    on_order: float  # at the end


# The place of each field of a `Tally` in the array of sums.
_DAYS, _ORDERS, _BOUGHT, _VALUE, _CREDITED, _DEMAND, _FILLED, _LOST, _SPOILED, _HELD = range(10)
_WAITED, _DELIVERIES, _STOCKOUTS, _PEAK, _LOW, _STOCKED_DAYS, _ON_ORDER = range(10, 17)
_SUM_COUNT = len(Tally._fields)


def _run_days(
    chance: Chance,
    policy: Array,
    foresight: Foresight,
    rules: Rules,
    loss_at: Array,
    bands: Array,
    deadlines: Array,
    opening: float,
    first_day: int,
    end_day: int,
    whole_cycles: bool,
    ledger: Array,
    besides: Array,
) -> tuple[Array, Array]:
    """Run a policy from an `opening` stock, and return the sums of a `Tally` and the `_interest_days`.

    `policy` has a row for each day, and repeats. `loss_at` has the share that decays at each age. The days from
    `first_day` until `end_day` count; with `whole_cycles`, both ends wait for the next order. A `ledger` with rows is
    filled. `besides` is empty, or has the units that another supplier brings on each day. They count as bought at the
    first band's price, and as no order.
    """
    demand, picked, leads, brought = chance
    day_count = len(demand)

    # All batches stand in one queue: from `oldest` those in stock, from `coming` those on order, up to `end`.
    amounts = np.empty(day_count + len(besides) + 1)
    arrivals = np.empty(len(amounts), np.int64)
    asked = np.empty(len(amounts))  # what was ordered, of which a short delivery's amount is only a part
    amounts[0] = opening
    asked[0] = opening
    arrivals[0] = 0
    oldest = 0
    coming = 0
    end = int(opening > 0)

    stock = 0.0
    on_order = opening
    backlog = 0.0
    ran_out = False  # since the last delivery
    policy_row = 0
    part_pack = 0.0  # is carried from one short delivery to the next, so that whole packs keep the mean

    counting = False
    sums = np.zeros(_SUM_COUNT)
    # For the interest: the units sold and spoiled at each age, of which only the first `ages` are in use.
    sold_at = np.zeros(min(rules.life, day_count) + 1)
    spoiled_at = np.zeros(len(sold_at))
    ages = 0
    served_late = 0.0

    for day in range(day_count):
        # 1. Order, by the policy's row for this day.
        position = stock + on_order - backlog
        point = policy[policy_row, POINT]
        if len(foresight.cover_days) and point > -np.inf:
            sales = foresight.sales[day % 7 : day % 7 + foresight.cover_days[policy_row]]
            expected = amounts[oldest:end].copy()
            for batch in range(coming, end):
                expected[batch - oldest] = rules.supply_rate * asked[batch]
            ahead = arrivals[oldest:end] - day
            last_days = last_day_of(ahead, rules.life)
            found = project(foresight.drawn[day % 7], sales, expected, ahead, last_days, loss_at, rules.freshest_first)  # type: ignore[arg-type]
            missing = missing_units(found, point - foresight.planned[policy_row], rules.waiting) + backlog
            position = point - missing / rules.supply_rate
        ordered = order_size(position, point, policy[policy_row, LOT], policy[policy_row, LEVEL], rules)
        policy_row = policy_row + 1 if policy_row + 1 < len(policy) else 0

        # Counting starts and stops here. It waits for a first order only until twice the first day.
        if ordered > 0 or not whole_cycles or day == 2 * first_day:
            if counting and day >= end_day:
                break
            if not counting and day >= first_day:
                counting = True
                sums[:] = 0.0
                sold_at[:] = 0.0
                spoiled_at[:] = 0.0
                served_late = 0.0

        if ordered > 0:
            previous_arrival = arrivals[end - 1] if end else 0
            arrivals[end] = max(day + leads[day], previous_arrival)  # orders do not overtake each other
            bought = ordered
            if len(brought):
                packs = ordered * brought[day] / rules.pack + part_pack
                part_pack = packs - np.floor(packs)
                bought = rules.pack * np.floor(packs)
            amounts[end] = bought
            asked[end] = ordered
            end += 1
            on_order += ordered
            band = len(bands) - 1
            while bands[band, BAND_FROM] > ordered + TINY:
                band -= 1
            sums[_ORDERS] += 1
            sums[_BOUGHT] += bought
            sums[_VALUE] += bought / ordered * (ordered * bands[band, BAND_PRICE] + bands[band, BAND_SURCHARGE])
            sums[_CREDITED] += bought if ordered >= rules.credit_from - TINY else 0.0

        # 2. Receive the batches that are due. Backorders are served from them first.
        if len(besides) and besides[day] > 0:  # it overtakes what is on order
            for batch in range(end, coming, -1):
                amounts[batch] = amounts[batch - 1]
                asked[batch] = asked[batch - 1]
                arrivals[batch] = arrivals[batch - 1]
            amounts[coming] = besides[day]
            asked[coming] = besides[day]
            arrivals[coming] = day
            end += 1
            on_order += besides[day]
            sums[_BOUGHT] += besides[day]
            sums[_CREDITED] += besides[day]
            sums[_VALUE] += besides[day] * bands[0, BAND_PRICE]
        received = 0.0
        served = 0.0
        while coming < end and arrivals[coming] <= day:
            received += amounts[coming]
            taken = min(backlog - served, amounts[coming])
            amounts[coming] -= taken
            served += taken
            on_order = on_order - asked[coming] if coming + 1 < end else 0.0
            coming += 1
        if received > 0:
            sums[_LOW] += stock - backlog
            stock = stock + received - served
            backlog -= served
            served_late += served
            sums[_DELIVERIES] += 1
            sums[_STOCKOUTS] += ran_out
            sums[_PEAK] += stock
            ran_out = False

        # 3. Sell: from the youngest batch to those who pick, then from the oldest. The rest waits or is lost.
        morning_stock = stock
        unmet = demand[day]
        picking = picked[day] if len(picked) else 0.0
        while picking > 0 and oldest < coming:
            age = day - arrivals[coming - 1]
            taken = min(picking, amounts[coming - 1])
            amounts[coming - 1] -= taken
            picking -= taken
            unmet -= taken
            stock -= taken
            sold_at[age] += taken
            ages = max(ages, age + 1)
            if amounts[coming - 1] <= TINY:  # it leaves the queue
                for batch in range(coming, end):
                    amounts[batch - 1] = amounts[batch]
                    asked[batch - 1] = asked[batch]
                    arrivals[batch - 1] = arrivals[batch]
                coming -= 1
                end -= 1
        while oldest < coming and (unmet > 0 or amounts[oldest] <= TINY):
            age = day - arrivals[oldest]
            taken = min(unmet, amounts[oldest])
            amounts[oldest] -= taken
            unmet -= taken
            stock -= taken
            sold_at[age] += taken
            ages = max(ages, age + 1)
            oldest += amounts[oldest] <= TINY  # on to the next batch if this one is empty
        unmet = unmet if unmet > TINY else 0.0
        filled = demand[day] - unmet
        lost = (1 - rules.waiting) * unmet
        backlog += rules.waiting * unmet
        ran_out = ran_out or unmet > 0
        sums[_DEMAND] += demand[day]
        sums[_FILLED] += filled
        sums[_LOST] += lost
        sums[_WAITED] += backlog
        sums[_HELD] += (morning_stock + stock) / 2
        sums[_STOCKED_DAYS] += morning_stock > 0

        # 4. Decay: each batch loses the share for its age, or everything if its shelf life ends.
        spoiled = 0.0
        for batch in range(oldest, coming):
            age = day - arrivals[batch]
            share_spoiling = spoiling_share(day, arrivals[batch], last_day_of(arrivals[batch], rules.life), loss_at)
            if not share_spoiling and not len(loss_at):
                break  # nothing decays, and the other batches are younger still
            spoiling = amounts[batch] * share_spoiling
            amounts[batch] -= spoiling
            spoiled += spoiling
            spoiled_at[age] += spoiling
            ages = max(ages, age + 1)
        while oldest < coming and amounts[oldest] <= TINY:
            oldest += 1
        stock = stock - spoiled if oldest < coming else 0.0
        sums[_SPOILED] += spoiled

        sums[_DAYS] += 1
        if len(ledger):
            row = (ordered, received, demand[day], filled + served, lost, spoiled, stock, backlog)
            for column in range(len(row)):
                ledger[day, column] = row[column]
    sums[_ON_ORDER] = on_order
    return sums, _interest_days(deadlines, sold_at, spoiled_at, ages, served_late)


def order_size(position: float, point: float, lot: float, level: float, rules: Rules) -> float:
    """Return what to order, which is nothing while the position is above the `point`.

    With a `lot`, it is the fewest lots that lift the position above the point. Without one, it is what lifts the
    position to the `level`, raised to the least order and to whole packs.
    """
    if position > point + TINY:
        return 0.0
    if lot > 0:
        lots_needed = np.floor((point - position) / lot + TINY) + 1
        lots_allowed = np.floor(rules.most / lot + TINY)
        return max(1.0, min(lots_needed, lots_allowed)) * lot
    missing = level - position
    if missing <= TINY:
        return 0.0
    packs = np.ceil(max(missing, rules.least) / rules.pack - TINY)
    return min(packs * rules.pack, rules.most)


def _interest_days(deadlines: Array, sold_at: Array, spoiled_at: Array, ages: int, served_late: float) -> Array:
    """Return two rows with a column for each deadline: the unit-days financed after it, and those earning before it.

    A sale is at midday, and a unit that spoils is financed until the evening. A backorder is sold at age 0.
    """
    unit_days = np.zeros((2, len(deadlines)))
    for column, deadline in enumerate(deadlines):
        financed = served_late * max(-deadline, 0.0)
        earning = served_late * max(deadline, 0.0)
        for age in range(ages):
            until_sold = sold_at[age] * max(age + 0.5 - deadline, 0.0)
            until_spoiled = spoiled_at[age] * max(age + 1 - deadline, 0.0)
            financed += until_sold + until_spoiled
            earning += sold_at[age] * max(deadline - age - 0.5, 0.0)
        unit_days[0, column] = financed
        unit_days[1, column] = earning
    return unit_days


@functools.cache
def compiled_days() -> Callable[..., tuple[Array, Array]]:
    """Return `_run_days` as machine code."""
    return machine_code(_run_days, order_size, _interest_days, last_day_of, project, missing_units, *DAY_FUNCTIONS)
