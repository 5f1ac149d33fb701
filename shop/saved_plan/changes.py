"""What the review of a kept plan changes, as a table."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ...data.assortment import articles_of
from ...data.calendar import ReviewSchedule
from ...data.purchasing.terms import DEFAULT_TERMS
from ...data.suppliers import Supplier
from ...data.text.figures import amount
from ...runners.planning.plan import Plan
from ...runners.stochastic.lots import best_point, own_trials
from ...runners.stochastic.outcomes import DayPolicy
from ...runners.stochastic.rules import Lots
from .entries import Entries, calendar_rule
from .policies import ReorderPoint

_NOTABLE_LOT_CHANGE = 0.1


class Verdict(NamedTuple):
    """Whether a supplier's deliveries change, and what the best ones save a year; NaN if the old no longer serve."""

    supplier: Supplier
    changes: bool
    annual_saving: float


class _Change(NamedTuple):
    supplier: str | None
    item: str | None
    what: str
    before: str
    after: str
    annual_saving: float = math.nan


def change_frame(plan: Plan, earlier: Entries, entries: Entries, verdicts: list[Verdict]) -> pd.DataFrame:
    """Return a row for each supplier whose deliveries change, and for each change to an item."""
    changes = []
    for verdict in verdicts:
        if verdict.changes:
            supplier = verdict.supplier
            before = _days_words(supplier, earlier)
            after = _days_words(supplier, entries)
            changes.append(_Change(supplier.name, None, "deliveries", before, after, verdict.annual_saving))
    for rows in articles_of(plan._source.items):
        changes += _item_changes(plan, rows, earlier, entries)
    return pd.DataFrame(changes, columns=list(_Change._fields))


def _days_words(supplier: Supplier, entries: Entries) -> str:
    """Write the weekdays on which a supplier comes, and how seldom if that is not every week."""
    rules = [rule for row in supplier.rows if (rule := calendar_rule(entries.get(row)))]
    if not rules:
        return "none"
    weekdays = sorted({turn.weekday for rule in rules for turn in rule.turns})
    return str(ReviewSchedule(tuple(weekdays), min(rule.weeks for rule in rules)))


def _item_changes(plan: Plan, rows: list[int], earlier: Entries, entries: Entries) -> Iterator[_Change]:
    """Yield what changes for one article."""
    items = plan._source.items
    old_row = next((row for row in rows if row in earlier and earlier[row].decision), None)
    new_row = next((row for row in rows if row in entries and entries[row].decision), None)
    if old_row != new_row:
        before, after = (
            "not ordered" if row is None else items.cell("supplier", row) or "ordered" for row in (old_row, new_row)
        )
        yield _Change(None, items.cell("item", rows[0]), "ordered from", before, after)
    if old_row != new_row or new_row is None:
        return

    entry = entries[new_row]
    old = earlier[new_row].decision
    new = entry.decision
    assert old and new
    old_rule = calendar_rule(earlier[new_row])
    new_rule = calendar_rule(entry)
    if old_rule and new_rule and old_rule.rhythm != new_rule.rhythm:
        yield _Change(entry.supplier, entry.item, "comes", str(old_rule.rhythm), str(new_rule.rhythm))
    if isinstance(old.ordering, ReorderPoint) and isinstance(new.ordering, ReorderPoint):
        old_lot = old.ordering.lot
        if abs(new.ordering.lot / old_lot - 1) > _NOTABLE_LOT_CHANGE:
            saving = _saving_on_lot(plan._source.policies.by_day[new_row], old_lot)
            yield _Change(entry.supplier, entry.item, "order", amount(old_lot), amount(new.ordering.lot), saving)

    old_terms = earlier[new_row].made_from.get("terms")
    new_terms = entry.made_from.get("terms")
    if old_terms != new_terms:
        yield _Change(entry.supplier, entry.item, "terms", str(old_terms or "net 0"), str(new_terms or "net 0"))
    elif old.way != new.way:
        terms = items.cell("terms", new_row) or DEFAULT_TERMS
        yield _Change(entry.supplier, entry.item, "pay", old.way_in(terms).words(), new.way_in(terms).words())


def _saving_on_lot(policy: DayPolicy | None, old_lot: float) -> float:
    """Return what a new lot saves a year against the old at its best reorder point; NaN for a steady item."""
    if policy is None or not isinstance(policy.rule, Lots):
        return math.nan
    trials = own_trials(policy.item, max(old_lot, policy.rule.lot))
    old = best_point(trials, policy.item.nearest_lot(old_lot), policy.rule.point)
    return old.rank.loss - trials(policy.rule).rank.loss
