"""Solve a table of cases of any formulation, or evaluate it at given decisions."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record, otherwise
from ...formulations.layer.table import CaseTable, Named
from ...solver.checks.checked import solve_checked
from ...solver.checks.findings import Findings
from ...solver.compile.point import Point
from ...solver.compile.problem import Batch
from ...solver.ipopt.infeasibility import squeezed_out, unreachable
from ...solver.ipopt.runaway import OpenSolution, solve_open
from ...solver.ipopt.solution import Solution, Status
from ...solver.ipopt.whole_numbers import solve_whole
from ...solver.starts.scan import Starts
from .additions import NOTHING_ADDED, Additions
from .forms import BoundsAndPrices, CompiledCases, compile_cases, take_rows
from .starts import find_starts

_ROUNDING = 1e-8
"""A measure within this share of a bound, or of a whole multiple of its step, is exactly that."""


@dataclass
class Solved(Record):
    """The best point of each case. `status`, `size` and `floor` are those of `Solution`."""

    status: Array
    objective: Array
    """What was minimised; infinite without an answer."""
    own_objective: Array
    """The case's own objective, without the caller's weight and prices."""
    size: Array
    floor: Array
    runaway: Array
    """Above 0 where the point is no optimum, but on the way to ever better ones."""
    values: Named
    """The model's outputs."""
    uses: Named
    """The model's measures."""
    remarks: Array | None = None
    """For a user's own model: why a case has no optimum, where the checks know that."""

    @property
    def done(self) -> Array:
        """Marks the cases that have an answer."""
        return self.status == Status.SOLVED

    @property
    def failed(self) -> Array:
        """Marks the cases that have no answer, and are not known to be infeasible."""
        return self.status == Status.FAILED


@np.errstate(all="ignore")
def solve_cases(
    cases: CaseTable,
    additions: Additions = NOTHING_ADDED,
    steering: BoundsAndPrices | None = None,
    warm: Named | None = None,
    for_bound: bool = False,
) -> Solved:
    """Find the best point of each case, under the bounds and prices of `steering`.

    `warm` holds decisions to start near, beside the usual starts. Answers `for_bound` are to bound a total under shared
    limits: a valley that is missed would make that bound false, so a model without a guide is searched more finely.
    """
    merge = additions == NOTHING_ADDED and (steering is None or for_bound)
    starts_of = functools.partial(_usual_starts, warm=warm, finely=for_bound)
    parts = []
    for compiled in compile_cases(cases, additions, steering, merge):
        parts.append((compiled.where, solve_from(compiled, starts_of)))
    return Solved.gather(parts)


def _usual_starts(compiled: CompiledCases, _: Array, warm: Named | None, finely: bool) -> Starts:
    return find_starts(compiled, _might_be_feasible(compiled), warm, finely)


def _might_be_feasible(compiled: CompiledCases) -> Array:
    """Mark the cases that cannot be proved infeasible without a solve."""
    possible = ~unreachable(compiled.batch, compiled.monotone)
    possible[possible] = ~squeezed_out(compiled.batch.take(possible), compiled.monotone)
    return possible


def solve_from(compiled: CompiledCases, starts_of: Callable[[CompiledCases, Array], Starts]) -> Solved:
    """Solve the cases. A case without a start is infeasible.

    `starts_of` is given some of the cases and their positions. A user's own may be solved again under finer rules.
    """
    if compiled.cases.knows_its_ends:
        starts = starts_of(compiled, np.arange(len(compiled.batch)))
        return read_solution(compiled, solve_whole(compiled.batch, *starts, compiled.monotone))

    def solve(batch: Batch, positions: Array) -> OpenSolution:
        part = CompiledCases(compiled.where[positions], compiled.cases.take(positions), batch, compiled.monotone)
        return solve_open(batch, *starts_of(part, positions))

    return _read_findings(compiled, solve_checked(compiled.batch, solve))


def _read_findings(compiled: CompiledCases, findings: Findings) -> Solved:
    solved = read_solution(compiled, findings.solution, findings.escape_codes)
    for name, checked in zip(compiled.batch.problem.outputs, findings.outputs.T, strict=True):
        solved.values[name] = otherwise(checked, solved.values[name])
    solved.remarks = findings.remarks
    return solved


def read_solution(compiled: CompiledCases, solution: Solution, escape_codes: Array | int = 0) -> Solved:
    """Return the solver's solution with the model's outputs and measures, by name."""
    cases = compiled.cases
    batch = compiled.batch
    problem = batch.problem
    values = problem.show(solution.x, batch)
    columns = batch.columns(solution.x)
    for allowed in cases.ranges():
        name = allowed.name
        if name in problem.measures:
            values[name] = _made_exact(batch, problem.measures[name], values[name])
    runaway = cases.runaway(values) if cases.knows_its_ends else escape_codes
    return Solved(
        status=solution.status,
        objective=solution.objective,
        own_objective=columns[:, problem.width],
        size=solution.size,
        floor=solution.floor,
        runaway=runaway * (solution.status == Status.SOLVED),
        values=values,
        uses={name: columns[:, column] for name, column in problem.measures.items()},
    )


def _made_exact(batch: Batch, column: int, values: Array) -> Array:
    """Remove the solver's rounding: an order that rests on a break or a pack is that many units, not 799.9999999."""
    step = batch.steps[:, column]
    nearest_multiple = np.round(values / step) * step
    for exact in (batch.lower[:, column], batch.upper[:, column], nearest_multiple):
        is_close = np.abs(values - exact) <= _ROUNDING * np.abs(values)
        values = np.where(is_close, exact, values)
    return values


@np.errstate(all="ignore")
def evaluate_cases(cases: CaseTable, at: Named, additions: Additions = NOTHING_ADDED) -> Solved:
    """Return the outputs of each case at given decisions, whether or not it allows them."""
    parts = []
    for compiled in compile_cases(cases, additions):
        point = _point_at(compiled, at)
        solution = Solution.at(point.x, point.objective, point.size)
        parts.append((compiled.where, read_solution(compiled, solution)))
    return Solved.gather(parts)


@np.errstate(all="ignore")
def distance_outside(cases: CaseTable, at: Named) -> Array:
    """Return how far given decisions lie outside each case, as a share of their sizes."""
    distance = np.empty(len(cases))
    for compiled in compile_cases(cases):
        point = _point_at(compiled, at)
        lower, upper = compiled.batch.box
        outside_box = np.maximum(lower - point.x, point.x - upper).clip(0) / point.typical
        distance[compiled.where] = point.violation + outside_box.sum(axis=1)
    return otherwise(distance, np.inf)


def _point_at(compiled: CompiledCases, decisions: Named) -> Point:
    """Evaluate the cases at their rows of `decisions`, which run over the whole table."""
    x = compiled.point(take_rows(decisions, compiled.where))
    return Point(compiled.batch, x)
