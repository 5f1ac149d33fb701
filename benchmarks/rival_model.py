"""The workloads' cases written by hand, as someone without termlot would. The formulas take floats or Pyomo terms.

Decisions are scaled by the plain EOQ, and the integrals come from one 12-point rule.
"""

import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.polynomial import legendre

_ROOTS, _WEIGHTS = legendre.leggauss(12)
_BASIS = np.linalg.inv(legendre.legvander(_ROOTS, len(_ROOTS) - 1))
_S = (_ROOTS + 1) / 2
# With t = s², a fractional power is smooth enough at 0.
NODES, WEIGHTS = _S**2, _WEIGHTS * _S
RUNNING = legendre.legval(_ROOTS, legendre.legint(_BASIS, lbnd=-1)).T * _S
_EMPTY = dict.fromkeys(["interest_charged", "interest_earned", "decay_scale", "backorder_cost", "price_slope"], 0)
_EMPTY |= dict.fromkeys(["price", "max_demand", "min_order"], 0)
Integrals = Callable[[Any, Any, Any], tuple[Any, Any]]


@dataclass
class Case:
    """`box` and `start` give each decision in multiples of its `unit`."""

    item: Any
    day: float
    paid: float
    listed: float
    orders: tuple[float, float]
    side: str
    unit: dict[str, float]
    box: dict[str, tuple[float, float]]
    start: dict[str, float]
    size: float


def cases(row: dict[str, Any]) -> Iterator[Case]:
    it = SimpleNamespace(**{"terms": "net 0", "price_breaks": "", **_EMPTY} | {k: v for k, v in row.items() if v == v})
    ways = [(float(day), float(percent) / 100) for percent, day in re.findall(r"([\d.]+)/(\d+)", it.terms)]
    ways.append((float(it.terms.split("net")[1]), 0))
    bands = [(0, it.unit_cost), *(tuple(map(float, pair.split(":"))) for pair in it.price_breaks.split(";") if pair)]
    carrying = it.unit_cost * (it.holding_rate + it.interest_charged + it.decay_scale / 2)
    cycle = math.sqrt(2 * it.order_cost / (it.demand * carrying))
    unit = {"stock": cycle, "short": cycle, "price": it.price * 0.05, "credit": 10}
    for (day, discount), ((low, listed), (high, _)) in itertools.product(
        ways, itertools.pairwise([*bands, (math.inf, 0)])
    ):
        for side in ["sold out", "stock left"] * bool(day) + ["unbanked"] * bool(it.max_demand or not day):
            box, start = {"stock": (1e-3, 30.0)}, {"stock": 1.0}
            if it.backorder_cost:
                box["short"], start["short"] = (0, 30), 0.2
            if it.price_slope:
                choke = it.price + it.demand / it.price_slope
                box["price"] = (it.unit_cost / unit["price"], 0.999 * choke / unit["price"])
                start["price"] = (it.unit_cost + choke) / 2 / unit["price"]
            if it.max_demand:
                box["credit"] = (day / 10, 36.5) if side == "unbanked" else (0, day / 10)
                start["credit"] = box["credit"][0] + 0.5
            elif side != "unbanked":
                due = day / 365 / cycle
                box["stock"] = (1e-3, due) if side == "sold out" else (due, max(30, 2 * due))
                start["stock"] = min(max(1, box["stock"][0]), box["stock"][1])
            orders, size = (max(low, it.min_order), high), it.order_cost / cycle
            if orders[0] <= orders[1]:
                yield Case(it, day, listed * (1 - discount), listed, orders, side, unit, box, start, size)


def by_numpy(it: Any, start: float, end: float) -> tuple[float, float]:
    """For a demand of 1 over [start, end]: the units to order, and the unit-years that they are held."""
    growth = np.exp(it.decay_scale * (start + (end - start) * NODES) ** it.decay_shape)
    weighted = WEIGHTS * growth
    return (end - start) * weighted.sum(), (end - start) ** 2 * (weighted @ (RUNNING @ (1 / growth)))


def figures(case: Case, x: Sequence[Any], integrals: Integrals) -> tuple[Any, list[Any], list[Any]]:
    """The cost less the margin; what must not be negative; and the use of the budget and the capacity."""
    it, at = case.item, {name: value * case.unit[name] for name, value in zip(case.box, x, strict=True)}
    stock, short, credit, price = at["stock"], at.get("short", 0), at.get("credit", 0), at.get("price", it.price)
    rate = it.demand - it.price_slope * (price - it.price)
    if it.max_demand:
        rate = it.max_demand - (it.max_demand - it.demand) * (1 - it.demand_saturation) ** credit
    due = (case.day - credit) / 365
    needed, held = integrals(it, 0, stock) if it.decay_scale else (stock, stock**2 / 2)
    if case.side == "unbanked":
        financed, banked = held - due * (needed + short), 0
    elif case.side == "sold out":
        financed, banked = 0, stock * (due - stock / 2) + short * due
    else:
        financed, banked = integrals(it, due + 1e-12, stock)[1], due**2 / 2 + short * due
    each = case.listed * it.holding_rate * held + it.backorder_cost * short**2 / 2
    each += case.paid * (needed + short + it.interest_charged * financed - it.interest_earned * banked)
    value = (it.order_cost + rate * each) / (stock + short) - rate * (price if it.price else it.unit_cost)
    quantity, (low, high) = rate * (needed + short), case.orders
    slack = [quantity / low - 1] if low else []
    slack += [1 - quantity / high] if high < math.inf else []
    if it.max_demand and case.side != "unbanked":
        slack.append((due - stock if case.side == "sold out" else stock - due) / case.unit["stock"])
    return value, slack, [case.paid * quantity, it.volume * rate * needed]
