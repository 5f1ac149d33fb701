"""One morning's orders, and their replay over past sales. Start reading at `today`.

- `today`: `termlot.order`, and its tables.
- `lines`: what one item orders.
- `minimum`: fills up or puts off a delivery that is too small.
- `payments`: what is to be paid, and when.
- `replay`: `termlot.replay`.
"""
