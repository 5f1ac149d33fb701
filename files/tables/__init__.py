"""The third stage of reading: from cells to values, with a reader for each kind of table.

Start at `items.read_catalogue`, which joins the suppliers, decay, sales, changes, prices and events to the items.
A small table that any faulty cell stops goes through `records`, and one of items and dates through `dated`.
"""
