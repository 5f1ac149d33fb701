"""Share limits among groups that follow whole plans, and steady items that can adapt to any amount.

The method is column generation. Each round puts a price on every limit. Each group, and the steady items as one more
block, answers with its best plan at those prices, which becomes a column of the master problem. The best selection of
columns fixes the groups, and the steady items share what is left.

How either side makes its plans is not known here: `GroupSide` and `SteadySide` say what is asked of them.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

import numpy as np

from ...arrays import Array
from ...data.text.figures import figure
from ...errors import InfeasibleError, SolverError
from .kinds import SharedLimit
from .pool import Pick, scales_of
from .sharing import Outcome

if TYPE_CHECKING:
    from .master import MasterProblem, MasterSolution

PlanT = TypeVar("PlanT")

_MOST_ROUNDS = 24

# Overdrawing a whole limit costs a penalty, in sizes of the costs. It starts low, which keeps the first prices within
# reach, and grows for as long as the master problem overdraws. Beyond the highest, the limits are out of reach.
_FIRST_PENALTY = 0.5
_PENALTY_GROWTH = 4
_HIGHEST_PENALTY = 3e3

_CLOSE_ENOUGH = 3e-5
"""The rounds end once the master problem is within this share of the size from the bound."""

_SAME_PRICES = 3e-3
"""Prices that differ by less than this share from earlier ones are not worth asking."""

_ROUNDED_UP = 1.00001
"""Raises the least amount that is named to the user, so that it still suffices after it is rounded for printing."""


@dataclass(frozen=True)
class PlanColumn(Generic[PlanT]):
    """Holds a plan, with its objective and its use of each limit. One that is not `sure` to be best bounds nothing."""

    plan: PlanT
    objective: float
    uses: Array
    sure: bool = True

    @property
    def row(self) -> Array:
        """Return the column as `MasterProblem` holds it."""
        return np.append(self.objective, self.uses)


class GroupSide(Protocol[PlanT]):
    """Speaks for the groups, each of which must follow one whole plan."""

    def free_columns(self) -> list[PlanColumn[PlanT]]:
        """Return each group's best plan without the limits."""

    def columns_at(self, prices: Array) -> list[PlanColumn[PlanT] | None]:
        """Return each group's best plan at some prices; None where that cannot take the place of its free plan."""


class SteadySide(Protocol):
    """Speaks for the steady items, all as one block."""

    def free_column(self) -> PlanColumn[Pick] | None:
        """Return their best policies without the limits; None if no planned item counts in a limit."""

    def column_at(self, prices: Array) -> PlanColumn[Pick]:
        """Return their best policies at some prices. It is asked only if there is a free column."""

    def plan_within(self, limits: Sequence[SharedLimit]) -> Outcome:
        """Take on the best policies within some limits, or raise `InfeasibleError` and keep the old ones."""


@dataclass
class MixedOutcome(Generic[PlanT]):
    """Holds what the limits come to for all items together, and the plan that each group is to follow."""

    outcome: Outcome
    group_plans: list[PlanT]


