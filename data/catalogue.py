"""Many items, column by column, and the checks that each must pass."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from .cells import Parsed, as_text, first_few, is_empty, parse_column, quoted
from .item import COLUMNS, LARGEST, NEEDED
from .numbers import Percent
from .terms import parse_terms

Columns = dict[str, np.ndarray]
SMALLEST = 1e-15


@dataclass(frozen=True)
class Notice:
    """Something to tell the user about a whole table. A warning may change the plan; the rest is for the record."""

    text: str
    warning: bool = True


@dataclass
class Catalogue:
    """Items as one array for each column that was given; empty cells are NaN or None.

    `rows` are the rows of the source, as a spreadsheet numbers them. `faults` and `notes` go by position.
    """

    rows: np.ndarray
    values: Columns = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    carried: dict[str, Sequence[Any]] = field(default_factory=dict)
    faults: dict[int, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    notes: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    notices: list[Notice] = field(default_factory=list)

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

    def given(self, name: str) -> np.ndarray:
        """Where a column is not empty."""
        if name not in self.values:
            return np.zeros(len(self), dtype=bool)
        values = self.values[name]
        return ~np.isnan(values) if COLUMNS[name].numeric else np.array([v is not None for v in values], dtype=bool)

    def number(self, name: str) -> np.ndarray:
        """A numeric column with its default in the empty cells, or NaN if it has none."""
        default = COLUMNS[name].default
        default = np.nan if default is None else float(default)
        values = self.values.get(name)
        return np.full(len(self), default) if values is None else np.where(np.isnan(values), default, values)

    def fill(self, name: str, parsed: Parsed, source: np.ndarray | None = None) -> None:
        """Put values into a column's empty cells. `source` says which value each row takes; -1 is none."""
        source = np.arange(len(self)) if source is None else source
        empty = ~self.given(name) & (source >= 0)
        empty[[i for i, faults in self.faults.items() if name in faults]] = False
        blank = np.full(len(self), np.nan if COLUMNS[name].numeric else None)
        self.values[name] = np.where(empty, parsed.values[source], self.values.get(name, blank))
        if parsed.faults:
            for i in np.flatnonzero(empty & np.isin(source, list(parsed.faults))).tolist():
                self.faults[i][name] = parsed.faults[source[i]]

    def take(self, which: np.ndarray) -> "Catalogue":
        """Some rows, with their faults and notes."""
        part = Catalogue(self.rows[which], {name: v[which] for name, v in self.values.items()}, self.headers)
        part.values["item"] = self.names[which]
        for new, old in enumerate(which.tolist()):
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

    def complete(self, which: np.ndarray) -> Columns:
        """Every column of some valid rows, with the defaults filled in: what the formulations work from."""
        part = Catalogue(self.rows[which], {name: v[which] for name, v in self.values.items() if name != "item"})
        items = {name: part.number(name) for name, column in COLUMNS.items() if column.numeric}
        for name, column in COLUMNS.items():
            if not column.numeric and name != "item":
                items[name] = part.values.get(name, np.full(len(part), None))
                items[name][~part.given(name)] = parse_terms(column.default) if name == "terms" else column.default
        items["decay_scale"] = np.where(part.given("spoilage"), items["spoilage"], items["decay_scale"])
        # The default only bounds a credit that is decided; a given credit of 400 days breaks no rule.
        free = ~part.given("max_customer_credit_days") & ~part.given("max_demand")
        items["max_customer_credit_days"][free] = np.inf
        return items


def range_faults(items: Catalogue) -> Iterator[tuple[str, np.ndarray, str]]:
    """For each rule on one cell: its column, where it is broken, and what it asks."""
    for name, values in items.values.items():
        column = COLUMNS[name]
        if column.numeric:
            yield name, column.outside(values), f"must be {column.allowed}"
            # A steep Weibull curve over a few days has a huge scale when time is in years.
            largest, smallest = (1e200, 0) if name == "decay_scale" else (LARGEST, SMALLEST)
            yield name, np.abs(values) > largest, f"is beyond {largest:g}, the largest number that can be planned"
            yield name, (values != 0) & (np.abs(values) < smallest), f"is not 0, yet smaller than {smallest:g}"


