"""Search the levels up to which an item is ordered, for a rhythm of deliveries."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import ReviewSchedule
from .item import DayItem
from .rules import Levels, cover
from .search import Trials, Tried, best_whole

# A rough search compares all rhythms, and a fine one settles the best. Each runs so many days, and finds the safety
# factor to within 1 / care.
ROUGH_DAYS = 2200
FINE_DAYS = 13_000
_ROUGH_CARE = 12
FINE_CARE = 30

# The first step of a search for the safety factor: from a guess, from a rough result, and after moving one level.
_WIDE_STRIDE = 0.4
NEAR_STRIDE = 0.15
_SHIFT_STRIDE = 0.08

_SHIFT_SHARES = (0.6, 0.25)
"""One level is moved against the others by these shares of its spread: first in large steps, and then in small."""
_MOST_SHIFTS = 4
_MOST_LENGTHENING = 3.5
_MUCH_WASTE = 0.1
"""Where more than this share of what is bought spoils, even levels may be better."""


def days_for(rhythm: ReviewSchedule, days: float) -> float:
    """Lengthen a run for a rhythm that is rarer than weekly, since it has fewer deliveries to judge by."""
    return days * min(math.sqrt(rhythm.weeks), _MOST_LENGTHENING)


def safety_shares(means: Array, spreads: Array, unit: float) -> Array:
    """Return what one safety factor adds to each level.

    A little of the mean and of a unit keep it above 0 where demand does not vary.
    """
    return spreads + 0.03 * means + 0.3 * unit


def reachable(item: DayItem, rhythm: ReviewSchedule) -> float:
    """Return the share of demand that falls on days on which some delivery can still be on sale."""
    life = item.rules.life
    if item.cells.lead_time_sd_days or max(rhythm.gaps) <= life:
        return 1.0
    days_on_sale: list[int] = []
    for day, gap in zip(rhythm.weekdays, rhythm.gaps, strict=True):
        days_on_sale += range(day, day + min(gap, life))
    weekday_factors = np.array(item.sales.weekdays)
    factors_on_sale = weekday_factors[np.array(days_on_sale) % 7]
    return float(factors_on_sale.sum() / (7 * rhythm.weeks))


class Settled(NamedTuple):
    """The best levels above some base, and their safety factor."""

    tried: Tried[Levels]
    factor: float


class _Shifted(NamedTuple):
    """A base for the levels, and the best levels above it."""

    base: Array
    settled: Settled


class LevelSearch:
    """Searches the levels of one rhythm, as `base` + safety factor × `spreads`, rounded to the `unit`.

    So each delivery has a base, and the safety stock is shared out by the spreads. The factor is found to within
    1 / `care`. With a `lot`, the levels are reorder points.

    `even` levels are the same for all deliveries. Where most stock expires, each order replaces an expired one, and a
    level above the others draws all stock to its own delivery.
    """

    def __init__(
        self, trials: Trials, rhythm: ReviewSchedule, care: float, lot: float = 0.0, even: bool = False
    ) -> None:
        self.trials = trials
        self.rhythm = rhythm
        self.care = care
        self.lot = lot
        self.unit = min(1.0, trials.item.rules.pack)
        demand = cover(trials.item, rhythm, even)
        self.base = demand.means
        self.spreads = safety_shares(demand.means, demand.spreads, self.unit)

    def settle(self, base: Array, factor: float, stride: float = _WIDE_STRIDE) -> Settled:
        """Find the best safety factor from a start, in steps that raise the levels by about one unit in all."""
        step = self.unit / self.spreads.sum()

        def trial(step_count: int) -> Tried[Levels]:
            exact = base + step_count * step * self.spreads
            levels = np.round(exact / self.unit) * self.unit
            return self.trials(Levels(self.rhythm, tuple(levels.tolist()), self.lot))

        fewest_steps = -math.inf
        if not self.trials.item.rules.waiting:
            # At least one level must stay above 0, or nothing would be ordered.
            least_factor = ((self.unit - base) / self.spreads).min()
            fewest_steps = math.ceil(least_factor / step)
        finest = max(1, 1 / (step * self.care))
        step_count = best_whole(trial, round(factor / step), stride / step, fewest_steps, finest)
        rules = self.trials.item.rules
        if rules.pack > 1 and rules.life <= max(self.rhythm.gaps):
            # Orders find the same empty shelf, so all levels within a pack order alike, and look like a minimum.
            a_pack = round(len(base) * rules.pack / self.unit)
            lower = step_count - a_pack
            if lower >= fewest_steps and trial(lower).rank < trial(step_count).rank:
                step_count = best_whole(trial, lower, a_pack, fewest_steps, finest)
        return Settled(trial(step_count), step_count * step)

    def refine(self, factor: float) -> Tried[Levels]:
        """Settle the safety factor, and also move each delivery's level against the others.

        The base may be shared out wrongly, since stock that will expire still counts in the position.
        """
        best = _Shifted(self.base, self.settle(self.base, factor, NEAR_STRIDE))
        delivery_count = len(self.base)
        # A single level has no other to move against. Of two, raising one is the same as lowering the other.
        movable_count = delivery_count if delivery_count > 2 else delivery_count - 1
        for share in _SHIFT_SHARES:
            for delivery in range(movable_count):
                distance = max(share * self.spreads[delivery], self.unit)
                raised = self._shift_while_better(best, delivery, distance)
                best = self._shift_while_better(best, delivery, -distance) if raised is best else raised
        return best.settled.tried

    def _shift_while_better(self, best: _Shifted, delivery: int, distance: float) -> _Shifted:
        """Move one delivery's base a few times, while that helps. If it never does, return `best` itself."""
        shift = distance * (np.arange(len(self.base)) == delivery)
        shift -= shift.sum() * self.spreads / self.spreads.sum()  # the sum of the levels stays the same
        for _ in range(_MOST_SHIFTS):
            base = best.base + shift
            settled = self.settle(base, best.settled.factor, _SHIFT_STRIDE)
            if settled.tried.rank >= best.settled.tried.rank:
                break
            best = _Shifted(base, settled)
        return best


class Rough(NamedTuple):
    """The best levels of a rhythm on a few days, and where a finer search starts."""

    tried: Tried[Levels]
    factor: float
    even: bool


def rough_levels(trials: Trials, rhythm: ReviewSchedule, factor: float) -> list[Rough]:
    """Search a rhythm's levels roughly, from a safety factor, and list the results with the best first.

    Even levels are tried too, where the usual ones miss a target or waste much.
    """

    def search_levels(even: bool) -> Rough:
        search = LevelSearch(trials, rhythm, care=_ROUGH_CARE, even=even)
        settled = search.settle(search.base, factor)
        return Rough(settled.tried, settled.factor, even)

    usual = search_levels(even=False)
    run = usual.tried.run
    wastes_much = run.tally.spoiled > _MUCH_WASTE * run.tally.bought
    if len(rhythm.weekdays) > 1 and (run.shortfall or wastes_much):
        return sorted([usual, search_levels(even=True)], key=lambda rough: rough.tried.rank)
    return [usual]
