"""`termlot app`: open a shop in the browser, or export it."""

import functools
import gc
import re
import threading
import webbrowser
from pathlib import Path

from ....data.text.messages import for_shell
from ....errors import InputError
from ....shop.books.export import export
from ....shop.books.migration import bring_up_to_date
from ....shop.books.store.database import VERSION, AlreadyOpenError, Store
from ....shop.ordering.order import day_to_order
from ..process import say
from ..shortcut import write_shortcut

_OWN_ADDRESS = re.compile(r"http://127\.0\.0\.1:\d+/")


def run(
    folder: Path,
    port: int | None,
    opens_browser: bool,
    example: str | None,
    export_to: Path | None,
    date: str | None,
    makes_shortcut: bool,
) -> int:
    day = functools.partial(day_to_order, date)
    today = day()
    if makes_shortcut:
        if export_to is not None or date is not None or not opens_browser:
            raise InputError(
                "a shortcut opens today's shop in the browser; leave out --export, --date and --no-browser"
            )
        _make_shortcut(folder.resolve(), port)
    if export_to is not None:
        return _export(Store(folder), export_to, today, date)
    from ....shop.page.web.server import opened

    try:
        with opened(folder, port, day, example) as (address, serve, _):
            gc.freeze()  # or each full collection walks through years of facts, and holds up a screen
            say(f"Your shop is at {address}\nLeave this window open while you use it. Ctrl-C ends it; all is saved.")
            if opens_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            serve()
    except AlreadyOpenError as error:
        # A buyer who has closed the browser opens the shortcut again. The running page would not follow any option.
        has_options = (port, example, date) != (None, None, None)
        if has_options or not (opens_browser and _OWN_ADDRESS.fullmatch(error.address)):
            raise
        say(f"Your shop is already open, at {error.address}")
        webbrowser.open(error.address)
    return 0


def _make_shortcut(folder: Path, port: int | None) -> None:
    options = [] if port is None else [f"--port={port}"]
    name = f"termlot {folder.name}"
    path = write_shortcut(name, ["app", str(folder), *options])
    where = "in the menu of applications" if path.suffix == ".desktop" else "on your desktop"
    say(f"From now on, open the shop with '{name}' {where} ({path}).")


def _export(store: Store, folder: Path, today: int, date: str | None) -> int:
    if not store.version():
        raise InputError(f"{store.folder} holds no shop")
    store.check()
    if store.version() < VERSION:
        with store.locked("an export"):
            bring_up_to_date(store)
    settings = export(store, folder, today)
    dated = f" --date {for_shell(date)}" if date else ""
    say(f"Wrote {folder}. For the same order, run:\n  termlot order --settings {for_shell(str(settings))}{dated}")
    return 0
