"""The job that finds the figures which the books belie, and works out what mending each is worth."""

import functools
import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from ....data.catalogue import Catalogue
from ....files.tables.items import read_catalogue
from ...books import lessons
from ...books.export import Snapshot, write_items
from ...books.items import item_of
from ...books.lessons import Learnt, Lesson
from ...learning.causes import Planned, WasteTrials
from ...learning.waste import Thrown
from ...saved_plan.entries import Entries, find_entries
from .outcomes import Made
from .task import Task

_MOST_AT_ONCE = 100
"""Of each topic. The others follow as these are answered."""
_CAUSE_WORDS = {
    "freshest_first": "Plan with {} of the customers taking the freshest",
    "shelf_life_days": "Plan with a shelf life of {} days",
    "spoilage": "Plan with {} of the stock going off",
    "decay_scale": "Plan with a faster decay, of the scale {}",
}


class _Read(NamedTuple):
    """The shop's `items` as an order reads them, their kept `entries`, and the position of each ordered row."""

    items: Catalogue
    entries: Entries
    positions: dict[str, int]


class _Learner:
    """Reads the sales and plans only if a lesson is new. Those that were priced lately are `known`."""

    def __init__(self, task: Task, snapshot: Snapshot, known: Mapping[str, Lesson]) -> None:
        self._task = task
        self._snapshot = snapshot
        self._books = snapshot.books
        self._known = known
        self._dismissed = lessons.dismissed(snapshot.books)

    @functools.cached_property
    def _read(self) -> _Read:
        items, own = self._task.read(self._snapshot).items, self._books.items
        kept = find_entries(items, self._snapshot.plan) if self._snapshot.plan else {}
        selling = set(items.selling.tolist())
        entries = {place: entry for place, entry in kept.items() if entry.decision and place in selling}
        places = {(own.key_of(each.item, each.location), each.supplier): place for place, each in entries.items()}
        names = {row: (item_of(row), own.in_force(row).get("supplier")) for row in own.rows}
        return _Read(items, entries, {row: places[name] for row, name in names.items() if name in places})

    def lessons(self) -> list[Lesson]:
        books = self._books
        lives = lessons.lives_on_arrival(books)
        of_lives = list(self._wanted(lessons.life_lessons(books, lives)))
        topics = [
            of_lives,
            list(self._wanted(lessons.supply_lessons(books))),
            list(self._wanted(lessons.late_lessons(books))),
            list(self._wanted(self._of_waste(lives.keys(), explained={each.subject for each in of_lives}))),
        ]
        return sorted((each for own in topics for each in self._priced(own)), key=lambda each: -(each.worth or 0))

    def _wanted(self, found: Iterator[Lesson]) -> Iterator[Lesson]:
        return itertools.islice((each for each in found if each.name not in self._dismissed), _MOST_AT_ONCE)

    def _of_waste(self, dated: Collection[str], explained: Collection[str]) -> Iterator[Lesson]:
        """Yield a cause for each item that loses more than is planned, unless its deliveries' dates tell one."""
        items, plan = self._books.items, self._snapshot.plan
        decisions = {items.key_of(each.item, each.location): each.decision for each in (plan.items if plan else ())}
        for key, thrown in lessons.thrown_lately(self._books).items():
            decision, name = decisions.get(key), f"waste {key}"
            is_open = key not in explained and name not in self._dismissed
            if is_open and decision and thrown.exceeds(decision.spoiled_share or 0.0):
                yield from [self._known[name]] if name in self._known else self._explain(key, thrown, key in dated)

    def _explain(self, key: str, thrown: Thrown, is_dated: bool) -> Iterator[Lesson]:
        """Take the first cause that neither the buyer's word nor the dates on the deliveries rule out."""
        books, read = self._books, self._read
        place = next((read.positions[row] for row in books.items.offers(key) if row in read.positions), None)
        if place is None or not (decision := read.entries[place].decision):
            return
        trials = WasteTrials(read.items, place, Planned.of(decision))
        is_served = books.setting(lessons.SELF_SERVICE) == "" and "freshest_first" not in books.items.rows[key]
        ruled_out = {"freshest_first": is_served, "shelf_life_days": is_dated}
        causes = (each for each in trials.causes(thrown.share) if not ruled_out.get(each.column))
        if thrown.exceeds(trials.expected) and (cause := next(causes, None)):
            finding = (
                f"You threw away {thrown.share:.0%} of it in {len(thrown.units)} days, and the plan expects "
                f"{trials.expected:.0%}. The books do not say why, so this is a guess that would explain it."
            )
            change = lessons.for_all_offers(books, key, {cause.column: cause.text})
            yield Lesson.of(books, "waste", key, change, finding, _CAUSE_WORDS[cause.column].format(cause.text))

    def _priced(self, own: list[Lesson]) -> list[Lesson]:
        """Give each lesson of a topic its worth. They are about different rows, so all are planned together."""
        known = {each.name: old for each in own if (old := self._known.get(each.name)) and _is_same(each, old)}
        fresh = [each for each in own if each.name not in known]
        savings = self._savings(fresh) if fresh else {}
        for each in fresh:
            rows = [row for row in each.change.items if row in self._read.positions]
            if rows and all(row in savings for row in rows):
                each.worth = sum(savings[row] for row in rows)
        return fresh + [
            replace(each, worth=known[each.name].worth, change=known[each.name].change)
            for each in own
            if each.name in known
        ]

    def _savings(self, fresh: list[Lesson]) -> dict[str, float]:
        from ...learning.worth import yearly_savings  # loads the solver

        read, changes = self._read, [each.change for each in fresh]
        self._task.progress("Planning with what the books show", 0, 0)
        settings = write_items(self._books.with_facts(*changes).items, self._task.folder)
        changed = read_catalogue(settings.routine.items, settings, needs_costs=False, day=self._task.today)
        columns = {
            name for each in changes for cells in (*each.items.values(), *each.suppliers.values()) for name in cells
        }
        places = {row: read.positions[row] for each in changes for row in each.items if row in read.positions}
        entries = {place: read.entries[place] for place in places.values()}
        savings = yearly_savings(read.items, changed, columns, entries, self._task.running)
        return {row: savings[place] for row, place in places.items() if place in savings}


def _is_same(one: Lesson, other: Lesson) -> bool:
    return (one.change.items, one.change.suppliers) == (other.change.items, other.change.suppliers)


def make_lessons(task: Task) -> Made:
    with task.store.reading() as db:
        snapshot = Snapshot.of(db, task.today)
        earlier = lessons.open_lessons(db, snapshot.books)
    known = {each.name: each for each in earlier if each.is_fresh(snapshot.books)}
    learnt = Learnt(lessons.basis_of(snapshot.books), _Learner(task, snapshot, known).lessons())
    return Made("lessons", learnt, task.today, snapshot.books.step)
