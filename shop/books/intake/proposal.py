"""What a file holds, and what it would do to the books."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec import Struct

from ....data.stock import Batch
from .. import facts
from ..books import Books
from ..sales import SalesLines
from ..store.imports import Import, Point, Topic


class Counted(NamedTuple):
    batches: list[Batch]
    reserved: float


class OnOrder(NamedTuple):
    """Some `units`, which come on the day that the file names, or else in about so many `days`."""

    units: float
    due_on: int | None
    days: int


class Contents(Struct):
    """What a file holds. A list of items has the keys that its rows would have in a shop without items.

    | Attribute | Holds |
    |---|---|
    | `rows` | Each row's cells, with "" where it leaves one of the file's columns empty |
    | `assumed` | The columns among those that come from the buyer's answers, and not from the file |
    | `groups` | For each row, the group by which its shelf life is asked for, if the file has none |
    | `on_order` | By item; it is empty if the file has no such column |
    | `earlier` | The lists that it follows, the newest first. The last is its last version, if it `has_version` |
    """

    rows: dict[str, facts.Values] = {}
    assumed: set[str] = set()
    groups: dict[str, str] = {}
    counts: dict[str, Counted] = {}
    on_order: dict[str, OnOrder] = {}
    earlier: list["Contents"] = []
    has_version: bool = False
    sales: SalesLines | None = None
    prices: list[facts.Price] = []
    recipes: list[facts.Recipe] = []


class Proposal:
    """The `facts` that a `file` would add to the `books`, and the `points` that are shown before it does."""

    def __init__(self, books: Books, file: Import) -> None:
        self.books = books
        self.file = file
        self.facts: list[facts.Fact] = []
        self.points: list[Point] = []

    def answer(self, name: str, options: Mapping[str, str]) -> str:
        """Return the option that the buyer has taken, or else the first."""
        chosen = self.file.answers.choices.get(name)
        return chosen if chosen is not None and chosen in options else next(iter(options), "")

    def choose(self, topic: Topic, name: str, subject: str, words: str, options: dict[str, str]) -> str:
        """Put a choice to the buyer, and return the answer so far."""
        chosen = self.answer(name, options)
        self.points.append(Point(topic, subject, words, name=name, options=options, chosen=chosen))
        return chosen

    def ask(self, words: str) -> None:
        """Have the buyer read something before the file is used."""
        self.choose("question", words, "", words, {})

    @property
    def has_open_questions(self) -> bool:
        return any(each.topic == "question" and each.name not in self.file.answers.choices for each in self.points)
