"""One morning's order. Start at `decision.decide_morning`, which has the steps.

A morning knows each `article`, with its policy, calendar and expected sales, and its `stock` by age and by date. One
of the `policies/` gives a `line` for each, which `dated/` changes where prices or credit differ by date. Then each
delivery is settled as a whole. `tables` makes the `Order`.
"""
