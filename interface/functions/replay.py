"""`termlot.replay`."""

from typing import Any, Unpack

from ...data.assortment import drop_warning_of_offers
from ...data.parsing.dates import read_day
from ...data.text.messages import warn
from ...files.settings import Routine
from ...shop.backtest.replay import REPLAY_INHERITS, Replay, replay_catalogue
from ...shop.reading import Reading, read_job
from ...shop.saved_plan.running import Running


def replay(
    items: Any,
    start: Any,
    limits: Any = None,
    *,
    plan: Any = None,
    spend: float | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    **reading: Unpack[Reading],
) -> Replay:
    """What following `order` would have done on the `sales` records, from the date `start` on.

    `plan` is a kept plan to follow, and `spend` caps each morning's orders. Other keywords are as in `plan`.
    """
    first_day = read_day(start, "--from")
    job = read_job(items, limits, Routine(plan=plan, spend=spend), reading, inherits=REPLAY_INHERITS)
    drop_warning_of_offers(job.items)
    made = replay_catalogue(job.items, first_day, job.settings, job.limits, Running(workers, scheduler))
    job.save_settings()
    warn(job.items.notices)
    return made