def _pair_faults(items: Catalogue) -> Iterator[tuple[str, np.ndarray, str]]:
    given, number = items.given, items.number
    sloped, elastic = number("price_slope") > 0, number("price_elasticity") > 0
    unpriced = ~given("price") & ~sloped
    yield "price_elasticity", sloped & elastic, "cannot be used together with price_slope"
    yield "price_elasticity", elastic & ~given("price"), "needs the price at which demand holds; fill in price"
    yield "max_demand", given("max_demand") & unpriced, "needs a price, since credit is weighed against profit"
    yield "max_demand", given("max_demand") & ~given("demand_saturation"), "needs demand_saturation"
    yield "max_demand", number("max_demand") < number("demand"), "must not be below demand"
    yield "demand_saturation", given("demand_saturation") & ~given("max_demand"), "needs max_demand"
    yield "salvage_value", number("salvage_value") > number("unit_cost"), "must not be above unit_cost"
    yield "decay_scale", given("spoilage") & (number("decay_scale") > 0), "cannot be used together with spoilage"
    yield "decay_shape", given("spoilage") & (number("decay_shape") != 1), "needs decay_scale, not spoilage"
    if "earn_on" in items.values:
        yield "earn_on", (items.values["earn_on"] == "price") & unpriced, "needs a price"
    if "price_breaks" in items.values:
        first = np.array([breaks[0][1] if breaks else np.nan for breaks in items.values["price_breaks"]])
        yield "price_breaks", first > number("unit_cost"), "must not hold a price above unit_cost"


def _idle_columns(items: Catalogue) -> Iterator[tuple[np.ndarray, str]]:
    """Cells that have no effect, which their author is unlikely to have meant."""
    given, number = items.given, items.number
    shortage = (number("backorder_share") < 1) | (number("lost_sale_cost") > 0)
    yield shortage & ~given("backorder_cost"), "no shortages are planned, since backorder_cost is empty"
    shaped = (number("decay_shape") != 1) | (number("decay_start_days") > 0)
    yield shaped & ~given("decay_scale") & ~given("spoilage"), "nothing spoils, since decay_scale is empty"
    yield (number("late_after_days") > 0) & ~given("late_interest"), "late_after_days is idle without late_interest"
    replaced = given("max_demand") & (number("customer_credit_days") > 0)
    yield replaced, "the given customer_credit_days is replaced, since max_demand makes it a decision"
    if "terms" in items.values:
        credit = np.array([terms is not None and terms.ways[-1][0] > 0 for terms in items.values["terms"]])
        unvalued = credit & ~given("interest_charged") & ~given("interest_earned") & ~given("late_interest")
        yield unvalued, "the credit was valued at nothing, since interest_charged and interest_earned are empty"


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return "; ".join(f"{quantity:g}:{price:g}" for quantity, price in value)
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def check(items: Catalogue) -> Catalogue:
    """Record every row's faults and notes."""
    for names in NEEDED:
        for i in np.flatnonzero(~np.any([items.given(name) for name in names], axis=0)).tolist():
            if not any(name in items.faults[i] for name in ("", *names)):
                items.faults[i][" or ".join(names)] = "is empty, and is needed"
    for rules in (range_faults, _pair_faults):
        # A clash between two cells is only worth naming where both could be read.
        faulty = set(items.faults) if rules is _pair_faults else set()
        for name, wrong, reason in rules(items):
            for i in np.flatnonzero(wrong).tolist():
                if i not in faulty:
                    items.faults[i].setdefault(name, f"'{_shown(items.values[name][i])}' {reason}")
    for idle, note in _idle_columns(items):
        if where := [i for i in np.flatnonzero(idle).tolist() if i not in items.faults]:
            items.notices.append(Notice(f"for {count(len(where), 'item')}, {note}"))
            for i in where:
                items.notes[i].append(note)
    for i, terms in enumerate(items.values.get("terms", ())):
        if terms is not None and terms.note:
            items.notes[i].append(terms.note)
    return items


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def from_records(records: Sequence[Mapping[str, Any]], rows: Iterable[int]) -> Catalogue:
    """A checked catalogue from mappings whose keys are exactly our columns."""
    items = Catalogue(np.fromiter(rows, dtype=int))
    for name in set().union(*records):
        items.fill(name, parse_column([record.get(name) for record in records], COLUMNS[name]))
    items.values = {name: items.values[name] for name in COLUMNS if name in items.values}
    return check(items)


def checked_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """An `Item`'s fields with its numbers read, or an error that names every fault."""
    items = from_records([given], [0])
    if items.faults:
        raise InputError(items.complaint(0))
    read: dict[str, Any] = {}
    for name, cell in given.items():
        kind, value = COLUMNS[name].kind, items.values[name][0]
        if is_empty(value):
            read[name] = None
        elif kind in ("terms", "breaks", "spoilage"):
            read[name] = cell
        elif COLUMNS[name].numeric:
            read[name] = Percent(value) if kind == "rate" and value > 1 else float(value)
        else:
            read[name] = value
    return read
