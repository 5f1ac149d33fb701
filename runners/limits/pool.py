"""The items that share limits, and what each does when the limits have prices.

An item's `values` are its objective, and then its use of each limit. `weights` are in the same order: always one for
the objective, and then one for each limit.
"""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Record, group_starts, places
from ...formulations.layer.table import CaseTable, Named, Range, RowTable
from ..cases.additions import Additions
from ..cases.forms import BoundsAndPrices, take_rows
from ..cases.picking import winners
from ..cases.solving import Solved, evaluate_cases, solve_cases
from ..cases.workers import Workers, batches

WITHIN = 2e-8
"""How far a sum may exceed its limit, as a share of the limit."""
ENDLESS = 1e9
"""A value of this many times its scale is only where the search ended, on the way to infinity."""
_LARGEST = 1e100
"""Values that overflow are cut off here, so that a weight of 0 still makes nothing of them."""
_CLEAR_GAIN = 1e-7
"""A policy that is better than an item's answer by this share of the item's size lies in a valley that was missed."""


def scales_of(amounts: Array, uses: Array) -> Array:
    """Return what each limit's excess is judged against: its amount, or for a limit of 0 the gross of the `uses`."""
    gross_use = np.abs(uses).sum(axis=0) + 1e-300
    return np.where(amounts != 0, np.abs(amounts), gross_use)


@dataclass
class Pick(Record):
    """One policy for each item: the place of its case, its decisions `at`, and what the search needs of it.

    `values` holds the item's objective, and then its use of each limit. `size` and `fixed_cost` are as in `CaseTable`.
    """

    choice: Array
    at: Named
    values: Array
    size: Array
    fixed_cost: Array

    @property
    def uses(self) -> Array:
        """Each item's use of each limit."""
        return self.values[:, 1:]

    @property
    def used(self) -> Array:
        """The use of each limit by all items together."""
        return self.uses.sum(axis=0)

    def but(self, where: Array, part: "Pick") -> "Pick":
        """Return a copy in which some items do as in `part`."""
        changed = self.copy()
        changed.put(where, part)
        return changed


@dataclass
class Members(Record):
    """Items of any formulation. `shares` says how much each counts in each limit, and `caps` are bounds of its own."""

    rows: RowTable
    shares: Array
    caps: tuple[Range, ...] = ()

    def options(self) -> "Options":
        """List every case of every item."""
        cases = self.rows.list_cases()
        caps = tuple(cap.take(cases.owner) for cap in self.caps)
        return Options(cases, places(cases.owner), self.shares[cases.owner], caps)

    def chosen(self, choice: Array) -> "Options":
        """List one case of each item, given its place among that item's cases."""
        options = self.options()
        return options.take(group_starts(options.cases.owner) + choice)


@dataclass
class Options(Record):
    """Cases, each with its place among those of its item, its item's shares, and further bounds."""

    cases: CaseTable
    choice: Array
    shares: Array
    bounds: tuple[Range, ...]

    def within(self, *bounds: Range) -> "Options":
        """Return the same cases under more bounds."""
        return replace(self, bounds=self.bounds + bounds)


@dataclass(frozen=True)
class Measures:
    """The name of the measure that each limit sums, and what the cases' models need for them."""

    names: tuple[str, ...]
    additions: Additions

    def steering(self, options: Options, weights: Array) -> BoundsAndPrices:
        """Steer the options towards the least Σ weights · values. `weights` is one row, or one for each option."""
        weights = np.broadcast_to(weights, (len(options), len(self.names) + 1))
        limit_prices = weights[:, 1:] * options.shares
        # Several limits may sum the same measure, which then bears all their prices.
        names = np.array(self.names)
        prices = {name: limit_prices[:, names == name].sum(axis=1) for name in self.names}
        return BoundsAndPrices(options.bounds, weights[:, 0], prices)

    def solve(self, options: Options, weights: Array, warm: Named | None = None) -> Solved:
        """Solve each option for the least Σ weights · values, starting from the decisions `warm` if there are any."""
        return solve_cases(options.cases, self.additions, self.steering(options, weights), warm, for_bound=True)

    @np.errstate(all="ignore")
    def evaluate(self, options: Options, at: Named) -> Pick:
        """Return the policies that the options are at the decisions `at`, whether or not they allow them."""
        return self.pick(options, evaluate_cases(options.cases, at, self.additions))

    def pick(self, options: Options, solved: Solved) -> Pick:
        """Turn one solved option for each item into a pick."""
        cases = options.cases
        measured = np.column_stack([solved.uses[name] for name in self.names])
        uses = np.where(options.shares != 0, measured * options.shares, 0)  # outside a limit, even NaN uses nothing
        return Pick(
            choice=options.choice,
            at={name: solved.values[name] for name in kept_outputs(cases)},
            values=np.column_stack([solved.own_objective, uses]),
            size=cases.cost_size(solved.values, solved.own_objective),
            fixed_cost=cases.fixed_cost(solved.values, solved.own_objective),
        )


