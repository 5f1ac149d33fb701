"""One item's deliveries as a shortest path (Wagner and Whitin, 1958), and that path in whole packs. It is compiled.

Each delivery serves a run of days. A unit that comes on the day j and sells on the day t costs

    price(j) · takes(t − j)  +  keeps(t − j)  +  max(waited(j) − safe(t), 0)

The last term is the safety stock, as time: a unit should be there some days before it sells, and each later evening has
a price. A sale that costs more than it is worth is given up. `shop/ordering/dated/path.py` has neither choice, and
prices one item's arcs with NumPy; here some thousand items are solved some hundred times.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....solver.loading import machine_code

TINY = 1e-7
_ROUNDINGS = (TINY, 0.5)
"""A path is tried with its orders rounded up to whole packs, and rounded to the nearest."""


class Shelves(NamedTuple):
    """The items, each array by [item, day], [item, age] or [item]."""

    needs: Array  # the sales that the stock does not serve
    takes: Array  # by age: the units that had to come for one that sells
    keeps: Array  # by age: what keeping those has cost
    rests: Array  # by the days that it is on sale: what keeping a unit costs that never sells
    waited: Array  # the prices of all evenings before a day, for a unit of safety that is missing
    safe: Array  # `waited` of the last day on which a day's sales can come without touching the safety
    room: Array  # what new deliveries may add to a morning's stock
    life: Array
    sellable: Array  # the units that a pack brings


class Bands(NamedTuple):
    """The offers by [item, day, band]: their packs, and their cost at some prices. `most` is 0 without one."""

    fewest: Array
    most: Array
    per_pack: Array
    per_order: Array


class Choices(NamedTuple):
    """What a plan may do, by [item, day]. A delivery serves the days before `until`, and adds the cost `shared`."""

    until: Array
    shared: Array
    at_least: Array  # packs
    is_today: Array  # of such offers, an item takes one


class Bought(NamedTuple):
    """Each item's `packs` and their `band` by the day of delivery, what is `served` of its needs, and its `cost`."""

    packs: Array
    band: Array
    served: Array
    cost: Array


def _best_runs(
    shelves: Shelves, item: int, prices: Array, fixed: Array, until: Array, worth: Array, source: Array
) -> float:
    """Return the least cost of an item's needs, and enter in `source` the delivery that serves each day, or −1.

    `prices` are those of a unit by the day of delivery, and a lost sale costs its `worth`.
    """
    needs, takes, keeps = shelves.needs[item], shelves.takes[item], shelves.keeps[item]
    waited, safe = shelves.waited[item], shelves.safe[item]
    day_count = len(needs)
    deliveries = np.flatnonzero((until > 0) & (prices < np.inf))
    # For each delivery: the best plan so far whose last run is its own, and the day on which that run began.
    running = np.full(day_count, np.inf)
    began = np.zeros(day_count, np.int64)
    run_began = np.zeros(day_count, np.int64)
    best = 0.0
    for day in range(day_count):
        after = best + needs[day] * worth[day]
        source[day], run_began[day] = -1, day
        for delivery in deliveries:
            if delivery > day:
                break
            if day >= until[delivery]:
                continue
            if best + fixed[delivery] < running[delivery]:
                running[delivery], began[delivery] = best + fixed[delivery], day
            age = day - delivery
            cost = prices[delivery] * takes[age] + keeps[age] + max(waited[delivery] - safe[day], 0.0)
            running[delivery] += needs[day] * min(cost, worth[day])
            if running[delivery] < after:
                after = running[delivery]
                source[day], run_began[day] = delivery, began[delivery]
        best = after

    last = day_count - 1
    while last >= 0:
        delivery, first = source[last], run_began[last]
        for day in range(first, last + 1):
            source[day] = -1
            if delivery >= 0 and needs[day] > 0:
                age = day - delivery
                cost = prices[delivery] * takes[age] + keeps[age] + max(waited[delivery] - safe[day], 0.0)
                source[day] = delivery if cost < worth[day] else -1
        last = first - 1
    return best


def _buy_any_units(
    items: Array, shelves: Shelves, bands: Bands, choices: Choices, worth: Array, bought: Bought
) -> None:
    """Relax the packs and the bands: each delivery has the lowest price of a pack that any of its orders has."""
    day_count = shelves.needs.shape[1]
    source = np.zeros(day_count, np.int64)
    for item in items:
        per_pack = np.full(day_count, np.inf)
        for day in range(day_count):
            for band in range(bands.most.shape[2]):
                if bands.most[item, day, band] and bands.per_pack[item, day, band] < per_pack[day]:
                    per_pack[day], bought.band[item, day] = bands.per_pack[item, day, band], band
        prices = per_pack / shelves.sellable[item]
        cost = _best_runs(shelves, item, prices, choices.shared[item], choices.until[item], worth[item], source)
        bought.cost[item] = cost
        for day in range(day_count):
            if source[day] >= 0:
                units = shelves.needs[item, day] * shelves.takes[item, day - source[day]]
                bought.packs[item, source[day]] += units / shelves.sellable[item]
                bought.served[item, day] = shelves.needs[item, day]


