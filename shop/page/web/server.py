"""Starts the page: takes the folder, listens on this computer only, and keeps the work going beside it."""

import contextlib
import importlib
import os
import socket
from collections.abc import Callable, Iterator
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from ....errors import InputError
from ...books.example import fill_with_example
from ...books.migration import bring_up_to_date
from ...books.store.database import Store, StoreError
from ..work.scheduler import Scheduler
from ..work.wording import plain
from . import (
    ahead,
    answers,
    asking,
    backups,
    counting,
    deliveries,
    files,
    history,
    invoices,
    items,
    lessons,
    many_items,
    new_item,
    recipes,
    record,
    sending,
    suppliers,
    tax,
    today,
)
from .forms import Form
from .guard import Guard
from .pages import Shop, Visit, changing, message_page

_ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(8040, 8060)
_SCREENS = (
    today,
    sending,
    deliveries,
    invoices,
    items,
    new_item,
    many_items,
    recipes,
    counting,
    suppliers,
    asking,
    tax,
    lessons,
    ahead,
    record,
    history,
    files,
    answers,
    backups,
)


def _status(request: Request) -> Response:
    scheduler: Scheduler = request.app.state.shop.scheduler
    is_busy = scheduler.is_busy
    running = [{"words": job.words, **lane.progress._asdict()} for lane in scheduler.lanes if (job := lane.job)]
    return JSONResponse({"busy": is_busy, "finished": scheduler.finished, "running": running})


def _steer_work(visit: Visit) -> Response:
    scheduler = visit.shop.scheduler
    if visit.form.text("stop"):
        scheduler.cancel(visit.form.typed["stop"])
    else:
        scheduler.try_again()
    return visit.go_back()


def _refusal(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        text = "That is not here, or no longer." if error.status_code in (404, 405) else error.detail
        return message_page("Nothing here", text, error.status_code)
    if isinstance(error, StoreError):
        return message_page("The shop cannot be opened", plain(error), 507)
    if isinstance(error, OSError):
        return message_page(
            "Nothing was changed", f"The disk may be full ({error.strerror}). Mend that, and try again.", 507
        )
    return message_page("A fault in termlot itself", f"{type(error).__name__}: {error}. Nothing was changed.", 500)


def _application(shop: Shop, port: int) -> Guard:
    routes: list[Route | Mount] = [Route("/status", _status), changing("/work", _steer_work, today.show)]
    routes += [route for screen in _SCREENS for route in screen.ROUTES]
    routes.append(Mount("/static", StaticFiles(directory=Path(__file__).parent / "static")))
    app = Starlette(
        routes=routes, exception_handlers=dict.fromkeys([HTTPException, StoreError, OSError, Exception], _refusal)
    )
    app.state.shop = shop
    return Guard(app, port)


def _warm_up(shop: Shop) -> None:
    """Make the first screen and one ledger, and load the charts, so that no screen has to wait for those."""
    importlib.import_module("termlot.shop.page.web.item_chart")
    request = Request({"type": "http", "path": "/", "query_string": b"", "headers": []})
    with contextlib.suppress(Exception), shop.store.reading() as db:  # the screen itself tells of a fault
        visit = Visit(shop, request, db, shop.today(), Form({}, shop.today()))
        today.show(visit)
        visit.books.ledgers(list(visit.books.last_counts(visit.books.items.keys))[:1])


def _listen(port: int | None) -> socket.socket:
    for each in [*_USUAL_PORTS, 0] if port is None else [port]:
        try:
            return socket.create_server((_ADDRESS, each))
        except (OSError, OverflowError) as error:
            reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else str(error)
    raise InputError(
        f"--port {port} cannot be used ({reason}). If this shop is open there, use that page; else name another port"
    )


@contextlib.contextmanager
def opened(
    folder: Path, port: int | None, day: Callable[[], int], example: str | None = None
) -> Iterator[tuple[str, Callable[[], None], uvicorn.Server]]:
    """Yield the page's address, the function that serves it until it is stopped, and its server."""
    store = Store(folder)
    with _listen(port) as listener:
        port = listener.getsockname()[1]
        address = f"http://{_ADDRESS}:{port}/"
        with store.locked(address):
            bring_up_to_date(store)
            if example is not None:
                with store.changing() as db:
                    fill_with_example(db, example, day())
            scheduler = Scheduler(store, day)
            shop = Shop(store, scheduler, day)
            application = _application(shop, port)
            options = uvicorn.Config(
                application,
                log_level="warning",
                lifespan="off",
                proxy_headers=False,
                ws="none",
                timeout_graceful_shutdown=3,
            )
            server = uvicorn.Server(options)
            _warm_up(shop)
            scheduler.start()
            try:
                yield address, lambda: server.run([listener]), server
            finally:
                scheduler.close()
