"""Find each instance's local optimum from a given start.

Newton's method brings most instances so near that Ipopt only has to confirm them. The rest go down a ladder of Ipopt
calls with fewer and fewer instances in each. Whatever Ipopt reports, an instance counts as solved only when it passes
the test of optimality by itself.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..clock import is_late
from ..compile.point import FEASIBLE, Point
from ..compile.problem import Batch
from ..options import NO_OPTIONS
from ..starts.newton import Estimate, approach, suits
from .call import Effort, run_ipopt
from .infeasibility import squeezed_out, unreachable
from .solution import Solution, Status


class _Rung(NamedTuple):
    """One try at the unsolved instances. `leeway` multiplies the tolerance of the test of optimality."""

    instances_per_call: int
    effort: Effort
    leeway: float


# A call's instances share one step length, so the hard ones get fewer and fewer companions.
# The last rung accepts a slope of 1e-5, which costs about 1e-10.
_LADDER = [
    _Rung(500, Effort(1e-4, 30), leeway=1),
    _Rung(100, Effort(1e-4, 40), leeway=1),
    _Rung(20, Effort(1e-3, 60), leeway=1),
    _Rung(4, Effort(1e-5, 100), leeway=1),
    _Rung(1, Effort(1e-2, 300), leeway=1),
    _Rung(1, Effort(1e-6, 300), leeway=10),
    _Rung(1, Effort(1e-4, 300), leeway=100),
    _Rung(1, Effort(1e-8, 300), leeway=100),
]
_CONFIRMING = Effort(barrier=1e-11, iterations=2)
_CONFIRMED_AT_ONCE = 4000

DIVERGED = 1e20
"""A variable beyond this size is on its way to infinity."""
_NO_WORSE = 1e-8
"""A rise of the objective by this share of its size is only noise."""
_CLEARLY_OUTSIDE = 1e-6
"""A row that misses its bound by this share is broken by more than rounding."""

# The factor in `penalties`: at first, its growth whenever it proves too low, and at most.
_FIRST_PENALTY = 1e2
_PENALTY_GROWTH = 100
_HIGHEST_PENALTY = 1e6


def solve_local(batch: Batch, start: Array, monotone: Sequence[int] = ()) -> Solution:
    """Find the local optimum of each instance near its `start` [instance, variable]. Whole-number steps are ignored.

    `monotone` names the columns that are monotone in every variable: their extremes lie in corners, which
    proves many instances infeasible without a solve.
    """
    solution = Solution.blank(batch, np.clip(start, *batch.box), Status.FAILED)
    solution.status[unreachable(batch, monotone)] = Status.INFEASIBLE
    batch.lower = np.minimum(batch.lower, batch.upper)

    search = _LocalSearch(batch, solution)
    if suits(batch.problem) and batch.problem.options is NO_OPTIONS:
        search.take_shortcut()
        if monotone:
            search.rule_out_infeasible(monotone)
    search.climb(_LADDER)
    if batch.problem.self_scaled:
        search.retry_with_unit_scales(start)
    return solution


def penalties(point: Point, factor: Array | float = _FIRST_PENALTY) -> Array:
    """Return each instance's price for breaking a row, which exceeds what the objective could gain by it."""
    gain_by_variable = np.abs(point.gradient()) * point.typical
    return factor * (point.size + gain_by_variable.sum(axis=1))


