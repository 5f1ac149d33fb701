"""One NLP for many items whose cases are fixed. Its multipliers are the limits' shadow prices."""

from dataclasses import dataclass

import numpy as np

from ...data.catalogue import Columns
from ...formulations.cases import take
from ...solver.ipopt import Effort, Shared, run_ipopt
from ...solver.local import Solution, penalties
from ...solver.point import FEASIBLE, Point
from ..engine import Group, fixed, gather, groups, report
from .pool import Pool, chosen_cases, put

_LARGEST = 20_000


@dataclass
class Joint:
    """`sound` says that Ipopt converged and every item keeps its own rules; the limits may still be broken."""

    pick: Columns
    prices: np.ndarray
    sound: bool


def _rows(pool: Pool, group: Group, limit: int) -> np.ndarray:
    problem, weights = group.batch.problem, np.zeros_like(group.batch.weights)
    weights[:, problem.measures[pool.measures.names[limit]] - problem.width] = group.cases["shares"][:, limit]
    return weights


@np.errstate(all="ignore")
def solve_jointly(pool: Pool, cases: Columns, start: Columns, guess: np.ndarray) -> Joint:
    """`cases` has one row for each item of the pool. Whole numbers are free within the bounds that it gives them."""
    parts = list(groups(pool.measures.priced(cases, pool.goal), pool.measures.own))
    for part in parts:
        part.batch.lower = np.minimum(part.batch.lower, part.batch.upper)
    points = [Point(part.batch, np.clip(part.point(take(start, part.where)), *part.batch.box)) for part in parts]
    dear = 100 * (pool.size + guess @ pool.scales) / pool.scales
    shared = [
        Shared([_rows(pool, part, k) for part in parts], pool.amounts[k], pool.scales[k], dear[k], guess[k])
        for k in pool.limited
    ]
    for barrier in (1e-5, 1e-3, 1e-7):
        # Breaking an item's own rule must cost more than overdrawing a limit.
        at_stake = [
            sum(row.penalty * np.abs(row.weights[i] * p.rows).sum(axis=1) for row in shared)
            for i, p in enumerate(points)
        ]
        own = [penalties(point) + 30 * stake for point, stake in zip(points, at_stake, strict=True)]
        outcome = run_ipopt(points, own, Effort(barrier, 150, 600), shared)
        ends = [Point(part.batch, x) for part, x in zip(parts, outcome.x, strict=True)]
        sound = outcome.converged and all((end.violation <= FEASIBLE).all() for end in ends)
        if sound or not all(end.finite.all() for end in ends):
            break
        points = ends
    results = []
    for part, end in zip(parts, ends, strict=True):
        # Ipopt stops just short of a bound; an answer that rests on one should show it exactly.
        x = end.x
        for side in part.batch.box:
            x = np.where(np.abs(x - side) <= 1e-9 * end.typical, side, x)
        solution = Solution.at(x, end.objective, end.size)
        results.append((part.where, report(part, solution)))
    prices = np.zeros(len(guess))
    prices[pool.limited] = np.maximum(outcome.prices, 0)
    pick = pool.measures.pick(cases, gather(len(pool), results))
    return Joint(pick, np.where(pool.excess(pick) < -1e-6 * pool.scales, 0, prices), sound)


def significant(pick: Columns, prices: np.ndarray, share: float) -> np.ndarray:
    """The items that matter more than `share` of the average, the largest first."""
    weight = pick["size"] + np.abs(pick["values"][:, 1:]) @ prices
    order = np.argsort(-weight, kind="stable")
    return order[weight[order] >= share * weight.mean()]


def polish(pool: Pool, pick: Columns, guess: np.ndarray) -> Joint:
    """The best policies with the cases and whole numbers of `pick`.

    Items too small for a common tolerance keep what they chose alone at the prices, and so do the smallest of many.
    """
    which = np.sort(significant(pick, guess, 1e-4)[:_LARGEST])
    part, start = pool.part(which, pick), take(pick, which)
    cases = chosen_cases(part.items, start["choice"])
    packed = fixed("order_quantity", np.where(cases["pack_size"] > 0, start["order_quantity"], np.nan))
    joint = solve_jointly(
        part, cases | packed | fixed("customer_credit_days", start["customer_credit_days"]), start, guess
    )
    return Joint(put(pick, which, joint.pick), joint.prices, joint.sound)
