"""The dated plan as one Pyomo model."""

import pyomo.core as pyo

from ..layer.pyomo_types import Expr
from .account import add_account
from .buying import add_buying
from .caps import add_caps
from .linear import total
from .problem import DatedProblem
from .selling import add_selling

BY_ITEM = ("packs", "ordered", "in_band", "band_packs", "lost", "sold", "unsold", "left", "safety_used")
BY_SUPPLIER = ("delivered", "comes_free", "pays", "invoiced", "taxed", "charged")
"""The variables whose first index is an item, or a supplier."""


def build_dated_model(problem: DatedProblem) -> Expr:
    """Return the model. Its `worth` is money; its objective also weighs the safety, the targets and the line.

    Demand that must be met, and the credit line, are weighed and not enforced. So there is always a plan, and where
    none keeps them, the best one misses them least.
    """
    m = pyo.ConcreteModel("the weeks ahead")
    m.row_order = []
    purchases = add_buying(m, problem)
    sales = add_selling(m, problem)
    money = add_account(m, problem, purchases.due, m.lost)
    add_caps(m, problem, purchases, sales.ageing)

    m.worth = pyo.Expression(expr=money.worth - total(purchases.order_costs + sales.costs))
    m.steering = pyo.Expression(expr=total(sales.steers + money.reserve_used))
    m.breaches = pyo.Expression(expr=total(sales.unmet + money.missed))
    m.objective = pyo.Objective(expr=m.worth - m.steering - m.breaches, sense=pyo.maximize)
    return m


def build_account_model(problem: DatedProblem, day_count: int) -> Expr:
    """Return the account alone. Its `flow` on each of so many days is what is paid, and the takings that are lost."""
    m = pyo.ConcreteModel("the account")
    m.row_order = []
    m.flow = pyo.Var(range(day_count))
    money = add_account(m, problem, {day: [(1, flow)] for day, flow in m.flow.items()}, lost=None)
    m.objective = pyo.Objective(expr=money.worth - total(money.reserve_used + money.missed), sense=pyo.maximize)
    return m
