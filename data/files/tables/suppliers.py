"""Fill the items' empty cells from a table of suppliers."""

import collections
import itertools

import numpy as np

from ....errors import InputError
from ...catalogue import Catalogue
from ...columns import COLUMNS
from ...spelling.values import Parsed
from ...text import Notice, as_text, count, folded, quoted, suggest
from ..cells.table import Table
from ..headers.layout import NAMED, Layout, Wishes, lay_out
from .parsing import parse_table


def _key_places(layout: Layout, name: str) -> list[int]:
    if name not in layout.places:
        return []
    return [layout.places[name], *layout.others.get(name, []) * (layout.matches[name].rank != NAMED)]


def _best_pair(ours: Table, our_places: list[int], theirs: Table, their_places: list[int]) -> tuple[int, int]:
    """The two columns in which most items find their supplier: both tables may have an ID, a name, or both."""
    for table, places in ((theirs, their_places), (ours, our_places)):
        if not places:
            mend = "rename it, or use --column supplier=HEADER"
            raise InputError(f"{table.name} has no column 'supplier' to join on; {mend}")
    wanted = {place: collections.Counter(map(folded, ours.columns[place])) for place in our_places}
    listed = {place: set(map(folded, theirs.columns[place])) - {""} for place in their_places}
    pairs = itertools.product(our_places, their_places)
    return max(pairs, key=lambda pair: sum(wanted[pair[0]][key] for key in listed[pair[1]]))


def _rows_by_key(table: Table, layout: Layout, key_place: int) -> dict[str, int]:
    rows: dict[str, int] = {}
    cells = [table.columns[place] for name, place in layout.places.items() if name not in ("supplier", "description")]
    for i, key in enumerate(map(folded, table.columns[key_place])):
        if i in table.faults:
            raise InputError(f"{table.name}, row {table.rows[i]} {table.faults[i]}")
        first = rows.setdefault(key, i)
        if key and any(column[first] != column[i] for column in cells):
            both = f"rows {table.rows[first]} and {table.rows[i]}"
            raise InputError(f"{table.name} lists the supplier '{key}' twice with different values, in {both}")
    rows.pop("", None)
    return rows


def _fill(items: Catalogue, suppliers: Catalogue, name: str, source: np.ndarray) -> None:
    for column, values in suppliers.values.items():
        if COLUMNS[column].group != "Name":
            faults = {
                i: f"{faults[column]} ({name}, row {suppliers.rows[i]})"
                for i, faults in suppliers.faults.items()
                if column in faults
            }
            labels = {"counted": suppliers.counted.get(column), "currency": suppliers.currency.get(column)}
            items.fill(column, Parsed(values, faults, **labels), source)  # type: ignore[arg-type]
    for container, sizes in suppliers.sizes.items():
        own = items.sizes.get(container, np.full(len(items), np.nan))
        items.sizes[container] = np.where(np.isnan(own) & (source >= 0), sizes[source], own)
    if "currency" in suppliers.currency:
        items.currency["supplier"] = np.array([*suppliers.currency["currency"], None], dtype=object)[source]
    for i, row in enumerate(source.tolist() if suppliers.notes else []):
        if row in suppliers.notes:
            items.notes[i] += [f"in {name}, {note}" for note in suppliers.notes[row]]


def join_suppliers(items: Catalogue, ours: Table, our_layout: Layout, table: Table, wishes: Wishes) -> Layout:
    """Returns the layout of the suppliers' table."""
    layout = lay_out(table, wishes)
    # In this table, a column headed "name" or "code" is the supplier's.
    keys = _key_places(layout, "supplier") + _key_places(layout, "item")
    for name in {"item", "description"} & set(layout.places):
        layout.drop(name)
    our_place, place = _best_pair(ours, _key_places(our_layout, "supplier"), table, keys)
    layout.put(place, our_layout.matches["supplier"])
    suppliers, rows = parse_table(table, layout), _rows_by_key(table, layout, place)
    items.notices += suppliers.notices
    written = ours.columns[our_place]
    source = np.array([rows.get(folded(cell), -1) for cell in written])
    _fill(items, suppliers, table.name, source)
    for header, texts in suppliers.carried.items():
        if header not in items.carried and header != table.headers[place]:
            items.carried[header] = [texts[i] if i >= 0 else None for i in source.tolist()]
    unknown = [i for i in np.flatnonzero(source < 0).tolist() if folded(written[i])]
    for i in unknown:
        items.notes[i].append(f"supplier {quoted(written[i])} is not in {table.name}")
    for supplier, number in collections.Counter(as_text(written[i]) for i in unknown).most_common(20):
        near = suggest(supplier, list(rows)[:2000], 0.8)
        items.notices.append(Notice(f"supplier '{supplier}' of {count(number, 'item')} is not in {table.name}{near}"))
    return layout
