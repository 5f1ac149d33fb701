"""What describes a published model, and the Pyomo model of one of its cases."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.catalogue import Columns
from ...data.columns import Column
from ...data.unit_words import DAYS_A_YEAR
from ..integrals import Expr

SHORTEST, LONGEST, LONGEST_CREDIT = 1e-8, 1e4, 36_500
"""Years, years and days. They only keep the search finite: an answer that rests on one has no optimum."""


@dataclass(frozen=True)
class PaperCase:
    """`day` is the symbol of the payment day, and `outlasts` says whether stock is left then, where that is a bound."""

    number: int
    bounds: str = ""
    day: str | None = None
    outlasts: bool | None = None


def either_side(stock: str, *days: str) -> tuple[PaperCase, ...]:
    """For each payment day, the case in which the stock outlasts it and then the case in which it does not."""
    sides = [(day, outlasts) for day in days for outlasts in (True, False)]
    return tuple(
        PaperCase(number, f"{day} ≤ {stock}" if outlasts else f"{stock} ≤ {day}", day, outlasts)
        for number, (day, outlasts) in enumerate(sides, 1)
    )


def symbols(positive: str, amounts: str = "", rates: str = "", discounts: str = "") -> dict[str, Column]:
    """The columns of a paper's parameters, from their names by range."""
    kinds = [
        (positive, "number", "(0, 1e15]"),
        (amounts, "number", "[0, 1e15]"),
        (rates, "rate", "[0, inf)"),
        (discounts, "share", "[0, 1)"),
    ]
    return {name: Column("", kind, "", span) for names, kind, span in kinds for name in names.split()}


@dataclass(frozen=True, eq=False)
class Paper:
    """A published model.

    `objective` is given the model with its parameters and decisions, and returns the cost or the profit. `printed`
    names the components that the tables show, the objective last. `decisions` are some of T1, T, p and N.
    `equivalent` gives the nearest item of the general model, with `ways` to pay as (day, discount).
    `horizon` is the longest stock time for which the formulas are evaluated, and `choke` the price that ends demand.
    """

    name: str
    source: str
    symbols: Mapping[str, Column]
    cases: tuple[PaperCase, ...]
    objective: Callable[[Any, PaperCase], Expr]
    decisions: tuple[str, ...]
    printed: tuple[str, ...]
    equivalent: Callable[[Columns], dict[str, Any]]
    horizon: Callable[[Columns], np.ndarray | float] = lambda _: LONGEST
    choke: Callable[[Columns], np.ndarray | float] = lambda _: 0.0
    faults: Callable[[Columns], Iterable[tuple[str, np.ndarray, str]]] = lambda _: ()
    optional: tuple[str, ...] = ()
    values_a_year: float = 1.0

    @property
    def value(self) -> str:
        """The objective's name: cost or profit."""
        return self.printed[-1]


def build(paper: Paper, case: PaperCase) -> Any:
    """One case, for any values of the parameters. Times are years, and each has a twin that ends in `_days`."""
    m = pyo.ConcreteModel(f"{paper.name}, case {case.number}")
    for name in (*paper.symbols, "horizon", "choke"):
        m.add_component(name, pyo.Param(mutable=True, within=pyo.Reals))
        if name.endswith("_days"):
            m.add_component(name.removesuffix("_days"), pyo.Expression(expr=m.component(name) / DAYS_A_YEAR))
    stock = pyo.Var(bounds=(SHORTEST, m.horizon))
    if "T1" in paper.decisions:
        m.T1, m.shortage = stock, pyo.Var(bounds=(0, LONGEST))
        m.T = pyo.Expression(expr=m.T1 + m.shortage)
    else:
        m.T = stock
        m.T1 = pyo.Expression(expr=m.T)
    m.T1_days, m.T_days = pyo.Expression(expr=DAYS_A_YEAR * m.T1), pyo.Expression(expr=DAYS_A_YEAR * m.T)
    if "p" in paper.decisions:
        m.p = pyo.Var(bounds=(0, m.choke))
    if "N" in paper.decisions:
        m.N_days = pyo.Var(within=pyo.Integers, bounds=(0, LONGEST_CREDIT))
        m.N = pyo.Expression(expr=m.N_days / DAYS_A_YEAR)
    m.due = pyo.Expression(expr=m.component(case.day) if case.day else 0)
    if case.outlasts is not None:
        m.case_bound = pyo.Constraint(expr=m.due <= m.T1 if case.outlasts else m.due >= m.T1)
    m.add_component(paper.value, pyo.Expression(expr=paper.objective(m, case)))
    sense = pyo.maximize if paper.value == "profit" else pyo.minimize
    m.objective = pyo.Objective(expr=m.component(paper.value), sense=sense)
    return m
