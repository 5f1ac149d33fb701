"""What things are: items, suppliers, sales and stock, with their checks. Nothing here opens a file.

Start with `columns`, which lists all that can be said of an item, and then read `catalogue`. `shelf` says how batches
are sold and age. `purchasing/` has offers, terms and invoices; `parsing/` turns text into values, and `text/` values
into text; `checking/` finds the faults of items.
"""
