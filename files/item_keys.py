"""The texts by which another table may name an item: its code, its description, or another ID."""

import collections
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..data.assortment import are_offers
from ..data.catalogue import Catalogue
from ..data.text.cells import Cell, folded
from ..data.text.messages import quoted
from ..errors import InputError

RowFinder = Callable[[str], list[int]]

_NAME_WITHIN = [
    re.compile(pattern)
    for pattern in (r"\[(.+?)\] .*", r"\[.+?\] (.*)", r".*: ?([^:]+)", r"([^:]+): .*", r"(.+?) \(.*\)")
]
"""How Odoo, QuickBooks and ERPNext write an item with its code, its category or its description."""


@dataclass(frozen=True)
class ItemKeys:
    """Finds items by name. `positions` gives, for each folded text, the rows of the catalogue that have it."""

    items: Catalogue
    positions: dict[str, list[int]]

    @classmethod
    def of(cls, items: Catalogue) -> "ItemKeys":
        """Collect the keys: a code counts first, then a description, another ID, and the supplier's code."""
        if "item" not in items.values:
            return cls(items, {"1": [0]})  # items without names are numbered
        other_ids = [cells for header, cells in items.carried.items() if header in items.id_headers]
        values = items.values
        positions: dict[str, list[int]] = {}
        for cells in (values["item"], values.get("description", ()), *other_ids, values.get("supplier_item", ())):
            positions = _rows_by_text(cells) | positions
        positions.pop("", None)
        return cls(items, _without_leading_zeros(positions) | positions)

    def rows_named(self, name: Cell, location: Cell = None) -> list[int]:
        """Return all rows with this name. A `location` counts if the items are of several stores."""
        key = folded(name)
        if key.isdigit() and key not in self.positions:
            key = key.lstrip("0")
        rows = self.positions.get(key, [])
        store = folded(location)
        if store and self.items.locations is not None:
            return [row for row in rows if folded(self.items.locations[row]) == store]
        return rows

    def article_named(self, name: Cell, location: Cell = None) -> list[int]:
        """Return the rows of the one article with this name, which may be none. Refuse a name that several have."""
        rows = self.rows_named(name, location)
        if not rows or are_offers(self.items, rows):
            return rows
        if len({folded(self.items.location_of(row)) for row in rows}) > 1:
            raise InputError(f"{quoted(name)}, which is in several locations; add a column 'location'")
        raise InputError(f"{quoted(name)}, which names several items; give each its own code")

    def plain_name(self, text: str) -> str:
        """Return the name in a text such as "[OAT-1] Oats", "Cereals:Oats" or "Oats (rolled)", if an item has that."""
        if self.knows(text):
            return text
        for pattern in _NAME_WITHIN:
            found = pattern.fullmatch(text)
            if found and self.knows(found[1]):
                return found[1]
        return text

    def recognises(self, text: str) -> bool:
        return self.knows(self.plain_name(text))

    def knows(self, name: Cell) -> bool:
        """Say whether any item has this name."""
        return bool(self.rows_named(name))


def finder_by(items: Catalogue, name: str) -> RowFinder:
    """Return a function that finds the rows by their text in one column."""
    rows = _rows_by_text(items.values.get(name, ()))
    return lambda text: rows.get(folded(text), [])


def _rows_by_text(cells: Iterable[Cell]) -> dict[str, list[int]]:
    rows = collections.defaultdict(list)
    for row, cell in enumerate(cells):
        rows[folded(cell)].append(row)
    return rows


def _without_leading_zeros(positions: dict[str, list[int]]) -> dict[str, list[int]]:
    """Return the numeric codes without their leading zeros, where they stay distinct.

    A spreadsheet drops the leading zeros of a code in one file, and not in the other.
    """
    stripped = {code: code.lstrip("0") for code in positions if code.isdigit()}
    counts = collections.Counter(stripped.values())
    return {short: positions[code] for code, short in stripped.items() if counts[short] == 1}
