"""Solve a batch from given starts, check every instance, and solve those that fail again in smaller company."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ...arrays import Array, Record
from ..compile.point import FEASIBLE, Point
from ..compile.problem import Batch
from ..options import NO_OPTIONS
from ..starts.newton import approach, suits
from .call import Effort, run_ipopt
from .infeasibility import squeezed_out, unreachable


class Status(IntEnum):
    SOLVED = 0
    INFEASIBLE = 1
    FAILED = 2


@dataclass
class Solution(Record):
    """One result for each instance. `objective` is the minimised one, and infinite where there is none.

    Where an instance failed, `floor` is a value that its optimum cannot be below. `multipliers` are the rows'.
    """

    x: Array
    objective: Array
    size: Array
    status: Array
    floor: Array
    multipliers: Array

    @classmethod
    def at(cls, x: Array, objective: Array, size: Array, multipliers: Array | None = None) -> "Solution":
        multipliers = np.zeros((len(x), 1)) if multipliers is None else multipliers
        return cls(x, objective, size, np.full(len(x), Status.SOLVED), objective, multipliers)

    @classmethod
    def blank(cls, batch: Batch, x: Array, status: Status) -> "Solution":
        ones = np.ones(len(x))
        return cls(x.copy(), np.inf * ones, ones, np.full(len(x), status), -np.inf * ones, np.zeros_like(batch.weights))


# Instances in one call, the effort, and the leeway of the check. A call's instances share one step length, so
# the hard ones get fewer and fewer companions. The last rung accepts a slope of 1e-5, which costs about 1e-10.
_LADDER = [
    (500, Effort(1e-4, 30), 1),
    (100, Effort(1e-4, 40), 1),
    (20, Effort(1e-3, 60), 1),
    (4, Effort(1e-5, 100), 1),
    (1, Effort(1e-2, 300), 1),
    (1, Effort(1e-6, 300), 10),
    (1, Effort(1e-4, 300), 100),
    (1, Effort(1e-8, 300), 100),
]
_CONFIRMING = Effort(1e-11, 2)
_AT_ONCE = 4000
DIVERGED = 1e20
_PENALTY, _HIGHEST_PENALTY = 1e2, 1e6


def penalties(point: Point, factor: Array | float = _PENALTY) -> Array:
    """A price for breaking a row that exceeds what the objective could gain by it."""
    return factor * (point.size + (np.abs(point.gradient()) * point.typical).sum(axis=1))


def solve_local(batch: Batch, start: Array, monotone: Sequence[int] = ()) -> Solution:
    """The local optimum of each instance near its start; whole-number steps are ignored.

    `monotone` names the columns that are monotone in every variable: their extremes lie in corners, which
    proves many instances infeasible without a solve.
    """
    solution = Solution.blank(batch, np.clip(start, *batch.box), Status.FAILED)
    solution.status[unreachable(batch, monotone)] = Status.INFEASIBLE
    batch.lower = np.minimum(batch.lower, batch.upper)
    # The best feasible value seen: an answer must not be worse, nor may it be "infeasible".
    record = np.full(len(batch), np.inf)
    if suits(batch.problem) and batch.problem.options is NO_OPTIONS:
        _shortcut(batch, solution, record)
        if monotone and len(left := np.flatnonzero((solution.status == Status.FAILED) & np.isinf(record))):
            solution.status[left[squeezed_out(batch.take(left), monotone)]] = Status.INFEASIBLE
    _climb(batch, solution, record, _LADDER)
    if batch.problem.self_scaled and len(lost := _unsettled(batch, solution)):
        # Where all terms of a row or of the objective end at 0, they show no scale. Then it is 1, as for Ipopt itself.
        last, batch = solution.x.copy(), replace(batch, least_scale=np.ones(len(batch)))
        solution.x[lost] = np.clip(start, *batch.box)[lost]
        _climb(batch, solution, record, _LADDER[::2])
        lost = _unsettled(batch, solution)
        solution.x[lost] = last[lost]
    return solution


def _unsettled(batch: Batch, solution: Solution) -> Array:
    """The instances without an answer, but for those that have diverged, or met the caller's own limit."""
    options, diverged = batch.problem.options, (np.abs(solution.x) > DIVERGED).any(axis=1) & batch.problem.self_scaled
    stopped = options.limited and bool({-1, -4, -5} & set(options.endings or ()))
    return np.flatnonzero((solution.status == Status.FAILED) & ~diverged & (not stopped))


