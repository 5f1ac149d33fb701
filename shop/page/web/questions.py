"""What is asked about a file, in a buyer's words."""

_UNIT_WORDS = {"unit": "Unit, such as box or kg", "pack_size": "Units in one pack"}
SALES_WORDS = {
    "date": "Date",
    "item": "Item",
    "quantity": "Units sold",
    "location": "Store",
    "status": "Status or type",
    **_UNIT_WORDS,
}

STOCK_WORDS = {
    "item": "Item",
    "quantity": "Units counted",
    "expires_on": "Expiry date",
    "reserved": "Units promised to customers",
    "available": "Units that can be sold",
    **_UNIT_WORDS,
    "status": "Status",
    "location": "Store",
}
PRICE_WORDS = {
    "item": "Item",
    "supplier": "Supplier",
    "from": "First day",
    "to": "Last day",
    "unit_cost": "Price for one unit",
    "change": "Change, such as +8%",
    "free": "Free units, such as 10+1",
    "min_order": "From so many units",
    **_UNIT_WORDS,
    "status": "Status",
    "location": "Store",
}
RECIPE_WORDS = {
    "sold": "What is sold",
    "item": "What it uses",
    "quantity": "How much of that",
    "makes": "Portions or amount that it makes",
    **_UNIT_WORDS,
    "status": "Status",
}
TOPIC_WORDS = {
    "renamed": ("Seemingly renamed", "Each keeps its sales, stock, orders and terms."),
    "changed": ("Changed", ""),
    "new": ("New", ""),
    "gone": ("No longer in the list", "Their stock and their history stay."),
    "stock": ("Stock that moves", ""),
    "on order": ("On order", ""),
    "prices": ("Deals and price rises", ""),
    "recipes": ("Recipes", "Each takes the place of the one that its dish has. Other dishes keep theirs."),
}
"""For each kind of difference, its heading and a remark."""
ENCODINGS = {
    "": "As the file shows",
    "cp1252": "Western Europe and the Americas",
    "cp1250": "Central Europe",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp936": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp850": "Western, from DOS",
    "mac_roman": "Western, from an old Mac",
}

QUESTIONS = {
    "order_cost": (
        "What does one order of an item cost you?",
        "Your time to order, receive and pay, times the hourly wage. It is planned with, and on no invoice.",
    ),
    "holding_rate": (
        "What does keeping stock cost a year, in %?",
        "Last year's storage, insurance and shrinkage, divided by the average value of your stock. Leave out interest.",
    ),
    "cost_of_money": (
        "What interest do you pay a year, in %?",
        "The rate on your overdraft, or on your savings if you borrow nothing. "
        "It decides whether a discount is worth taking.",
    ),
    "lead_time_days": ("How many days does a delivery usually take?", "You can give each supplier its own later."),
}
"""By column, a question and its hint."""
SHARED_QUESTIONS = {
    "delivery_cost": (
        "What does a supplier charge for a delivery?",
        "Only what is on its invoice, so 0 if delivery is free. You can give each supplier its own later.",
    ),
    "delivery_handling_cost": (
        "What is your own time for a delivery worth?",
        "To order, receive and pay. It is planned with, and on no invoice.",
    ),
    "order_cost": (
        "What does each item in a delivery cost you?",
        "Your time to check and shelve one more item, whatever its quantity.",
    ),
}
"""These come first where the items have suppliers."""
