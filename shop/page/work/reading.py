"""The job that reads a dropped file: what it is, how each column is read, and what has to be asked."""

import copy
import functools
import hashlib
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from ....data.catalogue import Catalogue
from ....data.parsing.dates import is_day_or_period
from ....data.table import Table
from ....data.text.cells import as_text, key_of
from ....errors import InputError
from ....files.cells.grids import Format
from ....files.cells.table import read_table
from ....files.headers.items import score_item_header
from ....files.headers.matching import match_header
from ....files.headers.sales import score_sales_header
from ....files.item_keys import ItemKeys
from ....files.tables.items import read_catalogue
from ....files.tables.sales.statuses import UnknownStatusError
from ...books.books import books_of
from ...books.export import write_items
from ...books.intake import Contents
from ...books.store import imports
from ...books.store.imports import Answers, Kind, ReadColumn, Reading
from .contents import contents_of, keys_of
from .file_read import FileRead
from .task import Task
from .wording import all_plain, plain

_SAMPLES = 3
_MOST_COLUMNS_SHOWN = 80
_USUAL_SHARE_KEPT = 0.8
"""A file of items that has fewer of the present ones than this is shown first, whatever its headers."""


def read_file(task: Task, number: int) -> FileRead:
    with task.store.reading() as db:
        file = imports.with_id(db, number)
        assert file
        path = _written(task.folder, file.name, imports.content_of(db, number))
        items_file = imports.newest(db, "items")
        books = books_of(db, task.today)
    items = None
    if books.items.rows:
        (task.folder / "in use").mkdir()
        settings = write_items(books.items, task.folder / "in use")
        items = read_catalogue(settings.routine.items, settings, needs_costs=False)
        items.notices.clear()
    try:
        table = _cells(path, file.answers, items)
    except InputError as fault:
        state = "asking" if file.reading.columns else "refused"
        return FileRead(
            file._replace(state=state, reading=replace(file.reading, fault=plain(fault))),
            Contents(),
            file.answers,
        )

    signature = _signature(table)
    answers = copy.deepcopy(file.answers)
    if not answers.kind:
        with task.store.reading() as db:
            earlier = imports.newest_like(db, signature)
        answers = earlier.answers if earlier else replace(answers, kind=_kind_of(table, items))
        if not earlier and items_file and answers.kind == "items":
            answers.defaults = items_file.answers.defaults
    reading = Reading(
        signature, [_column(table, place) for place in range(min(len(table.headers), _MOST_COLUMNS_SHOWN))]
    )
    contents = Contents()
    try:
        contents = contents_of(path, table, answers, items, reading, task.today)
    except UnknownStatusError as error:
        reading.statuses = error.line_counts
    except InputError as fault:
        reading.fault = plain(fault)
    reading.notes = all_plain(reading.notes)
    reading.remarks = all_plain(reading.remarks)

    is_usable = answers.confirmed and not reading.fault and not reading.statuses
    if contents.rows and items and not file.answers.kind:
        kept = contents.rows.keys() & keys_of(items)
        is_usable &= len(kept) >= _USUAL_SHARE_KEPT * len(set(keys_of(items)))
    file_now = file._replace(
        state="used" if is_usable else "asking", kind=answers.kind, answers=answers, reading=reading
    )
    return FileRead(file_now, contents, file.answers)


def _written(folder: Path, name: str, content: bytes) -> Path:
    folder.mkdir(exist_ok=True)
    (folder / name).write_bytes(content)
    return folder / name


def _cells(path: Path, answers: Answers, items: Catalogue | None) -> Table:
    keys = ItemKeys.of(items) if items else ItemKeys(Catalogue(np.zeros(0)), {})
    named = list(answers.columns.values())
    scores = [functools.partial(score_item_header, named=named), functools.partial(score_sales_header, keys=keys)]
    return read_table(
        path, lambda row: max(score(row) for score in scores), Format(answers.sheet, None, answers.decimal)
    )


def _signature(table: Table) -> str:
    """Return what is the same for every export of one kind. Headers that are dates differ from one to the next."""
    headers = sorted(key_of(header) for header in table.headers if not is_day_or_period(header))
    return hashlib.sha256("\n".join(headers).encode(errors="replace")).hexdigest()


def _kind_of(table: Table, items: Catalogue | None) -> Kind:
    headers = [match_header(text) for text in table.headers]
    names = {header.name for header in headers}
    has_stock = bool(names & {"on_hand", "available"})
    has_dates = sum(map(is_day_or_period, table.headers)) > 2 or any(
        is_day_or_period(as_text(cells[0])) and not as_text(cells[0]).replace(".", "", 1).isdigit()
        for cells in table.columns
    )
    if has_stock:
        return "stock" if items and "unit_cost" not in names and len(headers) <= 5 else "items"
    if has_dates and (any(header.names_date for header in headers) or "unit_cost" not in names):
        return "stock" if items and "expires_on" in names else "sales"
    return "stock" if items and len(headers) <= 3 else "items"


def _column(table: Table, place: int) -> ReadColumn:
    texts = dict.fromkeys(filter(None, map(as_text, table.columns[place][:50])))
    return ReadColumn(table.headers[place], [text[:40] for text in texts][:_SAMPLES])
