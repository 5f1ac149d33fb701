"""The one definition of the input columns: it drives the reading, the checks, the template and the docs.

To add a column:

1. Add a field to `Cells`, beside the others of its group. `column_spec.Column` explains the arguments.

       handling_cost: Number = _column("Buying", "money", "Cost of shelving a unit", default=0, counts="each")

   That is enough for it to be read from files and `--set`, held to its span, and accepted by `Item`.
   The formulations find it as `items.handling_cost`.
2. Run `python tests/docs/reference_tables.py`, which writes its row into `docs/columns.md`.
3. If exports have other headers for it, add them to `files/headers/synonyms.py`. If it can clash with another column,
   add a rule to `checking/rules.py`.
4. To let it change plans, use it in a `Feature` of `formulations/general/`, and as `item.cells.handling_cost` in
   `runners/stochastic/`. Give it to `oracle.py` and `samples.py` in `tests/support/`.
"""

from dataclasses import dataclass, field, fields
from typing import Any, Generic, TypeVar

from ..errors import InputError
from .column_spec import NOT_NEGATIVE, Column, Counts, Kind
from .text.cells import key_of
from .text.messages import suggest

LARGEST = 1e15
"""The largest number that can be planned."""

# Spans
_POSITIVE = "(0, inf)"
_ANY_SIGN = "(-inf, inf)"
_UP_TO_A_CENTURY = "[0, 36500]"

# What exports write for "not set"
_MINUS_ONE = (-1.0,)
_ZERO_OR_MINUS_ONE = (0.0, -1.0)

# What a field of `Cells` holds: one value in an `Item`, and an array in `Items`
Number = TypeVar("Number")
Text = TypeVar("Text")


def _column(
    group: str,
    kind: Kind,
    meaning: str,
    *,
    span: str = NOT_NEGATIVE,
    default: float | str | None = None,
    choices: tuple[str, ...] = (),
    counts: Counts | None = None,
    unset: tuple[float, ...] = (),
    takes_packs: bool = False,
) -> Any:
    """Return a dataclass field that is None unless given, and carries its `Column`."""
    column = Column(group, kind, meaning, span, default, choices, counts, unset, takes_packs)
    return field(default=None, metadata={"column": column})


