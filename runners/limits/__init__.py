"""Limits that items share, such as a budget: a price on each limit leads the items, each acting alone, to fit.

Start reading at `kinds`, which defines the limits, and then at `sharing`, which applies them to a plan.

- `kinds`: the limits that a user can state.
- `sharing`: the items' new policies under the limits, and what each limit costs.
- `table`: the table of limits that goes with a plan.
- `pool`: the items that share the limits, and what each does at given prices.
- `allocation`: from prices to policies that fit, with a bound; or the least amounts that would do.
- `lagrangian`: the rounds that find the Lagrangian prices.
- `master`: the master problem, which turns the choices seen so far into prices and a selection.
- `joint`: one NLP for many items whose cases are fixed.
- `search`: the search among the combinations of a few items' cases, valleys and whole numbers.
- `nodes`: the parts into which that search splits an item's choices.
- `mixed`: limits over steady items, items planned by the day and suppliers together, by column generation.
"""
