"""Solve the rows of a declared model: each case that applies, the best of them, and the cause where there is none."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Array, Record
from ...formulations.layer.building import Declaration
from ...formulations.layer.table import Named, Range
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.forms import Steering
from ..cases.picking import PLANNED, case_statuses, winners
from ..cases.proving import PROOF_WORK, is_proved, prove_cases
from ..cases.solving import Solved, solve_cases
from ..cases.workers import KILLER, Workers, split_work
from .cases import ModelCases, ModelRows, Sealed

NO_CASE = "no case applies to these parameters"
_NO_POINT = "no point meets the bounds and constraints of any case"


@dataclass
class Answers(Record):
    """A result for each row, or for each case of some rows.

    `place` is the case's among the model's, and -1 without one. `values` holds the decisions, the outputs and the
    objective; unless the status is a plan, they are only where the search ended. `escape` is as in `Escape`. `floor`
    is a value that a proof has found what is minimised never to be below.
    """

    status: Array
    message: Array
    place: Array
    escape: Array
    floor: Array
    values: Named

    @classmethod
    def blank(cls, model: Sealed, count: int, status: str, message: str = "") -> "Answers":
        words = (np.full(count, text, dtype=object) for text in (status, message))
        values = {name: np.full(count, np.nan) for name in model.declared.results}
        return cls(
            next(words), next(words), np.full(count, -1), np.zeros(count, dtype=int), np.full(count, np.nan), values
        )

    @property
    def planned(self) -> Array:
        return np.isin(self.status, PLANNED)

    def shown(self) -> Named:
        """The values, empty where there is no plan."""
        return {name: np.where(self.planned, values + 0.0, np.nan) for name, values in self.values.items()}


def escaping(declared: Declaration, code: int) -> tuple[str, bool]:
    """The decision that runs away, and whether it rises."""
    names = [*declared.decisions, "a variable of your constraints"]
    return names[min((code - 1) // 2, len(names) - 1)], bool(code % 2)


def _cause(model: Sealed, status: str, place: int, escape: int) -> str:
    case = f"in the case '{model.names[place]}'"
    if status == "no_optimum":
        name, rises = escaping(model.declared, escape)
        way = f"as {name} {'rises' if rises else 'falls'}"
        return f"{model.declared.objective} improves without end {way}, {case}; bound {name}, or check the formula"
    return f"Ipopt gave no answer that passed the checks, {case}; an audit may show where it has no value"


def case_answers(cases: ModelCases, solved: Solved) -> Answers:
    status = case_statuses(cases, solved, beyond_reach=np.zeros(len(cases), dtype=bool))
    message = np.full(len(cases), "", dtype=object)
    for i in np.flatnonzero(np.isin(status, ["no_optimum", "failed"])).tolist():
        message[i] = _cause(cases.model, status[i], cases.place[i], solved.runaway[i])
    message[status == "infeasible"] = _NO_POINT
    return Answers(status, message, cases.place, solved.runaway, np.full(len(cases), np.nan), solved.values)


def answer_rows(
    rows: ModelRows, additions: Additions = NOTHING_ADDED, bounds: tuple[Range, ...] = (), prove: bool = False
) -> tuple[Answers, Answers]:
    """The answer of each row, and of each case that applies. Every row must have such a case."""
    cases = rows.list_cases()
    solved = solve_cases(cases, additions, Steering(bounds).take(cases.owner))
    floor = prove_cases(cases, solved, additions) if prove else np.full(len(rows), np.nan)
    each = case_answers(cases, solved)
    best = replace(each.take(winners(cases, solved)), floor=floor)
    # A case that was not solved might have been the best, unless another already has no end.
    failed = np.flatnonzero((each.status == "failed") & (best.status != "no_optimum")[cases.owner])
    best.put(cases.owner[failed], each.take(failed))
    return best, each


def _best(additions: Additions, prove: bool, work: tuple[ModelRows, tuple[Range, ...]]) -> Answers:
    return answer_rows(work[0], additions, work[1], prove)[0]


def workload(rows: ModelRows) -> float:
    return float(rows.workload()[0].sum())


def answer_all(
    rows: ModelRows,
    faults: Mapping[int, str],
    crew: Workers,
    additions: Additions = NOTHING_ADDED,
    bounds: tuple[Range, ...] = (),
    prove: bool = False,
) -> Answers:
    """The answer of every row, in batches. Those with `faults` are invalid."""
    answers = Answers.blank(rows.model, len(rows), "infeasible", NO_CASE)
    answers.status[list(faults)], answers.message[list(faults)] = "invalid", list(faults.values())
    parts = split_work(
        rows.take, np.setdiff1d(np.flatnonzero(rows.applies.any(axis=1)), list(faults)), PROOF_WORK if prove else 1
    )[0]

    def select(which: Array) -> tuple[ModelRows, tuple[Range, ...]]:
        return rows.take(which), tuple(each.take(which) for each in bounds)

    for which, found in crew.run(
        "Proving" if prove else "Solving", functools.partial(_best, additions, prove), parts, select
    ):
        answers.put(which, Answers.blank(rows.model, 1, "failed", KILLER) if found is None else found)
    return answers


def answer_columns(model: Sealed, answers: Answers) -> dict[str, Any]:
    """The columns that users get."""
    case = model.names[np.where(answers.planned, answers.place, -1)]
    return {"status": answers.status, "message": answers.message, "case": case, **typed(model, answers.shown())}


def proof_columns(model: Sealed, answers: Answers, floor: Array) -> dict[str, Any]:
    """`floor` holds for each row alone. `bound` is a value that the objective never beats."""
    declared = model.declared
    sign, objective = -1 if declared.maximize else 1, answers.shown()[declared.objective]
    proved = is_proved(sign * objective, floor, np.abs(objective))
    return {"proved": proved, "bound": np.where(answers.planned, sign * floor + 0.0, np.nan)}


def typed(model: Sealed, values: Named) -> dict[str, Any]:
    """Whole numbers as integers; beside an empty cell, they stay floats."""
    whole = [name for name in model.declared.integers if name in values and (np.abs(values[name]) < 2**53).all()]
    return {name: np.round(column).astype(int) if name in whole else column for name, column in values.items()}
