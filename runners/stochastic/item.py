"""An item as the simulation needs it."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, otherwise
from ...data.calendar import DAYS_A_YEAR
from ...data.catalogue import Items
from ...data.purchasing.offer import Offer
from ...data.purchasing.terms import Terms
from ...data.sales import Sales
from ...data.shelf import FOREVER, Lot, Shelf
from .kernel import TINY, Rules

USUAL_FILL_RATE = 0.95
"""The target of an item for which nothing else limits lost sales."""
_OLDEST_AGE = 3650
"""Decay is worked out up to this age in days. An older batch goes on at the last rate."""
_SMALL_CHANGE = 1.25
_MOST_OF_A_LIFE = 0.6

ItemCells = Any
"""One row of `Items`: the same fields, with a single value in each."""


class FillTargets(NamedTuple):
    """Each item's least fill rate, or 0; and where that is only `assumed` to be the usual one."""

    targets: Array
    assumed: Array


def fill_targets(items: Items) -> FillTargets:
    """Return the items' least fill rates, with the usual one where nothing else limits lost sales."""
    priced = ~np.isnan(items.price) | (items.price_slope > 0)
    waiting_costs = items.backorder_cost * items.backorder_share > 0
    shortage_costs = priced | (items.lost_sale_cost > 0) | waiting_costs
    has_target = (items.min_fill_rate > 0) | (items.service_level > 0)
    assumed = ~shortage_costs & ~has_target
    targets = np.where(assumed, USUAL_FILL_RATE, np.nan_to_num(items.min_fill_rate))
    return FillTargets(targets, assumed)


@dataclass(frozen=True)
class DayItem:
    """An item that is ready to be simulated.

    What the supplier asks is in the `offer`, which counts before the `cells`.
    The `price` and the customers' `credit` in days are as decided, and `sales` are at those. Without a price, the item
    sells at its cost. `lot` and `point` are where a search may start.
    """

    cells: ItemCells
    offer: Offer
    sales: Sales
    price: float
    credit: float
    fill_target: float
    lot: float
    point: float

    @property
    def priced(self) -> bool:
        """Whether the item has a selling price, given or decided."""
        return bool(self.cells.price > 0 or self.cells.price_slope > 0)

    @property
    def lead(self) -> int:
        """The lead time, rounded up to whole days."""
        return self.offer.lead

    @property
    def service_target(self) -> float:
        """The least share of deliveries before which nothing ran out, or 0."""
        return float(np.nan_to_num(self.cells.service_level))

    @property
    def loss_per_lost_sale(self) -> float:
        """What a lost sale costs, with the margin that it would have earned."""
        return float(self.cells.lost_sale_cost + self.price - self.offer.unit_cost)

    def spread(self, days: float) -> float:
        """Return the standard deviation of the demand of some days that begin with a lead time."""
        sales_variance = days * self.sales.sd**2
        lead_time_variance = (self.sales.mean * self.cells.lead_time_sd_days) ** 2
        supply_variance = (days * self.sales.mean * self.supply_variation) ** 2
        return math.sqrt(sales_variance + lead_time_variance + supply_variance)

    @property
    def supply_range(self) -> tuple[float, float]:
        """The least and the largest share of an order that comes. Any share between them is as likely as another."""
        rate = self.rules.supply_rate
        return max(2 * rate - 1, 0.0), min(2 * rate, 1.0)

    @property
    def supply_variation(self) -> float:
        """The standard deviation of what comes, for each unit that is expected to."""
        least, most = self.supply_range
        return (most - least) / math.sqrt(12) / self.rules.supply_rate

    @functools.cached_property
    def bands(self) -> Array:
        """The offer's `prices`, as the kernel reads them."""
        return np.array(self.offer.prices)

    @functools.cached_property
    def rules(self) -> Rules:
        """What holds for every policy of the item, in whole packs and whole days."""
        cells = self.cells
        offer = self.offer
        has_backorder_cost = cells.backorder_cost >= 0  # an empty cell is NaN
        life = math.floor(cells.shelf_life_days + TINY) if cells.shelf_life_days > 0 else FOREVER
        spoils = life < FOREVER or cells.decay_scale > 0  # or else one unit is like another
        return Rules(
            least=offer.least,
            most=offer.most,
            pack=offer.pack,
            credit_from=offer.credit_from,
            waiting=float(cells.backorder_share) if has_backorder_cost else 0.0,
            life=life,
            freshest_first=float(cells.freshest_first) if spoils else 0.0,
            supply_rate=float(cells.supply_rate),
        )

    def nearest_lot(self, quantity: float) -> float:
        """Round a quantity to whole packs, within the least and the largest order."""
        rules = self.rules
        in_packs = round(quantity / rules.pack) * rules.pack
        return min(max(in_packs, rules.least), rules.most)

    def lot_in_step(self, lot: float, sales_ratio: float) -> float:
        """Return the lot for sales that are `sales_ratio` times those of this item.

        A small change leaves it as it is. Otherwise it follows the square root, or the sales themselves where the
        shelf life sets it.
        """
        if 1 / _SMALL_CHANGE <= sales_ratio <= _SMALL_CHANGE:
            return lot
        set_by_life = lot > _MOST_OF_A_LIFE * self.rules.life * self.sales.mean
        return self.nearest_lot(lot * (sales_ratio if set_by_life else math.sqrt(sales_ratio)))

    @functools.cached_property
    def loss_at(self) -> Array:
        """The share of a batch that decays over each day of its age; empty if the item does not decay."""
        cells = self.cells
        if not cells.decay_scale:
            return np.zeros(0)
        ages = np.arange(min(self.rules.life, _OLDEST_AGE) + 1)
        years_decaying = np.maximum(ages - cells.decay_start_days, 0) / DAYS_A_YEAR
        with np.errstate(all="ignore"):
            hazard_so_far = cells.decay_scale * years_decaying**cells.decay_shape
            share_lost = -np.expm1(-np.diff(hazard_so_far))
            return otherwise(share_lost, 1.0)  # where the hazard overflows, nothing is left

    def shelf(self, lots: Iterable[Lot] = ()) -> Shelf:
        return Shelf(lots, self.loss_at, self.rules.freshest_first)

    def with_terms(self, terms: Terms) -> "DayItem":
        """Return the same item under other terms of payment."""
        return replace(self, offer=replace(self.offer, terms=terms))
