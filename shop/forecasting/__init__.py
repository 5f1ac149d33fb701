"""From sales records to the sales to expect. Start with `tracker`, which goes through the records day by day.

`forecaster` has all that is known on one morning. From that, `sales` gives the demand that a plan is made for, and
`outlook` one item's coming days, for an order.
"""
