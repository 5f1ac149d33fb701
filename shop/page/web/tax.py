"""The questions that Today asks where nothing says whether tax is in a price, or at which rate."""

from starlette.responses import Response

from ....data.columns import TAX_FLAGS
from ....data.parsing.flags import yes_or_no
from ....data.text.messages import count
from ...books import facts
from ...books.facts import Values
from ...books.items import OwnItems, as_number
from . import today
from .editing import shown_cell, typed_cell
from .pages import Visit, changing, go
from .words import TAX_QUESTIONS, changes_words


def _lacks(cells: Values, name: str) -> bool:
    if name in TAX_FLAGS:
        return name not in cells and as_number(shown_cell("tax_rate", cells)) > 0
    return name not in cells and any(yes_or_no(cells.get(flag)) for flag in TAX_FLAGS)


def _filled(items: OwnItems, answers: Values) -> dict[str, Values]:
    rows = {row: {name: text for name, text in answers.items() if _lacks(own, name)} for row, own in items.rows.items()}
    return {row: cells for row, cells in rows.items() if cells}


def answer(visit: Visit) -> Response:
    """Give the answers to the items that lack them. They hold for earlier days too, unless a cell was emptied since."""
    form, items = visit.form, visit.books.items
    answers = {name: typed_cell(form, name, {}) for name in TAX_QUESTIONS if form.text(name)}
    if not answers:
        form.faults[""] = "Answer at least one question."
    form.check()
    if rows := _filled(items, answers):
        words = f"{changes_words(answers, items)}, for {count(len(rows), 'item')}"
        emptied = {row: cells for row, cells in rows.items() if any(items.changes_of(row, name) for name in cells)}
        all_along = {row: cells for row, cells in rows.items() if row not in emptied}
        visit.record(words, facts.Cells(all_along, day=items.first_day), facts.Cells(emptied, day=visit.today))
    return go("/", done="saved")


ROUTES = [changing("/tax", answer, today.show)]