class _LocalSearch:
    """Fills in the `solution` of a batch. An instance is `FAILED` until it is settled, and `x` is its latest point.

    In the methods, `instances` are positions in the batch.
    """

    def __init__(self, batch: Batch, solution: Solution) -> None:
        self.batch = batch
        self.solution = solution
        # The best feasible value seen: an answer must not be worse, nor may it be "infeasible".
        self.best_feasible = np.full(len(batch), np.inf)

    def unsettled(self) -> Array:
        """Return the instances without an answer, but for those that have diverged, or met a caller's limit."""
        problem = self.batch.problem
        if problem.options.has_stopped or is_late():
            return np.arange(0)
        waiting = self.solution.status == Status.FAILED
        if problem.self_scaled:
            diverged = (np.abs(self.solution.x) > DIVERGED).any(axis=1)
            waiting &= ~diverged
        return np.flatnonzero(waiting)

    def take_shortcut(self) -> None:
        """Settle the instances for which Newton's method hands Ipopt nearly the answer. The others stay as they are."""
        for instances in _split(self.unsettled(), _CONFIRMED_AT_ONCE):
            start = Point(self.batch.take(instances), np.asfortranarray(self.solution.x[instances]))
            feasible = start.finite & (start.violation <= 0)
            self.best_feasible[instances] = np.where(feasible, start.objective, np.inf)

            estimate = approach(start)
            arrived = estimate.arrived
            if not arrived.any():
                continue
            instances = instances[arrived]
            estimate = estimate.take(arrived)
            part = start.batch if arrived.all() else self.batch.take(instances)

            point = Point(part, np.asfortranarray(estimate.x))
            finite = point.finite
            if finite.all():
                self._confirm(instances, point, estimate)
            elif finite.any():
                self._confirm(instances[finite], point.take(finite), estimate.take(finite))

    def _confirm(self, instances: Array, before: Point, estimate: Estimate) -> None:
        """Let Ipopt take up Newton's estimate, which is at `before`, and keep the answers that pass the test."""
        before.curvature = estimate.curvature
        largest_multiplier = (np.abs(estimate.multipliers) * before.row_scale).max(axis=1)
        penalty = np.maximum(penalties(before), 10 * largest_multiplier)
        outcome = run_ipopt([before], [penalty], _CONFIRMING, warm_multipliers=estimate.multipliers)
        multipliers = outcome.multipliers[0]
        if outcome.iterations:
            after = Point(before.batch, outcome.x[0], before)
            answers = _snapped_solution(after, multipliers)
        else:
            after = before
            answers = Solution.at(after.x, after.objective, after.size, multipliers)
        solved = after.stationary(multipliers) & (after.violation <= FEASIBLE)
        solved &= after.objective <= self.best_feasible[instances] + _NO_WORSE * after.size
        self.solution.put(instances[solved], answers.take(solved))

    def rule_out_infeasible(self, monotone: Sequence[int]) -> None:
        """Try to prove infeasible the unsolved instances that have shown no feasible point."""
        status = self.solution.status
        suspects = np.flatnonzero((status == Status.FAILED) & np.isinf(self.best_feasible))
        if len(suspects):
            infeasible = squeezed_out(self.batch.take(suspects), monotone)
            status[suspects[infeasible]] = Status.INFEASIBLE

    def climb(self, ladder: Sequence[_Rung]) -> None:
        """Try the unsettled instances on each rung in turn."""
        penalty_factor = np.full(len(self.batch), _FIRST_PENALTY)
        for instances_per_call, effort, leeway in ladder:
            waiting = self.unsettled()
            while len(waiting):
                calls = self._share_among_calls(waiting, instances_per_call)
                to_repeat = [self._attempt(instances, penalty_factor, effort, leeway) for instances in calls]
                waiting = np.concatenate(to_repeat)

    def retry_with_unit_scales(self, start: Array) -> None:
        """Solve the unsettled instances again from their starts, with no scale below 1.

        Where all terms of a row or of the objective end at 0, they show no scale. Then it is 1, as for Ipopt itself.
        """
        unsettled = self.unsettled()
        if not len(unsettled):
            return
        first_ends = self.solution.x.copy()
        self.batch = replace(self.batch, least_scale=np.ones(len(self.batch)))
        self.solution.x[unsettled] = np.clip(start, *self.batch.box)[unsettled]
        self.climb(_LADDER[::2])
        unsettled = self.unsettled()
        self.solution.x[unsettled] = first_ends[unsettled]

    def _share_among_calls(self, instances: Array, instances_per_call: int) -> list[Array]:
        """Return the instances for each call. Those that start outside their rows are slow, so they go by themselves.

        There are three kinds: 0 has no bounded row, 1 starts inside its rows, and 2 outside.
        """
        lower, upper = (side[instances] for side in self.batch.band)
        bounded = np.isfinite(lower) | np.isfinite(upper)
        kinds = bounded.any(axis=1).astype(int)
        if kinds.any() and instances_per_call > 1:
            rows = self.batch.problem.rows(self.solution.x[instances], self.batch.constants[instances])
            too_low = rows < lower - _CLEARLY_OUTSIDE * np.abs(lower)
            too_high = rows > upper + _CLEARLY_OUTSIDE * np.abs(upper)
            kinds += (too_low | too_high).any(axis=1)
        calls = []
        for kind in np.unique(kinds):
            calls += _split(instances[kinds == kind], instances_per_call)
        return calls

    def _attempt(self, instances: Array, penalty_factor: Array, effort: Effort, leeway: float) -> Array:
        """Make one Ipopt call and record what it shows. Return the instances to repeat with a higher penalty.

        Their `penalty_factor`, which runs over the whole batch, is raised in place.
        """
        before = Point(self.batch.take(instances), self.solution.x[instances])
        if not before.finite.all():
            usable = instances[before.finite]
            return self._attempt(usable, penalty_factor, effort, leeway) if len(usable) else usable
        start_value = np.where(before.violation <= 0, before.objective, np.inf)
        best_feasible = np.minimum(self.best_feasible[instances], start_value)
        self.best_feasible[instances] = best_feasible

        penalty = penalties(before, penalty_factor[instances])
        outcome = run_ipopt([before], [penalty], effort)
        multipliers = outcome.multipliers[0]
        after = Point(before.batch, outcome.x[0], before)
        if self.batch.problem.self_scaled:
            after = after.on_bounds(before)

        tolerance = _NO_WORSE * np.maximum(before.size, after.size)
        solved = after.stationary(multipliers, leeway) & (after.violation <= FEASIBLE)
        solved &= after.objective <= best_feasible + tolerance

        stuck = _is_stuck(before, after, multipliers, penalty, leeway)
        fled = _has_fled(before, after)
        repeat = (stuck | fled) & (penalty_factor[instances] < _HIGHEST_PENALTY)
        penalty_factor[instances[repeat]] *= _PENALTY_GROWTH
        infeasible = stuck & ~repeat & np.isinf(best_feasible)

        # The next try starts where this one ended, if that is progress.
        no_worse = _merit(after, before, penalty) <= _merit(before, before, penalty) + tolerance
        stuck_needlessly = stuck & np.isfinite(best_feasible)
        moved = after.finite & ~fled & no_worse & ~stuck_needlessly

        self.solution.x[instances[moved]] = after.x[moved]
        self.solution.status[instances[infeasible]] = Status.INFEASIBLE
        self.solution.put(instances[solved], _snapped_solution(after, multipliers).take(solved))
        return instances[repeat]


