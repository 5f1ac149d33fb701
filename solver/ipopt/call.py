"""One Ipopt call, for the instances of some batches side by side."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..clock import seconds_left
from ..compile.kernel import LOCK
from ..compile.point import Point
from ..loading import require_ipopt
from ..options import ACCEPTABLE, SUCCEEDED
from .interrupts import holding_signals
from .stacked import NO_BOUND, IpoptStart, SharedRow, StackedNlp

_OPTIONS = {
    "sb": "yes",
    "print_level": 0,
    "option_file_name": "",  # or an ipopt.opt in the current folder would be obeyed
    "bound_relax_factor": 0.0,  # beyond a bound, a fractional power may be NaN
    "nlp_scaling_method": "none",  # every instance is scaled by itself in StackedNlp
    "tol": 1e-10,
    "acceptable_tol": 1e-8,
    "acceptable_iter": 3,
    "warm_start_init_point": "yes",
    "warm_start_bound_push": 1e-16,
    "warm_start_bound_frac": 1e-16,
    "warm_start_mult_bound_push": 1e-16,
    "warm_start_slack_bound_push": 1e-4,
    "warm_start_slack_bound_frac": 1e-2,
    "mu_linear_decrease_factor": 0.02,
    "mu_superlinear_decrease_power": 1.7,
    "barrier_tol_factor": 100.0,
    "min_refinement_steps": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 6,  # QAMD, which copes with the dense rows of shared limits
    "mumps_mem_percent": 100,
}
_WARM_OPTIONS = {
    "tol": 1e-8,
    "warm_start_mult_bound_push": 1e-40,
    "warm_start_slack_bound_push": 1e-16,
    "warm_start_slack_bound_frac": 1e-16,
}
"""For a start that is all but the answer, which Ipopt must not push away from its bounds."""


@dataclass(frozen=True)
class Effort:
    """The first barrier parameter, and when to give up."""

    barrier: float
    iterations: int
    seconds: float = 60.0


@dataclass
class Outcome:
    """Where Ipopt stopped."""

    converged: bool
    iterations: int
    x: list[Array]
    """For each batch, [instance, variable]."""
    multipliers: list[Array]
    """For each batch, [instance, row]."""
    prices: Array
    """The shared rows' multipliers."""


class _Ending(NamedTuple):
    """Ipopt's return code, and its last point and multipliers in its own scales."""

    code: int
    z: Array
    multipliers: Array


def run_ipopt(
    points: Sequence[Point],
    penalties: Sequence[Array],
    effort: Effort,
    shared: Sequence[SharedRow] = (),
    warm_multipliers: Array | None = None,
) -> Outcome:
    """Solve from `points`, of which there is one for each batch.

    `penalties` holds each instance's price for breaking a row by its whole scale. `warm_multipliers` are the rows'
    multipliers of a single batch, where its point is all but the answer.
    """
    require_ipopt()
    with LOCK:
        nlp = StackedNlp(points, penalties, shared)
        unit = nlp.common_unit or 1.0
        if warm_multipliers is None:
            row_multipliers = nlp.central_multipliers(effort.barrier)
        else:
            row_multipliers = nlp.scaled_multipliers(warm_multipliers)
        guesses = [row.guess * row.scale / unit for row in shared]
        multipliers = np.append(row_multipliers, guesses)

        warm = warm_multipliers is not None
        start = nlp.start(effort.barrier, multipliers, warm)
        if (start.lower < start.upper).any():
            ending = _solve(nlp, start, multipliers, effort, warm)
        else:  # nothing can move
            ending = _Ending(SUCCEEDED, start.z, multipliers)

        shared_multipliers = ending.multipliers[len(nlp.bounded_rows) :]
        shared_scales = np.array([row.scale for row in shared])
        return Outcome(
            converged=ending.code in (SUCCEEDED, ACCEPTABLE),
            iterations=nlp.iterations,
            x=nlp.x_by_batch(ending.z),
            multipliers=nlp.multipliers_by_batch(ending.multipliers),
            prices=shared_multipliers * unit / shared_scales,
        )


def _solve(nlp: StackedNlp, start: IpoptStart, multipliers: Array, effort: Effort, warm: bool) -> _Ending:
    """Hand the NLP to cyipopt, with our options and then the caller's."""
    low = np.maximum(nlp.low, -NO_BOUND)
    high = np.minimum(nlp.high, NO_BOUND)
    ipopt = require_ipopt().Problem(len(start.z), len(low), nlp, start.lower, start.upper, low, high)
    our_options = _OPTIONS | {"mu_init": effort.barrier, "max_iter": effort.iterations}
    if warm:
        our_options |= _WARM_OPTIONS
    for name, value in our_options.items():
        ipopt.add_option(name, value)

    nlp.deadline = time.monotonic() + min(effort.seconds, seconds_left())
    callers_options = nlp.points[0].batch.problem.options
    with callers_options.applied(ipopt), holding_signals(nlp.signals):
        z, info = ipopt.solve(
            start.z,
            lagrange=multipliers.tolist(),
            zl=start.lower_multipliers.tolist(),
            zu=start.upper_multipliers.tolist(),
        )
        ipopt.close()
    if callers_options.endings is not None:
        callers_options.endings.append(info["status"])
    return _Ending(info["status"], z, np.asarray(info["mult_g"]))
