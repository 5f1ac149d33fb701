"""An item that is bought in one unit, such as dozens, and counted in another."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...data.catalogue import Catalogue, Parsed
from ...data.checking.conversions import size_of
from ...data.parsing.packs import Pack, read_pack
from ...data.parsing.unit_words import PIECE, PURCHASE_UNIT
from ...data.parsing.values import is_blank
from ...data.table import Table
from ...data.text.cells import Cell, folded
from ...data.text.messages import Notice, for_shell, option, quoted
from ..headers.layout import Layout
from .companions import measures_of

_SUPPLIERS_OWN = ("vendor", "vendors", "supplier", "purchase", "purchasing", "purchases", "buy", "buying", "supply")
"""A price with one of these words is the supplier's own, which ERPs keep for the unit of purchase."""


def apply_purchase_unit(items: Catalogue, table: Table, layout: Layout) -> None:
    """Order whole units of purchase, and bring the supplier's price for one to the unit of the stock."""
    if "purchase_unit" not in layout.places:
        _warn_of_packs_as_units(items, table, layout)
        return
    header = table.headers[layout.places["purchase_unit"]]
    bought = table.columns[layout.places["purchase_unit"]]
    counted = [None] * len(items) if layout.stock_unit is None else table.columns[layout.stock_unit]
    sizes = _sizes(items, bought, counted)

    items.sizes[PURCHASE_UNIT] = sizes

    unknown = np.isnan(sizes)
    if unknown.any():
        doubt = f"column '{header}' is not planned with: the size of {_first(bought, unknown)} is not known."
        remedy = f"Add a column 'Units per {PURCHASE_UNIT}', "
        remedy += f"or --ignore {for_shell(header)} if all of a row counts in that unit"
        items.remark(unknown, Notice(doubt, remedy=remedy))
    several = sizes > 1
    if not several.any():
        return
    is_pack = several & [not (pack and pack == Pack(amount=1, measure=pack.measure)) for pack in map(read_pack, bought)]
    items.fill("pack_size", Parsed(np.where(is_pack, sizes, np.nan)))
    _settle_cost(items, layout, header, sizes)
    if "min_order" in layout.places and "min_order" not in items.counted:
        doubt = f"'{items.headers['min_order']}' is taken to count single units, and not those of '{header}';"
        remedy = f'if it counts those, add --unit min_order="{PURCHASE_UNIT}s"; if not, --unit min_order=each'
        items.remark(several & (items.number("min_order") > 0), Notice(doubt, remedy=remedy))


def _first(cells: Sequence[Cell], where: Array) -> str:
    return quoted(cells[int(np.argmax(where))])


def _sizes(items: Catalogue, bought: Sequence[Cell], counted: Sequence[Cell]) -> Array:
    """Return for each item how many units of its stock are bought as one, or NaN if that is not known."""
    sizes = np.ones(len(items))
    stated = size_of(items, PURCHASE_UNIT)
    size_by_container = functools.cache(functools.partial(size_of, items))
    for position, (cell, base_cell, measure) in enumerate(zip(bought, counted, measures_of(items), strict=True)):
        if is_blank(cell) or folded(cell) == folded(base_cell):
            continue
        pack = read_pack(cell) or Pack()
        base = Pack(amount=1.0, measure=measure) if measure else read_pack(base_cell) or Pack(pieces=1.0)
        unit = base.measure if base.measure and not base.pieces else PIECE
        is_bare_measure = pack == Pack(amount=1.0, measure=pack.measure) and is_blank(base_cell) and not measure
        if pack == base or is_bare_measure:
            continue
        size = pack.size_in(unit) / base.size_in(unit)
        if math.isnan(size) and not pack.pieces and not pack.measure:
            size = size_by_container(pack.container or "case")[position]
        sizes[position] = size
    return np.where(np.isnan(stated), sizes, stated)


def _settle_cost(items: Catalogue, layout: Layout, header: str, sizes: Array) -> None:
    """Divide a supplier's price by the units that are bought as one. Say which unit a cost is taken to be for."""
    if "unit_cost" not in layout.places or "price_unit" in layout.places:
        return
    words = layout.headers[layout.places["unit_cost"]].words.split()
    is_unstated = ~items.counted.get("unit_cost", np.zeros(len(items))).astype(bool)
    doubtful = (sizes > 1) & is_unstated
    taken = f"'{items.headers['unit_cost']}' is taken to be for"
    per_purchase_unit = option("--unit", "unit_cost", f"per {PURCHASE_UNIT}")
    if words[0] in _SUPPLIERS_OWN and "unit" not in words:
        items.values["unit_cost"][doubtful] /= sizes[doubtful]
        remedy = f"if it is for a single unit, add --unit unit_cost=each; if not, {per_purchase_unit}"
        items.remark(doubtful, Notice(f"{taken} all that is bought as one '{header}';", remedy=remedy))
    else:
        remedy = f"if it is for that, add {per_purchase_unit}; if not, --unit unit_cost=each"
        items.remark(doubtful, Notice(f"{taken} a single unit, and not for one '{header}';", remedy=remedy))


def _warn_of_packs_as_units(items: Catalogue, table: Table, layout: Layout) -> None:
    """Warn of a price list's only unit, if that is a pack of several: the demand may be in single units."""
    place = layout.stock_unit
    if (
        place is None
        or place in layout.places.values()
        or "unit_cost" in items.counted
        or "price_unit" in layout.places
    ):
        return
    packs = [read_pack(cell) if isinstance(cell, str) and not cell.isdigit() else None for cell in table.columns[place]]
    has_size = items.number("pack_size") > 1
    is_pack = np.array([bool(pack and pack.container) for pack in packs]) & has_size
    is_pack |= [bool(pack and pack.size_in() > 2) for pack in packs]  # a pair is sold as one
    header = table.headers[place]
    advice = option("--column", "price_unit", header)
    if "pack_size" not in layout.places:
        advice += f" {option('--column', 'pack_size', header)}"
    doubt = f"column '{header}' names a pack, such as {_first(table.columns[place], is_pack)}, and is not planned with:"
    remedy = f"If the cost is for a pack and demand counts single units, add {advice}; "
    remedy += f"if not, --ignore {for_shell(header)}"
    items.remark(is_pack, Notice(f"{doubt} cost and demand are taken to be in one unit.", remedy=remedy))
