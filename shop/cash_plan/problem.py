"""A morning as the problem of the dated plan. What it cannot honour is refused, or told."""

import collections
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK, DAYS_A_YEAR
from ...data.catalogue import Catalogue
from ...data.statuses import PLANNED
from ...data.text.cells import folded
from ...data.text.figures import percent
from ...data.text.messages import Notice, first_few
from ...errors import InputError
from ...formulations.dated.problem import Account, Cap, DatedProblem, Deliverer, Goods
from ...runners.limits.kinds import Budget, Capacity, MaxOrders, SharedLimit
from ...runners.running import Progress
from ...runners.steady.limits import count_shares
from ..ordering.article import Article
from ..ordering.line import Line
from ..ordering.minimum import value_on_order
from ..ordering.order import Today
from .conditions import credit_limits_of, with_demand_shared
from .goods import cycle_days, demand_of, goods_of, passed_over_share
from .offers import Invoices, days_bought_for
from .options import CashOptions
from .selling_off import takings_of_stopped_items
from .tax import settling_days, tell_of_tax

FEW_ITEMS = 20
_LEAST_DAYS_BEYOND = 14
_MOST_DAYS_BEYOND = {True: 120, False: 21}
"""So many days are planned beyond the reported ones: a cycle or what is bought ahead, for few items or many."""


class FixedFlows(NamedTuple):
    """Each day's money that no plan changes: stopped items' `takings`, earlier orders' `invoices`, other `payments`.

    `tax` is that in the takings.
    """

    takings: Array
    tax: Array
    invoices: Array
    payments: Array


@dataclass(frozen=True)
class Setting:
    """The `problem`, and by the name of each of its goods the `line` of the morning's own order."""

    problem: DatedProblem
    lines: dict[str, Line]
    today: Today
    options: CashOptions
    fixed: FixedFlows


def setting_of(today: Today, options: CashOptions, limits: Sequence[SharedLimit], progress: Progress) -> Setting:
    items = today.items
    lines = _by_name(items, list(today.morning.lines.values()))
    _tell_what_is_not_honoured(today)
    tell_of_tax(items, options.tax_due, today.day)
    reported_days = DAYS_A_WEEK * options.weeks
    are_few = len(lines) <= FEW_ITEMS
    longest_cycle = max((cycle_days(line.article) for line in lines.values()), default=0)
    bought_for = max((days_bought_for(line.article, reported_days) for line in lines.values()), default=0)
    beyond = math.ceil(min(max(longest_cycle, bought_for, _LEAST_DAYS_BEYOND), _MOST_DAYS_BEYOND[are_few]))
    demand = {name: demand_of(line.article, reported_days, reported_days + beyond) for name, line in lines.items()}
    day_count = reported_days + beyond * any(each[reported_days:].any() for each in demand.values())
    day_count = max([day_count, *(line.delivery - today.day + 1 for line in lines.values() if line.quantity)])

    invoices = Invoices(today.day)
    suppliers = {}
    goods: list[Goods] = []
    for name, line in lines.items():
        progress("Listing the possible deliveries", len(goods), len(lines))
        shared = line.article.supplier
        supplier = shared.name if shared else f"{name} alone"
        if supplier not in suppliers:
            suppliers[supplier] = _deliverer(today, line.article)
        own_demand = demand_of(line.article, reported_days, day_count)
        goods.append(goods_of(line, name, supplier, own_demand, are_few, invoices))

    goods = with_demand_shared(goods, lines, invoices)
    fixed = _fixed_flows(today, options, day_count)
    articles = sorted((line.article for line in lines.values()), key=lambda article: article.row)
    earned, charged = (
        _one_rate(items, articles, name) / DAYS_A_YEAR for name in ("interest_earned", "interest_charged")
    )
    payments = fixed.invoices + fixed.payments - fixed.takings
    tax_days = settling_days(options.tax_due, today.day, day_count)
    account = Account(options.cash, options.credit_line, payments, earned, charged, tax_days, fixed.tax)
    problem = DatedProblem(
        reported_days,
        goods,
        suppliers,
        invoices.ways,
        account,
        _caps(items, lines, limits),
        today.spend,
        credit_limits_of(today, goods, lines),
    )
    return Setting(problem, lines, today, options, fixed)


def _deliverer(today: Today, article: Article) -> Deliverer:
    items = today.items
    if shared := article.supplier:
        lines = [today.morning.lines[row] for row in shared.rows if row in today.morning.lines]
        days = {lot.arrival for line in lines for lot in line.shelf.coming}
        on_order = {day - today.day: value_on_order(lines, day) for day in days}
        return Deliverer(shared.charge, shared.least_value, shared.handling, shared.free_from, on_order=on_order)
    names = (items.cell("supplier", article.row), items.location_of(article.row))
    return Deliverer(0.0, 0.0, biller=" at ".join(map(folded, names)))


