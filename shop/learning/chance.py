"""When records differ from a figure by more than chance."""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Array

MOST_DAYS = 182
"""Older records say nothing of today."""
_CONFIDENCE = 0.99


def is_above(observed: Sequence[float] | Array, figure: float) -> bool:
    """Say whether the mean of at least two observations lies above a figure, by Student's one-sided test.

    >>> is_above([5, 6, 5, 6, 5], 4), is_above([0, 14, 0, 13, 0], 4)
    (True, False)
    """
    values = np.asarray(observed, dtype=float)
    excess = values.mean() - figure
    if excess <= 0:
        return False
    from scipy.special import stdtrit

    return bool(excess > stdtrit(len(values) - 1, _CONFIDENCE) * values.std(ddof=1) / math.sqrt(len(values)))


def differs(observed: Sequence[float] | Array, figure: float, least: float) -> bool:
    """Say whether their mean lies to either side of a figure: beyond chance, and by the `least` that matters."""
    gaps = np.asarray(observed, dtype=float) - figure
    return abs(gaps.mean()) >= least - 1e-9 and is_above(np.sign(gaps.mean()) * gaps, 0.0)
