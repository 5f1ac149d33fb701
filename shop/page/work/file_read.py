"""What reading a file gives, and how that is put into the store."""

from typing import NamedTuple

from ...books.books import books_of
from ...books.intake import Contents, facts_of
from ...books.store import imports, journal
from ...books.store.database import Db


class FileRead(NamedTuple):
    """A file with its new state. It was read under the answers `asked_with`."""

    file: imports.Import
    contents: Contents
    asked_with: imports.Answers

    def keep(self, db: Db) -> None:
        now = imports.with_id(db, self.file.id)
        if now and now.state in ("unread", "asking") and now.answers == self.asked_with:
            file = self.file
            if file.state == "used":
                own = list(facts_of(db, books_of(db, file.day), self.contents, file.day))
                file = file._replace(action=journal.record(db, file.day, f"Used {file.name}", own))
            imports.put_reading(db, file)
