"""Run a stock forward over the expected sales, oldest first, and say what an order must make up.

A morning calls these functions as they stand, and the kernel compiles them into its loop. Numba's cache only notices a
change here once `kernel.py` has been touched too.
"""

from collections.abc import MutableSequence, Sequence
from typing import NamedTuple

NEVER = -1
"""In place of the day on which stock runs out, if it lasts."""
_NOTICEABLE = 0.25
"""Stock has run out on a day on which it lacks this share of the sales, or half a unit."""


class Forward(NamedTuple):
    """What becomes of a stock until the end of the days that an order covers."""

    unmet_before: float  # the sales that it cannot serve before those days
    unmet: float  # and during them
    left: float  # after the sales of the last
    spoiled: float  # before the last evening
    runs_out: int  # the first day on which it falls noticeably short, or `NEVER`


def run_forward(
    sales: Sequence[float],
    first_covered: int,
    amounts: MutableSequence[float],
    arrivals: Sequence[int],
    last_days: Sequence[int],
    loss_at: Sequence[float],
) -> Forward:
    """Sell from some batches, in their order, on each day that has `sales`. Their `amounts` are used up.

    Days count from today. A batch is on sale from its arrival until its last day, and each evening it loses the share
    that `loss_at` has for its age.
    """
    unmet_before = 0.0
    unmet = 0.0
    spoiled = 0.0
    runs_out = NEVER
    for day in range(len(sales)):
        wanted = sales[day]
        has_evening = day + 1 < len(sales)
        for batch in range(len(amounts)):
            amount = amounts[batch]
            if amount <= 0 or arrivals[batch] > day:
                continue
            taken = min(wanted, amount)
            wanted -= taken
            amount -= taken
            spoiling = 0.0
            if has_evening and day >= last_days[batch]:
                spoiling = amount
            elif has_evening and len(loss_at):
                spoiling = amount * loss_at[min(day - arrivals[batch], len(loss_at) - 1)]
            amounts[batch] = amount - spoiling
            spoiled += spoiling
        if day < first_covered:
            unmet_before += wanted
        else:
            unmet += wanted
        if runs_out == NEVER and wanted > min(_NOTICEABLE * sales[day], 0.5):
            runs_out = day

    left = 0.0
    for batch in range(len(amounts)):
        if arrivals[batch] < len(sales):
            left += amounts[batch]
    return Forward(unmet_before, unmet, left, spoiled, runs_out)


def missing_units(forward: Forward, safety: float, made_up: float) -> float:
    """Return what an order must bring, so that the covered days are served and the `safety` is left; or the surplus.

    The share `made_up` of what is unmet before them is ordered too.
    """
    left = forward.left
    if forward.unmet > 0:
        left = min(left, max(safety, 0.0))  # what comes after a gap cannot fill it
    return made_up * forward.unmet_before + forward.unmet + safety - left
