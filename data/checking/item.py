"""One item, for use from Python."""

from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ..columns import BY_THE_DAY, COLUMNS, STOCK, Cells
from ..text.cells import Cell, Percent, is_empty
from ..text.docstrings import with_section
from .checks import from_records

_UNIT_WORDS = {"money": "money", "days": "days", "share": "fraction", "rate": "fraction a year", "spoilage": "share"}


def _parameters() -> str:
    """Return the docstring's section on the arguments, from the definitions of the columns."""
    lines = ["Parameters", "----------"]
    for name, column in COLUMNS.items():
        default = "" if column.default is None else f"default {column.default}"
        facts = [_UNIT_WORDS.get(column.kind, "number" if column.numeric else "text"), column.allowed, default]
        lines += [f"{name} : {', '.join(filter(None, facts))}", f"    {column.meaning}."]
    return "\n".join(lines)


@with_section(_parameters())
@dataclass(frozen=True, kw_only=True, repr=False)
class Item(Cells[float | str | None, str | None]):
    """One item, whose keywords and attributes are the input columns; `help` lists them all.

    An item that sells needs `demand` in units a year, `unit_cost`, `order_cost`, and `holding_cost` or `holding_rate`.
    None is an empty cell, which stands for the default. Text is read as in a file, such as "30%" or "25 per week".

    Raises
    ------
    InputError
        If a needed value is missing, one cannot be used, or the amounts are in different currencies.

    Examples
    --------
    >>> bolts = Item(demand=1300, unit_cost=0.75, order_cost=8, holding_rate="30%")
    >>> bolts
    Item(demand=1300.0, unit_cost=0.75, order_cost=8.0, holding_rate=0.3)
    >>> Item(**bolts.given() | {"order_cost": 2}).order_cost
    2.0
    """

    def __post_init__(self) -> None:
        """Read and check the arguments as a catalogue of one row, and keep the values that were read."""
        cells = self.given()
        catalogue = from_records([cells], rows=[0])
        catalogue.recall((*STOCK, *BY_THE_DAY), [0])
        if catalogue.faults:
            raise InputError(catalogue.complaint(0))
        currencies = catalogue.mixed_currencies([0])
        if currencies:
            raise InputError(f"the item's amounts are in different currencies: {', '.join(currencies)}")
        for name, values in catalogue.values.items():
            value = _value_to_keep(name, values[0], cells.get(name))
            if name == "lead_time_days" and catalogue.in_working_days is not None:
                value = cells[name]  # a number would be calendar days
            object.__setattr__(self, name, value)  # the class is frozen

    def given(self) -> dict[str, float | str]:
        """Return the columns that are not empty.

        Returns
        -------
        dict
            Their values by name, from which `Item` makes the same item again.
        """
        return {name: value for name, value in vars(self).items() if value is not None}

    def __repr__(self) -> str:
        arguments = [f"{name}={value!r}" for name, value in self.given().items()]
        return f"Item({', '.join(arguments)})"


def _value_to_keep(name: str, value: Any, cell: Cell) -> Any:
    """Return what an `Item` holds for a cell: something that reads as the same value again."""
    column = COLUMNS[name]
    if is_empty(value):
        return None
    if column.kind in ("terms", "breaks", "spoilage", "weekdays"):
        return cell
    if not column.numeric:
        return value
    if column.kind == "rate" and value > 1:
        return Percent(value)  # a bare rate above 1 would be refused
    return float(value)
