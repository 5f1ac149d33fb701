"""Solve the rows of a declared model: each case that applies, the best of them, and the cause where there is none."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...formulations.layer.building import Declaration
from ...formulations.layer.table import Named, Range
from ...solver.checks.checked import OUT_OF_TIME
from ...solver.checks.second_opinion import SEEMS_INFEASIBLE
from ...solver.clock import time_limit
from ..cases.additions import NOTHING_ADDED, Additions
from ..cases.forms import BoundsAndPrices
from ..cases.picking import case_statuses, winners
from ..cases.proving import PROOF_WORK, Floors, is_proved, prove_cases
from ..cases.solving import Solved, solve_cases
from ..cases.workers import WORKER_DIED, Workers, split_work
from .cases import ModelCases, ModelRows, Sealed
from .lengths import answer_by_length
from .records import NO_CASE, Answers, RowAnswers
from .uncertain import UncertainSearch

_NO_POINT = "no point meets the bounds and constraints of any case"
_OF_THE_QUADRATURE = "the bound is of the quadrature, which agrees with the true integrals at the optimum and around it"
_EXACT_INTEGERS = 2**53
"""Below this, a float holds every whole number."""


class Runaway(NamedTuple):
    """The decision along which the objective improves without end, and whether it rises."""

    name: str
    rises: bool


@dataclass
class _Task:
    """What a worker is sent: some rows, and tighter bounds on their decisions."""

    rows: ModelRows
    bounds: tuple[Range, ...]


def escaping(declared: Declaration, code: int) -> Runaway:
    """Read an escape code: 1 and 2 say that the first variable rises or falls, 3 and 4 the second, and so on."""
    names = [*declared.decisions, "a variable of your constraints"]
    variable = (code - 1) // 2
    name = names[min(variable, len(names) - 1)]
    return Runaway(name, rises=bool(code % 2))


def _cause(model: Sealed, status: str, place: int, escape: int, remark: str) -> str:
    """Return the message for a case that has no optimum, or that failed."""
    case = f"in the case '{model.names[place]}'"
    if status == "no_optimum":
        name, rises = escaping(model.declared, escape)
        way = remark or f"as {name} {'rises' if rises else 'falls'}"
        return f"{model.declared.goal.name} improves without end {way}, {case}; bound {name}, or check the formula"
    if remark:
        return f"{case}, {remark}"
    return f"Ipopt gave no answer that passed the checks, {case}; an audit may show where it has no value"


def case_answers(cases: ModelCases, solved: Solved) -> Answers:
    """Return the answer of each solved case, with its status and message."""
    count = len(cases)
    status = case_statuses(cases, solved, beyond_reach=np.zeros(count, dtype=bool))
    remarks = np.full(count, "", dtype=object) if solved.remarks is None else solved.remarks
    message = np.full(count, "", dtype=object)
    needs_cause = np.isin(status, ["no_optimum", "failed"])
    for i in np.flatnonzero(needs_cause).tolist():
        message[i] = _cause(cases.model, status[i], cases.place[i], solved.runaway[i], remarks[i])
    is_infeasible = status == "infeasible"
    message[is_infeasible] = f"{_NO_POINT}; " + remarks[is_infeasible]
    is_late = (status == "optimal") & (remarks == OUT_OF_TIME)
    status[is_late] = "feasible"
    message[is_late] = OUT_OF_TIME
    no_floor = np.full(count, np.nan)
    return Answers(status, message, cases.place, solved.runaway, no_floor, solved.values)


def answer_rows(
    rows: ModelRows, additions: Additions = NOTHING_ADDED, bounds: tuple[Range, ...] = (), prove: bool = False
) -> RowAnswers:
    """Solve each case that applies, and pick each row's best. Every row must have such a case."""
    if rows.model.declared.lengths:
        return answer_by_length(rows, functools.partial(answer_rows, additions=additions, prove=prove))
    if rows.uncertain:
        return UncertainSearch(rows, additions, functools.partial(answer_rows, prove=prove)).run()
    cases = rows.list_cases()
    seconds = rows.model.seconds
    with time_limit(seconds * len(rows)):
        solved = solve_cases(cases, additions, BoundsAndPrices(bounds).take(cases.owner))
    floor, unproved_by = prove_cases(cases, solved, additions, seconds) if prove else Floors.unknown(len(rows))
    by_case = case_answers(cases, solved)
    best = replace(by_case.take(winners(cases, solved)), floor=floor)

    # A row is only as sure as each of its cases.
    unproved = (by_case.status == "infeasible") & (solved.remarks == SEEMS_INFEASIBLE)
    unproved &= (best.status == "infeasible")[cases.owner]
    best.message[cases.owner[unproved]] = by_case.message[unproved]
    late_rows = cases.owner[(by_case.status == "feasible") & (best.status == "optimal")[cases.owner]]
    best.status[late_rows] = "feasible"
    best.message[late_rows] = OUT_OF_TIME
    # A case that was not solved might have been the best, unless another already has no end.
    row_has_end = best.status != "no_optimum"
    failed = np.flatnonzero((by_case.status == "failed") & row_has_end[cases.owner])
    best.put(cases.owner[failed], by_case.take(failed))
    if prove and rows.model.has_integrals:
        best.message[best.status == "optimal"] = _OF_THE_QUADRATURE
    for row in np.flatnonzero(unproved_by.astype(bool) & (best.status == "optimal")).tolist():
        best.message[row] = f"not proved: {unproved_by[row]}"
    return RowAnswers(best, by_case)


