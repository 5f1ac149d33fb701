"""`termlot.forecast`: the forecast that orders are made from, with its ranges and the record of its past errors."""

import datetime
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....arrays import Array, objects
from ....data.assortment import articles_of
from ....data.calendar import DAYS_A_WEEK, date_of
from ....data.catalogue import Catalogue
from ....errors import InputError
from ..errors import RANGE
from ..forecaster import Morning
from ..outlook import outlook_of
from ..sales import warn_of_stale_records

FORECAST = "forecast"
"""The status of a row that has one."""

_DECIMALS = 6
_MOST_WEEKS = 104
_SPANS = {"next_week": 7, "next_month": 28}
_FACTORS = ("weekday", "month_day", "season", "holiday", "event")
_PAST_COLUMNS = ("error", "bias", "plain_error", "plain_bias", "weeks_checked")


@dataclass(frozen=True, eq=False)
class Forecast:
    """The sales to expect, in units, as `forecast` returns them.

    Attributes
    ----------
    date : date
        The first day.
    days : DataFrame
        For each `item` and `date`: the `forecast`, its 80 % range from `low` to `high`, and the factors that make it.
    items : DataFrame
        For each item: `next_week` and `next_month` (28 days) with their ranges; the past weekly `error` and `bias`, as
        shares of the sales; `status` and `message`.
    warnings : list of str
        Where the input was used, but perhaps not as it was meant.
    """

    date: datetime.date
    days: pd.DataFrame = field(repr=False)
    items: pd.DataFrame = field(repr=False)
    warnings: list[str] = field(repr=False)
    _catalogue: Catalogue = field(repr=False)


def check_weeks(weeks: Any) -> None:
    if not isinstance(weeks, int | np.integer) or not 1 <= weeks <= _MOST_WEEKS:
        raise InputError(f"--weeks must be a whole number from 1 to {_MOST_WEEKS}, not {weeks!r}")


class _Figures(NamedTuple):
    """The columns of the two tables, as arrays [day, row] and [row]."""

    days: dict[str, Array]
    items: dict[str, Array]


def forecast_catalogue(items: Catalogue, day: int | None, weeks: int) -> Forecast:
    """Forecast items that were read with their records before `day`."""
    if items.sales is None and not items.own_forecasts:
        raise InputError("a forecast needs the records: add --sales FILE")
    today = day or items.records_end or min(own.first for own in items.own_forecasts.values())
    warn_of_stale_records(items, today)
    shown_days = DAYS_A_WEEK * weeks
    shape = (max(shown_days, *_SPANS.values()), len(items))
    figures = _Figures(
        days={name: np.full(shape, np.nan) for name in ("forecast", "low", "high", "level", *_FACTORS, "correction")},
        items={name + end: np.full(len(items), np.nan) for name in _SPANS for end in ("", "_low", "_high")},
    )
    figures.items.update({name: np.full(len(items), np.nan) for name in _PAST_COLUMNS})

    recorded = [row for row in np.flatnonzero(items.recorded).tolist() if row not in items.own_forecasts]
    if recorded:
        _from_records(items.forecaster.on(today), recorded, figures)
    is_known = items.number("demand") >= 0
    for row in sorted(set(np.flatnonzero(is_known).tolist()) - set(recorded)):
        _from_outlook(items, row, today, figures)

    warnings = [notice.text for notice in items.notices if notice.warning]
    days = _day_frame(items, np.flatnonzero(is_known), today, shown_days, figures)
    return Forecast(date_of(today), days, _item_frame(items, is_known, figures), warnings, items)


def _from_records(morning: Morning, rows: list[int], figures: _Figures) -> None:
    """Enter the forecasts, the ranges and the past errors of the rows that have records."""
    records = morning.tracker.records
    columns = [records.column_of[row] for row in rows]
    day_count = len(figures.days["forecast"])
    days = morning.days(day_count)
    sales = days.sales[:day_count]
    by_day = {"forecast": sales, "correction": days.correction, "level": np.broadcast_to(days.parts.level, sales.shape)}
    by_day |= {name: getattr(days.parts, name) for name in _FACTORS}
    by_day["low"], by_day["high"] = _daily_ranges(morning, sales)
    for name, values in by_day.items():
        figures.days[name][:, rows] = values[:day_count, columns]

    by_item = _past_errors(morning)
    for name, span in _SPANS.items():
        total = sales[:span].sum(axis=0)
        by_item[name] = total
        by_item[f"{name}_low"], by_item[f"{name}_high"] = morning.errors.range_of(
            total, _weeks_stale(morning), span, morning.spread.sd
        )
    for name, values in by_item.items():
        figures.items[name][rows] = values[columns]


