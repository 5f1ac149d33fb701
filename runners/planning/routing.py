"""Plan each unit: by the day, or at a common cycle."""

from dataclasses import replace
from typing import cast

import numpy as np

from ...arrays import Array, objects
from ...data.catalogue import Items
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.suppliers import Supplier
from ..cases.forms import Steering
from ..days.item import DayItem, Rhythm
from ..days.outcomes import DayPolicy, NoPolicy, plan_on_its_own
from ..days.start import day_row, start_days, today_by_day
from ..limits.sharing import OPTIMAL_GAP, measures_of
from ..steady.current_practice import price_today
from ..steady.plan import plan_alone, policies_of
from ..steady.policies import CaseResults, Policies
from ..suppliers.calendar import plan_calendar
from ..suppliers.cycles import plan_cycles
from ..suppliers.groups import GroupPlan, OrderGroup, Restrictions


def unplanned(count: int, restrictions: Restrictions, status: str, message: str) -> GroupPlan:
    return GroupPlan(
        Policies.blank(count, status, message), CaseResults.empty(), np.zeros((count, len(restrictions.limits)))
    )


def _has_today(items: Items) -> bool:
    return bool((items.current_order_quantity > 0).any() or np.isfinite(items.current_reorder_point).any())


def _by_value(policies: Policies, values: Array, charge: float) -> None:
    planned = np.flatnonzero(policies.planned)
    weights = values[planned] if values[planned].any() else np.ones(len(planned))
    policies.add_delivery_cost(planned, charge * weights / weights.sum())


def _values(policies: Policies) -> Array:
    return np.array([each.figures.annual_value if each else 0.0 for each in policies.by_day])


def _settle_days(
    unit: OrderGroup, started: list[DayItem | NoPolicy], cases: CaseResults, restrictions: Restrictions
) -> GroupPlan:
    ready = {i: each for i, each in enumerate(started) if isinstance(each, DayItem)}
    charges, deliveries = [restrictions.charge(item, unit.shares[i]) for i, item in ready.items()], None
    if unit.supplier is None:
        found = list(map(plan_on_its_own, ready.values(), charges))
    else:
        found, deliveries = plan_calendar(unit.supplier, list(ready.values()), charges)
    outcomes = cast(
        list[DayPolicy | NoPolicy], list((dict(enumerate(started)) | dict(zip(ready, found, strict=True))).values())
    )
    policies = Policies.join([day_row(each, cases.take(cases.owner == i)) for i, each in enumerate(outcomes)])
    uses = [
        restrictions.uses(each.item, each.figures) if each else np.zeros(len(restrictions.limits))
        for each in policies.by_day
    ]
    settled = GroupPlan(policies, cases, np.array(uses) * unit.shares, deliveries)
    if deliveries:
        _by_value(policies, _values(policies), deliveries.cost_delivery)
    if restrictions.with_today and _has_today(unit.items) and policies.planned.any():
        rhythm = Rhythm(unit.supplier.weekdays or ()) if unit.supplier else None
        rows = [
            day_row(today_by_day(each.item, rhythm)) if each else Policies.blank(1, "invalid")
            for each in policies.by_day
        ]
        settled.today = Policies.join(rows)
        if unit.supplier and rhythm:
            _by_value(
                settled.today, _values(settled.today), unit.supplier.charge * len(rhythm.weekdays) * DAYS_A_YEAR / 7
            )
    return settled


def _settle_cycles(unit: OrderGroup, supplier: Supplier, restrictions: Restrictions) -> GroupPlan:
    items, measures = unit.items, measures_of(restrictions.limits, restrictions.additions)
    alone = plan_alone(
        replace(items, order_cost=items.order_cost + (supplier.charge or 1e-3 * supplier.least_value)),
        measures.additions,
    )
    cases = plan_alone(items, measures.additions, with_cases=True).cases
    settled = GroupPlan(alone.policies, cases, np.zeros(unit.shares.shape))
    if not len(which := np.flatnonzero(alone.policies.planned)):
        return settled

    def steer(owner: Array) -> Steering:
        weights = np.array(restrictions.prices or [0] * len(restrictions.limits)) * unit.shares[which[owner]]
        prices = {name: weights[:, np.array(measures.names) == name].sum(axis=1) for name in measures.names}
        return Steering(weight=np.ones(len(owner)), prices=prices)

    found = plan_cycles(supplier, items.take(which), alone.policies.cycle_days[which], measures.additions, steer)
    if isinstance(found, str):
        settled.policies.withdraw(which, "infeasible", found)
        return settled
    names = found.cases.names()
    choice = [
        max(0, *(place * (name == each) for place, each in enumerate(cases.case[cases.owner == i])))
        for i, name in zip(which, names, strict=True)
    ]
    policies = policies_of(found.cases, found.solved, np.array(choice))
    policies.every = found.multiples
    policies.status[policies.planned & (found.deliveries.gap >= OPTIMAL_GAP)] = "feasible"
    policies.delivered_on = objects(["every delivery" if k == 1 else f"one delivery in {k:g}" for k in found.multiples])
    _by_value(policies, found.bought, found.deliveries.cost_delivery)
    settled.policies.put(which, policies)
    settled.deliveries = found.deliveries
    for k, name in enumerate(measures.names):
        settled.uses[which, k] = found.solved.uses[name] * unit.shares[which, k]
    if restrictions.with_today and (items.current_order_quantity[which] > 0).all():
        today = price_today(items.take(which))
        if today.planned.all():  # with the fewest deliveries that today's orders could share
            _by_value(today, found.bought, supplier.charge * DAYS_A_YEAR / today.cycle_days.min())
            settled.today = Policies.blank(len(items), "invalid")
            settled.today.put(which, today)
    return settled


def settle_units(restrictions: Restrictions, units: list[OrderGroup]) -> list[GroupPlan]:
    """The cases of all their items are solved together, and then each unit is settled by itself."""
    by_day = [unit for unit in units if unit.by_day and not restrictions.additions.constraints]
    started, cases = list[DayItem | NoPolicy](), CaseResults.empty()
    if by_day:
        shared = []
        for unit in by_day:
            value = unit.items.demand * unit.items.unit_cost + 1e-300
            shared.append(value / value.sum() * (unit.supplier.charge if unit.supplier else np.nan))
        sales = [each for unit in by_day for each in unit.sales]
        started, cases = start_days(Items.join([unit.items for unit in by_day]), sales, np.concatenate(shared))
    results, first = [], 0
    for unit in units:
        if unit.supplier and not unit.by_day:
            results.append(_settle_cycles(unit, unit.supplier, restrictions))
        elif restrictions.additions.constraints:
            why = "constraints hold in the cycle model, and this item is planned by the day; use its columns or a Limit"
            results.append(unplanned(len(unit.rows), restrictions, "invalid", why))
        else:
            end = first + len(unit.rows)
            own = cases.take((first <= cases.owner) & (cases.owner < end))
            results.append(_settle_days(unit, started[first:end], replace(own, owner=own.owner - first), restrictions))
            first = end
    return results
