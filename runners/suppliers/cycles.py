"""A supplier without a calendar: deliveries come every T, and each item is in every k-th. This is joint replenishment.

At a given cycle the items are independent. So Ipopt solves each case of each item at a range of cycles, T is searched
over its whole range on those curves, with each item's best multiple and case at each T, and Ipopt then solves the
winners at exactly their cycles.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, objects, places
from ...data.catalogue import Items
from ...data.figures import amount
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.suppliers import Supplier
from ...data.ways import Terms
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.outputs import Outputs
from ...formulations.layer.table import Range
from ..cases.additions import Additions
from ..cases.forms import Steering
from ..cases.solving import Solved, solve_cases
from .multiples import CaseCurve, MultipleSearch
from .summary import Alternative, Deliveries, invoices, too_small

_PER_DECADE, _CLOSE = (16, 96), 3e-5
Steer = Callable[[Array], Steering]
"""The weights on the objective and the measures, for the cases of some items."""


def _at_cycles(cases: Cases, days: Array, additions: Additions, steering: Steering) -> Solved:
    short = cases.shortage.allowed
    held = (
        Range.at("orders_per_year", np.where(short, DAYS_A_YEAR / days, np.nan)),
        Range.between("stock_days", np.where(short, np.nan, days), days),
        Range.between("shortage_days", np.nan, days),
    )
    return solve_cases(cases, additions, replace(steering, bounds=held))


def _bought(solved: Solved) -> Array:
    """The yearly value at list prices."""
    return solved.values["order_value"] / (1 - solved.values["discount"]) * DAYS_A_YEAR / solved.values["cycle_days"]


def _curves(
    cases: Cases, low: float, high: Array, density: int, additions: Additions, steering: Steering
) -> list[CaseCurve]:
    """Each case over the cycles that its bounds allow, between `low` and its `high`."""
    ones, year = np.ones(len(cases)), np.where(cases.shortage.allowed, DAYS_A_YEAR, np.nan)
    stock = Range.between("stock_days", np.where(cases.shortage.allowed, np.nan, low), high)
    window = Range.between("orders_per_year", year / high, year / low)
    ends = [
        solve_cases(cases, additions, Steering((window, stock), 0 * ones, {window.name: side * ones}))
        for side in (-1, 1)
    ]
    usable = np.flatnonzero(ends[0].done & ends[1].done)
    if not len(usable):
        return []
    shortest, longest = (end.values["cycle_days"][usable] for end in ends)
    inward = np.minimum(1e-9, np.maximum(longest / shortest - 1, 0) / 3)
    shortest, longest = shortest * (1 + inward), np.maximum(longest * (1 - inward), shortest)
    counts = 4 + (density * np.log10(longest / shortest)).clip(0).astype(int)
    which, days = np.repeat(usable, counts), np.concatenate(list(map(np.geomspace, shortest, longest, counts)))
    solved = _at_cycles(cases.take(which), days, additions, steering.take(which))
    points = np.array([np.where(solved.done & (solved.runaway == 0), solved.objective, np.nan), _bought(solved)])
    parts = np.split(points, np.cumsum(counts)[:-1], axis=1)
    return list(map(CaseCurve, usable.tolist(), shortest, longest, parts))


@dataclass
class Cycles:
    """A solved case for each item, its multiple, and the deliveries."""

    cases: Cases
    solved: Solved
    multiples: Array
    bought: Array
    deliveries: Deliveries


@np.errstate(all="ignore")
def _plan_cycles(
    supplier: Supplier, items: Items, alone_days: Array, additions: Additions, steer: Steer, density: int
) -> Cycles | str:
    owner = np.repeat(np.arange(len(items)), [len(terms.ways) for terms in items.terms])
    way = places(owner)
    cases = list_cases(
        replace(items.take(owner), terms=objects(list(map(Terms.only, items.terms[owner], way.tolist()))))
    )
    steering, item_of = steer(owner[cases.owner]), owner[cases.owner]
    filling = supplier.least_value / max((items.demand * items.unit_cost).sum(), 1e-300) * DAYS_A_YEAR
    low, high = alone_days.min() / (20 * math.sqrt(len(items))), max(alone_days.max(), 2 * filling)
    curves: list[list[list[CaseCurve]]] = [[[] for _ in terms.ways] for terms in items.terms]
    for curve in _curves(cases, low, np.maximum(3 * alone_days, 2 * high)[item_of], density, additions, steering):
        curves[item_of[curve.case]][way[cases.owner[curve.case]]].append(curve)
    search = MultipleSearch(supplier, curves, invoices(items.terms))
    finalists, most = search.finalists(low, 2 * high)

    found = []
    for base in finalists:
        estimate, _, chosen, multiples = (each[..., 0] for each in search.at(np.array([base])))
        solved = _at_cycles(cases.take(chosen), multiples * base, additions, steering.take(chosen))
        total = solved.objective.sum() + supplier.charge * DAYS_A_YEAR / base
        found += [(total, abs(total - estimate), base, chosen, multiples, solved)] * bool(solved.done.all())
    if not found:
        return (
            too_small(supplier, most)
            if most
            else f"no common cycle of {supplier.name}'s deliveries fits all its items' rules"
        )
    _, error, base, chosen, multiples, solved = min(found, key=lambda each: each[0])
    bought, yearly, others = _bought(solved), DAYS_A_YEAR / base, base * np.array([0.5, 0.8, 1, 1.25, 2])
    size = Outputs(**solved.values).size.sum() + supplier.charge * yearly
    extra = search.totals(others)[0]
    deliveries = Deliveries(
        supplier=supplier.name,
        cycle_days=base,
        weekdays="",
        deliveries_per_year=yearly,
        pay_day=float(solved.values["pay_day"][bought.argmax()]),
        discount=float(solved.values["discount"][bought.argmax()]),
        mean_value=float(bought.sum() / yearly),
        cost_delivery=supplier.charge * yearly,
        gap=float(2 * error / size),
        alternatives=tuple(
            Alternative(f"every {amount(days)} days", DAYS_A_YEAR / days, more - extra[2])
            for days, more in zip(others, extra, strict=True)
        ),
    )
    return Cycles(cases.take(chosen), solved, multiples, bought, deliveries)


def plan_cycles(
    supplier: Supplier, items: Items, alone_days: Array, additions: Additions, steer: Steer
) -> Cycles | str:
    """The best deliveries, or why there are none. `alone_days` is each item's best cycle under the whole charge."""
    for density in _PER_DECADE:
        found = _plan_cycles(supplier, items, alone_days, additions, steer, density)
        if isinstance(found, str) or found.deliveries.gap < _CLOSE:
            break
    return found
