"""The table of recipes: for each thing that is `sold`, so much of each `item`, or of another recipe."""

import collections
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, objects
from ...data.catalogue import Catalogue
from ...data.parsing.numbers import TYPED, Marks
from ...data.parsing.packs import Pack, read_pack
from ...data.parsing.quantities import read_quantity
from ...data.parsing.unit_words import MEASURES, PIECE
from ...data.parsing.units import Units
from ...data.parsing.values import is_blank
from ...data.recipes import Parts, Recipe, Recipes, circle_words, name_key
from ...data.table import Table
from ...data.text.cells import Cell, as_text, folded, key_of
from ...data.text.messages import Notice, count, first_few, message_of, quoted
from ...errors import InputError
from ..cells.table import Source
from ..headers.schemas import units_in
from ..item_keys import ItemKeys
from ..settings import Settings
from ..table_options import TableOptions
from .dated import DatedTable
from .qualifiers.units import NO_ITEM, UnitColumns, own_units
from .records import lacking
from .schema import TEXT, Field, Schema, item_field, quantity, spelt
from .state_words import OF_RULES

_SOLD = spelt(
    "sold as, sold item, dish, dish name, menu item, recipe, recipe name, parent, parent item, parent sku, "
    "parent product, bundle, bundle sku, kit, kit sku, assembly, finished product, finished good, gericht, rezept, "
    "rezeptur, speise, plat, recette, plato, receta, piatto, ricetta, gerecht, recept, ret, rett, ratt, opskrift"
)
_INGREDIENT = spelt(
    "ingredients, ingredient name, component, component sku, component item, bom lines/component, child, child sku, "
    "child item, raw material, uses, zutat, komponente, composant, ingrediente, componente, ingrediens"
)
_QUANTITY = spelt(
    "qty, amount, quantity per, qty per, ingredient quantity, ingredient qty, component quantity, component qty, "
    "bom lines/quantity, quantity used, qty used, usage, menge, quantite, cantidad, quantita, hoeveelheid, aantal, "
    "antal, antall, mængde, mengde, mangd"
)
_MAKES = spelt("yield, yields, serves, servings, portions, batch size, ergibt, portionen, raciones, porzioni, porties")
RECIPES = Schema(
    "recipes",
    {
        "sold": Field(TEXT, _SOLD),
        "item": item_field(),
        "ingredient": Field(TEXT, _INGREDIENT),
        "quantity": quantity(_QUANTITY, needed=True, span="[0, 1e9]"),
        "makes": Field(TEXT, _MAKES),
    },
    replace(OF_RULES, about="recipe|bom"),
    is_strict=True,
)
"""Beside an `ingredient`, a column such as "Product" may be what is sold."""

_PORTIONS = re.compile(r"(?i)\s*(?:portion|serving|person|porti|racion|porzion)\w*$")
_SURE_MEASURES = ("kg", "l", "lb")
"""An item whose unit is not given is taken to be counted in one of these, if its recipes are."""


def read_recipes(source: Source, keys: ItemKeys, settings: Settings, known: Recipes | None = None) -> Recipes:
    """Read the recipes, which may use some that are `known` already. An item's key is its folded code."""
    table = DatedTable.read(source, RECIPES, settings)
    if table is None:
        raise InputError(Notice("the table of recipes has no rows;", remedy="fill it, or leave out --recipes"))
    reader = _Reader(table, keys, known or {})
    recipes = reader.recipes()
    notices = table.finish()
    if circle := circle_words(recipes):
        advice = "What is sold needs another name than what it uses"
        raise InputError(f"{table.records.table.name} has a circle: {circle}. {advice}")
    keys.items.notices += [notice for notice in notices if notice not in keys.items.notices]
    return recipes


def amount_in(text: str, own_unit: str) -> float:
    """Read one typed amount, such as "200 g", in the unit of its part."""
    number, unit = _split(text, TYPED)
    if reason := _why_unsure(unit, own_unit):
        raise InputError(reason)
    no_columns = UnitColumns(Table("", [], [], np.zeros(0)), TableOptions(RECIPES.name))
    factor = no_columns.factors(_catalogue_of({"": own_unit}), np.zeros(1, dtype=int), counted=[unit]).values[0]
    if math.isnan(factor):
        raise InputError(f"cannot be converted to {own_unit or 'units'}, in which it is counted")
    return number * float(factor)


def read_batch(cell: Cell, marks: Marks = TYPED, header: str = "") -> tuple[float, str]:
    """Read what a recipe makes, as a number with its measure if it has one.

    >>> read_batch("4 portions"), read_batch("2.5 litres")
    ((4.0, ''), (2.5, 'l'))
    """
    number, unit = _split(_PORTIONS.sub("", cell) if isinstance(cell, str) else cell, marks, units_in(header))
    if unit and unit not in MEASURES.values():
        raise InputError("must be a number of portions, or a measure such as 5 l")
    return number, unit


