"""A supplier on a calendar: the weekdays to use, each item's rhythm and levels, and the way to pay.

Each item is simulated roughly under every rhythm. With that table, every choice of delivery days and ways to pay is
priced. Under the best, the items' levels are then settled finely.
"""

import functools
import itertools
import math
import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ...arrays import Array
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.spelling.weekdays import Weekdays, weekday_words
from ...data.suppliers import Supplier
from ..days.item import DayItem, Levels, Rhythm
from ..days.levels import FINE_DAYS, ROUGH_DAYS, LevelSearch, Rough, days_for, reachable, rough_levels
from ..days.outcomes import (
    NEVER_ORDERED,
    ONE_POINT,
    DayPolicy,
    NoPolicy,
    contradiction,
    if_promise_holds,
    missed_by,
    never_ordering,
    reported,
    unreached,
)
from ..days.search import Trials, Tried
from ..days.simulation import LONGEST, Charge, Draws, Simulation
from .summary import Alternative, Deliveries, invoices, too_small

WEEKS = (2, 3, 4, 6, 8, 13, 26)
_ALL_WEEKS = 312  # after which all rhythms meet again


def rhythms_on(weekdays: Weekdays) -> list[Rhythm]:
    sizes = range(len(weekdays), 0, -1)
    weekly = [Rhythm(days) for size in sizes for days in itertools.combinations(weekdays, size)]
    return weekly + [Rhythm((day,), weeks) for weeks in WEEKS for day in weekdays]


@functools.cache
def _slots(rhythm: Rhythm) -> int:
    """The rhythm's delivery days as the bits of a number."""
    return sum(1 << (7 * week + day) for week in range(0, _ALL_WEEKS, rhythm.weeks) for day in rhythm.weekdays)


def _union(rhythms: Iterable[Rhythm]) -> int:
    return functools.reduce(operator.or_, map(_slots, rhythms), 0)


def _a_year(slots: int) -> float:
    return slots.bit_count() * DAYS_A_YEAR / (7 * _ALL_WEEKS)


def _words(rhythms: Iterable[Rhythm]) -> str:
    return weekday_words(sorted({day for rhythm in rhythms for day in rhythm.weekdays}))


class _Row:
    """One item under every rhythm: its loss for each way to pay, infinite where it misses a target."""

    def __init__(self, item: DayItem, rhythms: list[Rhythm], charge: Charge | None) -> None:
        self.item, self.charge = item, charge
        self.losses, self.values = np.full((len(rhythms), len(item.cells.terms.ways)), np.inf), np.zeros(len(rhythms))
        self.starts, self.best_reached = dict[int, list[tuple[float, bool]]](), (0.0, 0.0)
        simulation, factor = Simulation(item, Draws.CHOOSING, 5 * ROUGH_DAYS + 20 * item.lead), 1.0
        known: dict[Any, list[Rough]] = {}
        for r, rhythm in enumerate(rhythms):
            if (reach := reachable(item, rhythm)) < item.fill_target or reach < 0.25:
                self.best_reached = max(self.best_reached, (reach, 0.0))
                continue
            gaps = rhythm.gaps
            turned = min(tuple(gaps[i:] + gaps[:i]) for i in range(len(gaps)))
            if (key := rhythm if item.sales.patterned and rhythm.weeks == 1 else turned) not in known:
                known[key] = rough_levels(Trials(simulation, days_for(rhythm, ROUGH_DAYS), charge), rhythm, factor)
            tried = known[key][0].tried
            self.best_reached = max(self.best_reached, (tried.run.fill_rate, tried.run.service_level))
            if not tried.run.shortfall:
                factor = known[key][0].factor
                self.starts[r] = [(each.factor, each.even) for each in known[key] if not each.tried.run.shortfall]
                self.losses[r], self.values[r] = tried.losses, tried.run.yearly * tried.run.tally.value
        self.never = never_ordering(item) if charge is None else math.inf

    def outcome(self, rhythms: list[Rhythm], allowed: Array, way: int) -> DayPolicy | NoPolicy:
        """Levels that were lucky on their days, and then miss a target, are settled again on all days."""
        policy = reported(self.item, self._settled(rhythms, allowed, way, FINE_DAYS).rule, way)
        if missed_by(policy) > ONE_POINT:
            policy = reported(self.item, self._settled(rhythms, allowed, way, LONGEST).rule, way)
        return if_promise_holds(policy)

    def _settled(self, rhythms: list[Rhythm], allowed: Array, way: int, days: int) -> Tried:
        """The best few of the allowed rhythms once more, on more days, and the winner's levels one by one."""
        simulation, losses = Simulation(self.item, Draws.CHOOSING), np.where(allowed, self.losses[:, way], np.inf)
        by_shape: dict[bool, list[tuple[Tried, float, LevelSearch]]] = {}
        for r in [r for r in np.argsort(losses, kind="stable").tolist() if np.isfinite(losses[r])][:3]:
            trials = Trials(simulation, days_for(rhythms[r], days), self.charge, way)
            for factor, even in self.starts[r]:
                search = LevelSearch(trials, rhythms[r], care=30, even=even)
                by_shape.setdefault(even, []).append((*search.settle(search.base, factor, 0.15), search))
        winners = (min(found, key=lambda each: each[0].rank) for found in by_shape.values())
        return min((search.refine(factor) for _, factor, search in winners), key=lambda each: each.rank)


