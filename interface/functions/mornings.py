"""What `termlot.order` and `termlot.ahead` both do before and after their work."""

import warnings
from collections.abc import Collection, Iterable
from typing import Any

from ...data.assortment import drop_warning_of_offers
from ...errors import TermlotWarning
from ...files.settings import Routine, is_file
from ...shop.ordering.report.sending import check_folder, send_orders
from ...shop.ordering.tables import Order
from ...shop.reading import Job, Reading, read_job
from ...shop.saved_plan.running import Running


def begin(
    items: Any, limits: Any, today: int, reading: Reading, inherits: Collection[str], **options: Any
) -> tuple[Job, Running]:
    """Read all for a morning. `options` are those of a `Routine`."""
    routine = Routine(items=items if is_file(items) else None, limits=limits if is_file(limits) else None, **options)
    job = read_job(items, limits, routine, reading, inherits, before=today)
    routine = job.settings.routine
    check_folder(routine.send)
    drop_warning_of_offers(job.items)
    return job, Running(routine.workers, routine.scheduler)


def finish(job: Job, order: Order, texts: Iterable[str]) -> None:
    """Write the files and the settings that are asked for, and give the caller's caller the warnings."""
    notices = send_orders(order, job.settings.routine).notices
    job.save_settings()
    for text in [*texts, *(notice.text for notice in notices if notice.warning)]:
        warnings.warn(text, TermlotWarning, stacklevel=3)
