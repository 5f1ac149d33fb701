"""The limits that a user can state."""

import numbers
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

import numpy as np

from ...data.columns import Column
from ...data.files.cells.grids import Format
from ...data.files.tables.records import read_records
from ...data.spelling.numbers import Percent, currency_in, parse_number
from ...data.text import Notice, as_text, key_of, quoted
from ...errors import InputError


@dataclass(frozen=True)
class SharedLimit:
    """At most `amount`, summed over all items, or over those whose `column` holds `value`."""

    amount: float
    _: KW_ONLY
    column: str | None = None
    value: Any = None
    name: str | None = None
    currency: str | None = field(default=None, init=False, repr=False, compare=False)

    kind: ClassVar[str] = "limit"
    measure: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        amount = self.amount
        try:
            amount = parse_number(amount) if isinstance(amount, str) else amount
        except InputError as fault:
            raise InputError(f"{self.kind}: {quoted(amount)} {fault}") from None
        if not isinstance(amount, numbers.Real) or isinstance(amount, bool | Percent) or not np.isfinite(amount):
            raise InputError(f"{self.kind}: the amount {amount!r} is not a finite number")
        if self.measure and amount <= 0:
            raise InputError(f"{self.kind}: the amount {quoted(amount)} must be above 0")
        if (self.column is None) != (self.value is None):
            raise InputError(f"{self.kind}: a limit over a group needs both a column and a value")
        object.__setattr__(self, "currency", currency_in(str(self.amount)))
        object.__setattr__(self, "amount", float(amount))

    @property
    def title(self) -> str:
        return f"{self.name or self.kind}" + f" for {self.column} = {as_text(self.value)}" * (self.column is not None)


class Budget(SharedLimit):
    """Σ `order_value` ≤ amount: the money needed if every item is ordered at once."""

    kind, measure = "budget", "order_value"


class Capacity(SharedLimit):
    """Σ `volume` × `peak_stock` ≤ amount."""

    kind, measure = "capacity", "space"


class MaxOrders(SharedLimit):
    """At most `amount` orders a year."""

    kind, measure = "orders", "orders_per_year"


@dataclass(frozen=True)
class Limit(SharedLimit):
    """Σ expression(m) ≤ amount, where `m` is an item's Pyomo model. `weight` names a column to multiply by.

    >>> Limit(500, lambda m: m.annual_spoiled_units, weight="kg", name="waste").title
    'waste'
    """

    expression: Callable[[Any], Any]
    _: KW_ONLY
    weight: str | None = None

    def __post_init__(self) -> None:
        if not callable(self.expression):
            raise InputError("a Limit takes an amount and a function of the model: Limit(9, lambda m: m.peak_stock)")
        super().__post_init__()


KINDS = {
    "budget": Budget,
    "capacity": Capacity,
    "orders": MaxOrders,
    "maxorders": MaxOrders,
    "ordersperyear": MaxOrders,
}
_SCHEMA = {name: Column("", "text", "") for name in ("limit", "column", "value")}
_SCHEMA["amount"] = Column("", "number", "", "(0, inf)")


def read_limits(source: Any, given: Format | None = None) -> tuple[list[SharedLimit], list[Notice]]:
    """The limits in a table with the columns limit, amount, and optionally column and value."""
    records = read_records(source, _SCHEMA, ["limit", "amount"], given)
    limits: list[SharedLimit] = []
    faults, amounts = [], records.table.columns[records.places["amount"]]
    for i, number in enumerate(records.table.rows):
        row = {name: values[i] for name, values in records.values.items()}
        if (kind := KINDS.get(key_of(row["limit"]))) is None:
            faults.append(records.fault(i, "limit", "must be budget, capacity or orders"))
        elif (row.get("column") is None) != (row.get("value") is None):
            faults.append(f"row {number}: a limit over a group needs both a column and a value")
        else:
            limits.append(kind(float(row["amount"]), column=row.get("column"), value=row.get("value")))
            object.__setattr__(limits[-1], "currency", currency_in(str(amounts[i])))
    records.refuse(faults)
    return limits, records.notices


def as_limits(limits: Any, notices: list[Notice]) -> list[SharedLimit]:
    """Limits from one, several, or a table of them. What there is to tell is added to `notices`."""
    if isinstance(limits, SharedLimit):
        return [limits]
    if hasattr(limits, "iloc") or isinstance(limits, str) or hasattr(limits, "__fspath__"):
        listed, told = read_limits(limits)
        notices += told
        return listed
    listed = [] if limits is None else list(limits) if isinstance(limits, Iterable) else [limits]
    if not all(isinstance(limit, SharedLimit) for limit in listed):
        raise InputError("limits must be a list of Budget, Capacity, MaxOrders or Limit, or a table of limits")
    return listed
