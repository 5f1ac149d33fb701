"""A published model on the one runner, as `reproduce` needs it: solved, and evaluated at the printed decisions."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, Record, objects
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...formulations.layer.quadrature import Expr
from ...formulations.layer.slips import Function
from ...formulations.layer.table import Named
from ...formulations.papers.sources import Paper
from ...solver.ipopt.whole_numbers import best_of
from ..cases.additions import Additions
from ..cases.solving import distance_outside, evaluate_cases
from ..cases.workers import Workers
from ..models.answers import Answers, answer_all, escaping
from ..models.cases import ModelRows, Sealed

_CAUSES = {
    "growing": "the objective improves without end as the cycle grows; bound it with --max-cycle-days",
    "shrinking": "the objective improves without end as the cycle shrinks; bound it with --min-cycle-days",
    "selling": "no price or credit covers the costs, so the loss only shrinks as sales are given up",
    "infeasible": "no point meets the case's bounds and your constraints",
    "failed": "Ipopt gave no answer that passed the checks; look for extreme values in this row",
}


@dataclass
class Printed(Record):
    """A table's decisions, in the models' own names; NaN where any is missing. `pay` is its way to pay, or None."""

    at: Named
    pay: Array


@functools.cache
def sealed(paper: Paper) -> Sealed:
    return Sealed(paper.declared)


def ways(paper: Paper) -> Array:
    """The symbol of each case's pay day, and last None."""
    return objects([*(case.choice for case in paper.declared.cases), None])


def _with_twins(constraints: Function, m: Any) -> Any:
    """The user's constraints may name each time in years or in days, and T1 also where it is T."""

    def offer(name: str, formula: Expr) -> None:
        if not hasattr(m, name):
            m.add_component(name, pyo.Expression(expr=formula))

    offer("T1", m.T)
    if m.name.startswith(("gor-2", "gor-3")):
        offer("Q1", m.Q)
    for name in ("T1", "T"):
        offer(f"{name}_days", DAYS_A_YEAR * m.component(name))
    for name in [name for name in m.component_map() if name.endswith("_days")]:
        offer(name.removesuffix("_days"), m.component(name) / DAYS_A_YEAR)
    return constraints(m)


def solve_paper(paper: Paper, rows: ModelRows, constraints: Function | None) -> Answers:
    additions = Additions.of(constraints)
    if constraints is not None:
        additions = Additions.of(functools.partial(_with_twins, constraints))
    answers = answer_all(rows, {}, Workers(), additions)
    for i in np.flatnonzero(~answers.planned).tolist():
        cause = answers.status[i]
        if cause == "no_optimum":
            name, rises = escaping(paper.declared, answers.escape[i])
            unsold = (
                "p" in paper.declared.decisions
                and answers.values["p"][i] >= (1 - 1e-7) * answers.values["highest_price"][i]
            )
            cause = "selling" if unsold or name == "N_days" else "growing" if rises else "shrinking"
        answers.message[i] = _CAUSES[cause]
    return answers


def printed_policy(paper: Paper, cells: Named) -> Printed:
    at = {name: cells[f"printed_{name}"] for name in paper.printed_decisions}
    at |= {name: at[f"{name}_days"] / DAYS_A_YEAR for name in ("T1", "T") if f"{name}_days" in at}
    known = np.isfinite(list(at.values())).all(axis=0) & (at["T"] > 0)
    at = {name: np.where(known, values, np.nan) for name, values in at.items()}
    at["shortage"] = at["T"] - at.setdefault("T1", at["T"])
    return Printed(at, cells.get("printed_pay", np.full(len(known), None)))


def evaluate_paper(paper: Paper, rows: ModelRows, printed: Printed) -> tuple[Array, Array]:
    """The objective and the pay day at the printed decisions, in the case that the point belongs to.

    That is the named case, even where rounding has put the point outside it; else the best of those that hold it.
    """
    cases = rows.list_cases()
    owner, way = cases.owner, ways(paper)[cases.place]
    here = printed.take(owner)
    outside = distance_outside(cases, here.at) + 1e9 * (here.pay.astype(bool) & (here.pay != way))
    found, nearest = evaluate_cases(cases, here.at), outside[best_of(owner, outside)][owner]
    best = best_of(owner, np.where(outside <= nearest + 1e-9, found.objective, np.inf))
    days = np.zeros(len(rows))
    for symbol in filter(None, set(way)):
        given = rows.values.get(f"{symbol}_days", DAYS_A_YEAR * rows.values.get(symbol, days))
        days = np.where(way[best] == symbol, given, days)
    return found.values[paper.value][best], days
