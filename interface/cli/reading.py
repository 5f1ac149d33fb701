"""The first step of every command on a table of items: check the outputs, and read the items and the limits."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from ...data.catalogue import Catalogue
from ...files.reports.result import Result
from ...files.settings import Routine, Settings, check_settings_path, save_settings
from ...files.tables.missing import MissingColumnsError
from ...files.tables.sales.statuses import UnknownStatusError
from ...runners.limits.kinds import SharedLimit
from ...shop.reading import combined_settings, limits_of, read_with, source_of
from . import asking
from .arguments import check_outputs, name_value_pairs
from .options import FileOptions, ItemJob, ItemOptions
from .output import deliver
from .process import say


@dataclass(frozen=True)
class Inputs:
    """What was read for a job from the table at `path`, and the `settings` that it runs with.

    `to_save` are those to keep, with the user's answers.
    """

    job: ItemJob
    path: str
    outputs: list[Path]
    items: Catalogue
    limits: list[SharedLimit]
    settings: Settings
    to_save: Settings

    def finish(self, result: Result) -> int:
        """Deliver the result, and only then keep the settings, if that is asked for. Return the exit code."""
        exit_code = deliver(result, self.outputs)
        settings_path = self.job.item_options.save_settings
        if settings_path:
            save_settings(self.to_save, settings_path)
            say(f"Wrote {settings_path}")
        return exit_code


def read_inputs(
    job: ItemJob,
    charts: bool = False,
    before: int | None = None,
    routine: Routine | None = None,
    inherits: Collection[str] = (),
    keeps_routine: bool = False,
    needs_costs: bool = True,
) -> Inputs:
    """Check the outputs, and read the items and limits. A terminal is asked for the columns that are missing.

    `charts` says whether the command draws one. Only sales records `before` a day, a date's ordinal, are used.
    `routine` has the command's own options, and it `inherits` some from saved settings. Only a command that
    `keeps_routine` saves those, and the limits and the items' path with them.
    """
    typed = _typed_settings(job.item_options, job.file_options)
    typed_routine = replace(routine or Routine(), items=job.path, **vars(job.limit_options))
    saved_path = job.item_options.settings
    settings, to_save = combined_settings(replace(typed, routine=typed_routine), saved_path, inherits)
    if not keeps_routine:
        _, to_save = combined_settings(typed, saved_path)

    path = source_of(job.path, settings)
    outputs = job.outputs or list(settings.routine.output or ())
    input_paths = [path, *settings.tables, settings.routine.plan]
    check_outputs(outputs, input_paths, charts)
    if job.item_options.save_settings:
        check_settings_path(to_save, job.item_options.save_settings, input_paths)
    limits_of(replace(settings, routine=replace(settings.routine, limits=None)), [])  # only for its errors

    items, settings = _read_asking(path, settings, before, needs_costs)
    to_save = replace(settings, routine=to_save.routine)
    return Inputs(job, path, outputs, items, limits_of(settings, items.notices), settings, to_save)


def _read_asking(path: str, settings: Settings, before: int | None, needs_costs: bool) -> tuple[Catalogue, Settings]:
    """Read the items, and return them with the settings that hold the answers to all that had to be asked."""
    while True:
        try:
            return read_with(path, settings, before, needs_costs), settings
        except MissingColumnsError as error:
            if not asking.can_ask(path):
                raise asking.with_command(error) from error
            settings = asking.ask(error, settings)
        except UnknownStatusError as error:
            if not asking.can_ask(path):
                raise
            settings = asking.ask_about_statuses(error, settings)


def _typed_settings(item_options: ItemOptions, file_options: FileOptions) -> Settings:
    """Return the reading options of the command line."""
    return Settings(
        columns=name_value_pairs("--column", item_options.column),
        defaults=name_value_pairs("--set", item_options.values),
        units=name_value_pairs("--unit", item_options.unit),
        ignore=tuple(item_options.ignore or ()),
        count=tuple(item_options.count or ()),
        skip=tuple(item_options.skip or ()),
        sheets=name_value_pairs("--sheet-of", item_options.sheet_of),
        suppliers=item_options.suppliers,
        decay=item_options.decay,
        changes=item_options.changes,
        prices=item_options.prices,
        sales=item_options.sales or None,
        sales_sheet=item_options.sales_sheet,
        sales_count=tuple(item_options.sales_count or ()),
        sales_skip=tuple(item_options.sales_skip or ()),
        sales_columns=name_value_pairs("--sales-column", item_options.sales_column),
        recipes=item_options.recipes,
        waste=item_options.waste,
        dates=item_options.dates,
        country=item_options.country,
        events=item_options.events,
        forecast=item_options.forecast,
        sheet=file_options.sheet,
        encoding=file_options.encoding,
        decimal=file_options.decimal,
    )
