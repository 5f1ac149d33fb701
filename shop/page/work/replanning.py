"""The jobs that plan anew: one supplier under other terms, and the review of the whole plan."""

import collections
import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ....data.suppliers import suppliers_of
from ....data.text.figures import money
from ....data.text.messages import joined
from ....files.reports.fields import pay_column
from ....files.reports.views import Field, view, words
from ....runners.planning.plan import Plan
from ...books.books import Books
from ...books.export import Snapshot
from ...books.items import SUPPLIER_COLUMNS
from ...saved_plan.additions import held_rhythms
from ...saved_plan.decisions import SavedPlan
from ...saved_plan.entries import find_entries
from .morning import plan_of
from .outcomes import Made, Report, Shown
from .proposals import Review, Reviewed, Trial, rhythm_words, terms_change
from .task import Task
from .wording import all_plain


def make_trial(task: Task, supplier: str, values: dict[str, str], day: int | None = None) -> Made:
    """Price one supplier on the days that it has now, and plan it with other values in its cells."""
    snapshot = task.snapshot()
    books = snapshot.books
    cells = books.items.suppliers[books.items.supplier_named(supplier)]
    before = {name: cells.get(name, "") for name in SUPPLIER_COLUMNS}
    now = _supplier_plan(task, snapshot, supplier, held_to=snapshot.plan)
    changed = snapshot._replace(books=books.with_facts(terms_change(books, supplier, values)))
    then = _supplier_plan(task, changed, supplier)

    loss = then["loss"] - now["loss"]
    if then["planned"] != now["planned"]:
        sentences = [f"{then['planned']} items would have a plan, against {now['planned']} now.", *then["messages"]]
    elif abs(loss) >= 0.5:
        sentences = [f"It would {'cost' if loss > 0 else 'save'} about {_with_currency(abs(loss), books)} a year."]
    else:
        sentences = ["It would cost about the same."]
    sentences.append("Of the days that a supplier offers, only those are used that are worth their delivery's cost.")
    fields = [
        words("when", ""),
        words("rhythm", "Planned for"),
        words("pay", "Pay"),
        Field("charges", "Deliveries cost a year", money),
        Field("cost", "Costs a year", money) if math.isnan(now["profit"]) else Field("profit", "Profit a year", money),
    ]
    table = view(pd.DataFrame([now | {"when": "Now"}, then | {"when": "With the change"}]), fields)
    trial = Trial(supplier, before, values, then["plan"], Report(sentences, {"": Shown.of(table)}), day)
    return Made("trial", trial, task.today, snapshot.books.step)


def _with_currency(amount: float, books: Books) -> str:
    return f"{money(amount)} {books.currency or ''}".strip()


def _supplier_plan(task: Task, snapshot: Snapshot, supplier: str, held_to: SavedPlan | None = None) -> dict[str, Any]:
    job = task.read(snapshot)
    items = job.items
    own = items.take(np.flatnonzero(items.values["supplier"] == supplier))
    if held_to:
        earlier = find_entries(own, held_to)
        rhythms = {row: held_rhythms(row, each, earlier) for each in suppliers_of(own) for row in each.rows}
        own.rhythms = {row: held for row, held in rhythms.items() if held}
    plan, kept = plan_of(task, replace(job, items=own), None)
    assert kept
    table = plan.table
    is_planned = table["annual_cost"].notna().to_numpy()
    planned = table[is_planned]
    deliveries = plan.deliveries
    return {
        "plan": kept,
        "planned": len(planned),
        "messages": all_plain(_why_unplanned(plan, row) for row in np.flatnonzero(~is_planned)[:3]),
        "loss": float((-planned["annual_profit"]).fillna(planned["annual_cost"]).sum()),
        "cost": float(planned["annual_cost"].sum()),
        "profit": float(planned["annual_profit"].sum(min_count=1)),
        "charges": float(deliveries["cost_delivery"].sum()) if len(deliveries) else math.nan,
        "rhythm": rhythm_words(kept.items),
        "pay": "; ".join(dict.fromkeys(filter(None, pay_column(table, plan._source.policies.way)))),
    }


def _why_unplanned(plan: Plan, row: int) -> str:
    """Return a row's message from its parts, since the table has only the terminal's words."""
    items = plan._source.items
    if row in items.faults:
        return items.complaint(row)
    return joined("; ", [plan._source.policies.message[row], *items.notes.get(row, ())])


def make_review(task: Task) -> Reviewed:
    snapshot = task.snapshot()
    plan, kept = plan_of(task, task.read(snapshot), snapshot.plan)
    assert kept and plan.changes is not None
    books = snapshot.books
    supplier_of = {entry.item: entry.supplier for entry in kept.items}
    changes = collections.defaultdict(list)
    for row in plan.changes.astype(object).where(plan.changes.notna(), None).to_dict("records"):
        saving = (
            f", which saves about {_with_currency(row['annual_saving'], books)} a year" if row["annual_saving"] else ""
        )
        label = row["item"] and books.items.label(books.items.key_of(row["item"]) or row["item"])
        subject = f"{label}, {row['what']}" if label else row["what"].capitalize()
        changes[row["supplier"] or supplier_of.get(row["item"]) or ""].append(
            f"{subject}: {row['after']} in place of {row['before']}{saving}."
        )
    return Reviewed(Made("review", Review(kept, dict(changes)), task.today, snapshot.books.step))
