"""The job that reads a dropped file: what it is, how each column is read, and what has to be asked.

Files with the same headers are of one kind, and all that was settled about the last of them holds for the next.
"""

import contextlib
import copy
import functools
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from ....data.catalogue import Catalogue
from ....data.columns import KNOWN
from ....data.parsing.dates import is_day_or_period
from ....data.table import Table
from ....data.text.cells import as_text, key_of
from ....errors import InputError
from ....files.cells.grids import Format
from ....files.cells.table import NoRowsError, read_table
from ....files.headers.items import score_item_header
from ....files.headers.matching import match_header
from ....files.headers.sales import names_quantity, score_sales_header
from ....files.headers.synonyms import UNCLEAR
from ....files.item_keys import ItemKeys
from ....files.tables.items import read_catalogue
from ....files.tables.recipes import RECIPES
from ....files.tables.sales.statuses import UnknownStatusError
from ....files.tables.stock import COUNTED
from ...books.books import books_of
from ...books.export import write_items
from ...books.intake.proposal import Contents
from ...books.intake.sales import ODD_LINE
from ...books.store import imports
from ...books.store.imports import Answers, Import, Kind, ReadColumn, Reading
from .contents.counts import counts_in
from .contents.items import list_in
from .contents.prices import holds_prices, prices_in
from .contents.recipes import holds_recipes, recipes_in
from .contents.sales import sales_of, sold_keys
from .contents.source import Source
from .file_read import DOUBTFUL_COLUMN, FileRead
from .task import Task
from .wording import all_plain, plain

_SAMPLES = 3
_MOST_COLUMNS_SHOWN = 80
_MOST_EARLIER_LISTS = 10
_SAYS_STOCK = re.compile(r"stock|count(?!er|ry)|invent|bestand", re.IGNORECASE)
_SAYS_WASTE = re.compile(r"wast(e|age)|spoil|write.?off|shrink|thrown|abschrift|verderb|schwund", re.IGNORECASE)
_SAYS_OTHER = re.compile(r"sale|sold|till|order|item|product|price|stock|count|umsatz|verkauf|artikel", re.IGNORECASE)
_WASTE_IS_NO_SALE = (
    "By its name, this file is about waste, which is entered on each item's page. If it is not, give it another name"
)
_WORD = re.compile(r"(?<![\w'])(?P<name>\w+)(?![\w']|\.\w)(?: \((?P<header>column '[^']*')\))?")


def read_file(task: Task, number: int) -> FileRead:
    return _Reader(task, number).read()


