"""Where a plan is made."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Running(NamedTuple):
    """The `workers` and the `scheduler` of `termlot.plan`, and what is told the `progress`."""

    workers: int | None = None
    scheduler: Any = None
    progress: Callable[[str, int, int], None] | None = None
