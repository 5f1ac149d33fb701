"""Each item's `DeliveryCalendar`, from its columns, its events, and the weekdays on which its shop sells."""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..data.calendar import DAYS_A_WEEK, EVERY_DAY, Weekdays, monday_of, weekday_of
from ..data.catalogue import Catalogue
from ..data.events import Event, Kind
from ..data.parsing.flags import yes_or_no
from ..data.parsing.quantities import CALENDAR_DAYS_A_WORKING_DAY
from ..data.suppliers import rows_by_supplier, suppliers_of
from ..data.text.cells import folded
from ..data.text.messages import quoted
from .deliveries import DeliveryCalendar

_WEEKS_JUDGED = 8
_FEWEST_WEEKS = 3
_NO_CHANCE = 10
"""A weekday without a sale is taken for shut if a usual one sold so many units in those weeks."""
_MOST_UNITS_COUNTED = 3
"""Of one item on one day, since a single customer may have taken more."""


class ShopCalendar:
    """Knows each row's `supplier`, if it shares deliveries, and gives its calendar as it is known on a day.

    Only the valid rows have a supplier, unless other `rows` are named.
    """

    def __init__(self, items: Catalogue, rows: Array | None = None) -> None:
        self._items = items
        self.suppliers = suppliers_of(items, items.valid if rows is None else rows)
        self.supplier = {row: supplier for supplier in self.suppliers for row in supplier.rows}
        self._order_days = _from_any_row_of_supplier(items, "order_days")
        self._on_holidays = _from_any_row_of_supplier(items, "delivers_on_holidays")
        self._leads = items.number("lead_time_days")
        self._closures = _closures_by_row(items)
        self._open_days: dict[int, dict[str, Weekdays]] = {}

    def fault(self, row: int) -> str | None:
        """Say which of a row's cells about its calendar cannot be read, if any."""
        word = self._on_holidays.get(row)
        if word is None or yes_or_no(word) is not None:
            return None
        return f"row {self._items.rows[row]}, delivers_on_holidays: {quoted(word)} must be yes or no"

    def of(self, row: int, today: int) -> DeliveryCalendar:
        items = self._items
        open_days = self.open_days(today).get(folded(items.location_of(row)), EVERY_DAY)
        supplier = self.supplier.get(row)
        offered = (supplier and supplier.weekdays) or EVERY_DAY
        # A supplier that comes only while nothing is sold is evidently let in.
        delivery_days = tuple(day for day in offered if day in open_days) or offered

        in_working_days = items.in_working_days is not None and bool(items.in_working_days[row])
        lead = self._leads[row] / CALENDAR_DAYS_A_WORKING_DAY if in_working_days else self._leads[row]
        events = self._closures.get(row, ())
        closures = tuple(replace(event, last=event.last_day_in_sight(today)) for event in events)
        return DeliveryCalendar(
            delivery_days=delivery_days,
            order_days=self._order_days.get(row) or open_days,
            lead=math.ceil(lead - 1e-9),
            in_working_days=in_working_days,
            country=items.country,
            delivers_on_holidays=bool(yes_or_no(self._on_holidays.get(row))),
            closures=closures,
            order_breaks=tuple(event for event in closures if event.kind is Kind.SHOP_CLOSED),
            stop=next((cut for cut, event in zip(closures, events, strict=True) if cut.last < event.last), None),
        )

    def stopped_rows(self, today: int) -> set[int]:
        """Return the rows of which nothing that is ordered on a day, or later, would come."""
        return {
            row
            for row, events in self._closures.items()
            if row not in self._items.faults
            and any(event.last_day_in_sight(today) < event.last for event in events)
            and self.of(row, today).is_too_late(today)
        }

    def open_days(self, today: int) -> dict[str, Weekdays]:
        """Return the weekdays on which each store sells, by its folded name. They are judged once a week."""
        monday = monday_of(today)
        if monday not in self._open_days:
            self._open_days[monday] = _selling_weekdays(self._items, monday)
        return self._open_days[monday]


def _closures_by_row(items: Catalogue) -> dict[int, list[Event]]:
    """Return the events during which nothing is delivered, by date, for the rows that have some."""
    kinds = (Kind.SHOP_CLOSED, Kind.NO_DELIVERIES)
    all_events = () if items.events is None else items.events
    closures = (sorted(event for event in events if event.kind in kinds) for events in all_events)
    return {row: own for row, own in enumerate(closures) if own}


def _from_any_row_of_supplier(items: Catalogue, name: str) -> dict:
    """Return a column by row. An empty cell takes what another row of its supplier has."""
    if name not in items.values:
        return {}
    cells = {row: cell for row, cell in enumerate(items.values[name]) if cell is not None}
    for rows in rows_by_supplier(items).values():
        given = [cells[row] for row in items.by_name(rows) if row in cells]
        if given:
            cells.update({row: cells.get(row, given[0]) for row in rows})
    return cells


def _selling_weekdays(items: Catalogue, before: int) -> dict[str, Weekdays]:
    """Find the weekdays on which each store sold anything, in the last weeks of its records before a day."""
    if items.sales is None:
        return {}
    day_count = DAYS_A_WEEK * _WEEKS_JUDGED
    end = min(before, items.records_end or before)
    sellers: dict[str, np.ndarray] = {}  # for each store, the units counted on each day
    for row in np.flatnonzero(items.recorded).tolist():
        recent = items.sales[row].before(end).units[-day_count:]
        counts = sellers.setdefault(folded(items.location_of(row)), np.zeros(day_count))
        counts[day_count - len(recent) :] += np.minimum(np.nan_to_num(recent), _MOST_UNITS_COUNTED)

    weekdays = weekday_of(np.arange(end - day_count, end))
    open_days = {}
    for store, counts in sellers.items():
        by_weekday = np.bincount(weekdays, counts, DAYS_A_WEEK)
        days_recorded = day_count - int(np.argmax(counts > 0))
        if days_recorded >= DAYS_A_WEEK * _FEWEST_WEEKS and np.median(by_weekday) >= _NO_CHANCE:
            open_days[store] = tuple(np.flatnonzero(by_weekday).tolist())
    return open_days
