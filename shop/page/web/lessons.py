"""What the books show of the figures, to be taken or dismissed; and whether customers serve themselves."""

from msgspec.structs import replace
from starlette.responses import Response

from ....data.text.messages import count
from ...books import facts
from ...books.items import item_of
from ...books.lessons import DISMISSED, SELF_SERVICE, open_lessons, rows_without_picking
from . import today
from .editing import ask_if_overtaken, typed_cell
from .forms import FormError, token
from .pages import Visit, changing, go, showing


def show(visit: Visit) -> Response:
    items = visit.books.items
    lessons = visit.paged(open_lessons(visit.db, visit.books), lambda each: each.title(items), 20)
    return visit.render("lessons.html", lessons=lessons)


def answer(visit: Visit) -> Response:
    form, books = visit.form, visit.books
    wish = form.choice("do", ["take", "dismiss"])
    lesson = next((each for each in open_lessons(visit.db, books) if token(each.name) == form.text("lesson")), None)
    if lesson is None:
        raise FormError({"": "This has been answered already, or no longer holds."}, 409)
    form.check_unchanged(lesson.proposal)
    words = f"{lesson.title(books.items)}: {lesson.proposal}"
    fact: facts.Fact = facts.Setting(DISMISSED, lesson.name, day=visit.today)
    if wish == "take":
        fact = replace(lesson.change, items={row: own for row, own in lesson.change.items.items() if own}, day=fact.day)
        ask_if_overtaken(visit, fact)
    form.check()
    visit.record(words if wish == "take" else f"Dismissed for {words}", fact)
    return visit.go_back("/lessons", done="saved")


def answer_self_service(visit: Visit) -> Response:
    """Keep the answer. A share holds from today, for the items that spoil and have none of their own."""
    form, books = visit.form, visit.books
    if books.setting(SELF_SERVICE) is not None:
        raise FormError({"": "This has been answered already. Change the share on an item, or on many at once."}, 409)
    picks = form.choice("do", ["yes", "no"]) == "yes"
    share = typed_cell(form, "freshest_first", {}) if picks and form.text("freshest_first", is_needed=True) else ""
    form.check()
    setting = facts.Setting(SELF_SERVICE, share, day=visit.today)
    if picks:
        rows = {row: {"freshest_first": share} for row in rows_without_picking(books.items.rows)}
        words = f"{share} of the customers take the freshest, of {count(len(set(map(item_of, rows))), 'item')}"
        visit.record(words, setting, facts.Cells(rows, day=visit.today))
    else:
        visit.record("Customers do not serve themselves", setting)
    return go("/", done="saved")


ROUTES = [
    showing("/lessons", show),
    changing("/lessons", answer, show),
    changing("/self-service", answer_self_service, today.show),
]
