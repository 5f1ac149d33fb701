"""A file only proposes changes. Start at `proposal`, and then at `lists` or `sales`.

- `proposal`: what a file holds; and the facts that it would add, with all that the buyer is shown and asked.
- `lists`: a list of items, against the shop's own and the list's last version. `matching`: which row is which item.
- `stock`: counts, and what a list has on order.
- `sales`: the checks on a file of sales.
"""