@dataclass
class _Choice:
    """For each item its way to pay and its rhythm, which is -1 if it is not stocked. `slots` are the delivery days."""

    total: float
    slots: int
    ways: Array
    rhythms: Array
    mean_value: float


def _offers(weekdays: Weekdays, rhythms: list[Rhythm]) -> Iterator[Array]:
    """The rhythms that each set of deliveries allows: some weekdays every week, or one weekday in some weeks."""
    covered = [_slots(each) for each in rhythms if each.weeks == 1]
    sets = [chosen for size in (1, 2, 3) for chosen in itertools.combinations(WEEKS, size)]
    covered += [_union(Rhythm((day,), weeks) for weeks in chosen) for day in weekdays for chosen in sets]
    for slots in dict.fromkeys(covered):
        yield np.array([_slots(each) & ~slots == 0 for each in rhythms])


def _choices(supplier: Supplier, rows: list[_Row], rhythms: list[Rhythm]) -> list[_Choice]:
    """Every set of deliveries under which all items meet their targets, the cheapest first."""
    groups = invoices(row.item.cells.terms for row in rows)
    tables = [np.array([rows[i].losses for i in group]) for group in groups]
    never, values = np.array([row.never for row in rows]), np.array([row.values for row in rows])
    found: dict[int, _Choice] = {}
    for allowed in _offers(supplier.weekdays or (), rhythms):
        total, ways, chosen = 0.0, np.zeros(len(rows), dtype=int), np.zeros(len(rows), dtype=int)
        for group, table in zip(groups, tables, strict=True):
            least = table[:, allowed].min(axis=1)
            sums = np.minimum(least, never[group, None]).sum(axis=0)
            way = len(sums) - 1 - int(np.argmin(sums[::-1]))
            best = np.flatnonzero(allowed)[table[:, allowed, way].argmin(axis=1)]
            total, ways[group], chosen[group] = total + sums[way], way, np.where(least[:, way] < never[group], best, -1)
        slots = _union(rhythms[r] for r in set(chosen.tolist()) - {-1})
        value = values[np.arange(len(rows)), chosen][chosen >= 0].sum() / _a_year(slots) if slots else math.inf
        total += supplier.charge * _a_year(slots)
        if total < (found[slots].total if slots in found else math.inf):
            found[slots] = _Choice(total, slots, ways, chosen, value)
        # Kept for `explain`: a day that no item wants would only add its charge.
        offered = _union(each for each, free in zip(rhythms, allowed, strict=True) if free)
        if slots and offered != slots and offered.bit_count() >= _ALL_WEEKS and total < math.inf:
            idle = supplier.charge * (_a_year(offered) - _a_year(slots))
            found.setdefault(
                offered, _Choice(total + idle + 1e-9, offered, ways, chosen, value * _a_year(slots) / _a_year(offered))
            )
    if np.isfinite(never).all():
        found[0] = _Choice(never.sum(), 0, np.zeros(len(rows), dtype=int), np.full(len(rows), -1), math.inf)
    return sorted(found.values(), key=lambda choice: choice.total)


