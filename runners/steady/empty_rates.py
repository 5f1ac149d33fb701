"""Tell where the pay day is what it is only because one of the two interest rates is empty."""

from dataclasses import replace

import numpy as np

from ...arrays import Array, distinct_objects
from ...data.catalogue import Catalogue, Items
from ...data.columns import RATES
from ..cases.workers import Workers
from .batching import split_items
from .plan import plan_steady_items
from .policies import Policies


def note_empty_rates(catalogue: Catalogue, steady_rows: Array, policies: Policies, workers: Workers) -> None:
    """Add a note to each row with one interest rate whose pay day would change if that rate held for both."""
    charged, earned = RATES
    has_charged = catalogue.given(charged)
    has_earned = catalogue.given(earned)
    has_one_rate = (has_charged != has_earned) & ~catalogue.given("cost_of_money")
    in_doubt = has_one_rate & _has_choice_of_ways(catalogue) & policies.planned
    parts = split_items(catalogue, steady_rows[in_doubt[steady_rows]]).parts

    would_change = np.zeros(len(catalogue), dtype=bool)
    for rows, pay_days in workers.run("Checking the rates", _pay_day_under_one_rate, parts, catalogue.complete):
        if pay_days is not None:
            would_change[rows] = np.abs(pay_days - policies.pay_day[rows]) > 0  # false where either is NaN
    catalogue.remark(would_change & has_earned, _note(empty=charged, given=earned))
    catalogue.remark(would_change & has_charged, _note(empty=earned, given=charged))


def _has_choice_of_ways(catalogue: Catalogue) -> Array:
    """Tell for each row whether its terms offer more than one way to pay."""
    all_terms, kind = distinct_objects(catalogue.values.get("terms", np.full(len(catalogue), None)))
    return np.array([terms is not None and len(terms.ways) > 1 for terms in all_terms], dtype=bool)[kind]


def _pay_day_under_one_rate(items: Items) -> Array:
    """Return the pay day if the one rate that each item has held both for money owed and for money in hand."""
    rate = np.maximum(items.interest_charged, items.interest_earned)
    return plan_steady_items(replace(items, interest_charged=rate, interest_earned=rate)).policies.pay_day


def _note(empty: str, given: str) -> str:
    return (
        f"the pay day rests on {empty} being empty, and so 0; at the rate of {given} it would be another. "
        f"Fill in {empty}, or cost_of_money for both"
    )