@dataclass(frozen=True, kw_only=True, repr=False)
class Cells(Generic[Number, Text]):
    """The input columns: of one `Item`, or as arrays for many."""

    item: Text = _column("Name", "text", "Name or code. Without it, items are numbered from 1")
    description: Text = _column("Name", "text", "Shown beside the item's code")
    supplier: Text = _column("Name", "text", "Name or code; joins the table of suppliers, and shares deliveries")
    supplier_item: Text = _column("Name", "text", "The supplier's own code for the item; shown on its order")
    location: Text = _column("Name", "text", "Store or warehouse. Each is planned apart, from its own sales")
    category: Text = _column("Name", "text", "Items of one category share what is learnt of weekdays and seasons")
    like: Text = _column("Name", "text", "An item whose sales a new one is taken to have, until it has its own")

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
    statement_day: Number = _column(
        "Paying",
        "number",
        "The supplier's cut-off: a delivery after this day of the month counts in the next month",
        span="[1, 31]",
        unset=_ZERO_OR_MINUS_ONE,
    )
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
        "Paying",
        "days",
        "Days from delivery until late_interest applies",
        span=_UP_TO_A_CENTURY,
        default=0,
        unset=_MINUS_ONE,
    )

    tax_rate: Number = _column(
        "Tax", "share", "VAT or GST on the item's invoices and takings", span="[0, 1)", default=0, unset=_MINUS_ONE
    )
    price_includes_tax: Text = _column("Tax", "text", "yes, if the selling prices are given with tax")
    cost_includes_tax: Text = _column("Tax", "text", "yes, if unit_cost and price_breaks are given with tax")

    spoilage: Number = _column(
        "Decay", "spoilage", 'Share of the stock lost in a period, such as "3% per month"; instead of decay_scale'
    )
    decay_scale: Number = _column("Decay", "number", "Weibull scale α, with time in years", default=0)
    decay_shape: Number = _column(
        "Decay",
        "number",
        "Weibull shape β; above 1, old stock spoils faster",
        span="[0.1, 50]",
        default=1,
        unset=_ZERO_OR_MINUS_ONE,
    )
    decay_start_days: Number = _column(
        "Decay", "days", "Days before anything spoils", span=_UP_TO_A_CENTURY, default=0, unset=_MINUS_ONE
    )
    salvage_value: Number = _column(
        "Decay",
        "money",
        "What a spoiled unit fetches; negative for a disposal cost",
        span=_ANY_SIGN,
        default=0,
        counts="each",
    )
    shelf_life_days: Number = _column(
        "Decay", "days", "A delivery must be sold within this many days", span=_POSITIVE, unset=_ZERO_OR_MINUS_ONE
    )
    freshest_first: Number = _column(
        "Decay", "share", "Share of customers who take the youngest unit", span="[0, 1]", default=0
    )

    backorder_cost: Number = _column(
        "Shortage",
        "flow",
        "Cost of a unit that a customer awaits for a year. Without it, no shortages are planned",
        counts="each",
        unset=_MINUS_ONE,
    )
    backorder_share: Number = _column("Shortage", "share", "Share of unmet demand that waits", span="[0, 1]", default=1)
    lost_sale_cost: Number = _column(
        "Shortage",
        "money",
        "Cost of a lost sale; with a price, the goodwill on top of the lost margin",
        default=0,
        counts="each",
        unset=_MINUS_ONE,
    )
    min_fill_rate: Number = _column(
        "Shortage", "share", "Least share of demand served from stock", span="[0, 1]", unset=_MINUS_ONE
    )

    price: Number = _column(
        "Demand",
        "money",
        "Selling price; with a slope or an elasticity, the one at which demand holds",
        span=_POSITIVE,
        counts="each",
        unset=_ZERO_OR_MINUS_ONE,
    )
    demand_shape: Number = _column(
        "Demand",
        "number",
        "k in the demand rate D·k·t^(k−1) of a cycle",
        span="[0.2, 10]",
        default=1,
        unset=_ZERO_OR_MINUS_ONE,
    )
    stock_effect: Number = _column("Demand", "number", "Extra sales a year for each unit on display", default=0)
    price_slope: Number = _column(
        "Demand", "number", "Yearly units lost when the price rises by 1; the price is then decided", default=0
    )
    price_elasticity: Number = _column(
        "Demand",
        "number",
        "Percent of demand lost when the price rises by 1 %; it is then decided",
        span="[0, 50]",
        default=0,
    )
    min_price: Number = _column(
        "Demand", "money", "Lowest selling price; unit_cost where empty", counts="each", unset=_MINUS_ONE
    )
    max_price: Number = _column(
        "Demand", "money", "Highest selling price", span=_POSITIVE, counts="each", unset=_ZERO_OR_MINUS_ONE
    )

    customer_credit_days: Number = _column(
        "Customer credit", "days", "Days until customers pay", span=_UP_TO_A_CENTURY, default=0, unset=_MINUS_ONE
    )
    max_demand: Number = _column(
        "Customer credit",
        "flow",
        "Yearly demand under very long credit; the credit is then decided",
        span=_POSITIVE,
        counts="units",
        unset=_ZERO_OR_MINUS_ONE,
    )
    demand_saturation: Number = _column(
        "Customer credit",
        "share",
        "Share of the way to max_demand that each day of credit gains",
        span="(0, 1)",
        unset=_ZERO_OR_MINUS_ONE,
    )
    max_customer_credit_days: Number = _column(
        "Customer credit", "days", "Longest credit to decide on", span=_UP_TO_A_CENTURY, default=365, unset=_MINUS_ONE
    )

    min_order: Number = _column(
        "Buying", "number", "Smallest order, in units", default=0, counts="units", unset=_MINUS_ONE, takes_packs=True
    )
    min_order_value: Number = _column(
        "Buying", "money", "Smallest order, in money, before any cash discount", default=0, unset=_MINUS_ONE
    )
    max_order: Number = _column(
        "Buying", "number", "Largest order, in units", span=_POSITIVE, counts="units", unset=_ZERO_OR_MINUS_ONE
    )
    pack_size: Number = _column(
        "Buying",
        "number",
        "Orders are whole multiples of this",
        span=_POSITIVE,
        counts="units",
        unset=_ZERO_OR_MINUS_ONE,
        takes_packs=True,
    )
    price_breaks: Text = _column("Buying", "breaks", 'Quantity:unit price pairs, such as "500:19.5; 1000:19"')
    break_type: Text = _column(
        "Buying",
        "choice",
        "Whether a break's price holds for the whole order or only for the units beyond it",
        default="all_units",
        choices=("all_units", "incremental"),
    )
    trade_discount: Number = _column(
        "Buying",
        "share",
        "Share that comes off unit_cost and price_breaks, on the invoice",
        span="[0, 1)",
        default=0,
        unset=_MINUS_ONE,
    )
    rebate: Number = _column(
        "Buying",
        "share",
        "Share of purchases that comes back at the year's end. It is planned with, and is on no invoice",
        span="[0, 1)",
        default=0,
        unset=_MINUS_ONE,
    )
    valid_from: Text = _column("Buying", "text", "The first day on which the row's price holds for an order")
    valid_to: Text = _column("Buying", "text", "The last day on which the row's price holds for an order")
    credit_min_order: Number = _column(
        "Buying", "number", "Smaller orders are paid on delivery, in full", default=0, counts="units", unset=_MINUS_ONE
    )
    lead_time_days: Number = _column(
        "Buying", "days", "Days from order to delivery", span=_UP_TO_A_CENTURY, default=0, unset=_MINUS_ONE
    )
    supply_rate: Number = _column(
        "Buying",
        "share",
        "Mean share of an order that comes; below 1, the item is planned by the day",
        span="(0, 1]",
        default=1,
    )
    volume: Number = _column(
        "Buying", "number", "Room that a unit takes, in the unit of the capacity limit", counts="each", unset=_MINUS_ONE
    )

    demand_sd: Number = _column(
        "Varying sales",
        "spread",
        "Standard deviation of one day's sales; the item is then planned by the day",
        counts="units",
        unset=_MINUS_ONE,
    )
    service_level: Number = _column(
        "Varying sales",
        "share",
        "Least share of deliveries before which nothing runs out",
        span="[0, 1]",
        unset=_MINUS_ONE,
    )
    lead_time_sd_days: Number = _column(
        "Varying sales",
        "days",
        "Standard deviation of the lead time",
        span=_UP_TO_A_CENTURY,
        default=0,
        unset=_MINUS_ONE,
    )

    delivery_cost: Number = _column(
        "Deliveries", "money", "Paid once for each delivery of the supplier's, whatever is in it"
    )
    delivery_handling_cost: Number = _column(
        "Deliveries", "money", "Your own cost of each delivery, such as time. It is planned with, and is on no invoice"
    )
    delivery_days: Text = _column(
        "Deliveries", "weekdays", 'The weekdays on which the supplier can deliver, such as "Mon, Wed, Fri"'
    )
    min_delivery_value: Number = _column(
        "Deliveries", "money", "Least value of a delivery, at list prices", unset=_MINUS_ONE
    )
    free_delivery_value: Number = _column(
        "Deliveries",
        "money",
        "From this value of a delivery, at list prices, there is no delivery_cost",
        span=_POSITIVE,
        unset=_ZERO_OR_MINUS_ONE,
    )
    supplier_credit_limit: Number = _column(
        "Deliveries",
        "money",
        "The most that may be owed to the supplier at once",
        span=_POSITIVE,
        unset=_ZERO_OR_MINUS_ONE,
    )

    order_days: Text = _column(
        "Deliveries",
        "weekdays",
        "The weekdays on which the supplier takes orders; where empty, those on which you sell",
    )
    delivers_on_holidays: Text = _column("Deliveries", "text", "yes, if the supplier delivers on public holidays")

    on_hand: Number = _column(
        "Stock", "number", "Units in stock now, less backorders; for termlot order", span=_ANY_SIGN, counts="units"
    )
    reserved: Number = _column("Stock", "number", "Units of on_hand that are promised to customers", counts="units")
    available: Number = _column(
        "Stock", "number", "Units in stock that are free to sell", span=_ANY_SIGN, counts="units"
    )
    expires_on: Text = _column("Stock", "text", "The last day on which the stock may be sold")
    on_order: Number = _column("Stock", "number", "Units ordered and not yet delivered", default=0, counts="units")
    due_on: Text = _column("Stock", "text", "The day on which on_order is to arrive; within the lead time where empty")
    max_stock: Number = _column(
        "Stock",
        "number",
        "Most units in stock just after a delivery",
        span=_POSITIVE,
        counts="units",
        unset=_ZERO_OR_MINUS_ONE,
    )
    max_cover_days: Number = _column(
        "Stock",
        "days",
        "Buying ahead of a price never brings the stock beyond the sales of so many days",
        span=_UP_TO_A_CENTURY,
        default=182,
        unset=_MINUS_ONE,
    )
    status: Text = _column("Stock", "text", "An item that is discontinued, archived or inactive is never ordered")
    active: Text = _column("Stock", "text", "no, if the item is never to be ordered")
    discontinued: Text = _column("Stock", "text", "yes, if the item is never to be ordered")
    preferred: Text = _column("Stock", "text", "yes in the row to order from, where an item has several suppliers")

    current_order_quantity: Number = _column(
        "Today's practice", "number", "What you order today", span=_POSITIVE, counts="units", unset=_ZERO_OR_MINUS_ONE
    )
    current_reorder_point: Number = _column(
        "Today's practice",
        "number",
        "The position at which you order today, for items planned by the day",
        span=_ANY_SIGN,
        counts="units",
    )
    current_order_up_to: Number = _column(
        "Today's practice",
        "number",
        "The par level to which you top up stock and open orders today, for items planned by the day",
        span=_POSITIVE,
        counts="units",
        unset=_ZERO_OR_MINUS_ONE,
    )
    current_pay_day: Number = _column(
        "Today's practice",
        "days",
        "The day on which you pay today; the net day where empty",
        span=_UP_TO_A_CENTURY,
        unset=_MINUS_ONE,
    )


