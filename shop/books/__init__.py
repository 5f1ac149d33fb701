"""The shop's books: dated facts, and all that is computed from them. Start at `facts`, and then at `books`.

- `facts`: what the buyer has told. `store/` keeps them, and nothing that follows from them.
- `books`: the facts that count, on one day. It leads to:
- `items`: the shop's own items and suppliers; `cells`: their values, as text.
- `orders`: what came of an order, and what is owed for it; `statement`: the same as dated entries.
- `sales`, `ledger`: each item's sales, and its stock from day to day; `recipes`: what a dish's sales take of it.
- `intake/`: what a file proposes. `undoing`: what an undo or a redo touches.
- `export`: the plain tables that `termlot order` takes. Every result on the page is made from those.
- `doubts`: what is best counted next; `earnings`: the past in money; `lessons`: the figures that the books belie.
- `migration`: a store of version 1, as facts; `restoring`: a backup; `example`: the bundled shop.
"""
