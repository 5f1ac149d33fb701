"""The weeks ahead: dated orders and payments within the cash. Start reading at `planning.DatedPlan`.

- `options`: the cash, the line, the payments and the time, as they were given.
- `problem`, `goods`, `offers`: a morning's articles as the problem of `formulations/dated`.
- `selling_off`: the takings of the items that are no longer ordered.
- `programme`: that model's columns, and a point of it as a schedule.
- `today`: whether the line binds, and how much of the morning's own order stands.
- `search`: whole numbers, by diving and by solving parts again.
- `running`: a schedule run day by day, which prices it; `drawn`: the same on sales that vary.
- `shortage`: what the want of cash costs.
- `tables`: the `Ahead` that users get.
- `order`: today's order, where it has to follow.
"""
