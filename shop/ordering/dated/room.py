"""What the limits that items share leave for orders other than the usual ones."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....data.catalogue import Catalogue
from ....runners.limits.kinds import Budget, Capacity, MaxOrders, SharedLimit
from ..line import Line


class Bounds(NamedTuple):
    """The `least` and the `most` that a line may order, and the most `stock` that it may have after a delivery."""

    least: float = 0.0
    most: float = math.inf
    stock: float = math.inf


class Room:
    """Each item takes of a budget its usual order, and of a capacity its usual peak; or more, if it has bought ahead.

    Under a limit on the number of orders, none is smaller than usual. Under a user's own limit, or one of a kept plan
    that `is_unknown` since it was not given again, none is larger either.
    """

    def __init__(self, items: Catalogue, limits: Sequence[SharedLimit], is_unknown: bool) -> None:
        self._items = items
        self._limits = limits
        self._is_unknown = is_unknown
        self._weights: Array | None = None

    def bounds(self, line: Line, all_lines: Iterable[Line]) -> Bounds:
        """Return what a line may do, beside all the lines as they stand."""
        article = line.article
        usual = _usual_order(line)
        least, most = (usual, usual) if self._is_unknown else (0.0, math.inf)
        stock = math.inf
        for limit, weights in zip(self._limits, self._weights_by_limit(), strict=True):
            weight = weights[article.row]
            if not weight:
                continue
            if isinstance(limit, Budget | Capacity):
                taken = _value_taken if isinstance(limit, Budget) else _stock_taken
                left = limit.amount - sum(weights[each.article.row] * taken(each) for each in all_lines)
                own = taken(line) + max(left, 0.0) / weight
            if isinstance(limit, Budget):
                most = min(most, own / max(article.item.offer.unit_cost, 1e-12))
            elif isinstance(limit, Capacity):
                stock = min(stock, own)
            else:
                least = usual
                most = most if isinstance(limit, MaxOrders) else min(most, usual)
        return Bounds(least, most, stock)

    def _weights_by_limit(self) -> Array:
        if not self._limits:
            return np.zeros(0)
        if self._weights is None:
            from ....runners.steady.limits import count_shares  # loads the solver

            self._weights = count_shares(self._items, self._limits).T
            for limit, weights in zip(self._limits, self._weights, strict=True):
                weights *= np.nan_to_num(self._items.number("volume")) if isinstance(limit, Capacity) else 1.0
        return self._weights


def _usual_order(line: Line) -> float:
    return line.article.ordering.mean_order(line.article.outlook.usual.mean)


def _value_taken(line: Line) -> float:
    return max(_usual_order(line) * line.article.item.offer.unit_cost, line.value)


def _stock_taken(line: Line) -> float:
    article = line.article
    held = line.shelf.free + sum(lot.units for lot in line.shelf.coming)
    on_arrival = max(held - article.outlook.total(article.today, line.delivery), 0.0)
    return max(_usual_order(line) + article.ordering.usual_safety(article.item), on_arrival + line.quantity)
