"""What a proof says of each row of a finished plan."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record
from ..cases.proving import is_proved
from .policies import Policies


@dataclass
class Proofs(Record):
    """`bound` is a cost that no policy undercuts, or for an item with a price, a profit that none exceeds."""

    proved: Array
    bound: Array


def judge_proofs(policies: Policies, floor: Array, steady: Array) -> Proofs:
    """`floor` holds for each item alone. The rows that are not proved are told why."""
    proved = is_proved(policies.objective, floor, policies.size)
    for i in np.flatnonzero(policies.planned & ~proved).tolist():
        if i not in steady:
            cause = "it is planned by simulation" if policies.by_day[i] else "it shares its supplier's deliveries"
        elif policies.floor[i] != floor[i]:
            cause = "the bound is for the item without the shared limits"
        else:
            cause = "the search for a bound ended short of the plan"
        policies.remark(i, f"not proved: {cause}")
    shown = np.where(policies.planned | proved, floor, np.nan)
    return Proofs(proved, np.where(np.isnan(policies.annual_profit), shown, -shown) + 0.0)
