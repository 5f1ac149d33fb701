"""From the relaxation to whole numbers: dive supplier by supplier, and then solve parts of the plan again.

The work is counted, so that the same input gives the same plan. The clock only cuts it short on a slow machine.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....arrays import Array
from ....data.purchasing.invoice import HALF_A_CENT
from ....errors import InfeasibleError, SolverError
from ....runners.running import Progress
from ....solver.linear.diving import Dive
from ....solver.linear.highs import Found, Relaxation, solve_whole
from ....solver.linear.matrix import Matrix
from ..options import USUAL_SECONDS
from ..running import Run
from .programme import Programme

_GOOD_ENOUGH = 5e-4
_EXACT = 1e-9
"""The search ends at this share of the margin from the bound; and without prices, at this one."""
_FEW_WHOLE_NUMBERS = 700
_VERY_FEW_WHOLE_NUMBERS = 100
"""With very few, all of the plan is solved again at once; with few, if it is to be exact or there is more time."""
_WINDOW_DAYS = 14
_LINES_IN_A_WINDOW = 60
_ENTRIES_A_SECOND = 5_000
"""The parts that are solved again may hold so many entries for each second that is allowed."""
_PATIENCE = 12
"""A round ends once so many parts in a row have gained next to nothing."""
_LEAST_ENTRIES = 1500
_QUICK_WHOLE_NUMBERS = 60
"""In a part with more than these, each entry counts for more."""
_NODES = 20
_NODES_A_SECOND = 5
_MOST_REPAIRS = 4


class Search:
    """`x` is the best point so far, and `bound` a cost that no plan undercuts. `was_cut_short` is the clock's doing."""

    def __init__(self, programme: Programme, relaxed: Found, seconds: float, began: float, progress: Progress) -> None:
        self._programme = programme
        self._matrix = programme.matrix
        self._relaxed = relaxed
        self._seconds = seconds
        self._deadline = began + seconds
        self._entries_left = _ENTRIES_A_SECOND * seconds
        self._progress = progress
        problem = programme.problem
        self._has_prices = any(each.price for each in problem.goods)
        self._enough = problem.margin * (_GOOD_ENOUGH if self._has_prices else _EXACT)
        self._is_way = np.isin(np.arange(len(relaxed.x)), programme.columns("pays"))
        self._missed = programme.columns("missed", "most_missed")
        self.x = relaxed.x.copy()
        self.bound = relaxed.bound
        self.was_cut_short = False

    @property
    def gap(self) -> float:
        return max(self._matrix.cost_of(self.x) - self.bound, 0.0)

    def run(self) -> Run:
        """Find a plan, improve it, and return it as it runs day by day."""
        if not self._dive():
            self._solve_from_nothing()
        self._improve()
        return self._within_the_line()

    def _dive(self) -> bool:
        programme = self._programme
        supplier_count = len(programme.problem.suppliers)
        is_delivery = np.isin(np.arange(len(self.x)), programme.columns("delivered", "comes_free"))
        is_packs = np.isin(np.arange(len(self.x)), programme.columns("packs"))
        for supplier in range(supplier_count):
            self._progress("Dating the orders", supplier, supplier_count)
            is_own = programme.supplier == supplier
            columns = np.flatnonzero(is_own | (programme.item < 0) & ~is_delivery)
            part = self._matrix.part(columns, self.x)
            dive = Dive(part, programme.item[columns])
            by_day = np.lexsort((is_packs[columns], programme.day[columns]))
            dive.round(by_day[(is_delivery & is_own)[columns[by_day]]], by_block=False)
            dive.round(by_day[(self._matrix.is_whole & (programme.item >= 0))[columns[by_day]]], by_block=True)
            found = dive.found or solve_whole(
                replace(part, is_whole=part.is_whole & (is_own & ~self._is_way)[columns]),
                None,
                20 * self._enough,
                50 * _NODES,
            )
            if found is None:
                return False
            self.x[columns] = found.x
        shared = np.flatnonzero(programme.item < 0)
        found = solve_whole(self._matrix.part(shared, self.x), None, self._enough / 10, 10 * _NODES)
        if found:
            self._take(shared, found.x)
        return found is not None and self._matrix.allows(self.x)

    def _solve_from_nothing(self) -> None:
        found = solve_whole(self._matrix, None, 20 * self._enough, 1 << 30, max(self._seconds_left(), self._seconds))
        if found is None and self._seconds_left() > 0:
            raise InfeasibleError(
                "no dated plan in whole packs keeps your constraints together with the suppliers' rules"
            )
        if found is None:
            raise SolverError("no dated plan that keeps your constraints was found in time; allow more seconds")
        self._take(np.arange(len(self.x)), found.x)
        self.bound = max(self.bound, found.bound)

    def _take(self, columns: Array, values: Array) -> None:
        self.x[columns] = np.where(self._matrix.is_whole[columns], values.round(), values)

    def _seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def _improve(self) -> None:
        """Solve the parts again in rounds, for as long as a round gains."""
        while not self._is_done():
            before = self.gap
            parts = list(self._parts())
            gaps = []
            for number, columns in enumerate(parts):
                self._progress("Improving the dated plan", number, len(parts))
                gaps.append(self.gap)
                self._solve_again(self._matrix, columns, self._seconds_left())
                if self._is_done():
                    return
                if len(gaps) >= _PATIENCE and gaps[-_PATIENCE] - self.gap < self._enough / 10:
                    break
            if before - self.gap < max(self._enough / 2, 0.03 * before):
                break
        is_thorough = not self._has_prices or self._seconds > USUAL_SECONDS
        most = _FEW_WHOLE_NUMBERS if is_thorough else _VERY_FEW_WHOLE_NUMBERS
        if np.count_nonzero(self._matrix.is_whole & ~self._is_way) <= most and not self._is_done():
            nodes = int(min(_NODES_A_SECOND * self._seconds, 1e9)) + 1
            found = solve_whole(self._matrix, self.x, self._enough, nodes, self._seconds_left())
            if found and found.cost <= self._matrix.cost_of(self.x) + HALF_A_CENT:
                self._take(np.arange(len(self.x)), found.x)
                self.bound = max(self.bound, found.bound)
            self.was_cut_short = self._seconds_left() <= 0

    def _is_done(self) -> bool:
        if self.gap <= self._enough or self._entries_left <= 0:
            return True
        self.was_cut_short |= self._seconds_left() <= 0
        return self.was_cut_short

    def _parts(self) -> Iterator[Array]:
        """Yield the columns of each item; of a few weeks of each supplier; and of all ways to pay."""
        programme = self._programme
        is_whole = self._matrix.is_whole
        is_account = programme.supplier < 0
        is_shared = programme.item < 0
        for item, supplier in enumerate(programme.supplier_of_item.tolist()):
            is_suppliers = is_shared & (programme.supplier == supplier) & ~self._is_way
            yield np.flatnonzero((programme.item == item) | is_suppliers | is_account)
        for supplier in range(len(programme.problem.suppliers)):
            is_own = programme.supplier == supplier
            for first in range(0, programme.problem.reported_days, _WINDOW_DAYS * 2 // 3):
                is_within = (first <= programme.day) & (programme.day < first + _WINDOW_DAYS)
                line_count = np.count_nonzero(is_own & is_within & is_whole & ~is_shared) // 2
                if 0 < line_count <= _LINES_IN_A_WINDOW:
                    yield np.flatnonzero(
                        is_own & (is_within | ~is_whole) | is_account | is_shared & ~is_whole | self._is_way & is_within
                    )
        yield np.flatnonzero(is_shared)

    def _solve_again(self, matrix: Matrix, columns: Array, seconds: float) -> None:
        part = matrix.part(columns, self.x)
        self._entries_left -= max(part.entries.nnz, _LEAST_ENTRIES) * max(part.is_whole.sum() / _QUICK_WHOLE_NUMBERS, 1)
        share = np.count_nonzero(part.is_whole) / np.count_nonzero(matrix.is_whole)
        found = solve_whole(part, self.x[columns], share * self._enough, _NODES, seconds)
        if found and found.cost < matrix.cost_of(self.x) - 1e-7:
            self._take(columns, found.x)

    def _within_the_line(self) -> Run:
        """Run the plan. If it crosses a line that the relaxation keeps, leave more room and mend it."""
        programme = self._programme
        best = run = Run.expected(programme.problem, programme.schedule_at(self.x))
        if not len(self._missed) or self._relaxed.x[self._missed].max() > HALF_A_CENT:
            return run
        best_x = self.x.copy()
        strict = replace(
            self._matrix,
            costs=self._matrix.costs.copy(),
            lower=self._matrix.lower.copy(),
            upper=self._matrix.upper.copy(),
        )
        strict.costs[self._missed] *= 10
        line = programme.columns("credit_line")
        for _ in range(_MOST_REPAIRS):
            if best.beyond_line.max() <= _EXACT * programme.problem.margin:
                break
            unseen = max(run.beyond_line.max() - self.x[self._missed].max(), 0)
            strict.lower[line] = strict.upper[line] = strict.upper[line] - 2 * unseen - 1
            self._settle(strict)
            for columns in [*self._parts()][::-1]:
                if self.x[self._missed].max() > 1:
                    self._solve_again(strict, columns, self._seconds)
            run = Run.expected(programme.problem, programme.schedule_at(self.x))
            if run.beyond_line.max() < best.beyond_line.max():
                best, best_x = run, self.x.copy()
        self.x = best_x
        self._settle(self._matrix)
        return best

    def _settle(self, matrix: Matrix) -> None:
        """Work out all that follows from the whole numbers."""
        columns = np.flatnonzero(~matrix.is_whole)
        found = Relaxation(matrix.part(columns, self.x)).solve()
        if found:
            self.x[columns] = found.x
