"""One item's dated orders as a shortest path (Wagner and Whitin, 1958). Days count from 0, which is today.

A *node* is a possible delivery, and one more stands for the end. The *arc* from j to t is an order that comes with the
delivery j, and serves all that is needed until the delivery t. It costs

    min over ways and bands of  value(Q) · Σ share · cash(due day)  +  order cost  +  charges  +  holding − salvage

where Q is what is needed, with what decays meanwhile. Arcs are in any quantity; `first_costs` prices real orders.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array

TINY = 1e-7
"""Fewer units are none."""
_LEAST_LEFT = 1e-3
"""The share of a batch that is taken to outlast any decay, so that no arc needs infinitely much."""


class Worth(NamedTuple):
    """What 1 is worth today if it is paid in `cash` on each day, and as one of that day's `costs` that are no cash.

    Both are the discount factors, unless cash is short on some days and has a price of its own.
    """

    cash: Array
    costs: Array

    @classmethod
    def at_interest(cls, daily_rate: float, day_count: int) -> "Worth":
        factors = (1 + daily_rate) ** -np.arange(day_count, dtype=float)
        return cls(factors, factors)


class Needs(NamedTuple):
    """The `units` that orders must serve on each day, beyond the stock.

    `left` is the share of a batch that is left at each age in days, or empty without decay. What decays fetches the
    `salvage_value`.
    """

    units: Array
    left: Array = np.zeros(0)
    salvage_value: float = 0.0


class Way(NamedTuple):
    """A way to pay: the `days` of its instalments and their `shares` of the list price, each [node, instalment]."""

    days: Array
    shares: Array


class Band(NamedTuple):
    """For each node: an order from `start` units to below `end` has the value price · Q + surcharge.

    Without `has_credit` it is paid on delivery.
    """

    start: Array
    end: Array
    price: Array
    surcharge: Array
    has_credit: Array


class Supply(NamedTuple):
    """An item's possible deliveries. Each array has an entry for each node, and `days` and `order_days` never fall.

    `holding` is the cost of a unit for a day. A delivery serves at `most` so many units, unless the next cannot come
    sooner. One order is placed on a day. A band's value counts `invoiced` times for the supplier's thresholds.
    """

    days: Array
    order_days: Array
    bands: Sequence[Band]
    ways: Sequence[Way]
    order_costs: Array
    holding: Array
    most: Array
    invoiced: float = 1.0


class Charges(NamedTuple):
    """What each delivery adds, at today's worth: its `charge` below the value `free_from`, and its `handling`.

    What it lacks of its `least_value` counts as if it were paid for nothing.
    """

    charge: Array
    handling: Array
    least_value: Array
    free_from: float = math.inf

    @classmethod
    def none(cls, count: int) -> "Charges":
        return cls(*np.zeros((3, count)))

    def on(self, values: Array, nodes: Array | slice = slice(None)) -> Array:
        """Return what deliveries of some `values` [node, any] add."""
        charge, handling, least_value = (each[nodes, None] for each in self[:3])
        added = handling + (charge if math.isinf(self.free_from) else charge * (values < self.free_from))
        return added + np.maximum(least_value - values, 0) if least_value.any() else added

    def only(self, is_paid: Array) -> "Charges":
        """Return these charges, but none where the supplier comes anyway."""
        return Charges(self.charge * is_paid, self.handling * is_paid, self.least_value * is_paid, self.free_from)

    def at(self, nodes: Array) -> "Charges":
        return Charges(self.charge[nodes], self.handling[nodes], self.least_value[nodes], self.free_from)


class ToEnd(NamedTuple):
    """From each node on: the least `costs`, and the node that is `next` on that path."""

    costs: Array
    next: Array


def to_end(arcs: Array) -> ToEnd:
    """Solve the shortest paths over arcs [node, node or end]. Of equal ones, the shortest arc is taken."""
    count = len(arcs)
    costs = np.zeros(count + 1)
    for node in range(count - 1, -1, -1):
        through = arcs[node] + costs
        costs[node] = through[through.argmin()]
    return ToEnd(costs, np.append((arcs + costs).argmin(axis=1), count))


def from_start(arcs: Array, entry: Array) -> Array:
    """Return the least cost of getting to each node, where a path may begin at any for its `entry` cost."""
    costs = entry.copy()
    for node in range(len(arcs)):
        np.minimum(costs, costs[node] + arcs[node], out=costs)
    return costs


class Path:
    """One item's arcs, and after `solve` the `best` way on from each node.

    | Attribute | Holds |
    |---|---|
    | `days`, `needed` | For each node and the end: its day, and all that is needed before it |
    | `entry` | The cost of ordering nothing before each: 0 while the stock lasts, and then infinite |
    | `paid`, `way` | For each node: the worth of 1 at list prices under its best way to pay, and that way's place |
    | `following` | For each node, the first that is ordered on a later day |
    | `units`, `arcs` | For each arc: what it orders, and its cost without the supplier's charges |
    """

    def __init__(self, needs: Needs, supply: Supply, worth: Worth) -> None:
        self.needs = needs
        self.supply = supply
        self.worth = worth
        self.days = np.append(supply.days, len(needs.units))
        self.needed_by_day = _sums(needs.units)
        self.needed = self.needed_by_day[self.days]
        self.entry = np.where(self.needed <= TINY, 0.0, np.inf)
        self.following = np.searchsorted(supply.order_days, supply.order_days, side="right")
        by_way = np.array([(worth.cash[way.days] * way.shares).sum(axis=1) for way in supply.ways])
        self.paid = by_way.min(axis=0)
        self.way = by_way.argmin(axis=0)
        self.units, self._goods, self.arcs = self._price_arcs()
        self._charged_arcs = self.arcs
        self.charges = Charges.none(len(supply.days))
        self.best = ToEnd(np.zeros(0), np.zeros(0, dtype=int))

    def solve(self, charges: Charges) -> None:
        self.charges = charges
        values = self._goods * (self.supply.invoiced / self.paid[:, None])
        self._charged_arcs = self.arcs + (self.units > TINY) * charges.on(values)
        self.best = to_end(self._charged_arcs)

    def promising_units(self, node: int, count: int) -> Array:
        """Return the units of the few best arcs that order something at a node."""
        costs = np.where(self.units[node] > TINY, self._charged_arcs[node] + self.best.costs, np.inf)
        best = np.argsort(costs, kind="stable")[:count]
        return self.units[node, best[np.isfinite(costs[best])]]

    def orders_from(self, node: int) -> list[int]:
        """List the nodes at which the best path from one orders."""
        nodes = []
        while node < len(self.units):
            if self.units[node, self.best.next[node]] > TINY:
                nodes.append(node)
            node = int(self.best.next[node])
        return nodes

    def start(self, first: int = 0) -> tuple[float, int]:
        """Return the cost of the best plan that orders at no node before the `first`, and where it begins."""
        costs = (self.entry + self.best.costs)[first:]
        latest = len(costs) - 1 - int(costs[::-1].argmin())
        return float(costs[latest]), first + latest

    def unit_worth(self, nodes: Array) -> Array:
        """Return what a unit costs on the best path from each of some nodes, at today's worth."""
        arcs = (nodes, self.best.next[nodes])
        return self._goods[arcs] / np.maximum(self.units[arcs], TINY)

    def units_serving(self, node: int, served: float) -> float:
        """Return the order at a node that serves so many units."""
        units, _ = self._runs(np.array([node]), np.arange(len(self.needed_by_day)))
        covered = self.needed[node] + served
        return float(np.interp(covered, self.needed_by_day, units[0]) + max(covered - self.needed[-1], 0.0))

    def first_costs(self, node: int, quantities: Array, values: Array, has_credit: Array) -> ToEnd:
        """Price the best plans that begin with each of some orders at a node, whose `values` are at list prices.

        The next order may come before such a one is used up, and is then smaller by what is left of it.
        """
        supply = self.supply
        day = self.days[node]
        every_day = np.arange(day, len(self.needed_by_day))
        units, keeping = (each[0] for each in self._runs(np.array([node]), every_day))
        covered = np.interp(quantities, units, self.needed_by_day[day:])[:, None]
        lasts_until = np.interp(quantities, units, every_day)[:, None]
        own = values * np.where(has_credit, self.paid[node], self.worth.cash[day])
        own += np.interp(quantities, units, keeping) + supply.order_costs[node] * self.worth.costs[day]
        own += self.charges.on(supply.invoiced * values[None], np.array([node]))[0]

        later = np.arange(self.following[node], len(self.days))
        left_over = covered - self.needed[later]
        is_next = (left_over >= -TINY) & (covered < self.needed[self.best.next[later]] - TINY)
        is_next[:, -1] = left_over[:, -1] >= -TINY
        nodes = later[:-1]
        holding = np.append(supply.holding[nodes] * self.worth.costs[self.days[nodes]], 0.0)
        saved = np.append(self.unit_worth(nodes), 0.0) + holding * (lasts_until - self.days[later]) / 2
        after = np.where(is_next, self.best.costs[later] - left_over * saved, np.inf)
        latest = after.shape[1] - 1 - after[:, ::-1].argmin(axis=1)
        return ToEnd(self.entry[node] + own + after.min(axis=1), later[latest])

    def _price_arcs(self) -> tuple[Array, Array, Array]:
        """Return for each arc its units, the worth of what is paid for them, and all of its own costs."""
        supply = self.supply
        nodes = np.arange(len(supply.days))
        ends = np.arange(len(self.days))
        units, keeping = self._runs(nodes, self.days)
        goods = self._worth_of_goods(units)
        arcs = goods + keeping + (supply.order_costs * self.worth.costs[supply.days])[:, None]

        furthest = np.searchsorted(self.needed, self.needed[:-1] + supply.most + TINY, side="right") - 1
        following = self.following[:, None]
        arcs[(ends < following) | (ends > np.maximum(furthest[:, None], following))] = np.inf
        arcs[(units <= TINY) & (ends > nodes[:, None])] = 0.0
        return units, goods, arcs

    def _worth_of_goods(self, units: Array) -> Array:
        """Price each arc in its best band. It may order more than it needs to reach one, unless sales go on."""
        least = np.full(units.shape, np.inf)
        on_delivery = self.worth.cash[self.supply.days]
        for band in self.supply.bands:
            start, end, price, surcharge = (each[:, None] for each in band[:4])
            ordered = np.maximum(units, start)
            values = price * ordered + surcharge
            values[:, -1] *= units[:, -1] / np.maximum(ordered[:, -1], TINY)
            values *= np.where(band.has_credit, self.paid, on_delivery)[:, None]
            np.minimum(least, values, out=least, where=ordered < end)
        return least

    def _runs(self, nodes: Array, until: Array) -> tuple[Array, Array]:
        """Return what each node orders to serve all `until` the eve of each day, and the cost of keeping that.

        A unit is held from its delivery until the noon of its sale.
        """
        needs = self.needs
        first = self.days[nodes]
        holding = self.supply.holding[nodes, None]
        worth = self.worth.costs[: len(needs.units)]
        if not len(needs.left):
            days_before = _sums(worth)
            held_from_0 = _sums(needs.units * (days_before[:-1] + worth / 2))
            units = np.maximum(self.needed_by_day[until] - self.needed_by_day[first, None], 0)
            return units, holding * (held_from_0[until] - held_from_0[first, None] - units * days_before[first, None])

        ages = np.arange(len(needs.units)) - first[:, None]
        left = np.maximum(needs.left[np.clip(ages, 0, len(needs.left) - 1)], _LEAST_LEFT)
        served = needs.units * (ages >= 0)
        ordered = served / left
        held = np.cumsum(left * worth * (ages >= 0), axis=1) - left * worth / 2
        keeping = holding * ordered * held - needs.salvage_value * worth * (ordered - served)
        return _sums(ordered)[:, until], _sums(keeping)[:, until]


def _sums(amounts: Array) -> Array:
    """Return the sums before each place along the last axis, and the whole sum."""
    sums = np.zeros((*amounts.shape[:-1], amounts.shape[-1] + 1))
    np.cumsum(amounts, axis=-1, out=sums[..., 1:])
    return sums
