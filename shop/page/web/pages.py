"""What all screens share: a visit, its rendering, long lists, and the two kinds of route."""

import contextlib
import datetime
import functools
import math
import string
import urllib.parse
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import jinja2
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from ....data.calendar import date_of, day_words
from ....data.purchasing.due_days import transfer_day
from ....data.purchasing.invoice import Due
from ....data.text.cells import folded, without_accents
from ....data.text.figures import about, percent
from ....data.text.messages import count
from ....files.reports.formats.page import environment_for
from ...books import facts
from ...books.books import Books, books_of
from ...books.credit import to_pay_early
from ...books.store import journal, results
from ...books.store.database import Db, Store, StoreError
from ...books.store.results import Stamp, Stored
from ..work.outcomes import Morning
from ..work.scheduler import Scheduler
from ..work.wording import plain
from .forms import Form, FormError, token
from .guard import POLICY, UPLOADS
from .words import FLAGS, units_words

T = TypeVar("T")
_MOST_FIELDS = 100_000
_NEAR_DAYS = 120
"""A day that is further off shows its year."""
_DONE = {
    "saved": "Saved.",
    "same": "That file is there already, so nothing has changed.",
    "sent": "Marked as sent. Now pass it on to the supplier.",
    "received": "The delivery is in your stock.",
    "paid": "Marked as paid.",
    "expected": "Your stock is as it was.",
    "undone": "Taken back.",
    "redone": "It counts again.",
}


class Shop(NamedTuple):
    """What the server holds."""

    store: Store
    scheduler: Scheduler
    today: Callable[[], int]


class Paged(NamedTuple, Generic[T]):
    """One page of a list of `total` rows."""

    rows: Sequence[T]
    number: int
    last: int
    total: int


@dataclass
class Visit:
    """One request, within one transaction. A form that was refused is shown again with its `faults` or `questions`."""

    shop: Shop
    request: Request
    db: Db
    today: int
    form: Form
    faults: dict[str, str] = field(default_factory=dict)
    questions: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.finished = self.shop.scheduler.finished  # before anything is read, so that no later result is missed

    def asked(self, name: str) -> str:
        return self.request.query_params.get(name, "")

    def number(self) -> int:
        """Return the number in the path."""
        return min(int(self.request.path_params["number"]), 1 << 62)

    @functools.cached_property
    def books(self) -> Books:
        """The books as they were when this was first asked for; so ask before any change."""
        return books_of(self.db, self.today)

    def record(self, words: str, *own: facts.Fact) -> int:
        """Keep what the buyer has done as one action, which can be undone. The history shows its `words`."""
        return journal.record(self.db, self.today, words, own)

    @property
    def currency(self) -> str | None:
        return self.books.currency

    def money(self, amount: float, currency: str | None = None) -> str:
        """Write an amount with its currency, or else the shop's."""
        return "\N{NO-BREAK SPACE}".join(filter(None, [f"{amount:z,.2f}", currency or self.currency]))

    def roughly(self, amount: float) -> str:
        """Write an estimate to two digits, without cents."""
        return self.money(round(float(f"{amount:.2g}"))).replace(".00", "", 1)

    def day_words(self, day: int | None) -> str:
        if not day:
            return ""
        return day_words(day) + f" {date_of(day).year}" * (abs(day - self.today) > _NEAR_DAYS)

    def bank_day(self, due: int) -> int:
        """Return the last day on which money can leave to be there when it is `due`."""
        return transfer_day(due, self.today, self.books.details.get("country") or None)

    def transfer_words(self, dues: Iterable[Due]) -> str:
        return "; ".join(due.words(self.bank_day(due.day)) for due in dues)

    @functools.cached_property
    def morning(self) -> Stored[Morning] | None:
        return results.get(self.db, "morning", Morning)

    def is_current(self, stamp: Stamp) -> bool:
        return results.is_current(self.db, stamp, self.today)

    def paged(
        self, rows: Iterable[T], words_of: Callable[[T], str] | None, size: int = 50, name: str = "page"
    ) -> Paged[T]:
        """Return the page that is asked for, of the rows that have all the words that are searched for."""
        found = list(rows)
        for word in _searchable(self.asked("q")).split():
            found = [row for row in found if not words_of or word in _searchable(words_of(row))]
        last = max(math.ceil(len(found) / size), 1)
        number = min(max(int(self.asked(name)[:9]) if self.asked(name).isdecimal() else 1, 1), last)
        return Paged(found[(number - 1) * size : number * size], number, last, len(found))

    def here(self, path: str = "", **changed: object) -> str:
        """Return this address, with some of its query changed."""
        query = {**self.request.query_params, "done": None, "action": None, **changed}
        return link(path or self.request.url.path, **query)

    def go_back(self, otherwise: str = "/", **query: object) -> Response:
        """Lead to the screen that the form names as `back`, if that is one of ours."""
        back = self.form.typed.get("back", "")
        if back != "/" and not (back[:1] == "/" and back[1:2] in "?" + string.ascii_letters and back.isprintable()):
            back = otherwise
        return go(back, **query)

    def _action_done(self) -> journal.Action | None:
        """Return the action that has just led here, so that it can be undone on the spot, or redone."""
        if self.asked("action").isdecimal():
            return next(iter(journal.actions(self.db, "id = ?", int(self.asked("action")[:18]))), None)
        address = f"{self.request.url.path}?{self.request.url.query}"
        last = journal.actions(self.db, "id = ?", journal.last_action(self.db))
        return next((each for each in last if (each.answer or "").partition("#")[0] == address), None)

    def render(self, template: str, **values: Any) -> Response:
        shared = {
            "visit": self,
            "today": self.today,
            "scheduler": self.shop.scheduler,
            "books": self.books,
            "done": _DONE.get(self.asked("done")),
            "action_done": self._action_done() if self.asked("done") else None,
        }
        text = _environment().get_template(template).render(shared | values)
        return HTMLResponse(text.encode(errors="replace"))


