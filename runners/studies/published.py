"""A published model on the one runner, as `reproduce` needs it: solved, and evaluated at the printed decisions."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from ...arrays import Array, Record, best_of, objects
from ...data.calendar import DAYS_A_YEAR
from ...formulations.layer.pyomo_types import Block, Expr
from ...formulations.layer.slips import Function
from ...formulations.layer.table import Named
from ...formulations.papers.sources import Paper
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
_AT_THE_HIGHEST_PRICE = 1 - 1e-7
"""The share of the price at which demand ends, from which nothing counts as sold."""
_WRONG_WAY_DISTANCE = 1e9
"""Added to the distance from a case with another way to pay than the printed one, so that any other is nearer."""
_SAME_DISTANCE = 1e-9
"""Cases whose distances from a point differ by no more than this hold it equally well."""


@dataclass
class PrintedPolicy(Record):
    """A table's `decisions`, in the models' own names; NaN where any is missing. `pay` is its way to pay, or None."""

    decisions: Named
    pay: Array


class PrintedValue(NamedTuple):
    """What a paper's own model makes of its printed decisions."""

    objective: Array
    pay_day: Array


@functools.cache
def sealed_model(paper: Paper) -> Sealed:
    """Return the paper's model for the runner. A paper's functions never change, so it is sealed only once."""
    return Sealed(paper.declared)


def pay_symbols(paper: Paper) -> Array:
    """Return the symbol of each case's pay day, and last None, for the place -1 of a row without a case."""
    symbols = [case.choice for case in paper.declared.cases]
    return objects([*symbols, None])


def solve_paper(paper: Paper, rows: ModelRows, constraints: Function | None) -> Answers:
    """Solve each row under the user's constraints, and give those without a plan a cause in the papers' terms."""
    if constraints is not None:
        constraints = functools.partial(_call_with_other_names, constraints)
    answers = answer_all(rows, {}, Workers(), Additions.of(constraints))
    for row in np.flatnonzero(~answers.planned).tolist():
        answers.message[row] = _CAUSES[_cause(paper, answers, row)]
    return answers


def _call_with_other_names(constraints: Function, m: Block) -> Any:
    """Call the user's constraints, which may name each time in years or in days, and T1 also where it is T."""

    def offer(name: str, formula: Expr) -> None:
        if not hasattr(m, name):
            m.add_component(name, pyo.Expression(expr=formula))

    offer("T1", m.T)
    if m.name.startswith(("gor-2", "gor-3")):  # without shortages, the stock after a delivery is the order
        offer("Q1", m.Q)
    for name in ("T1", "T"):
        offer(f"{name}_days", DAYS_A_YEAR * m.component(name))
    names_in_days = [name for name in m.component_map() if name.endswith("_days")]
    for name in names_in_days:
        offer(name.removesuffix("_days"), m.component(name) / DAYS_A_YEAR)
    return constraints(m)


def _cause(paper: Paper, answers: Answers, row: int) -> str:
    """Return the key in `_CAUSES` for a row without a plan."""
    status = answers.status[row]
    if status != "no_optimum":
        return status
    decision, rises = escaping(paper.declared, answers.escape[row])
    if decision == "N_days" or _priced_out(paper, answers, row):
        return "selling"
    return "growing" if rises else "shrinking"


def _priced_out(paper: Paper, answers: Answers, row: int) -> bool:
    """Say whether a row's search ended at the price at which nothing sells."""
    if "p" not in paper.declared.decisions:
        return False
    price = answers.values["p"][row]
    highest_price = answers.values["highest_price"][row]
    return price >= _AT_THE_HIGHEST_PRICE * highest_price


def printed_policy(paper: Paper, cells: Named) -> PrintedPolicy:
    """Read the printed decisions from a table's cells, with T, T1 and the shortage in years whatever is printed."""
    printed = {name: cells[f"printed_{name}"] for name in paper.printed_decisions}
    for name in ("T1", "T"):
        if f"{name}_days" in printed:
            printed[name] = printed[f"{name}_days"] / DAYS_A_YEAR

    all_given = np.isfinite(list(printed.values())).all(axis=0)
    usable = all_given & (printed["T"] > 0)
    decisions = {name: np.where(usable, values, np.nan) for name, values in printed.items()}
    decisions.setdefault("T1", decisions["T"])
    decisions["shortage"] = decisions["T"] - decisions["T1"]

    no_way_printed = np.full(len(usable), None)
    return PrintedPolicy(decisions, cells.get("printed_pay", no_way_printed))


def evaluate_paper(paper: Paper, rows: ModelRows, printed: PrintedPolicy) -> PrintedValue:
    """Return the objective and the pay day at the printed decisions, in the case that the point belongs to.

    That is the named case, even where rounding has put the point outside it; else the best of those that hold it.
    """
    cases = rows.list_cases()
    symbols = pay_symbols(paper)[cases.place]
    policy = printed.take(cases.owner)
    wrong_way = policy.pay.astype(bool) & (policy.pay != symbols)
    distance = distance_outside(cases, policy.decisions) + _WRONG_WAY_DISTANCE * wrong_way
    least_distance = distance[best_of(cases.owner, distance)]
    holds_the_point = distance <= least_distance[cases.owner] + _SAME_DISTANCE

    evaluated = evaluate_cases(cases, policy.decisions)
    best = best_of(cases.owner, np.where(holds_the_point, evaluated.objective, np.inf))
    return PrintedValue(evaluated.values[paper.value][best], _pay_days(rows, symbols[best]))


def _pay_days(rows: ModelRows, symbols: Array) -> Array:
    """Look up the day that each row's symbol stands for, which its paper has in days or in years. None is day 0."""
    pay_days = np.zeros(len(rows))
    for symbol in set(symbols) - {None}:
        name_in_days = f"{symbol}_days"
        days = rows.values[name_in_days] if name_in_days in rows.values else DAYS_A_YEAR * rows.values[symbol]
        pay_days = np.where(symbols == symbol, days, pay_days)
    return pay_days
