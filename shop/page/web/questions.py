"""What is asked about a file, in a buyer's words."""

SALES_WORDS = {
    "date": "Date",
    "item": "Item",
    "quantity": "Units sold",
    "location": "Store",
    "status": "Status or type",
}

QUESTIONS = {
    "order_cost": ("What does one order of an item cost you?", ""),
    "holding_rate": ("What does keeping stock cost a year, in %?", ""),
    "cost_of_money": (
        "What interest do you pay a year, in %?",
        "The rate on your overdraft, or on your savings if you borrow nothing. "
        "It decides whether a discount is worth taking.",
    ),
    "lead_time_days": ("How many days does a delivery usually take?", "You can give each supplier its own later."),
}
"""By column, a question and its hint, where the commands have none."""
SHARED_QUESTIONS = {
    "delivery_cost": (
        "What does one delivery cost you?",
        "The supplier's charge, and your time to order, receive and pay. You can give each supplier its own later.",
    ),
    "order_cost": ("And each line in it?", "Your time to check and shelve one more item, whatever its quantity."),
}
"""These come first where the items have suppliers."""
