"""A table of prices by date: deals, rises and free units, for an item or for all items of a supplier."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...data.catalogue import Catalogue, Parsed
from ...data.checking.conversions import size_of
from ...data.columns import COLUMNS
from ...data.dated_prices import own_costs
from ...data.parsing.numbers import Marks, parse_number
from ...data.parsing.unit_words import PIECE
from ...data.parsing.units import Units, read_label
from ...data.parsing.values import is_blank, parse_column
from ...data.purchasing.currencies import are_mixed
from ...data.purchasing.offer import FreeUnits
from ...data.purchasing.prices import NO_END, NO_START, DatedPrice, PriceList, overlaps
from ...data.text.cells import Percent
from ...data.text.figures import figure
from ...data.text.messages import first_few, message_of
from ...errors import InputError
from ..headers.synonyms import spellings_of
from ..item_keys import ItemKeys, finder_by
from ..settings import Settings
from .dated import DatedTable
from .qualifiers.units import NO_ITEM
from .schema import LOCATION, SUPPLIER, TEXT, Field, Schema, item_field, spelt
from .state_words import OF_RULES

SPAN = {
    "from": Field(
        TEXT,
        ["valid from", *spellings_of("valid_from"), *spelt("date from, start, starts, first day, date, von")],
        date="first",
    ),
    "to": Field(
        TEXT, ["valid to", *spellings_of("valid_to"), *spelt("date to, end, ends, last day, until, bis")], date="last"
    ),
}
_NAMING = ("item", "supplier", "location")
_KINDS = ("unit_cost", "change", "free")
PRICES = Schema(
    "prices",
    {
        **SPAN,
        "item": item_field(),
        "supplier": SUPPLIER,
        "location": LOCATION,
        "unit_cost": Field(
            TEXT, ["new cost", "new price", "deal price", *spellings_of("unit_cost"), "cost", "unit price", "price"]
        ),
        "change": Field(TEXT, spelt("price change, cost change, increase, price increase, rise")),
        "free": Field(TEXT, spelt("free units, free goods, bonus, naturalrabatt")),
        "min_order": Field(TEXT, spellings_of("min_order")),
    },
    OF_RULES,
    is_strict=True,
    has_prices=True,
)
_PLUS = re.compile(r"(?:buy\s*)?(\d+)\s*(?:\+|plus|,?\s*get)\s*(\d+)(?:\s*(?:free|gratis))?", re.IGNORECASE)
_FOR = re.compile(r"(\d+)\s*for(?: the price of)?\s*(\d+)", re.IGNORECASE)
_LARGEST_CHANGE = 10
_DOUBTFUL_RATIO = 3
"""A price that is so many times the item's own, or that share of it, may well be for a case."""


def join_prices(items: Catalogue, settings: Settings) -> None:
    """Add the table's rows to the price lists of the items that fit their item, their supplier and their location."""
    for row, prices in items.prices.items():  # the cells have been converted since
        items.prices[row] = replace(prices, own=own_costs(items, row))
    table = DatedTable.read(settings.prices, PRICES, settings)
    if table is None:
        return
    _check_columns(table)
    finders = {name: finder_by(items, name) for name in ("supplier", "location") if table.has(name)}
    finders = {"item": ItemKeys.of(items).rows_named} | finders
    reader = _Rows(table, items)
    read = reader.prices()
    pairs = [(position, row) for position in read for row in sorted(table.rows_meant(position, finders, len(items)))]
    for (position, row), per in zip(pairs, reader.units_in_rows(pairs, read), strict=True):
        announce(items, row, reader.for_item(position, read[position], row, per))
    table.faults += _overlap_faults(items, table)
    items.notices += table.finish()
    _warn_of_doubtful_prices(items)


def announce(items: Catalogue, row: int, price: DatedPrice) -> None:
    prices = items.prices.get(row) or PriceList(own_costs(items, row))
    items.prices[row] = replace(prices, announced=(*prices.announced, price))


def read_spans(table: DatedTable) -> list[DatedPrice]:
    """Return each row's first and last day, and its name for messages."""
    spans = []
    cells = table.records.table
    for position, (first, last) in enumerate(zip(table.days("from"), table.days("to"), strict=True)):
        span = DatedPrice(first or NO_START, last or NO_END, source=f"row {cells.rows[position]} of {cells.name}")
        if span.last < span.first:
            table.fault(position, "to", "lies before the first day")
        spans.append(span)
    return spans


def _check_columns(table: DatedTable) -> None:
    cells = table.records.table
    for names in (("item", "supplier"), _KINDS):
        if not any(map(table.has, names)):
            raise InputError(
                f"{cells.name} lacks the column {' or '.join(names)}; it has {first_few(cells.headers, 40)}"
            )


