"""A first look over one side's decisions: find their scales, lay a grid around those, and list its valleys."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Record, distinct
from ...formulations.layer.table import Named
from ...solver.starts.explore import anchors, middle

MOST_DECISIONS = 4
FURTHEST = 1e12
"""No decision is tried further than this from its only end."""
_STOPS = {1: 160, 2: 36, 3: 13, 4: 7}
"""About how many values of each decision the grid has, by the number of decisions."""
_FEWER_STOPS = {1: 41, 2: 15, 3: 8, 4: 5}
_DISTANCES = np.concatenate([[0, 1e-9], np.geomspace(1e-6, 1e9, 61), [FURTHEST]])
_SHARES = np.unique([*np.geomspace(1e-9, 0.03, 16), *np.linspace(0, 1, 21)])
_NEARBY = {1: 30, 2: 12, 3: 6, 4: 4}
"""The grid is dense within this factor of the best scale."""
_MOST_VALLEYS = 12


class Box(NamedTuple):
    """The bounds of some decisions, and which of them are `whole`. If trials are `costly`, fewer are made."""

    lower: Array
    upper: Array
    whole: Array
    costly: bool = False

    @property
    def anchor(self) -> Array:
        return anchors(self.lower, self.upper)

    def clipped(self, x: Array) -> Array:
        """Return the nearest points that are within the bounds and within reach, and whole where they must be."""
        within_reach = np.clip(x, self.anchor - FURTHEST, self.anchor + FURTHEST)
        x = np.where(np.isinf(self.upper - self.lower), within_reach, x)
        return np.clip(np.where(self.whole, np.round(x), x), self.lower, self.upper)


@dataclass
class Trials(Record):
    """Decisions `x` [trial, decision] that were tried, and the `point` that each led to.

    There are one or more goals, such as a leader's cases. For each, [trial, goal], `loss` is to be least where `excess`
    is 0. Trials of one `regime` lie on one smooth piece, as far as is known. `status` is that of the other side's
    reply, and `place` its case.
    """

    x: Array
    loss: Array
    excess: Array
    regime: Array
    point: Named
    status: Array
    message: Array
    place: Array

    @property
    def walls(self) -> Array:
        """The first decision of each trial to which no reply is allowed."""
        return self.x[self.status == "infeasible", 0]

    def order(self, goal: int) -> Array:
        """Return the positions from the best to the worst."""
        return np.lexsort((self.loss[:, goal], self.excess[:, goal]))

    def allowed_loss(self) -> Array:
        """Return the losses, with infinity where a goal does not allow a trial."""
        return np.where(self.excess == 0, self.loss, np.inf)

    def best(self) -> "Trials":
        """Return the best trial for any goal."""
        position = np.lexsort((self.allowed_loss().min(axis=1), self.excess.min(axis=1)))[:1]
        return self.take(position)


Judge = Callable[[Array], Trials]


class Start(NamedTuple):
    """The best trial of a valley for one goal, how far away the next stops are, and the grid's `walls`."""

    goal: int
    trial: Trials
    reach: Array
    walls: Array


@np.errstate(all="ignore")
def scan(judge: Judge, box: Box) -> tuple[Trials, list[Start]]:
    """Return the trials of a grid, and the starts in its valleys."""
    count = len(box.lower)
    centre = _find_scales(judge, box)
    axes = [_axis(box, decision, centre[decision]) for decision in range(count)]
    grid = judge(np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, count))
    shape = tuple(map(len, axes))
    regime = distinct([grid.regime, *grid.x[:, box.whole].T]).kind
    starts = []
    for goal in range(grid.loss.shape[1]):
        for position in _valleys(grid, goal, regime, shape):
            stops = np.unravel_index(position, shape)
            reach = np.array([_reach(axis, int(stop)) for axis, stop in zip(axes, stops, strict=True)])
            starts.append(Start(goal, grid.take(np.array([position])), reach, grid.walls))
    return grid, starts


def _whole_range(box: Box, decision: int) -> Array:
    """Return values of one decision at all scales."""
    lower, upper = box.lower[decision], box.upper[decision]
    if np.isfinite(upper - lower):
        return lower + _SHARES * (upper - lower)
    return box.anchor[decision] + np.concatenate([-_DISTANCES, _DISTANCES])


def _find_scales(judge: Judge, box: Box) -> Array:
    """Move each decision in turn to its best value over its whole range."""
    count = len(box.lower)
    x = box.clipped(middle(box.lower, box.upper))
    for decision in list(range(count)) * min(count, 2):
        values = _whole_range(box, decision)[:: 3 if box.costly else 1]
        line = box.clipped(np.where(np.arange(count) == decision, values[:, None], x))
        x = judge(np.vstack([x, np.unique(line, axis=0)])).best().x[0]
    return x


def _axis(box: Box, decision: int, centre: float) -> Array:
    """Return a decision's stops: around its best scale, evenly between two ends, and thinly over an open range."""
    count = len(box.lower)
    lower, upper, anchor = box.lower[decision], box.upper[decision], box.anchor[decision]
    stops, nearby = (_FEWER_STOPS if box.costly else _STOPS)[count], _NEARBY[count]
    distance = abs(centre - anchor)
    if np.isfinite(upper - lower):
        parts = [np.linspace(lower, upper, stops)]
        if 0 < distance < (upper - lower) / 10:
            parts.append(lower + distance * np.geomspace(1 / nearby, nearby, stops // 2))
    else:
        if not _DISTANCES[2] < distance < _DISTANCES[-2]:  # which tells nothing of the scale
            distance, nearby = 1.0, nearby**3
        around = distance * np.geomspace(1 / nearby, nearby, stops)
        thinly = _DISTANCES[:: 1 if count == 1 and not box.costly else max(8 * count - 8, 4)]
        parts = [anchor + sign * distances for sign in (-1, 1) for distances in (around, thinly)]
    if box.whole[decision]:
        parts.append(centre + np.arange(-(stops // 4), stops // 4 + 1))
    own = Box(lower, upper, box.whole[decision])
    return np.unique(own.clipped(np.concatenate([[centre], *parts])))


def _reach(axis: Array, stop: int) -> float:
    """Return the larger of the steps from a stop to its neighbours."""
    steps = np.diff(axis[max(stop - 1, 0) : stop + 2])
    return float(steps.max(initial=0))


def _valleys(grid: Trials, goal: int, regime: Array, shape: tuple[int, ...]) -> list[int]:
    """List the best of the trials that no neighbour of the same regime beats. So both sides of a jump count."""
    order = grid.order(goal)
    rank = np.argsort(order).reshape(shape)
    regime = regime.reshape(shape)
    ranks, regimes = np.pad(rank, 1, constant_values=rank.size), np.pad(regime, 1)
    is_valley = np.isfinite(grid.excess[:, goal]).reshape(shape)
    for shift in itertools.product(range(3), repeat=len(shape)):
        beside = tuple(slice(first, first + size) for first, size in zip(shift, shape, strict=True))
        is_valley &= (ranks[beside] >= rank) | (regimes[beside] != regime)
    valleys = order[is_valley.ravel()[order]]
    _, best_of_regime = np.unique(regime.ravel()[valleys], return_index=True)
    kept = np.union1d(np.sort(best_of_regime)[:_MOST_VALLEYS], np.arange(len(valleys))[:_MOST_VALLEYS])
    return list(valleys[kept])
