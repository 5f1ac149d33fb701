"""The columns beside the date, the item and the quantity: units, flags, and those that are not used."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ....arrays import Array, objects
from ....data.catalogue import Catalogue
from ....data.table import Table
from ....data.text.cells import key_of, words_of
from ....data.text.messages import Notice, first_few
from ....errors import InputError
from ...headers.sales import Filter, SalesLayout, names_base_quantity, names_quantity
from ...headers.schemas import units_in
from ...item_keys import ItemKeys
from ...table_options import TableOptions
from ..qualifiers import words
from ..qualifiers.states import Sifted, States, sift
from ..qualifiers.units import NO_ITEM, UNIT_NAMES, UnitColumns, is_size_header
from ..qualifiers.unused import FEW, may_matter, tell_of_unused
from .lines import Lines

_OF_UNITS = re.compile(r"\b(?:qty|quantity|units|menge|quantite|cantidad)\b")
_IS_NET = re.compile(r"\b(?:net|netto|refund)\b")
_UNIT_KEYS = words.UNIT | words.BASE_UNIT | words.FACTOR
_HARMLESS = {"low", "high", "inqty", "qtyin"}
"""The ranges in the table `days` of a forecast, which may be read back; and a ledger's receipts."""


class FurtherColumns:
    """Reads them for one table. `unused` has the places of those that nothing has read so far."""

    def __init__(self, table: Table, layout: SalesLayout, options: TableOptions) -> None:
        self._table = table
        self._layout = layout
        named = {name: table.headers[layout.places[name]] for name in UNIT_NAMES if name in layout.places}
        self._options = options = replace(options, columns=named)
        read = {place for role, place in layout.places.items() if role not in ("order", *UNIT_NAMES)}
        read |= {*layout.other_names, *layout.filters, *layout.item_columns, *layout.date_columns}
        self.unused = set(range(len(table.headers))) - read
        self.verdicts = options.verdicts(table)
        self._quantity = table.headers[layout.places["quantity"]] if "quantity" in layout.places else ""
        self._is_net = bool(_IS_NET.search(_words(self._quantity)))
        self._counted = units_in(self._quantity)
        self._units = UnitColumns.find(table, self._free, options, is_in_packs=bool(self._counted.counted))
        self.unused -= self._units.places
        if names_base_quantity(self._quantity):  # it is no longer in the unit of the sale
            self._units = UnitColumns(table, options, unit=self._units.base, base=self._units.base)

    @property
    def _free(self) -> set[int]:
        return self.unused - self._options.ignored(self._table)

    def sifted(self, states: States, taken: Collection[int] = ()) -> Sifted:
        """Read the flags, and carry out --skip and --count, but for the `taken` columns, whose reader does that."""
        table, options = self._table, self._options

        def others(rules: Collection[str]) -> list[str]:
            alone = {rule: replace(options, count=[rule], skip=[]).verdicts(table) for rule in rules}
            return [rule for rule in rules if alone[rule].keys().isdisjoint(taken)]

        options = replace(options, count=others(options.count), skip=others(options.skip))
        amounts = {place for place in self._free if _OF_UNITS.search(_words(table.headers[place]))}
        sifted = sift(table, self._free - amounts, replace(states, parts=frozenset()), options)
        if self._quantity and not self._is_net:
            # "Refunded quantity" is a part of the line, but "Refunded amount" is money.
            parts = sift(table, amounts, States(parts=states.parts), TableOptions(options.name))
            sifted = replace(sifted, taken_off=parts.taken_off, places=sifted.places | parts.places)
        self.unused -= sifted.places
        return sifted

    def in_own_units(self, lines: Lines, owners: Array, keys: ItemKeys) -> Lines:
        """Return the lines in their items' units. A dish has no unit of its own, and no size of a pack."""
        self._tell_of_units()
        counted = [self._counted.counted]
        factors, faults = self._units.factors(keys.items, owners, lines.position, counted)
        if (is_other := owners >= len(keys.items)).any():
            names = Catalogue(np.zeros(len(lines.names)), {"item": objects(lines.names)})
            others = self._units.factors(names, np.where(is_other, lines.name_index, NO_ITEM), lines.position, counted)
            factors = factors * np.nan_to_num(others.values, nan=1.0)
            faults |= {
                line: why for line, why in others.faults.items() if keys.knows(lines.names[lines.name_index[line]])
            }
        if faults:
            row = self._table.rows[lines.position[min(faults)]]
            raise InputError(f"cannot be used: row {row}, " + faults[min(faults)])
        return replace(lines, units=lines.units * factors * self._counted.lot)

    def _tell_of_units(self) -> None:
        table, places = self._table, (self._units.unit, self._units.size)
        if meanings := {place: name for place, name in zip(places, UNIT_NAMES, strict=True) if place is not None}:
            headers = first_few([table.headers[place] for place in meanings])
            text = f"{table.name}: the quantities are brought to the items' own units, by {headers}"
            table.notices.append(Notice(text, warning=False, meanings=meanings))

    def tell_of_unused(self, telling: Collection[str]) -> None:
        """Name the columns that nothing has read. In a table with a column for each item, they are told as names."""
        table, layout = self._table, self._layout
        if not layout.item_columns:
            harmless = list(filter(self._is_harmless, table.headers))
            tell_of_unused(table, self.unused, self._options, telling, layout.places.get("item"), harmless=harmless)

    def _is_harmless(self, header: str) -> bool:
        """Say whether a column only repeats what the others say, in another way."""
        is_origin = key_of(header) == "from" and Filter.DESTINATION in self._layout.filters.values()
        is_within_net = self._is_net and _OF_UNITS.search(_words(header))
        return bool(names_quantity(header) or key_of(header) in _HARMLESS or is_origin or is_within_net)


def may_be_read(cells: Sequence[str]) -> bool:
    """Say from a long column's first cells, with its header among them, whether it may be one of these."""
    top = cells[:FEW]
    return may_matter(cells) or any(key_of(text) in _UNIT_KEYS or is_size_header(text) for text in top)


def _words(header: str) -> str:
    return " ".join(words_of(header))
