"""From the records, or a user's own forecast, to the demand that a plan is made for."""

import math

import numpy as np

from ...data.calendar import DAYS_A_YEAR, date_of
from ...data.catalogue import Catalogue
from ...data.events import Kind
from ...data.sales import History, Sales
from ...data.text.messages import Notice, count, first_few
from .forecaster import Forecaster, Morning

PATTERN_DAYS = 28
_RATE_DAYS = 28
_RECENT_DAYS = 56
_STALE_DAYS = 14


class Forecasts:
    """A catalogue's forecasts. A second `Forecaster` serves plans that look back, so the first need not start over."""

    def __init__(self, items: Catalogue) -> None:
        self._forecasters = [Forecaster(items)]
        self.records = self._forecasters[0].records

    def on(self, day: int) -> Morning:
        """Return the forecasts of a morning."""
        known_until = self.records.known_until(day)
        behind = [forecaster for forecaster in self._forecasters if forecaster.reached <= known_until]
        if not behind and len(self._forecasters) == 1:
            behind = [self._forecasters[0].again()]
            self._forecasters += behind
        return max(behind or self._forecasters, key=lambda forecaster: forecaster.reached).on(day)

    def sales_on(self, day: int, rows: list[int]) -> dict[int, Sales]:
        """Return the sales to plan for as of a day, for those of some rows that have records before it."""
        morning = self.on(day)
        columns = {row: self.records.column_of[row] for row in rows if row in self.records.column_of}
        known = {row: column for row, column in columns.items() if morning.tracker.days_seen[column]}
        return {row: morning.sales_of(column) for row, column in known.items()}


def use_records(items: Catalogue, before: int | None = None) -> None:
    """Replace demand and demand_sd by what the records `before` a day give, and say what was done."""
    assert items.sales is not None
    forecasts = {}
    if items.recorded.any():
        items.forecaster = Forecasts(items)
        day = before or items.forecaster.records.end
        forecasts = items.forecaster.sales_on(day, list(range(len(items))))
        _tell_of_forecast(items, items.forecaster.on(day))
    use_forecasts(items, forecasts, before)

    since = "" if before is None else f" before {date_of(before)}"
    bare = [row for row in np.flatnonzero(~items.recorded).tolist() if row not in items.own_forecasts]
    if bare:
        text = f"{count(len(bare), 'item')} without sales records{since} can only use the table's own demand"
        names = items.names[bare].tolist()
        items.notices.append(Notice(f"{text}: {first_few(names)}", code="no records", names=names))
    for row in bare:
        if np.isnan(items.values["demand"][row]):
            items.faults[row].setdefault("demand", f"is empty, and the item has no sales records{since}")
        else:
            items.notes[row].append(f"it has no sales records{since}, so the table's demand is used")
    _let_wasteful_packs_vary(items, bare)


def _let_wasteful_packs_vary(items: Catalogue, rows: list[int]) -> None:
    """Give Poisson's spread to new items whose least order outlasts its life. A steady plan allows for no waste."""
    daily = items.number("demand") / DAYS_A_YEAR
    least = np.fmax(items.number("pack_size"), items.number("min_order"))
    is_wasteful = (least > daily * items.number("shelf_life_days")) & (daily > 0) & np.isnan(items.number("demand_sd"))
    is_wasteful &= np.isin(np.arange(len(items)), rows)
    items.values["demand_sd"] = np.where(is_wasteful, np.sqrt(np.abs(daily)), items.values["demand_sd"])
    items.remark(is_wasteful, "its least order outlasts its shelf life, so its sales are taken to vary by chance")


def use_forecasts(items: Catalogue, forecasts: dict[int, Sales], day: int | None) -> None:
    """Put some rows' sales into their cells. The other rows count as having no records."""
    assert items.sales is not None
    for name in ("demand", "demand_sd"):
        items.values.setdefault(name, np.full(len(items), np.nan))
    for row in np.flatnonzero(items.recorded).tolist():
        if row not in forecasts:
            items.sales[row] = None
            continue
        sales = forecasts[row]
        if row in items.own_forecasts:
            forecasts[row] = sales = with_own_rate(sales, items.own_forecasts[row], day or items.sales[row].end)
        items.values["demand"][row] = DAYS_A_YEAR * sales.mean
        items.values["demand_sd"][row] = sales.sd
        for name in ("demand", "demand_sd"):
            items.faults.get(row, {}).pop(name, None)
    items.forecasts = forecasts
    items.set_aside(())  # which forgets the rows that have no fault left
    items.recorded_until = day


def use_own_forecasts(items: Catalogue) -> None:
    """Plan the rows without records for the mean of their own forecast."""
    for row, own in items.own_forecasts.items():
        if not items.history_of(row):
            items.values["demand"][row] = DAYS_A_YEAR * own.units.mean()
            items.faults.get(row, {}).pop("demand", None)
    items.set_aside(())


def with_own_rate(sales: Sales, own: History, day: int) -> Sales:
    """Return some sales at the mean of a user's own forecast, over its first weeks from a day on."""
    ahead = own.units[max(day - own.first, 0) :]
    if not len(ahead):
        return sales
    rate = float(ahead[:_RATE_DAYS].mean() or ahead.mean())
    return sales.scaled(rate / sales.mean) if sales.mean else Sales(rate, math.sqrt(rate))


def _tell_of_forecast(items: Catalogue, morning: Morning) -> None:
    tracker = morning.tracker
    records = tracker.records
    days_seen = np.zeros(len(items), dtype=int)
    days_seen[list(records.column_of)] = tracker.days_seen[list(records.column_of.values())]
    is_short = (days_seen > 0) & (days_seen < PATTERN_DAYS)
    items.remark(is_short, "there are under four weeks of records, so their own weekdays are not known")

    past = records.units[: tracker.today - records.start]
    shut_count = int(np.isnan(past).all(axis=1).sum())
    left_out = f", but for {shut_count:,} on usually busy weekdays, which are left out as closed" if shut_count else ""
    items.notices.append(Notice(f"days on which nothing at all sold count as days without demand{left_out}", False))

    names = items.names
    recent = {column: days for column, days in tracker.empty_runs.items() if days.stop > tracker.today - _RECENT_DAYS}
    if recent:
        runs = [
            f"'{names[records.rows[column]]}' from {date_of(days.start)} to {date_of(days.stop - 1)}"
            for column, days in recent.items()
        ]
        text = f"probably out of stock, since nothing sold: {first_few(runs, write=str)}."
        items.notices.append(Notice(text, remedy="If so, list those days in --events as 'out of stock'"))


def warn_of_stale_records(items: Catalogue, today: int) -> None:
    end = items.records_end
    if end is not None and today - end > _STALE_DAYS:
        items.warn_once(f"the sales records end on {date_of(end - 1)}, {today - end} days earlier", "stale records")


def warn_of_unknown_events(items: Catalogue, today: int) -> None:
    """Warn of the events to come whose effect is neither stated nor was ever seen."""
    all_events = {event for own in set(() if items.events is None else items.events) for event in own}
    unstated = [event for event in all_events if event.kind is Kind.SALES_CHANGE and event.change is None]
    first_record = items.forecaster.records.start if items.forecaster else today
    seen = {
        event.name
        for event in unstated
        if event.first < min(today, items.records_end or 0) and event.last >= first_record
    }
    for name in sorted({event.name for event in unstated if event.last >= today} - seen):
        items.warn_once(f"the event '{name}' was never seen, and has no change such as +40%, so it changes nothing")
