"""The calendar of a table of items: its country's holidays, and a table of events."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import objects
from ...data.catalogue import Catalogue
from ...data.events import Event, Kind, holidays_of
from ...data.parsing.numbers import parse_number
from ...data.parsing.values import is_blank
from ...data.sales import History
from ...data.text.cells import Percent, folded, key_of
from ...data.text.messages import message_of
from ...errors import InputError
from ..headers.synonyms import spellings_of
from ..item_keys import ItemKeys, RowFinder, finder_by
from ..settings import Settings
from .dated import DatedTable
from .qualifiers.words import keys
from .schema import LOCATION, SUPPLIER, TEXT, Field, Schema, item_field, spelt
from .state_words import OF_RULES

_SCOPES = ("item", "supplier", "category", "location")
_EVENTS = Schema(
    "events",
    {
        "from": Field(
            TEXT,
            spelt("from date, date from, start, start date, starts, first day, begin, date, von, datum"),
            True,
            "first",
        ),
        "to": Field(TEXT, spelt("to date, date to, end, end date, ends, last day, until, bis"), date="last"),
        "event": Field(TEXT, spelt("event name, event type, type, kind, what, name, reason, ereignis"), needed=True),
        "item": Field(
            TEXT, [*item_field(never=["name"]).spellings, *spelt("items, products, skus, articles, produkt")]
        ),
        "supplier": Field(TEXT, [*SUPPLIER.spellings, "suppliers", "vendors"]),
        "category": Field(TEXT, [*spellings_of("category"), "categories", "group"]),
        "location": Field(TEXT, [*LOCATION.spellings, "locations", "stores"]),
        "applies_to": Field(TEXT, spelt("for, affects, scope, who, company, gilt für, betrifft, firma")),
        "change": Field(TEXT, spelt("uplift, lift, effect, sales change")),
    },
    OF_RULES,
    is_strict=True,
)
_EVERYTHING = keys("all, all items, all products, everything, everyone, shop, whole shop, store, us, alle, alles")
_CLOSED = {"closed", "closure", "shut", "shutdown", "shopclosed", "storeclosed", "geschlossen", "betriebsferien"}
_NO_DELIVERIES = {"supplierclosed", "vendorclosed", "nodelivery", "nodeliveries"}
_OUT_OF_STOCK = {"outofstock", "stockout", "soldout", "oos", "ausverkauft"}
_LARGEST_CHANGE = 1000


def join_calendar(items: Catalogue, settings: Settings) -> None:
    """Give the items their country and their events. Days that say nothing about demand leave the sales records."""
    if settings.country is not None:
        holidays_of(settings.country)  # only for its errors
        items.country = settings.country
    table = DatedTable.read(settings.events, _EVENTS, settings)
    if table is None:
        return
    finders = _finders(items, table)
    events = _read_events(table, finders)
    items.events = objects([tuple(own) for own in _share_out(events, table, finders, len(items))])
    items.notices += table.finish()
    if items.sales is not None:
        for row in np.flatnonzero(items.recorded).tolist():
            items.sales[row] = _without_hidden_days(items.sales[row], items.events[row])


def _read_events(table: DatedTable, finders: Mapping[str, RowFinder]) -> dict[int, Event]:
    """Return the events of the rows that can be read, by their position."""
    columns = zip(table.days("from"), table.days("to"), table.texts("event"), table.texts("change"), strict=True)
    scopes = list(zip(*map(table.texts, ("item", "supplier", "category", "applies_to")), strict=True))
    events = {}
    for position, (first, last, name, change_text) in enumerate(columns):
        assert first
        assert name
        if last is not None and last < first:
            table.fault(position, "to", "lies before the first day")
            continue
        *named, anything = scopes[position]
        kind = kind_of(name, is_for_some=any(named) or bool(anything and not finders["location"](anything)))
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
    if text is None or is_blank(text):
        return None
    if kind is not Kind.SALES_CHANGE:
        raise InputError(f"has no meaning where {kind.value}")
    change = parse_number(text)
    if abs(change) > 1 and not isinstance(change, Percent):
        raise InputError(f"would be {100 * change:g} %. Write it with a percent sign")
    if not -1 <= change <= _LARGEST_CHANGE:
        raise InputError("must be a change of sales such as +40%, and at least -100%")
    return float(change)


def _finders(items: Catalogue, table: DatedTable) -> dict[str, RowFinder]:
    """Return how each column's cells find their items. A cell that says "all" or "-", and names none, is emptied."""
    plain = {name: finder_by(items, name) for name in _SCOPES}
    plain["item"] = ItemKeys.of(items).rows_named  # which knows an item's other names too
    finders: dict[str, RowFinder] = {name: functools.partial(_rows_listed, [find]) for name, find in plain.items()}
    finders["applies_to"] = functools.partial(_rows_listed, list(plain.values()))
    for name in filter(table.has, finders):
        for position, text in enumerate(table.texts(name)):
            if text and (is_blank(text) or key_of(text) in _EVERYTHING) and not finders[name](text):
                table.records.values[name][position] = None
    return finders


def _rows_listed(finders: Sequence[RowFinder], text: str) -> list[int]:
    """Return the rows that a cell names, or that it lists as "Milk, Cream" does. A list must have no stranger."""

    def rows_of(name: str) -> list[int]:
        return next(filter(None, (find(name) for find in finders)), [])

    listed = [rows_of(name) for name in re.split(r"[,;|]", text) if name.strip()]
    return rows_of(text) or ([row for rows in listed for row in rows] if all(listed) else [])


def _share_out(
    events: dict[int, Event], table: DatedTable, finders: Mapping[str, RowFinder], item_count: int
) -> list[list[Event]]:
    """Return each item's events. An event is for the rows that fit all that it names."""
    shared: list[list[Event]] = [[] for _ in range(item_count)]
    for position, event in events.items():
        for row in table.rows_meant(position, finders, item_count):
            shared[row].append(event)
    return shared


def _without_hidden_days(history: History, events: tuple[Event, ...]) -> History:
    """Return the records with NaN on the days on which the shop was shut or the shelf was empty."""
    units = history.units.copy()
    for event in events:
        if event.hides_demand:
            units[event.days_from(history.first)] = np.nan
    return replace(history, units=units)
