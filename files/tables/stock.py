"""Each article's stock: from the items' own columns, a table of batches, and a table of open orders."""

import collections
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...data.assortment import articles_of
from ...data.catalogue import Catalogue
from ...data.columns import DATED, STOCK
from ...data.parsing.dates import read_loose_dates
from ...data.stock import Batch, OpenOrder, Stock
from ...data.table import Table
from ...data.text.messages import Notice, count, first_few, joined
from ...errors import InputError
from ..cells.table import Source
from ..headers.synonyms import spellings_of
from ..settings import Settings
from ..table_options import TableOptions
from .dated import DatedTable
from .qualifiers.states import States
from .qualifiers.units import NO_ITEM
from .qualifiers.words import keys
from .records import lay_out
from .schema import LOCATION, TEXT, Field, Schema, item_field, quantity, spelt
from .state_words import CANCELLED, DRAFT, OPEN

COUNTED = ["counted", "counted qty", "counted quantity", "qty counted", "stock count", "physical count", "gezahlt"]
_NAMING = {"item": item_field(needed=True, never=("reference", "ref")), "location": LOCATION}
_PLAIN_QUANTITY = spelt("qty, units, menge, anzahl, quantité, cantidad, quantità, aantal, antall, antal")
_ANY_SIGN = "[-1e15, 1e15]"
_LAST_DAY = Field(TEXT, spellings_of("expires_on"), date="last")

_UNSELLABLE = keys(
    "damaged, quarantine, quarantined, in quarantine, blocked, on hold, hold, held, qc hold, quality hold, "
    "quality inspection, in quality inspection, quality control, inspection, defective, faulty, broken, destroyed, "
    "scrap, scrapped, spoiled, spoilt, expired, recalled, rejected, lost, missing, written off, unsellable, "
    "unsaleable, not for sale, unavailable, not available, restricted, locked, gesperrt, sperrbestand, beschadigt, "
    "defekt, quarantane, abgelaufen, verdorben, ausschuss, bloque, endommage, quarantaine, perime, defectueux, "
    "bloqueado, danado, cuarentena, caducado, defectuoso, bloccato, danneggiato, quarantena, scaduto, geblokkeerd, "
    "beschadigd, verlopen, sperret, spärrad, spærret, skadet, skadad, karantene, karantän"
)
_SELLABLE = keys(
    "available, sellable, saleable, for sale, usable, unrestricted, released, verfugbar, verkaufbar, verkauflich, "
    "freigegeben, disponible, vendable, vendible, disponibile, vendibile, beschikbaar, tilgjengelig, tillgänglig"
)
BATCHES = Schema(
    "stock",
    {
        **_NAMING,
        "quantity": quantity(
            [*_PLAIN_QUANTITY, "on hand", *spellings_of("on_hand"), "batch qty", "balance qty", "remaining", *COUNTED],
            span=_ANY_SIGN,
        ),
        "available": quantity(
            [*spellings_of("available"), "unrestricted", "sellable"], span=_ANY_SIGN, maybe=r"avail\w*|free|disponib\w*"
        ),
        "reserved": quantity(spellings_of("reserved"), maybe=r"reserv\w*|alloc\w*|committed"),
        "expires_on": _LAST_DAY,
    },
    States(
        about="stock|batch|lot|quality|qc|qa|inventory|bestands|chargen|qualitats",
        counting=OPEN - keys("pending, planned")
        | _SELLABLE
        | keys(
            "good, new, fresh, in stock, low stock, out of stock, on hand, free, passed, attention needed, gut, frei, "
            "bon, bueno, buono, goed"
        ),
        left_out=_UNSELLABLE | CANCELLED | keys("reserved, allocated, reserviert"),
        needed=_SELLABLE,
        parts=_UNSELLABLE - keys("destroyed, scrap, scrapped, lost, missing, written off, rejected"),  # which are gone
        why="not for sale",
    ),
)

