"""One item, for use from Python."""

from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ..columns import BY_THE_DAY, COLUMNS, STOCK, Cells
from ..spelling.numbers import Percent
from ..text import is_empty
from .checks import from_records


@dataclass(frozen=True, kw_only=True, repr=False)
class Item(Cells[float | str | None, str | None]):
    """One item. The arguments are the input columns; None means an empty cell. Text is read as in a file.

    >>> Item(demand=1300, unit_cost=0.75, order_cost=8, holding_rate="30%")
    Item(demand=1300.0, unit_cost=0.75, order_cost=8.0, holding_rate=0.3)
    """

    def __post_init__(self) -> None:
        given = self.given()
        items = from_records([given], [0])
        items.recall((*STOCK, *BY_THE_DAY), [0])
        if items.faults:
            raise InputError(items.complaint(0))
        if mixed := items.mixed_currencies([0]):
            raise InputError(f"the item's amounts are in different currencies: {', '.join(mixed)}")
        for name, values in items.values.items():
            object.__setattr__(self, name, _kept(name, values[0], given.get(name)))

    def given(self) -> dict[str, Any]:
        """The columns that are not empty."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def __repr__(self) -> str:
        return f"Item({', '.join(f'{name}={value!r}' for name, value in self.given().items())})"


def _kept(name: str, value: Any, cell: Any) -> Any:
    """What an `Item` holds for a cell: something that reads as the same value again."""
    column = COLUMNS[name]
    if is_empty(value):
        return None
    if column.kind in ("terms", "breaks", "spoilage", "weekdays"):
        return cell
    if not column.numeric:
        return value
    return Percent(value) if column.kind == "rate" and value > 1 else float(value)