def _shortcut(batch: Batch, solution: Solution, record: Array) -> None:
    """Settle the instances for which Newton's method hands Ipopt nearly the answer. The others stay as they are."""
    waiting = _unsettled(batch, solution)
    for which in np.array_split(waiting, -(-len(waiting) // _AT_ONCE)) if len(waiting) else ():
        start = Point(batch.take(which), np.asfortranarray(solution.x[which]))
        record[which] = np.where(start.finite & (start.violation <= 0), start.objective, np.inf)
        near = approach(start)
        if not near.arrived.any():
            continue
        which, near = which[near.arrived], near.take(near.arrived)
        part = start.batch if len(which) == len(start.x) else batch.take(which)
        before = Point(part, np.asfortranarray(near.x))
        if not (finite := before.finite).all():
            which, near, before = which[finite], near.take(finite), before.take(finite)
            if not len(which):
                continue
        part, before.curvature = before.batch, near.curvature
        penalty = np.maximum(penalties(before), 10 * (np.abs(near.multipliers) * before.row_scale).max(axis=1))
        outcome = run_ipopt([before], [penalty], _CONFIRMING, known=near.multipliers)
        after, multipliers = before, outcome.multipliers[0]
        x = before.x
        if outcome.iterations:
            after = Point(part, outcome.x[0], before)
            x = after.snapped(multipliers)
        objective = after.objective if x is after.x else (part.weights * part.rows(x)).sum(axis=1)
        solved = after.stationary(multipliers) & (after.violation <= FEASIBLE)
        solved &= after.objective <= record[which] + 1e-8 * after.size
        solution.put(which[solved], Solution.at(x, objective, after.size, multipliers).take(solved))


def _climb(batch: Batch, solution: Solution, record: Array, ladder: Sequence[tuple[int, Effort, int]]) -> None:
    factor = np.full(len(batch), _PENALTY)
    for company, effort, leeway in ladder:
        waiting = _unsettled(batch, solution)
        while len(waiting):
            pieces = _pieces(batch, waiting, solution.x[waiting], company)
            waiting = np.concatenate([_attempt(batch, p, solution, factor, record, effort, leeway) for p in pieces])


def _pieces(batch: Batch, which: Array, x: Array, company: int) -> list[Array]:
    """The instances for each call. Those that start outside their rows are slow, so they go by themselves."""
    lower, upper = (side[which] for side in batch.band)
    kind = (np.isfinite(lower) | np.isfinite(upper)).any(axis=1).astype(int)
    if kind.any() and company > 1:
        rows = batch.problem.rows(x, batch.constants[which])
        kind += ((rows < lower - 1e-6 * np.abs(lower)) | (rows > upper + 1e-6 * np.abs(upper))).any(axis=1)
    alike = [which[kind == each] for each in np.unique(kind)]
    return [piece for same in alike for piece in np.array_split(same, -(-len(same) // company))]


def _attempt(
    batch: Batch, which: Array, solution: Solution, factor: Array, record: Array, effort: Effort, leeway: float
) -> Array:
    """One Ipopt call. Updates the arrays in place, and returns the instances to repeat with a higher penalty."""
    before = Point(batch.take(which), solution.x[which])
    if not before.finite.all():
        which = which[before.finite]
        return _attempt(batch, which, solution, factor, record, effort, leeway) if len(which) else which
    record[which] = np.minimum(record[which], np.where(before.violation <= 0, before.objective, np.inf))
    penalty = penalties(before, factor[which])
    outcome = run_ipopt([before], [penalty], effort)
    after, multipliers = Point(before.batch, outcome.x[0], before), outcome.multipliers[0]
    if batch.problem.self_scaled:
        after = after.on_bounds(before)
    tolerance = 1e-8 * np.maximum(before.size, after.size)
    stationary = after.stationary(multipliers, leeway)
    feasible = after.violation <= FEASIBLE
    solved = stationary & feasible & (after.objective <= record[which] + tolerance)
    # A broken row whose multiplier has reached the penalty: either the penalty is too low, or it cannot be met.
    paid = (np.abs(multipliers) * before.row_scale * (after.excess(after.rows) > FEASIBLE)).max(axis=1)
    stuck = after.stationary(multipliers, 100 * leeway) & ~feasible & (paid > 0.9 * penalty)
    # With a penalty that is too low, Ipopt may also leave the rows behind without end.
    fled = (before.excess(after.rows).max(axis=1) > 1e3 * (1 + before.violation)) & ~after.nearly_feasible(1e-6)
    repeat = (stuck | fled) & (factor[which] < _HIGHEST_PENALTY)
    factor[which[repeat]] *= 100
    infeasible = stuck & ~repeat & np.isinf(record[which])

    merit_before = before.objective + penalty * before.excess(before.rows).sum(axis=1)
    merit_after = after.objective + penalty * before.excess(after.rows).sum(axis=1)
    moved = after.finite & ~fled & (merit_after <= merit_before + tolerance) & ~(stuck & np.isfinite(record[which]))
    solution.x[which[moved]] = after.x[moved]
    solution.status[which[infeasible]] = Status.INFEASIBLE
    x = after.snapped(multipliers)
    objective = (before.batch.weights * before.batch.rows(x)).sum(axis=1)
    solution.put(which[solved], Solution.at(x, objective, after.size, multipliers).take(solved))
    return which[repeat]
