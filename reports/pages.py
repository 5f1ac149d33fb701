"""A result as one HTML file that needs no network."""

import base64
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from .. import __version__
from ..data.figures import amount
from ..runners.planning.plan import Plan
from ..runners.studies.explanation import explain_row
from . import plans
from .charts import draw
from .orders import long_date, order_notes, slips
from .results import Result
from .text import printable
from .views import Field, Heading, View, unless, view, words

EXPLAINED, _MOST_CARRIED, _MOST_PROBLEMS = 6, 3, 200
_SCHEDULE = [words("item", "Item"), words("supplier", "Supplier"), words("weekday", "Delivery")]
_SCHEDULE += [Field("every_weeks", "Every (weeks)"), Field("order_up_to", "Order up to", amount)]


def _picture(name: str, subject: Any) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(draw(name, subject, "svg")).decode()


def _weightiest(plan: Plan) -> tuple[list[int], str]:
    """The rows that matter most, and what makes them so."""
    policies, savings = plan._source.policies, plan._source.savings
    saving = np.zeros(len(policies)) if savings is None else np.nan_to_num(savings.annual_saving)
    order = np.lexsort((-np.nan_to_num(policies.size), -saving.clip(0)))
    return order[policies.planned[order]][:EXPLAINED].tolist(), "savings" if saving.max() > 0 else "costs"


def _grid(plan: Plan) -> dict[str, Any]:
    """The whole table as data: the text of each cell, and for numbers the values to sort by."""
    table, items = plans.plan_rows(plan), plan._source.items
    names = plan.table.columns[len(plan.table.columns) - len(items.carried) :]
    read = [header for name, header in items.headers.items() if name != "supplier"]
    carried = [name for name, header in zip(names, items.carried, strict=True) if header not in read][:_MOST_CARRIED]
    table = table.assign(**{f"  {name}": plan.table[name] for name in carried})
    fields = [*plans.plan_fields(plan), words("terms", "Terms"), words("status", "Status", unless("optimal"))]
    fields.insert(2, Field(" demand", "Demand a year", amount))
    shown = view(table, fields + [words(f"  {name}", name) for name in carried], None)
    keys = [
        None if each.words and each.name != "pay" else table[each.name.replace("pay", "pay_day")]
        for each in shown.fields
    ]
    values = [
        None if key is None else [None if pd.isna(v) else float(f"{v:.8g}") for v in key.tolist()] for key in keys
    ]
    return {"fields": shown.fields, "data": {"rows": shown.rows, "values": values}}


def _plan_parts(plan: Plan) -> dict[str, Any]:
    rows, reason = _weightiest(plan)
    explained = [explain_row(plan._source.items, position, plan) for position in rows]
    fields = [words("row", "Row"), words("item", "Item"), words("status", "Status"), words("message", "Message")]
    return _grid(plan) | {
        "totals": plans.totals(plan),
        "costs_hold": plans.WHAT_COSTS_HOLD,
        "warnings": plan.warnings,
        "notes": [notice.text for notice in plan._source.items.notices if not notice.warning],
        "limits": [plans.limit_view(plan), plans.gap_words(plan)] if len(plan.limits) else [],
        "problems": view(plans.problems(plan), fields, _MOST_PROBLEMS),
        "deliveries": [plans.delivery_view(plan)] if len(plan.deliveries) else [],
        "schedule": [view(plan.schedule, _SCHEDULE, 2000)] if len(plan.schedule) else [],
        "steady": plans.steady_words(plan),
        "reason": reason,
        "explained": [
            (each, [_picture("cycles", each), _picture("stock", each)], list(plans.explanation_views(each)))
            for each in explained
        ],
    }


def page(result: Result) -> str:
    pages = jinja2.Environment(loader=jinja2.PackageLoader("termlot.reports"), autoescape=True, trim_blocks=True)
    pages.tests |= {"view": lambda block: isinstance(block, View), "heading": lambda block: isinstance(block, Heading)}
    pages.filters["printable"] = printable
    if result.plan:
        name, parts = "plan.html", _plan_parts(result.plan)
    elif result.order:
        name, parts = (
            "order.html",
            {"slips": slips(result.order), "blocks": order_notes(result.order), "warnings": result.order.warnings},
        )
        parts["date"] = long_date(result.order.date)
    else:
        charts = result.pictures() or ([result.chart] if result.chart else [])
        name, parts = "page.html", {"blocks": result.screen(), "pictures": [_picture(*chart) for chart in charts]}
    return pages.get_template(name).render(parts, title=result.title, version=__version__)
