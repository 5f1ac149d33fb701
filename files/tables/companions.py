"""Columns that complete others: the units in a case, a price unit, and a currency."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue
from ...data.checking.conversions import size_of
from ...data.column_spec import Column
from ...data.columns import COLUMNS
from ...data.parsing.currencies import currency_named
from ...data.parsing.numbers import Marks, readings
from ...data.parsing.packs import read_pack
from ...data.parsing.quantities import split_cell
from ...data.parsing.unit_words import CASES, MEASURES, PIECE
from ...data.parsing.units import Units, read_label
from ...data.parsing.values import parse_column, read_each
from ...data.table import Table
from ...data.text.cells import Cell, as_text
from ...data.text.messages import Notice, option, quoted
from ...errors import InputError
from ..headers.layout import Layout

_SIZE = Column("", "number", "", counts="units", unset=(0.0, -1.0), takes_packs=True)
_LOT_LETTERS = {"e": 1.0, "c": 100.0, "m": 1000.0}
"""Each, per hundred and per thousand, as the trade writes them."""


def read_sizes(items: Catalogue, table: Table, layout: Layout, marks: Marks) -> None:
    """Read the units in each container. Those given in other containers, such as cases per pallet, come last."""
    in_units = [container for container, column in layout.sizes.items() if not column.counted]
    in_containers = [container for container, column in layout.sizes.items() if column.counted]
    for container in in_units + in_containers:
        column = layout.sizes[container]
        parsed = parse_column(table.columns[column.place], _SIZE, marks=marks)
        sizes = parsed.values
        if column.counted:
            sizes = sizes * size_of(items, column.counted)
        elif parsed.counted is not None:
            for position, size in _sizes_by_measure(items, table.columns[column.place]).items():
                sizes[position] = size
        items.sizes[container] = np.where(sizes > 0, sizes, np.nan)

    size_places = [column.place for column in layout.sizes.values()]
    pack_is_a_size = layout.places.get("pack_size") in size_places
    if pack_is_a_size and "pack_size" in items.counted and not layout.matches["pack_size"].units.counted:
        # "12 pack" under "Pack size" is twelve units, not twelve packs.
        containers = (*CASES, *layout.sizes)
        counted = items.counted["pack_size"]
        names_container = [label in containers for label in counted]
        counted[names_container] = None
    if "pack_size" in layout.places and "pack_size" in items.counted:
        _fit_packs_to_measures(items, table.columns[layout.places["pack_size"]])


def measures_of(items: Catalogue) -> list[str | None]:
    """Return the measure, such as "kg", in which each item's demand or else its cost is given, if one is."""
    labels = [items.counted.get(name, [None] * len(items)) for name in ("demand", "unit_cost")]
    return [
        label if (label := demand or cost) in MEASURES.values() else None for demand, cost in zip(*labels, strict=True)
    ]


def _sizes_by_measure(items: Catalogue, cells: Sequence[Cell]) -> dict[int, float]:
    """Return by position the size of a pack that names a measure: "6 x 2 kg" is 12 for an item that goes by the kg.

    It is NaN where the pack has no size in the item's unit, as "750 ml" has none in bottles.
    """
    packs = zip(map(read_pack, cells), measures_of(items), strict=True)
    return {row: pack.size_in(measure or PIECE) for row, (pack, measure) in enumerate(packs) if pack and pack.measure}


def _fit_packs_to_measures(items: Catalogue, cells: Sequence[Cell]) -> None:
    """Give such packs in the item's unit. For an item that is counted in pieces, "750 ml" is its own size."""
    measures = measures_of(items)
    is_own_size = np.zeros(len(items), dtype=bool)
    for position, size in _sizes_by_measure(items, cells).items():
        if measures[position] is None or not np.isnan(size):
            items.values["pack_size"][position] = size
            items.counted["pack_size"][position] = None
            is_own_size[position] = np.isnan(size)
    if is_own_size.any():
        doubt = f"'{items.headers['pack_size']}' gives only a weight or a volume, which is taken for that of one unit;"
        measure = next(pack.measure for pack in map(read_pack, compress(cells, is_own_size)) if pack)
        items.remark(
            is_own_size, Notice(doubt, remedy=f"if demand is counted in {measure}, add --unit demand={measure}")
        )


