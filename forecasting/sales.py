"""From an item's records to the sales to plan for: a level, a pattern of weekdays, and the forecast's own errors."""

import datetime
import math
from typing import Any

import numpy as np

from ..arrays import Array
from ..data.calendar import DAYS_A_YEAR, weekday_of
from ..data.catalogue import Catalogue
from ..data.messages import Notice, count, first_few
from ..data.sales import History, Sales

PATTERN_DAYS = 28
_LEVEL_WEEKS, _PATTERN_WEEKS, _ERROR_WEEKS, _LEAST_ERROR_WEEKS = 8, 26, 52, 10
_ENOUGH_UNITS, _FREAK, _REGULAR_DAYS = 60, 2.5, 3


def _tamed(units: Array) -> Array:
    """Keep a freak day from counting in full. Large orders that come again and again are demand."""
    selling = np.sort(units[units > 0])
    if len(selling) <= 2:
        return units
    busy = selling[int(0.9 * (len(selling) - 1))]
    is_large = units > _FREAK * busy
    regular = selling[-_REGULAR_DAYS] if is_large.sum() >= _REGULAR_DAYS else busy
    return np.where(units > _FREAK * regular, np.nan, units) if is_large.any() else units


def _mean(values: Array, axis: int | None = None) -> Any:
    return np.nansum(values, axis) / np.maximum((~np.isnan(values)).sum(axis), 1)


def _pattern(weeks: Array) -> Array:
    """The weekdays' factors, drawn towards 1 as far as their differences may be chance."""
    means, days = _mean(weeks, 0), (~np.isnan(weeks)).sum(axis=0)
    if not means.any() or days.sum() < PATTERN_DAYS:
        return np.ones(7)
    means = np.where(days > 0, means, means[days > 0].mean())
    chance = np.nansum((weeks - means) ** 2) / (days.sum() - 7) / days.mean()
    trust = max(0, 1 - chance / max(means.var(ddof=1), 1e-300))
    return (
        np.where((means == 0) & (trust > 0.8), 0, 1 + trust * (means / means.mean() - 1)) if trust > 0.3 else np.ones(7)
    )


def _levels(weeks: Array, pattern: Array) -> Array:
    """The forecast of the daily mean after each week: from the last eight, or for a slow mover from more."""
    units = np.append(0, np.nansum(weeks, axis=1).cumsum())
    days = np.append(0, (~np.isnan(weeks) * pattern).sum(axis=1).cumsum())
    end = np.arange(1, len(units))
    enough = np.searchsorted(units, units[end] - _ENOUGH_UNITS, side="right") - 1
    start = np.clip(enough, end - _ERROR_WEEKS, end - _LEVEL_WEEKS).clip(0)
    # An item that has stopped selling is no slow mover: eight empty weeks would be too unlikely.
    recent = (end - _LEVEL_WEEKS).clip(0)
    expected = (units[end] - units[start]) * (days[end] - days[recent]) / np.maximum(days[end] - days[start], 1e-9)
    changed = np.abs(units[end] - units[recent] - expected) > 4 * np.sqrt(expected + 1)
    start = np.where(changed, recent, start)
    return (units[end] - units[start]) / np.maximum(days[end] - days[start], 1e-9)


def _scenarios(weeks: Array, levels: Array, pattern: Array) -> Array:
    """Past weeks as they would be now: each keeps its own ratio to what had been forecast for it."""
    level, forecast = levels[-1], levels[1:-1]
    damping = 0.5 + 0.05 * level
    ratio = np.clip((level + damping) / (forecast + damping), 0.2, 5)
    past = (weeks[2:] * ratio[:, None])[-_ERROR_WEEKS:]
    past = past[np.isnan(past).sum(axis=1) < 4]
    past = np.where(np.isnan(past), level * pattern, past)
    # The pattern and the spread are themselves estimates, from these same weeks.
    doubt = math.sqrt(1 + 1 / min(len(weeks), _PATTERN_WEEKS) + 2 / max(len(past), 1))
    past = np.maximum(_mean(past, 0) + doubt * (past - _mean(past, 0)), 0)
    means = _mean(past, 0)
    if len(set(pattern)) == 1 or ((means == 0) & (pattern > 0)).any():
        return past * (level / past.mean()) if past.any() else past[:0]
    return past * level * pattern / np.where(means > 0, means, 1)


def _from_periods(history: History) -> Sales:
    """Forecast from weekly or monthly sums. Their differences give the spread, as if the days were independent."""
    assert history.period_ends is not None
    bounds = np.append(0, history.period_ends[history.period_ends > history.first] - history.first)
    known = ~np.isnan(history.units)
    days = np.add.reduceat(known.astype(float), bounds[:-1])
    sums = np.add.reduceat(np.nan_to_num(history.units), bounds[:-1])[days > 0]
    days = days[days > 0]
    days_back = days[::-1].cumsum()[::-1] - days
    units_back = sums[::-1].cumsum()[::-1] - sums
    in_year = days_back < 7 * _ERROR_WEEKS
    recent = (days_back < 7 * _LEVEL_WEEKS) | (in_year & (units_back < _ENOUGH_UNITS))
    level = float(sums[recent].sum() / days[recent].sum())
    rates = (sums / days)[in_year]
    variance = np.mean(np.diff(rates) ** 2 * days[in_year][1:]) / 2 if len(rates) > 1 else 0.0
    return Sales(level, math.sqrt(max(variance, level)))


