"""Put a backup in the place of the shop. Start at `restore`."""

import contextlib
import datetime
import io
import sqlite3
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, TermlotError
from ...files.cells.grids import LARGEST_UNPACKED
from .export import BACKUP_NAME
from .migration import bring_up_to_date
from .store import entries, journal
from .store.backups import back_up
from .store.database import FILE_NAME, Store

_SQLITE = b"SQLite format 3\0"
_ZIP = b"PK\x03\x04"


class Backup(NamedTuple):
    """The `content` of a store's copy, under the `name` by which the buyer knows it."""

    name: str
    content: bytes


def backup_in(name: str, content: bytes) -> Backup | None:
    """Return the backup that a dropped file is, or has inside as a zip. Refuse a zip of one that is damaged."""
    if content.startswith(_SQLITE) or name.endswith(".sqlite"):
        return Backup(name, content)
    if not content.startswith(_ZIP) or BACKUP_NAME.encode() not in content:
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = [each for each in archive.infolist() if each.filename.rpartition("/")[2] == BACKUP_NAME]
            if parts and parts[0].file_size > LARGEST_UNPACKED:
                raise InputError(f"{name} is too large. Unpack it, and put its {BACKUP_NAME} into the shop's backups")
            return Backup(name, archive.read(parts[0])) if parts else None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(f"{name} is damaged, or was not downloaded whole. Nothing was changed") from None


@contextlib.contextmanager
def opened_backup(backup: Backup) -> Iterator[Store]:
    """Yield a backup as a store of its own, checked and of today's version."""
    with tempfile.TemporaryDirectory(prefix="termlot-") as folder:
        store = Store(Path(folder))
        (store.folder / FILE_NAME).write_bytes(backup.content)
        try:
            store.check()
            bring_up_to_date(store)
        except (TermlotError, sqlite3.Error):
            why = "is damaged, is no backup of a shop, or is from a newer termlot"
            raise InputError(f"{backup.name} {why}. Nothing was changed; try another") from None
        yield store


def restore(store: Store, backup: Backup) -> None:
    """Write a backup over the store, all at once. A shop that has anything is kept as a backup first."""
    with opened_backup(backup) as source:
        with source.changing() as db:
            entries.put_setting(db, "identity", uuid.uuid4().hex)
        with store.reading() as db:
            has_facts = journal.last_action(db) > 0
        if has_facts:
            back_up(store, f"before-restoring-{datetime.datetime.now():%Y-%m-%d-%H%M%S-%f}")
        source.copy_to(store.path)
