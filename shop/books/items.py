"""The shop's own items and suppliers, from the `Cells` that were entered for them.

An item's *key* is the code under which it first came, with its store if there are several. It never changes, while the
cell "item" has its code of today. A further supplier's offer for it is a *row* of its own, with a longer key.
A supplier is likewise known by its first name, while its cell "name" has that of today.
"""

import collections
import contextlib
import functools
from collections.abc import Iterable, Mapping, Sequence

from ...data.parsing.flags import yes_or_no
from ...data.text.cells import folded
from .facts import Cells, Values

_BEFORE_STORE = "\x1f"
_BEFORE_OFFER = "\x1e"
SUPPLIER_COLUMNS = (
    *("delivery_days", "order_days", "lead_time_days"),
    *("delivery_cost", "delivery_handling_cost", "min_delivery_value", "terms"),
    *("free_delivery_value", "supplier_credit_limit", "statement_day"),
)
"""Where a supplier has a value in one of these, it holds for all its items."""


def item_key(name: str, location: str | None) -> str:
    return f"{name}{_BEFORE_STORE}{location}" if location else name


def name_and_location(key: str) -> tuple[str, str]:
    name, _, location = key.partition(_BEFORE_STORE)
    return name, location


def offer_key(key: str, supplier: str) -> str:
    return f"{key}{_BEFORE_OFFER}{supplier}"


def item_of(row: str) -> str:
    """Return the key of the item that a row belongs to."""
    return row.partition(_BEFORE_OFFER)[0]


def as_number(text: str) -> float:
    """Return a cell's number without its currency, or 0 if it has none."""
    with contextlib.suppress(ValueError):
        return float(text.partition(" ")[0])
    return 0.0


def as_figure(text: str) -> float:
    """Return a cell's number, with a percentage as a share and "yes" as 1."""
    if text.endswith("%"):
        return as_number(text[:-1]) / 100
    return as_number(text) or float(bool(text and yes_or_no(text)))


