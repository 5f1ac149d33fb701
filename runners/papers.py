"""Solve a published model for rows of its parameters, and evaluate it at given decisions."""

import functools
from collections.abc import Iterator

import numpy as np

from ..data.catalogue import Columns
from ..data.unit_words import DAYS_A_YEAR
from ..formulations.cases import take
from ..formulations.papers.paper import LONGEST, LONGEST_CREDIT, SHORTEST, Paper, PaperCase, build
from ..formulations.ranges import Runaway
from ..solver.kernel import LOCK
from ..solver.local import Solution, Status
from ..solver.point import Point
from ..solver.problem import Problem
from ..solver.scan import scan
from ..solver.whole import best_of
from .choice import winners
from .engine import Constraints, Group, add_constraints, gather, solve_groups

_SHOWN = ["T1", "T", "T1_days", "T_days", "p", "N_days", "Q", "Q1", "cost", "profit"]
_CAUSES = {
    Runaway.STOCK: "the objective improves without end as the cycle grows; bound it with --max-cycle-days",
    Runaway.SHRINKING: "the objective improves without end as the cycle shrinks; bound it with --min-cycle-days",
    Runaway.PRICE: "no price or credit covers the costs, so the loss only shrinks as sales are given up",
}


def _compile(paper: Paper, case: PaperCase, constraints: Constraints | None = None) -> Problem:
    with LOCK:
        m = build(paper, case)
        if constraints:
            add_constraints(m, constraints)
        typical = [(m.T, m.T)] if "T1" not in paper.decisions else [(m.T1, m.T), (m.shortage, m.T)]
        typical += [(m.N_days, 10)] if "N" in paper.decisions else []
        outputs = {name: m.component(name) for name in _SHOWN if hasattr(m, name)}
        return Problem(m, outputs=outputs, typical=typical)


_template = functools.cache(_compile)


@np.errstate(all="ignore")
def list_cases(paper: Paper, rows: Columns) -> Columns:
    """Each row's cases: the one that it names, or all whose payment day it gives."""
    count = len(rows["case"])
    days = [rows.get(f"{c.day}_days", DAYS_A_YEAR * rows.get(c.day or "", np.zeros(count))) for c in paper.cases]
    wanted = [np.isnan(rows["case"]) | (rows["case"] == case.number) for case in paper.cases]
    owner, place = np.nonzero((np.array(wanted) & ~np.isnan(days)).T)
    cases = take({name: rows[name] for name in paper.symbols}, owner)
    zeros = np.zeros(len(owner))
    cases |= {"horizon": np.minimum(paper.horizon(cases), LONGEST) + zeros, "choke": paper.choke(cases) + zeros}
    return cases | {"owner": owner, "place": place, "pay_day": np.array(days)[place, owner], "break_price": zeros}


def _groups(paper: Paper, cases: Columns, constraints: Constraints | None = None) -> Iterator[Group]:
    for place, case in enumerate(paper.cases):
        if len(where := np.flatnonzero(cases["place"] == place)):
            problem = _compile(paper, case, constraints) if constraints else _template(paper, case)
            yield Group(where, take(cases, where), problem.batch(take(cases, where), len(where)))


def _starts(group: Group, hopeful: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nothing is proved about these objectives, so each is scanned over its whole range."""
    which = np.flatnonzero(hopeful)
    if not len(which):
        return np.zeros((0, len(group.names))), which
    batch = group.batch.take(which)
    guess = np.clip(group.point({"p": group.cases["choke"] / 2, "N_days": group.cases["pay_day"]})[which], *batch.box)
    axes = []
    for name, low, high, given in zip(group.names, *(side.T for side in (*batch.box, guess)), strict=True):
        if name == "p":
            axes.append(np.linspace(low, high, 12))
        elif name in ("T1", "T", "shortage", "N_days"):
            first = np.maximum(low, {"shortage": 1e-3, "N_days": 1}.get(name, 1e-4))
            axes.append(np.vstack([low, np.geomspace(first, np.maximum(high, first), 20 if axes else 30)]))
        else:
            axes.append(given[None])
    found, owner = scan(batch, guess, axes)
    return found, which[owner]


def _report(group: Group, solution: Solution) -> Columns:
    shown, cases = group.batch.problem.show(solution.x, group.batch), group.cases
    reasons = [
        (("p" in group.names) & (shown.get("p", 0) >= (1 - 1e-7) * cases["choke"]), Runaway.PRICE),
        (shown.get("N_days", 0 * shown["T"]) >= LONGEST_CREDIT, Runaway.PRICE),
        ((shown["T1"] >= 0.999 * cases["horizon"]) | (shown["T"] >= 0.01 * LONGEST), Runaway.STOCK),
        (shown["T"] <= 10 * SHORTEST, Runaway.SHRINKING),
    ]
    runaway = np.select([where for where, _ in reasons], [reason for _, reason in reasons], Runaway.NONE) * (
        solution.status == Status.SOLVED
    )
    return shown | {
        "status": solution.status,
        "objective": solution.objective,
        "size": solution.size,
        "runaway": runaway,
    }


def solve_paper(paper: Paper, rows: Columns, constraints: Constraints | None = None) -> Columns:
    """Each row's `status`, `message`, winning `case`, `pay`, and the model's components there."""
    cases = list_cases(paper, rows)
    solved = solve_groups(_groups(paper, cases, constraints), _starts, _report)
    best = winners(cases, solved)
    won, place = take(solved, best), cases["place"][best]
    failed = np.bincount(cases["owner"], solved["status"] == Status.FAILED) > 0
    status, message = np.full(len(best), "optimal", dtype=object), np.full(len(best), "", dtype=object)
    for where, name, cause in [
        (won["status"] != Status.SOLVED, "infeasible", "no point meets the case's bounds and your constraints"),
        (failed, "failed", "Ipopt gave no answer that passed the checks; look for extreme values in this row"),
        *((won["runaway"] == reason, "no_optimum", cause) for reason, cause in _CAUSES.items()),
    ]:
        status[where], message[where] = name, cause
    found = status == "optimal"
    won["case"] = np.array([case.number for case in paper.cases])[place]
    table = {name: np.where(found, won[name], np.nan) for name in (*_SHOWN, "case") if name in won}
    days = np.array([case.day for case in paper.cases], dtype=object)
    pay = days[place]
    pay[~found] = None
    return table | {"pay": pay, "status": status, "message": message}


@np.errstate(all="ignore")
def evaluate_paper(paper: Paper, rows: Columns, at: Columns) -> Columns:
    """The objective's `value` and the `pay_day` at the decisions `at`, in the case that the point belongs to.

    That is the named case, even where rounding has put the point outside it; else the best of those that hold it.
    """
    cases, parts = list_cases(paper, rows), []
    for group in _groups(paper, cases):
        here, day = take(at, group.cases["owner"]), paper.cases[group.cases["place"][0]].day
        point = Point(group.batch, group.point(here))
        lower, upper = group.batch.box
        outside = point.violation + (np.maximum(lower - point.x, point.x - upper).clip(0) / point.typical).sum(axis=1)
        other_day = np.array([pay not in (None, day) for pay in here["pay"]])
        parts.append((group.where, {"objective": point.objective, "outside": outside + 1e9 * other_day}))
    found = gather(len(cases["owner"]), parts)
    nearest = found["outside"][best_of(cases["owner"], found["outside"])][cases["owner"]]
    best = best_of(cases["owner"], np.where(found["outside"] <= nearest + 1e-9, found["objective"], np.inf))
    sign = -1 if paper.value == "profit" else 1
    return {"value": sign * found["objective"][best], "pay_day": cases["pay_day"][best]}
