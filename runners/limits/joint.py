"""One NLP for many items whose cases are fixed. Its multipliers are the limits' shadow prices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...formulations.layer.table import Named, Range
from ...solver.compile.point import FEASIBLE, Point
from ...solver.ipopt.call import Effort, SharedRow, run_ipopt
from ...solver.ipopt.local import Solution, penalties
from ..cases.forms import CompiledCases, compile_cases, take_rows
from ..cases.solving import Solved, read_solution
from .pool import Options, Pick, Pool

_MOST_ITEMS = 20_000
_NEGLIGIBLE = 1e-4
"""An item that matters less than this share of the average is too small for a common tolerance."""
_BARRIERS = (1e-5, 1e-3, 1e-7)
"""Ipopt's first barrier parameter in each attempt. An attempt starts where the last one ended."""
_MOST_ITERATIONS = 150
_MOST_SECONDS = 600
_OVERDRAFT_PENALTY = 100
"""Overdrawing a whole limit costs this many times the goal's size and the limits' worth."""
_OWN_RULE_PENALTY = 30
"""Breaking an item's own rule must cost more than overdrawing a limit: this many times its stake in the limits."""
_ON_BOUND = 1e-9
"""A decision within this share of its typical size from a bound rests on that bound."""
_SLACK = 1e-6
"""A limit of which more than this share is left has no price."""


@dataclass
class Joint:
    """Policies for all items, with the limits' prices.

    `sound` says that Ipopt converged and every item keeps its own rules; the limits may still be broken.
    """

    pick: Pick
    prices: Array
    sound: bool


def polish(pool: Pool, pick: Pick, guessed_prices: Array) -> Joint:
    """Find the best policies with the cases and whole numbers of `pick`.

    Items too small for a common tolerance keep what they chose alone at the prices, and so do the smallest of many.
    """
    largest = significant(pick, guessed_prices, _NEGLIGIBLE)[:_MOST_ITEMS]
    positions = np.sort(largest)
    part = pool.part(positions, pick)
    start = pick.take(positions)
    options = part.members.chosen(start.choice)
    held = []
    for bounds in options.cases.ranges():
        whole_numbers = np.where(bounds.step > 0, start.at[bounds.name], np.nan)
        held.append(Range.at(bounds.name, whole_numbers))
    joint = solve_jointly(part, options.within(*held), start.at, guessed_prices)
    return Joint(pick.but(positions, joint.pick), joint.prices, joint.sound)


def significant(pick: Pick, prices: Array, share: float) -> Array:
    """List the items that matter more than `share` of the average, the largest first."""
    importance = pick.size + np.abs(pick.uses) @ prices
    largest_first = np.argsort(-importance, kind="stable")
    return largest_first[importance[largest_first] >= share * importance.mean()]


@np.errstate(all="ignore")
def solve_jointly(pool: Pool, options: Options, start: Named, guessed_prices: Array) -> Joint:
    """Solve all items at once, under the limits.

    `options` has one row for each item of the pool. Whole numbers are free within the bounds that it gives them.
    """
    steering = pool.measures.steering(options, pool.goal)
    case_groups = list(compile_cases(options.cases, pool.measures.additions, steering))
    for group in case_groups:
        group.batch.lower = np.minimum(group.batch.lower, group.batch.upper)  # rounding may cross a held number's ends
    starts = [_start_point(group, start) for group in case_groups]
    limit_rows = _limit_rows(pool, options, case_groups, guessed_prices)
    ending = _run_attempts(case_groups, starts, limit_rows)

    parts = [(group.where, _read_point(group, end)) for group, end in zip(case_groups, ending.points, strict=True)]
    pick = pool.measures.pick(options, Solved.gather(parts))
    prices = np.zeros(len(guessed_prices))
    prices[pool.limited] = np.maximum(ending.multipliers, 0)
    has_slack = pool.excess(pick) < -_SLACK * pool.scales
    return Joint(pick, np.where(has_slack, 0, prices), ending.sound)


def _start_point(group: CompiledCases, start: Named) -> Point:
    """Return a group's starting decisions, moved into its bounds."""
    x = group.point(take_rows(start, group.where))
    return Point(group.batch, np.clip(x, *group.batch.box))


def _limit_rows(
    pool: Pool, options: Options, case_groups: list[CompiledCases], guessed_prices: Array
) -> list[SharedRow]:
    """State each finite limit as a row across all groups."""
    overdraft_prices = _OVERDRAFT_PENALTY * (pool.size + guessed_prices @ pool.scales) / pool.scales
    return [
        SharedRow(
            weights=[_limit_weights(pool, options, group, limit) for group in case_groups],
            amount=pool.amounts[limit],
            scale=pool.scales[limit],
            penalty=overdraft_prices[limit],
            guess=guessed_prices[limit],
        )
        for limit in pool.limited
    ]


def _limit_weights(pool: Pool, options: Options, group: CompiledCases, limit: int) -> Array:
    """Return the weights on a group's rows that sum its use of one limit."""
    problem = group.batch.problem
    measure_row = problem.measures[pool.measures.names[limit]] - problem.width
    weights = np.zeros_like(group.batch.weights)
    weights[:, measure_row] = options.shares[group.where, limit]
    return weights


class _Ending(NamedTuple):
    """Where Ipopt stopped in each group, the multipliers of the finite limits, and whether that is a sound answer."""

    points: list[Point]
    multipliers: Array
    sound: bool


def _run_attempts(case_groups: list[CompiledCases], points: list[Point], limit_rows: list[SharedRow]) -> _Ending:
    """Run Ipopt with one barrier after another, until its answer is sound or no longer finite."""
    for barrier in _BARRIERS:
        rule_penalties = [_rule_penalties(point, place, limit_rows) for place, point in enumerate(points)]
        outcome = run_ipopt(points, rule_penalties, Effort(barrier, _MOST_ITERATIONS, _MOST_SECONDS), limit_rows)
        points = [Point(group.batch, x) for group, x in zip(case_groups, outcome.x, strict=True)]
        sound = outcome.converged and all((point.violation <= FEASIBLE).all() for point in points)
        if sound or not all(point.finite.all() for point in points):
            break
    return _Ending(points, outcome.prices, sound)


def _rule_penalties(point: Point, group_place: int, limit_rows: list[SharedRow]) -> Array:
    """Return what it costs each item of a group to break its own rules."""
    stakes = []
    for row in limit_rows:
        use = np.abs(row.weights[group_place] * point.rows).sum(axis=1)
        stakes.append(row.penalty * use)
    return penalties(point) + _OWN_RULE_PENALTY * sum(stakes)


def _read_point(group: CompiledCases, end: Point) -> Solved:
    """Read a group's outputs. Ipopt stops just short of a bound, but an answer that rests on one shows it exactly."""
    x = end.x
    for bound in group.batch.box:
        rests_on_bound = np.abs(x - bound) <= _ON_BOUND * end.typical
        x = np.where(rests_on_bound, bound, x)
    return read_solution(group, Solution.at(x, end.objective, end.size))
