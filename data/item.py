"""An item, and with it the one definition of the input columns: it drives checks, help, template and docs."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

DAYS_A_YEAR = 365.0
LARGEST = 1e15


@dataclass(frozen=True)
class Column:
    """`kind` says how cells are read. `span` is the allowed range in interval notation, such as "(0, 1]"."""

    group: str
    kind: str
    meaning: str
    span: str = "[0, inf)"
    default: Any = None
    choices: tuple[str, ...] = ()

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "terms", "breaks", "choice")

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


Number = float | str | None
_POSITIVE, _DAYS = "(0, inf)", "[0, 36500]"


@dataclass(frozen=True, kw_only=True, repr=False)
class Item:
    """One item. The arguments are the input columns; None means an empty cell. Text is read as in a file.

    >>> Item(demand=1300, unit_cost=0.75, order_cost=8, holding_rate="30%")
    Item(demand=1300.0, unit_cost=0.75, order_cost=8.0, holding_rate=0.3)
    """

    item: str | None = _column("Name", "text", "Name or code. Without it, items are numbered from 1")
    demand: Number = _column("Needed", "flow", "Units a year", _POSITIVE)
    unit_cost: Number = _column("Needed", "money", "What the supplier charges for a unit, before any discount")
    order_cost: Number = _column("Needed", "money", "Fixed cost of one order and its delivery")
    holding_cost: Number = _column(
        "Needed", "flow", "Cost of keeping a unit for a year, without interest; this, holding_rate, or both", default=0
    )
    holding_rate: Number = _column("Needed", "rate", "The same as a share of the unit's list price", default=0)

    terms: str | None = _column("Paying", "terms", 'Payment terms such as "2/10 net 30"', default="net 0")
    interest_charged: Number = _column("Paying", "rate", "Yearly cost of money tied up after the payment", default=0)
    interest_earned: Number = _column("Paying", "rate", "Yearly return on takings before the payment", default=0)
    earn_on: str | None = _column(
        "Paying", "choice", "What takings earn interest on", default="cost", choices=("cost", "price")
    )
    late_interest: Number = _column("Paying", "rate", "The rate that replaces interest_charged after late_after_days")
    late_after_days: Number = _column("Paying", "days", "Days from delivery until late_interest applies", _DAYS, 0)

    spoilage: Number = _column(
        "Decay", "spoilage", 'Share of the stock lost in a period, such as "3% per month"; instead of decay_scale'
    )
    decay_scale: Number = _column("Decay", "number", "Weibull scale α, with time in years", default=0)
    decay_shape: Number = _column(
        "Decay", "number", "Weibull shape β; above 1, old stock spoils faster", "[0.1, 50]", 1
    )
    decay_start_days: Number = _column("Decay", "days", "Days before anything spoils", _DAYS, 0)
    salvage_value: Number = _column(
        "Decay", "money", "What a spoiled unit fetches; negative for a disposal cost", "(-inf, inf)", 0
    )
    shelf_life_days: Number = _column("Decay", "days", "A delivery must be sold within this many days", _POSITIVE)

    backorder_cost: Number = _column(
        "Shortage", "flow", "Cost of a unit that a customer awaits for a year. Without it, no shortages are planned"
    )
    backorder_share: Number = _column("Shortage", "share", "Share of unmet demand that waits", "[0, 1]", 1)
    lost_sale_cost: Number = _column(
        "Shortage", "money", "Cost of a lost sale; with a price, the goodwill on top of the lost margin", default=0
    )
    min_fill_rate: Number = _column("Shortage", "share", "Least share of demand served from stock", "[0, 1]")

    price: Number = _column(
        "Demand", "money", "Selling price; with a slope or an elasticity, the one at which demand holds", _POSITIVE
    )
    demand_shape: Number = _column("Demand", "number", "k in the demand rate D·k·t^(k−1) of a cycle", "[0.2, 10]", 1)
    stock_effect: Number = _column("Demand", "number", "Extra sales a year for each unit on display", default=0)
    price_slope: Number = _column(
        "Demand", "number", "Yearly units lost when the price rises by 1; the price is then decided", default=0
    )
    price_elasticity: Number = _column(
        "Demand", "number", "Percent of demand lost when the price rises by 1 %; it is then decided", "[0, 50]", 0
    )
    min_price: Number = _column("Demand", "money", "Lowest selling price; unit_cost where empty")
    max_price: Number = _column("Demand", "money", "Highest selling price", _POSITIVE)

    customer_credit_days: Number = _column("Customer credit", "days", "Days until customers pay", _DAYS, 0)
    max_demand: Number = _column(
        "Customer credit", "flow", "Yearly demand under very long credit; the credit is then decided", _POSITIVE
    )
    demand_saturation: Number = _column(
        "Customer credit", "share", "Share of the way to max_demand that each day of credit gains", "(0, 1)"
    )
    max_customer_credit_days: Number = _column("Customer credit", "days", "Longest credit to decide on", _DAYS, 365)

    min_order: Number = _column("Buying", "number", "Smallest order, in units", default=0)
    max_order: Number = _column("Buying", "number", "Largest order, in units", _POSITIVE)
    pack_size: Number = _column("Buying", "number", "Orders are whole multiples of this", _POSITIVE)
    price_breaks: str | None = _column("Buying", "breaks", 'Quantity:unit price pairs, such as "500:19.5; 1000:19"')
    break_type: str | None = _column(
        "Buying",
        "choice",
        "Whether a break's price holds for the whole order or only for the units beyond it",
        default="all_units",
        choices=("all_units", "incremental"),
    )
    credit_min_order: Number = _column("Buying", "number", "Smaller orders are paid on delivery, in full", default=0)
    lead_time_days: Number = _column("Buying", "days", "Days from order to delivery", _DAYS, 0)
    volume: Number = _column("Buying", "number", "Room that a unit takes, in the unit of the capacity limit")

    current_order_quantity: Number = _column("Today's practice", "number", "What you order today", _POSITIVE)
    current_pay_day: Number = _column(
        "Today's practice", "days", "The day on which you pay today; the net day where empty", _DAYS
    )

    def __post_init__(self) -> None:
        from .catalogue import checked_fields  # which itself needs the columns defined here

        for name, value in checked_fields(self.given()).items():
            object.__setattr__(self, name, value)

    def given(self) -> dict[str, Any]:
        """The columns that are not empty."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def __repr__(self) -> str:
        return f"Item({', '.join(f'{name}={value!r}' for name, value in self.given().items())})"


COLUMNS: dict[str, Column] = {each.name: each.metadata["column"] for each in fields(Item)}
NEEDED = [("demand",), ("unit_cost",), ("order_cost",), ("holding_cost", "holding_rate")]
