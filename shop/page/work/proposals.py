"""Changes of plan that wait for the buyer: a trial of other terms, and a review. And how each is taken over."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ....data.calendar import ReviewSchedule, weekday_words
from ....runners.joint_replenishment.review_schedules import deliveries_per_year, slots_of_all
from ...books import facts
from ...books.books import Books
from ...books.cells import as_kept
from ...books.export import Snapshot
from ...books.items import differences
from ...books.store import entries, journal, results
from ...books.store.database import Db
from ...saved_plan.decisions import SavedItem, SavedPlan
from ...saved_plan.entries import calendar_rule
from .outcomes import Made, Report


class Trial(Struct):
    """What a supplier's plan would be with other `values` in its cells, from a `day` if that is not the day of keeping.

    It holds while the supplier has the cells that it had `before`.
    """

    supplier: str
    before: dict[str, str]
    values: dict[str, str]
    plan: SavedPlan
    report: Report
    day: int | None = None

    def holds_for(self, cells: facts.Values) -> bool:
        return all(cells.get(name, "") in (text, as_kept(name, text)) for name, text in self.before.items())


class Review(Struct):
    """A fresh `plan`, and by supplier the changes in it that the buyer has yet to accept or decline."""

    plan: SavedPlan
    changes: dict[str, list[str]]


class Reviewed(NamedTuple):
    made: Made

    def keep(self, db: Db) -> None:
        """Take over at once what changes for nobody: the safety of the suppliers without a proposal."""
        review = self.made.content
        assert isinstance(review, Review)
        self.made.keep(db)
        adopt(
            db,
            self.made.day,
            review.plan,
            {entry.supplier or "" for entry in review.plan.items} - review.changes.keys(),
        )


def _article(entry: SavedItem) -> tuple[str, str | None]:
    return entry.item, entry.location


def adopt(db: Db, today: int, fresh: SavedPlan, suppliers: set[str]) -> None:
    """Put some suppliers' part of a fresh plan into the kept one, which then counts as reviewed."""
    kept = Snapshot.of(db, today).plan or fresh
    taken = [entry for entry in fresh.items if (entry.supplier or "") in suppliers]
    replaced = set(map(_article, taken))
    others = [entry for entry in kept.items if _article(entry) not in replaced]
    reviewed = replace(kept, date=fresh.date, items=(*others, *taken))
    results.put(db, "plan", reviewed, fresh.date.toordinal(), entries.next_step(db))


def rhythm_words(entries: Iterable[SavedItem]) -> str:
    """Say for when a plan has the deliveries of some items. Items that come in different weeks make it irregular."""
    rhythms = {rule.rhythm for entry in entries if (rule := calendar_rule(entry))}
    if not rhythms:
        return "when needed"
    weekdays = tuple(sorted({day for rhythm in rhythms for day in rhythm.weekdays}))
    regular = ReviewSchedule(weekdays, min(rhythm.weeks for rhythm in rhythms))
    slots = slots_of_all(rhythms)
    if slots == slots_of_all([regular]):
        return str(regular)
    return f"{weekday_words(weekdays)}, {deliveries_per_year(slots):.0f} times a year"


def terms_change(books: Books, name: str, values: facts.Values, day: int | None = None) -> facts.Cells:
    """Return the fact that a supplier of some name has other values. What is emptied is so for its items too."""
    items = books.items
    supplier = items.supplier_named(name)
    cells = {column: as_kept(column, text) for column, text in values.items()}
    emptied = {column: "" for column, text in cells.items() if not text}
    rows = {row: own for row in items.rows_from(supplier) if (own := differences(items.rows[row], emptied))}
    return facts.Cells(rows, {supplier: cells}, day=day or books.today)


def keep_trial(db: Db, today: int, trial: Trial) -> None:
    """Save a supplier's changes, with just the plan that the buyer has seen for them unless they are still to come."""
    books, kept, _ = Snapshot.of(db, today)
    change = terms_change(books, trial.supplier, trial.values, trial.day)
    action = journal.record(db, today, f"Changed the terms of {trial.supplier}", [change])
    if kept and change.day <= today:
        _replace_supplier(db, action, kept, trial.supplier, trial.plan.items)


def plan_anew(db: Db, today: int, action: int, supplier: str) -> None:
    """Have the next morning choose a supplier's days afresh, as part of an action."""
    books, kept, _ = Snapshot.of(db, today)
    if kept:
        _replace_supplier(db, action, kept, books.items.supplier_name(supplier), ())


def _replace_supplier(db: Db, action: int, kept: SavedPlan, name: str, fresh: Iterable[SavedItem]) -> None:
    journal.keep_plan_for_undo(db, action)
    others = [entry for entry in kept.items if entry.supplier != name]
    elsewhere = set(map(_article, others))
    own = [entry for entry in fresh if _article(entry) not in elsewhere]
    results.put(db, "plan", replace(kept, items=(*others, *own)), kept.date.toordinal(), entries.last_step(db))
