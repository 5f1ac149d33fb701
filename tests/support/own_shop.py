"""A shop behind the web page, whose jobs are done in the test's own process, and only when the test asks."""

import datetime
import tempfile
from pathlib import Path

import pandas as pd

from termlot.shop.books import facts
from termlot.shop.books.books import books_of
from termlot.shop.books.cells import rows_of
from termlot.shop.books.items import with_suppliers
from termlot.shop.books.store import journal, results
from termlot.shop.books.store.database import Store
from termlot.shop.page.work.morning import make_morning, make_plan
from termlot.shop.page.work.outcomes import Morning
from termlot.shop.page.work.task import Task
from termlot.shop.reading import read_items


class OwnShop:
    def __init__(self, client, folder):
        self.client = client
        self.store = Store(Path(folder))

    @property
    def today(self):
        return self.client.clock.date.toordinal()

    def record(self, *own):
        with self.store.changing() as db:
            journal.record(db, self.today, "Set up", own)

    def with_items(self, rows):
        counts = {row["item"]: [(row["on_hand"], None)] for row in rows}
        cells = with_suppliers(rows_of(read_items(pd.DataFrame(rows)), ()), self.today)
        self.record(cells, facts.Count(counts, day=self.today))
        return self

    def run(self, job, *arguments):
        with tempfile.TemporaryDirectory() as folder:
            outcome = job(Task(self.store, self.today, Path(folder), lambda *_: None), *arguments)
        with self.store.changing() as db:
            outcome.keep(db)

    def morning(self):
        with self.store.reading() as db:
            has_plan = results.kept_plan(db) is not None
        for job in [make_morning] if has_plan else [make_plan, make_morning]:
            self.run(job)
        return self

    @property
    def proposed(self):
        with self.store.reading() as db:
            return {key: item.quantity for key, item in results.get(db, "morning", Morning).content.items.items()}

    @property
    def books(self):
        with self.store.reading() as db:
            return books_of(db, self.today)

    @property
    def invoices(self):
        """The date and the amount of each open invoice, as it was planned."""
        dues = [invoice.dues[0] for invoice in self.books.open_invoices]
        return [(datetime.date.fromordinal(due.day), due.amount) for due in dues]
