"""Which of a table's columns is which of ours: what the second stage of reading hands to the third."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...data.columns import BY_THE_DAY, FOR_ORDERS, KNOWN, OF_THE_SUPPLIER, TAX_FLAGS
from ...data.text.messages import Notice
from .header import LOOSE, Header, Match

_ALWAYS_CARRIED = (
    "supplier",
    "supplier_item",
    "location",
    "category",
    "description",
    "cost_of_money",
    "min_order_value",
    "demand_sd",
    *("tax_rate", "trade_discount", "rebate"),
    *TAX_FLAGS,
    *OF_THE_SUPPLIER,
    *FOR_ORDERS,
    *BY_THE_DAY,
)


class SizeColumn(NamedTuple):
    """Where a container's size stands. `counted` is the container that it is counted in, if not in units."""

    place: int
    counted: str | None = None


@dataclass
class Layout:
    """Where our columns stand in a table, and what their headers say. A place is a column's position, from 0.

    | Attribute | What it holds |
    |---|---|
    | `headers` | The record of each header, by place |
    | `places`, `matches` | By our name, where each column was found, and its units |
    | `others` | The further columns that could name the item or the supplier, best first |
    | `sizes` | By container, the column that gives the units in it |
    | `stock_unit` | The column of the unit in which each item is counted |
    | `months` | The twelve columns that add up to a year's demand, if there are such |
    | `ignored` | The columns that the user leaves out |
    | `unpaired` | The one of a cash discount's two columns that was found without the other |
    | `doubts` | By our name, the header that might hold a column that was not found |
    """

    headers: list[Header]
    places: dict[str, int] = field(default_factory=dict)
    matches: dict[str, Match] = field(default_factory=dict)
    others: dict[str, list[int]] = field(default_factory=dict)
    sizes: dict[str, SizeColumn] = field(default_factory=dict)
    stock_unit: int | None = None
    months: list[int] = field(default_factory=list)
    ignored: list[int] = field(default_factory=list)
    unpaired: str | None = None
    doubts: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def put(self, place: int, match: Match) -> None:
        self.places[match.name] = place
        self.matches[match.name] = match

    def drop(self, name: str) -> None:
        self.places.pop(name, None)
        self.matches.pop(name, None)

    def free_places(self) -> list[int]:
        """List the columns that are neither one of ours so far, nor ignored."""
        taken = {*self.places.values(), *self.ignored}
        return [place for place in range(len(self.headers)) if place not in taken]

    @property
    def places_in_use(self) -> dict[str, int]:
        """The `places` of the columns whose cells are read."""
        return {name: place for name, place in self.places.items() if name != self.unpaired}

    @property
    def consumed(self) -> set[int]:
        """The columns that are not carried to the output."""
        places = set(self.months)
        for name, match in self.matches.items():
            if match.rank < LOOSE and name not in _ALWAYS_CARRIED and KNOWN[name].group != "Helper":
                places.add(self.places[name])
        return places
