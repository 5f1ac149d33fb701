"""A plan's results as the tables that users get."""

import operator
from collections.abc import Sequence
from dataclasses import MISSING, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array, distinct_objects, objects, places
from ...data.calendar import WEEKDAYS
from ...data.catalogue import Catalogue
from ...data.purchasing.net_prices import before_rebate
from ...data.suppliers import planned_by_the_day, rows_by_supplier, suppliers_of
from ...formulations.general.outputs import COSTS
from ..cases.additions import Additions
from ..joint_replenishment.summary import Deliveries
from ..steady.plan import Results
from ..steady.policies import Policies, Savings
from ..steady.proofs import Proofs
from ..stochastic.rules import Levels

_ITEM_COLUMNS = [
    "item",
    "status",
    "message",
    "order_quantity",
    "cycle_days",
    "stock_days",
    "pay_day",
    "discount",
    "case",
    "selling_price",
    "customer_credit_days",
    "reorder_point",
    "peak_stock",
    "order_value",
    "spoiled_share",
    "fill_rate",
    "annual_cost",
    "annual_profit",
    *COSTS,
    "terms",
]
"""The columns that every plan has, in their order."""

_INT64_END = 2**63
"""A whole number must be smaller than this to fit pandas' Int64."""


def item_frame(
    items: Catalogue,
    policies: Policies,
    additions: Additions,
    savings: Savings | None = None,
    proofs: Proofs | None = None,
) -> pd.DataFrame:
    """Return a row for each item, with the output columns and then the input's other columns."""
    policies = _with_notes(items, policies)
    from_input = {"item": items.names, "terms": _terms_column(items)}
    columns = {name: from_input[name] if name in from_input else policies.column(name) for name in _ITEM_COLUMNS}
    if "rebate" in items.values:
        columns["order_value"] = before_rebate(columns["order_value"], items.number("rebate").clip(0, 1 - 1e-12))
    if additions.extra_cost:
        columns["cost_extra"] = policies.cost_extra
    columns |= _optional_columns(items, policies)
    if savings is not None:
        columns["current_annual_cost"] = savings.current_annual_cost
        columns["annual_saving"] = savings.annual_saving
    if proofs is not None:
        columns["proved"] = proofs.proved
        columns["bound"] = proofs.bound
    for header, cells in items.carried.items():
        name = header
        while name in columns:
            name = f"input_{name}"
        columns[name] = _carried_column(cells)
    return pd.DataFrame(columns, copy=False)


def _with_notes(items: Catalogue, policies: Policies) -> Policies:
    """Return the policies with the catalogue's notes on each valid row added to a copy of the messages."""
    policies = replace(policies, message=policies.message.copy())
    for position, notes in items.notes.items():
        if position not in items.faults:
            policies.remark(position, *notes)
    return policies


def _terms_column(items: Catalogue) -> Array:
    """Return each row's terms as they were understood; empty where they were not."""
    distinct_terms, kind = distinct_objects(items.terms)
    column = objects([str(terms or "net 0") for terms in distinct_terms])[kind]
    # A fault under no column's name is one of the whole row.
    unread = [position for position, faults in items.faults.items() if "terms" in faults or "" in faults]
    column[unread] = None
    return column


def _optional_columns(items: Catalogue, policies: Policies) -> dict[str, Array]:
    """Return the columns that only some plans have: by the day, with shared deliveries, or from sales records."""
    columns = {}
    if planned_by_the_day(items).any():
        columns["safety_stock"] = policies.safety_stock
    suppliers = suppliers_of(items)
    if any(supplier.weekdays for supplier in suppliers):
        columns["order_up_to"] = policies.order_up_to
    if suppliers:
        columns["cost_delivery"] = policies.cost_delivery
        columns["every"] = policies.every
        columns["delivered_on"] = policies.delivered_on
    if items.sales is not None:
        columns["demand"] = items.number("demand")
        columns["demand_sd"] = items.number("demand_sd")
    return columns


def _carried_column(cells: Sequence[Any]) -> Any:
    """Return a column of the input that is only carried along.

    Whole numbers stay whole where some cells are empty: an ID of 17 must not come back as 17.0.
    """
    whole_or_empty = set(map(type, cells)) == {int, type(None)}
    if whole_or_empty and all(abs(cell or 0) < _INT64_END for cell in cells):
        return pd.array(list(cells), dtype="Int64")
    return list(cells)


def case_frame(items: Catalogue, results: Results) -> pd.DataFrame:
    """Return every case's own optimum; `chosen` marks the one that the plan uses."""
    cases = results.cases
    columns = {
        "item": items.names[cases.owner],
        "case": cases.case,
        "status": cases.status,
        "chosen": places(cases.owner) == results.policies.choice[cases.owner],
        "pay_day": cases.pay_day,
        "discount": cases.discount,
        "order_quantity": cases.order_quantity,
        "cycle_days": cases.cycle_days,
        "stock_days": cases.stock_days,
        "selling_price": cases.selling_price,
        "customer_credit_days": cases.customer_credit_days,
        "annual_cost": cases.annual_cost,
        "annual_profit": cases.annual_profit,
    }
    return pd.DataFrame(columns, copy=False)


def supplier_names(items: Catalogue) -> Array:
    """Return the name of each row's supplier; None where it has none."""
    names = np.full(len(items), None)
    for name, rows in rows_by_supplier(items).items():
        names[rows] = name
    return names


def delivery_frame(deliveries: Sequence[Deliveries]) -> pd.DataFrame:
    """Return a row for each supplier that shares deliveries."""
    names = [column.name for column in fields(Deliveries) if column.default is MISSING]  # the others are for `explain`
    row_of = operator.attrgetter(*names)
    return pd.DataFrame([row_of(summary) for summary in deliveries], columns=names)


def schedule_frame(items: Catalogue, policies: Policies) -> pd.DataFrame:
    """Return a row for each item on a calendar and each weekday on which it is delivered."""
    columns = ["item", "supplier", "weekday", "every_weeks", "order_up_to"]
    on_calendar = np.flatnonzero(~np.isnan(policies.order_up_to))
    if not len(on_calendar):
        return pd.DataFrame([], columns=columns)
    names = items.names
    suppliers = supplier_names(items)
    rows = []
    for position in on_calendar.tolist():
        rule: Levels = policies.by_day[position].rule
        for weekday, level in zip(rule.rhythm.weekdays, rule.levels, strict=True):
            rows.append((names[position], suppliers[position], WEEKDAYS[weekday], rule.rhythm.weeks, level))
    return pd.DataFrame(rows, columns=columns)
