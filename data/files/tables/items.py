"""Items from a file, a DataFrame or `Item`s, with the suppliers' table and the values set for all."""

import collections
import functools
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ....errors import InputError
from ...catalogue import Catalogue
from ...checking.checks import parse_setting
from ...checking.conversions import convert
from ...checking.item import Item
from ...columns import BY_THE_DAY, COLUMNS, RATES, STOCK
from ...text import Notice, first_few, is_empty
from ..cells.grids import Format
from ..cells.table import Table, read_table
from ..headers.layout import Wishes, lay_out
from ..headers.matching import count_known, find_header
from ..settings import Settings
from .decay import join_decay
from .missing import refuse_dated_lines, require_columns
from .parsing import parse_table
from .sales import join_sales
from .suppliers import join_suppliers


def _as_table(source: Any, named: Iterable[str], given: Format) -> Table:
    if isinstance(source, str | os.PathLike) or hasattr(source, "iloc") or not isinstance(source, Iterable | Item):
        return read_table(source, functools.partial(count_known, named=list(named)), given)
    listed = [source] if isinstance(source, Item | Mapping) else list(source)
    if not listed or not all(isinstance(each, Item | Mapping) for each in listed):
        raise InputError("items must be a path, a DataFrame, or a list of at least one Item")
    records = [each.given() if isinstance(each, Item) else each for each in listed]
    headers = list(dict.fromkeys(name for record in records for name in record))
    columns = [[record.get(header) for record in records] for header in headers]
    return Table("the list of items", list(map(str, headers)), list(columns), np.arange(len(records)) + 1)


def _wishes(settings: Settings, table: Table, other: Table | None, main: bool) -> Wishes:
    """What the settings say about one of two tables. A header that neither has is looked for in the main one."""

    def applies(header: str) -> bool:
        if find_header(header, table.headers) is not None:
            return True
        return main and (other is None or find_header(header, other.headers) is None)

    headers = {name: header for name, header in settings.columns.items() if applies(header)}
    return Wishes(headers, settings.units, list(filter(applies, settings.ignore)), list(settings.defaults))


def _set_values(items: Catalogue, defaults: Mapping[str, Any]) -> None:
    own_rate = items.given("cost_of_money")
    for name, value in defaults.items():
        if name not in COLUMNS or name == "supplier" or is_empty(value):
            raise InputError(f"--set {name} needs a value, and a column that the plan is made from")
        # A row's own cost of money is its interest charged, and so counts before a value for all rows.
        rows = np.where(own_rate & (name == RATES[0]), -1, 0)
        items.fill(name, parse_setting(name, [value], "--set"), rows)


def _warn_of_repeats(items: Catalogue) -> None:
    counts = collections.Counter(items.values.get("item", ()))
    if repeated := [name for name, number in counts.items() if number > 1 and name is not None]:
        listed = first_few(repeated)
        items.notices.append(Notice(f"item codes are repeated, and each row is planned by itself: {listed}"))


def _convert(items: Catalogue, table: str) -> None:
    """Where a unit cannot be converted in any row, it is the call that lacks something, and not a cell."""
    items.set_aside((*STOCK, *BY_THE_DAY))
    sound = items.valid
    convert(items)
    items.set_aside((*STOCK, *BY_THE_DAY))
    if len(sound) and not len(items.valid):
        raise InputError(f"{table} cannot be used: {items.complaint(int(sound[0]))}")


def read_catalogue(source: Any, settings: Settings) -> Catalogue:
    """Read the items with their sales records. They are not checked yet.

    An item's own cell counts first, then its fitted decay, its supplier's, and the defaults.
    """
    named, given = settings.columns.values(), Format(settings.sheet, settings.encoding, settings.decimal)
    table, suppliers = _as_table(source, named, given), None
    if settings.suppliers is not None:
        suppliers = _as_table(settings.suppliers, named, Format(None, given.encoding, given.decimal))
    layout = lay_out(table, _wishes(settings, table, suppliers, main=True))
    refuse_dated_lines(table, layout)
    items, read = parse_table(table, layout), set(layout.places)
    if settings.decay is not None:
        join_decay(items, settings.decay)
    if suppliers:
        wishes = _wishes(settings, suppliers, table, main=False)
        read |= set(join_suppliers(items, table, layout, suppliers, wishes).places)
    _set_values(items, settings.defaults)
    if settings.sales is not None:
        items.values.setdefault("demand", np.full(len(items), np.nan))
    elif settings.sales_columns or settings.dates:
        raise InputError("--sales-column and --dates are about the file of --sales, and none is given")
    require_columns(items, table.name, layout.doubts)
    if unread := sorted(set(settings.units) - read):
        raise InputError(f"--unit {unread[0]}: no single column is read as that; name one with --column")
    _convert(items, table.name)
    _warn_of_repeats(items)
    if settings.sales is not None:
        join_sales(items, settings)
    return items
