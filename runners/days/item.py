"""An item as the simulation needs it, and the rules by which it can be ordered."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Array, otherwise
from ...data.catalogue import Items
from ...data.sales import Sales
from ...data.spelling.unit_words import DAYS_A_YEAR
from ...data.spelling.weekdays import Weekdays, weekday_words
from ...data.ways import Terms
from ...formulations.general.features.buying import price_bands
from .kernel import Rules

USUAL_FILL_RATE = 0.95
FOREVER = 1 << 40


def fill_targets(items: Items) -> tuple[Array, Array]:
    """Each item's least fill rate, or 0; and where that is only the usual one, since nothing else limits lost sales."""
    priced = ~np.isnan(items.price) | (items.price_slope > 0)
    costly = priced | (items.lost_sale_cost > 0) | (items.backorder_cost * items.backorder_share > 0)
    assumed = ~costly & ~(items.min_fill_rate > 0) & ~(items.service_level > 0)
    return np.where(assumed, USUAL_FILL_RATE, np.nan_to_num(items.min_fill_rate)), assumed


@dataclass(frozen=True)
class Lots:
    """Order on any day on which the position is at or below the `point`."""

    point: float
    lot: float

    def rows(self, lead: int) -> Array:
        return np.array([[self.point, self.lot, 0.0]])


@dataclass(frozen=True, order=True)
class Rhythm:
    """Deliveries on some `weekdays`, every so many `weeks`. Day 0 is a Monday, in a week in which all rhythms start."""

    weekdays: Weekdays
    weeks: int = 1

    @property
    def gaps(self) -> list[int]:
        """The days from each delivery to the next."""
        return np.diff([*self.weekdays, self.weekdays[0] + 7 * self.weeks]).tolist()

    def __str__(self) -> str:
        return weekday_words(self.weekdays) + f" every {self.weeks} weeks" * (self.weeks > 1)


@dataclass(frozen=True)
class Levels:
    """Order up to a level, the lead time before each delivery. With a `lot`, the levels are reorder points instead."""

    rhythm: Rhythm
    levels: tuple[float, ...]
    lot: float = 0.0

    @property
    def even(self) -> bool:
        return len(set(self.levels)) == 1

    def rows(self, lead: int) -> Array:
        rows = np.tile([-np.inf, self.lot, 0.0], (7 * self.rhythm.weeks, 1))
        days = [(day - lead) % len(rows) for day in self.rhythm.weekdays]
        rows[days, 0] = rows[days, 2] = self.levels
        return rows


OrderRule = Lots | Levels


@dataclass(frozen=True)
class DayItem:
    """`cells` is one row of `Items`. The `price` and the customers' `credit` are as decided, and `sales` are at those.

    Without a price, the item sells at its cost. `lot` and `point` are where a search may start.
    """

    cells: Any
    sales: Sales
    price: float
    credit: float
    fill_target: float
    lot: float
    point: float

    @property
    def priced(self) -> bool:
        return bool(self.cells.price > 0 or self.cells.price_slope > 0)

    @property
    def lead(self) -> int:
        return math.ceil(self.cells.lead_time_days - 1e-9)

    @property
    def service_target(self) -> float:
        return float(np.nan_to_num(self.cells.service_level))

    @property
    def losing(self) -> float:
        """What a lost sale costs."""
        return float(self.cells.lost_sale_cost + self.price - self.cells.unit_cost)

    def spread(self, days: float) -> float:
        """The standard deviation of the demand of some days that begin with a lead time."""
        return math.sqrt(days * self.sales.sd**2 + (self.sales.mean * self.cells.lead_time_sd_days) ** 2)

    @functools.cached_property
    def bands(self) -> Array:
        """Rows of the least order, the price, and what the dearer first units add."""
        cells = self.cells
        found = price_bands(cells.unit_cost, cells.price_breaks or (), cells.break_type == "incremental", 0.0)
        return np.array([(low, price, surcharge) for low, _, price, surcharge in found])

    def value_of(self, quantity: float) -> float:
        """One order at list prices."""
        _, price, surcharge = self.bands[self.bands[:, 0] <= quantity + 1e-9][-1]
        return float(quantity * price + surcharge)

    @functools.cached_property
    def rules(self) -> Rules:
        cells = self.cells
        pack, least = float(np.nan_to_num(cells.pack_size) or 1), float(cells.min_order)
        if cells.min_order_value > 0:
            ends = [*self.bands[1:, 0], math.inf]
            reach = [max(low, (cells.min_order_value - more) / max(price, 1e-15)) for low, price, more in self.bands]
            least = max(least, *(each for each, end in zip(reach, ends, strict=True) if each < end))
        offers_credit = any(way.last_day > 0 or way.discount for way in cells.terms.ways)
        return Rules(
            least=max(1, math.ceil(least / pack - 1e-9)) * pack,
            most=math.floor(cells.max_order / pack + 1e-9) * pack if cells.max_order > 0 else math.inf,
            pack=pack,
            credit_from=float(cells.credit_min_order * offers_credit),
            waiting=float(cells.backorder_share if cells.backorder_cost >= 0 else 0),
            life=math.floor(cells.shelf_life_days + 1e-9) if cells.shelf_life_days > 0 else FOREVER,
        )

    @functools.cached_property
    def loss_at(self) -> Array:
        """The share of a batch that decays over each day of its age."""
        cells = self.cells
        if not cells.decay_scale:
            return np.zeros(0)
        years = np.maximum(np.arange(min(self.rules.life, 3650) + 1) - cells.decay_start_days, 0) / DAYS_A_YEAR
        with np.errstate(all="ignore"):
            return otherwise(-np.expm1(-np.diff(cells.decay_scale * years**cells.decay_shape)), 1.0)

    def with_terms(self, terms: Terms) -> "DayItem":
        return replace(self, cells=replace(self.cells, terms=terms))
