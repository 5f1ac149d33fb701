"""Lay out a table of suppliers, and choose the columns on which it is joined to the items."""

import collections

from ...data.table import Table
from ...data.text.cells import folded
from ...data.text.messages import Notice
from ...errors import InputError
from ..settings import Settings
from .header import NAMED
from .items import lay_out
from .layout import Layout


def lay_out_suppliers(table: Table, wishes: Settings, item_table: Table, item_layout: Layout) -> tuple[Layout, int]:
    """Return the suppliers' layout, whose "supplier" is the column to join on, and its partner's place in the items.

    Both tables may have an ID, a name, or both. They are joined on the pair in which most items find their supplier.
    """
    layout = lay_out(table, wishes)
    # In this table, a column headed "name" or "code" is the supplier's.
    key_places = _key_places(layout, "supplier") + _key_places(layout, "item")
    layout.drop("item")
    layout.drop("description")
    item_key_places = _key_places(item_layout, "supplier")
    _require_key(table, key_places)
    _require_key(item_table, item_key_places)

    listed = {place: set(map(folded, table.columns[place])) - {""} for place in key_places}
    items_joined = {}
    for item_place in item_key_places:
        item_counts = collections.Counter(map(folded, item_table.columns[item_place]))
        for place in key_places:
            items_joined[item_place, place] = sum(item_counts[key] for key in listed[place])
    item_place, place = max(items_joined, key=items_joined.__getitem__)
    layout.put(place, item_layout.matches["supplier"])
    return layout, item_place


def _key_places(layout: Layout, name: str) -> list[int]:
    """List the columns that could be `name`, best first. One that the user has named has no rivals."""
    if name not in layout.places:
        return []
    if layout.matches[name].rank == NAMED:
        return [layout.places[name]]
    return [layout.places[name], *layout.others.get(name, [])]


def _require_key(table: Table, key_places: list[int]) -> None:
    if not key_places:
        remedy = "rename it, or use --column supplier=HEADER"
        raise InputError(Notice(f"{table.name} has no column 'supplier' to join on;", remedy=remedy))
