"""Choose the weights of the rows in the Lagrangian, so that its bound over a box is high.

Any weights give a sound bound, so nothing here is rounded outwards. With the rows g linearised at the centre, and
the variables within a radius r of it, the bound is

    f + Σₖ wₖ (gₖ − endₖ) − Σᵢ |∂ᵢf + Σₖ wₖ ∂ᵢgₖ| rᵢ

where endₖ is the upper end of row k's band if wₖ > 0, and else the lower. In one weight this is concave and piecewise
linear, so its highest point is at a kink: where the weight is 0, or cancels the slope along one variable. The weights
are sought row by row among those kinks. The axes are named in `boxes`.
"""

import numpy as np

from ...arrays import Array
from .boxes import HIGH, LOW, OBJECTIVE

_SWEEPS = 4
"""How often several rows are gone through, since each one's best weight depends on the others'."""


def choose_weights(values: Array, slopes: Array, radius: Array, band: Array, may_bind: Array) -> Array:
    """Return the weights, [row, box]: 1 for the objective, and 0 for a row that cannot bind.

    `values` [row, box] and `slopes` [row, variable, box] are those at the centre. `radius` is [variable, box],
    `band` is [end, row, box], and `may_bind` is [row, box].
    """
    weights = np.zeros_like(values)
    weights[OBJECTIVE] = 1
    rows = np.flatnonzero(may_bind.any(axis=1)).tolist()
    sweeps = 1 if len(rows) == 1 else _SWEEPS
    scaled_slopes = np.nan_to_num(slopes * radius, posinf=0, neginf=0)
    gradient = scaled_slopes[OBJECTIVE]
    for _ in range(sweeps):
        for row in rows:
            row_slopes = scaled_slopes[row]
            other_slopes = gradient - weights[row] * row_slopes
            best = _best_weight(weights[row], values[row], band[:, row], row_slopes, other_slopes)
            weights[row] = np.where(may_bind[row], best, 0)
            gradient = other_slopes + weights[row] * row_slopes
    return weights


def _best_weight(present: Array, value: Array, band: Array, row_slopes: Array, other_slopes: Array) -> Array:
    """Return one row's best weight, [box], among its `present` one and the kinks.

    `row_slopes` and `other_slopes`, those of the rest of the Lagrangian, are [variable, box] and scaled by the radius.
    """
    cancelling = -other_slopes / row_slopes
    trials = np.vstack([present, 0 * present, cancelling])  # [trial, box]
    trials = np.nan_to_num(trials, posinf=0, neginf=0)

    end = np.where(trials > 0, band[HIGH], band[LOW])
    beyond_end = np.where(trials == 0, 0, value - end)
    slopes_left = other_slopes + trials[:, None] * row_slopes  # [trial, variable, box]
    gains = trials * beyond_end - np.abs(slopes_left).sum(axis=1)

    best_trial = np.nan_to_num(gains, nan=-np.inf).argmax(axis=0)
    return trials[best_trial, np.arange(len(present))]
