"""The one definition of the input columns: it drives the reading, the checks, the template and the docs."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Generic, TypeVar

from ..errors import InputError
from .text import key_of, suggest

LARGEST = 1e15


@dataclass(frozen=True)
class Column:
    """`kind` says how cells are read. `span` is the allowed range in interval notation, such as "(0, 1]".

    `counts` is "units" for a quantity of the item, and "each" for an amount that is given for one unit. `unset` are
    the numbers that exports write for "not set", where they can mean nothing else.
    """

    group: str
    kind: str
    meaning: str
    span: str = "[0, inf)"
    default: Any = None
    choices: tuple[str, ...] = ()
    counts: str | None = None
    unset: tuple[float, ...] = ()

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "terms", "breaks", "choice", "weekdays")

    @property
    def fraction(self) -> bool:
        return self.kind in ("rate", "share", "spoilage")

    @property
    def timed(self) -> bool:
        return self.kind in ("flow", "rate", "days", "spoilage", "spread")

    @property
    def holds_money(self) -> bool:
        return self.kind == "money" or (self.kind == "flow" and self.counts == "each")

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.span[1:-1].split(",")
        return float(low), float(high)

    def outside(self, values: Any) -> Any:
        """Where numbers lie outside the span."""
        low, high = self.ends
        return (values < low if self.span[0] == "[" else values <= low) | (
            values > high if self.span[-1] == "]" else values >= high
        )

    @property
    def allowed(self) -> str:
        """The range or the choices, in words."""
        if not self.numeric:
            return " or ".join(self.choices)
        low, high = self.ends
        words = [f"{'at least' if self.span[0] == '[' else 'above'} {low:g}"] if math.isfinite(low) else []
        words += [f"{'at most' if self.span[-1] == ']' else 'below'} {high:g}"] if math.isfinite(high) else []
        return " and ".join(words)


def _column(*definition: Any, **details: Any) -> Any:
    return field(default=None, metadata={"column": Column(*definition, **details)})


Number = TypeVar("Number")
Text = TypeVar("Text")
_POSITIVE, _DAYS = "(0, inf)", "[0, 36500]"
_NOTHING, _BELOW = (0.0, -1.0), (-1.0,)


@dataclass(frozen=True, kw_only=True, repr=False)
class Cells(Generic[Number, Text]):
    """The input columns: of one `Item`, or as arrays for many."""

    item: Text = _column("Name", "text", "Name or code. Without it, items are numbered from 1")
    description: Text = _column("Name", "text", "Shown beside the item's code")
    supplier: Text = _column("Name", "text", "Name or code; joins the table of suppliers, and shares deliveries")
    demand: Number = _column("Needed", "flow", "Units a year. With 0, nothing is ordered", counts="units")
    unit_cost: Number = _column(
        "Needed", "money", "What the supplier charges for a unit, before any discount", counts="each"
    )
    order_cost: Number = _column("Needed", "money", "Fixed cost of one order; beside delivery_cost, of one line in it")
    holding_cost: Number = _column(
        "Needed",
        "flow",
        "Cost of keeping a unit for a year, without interest; this, holding_rate, or both",
        default=0,
        counts="each",
    )
    holding_rate: Number = _column("Needed", "rate", "The same as a share of the unit's list price", default=0)

    terms: Text = _column("Paying", "terms", 'Payment terms such as "2/10 net 30"', default="net 0")
    cost_of_money: Number = _column(
        "Paying", "rate", "Yearly rate on your overdraft or savings; fills the next two where they are empty"
    )
    interest_charged: Number = _column("Paying", "rate", "Yearly cost of money tied up after the payment", default=0)
    interest_earned: Number = _column("Paying", "rate", "Yearly return on takings before the payment", default=0)
    earn_on: Text = _column(
        "Paying", "choice", "What takings earn interest on", default="cost", choices=("cost", "price")
    )
    late_interest: Number = _column("Paying", "rate", "The rate that replaces interest_charged after late_after_days")
    late_after_days: Number = _column(
        "Paying", "days", "Days from delivery until late_interest applies", _DAYS, 0, unset=_BELOW
    )

    spoilage: Number = _column(
        "Decay", "spoilage", 'Share of the stock lost in a period, such as "3% per month"; instead of decay_scale'
    )
    decay_scale: Number = _column("Decay", "number", "Weibull scale α, with time in years", default=0)
    decay_shape: Number = _column(
        "Decay", "number", "Weibull shape β; above 1, old stock spoils faster", "[0.1, 50]", 1, unset=_NOTHING
    )
    decay_start_days: Number = _column("Decay", "days", "Days before anything spoils", _DAYS, 0, unset=_BELOW)
    salvage_value: Number = _column(
        "Decay", "money", "What a spoiled unit fetches; negative for a disposal cost", "(-inf, inf)", 0, counts="each"
    )
    shelf_life_days: Number = _column(
        "Decay", "days", "A delivery must be sold within this many days", _POSITIVE, unset=_NOTHING
    )

    backorder_cost: Number = _column(
        "Shortage",
        "flow",
        "Cost of a unit that a customer awaits for a year. Without it, no shortages are planned",
        counts="each",
        unset=_BELOW,
    )
    backorder_share: Number = _column("Shortage", "share", "Share of unmet demand that waits", "[0, 1]", 1)
    lost_sale_cost: Number = _column(
        "Shortage",
        "money",
        "Cost of a lost sale; with a price, the goodwill on top of the lost margin",
        default=0,
        counts="each",
        unset=_BELOW,
    )
    min_fill_rate: Number = _column(
        "Shortage", "share", "Least share of demand served from stock", "[0, 1]", unset=_BELOW
    )

    price: Number = _column(
        "Demand",
        "money",
        "Selling price; with a slope or an elasticity, the one at which demand holds",
        _POSITIVE,
        counts="each",
        unset=_NOTHING,
    )
    demand_shape: Number = _column(
        "Demand", "number", "k in the demand rate D·k·t^(k−1) of a cycle", "[0.2, 10]", 1, unset=_NOTHING
    )
    stock_effect: Number = _column("Demand", "number", "Extra sales a year for each unit on display", default=0)
    price_slope: Number = _column(
        "Demand", "number", "Yearly units lost when the price rises by 1; the price is then decided", default=0
    )
    price_elasticity: Number = _column(
        "Demand", "number", "Percent of demand lost when the price rises by 1 %; it is then decided", "[0, 50]", 0
    )
    min_price: Number = _column(
        "Demand", "money", "Lowest selling price; unit_cost where empty", counts="each", unset=_BELOW
    )
    max_price: Number = _column("Demand", "money", "Highest selling price", _POSITIVE, counts="each", unset=_NOTHING)

    customer_credit_days: Number = _column(
        "Customer credit", "days", "Days until customers pay", _DAYS, 0, unset=_BELOW
    )
    max_demand: Number = _column(
        "Customer credit",
        "flow",
        "Yearly demand under very long credit; the credit is then decided",
        _POSITIVE,
        counts="units",
        unset=_NOTHING,
    )
    demand_saturation: Number = _column(
        "Customer credit",
        "share",
        "Share of the way to max_demand that each day of credit gains",
        "(0, 1)",
        unset=_NOTHING,
    )
    max_customer_credit_days: Number = _column(
        "Customer credit", "days", "Longest credit to decide on", _DAYS, 365, unset=_BELOW
    )

    min_order: Number = _column("Buying", "number", "Smallest order, in units", default=0, counts="units", unset=_BELOW)
    min_order_value: Number = _column(
        "Buying", "money", "Smallest order, in money, before any cash discount", default=0, unset=_BELOW
    )
    max_order: Number = _column(
        "Buying", "number", "Largest order, in units", _POSITIVE, counts="units", unset=_NOTHING
    )
    pack_size: Number = _column(
        "Buying", "number", "Orders are whole multiples of this", _POSITIVE, counts="units", unset=_NOTHING
    )
    price_breaks: Text = _column("Buying", "breaks", 'Quantity:unit price pairs, such as "500:19.5; 1000:19"')
    break_type: Text = _column(
        "Buying",
        "choice",
        "Whether a break's price holds for the whole order or only for the units beyond it",
        default="all_units",
        choices=("all_units", "incremental"),
    )
    credit_min_order: Number = _column(
        "Buying", "number", "Smaller orders are paid on delivery, in full", default=0, counts="units", unset=_BELOW
    )
    lead_time_days: Number = _column("Buying", "days", "Days from order to delivery", _DAYS, 0, unset=_BELOW)
    volume: Number = _column(
        "Buying", "number", "Room that a unit takes, in the unit of the capacity limit", counts="each", unset=_BELOW
    )

    demand_sd: Number = _column(
        "Varying sales",
        "spread",
        "Standard deviation of one day's sales; the item is then planned by the day",
        counts="units",
        unset=_BELOW,
    )
    service_level: Number = _column(
        "Varying sales", "share", "Least share of deliveries before which nothing runs out", "[0, 1]", unset=_BELOW
    )
    lead_time_sd_days: Number = _column(
        "Varying sales", "days", "Standard deviation of the lead time", _DAYS, 0, unset=_BELOW
    )

    delivery_cost: Number = _column(
        "Deliveries", "money", "Paid once for each delivery of the supplier's, whatever is in it"
    )
    delivery_days: Text = _column(
        "Deliveries", "weekdays", 'The weekdays on which the supplier can deliver, such as "Mon, Wed, Fri"'
    )
    min_delivery_value: Number = _column(
        "Deliveries", "money", "Least value of a delivery, at list prices", unset=_BELOW
    )

    on_hand: Number = _column(
        "Stock", "number", "Units in stock now, less backorders; for termlot order", "(-inf, inf)", counts="units"
    )
    on_order: Number = _column("Stock", "number", "Units ordered and not yet delivered", default=0, counts="units")

    current_order_quantity: Number = _column(
        "Today's practice", "number", "What you order today", _POSITIVE, counts="units", unset=_NOTHING
    )
    current_reorder_point: Number = _column(
        "Today's practice",
        "number",
        "The position at which you order today, for items planned by the day",
        "(-inf, inf)",
        counts="units",
    )
    current_pay_day: Number = _column(
        "Today's practice", "days", "The day on which you pay today; the net day where empty", _DAYS, unset=_BELOW
    )


COLUMNS: dict[str, Column] = {each.name: each.metadata["column"] for each in fields(Cells)}
NEEDED = [("demand",), ("unit_cost",), ("order_cost",), ("holding_cost", "holding_rate")]
RATES = ("interest_charged", "interest_earned")
"""The two that `cost_of_money` fills."""

DELIVERY = ("delivery_cost", "delivery_days", "min_delivery_value")
"""A supplier with any of these shares its deliveries."""
STOCK = ("on_hand", "on_order")
BY_THE_DAY = ("service_level", "lead_time_sd_days", "current_reorder_point")
"""These two kinds count only for some jobs or items, and so do their faults."""

HELPERS = {
    "currency": Column("Helper", "text", "The currency of the row's amounts"),
    "price_unit": Column("Helper", "text", "The number of units that unit_cost is for"),
    "discount_percent": Column("Helper", "share", "The cash discount", "[0, 1)", unset=_BELOW),
    "discount_days": Column("Helper", "days", "The last day of the cash discount", _DAYS, unset=_BELOW),
    "net_days": Column("Helper", "days", "The day on which the invoice is due", _DAYS, unset=_BELOW),
}
"""Columns of a table that only complete others."""
KNOWN = COLUMNS | HELPERS
_BY_KEY = {key_of(name): name for name in KNOWN}


def column_named(text: str) -> str | None:
    """Our column of that name, in any letter case and spacing."""
    return _BY_KEY.get(key_of(text))


def our_column(name: str, option: str) -> str:
    """The column that an option names."""
    if not (found := column_named(name)):
        raise InputError(f"{option}: '{name}' is not an input column{suggest(name, list(KNOWN))}")
    return found
