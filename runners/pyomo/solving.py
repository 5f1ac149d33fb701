"""Solve a user's own Pyomo model: every combination of its choices, each from its own start and from a scan."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData

from ...arrays import Array, otherwise
from ...errors import InfeasibleError, NoOptimumError, SolverError
from ...solver.checks.checked import rules_at, solve_checked
from ...solver.checks.findings import Findings
from ...solver.checks.quadrature import batches_under
from ...solver.checks.second_opinion import PROVED_INFEASIBLE, SEEMS_INFEASIBLE
from ...solver.compile.components import Parts, fixed_outside, survey
from ...solver.compile.point import Point
from ...solver.compile.problem import Batch, Problem
from ...solver.compile.units import strip_units
from ...solver.ipopt.choices import Combinations, Enumeration
from ...solver.ipopt.duals import ComponentValue, Duals, find_duals
from ...solver.ipopt.runaway import OpenSolution, read_escape_code, solve_open
from ...solver.ipopt.solution import Solution, Status
from ...solver.ipopt.whole_numbers import round_bounds, solve_whole
from ...solver.loading import require_ipopt
from ...solver.options import NO_OPTIONS, IpoptOptions
from ...solver.starts.explore import explore, middle, step_inside
from ...solver.starts.scan import Starts, scan

SomeModel = TypeVar("SomeModel", bound=BlockData)

_NO_POINT = "no point meets all of the model's constraints"
_MOST_SCANNED = 5
"""Up to so many variables that can move, a model is scanned even though it has a start."""
_MOST_EXPLORED = 40
"""Up to so many, a model is explored if it has no usable start."""
_SCAN_FACTORS = np.append(0, 2.0 ** np.arange(-12, 13))[:, None]
"""The multiples of its start that a variable is scanned at, where the model's scales are known."""


class Unbounded(NoOptimumError, SolverError):
    """The objective improves without end. Callers may catch it as either of its bases."""


@dataclass
class Answer:
    """A model's optimum."""

    objective: float
    values: list[ComponentValue]
    """Of each variable that took part."""
    duals: Duals
    combinations: int
    """How many were solved."""


class BuiltCase(Protocol):
    """What a block that termlot has filled keeps as its `_termlot_case`. It is plain data, so it survives `clone`."""

    def accuracy_hints(self, block: Any) -> tuple[Any, list[tuple[Any, Any]]]:
        """Return the size of the block's objective, and each variable with its typical size."""

    def runaway_cause(self, block: Any, values: dict[str, Array]) -> str | None:
        """Say why there is no optimum, if the variables' `values` are on bounds that only keep the search finite."""


class _CaseBlock(NamedTuple):
    """A block that termlot has filled, with the place of the disjunct around it, or -1."""

    block: Any
    case: BuiltCase
    within: int


def solve_model(model: SomeModel) -> SomeModel:
    """Solve a smooth Pyomo model to a local optimum with Ipopt, and load the answer.

    Disjunctions are enumerated, and integer variables are solved by branch and bound. An error changes nothing.

    Parameters
    ----------
    model : ConcreteModel
        Its variables' values are the start. Without an objective, it gets a feasible point.

    Returns
    -------
    ConcreteModel
        The same model, with its import suffixes `dual`, `ipopt_zL_out`, `ipopt_zU_out` and `rc` filled too.

    Raises
    ------
    InputError
        If a component cannot be honoured.
    InfeasibleError, NoOptimumError, SolverError
        If no point is allowed, the objective improves without end, or no answer passed the checks.

    Examples
    --------
    >>> m = pyo.ConcreteModel()
    >>> m.x = pyo.Var(within=pyo.NonNegativeReals)
    >>> m.cost = pyo.Objective(expr=m.x - 3 * pyo.log(m.x))
    >>> round(solve_model(m).x.value, 6)
    3.0
    """
    load_answer(model, find_answer(model))
    return model


@np.errstate(all="ignore")
def find_answer(model: Any, options: IpoptOptions = NO_OPTIONS) -> Answer:
    """Find a model's optimum without changing the model. Where it has none, a `TermlotError` says why."""
    require_ipopt()
    parts = survey(model, with_choices=True)
    with strip_units(model):
        return _find_answer(model, parts, options)


