"""Items whose objective improves without end."""

import numpy as np

from ...arrays import Array
from .features.pricing import Curve
from .item_features import Features
from .ranges import Runaway

# Where the objective only creeps towards its limit, a solver stops short of the bound, so a wide zone counts as the
# end. The bounds lie so far out that no real optimum is in it.
_LONG_ZONE = 0.01
_SHORT_ZONE = 1e3
_LOSSY_ZONE = 0.9999
"""Where the integrals' accuracy sets the bound, real optima may lie near it, so only the bound itself counts."""
_AT_THE_RULE = 1 - 1e-9
"""The share of the shelf life from which the stock counts as held back by it."""


@np.errstate(all="ignore")
def runaway(cases: Features, stock_days: Array, cycle_days: Array, price: Array) -> Array:
    """Return the `Runaway` of each case: which end of the search, if any, its decisions have run to."""
    search = cases.search
    at_shelf_life = stock_days >= _AT_THE_RULE * cases.decay.shelf_life_days
    stock_zone = np.where(search.lossy, _LOSSY_ZONE, _LONG_ZONE)
    endless_stock = (stock_days >= stock_zone * search.longest_days) & ~at_shelf_life
    reasons = {  # the first that holds is given
        Runaway.PRICE: cases.pricing.runs_away(price),
        Runaway.SHORTAGE: cycle_days - stock_days >= _LONG_ZONE * search.longest_shortage_days,
        Runaway.SPOILAGE: endless_stock & search.lossy & (cases.demand.stock_effect == 0),
        Runaway.STOCK: endless_stock,
        Runaway.SHRINKING: cycle_days <= _SHORT_ZONE * search.shortest_days,
    }
    return np.select(list(reasons.values()), list(reasons), Runaway.NONE)


def sells_at_any_price(items: Features) -> Array:
    """Say where the stock on display lets the profit grow without end with the price.

    An order that only the stock effect sells lasts like ln p, and its takings a year grow like p / ln p.
    """
    unbounded = np.isinf(items.pricing.max_price) & np.isinf(items.decay.shelf_life_days)
    return unbounded & items.demand.on_display & (items.pricing.curve == Curve.ELASTIC)


def can_wait_out(items: Features) -> Array:
    """Say where demand falls within the cycle and waiting is free, so that an endless shortage costs nothing a year."""
    shortage = items.shortage
    nobody_waits = shortage.backorder_share == 0
    backlog_is_free = (shortage.backorder_cost == 0) & np.isinf(items.buying.max_order)
    demand_falls = items.demand.demand_shape < 1
    has_fill_target = shortage.min_fill_rate > 0
    return (nobody_waits | backlog_is_free) & shortage.allowed & demand_falls & ~has_fill_target


def can_fade_out(items: Features) -> Array:
    """Say where raising the price until nothing sells takes the profit towards 0, so that no loss is an optimum."""
    pricing = items.pricing
    shortage = items.shortage
    price_can_end_demand = (pricing.curve != Curve.FIXED) & (pricing.max_price >= pricing.choke)

    # A smallest order has to be held while demand fades, unless it goes by itself or is ever more rarely placed.
    keeps = ~np.isfinite(items.decay.shelf_life_days)
    all_lost = shortage.allowed & (shortage.backorder_share == 0)
    drains = (items.decay.decay_scale > 0) | items.demand.on_display | all_lost
    costs_can_fade = np.where(items.buying.min_order > 0, drains & keeps, shortage.allowed | keeps)
    return price_can_end_demand & costs_can_fade
