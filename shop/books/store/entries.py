"""What the store notes beside the facts: its own settings, the count of its changes, drafts and proposals."""

import json
from collections.abc import Mapping
from typing import Any

from .database import Db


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


def drafts(db: Db, day: int) -> dict[str, float]:
    """Return the quantities that the buyer has changed on a day, and not sent yet."""
    return dict(map(tuple, db.execute("SELECT item, quantity FROM drafts WHERE day = ?", [day])))


def put_drafts(db: Db, day: int, quantities: Mapping[str, float | None]) -> None:
    db.execute("DELETE FROM drafts WHERE day < ?", [day])
    db.executemany("DELETE FROM drafts WHERE day = ? AND item = ?", [(day, item) for item in quantities])
    db.executemany(
        "INSERT INTO drafts VALUES (?, ?, ?)", [(day, *pair) for pair in quantities.items() if pair[1] is not None]
    )


def put_proposals(db: Db, day: int, quantities: Mapping[str, float]) -> None:
    db.executemany("DELETE FROM proposals WHERE day = ? AND item = ?", [(day, item) for item in quantities])
    db.executemany("INSERT INTO proposals VALUES (?, ?, ?)", [(day, *pair) for pair in quantities.items() if pair[1]])
