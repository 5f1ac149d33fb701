"""Which items share a supplier's deliveries, and which are planned by the day."""

import collections
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array, otherwise
from ..errors import InputError
from .calendar import WORKING_DAYS, Weekdays, weekday_words
from .catalogue import Catalogue, Parsed
from .columns import DELIVERY, OF_THE_SUPPLIER
from .purchasing.invoice import charge_on
from .purchasing.net_prices import before_rebate
from .text.cells import folded
from .text.figures import figure
from .text.messages import first_few, quoted, suggest

_MOST_CELLS_LISTED = 10


@dataclass(frozen=True)
class Supplier:
    """A supplier whose items share deliveries.

    `rows` are its items' positions, by name. Each delivery must be worth `least_value`. The supplier bills a `charge`
    for it, while its `handling` is the shop's own cost, and no cash. Without `weekdays`, deliveries come at any
    instant. There is no charge on a delivery that is worth `free_from`, and at most `credit_limit` may be owed.
    """

    name: str
    rows: tuple[int, ...]
    charge: float
    least_value: float
    weekdays: Weekdays | None
    handling: float = 0.0
    free_from: float = math.inf
    credit_limit: float = math.inf

    def charge_on(self, value: float) -> float:
        """Return the charge on a delivery of some value at list prices."""
        return float(charge_on(value, self.charge, self.free_from))

    @property
    def fixed_cost(self) -> float:
        """What one more delivery costs the shop, whatever is in it."""
        return self.charge + self.handling


def _sales_vary(items: Catalogue) -> Array:
    """Mark the items that have a spread of demand or sales records, or whose deliveries come short."""
    return (items.number("demand_sd") > 0) | items.recorded | (items.number("supply_rate") < 1)


def rows_by_supplier(items: Catalogue) -> dict[str, list[int]]:
    """Return the positions of each supplier's items, under the first spelling of its name.

    A row without a supplier stands alone if it has delivery cells, under a name made from its own. Where the table is
    of several stores, each has deliveries of its own, and its name follows the supplier's.
    """
    supplier_names = items.values.get("supplier", [None] * len(items))
    has_delivery_cells = items.any_given(DELIVERY)
    groups = collections.defaultdict(list)
    for position, name in enumerate(supplier_names):
        if name or has_delivery_cells[position]:
            groups[folded(name) or position, folded(items.location_of(position))].append(position)

    item_names = items.names
    positions_by_name: dict[str, list[int]] = {}
    for positions in groups.values():
        name = supplier_names[positions[0]] or f"supplier of {item_names[positions[0]]}"
        if location := items.location_of(positions[0]):
            name = f"{name} ({location})"
        if name in positions_by_name:  # such as two rows of one item, both without a supplier
            name = f"{name} (row {items.rows[positions[0]]})"
        positions_by_name[name] = positions
    return positions_by_name


def spread_delivery_cells(items: Catalogue) -> None:
    """Give every row of a supplier the delivery cells that one of them has. Its order cost is then 0 if empty."""
    given = {name: items.given(name) for name in OF_THE_SUPPLIER if name in items.values}
    if not given:
        return
    for supplier_name, positions in rows_by_supplier(items).items():
        for name, is_given in given.items():
            filled_positions = [position for position in positions if is_given[position]]
            value = _agreed_value(items, name, filled_positions, supplier_name)
            _spread_cell(items, name, positions, value)
    if given.keys() & set(DELIVERY):
        zero = Parsed(np.zeros(1))
        items.fill("order_cost", zero, source=np.where(items.any_given(DELIVERY), 0, -1))


def _agreed_value(items: Catalogue, name: str, positions: list[int], supplier_name: str) -> Any:
    """Return the one value that a supplier's filled cells have in a column, or None. Refuse cells that disagree."""
    first_position_of: dict[Any, int] = {}
    for position in positions:
        first_position_of.setdefault(items.values[name][position], position)
    if len(first_position_of) <= 1:
        return next(iter(first_position_of), None)
    write = weekday_words if name == "delivery_days" else figure
    cells = [f"'{write(value)}' in row {items.rows[position]}" for value, position in first_position_of.items()]
    listed = ", ".join(cells[:_MOST_CELLS_LISTED])
    raise InputError(f"the rows of the supplier '{supplier_name}' disagree on {name}: {listed}")


