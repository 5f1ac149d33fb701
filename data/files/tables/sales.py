"""Sales records: dated lines of an item and a quantity, or a column of dates beside a column for each item."""

import collections
import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....arrays import Array
from ....errors import InputError
from ...catalogue import Catalogue
from ...columns import LARGEST, Column
from ...sales import histories
from ...spelling.dates import is_date, read_dates
from ...spelling.numbers import Marks
from ...spelling.quantities import read_quantity
from ...spelling.unit_words import PIECE
from ...spelling.units import Units
from ...spelling.values import read_each
from ...text import Notice, as_text, count, first_few, folded, key_of, quoted
from ..cells.grids import TOP_ROWS, Format, Row
from ..cells.table import Table, read_table
from ..headers.evidence import DATE
from ..headers.matching import find_header, match
from ..headers.synonyms import DATES
from ..settings import Settings

ROLES = ("date", "item", "quantity")
_QUANTITIES = [
    *("quantity", "qty", "units", "units sold", "quantity sold", "qty sold", "sold", "sold qty", "sales qty"),
    *("sales quantity", "unit sales", "net quantity", "net items sold", "items sold", "lineitem quantity", "demand"),
    *("pieces", "pcs", "count", "usage", "quantity ordered", "order quantity", "order qty", "shipped", "qty shipped"),
    *("menge", "anzahl", "stuck", "absatz", "quantite", "cantidad"),
]
_RANKS = {
    "date": {key_of(header): rank for rank, header in enumerate(DATES)},
    "quantity": {key_of(header): rank for rank, header in enumerate(_QUANTITIES)},
}
_LONGEST_SPAN = 20 * 365


@dataclass
class _Lines:
    """`name` is the place of each line's item among the `names` of the file."""

    names: list[str]
    name: Array
    day: Array
    units: Array


def _keys(items: Catalogue) -> dict[str, int]:
    """The row of each text that names one item alone: its code first, then its description, or another ID."""
    found: dict[str, int] = {}
    others = [cells for header, cells in items.carried.items() if (known := match(header)) and known.name == "item"]
    for cells in (items.values.get("item", ()), items.values.get("description", ()), *others):
        counts = collections.Counter(keys := [folded(cell) for cell in cells])
        for i, key in enumerate(keys):
            if key:
                found.setdefault(key, i if counts[key] == 1 else -1)
    # A spreadsheet drops the leading zeros of a code in one file, and not in the other.
    bare = collections.Counter(key.lstrip("0") for key in found if key.isdigit())
    return {key.lstrip("0"): i for key, i in found.items() if key.isdigit() and bare[key.lstrip("0")] == 1} | found


def _row_of(name: str, keys: Mapping[str, int]) -> int | None:
    key = folded(name)
    return keys.get(key, keys.get(key.lstrip("0")) if key.isdigit() else None)


