"""Items whose objective improves without end."""

import numpy as np

from ...arrays import Array
from .features.pricing import Curve
from .item_features import Features
from .ranges import Runaway


@np.errstate(all="ignore")
def runaway(cases: Features, stock_days: Array, cycle_days: Array, price: Array) -> Array:
    """Which end of the search, if any, the decisions have run to.

    Where the objective only creeps towards its limit, a solver stops short of the bound, so a wide zone counts.
    """
    search = cases.search
    ruled = stock_days >= (1 - 1e-9) * cases.decay.shelf_life_days
    endless = (stock_days >= np.where(search.lossy, 0.9999, 0.01) * search.longest_days) & ~ruled
    reasons = {
        Runaway.PRICE: cases.pricing.runs_away(price),
        Runaway.SHORTAGE: cycle_days - stock_days >= 0.01 * search.longest_shortage_days,
        Runaway.SPOILAGE: endless & search.lossy & (cases.demand.stock_effect == 0),
        Runaway.STOCK: endless,
        Runaway.SHRINKING: cycle_days <= 1e3 * search.shortest_days,
    }
    return np.select(list(reasons.values()), list(reasons), Runaway.NONE)


def sells_at_any_price(items: Features) -> Array:
    """Where an order that only the stock effect sells lasts like ln p, and its takings a year grow like p / ln p."""
    unbounded = np.isinf(items.pricing.max_price) & np.isinf(items.decay.shelf_life_days)
    return unbounded & items.demand.on_display & (items.pricing.curve == Curve.ELASTIC)


def can_wait_out(items: Features) -> Array:
    """Where demand falls within the cycle and waiting is free, so that an endless shortage costs nothing a year."""
    shortage = items.shortage
    free = (shortage.backorder_share == 0) | ((shortage.backorder_cost == 0) & np.isinf(items.buying.max_order))
    return free & shortage.allowed & (items.demand.demand_shape < 1) & ~(shortage.min_fill_rate > 0)


def can_fade_out(items: Features) -> Array:
    """Where raising the price until nothing sells takes the profit towards 0, so that no loss is an optimum."""
    pricing, shortage = items.pricing, items.shortage
    dated = np.isfinite(items.decay.shelf_life_days)
    # A smallest order has to be held while demand fades, unless it goes by itself or is ever more rarely placed.
    all_lost = shortage.allowed & (shortage.backorder_share == 0)
    drains = (items.decay.decay_scale > 0) | items.demand.on_display | all_lost
    free = np.where(items.buying.min_order > 0, drains & ~dated, shortage.allowed | ~dated)
    return (pricing.curve != Curve.FIXED) & (pricing.max_price >= pricing.choke) & free
