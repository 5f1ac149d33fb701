"""One file: what it would change, the questions about it, and how it is read."""

import collections

from msgspec.structs import replace
from starlette.responses import Response

from ....data.checking.checks import parse_setting
from ....data.columns import KNOWN
from ....data.parsing.dates import ORDERS, YEAR_FIRST
from ....data.text.cells import key_of
from ....errors import InputError
from ....files.headers.sales import EACH_LINE_A_UNIT
from ...books.store import imports
from ...books.store.imports import KIND_WORDS, Answers, Import, Point
from ..work.file_read import UNDONE
from .files import waiting
from .forms import Form, FormError, token
from .pages import Visit, changing, found, go, showing
from .questions import (
    ENCODINGS,
    PRICE_WORDS,
    QUESTIONS,
    RECIPE_WORDS,
    SALES_WORDS,
    SHARED_QUESTIONS,
    STOCK_WORDS,
    TOPIC_WORDS,
)
from .words import COLUMN_WORDS, column_words

_MEANINGS = {
    "items": COLUMN_WORDS,
    "sales": SALES_WORDS,
    "stock": STOCK_WORDS,
    "prices": PRICE_WORDS,
    "recipes": RECIPE_WORDS,
}
_POINTS_ON_A_PAGE = 25
_UNLIKELY_MARKUP = 500


def show(visit: Visit) -> Response:
    file = imports.with_id(visit.db, visit.number())
    if file and not visit.faults and (revision := imports.revision_of(visit.db, file)):
        return go(f"/files/{revision.id}", then=visit.asked("then"))
    if (file is None or file.state == "used") and visit.asked("then"):
        next_files = [each for each in waiting(visit) if each.state != "refused"]
        return go(f"/files/{next_files[0].id}", then="on") if next_files else go("/")
    file = found(file)
    meanings = _MEANINGS.get(file.kind, {})
    seldom = [name for name in KNOWN if name not in meanings] if file.kind == "items" else []
    by_topic: dict[str, list[Point]] = collections.defaultdict(list)
    for point in file.reading.points:
        by_topic[point.topic].append(point)
    return visit.render(
        "file.html",
        file=file,
        kinds={file.kind: KIND_WORDS[file.kind]} if file.answers.revises and file.kind else KIND_WORDS,
        meanings=meanings,
        others={name: f"Seldom needed: {column_words(name).lower()}" for name in seldom},
        questions=_questions(file),
        doubts=by_topic.pop("question", []),
        asked_rows=_asked_rows(file),
        differences={
            topic: visit.paged(by_topic[topic], None, _POINTS_ON_A_PAGE, topic)
            for topic in TOPIC_WORDS
            if topic in by_topic
        },
        topics=TOPIC_WORDS,
        encodings=ENCODINGS | ({file.answers.encoding: file.answers.encoding} if _is_rare(file) else {}),
        column_words=column_words,
    )


def _is_rare(file: Import) -> bool:
    return (file.answers.encoding or "") not in ENCODINGS


def _questions(file: Import) -> dict[str, tuple[str, str]]:
    """Return for each column that is asked for its question and its hint. The answers hold for new items."""
    lacking = file.reading.lacking if file.reading.has_new_items else []
    questions = QUESTIONS | (SHARED_QUESTIONS if "delivery_cost" in lacking else {})
    return {name: questions[name] for name in lacking if name in questions}


def answer(visit: Visit) -> Response:
    file = found(imports.with_id(visit.db, visit.number()))
    form = visit.form
    digest = form.digest("")
    if file.answers.form == digest:
        return go(f"/files/{file.id}", then="on")
    form.check_unchanged(file.answers, file.state)
    if file.state != "asking":
        raise FormError({"": "This file is no longer waiting for answers."}, 409)
    kind = form.text("kind")
    sheet = form.typed.get("sheet", file.answers.sheet) or None
    if kind != file.kind and kind in KIND_WORDS and not file.answers.revises:
        answers = Answers(kind, sheet=sheet, encoding=file.answers.encoding)  # type: ignore[arg-type]
    elif sheet != file.answers.sheet:
        answers = Answers(file.kind if file.answers.revises else "", sheet=sheet, revises=file.answers.revises)
    else:
        answers = _answers(form, file)
        form.check()
    imports.put_answers(visit.db, file.id, replace(answers, form=digest))
    return go(f"/files/{file.id}", then="on")


def _answers(form: Form, file: Import) -> Answers:
    old, reading = file.answers, file.reading
    answers = _with_columns(form, file)
    answers.confirmed = form.text("do") == "use"
    for number, word in enumerate(reading.statuses):
        answers.statuses[word] = form.text(f"status-{number}", is_needed=True) == "yes"
    answers.rows = _rows_that_count(form, file, answers.ignore)
    for name, allowed in (
        ("dates", (*ORDERS, YEAR_FIRST)),
        ("decimal", ("point", "comma")),
        ("encoding", (*ENCODINGS, old.encoding)),
    ):
        text = form.typed.get(name, getattr(old, name))
        setattr(answers, name, text if text and text in allowed else None)
    answers.sign = {"1": 1, "-1": -1}.get(form.text("sign"), old.sign)
    if reading.needs_day:
        answers.day = form.day("day", is_needed=answers.confirmed)
        if answers.day and answers.day > file.day:
            form.faults["day"] = "That is after the day on which you dropped the file."
    _add_estimates(form, file, answers)
    answers.choices = old.choices | _choices(form, file)
    is_redone_no_more = answers.choices.get(UNDONE) == "new" != old.choices.get(UNDONE)
    is_read_otherwise = answers.way_of_reading != old.way_of_reading and not reading.statuses
    answers.is_unseen = bool(reading.fault) or is_read_otherwise or is_redone_no_more
    return answers


