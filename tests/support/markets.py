"""Random items of the built-in model that decide a price or customers' credit, under shared limits, against a grid.

python tests/support/markets.py [COUNT [FIRST_SEED]]

The grid is priced by the formulas in `oracle`. It is not refined, so the plan should be a little better than its best.
"""

import sys
import time
from types import SimpleNamespace

import brute
import numpy as np
import oracle
import rebates

import termlot


def drawn(seed):
    """Return three or four items, and the shares of their money, and perhaps of their room, that they may keep."""
    rng = np.random.default_rng(seed)
    items = []
    for _ in range(rng.integers(3, 5)):
        demand, cost, order_cost = 10 ** rng.uniform(2.2, 3.7), rng.uniform(5, 40), rng.uniform(40, 250)
        price = cost * rng.uniform(1.3, 2.2)
        item = {"demand": demand, "unit_cost": cost, "order_cost": order_cost, "price": price, "holding_rate": 0.2}
        item |= {"terms": str(rng.choice(["net 30", "2/10 net 60"])), "interest_charged": 0.15, "interest_earned": 0.06}
        item |= {"decay_scale": rng.uniform(0.02, 0.5), "volume": rng.uniform(0.2, 2)}
        decisions = [
            {"price_elasticity": rng.uniform(1.8, 4)},
            {"price_slope": rng.uniform(1, 3) * demand / price},
            {"max_demand": demand * rng.uniform(1.2, 3), "demand_saturation": rng.uniform(0.01, 0.1)},
        ]
        item |= decisions[rng.integers(3)]
        if rng.random() < 0.3:
            item["credit_min_order"] = (2 * order_cost * demand / (0.4 * cost)) ** 0.5 * rng.uniform(0.2, 1.2)
        items.append(item)
    return items, 10 ** rng.uniform(-1.5, -0.2) * rng.uniform(0.8, 1.2, 1 + seed % 2)


@np.errstate(all="ignore")
def grid(item, limit_count):
    """Return [point, value]: minus the profit, the money and the room. An item that sets its price may sell nothing."""
    it = oracle.read(item)
    years = np.geomspace(2e-4, 3, 300)[:, None]
    price, credit, points = it.price, np.zeros(1), [np.zeros((1, 3))]
    if it.max_demand:
        credit, points = np.append(np.arange(120), np.arange(120, 366, 5)), []
    elif it.price_slope:
        price = np.linspace(it.unit_cost, it.price + it.demand / it.price_slope, 200)[:-1]
    else:
        price = it.unit_cost * np.geomspace(1, 30, 200)
    curve = brute.Tables(it, 3).curve(years)
    for way in it.ways:
        out = oracle.accounts(it, years, years, way, price, credit, curve)
        values = np.broadcast_arrays(out["objective"], out["order_value"], it.volume * out["peak_stock"])
        points.append(np.stack(values, axis=-1).reshape(-1, 3))
    return np.vstack(points)[:, : 1 + limit_count]


def least_objective(items, amounts):
    grids = []
    for item in items:
        points = grid(item, len(amounts))
        grids.append(points[rebates.best_on_grid([points], amounts, 400, kept=None)[:, 0]])
    (places,) = rebates.best_on_grid(grids, amounts, 1500 if len(amounts) == 1 else 70, kept=1)
    return sum(points[place, 0] for points, place in zip(grids, places, strict=True))


def judged(seed):
    """Return the plan's `status`, and its `gap` and `loss` against the grid as shares of the costs' size."""
    items, kept = drawn(seed)
    free = termlot.plan(items, workers=1).table
    room = free["peak_stock"] * [item["volume"] for item in items]
    amounts = kept * [free["order_value"].sum(), room.sum()][: len(kept)]
    limits = [kind(amount) for kind, amount in zip([termlot.Budget, termlot.Capacity], amounts, strict=False)]
    began = time.process_time()
    plan = termlot.plan(items, limits, workers=1)
    seconds = time.process_time() - began
    table = plan.table
    size = table[oracle.COSTS].abs().sum().sum()
    loss = (-table["annual_profit"].sum() - least_objective(items, amounts)) / size
    is_wrong = not loss <= min(rebates.NEAR, plan.gap + 1e-5)  # the grid's integrals are good to about 1e-6
    status = "feasible" if (table["status"] == "feasible").any() else "optimal"
    return SimpleNamespace(status=status, gap=plan.gap, loss=loss, is_wrong=is_wrong, seconds=seconds)


if __name__ == "__main__":
    rebates.main(*map(int, sys.argv[1:]), judged=judged)
