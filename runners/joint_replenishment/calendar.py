"""Plan a supplier on a calendar: the weekdays to use, each item's rhythm and levels, and the way to pay.

1. Each item is simulated roughly under every rhythm (`rhythms`).
2. With those tables, every choice of delivery days and ways to pay is priced (`choices`).
3. Under the best choice, the items' levels are settled finely.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR, ReviewSchedule, Weekdays, weekday_words
from ...data.purchasing.invoice import HALF_A_CENT
from ...data.suppliers import Supplier
from ..stochastic.item import DayItem
from ..stochastic.levels import FINE_CARE, FINE_DAYS, NEAR_STRIDE, LevelSearch, Settled, days_for
from ..stochastic.outcomes import (
    NEVER_ORDERED,
    ONE_POINT,
    DayPolicy,
    NoPolicy,
    contradiction,
    if_promise_holds,
    missed_by,
    reported,
    unreached,
)
from ..stochastic.rules import Levels
from ..stochastic.search import Trials
from ..stochastic.simulation import LONGEST, Charge, Draws, Simulation
from .choices import NOT_STOCKED, Choice, list_alternatives, price_choices
from .credit_limit import Debtor, Usual, share_limit
from .free_delivery import line_values, waived_on_calendar
from .review_schedules import RhythmTable, deliveries_per_year, rhythm_days, rhythms_on, rhythms_within, slots_of_all
from .summary import Deliveries, too_small_message

_CHOICES_SETTLED = 4
"""Settling finely may bring a delivery below the supplier's least value. So many choices are tried in turn."""
_ABOVE_LEAST_VALUE = 1.001
_ROUNDING = 1e-9
_RHYTHMS_SETTLED = 3
"""The rough simulation may misjudge close rhythms, so this many of an item's best are run on more days."""


class CalendarPlan(NamedTuple):
    """Each item's outcome, the deliveries if there are any, and each item's yearly `interest` under a credit limit.

    If only the least value stands in the way, `raised_items` have least orders that would reach it.
    """

    outcomes: list[DayPolicy | NoPolicy]
    deliveries: Deliveries | None
    interest: Array | None = None
    raised_items: list[DayItem] | None = None


def plan_calendar(
    supplier: Supplier, items: list[DayItem], charges: list[Charge | None], held: list[list[ReviewSchedule] | None]
) -> CalendarPlan:
    """Plan the items of one supplier.

    For each item, `charges` has what shared limits add to its loss, and `held` the only rhythms that it may take.
    Where no delivery reaches the least value, orders that are raised to it may still pay for their waste.
    """
    plan = _plan_as_offered(supplier, items, charges, held)
    if not plan.raised_items:
        return plan
    raised = _plan_as_offered(supplier, plan.raised_items, charges, held)
    return raised if raised.deliveries else plan


def _plan_as_offered(
    supplier: Supplier, items: list[DayItem], charges: list[Charge | None], held: list[list[ReviewSchedule] | None]
) -> CalendarPlan:
    weekdays = supplier.weekdays or ()
    rhythms = rhythms_on(weekdays)

    # Both are keyed by the item's position.
    outcomes: dict[int, DayPolicy | NoPolicy] = {}
    tables: dict[int, RhythmTable] = {}
    for position, (item, charge) in enumerate(zip(items, charges, strict=True)):
        refusal = contradiction(item)
        if refusal:
            outcomes[position] = refusal
            continue
        table = RhythmTable(item, rhythms, charge, held[position])
        if table.has_usable_rhythm:
            tables[position] = table
        else:
            outcomes[position] = _explain_no_rhythm(table, weekdays)

    choices = price_choices(supplier, list(tables.values()), rhythms) if tables else []
    debtors = _debtors(supplier, tables, choices, rhythms)
    if debtors:
        for position, debtor in debtors.items():
            tables[position].add_interest(debtor)
        choices = price_choices(supplier, list(tables.values()), rhythms)
    large_enough = [choice for choice in choices if choice.mean_value >= supplier.least_value]
    for choice in large_enough[:_CHOICES_SETTLED]:
        if not choice.slots and choice is not choices[0]:
            break  # the items are worth stocking, and only the least value stands in the way
        # Settling knows neither free deliveries nor a credit limit, so with them it may not change a rhythm.
        allowed = None if choice.waived >= HALF_A_CENT or debtors else rhythms_within(choice.slots, rhythms)
        outcomes |= _settle_choice(choice, tables, allowed)
        in_order = [outcomes[position] for position in range(len(items))]
        policies = [outcome for outcome in in_order if isinstance(outcome, DayPolicy)]
        if not policies:
            return CalendarPlan(in_order, None)
        deliveries = _summarise(supplier, policies)
        if deliveries.mean_value >= supplier.least_value:
            alternatives = list_alternatives(large_enough, choice, weekdays)
            interest = np.array([_interest(debtors.get(position), each) for position, each in enumerate(in_order)])
            deliveries = replace(deliveries, alternatives=alternatives, cost_paying_earlier=float(interest.sum()))
            densest = _densest_rhythm(supplier, policies)
            in_order = [replace(each, densest=densest) if isinstance(each, DayPolicy) else each for each in in_order]
            return CalendarPlan(in_order, deliveries, interest)

    outcomes |= dict.fromkeys(tables, _explain_least_value(supplier, choices))
    raised_items = _raised_to_least_value(supplier, items, tables, choices)
    return CalendarPlan([outcomes[position] for position in range(len(items))], None, raised_items=raised_items)


