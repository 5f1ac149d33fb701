"""The first run, and the files after it: dropping one, its receipt, undoing it; and the shop's details."""

import re
from typing import NamedTuple

from msgspec.structs import replace
from starlette.datastructures import FormData, UploadFile
from starlette.responses import Response

from ....data.events import holidays_of
from ....errors import InputError
from ...books import facts
from ...books.migration import MIXED_CHARGES
from ...books.restoring import Backup, backup_in
from ...books.sales import SalesLines
from ...books.store import imports, journal
from ...books.store.imports import KIND_WORDS, Dropped, Import
from ..work.wording import plain
from . import backups, history
from .forms import FormError
from .guard import UPLOADS
from .pages import Visit, changing, go, showing

_NO_PLAIN_NAME = re.compile(r"[/\\\x00-\x1f]|^[A-Za-z]:|^\.*$")
_UNFIT_FOR_SOME_SYSTEM = re.compile(r'[<>:"|?*]')
_LONGEST_NAME_BYTES = 200
_DETAILS = ("buyer", "address", "currency", "country")
_RECEIPTS_SHOWN = 3
_DAYS_ASKED_FOR = 14


class Receipts(NamedTuple):
    """The files that were `used` today, the past days that are `partial`, and whether to ask about old charges."""

    used: list[Import]
    partial: list[int]
    asks_about_charges: bool


def receipts(visit: Visit) -> Receipts:
    """Return the values of the macro `receipts` in file-parts.html."""
    days = visit.books.sales.partial_days.intersection(range(visit.today - _DAYS_ASKED_FOR, visit.today))
    used = [each for each in imports.used_since(visit.db, visit.today) if each.answers.has_receipt][:_RECEIPTS_SHOWN]
    return Receipts(used[::-1], sorted(days), bool(_mixed_charges(visit)))


def waiting(visit: Visit) -> list[Import]:
    """Return the files that are not in use yet, the oldest first."""
    return imports.in_states(visit.db, "unread", "asking", "refused")[::-1]


def show_first_run(visit: Visit) -> Response:
    used = {kind: imports.newest(visit.db, kind) for kind in ("items", "sales")}
    undone = imports.in_states(visit.db, "undone") if not visit.books.items.rows else []
    return visit.render(
        "first-run.html",
        waiting=waiting(visit),
        undone=next((each for each in undone if each.kind == "items"), None),
        backups=backups.listed(visit),
        **used,
    )


def show(visit: Visit) -> Response:
    files = visit.paged(imports.in_states(visit.db, "used", "undone"), lambda file: f"{file.title} {file.kind}", 20)
    return visit.render(
        "files.html",
        waiting=waiting(visit),
        files=files,
        kinds=KIND_WORDS,
        details=visit.books.details,
        is_ready=visit.books.is_ready,
    )


def _dropped(fields: FormData) -> list[Dropped | Backup]:
    files: list[Dropped | Backup] = []
    for upload in fields.getlist("file"):
        if not isinstance(upload, UploadFile) or not upload.filename:
            continue
        name = upload.filename
        has_path = "\\" in upload.headers.get("content-disposition", "")  # which the parser takes off a name
        if has_path or _NO_PLAIN_NAME.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
            raise FormError({"": "A file's name must be short, and no path. Nothing was changed; rename it."}, 400)
        name, content = _UNFIT_FOR_SOME_SYSTEM.sub("_", name), upload.file.read()
        try:
            files.append(backup_in(name, content) or Dropped.of(name, content))
        except InputError as fault:
            raise FormError({"": plain(fault)}) from None
    if not files:
        raise FormError({"": "Choose a file first."})
    return files


def drop(visit: Visit) -> Response:
    """Keep each file, to be read. A backup comes by itself."""
    files: list[Dropped | Backup] = visit.request.state.prepared
    if backup := next((each for each in files if isinstance(each, Backup)), None):
        if len(files) > 1:
            raise FormError({"": f"{backup.name} is a backup of a whole shop. Nothing was changed; drop it by itself."})
        return backups.take(visit, backup)
    added = [
        imports.add(visit.db, file, visit.today)
        for file in files
        if isinstance(file, Dropped) and not _is_there_already(visit, file)
    ]
    return go("/", done=None if added else "same")


