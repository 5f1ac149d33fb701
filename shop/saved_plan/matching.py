"""A kept plan beside today's table: which of its entries still hold, and what to tell of the others."""

import collections
from collections.abc import Collection, Sequence

from ...data.calendar import DAYS_A_WEEK, date_of
from ...data.catalogue import Catalogue
from ...data.purchasing.terms import DEFAULT_TERMS, Terms
from ...data.suppliers import Supplier
from ...data.text.messages import Notice, count, first_few
from ...runners.limits.kinds import SharedLimit
from .decisions import SavedItem, SavedPlan
from .entries import Entries, calendar_rule, cells_planned_from, limit_words
from .file import unusable

OLD_AFTER_DAYS = 56
_HOW_TO_REVIEW = "termlot plan ITEMS --plan OLD.json --save-plan NEW.json"


def unchanged_entries(items: Catalogue, entries: Entries, suppliers: Collection[Supplier]) -> Entries:
    """Return the entries that still hold. A changed row takes those with it that share its deliveries."""
    cells = cells_planned_from(items)
    changes = {row: _changed_columns(entry, cells[row]) for row, entry in entries.items()}
    stale = {row for row, columns in changes.items() if columns}
    _tell_of_changes(items, {row: changes[row] for row in sorted(stale)})
    for row in entries.keys() - stale:
        _check_way(entries[row], items.cell("terms", row) or DEFAULT_TERMS)

    selling = set(items.selling.tolist())
    for supplier in suppliers:
        decided = [entries[row] for row in supplier.rows if row in entries and entries[row].decision]
        is_other_kind = any(bool(calendar_rule(entry)) != bool(supplier.weekdays) for entry in decided)
        # At a common cycle, a new item changes the cycle.
        has_new_rows = not supplier.weekdays and any(row in selling and row not in entries for row in supplier.rows)
        if is_other_kind or has_new_rows or stale.intersection(supplier.rows):
            stale.update(supplier.rows)
    return {row: entry for row, entry in entries.items() if row not in stale}


def _changed_columns(entry: SavedItem, cells: dict[str, float | str]) -> list[str]:
    return [name for name in entry.made_from | cells if entry.made_from.get(name) != cells.get(name)]


def _check_way(entry: SavedItem, terms: Terms) -> None:
    if entry.decision and (entry.decision.way or 0) >= len(terms.ways):
        raise unusable(f"the kept plan is damaged: the terms of '{entry.item}' have no such way to pay.")


def _tell_of_changes(items: Catalogue, changes: dict[int, list[str]]) -> None:
    """Name each supplier, or item without one, whose cells have changed."""
    if not changes:
        return
    names = items.names
    columns_by_name: dict[str, dict[str, None]] = collections.defaultdict(dict)
    for row, columns in changes.items():
        columns_by_name[items.cell("supplier", row) or names[row]] |= dict.fromkeys(columns)
    listed = first_few([f"{name} ({', '.join(columns)})" for name, columns in columns_by_name.items()], write=str)
    text = f"changed since the kept plan, and planned again: {listed}. Delivery days are kept where they can be;"
    items.warn_once(Notice(text, remedy=f"review them with {_HOW_TO_REVIEW}"), "kept plan")


def tell_of_new(items: Catalogue, rows: list[int]) -> None:
    if rows:
        names = first_few(items.names[rows].tolist())
        text = f"{count(len(rows), 'item')} new since the kept plan, planned on the suppliers' days: {names}"
        items.warn_once(text, "kept plan")


def tell_of_age(items: Catalogue, kept: SavedPlan, today: int) -> None:
    """Warn of a kept plan that is old, or that knows later days."""
    age = today - kept.date.toordinal()
    if age > OLD_AFTER_DAYS:
        text = f"the kept plan is {age // DAYS_A_WEEK} weeks old;"
        items.warn_once(Notice(text, remedy=f"review it with {_HOW_TO_REVIEW}"), "kept plan")
    elif age < 0 and items.sales is not None:
        text = f"the kept plan was made on {kept.date}, from sales that are not yet known on {date_of(today)}"
        items.warn_once(text, "kept plan")


def check_limits(kept: SavedPlan, limits: Sequence[SharedLimit]) -> None:
    """Refuse limits that the kept plan was not made with."""
    given = limit_words(limits)
    if given and given != kept.limits:
        then = "; ".join(kept.limits) or "no limits"
        raise unusable(f"the kept plan was made with {then}, and not with {'; '.join(given)}.")