def _find_answer(model: Any, parts: Parts, options: IpoptOptions) -> Answer:
    problem = _compile(model, parts, options)
    fixed_in_formulas = [leaf for leaf in problem.parameters if leaf.is_variable_type()]  # also of other blocks
    if cause := fixed_outside([*parts.variables, *fixed_in_formulas]):
        raise InfeasibleError(f"{_NO_POINT}; {cause}")
    enumeration = Enumeration(problem, parts)
    combinations = enumeration.combinations()
    if not len(combinations):
        raise InfeasibleError(f"{_NO_POINT}; this is proved from its bounds, its logic and its linear constraints")
    batch = enumeration.batch(combinations)
    round_bounds(batch)
    takes_part = _fix_unused_variables(batch, combinations)

    findings = _solve_all(batch)
    solution = findings.solution
    best = int(np.argmin(solution.objective))
    _refuse_without_optimum(problem, findings, best)
    x = solution.x[best]
    _refuse_runaways(parts, combinations.on[best] == 1, problem, x)

    by_variable = zip(problem.variables, x.tolist(), takes_part[best], strict=True)
    values = [ComponentValue(variable, value) for variable, value, took_part in by_variable if took_part]
    winner = np.array([best])
    alone = batch.take(winner)
    if problem.self_scaled and problem.width:
        _, alone = next(batches_under(alone, rules_at(alone, solution.x[winner])))
    duals = find_duals(alone, solution.x[winner], solution.multipliers[winner])
    objective = float(problem.sign * solution.objective[best])
    return Answer(objective, values, duals, len(combinations))


def load_answer(model: Any, answer: Answer) -> None:
    """Put the values into the model's variables, and the duals into those of its suffixes that import them."""
    for variable, value in answer.values:
        variable.set_value(value, skip_validation=True)
    for name, values in suffix_values(answer.duals).items():
        suffix = model.component(name)
        if isinstance(suffix, pyo.Suffix) and suffix.import_enabled():
            suffix.clear_all_values()
            suffix.update_values(values, expand=False)


def suffix_values(duals: Duals) -> dict[str, list[ComponentValue]]:
    """Return what goes into each suffix that Pyomo's solvers fill, by its name."""
    bounds = zip(duals.lower, duals.upper, strict=True)
    reduced_costs = [ComponentValue(lower.component, lower.value + upper.value) for lower, upper in bounds]
    return {"dual": duals.constraints, "ipopt_zL_out": duals.lower, "ipopt_zU_out": duals.upper, "rc": reduced_costs}


def _case_blocks(parts: Parts) -> list[_CaseBlock]:
    filled = [(block, within) for block, within in parts.blocks if hasattr(block, "_termlot_case")]
    return [_CaseBlock(block, block._termlot_case, within) for block, within in filled]


def _compile(model: Any, parts: Parts, options: IpoptOptions) -> Problem:
    """Compile the model, with the scales that its case blocks know.

    Their size only holds for our own objective, in a model without disjuncts. Otherwise the solver finds one.
    """
    sizes = []
    typical = []
    for block, case, within in _case_blocks(parts):
        if within < 0:
            block_size, block_typical = case.accuracy_hints(block)
            sizes.append(block_size)
            typical.extend(block_typical)
    size = None
    if sizes and parts.objectives[0].local_name == "objective" and not parts.disjuncts:
        size = sum(sizes)
    return Problem(model, size=size, typical=typical, parts=parts, options=options)


def _fix_unused_variables(batch: Batch, combinations: Combinations) -> Array:
    """Fix the free variables that are only in disjuncts which a combination has off, as near 0 as they may be.

    Return a mask of all the others: [combination, variable].
    """
    lower, upper = batch.box
    takes_part = _used_variables(batch.problem, combinations) | (lower == upper)
    unused = ~takes_part
    resting_values = np.clip(0, lower, upper)[unused]
    lower[unused] = resting_values
    upper[unused] = resting_values
    return takes_part


