"""Solve a user's own Pyomo model: every combination of its choices, each from its own start and from a scan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, otherwise
from ...errors import InfeasibleError, NoOptimumError, SolverError
from ...formulations.general.cases import Cases
from ...formulations.general.model import accuracy_hints
from ...formulations.general.ranges import Runaway
from ...solver.compile.components import Parts, survey
from ...solver.compile.point import Point
from ...solver.compile.problem import Batch, Formulas, Problem
from ...solver.ipopt.choices import Combinations, Enumeration
from ...solver.ipopt.duals import Duals, find_duals
from ...solver.ipopt.local import Solution, Status
from ...solver.ipopt.runaway import solve_open
from ...solver.ipopt.whole_numbers import round_bounds, solve_whole
from ...solver.loading import require_cyipopt
from ...solver.options import NO_OPTIONS, IpoptOptions
from ...solver.starts.explore import explore, middle, step_inside
from ...solver.starts.scan import scan
from ..steady.causes import without_end

_SCANNED, _EXPLORED = 5, 40
"""Up to so many variables that can move, a model is scanned even though it has a start; or where it has none."""


class Unbounded(NoOptimumError, SolverError):
    """Callers may catch it as either."""


@dataclass
class Answer:
    """`values` pairs each variable that took part with its value."""

    objective: float
    values: list[tuple[Any, float]]
    duals: Duals
    combinations: int


def _case_blocks(parts: Parts) -> list[tuple[Any, Cases, int]]:
    """The blocks that `build_model` has filled, each with its case and its disjunct."""
    return [(block, block._termlot_case, within) for block, within in parts.blocks if hasattr(block, "_termlot_case")]


def _compile(model: Any, parts: Parts, options: IpoptOptions) -> Problem:
    hints = [accuracy_hints(block, case.row(0)) for block, case, within in _case_blocks(parts) if within < 0]
    ours = hints and parts.objectives[0].local_name == "objective" and not parts.disjuncts
    size = sum(size for size, _ in hints) if ours else None
    return Problem(
        model, size=size, typical=[pair for _, pairs in hints for pair in pairs], parts=parts, options=options
    )


def _taking_part(problem: Problem, known: Combinations) -> Array:
    """For each combination, the variables that are not only in disjuncts which it has off."""
    on = np.hstack([known.on == 1, np.ones((len(known), 1), dtype=bool)])  # the place -1 is always on
    used = np.zeros((len(known), problem.width + problem.height), dtype=bool)
    used[:, problem.width] = True
    for bound in problem.bounds[problem.width :]:
        used[:, bound.column] |= on[:, bound.within]
    np.logical_or.at(used.T, problem.slope_variable, used.T[problem.width + problem.slope_row])
    return used[:, : problem.width]


def _starts(batch: Batch) -> tuple[Array, Array]:
    """Starts, and the instance of each. The user's own comes first."""
    problem, (lower, upper), every = batch.problem, batch.box, np.arange(len(batch))
    given = np.array([np.nan if each.value is None else each.value for each in problem.variables], dtype=float)
    x = step_inside(batch, np.clip(otherwise(given, middle(lower, upper)), lower, upper))
    moving = (lower < upper).any(axis=0).sum()
    lost = not Point(batch, x).finite.all()
    if not problem.self_scaled and moving <= _SCANNED:
        factors = np.append(0, 2.0 ** np.arange(-12, 13))[:, None]
        found, owner = scan(batch, x, [factors * np.where(column == 0, 1, column) for column in x.T])
    elif 0 < moving <= (_EXPLORED if lost else _SCANNED):
        found, owner = explore(batch, x)
    else:
        return x, every
    return np.vstack([x, found]), np.append(every, owner)


