"""A user's own forecast, in any shape that sales records may have. Unlike records, it may leave no day out."""

import functools
from dataclasses import replace

import numpy as np

from ....arrays import Array
from ....data.calendar import date_of
from ....data.catalogue import Catalogue
from ....data.parsing.units import read_label
from ....data.sales import History
from ....data.table import Table
from ....data.text.cells import key_of
from ....data.text.figures import figure
from ....data.text.messages import Notice, count, first_few, message_of, quoted
from ....errors import InputError
from ...cells.grids import Format
from ...cells.table import read_table
from ...headers.sales import ROLES, lay_out_sales, score_sales_header
from ...settings import Settings
from ..state_words import OF_RULES
from .dishes import Dishes, Shares
from .further_columns import FurtherColumns
from .histories import NO_OWNER
from .joining import dishes_of, owners_of, periods_of
from .lines import Lines, read_lines
from .periods import Periods

_FORECAST_KEYS = (
    *("forecast", "forecastqty", "forecastquantity", "salesforecast", "demandforecast", "expectedsales", "prediction"),
    *("yhat", "prognose", "absatzprognose", "prevision", "previsions", "previsione", "pronostico", "prognos"),
)
_WITHOUT_GAPS = "give each day, week or month its own figure, and write 0 for no demand"
_FEWEST_PERIODS = 2
"""Two dates a week or a month apart are no days, since a forecast leaves none out."""
_SAME_PERIOD = 0.1
"""A period is the one that a header names if their days differ by less than this share, as those of months do."""


def join_own_forecast(items: Catalogue, settings: Settings) -> None:
    """Give each item that the forecast names its days. A dish's count for the items that it uses."""
    dishes = dishes_of(items, settings)
    keys = dishes.keys
    score = functools.partial(score_sales_header, keys=keys)
    options = settings.about("forecast")
    file_format = Format(options.sheet, settings.encoding, settings.decimal, sheet_option=options.sheet_option)
    table = read_table(settings.forecast, score, file_format)
    articles: dict[int, list[int]] = {}
    try:
        forecasts = _forecasts_in(table, dishes, articles, settings)
        for first_row, shares in dishes.shares(forecasts, articles).items():
            days = History.summed(_on_common_days(shares, items.names[first_row], table))
            items.own_forecasts |= dict.fromkeys(articles[first_row], days)
    except InputError as fault:
        raise InputError(f"{table.name} " + message_of(fault)) from None
    items.notices += table.notices
    if lacking := dishes.left_out_beside(forecasts):
        text = f"{table.name} has no forecast for {first_few(lacking)}, so the items that it shares with others get"
        items.notices.append(Notice(f"{text} only theirs. Add its figures, with 0 if it is not sold"))
    others = [row for row in range(len(items)) if row not in items.own_forecasts and row not in items.made]
    if others:
        missing = (
            f"{count(len(others), 'item')}, whose records or demand count: {first_few(items.names[others].tolist())}"
        )
        items.notices.append(Notice(f"{table.name} has no forecast for {missing}"))


def _forecasts_in(
    table: Table, dishes: Dishes, articles: dict[int, list[int]], settings: Settings
) -> dict[int, History]:
    """Return the days of each owner of some lines."""
    keys = dishes.keys
    for position, fault in table.faults.items():
        raise InputError(f"cannot be used: row {table.rows[position]} {fault}")
    headed = [header for header in table.headers if read_label(header).key in _FORECAST_KEYS]
    headed.sort(key=lambda header: key_of(header) not in _FORECAST_KEYS)
    options = settings.about("forecast")
    options.named(table, ROLES)  # only for its errors
    named = {"quantity": headed[0]} if headed else {}
    layout = lay_out_sales(table, keys, named | dict(options.columns), options.ignored(table), options.name)
    further = FurtherColumns(table, replace(layout, filters={}), options)
    lines = read_lines(table, layout, keys, settings.dates, counts_lines=False, empty=np.nan)
    lines = lines.take(further.sifted(OF_RULES).kept[lines.position])
    _refuse_odd_figures(lines, table)
    owners = owners_of(lines, table, layout, keys, articles, left_out=[], dishes=dishes)
    if (owners == NO_OWNER).all():
        raise InputError(f"names none of the items: it has {first_few(lines.names, 5)}")
    lines = further.in_own_units(lines, owners, keys)
    further.tell_of_unused(OF_RULES.telling)

    header = table.headers[layout.places["quantity"]] if "quantity" in layout.places else ""
    periods = periods_of(lines, table, layout, _FEWEST_PERIODS, label=header)
    if periods:
        table.notices.append(Notice(f"{table.name}: {periods.words}, and spread over its days", warning=False))
    elif not np.ptp(lines.day):
        day = f"{table.name} is read as that of the one day {date_of(int(lines.day[0]))}"
        table.notices.append(Notice(f"{day}. If it is of a week or a month, write that as 2027-W01 or 2027-01"))
    order = np.lexsort((lines.day, owners))
    return {
        int(owners[places[0]]): _days_of(lines.take(places), table, periods, read_label(header).units.days)
        for places in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)
        if owners[places[0]] != NO_OWNER
    }


def _on_common_days(shares: Shares, name: str, table: Table) -> Shares:
    """Cut the forecasts that count for one item to the days that all of them have."""
    first, end = max(each.first for _, each in shares), min(each.end for _, each in shares)
    if first >= end:
        raise InputError(f"has no day on which all that uses {quoted(name)} is forecast; write 0 for no demand")
    if any((each.first, each.end) != (first, end) for _, each in shares):
        days = f"only from {date_of(first)} to {date_of(end - 1)}, when all that uses it is forecast"
        table.notices.append(Notice(f"{table.name} counts for {quoted(name)} {days}"))
    return [(times, History(first, each.units[first - each.first : end - each.first])) for times, each in shares]


def _refuse_odd_figures(lines: Lines, table: Table) -> None:
    for place in np.flatnonzero(~(lines.units >= 0))[:1].tolist():
        where = f"row {table.rows[lines.position[place]]}, for {_words(lines, place)}"
        if np.isnan(lines.units[place]):
            raise InputError(f"has no figure in {where}; write 0 for no demand")
        raise InputError(f"has the negative figure {figure(float(lines.units[place]))} in {where}")


def _words(lines: Lines, place: int) -> str:
    return f"{quoted(lines.names[lines.name_index[place]])} on {date_of(int(lines.day[place]))}"


def _days_of(lines: Lines, table: Table, periods: Periods | None, stated_days: float | None) -> History:
    """Return one item's forecast for each day, from its lines in the order of their dates. Refuse gaps and repeats.

    Figures whose header has `stated_days`, as "per day" does, are rates, whatever the periods.
    """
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
        raise InputError(f"has a gap for {name} {gap}, before row {row}; {_WITHOUT_GAPS}")
    lengths = ends - starts
    spans = np.where(abs(lengths / stated_days - 1) < _SAME_PERIOD, lengths, stated_days) if stated_days else lengths
    return History(int(starts[0]), np.repeat(lines.units / spans, lengths))
