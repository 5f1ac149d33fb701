"""Search one whole number by simulation."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...arrays import Array
from .rules import OrderRule
from .simulation import Charge, Run, Simulation

_NEAR_MISS = 0.02
"""A target may be missed by the simulation's noise, but only where meeting it would cost this share of the costs."""
_MOST_DOUBLINGS = 9
"""A target that is still missed after so many ever longer steps up is taken to be out of reach in that direction."""
_MOST_DESCENT_STEPS = 60

Rule = TypeVar("Rule", bound=OrderRule, covariant=True)
AnyRule = TypeVar("AnyRule", bound=OrderRule)


def cheapest_way(losses: Array) -> int:
    """Return the place of the way to pay with the least loss; on a tie, that of the later payment."""
    return len(losses) - 1 - int(np.argmin(losses[::-1]))


class Rank(NamedTuple):
    """Orders policies, the best first. One that meets its targets beats any that does not."""

    shortfall: float
    loss: float


@dataclass(frozen=True)
class Tried(Generic[Rule]):
    """A rule with its run, and its loss under each way to pay, with what the limits and a near miss charge."""

    rule: Rule
    run: Run
    losses: Array

    @functools.cached_property
    def rank(self) -> Rank:
        return Rank(self.run.shortfall, float(self.losses.min()))

    @property
    def way(self) -> int:
        """The place of the best way to pay."""
        return cheapest_way(self.losses)


class Trials:
    """Runs each rule once, for so many days. With a `way`, no other way to pay may be chosen."""

    def __init__(
        self, simulation: Simulation, days: float, charge: Charge | None = None, way: int | None = None
    ) -> None:
        self.simulation = simulation
        self.item = simulation.item
        self.days = int(days)
        self.charge = charge
        self.way = way
        self._tried: dict[OrderRule, Tried] = {}

    def __call__(self, rule: AnyRule) -> Tried[AnyRule]:
        if rule not in self._tried:
            run = self.simulation.run(rule, self.days)
            self._tried[rule] = Tried(rule, run, self._losses(run))
        return self._tried[rule]

    def _losses(self, run: Run) -> Array:
        """Return a run's loss under each way to pay, as the search counts it."""
        near_miss_penalty = _NEAR_MISS * run.size * min(run.miss, 1)
        losses = run.charged_losses(self.charge) + near_miss_penalty
        if self.way is None:
            return losses
        allowed = np.arange(len(losses)) == self.way
        return np.where(allowed, losses, np.inf)


def best_whole(
    trial: Callable[[int], Tried], start: int, stride: float, least: float = -math.inf, finest: float = 1
) -> int:
    """Find the best number near `start`, to within `finest`, where a higher one seldom serves customers worse.

    Steps that begin at `stride` and double lead to the number at which the targets are just met. From there, or from
    where the costs turn upwards first, the search goes downhill. No number is below `least`.
    """
    search = _WholeSearch(trial, least, finest=max(1, int(finest)))
    number = search.bounded(start)
    step = max(1, round(stride))
    if search.misses_target(number):
        return search.step_up(number, step)
    return search.step_down(number, step)


@dataclass(frozen=True)
class _WholeSearch:
    """The moves of `best_whole`. Each carries the search to its end, and returns the best number."""

    trial: Callable[[int], Tried]
    least: float
    finest: int

    def bounded(self, number: int) -> int:
        return int(max(number, self.least))

    def rank(self, number: int) -> Rank:
        return self.trial(number).rank

    def misses_target(self, number: int) -> bool:
        return bool(self.trial(number).run.miss)

    def step_up(self, start: int, step: int) -> int:
        """Go up from a number that misses a target, in doubling steps, until one meets all."""
        failing = [start]
        for doubling in range(_MOST_DOUBLINGS):
            higher = failing[-1] + step * 2**doubling
            if not self.misses_target(higher):
                return self.bisect(failing[-1], higher)
            failing.append(higher)
        # Stock that is about to expire holds back the next order, so service can peak and fall again.
        return self.descend(min(failing, key=self.rank), step)

    def step_down(self, number: int, step: int) -> int:
        """Go down from a number that meets the targets, in doubling steps, until one misses them or is no better."""
        while True:
            lower = self.bounded(number - step)
            if lower >= number or self.misses_target(lower):
                return self.bisect(lower, number)
            if self.rank(lower) >= self.rank(number):
                return self.descend(number, step)
            number = lower
            step *= 2

    def bisect(self, failing: int, meeting: int) -> int:
        """Close in on where the targets are just met, between a number that misses them and one that meets them."""
        while meeting - failing > self.finest:
            middle = (meeting + failing) // 2
            if self.misses_target(middle):
                failing = middle
            else:
                meeting = middle
        return self.descend(min(meeting, failing, key=self.rank), self.finest)

    def descend(self, number: int, step: int) -> int:
        """Go downhill. The step doubles while the direction holds, and shrinks where neither side is better."""
        direction = -1
        for _ in range(_MOST_DESCENT_STEPS):
            ahead = self.bounded(number + direction * step)
            behind = self.bounded(number - direction * step)
            if self.rank(ahead) < self.rank(number):
                number = ahead
                step *= 2
            elif self.rank(behind) < self.rank(number):
                number = behind
                direction = -direction
            elif step > self.finest:
                step = max(self.finest, step // 3)
            else:
                break
        return number