def forecast(history: History) -> Sales:
    """With too few weeks of errors to draw from, the days are independent, with the spread about the pattern."""
    if history.period_ends is not None:
        return _from_periods(history)
    units = _tamed(history.units[-7 * 2 * _ERROR_WEEKS :])
    weeks = np.append(np.full(-len(units) % 7, np.nan), units).reshape(-1, 7)  # the last one ends with the records
    pattern = _pattern(weeks[-_PATTERN_WEEKS:])
    pattern = pattern / pattern.mean()
    levels, monday_first = _levels(weeks, pattern), (np.arange(7) - weekday_of(history.end)) % 7
    level, weekdays = float(levels[-1]), tuple(pattern[monday_first].tolist())
    if level > 0 and len(past := _scenarios(weeks, levels, pattern)) >= _LEAST_ERROR_WEEKS:
        spread = math.sqrt(np.mean((past - level * pattern) ** 2))
        whole = bool(np.all(np.nan_to_num(history.units) % 1 == 0))
        return Sales(level, spread, weekdays, past[:, monday_first], whole and spread > 1e-9)
    days, fitted = int((~np.isnan(units)).sum()), 1 + 6 * (len(set(weekdays)) > 1)
    variance = np.nansum((weeks - level * pattern) ** 2) / max(days - fitted, 1) * (1 + 7 / max(days, 1))
    return Sales(level, math.sqrt(max(variance, level) if days < 7 else variance), weekdays)


def use_records(items: Catalogue, before: int | None = None) -> None:
    """Replace demand and demand_sd by what the records `before` a day give, and say what was done."""
    assert items.sales is not None
    for name in ("demand", "demand_sd"):
        items.values.setdefault(name, np.full(len(items), np.nan))
    items.forecasts = {}
    days, shut = np.zeros(len(items), dtype=int), set[int]()
    for i in np.flatnonzero(items.recorded).tolist():
        known = items.sales[i].before(before)
        if not (span := int((~np.isnan(known.units)).sum())):
            items.sales[i] = None
            continue
        days[i], sales = span, forecast(known)
        items.forecasts[i] = sales
        items.values["demand"][i], items.values["demand_sd"][i] = DAYS_A_YEAR * sales.mean, sales.sd
        shut.update((known.first + np.flatnonzero(np.isnan(known.units))).tolist())
        if i in items.faults:
            items.faults[i] = {
                name: fault for name, fault in items.faults[i].items() if name not in ("demand", "demand_sd")
            }
    items.set_aside(())
    items.recorded_until = before
    since = "" if before is None else f" before {datetime.date.fromordinal(before)}"
    if len(bare := np.flatnonzero(days == 0)):
        text = f"{count(len(bare), 'item')} without sales records{since} can only use the table's own demand"
        items.notices.append(Notice(f"{text}: {first_few(items.names[bare].tolist())}"))
    for i in bare.tolist():
        if np.isnan(items.values["demand"][i]):
            items.faults[i].setdefault("demand", f"is empty, and the item has no sales records{since}")
        else:
            items.notes[i].append(f"it has no sales records{since}, so the table's demand is used")
    items.remark(
        (days > 0) & (days < PATTERN_DAYS), "there are under four weeks of records, so all weekdays count alike"
    )
    left_out = f", but for {len(shut):,} on usually busy weekdays, which are left out as closed" * bool(shut)
    items.notices.append(Notice(f"days on which nothing at all sold count as days without demand{left_out}", False))


def forecast_of(items: Catalogue, position: int, day: int | None) -> Sales:
    """Forecast an item from its records before a day. The one that reading them has made is used again."""
    if day == items.recorded_until and position in items.forecasts:
        return items.forecasts[position]
    assert items.sales is not None
    return forecast(items.sales[position].before(day))


def expected_sales(items: Catalogue, position: int) -> Sales:
    """One item's sales to plan for. Where its cells were changed since, they count before its records."""
    mean = items.values["demand"][position] / DAYS_A_YEAR
    sd = np.nan_to_num(items.values["demand_sd"][position]) if "demand_sd" in items.values else 0.0
    if items.sales is None or items.sales[position] is None:
        return Sales(float(mean), float(sd))
    sales = forecast_of(items, position, items.recorded_until)
    if sd != sales.sd or not sales.mean:
        return Sales(float(mean), float(sd), sales.weekdays)
    return sales if math.isclose(mean, sales.mean) else sales.scaled(mean / sales.mean)
