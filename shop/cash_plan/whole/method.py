"""One Pyomo model of the whole plan, its relaxations, and its search."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ....arrays import Array
from ....errors import SolverError
from ....formulations.dated.problem import DatedProblem, InvoiceKey
from ....formulations.layer.pyomo_types import Expr
from ....runners.running import Progress
from ....solver.linear.highs import Found, Relaxation, solve_whole
from ..method import Pins, Relaxed, Searched
from ..running import Schedule
from .programme import Constraints, Programme
from .search import Search


class InOneModel:
    """A `Method` that gives HiGHS all of the `programme`. One relaxation is kept with the line, and one without."""

    def __init__(
        self, problem: DatedProblem, constraints: Constraints | None, seconds: float, progress: Progress
    ) -> None:
        self._began = time.monotonic()
        self._seconds = seconds
        self._progress = progress
        self.programme = Programme(problem, constraints)
        matrix = self.programme.matrix
        self._lower, self._upper = matrix.lower.copy(), matrix.upper.copy()
        self._relaxations: dict[bool, Relaxation] = {}
        self._pinned = np.zeros(0, dtype=int)  # all that ever were
        self._x = np.zeros(0)

    def relax(self, pins: Pins, credit_line: float) -> Relaxed | None:
        programme = self.programme
        found = self._solve(pins, credit_line)
        if found is None:
            return None
        weighed = programme.columns("missed", "most_missed", "reserve_used")
        most_missed = found.x[programme.columns("most_missed")].max(initial=0.0)
        return Relaxed(
            found.cost, programme.matrix.costs[weighed] @ found.x[weighed], most_missed, programme.lost_at(found.x)
        )

    def without_line(self, pins: Pins) -> Schedule:
        found = self._solve(pins, math.inf)
        assert found
        return self.programme.schedule_at(found.x)

    def keep_reserve(self, reserve: Array) -> None:
        columns = self.programme.columns("reserve")
        self.programme.hold(columns, reserve[: len(columns)], reserve[: len(columns)])

    def search(self, pins: Pins) -> Searched:
        programme = self.programme
        relaxed = self._solve(pins, programme.problem.account.credit_line)
        assert relaxed
        programme.hold(*programme.columns_held(pins))
        search = Search(programme, relaxed, self._seconds, self._began, self._progress)
        run = search.run()
        self._x = search.x
        programme.compiled.load(search.x)
        return Searched(run, search.gap, search.was_cut_short)

    def ways_without_line(self) -> Mapping[InvoiceKey, int]:
        programme = self.programme
        columns = np.flatnonzero(programme.item < 0)
        part = programme.matrix.part(columns, self._x)
        part.upper[np.isin(columns, programme.columns("credit_line"))] = np.inf
        found = solve_whole(part, None, 1e-3, 100)
        unlimited = self._x.copy()
        if found:
            unlimited[columns] = found.x
        return programme.schedule_at(unlimited).ways

    def _solve(self, pins: Pins, credit_line: float) -> Found | None:
        columns, lower, upper = self.programme.columns_held(pins)
        if ((lower < self._lower[columns]) | (upper > self._upper[columns])).any():
            return None
        has_line = math.isfinite(credit_line)
        if has_line not in self._relaxations:
            self._relaxations[has_line] = Relaxation(self.programme.matrix)
            if other := self._relaxations.get(not has_line):
                self._relaxations[has_line].start_from(other)
        relaxation = self._relaxations[has_line]
        relaxation.bound(self.programme.columns("credit_line"), credit_line if has_line else 0, credit_line)
        self._pinned = np.union1d(self._pinned, columns)
        relaxation.bound(self._pinned, self._lower[self._pinned], self._upper[self._pinned])
        relaxation.bound(columns, lower, upper)
        return relaxation.solve()


def model_with(problem: DatedProblem, schedule: Schedule) -> Expr:
    """Build the model of a plan that was found without it, and load that plan."""
    programme = Programme(problem, None)
    lines = {
        (goods.name, offer.day): round(packs)
        for goods in problem.goods
        for offer, packs in zip(goods.offers, schedule.packs[goods.name], strict=True)
    }
    columns, values, _ = programme.columns_held(Pins(lines, schedule.ways))
    held = replace(programme.matrix, lower=programme.matrix.lower.copy(), upper=programme.matrix.upper.copy())
    held.lower[columns] = held.upper[columns] = values
    found = solve_whole(held, None, 1e-6 * problem.margin, 100, math.inf)
    if found is None:
        raise SolverError("the plan could not be loaded into its model")
    programme.compiled.load(found.x)
    return programme.model
