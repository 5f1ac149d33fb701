"""Many items, column by column."""

import difflib
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Record
from ..errors import InputError
from .columns import COLUMNS, RATES, Cells
from .spelling.currencies import are_mixed
from .spelling.terms import parse_terms
from .spelling.values import Parsed
from .text import Notice, as_text, count, first_few, quoted

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Items(Cells[np.ndarray, np.ndarray], Record):
    """Valid items with their defaults filled in, and without their names: what the formulations work from."""


@dataclass
class Catalogue:
    """Items as one array for each column that was given; empty cells are NaN or None.
    Demand was estimated from its days before `recorded_until`.

    `rows` are the rows of the source, as a spreadsheet numbers them. `faults` and `notes` go by position.
    `counted` and `currency` hold what the cells of a column say of those, and `sizes` the units in each container.
    `aside` has the faults of cells that most jobs do not use, and `sales` each row's `History`, or None.
    Demand was estimated from its days before `recorded_until`.
    """

    rows: np.ndarray
    values: Columns = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    carried: dict[str, Sequence[Any]] = field(default_factory=dict)
    faults: dict[int, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    notes: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    notices: list[Notice] = field(default_factory=list)
    counted: Columns = field(default_factory=dict)
    currency: Columns = field(default_factory=dict)
    sizes: Columns = field(default_factory=dict)
    aside: dict[int, dict[str, str]] = field(default_factory=dict)
    sales: np.ndarray | None = None
    recorded_until: int | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> np.ndarray:
        given = self.values.get("item", [None] * len(self))
        return np.array([name or str(i + 1) for i, name in enumerate(given)], dtype=object)

    @property
    def valid(self) -> np.ndarray:
        """The positions of the rows without a fault."""
        return np.setdiff1d(np.arange(len(self)), list(self.faults), assume_unique=True)

    @property
    def selling(self) -> np.ndarray:
        """The positions of the valid rows that have demand. Only those need solving."""
        valid = self.valid
        return valid[self.number("demand")[valid] > 0]

    def given(self, name: str) -> np.ndarray:
        """Where a column is not empty."""
        if name not in self.values:
            return np.zeros(len(self), dtype=bool)
        values = self.values[name]
        return ~np.isnan(values) if COLUMNS[name].numeric else np.array([v is not None for v in values], dtype=bool)

    def number(self, name: str) -> np.ndarray:
        """A numeric column with its default in the empty cells, or NaN if it has none."""
        default: Any = np.nan if COLUMNS[name].default is None else float(COLUMNS[name].default)
        if name in RATES and "cost_of_money" in self.values:
            default = np.nan_to_num(self.values["cost_of_money"])
        values = self.values.get(name)
        return np.full(len(self), default) if values is None else np.where(np.isnan(values), default, values)

    def fill(self, name: str, parsed: Parsed, source: np.ndarray | None = None) -> None:
        """Put values into a column's empty cells. `source` says which value each row takes; -1 is none."""
        source = np.arange(len(self)) if source is None else source
        empty = ~self.given(name) & (source >= 0)
        empty[[i for i, faults in self.faults.items() if name in faults]] = False
        blank = np.full(len(self), np.nan if COLUMNS[name].numeric else None)
        self.values[name] = np.where(empty, parsed.values[source], self.values.get(name, blank))
        for labels, given in ((self.counted, parsed.counted), (self.currency, parsed.currency)):
            if given is not None:
                before = labels.get(name, np.full(len(self), None))
                labels[name] = np.where(empty & self.given(name), given[source], before)
        if parsed.faults:
            for i in np.flatnonzero(empty & np.isin(source, list(parsed.faults))).tolist():
                self.faults[i][name] = parsed.faults[source[i]]

    def set_aside(self, names: Collection[str]) -> None:
        """Keep the faults of some columns from spoiling their rows, until `recall`."""
        for i, faults in list(self.faults.items()):
            for name in [name for name in faults if name in names]:
                self.aside.setdefault(i, {})[name] = faults.pop(name)
                self.values.get(name, np.zeros(len(self)))[i] = np.nan
            if not faults:
                del self.faults[i]

    def recall(self, names: Collection[str], rows: Iterable[int]) -> None:
        for i in self.aside.keys() & set(rows):
            for name in [name for name in self.aside[i] if name in names]:
                self.faults[i][name] = self.aside[i][name]

    @property
    def recorded(self) -> np.ndarray:
        """Where a row has sales records."""
        return np.zeros(len(self), dtype=bool) if self.sales is None else np.not_equal(self.sales, None)  # type: ignore[call-overload]

    def remark(self, where: np.ndarray, note: str) -> None:
        """Put a note on the valid ones among some rows, and warn of it once."""
        if rows := [i for i in np.flatnonzero(where).tolist() if i not in self.faults]:
            self.notices.append(Notice(f"for {count(len(rows), 'item')}, {note}"))
            for i in rows:
                self.notes[i].append(note)

    def mixed_currencies(self, which: Any = slice(None), also: str | None = None) -> list[str]:
        """The currencies that some rows name, if they cannot all be the same one."""
        marks = {also}.union(*(labels[which].tolist() for labels in self.currency.values()))
        named = sorted(mark for mark in marks if mark)
        return named if are_mixed(named) else []

    def take(self, which: np.ndarray) -> "Catalogue":
        """Some rows, with their faults and notes."""
        part = Catalogue(self.rows[which], {name: v[which] for name, v in self.values.items()}, self.headers)
        part.values["item"] = self.names[which]
        part.currency = {name: labels[which] for name, labels in self.currency.items()}
        part.sales = None if self.sales is None else self.sales[which]
        part.recorded_until = self.recorded_until
        for new, old in enumerate(which.tolist()):
            if old in self.aside:
                part.aside[new] = dict(self.aside[old])
            if old in self.faults:
                part.faults[new] = dict(self.faults[old])
            if old in self.notes:
                part.notes[new] = list(self.notes[old])
        return part

    def find(self, name: Any) -> int:
        """The position of the item that the user names; without a name, of the only one."""
        names = self.names.tolist()
        listed = first_few(names, 8)
        if name is None and len(names) > 1:
            raise InputError(f"say which item, with --item: {listed}")
        wanted = names[0] if name is None else as_text(name)
        for same in (str, str.casefold):
            if len(found := [i for i, each in enumerate(names) if same(each) == same(wanted)]) == 1:
                return found[0]
            if found:
                rows = ", ".join(map(str, self.rows[found[:10]]))
                raise InputError(f"the item {quoted(wanted)} is in the rows {rows}; give each its own code")
        near = difflib.get_close_matches(wanted, names[:20_000], 1)
        raise InputError(
            f"there is no item {quoted(wanted)}; " + (f"did you mean '{near[0]}'?" if near else f"there are {listed}")
        )

    def complaint(self, position: int) -> str:
        """All faults of one row, each with its column and value."""
        if "" in self.faults[position]:  # the cells are out of place, so their own faults mean nothing
            return f"row {self.rows[position]} {self.faults[position]['']}"
        faults = [
            f"{name} (column '{self.headers[name]}'): {fault}"
            if self.headers.get(name, name) != name
            else f"{name}: {fault}"
            for name, fault in self.faults[position].items()
        ]
        return f"row {self.rows[position]}, " * bool(self.rows[position]) + "; ".join(faults)

    def complete(self, which: np.ndarray) -> Items:
        """Every column of some valid rows."""
        planned = {name: values[which] for name, values in self.values.items() if COLUMNS[name].group != "Name"}
        part = Catalogue(self.rows[which], planned)
        items = {name: part.number(name) for name, column in COLUMNS.items() if column.numeric}
        for name, column in COLUMNS.items():
            if not column.numeric and column.group != "Name":
                items[name] = part.values.get(name, np.full(len(part), None))
                items[name][~part.given(name)] = parse_terms(column.default) if name == "terms" else column.default
        items["decay_scale"] = np.where(part.given("spoilage"), items["spoilage"], items["decay_scale"])
        # The default only bounds a credit that is decided; a given credit of 400 days breaks no rule.
        free = ~part.given("max_customer_credit_days") & ~part.given("max_demand")
        items["max_customer_credit_days"][free] = np.inf
        return Items(**items)
