"""Lay out sales records: find the date, and the item and the quantity or else a column for each item."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ....errors import InputError
from ...cell_text import as_text, folded, key_of
from ...messages import first_few
from ...spelling.dates import is_date
from ..cells.grids import SCORED_CELLS, TOP_ROWS, Cell, Row
from ..cells.table import Table
from ..item_keys import ItemKeys
from .evidence import DATE
from .header import Header
from .matching import find_header, match_header
from .synonyms import DATES, QUANTITIES

ROLES = ("date", "item", "quantity", "location")
_DATE_RANKS = {key_of(header): rank for rank, header in enumerate(DATES)}
_QUANTITY_RANKS = {key_of(header): rank for rank, header in enumerate(QUANTITIES)}
_ROLE_KEYS = {*_DATE_RANKS, *_QUANTITY_RANKS}
_ITEM_NAMES = ("item", "description")
_SAMPLE_SIZE = 2000
"""A column is searched for the items' names in at most this many cells, evenly spread."""
_MATCHED_CELLS = 10
"""Before the header row is known, so many of a column's first cells are tried as its header. Matching is slow."""


@dataclass(frozen=True)
class SalesLayout:
    """Where the columns of sales records stand.

    `places` goes by role, and always has the date. `item_columns` are the other columns whose headers name an item.
    """

    places: dict[str, int]
    item_columns: list[int]

    @property
    def has_column_for_each_item(self) -> bool:
        return "item" not in self.places and "quantity" not in self.places


def score_sales_header(row: Row, keys: ItemKeys) -> int:
    """Score a row as the header of sales records. A date's or a quantity's header counts twice an item's name."""
    texts = [as_text(cell) for cell in row[:SCORED_CELLS]]
    if any(DATE.match(text) for text in texts):
        return 0
    role_count = sum(key_of(text) in _ROLE_KEYS for text in texts)
    item_count = sum(folded(text) in keys.positions for text in texts)
    return 2 * role_count + item_count


def may_be_needed(cells: Sequence[str], keys: ItemKeys, named: Collection[str]) -> bool:
    """Say from a column's first cells, with its header among them, whether it could get a role or be an item's."""
    top = [text for text in cells[:TOP_ROWS] if text]
    role_keys = _ROLE_KEYS.union(map(key_of, named))
    if any(key_of(text) in role_keys for text in top) or is_date(cells[-1]):
        return True
    if any(match_header(text).name in (*_ITEM_NAMES, "location") for text in top[:_MATCHED_CELLS]):
        return True
    return any(map(keys.knows, cells))


def lay_out_sales(table: Table, keys: ItemKeys, named: Mapping[str, str]) -> SalesLayout:
    """Find the columns of sales records. `named` has the headers that the user gives, by role."""
    headers = [match_header(text) for text in table.headers]
    headed_by_item = [place for place, header in enumerate(headers) if keys.knows(header.text)]
    places = _place_named(table, named)
    if "date" not in places:
        places["date"] = _find_date(table, headers, taken=places.values())
    if "quantity" not in places:
        quantity = _find_quantity(headers, taken=places.values())
        if quantity is not None:
            places["quantity"] = quantity
    stores = [place for place, header in enumerate(headers) if header.name == "location"]
    if "location" not in places and stores and stores[0] not in [*headed_by_item, *places.values()]:
        places["location"] = stores[0]
    if "item" not in places:
        looks_wide = bool(headed_by_item) and "quantity" not in places
        item = _find_item(table, headers, keys, {*places.values(), *headed_by_item}, looks_wide)
        if item is not None:
            places["item"] = item
    item_columns = [place for place in headed_by_item if place != places["date"]]
    return SalesLayout(places, item_columns)


def _place_named(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    """Return the places of the columns that the user names with --sales-column."""
    places = {}
    for role, header in named.items():
        place = find_header(header, table.headers) if role in ROLES else None
        if place is None:
            raise InputError(f"has no column for --sales-column {role}={header}; the roles are date, item and quantity")
        places[role] = place
    return places


def _find_date(table: Table, headers: Sequence[Header], taken: Collection[int]) -> int:
    """Find the column of dates: by its header and its first cell, or failing that by the cell alone."""
    headed = [place for place, header in enumerate(headers) if header.names_date and place not in taken]
    candidates = [place for place in headed if is_date(table.columns[place][0])]
    if not candidates:
        candidates = [place for place in range(len(headers)) if _starts_with_date(table, place)]
    if not candidates:
        raise InputError(f"has no column of dates among {first_few(table.headers, 30)}; add --sales-column date=HEADER")
    return min(candidates, key=lambda place: _DATE_RANKS.get(headers[place].key, 0))


def _starts_with_date(table: Table, place: int) -> bool:
    """Say whether a column starts with a plain date. In the first column, any spelling of one will do."""
    cell = table.columns[place][0]
    return bool(DATE.match(as_text(cell))) or (place == 0 and is_date(cell))


def _find_quantity(headers: Sequence[Header], taken: Collection[int]) -> int | None:
    """Find the column whose header most surely means units sold."""
    candidates = [place for place, header in enumerate(headers) if header.key in _QUANTITY_RANKS and place not in taken]
    return min(candidates, key=lambda place: _QUANTITY_RANKS[headers[place].key], default=None)


def _find_item(
    table: Table, headers: Sequence[Header], keys: ItemKeys, taken: Collection[int], looks_wide: bool
) -> int | None:
    """Find the column that names most items, if possible among those that are headed like an item's name.

    In a table that `looks_wide`, with a column for each item, cells alone do not count: a quantity may equal a code.
    """
    free = [place for place in range(len(headers)) if place not in taken]
    hits = {place: _count_item_names(table.columns[place], keys) for place in free}
    headed = [place for place in free if headers[place].name in _ITEM_NAMES]
    candidates = [place for place in headed if hits[place]]
    if not candidates and not looks_wide:
        candidates = [place for place in free if hits[place]]
    return max(candidates or headed, key=hits.__getitem__, default=None)


def _count_item_names(cells: Sequence[Cell], keys: ItemKeys) -> int:
    """Count the cells that name an item, in a sample of a column."""
    step = 1 + len(cells) // _SAMPLE_SIZE
    return sum(keys.knows(as_text(cell)) for cell in cells[::step])
