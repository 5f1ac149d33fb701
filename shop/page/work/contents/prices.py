"""A file of deals and rises, read as `--prices` is."""

import collections
from collections.abc import Iterator

from .....data.catalogue import Catalogue
from .....data.purchasing.prices import DatedPrice, overlaps
from .....data.table import Table
from .....data.text.cells import key_of
from .....data.text.messages import count
from .....errors import InputError
from .....files.headers.matching import match_header
from .....files.headers.sales import names_quantity
from .....files.tables.prices import PRICES, join_prices
from ....books import facts
from ....books.intake.proposal import Contents
from ....books.items import OwnItems, item_of
from .source import Source

_BESIDE_A_PRICE = {None, "", "description", "supplier_item", "currency"}


def price_places(table: Table) -> dict[str, int]:
    """Return the place of each column that a table of prices has, by its best header."""
    places: dict[str, int] = {}
    keys = [key_of(header) for header in table.headers]
    for name, column in PRICES.fields.items():
        found = (keys.index(key) for key in map(key_of, [name, *column.spellings]) if key in keys)
        if (place := next((each for each in found if each not in places.values()), None)) is not None:
            places[name] = place
    return places


def holds_prices(table: Table) -> bool:
    """Say whether a table has changes, free units or prices with dates, and nothing else about its items."""
    places = price_places(table)
    others = [header for place, header in enumerate(table.headers) if place not in places.values()]
    if any(names_quantity(header) or match_header(header).name not in _BESIDE_A_PRICE for header in others):
        return False
    has_dates = any(key_of(table.headers[places[name]]) != "date" for name in places.keys() & {"from", "to"})
    is_priced = places.keys() & {"change", "free"} or (has_dates and "unit_cost" in places)
    return bool(is_priced and places.keys() & {"item", "supplier"})


def prices_in(source: Source, items: Catalogue, own: OwnItems) -> Contents:
    reading = source.reading
    table = source.table_as_named()
    source.mark(price_places(table))
    join_prices(items, source.settings_for("prices", prices=table))
    source.tell(items.notices)
    keys = list(own.rows)
    rows_by_price = collections.defaultdict(list)
    for row, prices in items.prices.items():
        to_come = [each._replace(first=max(each.first, source.day)) for each in prices.announced]
        to_come = [each for each in to_come if each.first <= each.last]
        for one, other in overlaps(to_come):
            raise InputError(f"{one.source} and {other.source} both hold for {own.label(item_of(keys[row]))}; end one")
        for price in to_come:
            rows_by_price[price, own.rows[keys[row]].get("supplier", "")].append(keys[row])
    if not rows_by_price:
        raise InputError("none of its prices is for one of your items, and for today or later")
    found = [fact for (price, supplier), rows in rows_by_price.items() for fact in _facts(price, supplier, rows, own)]
    reading.summary = f"{count(len(found), 'price')} for today or later."
    return Contents(prices=found)


def _facts(price: DatedPrice, supplier: str, rows: list[str], own: OwnItems) -> Iterator[facts.Price]:
    """Yield one fact for a supplier if a price is for all of its several items, and else one for each."""
    is_for_all = supplier and len(rows) > 1 and price.unit_cost is None and rows == own.rows_from(supplier)
    for item in [""] if is_for_all else map(item_of, rows):
        free = str(price.free or "")
        yield facts.Price(
            supplier, item, price.last, price.unit_cost, price.change, free, price.min_order, day=price.first
        )
