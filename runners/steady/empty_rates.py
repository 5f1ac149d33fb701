"""Tell where the pay day is what it is only because one of the two interest rates is empty."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue, Items
from ...data.columns import RATES
from ..cases.workers import Workers
from .batching import split_items
from .plan import plan_alone
from .policies import Policies


def _pay_day_under_one_rate(items: Items) -> Array:
    """The pay day if the one rate that each item has held both for money owed and for money in hand."""
    rate = np.maximum(items.interest_charged, items.interest_earned)
    return plan_alone(replace(items, interest_charged=rate, interest_earned=rate)).policies.pay_day


def note_empty_rates(items: Catalogue, steady: Array, policies: Policies, crew: Workers) -> None:
    charged, earned = (items.given(name) for name in RATES)
    choosing = [terms is not None and len(terms.ways) > 1 for terms in items.values.get("terms", [None] * len(items))]
    rows = np.flatnonzero((charged != earned) & ~items.given("cost_of_money") & choosing & policies.planned)
    rows = np.intersect1d(rows, steady)
    decided = np.zeros(len(items), dtype=bool)
    parts = split_items(items, rows)[0]
    for which, days in crew.run("Checking the rates", _pay_day_under_one_rate, parts, items.complete):
        decided[which] = days is not None and np.abs(days - policies.pay_day[which]) > 0
    for empty, given, where in ((*RATES, earned), (*RATES[::-1], charged)):
        note = f"the pay day rests on {empty} being empty, and so 0; at the rate of {given} it would be another"
        items.remark(decided & where, f"{note}. Fill in {empty}, or cost_of_money for both")
