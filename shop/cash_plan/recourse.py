"""What later mornings can still do for the balance: they see how sales have gone, and plan again."""

import collections
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..forecasting.errors import RANGE
from .running import Run


class Leeway(NamedTuple):
    """For each reported day: the `money` that mornings after today can add to its balance, and the `last` of those."""

    money: Array
    last: Array


def leeway_of(expected: Run) -> Leeway:
    """Count the invoices that could be paid later, and the stock above its safety that has been paid for."""
    problem = expected.problem
    latest_way: dict[tuple[str, int], int] = collections.defaultdict(int)
    for key, ways in problem.invoices.items():
        latest_way[key[:2]] = max(latest_way[key[:2]], *(way.first_day for way in ways))
    rows = [
        (each.order_day, each.delivered, each.day, latest_way[each.supplier, each.delivered], each.amount[0])
        for each in expected.instalments
    ]
    ordered, delivered, due, latest, amounts = np.array(rows).reshape(-1, 5).T
    days = np.arange(problem.reported_days)[:, None]
    is_open = (ordered > 0) & (due <= days)
    can_wait = is_open & (latest > days)
    is_unpaid = (delivered <= days) & (due > days)
    paid_stock = _spare_stock(expected) - (is_unpaid | can_wait) @ amounts
    can_shrink = np.clip(paid_stock, 0, (is_open & ~can_wait) @ amounts)
    last_mornings = np.max(is_open * ordered, axis=1, initial=0)
    return Leeway(can_wait @ amounts + can_shrink, last_mornings.astype(int))


def _spare_stock(expected: Run) -> Array:
    """Return the cost of each reported evening's stock above its safety."""
    problem = expected.problem
    costs = np.zeros(problem.day_count)
    for goods in problem.goods:
        shelf = expected.shelves[goods.name]
        left = shelf.held - shelf.sold / 2
        costs += goods.unit_cost * np.maximum(left[:, 0] - goods.safety, 0)
    return costs[: problem.reported_days]


def followed_balance(expected: Run, drawn: Run) -> Array:
    """Return the balance [reported day, run] of a buyer who orders anew each morning.

    The last morning that can change a day's balance foresees it from the eve's. It uses its leeway to keep that
    balance above the line, with the usual reserve for what it cannot foresee.
    """
    problem = expected.problem
    leeway = leeway_of(expected)
    balance = drawn.balance[: problem.reported_days].copy()
    centred = drawn.balance - drawn.balance.mean(axis=1, keepdims=True)
    for day in np.flatnonzero(leeway.money > 0).tolist():
        seen = centred[leeway.last[day] - 1]
        foreseen = seen * (seen @ centred[day]) / max(seen @ seen, 1e-9)
        cautious = foreseen + np.quantile(balance[day] - foreseen, RANGE[0])
        balance[day] += np.clip(-problem.account.credit_line - cautious, 0, leeway.money[day])
    return balance