def _alternatives(choices: list[_Choice], best: _Choice, weekdays: Weekdays) -> tuple[Alternative, ...]:
    """The cheapest for each number of days a week, and for less than weekly."""
    by_count: dict[int, Alternative] = {}
    for choice in (each for each in (best, *choices) if each.slots):
        count = choice.slots.bit_count() // _ALL_WEEKS
        words = weekday_words(day for day in weekdays if choice.slots >> day & 1) + ", not every week" * (count == 0)
        by_count.setdefault(count, Alternative(words, _a_year(choice.slots), choice.total - best.total))
    for count in range(1, len(weekdays) + 1):
        by_count.setdefault(
            count, Alternative(f"any {count} of {weekday_words(weekdays)}", count * DAYS_A_YEAR / 7, math.inf)
        )
    return tuple(by_count[count] for count in sorted(by_count))


def _summary(supplier: Supplier, policies: list[DayPolicy]) -> Deliveries:
    used = [cast(Levels, policy.rule).rhythm for policy in policies]
    yearly, largest = _a_year(_union(used)), max(policies, key=lambda policy: policy.figures.annual_value)
    return Deliveries(
        supplier=supplier.name,
        cycle_days=DAYS_A_YEAR / yearly,
        weekdays=_words(used),
        deliveries_per_year=yearly,
        pay_day=largest.paying.pay_day(largest.item.cells.lead_time_days),
        discount=largest.paying.discount,
        mean_value=sum(policy.figures.annual_value for policy in policies) / yearly,
        cost_delivery=supplier.charge * yearly,
        gap=0.0,
    )


def plan_calendar(
    supplier: Supplier, items: list[DayItem], charges: list[Charge | None]
) -> tuple[list[DayPolicy | NoPolicy], Deliveries | None]:
    """Each item's outcome, and the deliveries if there are any."""
    weekdays = supplier.weekdays or ()
    rhythms, outcomes, rows = rhythms_on(weekdays), dict[int, DayPolicy | NoPolicy](), dict[int, _Row]()
    for i, (item, charge) in enumerate(zip(items, charges, strict=True)):
        if fault := contradiction(item):
            outcomes[i] = fault
        elif np.isfinite((row := _Row(item, rhythms, charge)).losses).any():
            rows[i] = row
        else:
            fault = unreached(item, *row.best_reached) if np.isinf(row.never) else NEVER_ORDERED
            outcomes[i] = replace(fault, message=f"on {weekday_words(weekdays)}, {fault.message}")
    choices = _choices(supplier, list(rows.values()), rhythms) if rows else []
    large_enough = [choice for choice in choices if choice.mean_value >= supplier.least_value]
    for choice in large_enough[:4]:
        allowed = np.array([_slots(each) & ~choice.slots == 0 for each in rhythms])
        for (i, row), way, rhythm in zip(rows.items(), choice.ways.tolist(), choice.rhythms, strict=True):
            outcomes[i] = NEVER_ORDERED if rhythm < 0 else row.outcome(rhythms, allowed, way)
        listed = [outcomes[i] for i in range(len(items))]
        if not (policies := [each for each in listed if isinstance(each, DayPolicy)]):
            return listed, None
        if (summary := _summary(supplier, policies)).mean_value >= supplier.least_value:
            return listed, replace(summary, alternatives=_alternatives(large_enough, choice, weekdays))
    fault = NoPolicy("infeasible", too_small(supplier, max((each.mean_value for each in choices), default=0)))
    return [fault if i in rows else outcomes[i] for i in range(len(items))], None
