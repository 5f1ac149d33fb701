"""What to order today, from a plan and the stock."""