def _is_there_already(visit: Visit, dropped: Dropped) -> bool:
    """Say whether a file is waiting, or is the last that was used today and would now do just the same."""
    same = imports.with_digest(visit.db, dropped.digest)
    if any(each.state in ("unread", "asking") for each in same):
        return True
    last = next(iter(imports.used_since(visit.db, visit.today)), None)
    if last is None or (last.digest, last.day) != (dropped.digest, visit.today) or last.reading.needs_day:
        return False
    changes = [*visit.books.of_kind(facts.Cells), *visit.books.of_kind(facts.Count)]
    return all(each.action <= (last.action or 0) for each in changes) and not any(
        each.state == "undone" and each.day == visit.today for each in same
    )


def close_day(visit: Visit) -> Response:
    """Take a partial day's sales for all that there were."""
    day = visit.form.day("day", is_needed=True)
    visit.form.check()
    if day in visit.books.sales.partial_days and day < visit.today:
        blob = journal.add_blob(visit.db, SalesLines.none_on(day).packed())
        visit.record(f"Took the sales of {visit.day_words(day)} as whole", facts.Sales(blob, day + 1, day=visit.today))
    return go("/", done="saved")


def _mixed_charges(visit: Visit) -> dict[str, str]:
    """Return the charges from an old store that nobody has said are the supplier's."""
    suppliers = visit.books.items.suppliers
    return {
        supplier: charge
        for supplier, charge in visit.books.setting(MIXED_CHARGES, {}).items()
        if suppliers.get(supplier, {}).get("delivery_cost") == charge
        and "delivery_handling_cost" not in suppliers[supplier]
    }


def show_charges(visit: Visit) -> Response:
    return visit.render("charges.html", charges=_mixed_charges(visit))


def split_charges(visit: Visit) -> Response:
    """Leave to each supplier what it bills, and make the rest the shop's own time."""
    form, charges = visit.form, _mixed_charges(visit)
    form.check_unchanged(charges)
    cells = {}
    for number, (supplier, charge) in enumerate(charges.items()):
        both, _, currency = charge.partition(" ")
        billed = {"all": float(both), "none": 0.0}.get(form.text("do"))
        billed = form.amount(f"billed-{number}") if billed is None else billed
        amounts = {"delivery_cost": billed, "delivery_handling_cost": max(float(both) - billed, 0)}
        if billed != float(both):
            cells[supplier] = {name: f"{amount:.14g} {currency}".strip() for name, amount in amounts.items()}
    form.check()
    if charges:
        answered = facts.Setting(MIXED_CHARGES, {}, day=visit.today)
        visit.record(
            "Told the suppliers' charges from your own time", facts.Cells({}, cells, day=visit.today), answered
        )
    return go("/", done="saved")


def take_back(visit: Visit) -> Response:
    """Undo a file, or remove one that is not in use. While its answers are being changed, it stays in use."""
    file = imports.with_id(visit.db, visit.number())
    if file and file.state == "used" and visit.form.text("do") == "again":
        if imports.revision_of(visit.db, file) is None:
            choices = {} if file.kind == "items" else file.answers.choices
            answers = replace(
                file.answers, confirmed=False, is_unseen=False, has_receipt=True, choices=choices, revises=file.id
            )
            imports.add_again(visit.db, file, answers)
        return go(f"/files/{file.id}", then="on")
    if file and file.state == "used" and file.action:
        history.undo(visit, file.action)
        return visit.go_back("/files", done="undone", action=file.action)
    if file:
        imports.remove(visit.db, file.id)
    return go(f"/files/{file.answers.revises}" if file and file.answers.revises else "/")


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


ROUTES = [
    showing("/files", show),
    changing(UPLOADS, drop, show, _dropped),
    changing("/files/{number:int}/back", take_back, show),
    changing("/files/whole", close_day, show),
    showing("/charges", show_charges),
    changing("/charges", split_charges, show_charges),
    changing("/details", save_details, show),
]
