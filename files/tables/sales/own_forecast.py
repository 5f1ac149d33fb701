"""A user's own forecast, in any shape that sales records may have. Unlike records, it may leave no day out."""

import functools

import numpy as np

from ....arrays import Array
from ....data.calendar import date_of
from ....data.catalogue import Catalogue
from ....data.sales import History
from ....data.table import Table
from ....data.text.cells import key_of
from ....data.text.figures import figure
from ....data.text.messages import Notice, count, first_few, quoted
from ....errors import InputError
from ...cells.grids import Format
from ...cells.table import read_table
from ...headers.sales import lay_out_sales, score_sales_header
from ...item_keys import ItemKeys
from ...settings import Settings
from .histories import NO_OWNER
from .joining import owners_of, periods_of
from .lines import Lines, read_lines
from .periods import Periods

_FORECAST_KEYS = ("forecast", "forecastqty", "forecastquantity", "expectedsales", "prediction", "yhat", "prognose")


def join_own_forecast(items: Catalogue, settings: Settings) -> None:
    """Give each item that the forecast names its days."""
    keys = ItemKeys.of(items)
    score = functools.partial(score_sales_header, keys=keys)
    table = read_table(settings.forecast, score, Format(encoding=settings.encoding, decimal=settings.decimal))
    articles: dict[int, list[int]] = {}
    try:
        for position, fault in table.faults.items():
            raise InputError(f"cannot be used: row {table.rows[position]} {fault}")
        headed = [header for header in table.headers if key_of(header) in _FORECAST_KEYS]
        layout = lay_out_sales(table, keys, {"quantity": headed[0]} if headed else {})
        lines = read_lines(table, layout, keys, settings.dates, counts_lines=False, empty=np.nan)
        _refuse_odd_figures(lines, table)
        owners = owners_of(lines, table, layout, keys, articles, left_out=[])
        if not articles:
            raise InputError(f"names none of the items: it has {first_few(lines.names, 5)}")
        periods = periods_of(lines, table, layout)
        order = np.lexsort((lines.day, owners))
        for places in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1):
            if owners[places[0]] != NO_OWNER:
                days = _days_of(lines.take(places), table, periods)
                items.own_forecasts |= dict.fromkeys(articles[int(owners[places[0]])], days)
    except InputError as fault:
        raise InputError(f"{table.name} {fault}") from None
    items.notices += table.notices
    others = [row for row in range(len(items)) if row not in items.own_forecasts]
    if others:
        missing = (
            f"{count(len(others), 'item')}, whose records or demand count: {first_few(items.names[others].tolist())}"
        )
        items.notices.append(Notice(f"{table.name} has no forecast for {missing}"))


def _refuse_odd_figures(lines: Lines, table: Table) -> None:
    for place in np.flatnonzero(~(lines.units >= 0))[:1].tolist():
        where = f"row {table.rows[lines.position[place]]}, for {_words(lines, place)}"
        if np.isnan(lines.units[place]):
            raise InputError(f"has no figure in {where}; write 0 for no demand")
        raise InputError(f"has the negative figure {figure(float(lines.units[place]))} in {where}")


def _words(lines: Lines, place: int) -> str:
    return f"{quoted(lines.names[lines.name_index[place]])} on {date_of(int(lines.day[place]))}"


def _days_of(lines: Lines, table: Table, periods: Periods | None) -> History:
    """Return one item's forecast for each day, from its lines in the order of their dates. Refuse gaps and repeats."""
    starts: Array = lines.day
    ends: Array = lines.day + 1
    if periods:
        places = np.searchsorted(periods.dates, lines.day)
        starts, ends = periods.starts[places], periods.ends[places]
    for place in np.flatnonzero(starts[1:] != ends[:-1])[:1].tolist():
        row = table.rows[lines.position[place + 1]]
        if starts[place + 1] < ends[place]:
            raise InputError(f"has {_words(lines, place)} twice, the second time in row {row}")
        gap = f"from {date_of(int(ends[place]))} to {date_of(int(starts[place + 1]) - 1)}"
        name = quoted(lines.names[lines.name_index[place]])
        raise InputError(f"has a gap for {name} {gap}, before row {row}; write 0 for days without demand")
    lengths = ends - starts
    return History(int(starts[0]), np.repeat(lines.units / lengths, lengths))
