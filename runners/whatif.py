"""Questions that are answered by planning an item again with something changed."""

from collections.abc import Sequence

import numpy as np

from ..data.catalogue import Columns
from ..data.terms import Terms
from ..formulations.cases import take
from .choice import plan_alone, size_of
from .practice import objective_of

_WITHOUT = {
    "min_order": 0.0,
    "min_order_value": 0.0,
    "max_order": np.nan,
    "pack_size": np.nan,
    "shelf_life_days": np.nan,
    "min_fill_rate": np.nan,
    "credit_min_order": 0.0,
    "min_price": np.nan,
    "max_price": np.nan,
}


def without_rules(item: Columns) -> tuple[list[str], Columns]:
    """The rules that one item has, and its plan without each of them and, last, without all."""
    names = [name for name in _WITHOUT if item[name][0] > 0]
    items = take(item, np.zeros(len(names) + 1, dtype=int))
    for i, name in enumerate(names):
        items[name][[i, -1]] = _WITHOUT[name]
    return names, plan_alone(items).items


def _offering(items: Columns, ways: Sequence[tuple[tuple[float, float], ...]]) -> Columns:
    return items | {"terms": np.array([Terms(each) for each in ways], dtype=object)}


@np.errstate(all="ignore")
def break_even_discount(items: Columns) -> np.ndarray:
    """The size at which each item's earliest discount is as good as its best other way to pay; NaN without one.

    The advantage rises with the discount and is nearly straight, so a few secant steps find its zero.
    """
    result = np.full(len(items["terms"]), np.nan)
    if not len(offered := np.flatnonzero([len(terms.ways) > 1 for terms in items["terms"]])):
        return result
    items = take(items, offered)
    days, discounts = np.array([terms.ways[0] for terms in items["terms"]]).T
    rival = plan_alone(_offering(items, [terms.ways[1:] for terms in items["terms"]])).items
    items["min_order"] = np.maximum(items["min_order"], items["credit_min_order"])

    def advantage(which: np.ndarray, discount: np.ndarray) -> np.ndarray:
        ways = [(way,) for way in zip(days[which].tolist(), discount.tolist(), strict=True)]
        return objective_of(rival)[which] - objective_of(plan_alone(_offering(take(items, which), ways)).items)

    left = np.arange(len(offered))
    before, now = 0 * discounts, discounts
    gained = advantage(left, before)
    result[offered[gained >= -1e-9 * size_of(rival)]] = 0
    open_ = gained < -1e-9 * size_of(rival)
    for _ in range(20):
        left, before, now, gained = left[open_], before[open_], now[open_], gained[open_]
        if not len(left):
            break
        gains = advantage(left, now)
        before, now, gained = now, np.clip(now - gains * (now - before) / (gains - gained), 0, 0.999), gains
        settled = (np.abs(now - before) <= 1e-7) & (now < 0.999)
        result[offered[left[settled]]] = now[settled]
        open_ = np.abs(now - before) > 1e-7
    return result


def pay_day_under_one_rate(items: Columns) -> np.ndarray:
    """The pay day if the one interest rate that each item has held both for money owed and for money in hand."""
    rate = np.maximum(items["interest_charged"], items["interest_earned"])
    return plan_alone(items | {"interest_charged": rate, "interest_earned": rate}).items["pay_day"]
