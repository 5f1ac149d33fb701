"""One item's orders on its shelf, day by day, for one or many runs of sales. It is compiled."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.shelf import DAY_FUNCTIONS, Lot, run_day
from ...formulations.dated.problem import Goods
from ...solver.loading import machine_code


class Shelved(NamedTuple):
    """One item's days, each [day, run], and the `packs` that were ordered, [offer, run].

    `position` is the stock and all that is on order, before the day's orders.
    """

    sold: Array
    held: Array
    spoiled: Array
    position: Array
    packs: Array


class _Lots(NamedTuple):
    """The stock and the orders, in the order in which they are sold. The stock's `offers` and `order_days` are −1."""

    last_days: Array
    arrivals: Array
    offers: Array
    order_days: Array
    units: Array
    fewest: Array


def run_goods(goods: Goods, packs: Array, demand: Array, planned_position: Array | None = None) -> Shelved:
    """Run the shelf on some `demand` [day, run].

    With a `planned_position` for each day, a later order makes up for what the stock is off by then, as a buyer would.
    """
    day_count, run_count = demand.shape
    sold, held, spoiled, position = np.zeros((4, day_count, run_count))
    days = Shelved(sold, held, spoiled, position, np.tile(packs[:, None], run_count).astype(float))
    rows = [(lot.last_day, lot.arrival, -1, -1, lot.units, 0) for lot in goods.stock]
    for place in np.flatnonzero(packs).tolist():
        offer = goods.offers[place]
        lot = Lot.fresh(offer.day, goods.life, 0.0)
        rows.append((lot.last_day, lot.arrival, place, offer.order_day, 0.0, offer.bands[0].fewest))
    columns = np.array(sorted(rows, key=lambda row: row[:2]), dtype=float).reshape(-1, len(_Lots._fields)).T.copy()
    lots = _Lots._make([*columns[:4].astype(np.int64), *columns[4:]])
    planned = np.zeros(0) if planned_position is None else planned_position
    arrays = (np.array(each, dtype=float) for each in (demand, planned, goods.loss_at))
    _compiled_runs()(lots, float(goods.sellable), *arrays, days)
    if goods.passed_over:
        arrivals = [offer.day for offer in goods.offers]
        np.add.at(days.spoiled, arrivals, goods.pack * goods.supply_rate * goods.passed_over * days.packs)
    return days


def _run_lots(lots: _Lots, sellable: float, demand: Array, planned: Array, loss_at: Array, days: Shelved) -> None:
    """Fill in the `days`. Only the lots from `first` until `end` hold anything."""
    in_turn = np.argsort(lots.order_days, kind="mergesort")
    for run in range(demand.shape[1]):
        amounts = lots.units.copy()
        first, end, turn = len(amounts), 0, 0
        for day in range(-1, len(demand)):
            position = amounts[first:end].sum()
            may_adjust = len(planned) > 0 and day > 0
            while turn < len(in_turn) and lots.order_days[in_turn[turn]] == day:
                lot = in_turn[turn]
                offer = lots.offers[lot]
                if may_adjust:
                    lacking = (planned[day] - position) / sellable
                    days.packs[offer, run] = _adjusted(days.packs[offer, run], lacking, lots.fewest[lot])
                if offer >= 0:
                    amounts[lot] = sellable * days.packs[offer, run]
                first, end, turn, may_adjust = min(first, lot), max(end, lot + 1), turn + 1, False
            if day < 0:
                continue
            own = (amounts[first:end], lots.arrivals[first:end], lots.last_days[first:end])
            unmet, left, spoiled = run_day(day, demand[day, run], own[0], own[1], own[2], loss_at, 0.0)  # type: ignore[arg-type]
            days.position[day, run] = position
            days.spoiled[day, run] = spoiled
            days.sold[day, run] = demand[day, run] - unmet
            days.held[day, run] = left + days.sold[day, run] / 2
            while first < end and not amounts[first]:
                first += 1


def _adjusted(packs: float, lacking: float, fewest: float) -> float:
    wanted = packs + np.rint(lacking)
    return 0.0 if wanted < fewest / 2 else max(wanted, min(fewest, packs))


@functools.cache
def _compiled_runs() -> Callable[..., None]:
    return machine_code(_run_lots, _adjusted, *DAY_FUNCTIONS)
