"""The store as the tables that the commands take. Start reading at `snapshot`.

- `snapshot`: all that is in use, read at one moment.
- `sales`: the sales of all files as one table.
- `ledger`: an item's stock, from its counts, deliveries and sales.
- `export`: writes the tables and the settings.
- `example`: fills a new store with the bundled shop.
"""
