"""From the bytes of a file to named, typed columns, and back. Start at `tables.items.read_catalogue`.

Every table is read in three stages. Each has a folder, and runs once:

1. `cells/`: from bytes to a `Table` of headers and cells.
2. `headers/`: which header is which of our columns, as a `Layout`.
3. `tables/`: from the cells of those columns to values, with a reader for each kind of table.

Beside them stand:

- `settings`: the user's reading options, and the TOML file that keeps them.
- `kept_plan`: the JSON file of a plan's decisions.
- `item_keys`: the texts by which another table may name an item.
- `writing`: CSV and JSON output, written whole or not at all.
"""
