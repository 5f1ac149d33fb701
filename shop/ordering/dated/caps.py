"""How much stock an article may have just after a delivery, when it buys ahead."""

import math
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ..article import Article
from .choosing import sales_vary

_SURE = 1.65
_LEVEL_ERROR = 0.1
"""Where sales vary, only what sells with a chance of 95 % is bought ahead. Their level may be off by this share."""
_MOST_DAYS = 1 << 20


class Cap(NamedTuple):
    """The most `stock` after each of some deliveries, and `why`, in words that go on from "for"."""

    stock: Array
    why: str


def stock_caps(article: Article, days: Array, sales: Array, safety: float) -> list[Cap]:
    """List the caps on the deliveries of some days, which count from today as the expected `sales` do.

    Neither doubt nor `max_cover_days` keeps an order below the usual one.
    """
    usual_sales = article.outlook.usual.mean
    usual = article.ordering.largest_order(usual_sales)
    sold = np.append(0, np.cumsum(sales))

    def sales_within(day_count: float) -> Array:
        until = days + math.floor(min(day_count, _MOST_DAYS))
        beyond = np.maximum(until - len(sales), 0)
        return sold[until - beyond] - sold[days] + beyond * usual_sales

    def surely(units: Array) -> Array:
        spread = np.sqrt(article.variance * units + (_LEVEL_ERROR * units) ** 2)
        return units - _SURE * spread if sales_vary(article) else units

    within_life = sales_within(article.item.rules.life)
    within_cover = sales_within(article.max_cover_days)
    return [
        Cap(np.maximum(surely(within_life), np.minimum(usual, within_life) + safety), "its shelf life"),
        Cap(np.maximum(surely(within_cover), usual + safety), f"max_cover_days of {article.max_cover_days:g}"),
        Cap(np.full(len(days), article.max_stock), "max_stock"),
    ]
