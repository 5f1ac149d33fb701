"""Random tables of items with several valleys under shared limits, each with an independent answer from a grid.

python tests/support/rebates.py [COUNT [FIRST_SEED]]

An item costs K / Q + h Q, less up to two smooth rebates, so it has one to three valleys. A seed picks three to five
items, whether Q has bounds, and the limits: room, and for every other seed money or orders too.
"""

import sys
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import optimize

import termlot

NEAR = 1e-3
ROUNDING = 1e-6
USES = {
    "space": lambda p, Q: p.v * Q,
    "order_value": lambda p, Q: p.c * Q,
    "orders_per_year": lambda p, Q: p.D / Q,
}
LIMITS = {"space": termlot.Capacity, "order_value": termlot.Budget, "orders_per_year": termlot.MaxOrders}


def cost(p, Q, exp=np.exp):
    rebates = p.g / (1 + exp(-(Q - p.q) / (p.w * p.q))) + p.g2 / (1 + exp(-(Q - p.q2) / (p.w * p.q2)))
    return p.K / Q + p.h * Q - rebates


def rebate_model(bounds=(0, None)):
    parameters = dict.fromkeys(["K", "h", "g", "q"]) | {"g2": 0, "q2": 1, "w": 0.08, "v": 1, "c": 1, "D": 1}
    model = termlot.Model("rebates", parameters=parameters, decisions={"Q": bounds}, minimize="cost")
    for name, use in USES.items():

        def output(m, use=use):
            return use(m, m.Q)

        output.__name__ = name
        model.output(output)
    model.case("all")(lambda m: cost(m, m.Q, pyo.exp))
    return model


def drawn(seed):
    """Return the rows, the bounds on Q, and each limit's amount by its measure. Some plan fits them."""
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 6)

    def between(low, high):
        return rng.uniform(low, high, count)

    rebate_count = rng.choice([0, 1, 1, 2, 2], count)
    rows = pd.DataFrame({"K": between(4000, 20000), "h": between(0.5, 1.5), "q": between(180, 320)})
    rows = rows.assign(g=between(150, 420) * (rebate_count > 0), g2=between(200, 500) * (rebate_count > 1))
    rows = rows.assign(q2=rows["q"] * between(1.6, 2.3), w=between(0.03, 0.09))
    rows = rows.assign(v=between(0.5, 2), c=between(2, 20), D=between(500, 3000))
    fitting = np.where(rebate_count > 1, rows["q2"], rows["q"]) * rng.uniform(0.25, 0.9) * between(0.7, 1.3)
    second = [] if seed % 2 == 0 else [str(rng.choice(["order_value", "orders_per_year"]))]
    amounts = {name: float(USES[name](rows, fitting).sum()) for name in ["space", *second]}
    return rows, (1, 2000) if rng.random() < 0.5 else (0, None), amounts


def best_on_grid(grids, amounts, cells, kept=12):
    """Return the places in each item's grid of the best combinations that fit, [combination, item].

    A grid is [point, value]: a cost, and then the uses. Of partial sums with nearly the same uses, the best goes on.
    """
    totals, places = np.zeros((1, 1 + len(amounts))), np.zeros((1, 0), dtype=int)
    for grid in grids:
        sums = (totals[:, None] + grid).reshape(-1, totals.shape[1])
        fitting = np.flatnonzero((sums[:, 1:] <= amounts).all(axis=1))
        cell = (sums[fitting, 1:] / amounts * cells).astype(int) @ (cells + 1) ** np.arange(len(amounts))
        least = np.full(cell.max(initial=0) + 1, np.inf)
        np.minimum.at(least, cell, sums[fitting, 0])
        cheapest = fitting[sums[fitting, 0] == least[cell]]
        totals = sums[cheapest]
        places = np.column_stack([places[cheapest // len(grid)], cheapest % len(grid)])
    return places[np.argsort(totals[:, 0])[:kept]]


def least_cost(rows, amounts):
    """Return the least total cost: the best points of a grid, each then refined by SLSQP."""
    p = SimpleNamespace(**{name: column.to_numpy() for name, column in rows.items()})
    most = np.array(list(amounts.values()))

    def values(Q):
        return np.stack([cost(p, Q), *(USES[name](p, Q) for name in amounts)], axis=-1)

    def room(Q):
        return 1 - values(Q).sum(axis=0)[1:] / most

    stops = np.append(np.geomspace(5, 100, 40), np.arange(104, 1000, 4))
    grids = values(stops[:, None]).swapaxes(0, 1)
    best = np.inf
    for looser in (1, 1.03, 1.1):  # room and orders may leave so little between them that no point of the grid fits
        if len(combinations := best_on_grid(grids, looser * most, 1500 if len(most) == 1 else 70)):
            break
    for places in combinations:
        start = stops[places]
        rule = {"type": "ineq", "fun": room}
        bounds = [(1, 2000)] * len(rows)
        found = optimize.minimize(lambda Q: cost(p, Q).sum(), start, bounds=bounds, constraints=rule, tol=1e-10)
        best = min([best, *(cost(p, Q).sum() for Q in (start, found.x) if room(Q).min() > -1e-9)])
    return best


def judged(seed):
    """Return a table's `status`, and its `gap` and `loss` against the grid as shares of the costs' size."""
    rows, bounds, amounts = drawn(seed)
    limits = [LIMITS[name](amount) for name, amount in amounts.items()]
    began = time.process_time()
    table = rebate_model(bounds).solve_table(rows, limits=limits, workers=1)
    seconds = time.process_time() - began
    costs = cost(rows, table["Q"])
    fits = all(USES[name](rows, table["Q"]).sum() <= amount * (1 + 1e-7) for name, amount in amounts.items())
    loss = (costs.sum(skipna=False) - least_cost(rows, amounts)) / costs.abs().sum()
    gap = table.attrs["gap"]
    is_wrong = not (fits and -np.inf < loss <= NEAR and loss <= gap + ROUNDING)
    return SimpleNamespace(status=table["status"][0], gap=gap, loss=loss, is_wrong=is_wrong, seconds=seconds)


def main(count=300, first_seed=1000, judged=judged):
    results = []
    for seed in range(first_seed, first_seed + count):
        results.append(result := judged(seed))
        if result.is_wrong or result.status != "optimal":
            print(seed, result, flush=True)
    table = pd.DataFrame(map(vars, results))
    print(f"{count} tables: {table['is_wrong'].sum()} wrong, {(table['status'] == 'optimal').sum()} optimal")
    print(table[["loss", "gap", "seconds"]].agg(["min", "median", "max"]).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
