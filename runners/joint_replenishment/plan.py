"""Plan the items of a supplier that shares deliveries: on a calendar, or at a common cycle."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, objects
from ...data.calendar import DAYS_A_YEAR, ReviewSchedule
from ...data.catalogue import Items
from ...data.purchasing.invoice import HALF_A_CENT
from ...data.purchasing.terms import Terms
from ...data.suppliers import Supplier
from ...data.text.figures import amount
from ..cases.additions import Additions
from ..cases.forms import BoundsAndPrices
from ..limits.sharing import OPTIMAL_GAP, measures_of
from ..steady.current_practice import price_current_practice
from ..steady.plan import plan_steady_items
from ..steady.policies import CaseResults, Policies
from ..steady.rows import policies_of
from ..stochastic.groups import GroupPlan, OrderGroup
from ..stochastic.plan import current_practice_by_day, limit_charges, limit_uses, policies_by_day
from ..stochastic.restrictions import Restrictions
from ..stochastic.start import Start
from .calendar import plan_calendar, waived_charges
from .credit_limit import Usual, share_limit
from .cycles import Cycles, plan_cycles
from .free_delivery import cost_at_common_cycle
from .summary import Deliveries

_DAYS_A_WEEK = 7

_STAND_IN_CHARGE = 1e-3
"""A delivery without a charge is first taken to cost this share of its least value, so that each item has a cycle."""


@dataclass
class SupplierPlan(GroupPlan):
    """Holds the plan of a supplier's items, and its `deliveries` if there are any."""

    deliveries: Deliveries | None = None


def share_charge_by_value(policies: Policies, annual_values: Array, annual_charge: float) -> None:
    """Share a year's delivery charges among the planned items by the value bought; evenly if that is nothing."""
    planned = np.flatnonzero(policies.planned)
    weights = annual_values[planned]
    if not weights.any():
        weights = np.ones(len(planned))
    policies.add_delivery_cost(planned, annual_charge * weights / weights.sum())


def plan_on_calendar(supplier: Supplier, group: OrderGroup, start: Start, restrictions: Restrictions) -> SupplierPlan:
    """Plan a supplier that delivers on certain weekdays. Its items are planned by the day."""
    charges = limit_charges(group, start, restrictions)
    held = [group.rhythms[position] for position in start.startable]
    outcomes, deliveries, interest, _ = plan_calendar(supplier, list(start.startable.values()), charges, held)
    policies = policies_by_day(start, outcomes)
    uses = limit_uses(group, policies, restrictions)
    if deliveries:
        share_charge_by_value(policies, _simulated_values(policies), deliveries.cost_delivery)
    for position, item in start.startable.items():
        policy = policies.by_day[position]
        if policy and (least := policy.item.rules.least) > item.rules.least:
            policies.remark(position, f"each order is raised to {amount(least)}, to reach min_delivery_value")
    if interest is not None:
        _charge_interest(supplier, policies, np.array(list(start.startable)), interest)

    every_delivery_day = ReviewSchedule(supplier.weekdays or ())
    current_practice = current_practice_by_day(group, policies, restrictions, every_delivery_day)
    if current_practice is not None:
        annual_charge = supplier.fixed_cost * len(every_delivery_day.weekdays) * DAYS_A_YEAR / _DAYS_A_WEEK
        annual_charge -= waived_charges(supplier, filter(None, current_practice.by_day))
        _charge_current_interest(supplier, group.items, current_practice, _simulated_values(current_practice))
        share_charge_by_value(current_practice, _simulated_values(current_practice), annual_charge)
    return SupplierPlan(policies, start.cases, uses, current_practice, deliveries)


def _charge_interest(supplier: Supplier, policies: Policies, positions: Array, interest: Array) -> None:
    """Add what some items pay for keeping within the supplier's credit limit, and say so in their rows."""
    policies.add_interest(positions, interest)
    note = f"to keep within the credit limit of {supplier.name}, part of each invoice is paid earlier"
    for position in positions[interest >= HALF_A_CENT].tolist():
        policies.remark(position, note)


def _charge_current_interest(supplier: Supplier, items: Items, priced: Policies, annual_values: Array) -> None:
    """Hold the current practice to the credit limit too, so that both sides of a saving bear it."""
    rows = np.flatnonzero(priced.planned & (priced.cycle_days > 0))
    if math.isinf(supplier.credit_limit):
        return
    paid_one_way = replace(items.take(rows), terms=objects([Terms((way,)) for way in priced.way[rows]]))
    usual = [Usual(0, priced.cycle_days[row], annual_values[row]) for row in rows]
    debtors = share_limit(supplier.credit_limit, [paid_one_way.row(place) for place in range(len(rows))], usual)
    if debtors:
        priced.add_interest(rows, np.array([debtor.cost(*own) for debtor, own in zip(debtors, usual, strict=True)]))


