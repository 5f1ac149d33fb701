"""Whole numbers by branch and bound, for all instances of a batch at once."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ..compile.point import FEASIBLE, Point
from ..compile.problem import Batch
from .local import Solution, Status, solve_local

_DEEPEST = 200
_MOST_NODES = 2000


def best_of(owner: Array, value: Array) -> Array:
    """For each distinct owner, in rising order, the position of its least value."""
    order = np.lexsort((value, owner))
    return order[np.flatnonzero(np.diff(owner[order], prepend=-1))]


def round_bounds(batch: Batch) -> None:
    """Pull the bounds of stepped columns in to whole multiples."""
    stepped = batch.steps > 0
    step = batch.steps[stepped]
    batch.lower[stepped] = np.ceil(batch.lower[stepped] / step - 1e-9) * step
    batch.upper[stepped] = np.floor(batch.upper[stepped] / step + 1e-9) * step


def fractions(batch: Batch, x: Array) -> tuple[Array, Array]:
    """Each column as a count of its steps, and how far that is from whole: 0 if it is, or has no step."""
    stepped = batch.steps > 0
    counts = np.where(stepped, batch.columns(x) / np.where(stepped, batch.steps, 1), 0)
    off = np.abs(counts - np.round(counts))
    return counts, np.where(off > 2 * FEASIBLE * np.maximum(np.abs(counts), 1), off, 0)


def solve_whole(batch: Batch, starts: Array, owner: Array, monotone: Sequence[int] = ()) -> Solution:
    """The best result of each instance over its starts; `owner` says whose each start is."""
    width = batch.problem.width
    best = Solution.blank(batch, batch.box[0], Status.INFEASIBLE)
    best.x[owner] = starts
    rescued = np.zeros(len(batch), dtype=bool)
    # For each node the value of its parent, and for each instance the least of those among its unsolved nodes.
    parent, doubt = np.full(len(owner), -np.inf), np.full(len(batch), np.inf)
    nodes = batch.take(owner)
    round_bounds(nodes)
    for depth in range(_DEEPEST):
        found = solve_local(nodes, starts, monotone)
        solved = found.status == Status.SOLVED
        if depth:
            np.minimum.at(doubt, owner, np.where(found.status == Status.FAILED, parent, np.inf))
        else:
            doubt[_lost_starts(len(batch), owner, found, nodes)] = -np.inf
            rescued[owner[solved]] = True
            best.x[owner[~rescued[owner]]] = found.x[~rescued[owner]]
        counts, off = fractions(nodes, found.x)
        whole = np.flatnonzero(solved & ~off.any(axis=1))
        found.x[whole] = np.where(nodes.steps[whole, :width] > 0, np.round(found.x[whole]), found.x[whole])
        whole = whole[best_of(owner[whole], found.objective[whole])]
        whole = whole[found.objective[whole] < best.objective[owner[whole]]]
        best.put(owner[whole], found.take(whole))
        promising = found.objective < best.objective[owner] - 1e-9 * found.size
        split = np.flatnonzero(solved & off.any(axis=1) & promising)
        crowded = np.bincount(owner[split], minlength=len(batch)) > _MOST_NODES
        np.minimum.at(doubt, owner[split], np.where(crowded[owner[split]], found.objective[split], np.inf))
        split = split[~crowded[owner[split]]]
        if not len(split):
            break
        column = off[split].argmax(axis=1)
        step, count, down = nodes.steps[split, column], counts[split, column], np.arange(len(split))
        twice = np.tile(split, 2)
        nodes, starts, owner, parent = nodes.take(twice), found.x[twice], owner[twice], found.objective[twice]
        nodes.upper[down, column] = np.floor(count) * step
        nodes.lower[down + len(split), column] = np.ceil(count) * step
    else:
        np.minimum.at(doubt, owner, parent)
    failed = doubt < best.objective - 1e-9 * best.size
    best.floor = np.minimum(doubt, best.objective)
    best.status[failed], best.objective[failed] = Status.FAILED, np.inf
    return best


def _lost_starts(count: int, owner: Array, found: Solution, nodes: Batch) -> Array:
    """Instances that a failed start leaves in doubt: no other start did at least as well as that one had got."""
    reached = np.full(count, np.inf)
    np.minimum.at(reached, owner, found.objective)
    last = (nodes.weights * nodes.rows(found.x)).sum(axis=1)
    if nodes.problem.self_scaled and len(failed := np.flatnonzero(found.status == Status.FAILED)):
        last[failed[~Point(nodes.take(failed), found.x[failed]).nearly_feasible(1e-3)]] = np.inf
    doubt = (found.status == Status.FAILED) & (np.isinf(reached[owner]) | (last < reached[owner]))
    return np.bincount(owner[doubt], minlength=count) > 0
