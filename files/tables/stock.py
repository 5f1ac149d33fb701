"""Each article's stock: from the items' own columns, a table of batches, and a table of open orders."""

import collections
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...data.assortment import articles_of
from ...data.catalogue import Catalogue
from ...data.column_spec import Column
from ...data.columns import DATED, STOCK
from ...data.parsing.dates import read_loose_dates
from ...data.stock import Batch, OpenOrder, Stock
from ...data.table import Table
from ...data.text.cells import key_of
from ...data.text.messages import Notice, count, first_few, joined
from ...errors import InputError
from ..cells.table import Source
from ..headers.schemas import RecordHeaders
from ..headers.synonyms import spellings_of
from ..item_keys import ItemKeys
from ..settings import Settings
from .dated import TEXT, DatedTable

_UNITS = Column("", "number", "", span="[0, 1e15]")
_ANY_UNITS = Column("", "number", "", span="[-1e15, 1e15]")
_NAMING = {
    "item": [word for word in spellings_of("item") if word not in ("id", "no", "reference", "ref", "index")]
    + ["description", "item description"],
    "location": spellings_of("location"),
}
_PLAIN_QUANTITY = ["qty", "units", "menge"]

_BATCH_SCHEMA = {"item": TEXT, "location": TEXT, "quantity": _ANY_UNITS, "reserved": _UNITS, "expires_on": TEXT}
_BATCH_SYNONYMS = _NAMING | {
    "quantity": [*_PLAIN_QUANTITY, "on hand", *spellings_of("on_hand"), "batch qty", "balance qty", "remaining"],
    "reserved": spellings_of("reserved"),
    "expires_on": spellings_of("expires_on"),
}
COUNTED = ["counted", "counted qty", "counted quantity", "qty counted", "stock count", "physical count", "gezahlt"]
_BATCH_SYNONYMS["quantity"] += ["available", *spellings_of("available"), *COUNTED]

_ORDER_SCHEMA = {
    **dict.fromkeys(["item", "location", "due_on", "status"], TEXT),
    **dict.fromkeys(["outstanding", "quantity", "received"], _UNITS),
}
_ORDER_SYNONYMS = _NAMING | {
    "outstanding": [
        *("outstanding qty", "outstanding quantity", "qty outstanding", "open", "open qty", "open quantity"),
        *("remaining", "remaining qty", "remaining quantity", "qty to receive", "pending qty", "offene menge"),
    ],
    "quantity": [
        *("ordered", "qty ordered", "ordered qty", "quantity ordered", "ordered quantity", "order qty"),
        *("order quantity", *_PLAIN_QUANTITY, "bestellmenge", "on order", *spellings_of("on_order")),
    ],
    "received": [
        *("qty received", "received qty", "quantity received", "received quantity", "delivered", "delivered qty"),
        *("qty delivered", "quantity delivered", "geliefert", "gelieferte menge"),
    ],
    "due_on": [*spellings_of("due_on"), "due", "expected"],
    "status": ["state", "order status", "po status"],
}
_NOT_OPEN = {
    *("cancelled", "canceled", "cancel", "void", "voided", "rejected", "storniert", "draft", "rfq", "rfqsent", "quote"),
    *("closed", "complete", "completed", "done", "received", "fullyreceived", "delivered", "erledigt", "geliefert"),
}


def read_stock(items: Catalogue, settings: Settings) -> list[Stock]:
    """Return the stock of each row's article. What there is to tell is added to the items' notices."""
    routine = settings.routine
    has_counts = "on_hand" in items.values or "available" in items.values
    if not has_counts and routine.stock is None:
        remedy = "add a column on_hand, or name it with --column on_hand=HEADER"
        raise InputError(Notice("an order needs the stock:", remedy=remedy))
    batches = read_batches(routine.stock, items, settings)
    open_orders = None if routine.open_orders is None else _read_open_orders(routine.open_orders, items, settings)

    cells = _StockCells(items, settings.dates)
    stocks: dict[int, Stock] = {}
    for rows in articles_of(items):
        listed = batches.get(rows[0], None if has_counts else Stock())
        listed_orders = None if open_orders is None else open_orders.get(rows[0], [])
        stocks |= dict.fromkeys(rows, cells.stock_of(rows, listed, listed_orders))
    if not has_counts:
        absent = [rows[0] for rows in articles_of(items) if rows[0] not in batches]
        _warn(items, absent, "not in the table of stock, and taken to have none")
    if open_orders is not None:
        on_order = np.flatnonzero(items.number("on_order") > 0).tolist()
        replaced = [row for row in on_order if not stocks[row].open_orders]
        _warn(items, replaced, "on order, but not among the open orders, which count instead")
    _warn(items, cells.disagreeing, "in several rows that disagree on the stock, of which the largest counts")
    return [stocks[row] for row in range(len(items))]


def _warn(items: Catalogue, rows: Sequence[int], text: str) -> None:
    if rows:
        verb = "is" if len(rows) == 1 else "are"
        items.notices.append(
            Notice(f"{count(len(rows), 'item')} {verb} {text}: {first_few(items.names[rows].tolist())}")
        )


