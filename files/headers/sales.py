"""Lay out sales records: dated lines, a column for each item, or a column for each date."""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from ...data.parsing.dates import is_date, is_day_or_period
from ...data.parsing.packs import read_pack
from ...data.parsing.units import Units, read_label
from ...data.table import Table
from ...data.text.cells import Cell, as_text, find_header, folded, is_empty, key_of, words_of
from ...data.text.messages import Notice, first_few, option_name
from ...errors import InputError
from ..cells.grids import SCORED_CELLS, TOP_ROWS, Row
from ..item_keys import ItemKeys
from .evidence import DATE
from .matching import match_header
from .synonyms import DATES, QUANTITIES

ROLES = ("date", "item", "quantity", "location", "status", "unit", "pack_size")
EACH_LINE_A_UNIT = "1"
"""In place of the quantity's header."""

_DATE_RANKS = {key_of(header): rank for rank, header in enumerate(DATES)}
_QUANTITY_RANKS = {key_of(header): rank for rank, header in enumerate(QUANTITIES)}
_BASE_QUANTITY_KEYS = {
    *("stockqty", "qtyinstockuom", "qtyasperstockuom", "quantitybase", "qtybase", "baseqty", "basequantity"),
    *("qtyinbaseunit", "quantityinbaseunit", "qtyinbaseuom", "basismenge", "mengebasis"),
}
_ROLE_KEYS = {*_DATE_RANKS, *_QUANTITY_RANKS, *_BASE_QUANTITY_KEYS, "forecast"}
_ORDER_KEYS = {"name", "order", "orderid", "ordernumber", "orderno", "orderreference", "receiptnumber", "invoice"}
_ITEM_NAMES = ("item", "description")
_SAMPLE_SIZE = 2000
"""A column is searched for the items' names in at most this many cells, evenly spread."""
_MATCHED_CELLS = 10
"""Before the header row is known, so many of a column's first cells are tried as its header. Matching is slow."""
_FEWEST_DATE_COLUMNS = 3


class NoDatesError(InputError):
    """Sales records have no dates, as in the report of one day."""


class Filter(Enum):
    """The ways in which a column can say that a line was no sale."""

    STATUS = "a word for each line's state"
    SIDE_STATUS = "the state of its payment or its shipping, which seldom matters"
    TYPE = "the kind of document or movement"
    MAYBE_TYPE = "that, or the kind of product"
    VOID = "yes, or the time, where it was cancelled"
    DESTINATION = "where the goods went"


_FILTERS = {
    Filter.VOID: r"(?:is |line |item |order )?(?:void(?:ed)?|cancell?ed|cancel(?:lation)?|deleted|storn(?:o|iert))"
    r"(?: (?:at|on|date|flag|am))?|stornodatum",
    Filter.STATUS: r"(?:(?:order|sales?|line|invoice|document|doc|transaction|receipt|ticket|check|post|financial) ?)?"
    r"status|(?:order|sale) state|(?:beleg|auftrags|bestell)status|statut|estado|stato",
    Filter.SIDE_STATUS: r".* status",
    Filter.DESTINATION: r"to|destination(?: location)?",
    Filter.TYPE: r"(?:transaction|trans|txn|document|doc|movement|move|voucher|line|event|entry|receipt|sale|"
    r"operation) (?:type|kind)|movement|belegart|bewegungsart|buchungsart",
    Filter.MAYBE_TYPE: r"type|kind|state|typ|art|tipo|soort|etat|action|reason",
}


@dataclass(frozen=True)
class SalesLayout:
    """Where the columns of sales records stand.

    | Attribute | What it holds |
    |---|---|
    | `places` | By role: the date, the item, the quantity, the location and the order, where there is such a column |
    | `other_names` | Further columns that may name the item where the first does not |
    | `filters` | By place, the columns that may say that a line was no sale |
    | `item_columns`, `date_columns` | In a wide table, the columns that are headed by an item, or by a date |
    | `ignored` | Those that the user wants left unread |
    | `kind` | The table's name in options: "sales" or "forecast" |
    """

    places: dict[str, int]
    other_names: list[int] = field(default_factory=list)
    filters: dict[int, Filter] = field(default_factory=dict)
    item_columns: list[int] = field(default_factory=list)
    date_columns: list[int] = field(default_factory=list)
    ignored: Collection[int] = ()
    kind: str = "sales"


def option_for(role: str, kind: str) -> str:
    """Return the option by which a user names a column of the sales, or of a forecast."""
    flag, name = ("--sales-column", role) if kind == "sales" else ("--column", f"{kind}:{role}")
    return f"{flag} {name}=HEADER"


def _own_part(header: str) -> str:
    """Return a header without the table that it comes from, as in "Order Lines/Quantity" or "Quantity (Items)"."""
    if header.lower().startswith("product/service"):  # QuickBooks
        return "Product"
    return re.sub(r" \((?:items|[\w ]+ item)\)$", "", header.rpartition("/")[2], flags=re.IGNORECASE)


