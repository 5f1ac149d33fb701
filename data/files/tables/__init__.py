"""The third stage of reading: from cells to values. Start at `items.read_catalogue`.

Each kind of table has a reader, which runs the three stages for it:

- `items`: the items, into which the next three are joined.
- `suppliers`: values that hold for all the items of a supplier.
- `decay`: fitted decay, by the item's code.
- `sales/`: sales records.
- `changes`: values that replace the items' own.
- `stock`, `events`, `payments`: batches and open orders; closures; rent and wages. `dated` has what they share.
- `records`: small tables that any faulty cell stops, such as limits.
- `parameters`: rows of a model's parameters.

The tables of items and of suppliers share these steps:

- `parsing`: the cells of a `Layout`'s columns as a `Catalogue`.
- `companions`: columns that complete others: container sizes, a price unit, a currency.
- `terms`: payment terms, which may be spread over several columns.
- `missing`: the refusal of a table that lacks needed columns, or holds dated lines.
"""
