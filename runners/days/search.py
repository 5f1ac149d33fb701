"""Search one whole number by simulation."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from .item import OrderRule
from .simulation import Charge, Run, Simulation

_NEAR_MISS = 0.02
"""A target may be missed by the simulation's noise, but only where meeting it would cost this share of the costs."""


@dataclass(frozen=True)
class Tried:
    """A rule with its run, and its loss under each way to pay, with what the limits and a near miss charge."""

    rule: OrderRule
    run: Run
    losses: Array

    @functools.cached_property
    def rank(self) -> tuple[float, float]:
        """A policy that meets its targets beats any that does not."""
        return self.run.shortfall, float(self.losses.min())

    @property
    def way(self) -> int:
        """On a tie, the later payment."""
        return len(self.losses) - 1 - int(np.argmin(self.losses[::-1]))


class Trials:
    """Runs each rule once, for so many days."""

    def __init__(
        self, simulation: Simulation, days: float, charge: Charge | None = None, way: int | None = None
    ) -> None:
        self.simulation, self.item, self.days, self.charge, self.way = (
            simulation,
            simulation.item,
            int(days),
            charge,
            way,
        )
        self.known: dict[OrderRule, Tried] = {}

    def __call__(self, rule: OrderRule) -> Tried:
        if rule not in self.known:
            run = self.simulation.run(rule, self.days)
            losses = run.charged_losses(self.charge)
            losses = losses + _NEAR_MISS * run.size * min(run.miss, 1)
            if self.way is not None:
                losses = np.where(np.arange(len(losses)) == self.way, losses, np.inf)
            self.known[rule] = Tried(rule, run, losses)
        return self.known[rule]


def best_whole(
    trial: Callable[[int], Tried], start: int, stride: float, least: float = -math.inf, finest: float = 1
) -> int:
    """The best number near `start`, to within `finest`, where a higher one seldom serves customers worse."""
    here, step, finest = int(max(start, least)), max(1, round(stride)), max(1, int(finest))
    if trial(here).run.miss:
        tried = [here]
        for doubling in range(9):
            failing, here = here, here + step * 2**doubling
            if not trial(here).run.miss:
                break
            tried.append(here)
        else:
            # Stock that is about to expire holds back the next order, so service can peak and fall again.
            return _descend(trial, min(tried, key=lambda number: trial(number).rank), step, least, finest)
    else:
        while (failing := int(max(here - step, least))) < here and not trial(failing).run.miss:
            if trial(failing).rank >= trial(here).rank:
                return _descend(trial, here, step, least, finest)
            here, step = failing, 2 * step
    while here - failing > finest:
        middle = (here + failing) // 2
        failing, here = (middle, here) if trial(middle).run.miss else (failing, middle)
    return _descend(trial, min(here, failing, key=lambda number: trial(number).rank), finest, least, finest)


def _descend(trial: Callable[[int], Tried], here: int, step: int, least: float, finest: int) -> int:
    way = -1
    for _ in range(60):
        others = (int(max(here + side * step, least)) for side in (way, -way))
        if (better := next((other for other in others if trial(other).rank < trial(here).rank), None)) is not None:
            step *= 1 + (way * (better - here) > 0)
            here, way = better, 1 if better > here else -1
        elif step > finest:
            step = max(finest, step // 3)
        else:
            break
    return here
