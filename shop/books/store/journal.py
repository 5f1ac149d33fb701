"""The facts in the store, and the actions that they were entered by. An undo only marks an action, so it is exact."""

import threading
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec

from ..facts import AnyFact, Fact
from . import results
from .database import Db
from .entries import last_step, next_step, setting

_DECODER = msgspec.json.Decoder(AnyFact)
_COLUMNS = "id, day, words, undone_on, undone_with, answer"


class Action(NamedTuple):
    """What the buyer did on a `day`, in `words`."""

    id: int
    day: int
    words: str
    undone_on: int | None
    undone_with: int | None
    answer: str | None


def record(db: Db, today: int, words: str, facts: Iterable[Fact]) -> int:
    """Keep an action with its facts, and return its id."""
    action = db.execute("INSERT INTO actions (day, words) VALUES (?, ?)", [today, words]).lastrowid
    assert action
    rows = [(action, msgspec.json.encode(fact)) for fact in facts]
    db.executemany("INSERT INTO facts (action, content) VALUES (?, ?)", rows)
    next_step(db)
    return action


def add_blob(db: Db, content: bytes) -> int:
    return db.execute("INSERT INTO blobs (content) VALUES (?)", [content]).lastrowid or 0


def blob(db: Db, number: int) -> bytes:
    return db.execute("SELECT content FROM blobs WHERE id = ?", [number]).fetchone()[0]


def keep_plan_for_undo(db: Db, action: int) -> None:
    """Note the kept plan, before an action changes it."""
    db.execute("UPDATE actions SET plan = ? WHERE id = ?", [results.raw(db, "plan"), action])


def actions(db: Db, condition: str = "1", *values: object) -> list[Action]:
    """Return some actions, the newest first."""
    rows = db.execute(f"SELECT {_COLUMNS} FROM actions WHERE {condition} ORDER BY id DESC", values)
    return [Action(*row) for row in rows]


def last_action(db: Db) -> int:
    return db.execute("SELECT max(id) FROM actions").fetchone()[0] or 0


def undone_actions(db: Db) -> set[int]:
    return {row[0] for row in db.execute("SELECT id FROM actions WHERE undone_on IS NOT NULL")}


def undo(db: Db, action: int, today: int, along: Sequence[int] = ()) -> None:
    """Undo an action, and the others that depend on it."""
    for each in (*along, action):
        _mark(db, each, today, None if each == action else action)


def redo(db: Db, action: int) -> None:
    """Let an action count again, with those that it took along."""
    for each in reversed(actions(db, "id = ? OR undone_with = ?", action, action)):
        _mark(db, each.id, None, None)


def put_in_place_of(db: Db, action: int, earlier: int, today: int) -> None:
    """Undo an earlier action for as long as another counts."""
    db.execute("UPDATE actions SET replaces = ? WHERE id = ?", [earlier, action])
    undo(db, earlier, today)


def _mark(db: Db, action: int, undone_on: int | None, undone_with: int | None) -> None:
    db.execute("UPDATE actions SET undone_on = ?, undone_with = ? WHERE id = ?", [undone_on, undone_with, action])
    db.execute("UPDATE imports SET state = ? WHERE action = ?", ["undone" if undone_on else "used", action])
    step = next_step(db)
    plan, replaced, day = db.execute("SELECT plan, replaces, day FROM actions WHERE id = ?", [action]).fetchone()
    if replaced and not actions(db, "replaces = ? AND undone_on IS NULL", action):
        _mark(db, replaced, None if undone_on else day, None)
    stamp = results.stamp_of(db, "plan")
    if plan and stamp:
        keep_plan_for_undo(db, action)
        results.put(db, "plan", msgspec.Raw(plan), stamp.day, step)


def answer_to(db: Db, form: str, since: int = 0) -> str | None:
    """Return where a form led, if it has been sent before, as an action `since` some id that still counts."""
    query = "SELECT answer FROM actions WHERE form = ? AND id >= ? AND undone_on IS NULL"
    row = db.execute(query, [form, since]).fetchone()
    return row and row[0]


def note_answer(db: Db, action: int, form: str, answer: str) -> None:
    db.execute("UPDATE actions SET form = ?, answer = ? WHERE id = ?", [form, answer, action])


class State(NamedTuple):
    """Which store it is, and how many changes it has had."""

    store: tuple[str, str]
    step: int


def state_of(db: Db) -> State:
    """A store gets a new identity when it is restored, so that nothing of another's facts is remembered."""
    return State((db.execute("PRAGMA database_list").fetchone()["file"], setting(db, "identity")), last_step(db))


_lock = threading.Lock()
_decoded: dict[tuple[str, str], list[Fact]] = {}


def all_facts(db: Db) -> list[Fact]:
    """Return every fact in the order of its entry, the undone ones too. Since none changes, each is decoded once."""
    store = state_of(db).store
    (count,) = db.execute("SELECT coalesce(max(id), 0) FROM facts").fetchone()
    with _lock:
        facts = _decoded.get(store, [])[:count]
        for number, action, content in db.execute("SELECT * FROM facts WHERE id > ? ORDER BY id", [len(facts)]):
            fact = _DECODER.decode(content)
            fact.id, fact.action = number, action
            facts.append(fact)
        if not db.total_changes and len(facts) > len(_decoded.get(store, ())):  # a change may yet be rolled back
            _decoded.clear()
            _decoded[store] = facts
    return facts
