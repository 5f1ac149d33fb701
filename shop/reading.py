"""The first step of every job on items: read them, forecast their sales, and check them."""

import datetime
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from ..data.calendar import date_of
from ..data.catalogue import Catalogue
from ..data.checking.checks import check
from ..data.events import missing_holidays
from ..data.text.docstrings import with_sections_of
from ..data.text.messages import Notice, option_name
from ..errors import InputError
from ..files.arguments import FilePath, Row, TableSource
from ..files.cells.grids import Format
from ..files.cells.table import Source
from ..files.settings import Routine, Settings, check_settings_path, load_settings, save_settings
from ..files.tables.items import read_catalogue
from ..files.tables.limits import as_limits, read_limits
from ..files.tables.waste import join_waste
from ..runners.limits.kinds import Budget, Capacity, MaxOrders, SharedLimit
from .forecasting.sales import use_own_forecasts, use_records, warn_of_unknown_events

_ALWAYS_INHERITED = ("items", "budget", "capacity", "max_orders", "limits")


class Reading(TypedDict, total=False):
    """The keywords on how to read the tables, which every function that takes a table of items passes on.

    Other Parameters
    ----------------
    columns : dict
        The table's header for each of our columns, such as {"demand": "Annual_Units"}.
    defaults : dict
        Values for empty cells, such as {"terms": "net 30"}.
    units : dict
        What a column's numbers are, such as {"demand": "per week"}.
    ignore : list of str
        Headers of columns that are only carried along. In these three, a further table is named before a colon:
        "stock:Grade", or {"open_orders:due_on": "Promised"}.
    count, skip : list of str
        The rows of a further table that count, and those that do not, such as ["stock:Status=Damaged"].
    sheets : dict
        The workbook's sheet with a further table, such as {"stock": "Batches"}.
    suppliers : table
        Is joined on `supplier`, and fills empty cells. A table is a path, a DataFrame or a list of dicts.
    decay : table
        The `table` of `fit_decay`, joined on `item`. An item that states its own decay keeps that.
    changes : table
        Rows of `item`, `supplier`, `column` and `value` that replace cells.
    prices : table
        Deals and rises: rows of `item` or `supplier`, `from`, `to`, `min_order`, and `unit_cost`, `change` or `free`.
    sales : table or list of tables
        Dated sales records, from which `demand` and `demand_sd` are forecast.
    sales_columns : dict
        The records' header for the date, item, quantity, location or status, such as {"quantity": "Out"}.
    sales_sheet : str
        The workbook's sheet with the records.
    sales_count, sales_skip : list of str
        The statuses or types of the records' lines that were sold, and of those that were not.
    recipes : table
        Rows of `sold`, `item` and `quantity`. Each sale of a dish or a six-pack then counts for its items.
    waste : table
        What was thrown away: rows of `date`, `item` and `quantity`. It is set beside what the plan expects.
    dates : {"day-first", "month-first", "year-first"}
        How the tables write 03/04/27.
    country : str
        Whose public holidays hold, such as "US" or "DE-BW".
    events : table
        Closures and the like: rows of `from`, `to`, `event`, `item`, `supplier` and `change`.
    forecast : table
        Your own forecast, in any shape of sales records.
    sheet : str
        The workbook's sheet with the items.
    encoding : str
        A text file's encoding, such as "cp1250".
    decimal : {"point", "comma"}
        A file's decimal mark.
    settings : path
        A TOML file of saved options. Those of the call count first.
    save_settings : path
        A TOML file to keep the options in. The further tables must then be files.
    """

    columns: Mapping[str, str] | None
    defaults: Row | None
    units: Mapping[str, str] | None
    ignore: Sequence[str] | None
    count: Sequence[str] | None
    skip: Sequence[str] | None
    sheets: Mapping[str, str] | None
    suppliers: TableSource | None
    decay: TableSource | None
    changes: TableSource | None
    prices: TableSource | None
    sales: TableSource | Sequence[TableSource] | None
    sales_columns: Mapping[str, str] | None
    sales_sheet: str | None
    sales_count: Sequence[str] | None
    sales_skip: Sequence[str] | None
    recipes: TableSource | None
    waste: TableSource | None
    dates: str | None
    country: str | None
    events: TableSource | None
    forecast: TableSource | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    settings: FilePath | None
    save_settings: FilePath | None


