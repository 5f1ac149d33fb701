"""Our columns in a buyer's words."""

import re

from ....data.columns import KNOWN, TAX_FLAGS
from ....data.text.figures import figure
from ...books.cells import ALSO
from ...books.facts import Values
from ...books.items import OwnItems

COLUMN_WORDS = {
    "item": "Item code, or name",
    "description": "Description",
    "supplier": "Supplier",
    "supplier_item": "Supplier's code for it",
    "category": "Category",
    "location": "Store",
    "unit_cost": "What you pay",
    "price": "What you sell for",
    "tax_rate": "VAT rate",
    "on_hand": "Units in stock",
    "on_order": "Units on order",
    "expires_on": "Expiry date",
    "pack_size": "Units in a pack",
    "min_order": "Least order",
    "shelf_life_days": "Shelf life",
    "lead_time_days": "Time from order to delivery",
    "delivery_days": "Delivery days",
    "delivery_cost": "Charge for a delivery",
    "delivery_handling_cost": "Your own time for a delivery",
    "min_delivery_value": "Least value of a delivery",
    "terms": "Payment terms",
    "demand": "Units sold in a period",
    "order_cost": "Cost of one order",
    "holding_rate": "Cost of keeping stock",
    "cost_of_money": "Interest rate",
}
_SELDOM_WORDS = {
    "like": "An item that sells like it",
    "holding_cost": "Cost of keeping a unit for a year",
    "interest_charged": "Interest that you pay",
    "interest_earned": "Interest that you earn",
    "earn_on": "What earns interest",
    "late_interest": "Interest on late payments",
    "late_after_days": "Days until a payment is late",
    "decay_scale": "Scale of its decay",
    "decay_shape": "Shape of its decay",
    "decay_start_days": "Days before anything spoils",
    "salvage_value": "What a spoiled unit fetches",
    "backorder_cost": "Cost of a customer's waiting",
    "backorder_share": "Share of customers who wait",
    "lost_sale_cost": "Cost of a lost sale",
    "demand_shape": "How sales change between deliveries",
    "stock_effect": "Extra sales from a full shelf",
    "price_slope": "Units lost when the price rises by 1",
    "price_elasticity": "Sales lost when the price rises by 1 %",
    "min_price": "Lowest selling price",
    "max_price": "Highest selling price",
    "customer_credit_days": "Days until customers pay",
    "max_demand": "Sales under very long credit",
    "demand_saturation": "How fast credit raises sales",
    "max_customer_credit_days": "Longest credit for customers",
    "min_order_value": "Least order, in money",
    "max_order": "Largest order",
    "break_type": "Which units a lower price is for",
    "credit_min_order": "Least order on credit",
    "volume": "Room that a unit takes",
    "demand_sd": "Spread of a day's sales",
    "service_level": "Share of deliveries before which nothing runs out",
    "lead_time_sd_days": "Spread of the days until delivery",
    "reserved": "Units promised to customers",
    "available": "Units free to sell",
    "due_on": "Day on which an order is due",
    "max_stock": "Most units in stock",
    "active": "Still ordered",
    "preferred": "The offer to order from",
    "current_order_up_to": "Your par level",
    "current_pay_day": "Days after which you used to pay",
    "valid_from": "First day of the price",
    "valid_to": "Last day of the price",
    "price_unit": "Units that the cost is for",
    "purchase_unit": "Unit in which it is bought",
    "discount_percent": "Discount for paying early",
    "discount_days": "Last day of that discount",
    "net_days": "Days until the invoice is due",
}
SUPPLIER_FIELDS = {
    "delivery_days": ("Delivers on", "If none, on any working day"),
    "order_days": ("Takes orders on", "If none, whenever you are open"),
    "lead_time_days": ("Days until it delivers", "From the order. Such as 2, or 3 working days"),
    "delivery_cost": ("Charge for a delivery", "What the supplier bills for it"),
    "delivery_handling_cost": (
        "Your own time for it",
        "In money, for each delivery. It is planned with, and on no invoice",
    ),
    "min_delivery_value": ("Least value of a delivery", ""),
    "terms": ("Payment terms", "Choose, or type your own. 2/10 net 30 is 2 % off within 10 days, or all in 30"),
    "statement_day": ("Monthly cut-off day", "Such as 25. A later delivery counts in the next month"),
    "free_delivery_value": ("Delivery is free from", "A value of the goods, without VAT"),
    "supplier_credit_limit": ("Its credit limit", "The most that you may owe it, with VAT. If empty, no limit"),
}
"""These and the following give each field's label and hint."""
OFFERED_FIELDS = {
    name: (SUPPLIER_FIELDS[name][0], "")
    for name in ("terms", "lead_time_days", "delivery_cost", "min_delivery_value", "free_delivery_value")
}
TAX_QUESTIONS = {
    "price_includes_tax": ("Is VAT in your selling prices?", "Until you say so, it is taken to come on top"),
    "cost_includes_tax": ("Is VAT in what you pay for an item?", "Until you say so, it is taken to come on top"),
    "tax_rate": (
        "Which rate of VAT is in your prices, in %?",
        "For the items without a rate. You can change each later",
    ),
}
CONTACT_FIELDS = {
    "name": ("Name", ""),
    "email": ("E-mail address", "For the draft of an order"),
}
ITEM_FIELDS = {
    "description": ("Name", ""),
    "item": ("Code", "As in your sales exports"),
    "supplier": ("Supplier", "Choose one, or type a new one"),
    "category": ("Category", ""),
    "unit_cost": ("What you pay", "For one unit"),
    "price": ("What you sell for", "For one unit"),
    "tax_rate": ("VAT, in %", "If empty, give both prices without it"),
    "price_includes_tax": ("VAT is in the selling price", ""),
    "pack_size": ("Units in a pack", ""),
    "min_order": ("Least order", "In units"),
    "shelf_life_days": ("Shelf life, in days", "If empty, it is taken to keep"),
    "freshest_first": ("Customers who take the freshest, in %", "If empty, the oldest is sold first"),
    "supply_rate": ("Share of an order that comes, in %", "On average. If empty, all"),
    "demand": ("Sells a week", "About how many. It counts until its sales are known"),
}
SELDOM_FIELDS = {
    "supplier_item": ("Supplier's code for it", "It is shown on the order"),
    "price_breaks": ("Lower prices for more", "Such as 48:0.95; 96:0.90"),
    "cost_includes_tax": ("VAT is in what you pay", ""),
    "trade_discount": ("Trade discount, in %", "It comes off what you pay, on the invoice"),
    "rebate": ("Rebate, in %", "It comes back at the year's end, and is on no invoice"),
    "max_cover_days": ("Buy ahead for at most, in days", "At a deal or before a rise. If empty, 182"),
    "spoilage": ("Share that spoils in a period", "Of the stock, such as 2% per day"),
    "lead_time_sd_days": ("Comes early or late by, in days", "How far a delivery is usually off its day"),
    "preferred": ("Always order from this supplier", "Where the item has several"),
    "order_cost": ("Your time for ordering it once", "In money, beside that for the delivery"),
    "holding_rate": ("Cost of keeping it a year, in %", "Of its cost, without interest"),
    "cost_of_money": ("Interest a year, in %", "On your overdraft, or your savings"),
}
TARGET_FIELDS = {
    "min_fill_rate": ("Serve at least, in %", "If empty, whatever earns most"),
    "current_order_quantity": ("Your usual order", "Only for the track record"),
    "current_reorder_point": ("Your reorder point", "The stock at which you used to order"),
    "current_order_up_to": ("Or the stock that you fill up to", "Your par level"),
    "current_pay_day": ("You used to pay after, in days", "From the delivery. If empty, on the last day of the terms"),
}
COMMON_TERMS = (
    *("on delivery", "net 7", "net 14", "net 30", "net 60", "2/10 net 30", "3/14 net 30", "net 30 EOM"),
    *("end of following month", "20th of following month"),
)
FLAGS = (*TAX_FLAGS, "preferred")
"""Their fields offer yes and no."""
_FIELDS = SUPPLIER_FIELDS | CONTACT_FIELDS | ITEM_FIELDS | SELDOM_FIELDS | TARGET_FIELDS
_COLUMN_NAME = re.compile(r"\b[a-z]+(?:_[a-z]+)+\b")
_ROW_NUMBER = re.compile(r"\b[Rr]ow \d+, ")


def column_words(name: str) -> str:
    plain = name.removeprefix(ALSO).replace("_", " ").capitalize()
    return (
        COLUMN_WORDS.get(name)
        or _SELDOM_WORDS.get(name)
        or (_FIELDS[name][0].removesuffix(", in %") if name in _FIELDS else plain)
    )


def in_buyers_words(message: str) -> str:
    """Return a message about the shop's own items, which have no rows, with each column as the page names it.

    >>> in_buyers_words("Row 3, pack_size: '0' must be above 0.")
    "“Units in a pack”: '0' must be above 0."
    """
    return _COLUMN_NAME.sub(
        lambda name: f"“{column_words(name[0])}”" if name[0] in KNOWN else name[0], _ROW_NUMBER.sub("", message)
    )


def changes_words(cells: Values, items: OwnItems) -> str:
    """Say which values some cells give."""
    shown = cells | ({"supplier": items.supplier_name(cells["supplier"])} if cells.get("supplier") else {})
    return "; ".join(f"{column_words(name)}: {text or 'none'}" for name, text in shown.items())


def units_words(units: float | None) -> str:
    return "" if units is None else figure(round(units, 2) + 0.0)
