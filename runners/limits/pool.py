"""The items that share limits, and what each does when the limits have prices.

`weights` are always one for the objective, and then one for each limit.
"""

import functools
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, Record, group_starts, places
from ...formulations.layer.table import CaseTable, Named, Range, RowTable
from ..cases.additions import Additions
from ..cases.forms import Steering, taken
from ..cases.picking import winners
from ..cases.solving import Solved, solve_cases
from ..cases.workers import Workers, batches

WITHIN = 2e-8
"""How far a sum may exceed its limit, as a share of the limit."""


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

    def but(self, where: Array, part: "Pick") -> "Pick":
        """A copy in which some items do as in `part`."""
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
        """Every case of every item."""
        cases = self.rows.list_cases()
        caps = tuple(each.take(cases.owner) for each in self.caps)
        return Options(cases, places(cases.owner), self.shares[cases.owner], caps)

    def chosen(self, choice: Array) -> "Options":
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
        return replace(self, bounds=self.bounds + bounds)


@dataclass(frozen=True)
class Measures:
    """The name of the measure that each limit sums, and what the cases' models need for them."""

    names: tuple[str, ...]
    additions: Additions

    def steering(self, options: Options, weights: Array) -> Steering:
        """For the objective Σ weights · values. `weights` is one row, or one for each option."""
        weights = np.broadcast_to(weights, (len(options), len(self.names) + 1))
        each = weights[:, 1:] * options.shares
        prices = {name: each[:, np.array(self.names) == name].sum(axis=1) for name in self.names}
        return Steering(options.bounds, weights[:, 0], prices)

    def solve(self, options: Options, weights: Array, warm: Named | None = None) -> Solved:
        return solve_cases(options.cases, self.additions, self.steering(options, weights), warm)

    def pick(self, options: Options, solved: Solved) -> Pick:
        cases, shares = options.cases, options.shares
        uses = np.column_stack([solved.uses[name] for name in self.names])
        return Pick(
            choice=options.choice,
            at={name: solved.values[name] for name in kept_outputs(cases)},
            values=np.column_stack([solved.own_objective, np.where(shares != 0, uses * shares, 0)]),
            size=cases.cost_size(solved.values, solved.own_objective),
            fixed_cost=cases.fixed_cost(solved.values, solved.own_objective),
        )


def kept_outputs(cases: CaseTable) -> list[str]:
    return list(dict.fromkeys([*cases.decisions(), *(each.name for each in cases.ranges())]))


@dataclass
class _Answer(Record):
    """`found` says that the item has a policy at all, and `sure` that all of its cases were solved."""

    pick: Pick
    found: Array
    sure: Array


def _respond(measures: Measures, weights: Array, task: tuple[Members, Pick]) -> _Answer:
    members, near = task
    options = members.options()
    owner = options.cases.owner
    warm = taken(near.at, owner) if weights[0] and not measures.additions.measures else None
    solved = measures.solve(options, weights, warm)
    if warm and len(again := np.flatnonzero(solved.failed)):
        solved.put(again, measures.solve(options.take(again), weights))
    best = winners(options.cases, solved)
    found = solved.done[best]
    sure = found & (np.bincount(owner, solved.failed) == 0)
    return _Answer(measures.pick(options.take(best), solved.take(best)), found, sure)


@dataclass(frozen=True)
class Pool:
    """Least Σ goal · values, with each limit's sum at most its amount. An infinite amount is no limit.

    `size` is the amount of goal against which gaps are judged, and `scales` the like for each limit.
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
        return np.flatnonzero(np.isfinite(self.amounts))

    def weights(self, prices: Array, with_goal: float = 1.0) -> Array:
        return with_goal * self.goal + np.append(0, prices)

    def total(self, pick: Pick) -> float:
        return float((pick.values @ self.goal).sum())

    def excess(self, pick: Pick) -> Array:
        return pick.values[:, 1:].sum(axis=0) - self.amounts

    def fits(self, pick: Pick) -> bool:
        return bool((self.excess(pick) <= WITHIN * self.scales).all())

    def worth(self, prices: Array) -> float:
        """What the limits' amounts are worth at these prices."""
        return float(prices[self.limited] @ self.amounts[self.limited])

    def part(self, which: Array, pick: Pick) -> "Pool":
        """Some items, with what is left to them while the others do as in `pick`."""
        left = pick.values[which, 1:].sum(axis=0) - self.excess(pick) if len(which) < len(self) else self.amounts
        return replace(self, members=self.members.take(which), amounts=left)

    def respond(self, weights: Array, near: Pick, crew: Workers) -> tuple[Pick, bool]:
        """Every item's best policy at these weights, and whether all are known to be the best."""

        def select(which: Array) -> tuple[Members, Pick]:
            return self.members.take(which), near.take(which)

        task, parts = functools.partial(_respond, self.measures, weights), batches(*self.members.rows.workload())
        pick, sure = near.copy(), True
        for which, answer in crew.run("Pricing the limits", task, parts, select):
            sure &= answer is not None and bool(answer.sure.all())
            if answer is not None:
                pick.put(which[answer.found], answer.pick.take(answer.found))
        return pick, sure