def kept_outputs(cases: CaseTable) -> list[str]:
    """Name the outputs that a pick keeps: the decisions, and whatever may have to be whole."""
    ranged = [bounds.name for bounds in cases.ranges()]
    return list(dict.fromkeys([*cases.decisions(), *ranged]))


class Response(NamedTuple):
    """Every item's best policy at some weights, and whether all are `sure` to be the best.

    The weights are `endless` if under them some item gains without end. Then they bound nothing.
    """

    pick: Pick
    sure: bool
    endless: bool


@dataclass(frozen=True)
class Pool:
    """The problem of the least Σ goal · values, with each limit's sum at most its amount.

    An infinite amount is no limit. `size` is the amount of goal against which gaps are judged, and `scales` the like
    for each limit.
    """

    members: Members
    measures: Measures
    amounts: Array
    goal: Array
    size: float
    scales: Array

    def __len__(self) -> int:
        return len(self.members.shares)

    @property
    def limited(self) -> Array:
        """The positions of the limits that have a finite amount."""
        return np.flatnonzero(np.isfinite(self.amounts))

    def weights(self, prices: Array, goal_weight: float = 1.0) -> Array:
        """Return the weights on an item's values that stand for goal_weight × goal + prices · use."""
        return goal_weight * self.goal + np.append(0, prices)

    def scale_at(self, weights: Array) -> float:
        """Return the amount against which Σ weights · values is judged."""
        return float(weights[0] * self.size + weights[1:] @ self.scales)

    def total(self, pick: Pick) -> float:
        """Sum the goal over all items."""
        return float((pick.values @ self.goal).sum())

    def excess(self, pick: Pick) -> Array:
        """Return how far each limit is exceeded; below 0 where something is left."""
        return pick.used - self.amounts

    def fits(self, pick: Pick) -> bool:
        """Say whether a pick keeps to all limits."""
        return bool((self.excess(pick) <= WITHIN * self.scales).all())

    def worth(self, prices: Array) -> float:
        """Return what the limits' amounts are worth at these prices."""
        return float(prices[self.limited] @ self.amounts[self.limited])

    def part(self, positions: Array, pick: Pick) -> "Pool":
        """Return the pool of some items, with what is left to them while the others do as in `pick`."""
        left = self.amounts
        if len(positions) < len(self):
            left = pick.uses[positions].sum(axis=0) - self.excess(pick)
        return replace(self, members=self.members.take(positions), amounts=left)

    def respond(self, weights: Array, near: Pick, workers: Workers) -> Response:
        """Find every item's best policy at these weights. It keeps that of `near` unless one as good is found."""

        def task_for(positions: Array) -> _Task:
            return _Task(self.members.take(positions), near.take(positions))

        answer_task = functools.partial(_answer, self.measures, weights)
        parts = batches(*self.members.rows.workload())
        pick = near.copy()
        sure = True
        endless = False
        for positions, answer in workers.run("Pricing the limits", answer_task, parts, task_for):
            if answer is None:
                sure = False
                continue
            found = answer.pick
            found.values = np.nan_to_num(found.values, nan=_LARGEST).clip(-_LARGEST, _LARGEST)
            value = found.values @ weights
            gains_without_end = answer.has_policy & (np.fmin(value, answer.least) < -ENDLESS * self.scale_at(weights))
            is_worse = value > near.values[positions] @ weights + _CLEAR_GAIN * near.size[positions] * weights[0]
            usable = answer.has_policy & ~gains_without_end & ~is_worse
            pick.put(positions[usable], found.take(usable))
            sure &= bool(answer.sure.all())
            endless |= bool(gains_without_end.any())
        return Response(pick, sure and not endless, endless)


class _Task(NamedTuple):
    """One batch of items for a worker, with policies `near` those that are sought."""

    members: Members
    near: Pick


@dataclass
class _Answer(Record):
    """A batch's best policies, and their weighted values, the `least`. An item is `sure` if no case of it failed."""

    pick: Pick
    least: Array
    has_policy: Array
    sure: Array


@np.errstate(all="ignore")
def _answer(measures: Measures, weights: Array, task: _Task) -> _Answer:
    """Solve every case of a batch of items at some weights, and pick each item's best."""
    options = task.members.options()
    owner = options.cases.owner
    # Earlier decisions are no safe start without the objective, or with a measure that the user wrote.
    starts_warm = weights[0] and not measures.additions.measures
    warm = take_rows(task.near.at, owner) if starts_warm else None
    solved = measures.solve(options, weights, warm)
    failed = np.flatnonzero(solved.failed)
    if warm and len(failed):
        solved.put(failed, measures.solve(options.take(failed), weights))

    best = winners(options.cases, solved)
    pick = measures.pick(options.take(best), solved.take(best))
    has_policy = solved.done[best]
    failures = np.bincount(owner, solved.failed)
    return _Answer(pick, solved.objective[best], has_policy, sure=has_policy & (failures == 0))
