"""A plan's results as the tables that users get."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from ...arrays import Array, objects, places
from ...data.catalogue import Catalogue
from ...formulations.general.outputs import COSTS
from .alone import Results
from .policies import CaseResults, Policies, Savings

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


def item_frame(items: Catalogue, policies: Policies, savings: Savings | None = None) -> pd.DataFrame:
    """The output columns, and then the input's other columns."""
    policies = replace(policies, message=policies.message.copy())
    for position, notes in items.notes.items():
        if position not in items.faults:
            policies.remark(position, *notes)
    known = vars(policies) | {"item": items.names, "terms": _terms(items)}
    shown = {name: known[name] for name in OUTPUT} | ({} if savings is None else vars(savings))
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
