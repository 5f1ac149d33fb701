"""What the want of cash costs: the discounts passed up, the sales given up, and what more credit is worth."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...formulations.dated.problem import InvoiceKey
from ...solver.linear.highs import Found, solve_whole
from .programme import Programme
from .running import Run
from .today import Outset

MORE_CREDIT = 1000
_NOTICEABLE_UNITS = 0.5


class GivenUp(NamedTuple):
    """An item's sales that are lost for want of cash, between two days."""

    units: float
    margin: float
    first_day: int
    last_day: int


@dataclass(frozen=True)
class Shortage:
    """The discounts `passed_up`, in money; and the estimated gains `without_line` and with `more_credit`."""

    passed_up: dict[InvoiceKey, float] = field(default_factory=dict)
    given_up: dict[str, GivenUp] = field(default_factory=dict)
    without_line: float = 0.0
    more_credit: float = 0.0


def shortage_of(programme: Programme, outset: Outset, x: Array, run: Run) -> Shortage:
    line = programme.columns("credit_line")
    if not len(line):
        return Shortage()
    passed_up = _passed_up(programme, x, run)
    if not outset.binds:
        return Shortage(passed_up, {}, sum(passed_up.values()), 0.0)
    more = programme.problem.account.credit_line + MORE_CREDIT
    outset.relaxation.bound(line, more, more)
    with_more = outset.relaxation.solve() or outset.within
    weighed = programme.columns("missed", "most_missed", "reserve_used")

    def gain(found: Found) -> float:
        """Only money counts, and not what the line and the reserve are weighed with."""
        weights = programme.matrix.costs[weighed] @ (outset.within.x - found.x)[weighed]
        return max(outset.within.cost - found.cost - float(weights), 0.0)

    # Whole invoices and whole packs can cost more than the relaxation, which splits them, says.
    given_up = _given_up(programme, outset, run)
    in_all = max(gain(outset.without), sum(passed_up.values()) + sum(each.margin for each in given_up.values()))
    share = (outset.within.cost - with_more.cost) / (outset.within.cost - outset.without.cost)
    regained = gain(with_more) + (in_all - gain(outset.without)) * min(share, 1)
    return Shortage(passed_up, given_up, in_all, min(regained, in_all))


def _passed_up(programme: Programme, x: Array, run: Run) -> dict[InvoiceKey, float]:
    """Pay the same orders without a line, and return the discounts that are then taken besides."""
    columns = np.flatnonzero(programme.item < 0)
    part = programme.matrix.part(columns, x)
    part.upper[np.isin(columns, programme.columns("credit_line"))] = np.inf
    found = solve_whole(part, None, 1e-3, 100)
    unlimited = x.copy()
    unlimited[columns] = found.x if found else x[columns]
    ways = programme.schedule_at(unlimited).ways
    more_off = {
        key: programme.problem.invoices[key][ways[key]].discount - run.way_of(key).discount for key in run.reported
    }
    return {
        key: more * float(run.invoiced[key][0])
        for key, more in sorted(more_off.items())
        if more > 0 and run.invoiced[key][0]
    }


def _given_up(programme: Programme, outset: Outset, run: Run) -> dict[str, GivenUp]:
    """Find the items of which the relaxation sells less under the line, and return what the plan loses of them."""
    given_up = {}
    for goods in programme.problem.goods:
        days = np.flatnonzero(goods.demand[: programme.problem.reported_days])
        variables = [programme.model.lost[goods.name, day] for day in days.tolist()]
        within, without = (programme.values(variables, each.x) for each in (outset.within, outset.without))
        lost = run.lost(goods)[days] - without
        if (within - without).sum() > _NOTICEABLE_UNITS < lost.sum():
            short_days = days[lost >= min(lost.max(), _NOTICEABLE_UNITS)]
            units = float(lost.sum())
            given_up[goods.name] = GivenUp(
                units, units * (goods.price - goods.unit_cost), int(short_days[0]), int(short_days[-1])
            )
    return given_up