class ColumnGeneration(Generic[PlanT]):
    """Runs the rounds of prices, and keeps all columns. `size` is that of the costs, against which a gap is judged.

    The groups are the first blocks, and the steady items the last if they have a column.
    """

    def __init__(
        self, limits: Sequence[SharedLimit], groups: GroupSide[PlanT], steady: SteadySide, size: float
    ) -> None:
        self.limits = limits
        self.groups = groups
        self.steady = steady
        self.size = size
        self.amounts = np.array([limit.amount for limit in limits])

        self.group_columns = [[column] for column in groups.free_columns()]
        steady_column = steady.free_column()
        self.steady_columns = [] if steady_column is None else [steady_column]
        free_rows = np.array([columns[0].row for columns in self._blocks])
        self.scales = scales_of(self.amounts, free_rows[:, 1:])
        self.free_objective = float(free_rows[:, 0].sum())
        self.bound = self.free_objective
        self.asked_prices = [np.zeros(len(limits))]

    @property
    def _blocks(self) -> list[list[PlanColumn[Any]]]:
        return [*self.group_columns, self.steady_columns] if self.steady_columns else [*self.group_columns]

    def _master(self) -> "MasterProblem":
        """State the master problem over all columns so far."""
        from .master import MasterProblem  # which loads SciPy

        rows = [column.row for columns in self._blocks for column in columns]
        block = [number for number, columns in enumerate(self._blocks) for _ in columns]
        return MasterProblem(np.array(rows), np.array(block), self.amounts, self.scales, self.size)

    def _relax(self, penalty: float) -> "MasterSolution":
        relaxed = self._master().relax(penalty)
        if relaxed is None:
            raise SolverError("the prices of the limits could not be found; try looser limits")
        return relaxed

    def share(self) -> MixedOutcome[PlanT]:
        """Find the best plans within the limits. The steady side takes on its own, and the groups' are returned."""
        relaxed = self._run_rounds()
        if relaxed.overdrawn:
            raise self._unmet_limits(relaxed)

        # The steady items can follow a mean of their columns, nearly. If they fail to, they are held to one column.
        steady_block = len(self.group_columns)
        attempts: list[list[int]] = [[steady_block], []] if self.steady_columns else [[]]
        free_plans_fit = len(self.asked_prices) == 1
        for divisible in attempts:
            selection = relaxed if free_plans_fit else self._master().select(relaxed, divisible)
            if selection is None:
                continue
            try:
                return self._follow(selection)
            except InfeasibleError:
                continue
        raise SolverError("no plan within the limits was found, though none is proved impossible; try looser limits")

    def _run_rounds(self) -> "MasterSolution":
        """Ask for columns at new prices until little is left to gain, and return the last relaxed solution."""
        penalty = _FIRST_PENALTY
        relaxed = self._relax(penalty)
        for _ in range(_MOST_ROUNDS):
            if self._is_final(relaxed) or penalty > _HIGHEST_PENALTY:
                break
            self._ask(relaxed.prices)
            relaxed = self._relax(penalty)
            if relaxed.overdrawn:
                penalty *= _PENALTY_GROWTH
                relaxed = self._relax(penalty)
        return relaxed

    def _is_final(self, relaxed: "MasterSolution") -> bool:
        """Tell whether a relaxed solution fits the limits, and another round would hardly improve it."""
        is_near_bound = relaxed.objective - self.bound <= _CLOSE_ENOUGH * self.size
        was_asked = any(np.allclose(relaxed.prices, prices, rtol=_SAME_PRICES, atol=0) for prices in self.asked_prices)
        return not relaxed.overdrawn and (is_near_bound or was_asked)

    def _ask(self, prices: Array) -> None:
        """Add the answers to some prices, and raise the bound by them. It holds as far as the searches are right."""
        self.asked_prices.append(prices)
        for columns, column in zip(self.group_columns, self.groups.columns_at(prices), strict=True):
            if column is not None:
                columns.append(column)
        if self.steady_columns:
            self.steady_columns.append(self.steady.column_at(prices))
        if not self.steady_columns or self.steady_columns[-1].sure:
            self.bound = max(self.bound, self._master().bound(prices))

    def _follow(self, selection: "MasterSolution") -> MixedOutcome[PlanT]:
        """Give each group its selected plan, and let the steady items share what is left."""
        chosen = [columns[selection.chosen[block]] for block, columns in enumerate(self.group_columns)]
        totals = np.sum([column.row for column in chosen], axis=0)
        groups_objective = totals[0]
        groups_uses = totals[1:]
        steady_outcome = self.steady.plan_within(self._limits_at(self.amounts - groups_uses))

        groups_free_objective = sum(columns[0].objective for columns in self.group_columns)
        cost = groups_objective - groups_free_objective + steady_outcome.cost
        doubt = max(self.free_objective + np.nan_to_num(cost) - self.bound, 0)
        outcome = Outcome(
            used=groups_uses + steady_outcome.used,
            prices=selection.prices,
            cost=max(cost, 0),
            doubt=doubt,
            gap=doubt / self.size,
        )
        return MixedOutcome(outcome, [column.plan for column in chosen])

    def _limits_at(self, amounts: Array) -> list[SharedLimit]:
        """Return copies of the limits with other amounts."""
        limits = [copy.copy(limit) for limit in self.limits]
        for limit, amount in zip(limits, amounts.tolist(), strict=True):
            object.__setattr__(limit, "amount", amount)  # what is left may be 0, which a new limit would refuse
        return limits

    def _unmet_limits(self, relaxed: "MasterSolution") -> InfeasibleError:
        """Return the error that names each overdrawn limit, and the least amount that was found."""
        least_amounts = self.amounts + relaxed.overdraft * self.scales
        faults = []
        for limit, overdraft, least in zip(self.limits, relaxed.overdraft, least_amounts.tolist(), strict=True):
            if overdraft > 0:
                advice = f"the least that was found is {figure(least * _ROUNDED_UP)}"
                faults.append(f"{limit.title} ({limit.amount:.12g}) cannot be met: {advice}")
        return InfeasibleError("; ".join(faults))
