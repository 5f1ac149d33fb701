"""Ipopt as anyone would call it: one instance, from a given start, with the model's scales and Ipopt's options."""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ..clock import USUAL_SECONDS, seconds_left
from ..compile.kernel import LOCK
from ..compile.problem import Batch
from ..loading import require_ipopt
from ..options import ACCEPTABLE, SUCCEEDED
from .interrupts import holding_signals
from .stacked import NO_BOUND, made_finite

_QUIET = {"sb": "yes", "print_level": 0, "option_file_name": ""}


class PlainEnding(NamedTuple):
    """Whether Ipopt `converged`, its last point [1, variable], and its multipliers [1, row]."""

    converged: bool
    x: Array
    multipliers: Array


class _PlainNlp:
    """The callbacks that cyipopt wants, for a batch of one instance. Its constraints are the `bounded` rows."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._problem = batch.problem
        self.signals: list[int] = []
        is_bounded = np.isfinite(batch.band.lower[0]) | np.isfinite(batch.band.upper[0])
        self.bounded = np.flatnonzero(is_bounded)
        self._in_jacobian = is_bounded[self._problem.slope_row]

    def _slopes(self, x: Array) -> Array:
        return made_finite(self._problem.slopes(x[None], self._batch.constants)[0])

    def objective(self, x: Array) -> float:
        return float(self._batch.objective(x[None])[0])

    def gradient(self, x: Array) -> Array:
        weighted = self._slopes(x) * self._batch.weights[0, self._problem.slope_row]
        return np.bincount(self._problem.slope_variable, weighted, len(x))

    def constraints(self, x: Array) -> Array:
        return self._batch.rows(x[None])[0, self.bounded]

    def jacobianstructure(self) -> tuple[Array, Array]:
        rows = np.searchsorted(self.bounded, self._problem.slope_row[self._in_jacobian])
        return rows, self._problem.slope_variable[self._in_jacobian]

    def jacobian(self, x: Array) -> Array:
        return self._slopes(x)[self._in_jacobian]

    def hessianstructure(self) -> tuple[Array, Array]:
        return self._problem.curve_first, self._problem.curve_second

    def hessian(self, x: Array, multipliers: Array, objective_factor: float) -> Array:
        weights = objective_factor * self._batch.weights
        weights[0, self.bounded] += multipliers
        return made_finite(self._problem.curves(x[None], self._batch.constants, weights)[0])

    def intermediate(self, *_: Any) -> bool:
        return seconds_left() > 0 and not self.signals


def run_plain_ipopt(batch: Batch, start: Array) -> PlainEnding:
    """Solve a batch's only instance from a `start` [variable]. Whole-number steps are ignored."""
    nlp = _PlainNlp(batch)
    lower, upper = (np.clip(side[0], -NO_BOUND, NO_BOUND) for side in batch.box)
    low, high = (np.clip(side[0, nlp.bounded], -NO_BOUND, NO_BOUND) for side in batch.band)
    multipliers = np.zeros_like(batch.weights)
    if not (lower < upper).any():
        return PlainEnding(False, start[None], multipliers)
    options = batch.problem.options
    with LOCK:
        ipopt = require_ipopt().Problem(len(start), len(low), nlp, lower, upper, low, high)
        for name, value in (_QUIET | {"max_cpu_time": USUAL_SECONDS}).items():
            ipopt.add_option(name, value)
        with options.applied(ipopt), holding_signals(nlp.signals):
            x, info = ipopt.solve(start)
            ipopt.close()
    if options.endings is not None:
        options.endings.append(info["status"])
    multipliers[0, nlp.bounded] = info["mult_g"]
    return PlainEnding(info["status"] in (SUCCEEDED, ACCEPTABLE), np.clip(x[None], *batch.box), multipliers)