def _split(cell: Cell, marks: Marks, header: Units | None = None) -> tuple[float, str]:
    column = RECIPES.fields["quantity"].column
    amount = read_quantity(cell, column, header or Units(), marks)
    if amount.currency or not amount.value > 0 or column.outside(np.array([amount.value]))[0]:
        raise InputError("must be an amount above 0, and at most a billion")
    return amount.value, "" if amount.counted in (None, PIECE) else str(amount.counted)


def _why_unsure(unit: str, own_unit: str) -> str:
    """Say why an amount's unit could only be guessed at. In a recipe, a wrong guess is wrong a thousandfold."""
    pack, own = read_pack(unit), read_pack(own_unit)
    if not unit or key_of(unit) == key_of(own_unit):
        return ""
    if pack is None:
        return "is in a unit that is not known; give it in the unit in which the item is counted"
    if own and own.measure and not own.pieces and pack == Pack(pieces=1.0):
        return f"is in pieces, but the item is counted in {own_unit}"
    if not own_unit and pack.measure and not pack.pieces and pack.measure not in _SURE_MEASURES:
        advice = "write the amount in its unit, as 0.2 for 200 g of what is counted in kg"
        return f"is in {pack.measure}, and it is not known what this is counted in; {advice}"
    return ""


def _catalogue_of(units: Mapping[str, str]) -> Catalogue:
    """Return some things as items that have only a name and a unit."""
    return Catalogue(np.zeros(len(units)), {"item": objects(list(units))}, carried={"unit": list(units.values())})