def _weeks_stale(morning: Morning) -> int:
    return (morning.today - morning.tracker.today) // DAYS_A_WEEK


def _daily_ranges(morning: Morning, sales: Array) -> tuple[Array, Array]:
    """Return each day's range. Records by the week or the month give each day its share of its week's."""
    lows, highs = [], []
    for number, week in enumerate(np.split(sales, len(sales) // DAYS_A_WEEK), _weeks_stale(morning)):
        if morning.tracker.records.period_ends is None:
            low, high = morning.errors.range_of(week, number, 1, morning.spread.sd)
        else:
            total = week.sum(axis=0)
            shares = week / np.where(total > 0, total, 1)
            low, high = (shares * end for end in morning.errors.range_of(total, number, DAYS_A_WEEK, morning.spread.sd))
        lows.append(low)
        highs.append(high)
    return np.concatenate(lows), np.concatenate(highs)


def _past_errors(morning: Morning) -> dict[str, Array]:
    """Compare what was forecast on the last year's Mondays with each week's sales, and the plain forecast too."""
    tracker = morning.tracker
    expected = morning.errors.past_weeks(0).expected
    mondays = [day for day in tracker.mondays if day + DAYS_A_WEEK <= tracker.today][-len(expected) :]
    if not len(expected):
        return {}
    places = np.array(mondays)[:, None] - tracker.records.start + np.arange(DAYS_A_WEEK)
    made = np.array([tracker.mondays[day][:DAYS_A_WEEK] for day in mondays])
    counts = ~np.isnan(tracker.records.units[places] + made)
    sold = np.where(counts, tracker.records.units[places], 0).sum(axis=1)
    total = np.where(sold.sum(axis=0) > 0, sold.sum(axis=0), np.nan)

    past = {"weeks_checked": counts.any(axis=1).sum(axis=0).astype(float)}
    for prefix, forecasts in (("", made), ("plain_", np.array([tracker.plain_means[day] for day in mondays]))):
        errors = np.where(counts, forecasts, 0).sum(axis=1) - sold
        past[f"{prefix}error"] = np.abs(errors).sum(axis=0) / total
        past[f"{prefix}bias"] = errors.sum(axis=0) / total
    return past


def _from_outlook(items: Catalogue, row: int, today: int, figures: _Figures) -> None:
    """Enter a row whose sales the user gives. Its range is the normal one, from its records or its demand_sd."""
    outlook = outlook_of(items, row, today)
    day_count = len(figures.days["forecast"])
    sales = np.array(outlook.daily(today + day_count))
    usual = outlook.usual
    margin = NormalDist().inv_cdf(RANGE[1]) * usual.sd / np.sqrt(usual.mean or 1)
    figures.days["forecast"][:, row] = sales
    figures.days["low"][:, row] = np.maximum(sales - margin * np.sqrt(sales), 0)
    figures.days["high"][:, row] = sales + margin * np.sqrt(sales)
    for name, span in _SPANS.items():
        total = sales[:span].sum()
        figures.items[name][row] = total
        figures.items[f"{name}_low"][row] = max(total - margin * np.sqrt(total), 0)
        figures.items[f"{name}_high"][row] = total + margin * np.sqrt(total)


def _names(items: Catalogue) -> dict[str, Array]:
    names = {"item": items.names}
    return names if items.locations is None else names | {"location": items.locations}


def _day_frame(items: Catalogue, rows: Array, today: int, day_count: int, figures: _Figures) -> pd.DataFrame:
    """Return the days of some rows. An article that has several offers is listed once."""
    rows = rows[np.isin(rows, [offers[0] for offers in articles_of(items)])]
    dates = objects([date_of(today + number) for number in range(day_count)])
    columns = {"date": np.tile(dates, len(rows))}
    columns |= {name: np.repeat(values[rows], day_count) for name, values in _names(items).items()}
    columns |= {name: values[:day_count, rows].T.ravel().round(_DECIMALS) for name, values in figures.days.items()}
    return pd.DataFrame(columns)


def _item_frame(items: Catalogue, is_known: Array, figures: _Figures) -> pd.DataFrame:
    columns: dict[str, Any] = _names(items)
    if "description" in items.values:
        columns["description"] = items.values["description"]
    columns |= {name: values.round(_DECIMALS) for name, values in figures.items.items()}
    columns["status"] = np.where(is_known, FORECAST, "invalid")
    complaints = {row: items.complaint(row) for row in items.faults if not is_known[row]}
    columns["message"] = [complaints.get(row) or "; ".join(items.notes.get(row, ())) for row in range(len(items))]
    return pd.DataFrame(columns)
