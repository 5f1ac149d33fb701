"""From records of the past to what a plan needs: the sales to expect, and how fast stock decays.

The two subjects do not depend on each other. Start with `tracker` for the first, and with `decay` for the second.

- `records`: a shop's sales as one table. `special_days`: its holidays and events.
- `tracker`: goes through the records day by day, with each item's `level`, `factors`, `season` and `dispersion`.
- `trees`: corrects a large shop's forecasts.
- `errors`: the spread and the ranges that past forecasts show.
- `forecaster`: all of these as of one morning.
- `sales`: the demand that a plan is made for. `outlook`: one item's coming days, for an order.
- `decay`: `fit_decay`, which reads spoilage records and chooses a model for each item.
- `lifetimes`: the likelihood that it maximises, and the intervals around the maximum.
"""