_NOT_COMING = CANCELLED | keys(
    "closed, short closed, closed short, force closed, manually closed, lost, stopped, expired, geschlossen, verloren, "
    "cloture, cloturee, ferme, perdu, cerrado, cerrada, perdido, chiuso, gesloten, lukket, stängd"
)
_ARRIVED = keys(
    "complete, completed, delivery completed, done, received, fully received, delivered, arrived, to bill, "
    "pending bill, erledigt, geliefert, abgeschlossen, erhalten, endlieferung, recu, recue, livre, livree, termine, "
    "recibido, entregado, ricevuto, consegnato, ontvangen, geleverd, mottatt, levert, leveret, levererad"
)
_ORDERS = Schema(
    "open-orders",
    {
        **_NAMING,
        "outstanding": quantity(
            spelt(
                "outstanding qty, outstanding quantity, qty outstanding, open, open qty, open quantity, remaining, "
                "remaining qty, remaining quantity, qty to receive, pending qty, offene menge, restmenge"
            ),
            maybe="balance|due|open|outstanding|remaining|backorder(?:ed)?|to receive|left|rest|reste",
        ),
        "quantity": quantity(
            [
                *spelt("ordered, qty ordered, ordered qty, quantity ordered, ordered quantity, order qty"),
                *("order quantity", *_PLAIN_QUANTITY, "bestellmenge", "on order", *spellings_of("on_order")),
            ]
        ),
        "received": quantity(
            spelt(
                "qty received, received qty, quantity received, received quantity, delivered, delivered qty, "
                "qty delivered, quantity delivered, geliefert, gelieferte menge"
            ),
            maybe="received|rcvd|recd|delivered|recue?|recibid[ao]|ricevut[ao]|ontvangen",
        ),
        "due_on": Field(TEXT, [*spellings_of("due_on"), "due", "expected", "promised"], date="last"),
        "expires_on": _LAST_DAY,
    },
    States(
        about="order|po|purchase|delivery|receipt|bestell|liefer|commande|pedido",
        counting=OPEN
        | keys(
            "ordered, on order, order, purchase, purchase order, placed, sent, issued, acknowledged, processing, "
            "in progress, shipped, dispatched, in transit, expected, awaiting delivery, to receive, not received, "
            "to receive and bill, pending receipt, backorder, backordered, late, overdue, delayed, item, bestellt, "
            "bestellung, unterwegs, versendet, commande, en cours, expedie, pedido, pendiente, enviado, ordinato, "
            "besteld, bestilt, beställd"
        ),
        left_out=_NOT_COMING
        | _ARRIVED
        | DRAFT
        | keys(
            "rfq, rfq sent, quote, quotation, return, return order, purchase return, drop ship, dropship, "
            "drop shipment, drop shipped, delivered by supplier, retoure, angebot, anfrage, streckengeschaft, devis"
        ),
        partly=keys("partial, partially received, partly received, part received, partially delivered, teilgeliefert"),
        needed=keys("open, active, offen, aktiv, ouvert, abierto, aperto"),
        parts=CANCELLED - keys("rejected, declined"),
        why="not open",
    ),
)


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
        self.dates = {
            name: read_loose_dates(list(items.values.get(name, no_dates)), date_order, "last") for name in DATED
        }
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
            stock.reserved = listed.reserved if listed.free else listed.reserved or stock.reserved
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
    """Return where a table of batches has each of its columns. Without a quantity, what is available is that."""
    places = lay_out(replace(table, notices=[]), BATCHES, TableOptions(BATCHES.name))
    if "quantity" not in places and "available" in places:
        places["quantity"] = places.pop("available")
    return places


def read_batches(source: Source, items: Catalogue, settings: Settings) -> dict[int, Stock]:
    """Read a table of batches, and return them by the first row of their article."""
    table = DatedTable.read(source, BATCHES, settings)
    if table is None:
        return {}
    owners = table.owners(items)
    reserved = np.nan_to_num(table.quantities("reserved", items, owners))
    units = _sellable_units(table, items, owners, reserved)
    # An item of which nothing may be sold has no stock, whatever its own cells say.
    stocks = {row: Stock() for row in table.left_out().owners(items).tolist() if row != NO_ITEM}
    for row, batch, promised in zip(
        owners.tolist(), map(Batch, units.tolist(), table.days("expires_on")), reserved.tolist(), strict=True
    ):
        if row != NO_ITEM:
            stock = stocks.setdefault(row, Stock())
            stock.batches.append(batch)
            stock.reserved += promised
            stock.free = table.has("available") and table.has("quantity")
    items.notices += table.finish()
    return stocks


def _sellable_units(table: DatedTable, items: Catalogue, owners: Array, reserved: Array) -> Array:
    """Return each batch's units with those that are reserved, and without those that cannot be sold."""
    name = "available" if table.has("available") and not table.has("quantity") else table.first_of("quantity")
    table.require(name, np.isnan(table.numbers(name)))
    if name == "available":
        return table.quantities(name, items, owners) + reserved
    units = (table.numbers(name) - table.records.taken_off) * table.factors(name, items, owners)
    return np.fmin(units, table.quantities("available", items, owners) + reserved)


def _read_open_orders(source: Source, items: Catalogue, settings: Settings) -> dict[int, list[OpenOrder]]:
    """Read a table of purchase orders, and return what is still to come by the first row of its article."""
    table = DatedTable.read(source, _ORDERS, settings)
    if table is None:
        return {}
    owners = table.owners(items)
    name = table.first_of("outstanding", "quantity")
    table.require(name, np.isnan(table.numbers(name)))
    if name == "outstanding":
        units = table.quantities(name, items, owners)
    else:
        ordered = (table.numbers(name) - table.records.taken_off) * table.factors(name, items, owners)
        units = ordered - np.nan_to_num(table.quantities("received", items, owners))
    orders = collections.defaultdict(list)
    listed = map(OpenOrder, units.tolist(), table.days("due_on"), table.days("expires_on"))
    for row, order in zip(owners.tolist(), listed, strict=True):
        if row != NO_ITEM and order.units > 0:
            orders[row].append(order)
    items.notices += table.finish()
    return orders
