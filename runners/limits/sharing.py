"""Share limits among the items of any formulation: their new policies, and what each limit costs."""

import collections
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, objects
from ...data.column_spec import Column
from ...data.parsing.values import parse_column
from ...data.text.cells import folded
from ...data.text.figures import figure
from ...data.text.messages import Notice, count
from ...errors import InputError, SolverError
from ...formulations.layer.table import Named, Range
from ..cases.additions import Additions, UserFunction
from ..cases.forms import compile_cases, take_rows
from ..cases.solving import Solved, evaluate_cases
from ..cases.workers import Workers, batches
from .kinds import Limit, SharedLimit
from .pool import Measures, Members, Options, Pick, Pool, scales_of

OPTIMAL_GAP = 1e-4
"""A plan is called optimal if the best one can be better by less than this share of the costs' size."""
NOT_WORTH_STOCKING = "under the shared limits it is not worth stocking"
_VALUES_SHOWN = 10
_AT_CAP = 1 - 1e-6
"""An item that uses this share of its cap is held by it."""


@dataclass
class Outcome:
    """What the limits do to a plan: how much of each is `used`, and its shadow price.

    `cost` is what the limits cost a year; NaN if some item has no optimum without them. `moved` holds the new
    policies, unless the items fit as they were. The best plan may be better by `doubt`, which is the share `gap` of
    the costs' size.
    """

    used: Array
    prices: Array
    cost: float = 0.0
    moved: Pick | None = None
    doubt: float = 0.0
    gap: float = 0.0
    free: Pick | None = None
    """The policies that the items were moved from."""

    @classmethod
    def unused(cls, limits: Sequence[SharedLimit]) -> "Outcome":
        """Return the outcome of limits that no item uses."""
        return cls(np.zeros(len(limits)), np.zeros(len(limits)))

    @property
    def status(self) -> str:
        """The plan's status: optimal, or only feasible while the gap is open."""
        fitted_already = self.moved is None and not self.gap
        return "optimal" if fitted_already or self.gap < OPTIMAL_GAP else "feasible"

    @property
    def note(self) -> str:
        """What a `feasible` row says of the gap; empty for an optimal plan."""
        if self.status == "optimal":
            return ""
        saving = f"up to {figure(self.doubt)} in all, a gap of {100 * self.gap:.2g}%"
        return f"another plan within the shared limits may be better by {saving}"


def share(
    members: Members, choice: Array, at: Named, limits: Sequence[SharedLimit], measures: Measures, workers: Workers
) -> Outcome:
    """Find the best policies within the limits, from those that are best alone: each item's `choice`, and `at`."""
    pool, free = pool_of(members, choice, at, limits, measures)
    if pool.fits(free):
        _refuse_held_caps(members, free, limits)
        return Outcome(free.used, np.zeros(len(limits)))

    from .allocation import allocate  # which loads SciPy

    allocation = allocate(pool, free, [limit.title for limit in limits], workers)
    moved = allocation.pick
    _refuse_held_caps(members, moved, limits)
    total = pool.total(moved)
    doubt = max(total - allocation.bound, 0)
    some_item_is_capped = any(np.isfinite(cap.upper).any() for cap in members.caps)
    return Outcome(
        used=moved.used,
        prices=allocation.prices,
        cost=np.nan if some_item_is_capped else max(total - pool.total(free), 0),
        moved=moved,
        free=free,
        doubt=doubt,
        gap=doubt / (moved.size.sum() or pool.size),
    )


class Pooled(NamedTuple):
    """The items' pool, and the policies that they have when they are `free` of the limits."""

    pool: Pool
    free: Pick


def pool_of(members: Members, choice: Array, at: Named, limits: Sequence[SharedLimit], measures: Measures) -> Pooled:
    """Pool the items under the limits, and measure the policies that they have on their own."""
    picks = []
    for batch in evaluated(members, choice, at, measures):
        picks.append((batch.positions, measures.pick(batch.options, batch.solved)))
    free = Pick.gather(picks)
    if not np.isfinite(free.values).all():
        raise InputError("a limit's expression is not a finite number for every item")

    amounts = np.array([limit.amount for limit in limits])
    objective_alone = np.eye(len(limits) + 1)[0]
    size = float(free.size.sum()) or 1.0
    return Pooled(Pool(members, measures, amounts, objective_alone, size, scales_of(amounts, free.uses)), free)