class _Reader:
    def __init__(self, table: DatedTable, keys: ItemKeys, known: Recipes) -> None:
        self._table = table
        self._keys = keys
        self._codes = keys.items.names
        self._known = known
        self._rows = table.records.table.rows
        self._sold_column, self._part_column = self._columns()
        self._names: dict[str, str] = {}
        self._item_rows: dict[str, int] = {}

    def _columns(self) -> tuple[str, str]:
        table = self._table
        cells, options = table.records.table, table.records.units.options
        quantities = [header for header in cells.headers if RECIPES.headers.name_of(header) == "quantity"]
        if len({key_of(header) for header in quantities} - {"amount"}) > 1 and "quantity" not in options.columns:
            names = [options.option("--column", name, "HEADER") for name in ("quantity", "makes")]
            remedy = f"add {names[0]}, and {names[1]} if the other is what a recipe makes"
            raise InputError(Notice(f"{cells.name}: {first_few(quantities)} could each be the amount;", remedy=remedy))
        part = "item" if table.has("sold") and "item" in options.columns else table.first_of("ingredient", "item")
        if part == "item" and not table.has("sold"):
            raise lacking(cells, "sold", options, "sold")
        return table.first_of("sold", "item"), part

    def recipes(self) -> dict[str, Recipe]:
        """Return the recipes. Their faults go to the table."""
        table = self._table
        sold = [self._key(name, position, self._sold_column) for position, name in enumerate(self._sold_names())]
        dishes = {*sold, *self._known}
        parts = [self._part_key(position, dishes) for position in range(len(table))]
        batches = self._batches(sold)
        units = {key: each.unit for key, each in self._known.items()} | {key: batches[key][1] for key in sold}
        amounts = table.numbers("quantity") * self._factors(parts, units)

        lines: dict[str, dict[str, list[float]]] = {key: collections.defaultdict(list) for key in sorted(sold)}
        for key, part, amount in zip(sold, parts, amounts.tolist(), strict=True):
            lines[key][part].append(amount)
        self._warn(lines, strangers=sorted(set(parts) - dishes - self._item_rows.keys()))
        summed: dict[str, Parts] = {key: {part: math.fsum(own[part]) for part in own} for key, own in lines.items()}
        return {key: Recipe(self._names[key], summed[key], *batches[key]) for key in lines}

    def _sold_names(self) -> list[str]:
        """A sheet may name a dish only on its first line. Where rows were left out, that might have been one."""
        names = [name or "" for name in self._table.texts(self._sold_column)]
        if self._table.records.left_out is None:
            for position in range(1, len(names)):
                names[position] = names[position] or names[position - 1]
        self._table.require(self._sold_column, np.array([not name for name in names], dtype=bool))
        return names

    def _part_key(self, position: int, dishes: set[str]) -> str:
        """Return the key of a row's part. Of its name and its code, the one that is known counts."""
        records = self._table.records
        columns = [self._part_column, *({"item"} & records.values.keys() - {self._sold_column, self._part_column})]
        named = [(name, column) for column in columns if (name := records.values[column][position])]
        if not named:
            self._table.require(self._part_column, np.arange(len(self._table)) == position)
            return ""
        for name, column in named:
            if name_key(name) in dishes or self._keys.recognises(name):
                return self._key(name if name_key(name) in dishes else self._keys.plain_name(name), position, column)
        return self._key(named[0][0], position, self._part_column)

    def _key(self, name: str, position: int, column: str) -> str:
        """Return a name's key. "Cola (6 cans)" is not the item Cola, but "[C1] Cola" is."""
        rows = self._keys.rows_named(self._keys.plain_name(name) if name.startswith("[") else name)
        codes = {folded(self._codes[row]) for row in rows}
        if len(codes) > 1:
            self._table.fault(position, column, "names several items; give each its own code")
        key = min(codes, default=name_key(name))
        self._names[key] = min(name, self._names.get(key, name))
        if rows:
            self._item_rows[key] = rows[0]
        return key

    def _batches(self, sold: Sequence[str]) -> dict[str, tuple[float, str]]:
        """Return what each recipe makes. One of its rows is enough to say so."""
        records = self._table.records
        batches: dict[str, tuple[float, str]] = {}
        if (place := records.places.get("makes")) is not None:
            marks = records.table.marks([place, records.places["quantity"]])
            for position, (key, cell) in enumerate(zip(sold, records.table.columns[place], strict=True)):
                try:
                    batch = None if is_blank(cell) else read_batch(cell, marks, records.table.headers[place])
                    if batch and batches.setdefault(key, batch) != batch:
                        raise InputError(f"differs from another row of {quoted(self._names[key])}")
                except InputError as fault:
                    self._table.fault(position, "makes", message_of(fault))
        return collections.defaultdict(lambda: (1.0, ""), batches)

    def _factors(self, parts: Sequence[str], recipe_units: Mapping[str, str]) -> Array:
        """Return the units of each row's part in one of its amount. A recipe's unit is that of what it makes."""
        table, items = self._table, self._keys.items
        made = {key: unit for key, unit in recipe_units.items() if unit or key not in self._item_rows}
        owns = own_units(items)
        is_sure = np.ones(len(parts), dtype=bool)
        for position, (part, unit) in enumerate(zip(parts, self._units(), strict=True)):
            own = made.get(part, owns[self._item_rows[part]] if part in self._item_rows else None)
            if own is not None and (reason := _why_unsure(unit, own)):
                where = "its rows a column 'makes', such as 5 l" if part in made else "the items a column 'Unit'"
                table.fault(
                    position, "quantity", f"of {quoted(self._names[part])} {reason}" + f"; or give {where}" * (not own)
                )
                is_sure[position] = False
        numbers = dict(zip(made, itertools.count(), strict=False))
        of_items = np.array([NO_ITEM if part in made else self._item_rows.get(part, NO_ITEM) for part in parts])
        of_recipes = np.array([numbers.get(part, NO_ITEM) for part in parts])
        factors = table.factors("quantity", items, np.where(is_sure, of_items, NO_ITEM))
        return factors * table.factors("quantity", _catalogue_of(made), np.where(is_sure, of_recipes, NO_ITEM))

    def _units(self) -> list[str]:
        """Return the unit of each row's amount, or "". A column of factors settles them all."""
        records = self._table.records
        columns = records.units
        counted = records.counted.get("quantity", [None] * len(self._table))
        cells = [None] * len(self._table) if columns.unit is None else records.table.columns[columns.unit]
        stated = columns.options.units.get("quantity", "")
        units = [
            own or ("" if is_blank(cell) else as_text(cell)) or stated for own, cell in zip(counted, cells, strict=True)
        ]
        return [""] * len(units) if columns.is_factor else units

    def _warn(self, lines: Mapping[str, Mapping[str, list[float]]], strangers: Sequence[str]) -> None:
        table, names = self._table.records.table, self._names
        if listed := [names[key] for key in strangers if key]:
            unknown = f"nothing is ordered for {count(len(listed), 'part')} without an item or a recipe"
            table.notices.append(Notice(f"{table.name}: {unknown}: {first_few(listed)}"))
        twice = [(part, key) for key, own in lines.items() for part in sorted(own) if part and len(own[part]) > 1]
        if twice:
            repeats = first_few([f"{quoted(names[part])} in {quoted(names[key])}" for part, key in twice], write=str)
            table.notices.append(Notice(f"{table.name} has several rows, which are added up, for {repeats}"))