class _Reader:
    def __init__(self, task: Task, number: int) -> None:
        self._task = task
        with task.store.reading() as db:
            file = imports.with_id(db, number)
            assert file
            self._file = file
            self._books = books_of(db, task.today)
            self._lists = imports.in_use(db, "items", _MOST_EARLIER_LISTS)
            self._usual_dates = imports.settled(db, "dates")
            self._usual_encoding = imports.settled(db, "encoding")
            if revised := imports.with_id(db, file.answers.revises or 0):
                self._lists = [revised]
        self._answers = copy.deepcopy(file.answers)
        self._reading = Reading(sheets=file.reading.sheets)
        self._other_sheets: tuple[str, ...] = ()
        self._path = self._written(file, task.folder)
        self._items = self._own_items()

    def _written(self, file: Import, folder: Path) -> Path:
        folder.mkdir(exist_ok=True)
        with self._task.store.reading() as db:
            (folder / file.name).write_bytes(imports.content_of(db, file.id))
        return folder / file.name

    def _own_items(self) -> Catalogue | None:
        if not self._books.items.rows:
            return None
        folder = self._task.folder / "items in use"
        folder.mkdir()
        settings = write_items(self._books.items, folder)
        items = read_catalogue(settings.routine.items, settings, needs_costs=False)
        items.notices.clear()
        return items

    def read(self) -> FileRead:
        file, reading = self._file, self._reading
        contents = Contents()
        try:
            table = self._cells(self._path, self._answers) if self._answers.kind else self._recognised()
        except InputError as fault:
            file = file._replace(state="asking" if file.reading.columns else "refused")
            file = file._replace(reading=replace(file.reading, fault=plain(fault)))
            return FileRead(file, contents, file.answers, self._task.today, self._other_sheets)
        reading.signature = _signature(table)
        reading.columns = _columns(table)
        try:
            contents = self._contents(Source(self._path, table, self._answers, reading, file.day, self._usual_dates))
        except UnknownStatusError as error:
            reading.statuses = error.line_counts
        except InputError as fault:
            reading.fault = _in_its_words(plain(fault), reading)
        reading.notes = [_in_its_words(text, reading) for text in all_plain(reading.notes)]
        reading.remarks = [_in_its_words(text, reading) for text in all_plain(reading.remarks)]
        now = file._replace(state="asking", kind=self._answers.kind, answers=self._answers, reading=reading)
        return FileRead(now, contents, file.answers, self._task.today, self._other_sheets)

    def _cells(self, path: Path, answers: Answers) -> Table:
        """Read a file's cells. A table without rows is returned too, since a day may have had no sales."""
        keys = sold_keys(self._items, self._books.recipes) if self._items else ItemKeys(Catalogue(np.zeros(0)), {})
        named = list(answers.columns.values())
        scores = [functools.partial(score_item_header, named=named), functools.partial(score_sales_header, keys=keys)]
        scores.append(functools.partial(RECIPES.headers.score))
        file_format = Format(answers.sheet, answers.encoding, answers.decimal)
        try:
            return read_table(path, lambda row: max(score(row) for score in scores), file_format)
        except NoRowsError as error:
            return error.table

    def _recognised(self) -> Table:
        """Read a file for the first time, and take over the answers to the last of its kind, or guess its kind."""
        answers = self._answers
        if _SAYS_WASTE.search(self._file.name) and not _SAYS_OTHER.search(self._file.name):
            raise InputError(_WASTE_IS_NO_SALE)  # with the headers of the sales, it would replace them unseen
        table = self._cells(self._path, answers)
        if sheets := _told(table, "sheets"):
            answers.sheet = _told(table, "sheet")
            self._reading.sheets = list(sheets)
            self._other_sheets = tuple(title for title, score in sheets.items() if score and title != answers.sheet)
            table.notices[:] = [each for each in table.notices if "sheets" not in each.facts]
        answers.encoding = guess = _told(table, "encoding")
        if guess and self._usual_encoding not in (None, guess):
            with contextlib.suppress(InputError):
                table = self._cells(self._path, replace(answers, encoding=self._usual_encoding))
                answers.encoding = self._usual_encoding
        with self._task.store.reading() as db:
            same = (each for each in imports.with_digest(db, self._file.digest) if each.answers.sheet == answers.sheet)
            earlier = imports.newest_like(db, _signature(table)) or next((each for each in same if each.action), None)
        if earlier:
            self._answers = _remembered(earlier, answers)
            if earlier.answers.decimal or self._answers.encoding != answers.encoding:
                table = self._cells(self._path, self._answers)
            self._answers.day = self._only_day_missing() if not len(table.rows) else None
            table.notices[:] = [each for each in table.notices if "encoding" not in each.facts]
        elif len(table.rows) or self._items:
            answers.kind = _kind_of(table, has_items=self._items is not None)
            if self._lists and answers.kind == "items":
                last = self._lists[0].answers
                answers.defaults, answers.lives, answers.markup = last.defaults, last.lives, last.markup
        if not len(table.rows) and self._answers.kind != "sales":
            raise InputError(f"{table.name} has no rows below its header")
        return table

    def _only_day_missing(self) -> int | None:
        yesterday = self._file.day - 1
        return yesterday if self._books.sales.end == yesterday else None

    def _contents(self, source: Source) -> Contents:
        source.mark(source.named_places())
        own = self._books.items
        if source.answers.kind == "items":
            contents = list_in(source, needs_costs=not own.rows)
            for earlier, signature in self._earlier_lists():
                if earlier.rows.keys() & contents.rows.keys() or source.answers.revises:
                    contents.earlier.append(earlier)
                    if signature == source.reading.signature:
                        contents.has_version = True
                        break
            return contents
        if self._items is None:
            raise InputError(imports.ITEMS_FIRST)
        if source.answers.kind == "recipes":
            return recipes_in(source, self._items, self._books.recipes)
        if source.answers.kind == "sales":
            return sales_of(source, self._items, own, self._books.recipes)
        read = prices_in if source.answers.kind == "prices" else counts_in
        return read(source, self._items, own)

    def _earlier_lists(self) -> Iterator[tuple[Contents, str]]:
        """Read again the lists that are in use, the newest first, each with its signature."""
        for file in self._lists:
            path = self._written(file, self._task.folder / f"list {file.id}")
            with contextlib.suppress(InputError):
                source = Source(path, self._cells(path, file.answers), file.answers, Reading(), file.day)
                yield list_in(source, needs_costs=False), file.reading.signature


