"""The dated plan of a whole shop: each day's cash has a price, and each item finds its own best path at those prices.

That is Dantzig and Wolfe's decomposition. Start reading at `method.ByPrices`.

- `paths`: one item's cheapest deliveries, and those in whole packs. It is compiled.
- `ledger`: when the money of sales, invoices and delivery charges moves.
- `offers`, `stock`: all items as arrays; `market`: what they buy at some prices.
- `deliveries`: the days on which each supplier comes.
- `master`: the account, in which HiGHS mixes the items' plans and so finds the prices.
- `bound`: the relaxation, which gives the prices and the bound.
- `repair`, `paying`: a plan in whole packs and whole invoices, within the line.
"""
