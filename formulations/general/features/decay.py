"""Weibull decay at the rate αβ(t − γ)^(β−1) after γ, what spoiled units cost, and the shelf life."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, otherwise
from ....data.calendar import DAYS_A_YEAR
from ....data.catalogue import Items
from ...layer.pyomo_types import Block, Expr
from .feature import Bound, Feature, Parameter, Region, Switch
from .stock import Phase, Stock


@dataclass
class Decay(Feature):
    """The scale α, the shape β and the start γ of decay. For an item that does not decay, γ is infinite."""

    decay_scale: Parameter
    decay_shape: Parameter
    decay_start_days: Parameter
    salvage_value: Parameter
    shelf_life_days: Parameter
    phase: Switch

    @classmethod
    def of(cls, items: Items) -> "Decay":
        return cls(
            decay_scale=items.decay_scale,
            decay_shape=items.decay_shape,
            decay_start_days=np.where(items.decay_scale > 0, items.decay_start_days, np.inf),
            salvage_value=items.salvage_value,
            shelf_life_days=otherwise(items.shelf_life_days, np.inf),
            phase=np.full(len(items.decay_scale), Phase.FRESH),
        )

    def with_phase_in(self, region: Region) -> "Decay":
        """Return these rows with their `Phase`, for regions that each lie on one side of the start of decay."""
        has_started = region.stock_from >= self.decay_start_days
        phase_once_started = np.where(self.decay_start_days > 0, Phase.DELAYED, Phase.FROM_DELIVERY)
        return replace(self, phase=np.where(has_started, phase_once_started, Phase.FRESH))

    def years_decaying(self, years: Array) -> Array:
        """Return max(t − γ, 0): how long stock of that age has been decaying."""
        return np.maximum(years - self.decay_start_days / DAYS_A_YEAR, 0)

    def add_quantities(self, m: Block, stock: Stock) -> None:
        """Add spoiled = I(0) − sales from stock: for a cycle, for a year, and as a share of the order."""
        spoiled = m.peak_stock - stock.sales if stock.decays else 0
        m.spoiled_units = pyo.Expression(expr=spoiled)
        m.annual_spoiled_units = pyo.Expression(expr=m.spoiled_units * m.orders_per_year)
        m.spoiled_share = pyo.Expression(expr=m.spoiled_units / m.order_quantity)

    def costs(self, m: Block, stock: Stock) -> dict[str, Expr]:
        """Return (c − salvage) · spoiled."""
        return {"cost_spoilage": (m.unit_cost - m.salvage_value) * m.spoiled_units}

    def bounds(self, m: Block) -> Iterator[Bound]:
        """Yield T₁ ≤ the shelf life, and the case's side of γ: T₁ ≥ γ or T₁ ≤ γ."""
        yield Bound("shelf_life", m.stock_days, "<=", "shelf_life_days", "shelf_life_days")
        if self.phase == Phase.DELAYED:
            yield Bound("decay_started", m.stock_days, ">=", "decay_start_days", "decay_start_days")
        if self.phase == Phase.FRESH:
            yield Bound("still_fresh", m.stock_days, "<=", "decay_start_days", "decay_start_days")

    @property
    def delayed(self) -> Array:
        """Where the item decays, but not from its delivery on."""
        return np.isfinite(self.decay_start_days) & (self.decay_start_days > 0)

    def named_by(self) -> list[Array]:
        """Return the columns that `words` depends on."""
        return [self.delayed, self.phase]

    def words(self) -> str:
        """Say which side of the start of decay one case is on, if the item has both."""
        if not self.delayed:
            return ""
        return "before decay starts" if self.phase == Phase.FRESH else "decay has started"
