"""Share limits among the items of any formulation: their new policies, and what each limit costs."""

import collections
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Array, objects
from ...data.columns import Column
from ...data.spelling.values import parse_column
from ...data.text import Notice, count, folded
from ...errors import InputError, SolverError
from ...formulations.layer.table import Named, Range
from ..cases.additions import Additions, UserFunction
from ..cases.forms import groups, taken
from ..cases.solving import Solved, evaluate_cases
from ..cases.workers import Workers, batches
from .kinds import Limit, SharedLimit
from .pool import Measures, Members, Options, Pick, Pool

OPTIMAL_GAP = 1e-4


@dataclass
class Outcome:
    """`cost` is what the limits cost a year; NaN if some item has no optimum without them.

    `moved` holds the new policies, unless the items fit as they were. The best plan may be better by `doubt`, which is
    the share `gap` of the costs' size.
    """

    used: Array
    prices: Array
    cost: float = 0.0
    moved: Pick | None = None
    doubt: float = 0.0
    gap: float = 0.0

    @classmethod
    def unused(cls, limits: Sequence[SharedLimit]) -> "Outcome":
        return cls(np.zeros(len(limits)), np.zeros(len(limits)))

    @property
    def status(self) -> str:
        return "optimal" if (self.moved is None and not self.gap) or self.gap < OPTIMAL_GAP else "feasible"


def measures_of(limits: Sequence[SharedLimit], additions: Additions) -> Measures:
    own = [limit for limit in limits if isinstance(limit, Limit)]
    names = [limit.measure or str(own.index(limit)) for limit in limits]  # type: ignore[arg-type]
    return Measures(tuple(names), replace(additions, measures=tuple(UserFunction(limit.expression) for limit in own)))


def members_of(limit: SharedLimit, cells: Sequence[Any]) -> Array:
    """The rows whose cell holds the value of a limit over a group."""
    texts = [folded(cell) for cell in cells]
    if not (members := objects(texts) == folded(limit.value)).any():
        there = ", ".join(f"'{cell}'" for cell, _ in collections.Counter(texts).most_common(10))
        raise InputError(f"{limit.title}: no item has that value; the column holds {there}")
    return members


def weights_of(limit: SharedLimit, cells: Sequence[Any]) -> tuple[Array, dict[int, str]]:
    """A limit's weights, and the fault of each row that has none."""
    parsed = parse_column(list(cells), Column("", "number", ""))
    empty = np.flatnonzero(np.isnan(parsed.values)).tolist()
    return np.nan_to_num(parsed.values), {
        i: parsed.faults.get(i, f"is empty, and {limit.title} needs it") for i in empty
    }


def caps_for(endless: Array, shares: Array, limits: Sequence[SharedLimit], measures: Measures) -> tuple[Range, ...]:
    """Bounds for the items that have no optimum alone, since a limit may be the bound that they lack.

    Each is twice the whole limit: finite, yet never what holds the item in the end.
    """
    caps = []
    for limit, name, share in zip(limits, measures.names, shares.T, strict=True):
        capped = endless & (share > 0) & (limit.amount > 0)
        caps.append(Range.between(name, np.nan, 2 * limit.amount / np.where(capped, share, np.nan)))
    return tuple(caps)


def left_out_notice(left_out: int, sharing: int) -> list[Notice]:
    text = f"{count(left_out, 'item')} without a plan took no share: the limits were shared among the other {sharing:,}"
    return [Notice(text)] * bool(left_out)


def evaluated(
    members: Members, choice: Array, at: Named, measures: Measures
) -> Iterator[tuple[Array, Options, Solved]]:
    """Batch by batch: the items' positions, their chosen cases, and those at the decisions `at`."""
    for which in batches(*members.rows.workload()):
        options = members.take(which).chosen(choice[which])
        for group in groups(options.cases, measures.additions) if measures.additions.constraints else ():
            if added := sorted(set(group.batch.problem.names) - set(options.cases.decisions())):
                raise InputError(f"constraints that add a variable ({added[0]}) cannot be combined with shared limits")
        yield which, options, evaluate_cases(options.cases, taken(at, which), measures.additions)


def pool_of(
    members: Members, choice: Array, at: Named, limits: Sequence[SharedLimit], measures: Measures
) -> tuple[Pool, Pick]:
    """The items' pool, and their policies on their own."""
    parts = evaluated(members, choice, at, measures)
    free = Pick.gather([(which, measures.pick(options, solved)) for which, options, solved in parts])
    if not np.isfinite(free.values).all():
        raise InputError("a limit's expression is not a finite number for every item")
    amounts, uses = np.array([limit.amount for limit in limits]), free.values[:, 1:]
    scales = np.where(amounts != 0, np.abs(amounts), np.abs(uses).sum(axis=0) + 1e-300)
    return Pool(members, measures, amounts, np.eye(len(limits) + 1)[0], float(free.size.sum()) or 1.0, scales), free


def share(
    members: Members, choice: Array, at: Named, limits: Sequence[SharedLimit], measures: Measures, crew: Workers
) -> Outcome:
    """The best policies within the limits, from those that are best alone: each item's `choice`, and `at`."""
    pool, free = pool_of(members, choice, at, limits, measures)
    if pool.fits(free):
        _refuse_held_caps(members, free, limits)
        return Outcome(free.values[:, 1:].sum(axis=0), np.zeros(len(limits)))
    from .allocation import allocate  # which loads SciPy

    found = allocate(pool, free, [limit.title for limit in limits], crew)
    _refuse_held_caps(members, found.pick, limits)
    total, capped = pool.total(found.pick), any(np.isfinite(cap.upper).any() for cap in members.caps)
    doubt = max(total - found.bound, 0)
    return Outcome(
        used=found.pick.values[:, 1:].sum(axis=0),
        prices=found.prices,
        cost=np.nan if capped else max(total - pool.total(free), 0),
        moved=found.pick,
        doubt=doubt,
        gap=doubt / (found.pick.size.sum() or pool.size),
    )


def _refuse_held_caps(members: Members, pick: Pick, limits: Sequence[SharedLimit]) -> None:
    """Only where other items count below 0 can one use twice a limit."""
    for k, cap in enumerate(members.caps):
        if (pick.values[:, k + 1] >= (1 - 1e-6) * cap.upper * members.shares[:, k]).any():
            raise SolverError(f"an item has no optimum by itself, and {limits[k].title} does not hold it; bound it")
