"""What all screens share: a visit, its rendering, long lists, and the two kinds of route."""

import datetime
import functools
import math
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

from ....data.calendar import day_words
from ....data.text.cells import folded
from ....data.text.figures import about, figure, percent
from ....data.text.messages import count
from ....files.reports.formats.page import environment_for
from ...books.store import entries, results
from ...books.store.database import Db, Store, StoreError
from ...books.store.results import Stamp, Stored
from ..work.outcomes import Morning
from ..work.scheduler import Scheduler
from ..work.wording import plain
from .forms import Form, FormError, token
from .guard import POLICY

T = TypeVar("T")
_MOST_FIELDS = 5000
_DONE = {
    "saved": "Saved.",
    "same": "That file is there already, so nothing has changed.",
    "sent": "Marked as sent. Print it or download it for the supplier.",
    "received": "The delivery is in your stock.",
    "paid": "Marked as paid.",
    "undone": "Taken back.",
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
    """One request, within one transaction. A form that was refused is shown again with its `faults`."""

    shop: Shop
    request: Request
    db: Db
    today: int
    form: Form = field(default_factory=lambda: Form({}))
    faults: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.finished = self.shop.scheduler.finished  # before anything is read, so that no later result is missed

    def asked(self, name: str) -> str:
        return self.request.query_params.get(name, "")

    def number(self) -> int:
        """Return the number in the path."""
        return min(int(self.request.path_params["number"]), 1 << 62)

    @functools.cached_property
    def morning(self) -> Stored[Morning] | None:
        return results.get(self.db, "morning", Morning)

    def is_current(self, stamp: Stamp) -> bool:
        return results.is_current(self.db, stamp, self.today)

    def paged(self, rows: Iterable[T], words_of: Callable[[T], str], size: int = 50, name: str = "page") -> Paged[T]:
        """Return the page that is asked for, of the rows that have all the words that are searched for."""
        wanted = folded(self.asked("q")).split()
        found = [row for row in rows if not wanted or all(word in folded(words_of(row)) for word in wanted)]
        last = max(math.ceil(len(found) / size), 1)
        number = min(max(int(self.asked(name)[:9]) if self.asked(name).isdecimal() else 1, 1), last)
        return Paged(found[(number - 1) * size : number * size], number, last, len(found))

    def here(self, path: str = "", **changed: object) -> str:
        """Return this address, with some of its query changed."""
        query = {**self.request.query_params, "done": None, **changed}
        return link(path or self.request.url.path, **query)

    def render(self, template: str, **values: Any) -> Response:
        shared = {
            "visit": self,
            "today": self.today,
            "scheduler": self.shop.scheduler,
            "done": _DONE.get(self.asked("done")),
        }
        text = _environment().get_template(template).render(shared | values)
        return HTMLResponse(text.encode(errors="replace"))


def link(path: str, **query: object) -> str:
    given = urllib.parse.urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{given}" if given else path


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


@functools.cache
def _environment() -> jinja2.Environment:
    environment = environment_for("termlot.shop.page.web")
    environment.globals |= {"link": link, "token": token, "count": count}
    environment.filters |= {
        "day": lambda day: day_words(day) if day else "",
        "iso": lambda day: str(datetime.date.fromordinal(day)) if day else "",
        "money": "{:z,.2f}".format,
        "units": lambda units: "" if units is None else figure(round(units, 2)),
        "typed": lambda units: f"{units:.10g}",
        "about": about,
        "percent": percent,
        "time": _time_words,
        "code": lambda key: ", ".join(filter(None, entries.name_and_location(key))),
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
            return screen(Visit(shop, request, db, shop.today()))

    return Route(path, endpoint)


def changing(path: str, action: Screen, screen: Screen, prepare: Callable[[FormData], Any] | None = None) -> Route:
    """Return a route that makes one change. If that is refused or cannot be saved, the `screen` says so.

    What is slow to `prepare` is done before the transaction, and put into the request's state.
    """

    def act(request: Request, fields: FormData) -> Response:
        shop: Shop = request.app.state.shop
        form = Form(fields)
        try:
            request.state.prepared = prepare(fields) if prepare else None
            with shop.store.changing() as db:
                response = action(Visit(shop, request, db, shop.today(), form))
        except (FormError, StoreError) as error:
            refusal = error if isinstance(error, FormError) else FormError({"": plain(error)}, 507)
            with shop.store.reading() as db:
                response = screen(Visit(shop, request, db, shop.today(), form, refusal.faults))
            if response.status_code != 200:
                return message_page("Nothing was changed", " ".join(refusal.faults.values()), refusal.status)
            response.status_code = refusal.status
            return response
        shop.scheduler.wake()
        return response

    async def endpoint(request: Request) -> Response:
        async with request.form(max_fields=_MOST_FIELDS) as fields:
            return await run_in_threadpool(act, request, fields)

    return Route(path, endpoint, methods=["POST"])
