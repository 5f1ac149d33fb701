"""What the buyer has typed in, apart from orders: settings, counts, changed cells, events and payments."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from .database import Db, insert

_BETWEEN = "\x1f"


def item_key(name: str, location: str | None) -> str:
    return f"{name}{_BETWEEN}{location}" if location else name


def name_and_location(key: str) -> tuple[str, str]:
    name, _, location = key.partition(_BETWEEN)
    return name, location


def setting(db: Db, name: str, default: Any = None) -> Any:
    row = db.execute("SELECT value FROM settings WHERE name = ?", [name]).fetchone()
    return default if row is None else json.loads(row["value"])


def put_setting(db: Db, name: str, value: Any) -> None:
    db.execute("REPLACE INTO settings VALUES (?, ?)", [name, json.dumps(value)])


def last_step(db: Db) -> int:
    """Return the number of the last change that an order may depend on."""
    return int(setting(db, "step", 0))


def next_step(db: Db) -> int:
    """Count such a change, which outdates all results."""
    step = last_step(db) + 1
    put_setting(db, "step", step)
    return step


class Cash(NamedTuple):
    """The balance on the morning of a `day`, as it was entered at some `step`. Without a `credit_line`, no limit."""

    balance: float
    credit_line: float | None
    day: int
    step: int


def cash(db: Db) -> Cash | None:
    stored = setting(db, "cash")
    return Cash(*stored) if stored else None


class Count(NamedTuple):
    item: str
    day: int
    step: int
    units: float
    expires_on: int | None


def counts(db: Db, item: str | None = None) -> list[Count]:
    """Return the counts that were typed in, and those of the files that are in use."""
    rows = db.execute(
        "SELECT item, counts.day, counts.step, units, expires_on FROM counts "
        "LEFT JOIN imports ON imports.id = import_id "
        f"WHERE (import_id IS NULL OR state = 'used') {'' if item is None else 'AND item = ?'} ORDER BY counts.step",
        [] if item is None else [item],
    )
    return [Count(*row) for row in rows]


def add_count(db: Db, item: str, day: int, units: float, expires_on: int | None) -> None:
    db.execute("INSERT INTO counts VALUES (?, ?, ?, ?, ?, NULL)", [item, day, next_step(db), units, expires_on])


class Change(NamedTuple):
    """A `value` in place of the cells of a supplier's items, or of one item. The other of the two is ""."""

    supplier: str
    item: str
    name: str
    value: str


def changes(db: Db) -> list[Change]:
    return [Change(*row) for row in db.execute("SELECT * FROM changes ORDER BY item, supplier, name")]


def changes_of(db: Db, supplier: str = "", item: str = "") -> dict[str, str]:
    return {each.name: each.value for each in changes(db) if (each.supplier, each.item) == (supplier, item)}


def put_changes(db: Db, values: Mapping[str, str], supplier: str = "", item: str = "") -> None:
    """Replace all changes of a supplier or an item. An empty value leaves the export's own cells."""
    db.execute("DELETE FROM changes WHERE supplier = ? AND item = ?", [supplier, item])
    db.executemany(
        "INSERT INTO changes VALUES (?, ?, ?, ?)", [(supplier, item, *pair) for pair in values.items() if pair[1]]
    )
    next_step(db)


class Event(NamedTuple):
    first_day: int
    last_day: int
    name: str
    item: str = ""
    supplier: str = ""
    change: str = ""
    id: int | None = None


def events(db: Db) -> list[Event]:
    return [Event(**row) for row in db.execute("SELECT * FROM events ORDER BY first_day, id")]


class OtherPayment(NamedTuple):
    day: int
    amount: float
    every: str
    purpose: str
    id: int | None = None


def payments(db: Db) -> list[OtherPayment]:
    return [OtherPayment(**row) for row in db.execute("SELECT * FROM payments ORDER BY day, id")]


_TABLES = {Event: "events", OtherPayment: "payments"}


def add(db: Db, record: Event | OtherPayment) -> None:
    insert(db, _TABLES[type(record)], record)
    next_step(db)


def remove(db: Db, kind: type[Event | OtherPayment], number: int) -> None:
    db.execute(f"DELETE FROM {_TABLES[kind]} WHERE id = ?", [number])
    next_step(db)