def _sample(cells: Sequence[Any]) -> Sequence[Any]:
    return cells[:: 1 + len(cells) // 2000]


def _places(table: Table, keys: Mapping[str, int], named: Mapping[str, str]) -> dict[str, int]:
    """The columns of the date, and where there are such, of the item and the quantity."""
    places, headers = {}, table.headers
    for role, header in named.items():
        if role not in ROLES or (place := find_header(header, headers)) is None:
            raise InputError(f"has no column for --sales-column {role}={header}; the roles are date, item and quantity")
        places[role] = place
    for role, ranks in _RANKS.items():
        free = [i for i, header in enumerate(headers) if key_of(header) in ranks and i not in places.values()]
        free = [i for i in free if role != "date" or is_date(table.columns[i][0])]
        if role == "date" and not free:
            free = [
                i
                for i, cells in enumerate(table.columns)
                if DATE.match(as_text(cells[0])) or (i == 0 and is_date(cells[0]))
            ]
        if free:
            places.setdefault(role, min(free, key=lambda i: ranks.get(key_of(headers[i]), 0)))
    free = [i for i in range(len(headers)) if i not in places.values() and _row_of(headers[i], keys) is None]
    hits = {i: sum(_row_of(as_text(cell), keys) is not None for cell in _sample(table.columns[i])) for i in free}
    headed = [i for i in free if (known := match(headers[i])) and known.name in ("item", "description")]
    wide = "quantity" not in places and any(_row_of(header, keys) is not None for header in headers)
    if rivals := [i for i in headed if hits[i]] or [i for i in free if hits[i] and not wide] or headed:
        places.setdefault("item", max(rivals, key=hits.__getitem__))
    return places


def _units(table: Table, place: int, marks: Marks) -> Array:
    """NaN where a cell is empty."""

    def read(cell: Any) -> float:
        if isinstance(cell, str) and (negative := re.fullmatch(r"\((.*)\)|(.*\d)-", cell.strip())):
            return -read(negative[1] or negative[2])
        quantity = read_quantity(cell, Column("", "number", "", counts="units"), Units(), marks)
        if quantity.counted not in (None, PIECE) or abs(quantity.value) > LARGEST:
            raise InputError("is not a plain number of units")
        return quantity.value

    parsed = read_each(table.columns[place], read)
    if parsed.faults:
        i, fault = next(iter(parsed.faults.items()))
        raise InputError(f"cannot be used: row {table.rows[i]}, column '{table.headers[place]}': {fault}")
    return parsed.values.astype(float)


def _lines(table: Table, places: Mapping[str, int], keys: Mapping[str, int], days: Array, only: str | None) -> _Lines:
    if "item" in places or "quantity" in places:
        if "quantity" not in places:
            remedy = "name it with --sales-column quantity=HEADER. It must hold units, not money"
            raise InputError(
                f"has no column that is surely the quantity among {first_few(table.headers, 30)}; {remedy}"
            )
        if "item" not in places and only is None:
            raise InputError("has no column that names the items; add --sales-column item=HEADER")
        place, known = places["quantity"], dict[Any, int]()
        units = _units(table, place, table.marks([place]))
        if (empty := np.isnan(units)).any():
            table.notices.append(
                Notice(f"{table.name}: {count(int(empty.sum()), 'line')} without a quantity sold nothing")
            )
        cells = table.columns[places["item"]] if "item" in places else [only] * len(days)
        name = np.fromiter((known.setdefault(cell, len(known)) for cell in cells), int, len(days))
        return _Lines([as_text(each) for each in known], name, days, np.nan_to_num(units))
    ours = [i for i, header in enumerate(table.headers) if i != places["date"] and _row_of(header, keys) is not None]
    marks = table.marks(ours)
    units = np.nan_to_num(np.reshape([_units(table, place, marks) for place in ours], (-1, len(days))))
    others = [header for i, header in enumerate(table.headers) if i not in (*ours, places["date"])]
    name = np.repeat(np.arange(len(ours)), len(days))
    return _Lines([*(table.headers[i] for i in ours), *others], name, np.tile(days, len(ours)), units.ravel())


def _check_days(table: Table, days: Array) -> None:
    distinct_days = np.unique(days)
    if len(distinct_days) > 2 and np.diff(distinct_days).min() >= 7 and np.ptp(np.diff(distinct_days)) <= 3:
        raise InputError("holds sales by the week or the month, not by the day; give demand and demand_sd instead")
    lone_end = (
        len(distinct_days) > 28 and distinct_days[-1] - distinct_days[-2] > 90 + 3 * np.diff(distinct_days)[:-1].max()
    )
    if lone_end or np.ptp(distinct_days) > _LONGEST_SPAN:
        i = int(np.argmax(days if lone_end else np.abs(days - np.median(days))))
        raise InputError(
            f"has the date {datetime.date.fromordinal(days[i])} in row {table.rows[i]}, far from all others"
        )


def _read(table: Table, items: Catalogue, keys: Mapping[str, int], settings: Settings) -> _Lines:
    for i, fault in table.faults.items():
        raise InputError(f"cannot be used: row {table.rows[i]} {fault}")
    places = _places(table, keys, settings.sales_columns)
    if "date" not in places:
        raise InputError(f"has no column of dates among {first_few(table.headers, 30)}; add --sales-column date=HEADER")
    days = read_dates(table.columns[places["date"]], table.rows, settings.dates)
    _check_days(table, days)
    lines = _lines(table, places, keys, days, items.names[0] if len(items) == 1 else None)
    if all(_row_of(name, keys) is None for name in lines.names):
        theirs, ours = first_few(lines.names, 5), first_few(items.names.tolist(), 5)
        raise InputError(f"names none of the items: it has {theirs}, and they are {ours}")
    said = ", ".join(f"'{table.headers[place]}' as the {role}" for role, place in places.items())
    said += ", and a column for each item" * (len(places) == 1)
    span = " to ".join(str(datetime.date.fromordinal(day)) for day in (days.min(), days.max()))
    table.notices.append(Notice(f"{table.name}: read {said}; {count(len(days), 'row')} from {span}", warning=False))
    return lines


def join_sales(items: Catalogue, settings: Settings) -> None:
    """Give each item its `History`, and name what has no partner."""
    keys = _keys(items) if "item" in items.values else {"1": 0}

    def score(row: Row) -> int:
        texts = [as_text(cell) for cell in row[:500]]
        known = sum(any(key_of(text) in ranks for ranks in _RANKS.values()) for text in texts)
        return 0 if any(DATE.match(text) for text in texts) else 2 * known + sum(folded(text) in keys for text in texts)

    def wanted(cells: Sequence[Any]) -> bool:
        top = [text for text in cells[:TOP_ROWS] if text]
        named = any(key_of(text) in map(key_of, settings.sales_columns.values()) for text in top)
        headed = any((known := match(text)) and known.name in ("item", "description") for text in top[:10])
        dated = any(key_of(text) in ranks for ranks in _RANKS.values() for text in top) or is_date(cells[-1])
        return named or headed or dated or any(_row_of(text, keys) is not None for text in cells)

    table = read_table(settings.sales, score, Format(None, settings.encoding, settings.decimal, wanted))
    try:
        lines = _read(table, items, keys, settings)
    except InputError as fault:
        raise InputError(f"{table.name} {fault}") from None
    rows = [_row_of(name, keys) for name in lines.names]
    if shared := [name for name, row in zip(lines.names, rows, strict=True) if row == -1]:
        raise InputError(
            f"{table.name} has sales of {quoted(shared[0])}, which names several items; give each its own code"
        )
    owner = np.array([-1 if row is None else row for row in rows])[lines.name]
    items.sales = histories(len(items), owner, lines.day, lines.units)
    items.notices += table.notices
    if strangers := [name or "(no name)" for name, row in zip(lines.names, rows, strict=True) if row is None]:
        text = f"{table.name} has records of {count(len(strangers), 'name')} that no item has: {first_few(strangers)}"
        items.notices.append(Notice(text))
    if returns := int((lines.units < 0).sum()):
        items.notices.append(Notice(f"{table.name}: {count(returns, 'return')} netted against sales", warning=False))
