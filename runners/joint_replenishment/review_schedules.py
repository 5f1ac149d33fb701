"""The rhythms in which a supplier can deliver an item, and what the item costs under each."""

import functools
import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_YEAR, ReviewSchedule, Weekdays
from ..stochastic.item import DayItem
from ..stochastic.levels import ROUGH_DAYS, Rough, days_for, reachable, rough_levels
from ..stochastic.outcomes import never_ordering
from ..stochastic.search import Trials
from ..stochastic.simulation import Charge, Draws, Simulation
from .credit_limit import Debtor

WEEKS = (2, 3, 4, 6, 8, 13, 26)
"""An item that does not come every week comes on one weekday every so many weeks."""
ALL_WEEKS = 312
"""After this many weeks all rhythms meet again."""
_LEAST_REACH = 0.25
"""A rhythm that has goods on sale for less than this share of the demand is not worth simulating."""

Slots = int
"""A set of delivery days within `ALL_WEEKS`, as the bits of a number: bit 7 × week + weekday."""


def rhythms_on(weekdays: Weekdays) -> list[ReviewSchedule]:
    """List the rhythms that use only these weekdays, from the most frequent to the rarest."""
    rhythms = []
    for days_a_week in range(len(weekdays), 0, -1):
        rhythms += [ReviewSchedule(days) for days in itertools.combinations(weekdays, days_a_week)]
    for weeks in WEEKS:
        rhythms += [ReviewSchedule((day,), weeks) for day in weekdays]
    return rhythms


@functools.cache
def slots_of(rhythm: ReviewSchedule) -> Slots:
    """Return the days on which a rhythm delivers."""
    slots = 0
    for week in range(0, ALL_WEEKS, rhythm.weeks):
        for day in rhythm.weekdays:
            slots += 1 << (7 * week + day)
    return slots


def slots_of_all(rhythms: Iterable[ReviewSchedule]) -> Slots:
    """Return the days on which any of the rhythms delivers."""
    slots = 0
    for rhythm in rhythms:
        slots |= slots_of(rhythm)
    return slots


def rhythms_within(slots: Slots, rhythms: list[ReviewSchedule]) -> Array:
    """Mark the rhythms that deliver on no other days than these."""
    other_days = ~slots
    return np.array([slots_of(rhythm) & other_days == 0 for rhythm in rhythms])


def deliveries_per_year(slots: Slots) -> float:
    """Count the delivery days of an average year."""
    return slots.bit_count() * DAYS_A_YEAR / (7 * ALL_WEEKS)


def rhythm_days(rhythm: ReviewSchedule) -> float:
    """Return the mean days between two deliveries."""
    return 7 * rhythm.weeks / len(rhythm.weekdays)


class Service(NamedTuple):
    """How well customers are served. In a comparison the fill rate counts first."""

    fill_rate: float
    service_level: float


class RhythmTable:
    """One item, simulated roughly under every rhythm. A rhythm is known by its place in `rhythms`.

    - `held` are the only rhythms that it may take, or None.
    - `losses[rhythm, way]` is the yearly loss under a way to pay; infinite where the rhythm misses a target.
    - `annual_values[rhythm]` is what is bought in a year, at list prices.
    - `starts[rhythm]` are the levels that met the targets, from which a finer search starts.
    - `best_service` is the best that any rhythm reached, for the message if none meets the targets.
    - `unstocked_loss` is the yearly loss of never ordering; infinite where that is forbidden, or limits have prices.
    """

    def __init__(
        self, item: DayItem, rhythms: list[ReviewSchedule], charge: Charge | None, held: list[ReviewSchedule] | None
    ) -> None:
        self.item = item
        self.held = held
        self.rhythms = rhythms
        self.charge = charge
        way_count = len(item.offer.terms.ways)
        self.losses = np.full((len(rhythms), way_count), np.inf)
        self.annual_values = np.zeros(len(rhythms))
        self.starts: dict[int, list[Rough]] = {}
        self.best_service = Service(0.0, 0.0)
        self._simulate_rhythms()
        self.unstocked_loss = never_ordering(item) if charge is None else math.inf

    @property
    def has_usable_rhythm(self) -> bool:
        return bool(np.isfinite(self.losses).any())

    def add_interest(self, debtor: Debtor) -> None:
        """Add to the losses what paying earlier costs under a credit limit."""
        cycles = np.array([rhythm_days(rhythm) for rhythm in self.rhythms])
        for way in range(self.losses.shape[1]):
            self.losses[:, way] += debtor.cost(way, cycles, self.annual_values)

    def ranked_rhythms(self, allowed: Array, way: int) -> list[int]:
        """List the places of the allowed rhythms that meet the targets, the cheapest under a way to pay first."""
        losses = np.where(allowed, self.losses[:, way], np.inf)
        ranked = np.argsort(losses, kind="stable").tolist()
        return [place for place in ranked if np.isfinite(losses[place])]

    def _simulate_rhythms(self) -> None:
        """Fill the table. Each search starts from the safety factor of the last rhythm that met the targets."""
        item = self.item
        # Enough days for the rarest rhythm, and for the warm-up, which grows with the lead time.
        simulation = Simulation(item, Draws.CHOOSING, 5 * ROUGH_DAYS + 20 * item.lead)
        factor = 1.0
        searched: dict[ReviewSchedule | tuple[int, ...], list[Rough]] = {}
        for place, rhythm in enumerate(self.rhythms):
            if self.held is not None and rhythm not in self.held:
                continue
            reach = reachable(item, rhythm)
            if reach < item.fill_target or reach < _LEAST_REACH:
                self.best_service = max(self.best_service, Service(reach, 0.0))
                continue

            pattern = _pattern(item, rhythm)
            if pattern not in searched:
                trials = Trials(simulation, days_for(rhythm, ROUGH_DAYS), self.charge)
                searched[pattern] = rough_levels(trials, rhythm, factor)
            candidates = searched[pattern]
            best = candidates[0]
            run = best.tried.run
            self.best_service = max(self.best_service, Service(run.fill_rate, run.service_level))
            if run.shortfall:
                continue

            factor = best.factor
            self.starts[place] = [rough for rough in candidates if not rough.tried.run.shortfall]
            self.losses[place] = best.tried.losses
            self.annual_values[place] = run.yearly * run.tally.value


def _pattern(item: DayItem, rhythm: ReviewSchedule) -> ReviewSchedule | tuple[int, ...]:
    """Return a key that is the same for all rhythms that can share one rough search.

    The weekdays count only for a weekly rhythm of an item whose sales differ by weekday. Otherwise the gaps between
    the deliveries do, whichever of them comes first.
    """
    if item.sales.patterned and rhythm.weeks == 1:
        return rhythm
    gaps = rhythm.gaps
    rotations = [gaps[first:] + gaps[:first] for first in range(len(gaps))]
    return tuple(min(rotations))