def _fixed_flows(today: Today, options: CashOptions, day_count: int) -> FixedFlows:
    flows = FixedFlows(*takings_of_stopped_items(today, day_count), np.zeros(day_count), np.zeros(day_count))
    for payment in sorted(options.payments, key=lambda payment: payment.amount):  # the same sums in any order
        amounts = flows.invoices if payment.is_invoice else flows.payments
        for day in payment.days(today.day, today.day + day_count):
            amounts[day - today.day] += payment.amount
    return flows


def name_of(items: Catalogue, row: int) -> str:
    """Return an item's name as the buyer knows it."""
    return items.cell("description", row) or items.names[row]


def _by_name(items: Catalogue, lines: list[Line]) -> dict[str, Line]:
    """Name each line by its item, and where that is not enough by its row too."""
    names = items.names
    repeats = collections.Counter(names[line.article.row] for line in lines)
    rows = {line.article.row: line for line in lines}
    return {
        names[row] if repeats[names[row]] == 1 else f"{names[row]} (row {items.rows[row]})": line
        for row, line in rows.items()
    }


def _one_rate(items: Catalogue, articles: list[Article], name: str) -> float:
    """Return the rate of the one account. Empty cells take it from the others."""
    is_given = items.any_given([name, "cost_of_money"])
    first_row_with: dict[float, int] = {}
    for article in articles:
        if is_given[article.row]:
            first_row_with.setdefault(round(float(getattr(article.item.cells, name)), 12), article.row)
    if len(first_row_with) > 1:
        listed = [f"{percent(rate)} in row {items.rows[row]}" for rate, row in sorted(first_row_with.items())]
        fault = f"there is one account, but the rows disagree on its interest: {first_few(listed, write=str)};"
        raise InputError(Notice(fault, remedy=f"give all the same {name}"))
    return next(iter(first_row_with), 0.0)


def _caps(items: Catalogue, lines: dict[str, Line], limits: Sequence[SharedLimit]) -> list[Cap]:
    caps = []
    for limit, shares in zip(limits, count_shares(items, limits).T, strict=True):
        if not isinstance(limit, Budget | Capacity | MaxOrders):
            raise InputError(f"{limit.title}: the dated plan cannot take a Limit; write it as constraints= of ahead")
        each = shares * np.nan_to_num(items.number("volume")) if isinstance(limit, Capacity) else shares
        weights = {name: float(each[line.article.row]) for name, line in lines.items() if each[line.article.row]}
        if isinstance(limit, MaxOrders):
            caps.append(Cap("orders", limit.amount / DAYS_A_YEAR, weights))
        else:
            caps.append(Cap("space" if isinstance(limit, Capacity) else "value", limit.amount, weights))
    return sorted(caps, key=repr)


def _tell_what_is_not_honoured(today: Today) -> None:
    items = today.items
    lines = today.morning.lines

    def tell(text: str, rows: list[int], warning: bool = True, idle_column: str = "") -> None:
        if rows:
            names = first_few([name_of(items, row) for row in rows])
            aside = idle_column and f"({idle_column} does not count)"
            items.notices.append(Notice(f"{text}: {names}", warning, aside, code="weeks ahead"))

    def having(*columns: str) -> list[int]:
        is_set = np.any([items.number(name) > 0 for name in columns], axis=0)
        return [row for row in lines if is_set[row]]

    without_plan = [row for row, idle in today.morning.idle.items() if idle.status not in PLANNED]
    tell("without a plan, and so left out of the weeks ahead with their takings", without_plan)
    decided = having("price_slope", "price_elasticity", "max_demand", "stock_effect")
    tell("in the weeks ahead, the price, the customers' credit and the level of sales stay the plan's, for", decided)
    late = having("late_interest")
    tell("in the weeks ahead, only the account's own interest is paid, for", late, idle_column="late_interest")
    waiting = [row for row, line in lines.items() if line.article.item.rules.waiting]
    tell("in the weeks ahead, no customer waits for what is out of stock, for", waiting, idle_column="backorder_cost")
    picked = [row for row, line in lines.items() if passed_over_share(line.article)]
    tell("in the weeks ahead, customers who take the freshest leave the plan's simulated share of waste, for", picked)
    short = [row for row, line in lines.items() if line.article.item.rules.supply_rate < 1]
    tell("in the weeks ahead, each order brings just its mean share, and only that is paid, for", short, warning=False)
    targets = [row for row in having("min_fill_rate", "service_level") if lines[row].article.item.priced]
    tell("in the weeks ahead, the share of demand that is to be served is aimed at, but may be missed, for", targets)
    tell(
        "without a selling price, so with no takings in the balance",
        [row for row in lines if not lines[row].article.item.priced],
        False,
    )
    if any(line.shelf.coming for line in lines.values()):
        items.notices.append(Notice("the invoices of open orders count only if they are among the payments", False))