def _raised_to_least_value(
    supplier: Supplier, items: list[DayItem], tables: dict[int, RhythmTable], choices: list[Choice]
) -> list[DayItem] | None:
    """Scale up the orders of the largest deliveries that beat stocking nothing. None if a target forbids that."""
    nothing = next((choice for choice in choices if not choice.slots), None)
    paying = [choice for choice in choices if nothing and choice.total < nothing.total and choice.mean_value]
    if not paying:
        return None
    largest = max(paying, key=lambda choice: choice.mean_value)
    scale = max(supplier.least_value / largest.mean_value, 1.0) * _ABOVE_LEAST_VALUE
    raised = list(items)
    for (position, table), place in zip(tables.items(), largest.rhythms, strict=True):
        offer = table.item.offer
        if place != NOT_STOCKED and offer.unit_cost:
            value = scale * table.annual_values[place] * rhythm_days(table.rhythms[place]) / DAYS_A_YEAR
            least = max(offer.min_order, min(value / offer.unit_cost, offer.most))
            raised[position] = replace(table.item, offer=replace(offer, min_order=least))
    return raised


def _densest_rhythm(supplier: Supplier, policies: list[DayPolicy]) -> ReviewSchedule | None:
    """Return the weekdays on which a delivery is free, or comes anyway. None if the value of each one matters."""
    if supplier.least_value or math.isfinite(supplier.free_from) or math.isfinite(supplier.credit_limit):
        return None
    weekly = [policy.rule.rhythm for policy in policies if policy.rule.rhythm and policy.rule.rhythm.weeks == 1]
    in_use = {day for rhythm in weekly for day in rhythm.weekdays}
    weekdays = tuple(sorted(in_use)) if supplier.fixed_cost else supplier.weekdays
    return ReviewSchedule(weekdays) if weekdays else None


def _debtors(
    supplier: Supplier, tables: dict[int, RhythmTable], choices: list[Choice], rhythms: list[ReviewSchedule]
) -> dict[int, Debtor]:
    """Share the supplier's credit limit among the items, by their positions, if the best choice would reach it."""
    best = next((choice for choice in choices if choice.mean_value >= supplier.least_value), None)
    if best is None or math.isinf(supplier.credit_limit):
        return {}
    usual = [
        None if place == NOT_STOCKED else Usual(way, rhythm_days(rhythms[place]), table.annual_values[place])
        for table, way, place in zip(tables.values(), best.ways, best.rhythms, strict=True)
    ]
    debtors = share_limit(supplier.credit_limit, [table.item.cells for table in tables.values()], usual)
    return dict(zip(tables, debtors, strict=True)) if debtors else {}


def _interest(debtor: Debtor | None, outcome: DayPolicy | NoPolicy) -> float:
    if debtor is None or isinstance(outcome, NoPolicy) or not outcome.rule.rhythm:
        return 0.0
    return float(debtor.cost(outcome.way, rhythm_days(outcome.rule.rhythm), outcome.figures.annual_value))


def waived_charges(supplier: Supplier, policies: Iterable[DayPolicy]) -> float:
    """Return the charges that some policies are expected to be spared in a year."""
    lines = [
        line_values(policy.item, policy.rule.rhythm, policy.figures.annual_value, policy.rule.lot)
        for policy in policies
        if policy.rule.rhythm
    ]
    return waived_on_calendar(supplier, lines)