def _role_key(header: str) -> str:
    return key_of(_own_part(header))


def _filter_of(header: str) -> Filter | None:
    words = " ".join(words_of(_own_part(header)))
    return next((kind for kind, pattern in _FILTERS.items() if re.fullmatch(pattern, words)), None)


def _is_date_header(text: str, keys: ItemKeys) -> bool:
    """Say whether a header is a date or a period. A bare number is none, unless it has eight digits."""
    if not text or (text.replace(".", "", 1).isdigit() and len(text) != 8):
        return False
    return is_day_or_period(text) and not keys.knows(text)


def score_sales_header(row: Row, keys: ItemKeys) -> int:
    """Score a row as the header of sales records. A date's or a quantity's header counts twice an item's name."""
    texts = [text for text in map(as_text, row[:SCORED_CELLS]) if text]
    worded = {text for text in texts if not text.isdigit() or len(text) == 8}
    dates = [text for text in worded if _is_date_header(text, keys)]
    if len(dates) >= _FEWEST_DATE_COLUMNS and 2 * len(dates) > len(texts):
        return len(dates)
    if dates and _are_few_dates_across(texts, dates):
        return 2 * len(texts)
    if any(DATE.match(text) for text in worded):
        return 0
    role_count = sum(_role_key(text) in _ROLE_KEYS for text in worded)
    item_count = sum(folded(text) in keys.positions for text in texts) if len(texts) > 1 else 0  # alone, a heading
    return 2 * role_count + item_count


def _are_few_dates_across(headers: Sequence[str], dates: Collection[str]) -> bool:
    """Say whether a table with only one or two dates for headers has nothing else but the items' names and stores."""
    others = [text for text in headers if text not in dates]
    return bool(others) and all(match_header(text).name in (*_ITEM_NAMES, "location") for text in others)


def names_date(header: str) -> bool:
    return _role_key(header) in _DATE_RANKS


def names_quantity(header: str) -> bool:
    return _role_key(header) in _QUANTITY_RANKS or names_base_quantity(header) or _is_quantity_with_unit(header)


def names_base_quantity(header: str) -> bool:
    """Say whether a quantity is in the items' own units, whatever the unit of the sale."""
    return _role_key(header) in _BASE_QUANTITY_KEYS


def may_be_needed(cells: Sequence[str], keys: ItemKeys, named: Collection[str]) -> bool:
    """Say from a column's first cells, with its header among them, whether it could be read."""
    top = [text for text in cells[:TOP_ROWS] if text]
    role_keys = _ROLE_KEYS.union(_ORDER_KEYS, map(_role_key, named))
    if any(_role_key(text) in role_keys or _filter_of(text) or "×" in text for text in top) or is_date(cells[-1]):
        return True
    first_texts = top[:_MATCHED_CELLS]
    if any(map(_is_quantity_with_unit, first_texts)):
        return True
    if any(match_header(_own_part(text)).name in (*_ITEM_NAMES, "location") for text in first_texts):
        return True
    return any(_is_date_header(text, keys) for text in first_texts) or any(map(keys.recognises, set(cells)))


def lay_out_sales(
    table: Table, keys: ItemKeys, named: Mapping[str, str], ignored: Collection[int] = (), kind: str = "sales"
) -> SalesLayout:
    """Find the columns of sales records. `named` has the headers that the user gives, by role."""
    places = _place_named(table, named)
    headed_by_item = [place for place, header in enumerate(table.headers) if keys.knows(header)]
    headed_by_item = [place for place in headed_by_item if place not in ignored]
    others = sorted(set(range(len(table.headers))) - {*headed_by_item, *ignored})
    date_columns = [place for place in others if _is_date_header(table.headers[place], keys)]
    dates = [table.headers[place] for place in date_columns]
    has_dates_across = len(dates) >= _FEWEST_DATE_COLUMNS or (dates and _are_few_dates_across(table.headers, dates))
    if "date" in places or not has_dates_across:
        date_columns = []
        places["date"] = places["date"] if "date" in places else _find_date(table, [*places.values(), *ignored], kind)
        quantities = _quantities(table, taken=[*places.values(), *ignored])
        if quantities and "quantity" not in named:
            places["quantity"] = quantities[0]

    free = [place for place in others if place not in {*places.values(), *date_columns}]
    filters = {place: found for place in free if (found := _filter_of(table.headers[place]))}
    if "status" in places:
        filters[places.pop("status")] = Filter.STATUS
    free = [place for place in free if place not in filters]
    stores = [place for place in free if match_header(_own_part(table.headers[place])).name == "location"]
    if stores:
        places.setdefault("location", stores[0])

    looks_wide = bool(headed_by_item) and "quantity" not in places and "quantity" not in named
    free = [place for place in free if place not in stores]
    names = [places["item"]] if "item" in places else _find_names(table, keys, free, looks_wide)
    if names:
        places["item"] = names[0]
    orders = [place for place in free if key_of(table.headers[place]) in _ORDER_KEYS and place not in names]
    if orders:
        places["order"] = orders[0]
    is_wide = looks_wide and "item" not in places and not date_columns
    item_columns = [place for place in headed_by_item if place != places["date"]] if is_wide else []
    return SalesLayout(places, names[1:], filters, item_columns, date_columns, ignored, kind)


