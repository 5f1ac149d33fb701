"""What a dropped file holds, read as its kind: items, sales or counts."""

import contextlib
import math
from pathlib import Path

import numpy as np

from ....data.assortment import articles_of
from ....data.calendar import date_of
from ....data.catalogue import Catalogue
from ....data.checking.checks import check
from ....data.columns import DELIVERY, RATES
from ....data.table import Table
from ....data.text.cells import find_header, key_of
from ....data.text.messages import count, first_few
from ....errors import InputError
from ....files.headers.items import lay_out
from ....files.headers.sales import EACH_LINE_A_UNIT
from ....files.headers.wishes import wishes_for_items
from ....files.item_keys import ItemKeys
from ....files.settings import Routine, Settings
from ....files.tables.items import read_catalogue
from ....files.tables.sales.histories import NO_OWNER
from ....files.tables.sales.joining import laid_out, read_sales_file, what_was_used
from ....files.tables.stock import read_batches, read_stock
from ...books.cells import rows_of
from ...books.intake import Contents
from ...books.items import item_key
from ...books.sales import SalesLines
from ...books.store import imports
from ...books.store.imports import Answers, Reading
from .wording import plain

ESTIMATES = {"order_cost": "15", "holding_rate": "15%", "cost_of_money": "9%", "lead_time_days": "2"}
_SHARED_ESTIMATES = {"delivery_cost": "15", "order_cost": "0.5"}
"""What is offered for the columns that exports lack. The buyer sees each, and may change it."""
_SUPPLIED_BY = {
    "demand": ("demand",),
    "order_cost": ("order_cost", *DELIVERY),
    "holding_rate": ("holding_rate", "holding_cost"),
    "cost_of_money": ("cost_of_money", *RATES),
    "lead_time_days": ("lead_time_days",),
}
_MOST_FAULTS_SHOWN = 8


def _mark(reading: Reading, places: dict[str, int]) -> None:
    for name, place in places.items():
        if place < len(reading.columns):
            reading.columns[place].meaning = name


def keys_of(items: Catalogue) -> list[str]:
    return [item_key(name, items.location_of(row)) for row, name in enumerate(items.names)]


def contents_of(
    path: Path, table: Table, answers: Answers, items: Catalogue | None, reading: Reading, today: int
) -> Contents:
    """Read a file as its kind, and fill in the `reading` as far as that gets."""
    named = {name: find_header(header, table.headers) for name, header in answers.columns.items()}
    _mark(reading, {name: place for name, place in named.items() if place is not None})
    if answers.kind == "items":
        return _items(path, table, answers, reading, today)
    if items is None:
        raise InputError(imports.ITEMS_FIRST)
    if answers.kind == "sales":
        return _sales(path, table, answers, items, reading, today)
    return _stock(path, answers, items, reading)