COLUMNS: dict[str, Column] = {cell.name: cell.metadata["column"] for cell in fields(Cells)}

NEEDED = [("demand",), ("unit_cost",), ("order_cost",), ("holding_cost", "holding_rate")]
"""An item that sells needs one column of each of these."""

RATES = ("interest_charged", "interest_earned")
"""The two that `cost_of_money` fills."""

DELIVERY = ("delivery_cost", "delivery_handling_cost", "delivery_days", "min_delivery_value")
"""A supplier with any of these shares its deliveries."""

OF_THE_SUPPLIER = (*DELIVERY, "free_delivery_value", "supplier_credit_limit", "statement_day")
"""These hold for all of a supplier's items, if one of its rows has them."""

TAX_FLAGS = ("price_includes_tax", "cost_includes_tax")

VALIDITY = ("valid_from", "valid_to")
"""The dates of a row in a price list. They are kept as text, and choose the price that is planned with."""

STOCK = ("on_hand", "reserved", "available", "on_order", "max_stock", "order_days")
"""These count only for a morning's order, and so do their faults."""

DATED = ("expires_on", "due_on")
YES_OR_NO = ("active", "discontinued", "preferred", "delivers_on_holidays")
FOR_ORDERS = (*STOCK, *DATED, *YES_OR_NO, *VALIDITY, "status", "max_cover_days")
"""No plan is made from these. Those that are kept as text are only read by a morning's order."""

