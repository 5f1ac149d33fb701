"""Read a table of shared limits."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ...data.column_spec import Column
from ...data.text.cells import key_of
from ...data.text.messages import Notice
from ...errors import InputError
from ...runners.limits.kinds import KINDS, SharedLimit, note_currency
from ..cells.grids import Format
from ..table_options import TableOptions
from .records import read_records
from .schema import Field, Schema
from .state_words import OF_RULES

_AMOUNT = Field(Column("", "number", "", "(0, inf)"), needed=True)
_FIELDS = {"limit": Field(needed=True), "column": Field(), "value": Field(), "amount": _AMOUNT}
_LIMITS = Schema("limits", _FIELDS, OF_RULES, ranked=False, is_strict=True)


class LimitsRead(NamedTuple):
    """The limits of a table, and what there is to tell about how it was read."""

    limits: list[SharedLimit]
    notices: list[Notice]


def read_limits(source: Any, given: Format | None = None, options: TableOptions | None = None) -> LimitsRead:
    """Read the limits in a table with the columns limit, amount, and optionally column and value."""
    records = read_records(source, _LIMITS, given, options)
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
            note_currency(limit, written_amounts[position])
            limits.append(limit)
    records.refuse(faults)
    return LimitsRead(limits, records.notices)


def as_limits(limits: Any, notices: list[Notice], options: TableOptions | None = None) -> list[SharedLimit]:
    """Make a list of limits from none, one, several, or a table of them. What there is to tell goes to `notices`."""
    if limits is None:
        return []
    if isinstance(limits, SharedLimit):
        return [limits]
    is_frame = hasattr(limits, "iloc")
    is_path = isinstance(limits, str) or hasattr(limits, "__fspath__")
    if is_frame or is_path:
        table = read_limits(limits, options=options)
        notices += table.notices
        return table.limits
    listed = list(limits) if isinstance(limits, Iterable) else [limits]
    if not all(isinstance(limit, SharedLimit) for limit in listed):
        raise InputError("limits must be a list of Budget, Capacity, MaxOrders or Limit, or a table of limits")
    return listed
