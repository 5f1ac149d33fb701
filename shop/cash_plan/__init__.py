"""The weeks ahead: dated orders and payments within the cash. Start reading at `planning.DatedPlan`.

- `options`: the cash, the line, the payments and the time, as they were given.
- `problem`, `goods`, `offers`: a morning's articles as the problem of `formulations/dated`.
- `selling_off`: the takings of the items that are no longer ordered.
- `today`: whether the line binds, and how much of the morning's own order stands.
- `method`: what solves it. That is `priced` for a whole shop, and `whole` for a small one or under limits.
- `running`, `shelving`: a schedule run day by day, which prices it.
- `drawn`, `recourse`: the same on sales that vary, and what later mornings can do about those.
- `shortage`: what the want of cash costs.
- `tables`: the `Ahead` that users get.
- `order`: today's order, where it has to follow.
"""
