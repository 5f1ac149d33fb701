"""What a shop's books hold: facts, each with its day. None is ever changed; a later one corrects it, or it is undone.

These records are the store's format. A new field needs a default, and a new kind must be added to `AnyFact`.
Days are the ordinals of dates. An item is known by its *key*, and a supplier by its first name: see `items`.
"""

import math
from typing import Any, Literal

from msgspec import Struct

from ...data.calendar import LAST_DAY
from ...data.purchasing.invoice import Due
from ..ordering.effects import Paying

Values = dict[str, str]
"""Cells by their column's name, as `cells.py` spells them. "" empties a cell."""


class Fact(Struct, tag=True, kw_only=True, omit_defaults=True):
    """The store numbers the facts as they are entered, and gives each its `id` and its `action`."""

    day: int
    id: int = 0
    action: int = 0


class Setting(Fact):
    """A `value` of the shop as a whole, such as its credit line."""

    name: str
    value: Any


class Cells(Fact):
    """Values that hold from this day on, for some rows of `items` and some `suppliers`."""

    items: dict[str, Values] = {}
    suppliers: dict[str, Values] = {}


class Sales(Fact):
    """One file's sales, net of refunds, in the store's `blob`. Its days from `whole_until` on were not over yet."""

    blob: int
    whole_until: int


class Count(Fact):
    """What was on the shelf before the day's sales: for each item, pairs of units and their last day, if known.

    It was made before or after that day's `delivery`; if that is not said, after those that were entered earlier.
    The `reserved` units were promised to customers on that day.
    """

    batches: dict[str, list[tuple[float, int | None]]]
    delivery: Literal["", "before", "after"] = ""
    reserved: dict[str, float] = {}


class Waste(Fact):
    """Units that were thrown away, the expired ones first. If it `settles`, no more than these had expired."""

    units: dict[str, float]
    settles: bool = False


class Line(Struct, array_like=True, gc=False):
    """A line as it was sent. Without `paying`, its invoice is not kept here."""

    item: str
    code: str
    description: str | None
    supplier_item: str | None
    quantity: float
    pack: float
    unit_price: float
    paying: Paying | None
    due_on: int


class OfOrder(Fact, kw_only=True):
    """A fact about the order with some number. No number is used twice, even if its order was undone."""

    order: int


class Order(OfOrder):
    """An order as the supplier got it, under a `reference`. One that `is_from_file` was on order in an export.

    A delivery that was ordered at the value `free_from` bears no `charge`.
    """

    reference: str
    supplier: str
    supplier_name: str
    lines: list[Line]
    location: str | None = None
    charge: float = 0.0
    currency: str | None = None
    is_from_file: bool = False
    free_from: float | None = None

    @property
    def value_for_free_delivery(self) -> float:
        return self.free_from or math.inf


class Addition(OfOrder):
    """More `lines` for an order's delivery, sent after it.

    A line's *place* counts on from those of the order and of all earlier additions, even undone ones, from `start`.
    """

    lines: list[Line]
    start: int

    @property
    def places(self) -> range:
        return range(self.start, self.start + len(self.lines))


class Expected(OfOrder):
    """By a line's place, the day on which what is missing of it comes; or None if it will not.

    `expires_on` has the last day on which that may be sold; or None if it has the usual shelf life again.
    """

    due_on: dict[int, int | None]
    expires_on: dict[int, int | None] = {}

    @property
    def places(self) -> list[int]:
        return [*self.due_on, *self.expires_on]


class Came(Struct, array_like=True, gc=False):
    place: int
    item: str
    units: float
    expires_on: int | None = None


class Delivery(OfOrder):
    """What came on this day, as the order's `part` 1, 2, …, and the `charge` that was billed for it.

    `invoices` has for each of its payments what is due as planned, and then once each discount has lapsed.
    """

    part: int
    lines: list[Came]
    charge: float = 0.0
    invoices: list[list[Due]] = []


class OfInvoice(OfOrder, kw_only=True):
    """A fact about one of an order's invoices, by its number."""

    invoice: int


class Correction(OfInvoice):
    """The invoice as it stands on paper, with the supplier's `reference`."""

    dues: list[Due]
    reference: str = ""


class CreditNote(OfInvoice):
    amount: float
    reason: str = ""


class Payment(OfInvoice):
    """Money that went to the supplier on this day, or came back if it is below 0."""

    amount: float


class Balance(Fact):
    """The bank's balance before this day's takings, as the buyer typed it. The day's earlier `Payment`s are off it."""

    amount: float


class OtherPayment(Fact):
    """Rent, wages and the like: due on this day, and then `every` so often, if that is not "", `until` a day."""

    amount: float
    every: str
    purpose: str
    until: int = LAST_DAY


class Event(Fact):
    """A promotion, a closure or the like, from this day to the `last_day`. Its `name` tells its kind."""

    last_day: int
    name: str
    item: str = ""
    supplier: str = ""
    change: str = ""
    note: str = ""


class Price(Fact):
    """A `supplier`'s deal or rise for orders from this day to the `last_day`, on one `item` or else on all.

    It has one of a `unit_cost`, a `change` (0.08 is +8 %) and `free` units such as "10+1", from a `min_order` on.
    """

    supplier: str
    item: str = ""
    last_day: int = LAST_DAY
    unit_cost: float | None = None
    change: float | None = None
    free: str = ""
    min_order: float = 0.0


class Recipe(Fact):
    """What it takes, from this day on, to make so many of what is `sold`. Without `parts`, it has no recipe any more.

    An item is named by its key without the store. A dish's first recipe holds for its earlier sales too.
    """

    sold: str
    parts: dict[str, float]
    makes: float = 1.0
    unit: str = ""


class Ended(Fact):
    """From this day on, another payment is no longer due; or an event or a price is struck out. `fact` is its id."""

    fact: int


AnyFact = (
    Setting
    | Cells
    | Sales
    | Count
    | Waste
    | Order
    | Addition
    | Expected
    | Delivery
    | Correction
    | CreditNote
    | Payment
    | Balance
    | OtherPayment
    | Event
    | Price
    | Recipe
    | Ended
)
