"""What a proof says of each row of a finished plan."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Record
from ..cases.proving import is_proved
from .policies import Policies


@dataclass
class Proofs(Record):
    """Holds for each row whether its policy is `proved` best, and the bound that was found.

    `bound` is a cost that no policy undercuts, or for an item with a price, a profit that none exceeds.
    """

    proved: Array
    bound: Array


def judge_proofs(policies: Policies, floor: Array, steady_rows: Array) -> Proofs:
    """Compare each policy with the `floor` that holds for its item without limits, and tell the unproved rows why."""
    proved = is_proved(policies.objective, floor, policies.size)
    for position in np.flatnonzero(policies.planned & ~proved).tolist():
        policies.remark(position, f"not proved: {_why_unproved(policies, position, floor, steady_rows)}")
    shown_floor = np.where(policies.planned | proved, floor, np.nan)
    bound = np.where(np.isnan(policies.annual_profit), shown_floor, -shown_floor)
    return Proofs(proved, bound + 0.0)  # adding 0.0 turns -0.0 into 0.0


def _why_unproved(policies: Policies, position: int, floor: Array, steady_rows: Array) -> str:
    """Return why one planned row has no proof."""
    if position not in steady_rows:
        return "it is planned by simulation" if policies.by_day[position] else "it shares its supplier's deliveries"
    if policies.floor[position] != floor[position]:  # a policy that the limits have moved has lost its floor
        return "the bound is for the item without the shared limits"
    return policies.unproved[position] or "the search for a bound ended short of the plan"
