"""Questions that are answered by planning an item again with something changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, objects
from ...data.catalogue import Items
from ...data.terms import Terms
from ..planning.alone import plan_alone
from ..planning.policies import Policies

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


def without_rules(item: Items) -> tuple[list[str], Policies]:
    """The rules that one item has, and its plan without each of them and, last, without all."""
    names = [name for name in _WITHOUT if getattr(item, name)[0] > 0]
    items = item.take(np.zeros(len(names) + 1, dtype=int))
    for i, name in enumerate(names):
        getattr(items, name)[[i, -1]] = _WITHOUT[name]
    return names, plan_alone(items).policies


def plan_with_terms(items: Items, terms: Sequence[Terms]) -> Policies:
    return plan_alone(replace(items, terms=objects(terms))).policies


@np.errstate(all="ignore")
def discount_to_match(items: Items, days: Array, rival: Policies, guess: Array) -> Array:
    """The discount at which paying all on `days` is as good as the `rival` plan; NaN if none is.

    The advantage rises with the discount and is nearly straight, so a few secant steps find its zero.
    """
    result = np.full(len(items), np.nan)
    items = replace(items, min_order=np.maximum(items.min_order, items.credit_min_order))

    def advantage(which: Array, discount: Array) -> Array:
        terms = [Terms((way,)) for way in zip(days[which].tolist(), discount.tolist(), strict=True)]
        return rival.objective[which] - plan_with_terms(items.take(which), terms).objective

    left = np.arange(len(items))
    before, now = 0 * guess, guess
    gained = advantage(left, before)
    result[gained >= -1e-9 * rival.size] = 0
    moving = gained < -1e-9 * rival.size
    for _ in range(20):
        left, before, now, gained = left[moving], before[moving], now[moving], gained[moving]
        if not len(left):
            break
        gains = advantage(left, now)
        before, now, gained = now, np.clip(now - gains * (now - before) / (gains - gained), 0, 0.999), gains
        moving = np.abs(now - before) > 1e-7
        settled = ~moving & (now < 0.999)
        result[left[settled]] = now[settled]
    return result


def break_even_discount(items: Items) -> Array:
    """The size at which each item's earliest discount is as good as its best other way to pay; NaN without one."""
    result = np.full(len(items), np.nan)
    if len(offered := np.flatnonzero([len(terms.ways) > 1 for terms in items.terms])):
        items = items.take(offered)
        days, discounts = np.array([terms.ways[0] for terms in items.terms]).T
        rival = plan_with_terms(items, [terms.without_first() for terms in items.terms])
        result[offered] = discount_to_match(items, days, rival, discounts)
    return result
