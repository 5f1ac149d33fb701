"""The files that were dropped. One counts only while it is `used`, so an import is undone by its state alone.

The records here are part of the store's format. A new field needs a default.
"""

import hashlib
import sqlite3
import zlib
from typing import Literal, NamedTuple

import msgspec
from msgspec import Struct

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


class Listed(Struct):
    """One row of a file of items, as far as the page itself needs it."""

    key: str
    description: str | None
    supplier: str | None
    life: int | None
    price: float
    on_order: float
    due_on: int


class Contents(NamedTuple):
    """What a file holds: `items`, `sales` as packed arrays, and `counts` of an item, its units and their last day."""

    items: list[Listed] | None = None
    sales: bytes | None = None
    counts: tuple[tuple[str, float, int | None], ...] = ()


class Import(NamedTuple):
    id: int
    name: str
    day: int
    step: int
    state: str
    kind: Kind
    answers: Answers
    reading: Reading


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
    row = db.execute("INSERT INTO imports VALUES (NULL, ?, ?, ?, ?, 'unread', '', ?, '{}')", values)
    db.execute("INSERT INTO files VALUES (?, ?)", [row.lastrowid, file.packed])
    return True


def content_of(db: Db, number: int) -> bytes:
    return zlib.decompress(db.execute("SELECT content FROM files WHERE import_id = ?", [number]).fetchone()[0])


def listed_in(db: Db, number: int) -> list[Listed]:
    (text,) = db.execute("SELECT items FROM contents WHERE import_id = ?", [number]).fetchone()
    return msgspec.json.decode(text, type=list[Listed])


def sales_in_use(db: Db) -> list[bytes]:
    """Return the packed sales of each file, the oldest import first."""
    rows = db.execute(
        "SELECT sales FROM contents JOIN imports ON id = import_id "
        "WHERE state = 'used' AND sales IS NOT NULL ORDER BY id"
    )
    return [row[0] for row in rows]


def put_answers(db: Db, number: int, answers: Answers) -> None:
    db.execute(
        "UPDATE imports SET answers = ?, state = 'unread' WHERE id = ?", [msgspec.json.encode(answers).decode(), number]
    )


def put_reading(db: Db, file: Import, contents: Contents) -> None:
    """Keep what has been found out about a file, with its new state."""
    texts = [msgspec.json.encode(each).decode() for each in (file.answers, file.reading)]
    db.execute(
        "UPDATE imports SET state = ?, kind = ?, answers = ?, reading = ? WHERE id = ?",
        [file.state, file.kind, *texts, file.id],
    )
    if file.state != "used":
        return
    items = None if contents.items is None else msgspec.json.encode(contents.items).decode()
    db.execute("INSERT INTO contents VALUES (?, ?, ?)", [file.id, items, contents.sales])
    counts = [(item, file.day, file.step, units, expires_on, file.id) for item, units, expires_on in contents.counts]
    db.executemany("INSERT INTO counts VALUES (?, ?, ?, ?, ?, ?)", counts)
    next_step(db)


def take_back(db: Db, file: Import) -> None:
    """Undo an import that is in use, or else forget the file."""
    has_orders = db.execute("SELECT 1 FROM orders WHERE import_id = ?", [file.id]).fetchone()
    if file.state != "used" and not has_orders:
        db.execute("DELETE FROM imports WHERE id = ? AND state != 'undone'", [file.id])
        return
    db.execute("UPDATE imports SET state = 'undone' WHERE id = ?", [file.id])
    db.execute(
        "DELETE FROM lines WHERE received IS NULL AND order_id IN (SELECT id FROM orders WHERE import_id = ?)",
        [file.id],
    )
    db.execute("DELETE FROM orders WHERE import_id = ? AND id NOT IN (SELECT order_id FROM lines)", [file.id])
    next_step(db)


def ask_again(db: Db, file: Import) -> None:
    """Take a file out of use until it has been looked at again. Its counts keep their day."""
    take_back(db, file)
    for table in ("contents", "counts"):
        db.execute(f"DELETE FROM {table} WHERE import_id = ?", [file.id])
    put_answers(db, file.id, msgspec.structs.replace(file.answers, confirmed=False))