def _items(path: Path, table: Table, answers: Answers, reading: Reading, today: int) -> Contents:
    layout = lay_out(table, wishes_for_items(answers.settings(list(ESTIMATES)), table, None))
    likely = layout.doubts.get("unit_cost", "price")
    if "unit_cost" not in layout.places and "price" not in key_of(likely) and not answers.confirmed:
        answers.columns["unit_cost"] = likely  # which the buyer will see before it counts
        return _items(path, table, answers, reading, today)
    places = dict(layout.places_in_use)
    for place in layout.months:
        places["demand"] = place
        _mark(reading, places)
    _mark(reading, places)
    reading.lacking = [name for name, others in _SUPPLIED_BY.items() if not places.keys() & set(others)]
    estimates = ESTIMATES
    if "supplier" in places and not places.keys() & {"order_cost", "delivery_cost"}:  # its items come in one van
        reading.lacking = list(dict.fromkeys([*_SHARED_ESTIMATES, *reading.lacking]))
        estimates = ESTIMATES | _SHARED_ESTIMATES
    answers.defaults = {name: estimates[name] for name in reading.lacking if name in estimates} | answers.defaults
    for name, words in (("item", "each item's code or name"), ("unit_cost", "what you pay the supplier for one unit")):
        if name not in places:
            raise InputError(f"choose below which column has {words}")
    has_counts = bool(places.keys() & {"on_hand", "available"})
    settings = answers.settings(
        reading.lacking, dates=answers.dates if places.keys() & {"expires_on", "due_on"} else None
    )
    items = check(read_catalogue(path, settings))
    keys = keys_of(items)
    articles = articles_of(items)
    if len(articles) > len(set(keys)):
        repeated = [items.names[rows[0]] for rows in articles if keys.index(keys[rows[0]]) != rows[0]]
        raise InputError(f"each item needs a code of its own, but these are repeated: {first_few(repeated)}")

    stocks = read_stock(items, settings) if has_counts else []
    counted = [(keys[rows[0]], stocks[rows[0]]) for rows in articles if stocks and not stocks[rows[0]].fault]
    faults = [items.complaint(row) for row in items.faults] + [stock.fault for stock in stocks if stock.fault]
    reading.summary = (
        f"{count(len(articles), 'item')}, {f'{len(counted):,} with' if has_counts else 'without'} a count of the stock."
    )
    reading.notes = [notice for notice in items.notices if notice.warning] + faults[:_MOST_FAULTS_SHOWN]
    reading.remarks = [notice for notice in items.notices if not notice.warning]
    if "price" not in places:
        reading.notes.append("no column is read as what you sell for. If there is one, choose it below")
    if faults:
        reading.notes.append(f"{count(len(faults), 'row')} cannot be ordered until the export is mended")
    leads = np.nan_to_num(items.number("lead_time_days"))
    on_order = {}
    for row, stock in enumerate(stocks):
        due_on = next((each.due_on for each in stock.open_orders if each.due_on), today + math.ceil(leads[row] / 2))
        on_order[keys[row]] = (sum(each.units for each in stock.open_orders), due_on)
    return Contents(
        rows_of(items, reading.lacking), counts={key: list(stock.batches) for key, stock in counted}, on_order=on_order
    )


def _sales(path: Path, table: Table, answers: Answers, items: Catalogue, reading: Reading, today: int) -> Contents:
    settings = Settings(
        sales=str(path),
        sales_columns=answers.columns,
        sales_count=tuple(word for word, was_sold in answers.statuses.items() if was_sold),
        sales_skip=tuple(word for word, was_sold in answers.statuses.items() if not was_sold),
        dates=answers.dates,
        decimal=answers.decimal,
    )
    keys = ItemKeys.of(items)
    with contextlib.suppress(InputError):  # which reading it says again
        plain_table, layout = laid_out(table, keys, settings)
        if plain_table.headers == table.headers:
            _mark(reading, layout.places | ({"status": next(iter(layout.filters))} if layout.filters else {}))
            for place in layout.item_columns + layout.date_columns:
                _mark(reading, {"sales": place})
    file = read_sales_file(path, answers.sheet, keys, settings, {})
    lines = file.lines.take(file.lines.owner != NO_OWNER)
    if file.days.start > today:
        raise InputError(
            f"its sales are from {date_of(file.days.start)} on, which is after today; check how it writes dates"
        )
    reading.summary = plain(what_was_used(file, lines.units))
    if answers.columns.get("quantity") == EACH_LINE_A_UNIT:
        reading.summary += " Each line counts as one unit."
    reading.notes = [notice for notice in items.notices if notice.warning]
    owners, item = np.unique(lines.owner, return_inverse=True)
    starts, ends = (file.periods.starts, file.periods.ends) if file.periods else (np.zeros(0, int), np.zeros(0, int))
    span = np.array([file.days.start, file.days.stop])
    return Contents(
        sales=SalesLines(
            np.array(keys_of(items))[owners], item.astype(np.int32), lines.day, lines.units, span, starts, ends
        )
    )


def _stock(path: Path, answers: Answers, items: Catalogue, reading: Reading) -> Contents:
    settings = Settings(dates=answers.dates, decimal=answers.decimal, routine=Routine(stock=path))
    stocks = read_batches(path, items, settings)
    if not stocks:
        raise InputError("it names none of your items")
    keys = keys_of(items)
    reading.summary = f"Counts of {count(len(stocks), 'item')}."
    reading.notes = [notice for notice in items.notices if notice.warning]
    return Contents(counts={keys[row]: list(stock.batches) for row, stock in stocks.items()})
