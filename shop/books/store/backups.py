"""Dated copies of the store, in a folder beside it: of each of the last days of use, and of each old version."""

from pathlib import Path

from ....data.calendar import date_of
from ....files.writing import replacing
from .database import BACKUPS, Store, explained

_DAYS_KEPT = 7


def back_up(store: Store, name: str) -> Path:
    """Copy the store under a name. The copy is whole, or it is not there."""
    path = store.folder / BACKUPS / f"{name}.sqlite"
    try:
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as scratch:
            store.copy_to(scratch)
    except OSError as error:
        raise explained(error, path.parent) from error
    return path


def back_up_daily(store: Store, today: int) -> None:
    """Copy the store unless that has been done today, and drop the oldest daily copies."""
    folder = store.folder / BACKUPS
    if not (folder / f"{date_of(today)}.sqlite").exists():
        back_up(store, str(date_of(today)))
        for path in sorted(folder.glob("????-??-??.sqlite"), key=lambda path: path.stat().st_mtime_ns)[:-_DAYS_KEPT]:
            path.unlink()


def backups_of(store: Store) -> list[Path]:
    """Return the copies, the newest first."""
    return sorted((store.folder / BACKUPS).glob("*.sqlite"), key=lambda path: -path.stat().st_mtime_ns)
