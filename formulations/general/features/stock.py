"""The stock curve I(t), which solves I′ = −d(t) − δI − θ(t)I with I(T₁) = 0."""

from typing import Any

from pyomo.core import exp

from ....data.spelling.unit_words import DAYS_A_YEAR
from ....subroutines import Subroutine
from ...layer.quadrature import Expr
from .decay import Decay, Phase
from .demand import Demand
from .feature import INSTANT
from .integrals import Integrals, by_quadrature, lossless, single_power


class Stock:
    """The stock of one cycle, for a base rate D. Arguments are in days, results in units and years.

    | Symbol | Attribute |
    |---|---|
    | I(0) | `peak` |
    | H = ∫ I | `held` |
    | ∫ (d + δI) | `sales` |

    Unless the integrals are `written_out`, only termlot's own solver can read the model.
    """

    def __init__(self, m: Any, demand: Demand, decay: Decay, written_out: bool) -> None:
        self.m, self.demand, self.decay, self.written_out = m, demand, decay, written_out
        self.rate = rate = m.demand_rate
        self.shape = demand.shape(m)
        self.effect = demand.effect(m)
        self.time = m.stock_days / DAYS_A_YEAR
        self.whole = self.until(m.stock_days, decaying=bool(decay.phase != Phase.FRESH))
        self.peak = rate * self.whole.needed
        self.held = rate * self.whole.held
        self.sales = rate * self.time**self.shape + self.effect * self.held

    def until(self, day: Expr, decaying: bool) -> Integrals:
        """The running integrals up to `day`, which lies after the start of decay or not."""
        m, on_display = self.m, bool(self.demand.on_display)
        if not decaying:
            if on_display:
                return self._single_power(day / DAYS_A_YEAR, self.effect, 1, moments=True)
            return lossless(day / DAYS_A_YEAR, self.shape)
        delayed = self.decay.phase == Phase.DELAYED
        length = ((day - m.decay_start_days) + INSTANT if delayed else day) / DAYS_A_YEAR
        if on_display or (self.demand.shaped and delayed):
            start = m.decay_start_days / DAYS_A_YEAR if delayed else 0
            decay = (m.decay_scale, m.decay_shape)
            stretch = self._call(by_quadrature(moments=on_display), length, start, self.shape, self.effect, *decay)
        else:
            stretch = self._single_power(length, m.decay_scale, m.decay_shape, moments=False)
        return self.until(m.decay_start_days, decaying=False).then(stretch) if delayed else stretch

    def _single_power(self, years: Expr, scale: Expr, power: Expr, moments: bool) -> Integrals:
        return self._call(single_power(moments), years, self.shape, scale, power, reach=scale * years**power)

    def _call(self, integrals: Subroutine, *arguments: Expr, reach: Expr = 0) -> Integrals:
        results = integrals.written_out(*arguments) if self.written_out else integrals(*arguments, reach=reach)
        return Integrals(*results)

    def level(self, part: Integrals) -> Expr:
        """I(x) = D e^(−G(x)) (needed(T₁) − needed(x)), where `part` runs to x."""
        return self.rate * exp(-part.loss) * (self.whole.needed - part.needed)

    def held_during(self, part: Integrals) -> Expr:
        """∫₀^x I dt: the units needed up to x, and the rest, which are spare until then."""
        return self.rate * (part.held + part.stay * (self.whole.needed - part.needed))

    def moment_during(self, part: Integrals) -> Expr:
        """∫₀^x t I dt."""
        return self.rate * (part.held_moment + part.stay_moment * (self.whole.needed - part.needed))
