"""What a header and its cells leave open, the other columns of a table of items may settle."""

import re
from collections.abc import Sequence

from ...data.table import Table
from ...data.text.cells import Cell, folded, key_of, words_of
from ...data.text.messages import Notice, option
from .evidence import match_column
from .header import BY_CELLS, LOOSE, NAMED, Header, Match
from .layout import Layout

_WEB_SHOP_PRICES = {"regularprice", "saleprice"}
_STOCK_AT = re.compile(r"(?:inventory|in stock|stock|on hand|current quantity|bestand) (?P<place>\w.*)")
_PLACE_WORD = re.compile(r"\b(?:store|shop|outlet|warehouse|branch|street|road|avenue|mall|filiale|\w*lager)$")
_OF_A_PLACE = ("reorder point", "restock level", "new quantity", "stock alert count", "low stock")
"""Tills repeat these for each store, with its name behind them."""

_UNIT = "(?:unit|units|uom|um|u per m|unit of measure)(?: code| name)?"
_PURCHASE_UNIT = re.compile(
    rf"(?:default )?(?:purchase|purchasing|purch|buy|buying|order|ordering|po|supplier|vendor) {_UNIT}"
    r"|(?:bestell|einkaufs)(?:mengen)?einheit|unite d achat|unidad de compra|inkoopeenheid"
)
_STOCK_UNIT = re.compile(
    rf"(?:(?:default|base|stock|stocking|inventory) )?{_UNIT}|per|"
    r"(?:basis|lager)?(?:mengen)?einheit|unite|unidad|eenheid"
)
_FEWEST_CODES = 5
"""So many rows, each with a code of its own, show that the codes are not those of suppliers."""


def match_among(header: Header, cells: Sequence[Cell], table: Table) -> Match | None:
    """Match a column of a table. Beside a web shop's regular price, that of a sale is not the selling price."""
    if header.key in _WEB_SHOP_PRICES and set(map(key_of, table.headers)) >= _WEB_SHOP_PRICES:
        return Match("price", rank=LOOSE) if header.key == "regularprice" else None
    match = match_column(header, cells)
    if not match and _is_stock_of_store(header.text, table) and len(stocks_of_stores(table)) == 1:
        return Match("on_hand", rank=BY_CELLS)
    return match


def stocks_of_stores(table: Table) -> list[str]:
    """List the headers that each give the stock of one store."""
    return [text for text in table.headers if _is_stock_of_store(text, table)]


def _is_stock_of_store(text: str, table: Table) -> bool:
    """Say whether a header names a store, as "inventory_High_Street" does and "Inventory account" does not."""
    stock = _STOCK_AT.fullmatch(" ".join(words_of(text)))
    if not stock:
        return False
    place = stock["place"]
    is_written_as_name = re.match(r"inventory_[A-Z][a-z]|In stock \[", text)
    is_repeated = {key_of(f"{start} {place}") for start in _OF_A_PLACE} & set(map(key_of, table.headers))
    return bool(is_written_as_name or is_repeated or _PLACE_WORD.search(place))


def choose_supplier(layout: Layout, table: Table) -> None:
    """Choose the column that names the suppliers. In a till, "supplier code" is the supplier's code for the item."""
    if "supplier" not in layout.places or layout.matches["supplier"].rank == NAMED:
        return
    places = [layout.places["supplier"], *layout.others.get("supplier", [])]
    filled = {place: list(filter(None, map(folded, table.columns[place]))) for place in places}
    distinct = {place: len(set(filled[place])) for place in places}
    unique = [place for place in places if layout.headers[place].key.endswith("code")]
    unique = [place for place in unique if distinct[place] == len(filled[place]) > 0]
    names_repeat = any(
        distinct[place] < min(len(filled[place]), len(filled[code])) for place in places for code in unique
    )
    of_items = unique if names_repeat else []

    chosen = max((place for place in places if place not in of_items), key=lambda place: len(filled[place]))
    if chosen != places[0]:
        layout.put(chosen, Match("supplier", rank=LOOSE))
    layout.others["supplier"] = [place for place in places if place not in (chosen, *of_items)]
    if of_items and "supplier_item" not in layout.places:
        layout.put(of_items[0], Match("supplier_item", rank=BY_CELLS))
    if unique == places and distinct[chosen] >= _FEWEST_CODES and "unit_cost" in layout.places:
        header = layout.headers[chosen].text
        doubt = f"column '{header}' gives each item a supplier of its own."
        remedy = f"If it is the supplier's code for the item, add {option('--column', 'supplier_item', header)}"
        layout.notices.append(Notice(doubt, remedy=remedy))


def place_units(layout: Layout) -> None:
    """Find the columns of the unit in which each item is bought, and of that in which it is counted."""

    def first(pattern: re.Pattern[str]) -> int | None:
        found = (place for place, header in enumerate(layout.headers) if pattern.fullmatch(header.words))
        return next((place for place in found if place not in layout.ignored), None)

    bought = first(_PURCHASE_UNIT)
    if bought is not None and "purchase_unit" not in layout.places:
        layout.put(bought, Match("purchase_unit", rank=LOOSE))
    layout.stock_unit = first(_STOCK_UNIT)
