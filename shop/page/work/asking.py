"""The job that prices what one supplier could grant."""

from ....files.reports.content.explanation import concession_blocks, explanation_result
from ....files.reports.formats.page import as_html
from ....files.reports.views import Heading, View
from ....runners.studies.explanation import explain_item_or_supplier
from ...money import in_currency
from .morning import in_plain_words
from .outcomes import Asked, Made, Report, Shown
from .task import Task


def make_asked(task: Task, supplier: str, offer: dict[str, str], offer_words: str) -> Made:
    """Plan a supplier's items under each concession, and under its own `offer` if it has made one."""
    snapshot = task.snapshot()
    books = snapshot.books
    items = task.read(snapshot).items
    task.progress("Planning with each concession", 0, 0)
    name = books.items.supplier_name(supplier)
    explanation = explain_item_or_supplier(items, None, name, offer=offer or None, running=task.running)
    table = explanation.concessions
    report = Report([f"Nothing with a plan is ordered from {name}, so there is nothing to put a price on."], {})
    if len(table):
        if offer:
            table.loc[0, "concession"] = f"Their offer ({offer_words})"
        explanation.sentences[:] = map(in_plain_words, explanation.sentences)
        blocks = concession_blocks(table)
        view = next(each for each in blocks if isinstance(each, View))
        report = Report(
            sentences=[each for each in blocks if isinstance(each, str) and not isinstance(each, Heading)],
            tables={in_currency("What each is worth", books.currency): Shown.of(view)},
            page=as_html(explanation_result(explanation, with_curves=False)),
        )
    return Made("asked", Asked(supplier, report), task.today, books.step)
