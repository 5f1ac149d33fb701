"""The files that were dropped, and how each is read. One that is `used` has an `action`, whose facts are what counts.

The records here are part of the store's format. A new field needs a default.
"""

import hashlib
import sqlite3
import zlib
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import msgspec
from msgspec import Struct

from ....files.settings import Settings
from .database import Db
from .entries import next_step

Kind = Literal["", "items", "sales", "stock", "prices", "recipes"]
ITEMS_FIRST = "It is read as soon as your items are there."
Topic = Literal["question", "renamed", "changed", "new", "gone", "stock", "on order", "prices", "recipes"]
KIND_WORDS = {
    "items": "Items, with their costs",
    "sales": "Sales",
    "stock": "Stock counts",
    "prices": "Deals and price rises",
    "recipes": "Recipes: what a dish or a pack uses",
}


class Answers(Struct):
    """What has been settled about a file. Once `confirmed`, it is used if it can be.

    | Attribute | Holds |
    |---|---|
    | `kind` to `encoding` | The options of `order` that say how it is read |
    | `sign` | Whether a sale is written as a positive or a negative number |
    | `rows` | By a column's header and a cell's text, whether such rows count |
    | `day` | The day of a count, or of a report that has no dates |
    | `lives`, `markup` | For new items without them: shelf lives by group, and what a price adds to a cost |
    | `choices` | By a `Point`'s name, the option that was taken |
    | `is_unseen` | Whether it is to be read in another way than the buyer has seen it |
    | `revises` | The import of the same file whose answers these are to replace |
    | `form` | The digest of the form that they came in, which counts once |
    | `has_receipt` | Whether Today tells of it. The example's files get none, since the buyer did not drop them |
    """

    kind: Kind = ""
    columns: dict[str, str] = {}
    ignore: list[str] = []
    units: dict[str, str] = {}
    defaults: dict[str, str] = {}
    statuses: dict[str, bool] = {}
    dates: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    sign: int | None = None
    day: int | None = None
    lives: dict[str, str] = {}
    markup: float | None = None
    choices: dict[str, str] = {}
    is_unseen: bool = False
    revises: int | None = None
    form: str = ""
    confirmed: bool = False
    has_receipt: bool = True
    rows: dict[str, dict[str, bool]] = {}

    @property
    def way_of_reading(self) -> "Answers":
        """Those that hold for every file with the same headers."""
        names = ("kind", "columns", "ignore", "units", "statuses", "dates", "decimal", "encoding", "sign", "rows")
        return Answers(**{name: getattr(self, name) for name in names})

    def settings(self, lacking: Sequence[str], **more: Any) -> Settings:
        """Return the options with which a file of items is read. Without a demand, an item that never sold has none."""
        defaults = {name: value for name, value in self.defaults.items() if value and name in lacking}
        return Settings(
            columns=self.columns,
            units=self.units,
            ignore=tuple(self.ignore),
            defaults=defaults | ({"demand": "0"} if "demand" in lacking else {}),
            sheet=self.sheet,
            encoding=self.encoding,
            decimal=self.decimal,
            **more,
        )


class ReadColumn(Struct):
    """A header, some of its cells, and our name for it, if it is read."""

    header: str
    samples: list[str]
    meaning: str = ""


class Doubt(Struct):
    """Some `words` about a column that may change what a row means. `rows` counts those with each of its cells."""

    header: str
    words: str
    rows: dict[str, int] = {}


class Point(Struct, omit_defaults=True):
    """Something that a file would change, or a question about it: some `words` about a `subject`.

    A value goes from `old` to `new`, perhaps in a `column`. One with a `name` is put to the buyer, who may take
    another of its `options` than the `chosen` one.
    """

    topic: Topic
    subject: str = ""
    words: str = ""
    column: str = ""
    old: str = ""
    new: str = ""
    name: str = ""
    options: dict[str, str] = {}
    chosen: str = ""


class Sold(Struct):
    """What a file adds: from the `first` day to the `last`, so many `units` of so many `items`."""

    first: int
    last: int
    units: float
    items: int


class Reading(Struct):
    """How a file was read. It cannot be used while it has a `fault`, or `statuses` that are not understood.

    `lacking` names the columns that one value for all items can stand in for. `notes` may change the plan, and
    `remarks` only say what was done. `without_life` has the labels of the new items that have no shelf life, by their
    groups; `without_price` counts those that have no price, for which the header `likely_price` may have one.
    A used file keeps only its first `points`; the `tally` counts all that have a subject. `doubts` are asked about.
    """

    signature: str = ""
    columns: list[ReadColumn] = []
    lacking: list[str] = []
    statuses: dict[str, int] = {}
    summary: str = ""
    notes: list[str] = []
    remarks: list[str] = []
    fault: str = ""
    sheets: list[str] = []
    needs_day: bool = False
    has_new_items: bool = True
    has_earlier_answers: bool = False
    without_life: dict[str, list[str]] = {}
    without_price: int = 0
    likely_price: str = ""
    points: list[Point] = []
    tally: dict[Topic, int] = {}
    sold: Sold | None = None
    doubts: list[Doubt] = []

    @property
    def rows_in_doubt(self) -> dict[str, dict[str, int]]:
        """By header and cell, the rows of which the buyer must say whether they count."""
        return {doubt.header: doubt.rows for doubt in self.doubts if doubt.rows}

    @property
    def waits_for_items(self) -> bool:
        return self.fault == ITEMS_FIRST