class _Rows:
    """Reads the rows' prices. What is stated by the case is converted for each item."""

    def __init__(self, table: DatedTable, items: Catalogue) -> None:
        self._table = table
        self._items = items
        places = table.records.places
        self._marks = table.records.table.marks(places[name] for name in ("unit_cost", "min_order") if name in places)
        self._amounts = {name: self._read_amounts(name) for name in ("unit_cost", "min_order")}

    def _read_amounts(self, name: str) -> Parsed:
        table = self._table
        if not table.has(name):
            return Parsed(np.full(len(table), np.nan))
        cells = table.records.table
        place = table.records.places[name]
        scale = Units(factor=read_label(cells.headers[place]).units.factor)
        parsed = parse_column(cells.columns[place], COLUMNS[name], scale, self._marks)
        table.faults += [f"row {cells.rows[position]}, {name}: " + fault for position, fault in parsed.faults.items()]
        for position in np.flatnonzero(COLUMNS[name].outside(parsed.values)).tolist():
            table.fault(position, name, f"must be {COLUMNS[name].allowed}")
        return parsed

    def prices(self) -> dict[int, DatedPrice]:
        """Return the prices of the rows that can be read, by their position."""
        table = self._table
        texts = {name: table.texts(name) for name in (*_NAMING, *_KINDS)}
        prices = {}
        for position, span in enumerate(read_spans(table)):
            number = table.records.table.rows[position]
            kinds = [name for name in _KINDS if not is_blank(texts[name][position])]
            if not (texts["item"][position] or texts["supplier"][position]):
                table.faults.append(f"row {number} names neither an item nor a supplier")
            elif len(kinds) != 1:
                has = " and ".join(kinds) or "none"
                table.faults.append(f"row {number} needs one of unit_cost, change and free, and has {has}")
            else:
                try:
                    prices[position] = self._priced(span, position, kinds[0], str(texts[kinds[0]][position]))
                except InputError as fault:
                    table.fault(position, kinds[0], message_of(fault))
        return prices

    def _priced(self, span: DatedPrice, position: int, kind: str, text: str) -> DatedPrice:
        span = span._replace(min_order=float(np.nan_to_num(self._amounts["min_order"].values[position])))
        if kind == "change":
            return span._replace(change=read_price_change(text, self._marks))
        if kind == "free":
            return span._replace(free=read_free_units(text))
        return span._replace(unit_cost=float(self._amounts["unit_cost"].values[position]))

    def units_in_rows(self, pairs: list[tuple[int, int]], prices: dict[int, DatedPrice]) -> list[float]:
        """Return for each position and item the units in what a column of units names. A mere change needs none."""
        positions, rows = np.array(pairs, dtype=int).reshape(-1, 2).T
        needs_none = [prices[each].change is not None and not prices[each].min_order for each in positions.tolist()]
        return self._table.converted(self._items, np.where(needs_none, NO_ITEM, rows), positions).tolist()

    def for_item(self, position: int, price: DatedPrice, row: int, per: float) -> DatedPrice:
        """Return a row's price in one item's units, of which the row's own unit has `per`."""
        least = price.min_order * self._units_counted("min_order", position, row, per)
        if price.free and per > 1:
            price = price._replace(free=FreeUnits(round(per * price.free[0]), round(per * price.free[1])))
        if price.unit_cost is not None:
            self._check_currency(position, row)
            price = price._replace(unit_cost=price.unit_cost / self._units_counted("unit_cost", position, row, per))
        return price._replace(min_order=least, free=price.free and price.free._replace(min_order=least))

    def _units_counted(self, name: str, position: int, row: int, per: float) -> float:
        labels = self._amounts[name].counted
        if labels is None or labels[position] is None:
            return per
        if labels[position] == PIECE:
            return 1.0
        size = float(size_of(self._items, labels[position])[row])
        if not size > 0:
            self._table.fault(position, name, f"must be in units of '{self._items.names[row]}', as a plain number")
        return size

    def _check_currency(self, position: int, row: int) -> None:
        marks = self._amounts["unit_cost"].currency
        if marks is None or not marks[position]:
            return
        own = [self._items.currency[name][row] for name in ("unit_cost", "currency") if name in self._items.currency]
        if are_mixed({marks[position], *filter(None, own)}):
            self._table.fault(position, "unit_cost", f"is in another currency than '{self._items.names[row]}'")


def read_price_change(text: str, marks: Marks) -> float:
    """Read a change such as "+8%", "-10 %" or 0.08."""
    change = parse_number(text, marks)
    if abs(change) >= 1 and not isinstance(change, Percent):
        raise InputError(f"would be {100 * change:g} %. Write it with a percent sign")
    if not -1 < change <= _LARGEST_CHANGE:
        raise InputError("must be a change of the price such as +8% or -10%")
    return float(change)


def read_free_units(text: str) -> FreeUnits:
    """Read "10+1", "buy 10 get 1 free" or "3 for 2"."""
    paid = extra = 0
    if found := _PLUS.fullmatch(text):
        paid, extra = map(int, found.groups())
    elif found := _FOR.fullmatch(text):
        paid, extra = int(found[2]), int(found[1]) - int(found[2])
    if min(paid, extra) <= 0:
        raise InputError("must be the units that are paid and those that come free, such as 10+1")
    return FreeUnits(paid, extra)


def _overlap_faults(items: Catalogue, table: DatedTable) -> Iterable[str]:
    """Name each pair of rows that both hold for some order of an item."""
    of_table = f" of {table.records.table.name}"
    names = items.names
    faults: dict[tuple[str, ...], str] = {}
    for row, prices in items.prices.items():
        for pair in overlaps(prices.announced):
            if any(price.source.endswith(of_table) for price in pair):
                rows = tuple(price.source.removesuffix(of_table) for price in pair)
                remedy = "end one before the other begins, in the column 'to'"
                faults.setdefault(rows, f"{' and '.join(rows)} overlap for '{names[row]}'; {remedy}")
    return faults.values()


def _warn_of_doubtful_prices(items: Catalogue) -> None:
    doubts = [
        f"{figure(price.unit_cost)} against {figure(prices.own.unit_cost)} in {price.source}"
        for prices in items.prices.values()
        for price in prices.announced
        if price.unit_cost is not None
        and prices.own.unit_cost > 0
        and not 1 / _DOUBTFUL_RATIO < price.unit_cost / prices.own.unit_cost < _DOUBTFUL_RATIO
    ]
    if doubts:
        items.warn_once(
            f"these prices are taken for one unit, but are far from its own: {first_few(doubts, write=str)}"
        )
