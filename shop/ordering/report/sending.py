"""A workbook and a page for each supplier that has an order, which can be sent as they are."""

import contextlib
import functools
import re
from pathlib import Path
from typing import Any, NamedTuple

from ....data.text.messages import Notice, first_few
from ....errors import InputError
from ....files.reports.result import Page
from ....files.reports.views import view
from ....files.settings import Routine
from ....files.writing import replacing
from ..tables import Order
from .slips import Slip, slips

_LONGEST_NAME = 40


class Sent(NamedTuple):
    """The files that were written, and what to tell of them."""

    paths: list[Path]
    notices: list[Notice]


def check_folder(folder: Any) -> None:
    """Refuse, before any work is done, a folder for the files that is none."""
    if folder is not None and Path(folder).exists() and not Path(folder).is_dir():
        raise InputError(f"--send {folder} is a file; it takes a folder")


def send_orders(order: Order, routine: Routine) -> Sent:
    """Write the files into the routine's folder, if it has one. None appears until all are complete."""
    if routine.send is None:
        return Sent([], [])
    from ....files.reports.formats.workbook import save_workbook
    from .sheets import add_sheets

    folder = Path(routine.send)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    paths = []
    with contextlib.ExitStack() as stack:
        for slip in slips(order, routine.currency):
            book_path, page_path = (folder / f"{_file_stem(slip)}{suffix}" for suffix in (".xlsx", ".html"))
            save_workbook({}, stack.enter_context(replacing(book_path)), functools.partial(add_sheets, [slip], routine))
            page = slip_html(slip, routine)
            stack.enter_context(replacing(page_path)).write_text(page, encoding="utf-8", errors="replace")
            paths += [book_path, page_path]
    return Sent(paths, _notices(order, routine, folder, paths))


def slip_html(slip: Slip, routine: Routine) -> str:
    from ....files.reports.formats.page import render_page

    lines, fields = slip.for_supplier()
    values = {"slip": slip, "facts": slip.facts(routine), "table": view(lines, fields, most=None)}
    return render_page(Page("slip.html", values, __package__), f"Order to {slip.row['supplier']}")


def _file_stem(slip: Slip) -> str:
    """Return a name that any file system takes, with the order's number and the supplier."""
    name = re.sub(r"\W+", "-", slip.title).strip("-")[:_LONGEST_NAME]
    return f"order-{slip.number}-{name}".rstrip("-")


def _notices(order: Order, routine: Routine, folder: Path, written: list[Path]) -> list[Notice]:
    notices = []
    if written and not routine.buyer:
        notices.append(Notice("the files for the suppliers do not say who orders; add --buyer NAME and --address TEXT"))
    earlier = sorted(path.name for path in folder.glob(f"order-{order.date:%y%m%d}-*") if path not in written)
    if earlier and routine.supplier is None:
        notices.append(Notice(f"{folder} also holds files of an earlier run for this day: {first_few(earlier)}"))
    return notices