class Import(NamedTuple):
    id: int
    name: str
    day: int
    step: int
    state: str
    kind: Kind
    answers: Answers
    reading: Reading
    action: int | None
    digest: str

    @property
    def title(self) -> str:
        return f"{self.name}, sheet {self.answers.sheet}" if self.answers.sheet else self.name


def _selected(db: Db, condition: str, values: list[object], most: int = -1) -> list[Import]:
    columns = ", ".join(Import._fields)
    rows = db.execute(f"SELECT {columns} FROM imports WHERE {condition} ORDER BY id DESC LIMIT ?", [*values, most])
    return [_import_of(row) for row in rows]


def _import_of(row: sqlite3.Row) -> Import:
    answers = msgspec.json.decode(row["answers"], type=Answers)
    return Import(*row)._replace(answers=answers, reading=msgspec.json.decode(row["reading"], type=Reading))


def with_id(db: Db, number: int) -> Import | None:
    return next(iter(_selected(db, "id = ?", [number])), None)


def in_states(db: Db, *states: str) -> list[Import]:
    """Return the imports in some states, the newest first."""
    return _selected(db, f"state IN ({', '.join('?' * len(states))})", list(states))


def in_use(db: Db, kind: Kind, most: int) -> list[Import]:
    """Return the newest files of a kind that are in use."""
    return _selected(db, "state = 'used' AND kind = ?", [kind], most)


def newest(db: Db, kind: Kind) -> Import | None:
    return next(iter(in_use(db, kind, most=1)), None)


def used_since(db: Db, day: int) -> list[Import]:
    """Return the files that came into use on a day or later, the newest first."""
    return _selected(db, "state = 'used' AND action IN (SELECT id FROM actions WHERE day >= ?)", [day])


def with_digest(db: Db, digest: str) -> list[Import]:
    return _selected(db, "digest = ?", [digest])


def revision_of(db: Db, file: Import) -> Import | None:
    """Return the import that has other answers to a file, unless that was undone."""
    return next(
        (each for each in with_digest(db, file.digest) if each.answers.revises == file.id and each.state != "undone"),
        None,
    )


def settled(db: Db, name: Literal["dates", "encoding"]) -> str | None:
    """Return one answer of the newest file in use that has it."""
    files = _selected(db, f"state = 'used' AND json_extract(answers, '$.{name}') NOTNULL", [], most=1)
    return getattr(files[0].answers, name) if files else None


def newest_like(db: Db, signature: str) -> Import | None:
    """Return the last file in use that had the same headers."""
    return next(
        iter(_selected(db, "state = 'used' AND json_extract(reading, '$.signature') = ?", [signature], most=1)), None
    )


class Dropped(NamedTuple):
    """A file, made ready outside of any transaction."""

    name: str
    digest: str
    packed: bytes

    @classmethod
    def of(cls, name: str, content: bytes) -> "Dropped":
        return cls(name, hashlib.sha256(content).hexdigest(), zlib.compress(content, 1))


def add(db: Db, file: Dropped, day: int, answers: Answers | None = None) -> int:
    """Keep a file, to be read, and return its id."""
    values = [file.name, file.digest, day, next_step(db), msgspec.json.encode(answers or Answers()).decode()]
    row = db.execute("INSERT INTO imports VALUES (NULL, ?, ?, ?, ?, 'unread', '', ?, '{}', NULL)", values)
    db.execute("INSERT INTO files VALUES (?, ?)", [row.lastrowid, file.packed])
    return row.lastrowid or 0


def add_again(db: Db, file: Import, answers: Answers) -> int:
    """Keep a copy of a file, to be read under other answers, and return its id."""
    (packed,) = db.execute("SELECT content FROM files WHERE import_id = ?", [file.id]).fetchone()
    number = add(db, Dropped(file.name, file.digest, packed), file.day, answers)
    reading = msgspec.json.encode(Reading(sheets=file.reading.sheets)).decode()
    db.execute("UPDATE imports SET reading = ? WHERE id = ?", [reading, number])
    return number


def content_of(db: Db, number: int) -> bytes:
    return zlib.decompress(db.execute("SELECT content FROM files WHERE import_id = ?", [number]).fetchone()[0])


def put_answers(db: Db, number: int, answers: Answers) -> None:
    db.execute(
        "UPDATE imports SET answers = ?, state = 'unread' WHERE id = ?", [msgspec.json.encode(answers).decode(), number]
    )


def read_again(db: Db, kind: Kind) -> None:
    """Have the waiting files of a kind read anew, since the books know more now."""
    db.execute("UPDATE imports SET state = 'unread' WHERE state = 'asking' AND kind = ?", [kind])


def put_reading(db: Db, file: Import) -> None:
    """Keep what has been found out about a file, with its new state."""
    texts = [msgspec.json.encode(each).decode() for each in (file.answers, file.reading)]
    db.execute(
        "UPDATE imports SET state = ?, kind = ?, answers = ?, reading = ?, action = ? WHERE id = ?",
        [file.state, file.kind, *texts, file.action, file.id],
    )


def remove(db: Db, number: int) -> None:
    """Forget a file that never came into use."""
    db.execute("DELETE FROM imports WHERE id = ? AND action IS NULL", [number])
