"""What the web page remembers of a shop. Start at `snapshot`, which reads all that is in use at one moment.

`store/` is the SQLite file. `ledger` works out each item's stock, and `export` writes the plain tables that
`termlot order` takes; every result on the page is made from those.
"""