def _asked_rows(file: Import) -> dict[str, dict[str, int | None]]:
    """Return by header the cells that are asked about, with the number of their rows; and those that were."""
    asked: dict[str, dict[str, int | None]] = {
        header: dict.fromkeys(cells) for header, cells in file.answers.rows.items()
    }
    for header, cells in file.reading.rows_in_doubt.items():
        asked.setdefault(header, {}).update(sorted(cells.items()))
    return asked


def _rows_that_count(form: Form, file: Import, ignored: list[str]) -> dict[str, dict[str, bool]]:
    """Return the answers about doubtful columns. One that is now read as something else needs none."""
    rows: dict[str, dict[str, bool]] = {}
    changed = [
        each.header
        for place, each in enumerate(file.reading.columns)
        if form.typed.get(f"column-{place}", each.meaning) != each.meaning
    ]
    for header, cells in _asked_rows(file).items():
        for cell in cells if header not in (*ignored, *changed) else ():
            field = f"rows-{token(header, cell)}"
            earlier = file.answers.rows.get(header, {}).get(cell)
            counts = {"yes": True, "no": False}.get(
                form.text(field), True if form.text(f"rows-{token(header)}") else earlier
            )
            if counts is None:
                form.faults[field] = "Choose one."
            rows.setdefault(header, {})[cell] = bool(counts)
    return rows


def _choices(form: Form, file: Import) -> dict[str, str]:
    """Return the answer to each choice. One that was not sent stays as it is shown."""
    choices: dict[str, str] = {}
    renamed = set()
    for point in (each for each in file.reading.points if each.name):
        field = f"choice-{token(point.name)}"
        chosen = choices[point.name] = form.typed.get(field, point.chosen)
        if point.options and chosen not in point.options:
            form.faults[field] = "Choose from the list."
        elif point.name.startswith("item ") and chosen:
            if chosen in renamed:
                form.faults[field] = "Another item is that already."
            renamed.add(chosen)
    return choices


def _add_estimates(form: Form, file: Import, answers: Answers) -> None:
    """Add what stands in for the columns that a list of items lacks."""
    asked = _questions(file)
    answers.defaults = file.answers.defaults | {name: form.cell(name) for name in asked}
    for name in asked.keys() & {"order_cost", "holding_rate"}:
        form.text(name, is_needed=True)
    answers.lives = dict(answers.lives)
    for group in file.reading.without_life:
        field = f"life-{token(group)}"
        answers.lives[group] = form.text(field) if field in form.typed else answers.lives.get(group, "")
        try:
            if answers.lives[group] and not parse_setting("shelf_life_days", [answers.lives[group]]).values[0] >= 1:
                form.faults[field] = "It must be at least one day. Leave it empty for what keeps."
        except InputError:
            form.faults[field] = "Give days, such as 7; or weeks, such as 3 weeks."
    if "markup" in form.typed:
        form.typed["markup"] = form.typed["markup"].removesuffix("%")
        percent = form.number("markup", least=0) if form.text("markup") else None
        answers.markup = None if percent is None else percent / 100
        if percent is not None and not 1 <= percent <= _UNLIKELY_MARKUP:
            form.ask(f"What costs you 100 would sell for {100 + percent:,g}.")


def _with_columns(form: Form, file: Import) -> Answers:
    """Return the earlier answers, with the columns that the buyer has now changed."""
    old, reading = file.answers, file.reading
    answers = replace(old, columns=dict(old.columns), ignore=list(old.ignore), units={}, statuses=dict(old.statuses))
    known = KNOWN if file.kind == "items" else _MEANINGS.get(file.kind, {})
    meanings = [form.typed.get(f"column-{number}", each.meaning) for number, each in enumerate(reading.columns)]
    price = form.typed.get("price-column", reading.likely_price) if reading.without_price else ""
    chosen: set[str] = set()
    for number, (column, meaning) in enumerate(zip(reading.columns, meanings, strict=True)):
        field = f"column-{number}"
        if not meaning and column.header == price and "price" not in meanings:
            meaning = "price"
        if meaning and meaning not in known and meaning != column.meaning:
            form.faults[field] = "Choose from the list."
        elif meaning != column.meaning:
            if meaning in chosen:
                form.faults[field] = "Another column is that already."
            chosen |= {meaning} - {""}
            answers.columns = {name: header for name, header in answers.columns.items() if header != column.header}
            answers.ignore = [header for header in answers.ignore if key_of(header) != key_of(column.header)]
            if meaning:
                answers.columns[meaning] = column.header
            else:
                answers.ignore.append(column.header)
        if meaning and form.text(f"unit-{number}"):
            answers.units[meaning] = form.text(f"unit-{number}")
    if form.text("each-line"):
        answers.columns["quantity"] = EACH_LINE_A_UNIT
    elif answers.columns.get("quantity") == EACH_LINE_A_UNIT:
        del answers.columns["quantity"]
    return answers


ROUTES = [showing("/files/{number:int}", show), changing("/files/{number:int}", answer, show)]