def _split(instances: Array, most: int) -> list[Array]:
    """Cut the instances into the fewest even parts that hold no more than `most`."""
    if not len(instances):
        return []
    return np.array_split(instances, math.ceil(len(instances) / most))


def _snapped_solution(point: Point, multipliers: Array) -> Solution:
    """Return the point as a solution, with its variables exactly on the bounds that hold them."""
    x = point.snapped(multipliers)
    objective = (point.batch.weights * point.batch.rows(x)).sum(axis=1)
    return Solution.at(x, objective, point.size, multipliers)


def _merit(point: Point, scales_from: Point, penalty: Array) -> Array:
    """Return the objective plus the penalty for the broken rows."""
    return point.objective + penalty * scales_from.excess(point.rows).sum(axis=1)


def _is_stuck(before: Point, after: Point, multipliers: Array, penalty: Array, leeway: float) -> Array:
    """Mark the instances at rest with a broken row whose multiplier has reached the penalty.

    Either the penalty is too low, or the row cannot be met.
    """
    broken = after.excess(after.rows) > FEASIBLE
    price_paid = (np.abs(multipliers) * before.row_scale * broken).max(axis=1)
    feasible = after.violation <= FEASIBLE
    roughly_stationary = after.stationary(multipliers, 100 * leeway)
    return roughly_stationary & ~feasible & (price_paid > 0.9 * penalty)


def _has_fled(before: Point, after: Point) -> Array:
    """Mark the instances that left their rows far behind, as Ipopt may without end if the penalty is too low."""
    violation = before.excess(after.rows).max(axis=1)
    far_worse = violation > 1e3 * (1 + before.violation)
    return far_worse & ~after.nearly_feasible(_CLEARLY_OUTSIDE)
