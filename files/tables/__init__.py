"""The third stage of reading: from cells to values, with a reader for each kind of table.

Start at `items.read_catalogue`, which joins the suppliers, decay, sales, changes, prices and events to the items.
Each other table is defined by a `schema.Schema`, and goes through the stages in `records`; one of items and dates
then through `dated`. `qualifiers` reads the units, statuses and flags of them all.
"""
