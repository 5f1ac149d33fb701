"""Sales records, from the exports that shops have to each item's `History`. Start at `joining.join_sales`.

Each file goes through these in turn:

- `grouping`: fills in what a report says only once for a group of lines.
- `lines`: the cells as dated lines, whatever the table's shape.
- `statuses`: keeps what was really sold. `status_words` has the words that exports use.
- `further_columns`: flags, units and the columns that are not used, by the readers that all tables share.
- `strays`: leaves out the lines that lie far from all others in time.
- `periods`: sees whether the records are by the week or the month.

Then all files together:

- `joining`: finds each line's item, and lets a later file count before an earlier.
- `unfinished`: tells a last week or month that was not over.
- `histories`: sums the lines up by the day, and nets returns.
- `shut_days`: tells the days on which the shop was shut.
- `dishes`: lets the sales of what has a recipe count for its items.

`own_forecast` reads a user's forecast in the same shapes.
"""
