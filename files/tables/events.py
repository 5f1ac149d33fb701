"""The calendar of a table of items: its country's holidays, and a table of events."""

from dataclasses import replace

import numpy as np

from ...arrays import objects
from ...data.catalogue import Catalogue
from ...data.events import Event, Kind, holidays_of
from ...data.parsing.numbers import parse_number
from ...data.sales import History
from ...data.text.cells import Percent, folded, key_of
from ...data.text.messages import message_of
from ...errors import InputError
from ..headers.synonyms import spellings_of
from ..item_keys import ItemKeys, finder_by
from ..settings import Settings
from .dated import TEXT, DatedTable

_SCHEMA = dict.fromkeys(["from", "to", "event", "item", "supplier", "location", "change"], TEXT)
_SYNONYMS = {
    "item": [word for word in spellings_of("item") if word not in ("name", "id", "no", "index")],
    "supplier": spellings_of("supplier"),
    "location": spellings_of("location"),
    "from": ["from date", "date from", "start", "start date", "starts", "first day", "begin", "date", "von", "datum"],
    "to": ["to date", "date to", "end", "end date", "ends", "last day", "until", "bis"],
    "event": ["event name", "event type", "type", "kind", "what", "name", "reason", "ereignis"],
    "change": ["uplift", "lift", "effect", "sales change"],
}
_CLOSED = {"closed", "closure", "shut", "shutdown", "shopclosed", "storeclosed", "geschlossen", "betriebsferien"}
_NO_DELIVERIES = {"supplierclosed", "vendorclosed", "nodelivery", "nodeliveries"}
_OUT_OF_STOCK = {"outofstock", "stockout", "soldout", "oos", "ausverkauft"}
_LARGEST_CHANGE = 1000


def join_calendar(items: Catalogue, settings: Settings) -> None:
    """Give the items their country and their events. Days that say nothing about demand leave the sales records."""
    if settings.country is not None:
        holidays_of(settings.country)  # only for its errors
        items.country = settings.country
    table = DatedTable.read(settings.events, _SCHEMA, ["from", "event"], _SYNONYMS, settings)
    if table is None:
        return
    events = _read_events(table)
    items.events = objects([tuple(own) for own in _share_out(events, table, items)])
    items.notices += table.finish()
    if items.sales is not None:
        for row in np.flatnonzero(items.recorded).tolist():
            items.sales[row] = _without_hidden_days(items.sales[row], items.events[row])


def _read_events(table: DatedTable) -> dict[int, Event]:
    """Return the events of the rows that can be read, by their position."""
    columns = zip(table.days("from"), table.days("to"), table.texts("event"), table.texts("change"), strict=True)
    suppliers = table.texts("supplier")
    item_names = table.texts("item")
    events = {}
    for position, (first, last, name, change_text) in enumerate(columns):
        if first is None or name is None:
            if not table.faults:
                table.fault(position, "from", "is not a date")
            continue
        if last is not None and last < first:
            table.fault(position, "to", "lies before the first day")
            continue
        kind = kind_of(name, is_for_some=bool(suppliers[position] or item_names[position]))
        try:
            events[position] = Event(first, last or first, kind, folded(name), read_change(change_text, kind))
        except InputError as fault:
            table.fault(position, "change", message_of(fault))
    return events


def kind_of(name: str, is_for_some: bool) -> Kind:
    """Tell what an event's name means. A closure of some items or of a supplier stops only their deliveries."""
    key = key_of(name)
    if key in _NO_DELIVERIES or (key in _CLOSED and is_for_some):
        return Kind.NO_DELIVERIES
    if key in _CLOSED:
        return Kind.SHOP_CLOSED
    return Kind.OUT_OF_STOCK if key in _OUT_OF_STOCK else Kind.SALES_CHANGE


def read_change(text: str | None, kind: Kind) -> float | None:
    """Read a stated effect, such as "+40 %" or 0.4."""
    if text is None:
        return None
    if kind is not Kind.SALES_CHANGE:
        raise InputError(f"has no meaning where {kind.value}")
    change = parse_number(text)
    if abs(change) > 1 and not isinstance(change, Percent):
        raise InputError(f"would be {100 * change:g} %. Write it with a percent sign")
    if not -1 <= change <= _LARGEST_CHANGE:
        raise InputError("must be a change of sales such as +40%, and at least -100%")
    return float(change)


def _share_out(events: dict[int, Event], table: DatedTable, items: Catalogue) -> list[list[Event]]:
    """Return each item's events. An event is for the rows that fit its item, its supplier and its location."""
    finders = {name: finder_by(items, name) for name in ("item", "supplier", "location")}
    finders["item"] = ItemKeys.of(items).rows_named  # which knows an item's other names too
    shared: list[list[Event]] = [[] for _ in range(len(items))]
    for position, event in events.items():
        for row in table.rows_meant(position, finders, len(items)):
            shared[row].append(event)
    return shared


def _without_hidden_days(history: History, events: tuple[Event, ...]) -> History:
    """Return the records with NaN on the days on which the shop was shut or the shelf was empty."""
    units = history.units.copy()
    for event in events:
        if event.hides_demand:
            units[event.days_from(history.first)] = np.nan
    return replace(history, units=units)
