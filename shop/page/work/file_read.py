"""What reading a file gives, and whether it is used or waits for the buyer. Start at `FileRead.keep`."""

import collections
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ....data.calendar import day_words
from ....errors import InputError
from ...books import facts
from ...books.books import Books, books_of
from ...books.intake.lists import propose_list
from ...books.intake.matching import label_of
from ...books.intake.prices import propose_prices
from ...books.intake.proposal import Contents, Proposal
from ...books.intake.recipes import propose_recipes
from ...books.intake.sales import checked_sales
from ...books.intake.stock import propose_counts
from ...books.sales import SalesLines
from ...books.store import imports, journal
from ...books.store.database import Db
from ...books.store.imports import Answers, Import, Point, Sold
from .wording import plain

UNDONE = "undone"
"""The name of the choice whether to redo a list that was undone, and is dropped again."""
DOUBTFUL_COLUMN = "column "
"""What the name of a question about a column starts with. It is asked once for all files of a kind."""
_POINTS_KEPT = 200


class FileRead(NamedTuple):
    """A file as it was read on some day, under the answers `asked_with`. Its `other_sheets` are still to be read."""

    file: Import
    contents: Contents
    asked_with: Answers
    today: int
    other_sheets: tuple[str, ...] = ()

    def keep(self, db: Db) -> None:
        file = self.file
        now = imports.with_id(db, file.id)
        if not (now and now.state in ("unread", "asking") and now.answers == self.asked_with):
            return
        for sheet in self.other_sheets:
            imports.add_again(db, file, replace(self.asked_with, sheet=sheet))
        is_unclear = file.reading.statuses or file.reading.rows_in_doubt
        if file.reading.fault or is_unclear or (file.reading.needs_day and not file.answers.day):
            imports.put_reading(db, file)
        else:
            self._propose(db)

    def _propose(self, db: Db) -> None:
        file = self.file
        replaced = _replaced_action(db, file)
        proposal = Proposal(_without(books_of(db, self.today), replaced), file)
        redone = _to_redo(db, proposal)
        for doubt in file.reading.doubts:
            words = f"{doubt.words} If it matters, say below what it is, or mend the file."
            proposal.choose("question", DOUBTFUL_COLUMN + doubt.header, "", words, {})
        sales = None if redone else self._fill(proposal)
        file.reading.points = proposal.points
        file.reading.tally = dict(collections.Counter(each.topic for each in proposal.points if each.subject))
        is_unseen = file.answers.is_unseen and proposal.points
        if not file.answers.confirmed or is_unseen or proposal.has_open_questions or file.reading.fault:
            imports.put_reading(db, file)
        elif redone:
            journal.redo(db, redone)
            imports.remove(db, file.id)
        else:
            if sales:
                proposal.facts.append(facts.Sales(journal.add_blob(db, sales.packed()), file.day, day=file.day))
            words = f"Used {file.title}" + " with other answers" * bool(file.answers.revises)
            action = journal.record(db, self.today, words, proposal.facts)
            if replaced:
                journal.put_in_place_of(db, action, replaced, self.today)
            file.answers.choices = {each.name: each.chosen for each in proposal.points if each.name}
            file.reading.points = _first_of_each_topic(proposal.points)
            imports.put_reading(db, file._replace(state="used", action=action))
            if self.contents.recipes:
                imports.read_again(db, "sales")

    def _fill(self, proposal: Proposal) -> SalesLines | None:
        """Add to a proposal what the file holds, and to its reading what follows. Return the sales that count."""
        contents, reading = self.contents, self.file.reading
        if contents.sales:
            sales = checked_sales(proposal, contents.sales)
            first, end = sales.span.tolist()
            reading.sold = Sold(first, end - 1, round(float(sales.units.sum()), 6), len(np.unique(sales.item)))
            return sales
        if contents.prices:
            propose_prices(proposal, contents.prices)
            return None
        if contents.recipes:
            try:
                propose_recipes(proposal, contents.recipes)
            except InputError as fault:
                reading.fault = plain(fault)
            return None
        if not contents.rows:
            propose_counts(proposal, contents.counts, self.file.answers.day or self.file.day)
            return None
        new = {row: contents.rows[row] for row in propose_list(proposal, contents)}
        reading.has_new_items = bool(new)
        reading.without_price = len(new) * ("price" in contents.assumed)
        for row in new if contents.groups else ():
            reading.without_life.setdefault(contents.groups[row], []).append(label_of(new[row]))
        return None


def _replaced_action(db: Db, file: Import) -> int | None:
    """Return the action that other answers take the place of. A list of items only adds what they change."""
    revised = imports.with_id(db, file.answers.revises or 0)
    return revised.action if revised and revised.state == "used" and revised.kind != "items" else None


def _without(books: Books, action: int | None) -> Books:
    if action:
        books = books.with_facts()
        books.facts = [fact for fact in books.facts if fact.action != action]
    return books


def _to_redo(db: Db, proposal: Proposal) -> int | None:
    """Offer to redo a list that was undone, since its stock is of the day on which it first came."""
    file = proposal.file
    same = [each for each in imports.with_digest(db, file.digest) if each.answers.sheet == file.answers.sheet]
    first = next((each for each in same if each.action and not each.answers.revises), None)
    if not (first and first.state == "undone" and first.kind == file.kind == "items" and first.day < file.day):
        return None
    words = f"You dropped this same list on {day_words(first.day)}, and undid that."
    options = {"redo": "Bring it back as it was", "new": "Take it as a new list, with its stock as today's"}
    return first.action if proposal.choose("question", UNDONE, "", words, options) == "redo" else None


def _first_of_each_topic(points: list[Point]) -> list[Point]:
    """Keep a used file's points short. The history has all that it changed."""
    seen = collections.Counter[str]()
    kept = []
    for point in points:
        seen[point.topic] += 1
        if seen[point.topic] <= _POINTS_KEPT:
            kept.append(point)
    return kept
