"""Where a plan is made."""

from typing import Any, NamedTuple

from ...runners.progress import Progress


class Running(NamedTuple):
    """The `workers` and the `scheduler` of `termlot.plan`, and what is told the `progress`."""

    workers: int | None = None
    scheduler: Any = None
    progress: Progress | None = None
