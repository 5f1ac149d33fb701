"""What is offered for the values that a shop seldom knows. The buyer sees each, and may change it."""

ESTIMATES = {"order_cost": "15", "holding_rate": "15%", "cost_of_money": "9%", "lead_time_days": "2"}
SHARED_ESTIMATES = {"delivery_cost": "0", "delivery_handling_cost": "15", "order_cost": "0.5"}
"""Those of items that share their deliveries."""