with_reading_keywords = with_sections_of(Reading)
"""Shows the keywords in the `help` of a function that takes them."""


def read_with(source: Source, settings: Settings, before: int | None = None, needs_costs: bool = True) -> Catalogue:
    """Read and check the items. Demand is estimated from the sales records `before` a day, a date's ordinal.

    The regular prices are that day's too. Items that are only forecast have no `needs_costs`, and are not checked.
    """
    if settings.recipes is not None and settings.sales is None and settings.forecast is None:
        fault = option_name("--recipes") + " turns sales into their items, and no sales are given;"
        raise InputError(Notice(fault, remedy="add --sales or --forecast"))
    items = read_catalogue(source, settings, needs_costs, before)
    if settings.sales is not None:
        use_records(items, before)
    use_own_forecasts(items)
    if settings.waste is not None:
        join_waste(items, settings, before)
    today = before or items.records_end or datetime.date.today().toordinal()
    warn_of_unknown_events(items, today)
    if items.country and (notice := missing_holidays(items.country, date_of(today).year)):
        items.notices.append(notice)
    return check(items) if needs_costs else items


def combined_settings(typed: Settings, saved_path: Any, inherits: Collection[str] = ()) -> tuple[Settings, Settings]:
    """Lay the typed settings over the saved ones. Return those that a job runs with, and those to save.

    Of a saved routine, every job takes the items and the limits, and besides only the options that it `inherits`.
    """
    if saved_path is None:
        return typed, typed
    saved = load_settings(saved_path)
    taken = {name: value for name, value in vars(saved.routine).items() if name in (*_ALWAYS_INHERITED, *inherits)}
    return typed.over(replace(saved, routine=Routine(**taken))), typed.over(saved)


def source_of(given: Source, settings: Settings) -> Source:
    """Return the table of items: the given one, or else the one that the settings name."""
    source = settings.routine.items if given is None else given
    if source is None:
        raise InputError("Missing argument ITEMS: give a table of items, or settings that name one")
    return source


def limits_of(settings: Settings, notices: list[Notice]) -> list[SharedLimit]:
    """Return the limits of a routine: its three amounts, and its table. What there is to tell goes to `notices`."""
    routine = settings.routine
    amounts: dict[type, Any] = {Budget: routine.budget, Capacity: routine.capacity, MaxOrders: routine.max_orders}
    limits: list[SharedLimit] = [kind(amount) for kind, amount in amounts.items() if amount is not None]
    if routine.limits is not None:
        table = read_limits(
            routine.limits, Format(encoding=settings.encoding, decimal=settings.decimal), settings.about("limits")
        )
        limits += table.limits
        notices += table.notices
    return limits


@dataclass(frozen=True)
class Job:
    """What a Python function has read, and the settings that it is to keep under `settings_path`, if any."""

    items: Catalogue
    limits: list[SharedLimit]
    settings: Settings
    to_save: Settings
    settings_path: Path | None

    def save_settings(self) -> None:
        if self.settings_path:
            save_settings(self.to_save, self.settings_path)


def read_job(
    source: Source,
    limits: Any,
    routine: Routine,
    reading: Reading,
    inherits: Collection[str] = (),
    before: int | None = None,
    needs_costs: bool = True,
) -> Job:
    """Do `read_with` under the keywords of the Python functions. Given `limits` take the place of saved ones."""
    options: dict[str, Any] = dict(reading)
    load_from = options.pop("settings", None)
    save_to = options.pop("save_settings", None)
    settings, to_save = combined_settings(Settings(**options, routine=routine), load_from, inherits)
    settings_path = None if save_to is None else Path(save_to)
    if settings_path:
        check_settings_path(to_save, settings_path, inputs=[])
    items = read_with(source_of(source, settings), settings, before, needs_costs)
    shared = (
        limits_of(settings, items.notices)
        if limits is None
        else as_limits(limits, items.notices, settings.about("limits"))
    )
    return Job(items, shared, settings, to_save, settings_path)


def read_items(source: Source, /, **reading: Unpack[Reading]) -> Catalogue:
    """Read the items of a job that has no routine and no limits, and save its settings if that is asked for."""
    job = read_job(source, (), Routine(), reading)
    job.save_settings()
    return job.items
