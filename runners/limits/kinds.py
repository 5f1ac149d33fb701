"""The limits that a user can state."""

import numbers
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

import numpy as np

from ...data.parsing.numbers import currency_in, parse_number
from ...data.text.cells import Percent, as_text
from ...data.text.docstrings import with_sections_of
from ...data.text.messages import quoted
from ...errors import InputError


@dataclass(frozen=True)
class SharedLimit:
    """At most `amount`, summed over all items, or over a group of them.

    Other Parameters
    ----------------
    column, value : str
        Both or neither: only the items whose `column` holds `value` count.
    name : str
        The limit's name in tables and messages. By default its `kind`.

    Attributes
    ----------
    kind : str
        "budget", "capacity", "orders" or "limit".
    measure : str or None
        The model's output that is summed; a `Limit` has its expression instead.
    currency : str or None
        The currency that the amount names, if it was given as text.

    Raises
    ------
    InputError
        If the amount is no finite number or out of range, or only one of `column` and `value` is given.
    """

    amount: float
    _: KW_ONLY
    column: str | None = None
    value: str | float | None = None
    name: str | None = None
    currency: str | None = field(default=None, init=False, repr=False, compare=False)

    kind: ClassVar[str] = "limit"
    measure: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        amount = self._checked_amount()
        if (self.column is None) != (self.value is None):
            raise InputError(f"{self.kind}: a limit over a group needs both a column and a value")
        note_currency(self, written_amount=self.amount)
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


def note_currency(limit: SharedLimit, written_amount: Any) -> None:
    """Record on a limit, which is frozen, the currency in which its amount was written."""
    object.__setattr__(limit, "currency", currency_in(str(written_amount)))


@with_sections_of(SharedLimit)
class Budget(SharedLimit):
    """Σ `order_value` ≤ amount: the money needed if every item is ordered at once.

    Parameters
    ----------
    amount : float
        Money, above 0.

    Examples
    --------
    >>> Budget(9000, column="supplier", value="Acme").title
    'budget for supplier = Acme'
    """

    kind = "budget"
    measure = "order_value"


@with_sections_of(SharedLimit)
class Capacity(SharedLimit):
    """Σ `volume` × `peak_stock` ≤ amount: the room needed if every item is delivered at once.

    Parameters
    ----------
    amount : float
        Room, above 0, in the unit of the items' `volume`.

    Examples
    --------
    >>> Capacity(1200, column="storage", value="cold").title
    'capacity for storage = cold'
    """

    kind = "capacity"
    measure = "space"


@with_sections_of(SharedLimit)
class MaxOrders(SharedLimit):
    """Σ `orders_per_year` ≤ amount.

    Parameters
    ----------
    amount : float
        Orders a year, above 0.

    Examples
    --------
    >>> MaxOrders(200).amount
    200.0
    """

    kind = "orders"
    measure = "orders_per_year"


@with_sections_of(SharedLimit)
@dataclass(frozen=True)
class Limit(SharedLimit):
    """Σ weight · expression(m) ≤ amount, for any smooth expression of an item's model.

    Parameters
    ----------
    amount : float
        Of any sign, in the unit of the weighted expression.
    expression : callable
        Is given an item's Pyomo model, as `constraints` is in `solve`, and returns its use without changing it.
    weight : str
        A column to multiply each item's use by.

    Examples
    --------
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
