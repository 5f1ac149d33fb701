"""The goods of a problem as the arrays of `paths`: what their stock leaves to be served, and what keeping costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ....formulations.dated.ageing import by_age, losses
from ....formulations.dated.problem import Goods
from ..shelving import run_goods
from .paths import TINY, Shelves


class Opening(NamedTuple):
    """The `shelves`, and what each item's stock and pinned order `cost` to keep."""

    shelves: Shelves
    cost: Array


def opening_of(all_goods: Sequence[Goods], pinned: Array, closing_worth: Array) -> Opening:
    """Sell the stock and the `pinned` packs [item, day] first. A unit that outlasts all days has a `closing_worth`."""
    rows = []
    costs = []
    for goods, packs, worth in zip(all_goods, pinned, closing_worth.tolist(), strict=True):
        days = run_goods(goods, packs[[offer.day for offer in goods.offers]], goods.demand[:, None])
        sold, held = days.sold[:, 0], days.held[:, 0]
        needs = np.where(goods.demand - sold > TINY, goods.demand - sold, 0.0)
        room = np.maximum(goods.max_stock - held - sold / 2, 0.0)
        life = min(goods.life, len(needs) + 1)
        rows.append((needs, *_keeping(goods, worth), *_safety(goods), room, life, goods.sellable))
        costs.append(goods.holding_cost * held.sum() - goods.salvage_value * days.spoiled.sum())
    return Opening(Shelves(*map(np.array, zip(*rows, strict=True))), np.array(costs))


def _keeping(goods: Goods, closing_worth: float) -> tuple[Array, Array, Array]:
    """Return an item's `takes`, `keeps` and `rests`."""
    day_count = len(goods.demand)
    left, takes, held = by_age(losses(goods.loss_at, 0, day_count))
    keeps = goods.holding_cost * held - goods.salvage_value * (takes - 1)
    unspoiled = np.where(np.arange(day_count + 1) < goods.life, left, 0.0)
    rests = goods.holding_cost * np.append(0, left[:-1].cumsum())
    return takes, keeps, rests - goods.salvage_value * (1 - unspoiled) - closing_worth * unspoiled


def _safety(goods: Goods) -> tuple[Array, Array]:
    """Return an item's `waited` and `safe`. A day's sales belong to an evening's safety if their first half does.

    A stock that falls through all of its safety loses the `safety_price` of each unit.
    """
    sums = goods.demand.cumsum()
    days_of_safety = goods.safety / max(goods.demand.mean(), TINY)
    waited = np.append(0, np.cumsum(2 * goods.safety_price * (goods.safety > 0) / (days_of_safety + 1)))[:-1]
    reached = np.maximum.accumulate(sums + goods.safety)
    first_evening = np.searchsorted(reached, sums - goods.demand / 2)
    return waited, waited[np.minimum(first_evening, np.arange(len(sums)))]