def _refuse_runaways(parts: Parts, on: Array, problem: Problem, x: Array) -> None:
    """A case's variables have wide bounds that only keep the search finite."""
    values = {name: x[[j]] for j, name in enumerate(problem.names)}
    for block, case, within in _case_blocks(parts):
        if within < 0 or on[within]:
            names = ("stock_days", "cycle_days", "selling_price")
            at = dict(zip(names, Formulas([block.component(name) for name in names])(values), strict=True))
            if reason := Runaway(case.runaway(at)[0]):
                profit = Formulas([block.annual_profit])(values)[0, 0]
                raise NoOptimumError(
                    f"{block.name}: {without_end(case.row(0), reason, at['selling_price'][0], profit)}"
                )


def _solve_all(batch: Batch) -> tuple[Solution, Array]:
    if batch.problem.width == 0:
        point = Point(batch, np.zeros((len(batch), 0)))
        return Solution.at(point.x, point.objective, point.size), np.zeros(len(batch), dtype=int)
    if batch.problem.self_scaled:
        return solve_open(batch, *_starts(batch))
    return solve_whole(batch, *_starts(batch)), np.zeros(len(batch), dtype=int)


@np.errstate(all="ignore")
def find_answer(model: Any, options: IpoptOptions = NO_OPTIONS) -> Answer:
    """The model is not changed. Where it has no optimum, a `TermlotError` says why."""
    require_cyipopt()
    parts = survey(model, with_choices=True)
    problem = _compile(model, parts, options)
    enumeration = Enumeration(problem, parts)
    if not len(known := enumeration.combinations()):
        raise InfeasibleError("no point meets all of the model's constraints")
    batch, used = enumeration.batch(known), _taking_part(problem, known)
    round_bounds(batch)
    lower, upper = batch.box
    used |= lower == upper
    lower[~used] = upper[~used] = np.clip(0, lower, upper)[~used]

    solution, escapes = _solve_all(batch)
    best = int(np.argmin(solution.objective))
    if code := escapes[best]:
        name, way = problem.names[(code - 1) // 2], "rises" if code % 2 else "falls"
        raise Unbounded(f"the objective improves without end as {name} {way}")
    if ((solution.status == Status.FAILED) & ~(solution.floor > solution.objective[best])).any():
        raise SolverError("Ipopt gave no answer that passed the checks; the model may be unbounded or badly scaled")
    if solution.status[best] == Status.INFEASIBLE:
        raise InfeasibleError("Ipopt found no point that meets all of the model's constraints")

    x, winner = solution.x[best], np.array([best])
    _refuse_runaways(parts, known.on[best] == 1, problem, x)
    values = [
        (each, value) for each, value, took in zip(problem.variables, x.tolist(), used[best], strict=True) if took
    ]
    duals = find_duals(batch.take(winner), solution.x[winner], solution.multipliers[winner])
    return Answer(float(problem.sign * solution.objective[best]), values, duals, len(known))


def suffix_values(duals: Duals) -> dict[str, list[tuple[Any, float]]]:
    """What goes into each suffix that Pyomo's solvers fill."""
    reduced = [(variable, low + high) for (variable, low), (_, high) in zip(duals.lower, duals.upper, strict=True)]
    return {"dual": duals.constraints, "ipopt_zL_out": duals.lower, "ipopt_zU_out": duals.upper, "rc": reduced}


def load_answer(model: Any, answer: Answer) -> None:
    for variable, value in answer.values:
        variable.set_value(value, skip_validation=True)
    for name, values in suffix_values(answer.duals).items():
        if isinstance(suffix := model.component(name), pyo.Suffix) and suffix.import_enabled():
            suffix.clear_all_values()
            suffix.update_values(values, expand=False)


def solve_model(model: Any) -> Any:
    """Solve a smooth Pyomo model with Ipopt, from its variables' values; load the answer, and return the model.

    Disjunctions are enumerated, and integer variables are solved by branch and bound. The optimum is a local one.
    Where there is none, or a component cannot be honoured, the model is left as it was and a `TermlotError` is raised.
    """
    load_answer(model, find_answer(model))
    return model
