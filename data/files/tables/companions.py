"""Columns that complete others: a price unit, a currency, the units in a case, and terms in several columns."""

import contextlib
import functools
import re
from typing import Any

import numpy as np

from ....errors import InputError
from ...catalogue import Catalogue
from ...checking.conversions import size_of
from ...columns import COLUMNS, KNOWN, Column
from ...spelling.currencies import currency_named
from ...spelling.numbers import Marks, readings
from ...spelling.quantities import split_cell
from ...spelling.terms import parse_terms
from ...spelling.unit_words import PIECE
from ...spelling.units import Units, read_label
from ...spelling.values import Parsed, is_blank, parse_column, read_each
from ...text import Notice, as_text, quoted
from ...ways import Terms
from ..cells.table import Table
from ..headers.layout import Layout

_SIZE = Column("", "number", "", counts="units", unset=(0.0, -1.0))
_LETTERS = {"e": 1.0, "c": 100.0, "m": 1000.0}
"""Each, per hundred and per thousand, as the trade writes them."""
_TERMS_PARTS = ("discount_percent", "discount_days", "net_days")
_LARGEST_FRACTION = 0.1
"""A cash discount of 0.5 is half a percent, and one of 0.02 is two."""


def read_sizes(items: Catalogue, table: Table, layout: Layout, marks: Marks) -> None:
    """The units in each container. Those given in other containers, such as cases per pallet, come last."""
    for container, (place, units) in sorted(layout.sizes.items(), key=lambda pair: bool(pair[1][1].counted)):
        sizes = parse_column(table.columns[place], _SIZE, marks=marks).values
        sizes = sizes * size_of(items, units.counted) if units.counted else sizes
        items.sizes[container] = np.where(sizes > 0, sizes, np.nan)
    states_size = layout.places.get("pack_size") in [place for place, _ in layout.sizes.values()]
    if states_size and "pack_size" in items.counted and not layout.matches["pack_size"].units.counted:
        # "12 pack" under "Pack size" is twelve units, not twelve packs.
        labels = items.counted["pack_size"]
        labels[[label in ("pack", *layout.sizes) for label in labels]] = None


def _price_unit(cell: Any, marks: Marks) -> Units:
    text = as_text(cell)
    if text.lower() in _LETTERS:
        return Units(lot=_LETTERS[text.lower()], counted=PIECE)
    if not isinstance(cell, str) or readings(text):
        number, units = split_cell(cell, _SIZE, marks)
        if number >= 0 and not units.percent:
            return Units(lot=number or 1.0, counted=units.counted)
    label = read_label(text if re.match(r"(?i)per\b|/", text) else f"per {text}", strict=True)
    if label.name or label.units != Units(lot=label.units.lot, counted=label.units.counted, per=label.units.per):
        raise InputError("is not a number of units, such as 100")
    return label.units


def apply_price_unit(items: Catalogue, table: Table, layout: Layout, marks: Marks) -> None:
    """Divide the cost by the units that it is for. Whether the row's other prices are meant too, nobody can tell."""
    if "price_unit" not in layout.places:
        return
    header, cells = items.headers["price_unit"], table.columns[layout.places["price_unit"]]
    if "unit_cost" not in layout.places:
        items.notices.append(Notice(f"column '{header}' is not used, since {table.name} has no unit_cost"))
        return
    if layout.matches["unit_cost"].units.lot != 1:
        both = f"the columns '{items.headers['unit_cost']}' and '{header}' both say how many units the cost is for"
        raise InputError(f'{both}; leave out the second with --ignore "{header}"')
    parsed = read_each(cells, lambda cell: _price_unit(cell, marks))
    for i, fault in parsed.faults.items():
        items.faults[i]["price_unit"] = fault
    units = [each or Units() for each in parsed.values]
    lots, counted = np.array([each.lot for each in units]), np.array([each.counted for each in units], dtype=object)
    items.values["unit_cost"] /= lots
    items.counted["unit_cost"] = np.where(counted.astype(bool), counted, items.counted.get("unit_cost", counted))
    several = (lots != 1) | np.array([label not in (None, PIECE) for label in counted.tolist()])
    for name in [name for name in items.values if COLUMNS[name].counts == "each" and COLUMNS[name].holds_money]:
        unlabelled = ~items.counted.get(name, np.zeros(len(items))).astype(bool)
        for i in np.flatnonzero(several & unlabelled & (items.values[name] > 0) & (name != "unit_cost")).tolist():
            doubt = f"may be for one unit or for the price unit {quoted(cells[i])}"
            items.faults[i][name] = f"'{items.values[name][i]:g}' {doubt}; say which, as in --unit {name}=each"


