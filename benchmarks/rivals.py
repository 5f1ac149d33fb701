"""Plan a table case by case, without termlot: rivals.py scipy|pyomo ITEMS OUT [BUDGET CAPACITY].

Writes each item's cost less its margin, and prints the seconds that the loop took. Limits are met by prices on
them, found with L-BFGS-B; the values then add up to the bound that those prices give.
"""

import dataclasses
import functools
import math
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from rival_model import NODES, RUNNING, WEIGHTS, Case, by_numpy, cases, figures
from scipy.optimize import minimize

Solver = Callable[[Case, list[float]], list[float]]


def with_slsqp(case: Case, prices: list[float]) -> list[float]:
    """The objective and the constraints share one evaluation at each point."""

    @functools.lru_cache(maxsize=8)
    def at(*x: float) -> tuple[float, list[float]]:
        value, slack, use = figures(case, x, by_numpy)
        return (value + prices[0] * use[0] + prices[1] * use[1]) / case.size, slack

    start = list(case.start.values())
    rules: Any = [{"type": "ineq", "fun": lambda x: at(*x.tolist())[1]}] if at(*start)[1] else []
    box, base = list(case.box.values()), at(*start)[0]
    options = {"ftol": 1e-8}
    found = minimize(
        lambda x: at(*x.tolist())[0] - base, start, (), "SLSQP", bounds=box, constraints=rules, options=options
    )
    return found.x.tolist()


def with_pyomo(case: Case, prices: list[float]) -> list[float]:
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.x = pyo.Var(list(case.box), bounds=case.box, initialize=case.start)
    m.shared = pyo.Expression(pyo.Any)

    def named(expression: Any) -> Any:
        return m.shared.add(len(m.shared), expression)

    def integrals(it: Any, start: Any, end: Any) -> tuple[Any, Any]:
        span = named(end - start)
        growth = [named(pyo.exp(it.decay_scale * (start + span * s) ** it.decay_shape)) for s in NODES.tolist()]
        stays = [sum(w / g for w, g in zip(row, growth, strict=True)) for row in RUNNING.tolist()]
        weighted = [w * g for w, g in zip(WEIGHTS.tolist(), growth, strict=True)]
        return named(span * sum(weighted)), span**2 * sum(w * a for w, a in zip(weighted, stays, strict=True))

    value, slack, use = figures(case, list(m.x.values()), integrals)
    m.objective = pyo.Objective(expr=(value + prices[0] * use[0] + prices[1] * use[1]) / case.size)
    m.rules = pyo.Constraint(range(len(slack)), rule=lambda _, i: slack[i] >= 0)
    options = {"sb": "yes", "print_level": 0, "bound_relax_factor": 0.0, "max_iter": 200}
    pyo.SolverFactory("cyipopt", options=options).solve(m)
    return [variable.value for variable in m.x.values()]


@np.errstate(all="ignore")
def best_of(row: dict[str, Any], solve: Solver, prices: list[float]) -> list[float]:
    """The item's best priced value, and its use of the two limits."""
    best = [math.inf, 0, 0]
    for case in cases(row):
        points = [solve(case, prices)]
        if "credit" in case.box:  # the whole days on either side
            days = {side(round(10 * points[0][-1], 5)) / 10 for side in (math.floor, math.ceil)}
            starts = [dict(zip(case.box, [*points[0][:-1], day], strict=True)) for day in days]
            held = [dataclasses.replace(case, box=case.box | {"credit": (s["credit"],) * 2}, start=s) for s in starts]
            points = [solve(each, prices) for each in held]
        for x in points:
            value, slack, use = figures(case, x, by_numpy)
            if min(slack, default=0) > -1e-6:
                best = min(best, [value + prices[0] * use[0] + prices[1] * use[1], *use])
    return best


def plan(rows: list[dict[str, Any]], solve: Solver, amounts: np.ndarray) -> np.ndarray:
    @functools.cache
    def respond(*prices: float) -> np.ndarray:
        return np.array([best_of(row, solve, list(prices)) for row in rows])

    if not len(amounts):
        return respond(0.0, 0.0)[:, 0]
    size = sum(next(cases(row)).size for row in rows)

    def bound(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        totals = respond(*(scaled * size / amounts).tolist()).sum(axis=0)
        return scaled.sum() - totals[0] / size, 1 - totals[1:] / amounts

    found = minimize(bound, np.zeros(2), jac=True, bounds=[(0, None)] * 2, options={"ftol": 1e-5, "gtol": 1e-3})
    return respond(*(found.x * size / amounts).tolist())[:, 0] - found.x.sum() * size / len(rows)


if __name__ == "__main__":
    route, source, target, *limits = sys.argv[1:]
    items, solver = pd.read_csv(source), {"scipy": with_slsqp, "pyomo": with_pyomo}[route]
    records: Any = items.to_dict("records")
    best_of(records[0], solver, [0, 0])  # so that imports count as starting up, not as work for each item
    began = time.perf_counter()
    values = plan(records, solver, np.array(limits, dtype=float))
    print(time.perf_counter() - began)
    items[["item"]].assign(objective=values).to_csv(target, index=False)
