"""Fill the items' empty cells from a table of fitted decay, joined on the item's code."""

from typing import Any

import numpy as np

from ...catalogue import Catalogue
from ...columns import COLUMNS
from ...spelling.values import Parsed
from ...text import Notice, count, first_few
from ..headers.synonyms import SYNONYMS
from .records import read_records

DECAY = ["decay_scale", "decay_shape", "decay_start_days"]


def join_decay(items: Catalogue, source: Any) -> None:
    """The three columns belong together, so an item that states any decay of its own takes none of them."""
    schema = {name: COLUMNS[name] for name in ("item", *DECAY)}
    records = read_records(source, schema, ["item"], synonyms={"item": ",".join(SYNONYMS["item"])})
    names, table = records.values["item"], records.table
    places = {name: i for i, name in enumerate(names)}
    faults = [records.fault(i, "item", "is listed twice") for i, name in enumerate(names) if places[name] != i]
    records.refuse(faults + ["it has no column decay_scale"] * ("decay_scale" not in records.values))
    rows = np.array([places.get(name, -1) for name in items.names])
    own = (rows >= 0) & np.any([items.given(name) for name in ("spoilage", *DECAY)], axis=0)
    for name in DECAY:
        if name in records.values:
            items.fill(name, Parsed(records.values[name]), np.where(own, -1, rows))
    items.notices += records.notices
    if own.any():
        items.notices.append(
            Notice(f"{table.name} is not used for {count(int(own.sum()), 'item')} with decay cells filled")
        )
    if unknown := sorted(set(names) - set(items.names)):
        items.notices.append(Notice(f"{table.name} has items that are not planned: {first_few(unknown)}"))
