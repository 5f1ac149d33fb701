"""Many items, column by column."""

import copy
import difflib
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Record, objects, otherwise
from ..errors import InputError
from .calendar import ReviewSchedule
from .columns import COLUMNS, FOR_ORDERS, RATES, TAX_FLAGS, Cells
from .events import Event
from .purchasing.currencies import are_mixed
from .purchasing.net_prices import cost_factor, scaled_breaks
from .purchasing.prices import PriceList
from .purchasing.terms import DEFAULT_TERMS
from .sales import History, Sales
from .text.cells import Cell, as_text
from .text.messages import Code, Notice, count, first_few, joined, quoted

Columns = dict[str, np.ndarray]
"""An array for each column's name."""


WHOLE_ROW = ""
"""Stands in place of a column's name for the fault of a row whose cells are out of place."""

PLANNED_COLUMNS = [name for name, column in COLUMNS.items() if column.group != "Name" and name not in FOR_ORDERS]
"""The columns that a plan is made from."""

_BY_POSITION = ("aside", "faults", "notes", "left_out", "made", "rhythms", "forecasts", "own_forecasts", "prices")
_OFF_THE_PRICE = {"tax_rate", "trade_discount", "rebate"}
_MOST_NAMES_LISTED = 8
_MOST_ROWS_LISTED = 10
_MOST_NAMES_COMPARED = 20_000  # looking for a near name is slow


@dataclass
class Parsed:
    """A column's values (NaN or None where empty or unreadable), and what to tell the user.

    `faults` go by position. `counted` and `currency` hold what each cell counts and its currency, if any cell says so.
    `unset` is the number of cells that said "not set" with a 0 or a −1.
    """

    values: np.ndarray
    faults: dict[int, str] = field(default_factory=dict)
    warning: str = ""
    counted: np.ndarray | None = None
    currency: np.ndarray | None = None
    unset: int = 0


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Items(Cells[np.ndarray, np.ndarray], Record):
    """Valid items with their defaults filled in, and without their names: what the formulations work from.

    Their prices are without tax, and their costs are the *planned* ones: after the trade discount and the rebate too.
    The two flags on tax are booleans.
    """

    @property
    def cost_factor(self) -> np.ndarray:
        """What a cost was multiplied by, from the supplier's list to the plan."""
        return cost_factor(self.trade_discount, self.rebate, self.tax_rate * self.cost_includes_tax)

    def _as_planned(self) -> "Items":
        """Take the tax, the trade discount and the rebate out of the amounts as they were given."""
        factors = self.cost_factor
        with_tax = 1 + self.tax_rate * self.price_includes_tax
        return replace(
            self,
            unit_cost=self.unit_cost * factors,
            price_breaks=objects(list(map(scaled_breaks, self.price_breaks, factors.tolist()))),
            min_order_value=self.min_order_value * (1 - self.rebate),
            price=self.price / with_tax,
            min_price=self.min_price / with_tax,
            max_price=self.max_price / with_tax,
            price_slope=self.price_slope * with_tax,
        )


