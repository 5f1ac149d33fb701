"""Start the workers of a large plan first, so that they load their libraries on a core that would be idle."""

import os
from contextlib import AbstractContextManager

from ...runners.cases.workers import starting_ahead
from .options import ItemJob

_LARGE_TABLE_BYTES = 3_000_000
"""A table of this size has, as a rule, work enough for two processes."""
_STEADY_PLANNER = "termlot.runners.steady.plan"


def starting(count: int) -> AbstractContextManager[None]:
    """Return a context in which so many workers get ready to plan."""
    return starting_ahead(count, _STEADY_PLANNER)


def likely_worker_count(job: ItemJob) -> int:
    """Return the workers that were asked for, or else two for a large table; but never more than there are cores."""
    options = job.worker_options
    is_large = job.path is not None and os.path.isfile(job.path) and os.path.getsize(job.path) >= _LARGE_TABLE_BYTES
    wanted = 2 * is_large if options.workers is None else options.workers
    if wanted < 2 or options.scheduler is not None:
        return 0
    import loky

    count = min(wanted, loky.cpu_count())
    return count if count > 1 else 0
