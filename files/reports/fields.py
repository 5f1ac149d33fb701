"""The columns and wordings that several commands show, so that each reads the same everywhere."""

from collections.abc import Iterable

import pandas as pd

from ...data.purchasing.terms import PaymentOption, when_due
from ...data.text.figures import amount, money, percent
from .views import Field, unless, words

RULE_NAMES = {
    "plan": "termlot",
    "eoq": "EOQ",
    "eoq_backorders": "EOQ, backorders",
    "eoq_decay": "EOQ, decay",
    "goyal": "Goyal",
    "teng": "Teng",
    "safety_stock": "Textbook",
    "current": "Today",
}


def tenths(value: float) -> str:
    """Write an amount with at most one decimal."""
    return amount(round(value, 1))


def change_words(change: float) -> str:
    """Write a relative change with its sign."""
    if not change:
        return "as is"
    return f"+{percent(change)}" if change > 0 else percent(change)


def pay_words(day: float, discount: float = 0) -> str:
    """Write when to pay and for what discount, such as "day 10, 2% off"."""
    when = f"day {day:g}" if day > 0 else when_due(day)
    return f"{when}, {percent(discount)} off" if discount > 0 else when


def pay_column(table: pd.DataFrame, ways: Iterable[PaymentOption]) -> list[str | None]:
    """Write each policy's way to pay, with its day and its discount in one cell. A row that pays nothing has None."""
    return [
        None if pd.isna(day) else pay_words(day, discount) if way.is_plain else way.words()
        for day, discount, way in zip(table["pay_day"].tolist(), table["discount"].tolist(), ways, strict=True)
    ]


def objective_field(table: pd.DataFrame) -> Field:
    """Return what policies are judged by: the profit if any has one, and otherwise the cost."""
    return PROFIT if table["annual_profit"].count() else COST


ITEM = words("item", "Item")
RULE = words("rule", "Rule", RULE_NAMES.__getitem__)
PAY = words("pay", "Pay")
ORDER_QUANTITY = Field("order_quantity", "Order", amount)
CYCLE = Field("cycle_days", "Every (days)", amount)
DELIVERED_ON = words("delivered_on", "Comes")
DELIVERIES_A_YEAR = Field("deliveries_per_year", "Times a year", tenths)
REORDER_POINT = Field("reorder_point", "Reorder at", amount)
ORDER_UP_TO = Field("order_up_to", "Up to", amount)
SAFETY_STOCK = Field("safety_stock", "Safety stock", tenths)
FILL_RATE = Field("fill_rate", "Fill rate", "{:.1%}".format)
WASTE = Field("spoiled_share", "Waste", "{:.1%}".format)
THROWN = Field("recorded_spoiled_share", "You threw away", "{:.1%}".format)
SELLING_PRICE = Field("selling_price", "Sell at", money)
CUSTOMER_CREDIT = Field("customer_credit_days", "Credit (days)", unless(0, amount))
COST = Field("annual_cost", "Cost a year", money)
PROFIT = Field("annual_profit", "Profit a year", money)
