"""A plan, as a buyer reads it. Start with `result`.

- `result`: the plan's `Result`, with its screen and its summary.
- `tables`: the items, limits, deliveries and problems as tables.
- `totals`: the sums and sentences about the plan as a whole.
- `changes`: what the review of a kept plan changes.
- `page`: what the plan's HTML page holds.
"""
