"""What was worked out, each under a name. One that this version cannot read counts as absent, and is made again."""

import datetime
from typing import Generic, NamedTuple, TypeVar

import msgspec

from ...saved_plan.decisions import SavedPlan
from .database import Db
from .entries import last_step

T = TypeVar("T")


class Stamp(NamedTuple):
    """A result is for a `day`, from the store as it was at a `step`."""

    id: int
    day: int
    step: int
    made_at: str


class Stored(msgspec.Struct, Generic[T]):
    stamp: Stamp
    content: T


_last_read: dict[str, tuple[tuple[str, Stamp], object]] = {}


def stamp_of(db: Db, name: str) -> Stamp | None:
    row = db.execute("SELECT id, day, step, made_at FROM results WHERE name = ?", [name]).fetchone()
    return Stamp(*row) if row else None


def is_current(db: Db, stamp: Stamp | None, today: int) -> bool:
    """Say whether a result is today's, from the store as it is now."""
    return stamp is not None and (stamp.day, stamp.step) == (today, last_step(db))


def raw(db: Db, name: str) -> bytes | None:
    row = db.execute("SELECT content FROM results WHERE name = ?", [name]).fetchone()
    return row[0] if row else None


def get(db: Db, name: str, kind: type[T]) -> Stored[T] | None:
    """Return a result, which must not be changed: the last one of each name is remembered."""
    stamp = stamp_of(db, name)
    if stamp is None:
        return None
    identity = (db.execute("PRAGMA database_list").fetchone()["file"], stamp)
    remembered, content = _last_read.get(name, (None, None))
    if remembered != identity:
        try:
            content = msgspec.json.decode(raw(db, name) or b"", type=kind)
        except msgspec.DecodeError:
            return None
        _last_read[name] = (identity, content)
    assert isinstance(content, kind)
    return Stored(stamp, content)


def put(db: Db, name: str, content: object, day: int, step: int) -> None:
    made_at = datetime.datetime.now().isoformat()
    db.execute(
        "REPLACE INTO results VALUES (NULL, ?, ?, ?, ?, ?)", [name, day, step, made_at, msgspec.json.encode(content)]
    )


def forget(db: Db, name: str) -> None:
    db.execute("DELETE FROM results WHERE name = ?", [name])


def kept_plan(db: Db) -> SavedPlan | None:
    stored = get(db, "plan", SavedPlan)
    return stored.content if stored else None
