"""A plan's results as the tables that users get."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array, objects, places
from ...data.catalogue import Catalogue
from ...data.spelling.weekdays import WEEKDAYS
from ...data.suppliers import planned_by_the_day, rows_by_supplier, suppliers_of
from ...formulations.general.outputs import COSTS
from ..steady.plan import Results
from ..steady.policies import CaseResults, Policies, Savings
from ..steady.proofs import Proofs
from ..suppliers.summary import Deliveries

OUTPUT = [
    *("item", "status", "message", "order_quantity", "cycle_days", "stock_days", "pay_day", "discount", "case"),
    *("selling_price", "customer_credit_days", "reorder_point", "peak_stock", "order_value", "spoiled_share"),
    *("fill_rate", "annual_cost", "annual_profit", *COSTS, "terms"),
]
CASE_OUTPUT = ["item", "case", "status", "chosen", *(each.name for each in fields(CaseResults)[3:])]


def _carried(cells: Sequence[Any]) -> Any:
    """Whole numbers stay whole where some cells are empty: an ID of 17 must not come back as 17.0."""
    kinds = set(map(type, cells))
    if kinds == {int, type(None)} and all(abs(cell or 0) < 2**63 for cell in cells):
        return pd.array(list(cells), dtype="Int64")
    return list(cells)


def _terms(items: Catalogue) -> Array:
    """Each row's terms as they were understood; empty where they were not."""
    terms = items.values.get("terms", [None] * len(items))
    spelled = {each: str(each or "net 0") for each in set(terms)}
    column = objects([spelled[each] for each in terms])
    column[[i for i, faults in items.faults.items() if {"", "terms"} & set(faults)]] = None
    return column


def _where_needed(items: Catalogue, policies: Policies) -> dict[str, Array]:
    """The columns that only some plans have."""
    names = ["safety_stock"] * bool(planned_by_the_day(items).any())
    if suppliers := suppliers_of(items):
        names += ["order_up_to"] * any(each.weekdays for each in suppliers) + ["cost_delivery", "every", "delivered_on"]
    shown = {name: getattr(policies, name) for name in names}
    return shown if items.sales is None else shown | {name: items.number(name) for name in ("demand", "demand_sd")}


def supplier_names(items: Catalogue) -> Array:
    names = np.full(len(items), None)
    for name, rows in rows_by_supplier(items).items():
        names[rows] = name
    return names


def delivery_frame(deliveries: Sequence[Deliveries]) -> pd.DataFrame:
    names = [each.name for each in fields(Deliveries)[:-1]]
    return pd.DataFrame([[getattr(each, name) for name in names] for each in deliveries], columns=names)


def schedule_frame(items: Catalogue, policies: Policies) -> pd.DataFrame:
    rows = []
    if len(on_calendar := np.flatnonzero(~np.isnan(policies.order_up_to))):
        names, suppliers = items.names, supplier_names(items)
        for i in on_calendar.tolist():
            rule = policies.by_day[i].rule
            days = zip(rule.rhythm.weekdays, rule.levels, strict=True)
            rows += [(names[i], suppliers[i], WEEKDAYS[day], rule.rhythm.weeks, level) for day, level in days]
    return pd.DataFrame(rows, columns=["item", "supplier", "weekday", "every_weeks", "order_up_to"])


def item_frame(
    items: Catalogue, policies: Policies, savings: Savings | None = None, proofs: Proofs | None = None
) -> pd.DataFrame:
    """The output columns, and then the input's other columns."""
    policies = replace(policies, message=policies.message.copy())
    for position, notes in items.notes.items():
        if position not in items.faults:
            policies.remark(position, *notes)
    known = vars(policies) | {"item": items.names, "terms": _terms(items)}
    shown = (
        {name: known[name] for name in OUTPUT}
        | _where_needed(items, policies)
        | ({} if savings is None else vars(savings))
        | ({} if proofs is None else vars(proofs))
    )
    for header, cells in items.carried.items():
        name = header
        while name in shown:
            name = f"input_{name}"
        shown[name] = _carried(cells)
    return pd.DataFrame(shown, copy=False)


def case_frame(items: Catalogue, results: Results) -> pd.DataFrame:
    """Every case's own optimum; `chosen` marks the one that the plan uses."""
    owner = results.cases.owner
    known = vars(results.cases) | {
        "item": items.names[owner],
        "chosen": places(owner) == results.policies.choice[owner],
    }
    return pd.DataFrame({name: known[name] for name in CASE_OUTPUT}, copy=False)
