"""What every command does around its work: check the outputs, tell the notices, show progress, deliver."""

import contextlib
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..data.files.writing import check_output, write_csv
from ..data.text import Notice
from ..errors import InputError
from ..reports import files
from ..reports.results import Result
from ..runners.cases.workers import Progress
from .process import say

_QUIET_SECONDS = 1.0


def tell(notices: list[Notice]) -> None:
    for notice in notices:
        say(f"{'Warning' if notice.warning else 'Note'}: {notice.text}")


def name_value_pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} '{text}' must have the form NAME=VALUE")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{option} {name} is given twice, as '{pairs[name]}' and '{value}'")
    return pairs


def check_outputs(outputs: list[Path], inputs: list[str | None], charts: bool = False) -> None:
    if inputs.count("-") > 1:
        raise InputError("only one table can come from standard input")
    for path in outputs:
        check_output(path, files.TABLES + files.CHARTS * charts, inputs)


@contextlib.contextmanager
def working(notices: list[Notice]) -> Iterator[Progress]:
    """Tell the notices, before the work and after it. A terminal gets a bar once the work proves long."""
    tell(told := list(notices))
    began = time.monotonic()
    bars: list[tuple[Any, Any]] = []
    with contextlib.ExitStack() as stack:

        def progress(stage: str, done: int, total: int) -> None:
            if not bars and sys.stderr.isatty() and time.monotonic() - began > _QUIET_SECONDS:
                import rich.console
                import rich.progress

                bar = rich.progress.Progress(console=rich.console.Console(stderr=True), transient=True)
                bars.append((stack.enter_context(bar), bar.add_task(stage)))
            for bar, task in bars:
                bar.update(task, description=stage, completed=done, total=total)

        yield progress
    tell([notice for notice in notices if notice not in told])


def deliver(result: Result, outputs: list[Path]) -> int:
    files.save(result, outputs)
    wanted = result.prose or all(path.suffix.lower() in files.CHARTS for path in outputs)
    if wanted and (sys.stdout.isatty() or result.prose):
        from ..reports.terminal import show

        show(result.screen(), sys.stdout)
    else:
        if wanted:
            write_csv(result.tables[result.piped or next(iter(result.tables))], sys.stdout)
        for line in result.summary():
            say(line)
    sys.stdout.flush()
    for path in outputs:
        say(f"Wrote {path}")
    return int(not result.complete)
