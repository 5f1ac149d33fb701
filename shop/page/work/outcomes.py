"""What the jobs give. Each outcome puts itself into the store, within the server's transaction."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from msgspec import Struct

from ....files.reports.views import Field, View
from ...books import facts
from ...books.books import Books, books_of
from ...books.store import entries, results
from ...books.store.database import Db
from ...books.store.results import Stamp
from ...ordering.effects import Buying, LineFacts
from ...ordering.tables import NO_SUPPLIER
from ...saved_plan.decisions import SavedPlan


class Outcome(Protocol):
    def keep(self, db: Db) -> None: ...


class ItemToday(Struct):
    """One item on a morning. `sold` and `stock` are of the last days, until yesterday; None where not known.

    Without `facts` nothing is proposed, and the `reason` says why. The `expired` units await the buyer's word.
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
    expired: float = 0.0


class SupplierToday(Struct):
    """One supplier on a morning. Its `title` has the store too. Unless it `has_rhythm`, `next_order` is an estimate.

    `by_hand` has the rules of its items that get no proposal from it. `missed_on` is a recent day on which an order was
    due, with none sent since. A delivery that is worth `free_from` bears no `charge`.
    """

    title: str
    name: str
    location: str | None
    charge: float
    least_value: float
    currency: str | None
    next_order: int | None
    reason: str
    by_hand: dict[str, Buying] = {}
    missed_on: int | None = None
    has_rhythm: bool = False
    free_from: float | None = None

    @property
    def is_named(self) -> bool:
        """Whether the export names it, so that its cells can be changed."""
        return self.name != NO_SUPPLIER and not self.name.startswith("supplier of ")


class Remark(Struct):
    """Something about an item. It `is_pressing` if tomorrow would be too late to act on it."""

    key: str
    label: str
    matter: str
    message: str
    is_pressing: bool = False


class Morning(Struct):
    """`sales_end` is the day after the last records, and `missing_days` are recent ones that no file covers.

    `unclear_tax` names the columns about tax that some items need, and lack. An order that `awaits_cash` is not yet
    held to the credit line.
    """

    items: dict[str, ItemToday]
    suppliers: dict[str, SupplierToday]
    attention: list[Remark]
    warnings: list[str]
    sales_end: int | None
    missing_days: list[int]
    unclear_tax: list[str] = []
    awaits_cash: bool = False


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


class Asked(Struct):
    """What to ask a `supplier` for, which is given by its name in the books."""

    supplier: str
    report: Report


class Made(NamedTuple):
    """Any result, under its `name`."""

    name: str
    content: object
    day: int
    step: int

    def keep(self, db: Db) -> None:
        results.put(db, *self)


def last_orders(books: Books) -> dict[str, int]:
    """Return by a supplier's title the last day on which it was sent an order, or an addition to one."""
    sent = [(order.day, order) for order in books.of_kind(facts.Order) if not order.is_from_file]
    sent += [(addition.day, books.orders[addition.order].order) for addition in books.of_kind(facts.Addition)]
    return {books.title_of(order): day for day, order in sorted(sent, key=lambda pair: pair[0])}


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
        sent_to = {title for title, last_day in last_orders(books).items() if last_day == day}
        entries.put_proposals(
            db, day, {key: item.quantity for key, item in morning.items.items() if item.supplier not in sent_to}
        )


class AheadMade(NamedTuple):
    """The weeks ahead, and the `morning` that was waiting for them. That counts unless the books have moved on."""

    made: Made
    morning: MorningMade | None

    def keep(self, db: Db) -> None:
        self.made.keep(db)
        if self.morning and results.is_current(db, results.stamp_of(db, "ahead"), self.made.day):
            self.morning.keep(db)