@dataclass
class Catalogue:
    """Items as they were given, with the faults and notes of each. An item's place in the arrays is its *position*.

    | Attribute | Holds |
    |---|---|
    | `rows` | Each item's row in the source, as a spreadsheet numbers them; 0 if it has none |
    | `values` | One array for each column that was given; empty cells are NaN or None |
    | `headers` | For each of our columns, its header in the source |
    | `carried` | The source's columns that are passed on as they were given |
    | `faults` | By position and column, why a cell cannot be used |
    | `notes` | By position, what to tell the user about an item |
    | `notices` | What to tell the user about the whole table |
    | `counted`, `currency` | By column, what each cell says that it counts, and its currency |
    | `sizes` | By container, such as "case", the units in one for each item |
    | `aside` | As `faults`, for the cells that most jobs do not use |
    | `sales` | Each item's `History`, or None |
    | `recorded_until` | Demand was estimated from the days of `sales` before this one |
    | `forecasts` | By position, that estimate in full |
    | `forecaster` | The `Forecasts` of the records, in the catalogue that was read and not in its parts |
    | `own_forecasts` | By position, the days of the user's own forecast |
    | `like`, `borrowed` | By position, that of the item which it is like; and those that have only that one's records |
    | `id_headers` | The headers of the `carried` columns by which another table may name an item |
    | `in_working_days` | Marks the items whose lead time was given in working days |
    | `locations` | Each item's store, if the table is of several |
    | `events`, `country` | Each item's `Event`s, and whose public holidays hold |
    | `prices` | By position, the prices of an item that has some by date |
    | `waste` | By position, what was thrown away on each day, in the catalogue that was read |
    | `left_out` | By position, why a row that may well have demand is not planned |
    | `made` | The same for those that have a recipe, and so are never ordered |
    | `rhythms` | By position, the only rhythms in which an item may come, where a kept plan holds them |
    """

    rows: np.ndarray
    values: Columns = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    carried: dict[str, Sequence[Cell]] = field(default_factory=dict)
    faults: dict[int, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    notes: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    notices: list[Notice] = field(default_factory=list)
    counted: Columns = field(default_factory=dict)
    currency: Columns = field(default_factory=dict)
    sizes: Columns = field(default_factory=dict)
    aside: dict[int, dict[str, str]] = field(default_factory=dict)
    sales: np.ndarray | None = None
    recorded_until: int | None = None
    forecasts: dict[int, Sales] = field(default_factory=dict)
    forecaster: Any = None
    own_forecasts: dict[int, History] = field(default_factory=dict)
    borrowed: set[int] = field(default_factory=set)
    like: dict[int, int] = field(default_factory=dict)
    id_headers: set[str] = field(default_factory=set)
    in_working_days: np.ndarray | None = None
    locations: np.ndarray | None = None
    events: np.ndarray | None = None
    country: str | None = None
    prices: dict[int, PriceList] = field(default_factory=dict)
    waste: dict[int, History] = field(default_factory=dict)
    left_out: dict[int, str] = field(default_factory=dict)
    made: dict[int, str] = field(default_factory=dict)
    rhythms: dict[int, list[ReviewSchedule]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    # Reading the columns

    @property
    def names(self) -> np.ndarray:
        """Return each item's name. An item without one has its number, counted from 1."""
        given_names = self.values.get("item", [None] * len(self))
        names = [name or str(number) for number, name in enumerate(given_names, 1)]
        return np.array(names, dtype=object)

    @property
    def valid(self) -> np.ndarray:
        """Return the positions of the rows without a fault."""
        return np.delete(np.arange(len(self)), list(self.faults))

    @property
    def selling(self) -> np.ndarray:
        """Return the positions of the valid rows that have demand, and are not left out. Only those need solving."""
        valid = self.valid
        if self.left_out:
            valid = np.setdiff1d(valid, list(self.left_out))
        return valid[self.number("demand")[valid] > 0]

    @property
    def recorded(self) -> np.ndarray:
        """Mark the rows that have sales records."""
        if self.sales is None:
            return np.zeros(len(self), dtype=bool)
        return np.not_equal(self.sales, None)  # type: ignore[call-overload]

    @property
    def records_end(self) -> int | None:
        """Return the day after the last of the sales records, if there are any."""
        if self.sales is None:
            return None
        return max((history.end for history in self.sales[self.recorded]), default=None)

    @property
    def terms(self) -> np.ndarray:
        """Return each row's terms under its supplier's `statement_day`; None where there are none."""
        all_terms = self.values.get("terms", np.full(len(self), None))
        if "statement_day" not in self.values:
            return all_terms
        days = self.values["statement_day"].tolist()
        return objects([terms and terms.with_statement_day(day) for terms, day in zip(all_terms, days, strict=True)])

    def history_of(self, position: int) -> History | None:
        return None if self.sales is None else self.sales[position]

    def given(self, name: str) -> np.ndarray:
        """Mark the rows in which a column is not empty."""
        if name not in self.values:
            return np.zeros(len(self), dtype=bool)
        values = self.values[name]
        if COLUMNS[name].numeric:
            return ~np.isnan(values)
        return np.array([value is not None for value in values], dtype=bool)

    def cell(self, name: str, position: int) -> Any:
        """Return one value of a column that is not numeric, or None if it is empty."""
        return self.values[name][position] if name in self.values else None

    def events_of(self, position: int) -> tuple[Event, ...]:
        return () if self.events is None else self.events[position]

    def location_of(self, position: int) -> str | None:
        """Return an item's store, if the table is of several."""
        return None if self.locations is None else self.locations[position]

    def any_given(self, names: Iterable[str]) -> np.ndarray:
        """Mark the rows in which at least one of some columns is not empty."""
        return np.any([self.given(name) for name in names], axis=0)

    def number(self, name: str) -> np.ndarray:
        """Return a numeric column with its default in the empty cells, or NaN if it has none."""
        default = self._default(name)
        if name not in self.values:
            return np.full(len(self), default)
        return otherwise(self.values[name], default)

    def _default(self, name: str) -> np.ndarray | float:
        """Return what the empty cells of a numeric column stand for."""
        if name in RATES and "cost_of_money" in self.values:
            return np.nan_to_num(self.values["cost_of_money"])
        default = COLUMNS[name].default
        return np.nan if default is None else float(default)

    def includes_tax(self, flag: str) -> np.ndarray:
        """Mark the rows in which one of the `TAX_FLAGS` says yes. The checks have brought it to that word."""
        if flag not in self.values:
            return np.zeros(len(self), dtype=bool)
        return self.values[flag] == "yes"

    def planned_cost(self) -> np.ndarray:
        """Return each row's `unit_cost` without tax, and after its trade discount and its rebate."""
        included_tax = self.number("tax_rate").clip(0) * self.includes_tax("cost_includes_tax")
        return self.number("unit_cost") * cost_factor(
            self.number("trade_discount"), self.number("rebate"), included_tax
        )

    def mixed_currencies(self, which: Any = slice(None), also: str | None = None) -> list[str]:
        """Return the currencies that some rows name, and `also`, if they cannot all be the same one."""
        marks = {also}
        for currencies in self.currency.values():
            marks.update(currencies[which].tolist())
        named = sorted(mark for mark in marks if mark)
        return named if are_mixed(named) else []

    def find(self, name: Any) -> int:
        """Find the position of the item that the user names; without a name, of the only one."""
        names = self.names.tolist()
        listed = first_few(names, _MOST_NAMES_LISTED)
        if name is None and len(names) > 1:
            raise InputError(f"say which item, with --item: {listed}")
        wanted = names[0] if name is None else as_text(name)
        positions = _positions_named(wanted, names)
        if len(positions) == 1:
            return positions[0]
        if positions:
            rows = ", ".join(map(str, self.rows[positions[:_MOST_ROWS_LISTED]]))
            raise InputError(f"the item {quoted(wanted)} is in the rows {rows}; give each its own code")
        near_names = difflib.get_close_matches(wanted, names[:_MOST_NAMES_COMPARED], n=1)
        hint = f"did you mean '{near_names[0]}'?" if near_names else f"there are {listed}"
        raise InputError(f"there is no item {quoted(wanted)}; {hint}")

    # Filling the columns

    def fill(self, name: str, parsed: Parsed, source: np.ndarray | None = None) -> None:
        """Put values into a column's empty cells. `source` says which value each row takes; -1 is none.

        A cell that could not be read keeps its fault, and is not filled.
        """
        if source is None:
            source = np.arange(len(self))
        to_fill = ~self.given(name) & (source >= 0)
        unreadable = [position for position, faults in self.faults.items() if name in faults]
        to_fill[unreadable] = False

        blank = np.full(len(self), np.nan if COLUMNS[name].numeric else None)
        old_values = self.values.get(name, blank)
        self.values[name] = np.where(to_fill, parsed.values[source], old_values)

        for labels, new_labels in ((self.counted, parsed.counted), (self.currency, parsed.currency)):
            if new_labels is not None:
                old_labels = labels.get(name, np.full(len(self), None))
                labels[name] = np.where(to_fill & self.given(name), new_labels[source], old_labels)

        if parsed.faults:
            takes_a_fault = to_fill & np.isin(source, list(parsed.faults))
            for position in np.flatnonzero(takes_a_fault).tolist():
                self.faults[position][name] = parsed.faults[source[position]]

    # Faults and notes

    def set_aside(self, names: Collection[str]) -> None:
        """Empty the faulty cells of some columns, and keep their faults from spoiling their rows until `recall`."""
        for position, faults in list(self.faults.items()):
            faulty_names = [name for name in faults if name in names]
            for name in faulty_names:
                self.aside.setdefault(position, {})[name] = faults.pop(name)
                if name in self.values:
                    self.values[name][position] = np.nan if COLUMNS[name].numeric else None
            if not faults:
                del self.faults[position]

    def recall(self, names: Collection[str], rows: Iterable[int]) -> None:
        """Let the faults that were set aside count again, for some columns at the positions `rows`."""
        for position in self.aside.keys() & set(rows):
            for name, fault in self.aside[position].items():
                if name in names:
                    self.faults[position][name] = fault

    def remark(self, where: np.ndarray, note: str) -> None:
        """Put a note on the valid ones among the marked rows, and warn of it once."""
        positions = [position for position in np.flatnonzero(where).tolist() if position not in self.faults]
        if not positions:
            return
        self.notices.append(Notice(f"for {count(len(positions), 'item')}, " + note))
        for position in positions:
            self.notes[position].append(note)

    def warn_once(self, text: str, code: Code | None = None) -> None:
        """Add a warning about the whole table, unless it is there already."""
        if text not in self.notices:
            self.notices.append(Notice(text, code=code))

    def named_rows(self, positions: Any) -> str:
        """Return the first few of some items, each with its row."""
        pairs = zip(self.names[positions], self.rows[positions], strict=True)
        return first_few([f"{name} (row {row})" if row else name for name, row in pairs], write=str)

    def complaint(self, position: int) -> str:
        """Return all faults of one row as one message, each with its column and value."""
        faults = self.faults[position]
        row = self.rows[position]
        if WHOLE_ROW in faults:  # the cells are out of place, so their own faults mean nothing
            return f"row {row} {faults[WHOLE_ROW]}"
        listed = joined("; ", [f"{self._name_with_header(name)}: " + fault for name, fault in faults.items()])
        return f"row {row}, " + listed if row else listed

    def _name_with_header(self, name: str) -> str:
        """Return our name for a column, and the source's too if that differs."""
        header = self.headers.get(name, name)
        return name if header == name else f"{name} (column '{header}')"

    # Selecting rows

    def by_name(self, positions: Iterable[int]) -> list[int]:
        """Sort some positions by their items' names, stores and suppliers, and where those are alike by their cells.

        Whatever draws, searches or breaks ties among items takes them in this order, and never in the table's.
        """
        naming = ("item", "location", "supplier") if "item" in self.headers else ("location", "supplier")
        names = [self.values[name] for name in naming if name in self.values]
        cells = [self.values[name] for name in PLANNED_COLUMNS if name in self.values]
        alike = defaultdict(list)
        for position in positions:
            alike[tuple(column[position] or "" for column in names)].append(position)
        for same in alike.values():
            if len(same) > 1:
                same.sort(key=lambda position: [str(column[position]) for column in cells])
        return [position for key in sorted(alike) for position in alike[key]]

    def take(self, which: np.ndarray) -> "Catalogue":
        """Return the rows at some positions, with their faults and notes."""
        values = {name: column[which] for name, column in self.values.items()}
        values["item"] = self.names[which]
        part = Catalogue(
            rows=self.rows[which],
            values=values,
            headers=self.headers,
            currency={name: currencies[which] for name, currencies in self.currency.items()},
            sales=_taken(self.sales, which),
            recorded_until=self.recorded_until,
            in_working_days=_taken(self.in_working_days, which),
            locations=_taken(self.locations, which),
            events=_taken(self.events, which),
            country=self.country,
        )
        for new_position, position in enumerate(which.tolist()):
            for name in _BY_POSITION:
                by_position = getattr(self, name)
                if position in by_position:
                    getattr(part, name)[new_position] = copy.copy(by_position[position])
        return part

    def complete(self, which: np.ndarray) -> Items:
        """Return the `PLANNED_COLUMNS` of some valid rows, with the defaults in the empty cells."""
        values = {name: self.values[name][which] for name in PLANNED_COLUMNS if name in self.values}
        part = Catalogue(self.rows[which], values)
        columns = {name: part._with_default(name) for name in PLANNED_COLUMNS}
        columns["decay_scale"] = np.where(part.given("spoilage"), columns["spoilage"], columns["decay_scale"])
        # The default only bounds a credit that is decided; a given credit of 400 days breaks no rule.
        unbounded = ~part.given("max_customer_credit_days") & ~part.given("max_demand")
        columns["max_customer_credit_days"][unbounded] = np.inf
        items = Items(**columns | {flag: part.includes_tax(flag) for flag in TAX_FLAGS})
        return items._as_planned() if values.keys() & _OFF_THE_PRICE else items

    def _with_default(self, name: str) -> np.ndarray:
        """Return a column of any kind with its default in the empty cells."""
        column = COLUMNS[name]
        if column.numeric:
            return self.number(name)
        values = np.array(self.terms if name == "terms" else self.values.get(name, np.full(len(self), None)))
        values[~self.given(name)] = DEFAULT_TERMS if name == "terms" else column.default
        return values


def _taken(values: np.ndarray | None, which: np.ndarray) -> np.ndarray | None:
    return None if values is None else values[which]


def _positions_named(wanted: str, names: list[str]) -> list[int]:
    """Find the items of exactly that name, or else those that have it in another letter case."""
    exact = [position for position, name in enumerate(names) if str(name) == str(wanted)]
    return exact or [position for position, name in enumerate(names) if name.casefold() == wanted.casefold()]
