"""What each command does: check the outputs, read, solve, deliver. Each returns the exit code."""

import dataclasses
from pathlib import Path
from typing import Any

from ..data.catalogue import Catalogue
from ..data.files.cells.grids import Format
from ..data.files.settings import Settings, check_settings_path, load_settings, save_settings
from ..data.files.tables.missing import MissingColumnsError
from ..data.spelling.dates import read_day
from ..errors import InputError
from ..reports import results
from ..reports.results import Result
from ..runners.limits.kinds import Budget, Capacity, MaxOrders, SharedLimit, read_limits
from ..runners.morning.replay import replay_catalogue
from ..runners.morning.today import day_to_order, order_catalogue
from ..runners.planning.plan import plan_catalogue
from ..runners.reading import read_with
from ..runners.studies.comparison import compare_catalogue
from ..runners.studies.explanation import explain_either
from ..runners.studies.reproduction import reproduce_rows
from ..runners.studies.sweeps import sweep_catalogue
from . import asking
from .options import FileOptions, ItemOptions, LimitOptions, WorkerOptions
from .output import check_outputs, deliver, name_value_pairs, tell, working
from .process import say


@dataclasses.dataclass(frozen=True)
class _Input:
    """What was read, and the `settings` that it was read with, which go to `keep` once the job is done."""

    items: Catalogue
    limits: list[SharedLimit]
    settings: Settings
    keep: Path | None

    def deliver(self, result: Result, outputs: list[Path]) -> int:
        code = deliver(result, outputs)
        if self.keep:
            save_settings(self.settings, self.keep)
            say(f"Wrote {self.keep}")
        return code


def _settings(read: ItemOptions, file: FileOptions) -> Settings:
    typed = Settings(
        columns=name_value_pairs("--column", read.column),
        defaults=name_value_pairs("--set", read.values),
        units=name_value_pairs("--unit", read.unit),
        ignore=tuple(read.ignore or ()),
        suppliers=read.suppliers,
        decay=read.decay,
        sales=read.sales,
        sales_columns=name_value_pairs("--sales-column", read.sales_column),
        dates=read.dates,
        **vars(file),
    )
    return typed if read.settings is None else typed.over(load_settings(read.settings))


def _read(
    path: str,
    outputs: list[Path],
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    charts: bool = False,
    before: int | None = None,
) -> _Input:
    settings = _settings(read, file)
    inputs = [path, settings.suppliers, settings.decay, settings.sales, limit.limits]
    check_outputs(outputs, inputs, charts)
    if read.save_settings:
        check_settings_path(settings, read.save_settings, inputs)
    amounts: list[tuple[Any, Any]] = [(Budget, limit.budget), (Capacity, limit.capacity), (MaxOrders, limit.max_orders)]
    limits = [kind(amount) for kind, amount in amounts if amount is not None]
    try:
        items = read_with(path, settings, before)
    except MissingColumnsError as error:
        if not asking.can_ask(path):
            raise asking.with_command(error) from error
        settings = asking.ask(error, settings)
        items = read_with(path, settings, before)
    if limit.limits is not None:
        listed, notices = read_limits(limit.limits, Format(None, settings.encoding, settings.decimal))
        limits += listed
        items.notices += notices
    return _Input(items, limits, settings, read.save_settings)


def plan(
    path: str,
    prove: bool,
    outputs: list[Path],
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> int:
    given = _read(path, outputs, read, limit, file)
    items, limits = given.items, given.limits
    with_cases = any(output.suffix.lower() == ".xlsx" for output in outputs)
    with working(items.notices) as progress:
        made = plan_catalogue(items, limits, crew.workers, crew.scheduler, progress, with_cases=with_cases, prove=prove)
    source = "standard input" if path == "-" else Path(path).name
    return given.deliver(results.of_plan(made, source, with_cases), outputs)


def explain(
    path: str,
    item: str | None,
    supplier: str | None,
    prove: bool,
    outputs: list[Path],
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> int:
    given = _read(path, outputs, read, limit, file, charts=True)
    items, limits = given.items, given.limits
    with working(items.notices) as progress:
        within = plan_catalogue(items, limits, crew.workers, crew.scheduler, progress, prove=prove) if limits else None
        explanation = explain_either(items, item, supplier, within, prove)
    return given.deliver(results.of_explanation(explanation, with_curves=bool(outputs)), outputs)


def sweep(
    path: str,
    vary: list[str],
    item: str | None,
    outputs: list[Path],
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> int:
    given = _read(path, outputs, read, limit, file, charts=True)
    items, limits = given.items, given.limits
    with working(items.notices) as progress:
        table = sweep_catalogue(items, vary, item, limits, crew.workers, crew.scheduler, progress)
    result = results.of_sweep(table)
    if "items" in table and item is None and (table["items"] < len(items)).any():
        result = dataclasses.replace(result, complete=False)
    return given.deliver(result, outputs)


def compare(path: str, outputs: list[Path], read: ItemOptions, file: FileOptions, crew: WorkerOptions) -> int:
    given = _read(path, outputs, read, LimitOptions(), file)
    items = given.items
    with working(items.notices) as progress:
        table = compare_catalogue(items, crew.workers, crew.scheduler, progress)
    return given.deliver(results.of_comparison(table), outputs)


def order(
    path: str,
    date: str | None,
    supplier: str | None,
    outputs: list[Path],
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> int:
    given = _read(path, outputs, read, limit, file, before=(today := day_to_order(date)))
    with working(given.items.notices) as progress:
        made = order_catalogue(given.items, today, supplier, given.limits, crew.workers, crew.scheduler, progress)
    return given.deliver(results.of_order(made), outputs)


def replay(
    path: str,
    start: str,
    outputs: list[Path],
    read: ItemOptions,
    limit: LimitOptions,
    file: FileOptions,
    crew: WorkerOptions,
) -> int:
    given = _read(path, outputs, read, limit, file, charts=True, before=read_day(start, "--from"))
    with working(given.items.notices) as progress:
        made = replay_catalogue(given.items, given.limits, crew.workers, crew.scheduler, progress)
    return given.deliver(results.of_replay(made), outputs)


def reproduce(
    model: str | None,
    rows: str | None,
    shortest: float | None,
    longest: float | None,
    outputs: list[Path],
    file: FileOptions,
) -> int:
    check_outputs(outputs, [rows])
    for name, days in (("min", shortest), ("max", longest)):
        if days is not None and not 0 < days < float("inf"):
            raise InputError(f"--{name}-cycle-days: '{days:g}' must be above 0, and finite")
    if shortest and longest and shortest > longest:
        raise InputError(f"--min-cycle-days {shortest:g} is above --max-cycle-days {longest:g}")
    bounds = (lambda m: [(shortest, m.T_days, longest)]) if shortest or longest else None
    table, notices = reproduce_rows(model, rows, bounds, Format(**vars(file)) if rows else None)
    tell(notices)
    return deliver(results.of_reproduction(table, whole=model is None), outputs)


def fit_decay(path: str, outputs: list[Path], file: FileOptions) -> int:
    from ..forecasting.decay import fit_records

    check_outputs(outputs, [path], charts=True)
    fit, notices = fit_records(path, Format(**vars(file)))
    tell(notices)
    return deliver(results.of_fit(fit), outputs)