def _used_variables(problem: Problem, combinations: Combinations) -> Array:
    """Mark the variables in the objective, or in a constraint that holds in a combination: [combination, variable]."""
    count = len(combinations)
    always_on = np.ones((count, 1), dtype=bool)  # for the place -1, of the constraints in no disjunct
    on = np.hstack([combinations.on == 1, always_on])
    used = np.zeros((count, problem.width + problem.height), dtype=bool)  # [combination, column]
    used[:, problem.width] = True  # the objective
    for constraint in problem.bounds[problem.width :]:
        used[:, constraint.column] |= on[:, constraint.within]
    # A variable is used if a used row has a slope along it.
    np.logical_or.at(used.T, problem.slope_variable, used.T[problem.width + problem.slope_row])
    return used[:, : problem.width]


def _solve_all(batch: Batch) -> Findings:
    """Solve each combination. A model of termlot's own blocks, whose scales are known, needs no further checks."""
    no_escapes = np.zeros(len(batch), dtype=int)
    if batch.problem.width == 0:
        point = Point(batch, np.zeros((len(batch), 0)))
        return Findings.of(batch, OpenSolution(Solution.at(point.x, point.objective, point.size), no_escapes))
    if not batch.problem.self_scaled:
        return Findings.of(batch, OpenSolution(solve_whole(batch, *_find_starts(batch)), no_escapes))
    # Ipopt itself starts a variable without a value at 0.
    users_start = np.tile(otherwise(_users_values(batch.problem), 0.0), (len(batch), 1))
    return solve_checked(batch, lambda part, _: solve_open(part, *_find_starts(part)), users_start)


def _users_values(problem: Problem) -> Array:
    return np.array([variable.value for variable in problem.variables], dtype=float)  # None becomes NaN


def _find_starts(batch: Batch) -> Starts:
    """Return the starts of each combination. The user's own comes first."""
    problem = batch.problem
    lower, upper = batch.box
    x = otherwise(_users_values(problem), middle(lower, upper))
    x = step_inside(batch, np.clip(x, lower, upper))
    users_starts = Starts(x, np.arange(len(batch)))

    free_count = (lower < upper).any(axis=0).sum()
    start_is_usable = Point(batch, x).finite.all()
    if not problem.self_scaled and free_count <= _MOST_SCANNED:
        axes = [_SCAN_FACTORS * np.where(values == 0, 1, values) for values in x.T]
        return Starts.join([users_starts, scan(batch, x, axes)])
    most_variables = _MOST_SCANNED if start_is_usable else _MOST_EXPLORED
    if 0 < free_count <= most_variables:
        return Starts.join([users_starts, explore(batch, x)])
    return users_starts


def _refuse_without_optimum(problem: Problem, findings: Findings, best: int) -> None:
    """Raise if the `best` combination is unbounded or infeasible, or one that failed might be better."""
    solution = findings.solution
    if findings.escape_codes[best]:
        variable, rises = read_escape_code(findings.escape_codes[best])
        way = findings.remarks[best] or f"as {problem.names[variable]} {'rises' if rises else 'falls'}"
        raise Unbounded(f"the objective improves without end {way}")
    might_win = (solution.status == Status.FAILED) & ~(solution.floor > solution.objective[best])
    if might_win.any():
        unknown = "Ipopt gave no answer that passed the checks; the model may be unbounded or badly scaled"
        raise SolverError(max(findings.remarks[might_win]) or unknown)
    if solution.status[best] == Status.INFEASIBLE:
        is_proved = (findings.remarks == PROVED_INFEASIBLE).all()
        raise InfeasibleError(f"{_NO_POINT}; {PROVED_INFEASIBLE if is_proved else SEEMS_INFEASIBLE}")


def _refuse_runaways(parts: Parts, disjunct_is_on: Array, problem: Problem, x: Array) -> None:
    """Raise if a case block has run into the wide bounds of its variables."""
    values = {name: x[[variable]] for variable, name in enumerate(problem.names)}
    for block, case, within in _case_blocks(parts):
        is_on = within < 0 or disjunct_is_on[within]
        cause = case.runaway_cause(block, values) if is_on else None
        if cause:
            raise NoOptimumError(f"{block.name}: {cause}")
