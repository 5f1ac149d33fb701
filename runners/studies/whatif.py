"""Questions that are answered by planning an item again with something changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, objects
from ...data.catalogue import Items
from ...data.ways import Terms, Way
from ..steady.plan import plan_alone
from ..steady.policies import Policies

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
        terms = [Terms((Way.at_once(*way),)) for way in zip(days[which].tolist(), discount.tolist(), strict=True)]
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
    """The size at which each item's earliest discount is as good as its best other way to pay; NaN without one.

    Under instalments without a discount, it is the one for paying all on the first instalment's day.
    """
    result = np.full(len(items), np.nan)
    if len(offered := np.flatnonzero([terms.ways[0].discount > 0 for terms in items.terms])):
        some = items.take(offered)
        days, discounts = np.array([(terms.ways[0].first_day, terms.ways[0].discount) for terms in some.terms]).T
        rival = plan_with_terms(some, [terms.without_first() for terms in some.terms])
        result[offered] = discount_to_match(some, days, rival, discounts)
    split = [not terms.ways[0].discount and len(terms.ways[-1].instalments) > 1 for terms in items.terms]
    if len(which := np.flatnonzero(split)):
        result[which] = discount_for_paying_at_once(items.take(which))
    return result


def discount_for_paying_at_once(items: Items) -> Array:
    """The cash discount at which paying all on the day of the first instalment is as good as the instalments."""
    rival = plan_with_terms(items, [terms.only(-1) for terms in items.terms])
    days = np.array([terms.ways[-1].first_day for terms in items.terms])
    return discount_to_match(items, days, rival, np.full(len(items), 0.01))


def cost_of_deposit(item: Items) -> tuple[float, float]:
    """What it costs a year that one item's usual way asks for money ahead; and the day to which that is compared."""
    way = item.terms[0].ways[-1]
    later = min((day for day, _ in way.instalments if day >= 0), default=0.0)
    deferred = Way(tuple((max(day, later), share) for day, share in way.instalments))
    both = plan_with_terms(item.take(np.zeros(2, dtype=int)), [Terms((way,)), Terms((deferred,))]).objective
    return float(both[0] - both[1]), later
