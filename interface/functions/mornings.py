"""What `termlot.order` and `termlot.ahead` both do before and after their work."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ...data.assortment import drop_warning_of_offers
from ...errors import TermlotWarning
from ...files.settings import ORDER_OPTIONS, Routine, is_file
from ...runners.running import Running
from ...shop.ordering.order import day_to_order
from ...shop.ordering.report.sending import check_folder, send_orders
from ...shop.ordering.tables import Order
from ...shop.reading import Job, read_job


def begin(arguments: Mapping[str, Any], inherits: Collection[str]) -> tuple[int, Job, Running]:
    """Read all for a morning from a call's `arguments`, by name. Those that a `Routine` has too make the routine."""
    today = day_to_order(arguments["date"])
    tables = {name: arguments[name] for name in ("items", "limits")}
    options = {name: value for name, value in arguments.items() if name in ORDER_OPTIONS and name not in tables}
    routine = Routine(**options, **{name: table for name, table in tables.items() if is_file(table)})
    job = read_job(tables["items"], tables["limits"], routine, arguments["reading"], inherits, before=today)
    routine = job.settings.routine
    check_folder(routine.send)
    drop_warning_of_offers(job.items)
    return today, job, Running(routine.workers, routine.scheduler)


def finish(job: Job, order: Order, texts: Iterable[str]) -> None:
    """Write the files and the settings that are asked for, and give the caller's caller the warnings."""
    notices = send_orders(order, job.settings.routine).notices
    job.save_settings()
    for text in [*texts, *(notice.text for notice in notices if notice.warning)]:
        warnings.warn(text, TermlotWarning, stacklevel=3)
