"""Turn the outcome of an item's simulation into its row of the plan."""

import numpy as np

from ...arrays import Array, otherwise
from ..steady.policies import MAKES_A_LOSS, CaseResults, Policies
from .outcomes import DayPolicy, NoPolicy
from .simulation import Figures

_NO_QUANTITY = 1e-300
"""Stands for the order quantity of a case without an optimum, which puts it far from every policy."""

_OTHER_WAY_DISTANCE = 1e4
"""Is more than the logarithm of any ratio of two quantities, so that a case with the same way to pay is nearer."""


def nearest_case(policy: DayPolicy, cases: CaseResults, case_ways: Array) -> int:
    """Return the place of the item's case whose order is nearest the policy's, among those with its way to pay."""
    way = policy.paying
    pays_otherwise = np.array([case_way != way for case_way in case_ways])
    ratio = otherwise(cases.order_quantity, _NO_QUANTITY) / policy.figures.order_quantity
    distance = np.abs(np.log(ratio)) + _OTHER_WAY_DISTANCE * pays_otherwise
    return int(np.argmin(distance))


def day_row(outcome: DayPolicy | NoPolicy, choice: int = 0) -> Policies:
    """Return one item's row. `choice` is the place of the case that stands for its policy."""
    if isinstance(outcome, NoPolicy):
        return Policies.blank(1, outcome.status, outcome.message)
    row = Policies.blank(1, "optimal")
    row.by_day[0] = outcome
    row.choice[0] = choice
    _enter_figures(row, outcome.figures)
    _enter_payment(row, outcome)
    _enter_selling(row, outcome)
    for name, cell in outcome.rule.columns.items():
        getattr(row, name)[0] = cell
    return row


def _enter_figures(row: Policies, figures: Figures) -> None:
    """Fill in what the simulation measured."""
    row.order_quantity[0] = figures.order_quantity
    row.cycle_days[0] = figures.cycle_days
    row.stock_days[0] = figures.stock_days
    row.peak_stock[0] = figures.peak_stock
    row.safety_stock[0] = figures.safety_stock
    row.order_value[0] = figures.order_value
    row.spoiled_share[0] = figures.spoiled_share
    row.fill_rate[0] = figures.fill_rate
    row.demand_rate[0] = figures.demand_rate
    row.annual_cost[0] = figures.annual_cost
    for name, cost in figures.costs.items():
        row.column(name)[0] = cost


def _enter_payment(row: Policies, policy: DayPolicy) -> None:
    """Fill in how the supplier is paid."""
    way = policy.paying
    row.way[0] = way
    row.pay_day[0] = way.pay_day(policy.item.offer.lead_time_days)
    row.discount[0] = way.discount
    row.case[0] = f"pay {way.words()}; planned by the day"


def _enter_selling(row: Policies, policy: DayPolicy) -> None:
    """Fill in the customers' credit, and the price and profit of an item that has a price."""
    row.customer_credit_days[0] = policy.item.credit
    if not policy.item.priced:
        return
    row.selling_price[0] = policy.item.price
    row.annual_profit[0] = policy.figures.annual_profit
    if policy.figures.annual_profit < 0:
        row.remark(0, MAKES_A_LOSS)