def warn_of_figures_for_packs(items: Catalogue) -> None:
    """Warn of a cost or a minimum that names no unit, and makes sense only for a whole pack."""
    sizes = size_of(items, "pack")

    def is_bare(name: str) -> Array:
        is_labelled = items.counted.get(name, np.zeros(len(items))).astype(bool)
        return ~is_labelled & (items.headers.get(name, name) != name)  # our own names state their units

    cost, price, least = map(items.number, ("unit_cost", "price", "min_order"))
    is_priced_by_pack = items.counted.get("price", np.zeros(len(items))).astype(bool)
    for name, unit, doubtful, sign in (
        (
            "unit_cost",
            "per pack",
            (cost > price) & (cost / sizes < price) & ~is_priced_by_pack,
            "above the selling price",
        ),
        ("min_order", "packs", (least > 1) & (least < sizes), "less than a pack"),
    ):
        remedy = f"If it is for packs, add {option('--unit', name, unit)}; if not, --unit {name}=each"
        doubt = f"'{items.headers.get(name)}' is {sign}, but is taken to be for single units."
        items.remark(doubtful & is_bare(name), Notice(doubt, remedy=remedy))


def apply_price_unit(items: Catalogue, table: Table, layout: Layout, marks: Marks) -> None:
    """Divide the cost by the units that it is for."""
    if "price_unit" not in layout.places:
        return
    header = items.headers["price_unit"]
    if "unit_cost" not in layout.places:
        items.notices.append(Notice(f"column '{header}' is not used, since {table.name} has no unit_cost"))
        return
    if layout.matches["unit_cost"].units.lot != 1:
        both = f"the columns '{items.headers['unit_cost']}' and '{header}' both say how many units the cost is for"
        raise InputError(Notice(f"{both};", remedy=f'leave out the second with --ignore "{header}"'))

    cells = table.columns[layout.places["price_unit"]]
    parsed = read_each(cells, lambda cell: _read_price_unit(cell, marks))
    for position, fault in parsed.faults.items():
        items.faults[position]["price_unit"] = fault
    price_units = [units or Units() for units in parsed.values]
    lots = np.array([units.lot for units in price_units])
    counted = np.array([units.counted for units in price_units], dtype=object)

    items.values["unit_cost"] /= lots
    counted_before = items.counted.get("unit_cost", counted)
    items.counted["unit_cost"] = np.where(counted.astype(bool), counted, counted_before)
    for_container = np.array([label not in (None, PIECE) for label in counted.tolist()])
    _doubt_other_prices(items, cells, for_several=(lots != 1) | for_container)


def _read_price_unit(cell: Cell, marks: Marks) -> Units:
    """Return what a cost is for, from a cell such as 100, "C" or "per case"."""
    text = as_text(cell)
    if text.lower() in _LOT_LETTERS:
        return Units(lot=_LOT_LETTERS[text.lower()], counted=PIECE)
    if not isinstance(cell, str) or readings(text):
        number, units = split_cell(cell, _SIZE, marks)
        if number >= 0 and not units.percent:
            return Units(lot=number or 1.0, counted=units.counted)
    pack = read_pack(text)
    if pack and pack.pieces:
        return Units(lot=pack.pieces, counted=PIECE)
    if not re.match(r"(?i)per\b|/", text):
        text = f"per {text}"
    label = read_label(text, strict=True)
    amount_alone = Units(lot=label.units.lot, counted=label.units.counted, per=label.units.per)
    if label.name or label.units != amount_alone:
        raise InputError("is not a number of units, such as 100")
    return label.units


def _doubt_other_prices(items: Catalogue, price_unit_cells: Sequence[Cell], for_several: Array) -> None:
    """Fault a row's other prices where its cost is for several units: nobody can tell whether they are too."""
    for name, values in items.values.items():
        is_unit_price = COLUMNS[name].counts == "each" and COLUMNS[name].holds_money
        if name == "unit_cost" or not is_unit_price:
            continue
        states_unit = items.counted.get(name, np.zeros(len(items))).astype(bool)
        doubtful = for_several & ~states_unit & (values > 0)
        remedy = f"say which, as in --unit {name}=each"
        for position in np.flatnonzero(doubtful).tolist():
            doubt = f"may be for one unit or for the price unit {quoted(price_unit_cells[position])};"
            items.faults[position][name] = Notice(f"'{values[position]:g}' {doubt}", remedy=remedy)


def read_currency(items: Catalogue, table: Table, layout: Layout) -> None:
    """Read the column of currencies, if there is one. A currency that is not known keeps its text."""
    if "currency" in layout.places:
        cells = table.columns[layout.places["currency"]]
        parsed = read_each(cells, lambda cell: currency_named(str(cell)) or as_text(cell))
        items.currency["currency"] = parsed.values
