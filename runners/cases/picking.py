"""Pick each item's best case, and say what became of the others."""

from typing import TypeVar

import numpy as np

from ...arrays import Array, group_starts, objects
from ...errors import InfeasibleError, InputError, NoOptimumError, SolverError
from ...formulations.layer.table import CaseTable
from ...solver.ipopt.whole_numbers import best_of
from .solving import Solved

TIE = 1e-9
PLANNED = ["optimal", "feasible"]
C = TypeVar("C", bound=CaseTable)


def denoised(values: Array, scale: Array) -> Array:
    """Differences that are only the solver's rounding, beside amounts of the size `scale`, are 0."""
    return np.where(np.abs(values) <= TIE * np.abs(scale), 0.0, values)


def winners(cases: CaseTable, solved: Solved) -> Array:
    """The position of each item's best case. On a tie, one that has an optimum wins, and then the preferred one."""
    owner, objective = cases.owner, solved.objective
    best = best_of(owner, objective)
    beaten = objective > (objective[best] + TIE * solved.size[best])[owner]
    preferred = [objective, *reversed(cases.preference())] if cases.preference() else []
    return np.lexsort((*preferred, solved.runaway > 0, beaten, owner))[group_starts(owner)]


def case_statuses(cases: CaseTable, solved: Solved, beyond_reach: Array) -> Array:
    """A case is `skipped` if it is `beyond_reach`, or was left unfinished with a bound that shows it cannot win."""
    least = solved.objective[best_of(cases.owner, solved.objective)]
    conditions = {
        "no_optimum": solved.done & (solved.runaway > 0),
        "optimal": solved.done,
        "failed": solved.failed & ~(solved.floor > least[cases.owner]),
        "skipped": solved.failed | beyond_reach,
        "infeasible": ~solved.done,
    }
    return objects(list(conditions))[np.argmax(list(conditions.values()), axis=0)]


def chosen_cases(cases: C, choice: Array) -> C:
    """One case of each item, by its place among that item's."""
    return cases.take(group_starts(cases.owner) + choice)


def raise_for(status: str, message: str) -> None:
    """The error that a call for one item raises in place of a row without a plan."""
    errors = {"infeasible": InfeasibleError, "no_optimum": NoOptimumError, "invalid": InputError, "failed": SolverError}
    if status in errors:
        raise errors[status](message)
