"""Items from a file, a DataFrame or `Item`s, with the further tables and the values set for all."""

import collections
import datetime
import functools
import os
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...data.assortment import drop_warning_of_offers, find_stores
from ...data.catalogue import Catalogue
from ...data.checking.checks import parse_setting
from ...data.checking.conversions import convert
from ...data.checking.item import Item
from ...data.columns import BY_THE_DAY, COLUMNS, DATED, STOCK, VALIDITY
from ...data.dated_prices import use_prices_of, warn_of_lapsed_prices
from ...data.table import Table
from ...data.text.cells import Cell, is_empty
from ...data.text.messages import Notice, first_few, option_name, quoted
from ...errors import InputError
from ..cells.grids import Format
from ..cells.table import Source, read_table, table_of_dicts
from ..headers.items import lay_out, score_item_header
from ..headers.layout import Layout
from ..headers.suppliers import lay_out_suppliers
from ..headers.wishes import wishes_for_items, wishes_for_suppliers
from ..item_keys import ItemKeys
from ..settings import Settings
from .changes import join_changes
from .decay import join_decay
from .events import join_calendar
from .missing import refuse_dated_lines, require_columns
from .parsing import parse_table
from .price_lists import join_price_rows
from .prices import join_prices
from .suppliers import join_suppliers


def read_catalogue(source: Source, settings: Settings, needs_costs: bool = True, day: int | None = None) -> Catalogue:
    """Read the items with their sales records. They are not checked yet.

    A change counts first, then an item's own cell, its fitted decay, its supplier's, and the defaults. The cells
    have the regular prices of a `day`, by default today.
    """
    # 1. Cells. The suppliers' are read here too, since --column and --ignore may mean a header of either table.
    table = read_item_cells(source, settings, settings.sheet)
    supplier_table = None
    if settings.suppliers is not None:
        sheet = settings.sheets.get("suppliers")
        supplier_table = read_item_cells(settings.suppliers, settings, sheet, settings.about("suppliers").sheet_option)

    # 2. Columns.
    layout = lay_out(table, wishes_for_items(settings, table, supplier_table))

    # 3. Values.
    refuse_dated_lines(table, layout)
    items = parse_table(table, layout)

    # Each further table goes through the same stages, and fills the cells that are still empty.
    layouts = [layout]
    if settings.decay is not None:
        join_decay(items, settings)
    if supplier_table is not None:
        wishes = wishes_for_suppliers(settings, supplier_table)
        supplier_layout, supplier_place = lay_out_suppliers(supplier_table, wishes, table, layout)
        join_suppliers(items, table.columns[supplier_place], supplier_table, supplier_layout)
        layouts.append(supplier_layout)
    _set_defaults(items, settings.defaults)
    join_changes(items, settings)

    _expect_demand_from_sales(items, settings)
    if needs_costs:
        require_columns(items, table.name, layout.doubts)
    _refuse_unused_units(settings.units, layouts)
    _convert_units(items, table.name)
    day = day or datetime.date.today().toordinal()
    join_price_rows(items, settings.dates, day)
    # All headers that name an item count, such as "Barcode", whether or not they were chosen as its code.
    items.id_headers = {header.text for each in layouts for header in each.headers if header.name == "item"}
    items.id_headers |= {table.headers[place] for place in layout.others.get("description", [])}
    find_stores(items)
    join_prices(items, settings)
    use_prices_of(items, day)
    warn_of_lapsed_prices(items, day)
    if settings.sales is not None:
        from .sales.joining import join_sales

        join_sales(items, settings, sheet=settings.sales_sheet or (None if table.is_sheet else settings.sheet))
    _warn_of_repeats(items)
    join_calendar(items, settings)
    _join_likes(items)
    if settings.forecast is not None:
        from .sales.own_forecast import join_own_forecast

        join_own_forecast(items, settings)
    return items


def read_item_cells(source: Source, settings: Settings, sheet: str | None, sheet_option: str = "--sheet") -> Table:
    """Return the cells of a table of items or of suppliers, from a file, a DataFrame, `Item`s or dicts."""
    is_table = isinstance(source, str | os.PathLike) or hasattr(source, "iloc")
    if not is_table and isinstance(source, Iterable | Item):
        listed = [source] if isinstance(source, Item | Mapping) else list(source)
        return _table_of_items(listed)
    score = functools.partial(score_item_header, named=list(settings.columns.values()))
    return read_table(source, score, Format(sheet, settings.encoding, settings.decimal, sheet_option=sheet_option))


