"""Whole numbers by branch and bound, for all instances of a batch at once.

A *node* is a copy of an instance, its *owner*, with narrower bounds. All nodes of one depth are solved as one batch,
without their steps. A node whose answer is not whole, and might still beat its owner's best, is split in two.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array, best_of
from ..compile.point import FEASIBLE, Point
from ..compile.problem import Batch
from .kinks import solve_across_kinks
from .solution import Solution, Status

_DEEPEST = 200
_MOST_NODES = 2000
"""An instance with more nodes than this to split at one depth is searched no further."""
_LEAST_GAIN = 1e-9
"""A node matters only if it may beat the best answer by this share of the objective's size."""
_ROUNDING = 1e-9
"""A bound within this share of a step from a whole multiple is that multiple."""
_ROUGHLY_FEASIBLE = 1e-3
"""A failed start's value says nothing if it breaks a row by more than this share."""


class _Nodes(NamedTuple):
    """The nodes of one depth, each with its start, its owner, and the optimum of the node that it was split from."""

    batch: Batch
    starts: Array
    owner: Array
    parent_value: Array


def round_bounds(batch: Batch) -> None:
    """Pull the bounds of stepped columns in to whole multiples."""
    stepped = batch.steps > 0
    step = batch.steps[stepped]
    fewest_steps = np.ceil(batch.lower[stepped] / step - _ROUNDING)
    most_steps = np.floor(batch.upper[stepped] / step + _ROUNDING)
    batch.lower[stepped] = fewest_steps * step
    batch.upper[stepped] = most_steps * step


def solve_whole(batch: Batch, starts: Array, owner: Array, monotone: Sequence[int] = ()) -> Solution:
    """Find each instance's best answer in whole steps over its `starts` [start, variable]; `owner` says whose each is.

    An instance fails if a node that could not be solved might hold a better answer than the best one found.
    """
    best = Solution.blank(batch, batch.box[0], Status.INFEASIBLE)
    best.x[owner] = starts
    # For each instance, the least value that its unsolved nodes might have: that of their parents.
    unsolved_floor = np.full(len(batch), np.inf)
    nodes = _Nodes(batch.take(owner), starts, owner, parent_value=np.full(len(owner), -np.inf))
    round_bounds(nodes.batch)

    for depth in range(_DEEPEST):
        relaxed = solve_across_kinks(nodes.batch, nodes.starts, monotone)
        if depth == 0:
            unsolved_floor[_left_in_doubt(len(batch), nodes, relaxed)] = -np.inf
            _keep_last_points(best, nodes, relaxed)
        else:
            failed = relaxed.status == Status.FAILED
            np.minimum.at(unsolved_floor, nodes.owner, np.where(failed, nodes.parent_value, np.inf))

        counts, fractions = _count_steps(nodes.batch, relaxed.x)
        solved = relaxed.status == Status.SOLVED
        fractional = fractions.any(axis=1)
        _keep_best(best, nodes, relaxed, np.flatnonzero(solved & ~fractional))

        promising = relaxed.objective < best.objective[nodes.owner] - _LEAST_GAIN * relaxed.size
        to_split = np.flatnonzero(solved & fractional & promising)
        split_owner = nodes.owner[to_split]
        too_many = np.bincount(split_owner)[split_owner] > _MOST_NODES
        np.minimum.at(unsolved_floor, split_owner, np.where(too_many, relaxed.objective[to_split], np.inf))
        to_split = to_split[~too_many]
        if not len(to_split):
            break
        nodes = _branch(nodes, relaxed, to_split, counts, fractions)
    else:
        np.minimum.at(unsolved_floor, nodes.owner, nodes.parent_value)

    in_doubt = unsolved_floor < best.objective - _LEAST_GAIN * best.size
    best.floor = np.minimum(unsolved_floor, best.objective)
    best.status[in_doubt] = Status.FAILED
    best.objective[in_doubt] = np.inf
    return best


def _count_steps(batch: Batch, x: Array) -> tuple[Array, Array]:
    """Return each column as a count of its steps, and how far that is from whole: both [instance, column].

    The distance is 0 if the count is whole within the solver's tolerance, or the column has no step.
    """
    stepped = batch.steps > 0
    divisor = np.where(stepped, batch.steps, 1)
    counts = np.where(stepped, batch.columns(x) / divisor, 0)
    distance = np.abs(counts - np.round(counts))
    tolerance = 2 * FEASIBLE * np.maximum(np.abs(counts), 1)
    return counts, np.where(distance > tolerance, distance, 0)


def _keep_last_points(best: Solution, roots: _Nodes, relaxed: Solution) -> None:
    """Note in `best` where Ipopt stopped, for the instances of which no start was solved."""
    has_answer = np.zeros(len(best), dtype=bool)
    has_answer[roots.owner[relaxed.status == Status.SOLVED]] = True
    unanswered = ~has_answer[roots.owner]
    best.x[roots.owner[unanswered]] = relaxed.x[unanswered]


def _keep_best(best: Solution, nodes: _Nodes, relaxed: Solution, whole: Array) -> None:
    """Round the answers of the `whole` nodes in place, and put those that beat their owner's best into `best`."""
    stepped = nodes.batch.steps[whole, : nodes.batch.problem.width] > 0
    x = relaxed.x[whole]
    relaxed.x[whole] = np.where(stepped, np.round(x), x)
    leaders = whole[best_of(nodes.owner[whole], relaxed.objective[whole])]
    improves = relaxed.objective[leaders] < best.objective[nodes.owner[leaders]]
    winners = leaders[improves]
    best.put(nodes.owner[winners], relaxed.take(winners))


def _branch(nodes: _Nodes, relaxed: Solution, parents: Array, counts: Array, fractions: Array) -> _Nodes:
    """Split each of the `parents` at its least whole column: into a node below its count, and one above."""
    column = fractions[parents].argmax(axis=1)
    step = nodes.batch.steps[parents, column]
    count = counts[parents, column]
    twice = np.tile(parents, 2)
    children = nodes.batch.take(twice)
    below = np.arange(len(parents))
    above = below + len(parents)
    children.upper[below, column] = np.floor(count) * step
    children.lower[above, column] = np.ceil(count) * step
    return _Nodes(children, relaxed.x[twice], nodes.owner[twice], relaxed.objective[twice])


def _left_in_doubt(instance_count: int, roots: _Nodes, relaxed: Solution) -> Array:
    """Mark the instances with a failed start that had got further than any of their solved ones."""
    best_by_instance = np.full(instance_count, np.inf)
    np.minimum.at(best_by_instance, roots.owner, relaxed.objective)
    owners_best = best_by_instance[roots.owner]

    failed = relaxed.status == Status.FAILED
    last_value = (roots.batch.weights * roots.batch.rows(relaxed.x)).sum(axis=1)
    if roots.batch.problem.self_scaled and failed.any():
        failures = np.flatnonzero(failed)
        last_point = Point(roots.batch.take(failures), relaxed.x[failures])
        last_value[failures[~last_point.nearly_feasible(_ROUGHLY_FEASIBLE)]] = np.inf
    doubtful = failed & (np.isinf(owners_best) | (last_value < owners_best))
    return np.bincount(roots.owner[doubtful], minlength=instance_count) > 0
