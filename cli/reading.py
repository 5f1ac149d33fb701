"""The first step of every command on a table of items: check the outputs, and read the items and the limits."""

from dataclasses import dataclass

from ..data.catalogue import Catalogue
from ..data.files.cells.grids import Format
from ..data.files.settings import Settings, check_settings_path, load_settings, save_settings
from ..data.files.tables.missing import MissingColumnsError
from ..reports.result import Result
from ..runners.limits.kinds import Budget, Capacity, MaxOrders, SharedLimit, read_limits
from ..runners.reading import read_with
from . import asking
from .arguments import check_outputs, name_value_pairs
from .options import FileOptions, ItemJob, ItemOptions, LimitOptions
from .output import deliver
from .process import say


@dataclass(frozen=True)
class Inputs:
    """What was read for a job, and the `settings` that it was read with, the user's answers among them."""

    job: ItemJob
    items: Catalogue
    limits: list[SharedLimit]
    settings: Settings

    def finish(self, result: Result) -> int:
        """Deliver the result, and only then keep the settings, if that is asked for. Return the exit code."""
        exit_code = deliver(result, self.job.outputs)
        settings_path = self.job.item_options.save_settings
        if settings_path:
            save_settings(self.settings, settings_path)
            say(f"Wrote {settings_path}")
        return exit_code


def read_inputs(job: ItemJob, charts: bool = False, before: int | None = None) -> Inputs:
    """Check the outputs, and read the items and limits. A terminal is asked for the columns that are missing.

    `charts` says whether the command draws one. Only sales records `before` a day, a date's ordinal, are used.
    """
    settings = _settings(job.item_options, job.file_options)
    limits_path = job.limit_options.limits
    input_paths = [job.path, settings.suppliers, settings.decay, settings.sales, limits_path]
    check_outputs(job.outputs, input_paths, charts)
    if job.item_options.save_settings:
        check_settings_path(settings, job.item_options.save_settings, input_paths)
    limits = _typed_limits(job.limit_options)

    try:
        items = read_with(job.path, settings, before)
    except MissingColumnsError as error:
        if not asking.can_ask(job.path):
            raise asking.with_command(error) from error
        settings = asking.ask(error, settings)
        items = read_with(job.path, settings, before)

    if limits_path is not None:
        limits_format = Format(encoding=settings.encoding, decimal=settings.decimal)  # --sheet is the items' alone
        listed_limits, notices = read_limits(limits_path, limits_format)
        limits += listed_limits
        items.notices += notices
    return Inputs(job, items, limits, settings)


def _settings(item_options: ItemOptions, file_options: FileOptions) -> Settings:
    """Return the reading options of the command line, laid over those of --settings."""
    typed = Settings(
        columns=name_value_pairs("--column", item_options.column),
        defaults=name_value_pairs("--set", item_options.values),
        units=name_value_pairs("--unit", item_options.unit),
        ignore=tuple(item_options.ignore or ()),
        suppliers=item_options.suppliers,
        decay=item_options.decay,
        sales=item_options.sales,
        sales_columns=name_value_pairs("--sales-column", item_options.sales_column),
        dates=item_options.dates,
        sheet=file_options.sheet,
        encoding=file_options.encoding,
        decimal=file_options.decimal,
    )
    if item_options.settings is None:
        return typed
    return typed.over(load_settings(item_options.settings))


def _typed_limits(options: LimitOptions) -> list[SharedLimit]:
    """Return the limits whose amounts are on the command line. Each limit reads its amount from the text."""
    amounts: list[tuple[type, str | None]] = [
        (Budget, options.budget),
        (Capacity, options.capacity),
        (MaxOrders, options.max_orders),
    ]
    return [kind(amount) for kind, amount in amounts if amount is not None]
