"""What each command does: check the outputs, read, solve, deliver. Each returns the exit code."""

import contextlib
import dataclasses
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..data.catalogue import Catalogue
from ..data.files.grids import Format
from ..data.files.items import read_with
from ..data.files.missing import MissingColumnsError
from ..data.files.settings import Settings, check_settings_path, load_settings, save_settings
from ..data.files.writing import check_output, write_csv
from ..data.text import Notice
from ..errors import InputError
from ..reports import files, results
from ..reports.results import Result
from ..runners.comparison import compare_catalogue
from ..runners.explanation import explain_row
from ..runners.limits.kinds import Budget, Capacity, MaxOrders, SharedLimit, read_limits
from ..runners.planning import plan_catalogue
from ..runners.reproduction import reproduce_rows
from ..runners.sweeps import sweep_catalogue
from ..runners.workers import Progress
from . import asking
from .options import CrewOptions, FileOptions, ItemOptions, LimitOptions
from .process import say

_QUIET_SECONDS = 1.0


def _tell(notices: list[Notice]) -> None:
    for notice in notices:
        say(f"{'Warning' if notice.warning else 'Note'}: {notice.text}")


def _pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} '{text}' must have the form NAME=VALUE")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{option} {name} is given twice, as '{pairs[name]}' and '{value}'")
    return pairs


def _check(outputs: list[Path], inputs: list[str | None], charts: bool = False) -> None:
    if inputs.count("-") > 1:
        raise InputError("only one table can come from standard input")
    for path in outputs:
        check_output(path, files.TABLES + files.CHARTS * charts, inputs)


@dataclasses.dataclass(frozen=True)
class _Input:
    """What was read, and the `settings` that it was read with, which go to `keep` once the job is done."""

    items: Catalogue
    limits: list[SharedLimit]
    settings: Settings
    keep: Path | None

    def deliver(self, result: Result, outputs: list[Path]) -> int:
        code = _deliver(result, outputs)
        if self.keep:
            save_settings(self.settings, self.keep)
            say(f"Wrote {self.keep}")
        return code


def _settings(read: ItemOptions, file: FileOptions) -> Settings:
    pairs = _pairs("--column", read.column), _pairs("--set", read.values), _pairs("--unit", read.unit)
    typed = Settings(*pairs, tuple(read.ignore or ()), read.suppliers, read.decay, **vars(file))
    return typed if read.settings is None else typed.over(load_settings(read.settings))


def _read(
    path: str, outputs: list[Path], read: ItemOptions, limit: LimitOptions, file: FileOptions, charts: bool = False
) -> _Input:
    settings = _settings(read, file)
    inputs = [path, settings.suppliers, settings.decay, limit.limits]
    _check(outputs, inputs, charts)
    if read.save_settings:
        check_settings_path(settings, read.save_settings, inputs)
    amounts: list[tuple[Any, Any]] = [(Budget, limit.budget), (Capacity, limit.capacity), (MaxOrders, limit.max_orders)]
    limits = [kind(amount) for kind, amount in amounts if amount is not None]
    try:
        items = read_with(path, settings)
    except MissingColumnsError as error:
        if not asking.can_ask(path):
            raise asking.with_command(error) from error
        settings = asking.ask(error, settings)
        items = read_with(path, settings)
    if limit.limits is not None:
        listed, notices = read_limits(limit.limits, Format(None, settings.encoding, settings.decimal))
        limits += listed
        items.notices += notices
    return _Input(items, limits, settings, read.save_settings)


@contextlib.contextmanager
def _working(items: Catalogue) -> Iterator[Progress]:
    """Tell the items' notices, before the work and after it. A terminal gets a bar once the work proves long."""
    _tell(told := list(items.notices))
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
    _tell([notice for notice in items.notices if notice not in told])


def _deliver(result: Result, outputs: list[Path]) -> int:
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


def plan(
    path: str, outputs: list[Path], read: ItemOptions, limit: LimitOptions, file: FileOptions, crew: CrewOptions
) -> int:
    given = _read(path, outputs, read, limit, file)
    items, limits = given.items, given.limits
    with _working(items) as progress:
        made = plan_catalogue(items, limits, crew.workers, crew.scheduler, progress)
    return given.deliver(results.of_plan(made, "standard input" if path == "-" else Path(path).name), outputs)


def explain(
    path: str,
    item: str | None,
    outputs: list[Path],
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: CrewOptions,
) -> int:
    given = _read(path, outputs, read, limit, file, charts=True)
    items, limits = given.items, given.limits
    with _working(items) as progress:
        position = items.find(item)
        within = plan_catalogue(items, limits, crew.workers, crew.scheduler, progress) if limits else None
        explanation = explain_row(items, position, within)
    return given.deliver(results.of_explanation(explanation), outputs)


def sweep(
    path: str,
    vary: list[str],
    item: str | None,
    outputs: list[Path],
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: CrewOptions,
) -> int:
    given = _read(path, outputs, read, limit, file, charts=True)
    items, limits = given.items, given.limits
    with _working(items) as progress:
        table = sweep_catalogue(items, vary, item, limits, crew.workers, crew.scheduler, progress)
    result = results.of_sweep(table)
    if "items" in table and item is None and (table["items"] < len(items)).any():
        result = dataclasses.replace(result, complete=False)
    return given.deliver(result, outputs)


def compare(path: str, outputs: list[Path], read: ItemOptions, file: FileOptions, crew: CrewOptions) -> int:
    given = _read(path, outputs, read, LimitOptions(), file)
    items = given.items
    with _working(items) as progress:
        table = compare_catalogue(items, crew.workers, crew.scheduler, progress)
    return given.deliver(results.of_comparison(table), outputs)


def reproduce(
    model: str | None,
    rows: str | None,
    shortest: float | None,
    longest: float | None,
    outputs: list[Path],
    file: FileOptions,
) -> int:
    _check(outputs, [rows])
    for name, days in (("min", shortest), ("max", longest)):
        if days is not None and not 0 < days < float("inf"):
            raise InputError(f"--{name}-cycle-days: '{days:g}' must be above 0, and finite")
    if shortest and longest and shortest > longest:
        raise InputError(f"--min-cycle-days {shortest:g} is above --max-cycle-days {longest:g}")
    bounds = (lambda m: [(shortest, m.T_days, longest)]) if shortest or longest else None
    table, notices = reproduce_rows(model, rows, bounds, Format(**vars(file)) if rows else None)
    _tell(notices)
    return _deliver(results.of_reproduction(table, whole=model is None), outputs)


def fit_decay(path: str, outputs: list[Path], file: FileOptions) -> int:
    from ..runners.fitting import fit_records  # which needs SciPy, and nothing else here waits for that

    _check(outputs, [path], charts=True)
    fit, notices = fit_records(path, Format(**vars(file)))
    _tell(notices)
    return _deliver(results.of_fit(fit), outputs)
