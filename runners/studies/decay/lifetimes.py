"""The likelihood of Weibull decay for units that spoiled at known ages, or were last seen sound.

With survival exp(−α (t − γ)^β), it is Σ spoiled · ln(αβ (t − γ)^(β−1)) − α Σ units · (t − γ)^β. The parameters are
(ln α, β, γ), with time in units of the oldest age so that no power overflows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

_LEAST_SHAPE = 0.1
_MOST_SHAPE = 50.0
_MOST_LOG_SCALE = 600
"""Where ln α is cut off, so that α does not overflow."""
_JUST_BEFORE = 1 - 1e-9
"""The latest start, as a share of the age at the first spoilage. At that age itself, the logarithm has no value."""
_START_SHARES = np.array([0, 0.2, 0.4, 0.6, 0.75, 0.9, 0.97, 0.995, 1])
"""The starts to scan, as shares of the latest. They crowd towards it, where the likelihood changes fastest."""
_OUTWARD_SHARES = np.array([1e-3, 1e-2, 0.1, 1])
"""The steps in which an interval's end is looked for, as shares of the way from the peak to the range's end."""
_HALF_CHI_SQUARE = 1.920729410347062  # for 95 % and one degree of freedom


class Span(NamedTuple):
    """The values from `low` to `high`. Where the two are the same, the parameter is held."""

    low: float
    high: float

    @classmethod
    def at(cls, value: float) -> "Span":
        return cls(value, value)


class Estimate(NamedTuple):
    """Values for ln α, β and γ, and how likely they make the records."""

    log_likelihood: float
    log_scale: float
    shape: float
    start: float


@dataclass(frozen=True)
class Lifetimes:
    """`units` counts all that left the records at each age, and `spoiled` those among them that had spoiled."""

    age: np.ndarray
    spoiled: np.ndarray
    units: np.ndarray

    def likelihood(self, log_scale: float | None, shape: float, start: float) -> Estimate:
        """Evaluate some parameters. Without `log_scale`, it is at its best: α = Σ spoiled / Σ units · (t − γ)^β."""
        time_decaying = np.maximum(self.age - start, 0)
        spoiled_count = self.spoiled.sum()
        exposure = self.units @ time_decaying**shape
        if log_scale is None:
            log_scale = float(np.log(spoiled_count / exposure))
        scale = np.exp(min(log_scale, _MOST_LOG_SCALE))
        log_times = np.log(np.where(self.spoiled > 0, time_decaying, 1))
        log_hazards = spoiled_count * (log_scale + np.log(shape)) + (shape - 1) * (self.spoiled @ log_times)
        return Estimate(float(log_hazards - scale * exposure), log_scale, shape, start)

    def ranges(self, parameter_count: int) -> tuple[Span, Span]:
        """Return the ranges of β and of γ in the model with that many parameters.

        With a start γ, β is at least 1: below that the likelihood grows without end as γ nears the first spoilage.
        """
        if parameter_count == 1:
            return Span.at(1.0), Span.at(0.0)
        if parameter_count == 2:
            return Span(_LEAST_SHAPE, _MOST_SHAPE), Span.at(0.0)
        first_spoilage = self.age[self.spoiled > 0].min()
        return Span(1.0, _MOST_SHAPE), Span(0.0, first_spoilage * _JUST_BEFORE)

    def best(self, shapes: Span, starts: Span, log_scale_at: Callable[[float], float] | None = None) -> Estimate:
        """Find the most likely parameters within the ranges. `log_scale_at` may tie ln α to β.

        For each γ there is one peak in β. In γ there may be several, so it is scanned first.
        """

        def evaluate(shape: float, start: float) -> Estimate:
            log_scale = None if log_scale_at is None else log_scale_at(shape)
            return self.likelihood(log_scale, shape, start)

        def best_at(start: float) -> Estimate:
            best_shape = shapes.low
            if shapes.low < shapes.high:
                best_shape = _peak(lambda shape: evaluate(shape, start).log_likelihood, shapes)
            return evaluate(best_shape, start)

        if starts.low == starts.high:
            return best_at(starts.low)
        grid = starts.high * _START_SHARES
        likelihoods = [best_at(start).log_likelihood for start in grid]
        top = int(np.argmax(likelihoods))
        before_top = grid[max(top - 1, 0)]
        after_top = grid[min(top + 1, len(grid) - 1)]
        best_start = _peak(lambda start: best_at(start).log_likelihood, Span(before_top, after_top))
        return best_at(best_start)


def _peak(function: Callable[[float], float], span: Span) -> float:
    """Find where a function with one peak is greatest. The ends are tried too, since the search stays inside them."""
    result = optimize.minimize_scalar(lambda x: -function(x), bounds=span, options={"xatol": 1e-10})
    return max([float(result.x), span.low, span.high], key=function)


def interval(profile: Callable[[float], float], peak: float, within: Span) -> Span:
    """Return the 95 % profile-likelihood interval around `peak`, cut off at the ends of `within`."""
    threshold = profile(peak) - _HALF_CHI_SQUARE

    def end_towards(limit: float) -> float:
        inside = peak
        for point in peak + (limit - peak) * _OUTWARD_SHARES:
            if profile(point) < threshold:
                return optimize.brentq(lambda x: profile(x) - threshold, inside, point, xtol=1e-7)
            inside = point
        return limit

    return Span(end_towards(within.low), end_towards(within.high))
