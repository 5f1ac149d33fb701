"""Tables in, reports out. Start at `tables.items.read_catalogue`, or at `reports.result`.

Every table is read in three stages. Each has a folder, and runs once:

1. `cells/`: from bytes to a `Table` of headers and cells.
2. `headers/`: which header is which of our columns, as a `Layout`.
3. `tables/`: from the cells of those columns to values, with a reader for each kind of table.

`settings` has the user's reading options, and `writing` writes a file whole or not at all.
"""
