"""The levels up to which an item is ordered, for a rhythm of deliveries."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .item import DayItem, Levels, Rhythm
from .search import Trials, Tried, best_whole

ROUGH_DAYS, FINE_DAYS = 2200, 13_000
_MUCH_WASTE = 0.1


def days_for(rhythm: Rhythm, days: float) -> float:
    return days * min(math.sqrt(rhythm.weeks), 3.5)


def cover(item: DayItem, rhythm: Rhythm, even: bool = False) -> tuple[Array, Array]:
    """For each delivery, the mean and the spread of the demand from its order until the next one arrives.

    For `even` levels, all deliveries get the largest.
    """
    daily, means, spreads = item.sales.daily, [], []
    for day, gap in zip(rhythm.weekdays, rhythm.gaps, strict=True):
        days = item.lead + min(gap, item.rules.life)
        means.append(daily[np.arange(day - item.lead, day - item.lead + days) % 7].sum())
        spreads.append(item.spread(means[-1] / item.sales.mean))
    if even:
        return np.full(len(means), max(means)), np.full(len(means), max(spreads))
    return np.array(means), np.array(spreads)


def safety_shares(means: Array, spreads: Array, unit: float) -> Array:
    """What one safety factor adds to each level. It stays above 0 where demand does not vary."""
    return spreads + 0.03 * means + 0.3 * unit


def reachable(item: DayItem, rhythm: Rhythm) -> float:
    """The share of demand that falls on days on which some delivery can still be on sale."""
    if item.cells.lead_time_sd_days or max(rhythm.gaps) <= item.rules.life:
        return 1.0
    on_sale = [
        day + age
        for day, gap in zip(rhythm.weekdays, rhythm.gaps, strict=True)
        for age in range(min(gap, item.rules.life))
    ]
    return float(np.array(item.sales.weekdays)[np.array(on_sale) % 7].sum() / (7 * rhythm.weeks))


class Rough(NamedTuple):
    """The best levels of a rhythm on a few days, and where a finer search starts."""

    tried: Tried
    factor: float
    even: bool


class LevelSearch:
    """Levels are a base for each delivery, and a safety stock that is shared out by the spreads.

    `even` levels are the same for all deliveries. Where most stock expires, each order replaces an expired one, and a
    level above the others draws all stock to its own delivery.
    """

    def __init__(self, trials: Trials, rhythm: Rhythm, care: float, lot: float = 0.0, even: bool = False) -> None:
        item = trials.item
        self.trials, self.rhythm, self.care, self.lot = trials, rhythm, care, lot
        self.base, spreads = cover(item, rhythm, even)
        self.unit = min(1.0, item.rules.pack)
        self.spreads = safety_shares(self.base, spreads, self.unit)

    def settle(self, base: Array, factor: float, stride: float = 0.4) -> tuple[Tried, float]:
        """The best safety factor from a start, in steps that raise the levels by about one unit in all."""
        step = self.unit / self.spreads.sum()

        def trial(count: int) -> Tried:
            levels = np.round((base + count * step * self.spreads) / self.unit) * self.unit
            return self.trials(Levels(self.rhythm, tuple(levels.tolist()), self.lot))

        # At least one level must stay above 0, or nothing would be ordered.
        least = (
            math.ceil(((self.unit - base) / self.spreads).min() / step)
            if not self.trials.item.rules.waiting
            else -math.inf
        )
        count = best_whole(trial, round(factor / step), stride / step, least, max(1, 1 / (step * self.care)))
        return trial(count), count * step

    def refine(self, factor: float) -> Tried:
        """Also move each delivery's level against the others: stock that will expire still counts in the position."""
        base = self.base
        best, factor = self.settle(base, factor, 0.15)
        for share in (0.6, 0.25) if len(base) > 1 else ():
            for j in range(len(base) - (len(base) == 2)):
                for side in (1, -1):
                    moved = False
                    for _ in range(4):
                        shift = side * max(share * self.spreads[j], self.unit) * (np.arange(len(base)) == j)
                        shift -= shift.sum() * self.spreads / self.spreads.sum()
                        tried, its_factor = self.settle(base + shift, factor, 0.08)
                        if tried.rank >= best.rank:
                            break
                        best, factor, base, moved = tried, its_factor, base + shift, True
                    if moved:
                        break
        return best


def rough_levels(trials: Trials, rhythm: Rhythm, factor: float) -> list[Rough]:
    """The best first. Even levels are tried too, where the usual ones miss a target or waste much."""

    def settled(even: bool) -> Rough:
        search = LevelSearch(trials, rhythm, care=12, even=even)
        return Rough(*search.settle(search.base, factor), even)

    usual = settled(even=False)
    run = usual.tried.run
    if len(rhythm.weekdays) > 1 and (run.shortfall or run.tally.spoiled > _MUCH_WASTE * run.tally.bought):
        return sorted([usual, settled(even=True)], key=lambda each: each.tried.rank)
    return [usual]
