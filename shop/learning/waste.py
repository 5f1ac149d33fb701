"""What was thrown away, beside what the plan expects. Start at `Thrown`.

The records change no figure by themselves: they do not say why goods were lost, and an earlier way of ordering may be
all the cause.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array
from ...data.calendar import DAYS_A_WEEK, DAYS_A_YEAR
from ...data.catalogue import Catalogue
from ...data.text.messages import Notice, count, first_few, quoted
from ...files.reports.fields import THROWN
from ...runners.stochastic.rules import Lots
from ..ordering.article import Article
from ..ordering.order import Today
from .causes import Planned, WasteTrials
from .chance import MOST_DAYS, is_above

if TYPE_CHECKING:
    from ...runners.planning.plan import Plan

LEAST_DAYS = 28
_LEAST_EXCESS = 0.02
_LEAST_TIMES = 1.25
"""Waste matters from so much more than is expected, and so many times as much."""
_MOST_EXPLAINED = 5


class Thrown(NamedTuple):
    """The `units` of an item that were thrown away on each of some days, and those that were `sold`."""

    units: Array
    sold: Array

    @property
    def share(self) -> float:
        """Its share of all that left the shelf."""
        thrown = max(float(self.units.sum()), 0.0)
        return thrown and thrown / (thrown + max(float(self.sold.sum()), 0.0))

    def exceeds(self, expected: float) -> bool:
        """Say whether it lies above an expected share by enough to matter, and week by week by more than chance."""
        if len(self.units) < LEAST_DAYS or self.share < max(expected + _LEAST_EXCESS, _LEAST_TIMES * expected):
            return False
        excess = self.units - expected * (self.units + self.sold)
        return is_above(excess[len(excess) % DAYS_A_WEEK :].reshape(-1, DAYS_A_WEEK).sum(axis=1), 0.0)


def thrown_of(items: Catalogue, row: int, within: range | None = None) -> Thrown:
    """Return a row's latest records, or those `within` some days. Where no sales are recorded, the usual count."""
    waste, history = items.waste[row], items.history_of(row)
    within = within or range(waste.end - MOST_DAYS, waste.end)
    first = max(waste.first, within.start)
    if history:  # a new item was not there before
        first = max(first, min(history.first, waste.first + int(np.argmax(waste.units != 0))))
    days = np.arange(first, min(waste.end, within.stop))
    sold = np.full(len(days), items.number("demand")[row] / DAYS_A_YEAR)
    if history:
        is_recorded = (history.first <= days) & (days < history.end)
        sold[is_recorded] = np.nan_to_num(history.units[days[is_recorded] - history.first])
    return Thrown(waste.units[days - waste.first], sold)


def set_beside_plan(plan: "Plan") -> None:
    """Add the recorded waste to a plan's table, and to its warnings where it is more than is planned for."""
    items, policies = plan._source.items, plan._source.policies
    if not items.waste:
        return
    shares = np.full(len(items), np.nan)
    planned = {}
    for row in sorted(items.waste.keys() & set(np.flatnonzero(policies.planned).tolist())):
        policy = policies.row(row)
        rule = policy.by_day.rule if policy.by_day else Lots(policy.reorder_point, policy.order_quantity)
        planned[row] = Planned(rule, policy.demand_rate / DAYS_A_YEAR, policy.spoiled_share)
        shares[row] = thrown_of(items, row).share
    if THROWN.name in plan.table:  # an earlier plan's table carries it along
        del plan.table[THROWN.name]
    plan.table.insert(list(plan.table).index("spoiled_share") + 1, THROWN.name, shares)
    notices = _notices(items, planned)
    items.notices += notices
    plan.warnings.extend(notice.text for notice in notices if notice.warning)


def check_waste(today: Today) -> None:
    """Do `tell_of_waste` for the rows of a morning that were asked for, each article once."""
    lines = filter(None, map(today.morning.lines.get, today.rows))
    tell_of_waste(today.items, (line.article for line in lines if line.stands_in_for is None))


def tell_of_waste(items: Catalogue, articles: Iterable[Article]) -> None:
    """Warn of the articles of which more was thrown away than their plans expect."""
    if items.waste:
        planned = {each.row: Planned.of(each.decision) for each in articles if each.row in items.waste}
        items.notices += _notices(items, planned)


def _notices(items: Catalogue, planned: Mapping[int, Planned]) -> list[Notice]:
    """Explain the items that lose the most money, and name the others."""
    records = {row: thrown_of(items, row) for row in items.by_name(planned)}
    costs = items.planned_cost()
    rows = [row for row, thrown in records.items() if thrown.exceeds(planned[row].spoiled_share or 0.0)]
    rows.sort(key=lambda row: -records[row].units.sum() * costs[row])
    notices: list[Notice] = []
    others = []
    for row in rows:
        name = quoted(items.names[row]) + (f" in {items.location_of(row)}" if items.location_of(row) else "")
        is_explained = len(notices) < _MOST_EXPLAINED
        if is_explained or planned[row].spoiled_share is None:
            trials = WasteTrials(items, row, planned[row])
            if not records[row].exceeds(trials.expected):
                continue
        if is_explained:
            notices.append(_explained(name, records[row], trials))
        else:
            others.append(name)
    if others:
        more = f"of {count(len(others), 'other item')}, too, more was thrown away than the plan expects"
        notices.append(Notice(f"{more}: {first_few(others, write=str)}"))
    if short := [row for row, thrown in records.items() if len(thrown.units) < LEAST_DAYS]:
        names = first_few(items.names[short].tolist())
        notices.append(Notice(f"under four weeks of waste are too few to judge the plan by: {names}"))
    if notices or not records:
        return notices
    return [Notice("the recorded waste is not clearly above what the plan expects", warning=False)]


def _explained(name: str, thrown: Thrown, trials: WasteTrials) -> Notice:
    days = count(len(thrown.units), "day")
    text = f"{thrown.share:.1%} of {name} was thrown away in {days}"
    causes = [f'{cause.column} "{cause.text}"' for cause in trials.causes(thrown.share)]
    if trials.keeps:
        as_much = "".join(f" With {cause}, this plan would lose as much." for cause in causes)
        remedy = "Give it its shelf_life_days or its spoilage, in its row or in --changes"
        return Notice(f"{text}, but it is planned as if it kept.{as_much}", remedy=remedy)
    text += f", where the plan expects {trials.expected:.1%}. An earlier way of ordering may be the cause"
    if not causes:
        return Notice(text)
    remedy = (
        f"If you find {'one of these' if len(causes) > 1 else 'that'} true, put it in the item's row or in --changes"
    )
    return Notice(f"{text}; under this plan, so would {', or '.join(causes)}.", remedy=remedy)
