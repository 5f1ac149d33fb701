"""Plan a supplier without a calendar: deliveries come every T, and each item is in every k-th.

This is joint replenishment, and T is the *base cycle*. At a given cycle the items are independent. So:

1. Ipopt solves each case of each item at a range of cycles (`curves`).
2. T is searched over its whole range on those curves, with each item's best multiple and case at each T (`multiples`).
3. Ipopt solves the winners at exactly their cycles.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, objects, places
from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Items
from ...data.purchasing.terms import Terms
from ...data.suppliers import Supplier
from ...data.text.figures import amount
from ...formulations.general.cases import Cases, list_cases
from ...formulations.general.outputs import Outputs
from ..cases.additions import Additions
from ..cases.forms import BoundsAndPrices
from ..cases.solving import Solved
from .credit_limit import Debtor, Usual, share_limit
from .curves import annual_values, solve_at_cycles, trace_curves
from .free_delivery import has_free_delivery
from .multiples import ItemCurves, MultipleSearch
from .summary import Alternative, Deliveries, invoices, too_small_message

_POINTS_PER_DECADE = (16, 96)
"""The curves are traced coarsely first, and finely only if that leaves a gap of `_CLOSE_GAP` or more."""
_CLOSE_GAP = 3e-5
_ALTERNATIVES = (0.5, 0.8, 1, 1.25, 2)
"""The base cycles that are reported, as multiples of the chosen one."""

Steer = Callable[[Array], BoundsAndPrices]
"""Gives the weights on the objective and the measures for some cases, from the position of each case's item."""


@dataclass
class Cycles:
    """A solved case for each item, its multiple, the yearly value `bought` at list prices, and the deliveries.

    `interest` is what each item pays in a year for keeping within the supplier's credit limit.
    """

    cases: Cases
    solved: Solved
    multiples: Array
    bought: Array
    interest: Array
    deliveries: Deliveries


class _CasesByWay(NamedTuple):
    """Every case of every item under each single way to pay. `item` and `way` say whose each case is."""

    cases: Cases
    item: Array
    way: Array


class _Finalist(NamedTuple):
    """A base cycle with the items solved at exactly their cycles. The curves had missed its `total` by `error`."""

    base_days: float
    cases: Cases
    ways: Array
    multiples: Array
    solved: Solved
    cost_delivery: float
    interest: Array
    total: float
    error: float


def plan_cycles(
    supplier: Supplier, items: Items, alone_days: Array, additions: Additions, steer: Steer
) -> Cycles | str:
    """Find the best deliveries, or say why there are none.

    `alone_days` is each item's best cycle under the whole charge.
    """
    densities = _POINTS_PER_DECADE[-1:] if additions.extra_cost else _POINTS_PER_DECADE  # its valleys may be narrow
    for points_per_decade in densities:
        plan = _plan_on_curves(supplier, items, alone_days, additions, steer, points_per_decade)
        if isinstance(plan, str) or plan.deliveries.gap < _CLOSE_GAP:
            break
    return plan


@np.errstate(all="ignore")
def _plan_on_curves(
    supplier: Supplier, items: Items, alone_days: Array, additions: Additions, steer: Steer, points_per_decade: int
) -> Cycles | str:
    """Take the module's three steps, with curves of one density."""
    cases, item_of_case, way_of_case = _list_cases_by_way(items)
    if additions.extra_cost:
        cases = cases.with_extra_cost()
    steering = steer(item_of_case)

    # Generous bounds on the base cycle, and on each item's own cycle.
    shortest_base = alone_days.min() / (20 * math.sqrt(len(items)))
    longest_base = 2 * max(alone_days.max(), 2 * _days_to_fill_a_delivery(supplier, items))
    if has_free_delivery(supplier):
        longest_base *= 2  # without a charge, twice the best cycle still costs no more than that one
    longest_cycles = np.maximum(3 * alone_days, longest_base)

    traced = trace_curves(cases, shortest_base, longest_cycles[item_of_case], points_per_decade, additions, steering)
    curves: list[ItemCurves] = [[[] for _ in terms.ways] for terms in items.terms]
    for curve in traced:
        item_curves = curves[item_of_case[curve.case]]
        item_curves[way_of_case[curve.case]].append(curve)

    def best_of(search: MultipleSearch) -> _Finalist | str:
        base_cycles, largest_value = search.finalists(shortest_base, longest_base)
        finalists = [_solve_exactly(search, days, cases, way_of_case, additions, steering) for days in base_cycles]
        feasible = [finalist for finalist in finalists if finalist.solved.done.all()]
        if feasible:
            return min(feasible, key=lambda finalist: finalist.total)
        if largest_value:
            return too_small_message(supplier, largest_value)
        return f"no common cycle of {supplier.name}'s deliveries fits all its items' rules"

    search = MultipleSearch(supplier, curves, invoices(items.terms))
    best = best_of(search)
    if not isinstance(best, str) and (debtors := _debtors(supplier, items, best)):
        search = MultipleSearch(supplier, curves, search.invoices, debtors)
        best = best_of(search)
    return best if isinstance(best, str) else _summarise(search, best)