def _table_of_items(listed: Sequence[Source]) -> Table:
    """Return a table with a row for each `Item` or dict."""
    if not listed or not all(isinstance(item, Item | Mapping) for item in listed):
        raise InputError("items must be a path, a DataFrame, or a list of at least one Item")
    records = [item.given() if isinstance(item, Item) else item for item in listed]
    return table_of_dicts("the list of items", records)


def _set_defaults(items: Catalogue, defaults: Mapping[str, Cell]) -> None:
    """Put the values of --set into the empty cells."""
    has_cost_of_money = items.given("cost_of_money")
    for name, value in defaults.items():
        if name not in COLUMNS or name == "supplier" or is_empty(value):
            raise InputError(option_name("--set") + f" {name} needs a value, and a column that the plan is made from")
        source = np.zeros(len(items), dtype=int)  # every row takes the one value
        if name == "interest_charged":
            # A row's own cost of money is its interest charged, and so counts before a value for all rows.
            source[has_cost_of_money] = -1
        items.fill(name, parse_setting(name, [value], option_name("--set")), source)


def _expect_demand_from_sales(items: Catalogue, settings: Settings) -> None:
    """Add the column of demand that the sales records will fill. Without records, refuse the options about them."""
    is_about_sales = settings.sales_columns or settings.sales_sheet or settings.sales_count or settings.sales_skip
    dated_tables = (settings.events, settings.prices, settings.changes, settings.waste)
    has_dated_table = any(table is not None for table in dated_tables)
    has_other_dates = has_dated_table or settings.routine.has_dates or items.any_given((*DATED, *VALIDITY)).any()
    if settings.sales is not None or settings.forecast is not None:
        items.values.setdefault("demand", np.full(len(items), np.nan))
    elif is_about_sales or (settings.dates and not has_other_dates):
        options = option_name("--sales-column") + ", " + option_name("--dates") + " and the like"
        raise InputError(options + " are about the file of " + option_name("--sales") + ", and none is given")


def _refuse_unused_units(units: Mapping[str, str], layouts: Sequence[Layout]) -> None:
    """Refuse a --unit for a column that no table has."""
    read_names = {name for layout in layouts for name in layout.places_in_use}
    unused = sorted(set(units) - read_names)
    if unused:
        fault = option_name("--unit") + f" {unused[0]}: no single column is read as that;"
        raise InputError(Notice(fault, remedy="name one with --column"))


def _convert_units(items: Catalogue, table_name: str) -> None:
    """Convert containers, measures and money to units.

    Where a unit cannot be converted in any row, it is the call that lacks something, and not a cell.
    """
    seldom_needed = (*STOCK, *BY_THE_DAY)
    items.set_aside(seldom_needed)
    valid_before = items.valid
    convert(items)
    items.set_aside(seldom_needed)
    if len(valid_before) and not len(items.valid):
        complaint = items.complaint(int(valid_before[0]))
        raise InputError(f"{table_name} cannot be used: " + complaint)


def _warn_of_repeats(items: Catalogue) -> None:
    """Warn of a code that one store has in several rows."""
    codes = items.values.get("item", ())
    if len(set(codes)) == len(codes):
        return
    stores = [None] * len(codes) if items.locations is None else items.locations
    counts = collections.Counter(zip(codes, stores, strict=True))
    repeated = [name for (name, _), number in counts.items() if number > 1 and name is not None]
    if repeated:
        text = f"item codes are repeated, and each row is planned by itself: {first_few(repeated)}"
        items.notices.append(Notice(text, code="repeated codes"))
        drop_warning_of_offers(items)


def _join_likes(items: Catalogue) -> None:
    """Find the item that each new one is like. Without records or a demand of its own, it takes that one's."""
    named = np.flatnonzero(items.given("like")).tolist()
    if not named:
        return
    keys = ItemKeys.of(items)
    for row in named:
        name = items.values["like"][row]
        others = [
            other for other in keys.rows_named(name, items.location_of(row)) or keys.rows_named(name) if other != row
        ]
        if not others:
            items.faults[row]["like"] = f"{quoted(name)} is no other item"
            continue
        items.like[row] = others[0]
        if items.history_of(row) or items.given("demand")[row]:
            continue
        if items.sales is not None and items.history_of(others[0]):
            items.sales[row] = items.sales[others[0]]
            items.borrowed.add(row)
        else:
            items.values["demand"][row] = items.values["demand"][others[0]]
        items.notes[row].append(f"its sales are taken to be those of {quoted(name)}")