def _in_packs(
    shelves: Shelves,
    item: int,
    bands: Bands,
    choices: Choices,
    worth: Array,
    source: Array,
    wished_band: int,
    rounding: float,
    packs: Array,
    chosen: Array,
    unmet: Array,
) -> float:
    """Order whole packs for a path's runs, less what earlier orders leave, and sell the oldest first.

    Enter the `packs`, their `chosen` bands and what stays `unmet`, and return the cost.
    """
    takes, sellable = shelves.takes[item], shelves.sellable[item]
    day_count = len(source)
    ends = np.zeros(day_count, np.int64)
    for day in range(day_count):
        if source[day] >= 0:
            ends[source[day]] = day + 1
    room = shelves.room[item].copy()
    cost = 0.0
    has_ordered_today = False
    for delivery in range(day_count):
        if not choices.until[item, delivery] or (has_ordered_today and choices.is_today[item, delivery]):
            continue
        wanted = 0.0
        for day in range(delivery, ends[delivery]):
            wanted += unmet[day] * takes[day - delivery]
        count = max(np.ceil(wanted / sellable - rounding), choices.at_least[item, delivery])
        if count <= 0:
            continue
        fewest, most = bands.fewest[item, delivery], bands.most[item, delivery]
        end = min(delivery + shelves.life[item], day_count)
        fits, sold = np.inf, 0.0
        for day in range(delivery, end if room[delivery] < np.inf else 0):
            fits = min(fits, room[day] + sold)
            sold += unmet[day]
        count = min(max(count, fewest[0], fewest[wished_band]), np.floor(fits / sellable + TINY))
        band = -1
        for other in range(len(most)):
            band = other if most[other] and fewest[other] <= count else band
        if band < 0:
            continue
        packs[delivery], chosen[delivery] = min(count, most[band]), band
        has_ordered_today = has_ordered_today or choices.is_today[item, delivery]
        cost += packs[delivery] * bands.per_pack[item, delivery, band] + bands.per_order[item, delivery, band]

        units = packs[delivery] * sellable
        for day in range(delivery, end):
            age = day - delivery
            room[day] -= units / takes[age]
            served = min(unmet[day], units / takes[age])
            unmet[day] -= served
            units -= served * takes[age]
            late = max(shelves.waited[item, delivery] - shelves.safe[item, day], 0.0)
            cost += served * (shelves.keeps[item, age] + late)
            if units <= TINY:
                break
        cost += units * shelves.rests[item, end - delivery]
    return cost + (unmet * worth).sum()


def _buy_packs(items: Array, shelves: Shelves, bands: Bands, choices: Choices, worth: Array, bought: Bought) -> None:
    """Take for each item the cheapest of its paths under each band's prices, with each way of rounding."""
    day_count = shelves.needs.shape[1]
    source = np.zeros(day_count, np.int64)
    for item in items:
        bought.cost[item] = np.inf
        for wished in range(bands.most.shape[2]):
            has_band = bands.most[item, :, wished] > 0
            if wished and not has_band.any():
                break
            per_pack = np.where(has_band, bands.per_pack[item, :, wished], bands.per_pack[item, :, 0])
            per_order = np.where(has_band, bands.per_order[item, :, wished], bands.per_order[item, :, 0])
            prices, fixed = per_pack / shelves.sellable[item], per_order + choices.shared[item]
            _best_runs(shelves, item, prices, fixed, choices.until[item], worth[item], source)
            for rounding in _ROUNDINGS:
                packs, chosen, unmet = np.zeros(day_count), np.zeros(day_count, np.int64), shelves.needs[item].copy()
                cost = _in_packs(
                    shelves, item, bands, choices, worth[item], source, wished, rounding, packs, chosen, unmet
                )
                if cost < bought.cost[item]:
                    bought.cost[item] = cost
                    for day in range(day_count):
                        bought.packs[item, day], bought.band[item, day] = packs[day], chosen[day]
                        bought.served[item, day] = shelves.needs[item, day] - unmet[day]


def _buy(
    items: Array, shelves: Shelves, bands: Bands, choices: Choices, worth: Array, in_packs: bool, bought: Bought
) -> None:
    if in_packs:
        _buy_packs(items, shelves, bands, choices, worth, bought)
    else:
        _buy_any_units(items, shelves, bands, choices, worth, bought)


@functools.cache
def compiled_buying() -> Callable[..., None]:
    """Return as machine code the function that enters in `bought` the best plan of each of some items."""
    return machine_code(_buy, _buy_packs, _buy_any_units, _in_packs, _best_runs)
