"""Items from a file, a DataFrame or `Item`s, with the suppliers' table and the values set for all."""

import collections
import functools
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

import numpy as np

from ..errors import InputError
from .catalogue import Catalogue, Notice, check, count, range_faults
from .cells import Parsed, Units, as_text, first_few, is_empty, parse_column, quoted
from .grids import Format
from .headers import KNOWN, Layout, count_known, lay_out, option_for, our_column, suggest
from .item import COLUMNS, NEEDED, Column, Item
from .joins import join_decay
from .numbers import Marks, Percent
from .tables import Table, read_table

_MONTH = Column("Needed", "number", "Units in one month")


def _described(units: Units, name: str) -> str:
    period = f"in {units.period}s" if KNOWN[name].kind == "days" else f"per {units.period}"
    words = (
        [period] * bool(units.period) + ["percent"] * units.percent + [f"times {units.factor:g}"] * (units.factor != 1)
    )
    return f" ({', '.join(words)})" if words else ""


def _sum_months(table: Table, months: list[int], marks: Marks) -> Parsed:
    total = Parsed(np.zeros(len(table.rows)))
    for i in months:
        month = parse_column(table.columns[i], _MONTH, marks=marks)
        for row in np.flatnonzero(np.isnan(month.values)).tolist():
            fault = month.faults.get(row, "is empty; write 0 for a month without demand")
            total.faults.setdefault(row, f"month '{table.headers[i]}' {fault}")
        total.values += month.values
    return total


def _move_percent_holding(table: Table, layout: Layout) -> None:
    """A "carrying cost" whose cells all have percent signs is a rate."""
    place = layout.places.get("holding_cost")
    if place is not None and "holding_rate" not in layout.places and table.headers[place] != "holding_cost":
        cells = [cell for cell in table.columns[place][:1000] if not is_empty(cell)]
        if cells and all(isinstance(cell, Percent) or as_text(cell).endswith("%") for cell in cells):
            layout.places["holding_rate"] = layout.places.pop("holding_cost")
            layout.units["holding_rate"] = layout.units.pop("holding_cost")


def _unique(name: str, taken: Iterable[str]) -> str:
    return _unique(f"{name}_2", taken) if name in taken else name


def _parse(table: Table, layout: Layout) -> Catalogue:
    """The table's cells as our columns, not yet checked."""
    _move_percent_holding(table, layout)
    items = Catalogue(table.rows, notices=table.notices + layout.notices)
    marks = table.marks([place for name, place in layout.places.items() if KNOWN[name].numeric] + layout.months)
    said = []
    for name, place in layout.places.items():
        header = items.headers[name] = table.headers[place]
        parsed = parse_column(table.columns[place], KNOWN[name], layout.units[name], marks)
        if parsed.warning:
            items.notices.append(Notice(f"column '{header}' {parsed.warning}"))
        if header != name:
            said.append(f"'{header}' as {name}{'' if parsed.warning else _described(layout.units[name], name)}")
        if name != "supplier":
            items.fill(name, parsed)
    if layout.months:
        items.fill("demand", _sum_months(table, layout.months, marks))
        said.append(f"the sum of '{table.headers[layout.months[0]]}' to '{table.headers[layout.months[-1]]}' as demand")
    read = {place for name, place in layout.places.items() if name != "supplier"} | set(layout.months)
    for place, header in enumerate(table.headers):
        if place not in read:
            items.carried[_unique(header, items.carried)] = table.columns[place]
    if said:
        items.notices.append(Notice(f"{table.name}: read {', '.join(said)}", warning=False))
    if idle := [f"'{header}'" for header in items.carried if header != items.headers.get("supplier")]:
        items.notices.append(Notice(f"{table.name}: carried along, not planned with: {', '.join(idle)}", warning=False))
    for position, fault in table.faults.items():
        items.faults[position] = {"": fault}
    return items


def _supplier_keys(items: Catalogue, table: str) -> list[str]:
    if "supplier" not in items.headers:
        raise InputError(f"{table} has no column 'supplier' to join on; rename it, or use --column supplier=HEADER")
    return [" ".join(as_text(cell).casefold().split()) for cell in items.carried[items.headers["supplier"]]]