CURRENT_RULE = ("current_order_quantity", "current_reorder_point", "current_order_up_to")
"""Any of these tells how an item that is planned by the day is ordered at present."""

BY_THE_DAY = ("service_level", "lead_time_sd_days", "current_reorder_point", "current_order_up_to")
"""These count only for items that are planned by the day, and so do their faults."""

HELPERS = {
    "currency": Column("Helper", "text", "The currency of the row's amounts"),
    "price_unit": Column("Helper", "text", "The number of units that unit_cost is for"),
    "purchase_unit": Column("Helper", "text", "The unit in which the item is bought, such as dozens"),
    "discount_percent": Column("Helper", "share", "The cash discount", span="[0, 1)", unset=_MINUS_ONE),
    "discount_days": Column(
        "Helper", "days", "The last day of the cash discount", span=_UP_TO_A_CENTURY, unset=_MINUS_ONE
    ),
    "net_days": Column(
        "Helper", "days", "The day on which the invoice is due", span=_UP_TO_A_CENTURY, unset=_MINUS_ONE
    ),
}
"""Columns of a table that only complete others."""

KNOWN = COLUMNS | HELPERS
"""Every column that a table of items may have."""

_NAME_BY_KEY = {key_of(name): name for name in KNOWN}


def column_named(text: str) -> str | None:
    """Return our column of that name, in any letter case and spacing, or None."""
    return _NAME_BY_KEY.get(key_of(text))


def our_column(name: str, option: str) -> str:
    """Return the column that an option names, or refuse the option."""
    our_name = column_named(name)
    if not our_name:
        raise InputError(option + f": '{name}' is not an input column{suggest(name, list(KNOWN))}")
    return our_name


DECAY = ["decay_scale", "decay_shape", "decay_start_days"]
