"""The sums and sentences about a plan as a whole."""

import math

from .....data.text.figures import money, percent
from .....data.text.messages import count
from .....runners.planning.offers import other_offers
from .....runners.planning.plan import Plan
from ...problems import is_planned

WHAT_COSTS_HOLD = "Costs leave out the price of the goods sold, so discounts and interest can make them negative."
_NO_GAP = 1e-6  # a smaller gap is the solver's rounding


def totals(plan: Plan) -> dict[str, str]:
    """Return the plan's counts and yearly sums, written out, by their labels."""
    table = plan.table.drop(index=other_offers(plan._source.items))
    planned_count = int(is_planned(table).sum())
    figures = {"Items planned": f"{planned_count:,}"}
    if planned_count < len(table):
        figures["Items planned"] += f" of {len(table):,}"
    if plan._source.with_proofs:
        figures["Proved best"] = f"{int(table['proved'].sum()):,}"
    if planned_count:
        figures["Cost a year"] = money(plan.total_cost)

    summed = {"annual_profit": "Profit a year"}
    if plan._source.savings is not None:  # otherwise a column of this name is only carried along
        summed["annual_saving"] = "Saving a year"
    for name, label in summed.items():
        item_count = int(table[name].count())
        if not item_count:
            continue
        if item_count < planned_count:
            label += f" on {count(item_count, 'item')}"
        figures[label] = money(table[name].sum())
    return figures


def total_words(plan: Plan) -> str:
    """Write the totals on one line."""
    return " ".join(f"{label}: {value}." for label, value in totals(plan).items())


def gap_words(plan: Plan) -> str:
    """Say what the limits cost, and how much better a plan within them might be."""
    cost = "" if math.isnan(plan.limits_cost) else f"The limits cost {money(plan.limits_cost)} a year. "
    margin = "" if plan.gap < _NO_GAP else f" by more than {percent(plan.gap)} of the costs (the gap)"
    return f"{cost}No plan within them is better{margin}."


def steady_words(plan: Plan) -> list[str]:
    """Say once that steady sales are assumed, if any item is planned as if every day sold the same."""
    items = plan._source.items
    planned = plan._source.policies.planned
    varies = (items.number("demand_sd") > 0) | items.recorded
    steady_count = int((planned & ~varies).sum())
    if not steady_count:
        return []
    for_some = f" for {count(steady_count, 'item')}" if steady_count < planned.sum() else ""
    return [f"Steady sales are assumed{for_some}. For safety stock, give demand_sd or --sales."]
