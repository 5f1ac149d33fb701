"""What was thrown away: rows of a date, an item and a quantity."""

import numpy as np

from ...arrays import Array
from ...data.assortment import articles_of
from ...data.calendar import date_of
from ...data.catalogue import Catalogue
from ...data.sales import History
from ...data.text.messages import Notice, count
from ..settings import Settings
from .dated import DatedTable
from .qualifiers.states import States
from .qualifiers.units import NO_ITEM
from .qualifiers.words import keys
from .schema import LOCATION, TEXT, Field, Schema, item_field, quantity, spelt
from .state_words import CANCELLED, DRAFT, OPEN

_DATES = spelt(
    "waste date, date wasted, wasted on, thrown on, thrown away on, scrap date, write off date, disposal date, day, "
    "posting date, adjustment date, transaction date, datum, buchungsdatum, fecha, data, dato, jour"
)
_QUANTITIES = spelt(
    "waste qty, waste quantity, qty wasted, quantity wasted, units wasted, wasted qty, wasted units, wasted, "
    "thrown away, thrown, discarded, spoiled, spoiled qty, scrap qty, scrapped, written off, write off qty, "
    "qty, units, menge, anzahl, quantité, cantidad, quantità, aantal, antall, antal, "
    "waste, wastage, spoilage, abschrift, abschriften, verderb, schwund, pertes, casse, merma, scarto, derving, svinn"
)
_WASTE = Schema(
    "waste",
    {
        "date": Field(TEXT, _DATES, needed=True, date="last"),
        "item": item_field(needed=True, never=("reference", "ref")),
        "location": LOCATION,
        "quantity": quantity(_QUANTITIES, needed=True, span="[-1e15, 1e15]"),
    },
    States(
        about="waste|wastage|scrap|adjustment|movement|loss",
        counting=OPEN
        | keys(
            "done, completed, waste, wastage, wasted, scrap, scrapped, written off, write off, discarded, expired, "
            "out of date, spoiled, spoilt, spoilage, rotten, mouldy, damaged, broken, breakage, donated, "
            "abgelaufen, verdorben, verderb, bruch, perime, casse, caducado, merma, scaduto"
        ),
        left_out=CANCELLED
        | DRAFT
        | keys(
            "theft, stolen, sale, sold, purchase, receipt, received, transfer, count, stock count, recount, return, "
            "returned, staff meal, own use, sample, diebstahl, inventur, umlagerung, eigenverbrauch"
        ),
        headers=keys(
            "reason, reason code, waste reason, scrap reason, cause, grund, motif, motivo, reden, årsak, orsak"
        ),
        why="not thrown away",
    ),
)
_OLDEST_DAYS = 3660


def join_waste(items: Catalogue, settings: Settings, before: int | None = None) -> None:
    """Give each item that the table names its waste by the day, from the rows `before` a day."""
    table = DatedTable.read(settings.waste, _WASTE, settings)
    if table is None:
        items.notices.append(Notice("the table of waste has no rows", warning=False))
        return
    owners = table.owners(items)
    units = _thrown_units(table, table.quantities("quantity", items, owners), owners)
    items.notices += table.finish()

    name = table.records.table.name
    days = np.array(table.days("date"), dtype=int)
    if before is not None and not (days < before).any():
        items.notices.append(Notice(f"{name} is not used, since it has no waste before {date_of(before)}"))
        return
    counts = days < (before or np.inf)
    counts &= days > days[counts].max(initial=0) - _OLDEST_DAYS
    if not counts.any():
        return
    span = _span(days[counts])
    for rows in articles_of(items):
        own = counts & (owners == rows[0])
        if own.any():
            history = History(span.start, np.bincount(days[own] - span.start, units[own], len(span)))
            items.waste |= dict.fromkeys(rows, history)
    period = f"from {date_of(span.start)} to {date_of(span[-1])}"
    items.notices.append(Notice(f"{name}: {count(int(counts.sum()), 'row')}, taken for all waste {period}", False))


def _thrown_units(table: DatedTable, units: Array, owners: Array) -> Array:
    """Return the quantities as waste. Where none is above 0 they are what left the stock; else those below correct."""
    if not (units > 0).any():
        return -units
    for owner in np.unique(owners[(units < 0) & (owners != NO_ITEM)]).tolist():
        own = np.flatnonzero(owners == owner)
        if units[own].sum() < -1e-9:
            reason = "takes back more than the item's other rows threw away; write all waste with one sign"
            table.fault(int(own[units[own].argmin()]), "quantity", reason)
    return units


def _span(days: Array) -> range:
    """Return the days that some entries are about. The first stands for as many as lie between two, on average."""
    dates = np.unique(days)
    first, last = int(dates[0]), int(dates[-1])
    gap = round((last - first) / (len(dates) - 1)) if len(dates) > 1 else 1
    return range(max(first - gap + 1, 1), last + 1)