def _told(table: Table, name: str) -> Any:
    """Return one of the facts in a table's notices."""
    return next((each.facts[name] for each in table.notices if name in each.facts), None)


def _remembered(earlier: Import, found: Answers) -> Answers:
    """Return the answers to an earlier file of the same kind. Only sales go in without being shown."""
    old = earlier.answers
    return replace(
        old.way_of_reading,
        defaults=old.defaults,
        lives=old.lives,
        markup=old.markup,
        sheet=found.sheet,
        encoding=found.encoding and (old.encoding or found.encoding),  # UTF-8 is known for what it is
        choices={name: chosen for name, chosen in old.choices.items() if name.startswith((ODD_LINE, DOUBTFUL_COLUMN))},
        confirmed=found.confirmed or (old.kind == "sales" and earlier.state == "used"),
    )


def _signature(table: Table) -> str:
    """Return what is the same for every export of one kind. Headers that are dates differ from one to the next."""
    headers = sorted(key_of(header) for header in table.headers if not is_day_or_period(header))
    return hashlib.sha256("\n".join(headers).encode(errors="replace")).hexdigest()


def _kind_of(table: Table, has_items: bool) -> Kind:
    if holds_recipes(table):
        return "recipes"
    if has_items and holds_prices(table):
        return "prices"
    headers = [match_header(text) for text in table.headers]
    names = {header.name for header in headers}
    keys = {key_of(text) for text in table.headers}
    has_costs = "unit_cost" in names or any(UNCLEAR.get(key) == ("unit_cost",) for key in keys)
    has_date_header = any(header.names_date for header in headers)
    has_dates = sum(map(is_day_or_period, table.headers)) > 2 or any(
        is_day_or_period(text) and not text.replace(".", "", 1).isdigit()
        for text in (as_text(cells[0]) for cells in table.columns if cells)
    )
    if names & {"on_hand", "available"} or keys & set(map(key_of, COUNTED)):
        return "stock" if has_items and not has_costs and len(headers) <= 5 else "items"
    if has_dates and (has_date_header or "unit_cost" not in names):
        return "stock" if has_items and "expires_on" in names else "sales"
    if has_costs or not has_items:
        return "items"
    if any(map(names_quantity, table.headers)):  # one day's report, unless it says that it is a count
        return "stock" if "expires_on" in names or _SAYS_STOCK.search(" ".join([table.name, *table.title])) else "sales"
    return "stock" if len(headers) <= 3 and not names - {"item", "description", "location", None, ""} else "items"


def _columns(table: Table) -> list[ReadColumn]:
    columns = []
    for header, cells in zip(table.headers[:_MOST_COLUMNS_SHOWN], table.columns, strict=False):
        texts = dict.fromkeys(filter(None, map(as_text, cells[:50])))
        columns.append(ReadColumn(header, [text[:40] for text in texts][:_SAMPLES]))
    return columns


def _in_its_words(text: str, reading: Reading) -> str:
    """Return a message with the file's own headers, or else plain words, in the place of our names for its columns."""
    headers = {column.meaning: f"column '{column.header}'" for column in reading.columns}

    def reworded(found: re.Match[str]) -> str:
        name = found["name"].lower()
        is_a_cell = text[: found.start()].endswith((", ", "; ", ". ")) and text[found.end() :].startswith(":")
        if name not in KNOWN and name not in headers:
            return found[0]
        if found["header"] or (is_a_cell and name in headers):
            return found["header"] or headers[name]
        return found[0].removesuffix("_days").replace("_", " ")

    said = _WORD.sub(reworded, text).replace(". column '", ". Column '")
    return re.sub(r"(?<=[\w']) (row \d+, column ')", r"; \1", said)
