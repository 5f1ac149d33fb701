"""The job that prices what one supplier could grant."""

from ....files.reports.content.explanation import concession_blocks
from ....files.reports.formats.page import render_page
from ....files.reports.result import Page
from ....files.reports.views import Heading, View
from ....runners.studies.concessions import concessions_of
from ...money import in_currency
from .outcomes import Asked, Made, Report, Shown
from .task import Task


def make_asked(task: Task, supplier: str, offer: dict[str, str], offer_words: str) -> Made:
    """Plan a supplier's items under each concession, and under its own `offer` if it has made one."""
    snapshot = task.snapshot()
    books = snapshot.books
    items = task.read(snapshot).items
    task.progress("Planning with each concession", 0, 0)
    name = books.items.supplier_name(supplier)
    table = concessions_of(items, name, offer or None, running=task.running)
    report = Report([f"Nothing with a plan is ordered from {name}, so there is nothing to put a price on."], {})
    if len(table):
        if offer:
            table.loc[0, "concession"] = f"Their offer: {offer_words}"
        blocks = [each for each in concession_blocks(table) if not isinstance(each, Heading)]
        heading = in_currency("What each is worth", books.currency)
        page = Page("meeting.html", {"blocks": [Heading(heading), *blocks], "details": [], "pictures": []})
        report = Report(
            sentences=[each for each in blocks if isinstance(each, str)],
            tables={heading: Shown.of(each) for each in blocks if isinstance(each, View)},
            page=render_page(page, f"The meeting with {name}"),
        )
    return Made("asked", Asked(supplier, report), task.today, books.step)
