"""The one account: its balance on each day, the credit line, and a reserve against slow sales."""

import collections
import math
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from ...arrays import Array
from ..layer.pyomo_types import Expr
from .linear import Terms, require, times, total
from .problem import Account, DatedProblem, Goods

_WORST_MISS = 50.0
_DAILY_MISS = 1.0
"""What a unit of money beyond the line weighs: on the worst day, and on each day."""
_RESERVE_PRICE = 0.03
"""What a unit of the reserve weighs in each week. That is more than a usual discount, and less than a margin."""
_GUARDED_DAYS = 14
"""For so long after the reported days, a balance beyond the line still weighs as the reserve does."""
_LEAST_REACH = 1e8
"""Up to this balance, a solver's tolerances tell cents apart."""


class Money(NamedTuple):
    """What the account is `worth` in the end, with all that is owed; and the weights of the line and of the reserve."""

    worth: Expr
    missed: Terms
    reserve_used: Terms


def add_account(m: Expr, problem: DatedProblem, due: dict[int, Terms], lost: Expr | None) -> Money:
    """Take in the money of all demand, less what is `due` and what is `lost` by item and day, if that is given."""
    account = problem.account
    day_count = problem.day_count
    m.days = pyo.RangeSet(0, day_count - 1)
    m.savings = pyo.Var(m.days, within=pyo.NonNegativeReals)
    m.overdraft = pyo.Var(m.days, within=pyo.NonNegativeReals)
    m.cash_balance = pyo.Constraint(m.days)

    all_sold: dict[int, float] = collections.defaultdict(float)
    gone = collections.defaultdict(list, {day: list(terms) for day, terms in due.items()})
    for goods in problem.goods:
        for day in np.flatnonzero(goods.demand * goods.price).tolist():
            for paid_on, each in _money_of_a_sale(problem, goods, day):
                all_sold[paid_on] += each * goods.demand[day]
                gone[paid_on] += [] if lost is None else [(each, lost[goods.name, day])]
    for day in np.flatnonzero(account.tax).tolist():
        all_sold[account.tax_day(day)] -= account.tax[day]

    # The part of a vast balance that no plan can move stays out of the variables, where it would swamp the cents.
    takings = sum(map(abs, all_sold.values()))
    reach = max(2 * (takings + _most_bought(problem)), _LEAST_REACH)
    idle = _balance_without_goods(account, day_count)
    unmoved = _beyond(idle, reach).tolist()
    m.balance = pyo.Expression(m.days, rule=lambda m, day: _moved(m, day) + unmoved[day])

    before, unmoved_before = 0.0, account.cash
    for day in m.days:
        fixed = _with_interest(account, unmoved_before) - account.payments[day] - unmoved[day]
        require(m.cash_balance, day, _moved(m, day) == before + total(times(-1, gone[day]), all_sold[day] + fixed))
        before = (1 + account.earned) * m.savings[day] - (1 + account.charged) * m.overdraft[day]
        unmoved_before = unmoved[day]
    if account.earned > account.charged:
        _keep_from_borrowing_to_save(m, problem, takings, reach)

    # Where business goes on, money that is due later is still worth its interest.
    rate = account.charged if day_count > problem.reported_days else 0.0
    later = {day: (1 + rate) ** (day_count - 1 - day) for day in {*gone, *all_sold} if day >= day_count}
    owed = [term for day, factor in sorted(later.items()) for term in times(-factor, gone[day])]
    worth = _moved(m, day_count - 1) + total(owed, sum(factor * all_sold[day] for day, factor in later.items()))
    return Money(worth, *_add_credit_line(m, problem, idle, reach))


def _moved(m: Expr, day: int) -> Expr:
    """Return the part of a day's balance that the variables hold. Of any usual balance, that is all."""
    return m.savings[day] - m.overdraft[day]


def _with_interest(account: Account, balance: float) -> float:
    return balance * (1 + (account.earned if balance > 0 else account.charged))


def _balance_without_goods(account: Account, day_count: int) -> Array:
    balances = [account.cash]
    for day in range(day_count):
        balances.append(_with_interest(account, balances[-1]) - account.payments[day])
    return np.array(balances[1:])