def _answer_task(additions: Additions, prove: bool, task: _Task) -> Answers:
    return answer_rows(task.rows, additions, task.bounds, prove).best


def workload(rows: ModelRows) -> float:
    """Return a rough measure of the work of solving all rows."""
    work, _ = rows.workload()
    return float(work.sum())


def answer_all(
    rows: ModelRows,
    faults: Mapping[int, str],
    workers: Workers,
    additions: Additions = NOTHING_ADDED,
    bounds: tuple[Range, ...] = (),
    prove: bool = False,
) -> Answers:
    """Return the answer of every row, solved in batches. Those with `faults` are invalid."""
    answers = Answers.blank(rows.model, len(rows), "infeasible", NO_CASE)
    faulty = list(faults)
    answers.status[faulty] = "invalid"
    answers.message[faulty] = list(faults.values())

    with_a_case = np.flatnonzero(rows.applies.any(axis=1))
    solvable = np.setdiff1d(with_a_case, faulty)
    batches, _ = split_work(rows.take, solvable, PROOF_WORK if prove else 1)

    def task_for(positions: Array) -> _Task:
        return _Task(rows.take(positions), tuple(bound.take(positions) for bound in bounds))

    stage = "Proving" if prove else "Solving"
    solve = functools.partial(_answer_task, additions, prove)
    for positions, batch_answers in workers.run(stage, solve, batches, task_for):
        if batch_answers is None:
            batch_answers = Answers.blank(rows.model, 1, "failed", WORKER_DIED)
        answers.put(positions, batch_answers)
    return answers


def answer_columns(model: Sealed, answers: Answers) -> Named:
    """Return the columns that users get."""
    case = model.names[answers.planned_place]
    results = with_integers(model, answers.shown())
    return {"status": answers.status, "message": answers.message, "case": case, **results}


def proof_columns(model: Sealed, answers: Answers, floor: Array) -> Named:
    """Return the columns `proved` and `bound`, a value that the objective never beats.

    `floor` holds for each row alone.
    """
    declared = model.declared
    sign = -1 if declared.maximize else 1
    objective = answers.shown()[declared.objective]
    proved = is_proved(sign * objective, floor, np.abs(objective))
    bound = np.where(answers.planned, sign * floor + 0.0, np.nan)
    return {"proved": proved, "bound": bound}


def with_integers(model: Sealed, values: Named) -> Named:
    """Return the columns with whole-number decisions as integers. Beside an empty cell, they stay floats."""
    columns = dict(values)
    for name in model.declared.integers:
        if name in values and (np.abs(values[name]) < _EXACT_INTEGERS).all():
            columns[name] = np.round(values[name]).astype(int)
    return columns
