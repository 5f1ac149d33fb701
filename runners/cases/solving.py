"""Solve a table of cases of any formulation, or evaluate it at given decisions."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record, otherwise
from ...formulations.layer.table import CaseTable, Named
from ...solver.compile.point import Point
from ...solver.compile.problem import Batch
from ...solver.ipopt.infeasibility import squeezed_out, unreachable
from ...solver.ipopt.local import Solution, Status
from ...solver.ipopt.runaway import solve_open
from ...solver.ipopt.whole_numbers import solve_whole
from .additions import NOTHING_ADDED, Additions
from .forms import Group, Steering, groups, taken
from .starts import find_starts


@dataclass
class Solved(Record):
    """The best point of each case.

    `objective` is what was minimised, and infinite without an answer; `own_objective` is the same without steering.
    `runaway` is above 0 where the point is no optimum, but on the way to ever better ones. `values` holds the
    model's outputs and `uses` its measures. The other fields are those of `Solution`.
    """

    status: Array
    objective: Array
    own_objective: Array
    size: Array
    floor: Array
    runaway: Array
    values: Named
    uses: Named

    @property
    def done(self) -> Array:
        return self.status == Status.SOLVED

    @property
    def failed(self) -> Array:
        return self.status == Status.FAILED


def _exact(batch: Batch, column: int, values: Array) -> Array:
    """An order that rests on a break or a pack is that many units, not 799.9999999."""
    step = batch.steps[:, column]
    for exact in (batch.lower[:, column], batch.upper[:, column], np.round(values / step) * step):
        values = np.where(np.abs(values - exact) <= 1e-8 * np.abs(values), exact, values)
    return values


def read_solution(group: Group, solution: Solution, escapes: Array | int = 0) -> Solved:
    batch, problem = group.batch, group.batch.problem
    values, columns = problem.show(solution.x, batch), batch.columns(solution.x)
    for each in group.cases.ranges():
        if each.name in problem.measures:
            values[each.name] = _exact(batch, problem.measures[each.name], values[each.name])
    told = group.cases.runaway(values) if group.cases.knows_its_ends else escapes
    return Solved(
        status=solution.status,
        objective=solution.objective,
        own_objective=columns[:, problem.width],
        size=solution.size,
        floor=solution.floor,
        runaway=told * (solution.status == Status.SOLVED),
        values=values,
        uses={name: columns[:, column] for name, column in problem.measures.items()},
    )


def _solve_group(group: Group, warm: Named | None) -> Solved:
    hopeful = ~unreachable(group.batch, group.monotone)
    hopeful[hopeful] = ~squeezed_out(group.batch.take(hopeful), group.monotone)
    starts, owner = find_starts(group, hopeful, warm)
    if group.cases.knows_its_ends:
        return read_solution(group, solve_whole(group.batch, starts, owner, group.monotone))
    return read_solution(group, *solve_open(group.batch, starts, owner))


@np.errstate(all="ignore")
def solve_cases(
    cases: CaseTable,
    additions: Additions = NOTHING_ADDED,
    steering: Steering | None = None,
    warm: Named | None = None,
) -> Solved:
    """The best point of each case. `warm` holds decisions to start near."""
    found = groups(cases, additions, steering, merge=additions == NOTHING_ADDED and steering is None)
    return Solved.gather([(group.where, _solve_group(group, warm)) for group in found])


@np.errstate(all="ignore")
def evaluate_cases(cases: CaseTable, at: Named, additions: Additions = NOTHING_ADDED) -> Solved:
    """The outputs of each case at given decisions, whether or not it allows them."""
    parts = []
    for group in groups(cases, additions):
        point = Point(group.batch, group.point(taken(at, group.where)))
        parts.append((group.where, read_solution(group, Solution.at(point.x, point.objective, point.size))))
    return Solved.gather(parts)


@np.errstate(all="ignore")
def distance_outside(cases: CaseTable, at: Named) -> Array:
    """How far given decisions lie outside each case, as a share of their sizes."""
    distance = np.empty(len(cases))
    for group in groups(cases):
        point = Point(group.batch, group.point(taken(at, group.where)))
        lower, upper = group.batch.box
        beyond = np.maximum(lower - point.x, point.x - upper).clip(0) / point.typical
        distance[group.where] = point.violation + beyond.sum(axis=1)
    return otherwise(distance, np.inf)
