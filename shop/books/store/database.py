"""The shop's file: its version, its transactions, and the lock that keeps a second server away.

To change the format, add `version-N.sql` with the statements that turn the last one into it, raise `VERSION`, and put
a store of the new version beside those in `tests/releases/stored`.
"""

import contextlib
import sqlite3
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from ....errors import InputError, TermlotError

VERSION = 1
FILE_NAME = "termlot.sqlite"
_LOCK_NAME = "termlot.lock"
_APPLICATION = int.from_bytes(b"tlot")
_WAIT_SECONDS = 20

Db = sqlite3.Connection


class StoreError(TermlotError):
    """The store cannot be read or written. Nothing in it has changed."""


def insert(db: Db, table: str, record: NamedTuple) -> int:
    """Add a record whose fields are a table's columns, and return its id."""
    places = ", ".join("?" * len(record))
    row = db.execute(f"INSERT INTO {table} ({', '.join(record._fields)}) VALUES ({places})", record)
    assert row.lastrowid is not None
    return row.lastrowid


def _explained(error: Exception, folder: Path) -> StoreError:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return StoreError(f"{folder / FILE_NAME} is damaged, or is no shop. It was left as it is; restore a backup")
    if name.startswith("SQLITE_BUSY"):
        return StoreError(f"another program is holding {folder / FILE_NAME}. Nothing was changed; try again")
    advice = "The disk may be full, or the folder read-only. Nothing was changed; mend that, and try again"
    return StoreError(f"cannot save to {folder} ({getattr(error, 'strerror', None) or error}). {advice}")


class Store:
    """The file in a `folder`. Each transaction has a connection of its own, so any thread or process may use it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / FILE_NAME

    @contextlib.contextmanager
    def _connection(self, mode: str = "rw") -> Iterator[Db]:
        address = f"{self.path.absolute().as_uri()}?mode={mode}"
        try:
            with contextlib.closing(sqlite3.connect(address, _WAIT_SECONDS, isolation_level=None, uri=True)) as db:
                db.row_factory = sqlite3.Row
                db.execute("PRAGMA foreign_keys = ON")
                db.execute("PRAGMA synchronous = EXTRA")
                yield db
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except sqlite3.DatabaseError as error:
            raise _explained(error, self.folder) from error

    @contextlib.contextmanager
    def reading(self) -> Iterator[Db]:
        """Yield a connection that sees one state of the store, and cannot change it."""
        with self._connection() as db:
            db.execute("PRAGMA query_only = ON")
            db.execute("BEGIN")
            yield db

    @contextlib.contextmanager
    def changing(self) -> Iterator[Db]:
        """Yield a connection whose changes are all on the disk afterwards, or else none of them."""
        with self._connection() as db:
            db.execute("BEGIN IMMEDIATE")
            yield db
            db.execute("COMMIT")

    def version(self) -> int:
        """Return the file's version, which is 0 for a new one. Refuse one that is newer, or is something else."""
        if not self.path.exists():
            return 0
        with self._connection() as db:
            (application,) = db.execute("PRAGMA application_id").fetchone()
            (version,) = db.execute("PRAGMA user_version").fetchone()
            if application != _APPLICATION and db.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise StoreError(f"{self.path} is no shop of termlot's. It was left as it is")
        if version > VERSION:
            raise StoreError(
                f"{self.path} has version {version}, and this termlot reads up to {VERSION}; upgrade termlot"
            )
        return int(version)

    def bring_up_to_date(self) -> None:
        """Make the file, or take it through each later version."""
        for version in range(self.version() + 1, VERSION + 1):
            statements = (resources.files(__package__) / f"version-{version}.sql").read_text("utf-8")
            marks = f"PRAGMA application_id = {_APPLICATION}; PRAGMA user_version = {version};"
            with self._connection("rwc") as db:
                db.executescript(f"BEGIN IMMEDIATE;\n{statements}\n{marks} COMMIT;")

    def copy_to(self, path: Path) -> None:
        with self._connection() as db, contextlib.closing(sqlite3.connect(path)) as copy:
            db.backup(copy)

    @contextlib.contextmanager
    def locked(self, address: str) -> Iterator[None]:
        """Hold the folder for the server at an address. The system lets go of it when the process ends, however."""
        self.version()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = sqlite3.connect(self.folder / _LOCK_NAME, 0.5, isolation_level=None, check_same_thread=False)
        except (OSError, sqlite3.DatabaseError) as error:
            raise _explained(error, self.folder) from None
        with contextlib.closing(lock):
            try:
                lock.executescript(
                    "BEGIN IMMEDIATE; CREATE TABLE IF NOT EXISTS holder (address); DELETE FROM holder; COMMIT;"
                )
                lock.execute("INSERT INTO holder VALUES (?)", [address])
                lock.execute("BEGIN IMMEDIATE")
            except sqlite3.DatabaseError as error:
                if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                    raise _explained(error, self.folder) from None
                (other,) = lock.execute("SELECT address FROM holder").fetchone() or ["another address"]
                raise InputError(
                    f"{self.folder} is already open, at {other}. Use that page, or stop it first"
                ) from None
            yield
