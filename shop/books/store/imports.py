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

Kind = Literal["", "items", "sales", "stock"]
ITEMS_FIRST = "It is read as soon as your items are there."
KIND_WORDS = {"items": "Items, with their costs", "sales": "Sales", "stock": "Stock counts"}


class Answers(Struct):
    """What the buyer has said about a file, as the options of `order`. Once `confirmed`, it is used if it can be."""

    kind: Kind = ""
    columns: dict[str, str] = {}
    ignore: list[str] = []
    units: dict[str, str] = {}
    defaults: dict[str, str] = {}
    statuses: dict[str, bool] = {}
    dates: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    confirmed: bool = False

    def settings(self, lacking: Sequence[str], **more: Any) -> Settings:
        """Return the options with which a file of items is read. Without a demand, an item that never sold has none."""
        defaults = {name: value for name, value in self.defaults.items() if value and name in lacking}
        return Settings(
            columns=self.columns,
            units=self.units,
            ignore=tuple(self.ignore),
            defaults=defaults | ({"demand": "0"} if "demand" in lacking else {}),
            sheet=self.sheet,
            decimal=self.decimal,
            **more,
        )


class ReadColumn(Struct):
    """A header, some of its cells, and our name for it, if it is read."""

    header: str
    samples: list[str]
    meaning: str = ""


class Reading(Struct):
    """How a file was read. It cannot be used while it has a `fault`, or `statuses` that are not understood.

    `lacking` names the columns that one value for all items can stand in for. `notes` may change the plan, and
    `remarks` only say what was done.
    """

    signature: str = ""
    columns: list[ReadColumn] = []
    lacking: list[str] = []
    statuses: dict[str, int] = {}
    summary: str = ""
    notes: list[str] = []
    remarks: list[str] = []
    fault: str = ""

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


def newest(db: Db, kind: Kind) -> Import | None:
    return next(iter(_selected(db, "state = 'used' AND kind = ?", [kind], most=1)), None)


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


def add(db: Db, file: Dropped, day: int, answers: Answers | None = None) -> bool:
    """Keep a file, to be read. Return False if the same one is there already."""
    if db.execute(
        "SELECT 1 FROM imports WHERE digest = ? AND state NOT IN ('undone', 'refused')", [file.digest]
    ).fetchone():
        return False
    values = [file.name, file.digest, day, next_step(db), msgspec.json.encode(answers or Answers()).decode()]
    row = db.execute("INSERT INTO imports VALUES (NULL, ?, ?, ?, ?, 'unread', '', ?, '{}', NULL)", values)
    db.execute("INSERT INTO files VALUES (?, ?)", [row.lastrowid, file.packed])
    return True


def content_of(db: Db, number: int) -> bytes:
    return zlib.decompress(db.execute("SELECT content FROM files WHERE import_id = ?", [number]).fetchone()[0])


def put_answers(db: Db, number: int, answers: Answers) -> None:
    db.execute(
        "UPDATE imports SET answers = ?, state = 'unread' WHERE id = ?", [msgspec.json.encode(answers).decode(), number]
    )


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
