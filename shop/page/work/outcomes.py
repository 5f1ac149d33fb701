"""What the jobs give. Each outcome puts itself into the store, within the server's transaction."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from msgspec import Struct
from msgspec.structs import replace

from ....files.reports.views import Field, View
from ...books import facts
from ...books.books import Books, books_of
from ...books.cells import as_kept
from ...books.export import Snapshot
from ...books.intake import Contents, facts_of
from ...books.store import entries, imports, journal, results
from ...books.store.database import Db
from ...books.store.results import Stamp
from ...ordering.effects import LineFacts
from ...ordering.tables import NO_SUPPLIER
from ...saved_plan.decisions import SavedItem, SavedPlan


class Outcome(Protocol):
    def keep(self, db: Db) -> None: ...


class ItemToday(Struct):
    """One item on a morning. `sold` and `stock` are of the last days, until yesterday; None where not known.

    Without `facts` it cannot be ordered, and the `reason` says why.
    """

    key: str
    label: str
    description: str | None
    supplier: str
    supplier_item: str | None
    is_planned: bool
    reason: str
    quantity: float
    on_hand: float | None
    on_order: float
    next_order: int | None
    runs_out_on: int | None
    plan_words: str
    sold: list[float | None]
    stock: list[float]
    facts: LineFacts | None


class SupplierToday(Struct):
    """One supplier on a morning. Its `title` has the store too, and `cells` are those that all its items share."""

    title: str
    name: str
    location: str | None
    charge: float
    least_value: float
    currency: str | None
    next_order: int | None
    reason: str
    comes: str
    cells: dict[str, str]

    @property
    def is_named(self) -> bool:
        """Whether the export names it, so that its cells can be changed."""
        return self.name != NO_SUPPLIER and not self.name.startswith("supplier of ")


class Remark(Struct):
    key: str
    label: str
    matter: str
    message: str


class Morning(Struct):
    """`sales_end` is the day after the last records, and `missing_days` are recent ones that no file covers."""

    items: dict[str, ItemToday]
    suppliers: dict[str, SupplierToday]
    attention: list[Remark]
    warnings: list[str]
    sales_end: int | None
    missing_days: list[int]


class Shown(Struct):
    """A `View` as it can be kept: each column's header and whether it holds words, and the rows."""

    headers: list[tuple[str, bool]]
    rows: list[list[str]]

    @classmethod
    def of(cls, view: View) -> "Shown":
        return cls([(field.header, field.words) for field in view.fields], view.rows)

    def view(self, rows: Sequence[list[str]] | None = None) -> View:
        fields = [Field("", header, words=is_words) for header, is_words in self.headers]
        return View(fields, self.rows if rows is None else list(rows))


class Report(Struct):
    """Some sentences, and tables under their headings. `picture` is SVG, and `page` one to print."""

    sentences: list[str]
    tables: dict[str, Shown]
    warnings: list[str] = []
    picture: str = ""
    page: str = ""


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


class Made(NamedTuple):
    """Any result, under its `name`."""

    name: str
    content: object
    day: int
    step: int

    def keep(self, db: Db) -> None:
        results.put(db, *self)


class FileRead(NamedTuple):
    """A file with its new state. It was read under the answers `asked_with`."""

    file: imports.Import
    contents: Contents
    asked_with: imports.Answers

    def keep(self, db: Db) -> None:
        now = imports.with_id(db, self.file.id)
        if now and now.state in ("unread", "asking") and now.answers == self.asked_with:
            file = self.file
            if file.state == "used":
                own = list(facts_of(db, books_of(db, file.day), self.contents, file.day))
                file = file._replace(action=journal.record(db, file.day, f"Used {file.name}", own))
            imports.put_reading(db, file)


class MorningMade(NamedTuple):
    """A morning. If items had to be planned for it, `plan` is the kept one of `plan_stamp` with those."""

    made: Made
    plan: SavedPlan | None
    plan_stamp: Stamp | None

    def keep(self, db: Db) -> None:
        _, morning, day, step = self.made
        assert isinstance(morning, Morning)
        books = books_of(db, day)
        self.made.keep(db)
        if self.plan and results.stamp_of(db, "plan") == self.plan_stamp:
            results.put(db, "plan", self.plan, day, step)
        sent_to = {books.title_of(order) for order in books.sent_today}
        entries.put_proposals(
            db, day, {key: item.quantity for key, item in morning.items.items() if item.supplier not in sent_to}
        )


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
