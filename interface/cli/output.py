"""What every command does around its work: tell the notices, show progress, and deliver the result."""

import contextlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ...data.text.messages import Notice
from ...files.reports import files
from ...files.reports.result import Result
from ...files.writing import write_csv
from ...runners.running import Running
from .options import WorkerOptions
from .process import say

if TYPE_CHECKING:
    import rich.progress

    from ...files.settings import Routine


_QUIET_SECONDS = 1.0
"""Work that is done sooner gets no bar, which would only flicker."""


def tell(notices: list[Notice]) -> None:
    """Print notes and warnings to standard error."""
    for notice in notices:
        label = "Warning" if notice.warning else "Note"
        say(f"{label}: {notice.text}")


class _ProgressBar:
    """A bar that appears on a terminal once the work proves long. Closing `cleanup` removes it."""

    def __init__(self, cleanup: contextlib.ExitStack) -> None:
        self._cleanup = cleanup
        self._began = time.monotonic()
        self._display: rich.progress.Progress | None = None

    def update(self, stage: str, done: int, total: int) -> None:
        """Show how many items of a stage are done."""
        if self._display is None:
            is_long = time.monotonic() - self._began > _QUIET_SECONDS
            if not (sys.stderr.isatty() and is_long):
                return
            self._display = self._open(stage)
        (task,) = self._display.task_ids
        self._display.update(task, description=stage, completed=done, total=total)

    def _open(self, stage: str) -> "rich.progress.Progress":
        import rich.console
        import rich.progress

        display = rich.progress.Progress(console=rich.console.Console(stderr=True), transient=True)
        self._cleanup.enter_context(display)
        display.add_task(stage)
        return display


@contextlib.contextmanager
def working(notices: list[Notice], options: "WorkerOptions | Routine") -> Iterator[Running]:
    """Tell the notices before the work, and those that it adds after it. Yield where it runs, with a progress bar."""
    told = list(notices)
    tell(told)
    with contextlib.ExitStack() as cleanup:
        yield Running(options.workers, options.scheduler, _ProgressBar(cleanup).update)
    tell([notice for notice in notices if notice not in told])


def deliver(result: Result, outputs: list[Path]) -> int:
    """Write the result to its files and to standard output, and return the exit code.

    A table goes to standard output only if no file holds it: laid out for a terminal, and as CSV for a pipe.
    """
    files.save(result, outputs)
    table_is_saved = any(path.suffix.lower() not in files.CHART_SUFFIXES for path in outputs)
    if result.prose or (not table_is_saved and sys.stdout.isatty()):
        from ...files.reports.formats.terminal import show

        show(result.screen(), sys.stdout)
    else:
        if not table_is_saved:
            write_csv(result.piped_table, sys.stdout)
        for line in result.summary():
            say(line)
    sys.stdout.flush()
    for path in outputs:
        say(f"Wrote {path}")
    return 0 if result.complete else 1
