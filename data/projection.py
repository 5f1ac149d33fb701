"""What an order will find when it comes, and what it must bring. The simulation and the morning share it.

The stock at the delivery is the mean over some runs of the sales until then, each with its own lost sales and expiry.
That is the projected inventory level of van Jaarsveld and Arts. From the delivery on, the expected sales are run.
"""

import functools
import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from .shelf import Losses, run_day, take_freshest

Rows = Any
"""A list of lists, or an array with two axes."""
Numbers = Any
"""A list or an array."""


class Projection(NamedTuple):
    """What becomes of a stock without an order, until the end of the days that one would cover."""

    unmet_before: float  # the sales that it cannot serve before those days
    unmet: float  # and during them
    left: float  # after the sales of the last
    spoiled: float  # before the last evening


@functools.cache
def _deviations(day_count: int) -> Array:
    """Return eight runs of standard normal days, [run, day], with the exact mean and variance of each quarter's sum.

    Each column of the design has the middles of eight equal strata, and no two columns are correlated.
    """
    a, b, c, d = (NormalDist().inv_cdf(sixteenths / 16) for sixteenths in (9, 11, 13, 15))
    half = np.array([[a, -b, -c, -d], [b, a, -d, c], [c, d, a, -b], [d, -c, b, a]])
    design = np.vstack([half, -half]) / math.sqrt((half**2).mean())
    quarter = 4 * np.arange(day_count) // max(day_count, 4)
    return design[:, quarter] / np.sqrt(np.bincount(quarter))[quarter]


def drawn_sales(expected: Sequence[float] | Array, variance: float) -> Array:
    """Return some runs of sales, [run, day], with the `expected` means and a `variance` for each expected unit."""
    means = np.asarray(expected, dtype=float)
    if not variance:
        return means[None, :]
    runs = np.maximum(means + _deviations(len(means)) * np.sqrt(variance * means), 0.0)
    return runs * (len(runs) * means / np.maximum(runs.sum(axis=0), 1e-300))


def project(
    drawn: Rows,
    sales: Sequence[float],
    amounts: Numbers,
    arrivals: Sequence[int],
    last_days: Sequence[int],
    loss_at: Losses,
    freshest_first: float,
) -> Projection:
    """Run the `drawn` days until the delivery, and then the rest of the expected `sales`. The `amounts` are changed.

    Once the order is there, customers who pick prefer it to whatever expires before the last of the days.
    """
    lead = len(drawn[0])
    share = 1 / len(drawn)
    unmet_before = 0.0
    spoiled = 0.0
    left = 0.0
    last_night = 0.0
    today = amounts.copy()
    own = amounts.copy()
    for batch in range(len(amounts)):
        amounts[batch] = 0.0
    for run in range(len(drawn)):
        own[:] = today
        for day in range(lead):
            lacking, rest, lost = run_day(day, drawn[run][day], own, arrivals, last_days, loss_at, freshest_first)
            unmet_before += share * lacking
            spoiled += share * lost
            if day == lead - 1:
                left += share * rest
                last_night += share * lost
        for batch in range(len(amounts)):
            amounts[batch] += share * own[batch]

    unmet = 0.0
    for day in range(lead, len(sales)):
        picked = freshest_first * sales[day]
        if picked:
            unmet += take_freshest(day, picked, amounts, arrivals, last_days, len(sales) - 1)
        lacking, left, last_night = run_day(day, sales[day] - picked, amounts, arrivals, last_days, loss_at, 0.0)
        unmet += lacking
        spoiled += last_night
    return Projection(unmet_before, unmet, left, spoiled - last_night)


def missing_units(projection: Projection, safety: float, made_up: float) -> float:
    """Return what an order must bring, so that the covered days are served and the `safety` is left; or the surplus.

    The share `made_up` of what is unmet before them is ordered too.
    """
    left = projection.left
    if projection.unmet > 0:
        left = min(left, max(safety, 0.0))  # what comes after a gap cannot fill it
    return made_up * projection.unmet_before + projection.unmet + safety - left
