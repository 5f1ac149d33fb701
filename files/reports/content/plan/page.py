"""What a plan's HTML page holds: the totals, a table to sort and filter, and the reasons for the weightiest items."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .....arrays import Array
from .....data.text.figures import amount
from .....runners.planning.plan import Plan
from .....runners.studies.explanation import explain_row
from ...charts.explanation import REASONS, STOCK, explanation_chart
from ...fields import ITEM, PAY
from ...formats.page import picture
from ...result import Page
from ...views import Field, View, unless, view, words
from ..explanation import explanation_views
from .tables import DEMAND, delivery_view, limit_view, plan_fields, plan_rows, problem_rows
from .totals import WHAT_COSTS_HOLD, gap_words, steady_words, totals

_MOST_EXPLAINED = 6
_MOST_CARRIED_COLUMNS = 3
_MOST_PROBLEMS = 200
_MOST_SCHEDULE_ROWS = 2000

_PROBLEM_FIELDS = [words("row", "Row"), ITEM, words("status", "Status"), words("message", "Message")]
_SCHEDULE_FIELDS = [
    ITEM,
    words("supplier", "Supplier"),
    words("weekday", "Delivery"),
    Field("every_weeks", "Every (weeks)"),
    Field("order_up_to", "Order up to", amount),
]


@dataclass(frozen=True)
class _ExplainedItem:
    """The page's section on why one item is planned as it is."""

    item: str
    sentences: list[str]
    reasons_picture: str
    stock_picture: str
    tables: list[View]


def plan_page(plan: Plan) -> Page:
    """Gather the values for the template plan.html."""
    savings = _savings(plan)
    explained = [_explain(plan, position) for position in _weightiest_rows(plan, savings)]
    rows, fields = _item_table(plan)
    item_view = view(rows, fields, most=None)
    sort_values = [_sort_values(rows, field) for field in item_view.fields]
    notes = [notice.text for notice in plan._source.items.notices if not notice.warning]
    values = {
        "fields": item_view.fields,
        "data": {"rows": item_view.rows, "values": sort_values},  # plan.js builds the table from this
        "totals": totals(plan),
        "costs_hold": WHAT_COSTS_HOLD,
        "warnings": plan.warnings,
        "notes": notes,
        "limits": [limit_view(plan), gap_words(plan)] if len(plan.limits) else [],
        "problems": view(problem_rows(plan), _PROBLEM_FIELDS, _MOST_PROBLEMS),
        "deliveries": [delivery_view(plan)] if len(plan.deliveries) else [],
        "schedule": [view(plan.schedule, _SCHEDULE_FIELDS, _MOST_SCHEDULE_ROWS)] if len(plan.schedule) else [],
        "steady": steady_words(plan),
        "reason": "savings" if savings.max() > 0 else "costs",
        "explained": explained,
    }
    return Page("plan.html", values)


def _savings(plan: Plan) -> Array:
    """Return what each item saves a year against today's practice, and 0 where that is not known."""
    savings = plan._source.savings
    if savings is None:
        return np.zeros(len(plan._source.policies))
    return np.nan_to_num(savings.annual_saving)


def _weightiest_rows(plan: Plan, savings: Array) -> list[int]:
    """Find the planned rows that matter most: by their savings, and then by the size of their costs."""
    policies = plan._source.policies
    sizes = np.nan_to_num(policies.size)
    ranking = np.lexsort((-sizes, -savings.clip(0)))
    planned_ranking = ranking[policies.planned[ranking]]
    return planned_ranking[:_MOST_EXPLAINED].tolist()


def _explain(plan: Plan, position: int) -> _ExplainedItem:
    explanation = explain_row(plan._source.items, position, plan)
    return _ExplainedItem(
        item=explanation.item,
        sentences=explanation.sentences,
        reasons_picture=picture(lambda: explanation_chart(explanation, REASONS)),
        stock_picture=picture(lambda: explanation_chart(explanation, STOCK)),
        tables=explanation_views(explanation),
    )


def _item_table(plan: Plan) -> tuple[pd.DataFrame, list[Field]]:
    """Return all rows and their fields: those of the screen, and some more that a page has room for."""
    rows = plan_rows(plan)
    fields = [*plan_fields(plan), words("terms", "Terms"), words("status", "Status", unless("optimal"))]
    fields.insert(2, DEMAND)  # after the item and its description
    for name in _carried_columns(plan)[:_MOST_CARRIED_COLUMNS]:
        # The user's column may have the name of one that `plan_rows` adds, with or without its one space.
        safe_name = f"  {name}"
        rows[safe_name] = plan.table[name]
        fields.append(words(safe_name, name))
    return rows, fields


def _carried_columns(plan: Plan) -> list[str]:
    """Name the user's own columns, which end the plan's table. Of those that were read, only the supplier counts."""
    items = plan._source.items
    first_carried = len(plan.table.columns) - len(items.carried)
    names = plan.table.columns[first_carried:]
    headers_read = [header for name, header in items.headers.items() if name != "supplier"]
    return [name for name, header in zip(names, items.carried, strict=True) if header not in headers_read]


def _sort_values(rows: pd.DataFrame, field: Field) -> list[float | None] | None:
    """Return the numbers that a column is sorted by, or None if it is sorted by its text."""
    if field.name == PAY.name:
        numbers = rows["pay_day"].tolist()
    elif field.words:
        return None
    else:
        numbers = rows[field.name].tolist()
    return [None if pd.isna(number) else float(f"{number:.8g}") for number in numbers]