class OwnItems:
    """The `rows` of items, and the `suppliers`, as they stand on a day. An item's cell "supplier" is a first name.

    A supplier's cell "email" has its address for orders. The facts `to_come` hold from a later day.
    """

    def __init__(self, facts: Sequence[Cells], today: int) -> None:
        self.to_come = sorted((fact for fact in facts if fact.day > today), key=lambda fact: fact.day)
        self._facts = sorted((fact for fact in facts if fact.day <= today), key=lambda fact: fact.day)
        self.rows = _latest(fact.items for fact in self._facts)
        self.suppliers = _latest(fact.suppliers for fact in self._facts)
        self.rows = {row: cells for row, cells in self.rows.items() if "item" in self.rows.get(item_of(row), ())}
        self.keys = [row for row in self.rows if item_of(row) == row]
        self.has_stores = any(_BEFORE_STORE in key for key in self.keys)
        for cells in self.rows.values():
            if "supplier" in cells:
                self.suppliers.setdefault(cells["supplier"], {})

    def code(self, key: str) -> str:
        return self.rows[key]["item"] if key in self.rows else name_and_location(key)[0]

    def label(self, key: str) -> str:
        """Return an item's name as the buyer knows it."""
        name = self.rows.get(key, {}).get("description") or self.code(key)
        return ", ".join(filter(None, [name, name_and_location(key)[1]]))

    def search_words(self, key: str) -> str:
        """Return what a search finds an item by."""
        cells = self.rows[key]
        suppliers = [self.supplier_name(self.rows[row].get("supplier", "")) for row in self.offers(key)]
        return " ".join([self.label(key), cells["item"], cells.get("category", ""), *suppliers])

    def offers(self, key: str) -> list[str]:
        """Return an item's rows: its own, and those of further suppliers."""
        return [key, *self._further_offers.get(key, ())]

    @functools.cached_property
    def _further_offers(self) -> dict[str, list[str]]:
        offers = collections.defaultdict(list)
        for row in self.rows:
            if row != item_of(row):
                offers[item_of(row)].append(row)
        return offers

    def rows_from(self, supplier: str) -> list[str]:
        return [row for row, cells in self.rows.items() if cells.get("supplier", "") == supplier]

    def usual(self, name: str, rows: Iterable[str]) -> str:
        """Return the cell that most of some rows have in a column, or "" if none has one."""
        cells = collections.Counter(self.rows[row][name] for row in rows if name in self.rows[row])
        return max(cells, key=cells.__getitem__, default="")

    @functools.cached_property
    def categories(self) -> list[str]:
        return sorted({cells["category"] for cells in self.rows.values() if "category" in cells}, key=folded)

    @property
    def stores(self) -> list[str]:
        return sorted({name_and_location(key)[1] for key in self.keys} - {""})

    def supplier_name(self, supplier: str) -> str:
        return self.suppliers.get(supplier, {}).get("name", supplier)

    def supplier_named(self, name: str) -> str:
        """Return the supplier that has some name today, or once had it. A new one is known by the name itself."""
        return self._suppliers_by_name.get(folded(name), name)

    def key_of(self, code: str, location: str | None = None) -> str | None:
        """Return the item that has some code today, or once had it."""
        return self._keys_by_code.get(folded(item_key(code, location if self.has_stores else None)))

    @functools.cached_property
    def _suppliers_by_name(self) -> dict[str, str]:
        former = [(cells.get("name", ""), own) for fact in self._facts for own, cells in fact.suppliers.items()]
        first = [(own, own) for own in self.suppliers]
        present = [(self.supplier_name(own), own) for own in self.suppliers]
        return {folded(name): own for name, own in [*first, *former, *present] if name}

    @functools.cached_property
    def _keys_by_code(self) -> dict[str, str]:
        former = [(cells.get("item", ""), key) for fact in self._facts for key, cells in fact.items.items()]
        present = [(self.code(key), key) for key in self.keys]
        return {
            folded(item_key(code, name_and_location(key)[1])): key
            for code, key in [*former, *present]
            if code and key in self.rows
        }

    def in_force(self, row: str) -> Values:
        """Return the cells by which a row is planned: with its item's code, and its supplier's name and values."""
        cells = self.rows[row] | {"item": self.code(item_of(row))}
        if "supplier" in cells:
            supplier = self.suppliers[cells["supplier"]]
            cells |= {name: supplier[name] for name in SUPPLIER_COLUMNS if name in supplier}
            cells["supplier"] = supplier.get("name", cells["supplier"])
        return cells

    def history(self, name: str) -> dict[str, list[tuple[int, float]]]:
        """Return for each item the days from which a numeric cell had another value. An empty one counts as 0."""
        changes = collections.defaultdict(list)
        for fact in self._facts:
            for key, cells in fact.items.items():
                if name in cells or ("item" in cells and key not in changes):
                    changes[key].append((fact.day, as_figure(cells.get(name, ""))))
        return changes

    @functools.cached_property
    def changed_on(self) -> dict[tuple[str, str], int]:
        """By a row or a supplier and a cell's name, the last day on which it was changed from what it came with."""
        days: dict[tuple[str, str], int] = {}
        seen: set[str] = set()
        for fact in self._facts:
            for owner, cells in (*fact.items.items(), *fact.suppliers.items()):
                if owner in seen:
                    days |= {(owner, name): fact.day for name in cells}
            seen |= {*fact.items, *fact.suppliers}
        return days

    @property
    def first_day(self) -> int:
        return self._facts[0].day

    def changes_of(self, row: str, name: str) -> list[Cells]:
        """Return the facts that have given a row some cell so far, the earliest first."""
        return [fact for fact in self._facts if name in fact.items.get(row, ())]


def _latest(changes: Iterable[Mapping[str, Values]]) -> dict[str, Values]:
    latest: dict[str, Values] = collections.defaultdict(dict)
    for change in changes:
        for owner, cells in change.items():
            latest[owner] |= cells
    return {owner: {name: text for name, text in cells.items() if text} for owner, cells in latest.items()}


def differences(old: Mapping[str, str], new: Mapping[str, str]) -> Values:
    """Return those of some new cells that change anything, so that saving one field saves only that field."""
    return {name: text for name, text in new.items() if text != old.get(name, "")}


def with_suppliers(rows: Mapping[str, Values], day: int) -> Cells:
    """Return the cells of some rows, with those that all rows of a supplier share as that supplier's."""
    by_supplier = collections.defaultdict(list)
    for cells in rows.values():
        by_supplier[cells.get("supplier")].append(cells)
    by_supplier.pop(None, None)
    suppliers = {
        supplier: {name: own[0][name] for name in SUPPLIER_COLUMNS if _is_shared(own, name)}
        for supplier, own in by_supplier.items()
        if supplier
    }
    items = {
        row: {name: text for name, text in cells.items() if name not in suppliers.get(cells.get("supplier", ""), ())}
        for row, cells in rows.items()
    }
    return Cells(items, suppliers, day=day)


def _is_shared(rows: list[Values], name: str) -> bool:
    return name in rows[0] and all(cells.get(name) == rows[0][name] for cells in rows)
