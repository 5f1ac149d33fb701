"""Where long work runs, and how it tells of its progress."""

from collections.abc import Callable
from typing import Any, NamedTuple

Progress = Callable[[str, int, int], None]
"""Is told the stage, the items done in it, and the items in all."""


class Running(NamedTuple):
    """The `workers` and the `scheduler` of `termlot.plan`, and what is told the `progress`."""

    workers: int | None = None
    scheduler: Any = None
    progress: Progress | None = None


BY_NEED = Running()
"""On all cores where there is enough work to gain from them."""
IN_THIS_PROCESS = Running(workers=1)