def read_currency(items: Catalogue, table: Table, layout: Layout) -> None:
    if "currency" in layout.places:
        cells = table.columns[layout.places["currency"]]
        items.currency["currency"] = read_each(cells, lambda cell: currency_named(str(cell)) or as_text(cell)).values


@functools.lru_cache(maxsize=4096)
def _joined_terms(text: str, discount: float | None, day: float | None, net: float | None) -> Terms | None:
    if discount and day is None:
        raise InputError(f"the discount of {100 * discount:g} % has no days")
    offer = f"{100 * discount:.10g}% discount {day:g} days, " if discount else ""
    if not text and net is None and offer:
        raise InputError("the cash discount has no net days")
    if not text:
        return None if net is None else parse_terms(f"{offer}net {net:g}")
    written = None
    with contextlib.suppress(InputError):
        written = parse_terms(text)
    if written is None:
        with contextlib.suppress(InputError):
            written = parse_terms(f"{text} net {net:g}") if net is not None else None
    written = written or parse_terms(text)
    if offer and len(written.ways) == 1 and not written.ways[0].is_plain:
        written = parse_terms(f"{offer.rstrip(', ')} or {text}")
    elif offer and len(written.ways) == 1:
        written = parse_terms(f"{offer}{text if 'net' in text.lower() else written}")
    month_end = "month-end" in written.note
    offered = not discount or any(
        abs(way.discount - discount) < 1e-9 and (month_end or way.last_day == day) for way in written.ways
    )
    if not offered or not (net in (None, 0, written.ways[-1].last_day) or month_end):
        raise InputError("contradicts the row's discount or net days")
    return written


def join_terms(items: Catalogue, table: Table, layout: Layout, marks: Marks) -> None:
    """Read the terms from their own column, from a discount with its days and the net days, or from both."""
    places = {name: layout.places[name] for name in _TERMS_PARTS if name in layout.places}
    if ("discount_percent" in places) != ("discount_days" in places):
        lone = next(name for name in _TERMS_PARTS if name in places)
        text = f"column '{table.headers[places.pop(lone)]}' is not planned with: a cash discount needs both its "
        items.notices.append(Notice(f"{text}percent and its days. Take a trade discount off unit_cost"))
        layout.drop(lone)
    if not places:
        if "terms" in layout.places:
            items.fill("terms", parse_column(table.columns[layout.places["terms"]], COLUMNS["terms"]))
        return
    joined, parts = Parsed(np.full(len(items), None)), []
    for name in _TERMS_PARTS:
        cells = table.columns[places[name]] if name in places else [None] * len(items)
        units = layout.matches[name].units if name in places else None
        parsed = parse_column(cells, KNOWN[name], units, marks, _LARGEST_FRACTION)
        outside = np.flatnonzero(KNOWN[name].outside(parsed.values)).tolist()
        wrong = {i: f"{quoted(cells[i])} must be {KNOWN[name].allowed}" for i in outside}
        joined.faults |= {i: f"{name} {fault}" for i, fault in (parsed.faults | wrong).items()}
        items.notices += [Notice(f"column '{items.headers.get(name)}' {parsed.warning}")] * bool(parsed.warning)
        parts.append([None if value != value else value for value in parsed.values.tolist()])
    texts = table.columns[layout.places["terms"]] if "terms" in layout.places else [None] * len(items)
    for i, (cell, *numbers) in enumerate(zip(texts, *parts, strict=True)):
        text = "" if is_blank(cell) else as_text(cell)
        try:
            joined.values[i] = None if i in joined.faults else _joined_terms(text, *numbers)
        except InputError as fault:
            joined.faults[i] = f"{quoted(text)} {fault}" if text else str(fault)
    items.fill("terms", joined)
