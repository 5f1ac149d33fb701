"""Weibull decay at the rate αβ(t − γ)^(β−1) after γ, what spoiled units cost, and the shelf life."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pyomo.core as pyo

from ....arrays import Array, otherwise
from ....data.catalogue import Items
from ....data.spelling.unit_words import DAYS_A_YEAR
from ...layer.quadrature import Expr
from .feature import Bound, Feature, Parameter, Region, Switch


class Phase(IntEnum):
    FRESH = 0  # the stock is gone before decay starts, if it ever does
    FROM_DELIVERY = 1
    DELAYED = 2


@dataclass
class Decay(Feature):
    decay_scale: Parameter
    decay_shape: Parameter
    decay_start_days: Parameter
    salvage_value: Parameter
    shelf_life_days: Parameter
    phase: Switch

    @classmethod
    def of(cls, items: Items) -> "Decay":
        start = np.where(items.decay_scale > 0, items.decay_start_days, np.inf)
        shelf_life = otherwise(items.shelf_life_days, np.inf)
        fresh = np.full(len(start), Phase.FRESH)
        return cls(items.decay_scale, items.decay_shape, start, items.salvage_value, shelf_life, fresh)

    def split(self, region: Region) -> tuple[Array, "Decay", Region]:
        """A case for stock that is gone before decay starts, and one for stock that is not."""
        which, region = region.cut_stock(self.decay_start_days)
        decay = self.take(which)
        started = np.where(decay.decay_start_days > 0, Phase.DELAYED, Phase.FROM_DELIVERY)
        decay.phase = np.where(region.stock_from >= decay.decay_start_days, started, Phase.FRESH)
        return which, decay, region

    def years_decaying(self, years: Array) -> Array:
        return np.maximum(years - self.decay_start_days / DAYS_A_YEAR, 0)

    def add_quantities(self, m: Any, stock: Any) -> None:
        """What is delivered and not sold has spoiled."""
        m.spoiled_units = pyo.Expression(expr=0 if self.phase == Phase.FRESH else m.peak_stock - stock.sales)
        m.annual_spoiled_units = pyo.Expression(expr=m.spoiled_units * m.orders_per_year)
        m.spoiled_share = pyo.Expression(expr=m.spoiled_units / m.order_quantity)

    def costs(self, m: Any, stock: Any) -> dict[str, Expr]:
        return {"cost_spoilage": (m.unit_cost - m.salvage_value) * m.spoiled_units}

    def bounds(self, m: Any) -> Iterator[Bound]:
        yield Bound("shelf_life", m.stock_days, "<=", "shelf_life_days", "shelf_life_days")
        if self.phase == Phase.DELAYED:
            yield Bound("decay_started", m.stock_days, ">=", "decay_start_days", "decay_start_days")
        if self.phase == Phase.FRESH:
            yield Bound("still_fresh", m.stock_days, "<=", "decay_start_days", "decay_start_days")

    @property
    def delayed(self) -> Array:
        return np.isfinite(self.decay_start_days) & (self.decay_start_days > 0)

    def named_by(self) -> list[Array]:
        return [self.delayed, self.phase]

    def words(self) -> str:
        return "" if not self.delayed else "before decay starts" if self.phase == Phase.FRESH else "decay has started"
