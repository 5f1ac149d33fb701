"""The texts by which another table may name an item: its code, its description, or another ID."""

import collections
from collections.abc import Collection
from dataclasses import dataclass

from ..catalogue import Catalogue
from ..cell_text import folded

SEVERAL_ITEMS = -1
"""Stands for the position of the item where several items share a text."""


@dataclass(frozen=True)
class ItemKeys:
    """Finds items by name. `positions` gives, for each folded text, the item's position in the catalogue."""

    positions: dict[str, int]

    @classmethod
    def of(cls, items: Catalogue, id_headers: Collection[str]) -> "ItemKeys":
        """Collect the keys: a code counts first, then a description, then an ID under one of `id_headers`."""
        if "item" not in items.values:
            return cls({"1": 0})  # items without names are numbered
        other_ids = [cells for header, cells in items.carried.items() if header in id_headers]
        positions: dict[str, int] = {}
        for cells in (items.values["item"], items.values.get("description", ()), *other_ids):
            keys = [folded(cell) for cell in cells]
            counts = collections.Counter(keys)
            for position, key in enumerate(keys):
                if key:
                    positions.setdefault(key, position if counts[key] == 1 else SEVERAL_ITEMS)
        return cls(_without_leading_zeros(positions) | positions)

    def find(self, name: str) -> int | None:
        """Return the position of the item with this name, `SEVERAL_ITEMS`, or None if no item has it."""
        key = folded(name)
        if key.isdigit() and key not in self.positions:
            key = key.lstrip("0")
        return self.positions.get(key)

    def knows(self, name: str) -> bool:
        """Say whether any item has this name."""
        return self.find(name) is not None


def _without_leading_zeros(positions: dict[str, int]) -> dict[str, int]:
    """Return the numeric codes without their leading zeros, where they stay distinct.

    A spreadsheet drops the leading zeros of a code in one file, and not in the other.
    """
    stripped = {code: code.lstrip("0") for code in positions if code.isdigit()}
    counts = collections.Counter(stripped.values())
    return {short: positions[code] for code, short in stripped.items() if counts[short] == 1}