def _join(items: Catalogue, name: str, table: Table, named: Mapping[str, str]) -> None:
    """Fill the items' empty cells from their suppliers' rows."""
    layout = lay_out(table.headers, {ours: header for ours, header in named.items() if header in table.headers})
    if "supplier" not in layout.places and "item" in layout.places:  # headed "name" or "code"
        layout.places["supplier"], layout.units["supplier"] = layout.places["item"], Units()
    layout.places.pop("item", None)
    suppliers = _parse(table, layout)
    items.notices += suppliers.notices
    places: dict[str, int] = {}
    for i, key in enumerate(_supplier_keys(suppliers, table.name)):
        if i in table.faults:
            raise InputError(f"{table.name}, row {table.rows[i]} {table.faults[i]}")
        first = places.setdefault(key, i)
        cells = [table.columns[place] for column, place in layout.places.items() if column != "supplier"]
        if key and any(column[first] != column[i] for column in cells):
            rows = f"rows {table.rows[first]} and {table.rows[i]}"
            raise InputError(f"{table.name} lists the supplier '{key}' twice with different values, in {rows}")
    places.pop("", None)
    keys = _supplier_keys(items, name)
    source_rows = np.array([places.get(key, -1) for key in keys])
    for column, values in suppliers.values.items():
        faults = {
            i: f"{f[column]} ({table.name}, row {table.rows[i]})" for i, f in suppliers.faults.items() if column in f
        }
        items.fill(column, Parsed(values, faults), source_rows)
    for header, texts in suppliers.carried.items():
        if header not in items.carried and header != suppliers.headers["supplier"]:
            items.carried[header] = [texts[i] if i >= 0 else None for i in source_rows.tolist()]
    written = items.carried[items.headers["supplier"]]
    unknown = [i for i, key in enumerate(keys) if key and key not in places]
    for i in unknown:
        items.notes[i].append(f"supplier {quoted(written[i])} is not in {table.name}")
    for supplier, number in collections.Counter(as_text(written[i]) for i in unknown).most_common(20):
        near = suggest(supplier, list(places)[:2000], 0.8)
        items.notices.append(Notice(f"supplier '{supplier}' of {count(number, 'item')} is not in {table.name}{near}"))


def parse_setting(name: str, cells: list[Any], option: str) -> Parsed:
    """Values typed for a column, or an error."""
    parsed = parse_column(cells, COLUMNS[name])
    faults = list(parsed.faults.values())
    for _, wrong, reason in range_faults(Catalogue(np.zeros(len(cells)), {name: parsed.values})):
        faults += [f"{quoted(cells[i])} {reason}" for i in np.flatnonzero(wrong)]
    if faults:
        raise InputError(f"{option} {name}: {faults[0]}")
    return parsed


def _require(items: Catalogue, name: str, doubts: Mapping[str, str]) -> None:
    mends = []
    for names in NEEDED:
        if not any(each in items.values for each in names):
            likely = next((option_for(each, doubts[each]) for each in names if each in doubts), None)
            mend = likely or f"--column {names[-1]}=HEADER"
            mends.append(
                f"\n  {' or '.join(names)}: add {mend}, or give all rows one value with --set {names[-1]}=VALUE"
            )
    if mends:
        others = ", ".join(f"'{header}'" for header in list(items.carried)[:40])
        unread = f"\nColumns that were not recognised: {others}" * bool(others)
        raise InputError(f"{name} lacks {count(len(mends), 'needed column')}:{''.join(mends)}{unread}")


def _warn_of_repeats(items: Catalogue) -> None:
    counts = collections.Counter(items.values.get("item", ()))
    if repeated := [name for name, number in counts.items() if number > 1 and name is not None]:
        listed = first_few(repeated)
        items.notices.append(Notice(f"item codes are repeated, and each row is planned by itself: {listed}"))


def _as_table(source: Any, named: Mapping[str, str], given: Format) -> Table:
    if isinstance(source, str | os.PathLike) or hasattr(source, "iloc") or not isinstance(source, Iterable | Item):
        return read_table(source, functools.partial(count_known, named=list(named.values())), given)
    listed = [source] if isinstance(source, Item | Mapping) else list(source)
    if not listed or not all(isinstance(each, Item | Mapping) for each in listed):
        raise InputError("items must be a path, a DataFrame, or a list of at least one Item")
    records = [each.given() if isinstance(each, Item) else each for each in listed]
    headers = list(dict.fromkeys(name for record in records for name in record))
    columns = [[record.get(header) for record in records] for header in headers]
    return Table("the list of items", headers, list(columns), np.arange(len(records)) + 1)


class Reading(TypedDict, total=False):
    """The keywords of `read_items`, which every function that takes a table of items passes on."""

    columns: Mapping[str, str] | None
    defaults: Mapping[str, Any] | None
    suppliers: Any
    decay: Any
    sheet: str | None
    encoding: str | None
    decimal: str | None


def read_items(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    defaults: Mapping[str, Any] | None = None,
    suppliers: Any = None,
    decay: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Catalogue:
    """A checked catalogue. An item's own cell counts first, then its fitted decay, its supplier's, and `defaults`."""
    named, given = dict(columns or {}), Format(sheet, encoding, decimal)
    settings = {our_column(name, "--set"): value for name, value in (defaults or {}).items()}
    table = _as_table(source, named, given)
    second = None if suppliers is None else _as_table(suppliers, named, Format(None, given.encoding, given.decimal))
    elsewhere = set(second.headers) - set(table.headers) if second else set()
    layout = lay_out(table.headers, {ours: header for ours, header in named.items() if header not in elsewhere})
    items = _parse(table, layout)
    if decay is not None:
        join_decay(items, decay)
    if second:
        _join(items, table.name, second, named)
    for name, value in settings.items():
        if name not in COLUMNS or is_empty(value):
            raise InputError(f"--set {name} needs a value, and a column that the plan is made from")
        items.fill(name, parse_setting(name, [value], "--set"), np.zeros(len(items), dtype=int))
    _require(items, table.name, layout.doubts)
    _warn_of_repeats(items)
    return check(items)
