"""Fill the items' empty cells from a table of fitted decay, joined on the item's code."""

from collections.abc import Sequence

import numpy as np

from ...data.catalogue import Catalogue, Parsed
from ...data.column_spec import Column
from ...data.columns import COLUMNS, DECAY
from ...data.table import Records
from ...data.text.messages import Notice, count, first_few
from ..cells.grids import Format
from ..cells.table import Source
from ..headers.synonyms import SYNONYMS
from ..settings import Settings
from .records import read_records
from .schema import Schema

_FITS = Schema.plain("decay", {name: COLUMNS[name] for name in ("item", *DECAY)}, ["item"], item=SYNONYMS["item"])
_NO_FIT = -1
"""What `Catalogue.fill` takes as the source of a row that gets no value."""


def join_decay(items: Catalogue, settings: Settings) -> None:
    """Give each item its fitted decay.

    The three columns belong together, so an item that states any decay of its own takes none of them.
    """
    file_format = Format(encoding=settings.encoding)
    records = read_records(settings.decay, _FITS, file_format, settings.about("decay"))
    positions = _positions_of_fits(records)

    fit_of = np.array([positions.get(name, _NO_FIT) for name in items.names])
    states_decay = np.any([items.given(name) for name in ("spoilage", *DECAY)], axis=0)
    overruled = (fit_of != _NO_FIT) & states_decay
    fit_of[overruled] = _NO_FIT
    for name in DECAY:
        if name in records.values:
            items.fill(name, Parsed(records.values[name]), fit_of)

    table_name = records.table.name
    items.notices += records.notices
    if overruled.any():
        overruled_items = count(int(overruled.sum()), "item")
        items.notices.append(Notice(f"{table_name} is not used for {overruled_items} with decay cells filled"))
    unplanned = sorted(set(positions) - set(items.names))
    if unplanned:
        items.notices.append(Notice(f"{table_name} has items that are not planned: {first_few(unplanned)}"))


def _positions_of_fits(records: Records) -> dict[str, int]:
    """Return the position of each item's fit. Refuse a table that has an item twice, or no decay."""
    names = records.values["item"]
    positions = {name: position for position, name in enumerate(names)}
    repeated = [position for position, name in enumerate(names) if positions[name] != position]
    faults = [records.fault(position, "item", "is listed twice") for position in repeated]
    if "decay_scale" not in records.values:
        faults.append("it has no column decay_scale")
    records.refuse(faults)
    return positions


_SPOILAGE_COLUMNS = {
    "item": Column("", "text", ""),
    "age_days": Column("", "days", "", "[0, 36500]"),
    "spoiled": Column("", "number", "", "[0, 1e15]"),
    "sound": Column("", "number", "", "[0, 1e15]"),
    "sold": Column("", "number", "", "[0, 1e15]"),
}


_SPOILAGE_SYNONYMS = {
    "item": SYNONYMS["item"],
    "age_days": ["age in days", "days", "day", "days old", "days in stock"],
    "spoiled": ["units spoiled", "spoiled units", "spoiled qty", "spoilt", "wasted", "waste", "discarded"],
    "sound": [
        *("units sound", "sound units", "still sound", "censored", "good"),
        *("sold or sound", "sold or still sound", "units sold or sound"),
    ],
    "sold": ["units sold", "sold units", "sold qty"],
}


def read_spoilage(
    source: Source, given: Format | None = None, ignore: Sequence[str] | None = None, skip: Sequence[str] | None = None
) -> Records:
    """Read the records to which decay is fitted. What is to be ignored or skipped need not name the table."""

    def named(texts: Sequence[str] | None) -> tuple[str, ...]:
        listed = [texts] if isinstance(texts, str) else texts or ()
        return tuple(f"spoilage:{text.removeprefix('spoilage:')}" for text in listed)

    options = Settings(ignore=named(ignore), skip=named(skip)).about("spoilage")
    schema = Schema.plain("spoilage", _SPOILAGE_COLUMNS, ["age_days"], **_SPOILAGE_SYNONYMS)
    return read_records(source, schema, given, options)