def _place_named(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    """Return the places of the columns that the user names with --sales-column."""
    places = {}
    for role, header in named.items():
        wish = option_name("--sales-column") + f" {role}={header}"
        if role not in ROLES:
            raise InputError("cannot be read with " + wish + f"; the roles are {', '.join(ROLES)}")
        if role == "quantity" and str(header) == EACH_LINE_A_UNIT:
            continue
        place = find_header(header, table.headers)
        if place is None:
            raise InputError("has no column for " + wish + f"; it has {first_few(table.headers, 30)}")
        places[role] = place
    return places


def _first_filled(cells: Sequence[Cell]) -> Cell:
    return next(itertools.filterfalse(is_empty, itertools.islice(cells, TOP_ROWS)), None)


def _find_date(table: Table, taken: Collection[int], kind: str) -> int:
    """Find the column of dates: by its header and its first cell, or failing that by the cell alone."""
    headed = _surest_first(table, _DATE_RANKS, taken)
    for place in headed:
        if is_day_or_period(_first_filled(table.columns[place])):
            return place
    for place in sorted(set(range(len(table.headers))) - set(taken)):
        cell = _first_filled(table.columns[place])
        is_plain_date = DATE.match(as_text(cell)) or (place == 0 and is_day_or_period(cell))
        if is_plain_date and _filter_of(table.headers[place]) is None:
            return place
    if headed:  # reading it will name the cell that is no date
        return headed[0]
    fault = f"has no column of dates among {first_few(table.headers, 30)};"
    raise NoDatesError(Notice(fault, remedy=f"add {option_for('date', kind)}"))


def _surest_first(table: Table, ranks: Mapping[str, int], taken: Collection[int]) -> list[int]:
    """List the columns that are not taken and whose header has one of the `ranks`, in the order of those."""
    keys = {place: _role_key(header) for place, header in enumerate(table.headers) if place not in taken}
    return sorted((place for place in keys if keys[place] in ranks), key=lambda place: ranks[keys[place]])


def _quantities(table: Table, taken: Collection[int]) -> list[int]:
    """List the columns that may be the quantity, the surest first. That in the items' own units is the surest."""
    headers = {place: header for place, header in enumerate(table.headers) if place not in taken}
    has_base_unit = any(key_of(header) in ("stockuom", "stockunit") for header in headers.values())
    in_base_units = [  # a lone "Stock Qty" may be what is left
        place
        for place, header in headers.items()
        if names_base_quantity(header) and (has_base_unit or _role_key(header) != "stockqty")
    ]
    in_packs = [place for place, header in headers.items() if _is_quantity_with_unit(header)]
    plain = _surest_first(table, _QUANTITY_RANKS, taken)
    return [*in_base_units, *(place for place in plain if not _holds_units(table, place)), *in_packs]


def _holds_units(table: Table, place: int) -> bool:
    """Say whether a column such as "Units" has words like "box", and no numbers."""
    text = as_text(_first_filled(table.columns[place]))
    return text.isalpha() and read_pack(text) is not None


def _is_quantity_with_unit(header: str) -> bool:
    """Say whether a header is such as "Qty (kg)" or "Cases sold"."""
    label = read_label(_own_part(header))
    says_only_unit = label.units != Units() and label.units == Units(lot=label.units.lot, counted=label.units.counted)
    return says_only_unit and label.key in _QUANTITY_RANKS


def _find_names(table: Table, keys: ItemKeys, free: list[int], looks_wide: bool) -> list[int]:
    """List the columns that name items, the one that names most first, and those headed like a name before others.

    In a table that `looks_wide`, with a column for each item, cells alone do not count: a quantity may equal a code.
    """
    hits = {place: _count_item_names(table.columns[place], keys) for place in free}
    headed = [place for place in free if match_header(_own_part(table.headers[place])).name in _ITEM_NAMES]
    candidates = [place for place in headed if hits[place]]
    if candidates:
        return sorted(candidates, key=hits.__getitem__, reverse=True)
    unheaded = sorted(
        [] if looks_wide else (place for place in free if hits[place]), key=hits.__getitem__, reverse=True
    )
    # A report's headings stand in as many columns without a header as they have levels.
    deeper = [place for place in unheaded[1:] if table.headers[place].startswith("column ")]
    return [*unheaded[:1], *deeper] or headed[:1]


def _count_item_names(cells: Sequence[Cell], keys: ItemKeys) -> int:
    """Count the cells that name an item, in a sample of a column."""
    step = 1 + len(cells) // _SAMPLE_SIZE
    return sum(keys.recognises(as_text(cell)) for cell in itertools.islice(cells, 0, None, step))
