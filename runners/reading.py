"""The first step of every job on items: read them, forecast their sales, and check them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

from ..data.catalogue import Catalogue
from ..data.checking.checks import check
from ..data.files.cells.table import Source
from ..data.files.settings import Settings, check_settings_path, load_settings, save_settings
from ..data.files.tables.items import read_catalogue
from ..forecasting.sales import use_records


class Reading(TypedDict, total=False):
    """The keywords of `read_items`, which every function that takes a table of items passes on."""

    columns: Mapping[str, str] | None
    defaults: Mapping[str, Any] | None
    units: Mapping[str, str] | None
    ignore: Sequence[str] | None
    suppliers: Source
    decay: Source
    sales: Source
    sales_columns: Mapping[str, str] | None
    dates: str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    settings: Any
    save_settings: Any


def read_with(source: Source, settings: Settings, before: int | None = None) -> Catalogue:
    """Read and check the items. Demand is estimated from the sales records `before` a day, a date's ordinal."""
    items = read_catalogue(source, settings)
    if settings.sales is not None:
        use_records(items, before)
    return check(items)


def read_items(source: Source, before: int | None = None, /, **reading: Unpack[Reading]) -> Catalogue:
    """Do `read_with` under the keywords of the Python functions, which may also load and save a settings file."""
    options: dict[str, Any] = dict(reading)
    load_from = options.pop("settings", None)
    save_to = options.pop("save_settings", None)
    settings = Settings(**options)
    if load_from is not None:
        settings = settings.over(load_settings(load_from))
    if save_to is not None:
        check_settings_path(settings, Path(save_to), inputs=[])
    items = read_with(source, settings, before)
    if save_to is not None:
        save_settings(settings, Path(save_to))
    return items