def _debtors(supplier: Supplier, items: Items, best: _Finalist) -> list[Debtor] | None:
    """Share the supplier's credit limit among the items, if the best plan without it would reach it."""
    if math.isinf(supplier.credit_limit):
        return None
    usual = list(map(Usual, best.ways, best.multiples * best.base_days, annual_values(best.solved)))
    return share_limit(supplier.credit_limit, [items.row(item) for item in range(len(items))], usual)


def _list_cases_by_way(items: Items) -> _CasesByWay:
    """List the cases of one copy of each item for each of its ways to pay, since an invoice is paid one way."""
    way_counts = [len(terms.ways) for terms in items.terms]
    item_of_copy = np.repeat(np.arange(len(items)), way_counts)
    way_of_copy = places(item_of_copy)
    single_ways = list(map(Terms.only, items.terms[item_of_copy], way_of_copy.tolist()))
    copies = replace(items.take(item_of_copy), terms=objects(single_ways))
    cases = list_cases(copies)
    return _CasesByWay(cases, item_of_copy[cases.owner], way_of_copy[cases.owner])


def _days_to_fill_a_delivery(supplier: Supplier, items: Items) -> float:
    """Return the days in which the items' demand comes to the supplier's least value."""
    annual_value = (items.demand * items.unit_cost).sum()
    return supplier.least_value / max(annual_value, 1e-300) * DAYS_A_YEAR


def _solve_exactly(
    search: MultipleSearch,
    base_days: float,
    cases: Cases,
    way_of_case: Array,
    additions: Additions,
    steering: BoundsAndPrices,
) -> _Finalist:
    """Solve the cases that the curves choose at a base cycle, each at its multiple of that cycle."""
    estimate = search.at(np.array([base_days]))
    chosen = estimate.cases[:, 0]
    multiples = estimate.multiples[:, 0]
    solved = solve_at_cycles(cases.take(chosen), multiples * base_days, additions, steering.take(chosen))
    ways = way_of_case[chosen]
    interest = np.zeros(len(chosen))
    if search.debtors:
        interest = np.array(list(map(Debtor.cost, search.debtors, ways, multiples * base_days, annual_values(solved))))
    cost_delivery = float(estimate.cost_delivery[0])
    total = solved.objective.sum() + interest.sum() + cost_delivery
    error = abs(total - estimate.total[0])
    return _Finalist(base_days, cases.take(chosen), ways, multiples, solved, cost_delivery, interest, total, error)


def _summarise(search: MultipleSearch, best: _Finalist) -> Cycles:
    """Describe the best finalist's deliveries."""
    supplier = search.supplier
    outputs = best.solved.values
    bought = annual_values(best.solved)
    most_bought = bought.argmax()
    per_year = DAYS_A_YEAR / best.base_days
    cost_delivery = best.cost_delivery
    cost_size = Outputs(**outputs).size.sum() + cost_delivery
    deliveries = Deliveries(
        supplier=supplier.name,
        cycle_days=best.base_days,
        weekdays="",
        deliveries_per_year=per_year,
        pay_day=float(outputs["pay_day"][most_bought]),
        discount=float(outputs["discount"][most_bought]),
        mean_value=float(bought.sum() / per_year),
        cost_delivery=cost_delivery,
        gap=float(2 * best.error / cost_size),  # the curves may be as wrong about a rival, the other way
        alternatives=_list_alternatives(search, best.base_days),
        waived=round(supplier.fixed_cost * per_year - cost_delivery, 6),
        cost_paying_earlier=float(best.interest.sum()),
    )
    return Cycles(best.cases, best.solved, best.multiples, bought, best.interest, deliveries)


def _list_alternatives(search: MultipleSearch, base_days: float) -> tuple[Alternative, ...]:
    """Price some shorter and longer base cycles against the chosen one."""
    cycles = base_days * np.array(_ALTERNATIVES)
    totals = search.totals(cycles).total
    chosen_total = totals[_ALTERNATIVES.index(1)]
    return tuple(
        Alternative(f"every {amount(days)} days", DAYS_A_YEAR / days, total - chosen_total)
        for days, total in zip(cycles, totals, strict=True)
    )
