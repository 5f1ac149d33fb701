"""Small shelves that call `termlot.order` every morning, and what each order costs over the best one."""

import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from best_rule import BestRule, SmallShelf
from scipy import stats

import termlot

WARM_UP_DAYS = 14
START = datetime.date(2027, 1, 4)


class Way(NamedTuple):
    """How termlot is told of a shelf: with daily deliveries or no calendar; with the stock's dates or without."""

    on_calendar: bool
    dated: bool


WAYS = [Way(True, True), Way(False, True), Way(True, False), Way(False, False)]


def largest_order(shelf: SmallShelf) -> int:
    """Return an order that no sensible rule exceeds. A followed one that does stops the run."""
    return int(stats.poisson.isf(1e-4, shelf.mean)) + 2


class Followed:
    """One shelf, told in one way. `stock` has the oldest first, and `coming` the orders from the one due today on."""

    def __init__(self, best: BestRule, way: Way, name: str, seed: list[int]) -> None:
        self.best = best
        self.shelf = best.shelf
        self.way = way
        self.name = name
        self.rng = np.random.default_rng(seed)
        self.stock = [0] * max(self.shelf.life - 1, 1)
        self.coming = [round(self.shelf.mean)] * self.shelf.lead
        self.regrets: list[float] = []
        self.costs: list[float] = []

    def row(self) -> dict[str, Any]:
        shelf = self.shelf
        return {
            "item": self.name,
            "supplier": self.name,
            "demand": 365 * shelf.mean,
            "demand_sd": shelf.mean**0.5,
            "unit_cost": shelf.waste or 1.0,
            "order_cost": 0,
            "holding_cost": 365 * shelf.holding,
            # termlot also charges half a day's holding on what is sold, which a lost sale saves.
            "lost_sale_cost": shelf.lost + shelf.holding / 2,
            "lead_time_days": shelf.lead,
            "shelf_life_days": shelf.life or None,
            "freshest_first": shelf.freshest_first,
            "delivery_days": "daily" if self.way.on_calendar else None,
        }

    def batches(self, today: datetime.date) -> list[tuple[str, int, datetime.date | None]]:
        if not (self.way.dated and self.shelf.life):
            return [(self.name, sum(self.stock), None)]
        return [(self.name, units, today + datetime.timedelta(days)) for days, units in enumerate(self.stock)]

    def open_orders(self, today: datetime.date) -> list[tuple[str, int, datetime.date]]:
        return [(self.name, units, today + datetime.timedelta(days)) for days, units in enumerate(self.coming)]

    def run_day(self, order: int) -> None:
        self.regrets.append(self.best.regret(self.stock, self.coming, order))
        arriving, *self.coming = [*self.coming, order]
        demand = self.rng.poisson(self.shelf.mean)
        picking = self.rng.binomial(demand, self.shelf.freshest_first)
        cost, left = self.shelf.run_day(np.array([[*self.stock, arriving]]), picking, demand - picking)
        self.costs.append(cost[0])
        self.stock = left[0].tolist()


def follow(rules: list[BestRule], seed: int, day_count: int, plan: Path) -> pd.DataFrame:
    """Follow all shelves in all ways as one shop, and return a row for each."""
    shop = [
        Followed(best, way, f"{place}-{WAYS.index(way)}", [seed, place])
        for place, best in enumerate(rules)
        for way in WAYS
    ]
    items = pd.DataFrame(each.row() for each in shop)
    termlot.plan(items, save_plan=plan, workers=1)
    for day in range(WARM_UP_DAYS + day_count):
        today = START + datetime.timedelta(day)
        stock = pd.DataFrame([row for each in shop for row in each.batches(today)])
        open_orders = pd.DataFrame([row for each in shop for row in each.open_orders(today)])
        order = termlot.order(
            items,
            today,
            plan=plan,
            stock=stock.set_axis(["item", "quantity", "expires_on"], axis=1),
            open_orders=open_orders.set_axis(["item", "quantity", "due_on"], axis=1),
            workers=1,
        )
        quantities = order.items.set_index("item")["order_now"].fillna(0)
        for each in shop:
            each.run_day(round(quantities[each.name]))
    return pd.DataFrame(
        vars(each.shelf)
        | each.way._asdict()
        | {
            "ratio": 1 + np.mean(each.regrets[WARM_UP_DAYS:]) / each.best.cost,
            "as it fell": np.mean(each.costs[WARM_UP_DAYS:]) / each.best.cost,
        }
        for each in shop
    )
