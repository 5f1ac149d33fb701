"""A plan's items, limits, deliveries and problems as tables for people."""

import collections

import numpy as np
import pandas as pd

from .....data.text.figures import amount, figure, money
from .....runners.planning.plan import Plan
from .....runners.planning.tables import supplier_names
from ...fields import (
    COST,
    CUSTOMER_CREDIT,
    CYCLE,
    DELIVERED_ON,
    DELIVERIES_A_YEAR,
    FILL_RATE,
    ITEM,
    ORDER_QUANTITY,
    ORDER_UP_TO,
    PAY,
    PROFIT,
    REORDER_POINT,
    SAFETY_STOCK,
    SELLING_PRICE,
    THROWN,
    WASTE,
    pay_column,
)
from ...problems import is_planned, why_nothing_is_paid
from ...views import Field, View, view, words

# These names start with a space, as no header does, so that they cannot meet a column that is carried along.
DEMAND = Field(" demand", "Demand a year", amount)
_DESCRIPTION = words(" description", "Description")

_DECIDING_COLUMNS = ("price_slope", "price_elasticity", "max_demand")
"""With one of these, the plan decides the selling price or the customers' credit."""
_WEEK_DAYS = 7.001  # with a margin for rounding


def plan_rows(plan: Plan, most: int | None = None) -> pd.DataFrame:
    """Return the plan's first rows, with what else people are shown: the way to pay, demand and description."""
    items = plan._source.items
    rows = plan.table.iloc[:most]
    rows = rows.assign(pay=pay_column(rows, plan._source.policies.way[:most]))
    rows["pay"] = rows["pay"].fillna(why_nothing_is_paid(rows))
    rows[DEMAND.name] = items.number("demand")[:most]
    if "description" in items.values:
        descriptions = items.values["description"][:most]
        differs_from_name = descriptions != items.names[:most]
        rows[_DESCRIPTION.name] = pd.Series(descriptions).where(differs_from_name)
    return rows


def plan_fields(plan: Plan) -> list[Field]:
    """Choose the columns of `plan_rows` that matter for this plan."""
    items = plan._source.items
    any_by_day = bool(plan._source.policies.by_day.any())
    any_price_decided = any(items.given(name).any() for name in _DECIDING_COLUMNS)

    fields = [ITEM, _DESCRIPTION, *_ordering_fields(plan, any_by_day)]
    if any_by_day or items.given("lead_time_days").any():
        fields.append(REORDER_POINT)
    if any_by_day:
        fields += [SAFETY_STOCK, FILL_RATE]
    if any_by_day or items.waste:
        fields += [WASTE, THROWN]
    if any_price_decided or not any_by_day:
        fields += [SELLING_PRICE, CUSTOMER_CREDIT]
    fields += [COST, PROFIT, Field("annual_saving", "Saving a year", money)]
    if plan._source.with_proofs:
        fields.append(words("proved", "Proved", lambda proved: "yes" if proved else "no"))
    return fields


def _ordering_fields(plan: Plan, any_by_day: bool) -> list[Field]:
    """Choose the columns that say how to order. For shared deliveries, the suppliers' own table says when to pay."""
    if not plan._source.deliveries:
        return [ORDER_QUANTITY, CYCLE, PAY]
    policies = plan._source.policies
    any_on_its_own = np.isnan(policies.every[policies.planned]).any()
    if any_on_its_own:
        return [DELIVERED_ON, ORDER_UP_TO, ORDER_QUANTITY, CYCLE, PAY]
    if any_by_day:
        return [DELIVERED_ON, ORDER_UP_TO]
    return [DELIVERED_ON, ORDER_UP_TO, ORDER_QUANTITY, CYCLE]


def problem_rows(plan: Plan) -> pd.DataFrame:
    """Return the rows without a plan, and after them those with a note."""
    table = plan.table[["item", "status", "message"]].assign(row=plan._source.items.rows)
    planned = is_planned(table)
    has_note = planned & (table["message"] != "")
    problems = pd.concat([table[~planned], table[has_note]])
    return problems[["row", "item", "status", "message"]]


def limit_view(plan: Plan) -> View:
    """Show each shared limit, how much of it is used, and what more of it would be worth."""
    fields = [
        words("limit", "Limit"),
        Field("amount", "Amount", figure),
        Field("used", "Used", figure),
        Field("shadow_price", "Shadow price", amount),
        words("meaning", "Meaning"),
    ]
    titles = [limit.title for limit in plan._source.limits]
    return view(plan.limits.assign(limit=titles), fields, most=None)


def delivery_view(plan: Plan) -> View:
    """Show when each supplier delivers, and when it is paid."""
    table = plan.deliveries
    days = list(map(_delivery_days, table["weekdays"], table["cycle_days"]))
    ways = _ways_to_pay(plan)
    pay = ["; ".join(dict.fromkeys(ways[supplier])) for supplier in table["supplier"]]
    fields = [
        words("supplier", "Supplier"),
        words("days", "Delivers"),
        PAY,
        DELIVERIES_A_YEAR,
        Field("mean_value", "Mean value", money),
        Field("cost_delivery", "Charges a year", money),
    ]
    return view(table.assign(days=days, pay=pay), fields)


def _delivery_days(weekdays: str, cycle_days: float) -> str:
    """Write a supplier's weekdays, and its cycle unless that is the week."""
    if weekdays and cycle_days <= _WEEK_DAYS:
        return weekdays
    return f"{weekdays} every {amount(cycle_days)} days".strip()


def _ways_to_pay(plan: Plan) -> dict[str, list[str]]:
    """Return for each supplier the ways in which its items are paid."""
    policies = plan._source.policies
    suppliers = supplier_names(plan._source.items)
    ways: dict[str, list[str]] = collections.defaultdict(list)
    for supplier, way in zip(suppliers[policies.planned], policies.way[policies.planned], strict=True):
        ways[supplier].append(way.words())
    return ways
