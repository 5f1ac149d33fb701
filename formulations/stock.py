"""The stock curve I(t), which solves I′ = −d(t) − δI − θ(t)I with I(T₁) = 0."""

from typing import Any

from pyomo.core import exp

from ..data.unit_words import DAYS_A_YEAR
from .demand import shape_of
from .integrals import Expr, Integrals, by_quadrature, lossless, single_power
from .structure import Decay, Structure

INSTANT = 1e-13
"""Days added to a stretch that may be empty, since the slope of its power at exactly 0 would be 0 · ∞."""


class Stock:
    """The stock of one cycle, for a base rate D. Arguments are in days, results in units and years.

    | Symbol | Attribute |
    |---|---|
    | I(0) | `peak` |
    | H = ∫ I | `held` |
    | ∫ (d + δI) | `sales` |
    """

    def __init__(self, m: Any, structure: Structure, rate: Expr) -> None:
        self.m, self.structure, self.rate = m, structure, rate
        self.shape = shape_of(m, structure)
        self.effect = m.stock_effect if structure.stock_effect else 0
        self.time = m.stock_days / DAYS_A_YEAR
        self.whole = self.until(m.stock_days, decaying=structure.decay is not Decay.NONE)
        self.peak = rate * self.whole.needed
        self.held = rate * self.whole.held
        self.sales = rate * self.time**self.shape + self.effect * self.held

    def until(self, day: Expr, decaying: bool) -> Integrals:
        """The running integrals up to `day`, which lies after the start of decay or not."""
        m, structure = self.m, self.structure
        if not decaying:
            if structure.stock_effect:
                return single_power(day / DAYS_A_YEAR, self.shape, self.effect, 1, moments=True)
            return lossless(day / DAYS_A_YEAR, self.shape)
        delayed = structure.decay is Decay.DELAYED
        length = ((day - m.decay_start_days) + INSTANT if delayed else day) / DAYS_A_YEAR
        if structure.stock_effect or (structure.shaped and delayed):
            start = m.decay_start_days / DAYS_A_YEAR if delayed else 0
            decay = (m.decay_scale, m.decay_shape)
            stretch = by_quadrature(start, length, self.shape, self.effect, *decay, moments=structure.stock_effect)
        else:
            stretch = single_power(length, self.shape, m.decay_scale, m.decay_shape, moments=False)
        return self.until(m.decay_start_days, decaying=False).then(stretch) if delayed else stretch

    def level(self, part: Integrals) -> Expr:
        """I(x) = D e^(−G(x)) (needed(T₁) − needed(x)), where `part` runs to x."""
        return self.rate * exp(-part.loss) * (self.whole.needed - part.needed)

    def held_during(self, part: Integrals) -> Expr:
        """∫₀^x I dt: the units needed up to x, and the rest, which are spare until then."""
        return self.rate * (part.held + part.stay * (self.whole.needed - part.needed))

    def moment_during(self, part: Integrals) -> Expr:
        """∫₀^x t I dt."""
        return self.rate * (part.held_moment + part.stay_moment * (self.whole.needed - part.needed))