def _simulated_values(policies: Policies) -> Array:
    """Return the value that each item buys in a year of its simulation; 0 without a policy."""
    return np.array([policy.figures.annual_value if policy else 0.0 for policy in policies.by_day])


def plan_at_common_cycle(supplier: Supplier, group: OrderGroup, restrictions: Restrictions) -> SupplierPlan:
    """Plan a supplier without a calendar. Deliveries come every T, and each item is in every k-th.

    Each item is first planned as if it bore the whole charge of a delivery. That shows which items have a plan at all,
    and where to search for T.
    """
    items = group.items
    measures = measures_of(restrictions.limits, restrictions.additions)
    charge = supplier.fixed_cost or _STAND_IN_CHARGE * supplier.least_value
    bearing_charge = replace(items, order_cost=items.order_cost + charge)
    policies = plan_steady_items(bearing_charge, measures.additions).policies
    cases = plan_steady_items(items, measures.additions, with_cases=True).cases
    plan = SupplierPlan(policies, cases, uses=np.zeros(group.shares.shape))
    planned = np.flatnonzero(policies.planned)
    if not len(planned):
        return plan

    shares = group.shares[planned]
    limit_prices = functools.partial(_limit_prices, restrictions, measures.names, shares)
    cycles = plan_cycles(supplier, items.take(planned), policies.cycle_days[planned], measures.additions, limit_prices)
    if isinstance(cycles, str):
        policies.withdraw(planned, "infeasible", cycles)
        return plan

    policies.put(planned, _policies_at_cycles(cycles, _case_places(cycles, cases, planned)))
    _charge_interest(supplier, policies, planned, cycles.interest)
    plan.deliveries = cycles.deliveries
    for limit, measure in enumerate(measures.names):
        plan.uses[planned, limit] = cycles.solved.uses[measure] * shares[:, limit]
    if restrictions.with_current_practice:
        plan.current_practice = _current_practice_at_cycles(
            supplier, items, planned, cycles.bought, restrictions.additions
        )
    return plan


def _limit_prices(
    restrictions: Restrictions, measures: tuple[str, ...], shares: Array, owner: Array
) -> BoundsAndPrices:
    """Return the objective of some cases: their own, plus the price of what they take of the shared limits.

    `measures` names what each limit sums. `owner` is each case's item, as a row of `shares`.
    """
    prices = restrictions.prices or [0] * len(restrictions.limits)
    case_prices = np.array(prices) * shares[owner]
    measure_prices = {}
    for measure in measures:
        summing_limits = np.array(measures) == measure
        measure_prices[measure] = case_prices[:, summing_limits].sum(axis=1)
    return BoundsAndPrices(weight=np.ones(len(owner)), prices=measure_prices)


def _case_places(cycles: Cycles, listed: CaseResults, planned: Array) -> Array:
    """Return where each planned item's chosen case stands among its `listed` ones: the last of that name, or else 0.

    The search lists its cases anew for each way to pay, so only their names link the two tables.
    """
    choice = []
    for position, chosen_name in zip(planned, cycles.cases.names(), strict=True):
        names = listed.case[listed.owner == position]
        choice.append(max(np.flatnonzero(names == chosen_name), default=0))
    return np.array(choice)


def _policies_at_cycles(cycles: Cycles, choice: Array) -> Policies:
    """Return the rows of the items that share the deliveries, each with its part of the charges."""
    policies = policies_of(cycles.cases, cycles.solved, choice)
    policies.every = cycles.multiples
    policies.delivered_on = objects([_multiple_words(multiple) for multiple in cycles.multiples])
    if cycles.deliveries.gap >= OPTIMAL_GAP:
        policies.status[policies.planned] = "feasible"
    share_charge_by_value(policies, cycles.bought, cycles.deliveries.cost_delivery)
    return policies


def _multiple_words(multiple: float) -> str:
    return "every delivery" if multiple == 1 else f"one delivery in {multiple:g}"


def _current_practice_at_cycles(
    supplier: Supplier, items: Items, planned: Array, annual_values: Array, additions: Additions
) -> Policies | None:
    """Return the items' rows under the current practice; None unless that has a price for every `planned` item."""
    if not (items.current_order_quantity[planned] > 0).all():
        return None
    priced = price_current_practice(items.take(planned), additions)
    if not priced.planned.all():
        return None
    # The fewest deliveries that the current orders could share are those of the item that is ordered most often.
    base_days = priced.cycle_days.min(keepdims=True)
    multiples = np.round(priced.cycle_days / base_days)
    annual_charge = cost_at_common_cycle(supplier, base_days, multiples[:, None], annual_values[:, None])[0]
    share_charge_by_value(priced, annual_values, annual_charge)
    _charge_current_interest(supplier, items.take(planned), priced, annual_values)
    current_practice = Policies.blank(len(items), "invalid")
    current_practice.put(planned, priced)
    return current_practice