class EvaluatedBatch(NamedTuple):
    """The positions of some items, their chosen cases, and those cases at given decisions."""

    positions: Array
    options: Options
    solved: Solved


def evaluated(members: Members, choice: Array, at: Named, measures: Measures) -> Iterator[EvaluatedBatch]:
    """Evaluate each item's chosen case at the decisions `at`, batch by batch."""
    for positions in batches(*members.rows.workload()):
        options = members.take(positions).chosen(choice[positions])
        if measures.additions.constraints:
            _refuse_added_variables(options, measures.additions)
        solved = evaluate_cases(options.cases, take_rows(at, positions), measures.additions)
        yield EvaluatedBatch(positions, options, solved)


def _refuse_added_variables(options: Options, additions: Additions) -> None:
    """Refuse constraints that bring a variable of their own, since a pick keeps only the cases' decisions."""
    for group in compile_cases(options.cases, additions):
        added = set(group.batch.problem.names) - set(options.cases.decisions())
        if added:
            raise InputError(f"constraints that add a variable ({min(added)}) cannot be combined with shared limits")


def measures_of(limits: Sequence[SharedLimit], additions: Additions) -> Measures:
    """Name the measure that each limit sums. The user's own expressions are added to the models, and numbered."""
    with_expression = [limit for limit in limits if isinstance(limit, Limit)]
    names = [limit.measure or str(with_expression.index(limit)) for limit in limits]  # type: ignore[arg-type]
    expressions = tuple(UserFunction(limit.expression) for limit in with_expression)
    return Measures(tuple(names), replace(additions, measures=expressions))


def members_of(limit: SharedLimit, cells: Sequence[Any]) -> Array:
    """Mark the rows whose cell holds the value of a limit over a group."""
    texts = [folded(cell) for cell in cells]
    is_member = objects(texts) == folded(limit.value)
    if not is_member.any():
        commonest = collections.Counter(texts).most_common(_VALUES_SHOWN)
        listed = ", ".join(f"'{text}'" for text, _ in commonest)
        raise InputError(f"{limit.title}: no item has that value; the column holds {listed}")
    return is_member


class RowWeights(NamedTuple):
    """Each row's weight in a limit, and the fault of each row that has none."""

    weights: Array
    faults: dict[int, str]


def weights_of(limit: SharedLimit, cells: Sequence[Any]) -> RowWeights:
    """Read a limit's weights from the cells of its column."""
    parsed = parse_column(list(cells), Column("", "number", ""))
    rows_without = np.flatnonzero(np.isnan(parsed.values)).tolist()
    faults = {row: parsed.faults.get(row, f"is empty, and {limit.title} needs it") for row in rows_without}
    return RowWeights(np.nan_to_num(parsed.values), faults)


def caps_for(endless: Array, shares: Array, limits: Sequence[SharedLimit], measures: Measures) -> tuple[Range, ...]:
    """Bound the `endless` items, which have no optimum alone, since a limit may be the bound that they lack.

    Each cap is twice the whole limit: finite, yet never what holds the item in the end.
    """
    caps = []
    for limit, name, limit_shares in zip(limits, measures.names, shares.T, strict=True):
        capped = endless & (limit_shares > 0) & (limit.amount > 0)
        upper = 2 * limit.amount / np.where(capped, limit_shares, np.nan)
        caps.append(Range.between(name, np.nan, upper))
    return tuple(caps)


def _refuse_held_caps(members: Members, pick: Pick, limits: Sequence[SharedLimit]) -> None:
    """Refuse a plan in which a cap holds an item. Only where other items count below 0 can one use twice a limit."""
    for position, cap in enumerate(members.caps):
        use_at_cap = _AT_CAP * cap.upper * members.shares[:, position]
        if (pick.uses[:, position] >= use_at_cap).any():
            title = limits[position].title
            raise SolverError(f"an item has no optimum by itself, and {title} does not hold it; bound it")


def left_out_notice(left_out: int, sharing: int) -> list[Notice]:
    """Tell how many items took no share of the limits, if there are any."""
    if not left_out:
        return []
    text = f"{count(left_out, 'item')} without a plan took no share: the limits were shared among the other {sharing:,}"
    return [Notice(text)]
