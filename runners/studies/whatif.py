"""Questions that are answered by planning an item again with something changed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, objects
from ...data.catalogue import Items
from ...data.purchasing.terms import PaymentOption, Terms
from ..cases.additions import NOTHING_ADDED, Additions
from ..steady.plan import plan_steady_items
from ..steady.policies import Policies

_VALUE_WITHOUT_RULE = {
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
"""The columns that are rules, and the value that switches each off."""

_TIE = 1e-9  # as a share of the costs' size; a smaller difference is the solver's rounding
_MOST_SECANT_STEPS = 20
_DISCOUNT_TOLERANCE = 1e-7
_LARGEST_DISCOUNT = 0.999  # a search that ends here has found none
_FIRST_GUESS = 0.01  # where the terms offer no discount to start from


class FreedPlans(NamedTuple):
    """The `rules` that one item has. `policies` has its plan without each of them and, last, without all."""

    rules: list[str]
    policies: Policies


class DepositCost(NamedTuple):
    """What paying ahead costs a year, against paying the same on `later_day`."""

    annual_cost: float
    later_day: float


def without_rules(item: Items, additions: Additions) -> FreedPlans:
    """Plan one item without each of its rules in turn, and without all."""
    rules = [name for name in _VALUE_WITHOUT_RULE if getattr(item, name)[0] > 0]
    copies = item.take(np.zeros(len(rules) + 1, dtype=int))
    for row, name in enumerate(rules):
        column = getattr(copies, name)
        column[[row, -1]] = _VALUE_WITHOUT_RULE[name]
    return FreedPlans(rules, plan_steady_items(copies, additions).policies)


def plan_with_terms(items: Items, terms: Sequence[Terms], additions: Additions) -> Policies:
    """Plan each item under other terms."""
    return plan_steady_items(replace(items, terms=objects(terms)), additions).policies


@np.errstate(all="ignore")
def discount_to_match(items: Items, days: Array, rival: Policies, guess: Array, additions: Additions) -> Array:
    """Find the discount at which paying all on `days` is as good as the `rival` plan; NaN if none is.

    The advantage rises with the discount and is nearly straight, so a few secant steps find its zero.
    """
    items = replace(items, min_order=np.maximum(items.min_order, items.credit_min_order))

    def advantage_at(rows: Array, discounts: Array) -> Array:
        offers = zip(days[rows].tolist(), discounts.tolist(), strict=True)
        terms = [Terms((PaymentOption.at_once(day, discount),)) for day, discount in offers]
        return rival.objective[rows] - plan_with_terms(items.take(rows), terms, additions).objective

    matching = np.full(len(items), np.nan)
    rows = np.arange(len(items))
    previous = 0 * guess
    discount = guess
    previous_advantage = advantage_at(rows, previous)
    least_advantage = -_TIE * rival.size
    matching[previous_advantage >= least_advantage] = 0  # as good without any discount
    moving = previous_advantage < least_advantage

    for _ in range(_MOST_SECANT_STEPS):
        rows = rows[moving]
        if not len(rows):
            break
        previous = previous[moving]
        previous_advantage = previous_advantage[moving]
        discount = discount[moving]

        advantage = advantage_at(rows, discount)
        step = advantage * (discount - previous) / (advantage - previous_advantage)
        previous = discount
        previous_advantage = advantage
        discount = np.clip(discount - step, 0, _LARGEST_DISCOUNT)

        moving = np.abs(discount - previous) > _DISCOUNT_TOLERANCE
        settled = ~moving & (discount < _LARGEST_DISCOUNT)
        matching[rows[settled]] = discount[settled]
    return matching


def break_even_discount(items: Items, additions: Additions = NOTHING_ADDED) -> Array:
    """Find the size at which each item's earliest discount is as good as its best other way to pay; NaN without one.

    Under instalments without a discount, it is the one for paying all on the first instalment's day.
    """
    break_even = np.full(len(items), np.nan)
    with_discount = np.flatnonzero([terms.ways[0].discount > 0 for terms in items.terms])
    if len(with_discount):
        break_even[with_discount] = _break_even_of_first_way(items.take(with_discount), additions)
    with_instalments = np.flatnonzero([_has_only_instalments(terms) for terms in items.terms])
    if len(with_instalments):
        break_even[with_instalments] = discount_for_paying_at_once(items.take(with_instalments), additions)
    return break_even


def _has_only_instalments(terms: Terms) -> bool:
    """Say whether the terms ask for instalments, and offer no discount."""
    return not terms.ways[0].discount and len(terms.ways[-1].instalments) > 1


def _break_even_of_first_way(items: Items, additions: Additions) -> Array:
    """Find the discount at which each item's first way to pay is as good as the best of its others."""
    first_ways = [terms.ways[0] for terms in items.terms]
    days = np.array([way.first_day for way in first_ways], dtype=float)
    offered = np.array([way.discount for way in first_ways])
    rival = plan_with_terms(items, [terms.without_first() for terms in items.terms], additions)
    return discount_to_match(items, days, rival, offered, additions)


def discount_for_paying_at_once(items: Items, additions: Additions) -> Array:
    """Find the cash discount at which paying all on the day of the first instalment is as good as the instalments."""
    rival = plan_with_terms(items, [terms.only(-1) for terms in items.terms], additions)
    days = np.array([terms.ways[-1].first_day for terms in items.terms])
    return discount_to_match(items, days, rival, np.full(len(items), _FIRST_GUESS), additions)


def cost_of_deposit(item: Items, additions: Additions) -> DepositCost:
    """Find what it costs a year that one item's usual way asks for money ahead.

    That is compared with paying it with the first instalment from delivery on, or else on delivery.
    """
    way = item.terms[0].ways[-1]
    later_day = min((day for day, _ in way.instalments if day >= 0), default=0.0)
    deferred = PaymentOption(tuple((max(day, later_day), share) for day, share in way.instalments))
    two_copies = item.take(np.zeros(2, dtype=int))
    as_asked, if_deferred = plan_with_terms(two_copies, [Terms((way,)), Terms((deferred,))], additions).objective
    return DepositCost(float(as_asked - if_deferred), later_day)
