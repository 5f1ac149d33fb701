"""Pick each item's best case, and say what became of the others."""

from typing import TypeVar

import numpy as np

from ...arrays import Array, best_of, group_starts, objects
from ...errors import InfeasibleError, InputError, NoOptimumError, SolverError
from ...formulations.layer.table import CaseTable
from .solving import Solved

TIE = 1e-9
"""Amounts that differ by no more than this share of their size are equal but for the solver's rounding."""
_ERROR_BY_STATUS = {
    "infeasible": InfeasibleError,
    "no_optimum": NoOptimumError,
    "invalid": InputError,
    "failed": SolverError,
}

SomeCases = TypeVar("SomeCases", bound=CaseTable)


def denoised(values: Array, scale: Array) -> Array:
    """Return the differences, with 0 for those that are only the solver's rounding beside amounts of this `scale`."""
    is_noise = np.abs(values) <= TIE * np.abs(scale)
    return np.where(is_noise, 0.0, values)


def winners(cases: CaseTable, solved: Solved) -> Array:
    """Return the position of each item's best case.

    On a tie, one that has an optimum wins, and then the preferred one; or the first, if there is no preference.
    """
    owner = cases.owner
    objective = solved.objective
    best = best_of(owner, objective)
    if len(best) == len(owner):
        return best
    still_a_tie = objective[best] + TIE * solved.size[best]
    beaten = objective > still_a_tie[owner]
    sort_keys = [owner, beaten, solved.runaway > 0]
    if preference := cases.preference():
        sort_keys += [*preference, objective]
    order = np.lexsort(sort_keys[::-1])  # lexsort wants the weightiest key last
    return order[group_starts(owner)]


def case_statuses(cases: CaseTable, solved: Solved, beyond_reach: Array) -> Array:
    """Return each case's status in words.

    A case is `skipped` if it is `beyond_reach`, or was left unfinished with a bound that shows it cannot win.
    """
    best_by_item = solved.objective[best_of(cases.owner, solved.objective)]
    cannot_win = solved.floor > best_by_item[cases.owner]
    conditions = {
        "no_optimum": solved.done & (solved.runaway > 0),
        "optimal": solved.done,
        "failed": solved.failed & ~cannot_win,
        "skipped": solved.failed | beyond_reach,
        "infeasible": ~solved.done,
    }
    first_that_holds = np.argmax(list(conditions.values()), axis=0)
    return objects(list(conditions))[first_that_holds]


def chosen_cases(cases: SomeCases, choice: Array) -> SomeCases:
    """Return one case of each item, by its place among that item's."""
    return cases.take(group_starts(cases.owner) + choice)


def raise_for(status: str, message: str) -> None:
    """Raise the error, if any, that a call for one item gives in place of a row with this status."""
    if status in _ERROR_BY_STATUS:
        raise _ERROR_BY_STATUS[status](message)
