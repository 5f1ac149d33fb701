"""One morning's decision, with `order` and `replay` on top. Start reading at `decision.decide_morning`.

What a morning knows:

- `shop`: what stays from one morning to the next, and each morning's articles.
- `article`: one item as it is ordered from one supplier: its decision, its calendar and its expected sales.
- `shelf`: its stock and its open orders, by age and by date.

How it decides:

- `decision`: the steps in order.
- `line`: one article's line of the order, and what its plan asks for today.
- `worth`: what a quantity saves, and what it costs to keep.
- `extra`: a delivery off the rhythm.
- `minimum`: fills up or puts off a delivery that is too small.
- `spending`: cuts the orders to today's money.

What comes of it:

- `order`: reads the stock, and decides today.
- `tables`: the `Order` that users get.
- `attention`: what needs a person.
- `effects`: what another quantity would do, from a record that can be kept.
- `replay`: the same mornings on past sales, with `accounts` for their results and `rivals` for the other rules.
"""