def _spread_cell(items: Catalogue, name: str, positions: list[int], value: Any) -> None:
    """Give all rows of a supplier its value in a column; or, if one of its cells could not be read, that fault."""
    unreadable = [position for position in positions if name in items.faults.get(position, ())]
    if unreadable:
        first = unreadable[0]
        fault = f"{items.faults[first][name]} (row {items.rows[first]})"
        for position in positions:
            items.faults[position].setdefault(name, fault)
    elif value is not None:
        for position in positions:
            items.values[name][position] = value


def suppliers_of(items: Catalogue, rows: Array | None = None) -> list[Supplier]:
    """Return the suppliers that share deliveries, each with its part of some `rows`; by default, of all that sell."""
    if not any(name in items.values for name in DELIVERY):
        return []
    is_selling = np.isin(np.arange(len(items)), items.selling if rows is None else rows)
    shares_deliveries = items.any_given(DELIVERY) & is_selling
    needs_calendar = _sales_vary(items) | (items.number("pack_size") > 0)
    charges = np.nan_to_num(items.number("delivery_cost"))
    handling_costs = np.nan_to_num(items.number("delivery_handling_cost"))
    least_values = np.nan_to_num(items.number("min_delivery_value"))
    free_values = otherwise(items.number("free_delivery_value"), math.inf)
    credit_limits = otherwise(items.number("supplier_credit_limit"), math.inf)

    suppliers = []
    for name, all_positions in rows_by_supplier(items).items():
        positions = items.by_name(position for position in all_positions if shares_deliveries[position])
        if not positions:
            continue
        first = positions[0]  # all rows of a supplier have the same delivery cells
        weekdays = items.cell("delivery_days", first)
        if not weekdays:
            weekdays = WORKING_DAYS if needs_calendar[positions].any() else None
        supplier = Supplier(
            name=name,
            rows=tuple(positions),
            charge=float(charges[first]),
            least_value=float(least_values[first]),
            weekdays=weekdays,
            handling=float(handling_costs[first]),
            free_from=float(free_values[first]),
            credit_limit=float(credit_limits[first]),
        )
        suppliers.append(supplier)
    return suppliers


def at_planned_costs(supplier: Supplier, items: Catalogue) -> Supplier:
    """Return a supplier whose limits on values are lower by its items' mean rebate, as their planned costs are."""
    rows = list(supplier.rows)
    rebates = items.number("rebate")[rows]
    planned = (items.planned_cost() * items.number("demand"))[rows]
    if not (rebates.any() and planned.any()):
        return supplier
    share = float(planned.sum() / before_rebate(planned, rebates).sum())
    limits = {name: share * getattr(supplier, name) for name in ("least_value", "free_from", "credit_limit")}
    return replace(supplier, **limits)


def planned_by_the_day(items: Catalogue) -> Array:
    """Mark the items whose sales vary, and those of a supplier on a calendar."""
    by_day = _sales_vary(items)
    for supplier in suppliers_of(items):
        if supplier.weekdays is not None:
            by_day[list(supplier.rows)] = True
    return by_day


def find_supplier(items: Catalogue, wanted: str) -> tuple[str, Array]:
    """Find the supplier that the user names, and return its name and the positions of its items."""
    positions_by_name = rows_by_supplier(items)
    for name, positions in positions_by_name.items():
        if folded(name) == folded(wanted):
            return name, np.array(positions)
    in_every_store = [
        row for row, name in enumerate(items.values.get("supplier", ())) if folded(name) == folded(wanted)
    ]
    if in_every_store:
        return items.values["supplier"][in_every_store[0]], np.array(in_every_store)
    names = list(positions_by_name)
    hint = suggest(wanted, names) or f"; there are {first_few(names) or 'none'}"
    raise InputError(f"there is no supplier {quoted(wanted)}{hint}")


def companions(items: Catalogue, position: int, could_share: bool = False) -> Array:
    """Return the positions that are planned together with one, itself included.

    Those are all of its supplier's, if that shares deliveries or `could_share` them.
    """
    if could_share or items.any_given(DELIVERY)[position]:
        for positions in rows_by_supplier(items).values():
            if position in positions:
                return np.array(positions)
    return np.array([position])
