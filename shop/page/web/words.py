"""Our columns in a buyer's words."""

from ....data.text.figures import figure
from ...books.cells import ALSO

COLUMN_WORDS = {
    "item": "Item code, or name",
    "description": "Description",
    "supplier": "Supplier",
    "supplier_item": "Supplier's code for it",
    "category": "Category",
    "location": "Store",
    "unit_cost": "What you pay, without VAT",
    "price": "What you sell for, without VAT",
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
SUPPLIER_FIELDS = {
    "delivery_days": ("Delivers on", "Such as Mon, Wed, Fri"),
    "order_days": ("Takes orders on", "If empty, whenever you are open"),
    "lead_time_days": ("Days from order to delivery", "Such as 2, or 3 working days"),
    "delivery_cost": ("Charge for a delivery", "What the supplier bills for it"),
    "delivery_handling_cost": ("Your own time for a delivery", "In money. It is planned with, and on no invoice"),
    "min_delivery_value": ("Least value of a delivery", ""),
    "terms": ("Payment terms", "Such as net 30, or 2/10 net 30"),
}
ITEM_FIELDS = {
    "min_fill_rate": ("Serve at least, in %", "If empty, whatever earns most"),
    "current_order_quantity": ("Your usual order", "Only for the track record"),
    "current_reorder_point": ("Your reorder point", "The stock at which you used to order"),
}


def column_words(name: str) -> str:
    fields = {**SUPPLIER_FIELDS, **ITEM_FIELDS}
    plain = name.removeprefix(ALSO).replace("_", " ").capitalize()
    return COLUMN_WORDS.get(name) or (fields[name][0] if name in fields else plain)


def units_words(units: float | None) -> str:
    return "" if units is None else figure(round(units, 2) + 0.0)
