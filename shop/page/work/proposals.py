"""Changes of plan that wait for the buyer: a trial of other terms, and a review. And how each is taken over."""

from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ...books import facts
from ...books.books import Books
from ...books.cells import as_kept
from ...books.export import Snapshot
from ...books.store import entries, journal, results
from ...books.store.database import Db
from ...saved_plan.decisions import SavedItem, SavedPlan
from .outcomes import Made, Report


class Trial(Struct):
    """What a supplier's plan would be with other `values` in its cells, in place of those `before`."""

    supplier: str
    before: dict[str, str]
    values: dict[str, str]
    plan: SavedPlan
    report: Report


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


def trial_cells(books: Books, name: str, values: facts.Values) -> facts.Cells:
    """Return the fact that a supplier of some name has other values, as they were typed."""
    cells = {column: as_kept(column, text) for column, text in values.items()}
    return facts.Cells(suppliers={books.items.supplier_named(name): cells}, day=books.today)


def keep_trial(db: Db, today: int, trial: Trial) -> None:
    """Save a supplier's changes, with just the plan that the buyer has seen for them."""
    books, kept, _ = Snapshot.of(db, today)
    change = trial_cells(books, trial.supplier, trial.values)
    journal.keep_plan_for_undo(db, journal.record(db, today, f"Changed the terms of {trial.supplier}", [change]))
    if kept:
        others = [entry for entry in kept.items if entry.supplier != trial.supplier]
        elsewhere = set(map(_article, others))
        own = [entry for entry in trial.plan.items if _article(entry) not in elsewhere]
        results.put(db, "plan", replace(kept, items=(*others, *own)), kept.date.toordinal(), entries.last_step(db))
