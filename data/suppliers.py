"""Which items share a supplier's deliveries, and which are planned by the day."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .catalogue import Catalogue
from .columns import DELIVERY
from .figures import figure
from .spelling.values import Parsed
from .spelling.weekdays import WORKING_DAYS, Weekdays, weekday_words
from .text import first_few, folded, quoted, suggest


@dataclass(frozen=True)
class Supplier:
    """`rows` are the positions of its items. Without `weekdays`, deliveries can come at any instant."""

    name: str
    rows: tuple[int, ...]
    charge: float
    least_value: float
    weekdays: Weekdays | None


def _varying(items: Catalogue) -> Array:
    return (items.number("demand_sd") > 0) | items.recorded


def rows_by_supplier(items: Catalogue) -> dict[str, list[int]]:
    """Under the first spelling of each name. A row without one stands alone if it has delivery cells, under its own."""
    groups: dict[Any, tuple[str, list[int]]] = {}
    delivering = np.any([items.given(name) for name in DELIVERY], axis=0)
    for i, (name, item) in enumerate(zip(items.values.get("supplier", [None] * len(items)), items.names, strict=True)):
        if name or delivering[i]:
            groups.setdefault(folded(name) or i, (name or f"supplier of {item}", []))[1].append(i)
    named: dict[str, list[int]] = {}
    for name, rows in groups.values():
        named[f"{name} (row {items.rows[rows[0]]})" if name in named else name] = rows
    return named


def spread_delivery_cells(items: Catalogue) -> None:
    """Give every row of a supplier the delivery cells that one of them has. Its order cost is then 0 if empty."""
    if not (names := [name for name in DELIVERY if name in items.values]):
        return
    given = {name: items.given(name) for name in names}
    for supplier, rows in rows_by_supplier(items).items():
        for name in names:
            values, first_with = items.values[name], dict[Any, int]()
            for i in (i for i in rows if given[name][i]):
                first_with.setdefault(values[i], i)
            if len(first_with) > 1:
                shown = weekday_words if name == "delivery_days" else figure
                cells = ", ".join(
                    f"'{shown(value)}' in row {items.rows[i]}" for value, i in list(first_with.items())[:10]
                )
                raise InputError(f"the rows of the supplier '{supplier}' disagree on {name}: {cells}")
            unread = next((i for i in rows if name in items.faults.get(i, ())), None)
            for i in rows:
                if unread is not None:
                    items.faults[i].setdefault(name, f"{items.faults[unread][name]} (row {items.rows[unread]})")
                elif first_with:
                    values[i] = next(iter(first_with))
    sharing = np.any([items.given(name) for name in names], axis=0)
    items.fill("order_cost", Parsed(np.zeros(1)), np.where(sharing, 0, -1))


def suppliers_of(items: Catalogue) -> list[Supplier]:
    """Those that share deliveries, each with its rows that can be planned."""
    if not any(name in items.values for name in DELIVERY):
        return []
    sharing = np.any([items.given(name) for name in DELIVERY], axis=0) & np.isin(np.arange(len(items)), items.selling)
    by_day = _varying(items) | (items.number("pack_size") > 0)
    charge, least = (np.nan_to_num(items.number(name)) for name in ("delivery_cost", "min_delivery_value"))
    found = []
    for name, listed in rows_by_supplier(items).items():
        if rows := [i for i in listed if sharing[i]]:
            days = items.values["delivery_days"][rows[0]] if "delivery_days" in items.values else None
            days = days or (WORKING_DAYS if by_day[rows].any() else None)
            found.append(Supplier(name, tuple(rows), float(charge[rows[0]]), float(least[rows[0]]), days))
    return found


def planned_by_the_day(items: Catalogue) -> Array:
    """Items whose sales vary, and those of a supplier on a calendar."""
    by_day = _varying(items)
    for supplier in suppliers_of(items):
        by_day[list(supplier.rows)] |= supplier.weekdays is not None
    return by_day


def find_supplier(items: Catalogue, wanted: str) -> tuple[str, Array]:
    """The supplier that the user names, and its rows."""
    known = rows_by_supplier(items)
    for name, rows in known.items():
        if folded(name) == folded(wanted):
            return name, np.array(rows)
    near = suggest(wanted, list(known)) or f"; there are {first_few(list(known)) or 'none'}"
    raise InputError(f"there is no supplier {quoted(wanted)}{near}")


def companions(items: Catalogue, position: int, could_share: bool = False) -> Array:
    """The rows that are planned together with one: those of its supplier, if that shares deliveries or `could`."""
    if could_share or any(items.given(name)[position] for name in DELIVERY):
        return np.array(next((rows for rows in rows_by_supplier(items).values() if position in rows), [position]))
    return np.array([position])
