"""One item's plan with its reasons: every case, the bounds that bind, the costs, and the data of its charts."""

from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ..data.catalogue import Catalogue, Columns
from ..data.files.items import Reading, read_items
from ..errors import InputError
from ..formulations.cases import list_cases, take
from ..formulations.model import COSTS
from . import sentences
from .curves import cycle_curves, stock_curve
from .engine import DECISIONS, groups
from .planning import Plan, plan_catalogue, warn
from .practice import objective_of
from .single import describe_cases

_BINDING = {
    "due_before_end": "stock lasts until the payment",
    "due_after_end": "stock lasts until the payment",
    "late_before_end": "stock lasts until the late rate",
    "late_after_end": "stock lasts until the late rate",
    "decay_started": "decay_start_days",
    "still_fresh": "decay_start_days",
    "shelf_life": "shelf_life_days",
    "order_from_break": "the band's smallest order",
    "order_to_break": "the band's largest order",
    "smallest_order": "min_order",
    "largest_order": "max_order",
    "least_fill_rate": "min_fill_rate",
    "least_price": "min_price",
    "greatest_price": "max_price",
    "shortage_days": "no shortage",
    "customer_credit_days": "the case's customer credit",
}


@dataclass(frozen=True, eq=False)
class Explanation:
    """`policy` is the item's row of the plan. `cases` adds each case's `bounds` and those that are `binding`.

    `curves` has the best value at each cycle length for each way to pay, and `stock` the stock over two cycles.
    Without a plan, those two and `costs` are empty, and the one sentence says why.
    """

    item: str
    sentences: list[str]
    policy: pd.Series = field(repr=False)
    cases: pd.DataFrame = field(repr=False)
    costs: pd.DataFrame = field(repr=False)
    curves: pd.DataFrame = field(repr=False)
    stock: pd.DataFrame = field(repr=False)


@np.errstate(all="ignore")
def _binding(rows: Columns, found: Columns) -> list[str]:
    """For each case, the constraints that hold with equality at its optimum."""
    at = found | {"shortage_days": found["cycle_days"] - found["stock_days"]}
    named = [""] * len(rows["owner"])
    for group in groups(rows):
        batch = group.batch
        columns = batch.columns(group.point(take({name: at[name] for name in DECISIONS}, group.where)))
        values = columns[:, [bound.column for bound in batch.problem.bounds], None]
        tight = (np.abs(values - batch.limits) <= 1e-7 * np.abs(values) + 1e-12).any(axis=2)
        for i, place in enumerate(group.where.tolist()):
            words = [
                _BINDING.get(bound.name) for bound, holds in zip(batch.problem.bounds, tight[i], strict=True) if holds
            ]
            if rows["min_order_value"][place] >= (1 - 1e-7) * rows["min_order"][place] * rows["break_price"][place] > 0:
                words = ["min_order_value" if word == "min_order" else word for word in words]
            if rows["pack_size"][place] and found["status"][place] == "optimal":
                words = [
                    word for word in words if word != "min_order" or rows["min_order"][place] > rows["pack_size"][place]
                ]
                words.append("pack_size")
            named[place] = ", ".join(dict.fromkeys(filter(None, words)))
    return named


def explain_row(items: Catalogue, position: int, within: Plan | None = None) -> Explanation:
    """Explain one row. If the plan it is `within` has limits that moved it, that policy is the one shown."""
    one = items.take(np.array([position]))
    if one.faults:
        raise InputError(one.complaint(0))
    alone, item = plan_catalogue(one, workers=1), one.complete(np.arange(1))
    if not len(one.selling):
        said = ["Order nothing: the item has no sales."]
        cases = alone.cases.drop(columns="item")
        return Explanation(one.names[0], said, alone.table.iloc[0], cases, *[pd.DataFrame()] * 3)
    source, place = (within, position) if within and within._source.results["choice"][position] >= 0 else (alone, 0)
    policy, planned = source.table.iloc[place], take(source._source.results, np.array([place]))
    rows, found = list_cases(item), {str(name): values.to_numpy() for name, values in alone.cases.items()}
    cases = alone.cases.drop(columns="item").assign(chosen=np.arange(len(alone.cases)) == planned["choice"][0])
    cases.insert(1, "bounds", [case.bounds for case in describe_cases(rows)])
    cases["binding"] = _binding(rows, found)
    if planned["choice"][0] < 0:
        said = [f"There is no plan: {policy['message']}."]
        return Explanation(policy["item"], said, policy, cases, pd.DataFrame(), pd.DataFrame(), pd.DataFrame())
    own, shown = take(alone._source.results, 0), take(planned, 0)
    said = sentences.describe_policy(take(item, 0), shown)
    if own["choice"] < 0:
        said.append("Only the shared limits bound this order.")
    else:
        if not np.isclose(own["order_quantity"], shown["order_quantity"], 1e-6, 0) or own["choice"] != shown["choice"]:
            loss = sentences.money(float(objective_of(shown) - objective_of(own)))
            free = f"{sentences.amount(own['order_quantity'])} and pay {sentences.paying(own['pay_day'])}"
            said.append(
                f"The shared limits cost this item {loss} a year. Without them it would order {free}, as follows."
            )
        said += sentences.describe_discounts(item, own, found) + sentences.describe_rules(item, own)
    if (saving := policy.get("annual_saving", np.nan)) == saving:
        today = f"today's order of {sentences.amount(item['current_order_quantity'][0])}"
        said.append(
            f"This {'saves' if saving >= 0 else 'costs'} {sentences.money(abs(saving))} a year against {today}."
        )
    if policy["message"]:
        said.append(f"Note: {policy['message']}.")
    costs = pd.DataFrame({"cost": COSTS, "annual": [float(shown[name]) for name in COSTS]})
    cycles = np.array([cycle for cycle in (own["cycle_days"], shown["cycle_days"]) if cycle > 0])
    return Explanation(
        policy["item"], said, policy, cases, costs, cycle_curves(item, cycles), stock_curve(item, planned)
    )


def explain(items: Any, item: str | None = None, **reading: Unpack[Reading]) -> Explanation:
    """Why one item's plan is the best. `items` is an `Item` or a table, in which `item` names the row.

    The other keywords say how to read the table, as in `plan`.

    >>> from termlot import Item
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_cost=0.225, max_order=200)
    >>> print(*explain(bolts).sentences, sep="\\n")
    Order 200 units every 56.15 days, and pay on delivery.
    max_order (200) holds the plan: without it, the best order would be 304, which gains 6.09 a year.
    """
    catalogue = read_items(items, **reading)
    explanation = explain_row(catalogue, catalogue.find(item))
    warn(catalogue.notices)
    return explanation
