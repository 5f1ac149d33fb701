"""The limits that a user can state."""

import numbers
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...data.cell_text import Percent, as_text, key_of
from ...data.column_spec import Column
from ...data.files.cells.grids import Format
from ...data.files.tables.records import read_records
from ...data.messages import Notice, quoted
from ...data.spelling.numbers import currency_in, parse_number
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
    measure: ClassVar[str | None] = None  # the output that is summed; a `Limit` has an expression instead

    def __post_init__(self) -> None:
        amount = self._checked_amount()
        if (self.column is None) != (self.value is None):
            raise InputError(f"{self.kind}: a limit over a group needs both a column and a value")
        _note_currency(self, written_amount=self.amount)
        object.__setattr__(self, "amount", amount)

    def _checked_amount(self) -> float:
        """Return the amount as a number, which the user may have given as text."""
        amount = self.amount
        if isinstance(amount, str):
            try:
                amount = parse_number(amount)
            except InputError as fault:
                raise InputError(f"{self.kind}: {quoted(amount)} {fault}") from None
        is_number = isinstance(amount, numbers.Real) and not isinstance(amount, bool | Percent)
        if not is_number or not np.isfinite(amount):
            raise InputError(f"{self.kind}: the amount {amount!r} is not a finite number")
        if self.measure and amount <= 0:
            raise InputError(f"{self.kind}: the amount {quoted(amount)} must be above 0")
        return float(amount)

    @property
    def title(self) -> str:
        """The limit's name in messages, with its group if it has one."""
        name = f"{self.name or self.kind}"
        if self.column is None:
            return name
        return f"{name} for {self.column} = {as_text(self.value)}"


def _note_currency(limit: SharedLimit, written_amount: Any) -> None:
    """Record on a limit, which is frozen, the currency in which its amount was written."""
    object.__setattr__(limit, "currency", currency_in(str(written_amount)))


class Budget(SharedLimit):
    """Σ `order_value` ≤ amount: the money needed if every item is ordered at once."""

    kind = "budget"
    measure = "order_value"


class Capacity(SharedLimit):
    """Σ `volume` × `peak_stock` ≤ amount."""

    kind = "capacity"
    measure = "space"


class MaxOrders(SharedLimit):
    """At most `amount` orders a year."""

    kind = "orders"
    measure = "orders_per_year"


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
"""The kind of limit for each word in a table of limits."""
_SCHEMA = {
    "limit": Column("", "text", ""),
    "column": Column("", "text", ""),
    "value": Column("", "text", ""),
    "amount": Column("", "number", "", "(0, inf)"),
}


class LimitsRead(NamedTuple):
    """The limits of a table, and what there is to tell about how it was read."""

    limits: list[SharedLimit]
    notices: list[Notice]


def read_limits(source: Any, given: Format | None = None) -> LimitsRead:
    """Read the limits in a table with the columns limit, amount, and optionally column and value."""
    records = read_records(source, _SCHEMA, ["limit", "amount"], given)
    written_amounts = records.table.columns[records.places["amount"]]
    limits: list[SharedLimit] = []
    faults = []
    for position, row_number in enumerate(records.table.rows):
        row = {name: values[position] for name, values in records.values.items()}
        kind = KINDS.get(key_of(row["limit"]))
        column = row.get("column")
        value = row.get("value")
        if kind is None:
            faults.append(records.fault(position, "limit", "must be budget, capacity or orders"))
        elif (column is None) != (value is None):
            faults.append(f"row {row_number}: a limit over a group needs both a column and a value")
        else:
            limit = kind(float(row["amount"]), column=column, value=value)
            _note_currency(limit, written_amounts[position])
            limits.append(limit)
    records.refuse(faults)
    return LimitsRead(limits, records.notices)


def as_limits(limits: Any, notices: list[Notice]) -> list[SharedLimit]:
    """Make a list of limits from none, one, several, or a table of them. What there is to tell goes to `notices`."""
    if limits is None:
        return []
    if isinstance(limits, SharedLimit):
        return [limits]
    is_frame = hasattr(limits, "iloc")
    is_path = isinstance(limits, str) or hasattr(limits, "__fspath__")
    if is_frame or is_path:
        table = read_limits(limits)
        notices += table.notices
        return table.limits
    listed = list(limits) if isinstance(limits, Iterable) else [limits]
    if not all(isinstance(limit, SharedLimit) for limit in listed):
        raise InputError("limits must be a list of Budget, Capacity, MaxOrders or Limit, or a table of limits")
    return listed
