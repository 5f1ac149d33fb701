"""The most that may be owed to a supplier at once."""

import collections
from collections.abc import Mapping

import pyomo.core as pyo

from ...data.purchasing.credit_limit import Debt
from ..layer.pyomo_types import Expr
from .linear import Terms, require, times, total
from .problem import DatedProblem


def add_credit_limits(m: Expr, problem: DatedProblem, debts: Mapping[str, list[Debt]], due: dict[int, Terms]) -> None:
    """Pay at once what would be owed beyond a limit L. The `debts` go by supplier, and their amounts are `Terms`.

        owedₜ = owedₜ₋₁ + invoicedₜ − dueₜ,    paid_earlyₜ ≥ owedₜ − L

    `owed` is as if all were paid when due, and a day's payments grow by the rise in `paid_early`. That is
    `paid_within` of `data/purchasing/credit_limit.py`, which prices the plan.
    """
    days = [(each.name, day) for each in problem.credit_limits for day in range(problem.day_count)]
    m.owed = pyo.Var(pyo.Set(initialize=days, dimen=2))
    m.paid_early = pyo.Var(m.owed.index_set(), within=pyo.NonNegativeReals)
    m.debt_balance = pyo.Constraint(m.owed.index_set())
    m.supplier_credit_limit = pyo.Constraint(m.owed.index_set())
    for name, suppliers, limit, unpaid in problem.credit_limits:
        changes: dict[int, Terms] = collections.defaultdict(list)
        for debt in (debt for supplier in suppliers for debt in debts.get(supplier, ()) if debt.since < debt.due):
            changes[debt.since] += debt.amount
            changes[debt.due] += times(-1, debt.amount)
        for day in range(problem.day_count):
            before = [(1.0, m.owed[name, day - 1])] if day else []
            require(m.debt_balance, (name, day), m.owed[name, day] == total(before + changes[day]))
            room = limit - sum(debt.amount for debt in unpaid if debt.due > day)
            require(m.supplier_credit_limit, (name, day), m.owed[name, day] - m.paid_early[name, day] <= room)
            due[day].append((1.0, m.paid_early[name, day]))
            due[day + 1].append((-1.0, m.paid_early[name, day]))
