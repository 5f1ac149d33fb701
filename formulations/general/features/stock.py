"""The stock curve I(t), which solves I′ = −d(t) − δI − θ(t)I with I(T₁) = 0."""

from enum import IntEnum

from pyomo.core import exp

from ....data.calendar import DAYS_A_YEAR
from ....solver.calculus.subroutines import Subroutine
from ...layer.pyomo_types import Block, Expr
from .integrals import Integrals, by_quadrature, lossless, single_power

INSTANT = 1e-13
"""Days added to a stretch that may be empty, since the slope of its power at exactly 0 would be 0 · ∞."""


class Phase(IntEnum):
    """Whether a case's stock decays, and from when."""

    FRESH = 0  # the stock is gone before decay starts, if it ever does
    FROM_DELIVERY = 1
    DELAYED = 2


class Stock:
    """The stock of one cycle, for a base rate D. Arguments are in days, results in units and years.

    | Symbol | Attribute |
    |---|---|
    | D | `rate` |
    | k | `shape`: the number 1 unless demand is `shaped`, so that it drops out of the formulas |
    | δ | `effect`: likewise the number 0 unless the stock is `on_display` |
    | T₁ | `time` |
    | the `Integrals` up to T₁ | `whole` |
    | I(0) | `peak` |
    | H = ∫ I | `held` |
    | ∫ (d + δI) | `sales` |

    Unless the integrals are `written_out`, only termlot's own solver can read the model.
    """

    def __init__(self, m: Block, *, shaped: bool, on_display: bool, phase: Phase, written_out: bool) -> None:
        self.m = m
        self.shaped = shaped
        self.on_display = on_display
        self.decays = phase != Phase.FRESH
        self.decay_is_delayed = phase == Phase.DELAYED
        self.written_out = written_out

        self.rate = m.demand_rate
        self.shape = m.demand_shape if shaped else 1
        self.effect = m.stock_effect if on_display else 0
        self.time = m.stock_days / DAYS_A_YEAR
        self.whole = self.until(m.stock_days, decaying=self.decays)
        self.peak = self.rate * self.whole.needed
        self.held = self.rate * self.whole.held
        self.sales = self.rate * self.time**self.shape + self.effect * self.held

    def until(self, day: Expr, decaying: bool) -> Integrals:
        """Return the running integrals up to `day`, which lies after the start of decay or not."""
        if not decaying:
            return self._fresh_stretch(day / DAYS_A_YEAR)
        if not self.decay_is_delayed:
            return self._decaying_stretch(day / DAYS_A_YEAR)

        start_day = self.m.decay_start_days
        days_decaying = (day - start_day) + INSTANT
        before_decay = self._fresh_stretch(start_day / DAYS_A_YEAR)
        during_decay = self._decaying_stretch(days_decaying / DAYS_A_YEAR)
        return before_decay.then(during_decay)

    def _fresh_stretch(self, years: Expr) -> Integrals:
        """Return the integrals over the first years after the delivery, while G = δt."""
        if self.on_display:
            return self._by_series(years, scale=self.effect, power=1, moments=True)
        return lossless(years, self.shape)

    def _decaying_stretch(self, years: Expr) -> Integrals:
        """Return the integrals over the first years of decay, while G = δu + αu^β at u = t − γ."""
        m = self.m
        # The series needs G to be a single power, and the demand to be a power of the same time.
        needs_quadrature = self.on_display or (self.shaped and self.decay_is_delayed)
        if not needs_quadrature:
            return self._by_series(years, scale=m.decay_scale, power=m.decay_shape, moments=False)
        start = m.decay_start_days / DAYS_A_YEAR if self.decay_is_delayed else 0
        quadrature = by_quadrature(moments=self.on_display)
        return self._call(quadrature, years, start, self.shape, self.effect, m.decay_scale, m.decay_shape)

    def _by_series(self, years: Expr, scale: Expr, power: Expr, moments: bool) -> Integrals:
        """Return the integrals for G = scale · t^power."""
        loss = scale * years**power
        return self._call(single_power(moments), years, self.shape, scale, power, reach=loss)

    def _call(self, subroutine: Subroutine, *arguments: Expr, reach: Expr = 0) -> Integrals:
        """Return a subroutine's results: as whole formulas, or as one node each."""
        if self.written_out:
            return Integrals(*subroutine.written_out(*arguments))
        return Integrals(*subroutine(*arguments, reach=reach))

    def level(self, part: Integrals) -> Expr:
        """Return I(x) = D e^(−G(x)) (needed(T₁) − needed(x)), where `part` runs to x."""
        return self.rate * exp(-part.loss) * (self.whole.needed - part.needed)

    def held_during(self, part: Integrals) -> Expr:
        """Return ∫₀^x I dt = D [held(x) + stay(x) (needed(T₁) − needed(x))].

        That is the units needed up to x, and the rest, which are spare until then.
        """
        spare = self.whole.needed - part.needed
        return self.rate * (part.held + part.stay * spare)

    def moment_during(self, part: Integrals) -> Expr:
        """Return ∫₀^x t I dt, which is `held_during` with the moments in place of `held` and `stay`."""
        spare = self.whole.needed - part.needed
        return self.rate * (part.held_moment + part.stay_moment * spare)
