"""Solve a table of cases of any formulation, or evaluate it at given decisions."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record, otherwise
from ...formulations.layer.table import CaseTable, Named
from ...solver.compile.point import Point
from ...solver.compile.problem import Batch
from ...solver.ipopt.infeasibility import squeezed_out, unreachable
from ...solver.ipopt.runaway import solve_open
from ...solver.ipopt.solution import Solution, Status
from ...solver.ipopt.whole_numbers import solve_whole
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
) -> Solved:
    """Find the best point of each case, under the bounds and prices of `steering`.

    `warm` holds decisions to start near.
    """
    merge = additions == NOTHING_ADDED and steering is None
    parts = []
    for compiled in compile_cases(cases, additions, steering, merge):
        starts = find_starts(compiled, _might_be_feasible(compiled), warm)
        parts.append((compiled.where, solve_from(compiled, starts.x, starts.owner)))
    return Solved.gather(parts)


def _might_be_feasible(compiled: CompiledCases) -> Array:
    """Mark the cases that cannot be proved infeasible without a solve."""
    possible = ~unreachable(compiled.batch, compiled.monotone)
    possible[possible] = ~squeezed_out(compiled.batch.take(possible), compiled.monotone)
    return possible


def solve_from(compiled: CompiledCases, starts: Array, owner: Array) -> Solved:
    """Solve the cases from `starts` [start, variable], each with its `owner`. A case without one is infeasible."""
    if compiled.cases.knows_its_ends:
        solution = solve_whole(compiled.batch, starts, owner, compiled.monotone)
        return read_solution(compiled, solution)
    solution, escape_codes = solve_open(compiled.batch, starts, owner)
    return read_solution(compiled, solution, escape_codes)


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
