"""From records of the past to what a plan needs: the sales to expect, and how fast stock decays.

The two subjects do not depend on each other. Start with `sales` for the first, and with `decay` for the second.

- `sales`: an item's level of sales, its pattern of weekdays, and the forecast's own errors.
- `outlook`: those sales day by day from a morning on, with its events.
- `decay`: `fit_decay`, which reads spoilage records and chooses a model for each item.
- `lifetimes`: the likelihood that it maximises, and the intervals around the maximum.
"""
