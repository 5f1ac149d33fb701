"""The second stage of reading: which header is which of our columns. Start at `items.lay_out`.

Each header is matched once, into a `Header`, which all later steps read:

- `header`: that record, and the `Match` in it.
- `matching`: `match_header`, which makes it from a header's text.
- `synonyms`: what buyers and their programs call our columns.

From those records, the columns of each kind of table are laid out. Each of these modules also has the score by which
the first stage finds the header row:

- `items`: a table of items, as a `layout.Layout`.
- `sales`: sales records.
- `schemas`: small tables whose columns the caller lists, and a model's parameters.

These help with a table of items:

- `layout`: the result, which the third stage reads.
- `wishes`: what the user says with --column, --unit and --ignore.
- `evidence`: what the cells settle where a header leaves it open.
- `neighbours`: what only the other columns settle.
- `advice`: what to say about a column that is not read.
- `suppliers`: the same layout for a table of suppliers, and the columns to join it on.
"""
