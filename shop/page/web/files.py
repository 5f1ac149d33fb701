"""The first run, and the files after it: dropping one, saying how it is read, undoing it; and the shop's details."""

import io
import re
import tempfile
import zipfile
from pathlib import Path

from msgspec.structs import replace
from starlette.datastructures import FormData, UploadFile
from starlette.responses import Response

from ....data.columns import KNOWN
from ....data.events import holidays_of
from ....data.parsing.dates import ORDERS
from ....data.text.cells import key_of
from ....errors import InputError
from ....files.headers.sales import EACH_LINE_A_UNIT
from ....files.tables.missing import HOW_TO_ESTIMATE
from ...books import facts
from ...books.export import export
from ...books.store import imports
from ...books.store.imports import KIND_WORDS, Answers, Dropped, Import
from ..work.wording import plain
from . import history
from .forms import FormError
from .guard import UPLOADS
from .pages import Visit, changing, document, found, go, showing
from .questions import QUESTIONS, SALES_WORDS, SHARED_QUESTIONS
from .words import COLUMN_WORDS

_NO_PLAIN_NAME = re.compile(r"[/\\\x00-\x1f]|^[A-Za-z]:|^\.*$")
_UNFIT_FOR_SOME_SYSTEM = re.compile(r'[<>:"|?*]')
_LONGEST_NAME_BYTES = 200
_DETAILS = ("buyer", "address", "currency", "country")


def waiting(visit: Visit) -> list[Import]:
    """Return the files that are not in use yet, the oldest first."""
    return imports.in_states(visit.db, "unread", "asking", "refused")[::-1]


def show_first_run(visit: Visit) -> Response:
    files = waiting(visit)
    used = {kind: imports.newest(visit.db, kind) for kind in ("items", "sales")}
    return visit.render("first-run.html", waiting=files, **used)


def show(visit: Visit) -> Response:
    files = visit.paged(imports.in_states(visit.db, "used", "undone"), lambda file: f"{file.name} {file.kind}", 20)
    return visit.render(
        "files.html",
        waiting=waiting(visit),
        files=files,
        kinds=KIND_WORDS,
        details=visit.books.details,
        is_ready=visit.books.is_ready,
    )


def _dropped(fields: FormData) -> list[Dropped]:
    files = []
    for upload in fields.getlist("file"):
        if not isinstance(upload, UploadFile) or not upload.filename:
            continue
        name = upload.filename
        has_path = "\\" in upload.headers.get("content-disposition", "")  # which the parser takes off a name
        if has_path or _NO_PLAIN_NAME.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
            raise FormError({"": "A file's name must be short, and no path. Nothing was changed; rename it."}, 400)
        files.append(Dropped.of(_UNFIT_FOR_SOME_SYSTEM.sub("_", name), upload.file.read()))
    if not files:
        raise FormError({"": "Choose a file first."})
    return files


def drop(visit: Visit) -> Response:
    are_new = [imports.add(visit.db, file, visit.today) for file in visit.request.state.prepared]
    return go("/", done=None if any(are_new) else "same")


def show_file(visit: Visit) -> Response:
    file = found(imports.with_id(visit.db, visit.number()))
    if file.state == "used" and visit.asked("then"):
        next_files = [each for each in waiting(visit) if each.state != "refused"]
        return go(f"/files/{next_files[0].id}", then="on") if next_files else go("/")
    meanings = SALES_WORDS if file.kind == "sales" else COLUMN_WORDS if file.kind == "items" else {}
    seldom = [name for name in KNOWN if name not in meanings] if file.kind == "items" else []
    others = {name: f"Seldom needed: {name.replace('_', ' ')}" for name in seldom}
    questions = _questions(file.reading.lacking)
    return visit.render("file.html", file=file, kinds=KIND_WORDS, meanings=meanings, others=others, questions=questions)


def _questions(lacking: list[str]) -> dict[str, tuple[str, str]]:
    """Return for each column that is asked for its question and its hint."""
    hints = {name: plain(hint) for name, hint in HOW_TO_ESTIMATE.items()}
    questions = {name: (label, hints.get(name, hint)) for name, (label, hint) in QUESTIONS.items()}
    if "delivery_cost" in lacking:
        questions |= SHARED_QUESTIONS
    return {name: questions[name] for name in lacking if name in questions}


def answer(visit: Visit) -> Response:
    file = found(imports.with_id(visit.db, visit.number()))
    form = visit.form
    form.check_unchanged(file.answers, file.state)
    if file.state != "asking":
        raise FormError({"": "This file is no longer waiting for answers."}, 409)
    kind = form.text("kind")
    if kind != file.kind and kind in KIND_WORDS:
        answers = Answers(kind)  # type: ignore[arg-type]
    else:
        answers = _with_columns(visit, file)
        answers.defaults = {name: form.cell(name) for name in _questions(file.reading.lacking)}
        for name in answers.defaults.keys() & {"order_cost", "holding_rate"}:
            form.text(name, is_needed=True)
        for number, word in enumerate(file.reading.statuses):
            answers.statuses[word] = form.text(f"status-{number}", is_needed=True) == "yes"
        answers.dates = form.text("dates") if form.text("dates") in ORDERS else None
        answers.decimal = form.text("decimal") if form.text("decimal") in ("point", "comma") else None
        answers.sheet = form.text("sheet") or None
        answers.confirmed = form.text("do") == "use"
        form.check()
    imports.put_answers(visit.db, file.id, answers)
    return go(f"/files/{file.id}", then="on")


def _with_columns(visit: Visit, file: Import) -> Answers:
    """Return the earlier answers, with the columns that the buyer has now changed."""
    form = visit.form
    old = file.answers
    answers = replace(old, columns=dict(old.columns), ignore=list(old.ignore), units={}, statuses=dict(old.statuses))
    known = SALES_WORDS if file.kind == "sales" else KNOWN
    chosen: set[str] = set()
    for number, column in enumerate(file.reading.columns):
        field = f"column-{number}"
        meaning = form.typed.get(field, column.meaning)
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


def take_back(visit: Visit) -> Response:
    file = imports.with_id(visit.db, visit.number())
    if file and file.state == "used" and visit.form.text("do") == "again":
        history.undo(visit, file.action or 0)
        imports.put_answers(visit.db, file.id, replace(file.answers, confirmed=False))
        return go(f"/files/{file.id}", then="on")
    if file and file.action:
        history.undo(visit, file.action)
    elif file:
        imports.remove(visit.db, file.id)
    return go("/files", done="undone") if file and file.state == "used" else go("/")


def save_details(visit: Visit) -> Response:
    form = visit.form
    form.check_unchanged(visit.books.details)
    details = {name: form.text(name) for name in _DETAILS}
    try:
        if details["country"]:
            holidays_of(details["country"])
    except InputError as fault:
        form.faults["country"] = plain(fault)
    form.check()
    visit.record("Changed the shop's details", facts.Setting("details", details, day=visit.today))
    return go("/files", done="saved")


def download_backup(visit: Visit) -> Response:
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


ROUTES = [
    showing("/files", show),
    changing(UPLOADS, drop, show, _dropped),
    showing("/files/{number:int}", show_file),
    changing("/files/{number:int}", answer, show_file),
    changing("/files/{number:int}/back", take_back, show),
    changing("/details", save_details, show),
    showing("/backup.zip", download_backup),
]
