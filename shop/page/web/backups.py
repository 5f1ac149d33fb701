"""Backups: downloading one, and restoring a daily or a dropped one."""

import datetime
import hashlib
import io
import tempfile
import zipfile
from pathlib import Path

from starlette.responses import Response

from ....errors import InputError
from ....files.writing import replacing
from ...books.export import export
from ...books.restoring import Backup, opened_backup, restore
from ...books.store import journal
from ...books.store.backups import backups_of
from ...books.store.database import BACKUPS
from ..work.wording import plain
from .forms import FormError
from .pages import Visit, changing, document, found, go, showing

_KINDS = {
    "before-restoring-": "As it was before another was restored",
    "version-": "From before termlot was upgraded",
    "dropped-": "The backup that you dropped",
}


def listed(visit: Visit) -> dict[str, str]:
    """Return the backups in the shop's folder, the newest first, as words by their names."""
    return {path.name: _words(visit, path) for path in backups_of(visit.shop.store)}


def _words(visit: Visit, path: Path) -> str:
    try:
        return f"The backup of {visit.day_words(datetime.date.fromisoformat(path.stem).toordinal())}"
    except ValueError:
        made = datetime.datetime.fromtimestamp(path.stat().st_mtime)
        kind = next((words for start, words in _KINDS.items() if path.name.startswith(start)), path.name)
        return f"{kind} ({visit.day_words(made.toordinal())}, {made:%H:%M})"


def take(visit: Visit, backup: Backup) -> Response:
    """Restore a dropped backup into a new shop. Beside one that is in use, keep it until the buyer says so."""
    if not journal.last_action(visit.db):
        return _restore(visit, backup)
    path = visit.shop.store.folder / BACKUPS / f"dropped-{hashlib.sha256(backup.content).hexdigest()[:8]}.sqlite"
    try:
        with opened_backup(backup):
            path.parent.mkdir(exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_bytes(backup.content)
    except InputError as fault:
        raise FormError({"": plain(fault)}) from None
    return go("/backups", name=path.name)


def show(visit: Visit) -> Response:
    return visit.render("backups.html", backups=listed(visit))


def restore_listed(visit: Visit) -> Response:
    name = visit.form.typed.get("name", "")
    words = found(listed(visit).get(name))
    if journal.last_action(visit.db):
        kept = "The shop as it is now is kept as a backup too."
        visit.form.ask(f"{words} takes the place of this shop, with all that was entered since. {kept}")
    visit.form.check()
    return _restore(visit, Backup(words, (visit.shop.store.folder / BACKUPS / name).read_bytes()))


def _restore(visit: Visit, backup: Backup) -> Response:
    visit.db.execute("ROLLBACK")  # since the whole file is written over, in a transaction of its own
    try:
        restore(visit.shop.store, backup)
    except InputError as fault:
        raise FormError({"": plain(fault)}) from None
    visit.db.execute("BEGIN IMMEDIATE")
    return go("/", restored="yes")


def download(visit: Visit) -> Response:
    found(visit.books.items.rows or None)
    visit.db.execute("ROLLBACK")  # so that nothing waits for this
    content = io.BytesIO()
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
    ):
        export(visit.shop.store, Path(folder), visit.today)
        for path in sorted(Path(folder).iterdir()):
            packed.write(path, path.name)
    return document(content.getvalue(), "application/zip", "shop-backup.zip")


ROUTES = [showing("/backups", show), changing("/backups", restore_listed, show), showing("/backup.zip", download)]