def _explain_least_value(supplier: Supplier, choices: list[Choice]) -> NoPolicy:
    """Say that no deliveries reach the supplier's least value, or that none which do are worth having."""
    largest_value = max((choice.mean_value for choice in choices if choice.slots), default=0)
    if largest_value >= supplier.least_value and not all(choice.slots for choice in choices):
        reaching = f"deliveries of {supplier.name} that reach min_delivery_value ({supplier.least_value:.10g})"
        return NoPolicy("no_optimum", f"{reaching} cost more than losing every sale")
    return NoPolicy("infeasible", too_small_message(supplier, largest_value))


def _explain_no_rhythm(table: RhythmTable, weekdays: Weekdays) -> NoPolicy:
    """Say why an item can come in none of the rhythms."""
    if np.isinf(table.unstocked_loss):
        refusal = unreached(table.item, table.best_service.fill_rate, table.best_service.service_level)
    else:
        refusal = NEVER_ORDERED
    return replace(refusal, message=f"on {weekday_words(weekdays)}, {refusal.message}")


def _settle_choice(
    choice: Choice, tables: dict[int, RhythmTable], allowed: Array | None
) -> dict[int, DayPolicy | NoPolicy]:
    """Settle every item under a choice of delivery days, in one of the `allowed` rhythms, or else in its chosen one."""
    outcomes: dict[int, DayPolicy | NoPolicy] = {}
    for position, way, rhythm in zip(tables, choice.ways.tolist(), choice.rhythms, strict=True):
        if rhythm == NOT_STOCKED:
            outcomes[position] = NEVER_ORDERED
        else:
            table = tables[position]
            own_allowed = np.arange(len(table.rhythms)) == rhythm if allowed is None else allowed
            outcomes[position] = _settle_item(table, own_allowed, way)
    return outcomes


def _settle_item(table: RhythmTable, allowed: Array, way: int) -> DayPolicy | NoPolicy:
    """Settle an item's rhythm and levels, and report them from other draws."""
    levels = _best_levels(table, allowed, way, FINE_DAYS)
    policy = reported(table.item, levels, way)
    if missed_by(policy) > ONE_POINT:
        # The levels were lucky on the days that chose them, so they are settled again on all days.
        levels = _best_levels(table, allowed, way, LONGEST)
        policy = reported(table.item, levels, way)
    return if_promise_holds(policy)


class _Candidate(NamedTuple):
    """The best levels of one rhythm, with the search that can refine them."""

    search: LevelSearch
    settled: Settled


def _best_levels(table: RhythmTable, allowed: Array, way: int, days: int) -> Levels:
    """Search the best few of the allowed rhythms once more, on more days, and then the winner's levels one by one.

    Even and uneven levels each have a winner, and the two are compared after both were refined.
    """
    simulation = Simulation(table.item, Draws.CHOOSING)
    by_evenness: dict[bool, list[_Candidate]] = {}
    for place in table.ranked_rhythms(allowed, way)[:_RHYTHMS_SETTLED]:
        rhythm = table.rhythms[place]
        trials = Trials(simulation, days_for(rhythm, days), table.charge, way)
        for start in table.starts[place]:
            search = LevelSearch(trials, rhythm, care=FINE_CARE, even=start.even)
            settled = search.settle(search.base, start.factor, NEAR_STRIDE)
            by_evenness.setdefault(start.even, []).append(_Candidate(search, settled))

    refined = []
    for candidates in by_evenness.values():
        winner = min(candidates, key=lambda candidate: candidate.settled.tried.rank)
        refined.append(winner.search.refine(winner.settled.factor))
    return min(refined, key=lambda tried: tried.rank).rule


def _summarise(supplier: Supplier, policies: list[DayPolicy]) -> Deliveries:
    """Describe the deliveries that the items' policies need."""
    rhythms = [policy.rule.rhythm for policy in policies if policy.rule.rhythm]
    weekdays = {day for rhythm in rhythms for day in rhythm.weekdays}
    per_year = deliveries_per_year(slots_of_all(rhythms))
    annual_value = sum(policy.figures.annual_value for policy in policies)
    most_bought = max(policies, key=lambda policy: policy.figures.annual_value)
    waived = waived_charges(supplier, policies)
    cost = supplier.fixed_cost * per_year - waived
    return Deliveries(
        supplier=supplier.name,
        cycle_days=DAYS_A_YEAR / per_year,
        weekdays=weekday_words(sorted(weekdays)),
        deliveries_per_year=per_year,
        pay_day=most_bought.paying.pay_day(most_bought.item.offer.lead_time_days),
        discount=most_bought.paying.discount,
        mean_value=annual_value / per_year,
        cost_delivery=cost if cost > _ROUNDING else 0.0,
        gap=0.0,
        waived=waived,
    )