def _searchable(text: str) -> str:
    return folded(text if text.isascii() else without_accents(text))


def link(path: str, **query: object) -> str:
    given = urllib.parse.urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}{'&' if '?' in path else '?'}{given}" if given else path


def go(path: str, **query: object) -> Response:
    return RedirectResponse(link(path, **query), 303)


def found(thing: T | None) -> T:
    if thing is None:
        raise HTTPException(404)
    return thing


def document(content: str | bytes, media_type: str, file_name: str | None = None) -> Response:
    """Return a chart, a page to print or a download. It may have its own styles, but no scripts."""
    headers = {"content-security-policy": f"{POLICY}; style-src 'unsafe-inline'"}
    if file_name:
        headers["content-disposition"] = f'attachment; filename="{file_name}"'
    return Response(content.encode(errors="replace") if isinstance(content, str) else content, 200, headers, media_type)


def _time_words(stamp: Stamp) -> str:
    made = datetime.datetime.fromisoformat(stamp.made_at)
    return f"{made:%H:%M}" if made.date() == datetime.date.today() else f"{made:%H:%M} on {day_words(made.toordinal())}"


def _of_visit(write: Callable[..., T]) -> Callable[..., T]:
    """Make a filter of a function that takes the visit first."""
    return jinja2.pass_context(lambda context, *values: write(context["visit"], *values))


@functools.cache
def _environment() -> jinja2.Environment:
    environment = environment_for("termlot.shop.page.web")
    environment.globals |= {"link": link, "token": token, "count": count, "flags": FLAGS, "to_pay_early": to_pay_early}
    environment.filters |= {
        "day": _of_visit(Visit.day_words),
        "bank_day": _of_visit(Visit.bank_day),
        "transfers": _of_visit(Visit.transfer_words),
        "iso": lambda day: str(datetime.date.fromordinal(day)) if day else "",
        "money": _of_visit(Visit.money),
        "roughly": _of_visit(Visit.roughly),
        "cents": "{:z,.2f}".format,
        "units": units_words,
        "typed": lambda units: f"{units:.10g}",
        "owed": _of_visit(lambda visit, invoice: invoice.owed(visit.today)),
        "about": about,
        "percent": percent,
        "time": _time_words,
        "label": _of_visit(lambda visit, key: visit.books.items.label(key)),
    }
    return environment


def message_page(title: str, text: str, status: int) -> Response:
    return HTMLResponse(_environment().get_template("message.html").render(title=title, text=text), status)


Screen = Callable[[Visit], Response]


def showing(path: str, screen: Screen) -> Route:
    """Return a route that only reads."""

    def endpoint(request: Request) -> Response:
        shop: Shop = request.app.state.shop
        with shop.store.reading() as db:
            today = shop.today()
            return screen(Visit(shop, request, db, today, Form({}, today)))

    return Route(path, endpoint)


def _once(visit: Visit, action: Screen) -> Response:
    """Do what a form asks, unless just that form has been sent before. It then gets the same answer.

    Each showing of a form has its own field `seen`. One without it is only held against the last action.
    """
    db, url = visit.db, visit.request.url
    digest = visit.form.digest(f"{visit.today} {url.path}?{url.query}")
    before = journal.last_action(db)
    if answer := journal.answer_to(db, digest, since=0 if "seen" in visit.form.typed else before):
        return RedirectResponse(answer, 303)
    response = action(visit)
    if journal.last_action(db) > before and url.path != UPLOADS:
        journal.note_answer(db, journal.last_action(db), digest, response.headers["location"])
    return response


def _refused(visit: Visit, screen: Screen, refusal: FormError) -> Response:
    """Show a form again with its faults; or only those, if its screen is gone."""
    with contextlib.suppress(HTTPException):
        response = screen(visit)
        if response.status_code == 200:
            response.status_code = refusal.status
            return response
    return message_page("Nothing was changed", " ".join(refusal.faults.values()), refusal.status)


def changing(path: str, action: Screen, screen: Screen, prepare: Callable[[FormData], Any] | None = None) -> Route:
    """Return a route that makes one change. If that is refused or cannot be saved, the `screen` says so.

    What is slow to `prepare` is done before the transaction, and put into the request's state.
    """

    def act(request: Request, fields: FormData) -> Response:
        shop: Shop = request.app.state.shop
        today = shop.today()
        form = Form(fields, today)
        try:
            request.state.prepared = prepare(fields) if prepare else None
            with shop.store.changing() as db:
                response = _once(Visit(shop, request, db, today, form), action)
        except (FormError, StoreError) as error:
            refusal = error if isinstance(error, FormError) else FormError({"": plain(error)}, 507)
            with shop.store.reading() as db:
                return _refused(
                    Visit(shop, request, db, today, form, refusal.faults, refusal.questions), screen, refusal
                )
        shop.scheduler.wake()
        return response

    async def endpoint(request: Request) -> Response:
        async with request.form(max_fields=_MOST_FIELDS) as fields:
            return await run_in_threadpool(act, request, fields)

    return Route(path, endpoint, methods=["POST"])
