"""The shop's file: its version, its transactions, and the lock that keeps a second server away.

To change the format, add `version-N.sql` with the statements that turn the last one into it, raise `VERSION`, and put
a store of the new version beside those in `tests/releases`. What SQL cannot do goes into `migration.py`.
"""

import contextlib
import os
import sqlite3
from collections.abc import Iterator
from importlib import resources
from pathlib import Path, PurePath
from urllib.parse import quote

from ....errors import InputError, TermlotError

VERSION = 2
FILE_NAME = "termlot.sqlite"
BACKUPS = "backups"
_LOCK_NAME = "termlot.lock"
_APPLICATION = int.from_bytes(b"tlot")
_WAIT_SECONDS = 20

Db = sqlite3.Connection


class StoreError(TermlotError):
    """The store cannot be read or written. Nothing in it has changed."""


class AlreadyOpenError(InputError):
    """Another process holds the folder. If that is a server, its page is at `address`."""

    def __init__(self, folder: Path, address: str) -> None:
        super().__init__(f"{folder} is already open, at {address}. Use that page, or stop it first")
        self.address = address


def _damaged(folder: Path) -> StoreError:
    copies = sorted((folder / BACKUPS).glob("*.sqlite"), key=lambda path: path.stat().st_mtime_ns)
    way = "Move it out of the folder, and start again. The first screen then "
    way += f"restores a backup; the newest is {copies[-1]}" if copies else "takes a backup that you have downloaded"
    return StoreError(f"{folder / FILE_NAME} is empty, damaged, or no shop. It was left as it is. {way}")


def explained(error: Exception, folder: Path) -> StoreError:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return _damaged(folder)
    if name.startswith("SQLITE_BUSY"):
        return StoreError(f"another program is holding {folder / FILE_NAME}. Nothing was changed; try again")
    advice = "The disk may be full, or the folder read-only. Nothing was changed; mend that, and try again"
    return StoreError(f"cannot save to {folder} ({getattr(error, 'strerror', None) or error}). {advice}")


def _as_uri(path: PurePath) -> str:
    """Write a path as SQLite takes it: a server's name is part of the path, and not the URI's host."""
    text = path.as_posix()
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")


class Store:
    """The file in a `folder`. Each transaction has a connection of its own, so any thread or process may use it."""

    def __init__(self, folder: Path, name: str = FILE_NAME) -> None:
        self.folder = folder
        self.path = folder / name

    @contextlib.contextmanager
    def _connection(self, mode: str = "rw") -> Iterator[Db]:
        address = f"{_as_uri(self.path.absolute())}?mode={mode}"
        try:
            with contextlib.closing(
                sqlite3.connect(address, timeout=_WAIT_SECONDS, isolation_level=None, uri=True)
            ) as db:
                db.row_factory = sqlite3.Row
                db.execute("PRAGMA foreign_keys = ON")
                db.execute("PRAGMA synchronous = EXTRA")
                db.execute("PRAGMA fullfsync = ON")  # without which macOS leaves a commit in the drive's cache
                yield db
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except sqlite3.DatabaseError as error:
            raise explained(error, self.folder) from error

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
        if not version:  # a new store only gets its name once it is whole
            raise _damaged(self.folder)
        if version > VERSION:
            raise StoreError(
                f"{self.path} has version {version}, and this termlot reads up to {VERSION}; upgrade termlot"
            )
        return int(version)

    def check(self) -> None:
        """Refuse a file that is cut short, or that fails SQLite's own check."""
        if self.version():
            with self._connection() as db:
                (size,) = db.execute(
                    "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
                ).fetchone()
                if self.path.stat().st_size < size or db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                    raise _damaged(self.folder)

    @contextlib.contextmanager
    def upgrading(self, version: int) -> Iterator[Db]:
        """Yield a connection that has the tables of the next version. As a change, it is kept whole or not at all."""
        statements = (resources.files(__package__) / f"version-{version}.sql").read_text("utf-8")
        marks = f"PRAGMA application_id = {_APPLICATION}; PRAGMA user_version = {version};"
        with self._connection("rwc") as db:
            db.executescript(f"BEGIN IMMEDIATE;\n{statements}\n{marks}")
            yield db
            db.execute("COMMIT")

    def copy_to(self, path: Path) -> None:
        with self._connection() as db, contextlib.closing(sqlite3.connect(path)) as copy:
            db.backup(copy)

    @contextlib.contextmanager
    def locked(self, address: str) -> Iterator[None]:
        """Hold the folder for the server at an address. The system lets go of it when the process ends, however."""
        self.check()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = sqlite3.connect(self.folder / _LOCK_NAME, timeout=0.5, isolation_level=None, check_same_thread=False)
        except (OSError, sqlite3.DatabaseError) as error:
            raise explained(error, self.folder) from None
        with contextlib.closing(lock):
            try:
                lock.executescript(
                    "BEGIN IMMEDIATE; CREATE TABLE IF NOT EXISTS holder (address); DELETE FROM holder; COMMIT;"
                )
                lock.execute("INSERT INTO holder VALUES (?)", [address])
                lock.execute("BEGIN IMMEDIATE")
            except sqlite3.DatabaseError as error:
                if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                    raise explained(error, self.folder) from None
                (other,) = lock.execute("SELECT address FROM holder").fetchone() or ["another address"]
                raise AlreadyOpenError(self.folder, other) from None
            yield
