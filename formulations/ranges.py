"""How far the search goes, and how to tell that an answer has run to its end instead of to an optimum."""

from enum import IntEnum

import numpy as np

from ..data.catalogue import Columns
from ..data.unit_words import DAYS_A_YEAR
from .integrals import MOST_LOSS
from .structure import Pricing


class Runaway(IntEnum):
    NONE = 0
    STOCK = 1
    SPOILAGE = 2
    SHORTAGE = 3
    SHRINKING = 4
    PRICE = 5


def finite(values: np.ndarray, otherwise: np.ndarray | float = 0.0) -> np.ndarray:
    return np.where(np.isfinite(values), values, otherwise)


def usual_demand(p: Columns) -> tuple[np.ndarray, np.ndarray]:
    """The price that would be best if stock cost nothing, and the demand at it."""
    cost, elasticity = p["unit_cost"], p["price_elasticity"]
    choke = p["price"] + p["demand"] / p["price_slope"]
    markup = np.where(elasticity > 1, cost * elasticity / (elasticity - 1), p["price"])
    best = np.where(p["pricing"] == Pricing.LINEAR, (choke + cost) / 2, np.where(markup > 0, markup, p["price"]))
    price = np.where(p["pricing"] > 0, np.clip(best, p["min_price"], p["max_price"]), p["selling_price"])
    linear = np.maximum(p["price_slope"] * (choke - price), 1e-6 * p["demand"])
    return price, np.choose(p["pricing"], [p["demand"], linear, p["demand"] * (price / p["price"]) ** -elasticity])


def _loss_limit(p: Columns) -> np.ndarray:
    """The days beyond which the integrals are not accurate."""
    decay = p["decay_start_days"] + DAYS_A_YEAR * (MOST_LOSS / p["decay_scale"]) ** (1 / p["decay_shape"])
    return np.minimum(decay, DAYS_A_YEAR * MOST_LOSS / p["stock_effect"])


@np.errstate(all="ignore")
def search_ranges(p: Columns) -> Columns:
    """Bounds for the variables, many powers of ten beyond any cycle or price that the item's data suggest."""
    price, demand = usual_demand(p)
    order_cost, shape = p["order_cost"], p["demand_shape"]
    holding = p["holding_cost"] + p["unit_cost"] * (p["holding_rate"] + p["interest_charged"])
    economic = (2 * order_cost / (holding * demand)) ** (1 / (shape + 1))
    economic = np.where(economic > 0, finite(economic, 1.0), 0.1)
    floor = np.maximum(finite(p["min_order"]), p["credit_min_order"])
    long = np.maximum.reduce([economic, (floor / demand) ** (1 / shape), finite(price / holding) * (shape > 1)])
    waiting = finite((2 * order_cost / (p["backorder_cost"] * p["backorder_share"] * demand)) ** (1 / (shape + 1)))
    limit = _loss_limit(p)
    usual = np.minimum.reduce([DAYS_A_YEAR * economic, limit / 4, p["shelf_life_days"]])
    # Demand that falls within the cycle rewards very short ones: the takings D T^k need only cover the order cost.
    covered = np.where(order_cost > 0, order_cost / (demand * (price + p["unit_cost"])), np.inf)
    short = np.minimum(covered, p["max_order"] / demand) ** (1 / shape)
    choke = p["price"] + p["demand"] / p["price_slope"]
    reference = np.maximum.reduce([p["price"], p["min_price"], price])
    # No further than where demand has fallen by a factor of 1e30, so that it stays a number.
    elastic = reference * np.minimum(1e9, 1e30 ** (1 / p["price_elasticity"]))
    spread = np.where(p["pricing"] == Pricing.LINEAR, 0, np.maximum(1e-6, 1e-30 ** (1 / p["price_elasticity"])))
    highest = np.choose(p["pricing"], [price, choke - 1e-9 * (choke - np.minimum(p["min_price"], 0)), elastic])
    return {
        "usual_days": usual,
        "shortest_days": 1e-9 * np.minimum(usual, DAYS_A_YEAR * short),
        "longest_days": np.minimum(limit, 1e4 * DAYS_A_YEAR * np.maximum(long, 10)),
        "longest_shortage_days": 1e4 * DAYS_A_YEAR * np.maximum.reduce([long, waiting, np.full_like(long, 10)]),
        "lowest_price": spread * np.minimum(p["price"], p["max_price"]),
        "highest_price": highest,
    }


@np.errstate(all="ignore")
def runaway(p: Columns, at: Columns) -> np.ndarray:
    """Which end of the search, if any, the decisions `at` have run to.

    Where the objective only creeps towards its limit, a solver stops short of the bound, so a wide zone counts.
    """
    stock, longest = at["stock_days"], p["longest_days"]
    lossy = longest >= _loss_limit(p)
    ruled = stock >= (1 - 1e-9) * p["shelf_life_days"]
    endless = (stock >= np.where(lossy, 0.9999, 0.01) * longest) & ~ruled
    price, highest = at["selling_price"], p["highest_price"]
    dear = price >= np.where(p["pricing"] == Pricing.LINEAR, 1 - 1e-7, 0.5) * highest
    cheap = (p["pricing"] == Pricing.ELASTIC) & (price <= 2 * p["lowest_price"]) & (p["min_price"] < p["lowest_price"])
    reasons = [
        ((p["pricing"] > 0) & ((dear & (p["max_price"] > highest)) | cheap), Runaway.PRICE),
        (at["cycle_days"] - stock >= 0.01 * p["longest_shortage_days"], Runaway.SHORTAGE),
        (endless & lossy & (p["stock_effect"] == 0), Runaway.SPOILAGE),
        (endless, Runaway.STOCK),
        (at["cycle_days"] <= 1e3 * p["shortest_days"], Runaway.SHRINKING),
    ]
    return np.select([where for where, _ in reasons], [reason for _, reason in reasons], Runaway.NONE)


def sells_at_any_price(items: Columns) -> np.ndarray:
    """Where an order that only the stock effect sells lasts like ln p, and its takings a year grow like p / ln p."""
    unbounded = np.isnan(items["max_price"]) & np.isnan(items["shelf_life_days"])
    return unbounded & (items["stock_effect"] > 0) & (items["price_elasticity"] > 0)


def can_wait_out(items: Columns) -> np.ndarray:
    """Where demand falls within the cycle and waiting is free, so that an endless shortage costs nothing a year."""
    free = (items["backorder_share"] == 0) | ((items["backorder_cost"] == 0) & np.isnan(items["max_order"]))
    return free & (items["backorder_cost"] >= 0) & (items["demand_shape"] < 1) & ~(items["min_fill_rate"] > 0)


@np.errstate(all="ignore")
def can_fade_out(p: Columns) -> np.ndarray:
    """Where raising the price until nothing sells takes the profit towards 0, so that no loss is an optimum."""
    choke = np.where(p["pricing"] == Pricing.LINEAR, p["price"] + p["demand"] / p["price_slope"], np.inf)
    dated = np.isfinite(p["shelf_life_days"])
    # A smallest order has to be held while demand fades, unless it goes by itself or is ever more rarely placed.
    drains = (p["decay_scale"] > 0) | (p["stock_effect"] > 0) | (p["shortage"] & (p["backorder_share"] == 0))
    free = np.where(p["min_order"] > 0, drains & ~dated, p["shortage"] | ~dated)
    return (p["pricing"] > 0) & (p["max_price"] >= choke) & free
