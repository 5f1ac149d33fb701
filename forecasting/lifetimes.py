"""The likelihood of Weibull decay for units that spoiled at known ages, or were last seen sound.

With survival exp(−α (t − γ)^β), it is Σ spoiled · ln(αβ (t − γ)^(β−1)) − α Σ units · (t − γ)^β. The parameters are
(ln α, β, γ), with time in units of the oldest age so that no power overflows.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

SHAPES = (0.1, 50.0)
_HALF_CHI_SQUARE = 1.920729410347062  # for 95 % and one degree of freedom
Parameters = tuple[float, float, float]


def _peak(function: Callable[[float], float], low: float, high: float) -> float:
    found = optimize.minimize_scalar(lambda x: -function(x), bounds=(low, high), options={"xatol": 1e-10})
    return max([float(found.x), low, high], key=function)


@dataclass(frozen=True)
class Lifetimes:
    """`units` counts all that left the records at each age, and `spoiled` those among them that had spoiled."""

    age: np.ndarray
    spoiled: np.ndarray
    units: np.ndarray

    def likelihood(self, log_scale: float | None, shape: float, start: float) -> tuple[float, Parameters]:
        """The log-likelihood, and the parameters. Without `log_scale`, at its best, which has a closed form."""
        since, events = np.maximum(self.age - start, 0), self.spoiled.sum()
        exposure = self.units @ since**shape
        log_scale = float(np.log(events / exposure)) if log_scale is None else log_scale
        ages = self.spoiled @ np.log(np.where(self.spoiled > 0, since, 1))
        value = events * (log_scale + np.log(shape)) + (shape - 1) * ages - np.exp(min(log_scale, 600)) * exposure
        return float(value), (log_scale, shape, start)

    def ranges(self, count: int) -> list[tuple[float, float]]:
        """The ranges of β and γ in the model with `count` parameters.

        With a start γ, β is at least 1: below that the likelihood grows without end as γ nears the first spoilage.
        """
        first = self.age[self.spoiled > 0].min() * (1 - 1e-9)
        return [[(1.0, 1.0), (0.0, 0.0)], [SHAPES, (0.0, 0.0)], [(1.0, SHAPES[1]), (0.0, first)]][count - 1]

    def best(
        self, ranges: list[tuple[float, float]], log_scale: Callable[[float], float | None] = lambda _: None
    ) -> tuple[float, Parameters]:
        """The maximum within `ranges`. `log_scale` may tie ln α to β. For each γ there is one peak in β."""
        shapes, starts = ranges

        def at_start(start: float) -> tuple[float, Parameters]:
            def at_shape(shape: float) -> tuple[float, Parameters]:
                return self.likelihood(log_scale(shape), shape, start)

            return at_shape(_peak(lambda shape: at_shape(shape)[0], *shapes) if shapes[0] < shapes[1] else shapes[0])

        if starts[0] == starts[1]:
            return at_start(starts[0])
        grid = starts[1] * np.array([0, 0.2, 0.4, 0.6, 0.75, 0.9, 0.97, 0.995, 1])
        top = int(np.argmax([at_start(start)[0] for start in grid]))
        return at_start(
            _peak(lambda start: at_start(start)[0], grid[max(top - 1, 0)], grid[min(top + 1, len(grid) - 1)])
        )


def interval(profile: Callable[[float], float], peak: float, low: float, high: float) -> tuple[float, float]:
    """The 95 % profile-likelihood interval around `peak`, cut off at `low` and `high`."""
    level = profile(peak) - _HALF_CHI_SQUARE

    def end(far: float) -> float:
        inner = peak
        for outer in peak + (far - peak) * np.array([1e-3, 1e-2, 0.1, 1]):
            if profile(outer) < level:
                return optimize.brentq(lambda x: profile(x) - level, inner, outer, xtol=1e-7)
            inner = outer
        return far

    return end(low), end(high)
