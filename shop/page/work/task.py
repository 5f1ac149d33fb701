"""What every job is given."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ....data.assortment import drop_warning_of_offers
from ....files.settings import ORDER_OPTIONS, Routine
from ....runners.running import Running
from ...books.export import Snapshot, write_tables
from ...books.store.database import Store
from ...reading import Job, read_job


class Task(NamedTuple):
    """A job's `store`, which it only reads; its day; a `folder` that is removed after it; and its `progress`."""

    store: Store
    today: int
    folder: Path
    progress: Callable[[str, int, int], None]

    @property
    def running(self) -> Running:
        return Running(progress=self.progress)

    def snapshot(self) -> Snapshot:
        with self.store.reading() as db:
            return Snapshot.of(db, self.today)

    def read(self, snapshot: Snapshot) -> Job:
        """Export the shop, and read that as `termlot order --settings` does."""
        self.progress("Reading the sales, and forecasting", 0, 0)
        settings = write_tables(snapshot, self.folder)
        job = read_job(None, None, Routine(), {"settings": settings}, inherits=ORDER_OPTIONS, before=self.today)
        drop_warning_of_offers(job.items)
        return job
