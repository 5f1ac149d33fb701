"""What the want of cash costs: the discounts passed up, the sales given up, and what more credit is worth."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...formulations.dated.problem import InvoiceKey
from .method import Relaxed
from .planning import DatedPlan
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


def shortage_of(plan: DatedPlan) -> Shortage:
    outset = plan.outset
    credit_line = plan.setting.options.credit_line
    if math.isinf(credit_line):
        return Shortage()
    passed_up = _passed_up(plan)
    if not outset.binds:
        return Shortage(passed_up, {}, sum(passed_up.values()), 0.0)
    with_more = plan.method.relax(outset.pins, credit_line + MORE_CREDIT) or outset.within

    def gain(found: Relaxed) -> float:
        """Only money counts, and not what the line and the reserve are weighed with."""
        return max(outset.within.cost - found.cost - (outset.within.weighed - found.weighed), 0.0)

    # Whole invoices and whole packs can cost more than the relaxation, which splits them, says.
    given_up = _given_up(outset, plan.run)
    in_all = max(gain(outset.without), sum(passed_up.values()) + sum(each.margin for each in given_up.values()))
    share = (outset.within.cost - with_more.cost) / outset.cost_of_line if outset.cost_of_line > 0 else 1.0
    regained = gain(with_more) + (in_all - gain(outset.without)) * min(share, 1)
    return Shortage(passed_up, given_up, in_all, min(regained, in_all))


def _passed_up(plan: DatedPlan) -> dict[InvoiceKey, float]:
    """Pay the same orders without a line, and return the discounts that are then taken besides."""
    run = plan.run
    ways = plan.method.ways_without_line()
    more_off = {key: run.problem.invoices[key][ways[key]].discount - run.way_of(key).discount for key in run.reported}
    return {
        key: more * float(run.invoiced[key][0])
        for key, more in sorted(more_off.items())
        if more > 0 and run.invoiced[key][0]
    }


def _given_up(outset: Outset, run: Run) -> dict[str, GivenUp]:
    """Find the items of which the relaxation sells less under the line, and return what the plan loses of them."""
    given_up = {}
    for goods in run.problem.goods:
        within, without = outset.within.lost[goods.name], outset.without.lost[goods.name]
        lost = run.lost(goods) - without
        if (within - without).sum() > _NOTICEABLE_UNITS < lost.sum():
            short_days = np.flatnonzero(lost >= min(lost.max(), _NOTICEABLE_UNITS))
            units = float(lost.sum())
            given_up[goods.name] = GivenUp(
                units, units * (goods.price - goods.unit_cost), int(short_days[0]), int(short_days[-1])
            )
    return given_up