class _StockCells:
    """The items' own columns about their stock. `disagreeing` collects the articles whose rows differ in it."""

    def __init__(self, items: Catalogue, date_order: str | None) -> None:
        self.items = items
        on_hand = items.number("on_hand")
        available = items.number("available")
        reserved = items.number("reserved")
        # Where only the free stock is given, nothing of it is reserved.
        self.on_hand = np.where(np.isnan(on_hand), available, on_hand)
        self.reserved = np.nan_to_num(np.fmax(on_hand - available, reserved)).clip(0)
        self.reserved[np.isnan(on_hand) & ~np.isnan(available)] = 0.0
        self.on_order = items.number("on_order")
        no_dates = [None] * len(items)
        self.dates = {name: read_loose_dates(list(items.values.get(name, no_dates)), date_order) for name in DATED}
        self.disagreeing: list[int] = []

    def stock_of(self, rows: list[int], listed: Stock | None, listed_orders: list[OpenOrder] | None) -> Stock:
        """Return an article's stock. What the further tables have `listed` takes the place of its own cells."""
        counted = [row for row in rows if not math.isnan(self.on_hand[row])]
        fullest = max(counted, key=self.on_hand.__getitem__, default=rows[0])
        if len({self.on_hand[row] for row in counted} - {0.0}) > 1:
            self.disagreeing.append(rows[0])

        stock = Stock(reserved=float(self.reserved[fullest]))
        replaced: tuple[str, ...] = ()
        if listed is None:
            stock.batches = [Batch(float(self.on_hand[fullest]), self.dates["expires_on"].days[fullest])]
        else:
            stock.batches = listed.batches
            stock.reserved = listed.reserved or stock.reserved
            replaced += ("on_hand", "expires_on")
        if listed_orders is None:
            # Offers that repeat one figure repeat the article's total.
            own = [OpenOrder(float(self.on_order[row]), self.dates["due_on"].days[row]) for row in rows]
            stock.open_orders = [order for order in dict.fromkeys(own) if order.units > 0]
        else:
            stock.open_orders = listed_orders
            replaced += ("on_order", "due_on")

        faults = [fault for row in rows for fault in self._faults(row, replaced)]
        if listed is None and not counted and not faults:
            faults.append(f"row {self.items.rows[fullest]}, on_hand: is empty, and is needed; write 0 if there is none")
        stock.fault = joined("; ", faults) or None
        return stock

    def _faults(self, row: int, replaced: Sequence[str]) -> list[str]:
        """List the faults in a row's cells about its stock, but for the columns that are `replaced`."""
        faults = {name: fault for name, fault in self.items.aside.get(row, {}).items() if name in STOCK}
        faults |= {name: dates.faults[row] for name, dates in self.dates.items() if row in dates.faults}
        return [
            f"row {self.items.rows[row]}, {name}: " + fault for name, fault in faults.items() if name not in replaced
        ]


def batch_places(table: Table) -> dict[str, int]:
    """Return where a table of batches has each of its columns."""
    return RecordHeaders(list(_BATCH_SCHEMA), _BATCH_SYNONYMS, ranked=True).lay_out(replace(table, notices=[]), [])


def read_batches(source: Source, items: Catalogue, settings: Settings) -> dict[int, Stock]:
    """Read a table of batches, and return them by the first row of their article."""
    table = DatedTable.read(source, _BATCH_SCHEMA, ["item", "quantity"], _BATCH_SYNONYMS, settings)
    if table is None:
        return {}
    units = table.records.values["quantity"]
    reserved = _numbers(table, "reserved")
    expiry_days = table.days("expires_on")
    stocks: dict[int, Stock] = collections.defaultdict(Stock)
    for position, row in _owners(table, items).items():
        stocks[row].batches.append(Batch(float(units[position]), expiry_days[position]))
        stocks[row].reserved += float(reserved[position])
    items.notices += table.finish()
    return stocks


def _read_open_orders(source: Source, items: Catalogue, settings: Settings) -> dict[int, list[OpenOrder]]:
    """Read a table of purchase orders, and return what is still to come by the first row of its article."""
    table = DatedTable.read(source, _ORDER_SCHEMA, ["item"], _ORDER_SYNONYMS, settings)
    if table is None:
        return {}
    units = _open_units(table)
    due_days = table.days("due_on")
    statuses = table.texts("status")
    orders = collections.defaultdict(list)
    not_open = collections.Counter[str | None]()
    for position, row in _owners(table, items).items():
        if key_of(statuses[position] or "") in _NOT_OPEN:
            not_open[statuses[position]] += 1
        elif units[position] > 0:
            orders[row].append(OpenOrder(float(units[position]), due_days[position]))
    items.notices += table.finish()
    if not_open:
        listed = ", ".join(f"{count(number, 'row')} '{status}'" for status, number in not_open.items())
        items.notices.append(Notice(f"{table.records.table.name}: left out as not open: {listed}", warning=False))
    return orders


def _open_units(table: DatedTable) -> Array:
    """Return what is still to come of each order: what the table says, or else the ordered less the received."""
    name = "outstanding" if table.has("outstanding") else "quantity"
    if not table.has(name):
        headers = first_few(table.records.table.headers, 40)
        raise InputError(f"{table.records.table.name} lacks the column quantity; it has {headers}")
    units = table.records.values[name]
    for position in np.flatnonzero(np.isnan(units)).tolist():
        table.fault(position, name, "is empty, and is needed")
    return units if name == "outstanding" else units - _numbers(table, "received")


def _numbers(table: DatedTable, name: str) -> Array:
    """Return a column that may be absent, with 0 in its empty cells."""
    return np.nan_to_num(table.records.values[name]) if table.has(name) else np.zeros(len(table))


def _owners(table: DatedTable, items: Catalogue) -> dict[int, int]:
    """Return, by position, the first row of the article that each row of a table is about."""
    keys = ItemKeys.of(items)
    first_rows = {row: rows[0] for rows in articles_of(items) for row in rows}
    owners = {}
    for position, (name, location) in enumerate(zip(table.texts("item"), table.texts("location"), strict=True)):
        try:
            rows = keys.article_named(name, location)
        except InputError as fault:
            table.faults.append(f"row {table.records.table.rows[position]}, item: {fault}")
            continue
        if rows:
            owners[position] = first_rows[rows[0]]
        else:
            table.note_unmatched(position, "location" if keys.knows(name) else "item")
    return owners
