"""Plan a supplier on a calendar: the weekdays to use, each item's rhythm and levels, and the way to pay.

1. Each item is simulated roughly under every rhythm (`rhythms`).
2. With those tables, every choice of delivery days and ways to pay is priced (`choices`).
3. Under the best choice, the items' levels are settled finely.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR, ReviewSchedule, Weekdays, weekday_words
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
from .review_schedules import RhythmTable, deliveries_per_year, rhythms_on, rhythms_within, slots_of_all
from .summary import Deliveries, too_small_message

_CHOICES_SETTLED = 4
"""Settling finely may bring a delivery below the supplier's least value. So many choices are tried in turn."""
_RHYTHMS_SETTLED = 3
"""The rough simulation may misjudge close rhythms, so this many of an item's best are run on more days."""


class CalendarPlan(NamedTuple):
    """Each item's outcome, and the deliveries if there are any."""

    outcomes: list[DayPolicy | NoPolicy]
    deliveries: Deliveries | None


def plan_calendar(
    supplier: Supplier, items: list[DayItem], charges: list[Charge | None], held: list[list[ReviewSchedule] | None]
) -> CalendarPlan:
    """Plan the items of one supplier.

    For each item, `charges` has what shared limits add to its loss, and `held` the only rhythms that it may take.
    """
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
    large_enough = [choice for choice in choices if choice.mean_value >= supplier.least_value]
    for choice in large_enough[:_CHOICES_SETTLED]:
        if not choice.slots and choice is not choices[0]:
            break  # the items are worth stocking, and only the least value stands in the way
        allowed = rhythms_within(choice.slots, rhythms)
        outcomes |= _settle_choice(choice, tables, allowed)
        in_order = [outcomes[position] for position in range(len(items))]
        policies = [outcome for outcome in in_order if isinstance(outcome, DayPolicy)]
        if not policies:
            return CalendarPlan(in_order, None)
        deliveries = _summarise(supplier, policies)
        if deliveries.mean_value >= supplier.least_value:
            alternatives = list_alternatives(large_enough, choice, weekdays)
            return CalendarPlan(in_order, replace(deliveries, alternatives=alternatives))

    outcomes |= dict.fromkeys(tables, _explain_least_value(supplier, choices))
    return CalendarPlan([outcomes[position] for position in range(len(items))], None)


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


def _settle_choice(choice: Choice, tables: dict[int, RhythmTable], allowed: Array) -> dict[int, DayPolicy | NoPolicy]:
    """Settle every item under a choice of delivery days. `allowed` marks the rhythms that need no other days."""
    outcomes: dict[int, DayPolicy | NoPolicy] = {}
    for position, way, rhythm in zip(tables, choice.ways.tolist(), choice.rhythms, strict=True):
        if rhythm == NOT_STOCKED:
            outcomes[position] = NEVER_ORDERED
        else:
            outcomes[position] = _settle_item(tables[position], allowed, way)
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
    return Deliveries(
        supplier=supplier.name,
        cycle_days=DAYS_A_YEAR / per_year,
        weekdays=weekday_words(sorted(weekdays)),
        deliveries_per_year=per_year,
        pay_day=most_bought.paying.pay_day(most_bought.item.offer.lead_time_days),
        discount=most_bought.paying.discount,
        mean_value=annual_value / per_year,
        cost_delivery=supplier.fixed_cost * per_year,
        gap=0.0,
    )
