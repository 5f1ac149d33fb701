"""`termlot app`: open a shop in the browser, or export it."""

import functools
import gc
import threading
import webbrowser
from pathlib import Path

from ....data.text.messages import for_shell
from ....errors import InputError
from ....shop.books.export import export
from ....shop.books.migration import bring_up_to_date
from ....shop.books.store.database import VERSION, Store
from ....shop.ordering.order import day_to_order
from ..process import say


def run(
    folder: Path, port: int | None, opens_browser: bool, example: str | None, export_to: Path | None, date: str | None
) -> int:
    day = functools.partial(day_to_order, date)
    today = day()
    if export_to is not None:
        return _export(Store(folder), export_to, today, date)
    from ....shop.page.web.server import opened

    with opened(folder, port, day, example) as (address, serve, _):
        gc.freeze()  # or each full collection walks through years of facts, and holds up a screen
        say(f"Your shop is at {address}\nLeave this window open while you use it. Ctrl-C ends it; all is saved.")
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        serve()
    return 0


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