def _beyond(amounts: Array, reach: float) -> Array:
    return amounts - amounts.clip(-reach, reach)


def _money_of_a_sale(problem: DatedProblem, goods: Goods, day: int) -> list[tuple[int, float]]:
    """List what a unit brings in, with the days: its price with tax, and less the tax when that is settled."""
    paid_on = day + goods.credit_days
    tax = goods.price * goods.tax_rate
    return [(paid_on, goods.price + tax), (problem.account.tax_day(paid_on), -tax)] if tax else [(paid_on, goods.price)]


def _most_bought(problem: DatedProblem) -> float:
    """Return more than any plan can pay for goods."""
    offers = [(goods, offer) for goods in problem.goods for offer in goods.offers]
    bought = sum(
        goods.value_of(each, each.bands[-1].most) + problem.suppliers[goods.supplier].charge for goods, each in offers
    )
    highest_tax = max((goods.tax_rate for goods in problem.goods), default=0.0)
    return 2 * bought * (1 + highest_tax)


def _keep_from_borrowing_to_save(m: Expr, problem: DatedProblem, takings: float, reach: float) -> None:
    account = problem.account
    fixed = min(abs(account.cash) + np.abs(account.payments).sum(), reach)
    most = (fixed + takings) * (1 + account.earned) ** problem.day_count
    most_owed = most + _most_bought(problem)
    m.in_credit = pyo.Var(m.days, within=pyo.Binary)
    m.saves_if_in_credit = pyo.Constraint(m.days)
    m.borrows_if_not = pyo.Constraint(m.days)
    for day in m.days:
        require(m.saves_if_in_credit, day, m.savings[day] <= most * m.in_credit[day])
        require(m.borrows_if_not, day, m.overdraft[day] <= most_owed * (1 - m.in_credit[day]))


def _add_credit_line(m: Expr, problem: DatedProblem, idle: Array, reach: float) -> tuple[Terms, Terms]:
    """The line and the reserve are variables that their bounds hold, so that a solver can try others.

    What the `idle` balance misses beyond the `reach` of any plan is not weighed, but says which day is the worst.
    """
    line = problem.account.credit_line
    if math.isinf(line):
        return [], []
    guarded = range(min(problem.reported_days + _GUARDED_DAYS, problem.day_count))
    m.credit_line = pyo.Var(bounds=(line, line))
    m.reserve = pyo.Var(guarded, bounds=(0, 0))
    m.reserve_used = pyo.Var(range(guarded[-1] // 7 + 1), within=pyo.NonNegativeReals)
    m.missed = pyo.Var(range(problem.reported_days), within=pyo.NonNegativeReals)
    m.most_missed = pyo.Var(within=pyo.NonNegativeReals)
    m.within_credit_line = pyo.Constraint(m.days)
    m.worst_miss = pyo.Constraint(m.days)
    m.keeps_reserve = pyo.Constraint(m.days)
    sure_room = _beyond(idle + line, reach)
    shifts = (_beyond(idle, reach) - sure_room).tolist()
    sure_miss = np.maximum(-sure_room[guarded], 0)
    for day in guarded:
        week = slice(day - day % 7, day - day % 7 + 7)
        weighed_with = slice(problem.reported_days) if day < problem.reported_days else week
        below_worst = float(sure_miss[weighed_with].max() - sure_miss[day])
        room = _moved(m, day) + m.credit_line + shifts[day]
        if day < problem.reported_days:
            room += m.missed[day]
            require(m.within_credit_line, day, room >= 0)
            require(m.worst_miss, day, m.missed[day] <= m.most_missed + below_worst)
        else:
            room += below_worst
        require(m.keeps_reserve, day, room + m.reserve_used[day // 7] >= m.reserve[day])
    missed = [(_WORST_MISS, m.most_missed), *((_DAILY_MISS, each) for each in m.missed.values())]
    return missed, [(_RESERVE_PRICE, each) for each in m.reserve_used.values()]
